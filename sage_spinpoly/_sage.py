"""
Initialise Sage, in either of its two forms.

A Sage module can be imported by its full path only after this has happened. So each module
imports from ``sage_spinpoly`` before it imports from ``sage``; the import sorter keeps that order.
"""

from __future__ import annotations

import importlib
import importlib.util

from sage_spinpoly.errors import MissingDependencyError

NO_SAGE = (
    "sage_spinpoly needs SageMath: in its folder, run pip install '.[passagemath]', "
    "or sage -pip install . if you have Sage."
)


def _flavour() -> str | None:
    """Return the module that initialises the Sage of this environment, without loading it."""
    for name in ("sage.all__sagemath_polyhedra", "sage.all"):
        try:
            if importlib.util.find_spec(name) is not None:
                return name
        except ImportError:
            return None
    return None


def require_sage() -> str:
    """Return the name of Sage's initialising module, or say in one line what to install."""
    name = _flavour()
    if name is None:
        raise MissingDependencyError(NO_SAGE)
    return name


def initialise() -> None:
    """Load Sage."""
    importlib.import_module(require_sage())
