"""
Natural occupations from separate alpha and beta orbitals.

The two sets are different functions, so their occupations cannot be added: the densities are added
and the sum is diagonalised. That takes the overlaps between the sets. If one set spans the other,
they follow from the coefficients alone, whatever the program's conventions for its basis. If not,
qc-iodata computes them from the basis.
"""

from __future__ import annotations

import tempfile
import warnings
from pathlib import Path

import numpy as np

from sage_spinpoly.core.aliases import Array
from sage_spinpoly.core.errors import InputError, notify
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.optional import require

#: The most orbitals of a matrix that is read and diagonalised.
MAX_MATRIX_ORBITALS = 5000

#: The most Cartesian primitives whose overlaps are computed. qc-iodata does so in plain Python.
MAX_PRIMITIVES = 2000

#: The note for every file whose alpha and beta orbitals were combined.
UNRESTRICTED = (
    "The alpha and beta densities were added and diagonalised. An unrestricted wave function "
    "need not have a definite total spin, which the constraints assume."
)

# Coefficients have six decimals or more, so errors this large are not rounding.
_OUTSIDE_SPAN = 1e-4
_NOT_ORTHONORMAL = 1e-3


def check_matrix_size(orbitals: int) -> None:
    """Refuse a matrix that would take minutes to diagonalise."""
    instead = "Pass its eigenvalues as a list"
    check_limit(orbitals, MAX_MATRIX_ORBITALS, "The density matrix has {} orbitals", instead)


def from_coefficients(
    alpha: Array, n_alpha: Array, beta: Array, n_beta: Array
) -> list[float] | None:
    """
    Return the occupations of two sets of orthonormal orbitals, which are the rows given.

    The answer is ``None`` unless the alpha orbitals span the occupied beta orbitals.
    """
    check_matrix_size(len(alpha))
    beta, n_beta = beta[n_beta != 0], n_beta[n_beta != 0]
    if not len(beta):
        return n_alpha.tolist()
    overlaps = np.linalg.lstsq(alpha.T, beta.T, rcond=None)[0]
    if len(beta) > len(alpha) or abs(alpha.T @ overlaps - beta.T).max() > _OUTSIDE_SPAN:
        return None
    left, lengths, right = np.linalg.svd(overlaps, full_matrices=False)
    if abs(lengths - 1).max() > _NOT_ORTHONORMAL:
        return None
    # The nearest orthonormal set: rounded coefficients must not push an occupation past 2.
    overlaps = left @ right
    return np.linalg.eigvalsh(np.diag(n_alpha) + (overlaps * n_beta) @ overlaps.T).tolist()


def from_basis(text: str, kind: str) -> list[float]:
    """Return the occupations of all orbitals, orthogonal or not, in a file of iodata's ``kind``."""
    purpose = "A file with separate alpha and beta orbitals"
    iodata = require("iodata", "iodata", purpose)
    compute_overlap = require("iodata.overlap", "iodata", purpose).compute_overlap
    way_out = "Let the program write the natural orbitals of the total density instead."
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        # It warns whenever it repairs a program's dialect. The norms below check the repair.
        warnings.simplefilter("ignore")
        path = Path(folder) / "orbitals"
        path.write_text(text, encoding="ascii", errors="replace")
        try:
            data = iodata.load_one(str(path), fmt=kind)
        except iodata.utils.LoadError as error:
            cause = str(error.args[0]).rstrip(".")  # without the name of the temporary file
            raise InputError(
                "The alpha and beta orbitals must be combined through the basis set, which "
                f"qc-iodata cannot read ({cause}). {way_out}"
            ) from error
    orbitals = data.mo.coeffs
    gram = orbitals.T @ compute_overlap(data.obasis, data.atcoords) @ orbitals
    norms = np.sqrt(abs(np.diag(gram)))
    if not abs(norms - 1).max() <= _NOT_ORTHONORMAL:
        raise InputError(
            f"An orbital has the norm {norms[abs(norms - 1).argmax()]:.4g} in the basis set of the "
            f"file, so the alpha and beta orbitals cannot be combined. {way_out}"
        )
    sizes, axes = np.linalg.eigh(gram / np.outer(norms, norms))
    spanned = sizes > 1e-9
    components = axes[:, spanned] * np.sqrt(sizes[spanned])
    return np.linalg.eigvalsh((components.T * data.mo.occs) @ components).tolist()


def check_primitives(count: int) -> None:
    """Refuse a basis whose overlaps would take minutes to compute."""
    check_limit(
        count,
        MAX_PRIMITIVES,
        "Combining the alpha and beta orbitals needs the overlaps of {} primitive Gaussians",
        "Use a Molden or fchk file with all orbitals, or the natural orbitals of the total density",
    )
    if count > MAX_PRIMITIVES / 4:
        notify(f"Computing the overlaps of {count} primitive Gaussians can take a minute or more.")
