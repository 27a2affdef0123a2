"""
One CASSCF run of a log, whichever program wrote it.

Each program has a subclass of :class:`LoggedRun`, whose rules gather what the lines say. This
module then compares those statements with each other, and makes a ``Calculation`` of them.
"""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np

from sage_spinpoly.checking.readers.calculation import Calculation, Root
from sage_spinpoly.checking.readers.logs.geometries import Geometries
from sage_spinpoly.checking.readers.logs.irrep_names import numbered
from sage_spinpoly.checking.readers.logs.occupation_lists import (
    Listing,
    OrbitalOccupation,
    active_part,
    can_average,
    labelled,
)
from sage_spinpoly.checking.readers.logs.printed_weights import Share, shares_of
from sage_spinpoly.checking.readers.occupations import Occupations, to_occupations
from sage_spinpoly.checking.readers.reading import DIAGONAL, REAL, Reading
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.rationals import QQ
from sage_spinpoly.core.representation.irreps import Group, OrbitalSymmetry

#: A group of decimals, which may run over several lines.
DECIMALS = r"((?:\s+-?\d+\.\d+)+)"
#: How far two statements of the same occupations may differ, beyond their rounding.
AGREEMENT = 2e-3
#: The refusal of an average over ions.
CHARGES = "Its states differ in the number of electrons. Average the states of one charge only."


@dataclass
class LoggedState:
    """A root as it is printed."""

    multiplicity: int | None = None
    #: A weight without a decimal point is exact.
    weight: str | None = None
    listing: Listing = field(default_factory=Listing)
    #: What the program calls its irrep.
    irrep: str | None = None


@dataclass
class Log:
    """What the runs of one log share."""

    #: Its beginning, where programs repeat their input.
    head: str = ""
    #: The number of runs that have ended.
    count: int = 0
    #: What was last printed of each thing that a run needs, and that stands before the run.
    facts: dict[str, str] = field(default_factory=dict)
    #: The number of the line that is being read.
    line: int = 0
    geometries: Geometries = field(default_factory=Geometries)
    #: Why a calculation that the log holds is not read, if it has one of that kind.
    unread: str | None = None


def decimals(text: str) -> list[str]:
    """Return the numbers in ``text``, with the digits that they are printed with."""
    return re.findall(REAL, text)


