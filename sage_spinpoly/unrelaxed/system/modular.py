"""Linear algebra modulo one prime."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

PRIME = 2**61 - 1

# From this length on, NumPy eliminates faster than lists do.
_LONG = 16
_P, _LOW, _MIDDLE = (np.uint64(n) for n in (PRIME, 2**31 - 1, 2**30 - 1))
_1, _30, _31, _61 = map(np.uint64, (1, 30, 31, 61))

#: Independent vectors, each after the place and the value of its pivot.
Echelon = tuple[tuple[int, int, list[int]], ...]


@lru_cache(maxsize=2**12)
def _inverse(residue: int) -> int:
    """Return the inverse. It is remembered, since the same pivots come again and again."""
    return pow(residue, -1, PRIME)


def pushed(echelon: Echelon, vector: list[int]) -> Echelon | None:
    """Return ``echelon`` with one more vector, or ``None`` if that depends on the others."""
    for place, pivot, row in echelon:
        if vector[place]:
            factor = vector[place] * _inverse(pivot) % PRIME
            vector = [(x - factor * y) % PRIME for x, y in zip(vector, row, strict=True)]
    for place, pivot in enumerate(vector):
        if pivot:
            return (*echelon, (place, pivot, vector))
    return None


def _plus_outer(table: np.ndarray, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """
    Return ``table + outer(a, b)`` modulo the prime, in 64-bit integers.

    Each factor is split into a high and a low half. As 2^61 is 1 modulo the prime, the products of
    the halves can be folded so that their sum stays below 2^64.
    """
    a1, a0, b1, b0 = (a >> _31)[:, None], (a & _LOW)[:, None], b >> _31, b & _LOW
    middle = a1 * b0 + a0 * b1
    total = table + (a1 << _1) * b1 + a0 * b0 + (middle >> _30) + ((middle & _MIDDLE) << _31)
    total = (total & _P) + (total >> _61)
    return np.minimum(total, total - _P)  # the second wraps around if the first is reduced


def pivots(vectors: Sequence[list[int]]) -> list[tuple[int, int]]:
    """Return the place and the value of each pivot that :func:`pushed` finds, vector by vector."""
    if not vectors or len(vectors[0]) < _LONG:
        echelon: Echelon = ()
        for vector in vectors:
            echelon = pushed(echelon, vector) or echelon
        return [(place, pivot) for place, pivot, _ in echelon]
    table, found = np.array(vectors, np.uint64), []
    for k, row in enumerate(table):
        places = row.nonzero()[0]
        if not len(places):
            continue
        place, pivot = int(places[0]), int(row[places[0]])
        found.append((place, pivot))
        later = k + 1 + table[k + 1 :, place].nonzero()[0]
        if len(later):
            inverse = PRIME - _inverse(pivot)
            factors = np.array(
                [x * inverse % PRIME for x in table[later, place].tolist()], np.uint64
            )
            block = np.ix_(later, places)
            table[block] = _plus_outer(table[block], factors, row[places])
    return found
