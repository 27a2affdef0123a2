"""
A convex body: all that checks, projection and optimisation know of a polytope.

It is a support function, and the *blocks* of orbitals within which occupations may be permuted.
So it is enough to know the *generating* vertices, which decrease within each block.

A body lists the orbitals block after block, and calls a place in that list a *position*. With f_k
the sum of the first k positions, a functional is ``sum(eta[k] * f_k)``: it decreases within the
blocks if ``eta[k]`` is negative only between two of them. A vertex is given by its *deficits*,
which say how far each f_k lies below its value at the body's origin.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from typing import TypeVar

from sage_spinpoly.core.aliases import Vector
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.polytope.point import Point
from sage_spinpoly.core.polytope.weights import Weights, weighted_sum
from sage_spinpoly.core.rationals import QQ, Exact, Rational, coprime_integers
from sage_spinpoly.core.representation.irrep_sector import best_configurations
from sage_spinpoly.core.representation.levels import MAX_STATES, active_moves, best_states, drops
from sage_spinpoly.core.representation.sector import Blocks, Sector
from sage_spinpoly.relaxed.polytope.lineups import (
    Lineup,
    SparseLineup,
    dense_lineup,
    vertex,
    weighted_moves,
)

T = TypeVar("T")


class ConvexBody:
    """
    A polytope as the searches see it. A subclass writes :meth:`best` and :meth:`vertex`.

    A vertex is named by a lineup: the configurations whose weighted mean it is.
    """

    #: Whether no deficit is negative: the origin then majorizes every point.
    dominated = False

    def __init__(self, N: Exact, blocks: Blocks) -> None:
        self.N, self.blocks = N, blocks
        #: The orbital at each position.
        self.order = [i for block in blocks for i in block]
        self.d = len(self.order)
        #: For each block, the position before its first, and its last.
        self.spans = list(pairwise(accumulate(map(len, blocks), initial=0)))

    @cached_property
    def origin(self) -> Sequence[Exact]:
        """A point with the sum N, by position."""
        return [self.N, *[0] * (self.d - 1)]

    @cached_property
    def moves(self) -> Sequence[int]:
        """The k at which a deficit can be other than 0."""
        return range(1, self.d)

    def best(self, eta: Mapping[int, Exact]) -> SparseLineup:
        """Return a generating vertex at which the functional is largest: the support function."""
        raise NotImplementedError

    def vertex(self, lineup: SparseLineup) -> Vector:
        """Return a generating vertex, by orbital."""
        raise NotImplementedError

    def deficits(self, lineup: SparseLineup) -> Mapping[int, Rational]:
        """Return the deficits of a generating vertex."""
        sums = accumulate(self.by_position(self.vertex(lineup))[:-1])
        return {k: self.N - s for k, s in enumerate(sums, 1)}

    def float_deficits(self, lineup: SparseLineup) -> Mapping[int, float]:
        """Return :meth:`deficits` in floating point."""
        return {k: float(amount) for k, amount in self.deficits(lineup).items()}

    def by_position(self, values: Sequence[T]) -> list[T]:
        """Rearrange values that are listed by orbital."""
        return [values[i] for i in self.order]

    def by_orbital(self, values: Sequence[T]) -> list[T]:
        """Rearrange values that are listed by position."""
        return [value for _, value in sorted(zip(self.order, values, strict=True))]

    def coefficients(self, eta: Mapping[int, Exact]) -> list[int]:
        """Return a positive multiple of the functional, as integers by orbital."""
        steps = coprime_integers(eta.get(k, 0) for k in range(self.d - 1, 0, -1))
        return self.by_orbital([*accumulate(steps, initial=0)][::-1])

    def best_for(self, a: Sequence[Exact]) -> SparseLineup:
        """Return :meth:`best` for coefficients by orbital that decrease within each block."""
        return self.best(drops(self.by_position(a)))

    def support(self, a: Sequence[Exact]) -> tuple[Rational, list[Rational]]:
        """Return the maximum of any functional, given by orbital, and a vertex that attains it."""
        direction = Point([QQ(value) for value in a], QQ(0), blocks=self.blocks)
        best = direction.unsorted(self.vertex(self.best_for(direction.decreasing())))
        return weighted_sum(a, best), best


class EnsembleBody(ConvexBody):
    """The relaxed polytope of a sector, or of a sum of sectors. A vertex is a mean of states."""

    def __init__(self, sector: Sector, weights: Weights) -> None:
        super().__init__(sector.N, sector.blocks())
        self.sector, self.weights, self.r = sector, weights, len(weights)
        check_limit(self.r, MAX_STATES, "The search would list {} states", "Use a smaller r")

    def best(self, eta: Mapping[int, Exact]) -> SparseLineup:
        return tuple(n for _, n in best_configurations(self.sector, self.coefficients(eta), self.r))

    def vertex(self, lineup: SparseLineup) -> Vector:
        return vertex(self.sector, lineup, self.weights)

    def lineup_for(self, a: Sequence[Exact]) -> Lineup:
        """Return the r best configurations for any coefficients, given by orbital."""
        direction = Point([QQ(value) for value in a], QQ(0), blocks=self.blocks)
        lineup = dense_lineup(self.sector, self.best_for(direction.decreasing()))
        return tuple(tuple(direction.unsorted(n)) for n in lineup)


class DiagramBody(EnsembleBody):
    """
    A relaxed polytope without spatial symmetry: one block, with the highest weight as its origin.

    Only a few deficits are not 0, so the time to find a vertex does not grow with d.
    """

    dominated = True

    @cached_property
    def origin(self) -> Sequence[Exact]:
        return self.sector.highest_weight()

    @cached_property
    def moves(self) -> Sequence[int]:
        return active_moves(self.sector, self.r)

    @cached_property
    def _floats(self) -> list[float]:
        return [float(w) for w in self.weights]

    def best(self, eta: Mapping[int, Exact]) -> SparseLineup:
        return tuple(excitation for _, excitation in best_states(self.sector, eta, self.r))

    def deficits(self, lineup: SparseLineup) -> Mapping[int, Rational]:
        return weighted_moves(lineup, self.weights)

    def float_deficits(self, lineup: SparseLineup) -> Mapping[int, float]:
        return weighted_moves(lineup, self._floats)


class HullBody(ConvexBody):
    """
    The convex hull of a list of points, such as the vertices of an unrelaxed polytope.

    Each orbital is a block of its own. The "lineup" of the k-th point is ``((k,),)``.
    """

    def __init__(self, N: Exact, vertices: Sequence[Vector]) -> None:
        super().__init__(N, tuple((i,) for i in range(len(vertices[0]))))
        self.vertices = vertices

    def best(self, eta: Mapping[int, Exact]) -> SparseLineup:
        a = self.vertices[0].parent()(self.coefficients(eta))
        return ((max(range(len(self.vertices)), key=lambda k: a * self.vertices[k]),),)

    def vertex(self, lineup: SparseLineup) -> Vector:
        return self.vertices[lineup[0][0]]


def body_of(sector: Sector, weights: Weights) -> EnsembleBody:
    """Return the convex body of a relaxed polytope."""
    if sector.symmetry is None:
        return DiagramBody(sector, weights)
    return EnsembleBody(sector, weights)
