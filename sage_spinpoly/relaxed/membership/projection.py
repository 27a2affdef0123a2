"""
The Euclidean projection onto a convex body, by Wolfe's method for the nearest point.

For decreasing x and a convex combination u of generating vertices, the nearest point that u
majorizes is x - a, where a is the decreasing isotonic regression of x - u in each block. It is the
projection once u is best for the functional a. The method keeps a few lineups, and the moves across
which a is constant; it minimises over their affine hull and drops whatever would turn negative. The
same code runs on rationals, where it ends with the exact answer, and on floats.
"""

from __future__ import annotations

from collections.abc import Container

import numpy as np

from sage_spinpoly.core.aliases import Array, Vector
from sage_spinpoly.core.polytope.point_input import Point
from sage_spinpoly.core.rationals import QQ, Rational
from sage_spinpoly.core.representation.levels import drops
from sage_spinpoly.relaxed.polytope.body import ConvexBody
from sage_spinpoly.relaxed.polytope.constraint import primitive


def isotonic_starts(z: Array, walls: Container[int] = ()) -> Array:
    """Return where the runs of the decreasing regression of ``z`` begin. ``walls`` begin anew."""
    blocks: list[tuple[int, Rational, int]] = []
    for start, total in enumerate(z.tolist()):
        size = 1
        while blocks and blocks[-1][1] * size < total * blocks[-1][2] and start not in walls:
            start, earlier, length = blocks.pop()
            total, size = total + earlier, size + length
        blocks.append((start, total, size))
    return np.array([start for start, _, _ in blocks])


class _NearestPoint:
    def __init__(self, body: ConvexBody, x: list[Rational], exact: bool) -> None:
        self.body, self.exact, self.d = body, exact, len(x)
        self.number = QQ if exact else float
        self.walls = {start for start, _ in body.spans}
        self.x = self.array(x)
        self.offset = self.x - self.array(body.origin)
        # Each row is x minus a generating vertex.
        self.rows = self.best_row(self.x)[None]
        self.shares = self.array([1])

    def array(self, values: Array) -> Array:
        return np.array([self.number(v) for v in values], dtype=object if self.exact else float)

    def best_row(self, a: Array) -> Array:
        eta = {i: QQ(v) if self.exact else int(v * 2**80) for i, v in drops(a.tolist()).items()}
        eta = {i: v for i, v in eta.items() if v > 0 or i in self.walls}
        lineup = self.body.best(dict(zip(*primitive(eta), strict=True)))
        row = self.offset.copy()
        for i, amount in self.body.deficits(lineup, self.exact).items():
            row[i - 1] += amount
            row[i] -= amount
        return row

    def pooled(self, z: Array, starts: Array) -> Array:
        sizes = np.diff(starts, append=self.d)
        return np.repeat(np.add.reduceat(z, starts) / self.array(sizes.tolist()), sizes)

    def affine_minimum(self, starts: Array) -> Array:
        """Return the shares, of any sign, that make the pooled residual least."""
        sizes = np.diff(starts, append=self.d)
        sums = np.add.reduceat(self.rows, starts, axis=1)
        if len(sums) == 1:
            return self.array([1])
        edges = sums[1:] - sums[0]
        if self.exact:
            from sage.matrix.constructor import matrix

            scaled = matrix(QQ, (edges / self.array(sizes.tolist())).tolist())
            both = scaled * matrix(QQ, [*edges.tolist(), (-sums[0]).tolist()]).transpose()
            rest = self.array(both[:, :-1].solve_right(both[:, -1]).list())
        else:
            root = np.sqrt(sizes)
            rest = np.linalg.lstsq((edges / root).T, -sums[0] / root, rcond=None)[0]
        return np.concatenate([self.array([1 - sum(rest)]), rest])

    def multipliers(self, shares: Array, starts: Array) -> Array:
        """Return how far each partial sum of the point lies below that of u."""
        z = shares @ self.rows
        below = np.cumsum(self.pooled(z, starts) - z)[:-1]
        below[starts[1:] - 1] = self.number(0)
        return below

    def descend(self, starts: Array) -> None:
        """Move to the minimum over the current lineups and blocks, dropping those in the way."""
        n = len(self.shares)
        now = np.concatenate([self.shares, self.multipliers(self.shares, starts)])
        while True:
            shares = self.affine_minimum(starts)
            goal = np.concatenate([shares, self.multipliers(shares, starts)])
            blocked = np.flatnonzero(goal < (0 if self.exact else -1e-14))
            if not len(blocked):
                kept = shares > 0
                self.rows, self.shares = self.rows[kept], shares[kept]
                return
            now = np.maximum(now, self.number(0))
            steps = now[blocked] / (now[blocked] - goal[blocked])
            first = blocked[steps.argmin()]
            now = now + (goal - now) * steps.min()
            if first < n:
                self.rows, now, n = np.delete(self.rows, first, 0), np.delete(now, first), n - 1
            else:
                starts = np.union1d(starts, [first - n + 1])

    def run(self) -> Array:
        starts: Array = None
        previous = None
        while True:
            z = self.shares @ self.rows
            known, starts = starts, isotonic_starts(z, self.walls)
            a = self.pooled(z, starts)
            size = a @ a
            # A new lineup is sure to help only at a minimum over the present ones.
            stalled = previous is not None and size >= previous
            if stalled and known is None:
                return self.x - a
            if stalled or len(self.shares) == 1:
                row = self.best_row(a)
                if a @ (z - row) <= (0 if self.exact else 1e-15 * np.sqrt(size)):
                    return self.x - a
                self.rows = np.vstack([self.rows, row])
                self.shares = np.concatenate([self.shares, self.array([0])])
                self.descend(starts)
                starts = None
            else:
                self.descend(starts)
            # Rounding can raise the size, and the method would then go round in a circle.
            previous = size if previous is None else min(previous, size)


def project(body: ConvexBody, point: Point) -> Vector | Array:
    """Return the nearest point, in the form and order of ``point``. An exact list stays exact."""
    from sage.modules.free_module_element import vector

    exact = point.exact and point.orbitals is None
    found = _NearestPoint(body, body.by_position(point.decreasing()), exact).run()
    nearest = point.unsorted(body.by_orbital(found))
    if point.orbitals is not None:
        return (point.orbitals * np.array(nearest)) @ point.orbitals.conj().T
    return vector(QQ, nearest, immutable=True) if exact else np.array(nearest)
