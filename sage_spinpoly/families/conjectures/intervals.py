"""The sign of a polynomial on an interval of whole numbers, whose ends may have many digits."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from math import comb
from typing import TypeVar

from sage_spinpoly.families.conjectures.cases import coefficient_sign
from sage_spinpoly.families.rational_functions import (
    Value,
    by_powers,
    ratio,
    substituted,
    total_of,
    variable,
)

T = TypeVar("T")


def bernstein(x: Value, name: str, low: Value, high: Value) -> list[Value]:
    """
    Return values of which ``x`` is a mean, wherever the variable ``name`` is between the two ends.

    These are its coefficients in the Bernstein basis. The first and the last are its values at the
    ends. The variable must not occur in the denominator.
    """
    powers = by_powers(substituted(x, {name: low + (high - low) * variable("s")}), "s")
    n = len(powers) - 1
    return [
        total_of(ratio(powers[i] * comb(j, i), comb(n, i)) for i in range(j + 1))
        for j in range(n + 1)
    ]


def bisected(
    low: int, high: int | None, answer: Callable[[int, int | None], T | None]
) -> Iterator[tuple[int, T | None]]:
    """
    Halve an interval until each part has an answer, or is one number. ``None`` is no upper end.

    Yield the start of each part with its answer, in increasing order.
    """
    pending = [(low, high)]
    while pending:
        low, high = pending.pop()
        found = answer(low, high)
        if found is not None or low == high:
            yield low, found
        else:
            middle = 2 * low if high is None else (low + high) // 2
            pending += [(middle + 1, high), (low, middle)]


def sign_changes(polynomial: Value, low: int, high: int | None) -> Iterator[int]:
    """Yield ``low``, and each r up to ``high`` at which a polynomial in r takes another sign."""

    def strict_sign(low: int, high: int | None) -> int | None:
        if high is None:
            shifted = substituted(polynomial, {"r": low + variable("s")})
            values = [shifted, substituted(polynomial, {"r": low})]
        else:
            values = bernstein(polynomial, "r", low, high)
        signs = set(map(coefficient_sign, values))
        return signs.pop() if len(signs) == 1 else None

    before = None
    for r, sign in bisected(low, high, strict_sign):
        if sign != before:
            yield r
        before = sign
