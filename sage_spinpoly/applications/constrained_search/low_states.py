"""
The lowest levels of C + sum(y_a A_a) in a sector that is too large for dense matrices.

``search.py`` defines those symbols, and the lower bound that the levels give. An iterative
eigensolver gives Ritz values, which lie above the levels, and it can miss a level altogether.
Either would make the bound too large, and so false. Two steps mend that. Let X hold the states
found, with the Ritz values T and the residuals R.

1. The operator is at least some mu on the complement of X. Lanczos tests that from a random
   vector, which owes nothing to the search. It overlooks a state below mu only if the vector is
   all but orthogonal to that state.
2. So the operator is at least [[T, R^H], [R, mu]], whose eigenvalues are those of a small matrix.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh, lobpcg

from sage_spinpoly.applications.hamiltonians.arrays import Sparse
from sage_spinpoly.applications.hamiltonians.many_body import Operator
from sage_spinpoly.core.errors import ComputationError
from sage_spinpoly.core.states.operators import Generators
from sage_spinpoly.core.states.rotation import eigh_by_blocks

# The relative residual at which the Lanczos test stops. It is about the chance to miss a state.
_DOUBT = 1e-6
# The test need not tell apart levels closer than this, in units of the scale. Where many states
# share a level, the chance to miss a lower one is then about this, divided by how far below it is.
_RESOLUTION = 1e-10
#: The states that are followed beyond the occupied ones, so that a level on its way down is seen.
SPARE = 2

Apply = Callable[[np.ndarray], np.ndarray]


class InvariantPart(NamedTuple):
    """A set of basis states that Gamma leaves invariant, and the weights that it has there."""

    rows: np.ndarray
    weights: np.ndarray


class LargeSearch:
    """The constrained search for a diagonal 1RDM, with operators in place of matrices."""

    def __init__(
        self,
        generators: Generators,
        cost: Operator,
        basis: Sparse,
        occupations: np.ndarray,
        parts: list[InvariantPart],
        mean_field: np.ndarray,
    ) -> None:
        self.generators, self.cost, self.basis, self.parts = generators, cost, basis, parts
        self.operators = generators.stacked(basis)
        self.target = self.coordinates(np.diag(occupations))
        self.random = np.random.default_rng(0)
        state = self.random.standard_normal(cost.size) / np.sqrt(cost.size)
        image = cost.apply(state)
        mean = (state @ image).real / (state @ state)
        least = 1e-3 * abs(mean)
        if occupations.sum() < 1.5:
            # For one electron C is only rounding, while the start has the size of the integrals.
            least = max(least, abs(mean_field).max())
        #: The unit of energy to which accuracies refer: about the spread of the levels of C.
        self.scale = float(max(6 * np.linalg.norm(image - mean * state), least)) or 1.0
        self.start = self.coordinates(mean_field - self.scale / 10 * np.diag(occupations))
        unit = self.coordinates(np.eye(generators.d))
        self.start -= self.start @ unit / generators.d * unit
        self.cost_diagonal = cost.diagonal()

    def coordinates(self, matrix: np.ndarray) -> np.ndarray:
        """Return the y whose potential is nearest to ``matrix``."""
        return (self.basis @ matrix.T.ravel()).real

    def potential(self, y: np.ndarray) -> np.ndarray:
        """Return the matrix of the one-body operator sum(y_a A_a)."""
        return (self.basis.T @ y).reshape(self.generators.d, -1)

    def embedded(self, part: InvariantPart, states: np.ndarray) -> np.ndarray:
        """Return states of one part in the basis of the whole sector."""
        whole = np.zeros((self.cost.size, *states.shape[1:]), states.dtype)
        whole[part.rows] = states
        return whole

    def excite(self, part: InvariantPart, state: np.ndarray) -> np.ndarray:
        """Return each A_a times one ``state``, within its part, as rows."""
        whole = (self.operators @ self.embedded(part, state)).reshape(len(self.target), -1)
        return whole if len(part.rows) == self.cost.size else whole[:, part.rows]

    def value(self, populations: np.ndarray, states: np.ndarray) -> float:
        """Return Tr(C Gamma)."""
        energies = [np.vdot(state, self.cost.apply(state)).real for state in states.T]
        return float(populations @ energies)

    def mismatch(self, populations: np.ndarray, states: np.ndarray) -> np.ndarray:
        """Return Tr(A_a Gamma) - b_a."""
        return self.coordinates(self.generators.one_rdm(states, populations)) - self.target

    def separates(self, y: np.ndarray) -> bool:
        """Return whether every ensemble has y.Tr(A Gamma) > y.b. That is a one-body question."""
        weights = np.concatenate([part.weights for part in self.parts])
        energies = eigh_by_blocks(self.potential(y), self.generators.blocks)[0]
        levels = np.sort(self.generators.occupations @ energies)
        return bool(weights @ levels[: len(weights)] - y @ self.target > 1e-13 * abs(levels).max())


class PartOperator:
    """The operator C + sum(y_a A_a) on one part."""

    def __init__(self, search: LargeSearch, part: InvariantPart, y: np.ndarray) -> None:
        self.search, self.part = search, part
        potential = search.potential(y)
        self._operator = search.cost.plus(potential)
        field = search.generators.occupations @ potential.diagonal().real
        self.diagonal = (search.cost_diagonal + field)[part.rows]

    def apply(self, states: np.ndarray) -> np.ndarray:
        """Return the operator times a vector, or times each column of a matrix."""
        return self._operator.apply(self.search.embedded(self.part, states))[self.part.rows]

    def distances(self, level: float) -> np.ndarray:
        """
        Return a positive diagonal that approximates the operator minus ``level``, as a
        preconditioner.
        """
        return np.maximum(self.diagonal - level, 0) + self.search.scale / 50

    def as_operator(self, apply: Apply) -> LinearOperator:
        """Return a map on the states of the part in the form that SciPy takes."""
        shape = (len(self.part.rows),) * 2
        return LinearOperator(shape, apply, matmat=apply, dtype=self.search.operators.dtype)

    def _lobpcg(
        self, apply: Apply, states: np.ndarray, level: float, residual: float, steps: int
    ) -> tuple[np.ndarray, np.ndarray]:
        inverse = 1 / self.distances(level)
        scaled = self.as_operator(lambda x: (x.T * inverse).T)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Callers need not have the states converged.
            return lobpcg(
                self.as_operator(apply),
                states,
                M=scaled,
                tol=residual,
                maxiter=steps,
                largest=False,
            )

    def converged(
        self, states: np.ndarray, level: float, residual: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return Ritz values and vectors from ``states``, of which the first is near ``level``."""
        span = np.linalg.qr(self._lobpcg(self.apply, states, level, residual, 150)[1])[0]
        # The bound needs true Ritz pairs, however LOBPCG has ended.
        values, mixing = np.linalg.eigh(span.conj().T @ self.apply(span))
        return values, span @ mixing

    def improved(self, states: np.ndarray, level: float, residual: float, steps: int) -> np.ndarray:
        """
        Run some ``steps`` of LOBPCG, and return the lowest states in the span of all that it tried.

        We do not take its own answer, which is the step with the least residual. If a new level
        turns up on the way, that is the first step, and the level would be lost.
        """
        tried, images = [], []

        def recorded(x: np.ndarray) -> np.ndarray:
            tried.append(x.copy())
            images.append(self.apply(x))
            return images[-1].copy()

        self._lobpcg(recorded, states, level, residual, steps)
        span = np.hstack(tried)
        sizes, mixing = np.linalg.eigh(span.conj().T @ span)
        mixing = mixing[:, sizes > 1e-9] / np.sqrt(sizes[sizes > 1e-9])
        matrix = mixing.conj().T @ (span.conj().T @ np.hstack(images)) @ mixing
        return span @ (mixing @ np.linalg.eigh(matrix)[1][:, : states.shape[1] + SPARE])


