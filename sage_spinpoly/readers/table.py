"""Finds the occupations, or the matrix, among the rows of a table. It refuses to guess."""

from __future__ import annotations

import re
from collections import Counter
from fractions import Fraction

import numpy as np

from sage_spinpoly.errors import InputError
from sage_spinpoly.limits import check_limit
from sage_spinpoly.readers.cells import Row, is_numeric, split_rows, value
from sage_spinpoly.readers.reading import REAL, Reading
from sage_spinpoly.readers.text import plain_signs

#: The longest plain text or JSON, in characters. That holds a matrix of 1000 orbitals.
MAX_TABLE_CHARACTERS = 30_000_000

#: What people call a column, a row or a key that holds occupations.
OCCUPATION = re.compile(r"(?<![a-z])(n?o?occ|noons?\b|lambda|λ|population)|^n_?i?$", re.IGNORECASE)

_ONE_SPIN = re.compile(r"alpha|beta|[\u03b1\u03b2]|(?<![a-z])(up|down)\b", re.IGNORECASE)
_ENERGY = re.compile(r"energ|^(e|ene|eps\w*)\b", re.IGNORECASE)
_TOTAL = re.compile(r"(sum|total|trace)\b", re.IGNORECASE)


def check_table_size(text: str) -> None:
    """Refuse text that would take minutes to read cell by cell."""
    instead = "Save a large matrix with numpy.save"
    check_limit(len(text), MAX_TABLE_CHARACTERS, "The text has {} characters", instead)


def _entry(row: Row, index: int) -> str:
    cell = _cell(row, index)
    found = value(cell)
    if found is None:
        raise InputError(
            f"{cell[:40]!r} in {row.place} is not a number. Write it like 2, 3/2, 0.25 or 1e-3. "
            "Begin a line with # if it is a comment."
            if cell
            else f"There is no number in {row.place}, column {index + 1}. Write 0 for an empty "
            "orbital, or begin the line with # if it is a comment."
        )
    return found


def _entries(rows: list[Row]) -> list[str]:
    return [_entry(row, index) for row in rows for index in range(len(row.cells))]


def _complex(entry: str) -> complex:
    try:
        return complex(Fraction(entry)) if "/" in entry else complex(entry)
    except (ZeroDivisionError, OverflowError, ValueError):
        raise InputError(f"{entry[:40]} is not a finite number.") from None


def _counts_up(cells: list[str]) -> bool:
    """Return whether ``cells`` number something: 0, 1, 2, ... or 1, 2, 3, ... or 5, 6, 7, ..."""
    if len(cells) < 2 or not all(re.fullmatch(r"\d{1,9}([.,]0*)?", cell) for cell in cells):
        return False
    counts = [int(re.split("[.,]", cell)[0]) for cell in cells]
    return counts == list(range(counts[0], counts[0] + len(counts)))


def _plausible(cells: list[str]) -> bool:
    """Return whether ``cells`` can be occupations, by their range and their sum."""
    values = np.array([_complex(value(cell) or "nan") for cell in cells]).real
    total = values.sum()
    in_range = values.min() > -0.1 and values.max() < 2.1
    return bool(in_range and total > 0.5 and abs(total - round(total)) < 0.03)


def _labelled_row(rows: list[Row]) -> list[Row] | None:
    """Return the numbers of a line like ``occupations: 1.98 0.02``, with the lines it wraps to."""
    found = []
    for i, row in enumerate(rows):
        start = next((j for j, cell in enumerate(row.cells) if is_numeric(cell)), 0)
        if OCCUPATION.search(" ".join(row.cells[:start])) and len(row.cells) > start + 1:
            found.append((i, Row(row.place, row.cells[start:])))
    if len(found) != 1 or not all(map(is_numeric, found[0][1].cells)):
        return None
    i, first = found[0]
    # Another labelled line after numbers would be a second list, so only one of them may follow.
    if all(is_numeric(row.cells[0]) for row in rows[i + 1 :]):
        return [first, *rows[i + 1 :]]
    return None if is_numeric(rows[i + 1].cells[0]) else [first]


