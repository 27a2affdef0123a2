"""
The optimiser of orbitals, for any energy of the form in ``orbital_energy``.

It works in rounds. A round starts from the integrals in the present orbitals, scales each angle of
rotation by the curvature of the energy along it, and lets SciPy's L-BFGS take some steps. Between
two rounds the caller may change the coefficients: the occupations, or the coupling of the spins.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from sage_spinpoly.applications.hamiltonians.hamiltonian import Hamiltonian
from sage_spinpoly.applications.hamiltonians.orbital_energy import (
    Coefficients,
    OrbitalIntegrals,
    PairOperator,
    contrast,
)
from sage_spinpoly.core.states.rotation import eigh_by_blocks, within_blocks

# The first step of a round turns no pair of orbitals by more than this angle.
_LARGEST_ANGLE = 0.5
# If the angles of that step have a larger norm, the curvature will soon be out of date. But large
# angles between nearly empty orbitals do no harm, so the step must also promise this relative gain.
_FAR_ANGLES, _FAR_GAIN = 0.5, 1e-3
# The steps of a round far from a minimum, and near one.
_STEPS_FAR, _STEPS_NEAR = 6, 40
# The size of the noise that takes orbitals off a saddle point, on which a symmetry can hold them.
_SHAKE = 1e-3


class Round(NamedTuple):
    """The orbitals after a round, and by how much it lowered the energy."""

    orbitals: np.ndarray
    gain: float


class _Interaction:
    """
    The Coulomb or the exchange part of all Fock operators.

    The matrix of its coefficients is split by its eigenvectors, each of which gives one density.
    They are few for Hartree-Fock, and one for Mueller's functional, however many the orbitals are.
    ``own_operators`` holds the operator of each column of ``orbitals``.
    """

    def __init__(
        self,
        operator: PairOperator,
        coefficients: np.ndarray,
        orbitals: np.ndarray,
        own_operators: np.ndarray,
    ) -> None:
        values, vectors = np.linalg.eigh(coefficients)
        kept = abs(values) > 1e-14 * abs(values).max()
        self._operator = operator
        self._occupations = vectors.T[kept, None, :]
        #: At [k, 0, i], how much the operator of density k counts for orbital i.
        self.shares = self._occupations * values[kept, None, None]
        self._first_densities = self._densities(orbitals)
        #: The operator of each density, in the ``orbitals`` at the start.
        self.first_operators = np.tensordot(vectors.T[kept], own_operators, 1)

    def _densities(self, orbitals: np.ndarray) -> np.ndarray:
        return (orbitals * self._occupations) @ orbitals.T

    def changes(self, orbitals: np.ndarray) -> np.ndarray:
        """Return by how much the operators in other ``orbitals`` differ from the first ones."""
        return self._operator.of_changes(self._densities(orbitals) - self._first_densities)


class OrbitalOptimiser:
    """Turns real orbitals so as to lower an energy. Each orbital keeps its irrep."""

    def __init__(self, H: Hamiltonian) -> None:
        self.H, self.blocks = H, H.sector.blocks()
        self.coulomb = PairOperator(H.eri, exchange=False)
        self.exchange = PairOperator(H.eri, exchange=True)
        #: Whether two orbitals have the same irrep.
        self.same_irrep = within_blocks(self.blocks)
        repulsion = abs(np.einsum("ppqq->pq", H.eri)).max()
        hopping = np.ptp(np.linalg.eigvalsh(H.h)) / len(H.h)
        #: A typical energy of one electron. All tolerances are multiples of it.
        self.scale = float(max(repulsion, hopping) or abs(H.eri).max() or 1.0)

    def integrals(self, orbitals: np.ndarray, used: np.ndarray | None = None) -> OrbitalIntegrals:
        """Return the integrals in ``orbitals``: all, or those that involve the ``used`` ones."""
        if used is None:
            used = np.arange(len(orbitals))
        return OrbitalIntegrals(self.H.h, self.coulomb, self.exchange, orbitals, used)

    def mean_fock(self, orbitals: np.ndarray, occupations: np.ndarray) -> np.ndarray:
        """Return the Fock matrix of Hartree-Fock, averaged over the spin, in the orbitals of H."""
        density = ((orbitals * occupations) @ orbitals.T)[None]
        field = self.coulomb.of_densities(density) - self.exchange.of_densities(density) / 2
        return self.H.h + field[0]

    def shaken(self, orbitals: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """Return orthonormal orbitals near ``orbitals``. Near zeros, they are random ones."""
        noisy = (orbitals + _SHAKE * random.standard_normal(orbitals.shape)) * self.same_irrep
        result = np.zeros_like(noisy)
        for block in self.blocks:
            square = np.ix_(block, block)
            result[square] = np.linalg.qr(noisy[square])[0]
        return result

    def starts(self, count: int, random: np.random.Generator) -> list[np.ndarray]:
        """Return orbitals to start from: the eigenvectors of h, those of H, and random ones."""
        d = len(self.H.h)
        guesses = [eigh_by_blocks(self.H.h, self.blocks)[1], np.eye(d)][:count]
        guesses += [np.zeros((d, d))] * (count - len(guesses))
        return [self.shaken(guess, random) for guess in guesses]

    def round(
        self, integrals: OrbitalIntegrals, terms: Coefficients, reduction: float, enough: float
    ) -> Round:
        """
        Lower the energy, from the orbitals of ``integrals``.

        The round ends when the gradient has shrunk by the factor ``reduction``, or when the gain
        that is still expected is below ``enough`` times :attr:`scale`.
        """
        n = terms.occupations
        # How much the energy can depend on each angle. Where this is zero, the angle is left out.
        unlike = 1e-3 * abs(n - n[:, None])
        unlike += 0.02 * (abs(contrast(terms.coulomb)) + abs(contrast(terms.exchange)))
        slope = 2 * integrals.torque(terms)
        curvature = np.maximum(abs(integrals.curvature(terms)), unlike * self.scale)
        curvature = np.maximum(curvature, abs(slope) / _LARGEST_ANGLE)
        pairs = np.nonzero(np.triu(self.same_irrep, 1) & (curvature > 1e-13 * self.scale))
        slope, curvature = slope[pairs], curvature[pairs]

        # Twice the gain of a Newton step, if the angles were independent.
        promise = float(slope**2 @ (1 / curvature))
        if promise <= enough * self.scale:
            return Round(integrals.orbitals, 0.0)
        # L-BFGS begins with a step of length 1. In these units, that is the Newton step.
        units = np.sqrt(promise / curvature)
        chart = _Chart(self, integrals, terms, pairs)

        def objective(x: np.ndarray) -> tuple[float, np.ndarray]:
            change, gradient = chart.change_and_gradient(x * units)
            return change / promise, gradient * units / promise

        far = np.linalg.norm(slope / curvature) > _FAR_ANGLES and promise > _FAR_GAIN * self.scale
        goal = max(reduction, np.sqrt(enough * self.scale / promise))
        options = {
            "maxiter": _STEPS_FAR if far else _STEPS_NEAR,
            "maxcor": 20,
            "ftol": 0,
            "gtol": goal * abs(slope * units).max() / promise,
        }
        start = np.zeros(len(slope))
        found = minimize(objective, start, jac=True, method="L-BFGS-B", options=options)
        return Round(integrals.orbitals + chart.shift(found.x * units)[0], -found.fun * promise)


class _Chart:
    """The energy near given orbitals, as a function of the angles between ``pairs`` of them."""

    def __init__(
        self,
        optimiser: OrbitalOptimiser,
        integrals: OrbitalIntegrals,
        terms: Coefficients,
        pairs: tuple[np.ndarray, ...],
    ) -> None:
        self._h, self._orbitals, self._pairs = optimiser.H.h, integrals.orbitals, pairs
        self._used = used = integrals.used
        square, columns = np.ix_(used, used), integrals.orbitals[:, used]
        self._occupations = terms.occupations[used]
        self._parts = (
            _Interaction(
                optimiser.coulomb, terms.coulomb[square], columns, integrals.coulomb_operators
            ),
            _Interaction(
                optimiser.exchange, -terms.exchange[square], columns, integrals.exchange_operators
            ),
        )
        self._shares = np.concatenate([part.shares for part in self._parts])
        self._first_operators = np.concatenate([part.first_operators for part in self._parts])

    def _fock_times(self, operators: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """Return F_i times column i, for each used orbital i."""
        pairs = ((operators @ columns) * self._shares).sum(axis=0)
        return self._h @ columns * self._occupations + pairs

    def shift(self, angles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """
        Return the change of the orbitals, and the matrix M that its derivative needs.

        With X the antisymmetric matrix of the angles and M the inverse of 1 - X/2, the rotation
        is Cayley's: 1 + M X. Its derivative is M dX M.
        """
        generator = np.zeros_like(self._orbitals)
        generator[self._pairs] = angles
        generator -= generator.T
        inverse = np.linalg.inv(np.eye(len(generator)) - generator / 2)
        return self._orbitals @ (inverse @ generator), inverse

    def change_and_gradient(self, angles: np.ndarray) -> tuple[float, np.ndarray]:
        """Return by how much these angles change the energy, and the gradient by the angles."""
        shift, inverse = self.shift(angles)
        old, shift = self._orbitals[:, self._used], shift[:, self._used]
        new = old + shift
        operators = self._first_operators
        if angles.any():
            operators = operators + np.concatenate([part.changes(new) for part in self._parts])
        # The energy is quadratic in the densities, so the mean of the old and new operators gives
        # its change exactly. A difference of two energies would lose the digits of a small change.
        mean = (operators + self._first_operators) / 2
        change = np.vdot(shift, self._fock_times(mean, old + new))
        forces = 2 * self._orbitals.T @ self._fock_times(operators, new)
        gradient = inverse.T @ forces @ inverse[:, self._used].T
        return float(change), (gradient - gradient.T)[self._pairs]
