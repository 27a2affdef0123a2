"""Lineups, and the generating vertices that they give."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TypeVar

from sage_spinpoly.core.aliases import Linear, Vector
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.polytope.weights import Weights, stops_of, symbolic_weights, weighted_sum
from sage_spinpoly.core.rationals import Rational
from sage_spinpoly.core.representation.excitations import Excitation, configuration
from sage_spinpoly.core.representation.levels import best_states
from sage_spinpoly.core.representation.sector import Configuration, Sector
from sage_spinpoly.core.representation.sums import SectorSum
from sage_spinpoly.relaxed.fan.backends import Walker, usable_backend
from sage_spinpoly.relaxed.polytope.cutting_planes import hull
from sage_spinpoly.relaxed.polytope.estimate import quick_count
from sage_spinpoly.relaxed.polytope.layout import Layout, layout
from sage_spinpoly.relaxed.polytope.refinement import Refinement

#: The most lineups or generating vertices that are put into one list.
MAX_LISTED = 1_000_000

#: The r best configurations of some generic functional, best first.
Lineup = tuple[Configuration, ...]
#: The same by excitations. With a spatial symmetry there are none, and it holds configurations.
SparseLineup = tuple[Excitation, ...]

W = TypeVar("W", Rational, Linear, float)


class LineupWalk:
    """One lineup for each generating vertex, in an order that is the same on all backends."""

    def __init__(
        self, sector: Sector, r: int, weights: Weights | None = None, backend: str = "native"
    ) -> None:
        self.sector, self.r, self.weights = sector, r, weights
        # With a spatial symmetry there is no fan to walk: cutting planes find the lineups.
        self._fan: Refinement | tuple[Layout, Walker] | None
        if sector.symmetry is not None:
            self._fan = None
        elif isinstance(sector, SectorSum) and weights:
            self._fan = Refinement(sector, weights, backend)
        else:
            plan = layout(sector, r, stops_of(r, weights), symmetric=False)
            self._fan = plan, Walker(plan.tree, usable_backend(backend))

    def checked_count(self, limit: int = MAX_LISTED, instead: str = "") -> float:
        """Return about how many there are, or refuse if they are more than ``limit``."""
        fan = self._fan
        count: float
        if fan is None:
            count = len(hull(self.sector, self.r, self.weights).lineups)
        elif isinstance(fan, Refinement):
            count = fan.most_leaves()
        else:
            count = quick_count(fan[1])
        instead = instead or "In Python, lineups() yields them one at a time"
        check_limit(count, limit, "There are about {} lineups", instead)
        return count

    def _directions(self) -> Iterator[dict[int, int]]:
        """Yield a functional from inside each cone of the fan."""
        if isinstance(self._fan, Refinement):
            for rays in self._fan.leaves():
                centre = (int(sum(column)) for column in zip(*rays, strict=True))
                yield dict(zip(self._fan.positions, centre, strict=True))
        elif self._fan is not None:
            plan, walker = self._fan
            for leaf in walker.leaves():
                yield dict(zip(plan.positions, leaf.centre, strict=True))

    def excitations(self) -> Iterator[SparseLineup]:
        """Yield the lineups, each configuration as its excitation."""
        if self._fan is None:
            yield from hull(self.sector, self.r, self.weights).lineups
        for eta in self._directions():
            yield tuple(excitation for _, excitation in best_states(self.sector, eta, self.r))

    def lineups(self) -> Iterator[Lineup]:
        """Yield the lineups."""
        return (dense_lineup(self.sector, lineup) for lineup in self.excitations())

    def generating_vertices(self) -> list[Vector]:
        """Return the generating vertices as Sage vectors."""
        self.checked_count()
        weights = self.weights or symbolic_weights(self.r)
        return [vertex(self.sector, lineup, weights) for lineup in self.excitations()]


def dense_lineup(sector: Sector, lineup: SparseLineup) -> Lineup:
    """Return ``lineup`` with its configurations written out."""
    if sector.symmetry is not None:
        return lineup
    places = (part for part, count in sector.places(len(lineup)) for _ in range(count))
    return tuple(map(configuration, places, lineup))


def weighted_moves(lineup: SparseLineup, weights: Sequence[W]) -> dict[int, W]:
    """Return how far each partial sum of the vertex lies below that of the highest weight."""
    moves: dict[int, W] = {}
    for w, excitation in zip(weights, lineup, strict=True):
        for i in excitation:
            moves[i] = moves[i] + w if i in moves else w
    return moves


def vertex(sector: Sector, lineup: SparseLineup, weights: Sequence[Linear]) -> Vector:
    """Return the weighted sum of the configurations, as an immutable Sage vector."""
    from sage.modules.free_module_element import vector

    if sector.symmetry is not None:
        mean = [weighted_sum(weights, column) for column in zip(*lineup, strict=True)]
        return vector(weights[0].parent(), mean, immutable=True)
    occupations: list[int | Linear] = list(sector.highest_weight())
    for i, amount in weighted_moves(lineup, weights).items():
        occupations[i - 1] -= amount
        occupations[i] += amount
    return vector(weights[0].parent(), occupations, immutable=True)
