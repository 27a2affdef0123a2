"""Occupation numbers together with their tolerance, their error bars and their source."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias, TypeVar, overload

from sage_spinpoly.core.aliases import Document, Number, Numbers
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.rationals import QQ, Exact, Rational, number_list, rational
from sage_spinpoly.core.representation.irreps import OrbitalSymmetry
from sage_spinpoly.core.result import Result, abridged

T = TypeVar("T")

#: How many error bars the occupations may be off, unless the user says otherwise.
SIGMAS = 3


class Origin(str):
    """The note that says where occupations were read. A table has a column for that instead."""


class GeometryNote(str):
    """The note that says which geometry occupations belong to. A table shows it as a column."""

    #: What the geometry is called, such as "the start geometry".
    geometry: str

    @classmethod
    def of(cls, geometry: str) -> GeometryNote:
        """Return the note for the geometry with this name."""
        note = cls(f"These are the occupations of {geometry}.")
        note.geometry = geometry
        return note


#: One error bar for all occupations, or one for each.
GivenErrors: TypeAlias = "Rational | tuple[Rational, ...]"


def error_bars(errors: Number | Numbers) -> GivenErrors:
    """Return one error bar or a list of them, checked."""
    single = not isinstance(errors, Iterable) or hasattr(errors, "numerator")
    entries: list[object] = [errors] if single else number_list(errors, "The error bars")
    bars = tuple(rational(e, f"Error bar {k}", decimal=True) for k, e in enumerate(entries, 1))
    for k, (entry, bar) in enumerate(zip(entries, bars, strict=True), 1):
        if not 0 <= bar < 10**30:
            fault = "negative. Give its size, or 0 for an exact value" if bar < 0 else "too large"
            name = "The error bar" if len(bars) == 1 else f"Error bar {k} ="
            raise InputError(f"{name} {str(entry)[:40]} is {fault}.")
    return bars[0] if len(bars) == 1 and (single or isinstance(errors, str)) else bars


def one_for_each(errors: GivenErrors, count: int) -> list[Rational]:
    """Return one error bar for each of ``count`` occupations."""
    bars = list(errors) if isinstance(errors, tuple) else [errors] * count
    if len(bars) != count:
        given = "1 error bar" if len(bars) == 1 else f"{len(bars)} error bars"
        raise InputError(
            f"There are {count} occupations, but {given}. Give one for each, in the same order, "
            "or a single number for all."
        )
    return bars


@dataclass(frozen=True, repr=False)
class Occupations(Result):
    r"""
    Spin-traced occupations, with how well they are known and where they come from.

    They can stand wherever a list can. A check then also uses their tolerance, their error bars
    and the irreps of their orbitals.

    EXAMPLES::

        sage: from sage_spinpoly import SpinSector, read_occupations
        sage: path = tmp_filename()
        sage: with open(path, "w") as stream:
        ....:     _ = stream.write("1.980 0.020")
        sage: x = read_occupations(path); list(x), x.tolerance
        ([1.98, 0.02], 1/2000)
    """

    #: The occupations, as decreasing rationals.
    values: tuple[Rational, ...]
    #: How far rounding can have moved each of them; 0 if they are exact.
    tolerance: Rational
    #: Sentences for a report. Nothing is ever decided from them.
    notes: tuple[str, ...]
    #: The error bar of each value, or ``None`` if they have none.
    errors: tuple[Rational, ...] | None = None
    #: Whether they are eigenvalues of the 1RDM. If not, they are only its diagonal.
    eigenvalues: bool = True
    #: Where they come from, such as the name of a file.
    source: str = ""
    #: The place of each value in the list that it came from, counted from 0. It is ``None`` if
    #: there was no such list, as for the eigenvalues of a matrix.
    places: tuple[int, ...] | None = None
    #: The irrep of the orbital of each value, if the source shows it.
    symmetry: OrbitalSymmetry | None = None
    #: How many error bars they may be off, if that was chosen when they were read.
    sigmas: Rational | None = None
    #: Whether they come from a matrix whose basis was only assumed to be orthonormal.
    basis_assumed: bool = False
    #: For spin orbitals: 1 for each alpha orbital and -1 for each beta orbital, if that is known.
    spins: tuple[int, ...] | None = None

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._set(**state)
        if "eigenvalues" not in state:  # releases 1.0 and 1.1 kept these facts in their notes
            first, *others = self.notes or ("",)
            read = first.startswith("Read from ")
            self._set(
                notes=(Origin(first), *others) if read else self.notes,
                source=first.removeprefix("Read from ")[:-1] if read else "",
                eigenvalues=not any("the diagonal of the 1RDM" in note for note in self.notes),
                basis_assumed=any("taken to be orthonormal" in note for note in self.notes),
            )

    def with_errors(self, errors: Number | Numbers) -> Occupations:
        r"""
        Return them with one error bar for all, or with one for each in the order of their source.

        EXAMPLES::

            sage: from sage_spinpoly import read_occupations
            sage: path = tmp_filename()
            sage: with open(path, "w") as stream:
            ....:     _ = stream.write("0.03 1.98")
            sage: x = read_occupations(path).with_errors([0.01, 0.02]); x.values, x.errors
            ((99/50, 3/100), (1/50, 1/100))
        """
        bars = one_for_each(error_bars(errors), len(self))
        return replace(self, errors=tuple(bars[k] for k in self.places or range(len(self))))

    def selected(self, positions: Sequence[int]) -> Occupations:
        """Return the values at these positions, each with all that is known about it."""

        def own(column: Sequence[T]) -> tuple[T, ...]:
            return tuple(column[k] for k in positions)

        ranks = {place: k for k, place in enumerate(sorted(own(self.places or range(len(self)))))}
        return replace(
            self,
            values=own(self.values),
            errors=self.errors and own(self.errors),
            spins=self.spins and own(self.spins),
            places=self.places and tuple(ranks[place] for place in own(self.places)),
            symmetry=self.symmetry and replace(self.symmetry, irreps=own(self.symmetry.irreps)),
        )

    def decreasing(self) -> Occupations:
        """Return them sorted, the largest first. Those that users are handed are sorted already."""
        return self.selected(sorted(range(len(self)), key=self.values.__getitem__, reverse=True))

    def orbitals(self) -> OrbitalSymmetry | None:
        r"""
        Return the irreps of the orbitals in the order of the source, if they are known.

        The field ``symmetry`` has them in the order of the decreasing values.

        EXAMPLES::

            sage: from sage_spinpoly import read_occupations
            sage: path = tmp_filename()
            sage: with open(path, "w") as stream:
            ....:     _ = stream.write("0.03 1.97")
            sage: x = read_occupations(path, group="Ci", orbsym="au,ag")
            sage: x.orbitals().labels(), x.symmetry.labels()
            (['au', 'ag'], ['ag', 'au'])
        """
        if self.symmetry is None or self.places is None:
            return self.symmetry
        pairs = sorted(zip(self.places, self.symmetry.irreps, strict=True))
        return replace(self.symmetry, irreps=tuple(irrep for _, irrep in pairs))

    def arrangement(self, symmetry: OrbitalSymmetry | None) -> Sequence[int]:
        """Return for each orbital of ``symmetry`` the index of its occupation in ``values``."""
        if symmetry is None or len(self) != len(symmetry.irreps):
            return range(len(self))
        if self.symmetry is not None:
            own, asked = self.symmetry.irreps, symmetry.irreps
            if self.symmetry.group != symmetry.group or sorted(own) != sorted(asked):
                raise InputError(
                    f"The occupations belong to {self.symmetry}, and not to {symmetry}."
                )
            ours, theirs = (
                sorted(range(len(self)), key=irreps.__getitem__) for irreps in (own, asked)
            )
            return [k for _, k in sorted(zip(theirs, ours, strict=True))]
        if self.places is None and len(symmetry.blocks()) > 1:
            raise InputError(
                "It is not known which of these occupations belongs to which orbital of orbsym. "
                "Give them as a list in that order, or give the 1RDM itself."
            )
        return sorted(range(len(self)), key=(self.places or range(len(self))).__getitem__)

    def leeway(self, sigmas: Exact | None = None) -> list[Rational]:
        """Return how far each value may be off: the larger of ``sigmas`` bars and the tolerance."""
        if sigmas is None:
            sigmas = SIGMAS if self.sigmas is None else self.sigmas
        return [max(self.tolerance, bar * sigmas) for bar in self.errors or [QQ(0)] * len(self)]

    def __len__(self) -> int:
        return len(self.values)

    @overload
    def __getitem__(self, index: int) -> float | Rational: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[float | Rational, ...]: ...
    def __getitem__(self, index: int | slice) -> float | Rational | tuple[float | Rational, ...]:
        return tuple(self)[index]

    def __iter__(self) -> Iterator[float | Rational]:
        """Yield floats unless the values are exact, so that rounded numbers stay known as such."""
        return map(float, self.values) if self.tolerance else iter(self.values)

    def to_dict(self) -> Document:
        """Return ``occupations``, ``tolerance``, ``errors``, ``eigenvalues`` and ``notes``."""
        return {
            "occupations": [x if self.tolerance else str(x) for x in self],
            "tolerance": float(self.tolerance),
            "errors": None if self.errors is None else list(map(float, self.errors)),
            "eigenvalues": self.eigenvalues,
            "source": self.source,
            **(self.symmetry.to_dict() if self.symmetry else {}),
            "notes": list(self.notes),
        }

    def _repr_(self) -> str:
        def written(k: int) -> str:
            bar = f" +/- {float(self.errors[k]):.3g}" if self.errors else ""
            return f"{float(self.values[k]):.6g}{bar}"

        shown = abridged(range(len(self)), written, "... %d more ...")
        return "\n".join([f"Occupations {', '.join(shown)}", *self.notes])
