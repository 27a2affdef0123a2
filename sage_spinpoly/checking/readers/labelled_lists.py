"""Lists with labels between the numbers, as programs print them and people copy them."""

from __future__ import annotations

import re
from typing import NamedTuple

from sage_spinpoly.checking.readers.cells import TextRow, is_index, is_numeric
from sage_spinpoly.checking.readers.columns import OCCUPATION, ONE_SPIN, whole_sum
from sage_spinpoly.checking.readers.mixed_lists import IRREP, check_lines, several_sets
from sage_spinpoly.checking.readers.uncertainties import names_errors
from sage_spinpoly.core.errors import InputError

_ROOT = r"(root|state)s?"
_DIAGONAL = re.compile(r"(density matrix|rdm1?) diagonal|diagonal.* (density|1?-?rdm)", re.I)
_OTHER_NUMBERS = re.compile(
    r"threshold|cutoff|number of|mulliken|wdin\b|gross|transition|\bNTOs?\b|difference|spin dens",
    re.IGNORECASE,
)
_HEADING = re.compile(rf"\b({_ROOT}|alpha|beta|transition|geometry)\b", re.IGNORECASE)
_BLOCK = re.compile(r"\b(?:symmetry species|symmetry|irrep) (\S+)", re.IGNORECASE)


class LabelledList(NamedTuple):
    """The lines of one list, without their labels."""

    lines: list[TextRow]
    #: Whether the label calls them the diagonal of the 1RDM.
    diagonal: bool = False


def _numeric(cells: list[str]) -> bool:
    return all(map(is_numeric, cells))


def _after_label(row: TextRow) -> tuple[str, TextRow] | None:
    """Return the label and the numbers of a line like ``occupations: 1.98 0.02``."""
    start = next((j for j, cell in enumerate(row.cells) if is_numeric(cell)), 0)
    label, cells = " ".join(row.cells[:start]), row.cells[start:]
    words = re.findall(r"[^\s=:]+", label)
    # The second is how Gaussian prints the occupations of natural orbitals.
    named = any(map(OCCUPATION.search, words)) or label == "Eigenvalues --"
    if not (named or _DIAGONAL.search(label[:200])) or _OTHER_NUMBERS.search(label):
        return None
    if names_errors(label):
        return None
    # No separator need stand between the label and the first number. "root 1" is no such number.
    if is_numeric(words[-1]) and not re.search(rf"{_ROOT} \d+$", label, re.IGNORECASE):
        cells = [words[-1], *cells]
    elif re.search(rf"{_ROOT}$", label, re.IGNORECASE):
        label, cells = f"{label} {cells[0]}", cells[1:]
    return (label, TextRow(row.place, cells)) if cells and _numeric(cells) else None


def error_line(rows: list[TextRow]) -> TextRow | None:
    """Return the numbers of the lines like ``errors: 0.010 0.012``, as one."""
    cells, places = [], []
    for row in rows:
        words = row.cells[0].replace(":", " ").replace("=", " ").split() + row.cells[1:]
        start = next((j for j, word in enumerate(words) if is_numeric(word)), 0)
        if start and names_errors(" ".join(words[:start])):
            cells += words[start:]
            places.append(row.place)
    return TextRow(places[0], cells) if cells else None


def _numbered_as_one(rows: list[TextRow], lines: dict[int, TextRow]) -> bool:
    """
    Return whether the text between the ``lines``, which are keyed by position, makes them one set.

    It does if it gives each line other orbitals: by their numbers, or by their symmetry. Any other
    text between them begins a new set, which is refused.
    """
    block, previous = "", -1
    seen: set[tuple[str, str]] = set()
    for position, line in lines.items():
        between, first = rows[previous + 1 : position], ""
        for row in between:
            text = " ".join(row.cells)
            if seen and _HEADING.search(text):
                raise several_sets(line)
            if match := _BLOCK.search(text):
                block = match[1]
            elif len(row.cells) - len(line.cells) in (0, 1):  # the row may begin with a word
                indices = row.cells[-len(line.cells) :]
                first = indices[0] if is_index(indices) else first
        if between and (block, first) in seen:
            raise several_sets(line)
        seen.add((block, first))
        previous = position
    return len(seen) == len(lines) and all(block or first for block, first in seen)


