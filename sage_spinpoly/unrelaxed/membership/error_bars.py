"""
The unrelaxed check with error bars. Where those overlap, the order of the occupations is open.

A *case* names the occupations that take the first places. For the other places only this is used:
the k-th largest lies between the k-th largest lower end and the k-th largest upper end. If that box
holds no allowed point, the case is refuted. If it holds one that fits the bars in some order, the
answer is yes. Else the case splits by who comes next. That need not be an occupation whose two
ends both lie below those of another, because the two could change places.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from sage_spinpoly.core.aliases import Document
from sage_spinpoly.core.limits import limits_lifted
from sage_spinpoly.core.polytope.notation import counted
from sage_spinpoly.core.rationals import QQ, Rational
from sage_spinpoly.core.result import Result
from sage_spinpoly.relaxed.membership.certificates import Widths, each_width
from sage_spinpoly.relaxed.membership.error_bars import ErrorBars
from sage_spinpoly.unrelaxed.budgets import budget
from sage_spinpoly.unrelaxed.membership.active_space import ActiveSpace
from sage_spinpoly.unrelaxed.membership.box_search import Box, BoxSearch
from sage_spinpoly.unrelaxed.membership.evidence import (
    AllowedPoint,
    NoProof,
    Refutation,
    Witness,
    matching,
)

#: The most cases of the order of the occupations in an unrelaxed check with error bars.
MAX_ORDERS = 1000

# The cases that may be spent on finding the least z, and how far below it is then tried.
_REFINING, _BELOW = 150, 1 - QQ((1, 10**7))

#: The occupations in the first places, counted from 0.
Case = tuple[int, ...]


class _Intervals:
    """The occupations, each with how far it may move."""

    def __init__(self, x: Sequence[Rational], widths: Sequence[Rational]) -> None:
        self.ends = [(a + t, a - t) for a, t in zip(x, widths, strict=True)]

    def _rest(self, case: Case) -> list[int]:
        others = set(range(len(self.ends))).difference(case)
        return sorted(others, key=lambda i: (self.ends[i], -i), reverse=True)

    def box(self, case: Case) -> Box:
        rest = self._rest(case)
        highs = [self.ends[i][0] for i in (*case, *rest)]
        lows = [self.ends[i][1] for i in case] + sorted(self.ends[i][1] for i in rest)[::-1]
        pairs = list(zip(highs, lows, strict=True))
        return Box([(a + b) / 2 for a, b in pairs], [(a - b) / 2 for a, b in pairs], 1)

    def split(self, case: Case) -> Iterator[Case]:
        """Yield cases that cover this one, after the places for which there is no choice."""
        rest = self._rest(case)
        while rest:
            choices: list[int] = []
            for i in rest:
                if not choices or self.ends[i][1] > self.ends[choices[-1]][1]:
                    choices.append(i)
            if len(choices) > 1:
                yield from ((*case, i) for i in choices)
                return
            case = (*case, rest.pop(0))
        yield case


@dataclass(frozen=True, repr=False)
class EveryOrder(Result):
    """An exact "no" with error bars: a refutation for each order that they leave open."""

    #: Pairs of the occupations in the first places, counted from 0, and their refutation.
    cases: tuple[tuple[Case, Refutation], ...]

    def proves(self, x: Sequence[Rational], tolerance: Widths) -> bool:
        """Return whether this shows that no order of any point within the widths is allowed."""
        intervals, proofs = _Intervals(x, each_width(tolerance, len(x))), dict(self.cases)
        started = {case[:k] for case in proofs for k in range(len(case))}

        def refuted(case: Case) -> bool:
            if case in proofs:
                box = intervals.box(case)
                return proofs[case].proves(box.x, box.widths)
            return case in started and all(map(refuted, intervals.split(case)))

        return refuted(())

    def _repr_(self) -> str:
        if len(self.cases) == 1:
            return repr(self.cases[0][1])
        return f"A broken limit for each of {counted(len(self.cases), 'order')} of the occupations"

    def to_dict(self) -> Document:
        """Return ``cases``: each has the ``first`` occupations, and the keys of its refutation."""
        return {"cases": [{"first": list(case), **proof.to_dict()} for case, proof in self.cases]}


Allowed = AllowedPoint | Witness


def _in_any_order(
    search: BoxSearch, x: Sequence[Rational], widths: Sequence[Rational], most: float
) -> tuple[Allowed, list[int]] | EveryOrder | NoProof:
    """Return an allowed point with the occupation that each place takes, or why there is none."""
    intervals, tried = _Intervals(x, widths), 0
    waiting: list[Case] = [()]
    refuted: list[tuple[Case, Refutation]] = []
    while waiting:
        if (tried := tried + 1) > most:
            return NoProof(
                f"The error bars leave more than {most:,} orders of the occupations to try. Give "
                "equal error bars, or pass --no-limits."
            )
        proof = search.settle(intervals.box(case := waiting.pop()), closely=True)
        if isinstance(proof, NoProof):
            return proof
        if isinstance(proof, Refutation):
            refuted.append((case, proof))
            continue
        wide = proof.widened(widths) if isinstance(proof, Witness) else widths
        if order := matching(proof.point, x, wide):
            return proof, order
        waiting += reversed(list(intervals.split(case)))
    return EveryOrder(tuple(refuted))


def _found(
    x: Sequence[Rational], bars: ErrorBars, proof: Allowed, order: Sequence[int]
) -> tuple[Allowed, Rational, list[Rational]]:
    """Return the proof, how many bars away its point is, and that in the order of x."""
    y = [value for _, value in sorted(zip(order, proof.point, strict=True))]
    return proof, bars.count(x, y), y


def _least(
    search: BoxSearch, x: Sequence[Rational], bars: ErrorBars, order: Sequence[int]
) -> tuple[Allowed, Rational, list[Rational], bool]:
    """Return the nearest point by the list, starting from ``order``, and whether that is sure."""
    while True:
        box = Box([x[i] for i in order], [bars.errors[i] for i in order], 0)
        best, _ = search.nearest_listed(box, ActiveSpace(search.sector))
        proof, z, y = _found(x, bars, best, order)
        if z * _BELOW <= (bars.sigmas or 0):  # the relaxed polytope is no nearer
            return proof, z, y, True
        less = QQ(float(z * _BELOW))
        nearer = _in_any_order(search, x, [less * s for s in bars.errors], budget(_REFINING))
        if not isinstance(nearer, tuple):
            return proof, z, y, isinstance(nearer, EveryOrder)
        order = nearer[1]


def decide_in_any_order(
    search: BoxSearch, x: Sequence[Rational], bars: ErrorBars
) -> tuple[Allowed | EveryOrder | NoProof, ErrorBars]:
    """Return the evidence and the bars with z. They come with the z of the relaxed polytope."""
    relaxed, best = bars.sigmas or 0, None
    if search.has_list:
        proof, z, y, sharp = _least(search, x, bars, range(len(x)))
        if z <= bars.allowed:
            return proof, bars.at(x, y, sharp)
        best = bars.at(x, y) if sharp else None
    elif search.may_search:
        first = search.settle(Box(x, bars.errors, bars.allowed), closely=True)
        if isinstance(first, Allowed) and first.proves(x, bars.widths):
            proof, z, y = _found(x, bars, first, range(len(x)))
            if z <= bars.allowed:
                return proof, bars.at(x, y, z <= relaxed + 1e-9)
    most = float("inf") if limits_lifted() else MAX_ORDERS
    found = _in_any_order(search, x, bars.widths, most)
    if isinstance(found, tuple):
        proof, _, y = _found(x, bars, *found)
        return proof, bars.at(x, y, sharp=False)
    least = relaxed if isinstance(found, NoProof) else max(relaxed, float(bars.allowed))
    return found, best or replace(bars, sigmas=least, nearest=None, sharp=False)
