"""
Exact bounds on the distance from a point to a convex body, in a scaled sup norm.

The distance is the least eps for which the body has a point y with |x_i - y_i| <= eps s_i. The
scales s are 1, or else error bars. Let u be a convex combination of generating vertices. Some such
y is majorized by u, block by block, exactly when for each k and each block

- the k largest of the x_i - eps s_i sum to no more than the first k entries of u, and
- the k smallest of the x_i + eps s_i sum to no less than the last k.

These are the *conditions*. They are written in the *deficits* of u: c[k] is the number of particles
that the first k entries of u have less than those of the body's origin.

So any combination gives an upper bound, and any functional a lower one. The least eps is a linear
program with a column for each lineup, of which ``decision.py`` generates the few that matter.

With unequal scales it depends on eps which entries are the largest. A gauge takes those at one
value of eps. Its conditions are then necessary for every eps, and at that value sufficient too.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate
from operator import sub
from typing import NamedTuple, TypeVar

from sage_spinpoly.core.rationals import QQ, Exact, Rational, coprime_integers
from sage_spinpoly.core.representation.levels import drops
from sage_spinpoly.relaxed.polytope.body import ConvexBody
from sage_spinpoly.relaxed.polytope.lineups import SparseLineup
from sage_spinpoly.relaxed.polytope.polytope import Polytope

#: Lineups with positive shares that sum to 1.
Mixture = Mapping[SparseLineup, Rational]

# The multiple of a condition is exact in a proof, and a float during the search for one.
_Factor = TypeVar("_Factor", int, float, Rational)


class Condition(NamedTuple):
    """``sign * (c[last] - c[first]) <= room + reach * eps``, for the deficits c of u."""

    first: int
    last: int
    #: 1 for the largest entries of a block, and -1 for the smallest.
    sign: int
    room: Rational
    reach: Exact

    def load(self, deficits: Mapping[int, Rational]) -> Exact:
        """Return the left side."""
        return self.sign * (deficits.get(self.last, 0) - deficits.get(self.first, 0))


class Separation(NamedTuple):
    """A functional, as integers by position, and the distance that it proves."""

    distance: Rational
    coefficients: tuple[int, ...]


class Gauge:
    """The distance problem of one point, which decreases within each block."""

    def __init__(
        self,
        polytope: Polytope | ConvexBody,
        x: Sequence[Rational],
        scales: Sequence[Rational] | None = None,
        at: Exact = 0,
    ) -> None:
        """Take the point, its error bars if it has any, and the eps ``at`` which to order it."""
        self.body = body = polytope if isinstance(polytope, ConvexBody) else polytope.body()
        #: The point and its scales, by position.
        self.x, self.scales = body.by_position(x), scales and body.by_position(scales)
        self.missing = body.N - sum(self.x, QQ(0))
        self._columns: dict[SparseLineup, Mapping[int, Rational]] = {}
        #: For each sign, the positions in the order in which the conditions take them.
        self.orders = {sign: self.order_at(sign * at) for sign in (1, -1)}
        self._rooms: dict[int, list[Rational]] = {}
        self._reaches: dict[int, Sequence[Exact]] = {}
        self._rooms[1], self._reaches[1] = self._partial_sums(self.orders[1])
        if self.scales:
            self._rooms[-1], self._reaches[-1] = self._partial_sums(self.orders[-1])
        else:  # both signs have the same order
            self._rooms[-1], self._reaches[-1] = self._rooms[1], self._reaches[1]
        #: The conditions that depend on u.
        self.conditions = [
            self._condition(*ends)
            for first, last in body.spans
            for k in (body.moves if body.dominated else range(first, last + 1))
            for ends in ((first, k, 1), (k, last, -1))
            if 0 < ends[1] - ends[0] < body.d
        ]
        #: The lower bound from all other conditions: those on the sum, and those of the origin.
        self.floor = self._floor()

    def _partial_sums(self, order: Sequence[int]) -> tuple[list[Rational], Sequence[Exact]]:
        """Return the partial sums of the origin less the point, and those of the scales."""
        gaps = map(sub, self.body.origin, map(self.x.__getitem__, order))
        rooms = list(accumulate(gaps, initial=QQ(0)))
        if not self.scales:
            return rooms, range(self.body.d + 1)
        return rooms, list(accumulate((self.scales[i] for i in order), initial=QQ(0)))

    def order_at(self, eps: Exact) -> Sequence[int]:
        """Return the positions by decreasing ``x - eps * s``, within each block."""
        if not self.scales or not eps:
            return range(self.body.d)
        ends = [eps * s - value for value, s in zip(self.x, self.scales, strict=True)]
        return [i for span in self.body.spans for i in sorted(range(*span), key=ends.__getitem__)]

    def _condition(self, first: int, last: int, sign: int) -> Condition:
        rooms, reaches = self._rooms[sign], self._reaches[sign]
        room = sign * (rooms[last] - rooms[first])
        return Condition(first, last, sign, room, reaches[last] - reaches[first])

    def _floor(self) -> Separation:
        """Return the distance that the worst condition proves if there are no deficits."""
        d = self.body.d
        worst = self._condition(0, d, -1 if self.missing >= 0 else 1)
        distance = -worst.room / worst.reach
        above, below = self._rooms[1], self._rooms[-1]
        for k in range(1, d if self.body.dominated else 0):
            if above[k] < 0 or below[k] < self.missing:
                for c in (self._condition(0, k, 1), self._condition(k, d, -1)):
                    if -c.room > distance * c.reach:
                        worst, distance = c, -c.room / c.reach
        return Separation(distance, tuple(self.functional([(worst, 1)])))

    def functional(self, multiples: Iterable[tuple[Condition, _Factor]]) -> list[_Factor | int]:
        """Return the coefficients of x, by position, in a sum of multiples of conditions."""
        d = self.body.d
        steps: dict[int, list[_Factor | int]] = {sign: [0] * (d + 1) for sign in self.orders}
        a: list[_Factor | int] = [0] * d
        for c, factor in multiples:
            steps[c.sign][c.first] += c.sign * factor
            steps[c.sign][c.last] -= c.sign * factor
        for sign, order in self.orders.items():
            for i, value in zip(order, accumulate(steps[sign]), strict=False):
                a[i] += value
        return a

    def prices(self, multiples: Iterable[tuple[Condition, Rational]]) -> dict[int, Rational]:
        """Return the coefficient of each deficit in a sum of multiples of conditions."""
        eta: dict[int, Rational] = {}
        for c, factor in multiples:
            for k, sign in ((c.last, c.sign), (c.first, -c.sign)):
                if 0 < k < self.body.d:
                    eta[k] = eta.get(k, 0) + sign * factor
        return eta

    def column(self, lineup: SparseLineup) -> Mapping[int, Rational]:
        """Return the deficits of one lineup."""
        if lineup not in self._columns:
            self._columns[lineup] = self.body.deficits(lineup)
        return self._columns[lineup]

    def _deficits(self, mixture: Mixture) -> dict[int, Rational]:
        total: dict[int, Rational] = {}
        for lineup, share in mixture.items():
            for k, amount in self.column(lineup).items():
                total[k] = total.get(k, 0) + share * amount
        return total

    def needs(self, mixture: Mixture) -> dict[Condition, Rational]:
        """Return the least eps that each condition allows, where ``mixture`` has a deficit."""
        total = self._deficits(mixture)
        touched = (c for c in self.conditions if c.first in total or c.last in total)
        return {c: (c.load(total) - c.room) / c.reach for c in touched}

    def upper_bound(self, mixture: Mixture) -> Rational:
        """Return the least eps at which ``mixture`` keeps all conditions."""
        return max([self.floor.distance, *self.needs(mixture).values()])

    def _mean(self, mixture: Mixture) -> list[Exact]:
        """Return u, the mean of the vertices of ``mixture``, by position."""
        u: list[Exact] = list(self.body.origin)
        for k, amount in self._deficits(mixture).items():
            u[k - 1] -= amount
            u[k] += amount
        return u

    def lower_bound(self, functional: Sequence[Exact]) -> Separation:
        """Return the distance that a functional proves, with the best constant added to it."""
        least = min(functional)
        a = coprime_integers(value - least for value in functional)
        if not any(a):
            return self.floor
        ordered = [v for i, j in self.body.spans for v in sorted(a[i:j], reverse=True)]
        best = self._mean({self.body.best(drops(ordered)): QQ(1)})
        excess = sum(v * x - h * u for v, x, h, u in zip(a, self.x, ordered, best, strict=True))
        sizes: dict[int, Exact] = {}
        scales: Sequence[Exact] = self.scales or [1] * len(a)
        for value, scale in zip(a, scales, strict=True):
            sizes[value] = sizes.get(value, 0) + scale

        def distance(shift: int) -> Rational:
            norm = sum(abs(value - shift) * size for value, size in sizes.items())
            return (excess + shift * self.missing) / norm

        shift = max(sorted(sizes), key=distance)
        return Separation(distance(shift), tuple(value - shift for value in a))

    def flattest(self, eps: Rational) -> list[Rational]:
        """Return the most even point within ``eps`` that sums to N. There must be one block."""
        if not eps:
            return list(self.x)
        # It is a constant, clamped to the box. Raise the constant until the sum is N.
        widths = [eps * s for s in self.scales] if self.scales else [eps] * self.body.d
        box = [(v - width, v + width) for v, width in zip(self.x, widths, strict=True)]
        events = sorted([*((low, 1) for low, _ in box), *((high, -1) for _, high in box)])
        lacking, level, free = self.missing + sum(widths), events[0][0], 0
        for position, change in events:
            if free and lacking <= free * (position - level):
                level += lacking / free
                break
            lacking -= free * (position - level)
            level, free = position, free + change
        return [min(max(level, low), high) for low, high in box]

    def nearest(self, mixture: Mixture) -> list[Rational]:
        """
        Return the nearest point that ``mixture`` majorizes, by orbital.

        Its largest change is least, then its second largest, and so on. All entries of a set move
        by the same number of scales, unless that breaks a condition: the worst one then splits it.
        """
        u, y, s = self._mean(mixture), list(self.x), self.scales or [QQ(1)] * self.body.d
        sets = [(list(range(i, j)), sorted(u[i:j], reverse=True)) for i, j in self.body.spans]
        while sets:
            members, tops = sets.pop()
            step = QQ(sum(tops) - sum(self.x[i] for i in members)) / sum(s[i] for i in members)
            for i in members:
                y[i] = QQ(tops[0]) if tops[0] == tops[-1] else self.x[i] + step * s[i]
            members.sort(key=y.__getitem__, reverse=True)
            excess = list(accumulate(y[i] - top for i, top in zip(members, tops, strict=True)))
            if (worst := max(excess)) > 0:
                k = excess.index(worst) + 1
                sets += (members[:k], tops[:k]), (members[k:], tops[k:])
        return self.body.by_orbital(y)
