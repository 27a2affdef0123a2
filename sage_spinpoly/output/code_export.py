"""
The constraints for r weights as one file of C or Fortran, for programs that run without Sage.

The file is a table of the families of 2S = 0 to r - 2 and of generic spin, and a function that
reads it in one sector. ``families/small_sectors.py`` says why that serves the small sectors too.
``c_template.py`` and ``fortran_template.py`` have the function in each language.
"""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Sequence
from string import Template
from typing import NamedTuple

import sage_spinpoly
from sage_spinpoly.core.aliases import FilePath, Number
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.files import check_writable, plain_suffix, write_atomically
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.rationals import QQ, integer
from sage_spinpoly.output import c_template, fortran_template

#: The most weights in a file of C or Fortran. Its table grows fourfold with each further weight.
MAX_CODE_WEIGHTS = 10

#: The language that each extension stands for.
LANGUAGES = {".c": "c", ".f90": "fortran", ".f08": "fortran"}

# The width of the text of a comment.
_WIDTH = 92

_HEAD = Template("""\
The natural orbital occupation numbers that an ensemble of $r $states of one spin can have.

ORIGIN
Written by sage_spinpoly $version: spinpoly export -r $r --kind $language
The problem is the relaxed one of J. Liebert, F. Castillo, J.-P. Labbe, T. Maciazek and
C. Schilling, Quantum 9, 1921 (2025): the ensemble has the weights w, or more even ones.
This file is $standard, and needs no library.

HOW TO CALL IT
$usage

There are N electrons of total spin S in d spatial orbitals, and two_S is 2S. The occupations
x are summed over the spin. Occupations that decrease and sum to N are allowed exactly if they
keep all the constraints. Their order and their sum are not among these. In a small sector, or
with equal weights, some constraints follow from the others, and some may repeat.

The weights are not negative and do not increase, both up to a rounding error of 1e-12. They
may be equal or zero. Their sum must be 1 within 1e-6, and they are divided by it.

The result is the number of constraints, which does not depend on w. A negative result says
what is wrong, and then nothing is written:
  -1  No state has this N, S and d.
  -2  The sector has fewer states than there are weights, even if some of those are zero.
  -3  The weights are missing, out of order, negative or NaN, or their sum is not 1.
  -4  $no_room

METHOD
The most uneven occupations are 2 in the first K = N/2 - S orbitals, 1 up to orbital
J = N/2 + S, and 0 beyond. Let top(i) be their sum over the first i orbitals. Pauli's
constraints come first: x_1 <= 2, then x_1 + ... + x_i <= top(i) for K < i < J, and -x_d <= 0.
Each further constraint is an entry of the table, and says

  sum over i of drop(i) * (x_1 + ... + x_i - top(i))  <=  -(sum over j of cost(j) * w_j).

The places i with a drop lie within $reach of K or of J. The entries were computed in exact
arithmetic, as the facets of the polytope in all sectors with enough full and empty orbitals.
There is one list for each 2S below $generic, and one for all higher spins. Any other sector is a
face of such a large one: the added orbitals stay full or empty. So it has the same list,
without the terms with i <= 0 or i >= d.

Above each entry stands its constraint. There l[i] is x_i, sum(i..j) is x_i + ... + x_j, and
the last weight is written as 1 minus the others.""")


class TableEntry(NamedTuple):
    """One constraint of one family."""

    #: Twice the spin. The generic family has r - 1, which stands for all from there on.
    two_S: int
    inequality: str
    #: The drops of the coefficients after the orbitals around K, and after those around J.
    near_K: Sequence[int]
    near_J: Sequence[int]
    costs: Sequence[int]


def _reach(r: int) -> int:
    """Return how far from K or J the coefficients of a constraint can drop."""
    return max(r - 2, 0)


