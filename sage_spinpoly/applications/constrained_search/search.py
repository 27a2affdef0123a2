"""
The constrained search, as a problem about matrices.

C is the energy that is minimised, and the one-body operators A_a have the prescribed expectation
values b_a. Minimise Tr(C Gamma) over the density matrices Gamma whose spectrum is majorized by w
and that have Tr(A_a Gamma) = b_a. For any multipliers y, the weighted sum of the lowest eigenvalues
of C + sum(y_a A_a), less y.b, is a lower bound. Nothing here knows the polytope.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sage_spinpoly.applications.hamiltonians.arrays import Sparse
from sage_spinpoly.core.errors import ComputationError


class Block(NamedTuple):
    """A subspace that Gamma leaves invariant, and the weights that it has there."""

    #: Orthonormal columns, or ``None`` for the whole space.
    span: np.ndarray | None
    #: The non-zero weights, in decreasing order.
    weights: np.ndarray

    def restrict(self, matrix: np.ndarray) -> np.ndarray:
        """Return the part of ``matrix`` within the block."""
        return matrix if self.span is None else self.span.conj().T @ matrix @ self.span

    def embed(self, vectors: np.ndarray) -> np.ndarray:
        """Return vectors of the block in the basis of the whole space."""
        return vectors if self.span is None else self.span @ vectors


class SearchSolution(NamedTuple):
    """What a solver found. It has no states if y proves that the search is infeasible."""

    #: The multipliers.
    y: np.ndarray
    #: The eigenvalues of Gamma.
    populations: np.ndarray | None = None
    #: Its eigenvectors, as columns.
    states: np.ndarray | None = None

    def ensemble(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the populations and the states."""
        if self.populations is None or self.states is None:
            raise ComputationError("The constrained search found no ensemble.")
        return self.populations, self.states


@dataclass(frozen=True)
class Search:
    """The data of one constrained search."""

    #: The dense matrix C.
    cost: np.ndarray
    #: The Hermitian matrices A_a, one below the other.
    operators: Sparse | np.ndarray
    #: The values b_a.
    target: np.ndarray
    #: The blocks of Gamma.
    blocks: tuple[Block, ...]

    @cached_property
    def _flat(self) -> Sparse | np.ndarray:
        flat = self.operators.reshape(len(self.target), self.cost.size)
        return flat if isinstance(flat, np.ndarray) else flat.tocsr()

    @cached_property
    def cost_range(self) -> tuple[float, float]:
        """The least and the largest eigenvalue of C."""
        values = np.linalg.eigvalsh(self.cost)
        return values[0], values[-1]

    @cached_property
    def scale(self) -> float:
        """The unit of energy to which accuracies refer."""
        low, high = self.cost_range
        return max(high - low, 1e-3 * abs(high)) or 1.0

    def field(self, y: np.ndarray) -> np.ndarray:
        """Return sum(y_a A_a)."""
        return (self._flat.T @ y).reshape(self.cost.shape)

    def excite(self, states: np.ndarray) -> np.ndarray:
        """Return the array of all A_a times ``states``."""
        return (self.operators @ states).reshape(len(self.target), *states.shape)

    def mismatch(self, populations: np.ndarray, states: np.ndarray) -> np.ndarray:
        """Return Tr(A_a Gamma) - b_a."""
        density = (states.conj() * populations) @ states.T
        return (self._flat @ density.ravel()).real - self.target

    def value(self, populations: np.ndarray, states: np.ndarray) -> float:
        """Return Tr(C Gamma)."""
        return float(np.vdot(states * populations, self.cost @ states).real)

    def bound(self, y: np.ndarray, with_cost: bool = True) -> float:
        """Return the lower bound that ``y`` gives, less an allowance for rounding."""
        matrix = self.field(y) + self.cost if with_cost else self.field(y)
        total = sum(
            block.weights @ np.linalg.eigvalsh(block.restrict(matrix))[: len(block.weights)]
            for block in self.blocks
        )
        size = np.linalg.norm(matrix) + abs(y) @ abs(self.target)
        return float(total - y @ self.target - 8 * np.finfo(float).eps * size)

    def separates(self, y: np.ndarray) -> bool:
        """Return whether every Gamma has y.Tr(A Gamma) > y.b, so that none is feasible."""
        return self.bound(y, with_cost=False) > 0


def pooled(
    levels: np.ndarray, weights: np.ndarray, temperature: float
) -> tuple[np.ndarray, np.ndarray]:
    """
    Return the populations of least free energy that ``weights`` majorize, and the pool of each.

    ``levels`` increase. A pool is a run of levels that share their weights in Boltzmann's
    proportions. Two neighbours merge if the lower one would otherwise hold more than its share.
    """

    def shares(start: int, stop: int) -> np.ndarray:
        factors = np.exp((levels[start] - levels[start:stop]) / temperature)
        return weights[start:stop].sum() * factors / factors.sum()

    starts: list[int] = []
    populations, pools = np.empty(len(levels)), np.empty(len(levels), dtype=int)
    for k in range(len(weights)):
        start, stop = k, k + 1 if k + 1 < len(weights) else len(levels)
        while True:
            populations[start:stop], pools[start:stop] = shares(start, stop), start
            if not starts:
                break
            lower = starts[-1]
            factor = np.exp((levels[lower] - levels[start]) / temperature)
            if populations[start] >= populations[lower] * factor:
                break
            start = starts.pop()
        starts.append(start)
    return populations, pools


def admissible(search: Search, y: np.ndarray, parts: list[np.ndarray]) -> SearchSolution:
    """
    Return the solution for the blocks ``parts`` of a Gamma that w majorizes only up to small
    errors.

    Its eigenvalues are moved as little as it takes for w to majorize them exactly.
    """
    populations, states = [], []
    for block, part in zip(search.blocks, parts, strict=True):
        values, vectors = np.linalg.eigh(part)
        # With these levels, least free energy means least relative entropy to the given spectrum.
        shares, _ = pooled(-np.log(values[::-1].clip(1e-300)), block.weights, 1)
        kept = (shares > 1e-14) | (np.arange(len(shares)) < len(block.weights))
        populations.append(shares[kept])
        states.append(block.embed(vectors[:, ::-1][:, kept]))
    order = np.argsort(-np.concatenate(populations), kind="stable")
    return SearchSolution(y, np.concatenate(populations)[order], np.hstack(states)[:, order])
