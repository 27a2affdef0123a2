"""A 1RDM in plain text: square, triangular, in blocks of columns, or entry by entry."""

from __future__ import annotations

import re

import numpy as np

from sage_spinpoly.checking.readers.cells import TextRow, as_complex, is_index, value
from sage_spinpoly.checking.readers.columns import all_whole, counts_up, noise, reals, whole_sum
from sage_spinpoly.checking.readers.reading import REAL, Reading
from sage_spinpoly.checking.readers.uncertainties import Measured
from sage_spinpoly.core.errors import InputError

# Mirrored entries can round apart, by one unit of the third decimal at most.
_ROUNDING = 2e-3
# A square table whose mirrored entries differ by less is a noisy 1RDM, and no list.
_NOISE = 0.15
# The largest matrix that is filled in from its entries.
_SIZE = 2000

_Entries = dict[tuple[int, int], str]


def _conjugate(entry: str) -> str:
    return str(as_complex(entry).conjugate()).strip("()") if "j" in entry else entry


def _filled(entries: _Entries) -> list[list[str]] | None:
    """Return the whole matrix, if ``entries`` has its diagonal. The rest is mirrored or zero."""
    indices = sorted({index for pair in entries for index in pair})
    if not 1 < len(indices) <= _SIZE or any((i, i) not in entries for i in indices):
        return None
    return [
        [entries.get((i, j)) or _conjugate(entries.get((j, i), "0")) for j in indices]
        for i in indices
    ]


