"""
The descent of a functional from one start to a local minimum.

An iteration improves the occupations in fixed orbitals, and then the orbitals at fixed occupations.
Neither step can pull equal occupations apart in the right orbitals, or knows of vertices that it
has not met. Both come from the gradient by the whole 1RDM, as in the method of Frank and Wolfe.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sage_spinpoly.applications.hamiltonians.lineup_search import best_lineup, low_lineups
from sage_spinpoly.applications.hamiltonians.orbital_energy import OrbitalIntegrals
from sage_spinpoly.applications.hamiltonians.orbital_optimiser import OrbitalOptimiser
from sage_spinpoly.applications.trial_functionals.functional import Functional
from sage_spinpoly.applications.trial_functionals.occupations import (
    DomainPoint,
    improved_occupations,
)
from sage_spinpoly.core.states.rotation import eigh_by_blocks
from sage_spinpoly.relaxed_polytope import SpinPolytope

# An iteration that gains less than this, relative to a typical energy, has stalled.
_TOLERANCE = 1e-11
# Occupations that differ by less than this count as equal.
_TIED = 1e-10


class Iterate(NamedTuple):
    """A 1RDM, by its occupations and the integrals in its natural orbitals, and its energy."""

    point: DomainPoint
    integrals: OrbitalIntegrals
    #: Without the constant of the Hamiltonian.
    energy: float


class Tangent(NamedTuple):
    """The linear approximation of the energy at an iterate, and its minimum over the domain."""

    #: The gradient by the 1RDM, in the natural orbitals.
    gradient: np.ndarray
    #: The occupations of the 1RDM that is best for this gradient: a generating vertex.
    vertex: np.ndarray
    #: Its orbitals, as columns in the natural orbitals.
    orbitals: np.ndarray
    #: How far the approximation there lies below the energy of the iterate.
    gap: float


class Descent:
    """The steps for one Hamiltonian, one domain and one functional."""

    def __init__(
        self, optimiser: OrbitalOptimiser, P: SpinPolytope, functional: Functional
    ) -> None:
        self.optimiser, self.P, self.functional = optimiser, P, functional
        self.blocks, self.weights = optimiser.blocks, np.array(P.weights, dtype=float)
        self.tolerance = _TOLERANCE * optimiser.scale

    def evaluated(self, point: DomainPoint, orbitals: np.ndarray) -> Iterate:
        """Return these occupations in these orbitals, with their energy."""
        integrals = self.optimiser.integrals(orbitals)
        terms = self.functional.coefficients(point.occupations)
        return Iterate(point, integrals, integrals.energy(terms))

    def start(
        self, orbitals: np.ndarray, levels: np.ndarray, random: np.random.Generator
    ) -> Iterate:
        """Return a point off the boundary, near the vertex that fills the orbital ``levels``."""
        lineups = low_lineups(self.P, levels, 2 * levels.std() or 1.0, 12, random)
        vertices = np.unique(self.weights @ np.array(lineups[1:] or lineups, dtype=float), axis=0)
        shares = np.full(len(vertices), 1 / len(vertices))
        point = DomainPoint(shares @ vertices, vertices, shares)
        point = point.towards(self.weights @ np.array(lineups[0], dtype=float), 0.98)
        n = point.shares @ point.vertices
        means = self.optimiser.same_irrep @ n / self.optimiser.same_irrep.sum(axis=1)
        return self.evaluated(replace(point, occupations=0.98 * n + 0.02 * means), orbitals)

    def tangent(self, current: Iterate) -> Tangent:
        """
        Return the tangent at a point very near ``current``, whose occupations all differ.

        A rotation by a small angle changes the entry [i, j] of the 1RDM by that angle times
        n_j - n_i. So the torque gives the entries of the gradient beside its diagonal.
        """
        n, integrals = current.point.occupations, current.integrals
        near, slopes, _ = self.functional.derivatives(n, integrals)
        terms, near_terms = self.functional.coefficients(n), self.functional.coefficients(near)
        torque, distances = integrals.torque(near_terms), near - near[:, None]
        # Between equal occupations, a torque is not due to any change of the 1RDM.
        tied = abs(distances) > 2 * abs(n - n[:, None])
        torque -= tied * integrals.torque(terms)
        distances -= tied * (n - n[:, None])
        np.fill_diagonal(distances, 1)
        gradient = torque / distances * self.optimiser.same_irrep
        np.fill_diagonal(gradient, slopes)

        levels, orbitals = eigh_by_blocks(gradient, self.blocks)
        vertex = self.weights @ np.array(best_lineup(self.P, levels), dtype=float)
        gap = slopes @ near - levels @ vertex - integrals.energy_change(terms, near_terms)
        return Tangent(gradient, vertex, orbitals, max(float(gap), 0.0))

    def _untied(self, current: Iterate, gradient: np.ndarray) -> Iterate:
        """Choose the orbitals of equal occupations so that the first has the most to gain."""
        n, groups = current.point.occupations, []
        for block in map(np.array, self.blocks):
            ends = np.flatnonzero(-np.diff(n[block]) > _TIED) + 1
            groups += [tuple(group.tolist()) for group in np.split(block, ends)]
        if len(groups) == len(n):
            return current
        # The eigenvectors are best. Some functionals change under that mixing, though the 1RDM
        # does not, and for those the orbitals are only sorted.
        for matrix in (gradient, np.diag(gradient.diagonal())):
            rotation = eigh_by_blocks(matrix, tuple(groups))[1]
            if abs(rotation.diagonal()).min() > 1 - 1e-6:
                break
            turned = self.evaluated(current.point, current.integrals.orbitals @ rotation)
            if turned.energy <= current.energy + self.tolerance / 2:
                return turned
        return current

    def _towards_vertex(self, current: Iterate, tangent: Tangent) -> Iterate | None:
        """Return a lower 1RDM on the line to the tangent's best one, if a few tries find it."""
        target = (tangent.orbitals * tangent.vertex) @ tangent.orbitals.T
        for share in 10.0 ** -np.arange(7):
            if share * tangent.gap < 10 * self.tolerance:
                break
            one_rdm = (1 - share) * np.diag(current.point.occupations) + share * target
            values, rotation = eigh_by_blocks(-one_rdm, self.blocks)
            n = (-values).clip(0, self.functional.full)
            point = replace(current.point.towards(tangent.vertex, share), occupations=n)
            moved = self.evaluated(point, current.integrals.orbitals @ rotation)
            if moved.energy < current.energy - self.tolerance:
                return moved
        return None

    def _iteration(self, current: Iterate) -> Iterate:
        point = improved_occupations(
            self.functional, current.point, current.integrals, self.blocks, self.optimiser.scale
        )
        terms = self.functional.coefficients(point.occupations)
        return self.evaluated(
            point, self.optimiser.round(current.integrals, terms, 0.03, 1e-17).orbitals
        )

    def run(
        self, current: Iterate, iterations: int, show: Callable[[float], None]
    ) -> tuple[Iterate, bool]:
        """Return the lowest point, and whether it converged. ``show`` is given each energy."""
        tangent = self.tangent(current)
        for _ in range(iterations):
            before = current.energy
            current = current._replace(point=current.point.towards(tangent.vertex, 0))
            current = self._iteration(self._untied(current, tangent.gradient))
            tangent = self.tangent(current)
            show(current.energy)
            if current.energy > before - self.tolerance:
                lower = self._towards_vertex(current, tangent)
                if lower is None:
                    return current, True
                current, tangent = lower, self.tangent(lower)
        return current, False
