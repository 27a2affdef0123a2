"""Whether one polytope lies inside another."""

from __future__ import annotations

from dataclasses import dataclass

from sage_spinpoly.core.aliases import Document, Vector
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.polytope.linear_constraint import LinearConstraint
from sage_spinpoly.core.polytope.weights import majorizes
from sage_spinpoly.core.rationals import QQ
from sage_spinpoly.core.representation.particles import Spin
from sage_spinpoly.core.representation.sector import Sector
from sage_spinpoly.core.result import Result
from sage_spinpoly.relaxed.membership.check import facets_are_cheap
from sage_spinpoly.relaxed.polytope.constraint import Constraint, tight_constraint
from sage_spinpoly.relaxed.polytope.lineups import LineupWalk
from sage_spinpoly.relaxed.polytope.polytope import BasePolytope


@dataclass(frozen=True, repr=False)
class Inclusion(Result):
    """Whether ``inner`` lies in ``outer``. It is true if it does."""

    #: The polytope that may be the smaller.
    inner: BasePolytope
    #: The polytope that may be the larger.
    outer: BasePolytope
    #: A vertex of ``inner`` that is not in ``outer``, or ``None``.
    witness: Vector | None
    #: The constraint of ``outer`` that the witness breaks, or ``None``.
    violated: LinearConstraint | None

    def __bool__(self) -> bool:
        return self.witness is None

    def _repr_(self) -> str:
        if self:
            return f"INCLUDED: {self.inner}\n lies in {self.outer}"
        return (
            f"NOT INCLUDED: {self.inner}\n has the vertex {self.witness}, which breaks "
            f"{self.violated}\n of {self.outer}"
        )

    def to_dict(self) -> Document:
        """Return the content of the JSON document."""
        return {
            "included": bool(self),
            "inner": self.inner.to_dict(),
            "outer": self.outer.to_dict(),
            "witness": None if self.witness is None else [str(value) for value in self.witness],
            "violated": None if self.violated is None else self.violated.to_dict(),
        }


def _refines(finer: Sector, coarser: Sector) -> bool:
    """Return whether each permutation that ``finer`` allows is one that ``coarser`` allows."""
    blocks = [set(block) for block in coarser.blocks()]
    return all(any(other.issuperset(block) for other in blocks) for block in finer.blocks())


def _by_constraints(inner: BasePolytope, outer: BasePolytope) -> Inclusion:
    """Compare the support function of ``inner`` with each constraint of ``outer``."""
    system = outer.constraints()
    # Only the sorted occupations of an unrelaxed polytope keep its constraints.
    larger, ordered = (inner.relaxed(), False) if outer.is_relaxed else (inner, True)
    for c in (*system.equations, *system):
        if isinstance(c, Constraint) and inner.sector.symmetry is None:  # this needs no vertex
            own = tight_constraint(inner.sector, c.normal, inner.r, inner.weights)
            if own.bound() <= c.bound():
                continue
        for sign in (1, -1) if c.equation else (1,):
            best = larger.maximize([sign * a for a in c.coefficients], ordered=ordered)
            if best.value > sign * c.bound():
                return Inclusion(inner, outer, best.vertex, c)
    return Inclusion(inner, outer, None, None)


def _by_vertices(inner: BasePolytope, outer: BasePolytope) -> Inclusion:
    """
    Check each vertex of the relaxed polytope ``inner`` against ``outer``.

    Where ``outer`` allows the same permutations of the orbitals, the generating vertices are
    enough.
    """
    walk = LineupWalk(inner.sector, inner.r, inner.weights)
    points = (
        walk.generating_vertices() if _refines(inner.sector, outer.sector) else inner.vertices()
    )
    witness = next((point for point in points if point not in outer), None)
    violated = None if witness is None else outer.check(witness).violated
    return Inclusion(inner, outer, witness, violated)


def inclusion(inner: BasePolytope, outer: BasePolytope) -> Inclusion:
    """
    Decide whether ``outer`` allows all the occupations, in any order, that ``inner`` allows.

    The parameters are compared first, which costs nothing. Next come the constraints of ``outer``,
    which are few. They are enough if ``inner`` allows all the permutations that ``outer`` does. The
    vertices of ``inner`` are the last resort.
    """
    if not isinstance(outer, BasePolytope):
        raise InputError(f"Expected a polytope from sector.polytope(w), not {outer!r}.")
    sizes = [(p.sector.N, p.sector.d) for p in (inner, outer)]
    if sizes[0] != sizes[1]:
        raise InputError(
            f"The polytopes have (N, d) = {sizes[0]} and {sizes[1]}, so they share no point. "
            "Only the spin or shape and the weights may differ."
        )
    if inner == outer:
        return Inclusion(inner, outer, None, None)
    if not outer.is_relaxed:
        if inner.sector.symmetry is not None:
            raise InputError(
                "A polytope with a spatial symmetry is not compared with an unrelaxed one, whose "
                "occupations in any order are no convex set. Compare it with relaxed() of that."
            )
        return _by_constraints(inner, outer)
    # More even weights, or one irrep, give a part of the polytope. Cheap constraints are used all
    # the same, and then confirm that.
    parts = inner.parts(), outer.parts()
    known_inside = len(parts[0]) == len(parts[1]) and all(
        other in (own, own.without_symmetry()) and majorizes(theirs, ours)
        for (own, ours), (other, theirs) in zip(*parts, strict=True)
    )
    if known_inside and not facets_are_cheap(outer.relaxed()):
        return Inclusion(inner, outer, None, None)
    if _refines(outer.sector, inner.sector):
        return _by_constraints(inner, outer)
    return _by_vertices(inner, outer)


def minkowski_sectors(sector: Spin) -> tuple[Spin, Spin]:
    """Return the spinless sectors of K and of J fermions, whose polytopes add up at r = 1."""
    first, second = (Spin(n, QQ((n, 2)), sector.d) for n in (sector.K, sector.J))
    return first, second
