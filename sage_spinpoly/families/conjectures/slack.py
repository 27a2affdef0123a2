"""
The slack of an inequality as a function of r, and of the corner k of the weights.

At the corner with k equal weights, k times the slack is the sum of the first k margins. We call
that the *gap*. A margin changes its formula only at a *cut*: where a sum over the weights starts or
ends, or where the cost rises. A cut is a number, or keeps its distance from r. So the values of r
fall into finitely many *stretches* on which the cuts keep their order, and between two cuts the gap
is one polynomial in k.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple, overload

from sage_spinpoly.core.rationals import QQ
from sage_spinpoly.families.conjectures.arithmetic import WeightSum
from sage_spinpoly.families.conjectures.cases import Case, Signs
from sage_spinpoly.families.conjectures.final_form import Levels
from sage_spinpoly.families.conjectures.intervals import bernstein, bisected
from sage_spinpoly.families.conjectures.statement import StatementPart
from sage_spinpoly.families.rational_functions import (
    Value,
    Varying,
    as_int,
    by_powers,
    degree,
    factors,
    holds_variable,
    poles_of,
    running_total,
    substituted,
    terms_of,
    variable,
)

# The share of a step that the test of one bounded interval counts as.
_HALVING = 1 / 16
#: The share of a step that a linear piece of the gap counts as. A curved one is a whole step.
LINEAR_PIECE = 1 / 256
# The steps for an r that had to be settled by itself. A proof that goes r by r may never end.
_FALSE_ALARM = 10
# What each doubling of r adds to the steps for all larger r, since that may never end either.
_DOUBLING = 1 / 8


class _Cut(NamedTuple):
    """The place ``slope * r + offset``, where the slope is 0 or 1."""

    slope: int
    offset: int

    @classmethod
    def of(cls, place: Value) -> _Cut:
        return cls(int(isinstance(place, Varying)), int(terms_of(place).get((), 0)))

    @overload
    def at(self, r: int) -> int: ...
    @overload
    def at(self, r: Value) -> Value: ...
    def at(self, r: Value) -> Value:
        return r + self.offset if self.slope else self.offset


_START, _END = _Cut(0, 0), _Cut(1, 0)


class _Piece(NamedTuple):
    """The gap for the corners from ``first`` to ``last``."""

    first: Value
    last: Value
    at_last: Value
    #: The gap at the corner j, or ``None`` if that is linear in j.
    curve: Value | None


class Doubt(NamedTuple):
    """A gap that does not show that it is 0 or more."""

    r: int
    gap: Value
    #: The corner of the weights that it belongs to, if that is known.
    k: int = 0


class SlackInR:
    """
    The gaps of ``part`` on one branch of a case, where the j-th margin is ``room`` plus the cost.

    The part's own conditions are the caller's business, apart from ``conditions``, which hold r.
    """

    def __init__(
        self,
        part: StatementPart,
        room: Value,
        levels: Levels,
        signs: Signs,
        conditions: Sequence[Value],
    ) -> None:
        self.signs, self.conditions = signs, conditions
        self.divisors = [p for divisor in part.divisors for p in factors(divisor)]
        self._named = [(_Cut.of(s.first - 1), _Cut.of(s.last)) for s in part.weights]
        terms = [(_START, _END, room)]
        terms += ((_Cut(0, place), _END, rise) for place, rise in levels.rises())
        for name, c in part.form.items():
            if isinstance(name, WeightSum):
                terms.append((_Cut.of(name.first - 1), _Cut.of(name.last), -c))
        if not signs.case.parameters:  # numbers are faster
            terms = [(start, end, signs.case.at(c)) for start, end, c in terms]
        #: What is added to the margins after one cut, and up to another.
        self._terms = terms
        self._degree = max(len(by_powers(c, "j")) - 1 for _, _, c in terms)

    def stretches(self, first: int = 1, last: int | None = None) -> list[tuple[int, int | None]]:
        """Return the ends of the stretches from ``first`` to ``last``, which may be ``None``."""
        cuts = {cut for start, end, _ in self._terms for cut in (start, end)}
        cuts.update(*self._named)
        fixed, moving = ({cut.offset for cut in cuts if cut.slope == s} for s in (0, 1))
        # Where two cuts meet, each r is a stretch until the piece between them shows its degree.
        near = self._degree + 1 if self._degree else 0
        starts = {a - b + shift for a in fixed for b in moving for shift in range(-near, near + 2)}
        inner = sorted(r for r in starts if first < r and (last is None or r <= last))
        return list(zip([first, *inner], [*(r - 1 for r in inner), last], strict=True))

    def has_weights(self, r: int) -> bool:
        """Return whether each weight that the text names exists."""
        ends = ((start.at(r), end.at(r)) for start, end in self._named)
        return all(start >= end or (start >= 0 and end <= r) for start, end in ends)

    def _pieces(self, low: int, high: int | None) -> Iterator[_Piece]:
        """Yield the pieces of the gap on one stretch."""
        r = QQ(low) if low == high else variable("r")
        cuts = {0: _START}
        changes: dict[int, Value] = {}
        for start, end, c in self._terms:
            if start.at(low) < end.at(low):
                for cut, change in ((start, c), (end, -c)):
                    cuts[cut.at(low)] = cut
                    changes[cut.at(low)] = changes.get(cut.at(low), 0) + change
        gap, margin = QQ(0), QQ(0)
        for before, after in pairwise(sorted(cuts)):
            margin += changes[before]
            first, last, curve = cuts[before].at(r), cuts[after].at(r), None
            if holds_variable(margin, "j"):
                total = running_total(margin, "j")
                curve = gap + total - substituted(total, {"j": first})
                gap = substituted(curve, {"j": last})
            else:
                gap = gap + margin * (last - first)
            yield _Piece(first + 1, last, gap, curve)

    def divides_by_zero(self, r: int) -> bool:
        """Return whether the text divides by zero at this r, in all sectors of the case."""
        return not all(self.signs.case.at(substituted(p, {"r": r})) for p in self.divisors)

    def _signs_from(self, low: int, high: int | None) -> Signs:
        """Return the signs where the conditions hold, for r = low or else for each r from there."""
        r = QQ(low) if low == high else low + variable("v")
        case = Case({**self.signs.case.values, "r": r})
        return Signs(case, [*self.signs.assumed, *self.conditions])

    def _is_excluded(self, low: int, high: int | None, case: Case) -> bool:
        """Return whether the text says nothing about any r of an interval."""
        if low == high and self.divides_by_zero(low):
            return True
        for x in self.conditions:
            values = [x] if high is None else bernstein(x, "r", low, high)
            if all(case.holds(value) is False for value in values):
                return True
        return False

    def _is_shown(self, gap: Value, low: int, high: int | None, signs: Signs) -> bool:
        """Return whether ``gap`` is nowhere negative on an interval of r."""
        if not isinstance(gap, Varying):
            return bool(gap >= 0)
        if signs.is_not_negative(gap):
            return True
        if low == high or not holds_variable(gap, "r"):
            return False
        if degree(gap) > 2 and not any(holds_variable(pole, "r") for pole in poles_of(gap)):
            # A square in the sizes shows only in the coefficients of the powers of r - low.
            shifted = substituted(gap, {"r": low + variable("s")})
            if all(map(signs.is_not_negative, by_powers(shifted, "s"))):
                return True
        if high is None:
            return False
        sign = 1
        for p in factors(gap):
            found = {signs.shown(value) for value in bernstein(p, "r", low, high)} - {0}
            if found not in ({1}, {-1}):
                return False
            sign *= -1 if -1 in found else 1
        return sign > 0

    def first_doubt(
        self, first: int, last: int | None, step: Callable[[float], None]
    ) -> Doubt | None:
        """Return the doubt at the least r from ``first`` to ``last``. ``step`` counts the work."""

        def is_settled(gaps: list[Value], start: int, low: int, high: int | None) -> bool | None:
            doublings = low.bit_length() - start.bit_length()
            step(1 + doublings * _DOUBLING if high is None else _HALVING)
            signs = self._signs_from(low, high)
            if self._is_excluded(low, high, signs.case):
                return True
            return True if all(self._is_shown(gap, low, high, signs) for gap in gaps) else None

        for low, high in self.stretches(first, last):
            if not self.has_weights(low):
                continue
            pieces, gaps = list(self._pieces(low, high)), []
            # A linear piece lies between the gaps at its two cuts, and the gap at k = 0 is 0.
            for start, end, gap, curve in pieces:
                step(LINEAR_PIECE if curve is None else 1)
                gaps += [gap] if curve is None else bernstein(curve, "j", start, end)
            for r, settled in bisected(low, high, partial(is_settled, gaps, low)):
                if settled:
                    continue
                if doubt := self._doubt_at(r, pieces, step):
                    return doubt
                step(_FALSE_ALARM)
        return None

    def _doubt_at(
        self, r: int, pieces: list[_Piece], step: Callable[[float], None]
    ) -> Doubt | None:
        signs = self._signs_from(r, r)

        def is_settled(curve: Value, low: int, high: int | None) -> bool | None:
            step(_HALVING)
            assert high is not None  # the corners end at r
            values = bernstein(curve, "j", low, high)
            return True if all(map(signs.is_not_negative, values)) else None

        for piece in pieces:
            first, last, gap = (substituted(x, {"r": QQ(r)}) for x in piece[:3])
            if not signs.is_not_negative(gap):
                return Doubt(r, gap, as_int(last))
            if piece.curve is not None:
                curve = substituted(piece.curve, {"r": QQ(r)})
                for k, settled in bisected(as_int(first), as_int(last), partial(is_settled, curve)):
                    if not settled:
                        return Doubt(r, substituted(curve, {"j": QQ(k)}), k)
        return None

    def gap(self, r: int, k: int) -> Value:
        """Return the gap at the corner k, for r weights."""
        total = QQ(0)
        for start, end, c in self._terms:
            low, high = start.at(r), min(end.at(r), k)
            if low < high:
                summed = running_total(substituted(c, {"r": QQ(r)}), "j")
                total += substituted(summed, {"j": high}) - substituted(summed, {"j": low})
        return total

    def looseness(self, low: int, high: int | None) -> Value:
        """Return a polynomial in r that is 0 on a stretch exactly where all gaps vanish."""
        squares = QQ(0)
        for gap in self._deciding_gaps(low, high):
            in_r: dict[tuple[str, ...], Value] = {}
            for power, x in enumerate(by_powers(self.signs.case.at(factors(gap)[0]), "r")):
                for monomial, c in terms_of(x).items():
                    in_r[monomial] = in_r.get(monomial, 0) + Varying({("r",) * power: c})
            if any(x and degree(x) == 0 for x in in_r.values()):
                return QQ(1)  # this gap vanishes at no r
            squares += sum(x * x for x in in_r.values())
        return substituted(squares, {"r": QQ(low)}) if low == high else squares

    def _deciding_gaps(self, low: int, high: int | None) -> Iterator[Value]:
        """Yield enough gaps of a stretch that all vanish if these do."""
        for first, last, gap, curve in self._pieces(low, high):
            yield gap
            if curve is not None:
                length = as_int(substituted(last - first, {"r": QQ(low)}))
                for shift in range(min(length, self._degree + 1)):
                    yield substituted(curve, {"j": first + shift})
