"""
Which rows of a table are its data, and which are its titles, its header and its footer.

A row below the header is never dropped. If it is no line of units and no sum, it counts as data,
so that it is either read or named in an error.
"""

from __future__ import annotations

import re
from collections import Counter
from itertools import product

import numpy as np

from sage_spinpoly.checking.readers.cells import TextRow, is_index, is_numeric, value
from sage_spinpoly.checking.readers.columns import OCCUPATION, TOTAL, counts_up, reals, whole_sum
from sage_spinpoly.core.errors import InputError

# A cell such as "ca. 1.98" or "1.98*".
_SOILED = re.compile(r"(\S+ |[^\s\w.]?)[012][.,]\d+( \S+|[^\s\d]*)")
_UNIT = re.compile(
    r"\(.*\)|e-?|el\.?|electrons?|a\.?u\.?|-+|%|no\.?|numbers?|values?|units?|float\d*|double"
    r"|dimensionless|unitless",
    re.IGNORECASE,
)
_DECIMAL = re.compile(r"\d[.,]\d")
_LONE_NUMBER = re.compile(r"(?<![\w^-])\d")

_Layout = tuple[bool, ...]


def _layout(row: TextRow) -> _Layout:
    """Return for each cell whether it is a number. The rows of the data share one layout."""
    return tuple(map(is_numeric, row.cells))


def _named(row: TextRow) -> list[int]:
    return [j for j, cell in enumerate(row.cells) if OCCUPATION.search(cell)]


def has_header(rows: list[TextRow]) -> bool:
    """Return whether one column is headed as occupations. Then no row is a labelled list."""
    for i, row in enumerate(rows):
        if len(row.cells) > 1 and len(named := _named(row)) == 1 and not any(_layout(row)):
            below = rows[i + 1 :]
            fit = [r for r in below if len(r.cells) == len(row.cells) and value(r.cell(named[0]))]
            labelled = all(OCCUPATION.search(r.cells[0]) for r in fit)
            if len(fit) > 1 and 2 * len(fit) > len(below) and not labelled:
                return True
    return False


def _is_data(row: TextRow, usual: _Layout, above: TextRow | None) -> bool:
    """Tell data from titles. A row with a bad cell is data, so that it is reported, not lost."""
    layout = _layout(row)
    if any(layout) and all(a or not cell for a, cell in zip(layout, row.cells, strict=True)):
        return True
    if len(usual) == 1:
        return _SOILED.fullmatch(" ".join(row.cells)) is not None
    if len(layout) != len(usual):
        under_header = above is not None and len(above.cells) == len(usual)
        return under_header and row.delimited and len(layout) == usual.index(True)
    cells = [cell for cell, numeric in zip(row.cells, usual, strict=True) if numeric]
    fits = [is_numeric(cell) or _SOILED.fullmatch(cell) is not None for cell in cells]
    return fits[0] or 2 * sum(fits) > len(fits)


def _header(above: list[TextRow], usual: _Layout) -> tuple[int, int | None] | None:
    """Return the position of the header among ``above``, and the column that it names, if any."""
    plain = None
    for i, row in reversed(list(enumerate(above))):
        if _DECIMAL.search(" ".join(row.cells)) or any(_layout(row)):
            continue
        wider = row.delimited and len(row.cells) > len(usual)
        if len(row.cells) == len(usual) or wider:
            if named := [j for j in _named(row) if j < len(usual) and usual[j]]:
                return i, named[-1]
            if plain is None and len(usual) > 1 and not row.comment:
                plain = i, None
    return plain


def _is_row(row: TextRow, usual: _Layout, column: int | None) -> bool:
    """Return whether a line between the header and the first good row may be a row too."""
    text = " ".join(row.cells)
    if _DECIMAL.search(text):
        return True
    if column is None or _UNIT.fullmatch(row.cell(column)):
        return False
    # Words alone may continue the header, unless the occupation is all that makes a row numeric.
    alone = sum(usual) == 1 and (row.delimited or len(row.cells) == len(usual))
    return alone or _LONE_NUMBER.search(text) is not None


def _check_comments(comments: list[TextRow], data: list[TextRow], usual: _Layout) -> None:
    """Refuse a comment that may be a row whose label begins with # or %."""
    if not comments or is_index([row.cells[0] for row in data]):
        return
    for row in comments:
        fits = row.delimited and len(usual) > 1 and _layout(row)[1:] == usual[1:]
        if fits and any(usual[1:]):
            raise InputError(
                f"It is unclear whether {row.place} is a comment or a row of the table. Delete "
                "it, or put its first cell in double quotes."
            )


def _is_sum(row: TextRow, above: list[TextRow]) -> bool:
    """Return whether a number of ``row`` is the sum of its column, or of any if unclear."""
    width = max(len(other.cells) for other in above)
    columns = [[other.cell(j) for other in above] for j in range(width)]
    sums = [0 if counts_up(cells) else np.nansum(reals(cells)) for cells in columns]
    aligned = len(row.cells) == width > 2 and row.delimited
    pairs = (
        zip(reals(row.cells), sums, strict=True)
        if aligned
        else product(reals(row.cells), [*sums, sum(sums)])
    )
    return any(total > 0.5 and abs(x - total) < 0.1 for x, total in pairs)


