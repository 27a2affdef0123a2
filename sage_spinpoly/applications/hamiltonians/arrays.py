"""Floating-point arrays: read from whatever a user supplies, and held in results."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import Field, fields
from typing import Any, ClassVar, TypeAlias

import numpy as np

from sage_spinpoly.core.aliases import Document
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.rationals import number_list, rational
from sage_spinpoly.core.result import Result

#: Numbers in any shape: from NumPy, SciPy or Sage, nested lists, or text.
ArrayLike: TypeAlias = object
#: A sparse matrix of SciPy, which ships no type information.
Sparse: TypeAlias = Any

# Squares and fourth powers of the entries must stay finite.
_LARGEST_ENTRY = 1e30


def numeric_array(value: ArrayLike, name: str) -> np.ndarray:
    """Return a copy of ``value`` in floats, complex only if it has an imaginary part."""
    if isinstance(value, str):
        value = number_list(value, name)
    elif hasattr(value, "nrows") and hasattr(value, "rows"):  # a Sage matrix
        value = [list(row) for row in value.rows()]
    elif hasattr(value, "toarray"):
        value = value.toarray()
    try:
        array = np.array(value, order="C")
        if array.dtype.kind in "UO":
            entries = [rational(x, name) if isinstance(x, str) else x for x in array.flat]
            array = np.array([complex(x) for x in entries]).reshape(array.shape)
        array = array.astype(complex if array.dtype.kind == "c" else float, copy=False)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be a rectangular array of numbers ({error}).") from None
    if not (abs(array) < _LARGEST_ENTRY).all():
        raise InputError(f"{name} has an entry that is not finite, or beyond {_LARGEST_ENTRY:g}.")
    if np.iscomplexobj(array) and abs(array.imag).max(initial=0) < 1e-14:
        return array.real.copy()
    return array


def real_array(value: ArrayLike, name: str, shape: tuple[int, ...] | None = None) -> np.ndarray:
    """Return a copy of ``value`` in real floats, which must have ``shape`` if that is given."""
    array = numeric_array(value, name)
    if np.iscomplexobj(array):
        raise InputError(f"{name} is complex, but must be real. Work with real orbitals.")
    if shape is not None and array.shape != shape:
        wanted = f"have the shape {shape}" if shape else "be a single number"
        raise InputError(f"{name} has the shape {array.shape}, but must {wanted}.")
    return array


def hermitian_part(matrix: np.ndarray, name: str, tolerance: float = 1e-8) -> np.ndarray:
    """Return a square ``matrix`` without the asymmetry of rounding. More than that is refused."""
    error = abs(matrix - matrix.conj().T)
    if error.max() > tolerance * max(1, abs(matrix).max()):
        i, j = np.unravel_index(error.argmax(), error.shape)
        raise InputError(
            f"{name} must be Hermitian, but its entry [{i}, {j}] is {matrix[i, j]:.8g} and "
            f"[{j}, {i}] is {matrix[j, i]:.8g}. If rounding is the cause, average it with its "
            "conjugate transpose."
        )
    return (matrix + matrix.conj().T) / 2


def packed_places(n: int) -> np.ndarray:
    """Return the place of each entry of a symmetric matrix in its lower triangle, row by row."""
    i, j = np.indices((n, n))
    return np.maximum(i, j) * (np.maximum(i, j) + 1) // 2 + np.minimum(i, j)


def _average_with(array: np.ndarray, order: tuple[int, ...], tolerance: float) -> float:
    """
    Return how far ``array`` is from its transpose. Within ``tolerance``, average the two in place.

    The work goes slice by slice, since a second array of integrals might not fit in memory.
    """
    transpose = array.transpose(order)
    error = max(abs(a - b).max() for a, b in zip(array, transpose, strict=True))
    if 0 < error <= tolerance:
        for a, b in zip(array, transpose, strict=True):
            a[...] = b[...] = (a + b) / 2
    return float(error)


def _unpacked(eri: np.ndarray, d: int) -> np.ndarray:
    """Return all (pq|rs) from those with p >= q and r >= s. Going by slices saves memory."""
    places, result = packed_places(d), np.empty((d,) * 4)
    for p in range(d):
        result[p, : p + 1] = result[: p + 1, p] = eri[places[p, : p + 1]].take(places, axis=1)
    return result


def two_electron_array(value: ArrayLike, d: int, complex_orbitals: bool) -> np.ndarray:
    """Return all (pq|rs), from a full or packed array that must have their symmetry."""
    eri, pairs = real_array(value, "eri"), d * (d + 1) // 2
    if eri.shape == (pairs * (pairs + 1) // 2,):
        eri = eri[packed_places(pairs)]
    packed = eri.shape == (pairs, pairs)
    if not packed and eri.shape != (d,) * 4:
        raise InputError(
            f"eri has the shape {eri.shape}, but h has {d} orbitals. Give it the shape "
            f"{(d,) * 4}, or one of PySCF's packed forms."
        )
    tolerance = 1e-8 * max(1, eri.max(), -eri.min())
    for order in [(1, 0)] if packed else [(1, 0, 3, 2), (2, 3, 0, 1)]:
        if (error := _average_with(eri, order, tolerance)) > tolerance:
            raise InputError(
                f"eri misses the symmetry (pq|rs) = (rs|pq) = (qp|sr) of a Hermitian operator by "
                f"{error:.2g}. If rounding is the cause, average it over those transposes."
            )
    if packed:
        return _unpacked(eri, d)
    error = _average_with(eri, (1, 0, 2, 3), tolerance)
    if error > tolerance and not complex_orbitals:
        raise InputError(
            f"eri misses the symmetry (pq|rs) = (qp|rs) of real orbitals by {error:.2g}. If it "
            "holds <pq|rs>, pass eri.transpose(0, 2, 1, 3). If it holds (pq|rs) of complex "
            "orbitals, such as plane waves, pass complex_orbitals=True."
        )
    return eri


def decimals(values: Iterable[float], places: int = 8) -> str:
    """Write numbers for a report. What rounds to zero has no sign."""
    return ", ".join(f"{round(float(x), places) + 0.0:.{places}f}" for x in values)


def json_value(value: np.ndarray | float | None) -> object:
    """Return a number or an array as JSON data. Infinity is null; complex has two parts."""
    if value is None:
        return None
    array = np.asarray(value)
    if np.iscomplexobj(array):
        return {"real": array.real.tolist(), "imaginary": array.imag.tolist()}
    return array.tolist() if np.isfinite(array).all() else None


def report(title: str, rows: dict[str, str], notes: Iterable[str] = ()) -> str:
    """Lay out a title, named values and closing sentences."""
    width = max(map(len, rows), default=0)
    return "\n".join([title, *(f"  {key:{width}}  {text}" for key, text in rows.items()), *notes])


class ArrayResult(Result):
    """A result with arrays in it, declared ``@dataclass(frozen=True, eq=False, repr=False)``."""

    # The decorator of each subclass sets this.
    __dataclass_fields__: ClassVar[dict[str, Field[object]]]

    def __post_init__(self) -> None:
        """Make the arrays read-only, as the rest of a result is."""
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    def __setstate__(self, state: Document) -> None:
        self._set(**state)
        self.__post_init__()

    def _key(self) -> tuple[object, ...]:
        values = (getattr(self, field.name) for field in fields(self))
        # Adding zero turns -0.0 into 0.0.
        return tuple(
            (x.shape, (x + 0).tobytes()) if isinstance(x, np.ndarray) else x for x in values
        )

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())
