"""
One-particle matrices as users give them: a reduced density matrix, the 1RDM, or an operator.

In a basis with the overlap matrix S, the orbitals C of either have C^H S C = 1. A 1RDM is then
C diag(n) C^H, and an operator h has C^H h C = diag(e), so the expectation value is tr(h 1RDM).
With a spatial symmetry, each block of orbitals is diagonalised by itself.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import prod
from typing import Any, NamedTuple

import numpy as np

from sage_spinpoly.core.aliases import Array, Rows
from sage_spinpoly.core.errors import InputError, notify
from sage_spinpoly.core.polytope.point import DECIMAL_TOLERANCE, LARGEST, Point, occupation
from sage_spinpoly.core.rationals import QQ, Rational, decimal_places, rational
from sage_spinpoly.core.representation.sector import Blocks

# For an exact matrix whose eigenvalues are irrational, and so found in floating point.
_EIGENVALUE_TOLERANCE = QQ((1, 10**12))
# The largest exact matrix whose eigenvalues are sought in QQ.
_EXACT_MATRIX = 60
# Entries that should be equal, or zero, may be off by this much without any stated noise.
_ROUNDING = float(DECIMAL_TOLERANCE)


class Eigensystem(NamedTuple):
    """Eigenvalues in floating point. Those of a block stand in its places, and increase."""

    values: Array
    #: The orbital of each value, as a column.
    orbitals: Array

    def one_rdm(self, occupations: Array) -> Array:
        """Return the 1RDM that has these orbitals, with the given occupations."""
        return (self.orbitals * occupations) @ self.orbitals.conj().T


def _array(rows: Rows, name: str) -> Array:
    try:
        if isinstance(rows, np.ndarray) and rows.dtype.kind in "iufc":
            matrix = np.asarray(rows, complex if rows.dtype.kind == "c" else float)
        else:
            table = [[_number(value, name) for value in row] for row in rows]
            matrix = np.array(table, complex)
    except (TypeError, ValueError) as error:
        raise InputError(f"The {name} is not a square matrix of numbers: {error}") from None
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"The {name} has shape {matrix.shape}, but must be a square matrix.")
    if not np.isfinite(matrix).all():
        raise InputError(f"The {name} has an entry that is NaN or infinite.")
    return matrix


def _number(value: object, name: str) -> object:
    return float(rational(value, name)) if isinstance(value, str) else value


def _hermitian(rows: Rows, name: str, noise: float = 0) -> Array:
    """Return the matrix, averaged with its adjoint. It is real if it can be."""
    matrix = _array(rows, name)
    adjoint = matrix.conj().T
    defect = abs(matrix - adjoint)
    # Each of two entries may be off by the noise.
    if defect.max() > max(2 * noise * (1 + 1e-9), _ROUNDING * max(1, abs(matrix).max() / 2)):
        i, j = np.unravel_index(defect.argmax(), defect.shape)
        message = (
            f"The {name} is not Hermitian: its entries ({i + 1}, {j + 1}) and ({j + 1}, {i + 1}) "
            f"differ by {defect.max():.2g} from being conjugate."
        )
        if name == "1RDM":
            message += (
                " If that is noise, give a tolerance or error bars of at least half that size."
            )
        raise InputError(message)
    matrix = (matrix + adjoint) / 2
    return matrix.real if np.iscomplexobj(matrix) and not matrix.imag.any() else matrix


def _coupling(matrix: Array, name: str, blocks: Blocks | None, allowed: float) -> str | None:
    """Describe the largest entry between two blocks, if it is larger than ``allowed``."""
    if blocks is None:
        return None
    if len(matrix) != (d := sum(map(len, blocks))):
        raise InputError(f"There are d = {d} orbitals, but the {name} has {len(matrix)} rows.")
    between = abs(matrix)
    for block in blocks:
        between[np.ix_(block, block)] = 0
    if between.max() <= allowed:
        return None
    i, j = np.unravel_index(between.argmax(), between.shape)
    return (
        f"The {name} breaks the symmetry: orbitals {i + 1} and {j + 1} have different irreps, but "
        f"their entry has the size {between.max():.2g}. Check the order of orbsym."
    )


def _metric(
    overlap: Rows | None, name: str, size: int, blocks: Blocks | None, noise: float
) -> Array | None:
    """Return the overlap matrix that goes with the matrix ``name``, which has ``size`` rows."""
    if overlap is None:
        return None
    metric = _hermitian(overlap, "overlap matrix")
    if len(metric) != size:
        raise InputError(f"The overlap matrix has {len(metric)} rows, but the {name} has {size}.")
    if fault := _coupling(metric, "overlap matrix", blocks, max(noise, _ROUNDING)):
        raise InputError(fault)
    return metric


def _diagonalised(matrix: Array, metric: Array | None, is_density: bool) -> Eigensystem:
    if metric is None:
        return Eigensystem(*np.linalg.eigh(matrix))
    sizes, axes = np.linalg.eigh(metric)
    if sizes[0] <= 0:
        raise InputError(
            f"The overlap matrix is not positive definite: it has the eigenvalue "
            f"{sizes[0]:.2g}. Remove the linear dependence from the basis."
        )
    orthonormal = axes / np.sqrt(sizes)
    change = axes * np.sqrt(sizes) if is_density else orthonormal
    values, vectors = np.linalg.eigh(change.conj().T @ matrix @ change)
    return Eigensystem(values, orthonormal @ vectors)


def _by_blocks(
    matrix: Array, metric: Array | None, blocks: Blocks | None, is_density: bool
) -> Eigensystem:
    if blocks is None:
        return _diagonalised(matrix, metric, is_density)
    values, orbitals = np.zeros(len(matrix)), np.zeros(matrix.shape, complex)
    for block in blocks:
        square = np.ix_(block, block)
        own_metric = None if metric is None else metric[square]
        values[list(block)], orbitals[square] = _diagonalised(
            matrix[square], own_metric, is_density
        )
    return Eigensystem(values, orbitals if orbitals.imag.any() else orbitals.real)


def natural_occupations(
    rows: Rows, overlap: Rows | None, noise: float, blocks: Blocks | None
) -> Eigensystem:
    """Diagonalise a 1RDM, each of whose entries may be off by ``noise``."""
    density = _hermitian(rows, "1RDM", noise)
    if fault := _coupling(density, "1RDM", blocks, max(noise, _ROUNDING)):
        raise InputError(f"{fault} If this is noise, give a tolerance of that size.")
    metric = _metric(overlap, "1RDM", len(density), blocks, noise)
    found = _by_blocks(density, metric, blocks, is_density=True)
    if (largest := abs(found.values).max()) > LARGEST:
        raise InputError(
            f"The 1RDM has an eigenvalue of the size {largest:.2g}, which is nowhere near a number "
            "of particles."
        )
    return found


def orbital_energies(
    rows: Rows, overlap: Rows | None, d: int, blocks: Blocks | None
) -> Eigensystem:
    """Diagonalise a one-body operator on ``d`` orbitals, as far as a 1RDM can feel it."""
    name = "one-body matrix"
    matrix = _hermitian(rows, name)
    if len(matrix) != d:
        raise InputError(f"There are d = {d} orbitals, but the {name} has {len(matrix)} rows.")
    if fault := _coupling(matrix, name, blocks, _ROUNDING * max(1, abs(matrix).max())):
        notify(f"{fault} Such entries are left out: they add nothing to the value for one irrep.")
    return _by_blocks(matrix, _metric(overlap, name, d, blocks, 0), blocks, is_density=False)


def _exact_block(table: Array | list[list[Any]], block: Sequence[int]) -> Any:
    """Return a block as a Sage matrix over ``QQ``, or ``None`` unless it is exact and symmetric."""
    from sage.matrix.constructor import matrix

    entries = (table[i][j] for i in block for j in block)
    try:
        if any(decimal_places(value) is not None or "." in str(value) for value in entries):
            return None
        exact = matrix(QQ, [[rational(table[i][j], "An entry") for j in block] for i in block])
    except InputError:
        return None
    return exact if exact.is_symmetric() else None


def _rational_eigenvalues(exact: Any, approximate: Array) -> list[Rational] | None:
    """
    Return the eigenvalues if all are rational, and otherwise ``None``.

    A rational eigenvalue times the common denominator of the entries is an integer. So rounding the
    ``approximate`` ones gives the only candidates.
    """
    scale = exact.denominator()
    guesses = [(QQ(float(value)) * scale).round() / scale for value in approximate]
    polynomial = exact.charpoly()
    product = polynomial.parent().prod(polynomial.parent().gen() - guess for guess in guesses)
    return guesses if product == polynomial else None


def _table(rows: Rows) -> Array | list[list[Any]]:
    return np.asarray(rows) if isinstance(rows, np.ndarray) else [list(row) for row in rows]


def from_matrix(rows: Rows, overlap: Rows | None, noise: float, blocks: Blocks | None) -> Point:
    """Return :func:`natural_occupations` as rationals: exact ones, where the matrix has such."""
    spectrum, orbitals = natural_occupations(rows, overlap, noise, blocks)
    values = [occupation(value, k) for k, value in enumerate(spectrum, 1)]
    tables = [_table(rows)] if overlap is None else [_table(rows), _table(overlap)]
    tolerance = QQ(0)
    for block in blocks or [range(len(values))]:
        factors = (
            [_exact_block(t, block) for t in tables] if len(block) <= _EXACT_MATRIX else [None]
        )
        if any(factor is None for factor in factors):
            tolerance = DECIMAL_TOLERANCE
        elif exact := _rational_eigenvalues(prod(factors), spectrum[list(block)]):
            for i, value in zip(block, exact, strict=True):
                values[i] = value
        else:
            tolerance = max(tolerance, _EIGENVALUE_TOLERANCE)
    point = Point(values, tolerance, orbitals, blocks=blocks)
    if noise:
        given = _array(rows, "1RDM")
        if abs(given - given.conj().T).max() > _ROUNDING:
            point.notes = ("The 1RDM was not quite Hermitian, and was averaged with its adjoint.",)
    return point
