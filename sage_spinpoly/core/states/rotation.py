"""What a change of orbitals does to states. With a symmetry it keeps to blocks of orbitals."""

from __future__ import annotations

import numpy as np
from scipy.linalg import schur
from scipy.sparse.linalg import expm_multiply

from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.representation.sector import Blocks
from sage_spinpoly.core.states.block_densities import eigh_by_labels
from sage_spinpoly.core.states.operators import Generators


def block_labels(blocks: Blocks) -> list[int]:
    """Return for each orbital the number of its block."""
    return [k for _, k in sorted((i, k) for k, block in enumerate(blocks) for i in block)]


def within_blocks(blocks: Blocks) -> np.ndarray:
    """Return the matrix that says for each two orbitals whether they lie in one block."""
    labels = block_labels(blocks)
    return np.equal.outer(labels, labels)


def eigh_by_blocks(matrix: np.ndarray, blocks: Blocks) -> tuple[np.ndarray, np.ndarray]:
    """Return eigenvalues and eigenvectors that keep to the blocks, and increase within each."""
    return eigh_by_labels(matrix, block_labels(blocks))


def _signs(unitary: np.ndarray) -> np.ndarray:
    """
    Return a sign for each column, such that the matrix with these signs has no eigenvalue -1.

    This is Gaussian elimination on ``unitary + diag(signs)``. Each sign is chosen to make its pivot
    at least 1 in size, so that this sum is regular.
    """
    rest, signs = np.array(unitary, dtype=complex), np.ones(len(unitary))
    for j in range(len(rest)):
        signs[j] = -1 if rest[j, j].real < 0 else 1
        rest[j + 1 :, j + 1 :] -= np.outer(rest[j + 1 :, j], rest[j, j + 1 :]) / (
            rest[j, j] + signs[j]
        )
    return signs


def rotated(E: Generators, unitary: np.ndarray, states: np.ndarray) -> np.ndarray:
    r"""
    Return the columns of ``states`` after orbital k has become column k of ``unitary``.

    EXAMPLES::

        sage: import numpy as np
        sage: from sage_spinpoly import SpinSector
        sage: from sage_spinpoly.core.states.operators import generators
        sage: from sage_spinpoly.core.states.rotation import rotated
        sage: E, swap = generators(SpinSector(N=2, S=0, d=2)), np.eye(2)[::-1]
        sage: E.basis, abs(rotated(E, swap, np.eye(3)[0])).round(9).tolist()
        (('20', 'ud', '02'), [0.0, 0.0, 1.0])
    """
    if abs(unitary[~within_blocks(E.blocks)]).max(initial=0) > 1e-9:
        raise InputError("The new orbitals mix irreps, so the states would lose their symmetry.")
    # With these signs a real matrix has a real logarithm, which halves the work.
    signs, logarithm = _signs(unitary), np.zeros(unitary.shape, complex)
    for block in E.blocks:
        phases, axes = schur((unitary * signs)[np.ix_(block, block)], output="complex")
        logarithm[np.ix_(block, block)] = axes * np.log(np.diag(phases)) @ axes.conj().T
    flipped = (states.T * (-1.0) ** (E.occupations @ (signs < 0))).T
    turned = expm_multiply(E.one_body(np.real_if_close(logarithm, 1000)).tocsc(), flipped)
    return turned.real if np.isrealobj(unitary) and np.isrealobj(states) else turned