def _entries(r: int) -> Iterator[TableEntry]:
    """Yield the constraints with w of each spin, and then an entry that marks the end."""
    from sage_spinpoly.families.family import constraint_family  # other exports need no family

    offsets = range(-_reach(r), _reach(r) + 1)
    for two_S in range(r):
        S = None if two_S == r - 1 else QQ((two_S, 2))
        for c in constraint_family(r, S).constraints():
            drops = {anchor: [0] * len(offsets) for anchor in "KJ"}
            for move, drop in zip(c.moves, c.eta.values(), strict=True):
                drops[move.anchor][offsets.index(move.offset)] = drop
            yield TableEntry(two_S, repr(c), drops["K"], drops["J"], c.costs)
    yield TableEntry(-1, "The end of the table", [0] * len(offsets), [0] * len(offsets), [0] * r)


def _numbers(entry: TableEntry) -> list[str]:
    return [",".join(map(str, part)) for part in (entry.near_K, entry.near_J, entry.costs)]


def _comment(entry: TableEntry) -> list[str]:
    return textwrap.wrap(entry.inequality, _WIDTH, subsequent_indent="    ", break_on_hyphens=False)


def _c_table(entries: Sequence[TableEntry]) -> Iterator[str]:
    for entry in entries:
        yield from (f"    // {line}" for line in _comment(entry))
        near_K, near_J, costs = _numbers(entry)
        yield f"    {{{entry.two_S}, {{{near_K}}}, {{{near_J}}}, {{{costs}}}}},"


def _fortran_table(entries: Sequence[TableEntry]) -> Iterator[str]:
    # One array constructor would pass the 255 lines that the standard allows a statement.
    for number, entry in enumerate(entries, 1):
        yield from (f"  ! {line}" for line in _comment(entry))
        values = ",  ".join([str(entry.two_S), *_numbers(entry)])
        lines = textwrap.wrap(f"data table(:, {number}) / {values} /", 120, break_long_words=False)
        yield "  " + " &\n    ".join(lines)


def language_of(path: FilePath | None, kind: str | None) -> str | None:
    """Return the language that ``kind``, or else the name of the file, asks for, if any."""
    if kind is None:
        return LANGUAGES.get(plain_suffix(path or ""))
    return kind if kind in LANGUAGES.values() else None


def code_text(r: Number, language: str) -> str:
    """Return the content of the file."""
    r = integer(r, "r", least=1)
    instead = "Use a smaller r, or export the constraints of one sector"
    check_limit(r, MAX_CODE_WEIGHTS, "The code would be for {} weights", instead)
    entries = list(_entries(r))
    template = c_template if language == "c" else fortran_template
    table = _c_table(entries) if language == "c" else _fortran_table(entries)
    numbers = {"r": r, "reach": _reach(r), "generic": r - 1, "entries": len(entries)}
    head = _HEAD.substitute(
        numbers,
        states="state" if r == 1 else "states",
        version=sage_spinpoly.__version__,
        language=language,
        standard=template.STANDARD,
        usage=template.USAGE.substitute(numbers),
        no_room=template.NO_ROOM,
    )
    comment = (f"{template.COMMENT} {line}".rstrip() for line in head.splitlines())
    return "\n".join([*comment, "", template.CODE.substitute(numbers, table="\n".join(table))])


def export_code(path: FilePath, r: Number, kind: str | None = None) -> None:
    r"""
    Write a function in C or Fortran that gives the constraints for r weights and any N, S and d.

    ``kind`` is ``"c"`` (C99) or ``"fortran"`` (Fortran 2008). By default the extension tells:
    ``.c`` or ``.f90``. The file needs no library, and says how to call it. It is about electrons.
    See :ref:`constraints-as-code`.

    EXAMPLES::

        sage: from sage_spinpoly import export_code
        sage: path = tmp_filename(ext=".c")
        sage: export_code(path, r=2)
        sage: with open(path) as stream:
        ....:     print(stream.read())
        // The natural orbital occupation numbers that an ensemble of 2 states of one spin can have.
        ...
            // sum(1..K) <= N - 1 + w1
            {0, {1}, {0}, {0,1}},
        ...
    """
    language = language_of(path, kind)
    if language is None:
        given = f"the name {path}" if kind is None else f"the kind {kind!r}"
        raise InputError(
            f"No language is known from {given}. Use a file that ends in .c or .f90, or give the "
            "kind: c or fortran."
        )
    check_writable(path)
    write_atomically(path, code_text(r, language))
