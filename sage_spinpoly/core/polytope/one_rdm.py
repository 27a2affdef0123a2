"""The natural occupations of a one-particle reduced density matrix, the 1RDM."""

from __future__ import annotations

from typing import Any

import numpy as np

from sage_spinpoly.core.aliases import Array, Rows
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.polytope.point import DECIMAL_TOLERANCE, Point, occupation
from sage_spinpoly.core.rationals import QQ, Rational, decimal_places, rational
from sage_spinpoly.core.representation.sector import Blocks

# For an exact matrix whose eigenvalues are irrational, and so found in floating point.
_EIGENVALUE_TOLERANCE = QQ((1, 10**12))
# The largest exact matrix whose eigenvalues are sought in QQ.
_EXACT_MATRIX = 60


def _array(rows: Rows, name: str) -> Array:
    try:
        matrix = np.array(
            [[float(rational(v, name)) if isinstance(v, str) else v for v in row] for row in rows]
            if not isinstance(rows, np.ndarray) or rows.dtype.kind not in "iufc"
            else rows,
            dtype=complex,
        )
    except (TypeError, ValueError) as error:
        raise InputError(f"The {name} is not a square matrix of numbers: {error}") from None
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"The {name} has shape {matrix.shape}, but must be a square matrix.")
    if not np.isfinite(matrix).all():
        raise InputError(f"The {name} has an entry that is NaN or infinite.")
    return matrix


def _hermitian(rows: Rows, name: str, noise: float = 0) -> Array:
    matrix = _array(rows, name)
    defect = abs(matrix - matrix.conj().T)
    # Each of two entries may be off by the noise.
    if defect.max() > max(2 * noise * (1 + 1e-9), 1e-5 * max(1, abs(matrix).max() / 2)):
        i, j = np.unravel_index(defect.argmax(), defect.shape)
        raise InputError(
            f"The {name} is not Hermitian: its entries ({i + 1}, {j + 1}) and ({j + 1}, {i + 1}) "
            f"differ by {defect.max():.2g} from being conjugate."
            + " If that is noise, give a tolerance or error bars of at least half that size."
            * (name == "1RDM")
        )
    matrix = (matrix + matrix.conj().T) / 2
    return matrix if matrix.imag.any() else matrix.real


def _exact_matrix(rows: Any) -> Any:
    """Return ``rows`` over ``QQ``, or ``None`` if an entry is not exact."""
    from sage.matrix.constructor import matrix

    try:
        if any(decimal_places(v) is not None or "." in str(v) for row in rows for v in row):
            return None
        return matrix(QQ, [[rational(v, "An entry") for v in row] for row in rows])
    except InputError:
        return None


def _rational_eigenvalues(exact: Any, approximate: Array) -> list[Rational] | None:
    """Return the eigenvalues if all are rational. Times a common denominator they are integers."""
    scale = exact.denominator()
    guesses = [(QQ(float(value)) * scale).round() / scale for value in approximate]
    polynomial = exact.charpoly()
    product = polynomial.parent().prod(polynomial.parent().gen() - guess for guess in guesses)
    return guesses if product == polynomial else None


def from_matrix(rows: Rows, overlap: Rows | None, noise: float) -> Point:
    """Return the eigenvalues of a 1RDM, each of whose entries may be off by ``noise``."""
    density = _hermitian(rows, "1RDM", noise)
    back = np.eye(len(density))
    if overlap is not None:
        metric = _hermitian(overlap, "overlap matrix")
        if metric.shape != density.shape:
            raise InputError(
                f"The overlap matrix has {len(metric)} rows, but the 1RDM has {len(density)}."
            )
        sizes, axes = np.linalg.eigh(metric)
        if sizes[0] <= 0:
            raise InputError(
                f"The overlap matrix is not positive definite: it has the eigenvalue "
                f"{sizes[0]:.2g}. Remove the linear dependence from the basis."
            )
        forth, back = axes * np.sqrt(sizes), axes / np.sqrt(sizes)
        density = forth.conj().T @ density @ forth
    spectrum, orbitals = np.linalg.eigh(density)
    values = [occupation(value, k) for k, value in enumerate(spectrum, 1)]
    point = Point(values, DECIMAL_TOLERANCE, back @ orbitals)

    if noise and abs((given := _array(rows, "1RDM")) - given.conj().T).max() > 1e-5:
        point.notes = ("The 1RDM was not quite Hermitian, and was averaged with its adjoint.",)

    factors = [rows] if overlap is None else [rows, overlap]
    exact: list[Any] = (
        [_exact_matrix(m) for m in factors] if len(density) <= _EXACT_MATRIX else [None]
    )
    if all(m is not None and m.is_symmetric() for m in exact):
        found = _rational_eigenvalues(
            exact[0] if overlap is None else exact[0] * exact[1], spectrum
        )
        point.values = found or values
        point.default_tolerance = QQ(0) if found else _EIGENVALUE_TOLERANCE
    return point


def from_blocks(rows: Rows, overlap: Rows | None, noise: float, blocks: Blocks) -> Point:
    """Return the eigenvalues of each block, in the places of its orbitals."""
    given = {"1RDM": rows} if overlap is None else {"1RDM": rows, "overlap matrix": overlap}
    d, parts = sum(map(len, blocks)), []
    for name, entries in given.items():
        between = abs(_hermitian(entries, name, noise if name == "1RDM" else 0))
        if len(between) != d:
            raise InputError(f"There are d = {d} orbitals, but the {name} has {len(between)} rows.")
        for block in blocks:
            between[np.ix_(block, block)] = 0
        if between.max() > max(noise, float(DECIMAL_TOLERANCE)):
            i, j = np.unravel_index(between.argmax(), between.shape)
            raise InputError(
                f"The {name} breaks the symmetry: orbitals {i + 1} and {j + 1} have different "
                f"irreps, but their entry has the size {between.max():.2g}. Check the order of "
                "orbsym. If this is noise, give a tolerance of that size."
            )
        table = [list(row) for row in entries]
        parts.append([[[table[i][j] for j in block] for i in block] for block in blocks])
    point, orbitals = Point([QQ(0)] * d, QQ(0)), np.zeros((d, d), complex)
    for block, density, *metric in zip(blocks, *parts, strict=True):
        own = from_matrix(density, metric[0] if metric else None, noise)
        for i, value in zip(block, own.values, strict=True):
            point.values[i] = value
        orbitals[np.ix_(block, block)] = own.orbitals
        point.default_tolerance = max(point.default_tolerance, own.default_tolerance)
        point.notes = point.notes or own.notes
    point.orbitals = orbitals if orbitals.imag.any() else orbitals.real
    return point
