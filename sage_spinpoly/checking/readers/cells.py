"""Plain text to rows of cells: comments, separators, quotes, brackets and decimal commas."""

from __future__ import annotations

import csv
import re
import unicodedata
from collections import Counter
from fractions import Fraction
from typing import NamedTuple

from sage_spinpoly.checking.readers.reading import REAL, number
from sage_spinpoly.checking.readers.uncertainties import (
    PLUS_MINUS,
    Measured,
    measured,
    with_attached_errors,
)
from sage_spinpoly.core.errors import InputError

# "#N/A" and its kind are the errors of a spreadsheet. They must not pass for comments.
_SHEET_ERROR = r"#(?:N/A|NV\b|[A-Z/0]+[!?]|#{2,}(?=[,;]|$)(?<!^#{3}))"
_COMMENT = re.compile(rf"(?:(?!{_SHEET_ERROR})#+|(?<!\S)(?:!|//)|^[ \t]*%)(.*)")
_DECORATION = re.compile(r"\s*(```.*|\"?sep=.\"?|[-=_+|: ]*[-=_]{3}[-=_+|: ]*)\s*")
_MISSING = re.compile(rf"[+-]?(nan|inf(inity)?|n/?a|none|null|\*+|\.\.\.|{_SHEET_ERROR})", re.I)
_COMPLEX = re.compile(rf"\(?((?:{REAL}(?=[+-]))?{REAL})[ij]\)?")
_DECIMAL_COMMA = re.compile(r"([+-]?\d+),(\d+(?:[eEdD][+-]?\d+)?)")
_WRAPPER = re.compile(r"\b(?:np|numpy)\.float\d+\(([^()]*)\)|,\s*dtype=\w+")
_CALL = re.compile(r"(?:\b(?:np\.)?array|\bvector|\bmatrix)\((\[[^()]*\])\s*\)")
# A cell in double quotes, which may hold anything, line ends too.
_QUOTED = re.compile(r'(?:^|(?<=[,;\t|])) *"(?:[^"]|""){0,2000}"(?= *(?:[,;\t|]|$))', re.MULTILINE)
_ENDS_A_ROW = re.compile(r"[,;\t|] *[-+]?[\d.]*\d *(?:[,;\t|].*)?\n")
_SIGN = re.compile(rf"(?!{_SHEET_ERROR})#|(?<![A-Z/0])!|//")
_BAR_ALONE = re.compile(rf"{PLUS_MINUS} *(.*)")


class TextRow(NamedTuple):
    """One line of a table."""

    #: What messages call it, such as "line 3".
    place: str
    cells: list[str]
    #: A comment holds no data, but may name the columns.
    comment: bool = False
    #: Whether separators, and not just blanks, stand between the cells.
    delimited: bool = True
    #: Whether a blank line, a rule or a comment stands above it.
    apart: bool = False

    def cell(self, index: int) -> str:
        """Return a cell, which is empty past the end of the row."""
        return self.cells[index] if index < len(self.cells) else ""

    def _no_number(self, index: int) -> InputError:
        """Return the error for a cell that should be a number."""
        if cell := self.cell(index):
            return InputError(
                f"{cell[:40]!r} in {self.place} is not a number. Write it like 2, 3/2, 0.25 or "
                "1e-3. A comment begins with #."
            )
        return InputError(
            f"There is no number in {self.place}, column {index + 1}. Write 0 for an empty "
            "orbital. A comment begins with #."
        )

    def entry(self, index: int) -> str:
        """Return a cell that must be a number, as Python spells it."""
        if found := value(self.cell(index)):
            return found
        raise self._no_number(index)

    def refuse_other_than_numbers(self, columns: list[int]) -> None:
        """Refuse the row unless it has a number in each of ``columns``."""
        for index in columns:
            if not value(self.cell(index)):
                raise self._no_number(index)

    def error_bar(self, index: int) -> str:
        """Return a cell that must be an error bar."""
        if not self.cell(index):
            raise InputError(
                f"There is no error bar in {self.place}, column {index + 1}. Write 0 for an exact "
                "occupation."
            )
        return self.entry(index)

    def entries(self) -> list[str]:
        """Return all cells, which must be numbers."""
        return [self.entry(index) for index in range(len(self.cells))]


def value(cell: str) -> str | None:
    """Return ``cell`` as Python spells it if it is a real or complex number, or else ``None``."""
    real = cell if isinstance(cell, Measured) else number(cell)
    if real is not None:
        return real
    if match := _DECIMAL_COMMA.fullmatch(cell):
        return number(f"{match[1]}.{match[2]}")
    match = _COMPLEX.fullmatch(cell)
    return f"{match[1].lower().replace('d', 'e')}j" if match else measured(cell)


