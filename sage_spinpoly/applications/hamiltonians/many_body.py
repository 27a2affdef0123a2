"""A one- and two-body operator on a sector: its action, its matrix and its lowest states."""

from __future__ import annotations

import copy
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

from sage_spinpoly.applications.hamiltonians.allowed_integrals import transfers
from sage_spinpoly.applications.hamiltonians.arrays import Sparse
from sage_spinpoly.applications.hamiltonians.one_body_bases import hermitian_basis, restricted_basis
from sage_spinpoly.core.errors import ComputationError
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.representation.sector import Sector
from sage_spinpoly.core.states.operators import SymmetricGenerators, check_sector_size, generators

#: The most multiplications in one product of the Hamiltonian with a state: pairs^2 * states.
MAX_PRODUCT_WORK = 500_000_000
#: The most orbital pairs times states for the whole matrix, which 30 weights and more need.
MAX_MATRIX_SIZE = 250_000

# Up to here a full diagonalisation is no slower than Lanczos.
_DENSE_STATES = 500
# Lanczos gains nothing when more states than these are wanted.
_LANCZOS_STATES = 30


class _Channel(NamedTuple):
    """
    A part of the operator: the sum of ``coupling[a, b] A_a^T A_b`` over one-body operators A.

    All A of a channel take the states to the same irrep. Without a symmetry there is one channel.
    """

    #: The matrices of the A, as flattened rows.
    basis: Sparse
    #: The A on the states, one below the other.
    excite: Sparse
    #: The integrals, in the basis of the A.
    coupling: np.ndarray

    def apply(self, states: np.ndarray) -> np.ndarray:
        """Return these terms times a vector, or times each column of a matrix."""
        excited = self.excite @ states
        coupled = self.coupling @ excited.reshape(len(self.coupling), -1)
        return self.excite.T @ coupled.reshape(excited.shape)

    def diagonal(self, occupations: np.ndarray) -> np.ndarray:
        """Return their diagonal on the basis states with these ``occupations``."""
        size, d = occupations.shape
        coupling, excite = self.coupling.real, self.excite
        # A_a takes a basis state to a multiple of itself, which counts electrons, and to others.
        # Different A_a lead to different others, so those enter only with coupling[a, a].
        counts = self.basis[:, np.arange(d) * (d + 1)] @ occupations.T
        owners = excite.tocoo().row // (excite.shape[0] // len(coupling))
        norms = np.bincount(owners * size + excite.indices, excite.data**2, counts.size)
        rest = norms.reshape(counts.shape) - counts**2
        return (counts * (coupling @ counts)).sum(axis=0) + coupling.diagonal() @ rest


def _excitations(sector: Sector, basis: Sparse) -> list[tuple[Sparse, Sparse]]:
    """
    Group the one-body operators of ``basis`` by the irrep to which they take the states.

    Each group comes with its matrices on the states. The group that keeps the irrep is first.
    """
    E, symmetry = generators(sector), sector.symmetry
    if symmetry is None or not isinstance(E, SymmetricGenerators):
        return [(basis, E.stacked(basis))]
    changes, own, parts = transfers(symmetry), int(E.irreps[E.places[0]]), []
    for change in sorted(set(changes.ravel().tolist()), key=abs):
        rows = restricted_basis(basis, changes == change)
        if (irrep := symmetry.group.product((own, change), (1, 1))) in E.irreps:
            parts.append((rows, E.outgoing(rows, irrep)))
    return parts


