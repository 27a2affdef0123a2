"""The facet test for many normals: in the kernel if possible, and else by ``criterion.py``."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import chain
from typing import Any, TypeVar

from sage_spinpoly.core.packed_list import PackedList, grouped
from sage_spinpoly.core.polytope.weights import stops_of
from sage_spinpoly.core.representation.excitations import surroundings
from sage_spinpoly.core.representation.order import top_of_order
from sage_spinpoly.core.representation.sector import Sector
from sage_spinpoly.relaxed.facets.criterion import is_needed, is_single_point
from sage_spinpoly.relaxed.fan import backends
from sage_spinpoly.relaxed.fan.rays import Packed, Ray, Rays, unpack
from sage_spinpoly.relaxed.polytope import packed_rows
from sage_spinpoly.relaxed.polytope.constraint import SparseRow, row_order, tight_costs
from sage_spinpoly.relaxed.polytope.layout import Layout, axis_normals

T = TypeVar("T")


def _leveller(sector: Sector, stops: tuple[int, ...], test_rank: bool) -> Any:
    """Return the kernel's form of the facet test, which also finds the levels of each normal."""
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
        backends.Walker.bound,
    )


def exact_rows(sector: Sector, stops: tuple[int, ...], normals: Iterable[Ray]) -> list[SparseRow]:
    """Return the rows of those ``normals`` that give facets, in order, without the kernel."""
    needed = (normal for normal in normals if is_needed(sector, normal, stops))
    return sorted(((*n, tight_costs(sector, n, stops[-1])) for n in needed), key=row_order)


def _in_threads(function: Callable[[int], T], keys: list[int], jobs: int) -> list[T]:
    if jobs == 1:
        return [function(key) for key in keys]
    pool = ThreadPoolExecutor(jobs)
    try:
        return list(pool.map(function, keys))
    finally:
        pool.shutdown(cancel_futures=True)


class _Orbits:
    """
    The rows of a system, made when they are needed from one ray for each set of mirror images.

    The rays are kept in blocks by their *total*, which is the first coefficient of the constraint.
    Mirror images have the same total, and a system is sorted by it. So each block can be made
    alone.
    """

    def __init__(self, sector: Sector, stops: tuple[int, ...], plan: Layout, rays: Rays) -> None:
        self.sector, self.stops, self.plan, self.maps = sector, stops, plan, plan.maps()
        # The rays of the fan with these very stops have the right rank.
        self.leveller = _leveller(sector, stops, test_rank=not set(plan.tree.stops) <= set(stops))
        self.blocks: dict[int, list[Packed]] = {**rays.by_sum(), 1: [*axis_normals(sector, plan)]}
        self.overflowed: dict[int, list[SparseRow]] = {}

    def _native(self, total: int, listed: bool) -> tuple[int, list[SparseRow], Iterable[Ray]]:
        """
        Test one block in the kernel.

        Return the number of facets, their rows if ``listed``, and the normals whose numbers are too
        large for the kernel.
        """
        if total > 1 and total >= backends.Walker.bound:
            return 0, [], self.plan.normals(map(unpack, self.blocks[total]))
        maps = self.maps if total > 1 else [range(self.sector.d)]
        return self.leveller.rows(self.blocks[total], maps, listed)

    def _merged(self, total: int, rows: list[SparseRow]) -> list[SparseRow]:
        more = self.overflowed[total]
        return sorted(rows + more, key=row_order) if more else rows

    def _block(self, total: int) -> list[SparseRow]:
        return self._merged(total, self._native(total, listed=True)[1])

    def rows(self, jobs: int) -> Sequence[SparseRow]:
        """Test all normals. Python, in this thread, gets only those that overflow."""
        totals = sorted(self.blocks)
        few = sum(map(len, self.blocks.values())) * len(self.maps) <= 2 * packed_rows.PLAIN_ROWS
        found = dict(
            zip(totals, _in_threads(partial(self._native, listed=few), totals, jobs), strict=True)
        )
        for total, (_, _, undecided) in found.items():
            self.overflowed[total] = exact_rows(self.sector, self.stops, undecided)
        if few:
            return tuple(chain.from_iterable(self._merged(a, found[a][1]) for a in totals))
        return PackedList(
            (found[a][0] + len(self.overflowed[a]), partial(self._block, a)) for a in totals
        )


def facet_rows(
    sector: Sector,
    stops: tuple[int, ...],
    plan: Layout,
    rays: Iterable[Ray],
    native: bool,
    jobs: int,
) -> Sequence[SparseRow]:
    """Return the minimal system for weights that drop at ``stops``, from the rays of ``plan``."""
    if native and not is_single_point(sector, stops):
        packed = rays if isinstance(rays, Rays) else Rays(rays)
        return _Orbits(sector, stops, plan, packed).rows(jobs)
    return tuple(exact_rows(sector, stops, plan.normals(rays) | axis_normals(sector, plan)))


def _first_rank(sector: Sector, r: int) -> Callable[[SparseRow], int]:
    """
    Return the function that gives a facet's least r: the first at which its normal is a facet.

    More places only add levels to the facet test, so a facet stays one at each later r.
    """
    native = backends.kernel is not None and r > 1
    leveller = _leveller(sector, stops_of(r - 1, None), test_rank=True) if native else None

    def first_rank(row: SparseRow) -> int:
        # The kernel is the faster. It answers 0 for no place before r, and -1 if it overflows.
        place: int = leveller.decisive_place(row[0], row[1]) if leveller else -1
        if place > 0:
            return place
        if place == 0:
            return r
        return next((k for k in range(1, r) if is_needed(sector, row[:2], stops_of(k, None))), r)

    return first_rank


def first_ranks(sector: Sector, rows: Sequence[SparseRow]) -> list[int]:
    """Return for each facet of r distinct weights the least r at which its normal gives one."""
    return list(map(_first_rank(sector, len(rows[0][2])), rows)) if rows else []


def by_first_rank(
    sector: Sector, r: int, rows: Iterable[SparseRow]
) -> dict[int, Sequence[SparseRow]]:
    """Return ``rows`` by their :func:`first_ranks`, in increasing order. Millions stay packed."""
    first_rank = _first_rank(sector, r)
    return dict(sorted(grouped((first_rank(row), row) for row in rows).items()))
