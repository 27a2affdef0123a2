"""
How many states a sector has at each cost, found without listing them.

A *run* is a block of orbitals with one coefficient a. With x = q^a for each orbital, the numbers
of states are the coefficients of the Schur polynomial in q. For columns of the heights h_1 >= h_2
>= ... that polynomial is the determinant of the e_(h_i - i + j), where e_h fills h orbitals with
one particle each. For spin this is e_J e_K - e_(J+1) e_(K-1). A single row is counted directly.

Only the cheap terms are ever formed, so runs may be as long as they like. The coefficients may
vary over a family: the caller says which costs are kept.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import accumulate, combinations, permutations, product
from math import comb
from typing import NamedTuple

from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.rationals import QQ
from sage_spinpoly.core.representation.sector import Columns, Sector
from sage_spinpoly.families.rational_functions import Value

#: The most terms that one count of states may form.
MAX_COUNTED_TERMS = 1_000_000
#: In a count of states, the most particles that one run of equal coefficients may share out.
MAX_SHARED_PARTICLES = 50_000
#: The most columns of a diagram with several rows whose states are counted.
MAX_COUNTED_COLUMNS = 6

#: The number of states at each cost.
Counts = dict[Value, int]


class Run(NamedTuple):
    """Consecutive orbitals that have one coefficient."""

    length: int
    coefficient: Value


def has_states(sector: Sector, r: int) -> bool:
    """Return whether ``sector`` has r states or more. Its dimension may be too large to form."""
    d, bits = sector.d, int(r).bit_length()
    if any(min(height, d - height) >= bits for height, _ in sector.columns):
        return True  # binomial(d, height) is at least 2^bits
    if sector.particles == "bosons" and min(sector.N, d - 1) >= bits:
        return True
    return bool(sector.dimension() >= r)


def counted(runs: Sequence[Run], columns: Columns, is_kept: Callable[[Value], bool]) -> Counts:
    r"""
    Return the number of states at each cost that is kept. A cost below a kept one must be kept.

    The coefficients of the ``runs`` decrease.

    EXAMPLES:

    The levels of ``sum(1..K-3) + sum(1..K+3)`` for singlets, with K = 10 and d = 20::

        sage: from sage_spinpoly.families.conjectures.state_counts import Run, counted
        sage: counted([Run(7, 2), Run(6, 1), Run(7, 0)], ((10, 2),), lambda cost: cost < 2)
        {0: 175, 1: 2940}
    """
    counter = _Counter(runs, is_kept)
    if len(columns) == 1 and columns[0][0] == 1:
        counts = counter.filled(columns[0][1], bosons=True)
    else:
        width = sum(count for _, count in columns)
        what = "The states of a diagram with {} columns would have to be counted"
        check_limit(width, MAX_COUNTED_COLUMNS, what, "Give r")
        counts = counter.determinant([h for h, count in columns[::-1] for _ in range(count)])
    return {cost: count for cost, count in counts.items() if count > 0}


def _ways(orbitals: int, particles: int, bosons: bool) -> int:
    """Return in how many ways the orbitals can hold the particles."""
    places = orbitals + particles - 1 if bosons else orbitals
    if not 0 <= particles <= places:
        return 0
    what = "A count of states would share out {} particles"
    check_limit(min(particles, places - particles), MAX_SHARED_PARTICLES, what, "Give r")
    return comb(places, particles)


class _Counter:
    """Power series in q, cut off where their costs are not kept."""

    def __init__(self, runs: Sequence[Run], is_kept: Callable[[Value], bool]) -> None:
        self.runs, self.is_kept, self.terms = runs, is_kept, 0
        self.starts = [0, *accumulate(run.length for run in runs)]

    def _spend(self, terms: int) -> None:
        self.terms += terms
        what = "A count of states needs {} terms or more"
        check_limit(self.terms, MAX_COUNTED_TERMS, what, "Give r")

    def filled(self, particles: int, bosons: bool = False) -> Counts:
        """
        Count the states of one column, or of one row of ``bosons``, by their cost above the best.

        The *home* is the run that holds the last particle of the best state. Each particle in a
        later run has come from there, and each hole in an earlier run has sent one there.
        """
        home = 0 if bosons else sum(start < particles for start in self.starts[1:])
        level = self.runs[home].coefficient
        partial = {(particles - self.starts[home], QQ(0)): 1}
        for k, (length, coefficient) in enumerate(self.runs):
            if k == home:
                continue
            gain = 1 if k < home else -1
            price = gain * (coefficient - level)
            before, partial = partial, Counter()
            for (at_home, cost), count in before.items():
                n = 0
                while (bosons or n <= length) and at_home >= 0 and self.is_kept(cost):
                    partial[at_home, cost] += count * _ways(length, n, bosons)
                    n, at_home, cost = n + 1, at_home + gain, cost + price
                    self._spend(1)
        counts: Counts = Counter()
        for (at_home, cost), count in partial.items():
            counts[cost] += count * _ways(self.runs[home].length, at_home, bosons)
        return counts

    def _top(self, height: int) -> Value:
        """Return the sum of the ``height`` largest coefficients."""
        pairs = zip(self.runs, self.starts, strict=False)
        return sum(
            a * min(length, height - start) for (length, a), start in pairs if start < height
        )

    def _times(self, first: Counts, second: Counts) -> Counts:
        self._spend(len(first) * len(second))
        counts: Counts = Counter()
        for (a, m), (b, n) in product(first.items(), second.items()):
            if self.is_kept(a + b):
                counts[a + b] += m * n
        return counts

    def determinant(self, heights: Sequence[int]) -> Counts:
        """Count the states of the diagram whose columns have these decreasing heights."""
        columns: dict[int, Counts] = {}
        counts: Counts = Counter()
        for order in permutations(range(len(heights))):
            sizes = [height - i + order[i] for i, height in enumerate(heights)]
            if not all(0 <= size <= self.starts[-1] for size in sizes):
                continue
            offset = QQ(0) + sum(map(self._top, heights)) - sum(map(self._top, sizes))
            if not self.is_kept(offset):
                continue
            term = {offset: (-1) ** sum(i > j for i, j in combinations(order, 2))}
            for size in sizes:
                if size not in columns:
                    columns[size] = self.filled(size)
                term = self._times(term, columns[size])
            for cost, count in term.items():
                counts[cost] += count
        return counts
