"""
The step that improves the occupations in fixed orbitals, within the exact domain.

The domain is never listed by its constraints, which may be out of reach. Occupations that decrease
within each irrep are allowed exactly if some mixture of generating vertices has the same total in
each irrep, and partial sums that are at least as large. So the shares of that mixture are further
unknowns, and all conditions are linear. The caller adds the vertices that turn out to be needed.
"""

from __future__ import annotations

import warnings
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize

from sage_spinpoly.applications.hamiltonians.orbital_energy import OrbitalIntegrals
from sage_spinpoly.applications.trial_functionals.functional import Functional
from sage_spinpoly.core.representation.sector import Blocks

# One step leaves at least this share of an occupation, and of its distance from a full orbital.
# A root has an infinite slope at the end of the range, and it would be hard to come back.
_KEPT = 0.02
# The iterations of SLSQP in one step.
_ITERATIONS = 12
# The energy does not depend on the shares. In this unit, SLSQP moves them almost freely.
_SHARE_UNIT = 100
# A step that breaks a condition by more than this is not taken.
_FEASIBLE = 1e-11


@dataclass(frozen=True)
class DomainPoint:
    """Occupations that decrease within each irrep, with the mixture that shows them allowed."""

    occupations: np.ndarray
    #: Generating vertices, as rows.
    vertices: np.ndarray
    #: The share of each in the mixture.
    shares: np.ndarray

    def towards(self, vertex: np.ndarray, share: float) -> DomainPoint:
        """Return this point with ``share`` of its mixture given to ``vertex``, new or known."""
        vertices, shares = self.vertices, self.shares * (1 - share)
        known = np.flatnonzero(abs(vertices - vertex).max(axis=1) < 1e-14)
        if len(known):
            shares[known[0]] += share
        else:
            # Old vertices without a share would only slow the step down.
            kept = (shares > 0) | (np.arange(len(shares)) >= len(shares) - 20)
            vertices, shares = np.vstack([vertices[kept], vertex]), np.append(shares[kept], share)
        return replace(self, vertices=vertices, shares=shares)


def _conditions(vertices: np.ndarray, blocks: Blocks, full: float) -> tuple[np.ndarray, np.ndarray]:
    """Return rows, on the occupations and then the shares, that must be 0 and at least 0."""
    count, d = vertices.shape
    unit = np.eye(d)
    equations, inequalities = [], []
    for block in blocks:
        own = unit[list(block)]
        partial_sums = np.cumsum(own, axis=0)
        bounds = partial_sums @ vertices.T
        rows = np.hstack([-partial_sums, bounds])
        equations.append(rows[-1])
        for k in range(1, len(block)):
            inequalities.append(np.append(own[k - 1] - own[k], np.zeros(count)))
            # A bound holds by itself if it is k full orbitals at all vertices, or the irrep's
            # total at all of them.
            always_full = (bounds[k - 1] > full * k - 1e-14).all()
            always_total = (bounds[k - 1] > bounds[-1] - 1e-14).all()
            if not (always_full or always_total):
                inequalities.append(rows[k - 1])
    equations.append(np.append(np.zeros(d), np.ones(count)))
    return np.array(equations), np.array(inequalities).reshape(-1, d + count)


def improved_occupations(
    functional: Functional,
    point: DomainPoint,
    integrals: OrbitalIntegrals,
    blocks: Blocks,
    scale: float,
) -> DomainPoint:
    """Return an allowed point of no higher energy. ``scale`` is a typical energy."""
    n, d, full = point.occupations, len(point.occupations), functional.full
    here, first = functional.coefficients(n), functional.derivatives(n, integrals)
    start = np.append(n, point.shares)
    # In these units the curvature in each occupation is about 1, as SLSQP assumes at first.
    units = np.append(
        np.maximum(abs(first.curvatures) / scale, 0.01) ** -0.5, [_SHARE_UNIT] * len(point.shares)
    )
    lower = np.append(_KEPT * n, np.zeros_like(point.shares))
    upper = np.append(full - _KEPT * (full - n), np.ones_like(point.shares))
    equations, inequalities = _conditions(point.vertices, blocks, full)
    totals = np.eye(len(equations))[-1]
    best_change, best = 0.0, start

    def unknowns(x: np.ndarray) -> np.ndarray:
        return (start + x * units).clip(lower, upper)

    def objective(x: np.ndarray) -> float:
        nonlocal best_change, best
        z = unknowns(x)
        change = integrals.energy_change(here, functional.coefficients(z[:d]))
        error = max(abs(equations @ z - totals).max(), -(inequalities @ z).min(initial=0))
        if change < best_change and error < _FEASIBLE:
            best_change, best = change, z
        # Only rounding changes the number of electrons. It must not count as a gain.
        return (change - mean_slope * (z[:d] - n).sum()) / scale

    def gradient(x: np.ndarray) -> np.ndarray:
        found = functional.derivatives(unknowns(x)[:d], integrals) if x.any() else first
        return np.append(found.slopes - mean_slope, np.zeros_like(point.shares)) * units / scale

    def condition(kind: str, rows: np.ndarray, right: np.ndarray | float) -> dict[str, object]:
        norms = np.linalg.norm(rows * units, axis=1)
        scaled, offset = rows * units / norms[:, None], (rows @ start - right) / norms
        return {"type": kind, "fun": lambda x: scaled @ x + offset, "jac": lambda x: scaled}

    mean_slope = np.average(first.slopes, weights=units[:d] ** 2)
    conditions = [condition("eq", equations, totals)]
    if len(inequalities):
        conditions.append(condition("ineq", inequalities, 0))
    with warnings.catch_warnings():
        # Older releases of SciPy warn when they clip a step that rounding took past a bound.
        warnings.filterwarnings("ignore", "Values in x were outside bounds", RuntimeWarning)
        minimize(
            objective,
            np.zeros(len(start)),
            jac=gradient,
            method="SLSQP",
            bounds=np.array([lower - start, upper - start]).T / units[:, None],
            constraints=conditions,
            options={"maxiter": _ITERATIONS, "ftol": 1e-14},
        )
    return DomainPoint(best[:d], point.vertices, best[d:])
