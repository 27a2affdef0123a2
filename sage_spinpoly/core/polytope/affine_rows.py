"""Rows of numbers as Sage and cdd order them, and the Sage polyhedron that they describe."""

from __future__ import annotations

import importlib.util
from collections.abc import Sequence
from itertools import pairwise

from sage_spinpoly.core.aliases import Polyhedron
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.optional import require
from sage_spinpoly.core.rationals import QQ, Exact
from sage_spinpoly.core.representation.sector import Sector

#: The numbers (b, -a) of b - a.x >= 0, or (1, x) of a vertex.
AffineRow = Sequence[Exact]

# From this size on, Normaliz is several times as fast as PPL.
_MANY_SORTED_ROWS = 50


def order_rows(sector: Sector) -> list[AffineRow]:
    """Return the rows which say that the occupations decrease within each block."""
    pairs = (pair for block in sector.blocks() for pair in pairwise(block))
    return [[0, *((k == i) - (k == j) for k in range(sector.d))] for i, j in pairs]


def sage_polyhedron(
    backend: str | None, large: bool, **description: Sequence[AffineRow]
) -> Polyhedron:
    """
    Return the Sage polyhedron over ``QQ`` with this ``description``, such as ``vertices=...``.

    Without a ``backend``, a ``large`` one uses Normaliz if that is installed, and any other PPL.
    """
    from sage.geometry.polyhedron.constructor import Polyhedron as constructor

    if backend is None:
        backend = "normaliz" if large and importlib.util.find_spec("PyNormaliz") else "ppl"
    if backend not in ("ppl", "normaliz"):
        raise InputError(f"Unknown backend {backend!r} for a polyhedron. Use ppl or normaliz.")
    if backend == "normaliz":
        require("PyNormaliz", "normaliz", "The normaliz backend")
    return constructor(**description, base_ring=QQ, backend=backend)


def from_rows(
    ieqs: Sequence[AffineRow], eqns: Sequence[AffineRow], backend: str | None = None
) -> Polyhedron:
    """
    Return the polyhedron of these inequalities and equations, by default on the faster backend.
    """
    return sage_polyhedron(backend, len(ieqs) >= _MANY_SORTED_ROWS, ieqs=ieqs, eqns=eqns)
