"""
The unrelaxed check with error bars. Where those overlap, the order of the occupations is open.

A *case* names the occupations that take the first places. Of the others, the k-th largest lies
between the k-th largest lower end and the k-th largest upper end, whatever their order. That gives
a box. If it holds no allowed point, the case is refuted. If it holds one that fits the bars in some
order, the answer is yes. Otherwise the case is split, by which occupation comes next. One whose two
ends both lie below those of another need not be tried, because the two could change places.

As in the manual, z is the distance of a point from the occupations, counted in error bars.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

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
    NumericalWitness,
    Refutation,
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
        """Return the occupations that have no place yet, by falling upper end."""
        others = set(range(len(self.ends))).difference(case)
        return sorted(others, key=lambda i: (self.ends[i], -i), reverse=True)

    def box(self, case: Case) -> Box:
        """Return a box that holds the sorted occupations in each order of this case."""
        rest = self._rest(case)
        highs = [self.ends[i][0] for i in (*case, *rest)]
        lows = [self.ends[i][1] for i in case] + sorted(self.ends[i][1] for i in rest)[::-1]
        pairs = list(zip(highs, lows, strict=True))
        return Box([(a + b) / 2 for a, b in pairs], [(a - b) / 2 for a, b in pairs], QQ(1))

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
        r"""
        Return whether this shows that no point within ``tolerance`` is allowed, in any order.

        EXAMPLES::

            sage: from sage_spinpoly import FermionSector
            sage: P = FermionSector(N=3, d=6).polytope([1], relaxed=False)
            sage: no = P.check([1, 1, 1/2, 1/2, 0, 0], errors=1/100)
            sage: [no.certificate.proves(no.occupations, t) for t in (1/100, 1/2)]
            [True, False]
        """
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
        orders = counted(len(self.cases), "order")
        return f"A broken constraint for each of {orders} of the occupations"

    def to_dict(self) -> Document:
        """Return ``cases``: each has the ``first`` occupations, and the keys of its refutation."""
        return {"cases": [{"first": list(case), **proof.to_dict()} for case, proof in self.cases]}


class _Fit(NamedTuple):
    """An allowed point, matched with the occupations that were given."""

    proof: AllowedPoint | NumericalWitness
    #: For each place of the decreasing point, the number of the occupation that takes it.
    order: Sequence[int]

    @property
    def point(self) -> list[Rational]:
        """The point, in the order of the given occupations."""
        return [value for _, value in sorted(zip(self.order, self.proof.point, strict=True))]


def _in_any_order(
    search: BoxSearch, x: Sequence[Rational], widths: Sequence[Rational], most: float
) -> _Fit | EveryOrder | NoProof:
    """Return an allowed point within ``widths``, or why there is none. Try ``most`` cases."""
    intervals, tried = _Intervals(x, widths), 0
    waiting: list[Case] = [()]
    refuted: list[tuple[Case, Refutation]] = []
    while waiting:
        tried += 1
        if tried > most:
            return NoProof(
                f"The error bars leave more than {most:,} orders of the occupations to try. Give "
                "equal error bars, or pass --no-limits."
            )
        case = waiting.pop()
        proof = search.settle(intervals.box(case), closely=True)
        if isinstance(proof, NoProof):
            return proof
        if isinstance(proof, Refutation):
            refuted.append((case, proof))
            continue
        wide = proof.widened(widths) if isinstance(proof, NumericalWitness) else widths
        if order := matching(proof.point, x, wide):
            return _Fit(proof, order)
        waiting += reversed(list(intervals.split(case)))
    return EveryOrder(tuple(refuted))


def _nearest_by_list(
    search: BoxSearch, x: Sequence[Rational], bars: ErrorBars
) -> tuple[_Fit, bool]:
    """
    Return an allowed point with a small z, and whether no other has a smaller one.

    It is the nearest point for one order. Any order that has a nearer point is taken next.
    """
    order: Sequence[int] = range(len(x))
    while True:
        box = Box([x[i] for i in order], [bars.errors[i] for i in order], QQ(0))
        proof, _ = search.nearest_listed(box, ActiveSpace(search.sector))
        fit = _Fit(proof, order)
        less = bars.between(x, fit.point) * _BELOW
        if less <= (bars.sigmas or 0):  # the relaxed polytope is no nearer
            return fit, True
        less = QQ(float(less))  # this keeps the numbers of the next round short
        nearer = _in_any_order(search, x, [less * s for s in bars.errors], budget(_REFINING))
        if not isinstance(nearer, _Fit):
            return fit, isinstance(nearer, EveryOrder)
        order = nearer.order


def decide_in_any_order(
    search: BoxSearch, x: Sequence[Rational], bars: ErrorBars
) -> tuple[AllowedPoint | NumericalWitness | EveryOrder | NoProof, ErrorBars]:
    """
    Return the evidence, and the bars with z. ``bars`` comes with the z of the relaxed polytope.

    A "yes" needs only one point, so that is looked for first: the nearest one if there is a list,
    and else one in the given order. Only then are all orders gone through, as a "no" needs.
    """
    relaxed_z, least = bars.sigmas or 0, None
    if search.has_list:
        fit, sharp = _nearest_by_list(search, x, bars)
        if bars.between(x, fit.point) <= bars.allowed:
            return fit.proof, bars.with_nearest(x, fit.point, sharp)
        if sharp:
            least = bars.with_nearest(x, fit.point)
    elif search.may_search:
        first = search.settle(Box(x, bars.errors, bars.allowed), closely=True)
        if isinstance(first, AllowedPoint | NumericalWitness) and first.proves(x, bars.widths):
            z = bars.between(x, first.point)
            if z <= bars.allowed:
                return first, bars.with_nearest(x, first.point, sharp=z <= relaxed_z + 1e-9)
    most = float("inf") if limits_lifted() else MAX_ORDERS
    found = _in_any_order(search, x, bars.widths, most)
    if isinstance(found, _Fit):
        return found.proof, bars.with_nearest(x, found.point, sharp=False)
    if least is not None:
        return found, least
    at_least = relaxed_z if isinstance(found, NoProof) else max(relaxed_z, float(bars.allowed))
    return found, replace(bars, sigmas=at_least, nearest=None, sharp=False)
