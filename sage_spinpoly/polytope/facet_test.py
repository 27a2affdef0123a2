"""The facet test for many normals: in the kernel if possible, and else by ``faces.py``."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Sequence
from typing import Any

from sage_spinpoly.fan import backends
from sage_spinpoly.fan.tree import Ray
from sage_spinpoly.polytope.constraint import Row, tight_costs
from sage_spinpoly.polytope.faces import is_needed, is_single_point
from sage_spinpoly.polytope.layout import Layout, axis_normals
from sage_spinpoly.polytope.system import row_order
from sage_spinpoly.polytope.weights import stops_of
from sage_spinpoly.representation.excitations import surroundings
from sage_spinpoly.representation.order import top_of_order
from sage_spinpoly.representation.sector import Sector


def _leveller(sector: Sector, stops: tuple[int, ...], test_rank: bool) -> Any:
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
        test_rank,
    )


def exact_rows(sector: Sector, stops: tuple[int, ...], normals: Iterable[Ray]) -> list[Row]:
    """Return the rows of those ``normals`` that give facets, in order, without the kernel."""
    needed = (normal for normal in normals if is_needed(sector, normal, stops))
    return sorted(((*n, tight_costs(sector, n, stops[-1])) for n in needed), key=row_order)


def facet_rows(
    sector: Sector, stops: tuple[int, ...], plan: Layout, rays: set[Ray], native: bool
) -> list[Row]:
    """Return the minimal system for weights that drop at ``stops``, from the rays of ``plan``."""
    axes = axis_normals(sector, plan)
    if native and not is_single_point(sector, stops):
        # The rays of the fan with these very stops have the right rank.
        test_rank = not set(plan.tree.stops) <= set(stops)
        batches = [(rays, plan.maps()), (axes, [range(sector.d)])]
        with contextlib.suppress(OverflowError):
            return list(_leveller(sector, stops, test_rank).rows(batches))
    return exact_rows(sector, stops, plan.normals(rays) | axes)


def first_ranks(sector: Sector, rows: Sequence[Row]) -> list[int]:
    """
    Return for each facet of distinct weights the least r at which its normal gives one, or 0.

    More places only add levels to the test. So its outcome changes at most once, at a place
    where a level begins.
    """
    if not rows:
        return []
    r = len(rows[0][2])
    if backends.kernel is not None:
        place = _leveller(sector, stops_of(r, None), test_rank=True).decisive_place
        with contextlib.suppress(OverflowError):
            return [place(support, values) for support, values, _ in rows]
    return [
        next((k for k in range(1, r + 1) if is_needed(sector, row[:2], stops_of(k, None))), 0)
        for row in rows
    ]
