"""The minimal constraints of a sector, from the rays of its fan. No orbit of a vertex is formed."""

from __future__ import annotations

from dataclasses import astuple
from functools import lru_cache
from itertools import pairwise
from typing import TYPE_CHECKING

from sage_spinpoly.core.aliases import RunKeywords
from sage_spinpoly.core.errors import InputError, notify
from sage_spinpoly.core.polytope.weights import Weights, stops_of
from sage_spinpoly.core.representation.sector import Sector, label
from sage_spinpoly.core.representation.sums import SectorSum
from sage_spinpoly.relaxed.facets.batch import facet_rows
from sage_spinpoly.relaxed.facets.by_irrep import symmetric_constraints
from sage_spinpoly.relaxed.facets.minkowski import sum_constraints, sum_estimate
from sage_spinpoly.relaxed.fan.backends import Walker, usable_backend
from sage_spinpoly.relaxed.fan.checkpoint import Checkpoint
from sage_spinpoly.relaxed.fan.cluster import connected
from sage_spinpoly.relaxed.fan.rays import Rays
from sage_spinpoly.relaxed.fan.run import run
from sage_spinpoly.relaxed.fan.workers import RunOptions
from sage_spinpoly.relaxed.polytope.cutting_planes import hull
from sage_spinpoly.relaxed.polytope.estimate import Estimate, careful_estimate, checked_seconds
from sage_spinpoly.relaxed.polytope.layout import Layout, layout
from sage_spinpoly.relaxed.polytope.polytope import Polytope
from sage_spinpoly.relaxed.polytope.system import ConstraintSystem, Counts, problem_label

if TYPE_CHECKING:
    from typing_extensions import Unpack


def _walked_stops(stops: tuple[int, ...]) -> tuple[int, ...]:
    """
    Add the stops that make the kernel faster.

    Ordering a place costs it a tenth of what deciding a block does. So a small block of ties at
    the end, where the nodes are, is better ordered. The facet test then drops the extra rays.
    """
    last = stops[-1]
    small = [(a, b) for a, b in pairwise((0, *stops)) if b - a <= 4 - (last - b)]
    return tuple(sorted({*stops, *(k for a, b in small for k in range(a + 1, b))}))


def _prepared(
    sector: Sector, r: int, weights: Weights | None, backend: str
) -> tuple[Layout, Walker]:
    # The two library backends use no symmetry, which makes them a check on it.
    usable = usable_backend(backend)
    stops = stops_of(r, weights)
    if usable == "native":
        stops = _walked_stops(stops)
    plan = layout(sector, r, stops, symmetric=backend == "native")
    return plan, Walker(plan.tree, usable)


def estimate(sector: Sector, r: int, weights: Weights | None, backend: str) -> Estimate:
    """Predict the size of :func:`constraints` without doing the work."""
    if sector.symmetry is not None:
        raise InputError(
            "With a spatial symmetry the work cannot be predicted. Start it: it shows its "
            "progress, and is refused if it grows past a limit."
        )
    if isinstance(sector, SectorSum) and weights:
        return sum_estimate(sector, weights, backend)
    return careful_estimate(_prepared(sector, r, weights, backend)[1])


def _walked(walker: Walker, problem: str, backend: str, how: RunOptions) -> tuple[int, Rays]:
    seconds = checked_seconds(walker, problem)
    store = None
    if how.checkpoint is not None:
        kind = "the native backend" if backend == "native" else "a library backend"
        task = problem if walker.rays else f"the count of lineups for {problem}"
        store = Checkpoint(how.checkpoint, f"{task} on {kind}", astuple(walker.tree))
    with connected(how.scheduler) as client:
        return run(walker, seconds, how.jobs, client, store, how.progress)


def constraints(
    sector: Sector,
    r: int,
    weights: Weights | None,
    backend: str = "native",
    **options: Unpack[RunKeywords],
) -> ConstraintSystem:
    """Return the minimal system for ``weights``, or for r symbolic ones if those are ``None``."""
    how = RunOptions(**options)
    if sector.symmetry is not None or (isinstance(sector, SectorSum) and weights):
        if how.jobs > 1 or how.scheduler is not None or how.checkpoint is not None:
            kind = "a sum" if sector.symmetry is None else "an irrep"
            notify(f"The constraints of {kind} are found on one core, and without a checkpoint.")
        if sector.symmetry is not None or weights is None:
            usable_backend(backend if backend != "native" else "ppl")
            return symmetric_constraints(sector, r, weights, how.progress)
        return sum_constraints(sector, weights, backend, how.progress)
    plan, walker = _prepared(sector, r, weights, backend)
    leaves, rays = _walked(walker, problem_label(sector, r, weights), backend, how)
    rows = facet_rows(
        sector, stops_of(r, weights), plan, rays, walker.backend == "native", how.jobs
    )
    return ConstraintSystem(sector, r, weights, None if weights else leaves, rows)


def lineup_count(
    sector: Sector,
    r: int,
    weights: Weights | None,
    backend: str = "native",
    **options: Unpack[RunKeywords],
) -> Counts:
    """Count the lineups, one for each generating vertex. No ray is kept, so memory stays flat."""
    if sector.symmetry is not None:
        return Counts(sector, r, weights, len(hull(sector, r, weights).lineups))
    if isinstance(sector, SectorSum):
        raise InputError("The lineups of a sum are not counted. --count gives its constraints.")
    usable = usable_backend(backend)
    tree = layout(sector, r, stops_of(r, weights), symmetric=backend == "native").tree
    problem = problem_label(sector, r, weights)
    leaves, _ = _walked(Walker(tree, usable, rays=False), problem, backend, RunOptions(**options))
    return Counts(sector, r, weights, leaves)


def constraints_of(polytope: Polytope) -> ConstraintSystem:
    """Return the minimal system of ``polytope``. The last few are remembered."""
    # Equal sectors may differ in how they are written.
    return _remembered(polytope, label(polytope.sector))


@lru_cache(maxsize=16)
def _remembered(polytope: Polytope, _: str) -> ConstraintSystem:
    return constraints(polytope.sector, polytope.r, polytope.weights)