class LoggedRun:
    """One run of a program. A subclass says how the lines of its log fill in the attributes."""

    program: ClassVar[str]
    #: Patterns of lines: one that only this program prints, and the first of a run.
    banner: ClassVar[str]
    begins: ClassVar[str]
    #: A pattern that fits the start of each line that matters. Most lines fail it at once.
    gate: ClassVar[str]
    #: How to make the program print the occupations, and how to make it show the symmetry.
    advice: ClassVar[str]
    symmetry_advice: str

    def __init__(self, line: int | None, log: Log | None = None) -> None:
        self.line, self.log = line, log or Log()
        self.method = "CASSCF"
        self.geometry = self.log.geometries.current
        #: Set if the log has no later run that is finished.
        self.last = False
        self.N: int | None = None
        self.d: int | None = None
        self.states: defaultdict[str, LoggedState] = defaultdict(LoggedState)
        #: Set if the weights are printed before their normalisation.
        self.ratios = False
        self.average = Listing()
        #: The names of the irreps in the program's order, if it labels by number.
        self.names: tuple[str, ...] = ()
        #: How many active and how many closed orbitals have each label, if the log counts them.
        self.active: dict[str, int] = {}
        self.core: dict[str, int] = {}
        self.finished = False
        self.converged: bool | None = None
        #: Set if the program reports an error of its own.
        self.failed = False
        #: Set when the rest of the log has no more to say about this run.
        self.closed = False
        #: Set if what began like a run is none.
        self.void = False
        self.notes: list[str] = []
        #: Notes that concern the average, and not the roots.
        self.average_notes: list[str] = []
        self.refusal: str | None = None

    def start(self, *groups: str) -> None:
        """Take the groups of the pattern ``begins``."""

    def follow(self, earlier: LoggedRun) -> None:
        """Take note of the run before this one, once both have ended."""

    def conclude(self) -> None:
        """Draw the conclusions that need the whole of a finished run."""

    def point_group(self) -> Group:
        """Complete the labels of irreps and return their group, or say what is missing."""
        raise NotImplementedError

    def irrep(self, group: Group, label: str) -> int:
        """Return the irrep that the program calls ``label``."""
        return numbered(group, self.names, label)

    def shares(self) -> tuple[Share, ...] | None:
        """Return the weights of the states, if the log gives them."""
        printed = tuple(state.weight for state in self.states.values())
        return shares_of(printed, self.ratios) if printed and None not in printed else None

    def _occupations(self, listing: Listing, source: str, *more: str) -> Occupations | None:
        """Return the active part of ``listing``, if any, with the run's notes and ``more``."""
        if self.N is None or self.d is None or not len(listing):
            return None
        if isinstance(listing.numbers, list):
            values, in_order = active_part(listing.numbers, self.N, self.d)
        else:
            values, in_order = np.linalg.eigvalsh(listing.numbers).tolist(), False
        caveat = () if listing.eigenvalues else (DIAGONAL,)
        notes = (*self.notes, *caveat, *more)
        x = to_occupations(Reading(values, source, notes, eigenvalues=listing.eigenvalues))
        # The zeros that stand in for orbitals which are not printed must be right.
        allowed = self.d * x.tolerance
        if "0" not in values:
            allowed = max(allowed, QQ((1, 1000)))
        if len(x) != self.d or abs(sum(x.values, QQ(0)) - self.N) > allowed:
            raise InputError(
                f"It has {self.N} electrons in {self.d} active orbitals, but {len(x)} occupations "
                f"that sum to {float(sum(x.values)):.6g}. Some may not be printed. {self.advice}"
            )
        return x if in_order else replace(x, places=None)

    def _refuse_unfinished(self) -> None:
        cause, way_out = "is cut short: it", "Let it finish, or run it again if it was stopped."
        if self.converged is False:
            cause, way_out = "did not converge, and", "Allow it more iterations."
        elif self.failed:
            cause, way_out = "ends with an error, and", "The log names the error."
        raise InputError(f"It {cause} stops before the end of its results. {way_out}")

    def _of_one_state(self, label: str, own: Occupations, source: str) -> Occupations:
        """
        Return the occupations of a run in which the root ``label`` has all the weight.

        The log prints them twice, for the root and for the final orbitals. The second list is taken
        if it agrees with the root's ``own``: otherwise those orbitals are not its natural ones.
        """
        x = self._occupations(replace(self.average, eigenvalues=True), source)
        if x is not None:
            miss = max(abs(a - b) for a, b in zip(x.values, own.values, strict=True))
            if miss < 1e-4 and self.average.eigenvalues:
                return x
            if miss < 1e-4:
                return replace(x, tolerance=max(x.tolerance, miss))
        self.average = self.states[label].listing
        return own

    def _results(self, source: str) -> tuple[Occupations | None, tuple[Root, ...]]:
        """Return the occupations of the average, if the log has them, and the roots."""
        if not self.finished:
            self._refuse_unfinished()
        self.conclude()
        if self.refusal:
            raise InputError(self.refusal)
        if self.N == 0:
            raise InputError("It has no active electrons, so there is nothing to check.")
        if self.converged is False:
            self.notes.insert(0, "The calculation did not converge.")
        elif self.converged is None and self.line:
            self.notes.insert(0, "The log does not say that the calculation converged.")
        self.notes += self.log.geometries.notes(self.geometry, self.last)
        shares = self.shares()
        if shares is None:
            self.average_notes.append("The log does not give the weights of the roots.")
        roots = tuple(
            Root(
                label,
                QQ((state.multiplicity - 1, 2)) if state.multiplicity else None,
                shares[k].weight if shares else None,
                self._occupations(state.listing, f"{label} of {source}"),
                shares[k].error if shares else QQ(0),
            )
            for k, (label, state) in enumerate(self.states.items())
        )
        for root in roots:
            if root.weight == 1 and root.occupations:
                return self._of_one_state(root.label, root.occupations, source), roots
        x = self._occupations(self.average, source, *self.average_notes)
        if x is None and not any(root.occupations for root in roots):
            raise InputError(f"Its active space or its occupations are not printed. {self.advice}")
        lists = [_in_one_irrep(r.occupations) if r.occupations else None for r in roots]
        if x and not _agree(_in_one_irrep(x), roots, lists):
            raise InputError(
                "The occupations that it prints for the average cannot be those of its roots "
                "with the weights that it prints. Pass a Molden file of the averaged natural "
                "orbitals, with -S and -w."
            )
        return x, roots

    def _labelled(self, group: Group, listing: Listing) -> list[OrbitalOccupation]:
        assert self.N is not None
        return labelled(listing, lambda x: self.irrep(group, x), self.N, self.active, self.core)

    def _with_symmetry(
        self, x: Occupations | None, roots: tuple[Root, ...]
    ) -> tuple[Occupations | None, tuple[Root, ...]]:
        """Return the results with the irreps of their orbitals, or refuse."""
        group, marked = self.point_group(), []
        lists: list[list[OrbitalOccupation] | None] = []
        for root, state in zip(roots, self.states.values(), strict=True):
            own, orbitals, irrep = root.occupations, None, None
            if own is not None:
                orbitals = self._labelled(group, state.listing)
                own = _marked(own, group, state.listing, orbitals)
            if state.irrep:
                irrep = group.label(self.irrep(group, state.irrep))
            lists.append(orbitals)
            marked.append(replace(root, occupations=own, irrep=irrep))
        if x:
            orbitals = self._labelled(group, self.average)
            x = _marked(x, group, self.average, orbitals)
            if not _agree(orbitals, roots, lists):
                raise InputError("The irreps of its average do not fit those of its roots.")
        return x, tuple(marked)

    def calculation(self, name: str) -> Calculation:
        """Return the run, which is in the file called ``name``. Call this once."""
        occupations, refusal, symmetry_refusal = None, None, None
        roots: tuple[Root, ...] = ()
        place = f" run of {self.program} in {name}"
        if self.line:
            place += f", line {self.line}"
        source = f"the {self.method}{place}"
        try:
            occupations, roots = self._results(source)
        except InputError as error:
            refusal = symmetry_refusal = f"The {self.method}{place}: {error}"
        else:
            try:
                occupations, roots = self._with_symmetry(occupations, roots)
                if not roots or any(root.irrep is None for root in roots if root.weight != 0):
                    raise InputError("It does not show the irrep of each root. --irrep gives them.")
            except InputError as error:
                symmetry_refusal = f"The {self.method}{place}: {error} {self.symmetry_advice}"
        return Calculation(
            source,
            occupations,
            self.N,
            self.d,
            roots,
            self.program,
            self.line,
            self.finished,
            self.converged,
            refusal,
            tuple(self.notes),
            symmetry_refusal,
        )


