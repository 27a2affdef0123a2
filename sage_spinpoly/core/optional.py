"""Imports of optional libraries that say how to install what is missing."""

from __future__ import annotations

import importlib
import shlex
from types import ModuleType

from sage_spinpoly.core.errors import MissingDependencyError


def how_to_install(extra: str) -> str:
    """
    Return advice on installing one of the package's groups of optional libraries.

    It names the libraries themselves, so it works without a clone, for whoever has only a wheel.
    """
    from importlib import metadata

    try:
        requirements = metadata.requires("sage_spinpoly") or []
    except metadata.PackageNotFoundError:  # the package runs from a folder, uninstalled
        requirements = []
    wanted = []
    for requirement in requirements:
        library, _, condition = requirement.partition(";")
        if condition.strip().replace("'", '"') == f'extra == "{extra}"':
            wanted.append(library.strip())
    # Without the flag, pip compiles the newest release of a library that has no wheel here.
    pip = "pip install --prefer-binary"
    if not wanted:
        return f"run `{pip} '.[{extra}]'` in the folder of sage_spinpoly"
    return f"run `{pip} {shlex.join(wanted)}`, which is what sage_spinpoly[{extra}] adds"


def missing(module: str, extra: str, purpose: str, error: ImportError) -> MissingDependencyError:
    """Return the error that says how to install the ``module`` that ``purpose`` needs."""
    name = module.split(".")[0]
    return MissingDependencyError(
        f"{purpose} needs {'more of Sage' if name == 'sage' else name}, which cannot be imported "
        f"({error}). With the pip that installed the package, {how_to_install(extra)}."
    )


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import ``module``, which ``purpose`` needs and the package's ``extra`` installs."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise missing(module, extra, purpose, error) from error
