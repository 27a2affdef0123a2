"""
The search for unrelaxed constraints against release 1.2: spinless (7, 14), and other sectors.

Each comparison also sees that both give the same list, with the same certificates.
"""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence

from benchmarks.measure import Measured, Row, command, current, released

RELEASE = "1.2"

# Sectors that the exchange of particles and holes does not map to themselves, each with its r.
_OTHERS = {
    "spinless (3, 12)": ("FermionSector(3, 12)", 1),
    "spinless (5, 12)": ("FermionSector(5, 12)", 1),
    "triplets of (8, 10)": ("SpinSector(8, 1, 10)", 1),
    "doublets of (5, 8), r = 3": ("SpinSector(5, '1/2', 8)", 3),
    "4 bosons in 8 orbitals, r = 4": ("BosonSector(4, 8)", 4),
}


def spinless(N: int, d: int, jobs: int, release: str | None = None) -> Measured:
    """Time the whole command that lists the constraints. The value is its JSON, parsed."""
    line = f"constraints -N {N} --fermions -d {d} -w 1 --unrelaxed --format json --no-limits"
    run = command(f"{line} --jobs {jobs}", release=release)
    return run._replace(value=json.loads(run.value))


def require_same_lists(name: str, runs: Sequence[Measured]) -> None:
    """Stop the benchmark unless all ``runs`` gave the same JSON."""
    if any(run.value != runs[0].value for run in runs):
        raise RuntimeError(f"The lists for {name} differ.")


def _best(runs: Sequence[Measured]) -> Measured:
    return min(runs, key=lambda run: run.seconds)


def _half_filled(N: int) -> Iterator[Row]:
    name = f"unrelaxed, spinless ({N}, {2 * N})"
    best = {}
    for jobs, workers in ((1, "one worker"), (2, "two workers")):
        # A run of the release lies between two of ours, so a drift in speed favours neither.
        turns = [spinless(N, 2 * N, jobs, release) for release in (None, RELEASE, None)]
        require_same_lists(name, turns)
        old, best[jobs] = turns[1], _best(turns[::2])
        what = f"{name}, {workers}: release {RELEASE} / now"
        yield Row(what, old.seconds, best[jobs].seconds, goal="≥ 2.5", baseline=True)
    yield Row(f"{name}: one worker / two", best[1].seconds, best[2].seconds)
    yield Row(f"{name}: memory of two workers", best[2].megabytes, None, "MB", "< 1,000")


def _other_sectors() -> Iterator[Row]:
    # The small search loads the modules, which would outweigh a short run.
    setup = "FermionSector(3, 6).constraints(1, relaxed=False)"
    for name, (sector, r) in _OTHERS.items():
        code = f"value = {sector}.constraints({r}, relaxed=False, progress=False).to_dict()"
        old, new = released(code, setup, RELEASE), current(code, setup)
        require_same_lists(name, [old, new])
        what = f"unrelaxed, {name}: release {RELEASE} / now"
        yield Row(what, old.seconds, new.seconds, goal="≥ 1", baseline=True)


def rows() -> Iterator[Row]:
    """Yield the comparisons. They take about three minutes."""
    yield from _half_filled(7)
    yield from _other_sectors()