class Operator:
    """
    The operator with the integrals ``h`` and ``eri``, applied without storing its matrix.

    The integrals must have the spatial symmetry of the sector.
    """

    def __init__(self, sector: Sector, h: np.ndarray, eri: np.ndarray) -> None:
        d = sector.d
        # W is a sum of products E_pq^T E_rs. Real orbitals need only the symmetric combinations,
        # unless E_pq and E_qp lead to different irreps.
        pairs = eri.transpose(1, 0, 2, 3)
        real = np.isrealobj(eri) and abs(eri - pairs).max() <= 1e-13 * abs(eri).max()
        if sector.symmetry is not None:
            real = real and np.array_equal(changes := transfers(sector.symmetry), changes.T)
        basis = hermitian_basis(d) if real else sparse.identity(d * d, format="csr")
        self._pairs = basis.shape[0]
        check_sector_size(sector)
        check_limit(
            self._pairs**2 * sector.dimension(),
            MAX_PRODUCT_WORK,
            f"With {d} orbitals, applying the Hamiltonian takes {{}} multiplications",
            "Choose a smaller active space",
        )
        self._occupations = generators(sector).occupations
        self.size, square = len(self._occupations), pairs.reshape(d * d, d * d)
        self._channels = [
            _Channel(rows, excite, rows @ (rows @ square.T).T / 2)
            for rows, excite in _excitations(sector, basis)
        ]
        # The number operator divided by N, in the basis of the first channel.
        self._unit = self._channels[0].basis @ np.eye(d).ravel() / max(sector.N, 1)
        self._channels = self.plus(h - np.einsum("prrq->pq", eri) / 2)._channels

    def plus(self, h: np.ndarray) -> Operator:
        """
        Return the sum of this operator and the one-body operator ``h``.

        The number operator divided by N is 1 on all states. So ``h`` times it is a product of two
        one-body operators, and joins the first channel.
        """
        first, *rest = self._channels
        result = copy.copy(self)
        product = np.outer(self._unit, first.basis @ h.ravel()) / 2
        coupling = first.coupling + product + product.conj().T
        result._channels = [first._replace(coupling=coupling), *rest]
        return result

    def apply(self, states: np.ndarray) -> np.ndarray:
        """Return the operator times a vector, or times each column of a matrix."""
        first, *rest = (channel.apply(states) for channel in self._channels)
        return sum(rest, first)

    def diagonal(self) -> np.ndarray:
        """Return the diagonal of the matrix."""
        return np.sum([channel.diagonal(self._occupations) for channel in self._channels], axis=0)

    def matrix(self) -> Sparse:
        """Return the sparse matrix."""
        check_limit(
            self._pairs * self.size,
            MAX_MATRIX_SIZE,
            "For the whole matrix, orbital pairs times states are {}",
            f"Ask for fewer than {_LANCZOS_STATES} of the lowest states, which needs no matrix",
        )
        columns = []
        for start in range(0, self.size, 32):
            part = self.apply(np.eye(self.size, min(32, self.size - start), -start))
            part[abs(part) < 1e-15 * abs(part).max()] = 0  # terms that cancel
            columns.append(sparse.csc_matrix(part))
        whole = sparse.hstack(columns, format="csr")
        return (whole + whole.T) / 2

    def lowest(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the ``count`` lowest eigenvalues, with multiplicity, and their vectors."""
        if self.size <= _DENSE_STATES or count > _LANCZOS_STATES:
            values, vectors = np.linalg.eigh(self.matrix().toarray())
            return values[:count], vectors[:, :count]
        return lowest_by_lanczos(self.apply, self.size, count)


def lowest_by_lanczos(
    apply: Callable[[np.ndarray], np.ndarray], size: int, count: int
) -> tuple[np.ndarray, np.ndarray]:
    """
    Return the lowest eigenpairs of a symmetric operator, degenerate ones included.

    One Lanczos run sees a single state of each level. So the states found are lifted out of the
    way and the run is repeated from a new vector, until it finds nothing below the last of them.
    """
    random = np.random.default_rng(0)
    values, vectors = np.empty(0), np.empty((size, 0))
    scale = np.linalg.norm(apply(random.standard_normal(size))) / np.sqrt(size) or 1.0

    def shifted(x: np.ndarray) -> np.ndarray:
        lifts = values[-1:] - values + scale
        # ARPACK's tolerance is relative, so the wanted eigenvalues are kept away from zero.
        return apply(x) + vectors @ (lifts * (x @ vectors)) - 2 * scale * x

    while True:
        try:
            found, states = eigsh(
                LinearOperator((size, size), shifted, dtype=float),
                k=1 if len(values) else count,
                which="SA",
                v0=random.standard_normal(size),
                ncv=min(size, 2 * count + 40),
                tol=1e-13,
                maxiter=2000,
            )
        except ArpackError as error:
            raise ComputationError(f"The Lanczos iteration failed: {error}") from error
        if len(values) and found[0] + 2 * scale > values[-1] - 1e-11 * scale:
            return values, vectors
        span = np.linalg.qr(np.hstack([vectors, states]))[0]
        values, mixing = np.linalg.eigh(span.T @ apply(span))
        values, vectors = values[:count], span @ mixing[:, :count]
