"""
The proof of one inequality h.x <= c.w, apart from the search and its kernel.

Copy j has the level c_j. Take a random state psi on the levels. An inversion of h, a larger entry
after a smaller one, moves a particle up, and one of -c carries psi to a copy with a lower level.
If these images of psi span the states above the levels, then triangular matrices take a generic
state to one with no part above them, and that implies the inequality for all sorted x and w.
The images span if a minor is not zero modulo a prime, so luck plays no part in the proof.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from math import comb
from operator import mul
from typing import NamedTuple

from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.representation.excitations import Excitation, configuration, surroundings
from sage_spinpoly.core.representation.sector import Sector
from sage_spinpoly.unrelaxed.system.amplitudes import random_states
from sage_spinpoly.unrelaxed.system.modular import PRIME, pivots

#: The most states above the levels of an inequality that is proved.
MAX_STATES_ABOVE = 2000


class Certificate(NamedTuple):
    """A minor that is not zero modulo 2^61 - 1, and the seed of the state that gives it."""

    seed: int
    #: The number of states above the levels, which is the size of the minor.
    states: int
    #: The product over the heights of the minors on the first independent inversions.
    determinant: int


def highest_level(sector: Sector, h: Sequence[int]) -> int:
    """Return the largest value of ``h`` on the states."""
    return sum(map(mul, sorted(h, reverse=True), sector.highest_weight()))


def _above(
    sector: Sector, h: Sequence[int], levels: Sequence[int]
) -> dict[int, list[tuple[int, Excitation]]] | None:
    """Return the copies and configurations of each height, unless they outnumber all pairs."""
    a, top = sorted(h, reverse=True), highest_level(sector, h)
    heights: dict[int, list[tuple[int, Excitation]]] = {}
    states = 0
    for copy, level in enumerate(levels):
        layer: dict[Excitation, int] = {(): top - level} if top > level else {}
        while layer:
            following = {}
            for excitation, height in sorted(layer.items()):
                around = surroundings(sector, excitation)
                heights.setdefault(height, []).append((copy, excitation))
                if (states := states + around.multiplicity) > comb(len(h), 2) + comb(
                    len(levels), 2
                ):
                    return None
                check_limit(
                    states,
                    MAX_STATES_ABOVE,
                    "The inequality has {} states or more above its levels",
                    "Use fewer orbitals",
                )
                for i, lower in around.below:
                    if height > a[i - 1] - a[i]:
                        following[lower] = height - a[i - 1] + a[i]
            layer = following
    return heights


def certificate(
    sector: Sector, h: Sequence[int], levels: Sequence[int], seed: int
) -> Certificate | None:
    """Return the proof that the state with this seed gives, or ``None`` if it gives none."""
    if not (heights := _above(sector, h, levels)):
        return None if heights is None else Certificate(seed, 0, 1)
    # The orbitals are numbered by decreasing h, so that all rearrangements share their amplitudes.
    order = sorted(range(len(h)), key=lambda i: -h[i])
    moves: dict[int, list[tuple[int, int]]] = {g: [] for g in heights}
    for (p, i), (q, k) in combinations(enumerate(order), 2):
        if i > k:
            moves.get(h[i] - h[k], []).append((p, q))
    copies: dict[int, list[tuple[int, int]]] = {g: [] for g in heights}
    for early, late in combinations(range(len(levels)), 2):
        copies.get(levels[early] - levels[late], []).append((early, late))
    # The states are counted apart from the tableaux, so a tableau too few proves nothing.
    counts = {g: sum(surroundings(sector, e).multiplicity for _, e in heights[g]) for g in heights}
    if any(len(moves[g]) + len(copies[g]) < count for g, count in counts.items()):
        return None
    rows, states, determinant = random_states(sector, seed).rows, 0, 1
    for g, listed in sorted(heights.items(), reverse=True):
        places = [(copy, configuration(sector, excitation)) for copy, excitation in listed]
        own = [row for copy, c in places for row in rows(c, copy)]
        vectors = [[row.get(move, 0) for row in own] for move in moves[g]] + [
            [row[0, 0] * (copy == late) for copy, c in places for row in rows(c, early)]
            for early, late in copies[g]
        ]
        if len(found := pivots(vectors)) < counts[g]:
            return None
        states += len(found)
        for k, (place, pivot) in enumerate(found):
            determinant *= pivot * (-1) ** sum(other > place for other, _ in found[:k])
            determinant %= PRIME
    return Certificate(seed, states, determinant)
