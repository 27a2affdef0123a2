"""
The Euclidean projection in floating point, for many orbitals and few constraints.

For decreasing x, the projection onto A y <= b is the decreasing regression y of x - A^T m, for the
right multipliers m >= 0. If the runs of that regression were known, m would solve a problem with
as few variables as there are constraints. So we solve that problem, find the runs anew, and repeat.
A handful of rounds is enough, however many orbitals there are.

Far from the polytope the rounds can go in a circle. So an answer counts only if it passes the test
of optimality: y keeps all constraints, and reaches those whose multiplier is positive.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from sage_spinpoly.core.aliases import Array
from sage_spinpoly.core.polytope.weights import Weights
from sage_spinpoly.core.representation.sector import Sector, fermi_levels
from sage_spinpoly.relaxed.facets.enumeration import constraints
from sage_spinpoly.relaxed.fan import backends
from sage_spinpoly.relaxed.membership.numeric import centred_inequalities
from sage_spinpoly.relaxed.membership.regression import PooledRuns

_ROUNDS = 15
# By how much a row of length 1 may be missed, relative to the length of x.
_ROUNDING = 1e-14


def has_few_constraints(sector: Sector, r: int) -> bool:
    """Return whether this route pays: the list takes milliseconds, and the orbitals are many."""
    return (
        sector.symmetry is None
        and r <= 4
        and 16 <= sector.d <= 1000
        and len(fermi_levels(sector)) <= 4
    )


@lru_cache(maxsize=16)
def _rows(sector: Sector, weights: Weights) -> tuple[Array, Array]:
    backend = "ppl" if backends.kernel is None else "native"
    system = constraints(sector, len(weights), weights, backend, progress=False)
    return centred_inequalities(system, norm=2)


def _multipliers(A: Array, b: Array, x: Array, runs: PooledRuns) -> Array:
    """Return the multipliers for the projection among the points that are constant on the runs."""
    from scipy.optimize import nnls

    excess = A @ runs.pooled(x) - b
    if (worst := excess.max()) <= 0:
        return np.zeros(len(b))
    # Lawson and Hanson's reduction of the least distance to non-negative least squares.
    normals = np.add.reduceat(A, runs.starts, axis=1) / np.sqrt(runs.sizes)
    table = np.vstack([normals.T, excess / worst])
    target = np.zeros(len(table))
    target[-1] = 1
    shares = nnls(table, target)[0]
    return worst * shares / (1 - table[-1] @ shares)


def nearest_by_constraints(sector: Sector, weights: Weights, x: Array) -> Array | None:
    """Return the projection of the decreasing ``x``, or ``None`` if the rounds do not find it."""
    A, b = _rows(sector, weights)
    allowed = _ROUNDING * (1 + np.sqrt(x @ x) + float(sector.N) / np.sqrt(sector.d))
    x = x + (float(sector.N) - x.sum()) / sector.d
    runs = PooledRuns(np.arange(sector.d), sector.d)
    for _ in range(_ROUNDS):
        try:
            multipliers = _multipliers(A, b, x, runs)
        except (RuntimeError, ValueError):  # SciPy gave up on rows that depend on each other
            return None
        z = x - multipliers @ A
        runs = PooledRuns.of(z)
        y = runs.pooled(z)
        excess = A @ y - b
        if np.where(multipliers > 0, abs(excess), excess).max() <= allowed:
            return y
    return None
