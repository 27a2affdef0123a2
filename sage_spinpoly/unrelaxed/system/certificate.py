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
from sage_spinpoly.core.representation.excitations import Excitation, surroundings
from sage_spinpoly.core.representation.sector import Sector
from sage_spinpoly.unrelaxed.system.amplitudes import random_states
from sage_spinpoly.unrelaxed.system.modular import PRIME, pivots

#: The most states above the levels of an inequality that is proved.
MAX_STATES_ABOVE = 2000


class Certificate(NamedTuple):
    r"""
    The proof of an unrelaxed inequality: a minor that is not zero modulo 2^61 - 1.

    :doc:`/mathematics_unrelaxed` says which matrix it belongs to. The constraint's ``recheck()``
    computes it again.

    EXAMPLES::

        sage: from sage_spinpoly import FermionSector
        sage: proof = FermionSector(N=3, d=7).constraints(r=1, relaxed=False)[-1].certificate
        sage: proof.seed, proof.states, proof.determinant != 0
        (0, 4, True)
    """

    #: The seed of the random state that gives the matrix.
    seed: int
    #: The number of states above the levels, which is the size of the minor.
    states: int
    #: The product over the heights of the minors on the first independent inversions.
    determinant: int


def highest_level(sector: Sector, h: Sequence[int]) -> int:
    """Return the largest value of ``h`` on the states."""
    return sum(map(mul, sorted(h, reverse=True), sector.highest_weight()))


class _Height(NamedTuple):
    """The states that lie by one amount above their levels, and the inversions that gain it."""

    #: The copy and the configuration of the states.
    places: list[tuple[int, Excitation]]
    #: The pairs of orbitals, which are numbered by decreasing h.
    moves: list[tuple[int, int]]
    #: The pairs of copies.
    copies: list[tuple[int, int]]


def _above(sector: Sector, h: Sequence[int], levels: Sequence[int]) -> dict[int, _Height] | None:
    """Return what lies above the levels, or ``None`` if its states outnumber all pairs."""
    a, top = sorted(h, reverse=True), highest_level(sector, h)
    pairs = comb(len(h), 2) + comb(len(levels), 2)
    heights: dict[int, _Height] = {}
    states = 0
    for copy, level in enumerate(levels):
        layer: dict[Excitation, int] = {(): top - level} if top > level else {}
        while layer:
            following = {}
            for excitation, height in sorted(layer.items()):
                around = surroundings(sector, excitation)
                if height not in heights:
                    heights[height] = _Height([], [], [])
                heights[height].places.append((copy, excitation))
                states += around.multiplicity
                if states > pairs:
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


def _add_inversions(heights: dict[int, _Height], h: Sequence[int], levels: Sequence[int]) -> None:
    # The orbitals are numbered by decreasing h, so that all rearrangements share their amplitudes.
    order = sorted(range(len(h)), key=lambda i: -h[i])
    for (p, i), (q, k) in combinations(enumerate(order), 2):
        if i > k and h[i] - h[k] in heights:
            heights[h[i] - h[k]].moves.append((p, q))
    for early, late in combinations(range(len(levels)), 2):
        if levels[early] - levels[late] in heights:
            heights[levels[early] - levels[late]].copies.append((early, late))


def certificate(
    sector: Sector, h: Sequence[int], levels: Sequence[int], seed: int
) -> Certificate | None:
    """Return the proof that the state with this seed gives, or ``None`` if it gives none."""
    heights = _above(sector, h, levels)
    if heights is None:
        return None
    if not heights:
        return Certificate(seed, 0, 1)
    _add_inversions(heights, h, levels)
    # The states are counted apart from the tableaux, so a tableau too few proves nothing.
    counts = {
        g: sum(surroundings(sector, e).multiplicity for _, e in height.places)
        for g, height in heights.items()
    }
    if any(len(heights[g].moves) + len(heights[g].copies) < counts[g] for g in heights):
        return None
    rows, states, determinant = random_states(sector, seed).rows, 0, 1
    for g in sorted(heights, reverse=True):
        places, moves, copies = heights[g]
        own = [row for copy, e in places for row in rows(e, copy)]
        vectors = [[row.get(move, 0) for row in own] for move in moves]
        vectors += [
            [row[0, 0] if copy == late else 0 for copy, e in places for row in rows(e, early)]
            for early, late in copies
        ]
        found = pivots(vectors)
        if len(found) < counts[g]:
            return None
        states += len(found)
        earlier = 0  # a bit for the place of each pivot so far
        for place, pivot in found:
            sign = -1 if (earlier >> place).bit_count() % 2 else 1
            determinant = determinant * sign * pivot % PRIME
            earlier |= 1 << place
    return Certificate(seed, states, determinant)
