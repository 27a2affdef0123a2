"""The constraints of spinless (8, 16), which are those of CAS(8, 8), against release 1.2."""

from __future__ import annotations

from collections.abc import Iterator

from benchmarks.measure import Row
from benchmarks.tables import RELEASE, require_same_lists, spinless


def rows(N: int = 8) -> Iterator[Row]:
    """Yield the comparisons, on two workers. The release takes about a quarter of an hour."""
    name = f"unrelaxed, spinless ({N}, {2 * N})"
    new = spinless(N, 2 * N, jobs=2)
    yield Row(f"{name}: two workers", new.seconds, None)
    yield Row(f"{name}: memory of two workers", new.megabytes, None, "MB", "< 1,000")
    old = spinless(N, 2 * N, jobs=2, release=RELEASE)
    require_same_lists(name, [old, new])
    what = f"{name}, two workers: release {RELEASE} / now"
    yield Row(what, old.seconds, new.seconds, goal="≥ 2.5", baseline=True)