def _first_data_row(rows: list[Row]) -> int:
    """Return where the titles and headers end. A data row with a bad cell is not a title."""
    layouts = [tuple(map(is_numeric, row.cells)) for row in rows]
    weight = Counter(layouts)
    usual = max(reversed(layouts), key=lambda layout: weight[layout] * sum(layout))
    if not any(usual):
        raise InputError("There are no numbers in it. List the occupations, one for each orbital.")
    for i, (row, layout) in enumerate(zip(rows, layouts, strict=True)):
        if len(row.cells) > 1 and not row.cells[0] and (i + 1 < len(rows) and rows[i + 1].cells[0]):
            continue  # the header that pandas writes: a gap over the index, then 0, 1, ...
        agreeing = [here for here, wanted in zip(layout, usual, strict=False) if wanted]
        alike = len(layout) == len(usual) and (agreeing[0] or 2 * sum(agreeing) > len(agreeing))
        bare = any(layout) and all(a or not b for a, b in zip(layout, row.cells, strict=True))
        stray = re.fullmatch(r"[^\s=]*? ?[012][.,]\d+ ?\S*", " ".join(row.cells).strip())
        if alike or bare or (stray and len(usual) == 1):
            return i
    return layouts.index(usual)


def _matrix(data: list[Row], columns: list[int], source: str) -> Reading | None:
    """Return the table as a matrix if it is square and Hermitian."""
    if len(columns) != len(data) or len(data) < 2:
        return None
    cells = [_cell(row, j) for row in data for j in columns]
    entries = [entry for cell in cells if (entry := value(cell))]
    if len(entries) < len(cells):
        return None
    matrix = np.array([_complex(entry) for entry in entries]).reshape(len(data), -1)
    # Mirrored entries can round apart, by one unit of the third decimal at most.
    if not abs(matrix - matrix.conj().T).max() < 2e-3:
        return None
    if all(re.fullmatch(r"[-+\d/]+", entry) for entry in entries):
        return Reading(np.array(entries, dtype=object).reshape(matrix.shape), source)
    parts = tuple(part for entry in entries for part in re.findall(REAL, entry))
    return Reading((matrix + matrix.conj().T) / 2, source, printed=parts)


def _named_column(column: str, names: list[str]) -> int:
    lowered = [name.lower() for name in names]
    if lowered.count(column.lower()) == 1:
        return lowered.index(column.lower())
    if re.fullmatch(r"\d{1,9}", column) and 1 <= int(column) <= len(names):
        return int(column) - 1
    known = "".join(f", {name!r}" for name in names if name)
    raise InputError(
        f"--column {column} does not name one column. Give a number from 1 to {len(names)}{known}, "
        "or 'all' for a list that runs over several lines."
    )


def _only_column(
    data: list[Row], columns: list[int], names: list[str], wrapped: bool
) -> int | None:
    """Return the one column that can hold the occupations, or ``None`` for all of them."""
    named = [j for j in columns if OCCUPATION.search(names[j])]
    if not named:
        named = [j for j, name in enumerate(names) if len(name) > 1 and OCCUPATION.search(name)]
    candidates = named or [j for j in columns if not _ENERGY.search(names[j])]
    if spins := [j for j in candidates if _ONE_SPIN.search(names[j])]:
        candidates = [j for j in candidates if j not in spins and (named or _TOTAL.match(names[j]))]
        if not candidates:
            raise InputError(
                f"The column {names[spins[0]]!r} belongs to one spin. Alpha and beta occupations "
                "can be added only if they belong to the same orbitals. Pass their sums, the "
                "Molden file, or for a closed shell one --column with --scale 2."
            )
    fitting = candidates
    if len(candidates) > 1 and not named:
        fitting = [j for j in candidates if _plausible([_cell(row, j) for row in data])]
    whole = wrapped and not named and _plausible([cell for row in data for cell in row.cells])
    if len(fitting) + whole == 1:
        return None if whole else fitting[0]
    listed = ", ".join(_column_label(j, names) for j in (fitting or columns)[:8])
    cause = "More than one column can hold" if fitting else "No column seems to hold"
    square = " A 1RDM would be Hermitian, which this table is not." * (
        len(columns) == len(data) > 1
    )
    raise InputError(
        f"{cause} the occupations{f' (see column {listed})' if listed else ''}.{square} Choose "
        "with --column NUMBER or NAME, or pass --column all for a list on several lines."
    )


