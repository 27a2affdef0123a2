"""Kostka numbers: how many states of a Young diagram have given occupations."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import accumulate
from math import comb
from operator import ge

from sage_spinpoly.core.limits import check_limit

#: The most steps in the count of one multiplicity that has no closed formula.
MAX_KOSTKA_STEPS = 500_000


def spin_couplings(unpaired: int, twice_spin: int) -> int:
    """Return the number of ways in which ``unpaired`` electrons couple to the given spin."""
    down = (unpaired - twice_spin) // 2
    if down < 0:
        return 0
    return comb(unpaired, down) - (comb(unpaired, down - 1) if down else 0)


def occurs(rows: Sequence[int], occupations: Sequence[int]) -> bool:
    """Return whether some state has these occupations: whether ``rows`` majorizes them."""
    ordered = sorted(occupations, reverse=True)
    return sum(rows) == sum(ordered) and all(map(ge, accumulate(rows), accumulate(ordered)))


def kostka(rows: Sequence[int], occupations: Sequence[int]) -> int:
    r"""
    Return the number of states with these occupations. ``rows`` has the same length.

    EXAMPLES::

        sage: from sage_spinpoly.core.representation.kostka import kostka
        sage: kostka([3, 3, 1, 0, 0], [2, 1, 2, 1, 1])
        6
    """
    if not occurs(rows, occupations):
        return 0
    ordered = sorted(occupations, reverse=True)
    # Where the partial sums agree, no particle crosses, and the two sides are independent.
    total, start = 1, 0
    for end, (a, b) in enumerate(zip(accumulate(rows), accumulate(ordered), strict=True), 1):
        if a == b:
            full = rows[end - 1]
            total *= _connected(*([n - full for n in x[start:end]] for x in (rows, ordered)))
            start = end
    return total


def _connected(rows: list[int], occupations: list[int]) -> int:
    """
    Return :func:`kostka` where the partial sums of the two lists agree only at the end.

    The two closed formulas come first, since the general count can take long.
    """
    if len(rows) < 3 or not rows[1] or rows[0] == rows[-2]:  # one row, or its complement
        return 1
    if rows[0] <= 2:
        return spin_couplings(occupations.count(1), rows.count(1))
    # Gelfand-Tsetlin patterns: take off the last orbital, in each way that the rest can complete.
    # Sage's own count lists the tableaux, and so cannot go past a few million of them.
    sums = list(accumulate(occupations))
    shapes, steps = Counter({tuple(n for n in rows if n): 1}), 0
    for k in reversed(range(1, len(rows))):
        smaller: Counter[tuple[int, ...]] = Counter()
        for shape, ways in shapes.items():
            # The smaller shapes are built row by row. A head is the rows so far, with their sum.
            heads: list[tuple[tuple[int, ...], int]] = [((), 0)]
            for i, length in enumerate(shape[:k]):
                least = shape[i + 1] if i + 1 < len(shape) else 0
                left = sums[k - 1]
                # How many boxes the rows after this one can hold.
                fewest, most = sum(shape[i + 2 :]), sum(shape[i + 1 : k])
                choices = [
                    range(
                        max(least, sums[i] - n, left - most - n), min(length, left - fewest - n) + 1
                    )
                    for _, n in heads
                ]
                steps += sum(map(len, choices)) + 1
                check_limit(
                    steps,
                    MAX_KOSTKA_STEPS,
                    "A multiplicity of this diagram takes {} steps or more",
                    "Use a smaller diagram, or a configuration nearer to the highest weight",
                )
                heads = [
                    ((*head, row) if row else head, n + row)
                    for (head, n), lengths in zip(heads, choices, strict=True)
                    for row in lengths
                ]
            for head, _ in heads:
                smaller[head] += ways
        shapes = smaller
    return sum(shapes.values())
