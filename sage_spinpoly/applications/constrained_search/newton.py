"""
The constrained search by Newton's method on its dual.

The *dual* is the lower bound of ``search.py``, as a function of the few multipliers y. It is
concave, but has kinks where levels cross, and its maximum often lies on one. Entropy at a
temperature T rounds the kinks off. The gradient is then the mismatch of an admissible thermal
ensemble, whose cost is within T log(states) of the minimum once the mismatch vanishes. So the
maximum is followed while T is lowered.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.special import exprel, xlogy

from sage_spinpoly.applications.constrained_search.search import (
    Block,
    Search,
    SearchSolution,
    admissible,
    pooled,
)

_COOLING = 0.2
_STAGES = 14
_STEPS_PER_STAGE = 80
# The gap, in units of Search.scale, and the mismatch at which the search ends.
_GOAL = 1e-10


class _Thermal:
    """The thermal ensemble of one block, and its response to the multipliers."""

    def __init__(self, block: Block, matrix: np.ndarray, temperature: float) -> None:
        self.block, self.temperature = block, temperature
        self.levels, self.vectors = np.linalg.eigh(block.restrict(matrix))
        self.shares, self.pools = pooled(self.levels, block.weights, temperature)
        self.count = int((self.shares > 1e-15).sum())
        self.occupied = self.shares[: self.count], block.embed(self.vectors[:, : self.count])
        self.free_energy = self.shares @ self.levels
        self.free_energy += temperature * xlogy(self.shares, self.shares).sum()

    def response(self, search: Search) -> tuple[np.ndarray, np.ndarray]:
        """
        Return A_a between all levels and the occupied ones, and the susceptibility of each entry.

        To first order, a step s changes those entries of Gamma by -susceptibility * sum(s_a A_a).
        """
        k, p, T = self.count, self.shares, self.temperature
        entries = self.block.embed(self.vectors).conj().T @ search.excite(self.occupied[1])
        # A pool keeps its total, so only the differences between its diagonal entries act.
        together = self.pools[:, None] == self.pools[:k]
        mean = together[:k] * p[:k, None]
        diagonal = (slice(None), np.arange(k), np.arange(k))
        entries[diagonal] -= entries[diagonal] @ (mean / mean.sum(axis=0))
        distance = abs(self.levels[:, None] - self.levels[:k])
        within = np.maximum(p[:, None], p[:k]) * exprel(-distance / T) / T
        between = abs(p[:, None] - p[:k]) / np.maximum(distance, 1e-6 * T)
        return entries, np.where(together, within, between)

    def curvature(self, search: Search) -> np.ndarray:
        """Return minus the Hessian of the free energy."""
        entries, susceptibility = self.response(search)
        susceptibility[self.count :] *= 2  # for the mirror images of these entries
        rows = (entries * np.sqrt(susceptibility)).reshape(len(entries), -1)
        return (rows @ rows.conj().T).real

    def after(self, search: Search, step: np.ndarray) -> np.ndarray:
        """Return this block of Gamma after ``step``, to first order."""
        entries, susceptibility = self.response(search)
        change = -susceptibility * np.tensordot(step, entries, 1)
        change[: self.count] = (change[: self.count] + np.diag(self.occupied[0])) / 2
        half = self.vectors @ change @ self.vectors[:, : self.count].conj().T
        return half + half.conj().T


class Spring(NamedTuple):
    """
    A term -(y - centre).stiffness.(y - centre) / 2 of the dual, which keeps y near ``centre``.
    """

    centre: np.ndarray
    stiffness: np.ndarray


class DualPoint:
    """The smoothed dual at ``y``."""

    def __init__(
        self, search: Search, y: np.ndarray, temperature: float, spring: Spring | None = None
    ) -> None:
        matrix = search.cost + search.field(y)
        self.y, self.temperature, self.spring = y, temperature, spring
        self.parts = [_Thermal(block, matrix, temperature) for block in search.blocks]
        self.value = sum(part.free_energy for part in self.parts) - y @ search.target
        shares, states = zip(*(part.occupied for part in self.parts), strict=True)
        self.gradient = search.mismatch(np.concatenate(shares), np.hstack(states))
        if spring is not None:
            force = spring.stiffness @ (y - spring.centre)
            self.value -= force @ (y - spring.centre) / 2
            self.gradient -= force
        #: The rounding error of a level.
        self.noise = 1e-15 * max(search.scale, *(abs(part.levels).max() for part in self.parts))

    def after(self, search: Search, step: np.ndarray) -> SearchSolution:
        """Return the ensemble after a last ``step``, which is too small to be taken in y."""
        return admissible(search, self.y, [part.after(search, step) for part in self.parts])


def _newton_step(curvature: np.ndarray, gradient: np.ndarray, radius: float) -> np.ndarray:
    """Return the step of length at most ``radius`` that is best for the quadratic model."""
    values, vectors = np.linalg.eigh(curvature)
    slopes = gradient @ vectors
    # Some directions change nothing, such as a constant potential. Their slope is rounding.
    slopes[abs(slopes) < 1e-14] = 0
    values = values.clip(1e-16 * values[-1] + 1e-100)
    damping = 1e-6 * np.linalg.norm(slopes) / radius
    step = slopes / values
    while np.linalg.norm(step) > radius:
        step = slopes / (values + damping)
        damping *= 1.5
    return vectors @ step


def maximise(
    search: Search, point: DualPoint, radius: float, enough: float = 0
) -> tuple[DualPoint, np.ndarray | None]:
    """
    Climb from ``point`` to the top of the dual, by steps in a trust region of initial ``radius``.

    Return the top and one more Newton step, which is too small to take or gains less than
    ``enough``. The step is ``None`` if the dual has no top, because the search is infeasible.
    """
    curvature = None
    for _ in range(_STEPS_PER_STAGE):
        if not point.spring and point.value > search.cost_range[1] and search.separates(point.y):
            return point, None
        if curvature is None:
            curvature = np.sum([part.curvature(search) for part in point.parts], axis=0)
            if point.spring:
                curvature += point.spring.stiffness
        step = _newton_step(curvature, point.gradient, radius)
        length = float(np.linalg.norm(step))
        gain = step @ point.gradient - step @ curvature @ step / 2
        if gain < enough and length < radius / 2:
            return point, step
        floor = max(1e-12, 1e-15 * point.noise / point.temperature)
        trial = DualPoint(search, point.y + step, point.temperature, point.spring)
        if gain > 100 * point.noise:
            quality = (trial.value - point.value) / gain
        else:  # the values differ by rounding only, but the slopes still tell
            quality = step @ (point.gradient + trial.gradient) / 2 / gain if gain > 0 else 0
            progress = np.linalg.norm(trial.gradient) < 0.9 * np.linalg.norm(point.gradient)
            small = abs(point.gradient).max()
            if small < floor or (not progress and small < 10 * point.noise / point.temperature):
                return point, step
        if quality < 0.25:
            radius = length / 4
        elif quality > 0.7:
            radius = max(radius, 3 * length)
        if quality > 0.01:
            point, curvature = trial, None
    return point, np.zeros_like(step)


def solve_by_newton(search: Search) -> SearchSolution:
    """Return the best solution along the way to zero temperature."""
    temperature = 0.005 * search.scale
    y = trend = np.zeros(len(search.target))
    best, least = SearchSolution(y), np.inf
    for stage in range(_STAGES):
        radius = 10 * temperature + float(np.linalg.norm(trend))
        point, step = maximise(search, DualPoint(search, y + trend, temperature), radius)
        if step is None:
            return SearchSolution(point.y)
        # At a low temperature, rounding in y alone moves Gamma. So the last step acts on Gamma.
        found = point.after(search, step)
        gap = search.value(*found.ensemble()) - search.bound(point.y)
        error = max(abs(gap) / search.scale, abs(search.mismatch(*found.ensemble())).max())
        if error < least:
            best, least = found, error
        if least < _GOAL or error > 1000 * least:
            break
        # The maximum moves linearly with a low temperature.
        if stage > 0:
            trend = _COOLING * (point.y - y)
        y, temperature = point.y, _COOLING * temperature
    return best
