"""What a list or a table holds: occupations with or without error bars, or a matrix."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sage_spinpoly.checking.readers.cells import TextRow, is_numeric, split_rows
from sage_spinpoly.checking.readers.columns import (
    OCCUPATION,
    column_label,
    counts_up,
    error_column_of,
    error_columns,
    in_one_row,
    named_column,
    only_column,
)
from sage_spinpoly.checking.readers.labelled_lists import error_line, labelled_list
from sage_spinpoly.checking.readers.list_context import check_all_orbitals, is_prose, unknown_log
from sage_spinpoly.checking.readers.matrices import matrix_in
from sage_spinpoly.checking.readers.mixed_lists import check_lines, check_one_set
from sage_spinpoly.checking.readers.reading import DIAGONAL, Reading
from sage_spinpoly.checking.readers.rows import (
    check_alignment,
    column_names,
    data_rows,
    has_header,
)
from sage_spinpoly.checking.readers.uncertainties import with_errors
from sage_spinpoly.core.errors import InputError, SpinpolyError
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.representation.sector import MAX_ORBITALS
from sage_spinpoly.core.text_encoding import plain_signs

#: The longest plain text or JSON, in characters. That holds a matrix of 1000 orbitals.
MAX_TABLE_CHARACTERS = 30_000_000
#: What to do about a longer one.
TOO_LONG = "It is no log that is understood. Save a large matrix with numpy.save"


class Choice(NamedTuple):
    """What is known beforehand about a table or a JSON document."""

    #: The column or the key of the occupations.
    column: str | None = None
    #: That of their error bars.
    error_column: str | None = None
    #: How far each number may be off.
    noise: float = 0
    #: Whether the text is from a program that is known to list all occupied orbitals.
    whole: bool = False


def check_table_size(size: int) -> None:
    """Refuse text that would take minutes to read cell by cell."""
    check_limit(size, MAX_TABLE_CHARACTERS, "The text has {} characters", TOO_LONG)


def _entries(rows: list[TextRow]) -> list[str]:
    return [entry for row in rows for entry in row.entries()]


def _source(name: str, rows: list[TextRow]) -> str:
    if len(rows) == 1:
        return f"{name}, {rows[0].place}"
    return f"{name}, {rows[0].place} to {rows[-1].place}"


def _without_coefficients(rows: list[TextRow]) -> list[TextRow]:
    """Cut off the last column of a table of orbitals, which has any number of coefficients."""
    for i, row in enumerate(rows):
        if row.cells[-1].lower().startswith("coef") and any(map(OCCUPATION.search, row.cells)):
            width = next(j for j, name in enumerate(row.cells) if OCCUPATION.search(name)) + 1
            if all(len(below.cells) >= len(row.cells) for below in rows[i:]):
                return rows[:i] + [below._replace(cells=below.cells[:width]) for below in rows[i:]]
    return rows


def _column(
    data: list[TextRow], names: list[str], chosen: int, given: int | None, source: str
) -> Reading:
    """Return one column, with the error bars of the column ``given`` or of one headed as such."""
    entries, notes = [row.entry(chosen) for row in data], []
    if len(names) > 1:
        source = f"column {column_label(chosen, names)} of {source}"
    bars = error_column_of(chosen, data, names) if given is None else given
    if bars == chosen:
        raise InputError("--column and --error-column name the same column.")
    if bars is not None:
        place = f"column {column_label(bars, names)}"
        entries = with_errors(entries, [row.error_bar(bars) for row in data], place)
        notes.append(f"The error bars are those of {place}.")
    return Reading(entries, source, tuple(notes))


def _table(rows: list[TextRow], data: list[TextRow], name: str, choice: Choice) -> Reading:
    """
    Return what the rows ``data`` hold: a matrix, one list over all cells, or one column.

    They are tried in that order, from the shape that is least likely to occur by chance. A column
    comes last, since one column of a matrix or of a wrapped list can look like occupations.
    """
    column, source = choice.column, _source(name, data)
    lengths = [len(row.cells) for row in data]
    width = max(lengths)
    names = column_names(rows[: rows.index(data[0])], data[0], width)
    given = None
    if choice.error_column is not None:
        given = named_column(choice.error_column, names, "--error-column")
    bars = {given, *error_columns(data, names)} - {None}
    cells = [[row.cell(j) for row in data] for j in range(width)]
    numeric = [j for j in range(width) if any(map(is_numeric, cells[j])) and j not in bars]
    columns = [j for j in numeric if width == 1 or not counts_up(cells[j])]
    wrapped = 1 < len(columns) == width and all(length == width for length in lengths[:-1])
    guess = column is None and not any(map(OCCUPATION.search, names))
    if column is None and not bars:
        place = f"the matrix in {source}"
        if matrix := matrix_in(data, columns if guess else [], place, choice.noise):
            return matrix
    if column is None and len(data) == 1 and given is None:
        return Reading(in_one_row(data[0], names), source)
    if column == "all":
        if bars:
            raise InputError("One column holds error bars, so not all of them are occupations.")
        return Reading(_entries(data), source)
    if column is None and wrapped and lengths[-1] < width and (guess or not data[0].delimited):
        check_lines(data)
        return Reading(_entries(data), source)
    check_alignment(data, names)
    if column is not None:
        return _column(data, names, named_column(column, names), given, source)
    others = ["" if j in bars else own for j, own in enumerate(names)]
    chosen = only_column(data, columns, others, wrapped)
    if chosen is None:
        check_lines(data)
        return Reading(_entries(data), source)
    labels = [
        row._replace(cells=["" if j in bars else row.cell(j) for j in range(width)]) for row in data
    ]
    check_one_set(labels if bars else data, names, chosen)
    return _column(data, names, chosen, given, source)


def interpret(rows: list[TextRow], name: str, choice: Choice) -> Reading:
    """
    Return the list or the matrix in ``rows``.

    A list with labels comes before a table, since its labels say which numbers are meant.
    """
    content = [row for row in rows if not row.comment]
    if not content:
        raise InputError("It is empty. List the occupations, one for each orbital.")
    free = choice.column in (None, "all") and choice.error_column is None
    if free and not has_header(content) and (found := labelled_list(content, bool(choice.column))):
        data, entries = found.lines, _entries(found.lines)
        notes: tuple[str, ...] = (DIAGONAL,) if found.diagonal else ()
        if line := error_line(content):
            bars = line.entries() * (len(entries) if len(line.cells) == 1 else 1)
            entries = with_errors(entries, bars, line.place)
            notes += (f"The error bars are those of {line.place}.",)
        reading = Reading(entries, _source(name, data), notes, eigenvalues=not found.diagonal)
    else:
        data = data_rows(rows)
        reading = _table(rows, data, name, choice)
    used = {row.place for row in data}
    around = [row for row in content if row.place not in used]
    if around and not choice.whole and not isinstance(reading.numbers, np.ndarray):
        check_all_orbitals(list(map(str, reading.numbers)), data, around, choice.column is not None)
    return reading


def read_table(text: str, name: str, choice: Choice) -> Reading:
    """Return the list or the matrix in plain text."""
    try:
        check_table_size(len(text))
        check_limit(text.count("\n"), 2 * MAX_ORBITALS, "The table has {} lines", "Pass one list")
        return interpret(_without_coefficients(split_rows(text)), name, choice)
    except SpinpolyError:
        if choice.column is None and is_prose(text):
            raise unknown_log() from None
        raise


def read_list(text: str, name: str) -> Reading:
    """Return all the numbers in ``text``, which is known to be one list and nothing else."""
    rows = [TextRow(name, row.cells) for row in split_rows(plain_signs(text)) if not row.comment]
    if not rows:
        raise InputError(f"{name} is empty. List the occupations, like 1.98,1.47,0.53,0.02.")
    return Reading(_entries(rows), name)