class FloorClaim(NamedTuple):
    """The claim that all levels but those of some Ritz ``states`` lie at ``floor`` or above."""

    levels: PartOperator
    values: np.ndarray
    states: np.ndarray
    floor: float
    #: How far above ``floor`` the next level is expected.
    margin: float = np.inf

    def bound(self) -> float:
        """Return the lower bound on the weighted sum of the lowest levels, if the claim is true."""
        levels, values, states, floor, _ = self
        R = np.linalg.qr(levels.apply(states) - states * values)[1]
        below = np.block([[np.diag(values), R.conj().T], [R, floor * np.eye(len(values))]])
        rounding = 100 * np.finfo(float).eps * max(abs(levels.diagonal).max(), levels.search.scale)
        weights = levels.part.weights
        return float(weights @ (np.linalg.eigvalsh(below)[: len(weights)] - rounding))

    def missed(self) -> np.ndarray | None:
        """Return a state that speaks against the claim, as a column, or ``None`` if it holds."""
        levels, values, states, floor, margin = self
        if len(values) == len(states):
            return None
        # Lifting the known states changes nothing on their complement. Scaling from both sides
        # keeps the signs of the eigenvalues, and narrows their range.
        lifts = floor - values + levels.search.scale / 10
        scaling = levels.distances(values[0]) ** -0.5

        def lifted(x: np.ndarray) -> np.ndarray:
            x = scaling * x
            return scaling * (levels.apply(x) - floor * x + states @ (lifts * (x @ states.conj())))

        start = levels.search.random.standard_normal(len(states)).astype(states.dtype)
        doubt = max(_DOUBT, _RESOLUTION * levels.search.scale / margin)
        try:
            value, vector = eigsh(
                levels.as_operator(lifted), 1, which="SA", v0=start, ncv=40, tol=doubt, maxiter=500
            )
        except ArpackError as error:
            raise ComputationError(f"Lanczos could not confirm the bound: {error}") from error
        return None if value[0] > 0 else scaling[:, None] * vector
