"""What the reader of any format returns, and the spellings of numbers that all of them meet."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from sage_spinpoly.core.aliases import Array, Number
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.representation.irreps import OrbitalSymmetry

#: A real number as Fortran or C prints it. Digits match in one way only, or long ones are slow.
REAL = r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eEdD][+-]?[0-9]{1,3})?"

#: Relaxed densities pass 1 by a little in a spin orbital, but never reach this.
ONE_SPIN_BOUND = 1.1

#: The note for occupations of orbitals that need not be natural. A diagonal is a mixture of the
#: permuted eigenvalues, so it lies in every polytope that they lie in.
DIAGONAL = (
    'These are the diagonal of the 1RDM, which need not be its eigenvalues: a "no" still holds, '
    'but a "yes" says less.'
)

_NUMBER = re.compile(rf"{REAL}|[+-]?[0-9]+/[0-9]+")
# Fortran drops the E to make room for an exponent of three digits.
_BARE_EXPONENT = re.compile(r"([+-]?[0-9]*\.[0-9]+)([+-][0-9]{3})")
_FORTRAN = str.maketrans("dD", "eE")


@dataclass(frozen=True)
class Reading:
    """The numbers of a file, before they are known to make sense as occupations."""

    #: A list of occupations, as printed or as floats, or a matrix.
    numbers: Sequence[Number] | Array
    #: Where they stand, to follow "Read from".
    source: str
    #: Sentences for the report.
    notes: tuple[str, ...] = ()
    #: The nuclear charges, if the file has them.
    nuclei: tuple[float, ...] = ()
    #: If the numbers were computed: the printed ones whose rounding they inherit.
    printed: tuple[str, ...] = ()
    #: Whether the file is known to leave out no orbital.
    complete: bool = False
    #: False for a list that is only the diagonal of the 1RDM. ``notes`` then has ``DIAGONAL``.
    eigenvalues: bool = True
    #: The irrep of each orbital, in the order of the numbers, if the file shows them.
    symmetry: OrbitalSymmetry | None = None
    #: Why they are not known, if the format has a place for them.
    symmetry_refusal: str | None = None
    #: One error bar for all occupations. In a list, each number carries its own.
    error_bar: str | None = None
    #: If the numbers are those of spin orbitals: 1 for each alpha one and -1 for each beta one.
    spins: tuple[int, ...] | None = None
    #: If the numbers were combined from alpha and beta orbitals: their occupations, as printed.
    by_spin: tuple[Sequence[Number], Sequence[Number]] | None = None


def number(text: str) -> str | None:
    """Return ``text`` in the spelling that Python reads, or ``None`` if it is no real number."""
    if _NUMBER.fullmatch(text):
        return text.translate(_FORTRAN)
    match = _BARE_EXPONENT.fullmatch(text)
    return f"{match[1]}e{match[2]}" if match else None


def numbers(words: Iterable[str], place: str) -> list[str]:
    """Return ``words``, which a program printed at ``place``, as decimals that Python reads."""
    found = []
    for word in words:
        value = None if "/" in word else number(word.replace(",", "."))
        if value is None or not np.isfinite(float(value)):
            raise damaged(f"{word[:30]!r} in {place} is not a number")
        found.append(value)
    return found


def floats(words: list[str], place: str) -> Array:
    """Return ``words`` as an array. Unlike :func:`numbers`, it is fast for millions of them."""
    try:
        values = np.array(words, dtype=float)
        if np.isfinite(values).all():
            return values
    except ValueError:
        pass
    return np.array(numbers(words, place), dtype=float)


def damaged(finding: str) -> InputError:
    """Return the error for a file that breaks the rules of its format."""
    return InputError(
        f"{finding}, so the file is cut short or damaged. Copy it again, or let the program "
        "write it again."
    )


def incomplete_basis(orbitals: int, functions: int) -> tuple[str, ...]:
    """Return the note for a file that has fewer orbitals than basis functions, if it does."""
    if orbitals >= functions:
        return ()
    return (
        f"The file gives {orbitals} orbitals for {functions} basis functions, so it may leave "
        "some out. The slacks depend on the number of orbitals: pass -d to add empty ones.",
    )
