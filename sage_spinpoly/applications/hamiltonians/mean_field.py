"""
The ensemble energy of one lineup of configurations, and its minimum over the orbitals.

Within one configuration the Hamiltonian has only Coulomb and exchange integrals. So the energy has
the form that the orbital optimiser takes, once the spins of the open shells are coupled.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sage_spinpoly.applications.hamiltonians.configuration_states import spin_couplings
from sage_spinpoly.applications.hamiltonians.hamiltonian import twice_spin_of
from sage_spinpoly.applications.hamiltonians.orbital_energy import Coefficients, OrbitalIntegrals
from sage_spinpoly.applications.hamiltonians.orbital_optimiser import OrbitalOptimiser
from sage_spinpoly.core.states.rotation import block_labels, eigh_by_blocks
from sage_spinpoly.relaxed.polytope.lineups import Lineup

# The rounds of the orbital optimiser that one minimisation may take.
_ROUNDS = 100


class LocalMinimum(NamedTuple):
    """Where a minimisation ended. The energy is without the constant of the Hamiltonian."""

    energy: float
    mean_field: MeanField
    orbitals: np.ndarray
    converged: bool


class MeanField:
    """The states of one lineup, mixed with ``weights``."""

    def __init__(self, optimiser: OrbitalOptimiser, lineup: Lineup, weights: np.ndarray) -> None:
        self.optimiser, self.weights = optimiser, weights
        self.lineup = tuple(tuple(map(int, n)) for n in lineup)
        #: The configurations, as rows.
        self.configurations = np.array(self.lineup)
        #: The mean occupation of each orbital.
        self.occupations = weights @ self.configurations
        #: The orbitals that some state occupies.
        self.used = np.flatnonzero(self.occupations)
        self._open_shells = [np.flatnonzero(n == 1) for n in self.configurations]
        twice_spin = twice_spin_of(optimiser.H)
        self._couplings = [spin_couplings(len(own), twice_spin) for own in self._open_shells]

    def spin_functions(self, integrals: OrbitalIntegrals) -> list[np.ndarray]:
        """
        Return the best spin function of each state.

        A repeated configuration takes its spin functions in the order of their energy. That keeps
        the states orthonormal, and is the best choice for decreasing weights.
        """
        found = []
        for j, shells in enumerate(self._open_shells):
            functions = self._couplings[j].by_energy(integrals.exchange[np.ix_(shells, shells)])
            found.append(functions[self.lineup[:j].count(self.lineup[j])])
        return found

    def coefficients(self, integrals: OrbitalIntegrals) -> Coefficients:
        """Return the coefficients of the ensemble energy, with the best spin functions."""
        coulomb = (self.configurations.T * self.weights) @ self.configurations
        exchange = coulomb / 2
        for j, spin_function in enumerate(self.spin_functions(integrals)):
            shells = self._open_shells[j]
            # Two open shells have their own coefficient, in place of the 1/2 from above.
            own = self._couplings[j].exchange(spin_function)
            exchange[np.ix_(shells, shells)] += self.weights[j] * (own - 0.5)
        return Coefficients(self.occupations, coulomb, exchange)

    def energy(self, integrals: OrbitalIntegrals) -> float:
        """Return the ensemble energy, without the constant of the Hamiltonian."""
        return integrals.energy(self.coefficients(integrals))

    def canonical(self, orbitals: np.ndarray) -> np.ndarray:
        """
        Diagonalise the Fock matrix among the orbitals that are always full, and the empty ones.

        That changes no state. It makes the angles of rotation nearly independent of each other,
        which the optimiser needs to be quick.
        """
        optimiser = self.optimiser
        fock = orbitals.T @ optimiser.mean_fock(orbitals, self.occupations) @ orbitals
        groups: dict[tuple[int, ...], list[int]] = {}
        for i, irrep in enumerate(block_labels(optimiser.blocks)):
            column = self.configurations[:, i]
            if (column == 2).all() or (column == 0).all():
                groups.setdefault((irrep, column[0]), []).append(i)
            else:
                groups[(i,)] = [i]
        return orbitals @ eigh_by_blocks(fock, tuple(map(tuple, groups.values())))[1]

    def minimised(self, orbitals: np.ndarray, tolerance: float) -> LocalMinimum:
        """Descend from ``orbitals`` until a round gains less than the relative ``tolerance``."""
        optimiser = self.optimiser
        for _ in range(_ROUNDS):
            integrals = optimiser.integrals(self.canonical(orbitals), self.used)
            terms = self.coefficients(integrals)
            orbitals, gain = optimiser.round(integrals, terms, 1e-3, tolerance)
            converged = bool(gain <= tolerance * optimiser.scale)
            if converged:
                break
        return LocalMinimum(integrals.energy(terms) - gain, self, orbitals, converged)
