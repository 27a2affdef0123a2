"""The minimal constraints of a sector, from the rays of its fan. No orbit of a vertex is formed."""

from __future__ import annotations

from dataclasses import astuple
from functools import lru_cache
from itertools import pairwise
from typing import TYPE_CHECKING

from sage_spinpoly.core.aliases import RunKeywords
from sage_spinpoly.core.errors import InputError, notify
from sage_spinpoly.core.polytope.sector_and_weights import problem_label
from sage_spinpoly.core.polytope.weights import Weights, stops_of
from sage_spinpoly.core.representation.sector import Sector, label
from sage_spinpoly.core.representation.sums import SectorSum
from sage_spinpoly.relaxed.facets.batch import facet_rows
from sage_spinpoly.relaxed.facets.by_irrep import symmetric_constraints
from sage_spinpoly.relaxed.facets.minkowski import sum_constraints, sum_estimate
from sage_spinpoly.relaxed.fan.backends import BACKENDS, Walker, usable_backend
from sage_spinpoly.relaxed.fan.checkpoint import Checkpoint
from sage_spinpoly.relaxed.fan.cluster import connected
from sage_spinpoly.relaxed.fan.rays import Rays
from sage_spinpoly.relaxed.fan.run import run
from sage_spinpoly.relaxed.fan.workers import RunOptions
from sage_spinpoly.relaxed.polytope.cutting_planes import hull
from sage_spinpoly.relaxed.polytope.estimate import Estimate, careful_estimate, checked_seconds
from sage_spinpoly.relaxed.polytope.layout import Layout, layout
from sage_spinpoly.relaxed.polytope.polytope import Polytope
from sage_spinpoly.relaxed.polytope.system import ConstraintSystem, Counts

if TYPE_CHECKING:
    from typing_extensions import Unpack


def _walked_stops(stops: tuple[int, ...]) -> tuple[int, ...]:
    """
    Return the places at which the kernel treats the weights as different: ``stops``, and maybe
    more.

    To put tied states in order costs the kernel a tenth of what it costs to choose them as a set.
    Most nodes are at the end of the tree, so a few ties there are better treated as different
    weights. That gives some extra rays, which the facet test drops.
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
    """
    Walk the whole tree, unless that takes too long. Return the number of leaves, and the rays.
    """
    seconds = checked_seconds(walker, problem)
    store = None
    if how.checkpoint is not None:
        kind = "the native backend" if backend == "native" else "a library backend"
        task = problem if walker.rays else f"the count of lineups for {problem}"
        store = Checkpoint(how.checkpoint, f"{task} on {kind}", astuple(walker.tree))
    with connected(how.scheduler) as client:
        return run(walker, seconds, how.jobs, client, store, how.progress)


def _note_unused_options(how: RunOptions, kind: str) -> None:
    if how.jobs > 1 or how.scheduler is not None or how.checkpoint is not None:
        notify(f"The constraints of {kind} are found on one core, and without a checkpoint.")


def _check_backend(backend: str) -> None:
    """Refuse an unknown name, although the list of an irrep is the same code for all backends."""
    if backend not in BACKENDS:
        raise InputError(f"Unknown backend {backend!r}. Use one of {', '.join(BACKENDS)}.")


def constraints(
    sector: Sector,
    r: int,
    weights: Weights | None,
    backend: str = "native",
    **options: Unpack[RunKeywords],
) -> ConstraintSystem:
    """Return the minimal system for ``weights``, or for r symbolic ones if those are ``None``."""
    how = RunOptions(**options)
    if sector.symmetry is not None:
        _note_unused_options(how, "an irrep")
        _check_backend(backend)
        return symmetric_constraints(sector, r, weights, how.progress)
    if isinstance(sector, SectorSum) and weights:
        _note_unused_options(how, "a sum")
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
