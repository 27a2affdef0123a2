"""
Numbers that vary over a family: exact rational functions of N, S, d or other named sizes.

Sage cancels fractions in several variables through Singular, which a small installation lacks.
Here a denominator stays a list of factors, so trial division does. A constant is always a plain
rational.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from functools import reduce
from itertools import pairwise, product
from math import prod
from operator import and_
from typing import TypeAlias

from sage_spinpoly.core.rationals import QQ, Exact, Rational

#: An exact number, or a :class:`Varying`.
Value: TypeAlias = "Exact | Varying"
#: The names of the variables in a product, sorted and with repetition.
Monomial = tuple[str, ...]
Terms = dict[Monomial, Rational]

_ZERO: Rational = QQ(0)


class Varying:
    """The polynomial ``terms``, divided by the polynomials ``poles``."""

    __slots__ = ("poles", "terms")

    def __init__(self, terms: Terms, poles: tuple[Varying, ...] = ()) -> None:
        self.terms, self.poles = terms, poles

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Varying) and (self.terms, self.poles) == (other.terms, other.poles)

    def __hash__(self) -> int:
        return hash((frozenset(self.terms.items()), self.poles))

    def __add__(self, other: Value) -> Value:
        ours, theirs, poles = self.terms, terms_of(other), self.poles
        if poles != poles_of(other):
            a, b = Counter(poles), Counter(poles_of(other))
            ours, theirs = _times(ours, (b - a).elements()), _times(theirs, (a - b).elements())
            poles = tuple((a | b).elements())
        return _reduced({**ours, **{m: ours.get(m, 0) + c for m, c in theirs.items()}}, poles)

    def __mul__(self, other: Value) -> Value:
        return _reduced(_times(self.terms, [other]), self.poles + poles_of(other))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Varying:
        return Varying({m: -c for m, c in self.terms.items()}, self.poles)

    def __sub__(self, other: Value) -> Value:
        return self + -other

    def __rsub__(self, other: Value) -> Value:
        return -self + other

    def __truediv__(self, other: Value) -> Value:
        return self * (QQ(1) / other)

    def __rtruediv__(self, other: Value) -> Value:
        lead = self.terms[leading(self.terms)]
        pole = _reduced({m: c / lead for m, c in self.terms.items()}, ())
        top = _times({(): 1 / lead}, self.poles)
        return _reduced(top, (pole,) if isinstance(pole, Varying) else ()) * other


def variable(name: str) -> Varying:
    """Return the size of this name."""
    return Varying({(name,): QQ(1)})


def as_number(x: Value) -> Rational:
    """Return a value that is known not to vary, such as a size in one sector."""
    if isinstance(x, Varying):
        raise TypeError("A value that varies over the family was taken for a number.")
    return QQ(x) if isinstance(x, int) else x


def as_int(x: Value) -> int:
    """Return a value that is known to be a whole number, such as an index in one sector."""
    return x if isinstance(x, int) else int(as_number(x))


def ratio(a: Value, b: Value) -> Value:
    """Return a/b exactly, also for two integers of Python."""
    return (QQ(a) if isinstance(a, int) else a) / b


def total_of(values: Iterable[Value]) -> Value:
    """Return the sum of the values."""
    total: Value = QQ(0)
    for x in values:
        total = total + x
    return total


def terms_of(x: Value) -> Terms:
    """Return the terms of the numerator."""
    if isinstance(x, Varying):
        return x.terms
    return {(): QQ(x)} if x else {}


def poles_of(x: Value) -> tuple[Varying, ...]:
    """Return the factors of the denominator."""
    return x.poles if isinstance(x, Varying) else ()


def factors(x: Value) -> list[Value]:
    """Return the numerator and the factors of the denominator. Their product has the sign of x."""
    return [_reduced(x.terms, ()), *x.poles] if isinstance(x, Varying) and x.poles else [x]


def leading(terms: Terms) -> Monomial:
    """Return the largest monomial in an order that goes by degree first."""
    return max(terms, key=lambda m: (len(m), m))


def degree(x: Value) -> int:
    """Return the degrees of numerator and denominator, added."""
    return sum(max(map(len, terms_of(p)), default=0) for p in factors(x))


def holds_variable(x: Value, name: str) -> bool:
    """Return whether ``x`` depends on the variable of this name."""
    return any(name in m for p in factors(x) for m in terms_of(p))


def substituted(x: Value, values: Mapping[str, Value]) -> Value:
    """Return ``x`` with values for those of its variables that have one."""
    if not isinstance(x, Varying):
        return x
    total = sum(
        prod([values[v] if v in values else variable(v) for v in m], start=c)
        for m, c in x.terms.items()
    )
    for pole in x.poles:
        total = ratio(total, substituted(pole, values))
    return total


def by_powers(x: Value, name: str) -> list[Value]:
    """Return the coefficients of 1, name, name^2, ... The denominator must not hold ``name``."""
    if not isinstance(x, Varying):
        return [x]
    found: list[Terms] = [{} for _ in range(1 + max(m.count(name) for m in x.terms))]
    for m, c in x.terms.items():
        found[m.count(name)][tuple(v for v in m if v != name)] = c
    return [_reduced(terms, x.poles) for terms in found]


def running_total(x: Value, name: str) -> Value:
    """Return x(1) + x(2) + ... + x(name), for a polynomial in ``name``, by Newton's differences."""
    differences = [substituted(x, {name: QQ(j + 1)}) for j in range(len(by_powers(x, name)))]
    total, binomial = QQ(0), QQ(1)
    for k in range(len(differences)):
        binomial = binomial * (variable(name) - k) / (k + 1)
        total += differences[0] * binomial
        differences = [b - a for a, b in pairwise(differences)]
    return total


