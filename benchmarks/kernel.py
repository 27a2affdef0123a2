"""The native kernel against PPL, against itself on a large sector, and on two cores."""

from __future__ import annotations

import random
from collections.abc import Iterator

from benchmarks.measure import Row, constraints, measured, stable_sector
from sage_spinpoly import SpinSector
from sage_spinpoly.fan import backends
from sage_spinpoly.polytope.layout import layout

#: The share of the tree of generic r = 10 that PPL walks.
SAMPLE = 0.1


def _ppl_with_symmetry(sector: SpinSector, r: int) -> int:
    backends.kernel = None  # in the child only: the fallback keeps the symmetry
    return len(sector.constraints(r, progress=False))


def sampled_ppl_seconds(r: int) -> float:
    """Time random subtrees three places high. Their paths and the facet tests count as free."""
    plan = layout(stable_sector("generic", r), r, tuple(range(1, r + 1)), symmetric=False)
    nodes = backends.Walker(plan.tree, "native").explore((), r - 4).nodes
    chosen = random.Random(0).sample(nodes, round(SAMPLE * len(nodes)))
    walker = backends.Walker(plan.tree, "ppl")
    return sum(walker.explore(node.path).seconds for node in chosen) * len(nodes) / len(chosen)


def rows() -> Iterator[Row]:
    """Yield the comparisons."""
    main = SpinSector(24, 4, 24)
    native, ppl = constraints(main, 9), constraints(main, 9, backend="ppl")
    if native.value != ppl.value:
        raise RuntimeError(f"The backends disagree: {native.value} and {ppl.value}.")
    yield Row("(24, 4, 24), r = 9: PPL / native", ppl.seconds, native.seconds, goal="≥ 100")
    helped = measured(lambda: _ppl_with_symmetry(main, 9))
    yield Row("the same, with the symmetry given to PPL too", helped.seconds, native.seconds)

    baseline = measured(lambda: sampled_ppl_seconds(10)).value
    ten = min(constraints(stable_sector("generic", 10), 10, jobs=n).seconds for n in (1, 2))
    yield Row("generic r = 10: PPL (sampled) / native", baseline, ten, goal="≥ 1,000")
    for kind, r in (("generic", 13), ("singlet", 16)):
        # The best of three runs each, taken in turns: the speed of a shared machine drifts.
        runs = [constraints(stable_sector(kind, r), r, jobs=n) for n in (1, 2) * 3]
        one, two = min(runs[::2]), min(runs[1::2])
        yield Row(
            f"PPL at generic r = 10 / native at {kind} r = {r}", baseline, one.seconds, goal="> 1"
        )
        yield Row(f"{kind} r = {r}: one worker / two", one.seconds, two.seconds, goal="≥ 1.7")
        yield Row(f"{kind} r = {r}: memory / 2 GB", two.megabytes, 2000, "MB", "< 1")
        guess = stable_sector(kind, r).estimate(r)
        yield Row(f"{kind} r = {r}: estimate / time", guess.seconds, one.seconds, goal="1/3 to 3")

    large, small = (constraints(SpinSector(*n), 8) for n in ((200, 2, 2000), (18, 2, 18)))
    yield Row("r = 8: (200, 2, 2000) / (18, 2, 18)", large.seconds, small.seconds, goal="≤ 2")
    many = constraints(stable_sector("generic", 11), 11)
    what = f"memory: {many.value[0]:,} lineups / {small.value[0]:,}"
    yield Row(what, many.megabytes, small.megabytes, "MB", "about 1")
    equal = stable_sector("generic", 13).polytope(["1/13"] * 13)
    tied = measured(lambda: len(equal.constraints(progress=False)))
    distinct = constraints(equal.sector, 13)
    yield Row("generic r = 13: distinct / equal weights", distinct.seconds, tied.seconds)