def _cell(row: Row, index: int) -> str:
    return row.cells[index] if index < len(row.cells) else ""


def _column_label(index: int, names: list[str]) -> str:
    return f"{index + 1} {names[index]!r}" if names[index] else str(index + 1)


def _names(above: list[Row], width: int) -> list[str]:
    """Return the names of the columns. A row of units may stand below them."""
    headers = [row.cells for row in above[-3:] if len(row.cells) == width]
    named = [cells for cells in headers if any(map(OCCUPATION.search, cells))]
    return (named or headers or [[""] * width])[-1]


def interpret(rows: list[Row], name: str, column: str | None) -> Reading:
    """Return the list or the matrix in ``rows``. ``column`` is the user's choice, if any."""
    content = [row for row in rows if not row.comment]
    if not content:
        raise InputError("It is empty. List the occupations, one for each orbital.")
    if column is None and (labelled := _labelled_row(content)):
        return Reading(_entries(labelled), f"{labelled[0].place} of {name}")
    data = content[_first_data_row(content) :]
    while len(data) > 1 and any(_TOTAL.match(cell) for cell in data[-1].cells):
        data.pop()
    sizes = {str(len(data) - 1), str(sum(len(row.cells) for row in data[1:]))} - {"0", "1", "2"}
    if len(data[0].cells) == 1 and data[0].cells[0] in sizes:
        data.pop(0)  # no occupation, but the number of orbitals
    lengths = [len(row.cells) for row in data]
    width = max(lengths)
    names = _names(rows[: rows.index(data[0])], width)
    span = f"{name}, {data[0].place}" + f" to {data[-1].place}" * (len(data) > 1)
    by_column = [[_cell(row, j) for row in data] for j in range(width)]
    numeric = [j for j in range(width) if any(map(is_numeric, by_column[j]))]
    columns = [j for j in numeric if width == 1 or not _counts_up(by_column[j])]
    headed = any(OCCUPATION.search(label) for label in names)
    wrapped = 1 < len(columns) == width and all(length == width for length in lengths[:-1])
    chosen: int | None
    if column is not None:
        chosen = None if column == "all" else _named_column(column, names)
    elif not headed and (matrix := _matrix(data, columns, f"the matrix in {span}")):
        return matrix
    elif not headed and (len(data) == 1 or (len(columns) == width and len(set(lengths)) > 1)):
        if not wrapped and len(data) > 1:
            _entries(data)  # a word among the numbers is the likelier fault
            odd = next(row for row in data if len(row.cells) != lengths[0])
            raise InputError(
                f"There are {lengths[0]} numbers in {data[0].place}, but {len(odd.cells)} in "
                f"{odd.place}. Complete the table, or pass --column all if it is one list."
            )
        chosen = None
    else:
        chosen = _only_column(data, columns, names, wrapped)
    if chosen is None:
        return Reading(_entries(data), span)
    usual = Counter(lengths).most_common(1)[0][0]
    for row in data:
        # With one cell too many, the column is not where the other lines have it.
        if len(row.cells) > max(usual, sum(map(bool, names))) and value(row.cells[-1]):
            raise InputError(
                f"There are {len(row.cells)} cells in {row.place}, but {usual} in the other "
                "lines. Mend the line, or begin it with # if it is a comment."
            )
    source = span if width == 1 else f"column {_column_label(chosen, names)} of {span}"
    return Reading([_entry(row, chosen) for row in data], source)


def read_table(text: str, name: str, column: str | None) -> Reading:
    """Return the list or the matrix in plain text."""
    check_table_size(text)
    return interpret(split_rows(text), name, column)


def read_list(text: str, name: str) -> Reading:
    """Return all the numbers in ``text``, which is known to be one list and nothing else."""
    rows = [Row(name, row.cells) for row in split_rows(plain_signs(text)) if not row.comment]
    if not rows:
        raise InputError(f"{name} is empty. List the occupations, like 1.98,1.47,0.53,0.02.")
    return Reading(_entries(rows), name)
