"""The words of a text, and its arithmetic. ``parser.py`` has the grammar, and the names."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import reduce
from math import comb
from operator import mul
from typing import NoReturn

from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.rationals import QQ, Rational, rational
from sage_spinpoly.families.rational_functions import Value, Varying, as_number, degree, ratio

#: The longest inequality, in characters.
MAX_LENGTH = 20_000
#: The deepest nesting of brackets in an inequality. This one cannot be lifted.
MAX_DEPTH = 50
#: The highest degree in N, S and d of a coefficient. This one cannot be lifted.
MAX_DEGREE = 12
#: The most digits of a number in an inequality. This one cannot be lifted.
MAX_DIGITS = 1000


@dataclass(frozen=True)
class WeightSum:
    """
    The weights w[first] to w[last], while r is not fixed. There are none if ``last < first``.

    Each end is a number, or r plus a number. The coefficient may hold j, the index of the weight.
    """

    first: Value
    last: Value


#: What has a coefficient: "" is the constant, "w1" a weight, and ``(p,)`` is ``sum(1..p)``.
Name = str | tuple[Value] | WeightSum
#: A linear expression, by its coefficients.
Form = dict[Name, Value]

#: The functions of numbers, each with how many it takes.
FUNCTIONS = {"min": 2, "max": 2, "floor": 1, "binomial": 2}

_NUMBER = re.compile(r"(?:\d+(?:\.(?!\.)\d*)?|\.\d+)(?:[eE][+-]?\d+)?", re.ASCII)
_TOKEN = re.compile(rf"\.\.|{_NUMBER.pattern}|[A-Za-z_]\w*|<=|>=|==|\*\*|\S", re.ASCII)
_LOOKALIKES = {0x2264: "<=", 0x2265: ">=", 0x2212: "-", 0x2013: "-", 0x3BB: "l", 0xB7: "*"}


class UndefinedError(InputError):
    """The text has no meaning here: it names a missing orbital or weight, or divides by zero."""


def pointing(
    text: str, column: int, problem: str, kind: type[InputError] = InputError
) -> InputError:
    """Return an error that shows the text, with a mark under the place."""
    start = max(0, column - 50)
    dots = "..." if start else ""
    shown, mark = dots + text[start : column + 40], " " * (len(dots) + column - start)
    return kind(f"At column {column + 1}: {problem}\n  {shown}\n  {mark}^")


def scaled(form: Form, factor: Value) -> Form:
    """Return a multiple of ``form``."""
    return {name: c * factor for name, c in form.items()} if factor else {}


def constant(value: Value) -> Form:
    """Return the form of a number."""
    return {"": value} if value else {}


class Arithmetic:
    """A text, a position among its words, and the sums and products there."""

    def __init__(self, text: str) -> None:
        check_limit(len(text), MAX_LENGTH, "The inequality has {} characters", "Use sum(i..j)")
        self.text = re.sub(r"\s", " ", text.translate(_LOOKALIKES)).strip()
        found = list(_TOKEN.finditer(self.text))
        self.words = [*(match.group() for match in found), ""]
        self.columns = [*(match.start() for match in found), len(self.text)]
        self.position = self.depth = 0
        #: What the text has divided by, if that varies. The quotient may no longer show it.
        self.divisors: list[Value] = []

    @property
    def next(self) -> str:
        """The word at the position."""
        return self.words[self.position]

    @property
    def column(self) -> int:
        """Where that word starts."""
        return self.columns[self.position]

    def fail(self, problem: str, column: int | None = None) -> NoReturn:
        """Refuse the text, at ``column`` or at the position."""
        raise pointing(self.text, self.column if column is None else column, problem)

    def undefined(self, problem: str, column: int) -> NoReturn:
        """Refuse a text that is well written, but has no meaning for these numbers."""
        raise pointing(self.text, column, problem, UndefinedError)

    def take(self, *expected: str) -> str:
        """Return the next word, which must be one of ``expected`` if any are given."""
        token = self.next
        if expected and token not in expected:
            wanted = " or ".join(repr(e) if e else "the end" for e in expected)
            hint = " Write * for a product." if token[:1].isalnum() or token == "(" else ""
            self.fail(f"expected {wanted}, but found {repr(token) if token else 'the end'}.{hint}")
        if token:
            self.position += 1
        return token

    def find(self, *wanted: str) -> int:
        """Return the position of the next of these words outside brackets, or that of the end."""
        depth = 0
        for position in range(self.position, len(self.words)):
            word = self.words[position]
            if not depth and word in wanted:
                break
            if word in ("(", "["):
                depth += 1
            elif word in (")", "]"):
                depth -= 1
        return position

    def _add(self, total: Form, form: Form) -> Form:
        for name, c in form.items():
            total[name] = self._bounded(total[name] + c) if name in total else c
            if not total[name]:
                del total[name]
        return total

    def _bounded(self, value: Value) -> Value:
        if isinstance(value, Varying) and degree(value) > MAX_DEGREE:
            self.fail(f"the degree in N, S and d is more than {MAX_DEGREE}.")
        return value

    def _inverse(self, value: Value) -> Value:
        if isinstance(value, Varying):
            self.divisors.append(value)
        return ratio(1, value)

    def _number(self, form: Form, column: int, what: str) -> Value:
        """Return a form that must be a number, which may vary over the family."""
        if set(form) - {""}:
            self.fail(f"{what} cannot hold occupations or weights.", column)
        return form.get("", QQ(0))

    def _known(self, form: Form, column: int, what: str) -> Rational:
        """Return a form that must be the same number in all sectors."""
        value = self._number(form, column, what)
        if isinstance(value, Varying):
            self.fail(f"{what} cannot vary over the family. Give N and d.", column)
        return as_number(value)

    def expression(self) -> Form:
        """Read a sum of products."""
        total = dict(self._product())
        while self.next in ("+", "-"):
            self._add(total, self._product())
        return total

    def _product(self) -> Form:
        form = self._factor()
        while self.next in ("*", "/"):
            column, operator, other = self.column, self.take(), self._factor()
            if operator == "*" and set(form) <= {""}:
                form, other = other, form
            if set(other) - {""}:
                self.fail("this is not linear in the occupations and the weights.", column)
            if operator == "/" and not other:
                self.undefined("division by zero.", column)
            form = scaled(form, other.get("", 0) if operator == "*" else self._inverse(other[""]))
            form = {name: self._bounded(c) for name, c in form.items()}
        return form

    def _factor(self) -> Form:
        negative = False
        while self.next in ("+", "-"):
            if self.take() == "-":
                negative = not negative
        if self.depth >= MAX_DEPTH:
            self.fail(f"the brackets are nested more than {MAX_DEPTH} deep.")
        self.depth += 1
        form = self._atom()
        if self.next in ("^", "**"):
            column, _ = self.column, self.take()
            base = self._number(form, column, "a power")
            power = self._known(self._factor(), column, "an exponent")
            size = (
                300 * degree(base)
                if isinstance(base, Varying)
                else as_number(base).height().nbits()
            )
            if not base and power < 0:
                self.undefined("division by zero.", column)
            if power.denominator() != 1 or abs(power) * size > 4 * MAX_DIGITS:
                self.fail("this power is too large, or no rational number.", column)
            base = base if power >= 0 else self._inverse(base)
            form = constant(reduce(mul, [base] * abs(int(power)), QQ(1)))
        self.depth -= 1
        return {name: -c for name, c in form.items()} if negative else form

    def _atom(self) -> Form:
        column, token = self.column, self.take()
        if _NUMBER.fullmatch(token):
            return constant(self._literal(token, column))
        if token in FUNCTIONS:
            return constant(self._function(token, column))
        if token != "(":
            return self._named(token, column)
        return self._closed(")")

    def _closed(self, by: str) -> Form:
        form = self.expression()
        self.take(by)
        return form

    def _named(self, token: str, column: int) -> Form:
        raise NotImplementedError

    def _function(self, name: str, column: int) -> Rational:
        self.take("(")
        ends = [","] * (FUNCTIONS[name] - 1) + [")"]
        values = [self._known(self._closed(end), column, f"{name}()") for end in ends]
        if name == "floor":
            return QQ(values[0].floor())
        if name in ("min", "max"):
            return min(values) if name == "min" else max(values)
        rule = f"binomial() takes whole numbers from 0 to {MAX_DIGITS}."
        if any(x.denominator() != 1 or x < 0 for x in values):
            self.undefined(rule, column)
        if max(values) > MAX_DIGITS:
            self.fail(rule, column)
        return QQ(comb(*map(int, values)))

    def _literal(self, token: str, column: int) -> Rational:
        if len(token) <= MAX_DIGITS:
            try:
                return QQ(int(token)) if token.isdigit() else rational(token, "The number")
            except InputError:
                pass
        self.fail(f"the number has more than {MAX_DIGITS} digits.", column)
