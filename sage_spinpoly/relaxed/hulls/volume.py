"""Exact volumes, in the coordinates lambda_1, ..., lambda_{d-1}."""

from __future__ import annotations

from collections.abc import Sequence
from math import factorial, prod

from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.optional import require
from sage_spinpoly.core.polytope.affine_rows import AffineRow, from_rows
from sage_spinpoly.core.polytope.linear_system import MAX_SORTED_CONSTRAINTS
from sage_spinpoly.core.rationals import QQ, Rational
from sage_spinpoly.relaxed.polytope.polytope import BasePolytope

#: The most orbitals for a volume.
MAX_VOLUME_ORBITALS = 11

_INSTEAD = "The vectorised test contains_many() can estimate it from random points"


def _check_orbitals(d: int) -> None:
    check_limit(d, MAX_VOLUME_ORBITALS, "The volume is asked for {} orbitals", _INSTEAD)


def sorted_volume(ieqs: Sequence[AffineRow], eqns: Sequence[AffineRow], d: int) -> Rational:
    """Return the volume of a sorted part whose equations fix the trace. It is 0 if that is flat."""
    _check_orbitals(d)
    if d == 1:
        return QQ(1)
    check_limit(len(ieqs), MAX_SORTED_CONSTRAINTS, "The sorted part has {} facets", _INSTEAD)
    require("PyNormaliz", "normaliz", "The volume")
    if any(len(set(row[1:])) > 1 for row in eqns):
        return QQ(0)
    N = -QQ(eqns[0][0]) / eqns[0][1]
    rows = [[b + N * last, *(a - last for a in others)] for b, *others, last in ieqs]
    part = from_rows(rows, [], "normaliz")
    if not part.is_full_dimensional():
        return QQ(0)
    # In lattice units a simplex has volume 1, and that measure stays in QQ.
    return QQ(part.volume(measure="induced_lattice", engine="normaliz")) / factorial(d - 1)


def volume(polytope: BasePolytope, ordered: bool) -> Rational:
    """Return the volume of the occupations in any order, or of the sorted ones."""
    sector = polytope.sector
    if sector.symmetry is None and polytope.is_relaxed:
        _check_orbitals(sector.d)
    system = polytope.constraints()
    size = QQ(0) if system.equations else sorted_volume(*system.rows(), sector.d)
    return size if ordered else size * prod(factorial(len(block)) for block in sector.blocks())
