"""
Infinite sets of sectors, and the signs that a number can be shown to have on all of one.

A *case* gives the variables as affine functions of parameters that run through 0, 1, 2, ... A
polynomial has a sign on it if all its coefficients in the parameters do. Signs are weak: 1 means
"never negative", and 0 "always zero".
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from math import prod
from typing import TypeVar

from sage_spinpoly.core.rationals import QQ
from sage_spinpoly.families.ranges import FamilyRange
from sage_spinpoly.families.rational_functions import (
    Value,
    Varying,
    common_monomial,
    degree,
    factors,
    leading,
    poles_of,
    substituted,
    terms_of,
    variable,
    without_square,
)

T = TypeVar("T")


def coefficient_sign(polynomial: Value) -> int | None:
    """Return the sign that all coefficients of a polynomial share, if they do."""
    signs = {int(c.sign()) for c in terms_of(polynomial).values()}
    return None if len(signs) > 1 else sum(signs)


def _product(signs: list[int | None]) -> int | None:
    """Return the sign of a product. ``None`` stands for a sign that does not show."""
    if 0 in signs:
        return 0
    known = [sign for sign in signs if sign is not None]
    return prod(known) if len(known) == len(signs) else None


class Case:
    """The sectors, and values of a running index, that ``values`` take."""

    def __init__(self, values: Mapping[str, Value], depth: int = 0) -> None:
        self.values, self.depth = values, depth
        self.parameters = sorted({t for x in values.values() for m in terms_of(x) for t in m})

    def at(self, x: Value) -> Value:
        """Return ``x`` in terms of the parameters."""
        return substituted(x, self.values)

    def where(self, changes: Mapping[str, Value]) -> Case:
        """Return the case that has these values in place of parameters."""
        return Case({v: substituted(x, changes) for v, x in self.values.items()}, self.depth + 1)

    def along(self, direction: Sequence[int], length: Value) -> Case:
        """Return the point at this multiple of a direction, or for a variable the whole ray."""
        return self.where({t: k * length for t, k in zip(self.parameters, direction, strict=True)})

    def with_series(self, first: Value | None) -> Case:
        """Return this case with a running index ``i`` from ``first`` on, if that is given."""
        if first is None:
            return self
        return Case({**self.values, "i": self.at(first) + variable("u")})

    def is_whole(self, x: Value) -> bool:
        """Return whether ``x`` shows that it is a whole number."""
        return not poles_of(x) and all(c.denominator() == 1 for c in terms_of(self.at(x)).values())

    def is_nonzero(self, polynomial: Value) -> bool:
        """Return whether ``polynomial`` shows that it is nowhere 0."""
        return False in (self.holds(polynomial), self.holds(-polynomial))

    def corner(self) -> Case:
        """Return the smallest point."""
        return self.where(dict.fromkeys(self.parameters, QQ(0)))

    def sign(self, x: Value) -> int | None:
        """Return the sign of ``x``, if it shows."""
        return _product([coefficient_sign(self.at(p)) for p in factors(x)])

    def holds(self, condition: Value) -> bool | None:
        """
        Return whether a polynomial is 0 or more everywhere (true) or nowhere (false).

        The answer is ``None`` if its coefficients show neither.
        """
        p = self.at(condition)
        sign = coefficient_sign(p)
        if sign in (0, 1):
            return True
        # Without a constant term, it is 0 in the smallest sector.
        return False if sign == -1 and () in terms_of(p) else None

    def trend(self, x: Value) -> int:
        """Return the sign of ``x`` when all parameters are equal and large."""
        ray = self.along([1] * len(self.parameters), variable("t"))
        found = [terms_of(ray.at(p)) for p in factors(x)]
        return prod(int(terms[leading(terms)].sign()) if terms else 0 for terms in found)

    def split(self, polynomial: Value) -> list[Case]:
        """
        Return two cases that make up this one, and that come nearer to a sign of ``polynomial``.

        If its highest terms disagree, they are s >= t and s < t for two parameters, which is a step
        of Euclid's algorithm. Otherwise they are t = 0 and t >= 1.
        """
        terms = terms_of(self.at(polynomial))
        top = leading(terms) if terms else ()
        ranked = sorted(terms, key=lambda m: -abs(terms[m]))
        ours = [m for m in ranked if terms[m] * terms[top] > 0]
        theirs = [m for m in ranked if terms[m] * terms[top] < 0]
        pairs = [
            (s, t)
            for m in ours
            for n in theirs
            for s in m
            for t in n
            if len(m) == len(n) == len(top) and m.count(s) > n.count(s) and n.count(t) > m.count(t)
        ]
        if pairs and (len(top) == 1 or self.depth % 2):
            s, t = pairs[0 if len(top) == 1 else self.depth // 2 % len(pairs)]
            both = variable(s) + variable(t)
            return [self.where({s: both}), self.where({t: both + 1})]
        names = sorted({t for m in theirs for t in m} or {t for m in ours for t in m})
        t = (names or self.parameters)[self.depth // 2 % len(names or self.parameters)]
        return [self.where({t: QQ(0)}), self.where({t: variable(t) + 1})]


def sectors_from(family: FamilyRange, least: Sequence[int] | None = None) -> Case:
    """Return the case of all sectors whose sizes are these or more: by default, the whole range."""
    least = least or [size.least for size in family.sizes]
    return Case(family.variables([n + variable(f"t{k}") for k, n in enumerate(least)]))


class Signs:
    """Signs on the part of a case where no polynomial of ``assumed`` is negative."""

    def __init__(self, case: Case, assumed: Sequence[Value]) -> None:
        self.case, self.assumed = case, list(assumed)
        self._known = [self._scaled(p) for p in assumed]

    def _scaled(self, polynomial: Value) -> Value:
        p = self.case.at(polynomial)
        return p / abs(p.terms[leading(p.terms)]) if isinstance(p, Varying) else p

    def _shown(self, polynomial: Value) -> int | None:
        p = self._scaled(polynomial)
        if (sign := coefficient_sign(p)) is not None:
            return sign
        return next(
            (s for q in self._known for s in (1, -1) if coefficient_sign(s * p - q) in (0, 1)), None
        )

    def shown(self, x: Value) -> int | None:
        """Return the sign of ``x``, if it shows."""
        return _product([self._shown(p) for p in factors(x)])

    def is_not_negative(self, x: Value) -> bool:
        """Return whether ``x`` shows that it is 0 or more, perhaps with the help of a square."""
        if self.shown(x) in (0, 1):
            return True
        numerator, *poles = factors(x)
        sign = _product([self._shown(pole) for pole in poles])
        if sign is None or degree(numerator) < 2:
            return False
        common, rest = common_monomial(sign * numerator)
        if self._shown(without_square(sign * numerator)) in (0, 1):
            return True
        return common != 1 and self._shown(common) == 1 and self.is_not_negative(rest)

    def __call__(self, x: Value) -> int:
        """
        Return the sign of ``x``, and make an assumption where it does not show.

        Such a factor is assumed not negative from now on. :func:`outcomes` tries the opposite too.
        """
        sign = 1
        for p in factors(x):
            if (own := self._shown(p)) is None:
                self.assumed.append(p)
                self._known.append(self._scaled(p))
            sign *= 1 if own is None else own
        return sign


def outcomes(case: Case, given: Sequence[Value], work: Callable[[Signs], T]) -> Iterator[T]:
    """
    Run ``work`` once for each way in which the signs that it asks for can come out.

    Each sector of the case agrees with the signs of one of these runs.
    """
    pending = [list(given)]
    while pending:
        signs = Signs(case, start := pending.pop())
        yield work(signs)
        made = signs.assumed
        pending += ([*made[:k], -made[k]] for k in range(len(start), len(made)))