def _in_one_irrep(x: Occupations) -> list[OrbitalOccupation]:
    """Return ``x`` as if all orbitals had one irrep, for a comparison that ignores symmetry."""
    return [OrbitalOccupation(float(value), 0) for value in x]


def _agree(
    average: list[OrbitalOccupation],
    roots: tuple[Root, ...],
    lists: list[list[OrbitalOccupation] | None],
) -> bool:
    """Return whether the average fits the roots' own lists, as far as they are printed."""
    counting = [(r, own) for r, own in zip(roots, lists, strict=True) if r.weight != 0]
    weighted = [(float(r.weight), own) for r, own in counting if own and r.weight is not None]
    if not weighted or len(weighted) < len(counting):
        return True
    N, doubt = sum(value for value, _ in average), float(sum(r.weight_error for r in roots))
    return can_average(average, weighted, AGREEMENT + 1e-4 * len(average) + N * doubt)


def _marked(
    x: Occupations, group: Group, listing: Listing, found: list[OrbitalOccupation]
) -> Occupations:
    """Return ``x`` with the irreps of the active orbitals ``found``, which have its values."""
    order = sorted(range(len(found)), key=lambda k: -found[k].value)
    if len(order) != len(x) or any(
        abs(found[k].value - float(value)) > 1e-5 for k, value in zip(order, x.values, strict=True)
    ):
        raise InputError("Its labels of irreps belong to other orbitals than its occupations.")
    symmetry = OrbitalSymmetry(group, tuple(found[k].irrep for k in order))
    places = tuple(order) if isinstance(listing.numbers, list) else None
    return replace(x, symmetry=symmetry, places=places)
