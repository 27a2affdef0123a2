"""
The dominance order, walked lazily from the top.

A configuration is stored as its *excitation*: the sorted tuple of the moves that lead to it from
the highest weight, where move ``i`` takes one electron from orbital ``i`` to ``i + 1``. So its
size depends on how far down it lies, and not on N or d. A configuration dominates another exactly
when its moves are a sub-multiset of the other's.

For the functional ``a = sum(eta_i f_i)``, move ``i`` lowers the value by ``eta_i``. The sum over
the moves is the *cost* of the excitation.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from itertools import accumulate

from sage_spinpoly.representation.multiplicity import spin_couplings
from sage_spinpoly.representation.sector import Configuration, Sector, top_sum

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

    def __init__(self, K: int, J: int, d: int, excitation: Excitation) -> None:
        change: dict[int, int] = {}
        for i in excitation:
            change[i] = change.get(i, 0) - 1
            change[i + 1] = change.get(i + 1, 0) + 1

        def n(i: int) -> int:
            return (i <= K) + (i <= J) + change.get(i, 0)

        changed = [i for i, amount in change.items() if amount]
        unpaired = J - K + sum((n(i) == 1) - (K < i <= J) for i in changed)
        sites = {K, J, *changed, *(i - 1 for i in changed)}
        can_pair = unpaired > J - K
        if can_pair:  # an electron has crossed all 2S open shells, so they are few
            sites.update(range(K + 1, J))
        pairs = [(i, n(i), n(i + 1)) for i in sorted(sites) if 0 < i < d]

        #: The number of states with this configuration.
        self.multiplicity = spin_couplings(unpaired, J - K)
        #: The places i at which the occupations of orbitals i and i + 1 differ.
        self.steps = tuple(i for i, left, right in pairs if left != right)
        #: The pairs (move, excitation) that this configuration covers.
        self.below = tuple(
            (i, tuple(sorted((*excitation, i))))
            for i, left, right in pairs
            if left > right or (left == right == 1 and can_pair)
        )
        #: The excitations that cover this one.
        self.above = tuple(
            excitation[: excitation.index(i)] + excitation[excitation.index(i) + 1 :]
            for i, left, right in pairs
            if left < right or (left == right == 1 and can_pair)
        )


_surroundings = lru_cache(maxsize=1 << 16)(Surroundings)


def surroundings(sector: Sector, excitation: Excitation) -> Surroundings:
    """Return the multiplicity, the steps and the lower covers of ``excitation``."""
    return _surroundings(sector.K, sector.J, sector.d, excitation)
