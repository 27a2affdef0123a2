"""
What some inequalities imply in one sector, by exact linear programs.

The unknowns are the occupations, which decrease within each block of the sector and sum to N, and
the weights unless those are given. The program has their differences, which are not negative.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple, Protocol

from sage_spinpoly.core.linear_programs import exact_optimum, exact_prices
from sage_spinpoly.core.polytope.weights import Weights, weighted_sum
from sage_spinpoly.core.rationals import QQ, Exact, Rational, coprime_integers
from sage_spinpoly.core.representation.sector import Sector
from sage_spinpoly.families.conjectures.instances import Instance

# The most violated inequalities that join the program at a time.
_BATCH = 8


class TwoSided(Protocol):
    """The inequality ``coefficients . l <= levels . w``."""

    @property
    def coefficients(self) -> Sequence[Exact]: ...
    @property
    def levels(self) -> Sequence[Exact]: ...


class Dense(NamedTuple):
    """An inequality with a coefficient for each orbital, and a level for each weight."""

    coefficients: tuple[Exact, ...]
    levels: tuple[Exact, ...]

    @classmethod
    def of(cls, instance: Instance, d: int) -> Dense:
        """Return ``instance`` written out for d orbitals. The last coefficient is 0."""
        h = list(accumulate(QQ(instance.eta.get(i, 0)) for i in range(d, 0, -1)))
        return cls(tuple(h[::-1]), tuple(QQ(instance.bound + c) for c in instance.weights))

    def excess(self, occupations: Sequence[Rational], weights: Sequence[Rational]) -> Rational:
        """Return by how much a point breaks it. Weights that are left out are 0."""
        return _excess(self, occupations, weights)


def _excess(c: TwoSided, x: Sequence[Rational], w: Sequence[Rational]) -> Rational:
    return QQ(weighted_sum(c.coefficients, x) - weighted_sum(w, c.levels[: len(w)]))


def reversal(c: TwoSided) -> Dense:
    """Return the opposite inequality."""
    return Dense(tuple(-a for a in c.coefficients), tuple(-a for a in c.levels))


def reduced(c: TwoSided, N: int) -> tuple[Rational, Dense]:
    """Return a factor, and that multiple of ``c`` with coprime coefficients whose least is 0."""
    least = min(c.coefficients)
    h = coprime_integers([a - least for a in c.coefficients])
    factor = QQ(max(h)) / (max(c.coefficients) - least) if any(h) else QQ(1)
    return factor, Dense(h, tuple((level - least * N) * factor for level in c.levels))


def corners(r: int) -> list[Weights]:
    """Return the weights of which all decreasing ones are mixtures."""
    return [(QQ((1, k)),) * k + (QQ(0),) * (r - k) for k in range(1, r + 1)]


class Worst(NamedTuple):
    """The point that keeps the known inequalities, and breaks another one most."""

    excess: Rational
    occupations: tuple[Rational, ...]
    weights: Weights


class Region:
    """The points that keep the ``known`` inequalities, for ``weights`` or for all r weights."""

    def __init__(
        self, sector: Sector, r: int, weights: Weights | None, known: Sequence[TwoSided]
    ) -> None:
        self.sector, self.r, self.weights, self.known = sector, r, weights, known
        self._corners = [weights] if weights else corners(r)
        self._used: list[int] = []
        # The point is -1 plus the sum of these. So it is bounded, and l[d] >= 0 is not assumed.
        self._steps = [block[: k + 1] for block in sector.blocks() for k in range(len(block))]

    def _row(self, c: TwoSided) -> list[Exact]:
        h, levels = c.coefficients, c.levels
        left = [x for block in self.sector.blocks() for x in accumulate(h[i] for i in block)]
        return [*left, *(-weighted_sum(w, levels) for w in self._corners), sum(h)]

    def _program(self, claim: TwoSided) -> tuple[list[Exact], list[list[Exact]]]:
        d, count = self.sector.d, len(self._corners)
        sums: list[list[Exact]] = [
            [*map(len, self._steps), *[0] * count, self.sector.N + d],
            [*[0] * d, *[1] * (count + 1)],
        ]
        rows = [self._row(self.known[k]) for k in self._used]
        negated: list[list[Exact]] = [[-a for a in row] for row in sums]
        return self._row(claim)[:-1], [*rows, *sums, *negated]

    def _point(self, z: list[Rational]) -> tuple[tuple[Rational, ...], Weights]:
        x = [QQ(-1)] * self.sector.d
        for amount, step in zip(z, self._steps, strict=False):
            for i in step if amount else ():
                x[i] += amount
        shares = z[self.sector.d :]
        return tuple(x), tuple(weighted_sum(shares, w) for w in zip(*self._corners, strict=True))

    def worst(self, claim: TwoSided) -> Worst:
        """Return a point at which ``claim`` fails most. Few of the inequalities are ever used."""
        while True:
            x, w = self._point(exact_optimum(*self._program(claim)))
            broken = sorted(
                (-excess / (1 + sum(abs(QQ(a)) for a in c.coefficients)), k)
                for k, c in enumerate(self.known)
                if (excess := _excess(c, x, w)) > 0
            )
            if not broken:
                return Worst(_excess(claim, x, w), x, w)
            self._used += (k for _, k in broken[:_BATCH])

    def multiples(self, claim: TwoSided) -> list[tuple[Rational, int]]:
        """After :meth:`worst`: the factors, and the places in ``known``, that prove its bound."""
        prices = exact_prices(*self._program(claim))
        return [(y, k) for y, k in zip(prices, self._used, strict=False) if y]


def dominates(h: Sequence[Exact], other: Sequence[Exact]) -> Rational | None:
    """Return the m with ``h . l >= other . l + m * sum(l)`` for all decreasing l, if any."""
    difference = [a - b for a, b in zip(h, other, strict=True)]
    mean = QQ(sum(difference)) / len(h)
    return mean if min(accumulate(a - mean for a in difference)) >= 0 else None


def is_decreasing(values: Sequence[Exact]) -> bool:
    """Return whether no entry is larger than the one before it."""
    return all(a >= b for a, b in pairwise(values))
