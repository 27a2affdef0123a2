"""Everyday work against the last release. None of it may get more than a tenth slower."""

from __future__ import annotations

from collections.abc import Iterator

from benchmarks.measure import Measured, Row, command, current, released

RELEASE = "1.2"

_POINT = """
import numpy, scipy.optimize
w = numpy.exp(-0.1 * numpy.arange(50))
P = SpinSector(200, 2, 1000).polytope(w / w.sum())
h = numpy.sort(numpy.random.default_rng(0).uniform(size=(5, 1000)))
x = 0.9999 * numpy.array([P.maximize(a).vertex for a in h], dtype=float).mean(axis=0) + 0.00002
"""
_WARM = "SpinSector(4, 0, 4).constraints(2); verify('l[1] <= 2', 2)"
_SMALL = """
import numpy, scipy.optimize
P = SpinSector(10, 1, 10).polytope("0.4, 0.3, 0.2, 0.1")
points = numpy.random.default_rng(0).dirichlet([8] * 10, 100_000) * 10
U = FermionSector(4, 8).polytope([1], relaxed=False); U.check([0.5] * 8)
"""
_SUM = "sum(SpinSector(20, S, 20).polytope('0.4, 0.3, 0.2, 0.1') for S in (0, 1)) / 2"
#: Each piece of work with its preparation.
WORK = {
    "(24, 4, 24), r = 9": ("SpinSector(24, 4, 24).constraints(9)", _WARM),
    "generic r = 12": ("SpinSector(33, '11/2', 33).constraints(12, progress=False)", _WARM),
    "singlet r = 14": ("SpinSector(26, 0, 26).constraints(14, progress=False)", _WARM),
    "the generic family, r = 10": ("list(constraint_family(10))", _WARM),
    "verify at r = 50": ("verify('sum(1..K) + sum(1..J) <= 2*(N-S) - 1 + w1', 50)", _WARM),
    "check at d = 1,000, r = 50": ("P.check(x)", _POINT),
    "check at d = 10,000, r = 1": (
        "Q.check(y)",
        "Q = SpinSector(200, 2, 10000).polytope([1]); y = [1.9] * 100 + [10 / 9900] * 9900",
    ),
    "100 small checks with their reports": ("[P.check(x).to_text() for x in points[:100]]", _SMALL),
    "100 small verdicts": ("[x in P for x in points[:100]]", _SMALL),
    "100 unrelaxed checks": ("[U.check(x[:8] * 4 / sum(x[:8])) for x in points[:100]]", _SMALL),
    "projection at d = 1,000, r = 50": ("P.project([2.0] * 100 + [0.0] * 900)", _POINT),
    "maximum at d = 1,000, r = 50": ("[P.maximize(a) for a in h]", _POINT),
    "100,000 points at once": ("[P.contains_many(points) for _ in range(5)]", _SMALL),
    "possible weights at d = 1,000": ("P.sector.possible_weights(x)", _POINT),
    "the constraints of a sum": (f"({_SUM}).constraints()", _WARM),
    "generic r = 11 as JSON": ("S.to_json()", "S = SpinSector(30, 5, 30).constraints(11)"),
    "generic r = 9 as LaTeX": ("S.to_latex()", "S = SpinSector(24, 4, 24).constraints(9)"),
    "a Sage polyhedron": ("SpinSector(6, 1, 6).polytope('0.6, 0.3, 0.1').polyhedron()", _WARM),
}
LINES = ["--help", "constraints -N 2 -S 0 -d 2 -r 1", "check --occupations 1.5,0.5 -S 0 -w 1,1"]


def rows() -> Iterator[Row]:
    """Yield the comparisons, each the best of five turns."""
    for name, work in WORK.items():
        turns = [(current(*work), released(*work, release=RELEASE)) for _ in range(5)]
        yield _compared(name, turns)
    for line in LINES:
        turns = [(command(line), command(line, release=RELEASE)) for _ in range(5)]
        yield _compared(f"``spinpoly {line}``", turns)


def _compared(name: str, turns: list[tuple[Measured, Measured]]) -> Row:
    now, then = (min(run.seconds for run in runs) for runs in zip(*turns, strict=True))
    return Row(f"{name}: now / release {RELEASE}", now, then, goal="≤ 1.1", baseline=True)
