"""The minimal constraints of a sector, from the rays of its fan. No orbit of a vertex is formed."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from sage_spinpoly._numbers import integer
from sage_spinpoly.fan import backends
from sage_spinpoly.fan.backends import Walker, usable_backend
from sage_spinpoly.fan.checkpoint import Checkpoint
from sage_spinpoly.fan.run import run
from sage_spinpoly.fan.tree import Ray
from sage_spinpoly.fan.workers import connected
from sage_spinpoly.limits import check_limit
from sage_spinpoly.polytope.constraint import Row, tight_constraint
from sage_spinpoly.polytope.faces import is_needed, is_single_point
from sage_spinpoly.polytope.layout import Layout, layout
from sage_spinpoly.polytope.reach import Estimate, careful_estimate, checked_seconds
from sage_spinpoly.polytope.system import ConstraintSystem, problem_label, row_order
from sage_spinpoly.polytope.weights import Weights, stops_of
from sage_spinpoly.representation.excitations import surroundings
from sage_spinpoly.representation.order import top_of_order
from sage_spinpoly.representation.sector import Sector

#: The most local workers.
MAX_JOBS = 1024

#: Returns the costs of the first r places if a ray is a facet normal.
FacetTest = Callable[[tuple[int, ...], tuple[int, ...]], tuple[int, ...] | None]


def _native_test(sector: Sector, r: int, stops: Sequence[int]) -> FacetTest:
    top = list(top_of_order(sector, r + 1))
    index = {excitation: k for k, excitation in enumerate(top)}
    around = [surroundings(sector, excitation) for excitation in top]
    parents = [(), *(a.above[0] for a in around[1:])]
    leveller = backends.kernel.Leveller(
        sector.d,
        r,
        [index[parent] for parent in parents],
        [sum(excitation) - sum(parent) for excitation, parent in zip(top, parents, strict=True)],
        [min(a.multiplicity, r + 1) for a in around],
        stops,
        [a.steps for a in around],
    )
    test: FacetTest = leveller.facet_costs
    return test


def facet_rows(
    sector: Sector, r: int, stops: Sequence[int], normals: Iterable[Ray], native: bool
) -> list[Row]:
    """Return the rows of those ``normals`` that give facets. They must be rays of the fan."""

    def exact(*normal: Any) -> tuple[int, ...] | None:
        if not is_needed(sector, normal, stops):
            return None
        return tight_constraint(sector, normal, r)._row[2]

    native = native and not is_single_point(sector, stops)
    test = _native_test(sector, r, stops) if native else exact
    rows = []
    shared: dict[tuple[int, ...], tuple[int, ...]] = {}
    for normal in normals:
        try:
            costs = test(*normal)
        except OverflowError:
            costs = exact(*normal)
        if costs is not None:
            rows.append((*normal, shared.setdefault(costs, costs)))
    return rows


def axis_normals(sector: Sector, plan: Layout) -> set[Ray]:
    """
    Return the ``f_i`` that can be facet normals.

    If no excitation of the tree makes move i, only the highest weight can vary on the two runs of
    ``f_i``. It does so when i lies between the Fermi levels, and a run of one orbital need not.
    """
    moves = {1, sector.d - 1, *range(sector.K, sector.J + 1), *plan.positions}
    return {((i,), (1,)) for i in moves if 0 < i < sector.d}


def _prepared(
    sector: Sector, r: int, weights: Weights | None, backend: str
) -> tuple[Layout, Walker]:
    # The two library backends use no symmetry, which makes them a check on it.
    usable = usable_backend(backend)
    plan = layout(sector, r, stops_of(r, weights), symmetric=backend == "native")
    return plan, Walker(plan.tree, usable)


def estimate(sector: Sector, r: int, weights: Weights | None, backend: str) -> Estimate:
    """Predict the size of :func:`constraints` without doing the work."""
    return careful_estimate(_prepared(sector, r, weights, backend)[1])


def constraints(
    sector: Sector,
    r: int,
    weights: Weights | None,
    backend: str = "native",
    *,
    jobs: Any = 1,
    scheduler: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool = True,
) -> ConstraintSystem:
    """Return the minimal system for ``weights``, or for r symbolic ones if those are ``None``."""
    jobs = integer(jobs, "jobs", least=1)
    check_limit(jobs, MAX_JOBS, "That is {} local workers", "Use one job for each core")
    plan, walker = _prepared(sector, r, weights, backend)
    problem = problem_label(sector, r, weights)
    seconds = checked_seconds(walker, problem)
    store = None
    if checkpoint is not None:
        kind = "the native backend" if backend == "native" else "a library backend"
        store = Checkpoint(checkpoint, f"{problem} on {kind}", plan.tree)
    with connected(scheduler) as client:
        leaves, rays = run(walker, seconds, jobs, client, store, progress)

    normals = plan.normals(rays)
    normals |= axis_normals(sector, plan)
    rows = facet_rows(sector, r, stops_of(r, weights), normals, walker.backend == "native")
    rows.sort(key=row_order)
    return ConstraintSystem(sector, r, weights, None if weights else leaves, tuple(rows))
