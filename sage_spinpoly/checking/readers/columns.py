"""Which columns of a table hold the occupations. Where several can, it asks."""

from __future__ import annotations

import re

import numpy as np

from sage_spinpoly.checking.readers.cells import TextRow, as_complex, is_index, value
from sage_spinpoly.checking.readers.uncertainties import hints_at_errors, names_errors, with_errors
from sage_spinpoly.core.aliases import Array
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.measurement import SIGMAS

#: What people call a column, a row or a key that holds occupations.
OCCUPATION = re.compile(
    r"(?<![a-z])(n?o?occ(?!upied|ur|as)|noons?\b|lambda|λ|population)|^n_?i?$", re.IGNORECASE
)

#: What they call a sum.
TOTAL = re.compile(r"(sum|total|trace)\b", re.IGNORECASE)

#: What they call one of the two spins.
ONE_SPIN = re.compile(r"alpha|beta|[\u03b1\u03b2]|(?<![a-z])(up|down)\b", re.IGNORECASE)

#: Why a table with several columns of indices is refused.
ENTRY_BY_ENTRY = (
    "This seems to list a matrix or a tensor entry by entry. Write a 1RDM as a square table, and "
    "a list under the header 'occupation'"
)

_SIGMA = re.compile("sigma|\u03c3|±|\\+", re.IGNORECASE)
_ENERGY = re.compile(r"energ|^(e|ene|eps\w*)\b", re.IGNORECASE)


def counts_up(cells: list[str]) -> bool:
    """Return whether ``cells`` number something: 0, 1, 2, ... or 1, 2, 3, ... or 5, 6, 7, ..."""
    if len(cells) < 2 or not all(re.fullmatch(r"\d{1,9}([.,]0*)?", cell) for cell in cells):
        return False
    counts = [int(re.split("[.,]", cell)[0]) for cell in cells]
    return counts == list(range(counts[0], counts[0] + len(counts)))


def reals(cells: list[str]) -> Array:
    """Return the real parts of ``cells``, and NaN for what is no number."""
    return np.array([as_complex(value(cell) or "nan") for cell in cells]).real


def all_whole(cells: list[str]) -> bool:
    """Return whether ``cells`` can be indices, which NumPy saves like ``1.0e+00``."""
    values = reals(cells)
    return bool(((values >= 0) & (values < 1e9) & (values == values.round())).all())


def noise(cells: list[str]) -> Array:
    """Return how far the error bar of each cell lets it be off, and 0 where there is none."""
    entries = map(value, cells)
    return SIGMAS * np.array([abs(as_complex(getattr(e, "error", "0"))) for e in entries])


def _in_range(cells: list[str]) -> bool:
    """Return whether all ``cells`` lie between -0.1 and 2.1, or within their error bars of that."""
    return bool((abs(reals(cells) - 1) < 1.1 + noise(cells)).all())


def whole_sum(cells: list[str]) -> int | None:
    """Return the number of electrons, if the range and the sum of ``cells`` suit occupations."""
    if not _in_range(cells):
        return None
    total, miss = float(reals(cells).sum()), 0.03 + min(noise(cells).sum(), 1)
    return round(total) if total > 0.5 and abs(total - round(total)) < miss else None


def _plausible(cells: list[str]) -> bool:
    return whole_sum(cells) is not None


def _cells(data: list[TextRow], column: int) -> list[str]:
    return [row.cell(column) for row in data]


def in_one_row(row: TextRow, names: list[str]) -> list[str]:
    """Return the occupations of a table with a single row: all its cells, unless headers differ."""
    bars = [j for j, name in enumerate(names) if names_errors(name) and value(row.cell(j))]
    named = [j for j, name in enumerate(names) if OCCUPATION.search(name) and j not in bars]
    if bars and (row.delimited or len(bars) == len(named)):
        if len(bars) != len(named):
            raise InputError(
                f"The header names {len(named)} occupations, but {len(bars)} error bars. Give one "
                "for each occupation."
            )
        return with_errors([row.entry(j) for j in named], [row.entry(j) for j in bars], row.place)
    # The exceptions: headers such as "R,occ1,occ2", and a table of one numbered orbital.
    numbered = row.delimited and named == [len(row.cells) - 1] and row.cells[0] in ("0", "1")
    columns = named if numbered or (row.delimited and len(named) > 1) else range(len(row.cells))
    return [row.entry(j) for j in columns]


def column_label(index: int, names: list[str]) -> str:
    """Name a column by its number, and by its header if it has one."""
    return f"{index + 1} {names[index]!r}" if names[index] else str(index + 1)


def error_columns(data: list[TextRow], names: list[str]) -> list[int]:
    """Return the columns that are headed as error bars. A sigma of whole numbers is a spin."""
    headed = {j: _cells(data, j) for j, name in enumerate(names) if names_errors(name)}
    return [
        j
        for j, cells in headed.items()
        if any(map(value, cells))
        and not (_SIGMA.search(names[j]) and is_index([cell.lstrip("+-") for cell in cells]))
    ]


