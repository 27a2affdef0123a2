"""A few states of one part of a large search, with the dense matrices of the search on them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from sage_spinpoly.applications.constrained_search.low_states import (
    SPARE,
    FloorClaim,
    InvariantPart,
    LargeSearch,
    PartOperator,
)
from sage_spinpoly.applications.constrained_search.search import Block, Search
from sage_spinpoly.applications.hamiltonians.frames import nearest_frame

# A subspace is cut back when it has this many vectors for each state that is followed,
_MEMORY = 14
# or when its matrices have this many entries.
_ENTRIES = 20_000_000


class Mixture(NamedTuple):
    """Orthonormal states of one part, as columns, with their populations."""

    populations: np.ndarray
    states: np.ndarray


class Subspace:
    """An orthonormal ``span``, and the matrices C and A_a on it."""

    def __init__(self, search: LargeSearch, part: InvariantPart) -> None:
        self.search, self.part = search, part
        size, kind = len(part.rows), search.operators.dtype
        self.span = np.zeros((size, 0), kind)
        self.matrices = np.zeros((1 + len(search.target), 0, 0), kind)
        #: The number of states that are followed.
        self.count = len(part.weights) + SPARE
        #: Whether the span is the whole part.
        self.complete = size <= 100 + 6 * self.count
        if self.complete:
            self.extend(np.eye(size))
        else:
            diagonal = PartOperator(search, part, search.start).diagonal
            noise = search.random.standard_normal((size, self.count))
            self.extend(noise / (diagonal - diagonal.min() + search.scale / 20)[:, None] ** 2)

    def extend(self, states: np.ndarray) -> None:
        """Add what is new in ``states``."""
        search, part, old = self.search, self.part, self.span.shape[1]
        states = states / np.linalg.norm(states, axis=0)
        for least in (1e-10, 0.5):  # The second pass removes the rounding of the first.
            states = states - self.span @ (self.span.conj().T @ states)
            states, sizes, _ = np.linalg.svd(states, full_matrices=False)
            if not (states := states[:, sizes > least]).size:
                return
        self.span = np.hstack([self.span, states])
        matrices = np.pad(self.matrices, [(0, 0), *[(0, states.shape[1])] * 2])
        dual = self.span.conj()
        for k, state in enumerate(states.T, old):
            matrices[0, :, k] = search.cost.apply(search.embedded(part, state))[part.rows] @ dual
            matrices[1:, :, k] = search.excite(part, state) @ dual
        matrices[:, old:] = matrices[:, :, old:].conj().transpose(0, 2, 1).copy()
        self.matrices = matrices

    def lowest(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the Ritz values at ``y``, and their vectors as combinations of the span."""
        return np.linalg.eigh(np.tensordot([1, *y], self.matrices, 1))

    def refine(self, y: np.ndarray, residual: float, steps: int) -> None:
        """Add the lowest states at ``y``, with the best that the span has as a start."""
        if not self.complete:
            values, vectors = self.lowest(y)
            levels = PartOperator(self.search, self.part, y)
            start = self.span @ vectors[:, : self.count]
            self.extend(levels.improved(start, values[0], residual, steps))

    def follow(self, populations: np.ndarray, past: Sequence[np.ndarray]) -> None:
        """
        Choose how many states to follow, from their ``populations``.

        If the span has grown too large, keep only the lowest states at the most recent of the
        ``past`` y.
        """
        r = len(self.part.weights)
        # No more than this are needed: an optimal Gamma has so low a rank.
        most = r + int(np.sqrt(2 * len(self.search.target))) + 2
        self.count = min(max(r, int((populations > 1e-4).sum())), most) + SPARE
        room = min(_MEMORY * self.count + 20, np.sqrt(_ENTRIES / len(self.matrices)))
        if not self.complete and self.span.shape[1] > max(room, 5 * self.count):
            recent = past[-max(2, int(room / self.count / 2)) :]
            kept = [self.lowest(y)[1][:, : self.count] for y in recent]
            kept.append(self.lowest(past[-1])[1][:, self.count : 2 * self.count])
            mixing = np.linalg.qr(np.hstack(kept))[0]
            self.span, self.matrices = self.span @ mixing, mixing.conj().T @ self.matrices @ mixing

    def _distances(self, y: np.ndarray) -> np.ndarray:
        return PartOperator(self.search, self.part, y).distances(self.lowest(y)[0][0])

    def response(self, y: np.ndarray, mixture: Mixture, known: np.ndarray) -> np.ndarray:
        """
        Return the curvature that the states outside ``known`` add to the dual, roughly.

        It is second-order perturbation theory with the diagonal in place of the operator.
        """
        total = np.zeros((len(y),) * 2)
        if self.complete:
            return total
        roots = self._distances(y) ** -0.5
        for population, state in zip(mixture.populations, mixture.states.T, strict=True):
            rows = self.search.excite(self.part, state)
            rows = (rows - (rows @ known.conj()) @ known.T) * roots
            total += 2 * population * (rows @ rows.conj().T).real
        return total

    def moved(self, y: np.ndarray, step: np.ndarray, mixture: Mixture) -> Mixture:
        """Return the ``mixture`` after a ``step`` in y, as :meth:`response` has it."""
        if self.complete:
            return mixture
        search, part, states = self.search, self.part, mixture.states
        field = search.generators.one_body(search.potential(step))
        change = (field @ search.embedded(part, states))[part.rows]
        change = (change - states @ (states.conj().T @ change)) / self._distances(y)[:, None]
        change -= states @ (states.conj().T @ change)
        return Mixture(mixture.populations, nearest_frame(states - change))

    def claim(self, y: np.ndarray, accuracy: float) -> FloorClaim:
        """Converge the lowest states at ``y``, and return what they say of all the others."""
        values, vectors = self.lowest(y)
        r, levels = len(self.part.weights), PartOperator(self.search, self.part, y)
        if self.complete:
            return FloorClaim(levels, values, self.span @ vectors, values[-1])
        # Residuals cost the bound their square over the gap above them, or else themselves.
        residual = np.sqrt(accuracy * (np.diff(values[r - 1 : self.count]).max() + accuracy)) / 4
        values, states = levels.converged(self.span @ vectors[:, : self.count], values[0], residual)
        self.extend(states)
        # The floor lies in the widest gap above the last weight, or just below a wide level.
        k = r + int(np.diff(values[r - 1 :]).argmax())
        margin = max((values[k] - values[k - 1]) / 2, 5 * accuracy)
        return FloorClaim(levels, values[:k], states[:, :k], values[k] - margin, margin)


def restricted(spaces: Sequence[Subspace]) -> Search:
    """Return the search among the states of the subspaces."""
    target = spaces[0].search.target
    if len(spaces) == 1:
        matrices, blocks = spaces[0].matrices, [Block(None, spaces[0].part.weights)]
    else:
        matrices = np.array(
            [block_diag(*each) for each in zip(*(s.matrices for s in spaces), strict=True)]
        )
        stops = np.cumsum([space.span.shape[1] for space in spaces])
        spans = np.hsplit(np.eye(stops[-1]), stops[:-1])
        blocks = [Block(span, s.part.weights) for span, s in zip(spans, spaces, strict=True)]
    return Search(matrices[0], matrices[1:].reshape(-1, matrices.shape[2]), target, tuple(blocks))
