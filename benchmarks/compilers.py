"""The three kernels as clang builds them, against the installed ones, which GCC built."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import Row, build_in_place, current, timed_in, unpack

_CONE = """
import random
from sage_spinpoly.relaxed.cones.incremental import IncrementalCone
chance = random.Random(0)
forms = [[*(chance.randint(-9, 9) for _ in range(7)), 60] for _ in range(150)]
cone = IncrementalCone(8)
"""
_WARM = "SpinSector(4, 0, 4).constraints(2, relaxed=False)"
#: Work for each kernel, with its preparation.
WORK = {
    "the walk, generic r = 12": (
        "value = len(SpinSector(33, '11/2', 33).constraints(12, progress=False))",
        _WARM,
    ),
    "the walk, 16 weights of two sizes": (
        "value = len(SpinSector(30, 0, 30).polytope([2] * 6 + [1] * 10).constraints())",
        _WARM,
    ),
    "a cone with 150 cuts": ("cone.add(forms); value = len(cone.rays())", _CONE),
    "the unrelaxed search, spinless (6, 13)": (
        "value = len(FermionSector(6, 13).constraints(1, relaxed=False, progress=False))",
        _WARM,
    ),
}


def rows() -> Iterator[Row]:
    """Yield the comparisons for the last commit, each the best of six turns."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        unpack("HEAD", folder)
        build_in_place(folder, CC="clang", CXX="clang++", SPINPOLY_REQUIRE_KERNELS="1")
        for what, work in WORK.items():
            turns = [(timed_in(folder, *work), current(*work)) for _ in range(6)]
            clang, gcc = map(min, zip(*turns, strict=True))
            if clang.value != gcc.value:
                raise RuntimeError(f"The builds disagree on {what}: {clang.value}, {gcc.value}.")
            yield Row(f"{what}: clang / GCC", clang.seconds, gcc.seconds, goal="≤ 1.5")
