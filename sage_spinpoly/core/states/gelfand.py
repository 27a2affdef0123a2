"""
The basis of Gelfand and Tsetlin, and the generators E_{k,k+1} on it.

A basis state is a chain of diagrams: the k-th is that of the particles in the first k orbitals.
For electrons these are the configuration state functions whose spins are coupled one orbital after
the other. The states are in lexicographic order, so the index of one is a sum over its links.
"""

from __future__ import annotations

from itertools import pairwise, product
from math import prod, sqrt

import numpy as np
from scipy import sparse

#: The lengths of the rows, one for each orbital so far.
Diagram = tuple[int, ...]


def _raised(inner: Diagram, rows: Diagram, outer: Diagram) -> list[tuple[Diagram, float]]:
    """
    Return each way to add a box to ``rows``, with the matrix element of Gelfand and Tsetlin.

    ``inner`` and ``outer`` are its neighbours in a chain, and the new diagram must fit between.
    """
    found = []
    for i, n in enumerate(rows):
        if n < outer[i] and (i == 0 or n < inner[i - 1]):
            below, beside, above = (
                [m - j - n + i for j, m in enumerate(diagram)] for diagram in (inner, rows, outer)
            )
            top = prod(above) * prod(gap - 1 for gap in below)
            bottom = prod(gap * (gap - 1) for gap in beside if gap)
            found.append(((*rows[:i], n + 1, *rows[i + 1 :]), sqrt(-top / bottom)))
    return found


class Chains:
    """All chains that end in one diagram."""

    def __init__(self, top: Diagram) -> None:
        #: For 0 to d orbitals, the diagrams that occur.
        self.diagrams = [[top]]
        # A link is a step from one diagram to the next. It adds to the index of a state the
        # number of chains that go on from the same diagram by an earlier link.
        self._skipped: dict[tuple[Diagram, Diagram], int] = {}
        ways = {top: 1}
        for _ in top:
            inner_ways: dict[Diagram, int] = {}
            for outer in self.diagrams[0]:
                for inner in product(*(range(b, a + 1) for a, b in pairwise(outer))):
                    self._skipped[inner, outer] = inner_ways.get(inner, 0)
                    inner_ways[inner] = self._skipped[inner, outer] + ways[outer]
            ways = inner_ways
            self.diagrams.insert(0, sorted(ways, key=lambda rows: rows[::-1], reverse=True))
        self.size = ways[()]

        place = {rows: i for layer in self.diagrams for i, rows in enumerate(layer)}
        links: list[list[tuple[int, int, int]]] = [[] for _ in top]
        for (inner, outer), skipped in self._skipped.items():
            links[len(inner)].append((place[inner], skipped, place[outer]))
        #: ``places[k, s]`` is the place of the k-th diagram of state s in ``diagrams[k]``.
        self.places = np.zeros((len(top) + 1, self.size), dtype=np.int64)
        rest = np.arange(self.size)
        for k, layer in enumerate(links):
            start, skips, end = np.array(sorted(layer)).T
            keys = start * self.size + skips
            taken = np.searchsorted(keys, self.places[k] * self.size + rest, side="right") - 1
            self.places[k + 1], rest = end[taken], rest - skips[taken]

    def growth(self, cap: int) -> np.ndarray:
        """Return, for each state, the boxes that each orbital adds to the first ``cap`` columns."""
        boxes = [
            np.array([sum(min(n, cap) for n in rows) for rows in layer])[places]
            for layer, places in zip(self.diagrams, self.places, strict=True)
        ]
        return np.diff(boxes, axis=0).T

    def neighbour(self, k: int) -> sparse.csr_matrix:
        """Return E_{k,k+1}, with orbitals counted from 0. No entry is negative."""
        layers, skipped = self.diagrams[k : k + 3], self._skipped
        keys = np.ravel_multi_index(tuple(self.places[k : k + 3]), [len(x) for x in layers])
        order = np.argsort(keys)
        parts = [(order[:0], order[:0], np.zeros(0))]
        for states in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
            a, b, c = (x[i] for x, i in zip(layers, self.places[k : k + 3, states[0]], strict=True))
            for new, entry in _raised(a, b, c):
                shift = skipped[a, new] + skipped[new, c] - skipped[a, b] - skipped[b, c]
                parts.append((states + shift, states, np.full(len(states), entry)))
        rows, columns, entries = map(np.concatenate, zip(*parts, strict=True))
        return sparse.csr_matrix((entries, (rows, columns)), shape=(self.size, self.size))
