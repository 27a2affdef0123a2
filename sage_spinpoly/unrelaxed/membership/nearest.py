"""
The nearest decreasing point that keeps some constraints, in a scaled sup norm and exactly.

With scales s, y = x + z - eps s and 0 <= z <= 2 eps s, this is a linear program. Its dual blends
the constraints into one inequality that proves the distance.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from sage_spinpoly.core.linear_programs import exact_optimum, exact_prices
from sage_spinpoly.core.polytope.weights import weighted_sum
from sage_spinpoly.core.rationals import QQ, Rational
from sage_spinpoly.unrelaxed.system.constraint import UnrelaxedConstraint

#: A positive multiple of an inequality.
Multiple = tuple[Rational, UnrelaxedConstraint]

# The most violated rows that join the program at a time.
_BATCH = 8


class _Limit(NamedTuple):
    """``h.y <= bound``, which is its ``source``, or else says that y decreases."""

    h: Sequence[int]
    bound: Rational
    source: UnrelaxedConstraint | None = None


class Nearest:
    """The solution for ``x``, whose sum should be ``N``."""

    def __init__(
        self,
        x: Sequence[Rational],
        scales: Sequence[Rational],
        N: int,
        constraints: Sequence[UnrelaxedConstraint],
    ) -> None:
        d, missing = len(x), QQ(N - sum(x))
        self._x, self._scales, self._missing = x, scales, missing
        waiting = [_Limit(c.coefficients, c.bound(), c) for c in constraints]
        self._rows: list[_Limit] = []
        #: The largest change of an occupation, in units of its scale.
        self.distance = abs(missing) / sum(scales)
        #: The nearest point.
        self.point = y = [a + s * missing / sum(scales) for a, s in zip(x, scales, strict=True)]
        while True:
            broken = [(e, row) for row in waiting if (e := weighted_sum(row.h, y) - row.bound) > 0]
            broken.sort(key=lambda pair: -pair[0] / sum(map(abs, pair[1].h)))
            new = [row for _, row in broken[:_BATCH]] + [
                _Limit([0] * i + [-1, 1] + [0] * (d - i - 2), 0)
                for i in range(d - 1)
                if y[i] < y[i + 1]
            ]
            if not new:
                return
            self._rows += new
            *z, self.distance = exact_optimum([0] * d + [-1], self._program())
            self.point = y = [
                a + b - self.distance * s for a, b, s in zip(x, z, scales, strict=True)
            ]

    def _program(self) -> list[list[Rational]]:
        x, s, d = self._x, self._scales, len(self._x)
        return [
            *([*h, -weighted_sum(h, s), bound - weighted_sum(h, x)] for h, bound, _ in self._rows),
            *([sign] * d + [-sign * sum(s), sign * self._missing] for sign in (1, -1)),
            *([0] * i + [1] + [0] * (d - i - 1) + [-2 * s[i], 0] for i in range(d)),
        ]

    def blend(self) -> tuple[list[Multiple], list[Rational]]:
        """Return multiples of the constraints, and their left side with the ordering added."""
        d = len(self._x)
        if not self._rows:
            return [], [QQ(0)] * d
        factors = exact_prices([0] * d + [-1], self._program())
        used = [(y, row) for y, row in zip(factors, self._rows, strict=False) if y]
        multiples = [(y, row.source) for y, row in used if row.source is not None]
        return multiples, [sum((y * row.h[i] for y, row in used), QQ(0)) for i in range(d)]
