"""The minimal system of an unrelaxed problem: search, drop what is redundant, prove the rest."""

from __future__ import annotations

import multiprocessing
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import lru_cache
from operator import mul
from typing import TYPE_CHECKING

from sage_spinpoly.core.aliases import Number
from sage_spinpoly.core.errors import ComputationError, InputError, notify
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.polytope.sector_and_weights import problem_label
from sage_spinpoly.core.polytope.weights import Weights, stops_of
from sage_spinpoly.core.rationals import QQ, integer
from sage_spinpoly.core.representation.irrep_sector import refuse_symmetry
from sage_spinpoly.core.representation.sector import Sector, label
from sage_spinpoly.core.representation.sums import SectorSum
from sage_spinpoly.relaxed.facets import enumeration
from sage_spinpoly.relaxed.fan import BACKENDS
from sage_spinpoly.relaxed.fan.checkpoint import Checkpoint
from sage_spinpoly.relaxed.fan.cluster import connected
from sage_spinpoly.relaxed.fan.run import shared_out
from sage_spinpoly.relaxed.fan.workers import RunOptions, finished_tasks, may_fork
from sage_spinpoly.unrelaxed.search import searcher
from sage_spinpoly.unrelaxed.search.estimate import (
    UnrelaxedEstimate,
    checked_seconds,
    needs_search,
    predicted,
)
from sage_spinpoly.unrelaxed.search.order_top import top_of
from sage_spinpoly.unrelaxed.search.tasks import Found, numbered_tasks
from sage_spinpoly.unrelaxed.system.certificate import Certificate, certificate
from sage_spinpoly.unrelaxed.system.cone import Minimal, Sides, Space, minimal
from sage_spinpoly.unrelaxed.system.constraint import UnrelaxedConstraint
from sage_spinpoly.unrelaxed.system.system import UnrelaxedSystem

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from sage_spinpoly.core.aliases import RunKeywords

#: The most orbitals of a sector with one state, each of which gets an equation.
MAX_EQUATIONS = 200

# A search that is expected to take this many seconds gets a progress bar.
_LONG = 1.5
# So many inequalities at a time go to a worker for their certificates.
_BUNDLE = 100
# A process pays only if it gets so many bundles. One that is not forked must first load Sage.
_LEAST_FORKED, _LEAST_FRESH = 4, 100


def require_one_sector(sector: Sector) -> None:
    """Refuse a sum of several sectors, and a sector that fixes an irrep."""
    refuse_symmetry(sector, "The unrelaxed problem")
    if isinstance(sector, SectorSum):
        raise InputError(
            f"The unrelaxed problem is solved for one sector, and not for the average "
            f"{label(sector)}. Give one spin, or use the relaxed problem."
        )


def one_sector(sector: Sector) -> Sector:
    """Return ``sector``, which must pass :func:`require_one_sector`."""
    require_one_sector(sector)
    return sector


def _is_native(backend: str) -> bool:
    if backend not in BACKENDS:
        raise InputError(f"Unknown backend {backend!r}. Use one of {', '.join(BACKENDS)}.")
    return backend == "native" and searcher.kernel is not None


def estimate(
    sector: Sector, r: int, weights: Weights | None = None, backend: str = "native"
) -> UnrelaxedEstimate:
    """Predict the time of :func:`constraints` without doing the work."""
    return predicted(one_sector(sector), r, _is_native(backend))


def is_cheap(sector: Sector, r: int, seconds: float = 3) -> bool:
    """
    Return whether the constraints are expected to take at most so many ``seconds``.

    The expected time is a formula in the sizes of the problem. No clock is read, so the answer is
    the same on every machine and under every load.
    """
    size = predicted(one_sector(sector), r, _is_native("native"), seconds)
    return size.seconds <= seconds and not size.extrapolated


def _searched(space: Space, backend: str, how: RunOptions, seed: int) -> Minimal:
    """Find all valid inequalities, or those that a checkpoint lacks, and keep the needed ones."""
    sector, r, d = space.sector, space.r, space.sector.d
    problem = f"{problem_label(sector, r, space.weights)}, unrelaxed"
    native = _is_native(backend)
    if backend == "native" and not native:
        notify(
            "The native kernel is not compiled, so the search runs in Python: the same answers, "
            "but far more slowly. Install a C++ compiler, then reinstall sage_spinpoly."
        )
    seconds = checked_seconds(sector, r, native, problem)
    top = top_of(sector, stops_of(r, space.weights), seed)
    found, store = Found(), None
    if how.checkpoint is not None:
        store = Checkpoint(how.checkpoint, problem, [top.moves, top.multiplicities, top.tied])
        if state := store.load():
            found = Found.resumed(state, top)
    tasks = numbered_tasks(d, r, top.self_dual)
    if native and (how.jobs > 1 or how.scheduler is not None):
        tasks |= found.split(tasks, d + r - 2, seconds)
    worker = searcher.Searcher(top, "native" if native else "python")
    shown = how.progress and seconds > _LONG
    with connected(how.scheduler) as client:
        shared_out(worker, tasks, found, how.jobs, client, store, shown, " tasks")
    return minimal(space, _with_levels(sector, found.rows), shown, backend == "native")