def as_complex(entry: str) -> complex:
    """Return what :func:`value` spelt as a floating-point number."""
    try:
        return complex(Fraction(entry)) if "/" in entry else complex(entry)
    except (ZeroDivisionError, OverflowError, ValueError):
        raise InputError(f"{entry[:40]} is not a finite number.") from None


def is_index(cells: list[str]) -> bool:
    """Return whether all ``cells`` are whole numbers without a sign or a point."""
    return all(re.fullmatch(r"\d{1,9}", cell) for cell in cells)


def is_numeric(cell: str) -> bool:
    """Return whether ``cell`` is a number, or a mark such as NaN that stands in for one."""
    return value(cell) is not None or _MISSING.fullmatch(cell) is not None


def _without_brackets(text: str) -> str:
    """Turn lists and arrays, as Python, NumPy and Sage print them, into lines."""
    text = _CALL.sub(r"\1", _WRAPPER.sub(lambda match: match[1] or "", text))
    for opening, closing in ("[]", "{}"):
        if text.lstrip().startswith(opening) and text.count(opening) != text.count(closing):
            raise InputError(f"A bracket {opening} is not closed. Is the list cut short?")
    if re.search(r"\[\s*\[", text):  # the rows of a matrix may be wrapped
        text = re.sub(r"\[[^\[\]]*\]", lambda row: row[0].replace("\n", " "), text)
        text = re.sub(rf"(?<=[\d.]) +(?=[+-]{REAL}j)", "", text)  # NumPy pads real parts
        text = re.sub(r"\][ \t]*,?[ \t]*\[", "\n", text)
    text = re.sub(r"(?m)^[ \t]*\(([^()]*[^()ij])\)[ \t]*$", _tuple_content, text)
    return re.sub(r"[\[\]{}]", " ", text)


def _tuple_content(match: re.Match[str]) -> str:
    # Brackets around a single number are how accountants write a negative one.
    return match[1] if re.search(r",\s|\s\d|,.*,|\..*,", match[1]) else match[0]


def _comma_is_decimal(lines: list[str]) -> bool:
    """Return whether commas are decimal ones, judged by the lines without another separator."""
    words = [
        word.rstrip(",")
        for line in lines
        if "," in line and not re.search('[;\t|"]', line.rstrip("\t; "))
        for word in re.sub(r"\(\d+\)", "", line.rstrip("\t; ")).replace("±", " ").split()
        if re.fullmatch(r"[-+\d.,/eEdD]+", word)
    ]
    pairs = [_DECIMAL_COMMA.fullmatch(word) for word in words if "," in word or "." in word]
    matches = [match for match in pairs if match]
    if not matches or len(matches) < len(pairs):
        return False
    # Between whole occupations a comma is followed by 0, 1 or 2, and nothing else.
    if any(len(match[2]) > 1 for match in matches):
        return True
    named = any(re.fullmatch(r"[^\d,]+,[^\d,]+", line) for line in lines)
    if len(matches) == 1 or named or any(int(match[1]) > 2 for match in matches):
        return False
    if any(int(match[2]) > 2 for match in matches):
        return True
    raise InputError(
        f"In {matches[0][0]!r} the comma may be a decimal comma or a separator. Write decimal "
        "points, or separate the columns with semicolons or blanks."
    )


def _separators(line: str, marks: str) -> list[str]:
    """Return those of ``marks`` that stand in a line, outside quotes."""
    trimmed = line.rstrip("\t; ")
    unquoted = _QUOTED.sub("", trimmed) if '"' in line else trimmed
    unquoted = re.sub(r'(?<!\S)"[^"]*"(?!\S)', "", unquoted) if '"' in unquoted else unquoted
    return [mark for mark in marks if mark in unquoted]


def _ranked(lines: list[str], marks: str) -> str:
    """
    Sort the separators ``marks`` by the number of lines that have them, the most frequent first.

    A line is split at the first one that it has. So a comma in a text cell splits nothing, if the
    table uses semicolons.
    """
    found = [(line, own) for line in lines if (own := _separators(line, marks))]
    # A comma between two digits may be a decimal one, so only other commas vote beside a rival.
    votes = Counter(
        mark
        for line, own in found
        for mark in own
        if mark != "," or len(own) == 1 or re.search(r"(?<!\d),|,(?!\d)|,\d+\.\d", line)
    )
    return "".join(sorted(marks, key=lambda mark: -votes[mark]))


