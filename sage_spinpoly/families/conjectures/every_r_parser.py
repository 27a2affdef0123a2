"""
The language of ``parser.py`` while r is not fixed.

Then r is one more variable, and a sum over the weights is kept whole, as a :class:`WeightSum`.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NoReturn

from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.rationals import QQ
from sage_spinpoly.families.conjectures.arithmetic import (
    Form,
    Name,
    UndefinedError,
    WeightSum,
    pointing,
)
from sage_spinpoly.families.conjectures.cases import Case
from sage_spinpoly.families.conjectures.parser import OCCUPATION, Parser
from sage_spinpoly.families.conjectures.statement import IndexSpan
from sage_spinpoly.families.rational_functions import (
    Value,
    Varying,
    as_number,
    holds_variable,
    running_total,
    substituted,
    variable,
)

# A sum with up to this many terms is written out, so its term may be anything.
_MOST_WRITTEN = 30
_R, _J = variable("r"), variable("j")


class GrowingSeriesError(InputError):
    """The number of lines of a series grows with r."""


class VaryingWeightError(InputError):
    """The index of a weight is neither a number, nor at a fixed distance from r."""


def _is_place(x: Value) -> bool:
    """Return whether ``x`` is a whole number, or r plus one."""
    return any(not isinstance(y, Varying) and as_number(y).denominator() == 1 for y in (x, x - _R))


def _runs_with_j(name: Name) -> bool:
    return isinstance(name, WeightSum) and holds_variable(name.first, "j")


class EveryRParser(Parser):
    """Reads one text for all r at once."""

    def __init__(self, text: str, names: Mapping[str, Value], sectors: Case) -> None:
        super().__init__(text, names, [], Case({**sectors.values, "r": 1 + variable("v")}))
        self.names["r"] = _R
        #: The range of the sum over weights that is being read, if there is one.
        self._over_weights: IndexSpan | None = None

    def _series_range(self, column: int) -> IndexSpan:
        words = self.words[self.position : self.find("for", "if", "and")]
        try:
            span = self._range(column)
        except InputError:
            if not {"r", "floor"} <= set(words) and not {"r", "binomial"} <= set(words):
                raise
        else:
            if not holds_variable(span.last - span.first, "r"):
                return span
        problem = (
            "this series has more lines for each larger r. Give its parameters ranges without r, "
            "as in `for a in 1..20 if a <= r`, or give r or a range of r."
        )
        raise pointing(self.text, column, problem, GrowingSeriesError)

    def _weight(self, index: Value, column: int) -> Form:
        span, shift = self._over_weights, index - _J
        if span and not isinstance(shift, Varying):
            self._name(span.first + shift, span.last + shift, column)
        else:
            self._name(index, index, column)
        return {WeightSum(index, index): QQ(1)}

    def _name(self, first: Value, last: Value, column: int) -> None:
        """Note that the text names these weights, and refuse what is no weight at any r."""
        for x in (first, last):
            if isinstance(x, Varying) and not _is_place(x):
                self._out_of_reach(column)
            if not _is_place(x):
                self.fail("the index of a weight is a whole number.", column)
        length = last - first + 1
        is_empty = not isinstance(length, Varying) and length <= 0
        too_low = not isinstance(first, Varying) and first < 1
        too_high = isinstance(last, Varying) and as_number(last - _R) > 0
        if (too_low or too_high) and not is_empty:
            self.undefined("there is no such weight: they are w[1] to w[r].", column)
        self.weight_sums.append(WeightSum(first, last))

    def _out_of_reach(self, column: int) -> NoReturn:
        problem = "this sum over the weights needs a fixed r."
        raise pointing(self.text, column, problem, VaryingWeightError)

    def _sum_over(self, name: str, span: IndexSpan, words: int) -> Form:
        term, length = self.words[self.position : self.position + words], span.last - span.first
        has_weights_only = "w" in term and not any(OCCUPATION.fullmatch(x) for x in term)
        is_long = isinstance(length, Varying) or length > _MOST_WRITTEN
        if self._over_weights:
            self._out_of_reach(span.column)
        if self.summed or "sum" in term or not (has_weights_only and is_long):
            return super()._sum_over(name, span, words)
        self._over_weights, before, named = span, len(self.divisors), len(self.weight_sums)
        try:
            for _ in self._runs(name, _J, words):
                form = self._closed(",")
        except UndefinedError:
            if self.skips_undefined:  # it does have a meaning at the r where the sum is empty
                self._out_of_reach(span.column)
            raise
        self._over_weights = None
        if any(holds_variable(x, "j") for x in self.divisors[before:]):
            self._out_of_reach(span.column)
        # Multiples of w[j] need no cases. All else is read both ways, since an empty sum is 0,
        # divides by nothing, and names no weight.
        is_plain = (
            all(map(_runs_with_j, form))
            and not self.divisors[before:]
            and all(s.first != s.last for s in self.weight_sums[named:])
        )
        if not is_plain and self._is_empty(span):
            del self.divisors[before:], self.weight_sums[named:]
            return {}
        return self._summed(form, span)

    def _summed(self, term: Form, span: IndexSpan) -> Form:
        """Return the sum of a term in j. Only for multiples of w[j] may the span be empty."""
        total: Form = {}
        for name, c in term.items():
            if isinstance(name, WeightSum) and _runs_with_j(name):
                shift = name.first - _J
                summed = WeightSum(span.first + shift, span.last + shift)
                self._add(total, {summed: substituted(c, {"j": _J - shift})})
            else:
                running = running_total(c, "j")
                upper, lower = (substituted(running, {"j": j}) for j in (span.last, span.first - 1))
                self._add(total, {name: upper - lower})
        return total
