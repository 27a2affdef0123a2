"""A user's point: occupation numbers in any order, or a one-particle reduced density matrix."""

from __future__ import annotations

from typing import Any

import numpy as np

from sage_spinpoly.core.aliases import Number, Numbers, PointLike, Rows
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.measurement import SIGMAS, Occupations, error_bars, one_for_each
from sage_spinpoly.core.polytope.one_rdm import from_matrix
from sage_spinpoly.core.polytope.point import (
    DECIMAL_TOLERANCE,
    Point,
    checked_tolerance,
    occupation,
)
from sage_spinpoly.core.rationals import (
    QQ,
    Rational,
    decimal_places,
    number_list,
    rational,
    reusable,
)
from sage_spinpoly.core.representation.irreps import OrbitalSymmetry
from sage_spinpoly.core.representation.sector import Blocks, Sector

_EIGENVALUES = "The occupations are the eigenvalues of the matrix, found in floating point."


def is_row(entry: object) -> bool:
    """
    Return whether this is a row of a matrix, and not a number.

    A symbolic expression is a number here, although in Sage 9.5 it has a length.
    """
    return hasattr(entry, "__len__") and not (isinstance(entry, str) or hasattr(entry, "pyobject"))


def checked_sigmas(sigmas: Number | None) -> Rational:
    """Return how many error bars a verdict allows."""
    allowed = QQ(SIGMAS) if sigmas is None else rational(sigmas, "sigmas")
    if allowed <= 0:
        raise InputError(f"sigmas = {sigmas} must be positive. It counts the error bars allowed.")
    return allowed


def as_matrix(x: PointLike, name: str) -> Rows | None:
    """Return the rows of ``x`` if it is a matrix. It must not be an iterator: see ``reusable``."""
    if isinstance(x, np.ndarray) and x.dtype.kind != "O":
        return np.asarray(x) if x.ndim > 1 and len(x) else None
    entries = number_list(x, name)
    return entries if entries and is_row(entries[0]) else None


def symmetry_blocks(sector: Sector) -> Blocks | None:
    """Return the orbitals of each irrep, or ``None`` if there is no spatial symmetry."""
    return None if sector.symmetry is None else sector.blocks()


def check_length(count: int, d: int) -> None:
    """Refuse ``count`` occupations, unless that is one for each of the ``d`` orbitals."""
    if count != d:
        raise InputError(
            f"There are d = {d} orbitals, but {count} occupations. Give one "
            "for each orbital, zeros included. For electrons, sum over the two spins."
        )


def _from_measurement(x: Occupations, symmetry: OrbitalSymmetry | None) -> Point:
    order = x.arrangement(symmetry)
    errors = None if x.errors is None else [x.errors[k] for k in order]
    values = [x.values[k] for k in order]
    return Point(values, x.tolerance, None, errors, x.eigenvalues, x.notes, sigmas=x.sigmas)


def read_point(
    x: PointLike,
    d: int | None,
    overlap: Rows | None = None,
    *,
    tolerance: Number | None = None,
    errors: Number | Numbers | None = None,
    sigmas: Number | None = None,
    symmetry: OrbitalSymmetry | None = None,
) -> Point:
    """
    Return the point ``x``, which must have ``d`` orbitals if that is given.

    A 1RDM may miss being Hermitian by what ``tolerance``, or ``sigmas`` error bars, explain. Error
    bars go with the list as it is given, or with the decreasing eigenvalues of a matrix.
    """
    x, overlap, errors = reusable(x), reusable(overlap), reusable(errors)
    if isinstance(x, np.ndarray):
        x = np.asarray(x)  # the rows of a numpy.matrix are matrices again
    entries = number_list(x, "The occupations")
    if not entries:
        raise InputError("There are no occupations.")
    if is_row(errors) and any(map(is_row, number_list(errors, "The error bars"))):
        raise InputError("For a 1RDM, give one error bar, which then holds for each eigenvalue.")
    bars = None if errors is None else one_for_each(error_bars(errors), len(entries))
    blocks = symmetry.blocks() if symmetry else None
    if is_row(entries[0]):
        noise = float(checked_sigmas(sigmas) * max(bars or [QQ(0)]))
        if tolerance is not None:
            noise = max(noise, float(checked_tolerance(tolerance)))
        point = from_matrix(x if isinstance(x, np.ndarray) else entries, overlap, noise, blocks)
        if not point.exact:
            point.notes += (_EIGENVALUES,)
        point.errors = None if bars is None else point.unsorted(bars)
    elif overlap is not None:
        raise InputError("An overlap matrix goes with a 1RDM, not with a list of occupations.")
    elif isinstance(x, Occupations):
        point = _from_measurement(x if bars is None else x.with_errors(bars), symmetry)
    else:
        values = [occupation(value, k) for k, value in enumerate(entries, 1)]
        inexact = any(decimal_places(value) is not None for value in entries)
        point = Point(values, DECIMAL_TOLERANCE if inexact else QQ(0), errors=bars)
    if d is not None:
        check_length(len(point.values), d)
    point.blocks = blocks
    return point


def point_in(sector: Sector, x: PointLike, overlap: Rows | None = None, **known: Any) -> Point:
    """Return :func:`read_point` for the orbitals of ``sector``."""
    return read_point(x, sector.d, overlap, symmetry=sector.symmetry, **known)
