"""
An energy of Coulomb and exchange integrals, as a function of the orbitals.

    E = sum_i n_i h_ii + 1/2 sum_ij coulomb_ij (ii|jj) - 1/2 sum_ij exchange_ij (ij|ji)

Ensemble Hartree-Fock and the functionals of the 1RDM both have this form. Orbital i then feels
its own Fock operator, F_i = n_i h + sum_k (coulomb_ik J_k - exchange_ik K_k), where J_k and K_k
are the Coulomb and exchange operators of orbital k.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import dsymv, ssymv

from sage_spinpoly.applications.hamiltonians.arrays import packed_places

# Up to this many densities, one product for each is quicker than one product for all.
_FEW_DENSITIES = 5


class Coefficients(NamedTuple):
    """The numbers that multiply the integrals in the energy. The two matrices are symmetric."""

    occupations: np.ndarray
    coulomb: np.ndarray
    exchange: np.ndarray


class PairOperator:
    """The map from a symmetric density to its Coulomb operator, or to its exchange operator."""

    def __init__(self, eri: np.ndarray, exchange: bool) -> None:
        d = len(eri)
        self._rows, self._columns = np.tril_indices(d)
        self._places = packed_places(d)
        self._copies = np.where(self._rows == self._columns, 1.0, 2.0)
        lower, upper = self._rows * d + self._columns, self._columns * d + self._rows
        #: The symmetric matrix of the map, on the entries p >= q of a density.
        self.matrix = np.empty((len(lower), len(lower)))
        for p in range(d):
            # For each q <= p, all (pq|rs) or all (pr|sq).
            part = np.moveaxis(eri[p], 2, 0) if exchange else eri[p]
            part = part[: p + 1].reshape(p + 1, d * d)
            first = p * (p + 1) // 2
            self.matrix[first : first + p + 1] = (part.take(lower, 1) + part.take(upper, 1)) / 2
        self._single = self.matrix.astype(np.float32)

    def of_densities(self, densities: np.ndarray) -> np.ndarray:
        """Return the operator of each density in a stack."""
        return self._times(self.matrix, densities[:, self._rows, self._columns])

    def of_changes(self, changes: np.ndarray) -> np.ndarray:
        """
        Return :meth:`of_densities` to seven digits, which is enough for a change of a density.

        The time goes into reading the matrix, so single precision halves it.
        """
        return self._times(self._single, changes[:, self._rows, self._columns])

    def of_orbitals(self, orbitals: np.ndarray) -> np.ndarray:
        """Return the operator of each column of ``orbitals``."""
        return self._times(self.matrix, (orbitals[self._rows] * orbitals[self._columns]).T)

    def _times(self, matrix: np.ndarray, packed_densities: np.ndarray) -> np.ndarray:
        rows = (packed_densities * self._copies).astype(matrix.dtype, order="C")
        if 0 < len(rows) <= _FEW_DENSITIES:
            symv = ssymv if matrix.dtype == np.float32 else dsymv
            # The transpose is the same matrix, in the layout that BLAS takes without a copy.
            products = np.array([symv(1.0, matrix.T, row) for row in rows])
        else:
            products = rows @ matrix
        return products.astype(float, copy=False).take(self._places, axis=1)


class OrbitalIntegrals:
    """
    The integrals that the energy and its derivatives need, in one set of orbitals.

    Those between two orbitals that are not ``used`` are left at zero.
    """

    def __init__(
        self,
        h: np.ndarray,
        coulomb: PairOperator,
        exchange: PairOperator,
        orbitals: np.ndarray,
        used: np.ndarray,
    ) -> None:
        #: The orbitals, as columns.
        self.orbitals = orbitals
        #: The orbitals whose operators are known.
        self.used = used
        #: The one-electron integrals.
        self.h = orbitals.T @ h @ orbitals
        #: J_k for each used orbital k, in the orbitals of H.
        self.coulomb_operators = coulomb.of_orbitals(orbitals[:, used])
        #: K_k, in the same way.
        self.exchange_operators = exchange.of_orbitals(orbitals[:, used])
        self._turned_coulomb = orbitals.T @ self.coulomb_operators @ orbitals
        self._turned_exchange = orbitals.T @ self.exchange_operators @ orbitals
        #: The matrix of the (ii|jj).
        self.coulomb = self._diagonals(self._turned_coulomb)
        #: The matrix of the (ij|ji).
        self.exchange = self._diagonals(self._turned_exchange)

    def _diagonals(self, operators: np.ndarray) -> np.ndarray:
        matrix, rows = np.zeros_like(self.h), np.einsum("kii->ki", operators)
        matrix[self.used] = rows
        matrix[:, self.used] = rows.T
        return matrix

    def energy(self, terms: Coefficients) -> float:
        """Return the energy, without the constant of the Hamiltonian."""
        pairs = np.vdot(terms.coulomb, self.coulomb) - np.vdot(terms.exchange, self.exchange)
        return float(terms.occupations @ self.h.diagonal() + pairs / 2)

    def energy_change(self, old: Coefficients, new: Coefficients) -> float:
        """Return the difference of two energies, without the rounding of their equal terms."""
        return self.energy(Coefficients(*(a - b for a, b in zip(new, old, strict=True))))

    def torque(self, terms: Coefficients) -> np.ndarray:
        """Return (F_j - F_i)_ij at [i, j]: half the slope of E as orbital j turns towards i."""
        n = terms.occupations
        result = (n - n[:, None]) * self.h
        for matrix, operators in (
            (terms.coulomb, self._turned_coulomb),
            (-terms.exchange, self._turned_exchange),
        ):
            rows = matrix[self.used]
            result += np.einsum("kij,kij->ij", rows[:, None, :] - rows[:, :, None], operators)
        return result

    def curvature(self, terms: Coefficients) -> np.ndarray:
        """Return at [i, j] the second derivative of E by the angle between orbitals i and j."""
        # (F_i)_jj
        levels = np.outer(terms.occupations, self.h.diagonal())
        levels += terms.coulomb @ self.coulomb - terms.exchange @ self.exchange
        return (
            -2 * contrast(levels)
            + 4 * contrast(terms.coulomb) * self.exchange
            - 2 * contrast(terms.exchange) * (self.coulomb + self.exchange)
        )


def contrast(matrix: np.ndarray) -> np.ndarray:
    """Return ``M_ii + M_jj - M_ij - M_ji``, which is zero if M treats i and j alike."""
    diagonal = matrix.diagonal()
    return (diagonal[:, None] - matrix) + (diagonal - matrix.T)
