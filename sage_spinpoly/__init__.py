r"""
Exact constraints on the natural orbital occupation numbers of ensembles with a given spin.

EXAMPLES::

    sage: from sage_spinpoly import SpinSector
    sage: SpinSector(N=4, S=0, d=4).constraints(r=2)
    # N = 4, S = 0, d = 4, r = 2: 3 constraints from 1 lineup
    l[1] <= 2
    sum(1..2) <= 3 + w1
    l[4] >= 0
"""

from __future__ import annotations

import ast
import importlib
from pathlib import Path

from sage_spinpoly import _moved

__version__ = "1.3.0"

# Names are loaded on first use, so that `spinpoly --help` does not wait for Sage.
_HOME = {
    alias.name: node.module
    for node in ast.parse(Path(__file__).with_suffix(".pyi").read_text()).body
    if isinstance(node, ast.ImportFrom)
    for alias in node.names
}
__all__ = sorted(_HOME)

_moved.install()


def __getattr__(name: str) -> object:
    if _moved.homes(name):
        return importlib.import_module(f"{__name__}.{name}")
    if name not in _HOME:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_HOME[name]), name)


def __dir__() -> list[str]:
    return __all__
