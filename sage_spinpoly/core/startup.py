"""
Initialise Sage, in either of its two forms.

A Sage module can be imported by its full path only after this has happened. So each module
imports from ``sage_spinpoly`` before it imports from ``sage``; the import sorter keeps that order.
"""

from __future__ import annotations

import atexit
import contextlib
import importlib
import importlib.util
import os
import shutil
import sys
import tempfile
import threading
from collections.abc import Callable

from sage_spinpoly.core.errors import MissingDependencyError
from sage_spinpoly.core.optional import how_to_install

# The extensions behind our polyhedra that use OpenMP. In wheels, each has its own copy of it.
_NORMALIZ = "PyNormaliz_cpp"
_THREADED = (_NORMALIZ, "sage.geometry.polyhedron.combinatorial_polyhedron.face_iterator")
_OMP_PAUSE_SOFT = 1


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
        raise MissingDependencyError(
            f"sage_spinpoly needs SageMath. For all of it, {how_to_install('passagemath')}. For "
            f"the command alone, {how_to_install('minimal')}. If you have Sage already, install "
            "sage_spinpoly with its Python instead."
        )
    return name


def _omp_pause(name: str) -> Callable[[int], int] | None:
    """Return the function that ends the idle threads of an extension, if that is loaded."""
    if name not in sys.modules:
        return None
    import ctypes

    return getattr(ctypes.CDLL(sys.modules[name].__file__), "omp_pause_resource_all", None)


def _end_idle_threads() -> None:
    """
    Keep ``multiprocessing`` and Sage's ``@parallel`` working after a volume or an f-vector.

    OpenMP keeps its threads between computations, and a forked child would wait for ever for
    those that it did not inherit. OpenMP 5 can end them; the next computation starts new ones.
    """
    for name in _THREADED:
        if pause := _omp_pause(name):
            pause(_OMP_PAUSE_SOFT)


def _spare_threads_that_stayed() -> None:
    """Some wheels of Normaliz bring an older OpenMP. A child then keeps to one thread."""
    if _NORMALIZ in sys.modules and not _omp_pause(_NORMALIZ):
        sys.modules[_NORMALIZ].NmzSetNumberOfNormalizThreads(1)


def _ensure_sage_folder() -> None:
    """
    Give Sage a temporary folder if it cannot have its own, ``.sage`` in the home folder.

    Sage does not start without one, and on the nodes of a cluster the home is often read-only.
    """
    if "DOT_SAGE" in os.environ or "sage.env" in sys.modules:
        return
    if os.environ.get("HOME"):
        with contextlib.suppress(OSError):
            os.makedirs(os.path.join(os.environ["HOME"], ".sage"), mode=0o700, exist_ok=True)
            return
    os.environ["DOT_SAGE"] = folder = tempfile.mkdtemp(prefix="spinpoly-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)


def initialise() -> None:
    """Load Sage."""
    initialising = require_sage()
    _ensure_sage_folder()
    importlib.import_module(initialising)
    # A process pool unpickles in a thread. For a Sage vector that loads the rest of Sage, of which
    # this part sets a signal handler, and so can only be loaded in the main thread.
    if threading.current_thread() is threading.main_thread():
        importlib.import_module("cysignals.pysignals")
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(before=_end_idle_threads, after_in_child=_spare_threads_that_stayed)