def _with_bars(cells: list[str]) -> list[str]:
    """Move an error bar that a separator has cut off to its number, and keep the other columns."""
    for j in range(1, len(cells)):
        if (match := _BAR_ALONE.fullmatch(cells[j])) and value(cells[j - 1]):
            last = j if match[1] else j + 1  # the sign may have a cell of its own
            bar = match[1] or "".join(cells[last : last + 1])
            if value(both := f"{cells[j - 1]}±{bar}"):
                cells[j - 1 : last + 1] = [both, *[""] * (last - j + 1)]
    return cells


def _split(line: str, marks: str) -> tuple[list[str], bool]:
    """Return the cells of a line, and whether a separator stands between them."""
    line = re.sub(r"(?<=\d) +/ +(?=\d)", "/", line)
    trimmed = line.rstrip("\t; ")
    separator = next(iter(_separators(line, marks)), None)
    if separator is None:
        words = (word.strip('"').rstrip(",:") for word in re.findall(r'"[^"]*"|[^\s=]+', trimmed))
        return [word.strip(" '") for word in words if word], line.rstrip(" ") != trimmed
    if separator == "|":
        trimmed = trimmed.strip().strip("|")
    try:
        cells = next(csv.reader([trimmed], delimiter=separator, skipinitialspace=True), [])
    except csv.Error as error:
        raise InputError(f"The line {line[:30]!r} cannot be split into cells: {error}.") from None
    cells = _with_bars([cell.strip().strip("'") for cell in cells])
    while cells and not cells[-1]:
        cells.pop()
    return cells, True


def _plain_cells(text: str) -> str:
    """
    Replace the line ends and comment signs within quoted cells, where they are only text.

    The line ends that are ``owed`` are put back after the row, so later lines keep their numbers.
    """
    pieces, end, owed = [], 0, 0
    for match in _QUOTED.finditer(text):
        # Two ditto marks would swallow the rows between them.
        if _ENDS_A_ROW.search(match[0]):
            continue
        between = text[end : match.start()]
        if "\n" in between:
            between, owed = between.replace("\n", "\n" * (owed + 1), 1), 0
        cell = _SIGN.sub("_", match[0])
        pieces += [between, cell.replace("\n", " ")]
        end, owed = match.end(), owed + cell.count("\n")
    return "".join(pieces) + text[end:].replace("\n", "\n" * (owed + 1), 1)


def _with_plain_signs(lines: list[str]) -> list[str]:
    """Take a comment sign within a row for text, if the row needs the cells that follow it."""
    marked = {k: match for k, line in enumerate(lines) if (match := _COMMENT.search(line))}
    if not marked:
        return lines
    plain = [_QUOTED.sub("", line) for k, line in enumerate(lines[:1000]) if k not in marked]
    counts = Counter((mark, line.count(mark)) for line in plain for mark in ";\t,|" if mark in line)
    for (mark, count), _ in counts.most_common(1):
        for k, match in marked.items():
            before, whole = (
                _QUOTED.sub("", part) for part in (lines[k][: match.start()], lines[k])
            )
            if before.strip(" ") and before.count(mark) < count == whole.count(mark):
                lines[k] = _SIGN.sub("_", lines[k])
    return lines


def split_rows(text: str) -> list[TextRow]:
    """Return the lines of ``text`` that hold anything, split into cells."""
    if not text.isascii():  # full-width digits and signs, but not superscripts
        text = re.sub("[\uff01-\uff5e]", lambda m: unicodedata.normalize("NFKC", m[0]), text)
    lines, comments = [], []
    for line in _with_plain_signs((_plain_cells(text) if '"' in text else text).split("\n")):
        match = _COMMENT.search(line)
        content = line[: match.start()] if match else line
        lines.append("" if _DECORATION.fullmatch(content) else with_attached_errors(content))
        comments.append(match[1] if match and not content.strip() else "")
    lines = _without_brackets("\n".join(lines)).split("\n")
    if len(lines) != len(comments):
        comments = [""] * len(lines)
    marks = _ranked(lines, ";|\t" if _comma_is_decimal(lines) else ";|\t,")
    rows, apart = [], False
    for count, (line, comment) in enumerate(zip(lines, comments, strict=True), 1):
        cells, delimited = _split(comment or line, marks)
        if any(cells):
            rows.append(TextRow(f"line {count}", cells, bool(comment), delimited, apart))
        apart = bool(comment) or not any(cells)
    return rows
