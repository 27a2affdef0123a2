"""Lists with labels between the numbers, as programs print them and people copy them."""

from __future__ import annotations

import re

from sage_spinpoly.errors import InputError
from sage_spinpoly.readers.cells import Row, is_numeric
from sage_spinpoly.readers.columns import OCCUPATION, ONE_SPIN, check_lines
from sage_spinpoly.readers.groups import IRREP

_ROOT = r"(root|state)s?"


def _numeric(cells: list[str]) -> bool:
    return all(map(is_numeric, cells))


def _after_label(row: Row) -> tuple[str, Row] | None:
    """Return the label and the numbers of a line like ``occupations: 1.98 0.02``."""
    start = next((j for j, cell in enumerate(row.cells) if is_numeric(cell)), 0)
    label, cells = " ".join(row.cells[:start]), row.cells[start:]
    words = re.findall(r"[^\s=:]+", label)
    # The second is how Gaussian prints the occupations of natural orbitals.
    if not any(map(OCCUPATION.search, words)) and label != "Eigenvalues --":
        return None
    # No separator need stand between the label and the first number. "root 1" is no such number.
    if is_numeric(words[-1]) and not re.search(rf"{_ROOT} \d+$", label, re.IGNORECASE):
        cells = [words[-1], *cells]
    elif re.search(rf"{_ROOT}$", label, re.IGNORECASE):
        label, cells = f"{label} {cells[0]}", cells[1:]
    return (label, Row(row.place, cells)) if cells and _numeric(cells) else None


def _by_name(rows: list[Row]) -> list[Row] | None:
    """Return the lines that are labelled as occupations, with the lines they wrap to."""
    found = {i: parts for i, row in enumerate(rows) if (parts := _after_label(row))}
    labels = {label for label, numbers in found.values() if len(numbers.cells) > 1}
    if labels and all(map(ONE_SPIN.search, labels)):
        raise InputError(
            f"The line {min(labels)[:40]!r} belongs to one spin. Pass the occupations of both "
            "together or the Molden file, or for a closed shell the bare numbers with --scale 2."
        )
    if len(labels) != 1:
        return None
    places = [i for i, (label, _) in found.items() if label in labels]
    lines = [found[i][1] for i in places]
    if len(lines) == 1:
        rest = rows[places[0] + 1 :]
        if all(is_numeric(row.cells[0]) for row in rest):
            return lines + rest
        return None if is_numeric(rest[0].cells[0]) else lines
    # Under one repeated label, whole numbers at the start of the lines number the orbitals.
    if all(row.cells[0].isdigit() for row in lines):
        return None
    check_lines(lines)
    return lines


def _by_symmetry(rows: list[Row]) -> list[Row] | None:
    """Return the numbers of Molcas's lines ``sym 1: 1.98 0.02``, which may wrap."""
    lines, seen = [], set()
    for row in rows:
        if len(row.cells) > 2 and row.cells[0] == "sym" and row.cells[1].isdigit():
            if row.cells[1] in seen:
                raise InputError(
                    f"Symmetry {row.cells[1]} comes again in {row.place}, so there are several "
                    "roots. Keep one. A state average needs the occupations of the averaged 1RDM."
                )
            seen.add(row.cells[1])
            lines.append(Row(row.place, row.cells[2:]))
        elif lines and is_numeric(row.cells[0]):
            lines.append(row)
    return lines or None


def _in_pairs(rows: list[Row]) -> list[Row] | None:
    """Return the numbers of lines like ``A1 1.98 B2 0.02``, or ``1 1.98 2 1.97 3 0.05``."""
    start = next((i for i, row in enumerate(rows) if _numeric(row.cells[1::2] or [""])), len(rows))
    data = rows[start:]
    if not data or len(data[0].cells) < 4 or any(len(row.cells) % 2 for row in data):
        return None
    labels = [cell for row in data for cell in row.cells[::2]]
    # Up to 2, the number of an orbital could be an occupation.
    numbered = len(labels) > 2 and set(labels) == {str(i + 1) for i in range(len(labels))}
    if numbered or all(map(IRREP.fullmatch, labels)):
        return [Row(row.place, row.cells[1::2]) for row in data]
    return None


def labelled_list(rows: list[Row]) -> list[Row] | None:
    """Return the lines of occupations without labels, if ``rows`` follow a known pattern."""
    return _by_symmetry(rows) or _in_pairs(rows) or _by_name(rows)
