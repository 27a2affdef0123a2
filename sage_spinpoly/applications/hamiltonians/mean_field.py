"""
The ensemble energy of one lineup of configurations, as a function of the orbitals.

Within one configuration the Hamiltonian has Coulomb and exchange integrals only, and acts on
the spins of the open shells. So no matrix of the size of the sector is needed.
"""

from __future__ import annotations

from functools import lru_cache
from itertools import combinations

import numpy as np

from sage_spinpoly.applications.hamiltonians.frames import minimise_frame
from sage_spinpoly.applications.hamiltonians.hamiltonian import Hamiltonian
from sage_spinpoly.core.rationals import Rational
from sage_spinpoly.core.representation.particles import Spin
from sage_spinpoly.core.representation.sector import Configuration
from sage_spinpoly.core.states.operators import generators
from sage_spinpoly.core.states.rotation import within_blocks

# The rounds of L-BFGS that one optimisation may take.
_ROUNDS = 15


@lru_cache(maxsize=16)
def _open_exchange(shells: int, S: Rational) -> np.ndarray:
    """Return E_ab E_ba - 1 for all a != b, on the spin couplings of the open ``shells``."""
    E = generators(Spin(shells, S, shells))
    couplings = np.flatnonzero((E.occupations == 1).all(axis=1))
    result = np.zeros((shells, shells, len(couplings), len(couplings)))
    for a, b in combinations(range(shells), 2):
        hop = E.single(a, b)[:, couplings]
        result[a, b] = result[b, a] = (hop.T @ hop).toarray() - np.eye(len(couplings))
    return result


def _exchange(S: Rational, n: np.ndarray) -> np.ndarray:
    """Return E_ij E_ji - n_i for all i != j, as matrices on the states of configuration ``n``."""
    shells = np.flatnonzero(n == 1)
    closed = -np.outer(n, n) / 2 * (1 - np.eye(len(n)))
    if len(shells) < 2:
        return closed[:, :, None, None]
    inner = _open_exchange(len(shells), S)
    result = np.multiply.outer(closed, np.eye(inner.shape[2]))
    result[np.ix_(shells, shells)] = inner
    return result


class MeanField:
    """One lineup. Its energy depends on the orbitals that it occupies, which are ``used``."""

    def __init__(self, H: Hamiltonian, lineup: tuple[Configuration, ...], w: np.ndarray) -> None:
        self.H, self.lineup, self.weights = H, lineup, w
        self.used = np.flatnonzero(np.sum(lineup, axis=0)) if H.sector.N else np.arange(1)
        self.n = np.array(lineup, dtype=float)[:, self.used]
        self.exchange = {
            configuration: _exchange(H.sector.S, self.n[lineup.index(configuration)])
            for configuration in dict.fromkeys(lineup)
        }

    def terms(self, orbitals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the energy of each state in the used ``orbitals``, and the mean gradient."""
        h, d = self.H.h, len(orbitals)
        half = (self.H.eri.reshape(-1, d) @ orbitals).reshape(d, d, d, -1)
        # (pi|jj) and (pj|ji), with the first index not transformed.
        coulomb = orbitals.T @ np.einsum("pqrj,rj->pqj", half, orbitals)
        exchange = orbitals.T @ np.einsum("qprj,qj->prj", half, orbitals)
        K = np.einsum("pij,pi->ij", exchange, orbitals)
        energies, gradient = np.zeros(len(self.n)), np.zeros_like(orbitals)
        for j, (configuration, n) in enumerate(zip(self.lineup, self.n, strict=True)):
            # A repeated configuration takes its spin couplings in the order of their energy,
            # which keeps the states orthonormal and is the best choice for decreasing weights.
            matrices = self.exchange[configuration]
            spins = np.linalg.eigh(np.tensordot(K, matrices, 2))[1]
            spin = spins[:, self.lineup[:j].count(configuration)]
            one = h @ orbitals * n
            two = (coulomb * (np.outer(n, n) - np.diag(n))).sum(axis=2)
            two += (exchange * (matrices @ spin @ spin)).sum(axis=2)
            energies[j] = np.vdot(orbitals, one + two / 2)
            gradient += 2 * self.weights[j] * (one + two)
        return energies, gradient

    def energy(self, orbitals: np.ndarray) -> float:
        """Return the ensemble energy in a full set of ``orbitals``, without the core energy."""
        return float(self.weights @ self.terms(orbitals[:, self.used])[0])

    def optimised(self, start: np.ndarray) -> np.ndarray:
        """Return all orbitals at the local minimum below ``start``. Each keeps its irrep."""
        scale, blocks = (
            max(abs(self.H.h).max(), abs(self.H.eri).max()) or 1.0,
            self.H.sector.blocks(),
        )

        def objective(orbitals: np.ndarray) -> tuple[float, np.ndarray]:
            energies, gradient = self.terms(orbitals)
            return self.weights @ energies / scale, gradient / scale

        free, orbitals = within_blocks(blocks)[:, self.used], np.zeros_like(start)
        orbitals[:, self.used] = minimise_frame(objective, start[:, self.used], _ROUNDS, free)
        for block in map(np.array, blocks):
            used, empty = np.intersect1d(block, self.used), np.setdiff1d(block, self.used)
            rest = np.linalg.qr(orbitals[np.ix_(block, used)], mode="complete")[0][:, len(used) :]
            orbitals[np.ix_(block, empty)] = rest
        return orbitals
