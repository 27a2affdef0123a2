"""
The Euclidean projection onto a convex body, by Wolfe's method for the nearest point.

Let x be decreasing, and u a convex combination of generating vertices. Of the points that u
majorizes, the nearest to x is x - a. Here a is the decreasing regression of x - u within each
block (see ``regression.py``). That point is the projection once u is best for the functional a.

The method keeps a few vertices with their shares in u, and the runs. It minimises |a| as if shares
could be negative and runs were fixed. If that is not allowed, it goes as far as it may, drops a
vertex or splits a run, and tries again. At the minimum it adds the best vertex for a. The same code
runs on rationals, where it ends with the exact answer, and on floats.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import inf

import numpy as np

from sage_spinpoly.core.aliases import Array
from sage_spinpoly.core.rationals import QQ, Exact, Rational
from sage_spinpoly.relaxed.membership.regression import PooledRuns
from sage_spinpoly.relaxed.polytope.body import ConvexBody

# Floats become integers by this factor, since the support function takes exact numbers.
_SCALE = 2.0**80


class _OutOfSteps(Exception):
    pass


class NearestPoint:
    """The search for the projection of ``x``, which is sorted and listed by position."""

    def __init__(self, body: ConvexBody, x: Array | list[Rational], exact: bool) -> None:
        self.body, self.exact, self.d = body, exact, len(x)
        self.zero = QQ(0) if exact else 0.0
        self.walls = {start for start, _ in body.spans}
        self.x = self.array(x)
        self.offset = self.x - self.array(body.origin)
        # Each row is x minus a generating vertex, so shares @ rows is x - u.
        self.rows = self.best_row(self.x)[None]
        self.shares = self.array([1])
        self.steps_left = inf

    def array(self, values: Array | Sequence[Exact]) -> Array:
        if self.exact:
            return np.array([QQ(value) for value in values], object)
        return np.asarray(values, float)

    def best_row(self, a: Array) -> Array:
        """Return x minus a vertex that is best for the functional ``a``."""
        body, drops = self.body, a[:-1] - a[1:]
        values = drops.tolist() if self.exact else (drops * _SCALE).tolist()
        eta = {k: values[k - 1] if self.exact else int(values[k - 1]) for k in body.moves}
        # Within a block, a negative drop is rounding.
        lineup = body.best({k: drop for k, drop in eta.items() if drop > 0 or k in self.walls})
        row = self.offset.copy()
        deficits = body.deficits(lineup) if self.exact else body.float_deficits(lineup)
        for k, amount in deficits.items():
            row[k - 1] += amount
            row[k] -= amount
        return row

    def affine_minimum(self, runs: PooledRuns) -> Array:
        """Return the shares, of any sign, for which x - u is least once the runs are pooled."""
        if len(self.rows) == 1:
            return self.array([1])
        sums = np.add.reduceat(self.rows, runs.starts, axis=1)
        edges = sums[1:] - sums[0]
        if self.exact:
            from sage.matrix.constructor import matrix

            scaled = matrix(QQ, (edges / runs.sizes).tolist())
            both = scaled * matrix(QQ, [*edges.tolist(), (-sums[0]).tolist()]).transpose()
            rest = self.array(both[:, :-1].solve_right(both[:, -1]).list())
        else:
            root = np.sqrt(runs.sizes)
            rest = np.linalg.lstsq((edges / root).T, -sums[0] / root, rcond=None)[0]
        return np.concatenate([self.array([1 - rest.sum()]), rest])

    def variables(self, shares: Array, runs: PooledRuns) -> Array:
        """Return what must not be negative: the shares, then the partial sums of u - (x - a)."""
        z = shares @ self.rows
        below = (runs.pooled(z) - z).cumsum()[:-1]
        below[runs.starts[1:] - 1] = self.zero
        return np.concatenate([shares, below])

    def descend(self, runs: PooledRuns) -> None:
        """Move to the minimum over the present vertices, and drop those that are in the way."""
        now = self.variables(self.shares, runs)
        while True:
            self.steps_left -= 1
            if self.steps_left < 0:
                raise _OutOfSteps
            shares = self.affine_minimum(runs)
            goal, n = self.variables(shares, runs), len(shares)
            blocked = np.flatnonzero(goal < (0 if self.exact else -1e-14))
            if not len(blocked):
                kept = shares > 0
                self.rows, self.shares = self.rows[kept], shares[kept]
                return
            now = np.maximum(now, self.zero)
            steps = now[blocked] / (now[blocked] - goal[blocked])
            first, step = blocked[steps.argmin()], steps.min()
            now = now + (goal - now) * step
            if first < n:
                self.rows, now = np.delete(self.rows, first, 0), np.delete(now, first)
            else:
                runs = runs.split(first - n + 1)

    def attempt(self, steps: int) -> Array | None:
        """Return the projection if so many steps are enough. Call this or :meth:`run`, once."""
        self.steps_left = steps
        try:
            return self.run()
        except _OutOfSteps:
            return None

    def run(self) -> Array:
        """Return the projection."""
        least, just_added = None, False
        while True:
            z = self.shares @ self.rows
            runs = PooledRuns.of(z, self.walls)
            a = runs.pooled(z)
            size = a @ a
            stalled = least is not None and size >= least
            if stalled and just_added:
                return self.x - a
            # A new vertex is sure to help only at a minimum over the present ones.
            just_added = stalled or len(self.shares) == 1
            if just_added:
                row = self.best_row(a)
                if a @ (z - row) <= (0 if self.exact else 1e-15 * np.sqrt(size)):
                    return self.x - a
                self.rows = np.vstack([self.rows, row])
                self.shares = np.concatenate([self.shares, self.array([0])])
            self.descend(runs)
            # Rounding can raise the size, and the method would then go round in a circle.
            least = size if least is None else min(least, size)