def _is_footer(row: TextRow, above: list[TextRow]) -> bool:
    """Return whether a last row such as ``Total 4.00`` is no orbital. Refuse if that is unclear."""
    if not any(TOTAL.match(cell) for cell in row.cells):
        return False
    rows = [*above, row]
    index = [j for j in range(len(row.cells)) if counts_up([other.cell(j) for other in rows])]
    if _is_sum(
        row._replace(cells=["" if j in index else c for j, c in enumerate(row.cells)]), above
    ):
        return True
    if index and len(row.cells) > 2:
        return False
    numbers = reals(re.split(r"[\s;|]+", " ".join(row.cells)))
    least = 0 if _layout(row) == _layout(above[-1]) else 1e-12
    if ((least <= numbers) & (numbers < 2.1)).any():
        raise InputError(
            f"It is unclear whether {row.place} is a total or an orbital. Delete it, or give the "
            "orbital another label."
        )
    return True


def _is_total(last: TextRow, above: list[TextRow]) -> bool:
    """Return whether ``last`` is a sum without a label, and too large for an occupation."""
    total = value(last.cells[0]) if len(last.cells) == 1 else None
    if total is None or not re.fullmatch(r"([3-9]|[1-9]\d{1,5})\.\d+", total):
        return False
    cells = [cell for row in above for cell in row.cells]
    return whole_sum(cells) == round(float(total))


def data_rows(every: list[TextRow]) -> list[TextRow]:
    """Return the rows between the titles and headers and a closing sum, without comments."""
    places = [i for i, row in enumerate(every) if not row.comment]
    rows = [every[i] for i in places]
    layouts = list(map(_layout, rows))
    weight = Counter(layouts)
    # The layout of the data is the one whose rows hold the most numbers in all.
    usual = max(reversed(layouts), key=lambda layout: weight[layout] * sum(layout))
    if not any(usual):
        raise InputError("There are no numbers in it. List the occupations, one for each orbital.")
    # The header that pandas writes has a gap over the index, and then 0, 1, ...
    numbered = rows[0].cells == ["", *map(str, range(len(usual) - 1))] and usual in layouts[1:]
    start = next(
        places[i]
        for i in range(1 if numbered else 0, len(rows))
        if _is_data(rows[i], usual, rows[i - 1] if i else None)
    )
    if header := _header(every[:start], usual):
        position, column = header
        below = (i for i in places if position < i < start)
        start = next((i for i in below if _is_row(every[i], usual, column)), start)
    data = [row for row in every[start:] if not row.comment]
    while len(data) > 1 and _is_footer(data[-1], data[:-1]):
        data.pop()
    if len(data) > 2 and _is_total(data[-1], data[:-1]):
        data.pop()
    if header:
        total = TOTAL.match(every[-1].cells[0]) and _is_sum(every[-1], data)
        below_header = every[header[0] + 1 : -1 if total else None]
        _check_comments([row for row in below_header if row.comment], data, usual)
    sizes = {str(len(data) - 1), str(sum(len(row.cells) for row in data[1:]))} - {"0", "1", "2"}
    if len(data[0].cells) == 1 and data[0].cells[0] in sizes:
        if header and header[1] is not None and not every[header[0]].comment:
            count = data[0].cells[0]
            raise InputError(
                f"It is unclear whether the {count} in {data[0].place} counts the orbitals. "
                f"Delete it, or write {count}/1 if it is an occupation."
            )
        data.pop(0)  # no occupation, but the number of orbitals
    return data


def column_names(above: list[TextRow], first: TextRow, width: int) -> list[str]:
    """Return the names of the columns. A row of units may stand below them."""
    # Between separators a name stands over its column, even if the column is empty.
    headers = [
        row.cells
        for row in above[-3:]
        if len(row.cells) == width
        or (row.delimited and first.delimited and not row.comment and len(row.cells) > width)
    ]
    named = [cells for cells in headers if any(map(OCCUPATION.search, cells))]
    return (named or headers or [[""] * width])[-1]


def check_alignment(data: list[TextRow], names: list[str]) -> None:
    """Refuse a row whose cells may have slipped into other columns."""
    usual = Counter(len(row.cells) for row in data).most_common(1)[0][0]
    for row in data:
        longer = len(row.cells) > max(usual, sum(map(bool, names))) and value(row.cells[-1])
        # Between blanks, there is no telling which cell is the missing one.
        if longer or (len(row.cells) < usual and not row.delimited and value(row.cells[0])):
            advice = "Mend it, or begin it with # if it is a title."
            if whole_sum([cell for each in data for cell in each.cells]) is not None:
                advice += " If all of it is one list, pass --column all."
            raise InputError(
                f"There are {len(row.cells)} cells in {row.place}, but {usual} in other lines. "
                f"{advice}"
            )
