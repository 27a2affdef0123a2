"""
From a 1RDM or a density to its constrained search: the domain test, and the face it lies on.

The search varies a density matrix Gamma of many electrons. On the boundary of the domain its
multipliers diverge, so we first make the problem smaller. A pinned constraint a.lambda = sum(w_j
L_j) says that Gamma makes the operator A = sum(a_i n_i) as large as it can be. So Gamma commutes
with A, and gives the j-th weight to the level L_j. Gamma thus splits into one block for each level,
and for those blocks the point is an interior one again.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sage_spinpoly.applications.constrained_search.face import face_normal, weighted_levels
from sage_spinpoly.applications.constrained_search.low_states import InvariantPart, LargeSearch
from sage_spinpoly.applications.constrained_search.search import Block, Search
from sage_spinpoly.applications.hamiltonians.arrays import (
    ArrayLike,
    Sparse,
    hermitian_part,
    numeric_array,
    real_array,
)
from sage_spinpoly.applications.hamiltonians.hamiltonian import Hamiltonian, polytope_of
from sage_spinpoly.applications.hamiltonians.many_body import Operator
from sage_spinpoly.applications.hamiltonians.one_body_bases import (
    diagonal_basis,
    hermitian_basis,
    restricted_basis,
)
from sage_spinpoly.core.aliases import Number, Numbers
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.representation.sector import label
from sage_spinpoly.core.states.block_densities import natural_orbitals
from sage_spinpoly.core.states.operators import generators
from sage_spinpoly.core.states.rotation import block_labels, within_blocks
from sage_spinpoly.relaxed.membership.report import Membership
from sage_spinpoly.relaxed_polytope import RelaxedPolytope

#: The most states of a dense search, which diagonalises about a hundred matrices.
MAX_SEARCH_STATES = 1_000
#: The most numbers in the dense matrices of all constraints together.
MAX_SEARCH_ENTRIES = 50_000_000
#: The most states times weights of a sparse search.
MAX_SPARSE_ENTRIES = 300_000


class NaturalPoint(NamedTuple):
    """A point of the polytope, in the orbitals that make it diagonal."""

    #: The natural orbitals or the sites, as columns. Those of one irrep go from full to empty.
    orbitals: np.ndarray
    occupations: np.ndarray
    #: The outer normal of its face. It is zero inside.
    normal: np.ndarray

    def matrix(self, diagonal: np.ndarray) -> np.ndarray:
        """Return the matrix that has this ``diagonal`` in the ``orbitals``."""
        return (self.orbitals * diagonal) @ self.orbitals.conj().T


@dataclass(frozen=True)
class Question:
    """A functional's argument, checked and placed in the polytope."""

    #: The Hamiltonian.
    H: Hamiltonian
    #: The polytope.
    polytope: RelaxedPolytope
    #: Its weights, as floats.
    weights: np.ndarray
    #: The 1RDM, or the density as a diagonal matrix.
    gamma: np.ndarray
    #: Whether only the diagonal is prescribed.
    lattice: bool
    #: The report of the domain test, if it was made.
    membership: Membership | None

    def outside(self) -> bool:
        """Return whether the domain test failed."""
        return self.membership is not None and not self.membership

    def basis(self) -> Sparse:
        """Return the one-body matrices whose expectation values are prescribed."""
        d = len(self.gamma)
        if self.lattice:
            return diagonal_basis(d)
        basis = hermitian_basis(d, np.iscomplexobj(self.gamma))
        return restricted_basis(basis, within_blocks(self.H.sector.blocks()))

    def one_body_cost(self) -> np.ndarray:
        """Return the one-body part of the energy that is minimised: the hopping of a lattice."""
        if not self.lattice:
            return np.zeros_like(self.H.h)
        return self.H.h - np.diag(np.diag(self.H.h))

    @cached_property
    def place(self) -> NaturalPoint:
        """The nearest admissible point, and the face that it lies on."""
        P, d, blocks = self.polytope, len(self.gamma), self.H.sector.blocks()
        if self.lattice:
            values, order = np.diag(self.gamma), np.arange(d)
            for block in map(np.array, blocks):
                order[block] = block[np.argsort(-values[block])]
            values, orbitals = values[order], np.eye(d)[:, order]
        else:
            values, orbitals = natural_orbitals(self.gamma, block_labels(blocks))
        if self.membership is None:
            return NaturalPoint(
                orbitals, values + (self.H.sector.N - values.sum()) / d, np.zeros(d)
            )
        # The report holds rationals, whose projection is exact: it lies on its face, not beside.
        point = P.project(self.membership.occupations)
        normal = face_normal(P, point, self.membership)
        return NaturalPoint(orbitals, np.array([float(x) for x in point]), normal)

    def normal(self) -> np.ndarray | None:
        """Return the outer normal on the boundary, and ``None`` inside."""
        return self.place.matrix(self.place.normal) if self.place.normal.any() else None

    def search(self) -> Search:
        """Return the search with dense matrices."""
        H, basis, normal = self.H, self.basis(), self.normal()
        size, instead = H.sector.dimension(), 'Use algorithm="sparse"'
        what = f"The dense search for {label(H.sector)} has {{}}"
        check_limit(size, MAX_SEARCH_STATES, f"{what} states", instead)
        check_limit(basis.shape[0] * size**2, MAX_SEARCH_ENTRIES, f"{what} coefficients", instead)
        E = generators(H.sector)
        blocks: tuple[Block, ...] = (Block(None, self.weights),)
        if normal is not None:
            values, vectors = np.linalg.eigh(-E.one_body(normal).toarray())
            blocks = tuple(
                Block(vectors[:, run], w) for run, w in weighted_levels(values, self.weights)
            )
        cost = Operator(H.sector, self.one_body_cost(), H.eri).matrix().toarray()
        target = (basis @ self.place.matrix(self.place.occupations).T.ravel()).real
        return Search(cost, E.stacked(basis), target, blocks)

    def large_search(self) -> LargeSearch:
        """Return the search in the natural orbitals, where each block is a set of basis states."""
        H, basis, (U, occupations, normal) = self.H, self.basis(), self.place
        eri = np.einsum("pqrs,pi,qj,rk,sl->ijkl", H.eri, U.conj(), U, U.conj(), U, optimize=True)
        cost = Operator(H.sector, U.conj().T @ self.one_body_cost() @ U, eri)
        E = generators(H.sector)
        check_limit(
            E.size * len(self.weights),
            MAX_SPARSE_ENTRIES,
            f"The sparse search for {label(H.sector)} has {{}} states times weights",
            "Use fewer weights or a smaller active space",
        )
        heights = -E.occupations @ normal
        order = np.argsort(heights, kind="stable")
        parts = [
            InvariantPart(order[run], w) for run, w in weighted_levels(heights[order], self.weights)
        ]
        # The start undoes the mean field, and puts the orbitals in the order of their occupations.
        mean = np.einsum("pqrr,r", eri, occupations) - np.einsum("prrq,r", eri, occupations) / 2
        return LargeSearch(E, cost, basis, occupations, parts, -mean)


