"""Bases of the one-body operators. An operator sum(h[i, j] E_ij) is given by its matrix h."""

from __future__ import annotations

from math import sqrt

import numpy as np
from scipy import sparse

from sage_spinpoly.applications.hamiltonians.arrays import Sparse


def hermitian_basis(d: int, imaginary: bool = False) -> Sparse:
    """Return an orthonormal basis of the symmetric or Hermitian matrices, as flattened rows."""
    unit = sparse.identity(d * d, format="csr")
    i, j = np.triu_indices(d, 1)
    upper, lower = unit[i * d + j], unit[j * d + i]
    parts = [diagonal_basis(d), (upper + lower) / sqrt(2)]
    if imaginary:
        parts.append((upper - lower) * (1j / sqrt(2)))
    return sparse.vstack(parts, format="csr")


def diagonal_basis(d: int) -> Sparse:
    """Return the d matrices with a single 1 on the diagonal, as flattened rows."""
    return sparse.identity(d * d, format="csr")[np.arange(d) * (d + 1)]


def restricted_basis(basis: Sparse, allowed: np.ndarray) -> Sparse:
    """Return the matrices of ``basis`` that have entries only where ``allowed`` is true."""
    return basis[np.flatnonzero(abs(basis) @ (~allowed).ravel().astype(float) == 0)]
