"""
The nearest decreasing point that keeps some constraints, found exactly.

The distance eps is the largest change of an occupation, in units of its scale s. With the point
written as y = x + z - eps s, where 0 <= z <= 2 eps s, the least eps is a linear program. Its dual
blends the constraints into one inequality that proves the distance.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from sage_spinpoly.core.linear_programs import exact_optimum, exact_prices
from sage_spinpoly.core.polytope.weights import weighted_sum
from sage_spinpoly.core.rationals import QQ, Exact, Rational
from sage_spinpoly.unrelaxed.system.constraint import UnrelaxedConstraint

#: A positive multiple of an inequality.
Multiple = tuple[Rational, UnrelaxedConstraint]

# The most violated rows that join the program at a time.
_BATCH = 8


class _Row(NamedTuple):
    """The inequality ``h.y <= bound``. One without a ``source`` says that y decreases."""

    h: Sequence[int]
    bound: Rational
    source: UnrelaxedConstraint | None = None


def _broken(rows: Sequence[_Row], y: Sequence[Rational]) -> list[_Row]:
    """Return the few ``rows`` that ``y`` breaks most, and one for each place where it rises."""
    broken = [(excess, row) for row in rows if (excess := weighted_sum(row.h, y) - row.bound) > 0]
    broken.sort(key=lambda pair: -pair[0] / sum(map(abs, pair[1].h)))
    d = len(y)
    rises = [i for i in range(d - 1) if y[i] < y[i + 1]]
    order = [_Row([0] * i + [-1, 1] + [0] * (d - i - 2), QQ(0)) for i in rises]
    return [row for _, row in broken[:_BATCH]] + order


class Nearest:
    """
    The point with the sum ``N`` that is nearest to ``x``, and keeps the ``constraints``.

    Few of many constraints matter, so each joins the program only once a solution breaks it.
    """

    def __init__(
        self,
        x: Sequence[Rational],
        scales: Sequence[Rational],
        N: int,
        constraints: Sequence[UnrelaxedConstraint],
    ) -> None:
        missing = QQ(N - sum(x))
        self._x, self._scales, self._missing = x, scales, missing
        self._objective = [0] * len(x) + [-1]
        self._rows: list[_Row] = []
        #: The largest change of an occupation, in units of its scale.
        self.distance = abs(missing) / sum(scales)
        #: The nearest point.
        self.point = [a + s * missing / sum(scales) for a, s in zip(x, scales, strict=True)]
        waiting = [_Row(c.coefficients, c.numeric_bound(), c) for c in constraints]
        while broken := _broken(waiting, self.point):
            self._rows += broken
            *z, self.distance = exact_optimum(self._objective, self._program())
            self.point = [a + b - self.distance * s for a, b, s in zip(x, z, scales, strict=True)]

    def _program(self) -> list[list[Exact]]:
        """Return the rows for the variables (z, eps): the inequalities, the sum, and the box."""
        x, s, d = self._x, self._scales, len(self._x)
        rows: list[list[Exact]] = [
            [*h, -weighted_sum(h, s), bound - weighted_sum(h, x)] for h, bound, _ in self._rows
        ]
        for sign in (1, -1):
            rows.append([*[sign] * d, -sign * sum(s), sign * self._missing])
        for i in range(d):
            rows.append([*(int(k == i) for k in range(d)), -2 * s[i], 0])
        return rows

    def blend(self) -> tuple[list[Multiple], list[Rational]]:
        """
        Return the multiples of the constraints that prove the distance, and their left side.

        That left side includes the multiples of l[i+1] - l[i] <= 0 that the proof needs.
        """
        d = len(self._x)
        if not self._rows:
            return [], [QQ(0)] * d
        factors = exact_prices(self._objective, self._program())
        used = [(y, row) for y, row in zip(factors, self._rows, strict=False) if y]
        multiples = [(y, row.source) for y, row in used if row.source is not None]
        return multiples, [sum((y * row.h[i] for y, row in used), QQ(0)) for i in range(d)]
