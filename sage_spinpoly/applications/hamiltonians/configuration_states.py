"""
States with a single configuration: how their spins couple, and the Hamiltonian between them.

A state is a configuration with a *spin function* for its singly occupied orbitals, the open shells.
That is a vector of amplitudes, one for each way to turn spins down so that S_z = S. No matrix of
the size of the sector is needed.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations, product
from math import comb

import numpy as np
from scipy import sparse

from sage_spinpoly.applications.hamiltonians.hamiltonian import Hamiltonian, twice_spin_of
from sage_spinpoly.core.limits import check_limit

#: The most determinants in one state of ensemble Hartree-Fock.
MAX_STATE_DETERMINANTS = 2_000


class SpinCouplings:
    """The spin functions of some open ``shells`` with the total spin ``twice_spin / 2``."""

    def __init__(self, shells: int, twice_spin: int) -> None:
        down = (shells - twice_spin) // 2
        #: For each amplitude, the shells whose spin is down.
        self.patterns = [frozenset(chosen) for chosen in combinations(range(shells), down)]
        place = {pattern: k for k, pattern in enumerate(self.patterns)}
        self._pairs = np.triu_indices(shells, 1)
        self._shells = shells
        # For each pair of shells, the permutation of the amplitudes that exchanges their spins.
        swaps = [
            [place.get(pattern ^ {a, b}, k) for k, pattern in enumerate(self.patterns)]
            for a, b in combinations(range(shells), 2)
        ]
        self._swaps = np.array(swaps, dtype=int).reshape(len(swaps), len(place))
        # Up to a constant the sum of all exchanges is S^2, whose lowest level here is the spin S.
        values, vectors = np.linalg.eigh(self._sum_of_swaps(np.ones((shells, shells))))
        self._basis = vectors[:, values < values[0] + 0.5]

    def _sum_of_swaps(self, factors: np.ndarray) -> np.ndarray:
        size = len(self.patterns)
        matrix = np.zeros((size, size))
        np.add.at(matrix, (np.arange(size), self._swaps), factors[self._pairs][:, None])
        return matrix

    def by_energy(self, exchange: np.ndarray) -> np.ndarray:
        """Return the spin functions as rows, lowest first, for the shells' exchange integrals."""
        if self._basis.shape[1] == 1:
            return self._basis.T
        energy = -self._basis.T @ self._sum_of_swaps(exchange) @ self._basis
        return (self._basis @ np.linalg.eigh(energy)[1]).T

    def exchange(self, spin_function: np.ndarray) -> np.ndarray:
        """Return the coefficients of the shells' exchange integrals: 1 for parallel spins."""
        matrix = np.zeros((self._shells, self._shells))
        matrix[self._pairs] = spin_function[self._swaps] @ spin_function
        return matrix + matrix.T + np.eye(self._shells)


_remembered_couplings = lru_cache(maxsize=16)(SpinCouplings)


def spin_couplings(shells: int, twice_spin: int) -> SpinCouplings:
    """Return the spin functions of this many open shells, unless they are too long."""
    check_limit(
        comb(shells, (shells - twice_spin) // 2),
        MAX_STATE_DETERMINANTS,
        f"A state with {shells} singly occupied orbitals has {{}} determinants",
        "Choose a smaller active space",
    )
    return _remembered_couplings(shells, twice_spin)


def _determinants(configuration: np.ndarray, twice_spin: int) -> Iterator[int]:
    """Yield the determinant of each amplitude. Bit 2p is orbital p with spin up, 2p + 1 down."""
    closed = sum(3 << 2 * p for p in np.flatnonzero(configuration == 2).tolist())
    shells = np.flatnonzero(configuration == 1).tolist()
    for down in spin_couplings(len(shells), twice_spin).patterns:
        yield closed + sum(1 << (2 * p + int(k in down)) for k, p in enumerate(shells))


def _excited(determinant: int, p: int, q: int) -> Iterator[tuple[int, int]]:
    """Yield the determinants, with their signs, that E_pq makes of ``determinant``."""
    for spin in (0, 1):
        source, target = 1 << (2 * q + spin), 1 << (2 * p + spin)
        rest = determinant ^ source
        if determinant & source and not rest & target:
            passed = (rest & (source - 1)).bit_count() + (rest & (target - 1)).bit_count()
            yield rest | target, (-1) ** passed


def _active_integrals(
    H: Hamiltonian, core: np.ndarray, active: np.ndarray
) -> tuple[float, np.ndarray, np.ndarray]:
    """Return the constant, h and eri of the ``active`` orbitals, beside a full ``core``."""
    density = core @ core.T
    field = 2 * np.tensordot(H.eri, density, 2) - np.einsum("prsq,rs->pq", H.eri, density)
    eri = H.eri
    for _ in range(4):
        eri = np.tensordot(eri, active, (0, 0))
    constant = H.core_energy + np.vdot(density, 2 * H.h + field)
    return float(constant), active.T @ (H.h + field) @ active, eri


def hamiltonian_between(
    H: Hamiltonian,
    orbitals: np.ndarray,
    configurations: np.ndarray,
    spin_functions: Sequence[np.ndarray],
) -> np.ndarray:
    """Return the matrix of ``H`` on states, each a row of ``configurations`` in ``orbitals``."""
    core = (configurations == 2).all(axis=0)
    active = configurations.any(axis=0) & ~core
    constant, h, eri = _active_integrals(H, orbitals[:, core], orbitals[:, active])
    r, size = len(configurations), len(h)
    if size == 0:
        return np.full((1, 1), constant)

    # Row (state, p, q) holds E_pq times the state, with a column for each determinant that occurs.
    rows, columns, entries = [], [], []
    column_of: dict[int, int] = {}
    for state, n in enumerate(configurations[:, active]):
        terms = zip(_determinants(n, twice_spin_of(H)), spin_functions[state], strict=True)
        for (determinant, amplitude), p, q in product(terms, range(size), range(size)):
            for result, sign in _excited(determinant, p, q):
                rows.append((state * size + p) * size + q)
                columns.append(column_of.setdefault(result, len(column_of)))
                entries.append(sign * amplitude)
    excited = sparse.csr_matrix((entries, (rows, columns)), shape=(r * size**2, len(column_of)))

    # H is a sum of products E_qp^T E_rs. Its one-body part is one too, when multiplied by N / N.
    one_body = h - np.einsum("prrq->pq", eri) / 2
    electrons = configurations[0, active].sum()
    factors = eri.transpose(1, 0, 2, 3) / 2 + np.multiply.outer(np.eye(size), one_body) / electrons
    overlaps = (excited @ excited.T).tocoo()
    (left, pq), (right, rs) = np.divmod(overlaps.row, size**2), np.divmod(overlaps.col, size**2)
    matrix = constant * np.eye(r)
    np.add.at(matrix, (left, right), overlaps.data * factors.reshape(size**2, -1)[pq, rs])
    return matrix