def common_monomial(polynomial: Value) -> tuple[Value, Value]:
    """Return the product of variables that divides each term, and the quotient."""
    common = reduce(and_, map(Counter, terms_of(polynomial)))
    monomial = _reduced({tuple(sorted(common.elements())): QQ(1)}, ())
    return monomial, ratio(polynomial, monomial)


def without_square(polynomial: Value) -> Value:
    """
    Return ``polynomial`` less the positive multiple of a square that matches its leading terms.

    The result is nowhere larger. If the leading term is no such square, nothing is taken away.
    """
    terms = terms_of(polynomial)
    top = leading(terms) if terms else ()
    half = top[::2]
    if not top or half != top[1::2] or terms[top] < 0:
        return polynomial
    root: Value = Varying({half: QQ(1)})
    while rest := terms_of(polynomial - terms[top] * root * root):
        step = _quotient({leading(rest): rest[leading(rest)]}, Varying({half: QQ(1)}))
        if step is None:
            break
        root += ratio(_reduced(step, ()), 2 * terms[top])
    return _reduced(rest, ())


def _times(terms: Terms, numerators: Iterable[Value]) -> Terms:
    for factor in numerators:
        pairs, terms = product(terms.items(), terms_of(factor).items()), {}
        for (m, a), (n, b) in pairs:
            both = tuple(sorted(m + n))
            terms[both] = terms.get(both, 0) + a * b
    return terms


def _quotient(terms: Terms, pole: Varying) -> Terms | None:
    """Divide by a polynomial whose leading coefficient is 1, if that leaves no remainder."""
    lead, quotient = Counter(leading(pole.terms)), {}
    while terms:
        top = leading(terms)
        if lead - Counter(top):
            return None
        step = {tuple(sorted((Counter(top) - lead).elements())): terms[top]}
        quotient.update(step)
        part = _times(step, [pole])
        terms = {m: c for m in terms | part if (c := terms.get(m, _ZERO) - part.get(m, _ZERO))}
    return quotient


def _reduced(terms: Terms, poles: tuple[Varying, ...]) -> Value:
    terms, kept = {m: c for m, c in terms.items() if c}, []
    for pole in poles:
        if (quotient := _quotient(terms, pole)) is None:
            kept.append(pole)
        else:
            terms = quotient
    if kept or any(terms):
        return Varying(terms, tuple(sorted(kept, key=lambda pole: sorted(pole.terms.items()))))
    return terms.get((), QQ(0))
