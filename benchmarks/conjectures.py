"""Conjectures for every r and over a range of r, and the memory of a hierarchy."""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Callable, Iterator
from math import comb

from benchmarks.measure import Row, against_smallest, command, current, in_turns, released

_FACET = "sum(1..K-1) + sum(1..K+r-2) + sum(1..J) <= 4*K + r - 4 + N - w[r]"
_GAP = "l[K] - l[K+1] <= 2 - w[r]/d"
_PAPER = "2*sum(1..K) + sum(K+1..J) <= 2*(N-S) - 1 + w1"
_WIDE = "sum(1..K-20) + sum(1..K+20)"
# The first place after the top level of that left side, for singlets.
_PLACE = comb(40, 20) ** 2 - comb(40, 21) * comb(40, 19) + 1
_TAIL = f"{_WIDE} <= 2*N - 40 - sum(w[j], j, {_PLACE}, r)"


def _command(*words: str) -> Callable[[], int]:
    return lambda: len(subprocess.check_output([sys.executable, "-m", "sage_spinpoly", *words]))


def _every_r() -> Iterator[Row]:
    """Yield the verdicts and the bound for every r. Each must print what is expected."""
    jobs = {
        "a facet of the paper, for every spin": (f"verify '{_PAPER}'", "facet from r = 2 on"),
        f"``{_WIDE}``, singlets": (f"verify -S 0 '{_TAIL}'", f"facet from r = {_PLACE} on"),
        "the same for every spin": (f"verify '{_TAIL}'", "VALID"),
        "its best right side for singlets": (f"bound -S 0 '{_WIDE}'", _TAIL),
    }
    for name, (line, expected) in jobs.items():
        run = command(line, 3)
        if expected not in run.value:
            raise RuntimeError(f"spinpoly {line} printed {run.value!r}, without {expected!r}.")
        yield against_smallest(f"every r: {name}", run, 3)


def _smaller_sectors() -> Iterator[Row]:
    """Yield what the line on the smaller sectors costs. Release 1.2 has no such line."""
    for name, text in {"a facet": _PAPER, "a facet with r": _FACET, "a gap": _GAP}.items():
        line = f"verify -r 50 '{text}'"
        new, old = command(line, 3), command(line, 3, release="1.2")
        if "outside that range" not in new.value.lower() or "not decided" in new.value:
            raise RuntimeError(f"spinpoly {line} left the smaller sectors open: {new.value!r}")
        what = f"``verify -r 50``, {name}: now / release 1.2"
        yield Row(what, new.seconds, old.seconds, goal="≤ 2", baseline=True)


def rows() -> Iterator[Row]:
    """Yield the comparisons."""
    yield from _every_r()
    yield from _smaller_sectors()
    jobs = {
        "a facet is valid": [_FACET],
        "it is a facet": [_FACET, "--require", "facet"],
        "a gap is valid": [_GAP],
    }
    least, *runs = in_turns(
        _command("constraints", "-N", "2", "-S", "0", "-d", "2", "-r", "1"),
        *(_command("verify", "-r", "3..100", *words) for words in jobs.values()),
    )
    for name, run in zip(jobs, runs, strict=True):
        what = f"``verify -r 3..100``, {name} / the smallest job"
        yield Row(what, run.seconds, least.seconds, goal="≤ 5")

    code = "value = len(hierarchy(11, progress=False).new)"
    old, new = released(code), current(code)
    if old.value != new.value:
        raise RuntimeError(f"The hierarchies differ: {old.value} and {new.value} new constraints.")
    what = "hierarchy from generic r = 11, {}: release 1.0 / now"
    yield Row(what.format("time"), old.seconds, new.seconds, baseline=True)
    yield Row(what.format("memory"), old.megabytes, new.megabytes, unit="MB", baseline=True)
