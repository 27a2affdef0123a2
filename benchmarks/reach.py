"""How far the families go: counts, time and memory for each r, and their plot."""

from __future__ import annotations

from collections.abc import Iterator
from io import BytesIO
from typing import NamedTuple

from benchmarks.measure import Measured, constraints, figure, measured, stable_sector

#: The last r of each family in an ordinary run. Each takes up to half a minute.
LAST = {"generic": 13, "triplet": 14, "doublet": 17, "singlet": 16}
HEADER = ["family", "r", "lineups", "constraints with w", "seconds", "MB"]


class Step(NamedTuple):
    """One family at one r, on two cores."""

    kind: str
    r: int
    run: Measured

    def cells(self) -> list[str]:
        """Return the row as people read it."""
        counts = (f"{count:,}" for count in self.run.value)
        return [self.kind, str(self.r), *counts, *map(figure, self.run[:2])]


def steps(further: int) -> Iterator[Step]:
    """Yield r = 9 and up. Each step ``further`` costs about six times as much as the last."""
    for kind, last in LAST.items():
        more = further * 3 // 2 if kind in ("doublet", "singlet") else further
        for r in range(9, last + more + 1):
            yield Step(kind, r, measured(constraints(stable_sector(kind, r), r, jobs=2)))


def plot(done: list[Step]) -> bytes:
    """Return a PNG of the time against r."""
    from matplotlib.figure import Figure

    picture = Figure(figsize=(6.4, 3.6), layout="constrained")
    axes = picture.subplots()
    for kind, marker in zip(LAST, "osD^", strict=True):
        points = [(step.r, step.run.seconds) for step in done if step.kind == kind]
        axes.semilogy(*zip(*points, strict=True), marker=marker, markersize=4, label=kind)
    axes.set(xlabel="r", ylabel="seconds on two cores", xticks=sorted({step.r for step in done}))
    axes.grid(alpha=0.3)
    axes.legend()
    data = BytesIO()
    picture.savefig(data, format="png", dpi=110)
    return data.getvalue()
