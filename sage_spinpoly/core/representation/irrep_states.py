"""
The states of one irrep, by filling the orbitals one after the other.

What the orbitals that are left can still do depends on three numbers: the particles to place, the
irrep that they must have, and how many more of them must be unpaired for the spin. One table for
each orbital holds the best value for all such numbers. With it, a best-first search never enters a
branch in vain, so the r best states cost about r d steps more.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

from sage_spinpoly.core.aliases import Array
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.representation.irreps import OrbitalSymmetry
from sage_spinpoly.core.representation.kostka import spin_couplings
from sage_spinpoly.core.representation.sector import Configuration, Sector, fermi_levels, width

#: The most steps of the support function with a spatial symmetry: orbitals times their possible
#: occupations, times particles, irreps and 2S + 1.
MAX_FILLING_STEPS = 200_000_000


class Filling:
    """The ways to fill the orbitals of a plain sector of electrons, fermions or bosons."""

    def __init__(self, sector: Sector, symmetry: OrbitalSymmetry) -> None:
        self.N, self.d, self.symmetry = sector.N, sector.d, symmetry
        self.electrons = sector.particles == "electrons"
        self.most = min(2 if self.electrons else width(sector), self.N)
        #: 2S, which is the least number of unpaired electrons.
        self.unpaired = 2 * max(fermi_levels(sector), default=0) - self.N if self.electrons else 0
        # The values of U1 lie in a range, on which counting modulo its length loses nothing.
        irreps, self.lowest = sorted(symmetry.irreps), 0
        self.size = symmetry.group.order
        if not self.size:
            shares = [min(max(self.N - self.most * k, 0), self.most) for k in range(self.d)]
            self.lowest = symmetry.group.product(irreps, shares)
            self.size = symmetry.group.product(irreps[::-1], shares) - self.lowest + 1
        check_limit(
            self.d * (self.most + 1) * (self.N + 1) * self.size * (self.unpaired + 1),
            MAX_FILLING_STEPS,
            "With this symmetry, each search for the best states takes {} steps",
            "Use fewer particles or orbitals, or no symmetry",
        )
        self._left = {
            irrep: [self._remainders(irrep, n) for n in range(self.most + 1)]
            for irrep in set(irreps)
        }
        self._fewer = np.maximum(np.arange(self.unpaired + 1) - 1, 0)

    def _remainders(self, irrep: int, n: int) -> Array:
        """Return for each irrep what is left of it once n particles have taken ``irrep``."""
        every = np.arange(self.size)
        if self.symmetry.group.names:
            return every ^ irrep if n % 2 else every
        return (every - irrep * n % self.size) % self.size

    def counts(self) -> dict[int, int]:
        """Return the number of states of each irrep that has any."""
        # The ways to place n particles with each irrep: for electrons, n of the same spin.
        ways = np.zeros((self.N + 2, self.size), object)
        ways[0, 0] = 1
        for irrep in self.symmetry.irreps:
            left = self._left[irrep][min(1, self.most)]
            if self.most > 1 and not self.electrons:
                for n in range(self.N):
                    ways[n + 1] += ways[n, left]
            else:
                ways[1:] += ways[:-1, left]
        total = ways[self.N]
        if self.electrons:  # the determinants with M = S, less those with M = S + 1
            beta, total = (self.N - self.unpaired) // 2, 0 * total
            signs = {beta: 1, beta - 1: -1} if beta else {0: 1}
            for k, sign in signs.items():
                for irrep in np.flatnonzero(ways[k]).tolist():
                    total += sign * ways[k, irrep] * ways[self.N - k, self._remainders(irrep, 1)]
        irreps = range(self.lowest, self.lowest + self.size)
        return {irrep: int(n) for irrep in irreps if (n := total[irrep % self.size])}

    def _tables(self, a: Sequence[int], never: int) -> list[Array]:
        """
        Return for each orbital a table of the best value that it and the later orbitals can add.

        The axes are the particles to place, their irrep, and how many must be unpaired. An entry
        that no filling reaches is ``never`` or less.
        """
        shape = self.N + 1, self.size, self.unpaired + 1
        tables = [np.full(shape, 2 * never, np.int64 if never > -(2**61) else object)]
        tables[0][0, 0, 0] = 0
        for value, irrep in zip(reversed(a), reversed(self.symmetry.irreps), strict=True):
            later = tables[-1]
            table = later.copy()
            for n in range(1, self.most + 1):
                rest = later[:-n].take(self._left[irrep][n], axis=1)
                if n == 1 and self.unpaired:
                    rest = rest.take(self._fewer, axis=2)
                np.maximum(table[n:], rest + n * value, out=table[n:])
            tables.append(table)
        return tables[::-1]

    def ranked(self, a: Sequence[int], target: int) -> Iterator[tuple[int, Configuration, int]]:
        """Yield value, configuration and multiplicity for the irrep ``target``, the best first."""
        never = -1 - 2 * self.N * max(map(abs, a))  # below all values that can occur
        tables, d = self._tables(a, never), self.d
        start = self.N, target % self.size, self.unpaired
        # Ties go to the fuller first orbital, as for a nearby generic functional.
        queue: list[tuple[int, tuple[int, ...], tuple[int, int, int]]]
        queue = [(-tables[0].item(start), (), start)]
        while queue:
            loss, chosen, (left, irrep, open_shells) = heapq.heappop(queue)
            if (i := len(chosen)) == d:
                n = tuple(-k for k in chosen)
                states = spin_couplings(n.count(1), self.unpaired) if self.electrons else 1
                yield -loss, n, states
                continue
            loss += tables[i].item(left, irrep, open_shells)
            for k, remainders in enumerate(self._left[self.symmetry.irreps[i]][: left + 1]):
                still_open = open_shells - 1 if k == 1 and open_shells else open_shells
                state = left - k, remainders.item(irrep), still_open
                if (rest := tables[i + 1].item(state)) > never:
                    heapq.heappush(queue, (loss - k * a[i] - rest, (*chosen, -k), state))


@lru_cache(maxsize=32)
def _filling(sector: Sector, _particles: str, symmetry: OrbitalSymmetry) -> Filling:
    # The particles are part of the key, since equal sectors may name them differently.
    return Filling(sector, symmetry)


def filling(sector: Sector, symmetry: OrbitalSymmetry) -> Filling:
    """Return the :class:`Filling` of a plain sector. The last few are remembered."""
    return _filling(sector, sector.particles, symmetry)


def state_counts(sector: Sector, symmetry: OrbitalSymmetry) -> dict[int, int]:
    """Return the number of states of each irrep of a plain sector."""
    return filling(sector, symmetry).counts()
