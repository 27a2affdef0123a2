"""
The least largest weight of an ensemble with given occupations, as a linear program.

Let room_k be how far the sum of the k largest occupations lies below that of the highest weight.
A mean of configurations majorizes the occupations exactly when it makes move k at most room_k
times, for each k. Divide all weights by the largest. Then each configuration c is *filled* to
some y_c between 0 and its multiplicity, and 1 / w_1 is the sum of the y_c:

    maximise  sum y_c  such that  sum y_c (moves_k(c) - room_k) <= 0  for each k.

For prices eta >= 0 of the moves, a state *gains* 1 + eta . room - eta . moves(c). The sum of all
positive gains bounds the maximum, and equals it for the best prices. No move raises the gain, so
the states that gain are found from the top, and the others are never listed.

The search runs in floating point. What it finds is only a guess at the exact solution, which is
accepted when its filling keeps all conditions, is full where states gain and empty where they lose.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from sage_spinpoly.core.aliases import Array
from sage_spinpoly.core.linear_programs import exact_optimum, exact_prices
from sage_spinpoly.core.rationals import QQ, Exact, Rational, common_denominator
from sage_spinpoly.core.representation.sector import top_sum
from sage_spinpoly.relaxed.possible_weights.pool import Pool, cost

# Floating-point values this close count as equal.
_ACCURACY = 1e-9
# The fewest configurations that a round adds, if there are as many.
_BATCH = 30


class Solution(NamedTuple):
    """The non-zero y_c, by their numbers in the pool, and the non-zero prices."""

    filling: dict[int, Rational]
    prices: dict[int, Rational]


def _solved(rows: Iterable[Sequence[Exact]], unknowns: Sequence[int]) -> dict[int, Rational]:
    """Solve the equations ``row[:-1] . z = row[-1]``, or raise a ``ValueError``."""
    from sage.matrix.constructor import matrix

    table = matrix(QQ, [[0] * (len(unknowns) + 1), *rows])
    values = table[:, :-1].solve_right(table.column(-1))
    return {key: value for key, value in zip(unknowns, values, strict=True) if value}


class Packing:
    """The program for decreasing occupations ``x`` that the highest weight majorizes."""

    def __init__(self, pool: Pool, x: Sequence[Rational]) -> None:
        self.pool = pool
        sums = enumerate(accumulate(x[:-1], initial=QQ(0)))
        self.room = [top_sum(pool.sector, k) - total for k, total in sums]
        self.rough = np.array(self.room, dtype=float)
        # Among moves of one price, those with much room are likely to be used.
        self.ties = (1 / (self.rough + _ACCURACY)).tolist()

    def optimum(self) -> Solution:
        """
        Return a best filling, and the prices that prove it.

        Floating point comes first, and nearly always finds the right vertex, which exact equations
        then give. An exact program is far slower. It only mends the faults of that vertex, and
        holds no more conditions and free configurations than have shown a fault.
        """
        pool = self.pool
        pool.grow([0] * len(self.room), 1, _BATCH, self.ties)
        while True:
            y, spare, prices = self._float_optimum()
            pool.reached = max(1, y.sum())
            level = (1 + prices @ self.rough) * (1 - _ACCURACY)
            most = max(_BATCH, int(np.count_nonzero(y)))
            if not pool.grow(prices.tolist(), level, most, self.ties):
                break
        full = {j for j, size in enumerate(pool.multiplicities) if y[j] > size * (1 - _ACCURACY)}
        free = set(np.flatnonzero(y > _ACCURACY**2).tolist()) - full
        rows = set(np.flatnonzero(prices).tolist())
        tight = [k for k in set().union(*pool.moves) if spare[k] < _ACCURACY * pool.reached]
        solution = self._vertex(full, sorted(free), tight, prices)
        while True:
            if solution is not None:
                broken, wrong = self._faults(solution)
                if not broken and not wrong:
                    return solution
                rows.update(broken)
                free.update(wrong)
            solution = self._restricted([full - free, *({j} for j in free)], sorted(rows))

    def _float_optimum(self) -> tuple[Array, Array, Array]:
        """Return roughly the best filling of the pool, the room that it leaves, and the prices."""
        from scipy import sparse
        from scipy.optimize import linprog

        n, prices = len(self.pool.moves), np.zeros(len(self.room))
        entries = [(m, k, j) for j, moves in enumerate(self.pool.moves) for k, m in moves.items()]
        counts, *places = np.array(entries, dtype=int).reshape(-1, 3).T
        table = sparse.csr_matrix((counts, places), shape=(len(prices), n), dtype=float)
        y = np.array(self.pool.multiplicities, dtype=float)
        if (table @ y > self.rough * y.sum()).any():
            rows = np.unique(places[0])
            result = linprog(  # the last variable is the sum of the others
                np.r_[np.zeros(n), -1],
                A_ub=sparse.hstack([table[rows], sparse.csr_matrix(-self.rough[rows, None])]),
                b_ub=np.zeros(len(rows)),
                A_eq=np.r_[np.ones(n), -1][None],
                b_eq=[0],
                bounds=[*((0, size) for size in y), (0, None)],
                method="highs-ds",
            )
            if result.status == 0:
                y = np.maximum(result.x[:-1], 0)
                prices[rows] = np.maximum(-result.ineqlin.marginals, 0)
            else:  # the exact search needs no good start
                y, prices[rows] = np.eye(1, n)[0], 1
        return y, self.rough * y.sum() - table @ y, prices

    def _excess(self, filling: Mapping[int, Exact]) -> dict[int, Exact]:
        """Return the left sides of the conditions, for the moves that the pool makes."""
        total = sum(filling.values())
        excess: dict[int, Exact] = defaultdict(int)
        for k in set().union(*self.pool.moves):
            excess[k] = -total * self.room[k]
        for j, part in filling.items():
            for k, count in self.pool.moves[j].items():
                excess[k] += part * count
        return excess

    def _vertex(
        self, full: set[int], free: list[int], tight: list[int], rough_prices: Array
    ) -> Solution | None:
        """Return the exact solution of the equations that hold in floating point, if it has one."""
        pool, room, prices = self.pool, self.room, rough_prices.tolist()
        filling = {j: QQ(pool.multiplicities[j]) for j in full}
        excess, level = self._excess(filling), 1 + rough_prices @ self.rough
        priced = np.flatnonzero(rough_prices).tolist()
        indifferent = {
            tuple(moves[k] for k in priced)
            for excitation, moves in zip(pool.excitations, pool.moves, strict=True)
            if abs(cost(prices, excitation) - level) < _ACCURACY * level
        }
        try:
            parts = _solved(
                ([*(pool.moves[j][k] - room[k] for j in free), -excess[k]] for k in tight), free
            )
            rows = ([n - room[k] for n, k in zip(c, priced, strict=True)] for c in indifferent)
            exact = _solved(([*row, 1] for row in rows), priced)
        except ValueError:
            return None
        fits = all(0 < part <= pool.multiplicities[j] for j, part in parts.items())
        if not fits or any(price < 0 for price in exact.values()):
            return None
        return Solution(filling | parts, exact)

    def _faults(self, solution: Solution) -> tuple[list[int], list[int]]:
        """Return the conditions that are broken, and the configurations most wrongly filled."""
        pool, (filling, exact) = self.pool, solution
        level = QQ(1 + sum(price * self.room[k] for k, price in exact.items()))
        scale = common_denominator((level, *exact.values()))
        prices = [int(exact.get(k, 0) * scale) for k in range(len(self.room))]
        level = int(level * scale)
        pool.grow(prices, level, _BATCH, self.ties)
        wrong = [
            (-abs(gain), j)
            for j, excitation in enumerate(pool.excitations)
            if (gain := level - cost(prices, excitation))
            and filling.get(j, 0) != (pool.multiplicities[j] if gain > 0 else 0)
        ]
        broken = [k for k, excess in self._excess(filling).items() if excess > 0]
        return broken, [j for _, j in heapq.nsmallest(_BATCH, wrong)]

    def _restricted(self, groups: Sequence[set[int]], rows: Sequence[int]) -> Solution:
        """Solve exactly with the conditions ``rows`` alone, and with each group filled evenly."""
        whole = [{j: self.pool.multiplicities[j] for j in group} for group in groups]
        sizes = [sum(filling.values()) for filling in whole]
        columns = [[excess[k] for k in rows] for excess in map(self._excess, whole)]
        units = np.eye(len(groups), dtype=int).tolist()
        conditions = [[*row, 0] for row in zip(*columns, strict=True)]
        program = sizes, conditions + [[*unit, 1] for unit in units]
        parts, dual = exact_optimum(*program), exact_prices(*program)
        filled = zip(whole, parts, strict=True)
        return Solution(
            {j: part * size for filling, part in filled if part for j, size in filling.items()},
            {k: price for k, price in zip(rows, dual, strict=False) if price},
        )
