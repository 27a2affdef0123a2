"""
The decreasing regression of a list: the nearest list that decreases.

It replaces some *runs* of neighbouring entries by their means, and keeps the other entries.
"""

from __future__ import annotations

from collections.abc import Container
from typing import Any

import numpy as np

from sage_spinpoly.core.aliases import Array


def isotonic_starts(z: Array, walls: Container[int] = ()) -> Array:
    """
    Return the positions at which the runs of the decreasing regression of ``z`` begin.

    A run begins at each of the ``walls`` too, so each block between two of them is treated alone.
    """
    runs: list[tuple[int, Any, int]] = []  # the start, the sum and the size of each
    for start, total in enumerate(z.tolist()):
        size = 1
        while runs and runs[-1][1] * size < total * runs[-1][2] and start not in walls:
            start, earlier, length = runs.pop()
            total, size = total + earlier, size + length
        runs.append((start, total, size))
    return np.array([start for start, _, _ in runs])


class PooledRuns:
    """A division of the positions into runs."""

    def __init__(self, starts: Array, d: int) -> None:
        self.starts, self.d = starts, d
        self.sizes = np.concatenate([starts[1:], [d]]) - starts

    @classmethod
    def of(cls, z: Array, walls: Container[int] = ()) -> PooledRuns:
        """Return the runs of the regression of ``z``. None crosses one of the ``walls``."""
        return cls(isotonic_starts(z, walls), len(z))

    def pooled(self, z: Array) -> Array:
        """Return ``z`` with each run replaced by its mean."""
        return (np.add.reduceat(z, self.starts) / self.sizes).repeat(self.sizes)

    def split(self, start: int) -> PooledRuns:
        """Return these runs with one more, which begins at ``start``."""
        return PooledRuns(np.union1d(self.starts, [start]), self.d)