def _with_levels(sector: Sector, rows: Iterable[searcher.ValidRow]) -> Iterator[Sides]:
    """
    Yield the coefficients and the levels of each row of the search.

    A row holds how far each level lies below the value on the highest weight.
    """
    d, weight = sector.d, tuple(map(int, sector.highest_weight()))
    for row in rows:
        highest = sum(map(mul, sorted(row[:d], reverse=True), weight))
        yield row[:d], tuple([highest - depth for depth in row[d:]])


def without_search(sector: Sector, backend: str) -> Minimal:
    """Return the system for the pure states of a sector that needs no search."""
    d = sector.d
    if sector.dimension() > 1:
        system = enumeration.constraints(sector, 1, (QQ(1),), backend)
        return Minimal([(c.coefficients, tuple(map(int, c.levels))) for c in system], [], [], [])
    if d == 1:
        return Minimal([], [], [], [])
    # The sector has one state, in which all orbitals hold the same.
    check_limit(d, MAX_EQUATIONS, "That is {} equations", "Each occupation is N/d")
    each: list[Sides] = [((0,) * i + (1,) + (0,) * (d - 1 - i), (sector.N // d,)) for i in range(d)]
    return Minimal(facets=[], supports=each[:1], equations=each, rays=[])


@dataclass
class _Prover:
    """Finds certificates. It holds the GIL, so several of them are processes."""

    sector: Sector
    backend: str = "python"

    def _certificate(self, sides: Sides, poll: searcher.Poll) -> Certificate:
        if poll:
            poll()
        # The first seed that works, and not that of the search, so the result is always the same.
        for seed in range(3):
            if proof := certificate(self.sector, *sides, seed):
                return proof
        raise ComputationError(
            f"The search gave {UnrelaxedConstraint(self.sector, *sides)}, which has no proof. If "
            "it resumed from a checkpoint, remove that and start again."
        )

    def attempt(self, task: Sequence[Sides], poll: searcher.Poll = None) -> list[Certificate]:
        return [self._certificate(sides, poll) for sides in task]

    explore = attempt


def _proved(space: Space, listed: list[Sides], jobs: int) -> tuple[UnrelaxedConstraint, ...]:
    """Return the inequalities as constraints, each with its certificate."""
    tasks = {k: listed[k : k + _BUNDLE] for k in range(0, len(listed), _BUNDLE)}
    least = _LEAST_FORKED if may_fork() else _LEAST_FRESH
    jobs = max(1, min(jobs, len(tasks) // least))
    if multiprocessing.current_process().daemon:  # it may start no processes
        jobs = 1
    with closing(finished_tasks(_Prover(space.sector), tasks, jobs, None)) as outcomes:
        proofs = dict(outcomes)
    return tuple(
        UnrelaxedConstraint(space.sector, *sides, space.weights, proof)
        for k, task in tasks.items()
        for sides, proof in zip(task, proofs[k], strict=True)
    )


def constraints(
    sector: Sector,
    r: int,
    weights: Weights | None = None,
    backend: str = "native",
    *,
    seed: Number = 0,
    **options: Unpack[RunKeywords],
) -> UnrelaxedSystem:
    """Return the minimal system for ``weights``, or for r symbolic ones if those are ``None``."""
    space, how = Space(one_sector(sector), r, weights), RunOptions(**options)
    seed = integer(seed, "seed")
    if needs_search(sector, r):
        needed = _searched(space, backend, how, seed)
    else:
        needed = without_search(sector, backend)
    system = UnrelaxedSystem(
        sector,
        r,
        weights,
        _proved(space, needed.facets, how.jobs),
        tuple(UnrelaxedConstraint(sector, *e, weights, equation=True) for e in needed.equations),
        _proved(space, needed.supports, how.jobs),
    )
    return system.with_rays(needed.rays) if needed.rays else system


def constraints_of(sector: Sector, weights: Weights) -> UnrelaxedSystem:
    """Return the minimal system for numeric weights. The last few are remembered."""
    # Equal sectors may differ in how they are written.
    return _remembered(sector, tuple(weights), label(sector))


@lru_cache(maxsize=16)
def _remembered(sector: Sector, weights: Weights, _: str) -> UnrelaxedSystem:
    return constraints(sector, len(weights), weights)