def in_blocks(rows: list[TextRow]) -> list[list[str]] | None:
    """Return a matrix or a triangle whose rows and columns are numbered, as programs print it."""
    entries: _Entries = {}
    columns: list[int] = []
    for row in rows:
        if is_index(row.cells) and (len(row.cells) == 1 or counts_up(row.cells)):
            columns = list(map(int, row.cells))
            continue
        numbers = [value(cell) or "" for cell in row.cells[1:]]
        if not (is_index(row.cells[:1]) and all(numbers) and 0 < len(numbers) <= len(columns)):
            return None
        for j, number in zip(columns, numbers, strict=False):
            if (int(row.cells[0]), j) in entries:
                return None
            entries[int(row.cells[0]), j] = number
    matrix = _filled(entries)
    size = len(matrix or [])
    return matrix if len(entries) in (size * size, size * (size + 1) // 2) else None


def _listed(rows: list[TextRow]) -> _Entries:
    """Return the entries of lines ``i j value``, or of a triangle without numbers for its rows."""
    if [len(row.cells) for row in rows] == list(range(1, len(rows) + 1)):
        cells = {(i, j): cell for i, row in enumerate(rows) for j, cell in enumerate(row.cells)}
    else:
        if len(rows[0].cells) == 1:  # the number of orbitals
            rows = rows[1:]
        if any(len(row.cells) != 3 for row in rows):
            return {}
        columns = [[row.cells[j] for row in rows] for j in range(3)]
        if not all_whole(columns[0]):
            columns.append(columns.pop(0))
        if not all_whole(columns[0] + columns[1]):
            return {}
        first, second = (map(int, reals(indices)) for indices in columns[:2])
        cells = dict(zip(zip(first, second, strict=True), columns[2], strict=True))
        if len(cells) < len(rows):
            return {}
    entries = {pair: value(cell) or "" for pair, cell in cells.items()}
    return entries if all(entries.values()) else {}


def _from_entries(rows: list[TextRow]) -> list[list[str]] | None:
    """Return the matrix of a triangle or of lines ``i j value``, if its trace suits a 1RDM."""
    entries = _listed(rows)
    diagonal = [entry for (i, j), entry in entries.items() if i == j]
    if not 1 < len(diagonal) < len(entries) or whole_sum(diagonal) is None:
        return None
    # One triangle could also be a list by symmetry blocks. Then all of it has the whole sum.
    trace, total = (sum(map(as_complex, part)).real for part in (diagonal, entries.values()))
    mirrored = all((j, i) in entries for i, j in entries)
    if mirrored or (
        np.isfinite(total) and abs(trace - round(trace)) + 1e-9 < abs(total - round(total))
    ):
        return _filled(entries)
    return None


def _error_bar(cells: list[list[str]]) -> str | None:
    """Return what the error bars of the entries mean for an eigenvalue, by Weyl's inequality."""
    if not any(isinstance(cell, Measured) for row in cells for cell in row):
        return None
    bars = np.array([[float(getattr(cell, "error", 0)) for cell in row] for row in cells])
    if not np.isfinite(bars).all() or bars.min() < 0:
        raise InputError("An error bar of the matrix is negative or not finite. Give its size.")
    return f"{np.linalg.eigvalsh(bars / 2 + bars.T / 2)[-1]:.6g}"


def _reading(cells: list[list[str]], source: str, apart: float) -> Reading | None:
    """Return the square table, or ``None`` if mirrored entries differ by more than ``apart``."""
    matrix = np.array([[as_complex(cell) for cell in row] for row in cells])
    bar = _error_bar(cells)
    with np.errstate(all="ignore"):
        defect = abs(matrix - matrix.conj().T)
        if (defect > apart + (2 * max(noise(row).max() for row in cells) if bar else 0)).any():
            return None
        if not (defect > _ROUNDING).any():
            matrix = matrix / 2 + matrix.conj().T / 2
    distinct = {cell for row in cells for cell in row}
    if bar is None and all(re.fullmatch(r"[-+\d/]+", cell) for cell in distinct):
        return Reading(np.array(cells, dtype=object), source)
    parts = tuple(part for cell in distinct for part in re.findall(REAL, cell))
    notes = (f"The error bars of the entries give each eigenvalue one of {bar}.",) if bar else ()
    return Reading(matrix, source, notes, printed=parts, error_bar=bar)


def _square(data: list[TextRow], columns: list[int], source: str, apart: float) -> Reading | None:
    """Return the ``columns`` of a plain table as a matrix, if they are nearly Hermitian."""
    size = min(len(columns), len(data))
    cells = [[value(row.cell(j)) or "nan" for j in columns[:size]] for row in data[:size]]
    square, falling = len(columns) == len(data), size < 100 and _falls(cells)
    # A sorted list with one large entry is nearly symmetric too, if it is wrapped into a square.
    if not square or falling or len({len(row.cells) for row in data}) > 1:
        apart = _ROUNDING
    # In two rows, occupations beside their error bars are too.
    if size == 2 and whole_sum([row[0] for row in cells]):
        misses = [
            abs(t - round(t)) for t in reals(cells[0][:1]) + reals(cells[1]) if np.isfinite(t)
        ]
        apart = _ROUNDING if misses[0] <= misses[-1] else apart
    # One pair of equal numbers is chance.
    reading = _reading(cells, source, apart) if size > 2 or (square and size == 2) else None
    if reading and len(columns) != len(data):
        raise InputError(
            f"This begins like a symmetric matrix, but has {len(data)} rows and {len(columns)} "
            "columns. Complete it."
        )
    if reading:
        for row in data:
            row.refuse_other_than_numbers(columns)
    return reading


def _falls(cells: list[list[str]]) -> bool:
    """Return whether the numbers decrease when they are read row by row."""
    return bool((np.diff(reals([cell for row in cells for cell in row])) <= 0).all())


def matrix_in(data: list[TextRow], columns: list[int], source: str, off: float) -> Reading | None:
    """
    Return the table as a matrix that is Hermitian, or nearly so. If it is cut short, refuse.

    ``columns`` are those that a plain square matrix would fill, and ``off`` is how far each entry
    may be off. The layouts with indices are tried first: those show that a matrix is meant, while
    a plain table can be square by chance.
    """
    apart = max(_NOISE, 2 * off)
    if cells := in_blocks(data):
        reading = _reading(cells, source, apart)
        if reading is None:
            raise InputError("This matrix is not Hermitian, as a 1RDM is.")
    else:
        cells = _from_entries(data)
        reading = _reading(cells, source, apart) if cells else _square(data, columns, source, apart)
    if reading and reading.printed and not np.isfinite(np.asarray(reading.numbers)).all():
        raise InputError("An entry of the matrix is too large for a floating-point number.")
    return reading
