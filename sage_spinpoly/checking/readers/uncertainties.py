"""Error bars in text: beside their numbers, as in ``1.812(10)``, or in a column of their own."""

from __future__ import annotations

import re
from collections.abc import Sequence
from decimal import Decimal

from sage_spinpoly.checking.readers.reading import REAL, number
from sage_spinpoly.core.errors import InputError

#: The ways to write plus or minus.
PLUS_MINUS = r"(?:±|\+ ?/ ?-|\+-|\$?\\pm\$?)"

_EXPONENT = r"([eEdD][+-]?[0-9]{1,3})?"
_CONCISE = re.compile(rf"([+-]?[0-9]*\.[0-9]+)\((-?[0-9]{{1,9}}|-?[0-9]*\.[0-9]+)\){_EXPONENT}")
_SPELT_OUT = re.compile(rf"({REAL})±({REAL})()")
_FACTORED = re.compile(rf"\(([-+0-9.]+)±([-+0-9.]+)\){_EXPONENT}")
_BETWEEN = re.compile(rf"(?<=[0-9.]) *{PLUS_MINUS} *(?=[-+]?\.?[0-9])")

_ERROR_WORD = re.compile(
    r"err(or)?s?|errorbars?|unc(ertaint(y|ies))?|sigmas?|\u03c3|std(ev|dev|err)?|sd|sem?|±"
)
_FILLER = re.compile(
    r"bars?|of|in|the|standard|stat(istical)?|abs(olute)?|dev(iation)?s?|numbers?|natural"
    r"|n|i|k|n?o?occ(s|upations?|upanc(y|ies))?|noons?|lambda|λ|populations?"
)


class Measured(str):
    """A number as Python spells it, together with the error bar that stood beside it."""

    error: str

    @classmethod
    def of(cls, value: str, error: str) -> Measured:
        """Return ``value`` with the bar ``error``."""
        found = cls(value)
        found.error = error
        return found


def with_attached_errors(line: str) -> str:
    """Make one word of each number and the error bar that follows it."""
    return _BETWEEN.sub("±", line) if "±" in line or "+" in line or "\\" in line else line


def measured(cell: str) -> Measured | None:
    r"""
    Return the number in ``cell`` if it has an error bar. Digits in brackets count last places.

    EXAMPLES::

        sage: from sage_spinpoly.checking.readers.uncertainties import measured
        sage: [(x, x.error) for x in map(measured, ["1.812(10)", "0,19 +/- 0,008"])]
        [('1.812', '0.010'), ('0.19', '0.008')]
    """
    text = with_attached_errors(cell)
    if "(" not in text and "±" not in text:
        return None
    text = text.replace(",", ".")
    if match := _CONCISE.fullmatch(text):
        places = 0 if "." in match[2] else len(match[1].partition(".")[2])
        error = f"{Decimal(match[2]).scaleb(-places):f}"
    elif match := _SPELT_OUT.fullmatch(text) or _FACTORED.fullmatch(text):
        error = match[2]
    else:
        return None
    centre, bar = (number(part + (match[3] or "")) for part in (match[1], error))
    return Measured.of(centre, bar) if centre and bar else None


def _words(name: str) -> list[str]:
    name = re.sub(PLUS_MINUS, " ± ", re.sub("(?<=[a-z])(?=[A-Z])", " ", name)).lower()
    return re.findall(r"[^\W\d_]+|[±%]", name.replace("standard dev", "std dev"))


def names_errors(name: str) -> bool:
    """Return whether a header or a key names error bars, of occupations or of nothing else."""
    others = [word for word in _words(name[:80]) if not _FILLER.fullmatch(word)]
    return bool(others) and all(map(_ERROR_WORD.fullmatch, others))


def hints_at_errors(name: str, cells: Sequence[str]) -> bool:
    """Return whether a column may hold error bars in a form that is not read, such as per cent."""
    if all(re.fullmatch(r"\([0-9.]+\)", cell) for cell in cells):
        return [cell[1:-1] for cell in cells] != [str(k + 1) for k in range(len(cells))]
    others = [word for word in _words(name[:80]) if word not in ("%", "rel", "relative")]
    return names_errors(" ".join(others)) and any(re.search(r"\d[.,%]", cell) for cell in cells)


def with_errors(entries: Sequence[str], errors: Sequence[str], place: str) -> list[str]:
    """Give each of ``entries`` its error bar, from ``errors`` that stand in ``place``."""
    if any(isinstance(entry, Measured) for entry in (*entries, *errors)):
        raise InputError(
            f"There are error bars beside the numbers, and also in {place}. Keep one of the two."
        )
    if len(errors) != len(entries):
        raise InputError(
            f"There are {len(entries)} occupations, but {len(errors)} of their error bars in "
            f"{place}. Give one for each occupation."
        )
    return list(map(Measured.of, entries, errors))


def errors_of(entries: Sequence[object]) -> list[str] | None:
    """Return the error bars of ``entries``. All of them must have one, or none."""
    errors = [entry.error for entry in entries if isinstance(entry, Measured)]
    if 0 < len(errors) < len(entries):
        k, bare = next((k, e) for k, e in enumerate(entries, 1) if not isinstance(e, Measured))
        raise InputError(
            f"Occupation {k}, {bare}, has no error bar, but others have one. If it is exact, "
            f"write {bare} +/- 0."
        )
    return errors or None
