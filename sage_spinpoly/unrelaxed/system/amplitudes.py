"""
Random states of any sector modulo a prime, made lazily for each configuration.

A tableau is a product of minors, one for each of its columns, and so a linear form on the sector.
The semistandard tableaux of a configuration are a basis of the forms on its states. Evaluation at
a matrix g is a state: the image of the highest weight under g. On a configuration with m states,
a random state is a random combination of m such evaluations, which is all that a state can be.
"""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import accumulate, pairwise
from operator import mul

from sage_spinpoly.core.representation.excitations import Excitation, configuration
from sage_spinpoly.core.representation.kostka import kostka
from sage_spinpoly.core.representation.sector import Configuration, Sector
from sage_spinpoly.unrelaxed.system.modular import PRIME

#: The distinct columns, each as a bit for each of its orbitals, with their counts.
Tableau = frozenset[tuple[int, int]]
#: For one tableau, its amplitude in E_pq psi at (p, q) with p < q, and in psi itself at (0, 0).
Amplitudes = dict[tuple[int, int], int]


def _inner_shapes(shape: tuple[int, ...], content: Configuration) -> list[tuple[int, ...]]:
    """
    Return what can be left of ``shape`` when the boxes of its last orbital are taken away.

    Those boxes lie in different columns, and the orbitals of ``content`` must fill the rest.
    """
    sums = list(accumulate(sorted(content, reverse=True)))
    heads: list[tuple[int, ...]] = [()]
    for i, (most, least) in enumerate(pairwise(shape)):
        later = sum(shape[i + 2 :])
        heads = [
            (*head, row)
            for head in heads
            for used in [sum(head)]
            for row in range(max(least, sums[i] - used), min(most, sums[-1] - later - used) + 1)
        ]
    return heads


def _patterns(shape: tuple[int, ...], content: Configuration) -> Iterator[list[tuple[int, ...]]]:
    """Yield the Gelfand-Tsetlin patterns: the shapes that the first 1, 2, ... orbitals fill."""
    stack = [[shape]]
    while stack:
        pattern = stack.pop()
        k = len(pattern[0])
        if k == 1:
            yield pattern
        else:
            stack += ([inner, *pattern] for inner in _inner_shapes(pattern[0], content[: k - 1]))


def tableaux(sector: Sector, c: Configuration) -> Iterator[Tableau]:
    """Yield the semistandard tableaux of the configuration ``c``."""
    for pattern in _patterns(sector.highest_weight(), c):
        columns = []
        for start, end in pairwise(sorted({0}.union(*pattern))):
            heights = [0, *(sum(row >= end for row in shape) for shape in pattern)]
            bits = sum(b - a << k for k, (a, b) in enumerate(pairwise(heights)))
            columns.append((bits, end - start))
        yield frozenset(columns)


def _moved(column: int, source: int, target: int) -> tuple[int, int]:
    """Return the sign and the column in which ``target`` stands for ``source``."""
    between = column & abs((1 << source) - (1 << target)) & ~(1 << source)
    return (-1) ** between.bit_count(), column ^ 1 << source ^ 1 << target


class RandomStates:
    """
    Independent random states, numbered by their ``copy``. The seed fixes them on every machine.

    Each method ``_new_x`` is called through its cache ``_x``.
    """

    def __init__(self, sector: Sector, seed: int) -> None:
        self.sector, self.seed = sector, seed
        self._frame = cache(self._new_frame)
        self._minor = cache(self._new_minor)
        self._powers = cache(self._new_powers)
        self._mixture = cache(self._new_mixture)
        self._amplitude = cache(self._new_amplitude)
        self._multiplicity = cache(lambda content: kostka(sector.highest_weight(), content))
        self._rows = cache(self._new_rows)

    def rows(self, excitation: Excitation, copy: int) -> list[Amplitudes]:
        """Return the amplitudes of each state of one configuration, in one copy."""
        return self._rows(excitation, copy)

    def _new_rows(self, excitation: Excitation, copy: int) -> list[Amplitudes]:
        c = configuration(self.sector, excitation)
        return [self._row(tableau, c, copy) for tableau in tableaux(self.sector, c)]

    def _random(self, count: int, *name: object) -> list[int]:
        data = hashlib.shake_128(repr((self.seed, *name)).encode()).digest(16 * count)
        return [int.from_bytes(data[i : i + 16], "little") % PRIME for i in range(0, len(data), 16)]

    def _new_frame(self, point: int, height: int) -> list[list[int]]:
        """Return the first columns of a unitriangular g, reduced to the identity at the top."""
        columns: list[list[int]] = []
        for k in range(height):
            new = [0] * k + [1, *self._random(self.sector.d - k - 1, "matrix", point, k)]
            columns = [
                [(x - old[k] * y) % PRIME for x, y in zip(old, new, strict=True)] for old in columns
            ] + [new]
        return columns

    def _new_minor(self, column: int, point: int) -> int:
        """Return the minor of the ``point``-th matrix g on the orbitals of ``column``."""
        height, last = column.bit_count(), column.bit_length() - 1
        if last < height:
            return 1
        total = 0
        for hole, entries in enumerate(self._frame(point, height)):
            if not column >> hole & 1:
                sign, nearer = _moved(column, last, hole)
                total += sign * entries[last] * self._minor(nearer, point)
        return total % PRIME

    def _new_powers(self, column: int, count: int, points: int) -> list[int]:
        return [pow(self._minor(column, point), count, PRIME) for point in range(points)]

    def _new_mixture(self, c: Configuration, copy: int) -> list[int]:
        """Return the coefficients with which the evaluations make up the state on ``c``."""
        count = self._multiplicity(tuple(sorted(c)))
        return self._random(count, "state", copy, c)

    def _new_amplitude(self, tableau: Tableau, c: Configuration, copy: int) -> int:
        terms = self._mixture(c, copy)
        for column, count in tableau:
            terms = list(map(mul, terms, self._powers(column, count, len(terms))))
        return sum(terms) % PRIME

    def _row(self, tableau: Tableau, c: Configuration, copy: int) -> Amplitudes:
        """Return the amplitudes of a tableau. E_pq acts on each of its columns in turn."""
        row = {(0, 0): self._amplitude(tableau, c, copy)}
        for column, count in tableau:
            rest = {**dict(tableau), column: count - 1}
            if count == 1:
                del rest[column]
            for p in (p for p in range(len(c)) if column >> p & 1):
                for q in (q for q in range(p + 1, len(c)) if not column >> q & 1):
                    sign, other = _moved(column, p, q)
                    columns = {**rest, other: rest.get(other, 0) + 1}
                    source = (*c[:p], c[p] - 1, *c[p + 1 : q], c[q] + 1, *c[q + 1 :])
                    amplitude = self._amplitude(frozenset(columns.items()), source, copy)
                    row[p, q] = (row.get((p, q), 0) + sign * count * amplitude) % PRIME
        return row


#: The last few are remembered, so that a search and its certificates share their work.
random_states = lru_cache(maxsize=4)(RandomStates)
