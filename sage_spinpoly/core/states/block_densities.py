"""A 1RDM that falls into blocks, by the irreps or the spins of its orbitals."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from sage_spinpoly.core.aliases import Array


def eigh_by_labels(
    matrix: Array, labels: Sequence[int], decreasing: bool = False
) -> tuple[Array, Array]:
    """
    Return the eigenvalues and eigenvectors of a matrix that connects only rows with equal labels.

    Those of a label take the places of that label, in increasing or ``decreasing`` order.
    """
    kinds, step = np.array(labels), -1 if decreasing else 1
    values, vectors = np.zeros(len(kinds)), np.zeros_like(matrix)
    for kind in set(labels):
        own = np.flatnonzero(kinds == kind)
        square = np.ix_(own, own)
        own_values, own_vectors = np.linalg.eigh(matrix[square])
        values[own], vectors[square] = own_values[::step], own_vectors[:, ::step]
    return values, vectors


def natural_orbitals(density: Array, labels: Sequence[int]) -> tuple[Array, Array]:
    """Return the occupations and orbitals of a 1RDM, the most occupied first within each label."""
    return eigh_by_labels(density, labels, decreasing=True)


def coupling(density: Array, labels: Sequence[int]) -> float:
    """Return the largest entry of a 1RDM between two orbitals with different labels."""
    kinds = np.array(labels)
    return float(abs(density[kinds[:, None] != kinds]).max(initial=0))
