"""
The generators of U(d) as sparse real matrices on the states of one sector.

Two states that some E_ij with i < j connects determine i and j. So one sparse matrix holds all of
these generators, with the pair beside each entry, and the memory does not grow like d squared.
"""

from __future__ import annotations

from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse

from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.representation.irrep_sector import Symmetric
from sage_spinpoly.core.representation.sector import Sector, label, width
from sage_spinpoly.core.states.gelfand import Chains

#: The most states of a sector in which matrices are built. Those of all irreps count.
MAX_SECTOR_STATES = 30_000
#: The most orbitals of a sector in which matrices are built.
MAX_SECTOR_ORBITALS = 1_000


class Generators:
    """
    The basis of a sector, and all E_ij on it. E_ij moves a particle from orbital j to i.

    Only the neighbours E_{j-1,j} come from a formula. The others are commutators of those.
    """

    def __init__(self, sector: Sector) -> None:
        self._chains = Chains(sector.highest_weight())
        self.d, self.size = sector.d, self._chains.size
        #: The sets of orbitals that a rotation may mix.
        self.blocks = sector.blocks()
        #: The configuration of each basis state, as a row.
        self.occupations = self._chains.growth(width(sector))
        column = total = sparse.csr_matrix((self.size, self.size))
        # An entry's row and column give j - i. Its j is kept in a matrix of the same pattern.
        sources = total
        for j in range(1, self.d):
            step = self._chains.neighbour(j - 1)
            column = column @ step - step @ column + step  # the sum of E_ij over i < j
            column.data[abs(column.data) < 1e-14 * width(sector) ** 2] = 0  # terms that cancel
            column.eliminate_zeros()
            total, sources = total + column, sources + (column != 0) * j
        total.sort_indices()
        sources.sort_indices()
        self._raising = total
        self._rows = np.repeat(np.arange(self.size), np.diff(total.indptr))
        moment = self.occupations @ np.arange(self.d)
        j = sources.data.astype(np.int64)
        self._pairs = (j + moment[self._rows] - moment[total.indices]) * self.d + j

    @cached_property
    def basis(self) -> tuple[str, ...]:
        """For electrons: each state as one of the letters 2, u, d and 0 for each orbital."""
        letters = np.array(list("0du2"))[self.occupations + self._chains.growth(1)]
        return tuple(map("".join, letters))

    @cached_property
    def _stack(self) -> sparse.csr_matrix:
        """All E_ij, one below the other."""
        d, size, up = self.d, self.size, self._raising
        state, orbital = np.nonzero(self.occupations)
        turned = self._pairs % d * d + self._pairs // d
        pairs = np.concatenate([self._pairs, turned, orbital * (d + 1)])
        rows = pairs * size + np.concatenate([self._rows, up.indices, state])
        columns = np.concatenate([up.indices, self._rows, state])
        entries = np.concatenate([up.data, up.data, self.occupations[state, orbital]])
        return sparse.csr_matrix((entries, (rows, columns)), shape=(d * d * size, size))

    def single(self, i: int, j: int) -> sparse.csr_matrix:
        """Return E_ij."""
        start = (i * self.d + j) * self.size
        return self._stack[start : start + self.size]

    def stacked(self, matrices: np.ndarray | sparse.spmatrix) -> sparse.csr_matrix:
        """Return sum(h[i, j] E_ij), one below the other, for each flattened row h."""
        rows = sparse.csr_matrix(matrices)
        return sparse.kron(rows, sparse.identity(self.size), format="csr") @ self._stack

    def _upper(self, h: np.ndarray) -> sparse.csr_matrix:
        """Return the sum of h[i, j] E_ij over i < j."""
        up = self._raising
        return sparse.csr_matrix((up.data * h.take(self._pairs), up.indices, up.indptr), up.shape)

    def one_body(self, h: np.ndarray) -> sparse.csr_matrix:
        """Return sum(h[i, j] E_ij)."""
        diagonal = sparse.diags(self.occupations @ np.diag(h) * 1.0)
        return self._upper(h) + self._upper(h.T).T + diagonal

    def apply(self, h: np.ndarray, states: np.ndarray) -> np.ndarray:
        """Return sum(h[i, j] E_ij) times the columns of ``states``, for a real symmetric ``h``."""
        upper = self._upper(h)
        return upper @ states + upper.T @ states + (self.occupations @ np.diag(h))[:, None] * states

    def excited(self, states: np.ndarray) -> np.ndarray:
        """Return ``E_ij @ states`` at the index [i, j]. This takes d squared times their memory."""
        return (self._stack @ states).reshape(self.d, self.d, *states.shape)

    def transition(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        """Return the traces of ``left.T @ E_ij @ right`` for i <= j, and zeros below them."""
        up = self._raising
        terms = sum(a[self._rows] * b[up.indices] for a, b in zip(left.T, right.T, strict=True))
        terms = terms * up.data
        sums = np.bincount(self._pairs, terms.real, self.d**2)
        if np.iscomplexobj(terms):
            sums = sums + 1j * np.bincount(self._pairs, terms.imag, self.d**2)
        return sums.reshape(self.d, self.d) + np.diag((left * right).sum(1) @ self.occupations)

    def one_rdm(self, states: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Return ``gamma[i, j] = <E_ji>`` in the mixture of the columns of ``states``."""
        upper = self.transition(states.conj(), states * np.asarray(weights, dtype=float))
        return upper.T + upper.conj() - np.diag(np.diag(upper).real)


class SymmetricGenerators(Generators):
    """The basis states of one irrep. An E_ij that changes the irrep is zero among them."""

    def __init__(self, sector: Symmetric) -> None:
        #: The generators on the states of all irreps.
        self.whole = whole = _generators(sector.plain)
        #: The irrep of each of those states.
        self.irreps = np.array([sector.symmetry.of(n) for n in whole.occupations.tolist()])
        kept = self.irreps == sector.target
        #: The places of this sector's states among them.
        self.places = np.flatnonzero(kept)
        self.d, self.size, self.blocks = sector.d, len(self.places), sector.blocks()
        self._between = np.not_equal.outer(sector.symmetry.irreps, sector.symmetry.irreps)
        self.occupations = whole.occupations[self.places]
        up, renumbered = whole._raising, np.cumsum(kept) - 1
        inner = kept[whole._rows] & kept[up.indices]
        self._rows, self._pairs = renumbered[whole._rows[inner]], whole._pairs[inner]
        starts = np.searchsorted(self._rows, np.arange(self.size + 1))
        entries = up.data[inner], renumbered[up.indices[inner]], starts
        self._raising = sparse.csr_matrix(entries, shape=(self.size, self.size))

    @cached_property
    def basis(self) -> tuple[str, ...]:
        """For electrons: each state as one of the letters 2, u, d and 0 for each orbital."""
        return tuple(self.whole.basis[k] for k in self.places)

    def one_body(self, h: np.ndarray) -> sparse.csr_matrix:
        """Return sum(h[i, j] E_ij), which must keep the irrep."""
        if abs(h[self._between]).max(initial=0) > 1e-9 * abs(h).max():
            raise InputError(
                "This would mix orbitals of different irreps, and so is not available with a "
                "spatial symmetry. Use the sector and the states without it."
            )
        return super().one_body(h)

    def outgoing(self, matrices: sparse.spmatrix, irrep: int) -> sparse.csr_matrix:
        """Return :meth:`stacked` for operators that take these states to those of ``irrep``."""
        ends, used = np.flatnonzero(self.irreps == irrep), np.unique(matrices.tocsr().indices)
        stack = self.whole._stack[(used[:, None] * self.whole.size + ends).ravel()][:, self.places]
        return sparse.kron(matrices[:, used], sparse.identity(len(ends)), format="csr") @ stack


@lru_cache(maxsize=4)
def _generators(sector: Sector) -> Generators:
    return SymmetricGenerators(sector) if isinstance(sector, Symmetric) else Generators(sector)


def check_sector_size(sector: Sector) -> None:
    """Refuse a sector with too many states. Those of one irrep are built from those of all."""
    every = "" if sector.symmetry is None else " in all irreps together"
    sector = sector.without_symmetry()
    what, instead = f"The sector {label(sector)} has {{}}", "Choose a smaller active space"
    check_limit(sector.dimension(), MAX_SECTOR_STATES, f"{what} states{every}", instead)
    check_limit(sector.d, MAX_SECTOR_ORBITALS, f"{what} orbitals", instead)


def generators(sector: Sector) -> Generators:
    r"""
    Return the generators of ``sector``, which must not be too large.

    EXAMPLES::

        sage: from sage_spinpoly import BosonSector
        sage: from sage_spinpoly.core.states.operators import generators
        sage: E = generators(BosonSector(N=2, d=2))
        sage: E.occupations.tolist(), (E.single(0, 1).toarray()**2).round().tolist()
        ([[2, 0], [1, 1], [0, 2]], [[0.0, 2.0, 0.0], [0.0, 0.0, 2.0], [0.0, 0.0, 0.0]])
    """
    check_sector_size(sector)
    return _generators(sector)
