"""A part of the dominance order that grows from the top, towards the states that cost least."""

from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Sequence

from sage_spinpoly.core.limits import check_limit, format_count
from sage_spinpoly.core.representation.excitations import Excitation, surroundings
from sage_spinpoly.core.representation.sector import Sector

#: The most configurations that the search for the least w1 holds.
MAX_CONFIGURATIONS = 20_000
#: The most moves of a particle to the next orbital, in all these configurations together.
MAX_MOVES = 5_000_000

#: The price of each move k at the place k: floats, or integers where the cost must be exact.
Prices = Sequence[float]


def cost(prices: Prices, excitation: Excitation) -> float:
    """Return the price of all moves of ``excitation``."""
    return sum(map(prices.__getitem__, excitation))


class Pool:
    """The configurations found so far, numbered from the highest weight on."""

    def __init__(self, sector: Sector) -> None:
        self.sector = sector
        self.excitations: list[Excitation] = []
        self.multiplicities: list[int] = []
        self.moves: list[Counter[int]] = []
        #: How many states are known to fit. A refusal says so.
        self.reached = 1.0
        self._seen: set[Excitation] = {()}
        # The configurations that are one move below those found, and are not yet among them.
        self._frontier: set[Excitation] = {()}
        self._length = 0

    def grow(self, prices: Prices, level: float, most: int, ties: Prices) -> int:
        """
        Add up to ``most`` configurations that cost less than ``level``, and return how many.

        The cheapest come first, and ``ties`` are the prices that decide among equals. No price is
        negative, so if none is added, then none is left.
        """
        costs = ((cost(prices, e), e) for e in self._frontier)
        queue = [(first, cost(ties, e), e) for first, e in costs if first < level]
        heapq.heapify(queue)
        added = 0
        while queue and added < most:
            first, second, excitation = heapq.heappop(queue)
            around = surroundings(self.sector, excitation)
            self._frontier.remove(excitation)
            self.excitations.append(excitation)
            self.multiplicities.append(around.multiplicity)
            self.moves.append(Counter(excitation))
            self._length += len(excitation)
            self._check_size()
            added += 1
            for k, lower in around.below:
                if lower not in self._seen:
                    self._seen.add(lower)
                    self._frontier.add(lower)
                    if first + prices[k] < level:
                        heapq.heappush(queue, (first + prices[k], second + ties[k], lower))
        return added

    def _check_size(self) -> None:
        for size, limit, unit in (
            (len(self.excitations), MAX_CONFIGURATIONS, "configurations"),
            (self._length, MAX_MOVES, "moves"),
        ):
            if size > limit:  # this spares writing the message at each step
                check_limit(
                    size,
                    limit,
                    f"These occupations fit about {format_count(self.reached)} equally weighted "
                    f"states or more, and the exact number needs {{}} {unit} or more",
                    "Use check, which decides any given weights",
                )