def _block_diagonal(H: Hamiltonian, gamma: np.ndarray, tolerance: float) -> np.ndarray:
    """Return ``gamma`` without the rounding between different irreps. More is refused."""
    kept = gamma * within_blocks(H.sector.blocks())
    if (between := abs(gamma - kept)).max() > tolerance:
        i, j = np.unravel_index(between.argmax(), between.shape)
        raise InputError(
            f"The entry [{i}, {j}] of the 1RDM has the size {between.max():.2g}, but those "
            "orbitals have different irreps, so it is 0 for the states of H. If rounding is the "
            "cause, pass a larger tolerance. Otherwise use H.without_symmetry()."
        )
    return kept


def question(
    H: Hamiltonian,
    x: ArrayLike,
    w: Numbers,
    tolerance: Number,
    *,
    lattice: bool,
    check_domain: bool = True,
) -> Question:
    """Check the arguments of a functional. ``x`` is a 1RDM, or a density on a ``lattice``."""
    P, weights = polytope_of(H, w)
    d, N = H.sector.d, H.sector.N
    tolerance = float(real_array(tolerance, "tolerance", ()))
    if tolerance < 0:
        raise InputError(f"tolerance = {tolerance} is negative. It is a distance.")
    if lattice:
        gamma = np.diag(real_array(x, "The density", (d,)))
    else:
        gamma = numeric_array(x, "The 1RDM")
        if gamma.shape != (d, d):
            raise InputError(
                f"The 1RDM has the shape {gamma.shape}, but must be a {d} by {d} matrix in the "
                "orbitals of H, summed over spins. Occupations alone do not fix the functional."
            )
        gamma = hermitian_part(gamma, "The 1RDM", max(tolerance, 1e-12))
    gamma = _block_diagonal(H, gamma, max(tolerance, 1e-12))
    total = np.trace(gamma).real
    if abs(total - N) > d * max(tolerance, 1e-14):
        raise InputError(
            f"The occupations sum to {total:.12g}, but H has N = {N} electrons. Sum over both "
            f"spins; if rounding is the cause, pass a tolerance above {abs(total - N) / d:.1e}."
        )
    point = np.diag(gamma) if lattice else gamma
    membership = P.check(point, tolerance=tolerance) if check_domain else None
    return Question(H, P, weights, gamma, lattice, membership)