def _by_name(rows: list[TextRow], join: bool) -> LabelledList | None:
    """Return the lines that are labelled as occupations, with the lines they wrap to."""
    found = {i: parts for i, row in enumerate(rows) if (parts := _after_label(row))}
    labels = {label for label, numbers in found.values() if len(numbers.cells) > 1}
    if labels and all(map(ONE_SPIN.search, labels)):
        raise InputError(
            f"The line {min(labels)[:40]!r} belongs to one spin. Pass the occupations of both "
            "together or the Molden file, or for a closed shell the bare numbers with --scale 2."
        )
    labels = {label for label in labels if not _DIAGONAL.search(label[:200])} or labels
    lines = {i: line for i, (label, line) in found.items() if label in labels}
    if len(labels) > 1 and not join and all(whole_sum(line.cells) for line in lines.values()):
        raise several_sets(list(lines.values())[1])
    if len(labels) != 1:
        return None
    diagonal = bool(_DIAGONAL.search(min(labels)[:200]))
    if len(lines) == 1:
        [(position, line)] = lines.items()
        if is_index(line.cells) and max(map(int, line.cells)) > 2:
            return None  # they count or number orbitals
        rest = rows[position + 1 :]
        if not all(is_numeric(row.cells[0]) for row in rest):
            return None if is_numeric(rest[0].cells[0]) else LabelledList([line], diagonal)
        # A list that wraps ends in a short line, as a rule.
        if rest and not join and (rest[0].apart or len(rest[-1].cells) >= len(line.cells)):
            check_lines([line, *rest])
        return LabelledList([line, *rest], diagonal)
    # Under one repeated label, whole numbers at the start of the lines number the orbitals.
    if all(line.cells[0].isdigit() for line in lines.values()):
        return None
    if not (join or _numbered_as_one(rows, lines)):
        check_lines(list(lines.values()))
    return LabelledList(list(lines.values()), diagonal)


def _by_symmetry(rows: list[TextRow]) -> list[TextRow] | None:
    """Return the numbers of Molcas's lines ``sym 1: 1.98 0.02``, which may wrap."""
    lines: list[TextRow] = []
    seen, ended = set(), False
    for row in rows:
        if len(row.cells) > 2 and row.cells[0] == "sym" and row.cells[1].isdigit():
            if ended or row.cells[1] in seen:
                raise several_sets(row)
            seen.add(row.cells[1])
            lines.append(TextRow(row.place, row.cells[2:]))
        elif lines and not ended and is_numeric(row.cells[0]):
            lines.append(row)
        else:
            ended = bool(lines)
    return lines or None


def _in_pairs(rows: list[TextRow], join: bool) -> list[TextRow] | None:
    """Return the numbers of lines like ``A1 1.98 B2 0.02``, or ``1 1.98 2 1.97 3 0.05``."""
    start = next((i for i, row in enumerate(rows) if _numeric(row.cells[1::2] or [""])), len(rows))
    data = rows[start:]
    if not data or len(data[0].cells) < 4 or any(len(row.cells) % 2 for row in data):
        return None
    labels = [cell for row in data for cell in row.cells[::2]]
    # Up to 2, the number of an orbital could be an occupation.
    numbered = len(labels) > 2 and set(labels) == {str(i + 1) for i in range(len(labels))}
    if not (numbered or all(map(IRREP.fullmatch, labels))):
        return None
    lines = [TextRow(row.place, row.cells[1::2]) for row in data]
    if not (numbered or join):
        check_lines(lines)
    return lines


def labelled_list(rows: list[TextRow], join: bool = False) -> LabelledList | None:
    """
    Return the lines of occupations without labels, if ``rows`` follow a known pattern.

    With ``join``, the user has said that the lines are one set. The strictest patterns are tried
    first, since a label such as "occupations" may also stand above either of the other two.
    """
    lines = _by_symmetry(rows) or _in_pairs(rows, join)
    return LabelledList(lines) if lines else _by_name(rows, join)
