"""The facet test for many normals: in the kernel if possible, and else by ``faces.py``."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from typing import Any

from sage_spinpoly.fan import backends
from sage_spinpoly.fan.tree import Ray
from sage_spinpoly.polytope.constraint import Row, tight_costs
from sage_spinpoly.polytope.faces import is_needed, is_single_point
from sage_spinpoly.polytope.weights import stops_of
from sage_spinpoly.representation.excitations import surroundings
from sage_spinpoly.representation.order import top_of_order
from sage_spinpoly.representation.sector import Sector


def _leveller(sector: Sector, stops: tuple[int, ...], fan_rays: bool) -> Any:
    # Whether a level goes on past the last stop shows at the place after it.
    places = stops[-1] + 1
    top = list(top_of_order(sector, places))
    index = {excitation: k for k, excitation in enumerate(top)}
    around = [surroundings(sector, excitation) for excitation in top]
    parents = [(), *(a.above[0] for a in around[1:])]
    return backends.kernel.Leveller(
        sector.d,
        stops[-1],
        [index[parent] for parent in parents],
        [sum(excitation) - sum(parent) for excitation, parent in zip(top, parents, strict=True)],
        [min(a.multiplicity, places) for a in around],
        stops,
        [a.steps for a in around],
        not fan_rays,
    )


class FacetTest:
    """
    Tests normals for weights that drop at ``stops``.

    ``fan_rays`` promises that they are rays of the fan with these stops, which saves a rank.
    """

    def __init__(
        self, sector: Sector, stops: tuple[int, ...], native: bool, fan_rays: bool = False
    ) -> None:
        self.sector, self.stops = sector, stops
        native = native and backends.kernel is not None and not is_single_point(sector, stops)
        self._fast = _leveller(sector, stops, fan_rays).facet_costs if native else self._exact

    def _exact(self, *normal: Any) -> tuple[int, ...] | None:
        if not is_needed(self.sector, normal, self.stops):
            return None
        return tight_costs(self.sector, normal, self.stops[-1])

    def costs(self, normal: Ray) -> tuple[int, ...] | None:
        """Return the costs of the places up to the last stop, if ``normal`` gives a facet."""
        try:
            return self._fast(*normal)
        except OverflowError:
            return self._exact(*normal)

    def rows(self, normals: Iterable[Ray]) -> list[Row]:
        """Return the rows of those ``normals`` that give facets."""
        shared: dict[tuple[int, ...], tuple[int, ...]] = {}
        tested = ((normal, self.costs(normal)) for normal in normals)
        return [(*normal, shared.setdefault(costs, costs)) for normal, costs in tested if costs]


def first_ranks(sector: Sector, rows: Iterable[Row]) -> list[int]:
    """
    Return for each facet of distinct weights the least r at which its normal gives one.

    More places only add levels to the test. So its outcome changes at most once, at a place
    where a level begins.
    """
    test = cache(lambda r: FacetTest(sector, stops_of(r, None), native=True))
    ranks = []
    for support, values, costs in rows:
        before = costs.index(costs[-1])
        while before and test(before).costs((support, values)):
            before = costs.index(costs[before - 1])
        ranks.append(before + 1)
    return ranks
