"""
The search for states with given weights and occupations.

An ensemble is a matrix P whose columns are its states times the roots of their weights. Its 1RDM
and P^T P are quadratic in P, and their spectra fill a convex cone. The search brings the two
spectra as near to x and w as it can, and real states are enough for that. At a vertex the squared
distance is quartic in P, so gradient methods stall. Levenberg-Marquardt steps still divide it by a
constant.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, SupportsFloat

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.representation.sector import Sector, checked_rank, label, width
from sage_spinpoly.core.states.operators import Generators, check_sector_size, generators

#: The most amplitudes of an ensemble that is searched for: its states times those of the sector.
MAX_AMPLITUDES = 600_000

# The most entries, and the most rows, of a Jacobian that is written out.
_DENSE_ENTRIES, _DENSE_ROWS = 20_000_000, 1_000


class BestEnsemble(NamedTuple):
    """The best ensemble of a search. It is numerical."""

    #: Real orthonormal columns in the basis of the generators, one for each weight.
    states: np.ndarray
    #: The decreasing occupations of their mixture with exactly the given weights.
    occupations: np.ndarray
    #: The largest difference between these and the occupations that were asked for.
    error: float
    #: After a failure, a guess at the constraint that is in the way: (h, c) such that h.y <= c.w
    #: seems to hold for all possible sorted occupations y, but not for those asked for.
    direction: tuple[np.ndarray, np.ndarray]


def _joined(*matrices: np.ndarray) -> np.ndarray:
    return np.concatenate([matrix.ravel() for matrix in matrices])


class _StateFit:
    """The least-squares problem. A residual is two symmetric matrices, flattened in one vector."""

    def __init__(self, E: Generators, unit: int, x: np.ndarray, w: np.ndarray) -> None:
        self.E, self.unit, self.d, self.r = E, unit, len(x), len(w)
        self.spectra = x[::-1] / unit, w[::-1]

    def matrices(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the two matrices of a flattened vector: of the orbitals, and of the states."""
        return y[: self.d**2].reshape(self.d, -1), y[self.d**2 :].reshape(self.r, -1)

    def eigensystems(self, P: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
        """Return the eigenvalues and eigenvectors of the *moments*: the 1RDM, and P^T P."""
        moments = self.E.one_rdm(P, np.ones(self.r)) / self.unit, P.T @ P
        return [np.linalg.eigh(matrix) for matrix in moments]

    def residual(self, P: np.ndarray) -> np.ndarray:
        """Return what the two moments lack of the nearest matrices with the right spectra."""
        parts = zip(self.spectra, self.eigensystems(P), strict=True)
        return _joined(*(U * (goal - values) @ U.T for goal, (values, U) in parts))

    def move(self, P: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Return half the gradient at P of the sum of the moments' entries, weighted by y."""
        # Small damping magnifies the antisymmetric part, which is only rounding.
        h, c = ((M + M.T) / 2 for M in self.matrices(y))
        return self.E.apply(h / self.unit, P) + P @ c

    def change(self, P: np.ndarray, Q: np.ndarray) -> np.ndarray:
        """Return half the derivative of the moments at P along Q: the adjoint of ``move``."""
        upper = self.E.transition(P, Q) + self.E.transition(Q, P)
        return _joined((upper + np.triu(upper, 1).T) / self.unit, P.T @ Q + Q.T @ P) / 2

    def gram(self, P: np.ndarray) -> np.ndarray | None:
        """Return the matrix of ``change`` after ``move``, if it is small enough."""
        rows = self.d**2 + self.r**2
        if rows > _DENSE_ROWS or rows * P.size > _DENSE_ENTRIES:
            return None
        mixed = np.einsum("sa,bc->absc", P, np.eye(self.r))
        parts = (self.E.excited(P) / self.unit, mixed)
        jacobian = np.vstack([(J + J.swapaxes(0, 1)).reshape(-1, P.size) for J in parts])
        return jacobian @ jacobian.T / 4

    def solve(
        self, P: np.ndarray, gram: np.ndarray | None, residual: np.ndarray, damping: float
    ) -> np.ndarray:
        """Return the y for which ``move(P, y)`` is the step of Levenberg and Marquardt."""
        if gram is not None:
            return np.linalg.solve(gram + damping * np.eye(len(gram)), residual)
        # Nearly full or empty orbitals, and small weights, set the scales of the rows.
        n, w = self.spectra[0].clip(0, 1), self.spectra[1]
        hops = (np.outer(n, 1 - n) + np.outer(1 - n, n) + np.diag(n * n)) / self.unit
        scales = hops / 2 + damping, np.add.outer(w, w) / 2 + damping
        bases = [axes for _, axes in self.eigensystems(P)]

        def rescaled(y: np.ndarray) -> np.ndarray:
            parts = zip(bases, self.matrices(y), scales, strict=True)
            return _joined(*(U @ (U.T @ M @ U / scale) @ U.T for U, M, scale in parts))

        shape = (len(residual),) * 2
        system = LinearOperator(
            shape, lambda y: self.change(P, self.move(P, y)) + damping * y, dtype=float
        )
        inverse = LinearOperator(shape, rescaled, dtype=float)
        enough = np.linalg.norm(residual) / 20
        return cg(system, residual, M=inverse, atol=enough, maxiter=30)[0]

    def descend(self, P: np.ndarray, goal: float, steps: int) -> np.ndarray:
        """Return where the steps from P reach the ``goal``, or come to rest."""
        residual, caution = self.residual(P), 1.0
        for _ in range(steps):
            size = np.linalg.norm(residual)
            if size <= goal:
                break
            gram = self.gram(P)
            while True:
                trial = P + self.move(P, self.solve(P, gram, residual, caution * size + 1e-15)) / 2
                after = self.residual(trial)
                gain = size - np.linalg.norm(after)
                if gain > 0:
                    break
                caution *= 4
                if caution > 1e4:
                    return P
            P, residual, caution = trial, after, max(caution / 2, 1e-4)
            if gain < 1e-10 * size:
                break
        return P


def find_state(
    sector: Sector,
    occupations: Sequence[SupportsFloat],
    weights: Sequence[SupportsFloat] = (1,),
    accuracy: float = 1e-10,
    seed: int = 0,
    starts: int = 3,
    steps: int = 500,
) -> BestEnsemble:
    r"""
    Search for an ensemble with exactly these positive ``weights``, and these ``occupations``.

    Both are taken in decreasing order. The search ends once ``error`` is within ``accuracy``.

    EXAMPLES::

        sage: from sage_spinpoly import FermionSector
        sage: from sage_spinpoly.core.states.state_search import find_state
        sage: sector = FermionSector(N=3, d=6)
        sage: find_state(sector, [3/4, 3/4, 1/2, 1/2, 1/4, 1/4]).error < 1e-10
        True
        sage: find_state(sector, [1, 1, 1/2, 1/2, 0, 0]).error > 0.1
        True
    """
    x, w = (np.sort([float(v) for v in values])[::-1] for values in (occupations, weights))
    check_sector_size(sector)
    check_limit(
        checked_rank(sector, len(w)) * sector.dimension(),
        MAX_AMPLITUDES,
        f"An ensemble of {len(w)} states with {label(sector)} has {{}} amplitudes",
        "Choose a smaller active space",
    )
    E, unit = generators(sector), max(width(sector), 1)
    fit, random = _StateFit(E, unit, x, w), np.random.default_rng(int(seed))

    def attempt() -> BestEnsemble:
        start = np.linalg.qr(random.standard_normal((E.size, len(w))))[0] * np.sqrt(w)
        P = fit.descend(start, max(float(accuracy) / unit / 4, 2e-15), steps)
        states, roots, _ = np.linalg.svd(P, full_matrices=False)
        reached, nearest = (
            np.linalg.eigvalsh(E.one_rdm(states, shares))[::-1] for shares in (w, roots**2)
        )
        direction = (x - nearest) / unit**2, roots**2 - w
        return BestEnsemble(states, reached, float(abs(reached - x).max()), direction)

    best = attempt()
    for _ in range(starts - 1):
        if best.error > accuracy:
            best = min(best, attempt(), key=lambda found: found.error)
    return best
