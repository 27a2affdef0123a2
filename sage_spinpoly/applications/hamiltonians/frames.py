"""Local minimisation over *frames*: matrices with orthonormal columns, such as a set of states."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize

#: Maps a frame Q to a value f and a matrix G with df = Re Tr(G^H dQ).
Objective = Callable[[np.ndarray], tuple[float, np.ndarray]]

# The chart is centred again after this many steps, before it becomes distorted.
_STEPS = 200


def _polar(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the frame Q nearest to ``matrix``, its singular values, and the right vectors."""
    left, values, right = np.linalg.svd(matrix, full_matrices=False)
    return left @ right, values, right


def nearest_frame(matrix: np.ndarray) -> np.ndarray:
    """Return the matrix with orthonormal columns that is nearest to ``matrix``."""
    return np.ascontiguousarray(_polar(matrix)[0])


def minimise_frame(objective: Objective, start: np.ndarray, rounds: int) -> np.ndarray:
    """
    Return the frame that L-BFGS reaches from ``start``.

    L-BFGS varies a matrix freely, and the objective sees the frame nearest to it.
    """

    def charted(x: np.ndarray) -> tuple[float, np.ndarray]:
        frame, values, right = _polar(x.view(start.dtype).reshape(start.shape))
        value, slope = objective(frame)
        slope, frame = slope @ right.conj().T, frame @ right.conj().T
        inner = frame.conj().T @ slope
        turn = (inner - inner.conj().T) / (values[:, None] + values)
        gradient = ((slope - frame @ inner) / values + frame @ turn) @ right
        return value, gradient.ravel().view(float)

    frame = nearest_frame(start)
    options = {"maxiter": _STEPS, "maxcor": 30, "ftol": 1e-16, "gtol": 1e-10}
    for _ in range(rounds):
        x = frame.ravel().view(float)
        found = minimize(charted, x, jac=True, method="L-BFGS-B", options=options)
        frame = nearest_frame(found.x.view(start.dtype).reshape(start.shape))
        if found.nit < _STEPS:
            break
    return frame
