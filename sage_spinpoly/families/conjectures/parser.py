"""
The language of inequalities. Text is parsed into linear forms, and never evaluated as code.

    statement  = relation {"for" name "in" range | ("if" | "and") relation}
    relation   = expression ("<=" | ">=" | "=" | "==") expression
    range      = expression ".." expression
    expression = product {("+" | "-") product}
    product    = factor {("*" | "/") factor}
    factor     = {"+" | "-"} atom [("^" | "**") factor]
    atom       = number | name | "(" expression ")" | ("l" | "w") "[" expression "]"
                 | "sum(" range ")" | "sum(" expression "," name "," expression "," expression ")"
                 | ("min" | "max" | "floor" | "binomial") "(" expression ["," expression] ")"

What runs over a known number of values is read once for each. A sum that is empty in only some
sectors of a family is read both ways, and an equation is two inequalities. Sage prints a symbolic
expression with ``l3`` and ``l(K + 1)``, so those are read too.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from typing import TypeVar

from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.rationals import QQ
from sage_spinpoly.families.conjectures.arithmetic import (
    FUNCTIONS,
    MAX_DEPTH,
    Arithmetic,
    Form,
    UndefinedError,
    WeightSum,
    constant,
    scaled,
)
from sage_spinpoly.families.conjectures.cases import Case, Signs, outcomes
from sage_spinpoly.families.conjectures.statement import (
    NO_INDEX,
    IndexSpan,
    Statement,
    StatementPart,
)
from sage_spinpoly.families.rational_functions import (
    Value,
    Varying,
    as_int,
    as_number,
    holds_variable,
    variable,
)

#: The most words in an inequality once its sums and series are written out.
MAX_WORDS = 1_000_000
OCCUPATION = re.compile(r"(?:l|lambda)_?(\d{1,9})?")
_WEIGHT = re.compile(r"w_?(\d{1,9})?")
_CLAUSES = ("for", "if", "and")
_RELATIONS = {"<=": [1], ">=": [-1], "=": [1, -1], "==": [1, -1]}
T = TypeVar("T")

_HALF = QQ((1, 2))
_GROWING = (
    "where the length of a sum grows with the sector, its term is the same multiple of l[j + c] "
    "for each j. Give N and d to decide this for one sector."
)


def _given(conditions: tuple[Value, ...], series: IndexSpan | None) -> list[Value]:
    """Return the polynomials that the clauses make 0 or more."""
    return [*conditions, series.last - variable("i")] if series else list(conditions)


class Parser(Arithmetic):
    """
    Reads one text. ``names`` says what N, d, ... stand for, and ``weights`` what each w does.

    ``sectors`` is the range of the family, if there is one.
    """

    def __init__(
        self, text: str, names: Mapping[str, Value], weights: list[Form], sectors: Case
    ) -> None:
        super().__init__(text)
        self.sectors, self.signs, self.members = sectors, Signs(sectors, ()), 0
        self.names, self.weights = {**names, "r": QQ(len(weights))}, weights
        self.written, self.repeats = 0, 1
        self.spans: list[IndexSpan] = []
        self.summed: IndexSpan | None = None
        #: The weights that the text names, if r is not fixed.
        self.weight_sums: list[WeightSum] = []
        #: Whether a member of a series that has no meaning is left out. Otherwise it is an error.
        self.skips_undefined = False

    def statement(self) -> Statement:
        """Read the whole text as an inequality."""
        self.position = self.find(*_CLAUSES)
        if sum(word in _CLAUSES for word in self.words) > MAX_DEPTH:
            self.fail(f"there are more than {MAX_DEPTH} clauses.")
        return Statement(self.text, list(self._parts((), None)))

    def _parts(
        self, conditions: tuple[Value, ...], series: IndexSpan | None
    ) -> Iterator[StatementPart]:
        """Read the clauses from the position on, and then the relation before them."""
        column, word = self.column, self.take("", *_CLAUSES)
        if not word:
            yield from self._member(conditions, series)
        elif word == "for":
            name, _, start = self._new_name(), self.take("in"), self.position

            def ends() -> IndexSpan:
                self.position = start
                return self._series_range(column)

            (span, _, _), *others = self._readings(ends, conditions, series)
            if others:
                self.fail("this range holds a sum that is empty in only some sectors.", column)
            if varies := isinstance(span.last - span.first, Varying):
                if series:
                    self.fail("only one range may grow with the sector.", column)
                series = span
            for _ in self._runs(name, variable("i") if varies else span, len(self.words)):
                self.repeats = 1  # conditions may leave little of what is inside
                yield from self._parts(conditions, series)
        else:
            start = self.position

            def read() -> list[Value]:
                self.position = start
                return [-self._number(form, column, "a condition") for form in self._relation()]

            for slacks, assumed, end in list(self._readings(read, conditions, series)):
                varying = [x for x in slacks if isinstance(x, Varying)]
                if any(x.poles for x in varying):
                    self.fail("a condition cannot divide by a size. Multiply it out.", column)
                if all(isinstance(x, Varying) or x >= 0 for x in slacks):
                    self.position = end
                    yield from self._parts((*conditions, *assumed, *varying), series)

    def _member(
        self, conditions: tuple[Value, ...], series: IndexSpan | None
    ) -> list[StatementPart]:
        """Read the relation, now that each index of a series has a value."""
        names, repeats = dict(self.names), self.repeats
        parts: list[StatementPart] = []
        try:
            parts.extend(self._pieces(self._relation, conditions, series))
        except UndefinedError:
            # Other readings of its sums may have a meaning, so only a single one can be left out.
            is_single = not parts and self.signs.assumed == _given(conditions, series)
            if not (self.skips_undefined and is_single):
                raise
            self.names, self.repeats, self.depth, self.summed = names, repeats, 0, None
        return parts

    def _readings(
        self,
        read: Callable[[], T],
        conditions: tuple[Value, ...],
        series: IndexSpan | None,
    ) -> Iterator[tuple[T, tuple[Value, ...], int]]:
        """
        Call ``read`` once for each way in which the sums of the text can be empty or not.

        Yield what it returned, the conditions for that reading, and the position where it ended.
        """
        given = _given(conditions, series)

        def work(signs: Signs) -> tuple[T, tuple[Value, ...], int]:
            self.signs = signs
            found = read()
            if assumed := signs.assumed[len(given) :]:
                self._count(len(self.words))
            return found, tuple(x - _HALF for x in assumed), self.position

        return outcomes(self.sectors.with_series(series.first if series else None), given, work)

    def _pieces(
        self,
        read: Callable[[], list[Form]],
        conditions: tuple[Value, ...],
        series: IndexSpan | None,
    ) -> Iterator[StatementPart]:
        """Read the text from its start, and yield its inequalities."""

        def whole() -> list[Form]:
            self.position, self.spans, self.divisors, self.weight_sums = 0, [], [], []
            return read()

        self.members += 1
        for forms, piece, _ in self._readings(whole, conditions, series):
            self.take("", *_CLAUSES)
            rest = self.spans, conditions, series, piece, tuple(self.divisors), self.members
            yield from (
                StatementPart(self.text, form, *rest, tuple(self.weight_sums)) for form in forms
            )

    def left_side(self) -> list[StatementPart]:
        """Read the whole text as an expression, and return that it is at most 0."""

        def read() -> list[Form]:
            form = self.expression()
            if self.next in _RELATIONS:
                self.fail("give only the left side. To decide an inequality, use verify.")
            self.take("")
            return [form]

        return list(self._pieces(read, (), None))

    def _count(self, words: int, foreseen: int = 0) -> None:
        self.written += words
        what = "Written out, the sums and series of the inequality have {} words"
        check_limit(max(self.written, foreseen), MAX_WORDS, what, "Use sum(i..j)")

    def _is_empty(self, span: IndexSpan) -> bool:
        """Return whether the end lies before the start, in the sectors that are being read."""
        length = span.last - span.first + 1
        if not isinstance(length, Varying):
            return bool(length <= 0 and as_number(length).denominator() == 1)
        if self.summed:
            self.fail(_GROWING, span.column)
        if not self.signs.case.is_whole(length):
            self.fail(NO_INDEX, span.column)
        return self.signs(length - _HALF) < 0

    def _runs(self, name: str, over: IndexSpan | Varying, words: int) -> Iterator[None]:
        """Give ``name`` each of its values in turn, and go back to the present position."""
        start, outer, count = self.position, self.repeats, 1
        if isinstance(over, IndexSpan):
            ends = (over.first, over.last - over.first)
            if any(not isinstance(x, Varying) and as_number(x).denominator() != 1 for x in ends):
                self.fail("a range runs between whole numbers. Use floor().", over.column)
            count = max(as_int(over.last - over.first) + 1, 0)
        self.repeats = outer * count
        self._count(count * words, self.repeats * words)
        for k in range(count):
            self.position = start
            self.names[name] = over.first + k if isinstance(over, IndexSpan) else over
            yield
        self.names.pop(name, None)
        self.repeats = outer

    def _new_name(self) -> str:
        name = self.next
        taken = name in (*self.names, *FUNCTIONS, *_CLAUSES, "sum", "in") or _WEIGHT.fullmatch(name)
        if taken or OCCUPATION.fullmatch(name) or not name.isidentifier():
            self.fail("expected an unused name for the running index, such as j.")
        return self.take()

    def _relation(self) -> list[Form]:
        """Read a relation, and return the forms that it says are at most 0."""
        form = self.expression()
        signs = _RELATIONS[self.take() if self.next == "==" else self.take("<=", ">=", "=")]
        form = self._add(form, scaled(self.expression(), -1))
        return [scaled(form, sign) for sign in signs]

    def _named(self, token: str, column: int) -> Form:
        if token in self.names:
            return constant(self.names[token])
        if token == "sum":
            self.take("(")
            running = self.words[self.find(",", "..", ")")] == ","
            form = self._running_sum(column) if running else self._block(self._range(column))
            self.take(")")
            return form
        if match := OCCUPATION.fullmatch(token):
            index = self._subscript(match[1])
            return self._occupations(IndexSpan(index, index, column))
        if match := _WEIGHT.fullmatch(token):
            return self._weight(self._subscript(match[1]), column)
        found, known = repr(token) if token else "the end", " ".join(self.names)
        self.fail(
            f"expected a number, l[i], w[j], sum(i..j) or one of {known}, but found {found}.",
            column,
        )

    def _weight(self, index: Value, column: int) -> Form:
        j = self._known(constant(index), column, "the j of w[j]")
        r = len(self.weights)
        if j.denominator() != 1 or not 1 <= j <= r:
            self.undefined(f"there is no weight w{j}: they are w1 to w{r}, as r = {r}.", column)
        return self.weights[int(j) - 1]

    def _series_range(self, column: int) -> IndexSpan:
        return self._range(column)

    def _subscript(self, digits: str | None) -> Value:
        if digits:
            return QQ(int(digits))
        closing = "]" if self.take("[", "(") == "[" else ")"
        index = self._index()
        self.take(closing)
        return index

    def _index(self) -> Value:
        column = self.column
        return self._number(self.expression(), column, "an index")

    def _range(self, column: int, between: str = "..") -> IndexSpan:
        first, _, last = self._index(), self.take(between), self._index()
        return IndexSpan(first, last, column)

    def _block(self, span: IndexSpan) -> Form:
        """Return ``sum(first..last)``. Even if it is empty, its end must not be negative."""
        length = span.last - span.first + 1
        usual = self.summed or span.first == 1 or self.signs.shown(length) in (0, 1)
        if usual or not self._is_empty(span):
            return self._occupations(span)
        self.spans.append(IndexSpan(QQ(1), span.last, span.column))
        return {}

    def _running_sum(self, column: int) -> Form:
        """Read ``term, j, first, last``."""
        start, self.position = self.position, self.find(",") + 1
        words = self.position - start
        name, _, span = self._new_name(), self.take(","), self._range(column, ",")
        end, self.position = self.position, start
        total = self._sum_over(name, span, words)
        self.position = end
        return total

    def _sum_over(self, name: str, span: IndexSpan, words: int) -> Form:
        """Sum the term at the position, which has this many ``words`` with its comma."""
        is_plain = words == 5 and OCCUPATION.fullmatch(self.next) and self._ahead(2) == name
        if is_plain or isinstance(span.last - span.first, Varying):
            return {} if self._is_empty(span) else self._telescoped(name, span, words)
        total: Form = {}
        for _ in self._runs(name, span, words):
            self._add(total, self._closed(","))
        return total

    def _ahead(self, words: int) -> str:
        return self.words[self.position + words]

    def _telescoped(self, name: str, span: IndexSpan, words: int) -> Form:
        """Read a term that is the same multiple of ``l[j + c]`` for each j, and sum it at once."""
        outer, self.summed, before = self.summed, span, len(self.divisors)
        for _ in self._runs(name, variable("j"), words):
            form = self._closed(",")
        self.summed, count = None, span.last - span.first + 1
        if outer or any(holds_variable(c, "j") for c in (*form.values(), *self.divisors[before:])):
            self.fail(_GROWING, span.column)
        return self._add({}, {k: c if isinstance(k, tuple) else c * count for k, c in form.items()})

    def _occupations(self, span: IndexSpan) -> Form:
        if self.summed:
            shift = span.first - variable("j")
            if span.first != span.last or holds_variable(shift, "j"):
                self.fail(_GROWING, span.column)
            span = IndexSpan(self.summed.first + shift, self.summed.last + shift, span.column)
        self.spans.append(span)
        return self._add({(span.last,): QQ(1)}, {(span.first - 1,): QQ(-1)})
