"""
Some determinants of an ensemble, and the one-body operators between them. This needs no Sage.

A determinant is a set of bits, as in ``checker.py``: d for spin up, d for spin down, and r for the
copies. An operator is a table that says from where each amplitude comes, and with which sign.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, lru_cache
from itertools import chain, combinations
from math import comb, sqrt

import numpy as np

from sage_spinpoly.core.aliases import Array
from sage_spinpoly.unrelaxed.proof.checker import Form, Point, Problem


def _choices(problem: Problem, point: Point) -> list[tuple[list[int], list[int], int]]:
    """
    Return the choices that make a determinant: one for each spin, and one for the copy.

    Each has the bits that are always set, those that are free, and how many of those to set.
    """
    d, full = problem.d, 2 if problem.down else 1
    filled = [p for p in range(d) if point[p] == full]
    free = [p for p in range(d) if 0 < point[p] < full]
    down = [d + p for p in filled if problem.down]
    return [
        (filled, free, problem.up - len(filled)),
        (down, [d + p for p in free], problem.down - len(down)),
        ([], [2 * d + j for j, weight in enumerate(point[d:]) if weight], 1),
    ]


def determinant_count(problem: Problem, point: Point) -> int:
    """Return the number of determinants that have the full and the empty orbitals of ``point``."""
    a, b, copies = (comb(len(free), n) if n >= 0 else 0 for _, free, n in _choices(problem, point))
    return a * b * copies


def _subsets(size: int, count: int) -> Array:
    """Return all ways to choose ``count`` of ``size`` places, one in each column."""
    chosen = chain.from_iterable(combinations(range(size), count))
    table = np.fromiter(chosen, np.int32).reshape(comb(size, count), count)
    return np.ascontiguousarray(table.T)


# The vertices of one polytope need the same few tables again and again.
_remembered_subsets = lru_cache(maxsize=32)(_subsets)
_WORTH_KEEPING = 50_000


class Grid:
    """
    The determinants that have the full and the empty orbitals of a point.

    They form an array with one axis for each spin and one for the copies. A set of them is an
    array of booleans of that shape.
    """

    def __init__(self, problem: Problem, point: Point) -> None:
        self.d, self._width = problem.d, 2 * problem.d + problem.r
        shares = [x / (2 if problem.down else 1) for x in point[: self.d]]
        odds = [x / (1 - x) if x < 1 else 0 for x in shares] * 2 + list(point[self.d :])
        self._logs = np.log([max(float(min(x, 10**9)), 1e-9) if x else 1 for x in odds])
        self._axes = []
        for fixed, free, count in _choices(problem, point):
            subsets = _remembered_subsets if comb(len(free), count) <= _WORTH_KEEPING else _subsets
            self._axes.append((fixed, np.array(free, np.intp), subsets(len(free), count)))

    def _sums(self, values: Array) -> list[Array]:
        """Return for each axis, and each place on it, the sum of the ``values`` of its bits."""
        sums = []
        for fixed, free, subsets in self._axes:
            total, own = np.full(subsets.shape[1], values[fixed].sum(), values.dtype), values[free]
            for places in subsets:
                total += own.take(places)
            sums.append(total)
        return sums

    def on_levels(self, rules: Sequence[Form]) -> Array:
        """Return for each determinant whether its height is 0 under all ``rules``."""
        kept = np.ones([subsets.shape[1] for _, _, subsets in self._axes], bool)
        for rule in rules:
            exact = np.int64 if max(map(abs, rule)) < 2**40 else object
            a, b, c = self._sums(np.array(rule[: self.d] + rule, exact))
            kept &= a[:, None, None] == -(b[:, None] + c)
        return kept

    def sample(self, kept: Array, count: int, random: np.random.Generator) -> Array:
        """Return at most ``count`` whole configurations of ``kept``, drawn around the point."""
        codes = random.integers(2**50, size=len(self._logs))
        codes[self.d : 2 * self.d] = codes[: self.d]  # so that a configuration has one sum
        places = np.nonzero(kept)

        def of_determinants(values: Array) -> Array:
            a, b, c = (sums[at] for sums, at in zip(self._sums(values), places, strict=True))
            return a + b + c

        logs, names = of_determinants(self._logs), of_determinants(codes)
        chances = np.exp(logs - np.max(logs))
        chosen = kept.copy()
        chosen[kept] = np.isin(names, random.choice(names, count, p=chances / chances.sum()))
        return chosen

    def table(self, kept: Array) -> Array:
        """Return the ``kept`` determinants, each as a row of zeros and ones."""
        table = np.zeros((np.count_nonzero(kept), self._width), np.int8)
        for (fixed, free, subsets), at in zip(self._axes, np.nonzero(kept), strict=True):
            table[:, fixed] = 1
            table[np.arange(len(at)), free[subsets[:, at]]] = 1
        return table


def _signed(psi: Array) -> Array:
    """Return what the table of an operator points into: psi, minus psi, and a zero."""
    return np.concatenate([psi, -psi, np.zeros(1, psi.dtype)])


class Span:
    """
    The states that are made of the determinants in ``table``.

    The table holds whole configurations, and all of them lie on the levels of the ``rules``.
    """

    def __init__(self, problem: Problem, table: Array, rules: Sequence[Form]) -> None:
        self.problem, d, r = problem, problem.d, problem.r
        # Only the bits that vary need a place in the key, which then fits a machine integer.
        varies = table.min(axis=0) < table.max(axis=0)
        values = [int(v) << int(k) for v, k in zip(varies, np.cumsum(varies), strict=True)]
        self._bit = np.array(values, np.int64 if varies.sum() < 62 else object)
        keys = table @ self._bit
        order = np.argsort(keys)
        self.table, self._keys = table[order], keys[order]
        self._bits = np.ascontiguousarray(self.table.T)
        self._before = np.cumsum(self._bits, axis=0, dtype=np.int8) & 1
        self.size = len(table)

        #: The entries of the two matrices above their diagonals that the rules leave free.
        self.pairs = [
            (p, q)
            for p, q in [*combinations(range(d), 2), *combinations(range(d, d + r), 2)]
            if all(rule[p] == rule[q] for rule in rules)
            and all(varies[i + d] or (i < d and varies[i]) for i in (p, q))
        ]
        first = np.array([(p, q) if p < d else (d + p, d + q) for p, q in self.pairs], np.intp)
        second = np.array([(d + p, d + q) for p, q in self.pairs if p < d and problem.down])
        self._hops = [self._swaps(*part.T) for part in (first, second) if len(part)]
        self._occupations = np.vstack([self._bits[:d] + self._bits[d : 2 * d], self._bits[2 * d :]])

    def _swaps(self, low: Array, high: Array) -> Array:
        """Return the table of a+(low) a(high) + a+(high) a(low), for each pair of bits."""
        n = self.size
        row, det = np.nonzero(self._bits[low] != self._bits[high])
        low, high = low[row], high[row]
        keys = self._keys[det] ^ self._bit[low] ^ self._bit[high]
        source = np.searchsorted(self._keys, keys).clip(max=n - 1)
        odd = (self._before[high - 1, det] ^ self._before[low, det]).astype(np.intp)
        found = (self._keys[source] == keys) & (self._bit[low] != 0) & (self._bit[high] != 0)
        table = np.full((row.max(initial=-1) + 1, n), 2 * n)
        table[row, det] = np.where(found.astype(bool), source + n * odd, 2 * n)
        return table

    def images(self, psi: Array) -> Array:
        """
        Return the image of psi under each one-body operator, as a row.

        The products of these rows with psi are the entries of its two matrices: first the
        diagonals, and then sqrt(2) times each entry in ``pairs``.
        """
        diagonal = len(self._occupations)
        rows = np.zeros((diagonal + len(self.pairs), self.size))
        np.multiply(self._occupations, psi, out=rows[:diagonal])
        signed = _signed(psi * sqrt(0.5))
        for table in self._hops:
            rows[diagonal : diagonal + len(table)] += signed.take(table)
        return rows

    @cached_property
    def _spin_flips(self) -> tuple[Array, Array, int]:
        """Return the tables of S_+ and S_-, and by how much the spin can exceed S."""
        d, n = self.problem.d, self.size
        lone = self._bits[d : 2 * d] > self._bits[:d]
        p, det = np.nonzero(lone)
        keys, target = np.unique(
            self._keys[det] ^ self._bit[p] ^ self._bit[d + p], return_inverse=True
        )
        odd = (self._before[d + p - 1, det] ^ self._before[p, det]).astype(np.intp)
        up, down = np.full((d, len(keys)), 2 * n), np.full((d, n), 2 * len(keys))
        up[p, target], down[p, det] = det + n * odd, target + len(keys) * odd
        used = lone.any(axis=1)
        return up[used], down[used], int(lone.sum(axis=0).max())

    def spin_part(self, psi: Array) -> tuple[Array, int]:
        """Return a multiple of the part of psi with spin S, and the factor. Integers stay so."""
        total = 1
        if self.problem.down:
            up, down, most = self._spin_flips
            for t in range(1, most + 1):
                factor = t * (self.problem.up - self.problem.down + t + 1)
                back = _signed(_signed(psi).take(up).sum(axis=0)).take(down).sum(axis=0)
                psi, total = factor * psi - back, total * factor
        return psi, total

    def masks(self) -> list[int]:
        """Return the determinants as the checker holds them."""
        packed = np.packbits(self.table, axis=1, bitorder="little")
        return [int.from_bytes(row.tobytes(), "little") for row in packed]
