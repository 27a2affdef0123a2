"""
Whether the text around a list lets us take it for all the occupations.

Programs often print only the orbitals near the Fermi level. Such a list can look complete: with
whole occupations, any part of it has a whole sum.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from sage_spinpoly.checking.readers.cells import TextRow, is_index
from sage_spinpoly.checking.readers.columns import all_whole, reals
from sage_spinpoly.core.errors import InputError

_COUNT = r"(?<![\w.^-])(\d{1,6})(?:\.0*)?(?![\w.]\w)"
_ELECTRONS = re.compile(
    rf"{_COUNT} (?:active |valence |correlated )?electrons\b"
    rf"|(?:\belectrons\b|\bnelec[a-z]*)[^\d,;(]{{0,40}}{_COUNT}\W*$"
    r"|\bCAS[A-Z]* ?\( ?(\d{1,4})",
    re.IGNORECASE,
)
_SOME_ELECTRONS = re.compile(r"alpha|beta|core|frozen|inactive|closed|unpaired|spin", re.IGNORECASE)

# The most kinds of sentences in a table with its titles, and in the titles alone.
_SHAPES, _TITLE_SHAPES = 8, 4
# The most titles that hold numbers.
_TITLES = 2
_WORD = re.compile(r"[A-Za-z]{3,}")
_HEADING = re.compile(r"\bsymmetry\b", re.IGNORECASE)
_WINDOW = re.compile(r"frontier|\b(HO|LU)MO\b|omitted|not (shown|printed|listed)", re.IGNORECASE)

_WAY_OUT = (
    "Pass the Molden file of its natural orbitals, or a file with only the occupations of all "
    "orbitals or of the whole active space."
)


def unknown_log() -> InputError:
    """Return the error for the output of a program that no reader knows."""
    return InputError(
        "This seems to be the log of a program, but not one that is understood, and a log may "
        f"list only some orbitals. {_WAY_OUT}"
    )


def _sentence_shapes(lines: Iterable[list[str]]) -> int:
    """
    Count the different patterns of words and numbers among the lines with three words or more.

    The rows of a table all have one pattern, and the lines of a log have many.
    """
    shapes = {tuple(word[0].isalpha() for word in words) for words in lines}
    return sum(sum(shape) > 2 for shape in shapes)


def is_prose(text: str) -> bool:
    """Return whether ``text`` has too many kinds of sentences to be a table with its titles."""
    lines = [line.partition("#")[0] for line in text[:200_000].split("\n")]
    filled = [line for line in lines if line.strip()]
    # The cells of a table may hold sentences, but then nearly all lines have its separator.
    if any(10 * sum(mark in line for line in filled) > 9 * len(filled) for mark in ",;\t"):
        return False
    return _sentence_shapes(map(str.split, filled)) > _SHAPES


def _stated_electrons(rows: Sequence[TextRow]) -> dict[int, str]:
    """Return each number of electrons that ``rows`` state, with its place."""
    lines = ((" ".join(row.cells)[:300], row.place) for row in rows)
    return {
        int(next(filter(None, match.groups()))): place
        for text, place in lines
        if not _SOME_ELECTRONS.search(text)
        for match in _ELECTRONS.finditer(text)
    }


def _from_the_first(count: int, data: Sequence[TextRow], around: Sequence[TextRow]) -> bool:
    """Return whether a column or the rows of a table number ``count`` orbitals from 0 or 1 on."""
    across = [cell for row in around if is_index(row.cells[1:]) for cell in row.cells[1:]]
    ranges = [[str(k + first) for k in range(count)] for first in (0, 1)]
    return across in ranges or [row.cells[0] for row in data] in ranges


def check_all_orbitals(
    entries: list[str], data: Sequence[TextRow], around: Sequence[TextRow], chosen: bool
) -> None:
    """
    Refuse ``entries``, from the lines ``data``, if they may be part of a longer list.

    If the lines ``around`` them state the number of electrons, that decides. Otherwise those must
    be no more than titles, unless the user has ``chosen`` a column.
    """
    total = float(reals(entries).sum())
    if stated := _stated_electrons(around):
        # The list may count one spin, or each electron twice.
        sums, largest = [total], reals(entries).max()
        if largest < 1.1:
            sums.append(2 * total)
        if largest > 2.2:
            sums.append(total / 2)
        if any(abs(count - value) < 0.5 for count in stated for value in sums):
            return
        count = max(stated)
        raise InputError(
            f"The occupations sum to {total:.6g}, but {stated[count]} speaks of {count} electrons. "
            f"So they may be those of some orbitals only, as a program's log lists them. {_WAY_OUT}"
        )
    if chosen:
        return
    texts = [" ".join(row.cells) for row in around]
    if _sentence_shapes(map(str.split, texts)) > _TITLE_SHAPES:
        raise unknown_log()
    # Whole occupations pass any test of their sum, so with those every further number counts.
    words = 0 if all_whole(entries) else 2
    results = [t for t in texts if re.search(r"\d", t) and len(_WORD.findall(t)) >= words]
    results = [text for text in results if not _HEADING.search(text)]
    windowed = len(texts) > 1 and any(map(_WINDOW.search, texts))
    if (len(results) > _TITLES or windowed) and not _from_the_first(len(entries), data, around):
        raise unknown_log()