def error_column_of(chosen: int, data: list[TextRow], names: list[str]) -> int | None:
    """
    Return the column with the error bars of the column ``chosen``, if a header names one.

    The surest sign counts: a place right after the occupations, then a header that names them, and
    last that the table has no other decimals which the bars could belong to.
    """
    bars = [j for j in error_columns(data, names) if j != chosen]
    if chosen + 1 in bars and chosen + 2 not in bars:
        return chosen + 1
    after = chosen + 1
    if not bars and after < len(names) and hints_at_errors(names[after], _cells(data, after)):
        raise InputError(
            f"Column {column_label(after, names)} may hold error bars, in a form that is not read. "
            "Write them like 1.812(10) or 1.812 +/- 0.010, or delete the column."
        )
    decimals = [
        j
        for j in range(len(names))
        if j not in (chosen, *bars) and value(data[0].cell(j)) and not all_whole(_cells(data, j))
    ]
    own = [j for j in bars if OCCUPATION.search(names[j].replace("_", " "))]
    rivals = [j for j in decimals if OCCUPATION.search(names[j])]
    if len(own) == 1 and not rivals:
        return own[0]
    if not bars or (len(bars) == 1 and not decimals):
        return bars[0] if bars else None
    raise InputError(
        f"It is unclear whether column {column_label(bars[0], names)} holds the error bars of the "
        "occupations. Name the one that does with --error-column, or give it another header."
    )


def named_column(column: str, names: list[str], option: str = "--column") -> int:
    """Return the index of the column that the user asks for."""
    lowered = [name.lower() for name in names]
    if re.fullmatch(r"\d{1,9}", column) and 1 <= int(column) <= len(names):
        return int(column) - 1
    if column and lowered.count(column.lower()) == 1:
        return lowered.index(column.lower())
    known = "".join(f", {name!r}" for name in names if name)
    if option == "--column":
        known += ", or all for one list on several lines"
    raise InputError(
        f"{option} {column} does not name one column. Give a number from 1 to {len(names)}{known}."
    )


def only_column(
    data: list[TextRow], columns: list[int], names: list[str], wrapped: bool
) -> int | None:
    """
    Return the one of the numeric ``columns`` that can hold the occupations.

    The answer is ``None`` if all cells together are one list. That is considered only if the table
    has the shape of a list ``wrapped`` over several lines. A header decides first, since it says
    what the author meant. Without one, the range and the sum of the numbers decide.
    """
    # An index is never meant, though it may be called n or stand under a title's first word.
    named = [
        j
        for j, name in enumerate(names)
        if OCCUPATION.search(name) and (j in columns or not counts_up(_cells(data, j)))
    ]
    others = [j for j in columns if not _ENERGY.search(names[j])]
    candidates = named or others
    everything = [cell for row in data for cell in row.cells]
    if len(named) == 1 and not data[0].delimited and not _plausible(_cells(data, named[0])):
        # Words between blanks may be a title, and no header.
        candidates = named + [j for j in others if _plausible(_cells(data, j))]
        if wrapped and candidates == named and _plausible(everything):
            return None
    if spins := [j for j in candidates if ONE_SPIN.search(names[j])]:
        candidates = [
            j for j in columns if j not in spins and (j in named or TOTAL.match(names[j]))
        ]
        if not candidates:
            raise InputError(
                f"The column {names[spins[0]]!r} belongs to one spin. Alpha and beta occupations "
                "can be added only if they belong to the same orbitals. Pass their sums, the "
                "Molden file, or for a closed shell one --column with --scale 2."
            )
    whole = wrapped and not (named or spins) and _plausible(everything)
    if len(candidates) > 1 and not named:
        # A bad cell is an error: it would rule its column out, and leave the wrong one.
        within = [j for j in candidates if _in_range([row.entry(j) for row in data])]
        candidates = [j for j in within if _plausible(_cells(data, j))]
        if whole and candidates != columns and (np.diff(reals(everything)) <= 0).all():
            return None
        # One whole sum may be chance, if the list goes on in a column beside it.
        candidates = within if candidates else []
    if whole and not candidates:
        return None
    if len(candidates) == 1 and not whole:
        return candidates[0]
    listed = ", ".join(column_label(j, names) for j in (candidates or columns)[:8])
    cause = "More than one column can hold" if candidates else "No column seems to hold"
    square = " A 1RDM is Hermitian, and this table is not." if len(columns) == len(data) > 1 else ""
    if sum(all_whole(_cells(data, j)) for j in columns) > 1 and not (named or whole):
        raise InputError(ENTRY_BY_ENTRY + ".")
    advice = " If one is right, choose it with --column NUMBER or NAME."
    if wrapped and _plausible(everything):
        advice = f" If all of it is one list, pass --column all.{advice}"
    if len(columns) > 1 and (reals(_cells(data, columns[-1])) < 0.25).all():
        advice += " If one holds error bars, name it with --error-column."
    place = f" (see column {listed})" if listed else ""
    raise InputError(f"{cause} the occupations{place}.{square}{advice}")
