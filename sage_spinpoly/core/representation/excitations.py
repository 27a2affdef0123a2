"""
The dominance order, walked lazily from the top.

A configuration is stored as its *excitation*: the sorted tuple of the moves that lead to it from
the highest weight, where move ``i`` takes one particle from orbital ``i`` to ``i + 1``. So its
size depends on how far down it lies, and not on N or d. A configuration dominates another exactly
when its moves are a sub-multiset of the other's.

For the functional ``a = sum(eta_i f_i)``, move ``i`` lowers the value by ``eta_i``. The sum over
the moves is the *cost* of the excitation.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from itertools import accumulate

from sage_spinpoly.core.representation.kostka import kostka, occurs, spin_couplings
from sage_spinpoly.core.representation.sector import Columns, Configuration, Sector, top_sum

Excitation = tuple[int, ...]


def configuration(sector: Sector, excitation: Excitation) -> Configuration:
    """Return the d occupations of ``excitation``."""
    occupations = list(sector.highest_weight())
    for i in excitation:
        occupations[i - 1] -= 1
        occupations[i] += 1
    return tuple(occupations)


def excitation_of(sector: Sector, occupations: Iterable[int]) -> Excitation:
    """Return the excitation that leads to a configuration of the sector."""
    sums = enumerate(accumulate(occupations), 1)
    return tuple(i for i, total in sums for _ in range(top_sum(sector, i) - total))


class Surroundings:
    """The multiplicity of a configuration, and what lies next to it in the order."""

    __slots__ = ("above", "below", "multiplicity", "steps")

    def __init__(self, columns: Columns, d: int, excitation: Excitation) -> None:
        sites = {height for height, _ in columns}
        for i in set(excitation):
            sites.update((i - 1, i, i + 1))
        moves = [i for i in sorted(sites) if 0 < i < d]
        # No other orbital differs from the highest weight, here or one move further on.
        top = dict.fromkeys(sorted({*moves, *[i + 1 for i in moves]}), 0)
        for height, count in columns:
            for i in top:
                if i <= height:
                    top[i] += count
        n = top.copy()
        for i in excitation:
            n[i] -= 1
            n[i + 1] += 1
        rows, occupations = list(top.values()), list(n.values())

        if rows and rows[0] - rows[-1] <= 2:  # in effect two columns, as with spin
            one = rows[-1] + 1
            shells, unpaired = rows.count(one), occupations.count(one)
            #: The number of states with this configuration.
            self.multiplicity = spin_couplings(unpaired, shells)

            def can_move(source: int, target: int) -> bool:
                return unpaired > shells and n[source] == n[target] == one
        else:
            self.multiplicity = kostka(rows, occupations)

            def can_move(source: int, target: int) -> bool:
                moved = {**n, source: n[source] - 1, target: n[target] + 1}
                return occurs(rows, list(moved.values()))

        #: The places i at which the occupations of orbitals i and i + 1 differ.
        self.steps = tuple([i for i in moves if n[i] != n[i + 1]])
        #: Each move that leads on to another configuration, with the excitation of that.
        self.below = tuple(
            [
                (i, tuple(sorted((*excitation, i))))
                for i in moves
                if n[i] > n[i + 1] or can_move(i, i + 1)
            ]
        )
        #: The excitations from which one move leads to this one.
        self.above = tuple(
            [
                excitation[: excitation.index(i)] + excitation[excitation.index(i) + 1 :]
                for i in sorted(set(excitation))
                if n[i] < n[i + 1] or can_move(i + 1, i)
            ]
        )


_surroundings = lru_cache(maxsize=1 << 16)(Surroundings)


def surroundings(sector: Sector, excitation: Excitation) -> Surroundings:
    """Return the :class:`Surroundings` of ``excitation``. Recent ones are remembered."""
    return _surroundings(sector.columns, sector.d, excitation)
