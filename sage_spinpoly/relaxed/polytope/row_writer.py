"""
The lines of a system as text, CSV and JSON, fast enough for millions.

A row has three parts: its *support*, the places where the coefficients drop; the *values* of those
drops; and the *costs* of its levels. Millions of rows share a few thousand of each. So the piece of
a line that each decides is written once, and remembered. The result is what a single
:class:`Constraint` prints.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import accumulate, pairwise
from math import gcd
from operator import mul, sub
from typing import Any, TypeVar

from sage_spinpoly.core.polytope import notation
from sage_spinpoly.core.polytope.weights import Weights
from sage_spinpoly.core.rationals import common_denominator
from sage_spinpoly.core.representation.sector import Sector
from sage_spinpoly.relaxed.polytope.constraint import Constraint, SparseRow

Ints = tuple[int, ...]
K = TypeVar("K")
V = TypeVar("V")


class Memo(dict[K, V]):
    """The values of ``function``, by argument. It forgets them all before it grows large."""

    def __init__(self, function: Callable[[K], V]) -> None:
        self.function = function

    def __missing__(self, key: K) -> V:
        if len(self) > 2**13:
            self.clear()
        value = self[key] = self.function(key)
        return value


def _heights(values: Ints) -> Iterator[int]:
    """Yield the coefficient of each run, and then 0."""
    return accumulate(values, sub, initial=sum(values))


def _run_name(ends: Ints) -> str:
    return notation.block_terms([(1, ends[0] + 1, ends[1])])[0][1]


class RowWriter:
    """Writes the rows of one problem."""

    def __init__(self, sector: Sector, r: int, weights: Weights | None) -> None:
        self.sector, self.r, self.weights = sector, r, weights
        self.scale = common_denominator(weights or ())
        self.shares = [int(w * self.scale) for w in weights or ()]
        self.total = sum(self.shares)  # a multiple of a polytope has weights of another sum

        # The smallest parts: by coefficient, by run of orbitals, by weight, by move, by top value.
        factor = Memo[int, str](lambda a: "" if a == 1 else f"{a}*").__getitem__
        self.cell = Memo[int, str](lambda a: f"{a}, ").__getitem__
        name = Memo[Ints, str](_run_name).__getitem__
        term = Memo[Ints, str](lambda t: notation.linear([(1, ""), (t[1], f"w{t[0]}")])[1:])
        self.top = Memo(self._top)
        self.below = Memo[int, Any](
            lambda top: Memo[int, str](lambda cost: str(top - cost)).__getitem__
        )

        # The larger parts. ``left`` has a %s for each coefficient, which ``factors`` fills.
        self.shape = Memo(self._shape)
        self.left = Memo[Ints, str](lambda s: "%s" + " + %s".join(map(name, pairwise((0, *s)))))
        self.factors = Memo[Ints, tuple[str, ...]](
            lambda values: tuple(map(factor, _heights(values)))[:-1]
        )
        self.terms = Memo[Ints, str](
            lambda costs: "".join([term[j, costs[-1] - c] for j, c in enumerate(costs[:-1], 1)])
        )

    def _top(self, move: int) -> int | None:
        """
        Return the partial sum ``f_move`` of the highest weight, or ``None`` if the parts of a sum
        differ in it.
        """
        first, *others = set(self.sector.tops({move: 1}, self.r))
        return None if others else int(first)

    def _shape(self, support: Ints) -> tuple[Any, Ints, str]:
        """
        Return for a support its values of :meth:`_top`, the length of each run, and the final
        zeros.
        """
        tops = tuple(map(self.top.__getitem__, support))
        lengths = tuple(map(sub, support, (0, *support)))
        return (
            None if None in tops else tops,
            lengths,
            "0, " * (self.sector.d - support[-1] - 1) + "0",
        )

    def _levels(self, row: SparseRow, tops: Ints | None) -> tuple[int, Ints]:
        """Return a number, and how far each level lies below it."""
        if tops:
            return sum(map(mul, tops, row[1])), row[2]
        return 0, tuple(-level for level in Constraint(self.sector, row).levels)

    def _bound(self, top: int, costs: Ints) -> str:
        if self.weights:
            numerator = top * self.total - sum(map(mul, self.shares, costs))
            common = gcd(numerator, self.scale)
            return f"{numerator // common}/{self.scale // common}".removesuffix("/1")
        if constant := top - costs[-1]:
            return f"{constant}{self.terms[costs]}"
        return notation.linear(notation.weight_terms([top - cost for cost in costs]))

    def _inequality(self, row: SparseRow, bound: str) -> str:
        if len(row[0]) == 1:  # it may be written as a lower bound
            return repr(Constraint(self.sector, row, self.weights))
        return f"{self.left[row[0]] % self.factors[row[1]]} <= {bound}"

    def text(self, row: SparseRow) -> str:
        """Return the inequality."""
        return self._inequality(row, self._bound(*self._levels(row, self.shape[row[0]][0])))

    def json(self, row: SparseRow) -> str:
        """Return the record in a JSON document."""
        # This is the cheapest format, so a call more or less shows.
        support, values, costs = row
        tops, lengths, zeros = self.shape[support]
        top, costs = (sum(map(mul, tops, values)), costs) if tops else self._levels(row, None)
        cells = "".join(map(mul, map(self.cell, _heights(values)), lengths))
        end = f'], "bound": "{self._bound(top, costs)}"}}' if self.weights else "]}"
        levels = ", ".join(map(self.below[top], costs))
        return f'{{"coefficients": [{cells}{zeros}], "levels": [{levels}{end}'

    def csv_header(self) -> str:
        """Return the names of the columns of :meth:`csv`."""
        names = [f"a{i}" for i in range(1, self.sector.d + 1)]
        return ",".join([*names, *(f"L{j}" for j in range(1, self.r + 1)), "bound", "inequality"])

    def csv(self, row: SparseRow) -> str:
        """Return the row of a table."""
        tops, lengths, zeros = self.shape[row[0]]
        top, costs = self._levels(row, tops)
        cells = "".join(map(mul, map(self.cell, _heights(row[1])), lengths))
        numbers = ",".join([(cells + zeros).replace(" ", ""), *map(self.below[top], costs)])
        bound = self._bound(top, costs)
        return f"{numbers},{bound},{self._inequality(row, bound)}"
