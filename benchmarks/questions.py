"""Families, conjectures and membership."""

from __future__ import annotations

import subprocess
import sys
import tracemalloc
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from benchmarks.measure import Row, constraints, in_turns, measured, stable_sector
from sage_spinpoly import SpinSector, constraint_family, verify


def _command(line: str) -> Callable[[], int]:
    arguments = [sys.executable, "-m", "sage_spinpoly", *line.split()]
    return lambda: len(subprocess.check_output(arguments))


def _families() -> Iterator[Row]:
    for kind, r, S in (("generic", 10, None), ("singlet", 12, 0)):
        family, own = in_turns(
            lambda r=r, S=S: len(list(constraint_family(r, S, progress=False))),
            constraints(stable_sector(kind, r), r),
        )
        yield Row(f"{kind} r = {r}: family / one sector", family.seconds, own.seconds, goal="≤ 1.5")
    conjecture = "2*sum(1..K) + sum(K+1..J) <= 2*(N-S) - 1 + w1"
    high, low = in_turns(*(lambda r=r: verify(conjecture, r).facet for r in (50, 5)))
    yield Row("verify in the generic family: r = 50 / r = 5", high.seconds, low.seconds)
    lines = ("constraints -N 2 -S 0 -d 2 -r 1", "constraints -N 24 -S 4 -d 24 -r 9", "paper")
    least, *runs = in_turns(*map(_command, lines))
    for line, run in zip(lines[1:], runs, strict=True):
        yield Row(f"``spinpoly {line}`` / the smallest job", run.seconds, least.seconds)


def _decisions(d: int) -> Callable[[], list[bool]]:
    """Return the check of a point just inside a mean of vertices, and of one just outside."""
    chance = np.random.default_rng(0)
    thermal = np.exp(-0.1 * np.arange(50))
    P = SpinSector(200, 2, d).polytope(thermal / thermal.sum())
    energies = [
        np.sort(chance.uniform(size=200))[::-1].tolist() + [0] * (d - 200) for _ in range(5)
    ]
    vertices = np.array([P.maximize(h).vertex for h in energies], dtype=float)
    top, flat = np.array(P.sector.highest_weight()), np.full(d, 200 / d)
    inside = vertices.mean(axis=0) + 1e-4 * (flat - vertices.mean(axis=0))
    outside = vertices[0] + 0.02 * (top - vertices[0])
    return lambda: [P.check(x).representable for x in (inside, outside)]


def _allocated(work: Callable[[], Any]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def _membership() -> Iterator[Row]:
    import scipy.optimize  # noqa: F401  (its import is no part of a decision)

    works = [_decisions(d) for d in (10_000, 1000)]
    large, small = in_turns(*works)
    if not large.value == small.value == [True, False]:
        raise RuntimeError(f"Wrong verdicts: {large.value} and {small.value}.")
    what = "check at N = 200, r = 50, {}: d = 10,000 / d = 1,000"
    yield Row(what.format("time"), large.seconds / 2, small.seconds / 2, goal="≤ 10")
    peaks = (measured(lambda work=work: _allocated(work)).value for work in works)
    yield Row(what.format("allocations"), *peaks, unit="MB", goal="≤ 10")

    P = SpinSector(10, 1, 10).polytope("0.4, 0.3, 0.2, 0.1")
    points = np.random.default_rng(0).dirichlet([8] * 10, 100_000) * 10
    A, b = P.inequalities()
    A = np.ascontiguousarray(A[:, ::-1].T)
    bare, ours = in_turns(
        lambda: int((np.sort(points, axis=1) @ A <= b).all(axis=1).sum()),
        lambda: int(P.contains_many(points).sum()),
    )
    yield Row("100,000 points: contains_many / bare NumPy", ours.seconds, bare.seconds, goal="≤ 3")


def rows() -> Iterator[Row]:
    """Yield the comparisons."""
    yield from _families()
    yield from _membership()
