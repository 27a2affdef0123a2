"""What a user states about the numbers of a file: error bars, a tolerance and irreps."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple, TypedDict

from sage_spinpoly.core.aliases import FilePath, Number, Numbers, Rows
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.measurement import SIGMAS, GivenErrors, Occupations, error_bars
from sage_spinpoly.core.polytope.point import checked_tolerance
from sage_spinpoly.core.polytope.point_input import checked_sigmas
from sage_spinpoly.core.rationals import Rational
from sage_spinpoly.core.representation.irreps import Labels, OrbitalSymmetry
from sage_spinpoly.core.representation.sector_keywords import orbital_symmetry


class ReadKeywords(TypedDict, total=False):
    """The keywords that say how a file is read. :func:`read_occupations` explains them."""

    column: str | int | None
    error_column: str | int | None
    density: str | None
    overlap: FilePath | Rows | None
    scale: Number | None
    spin_orbitals: bool


class ReadingOptions(NamedTuple):
    """Those options of a check that a reader needs already."""

    errors: GivenErrors | None = None
    sigmas: Rational | None = None
    tolerance: Rational | None = None
    #: The irrep of each number of a list, or of each row of a matrix.
    orbitals: OrbitalSymmetry | None = None
    #: Whether the check is for spinless fermions, so that alpha and beta orbitals stay apart.
    spinless: bool = False
    #: Whether the irreps are to be taken from the file.
    symmetry: bool = False

    @classmethod
    def of(
        cls,
        errors: Number | Numbers | None = None,
        sigmas: Number | None = None,
        tolerance: Number | None = None,
        group: str | None = None,
        orbsym: Labels | None = None,
    ) -> ReadingOptions:
        """Return these options, checked."""
        return cls(
            None if errors is None else error_bars(errors),
            None if sigmas is None else checked_sigmas(sigmas),
            None if tolerance is None else checked_tolerance(tolerance),
            None if group is None and orbsym is None else orbital_symmetry(group, orbsym),
        )

    def noise(self) -> float:
        """Return the most that any number may be off, by the tolerance or by its error bar."""
        bars = self.errors if isinstance(self.errors, tuple) else [self.errors or 0]
        return float(max(self.tolerance or 0, (self.sigmas or SIGMAS) * max(bars, default=0)))


def with_irreps(x: Occupations, orbitals: OrbitalSymmetry) -> Occupations:
    """Give the occupations the irreps that the user lists in the order of their source."""
    if x.symmetry is not None and x.symmetry.group == orbitals.group:
        if sorted(x.symmetry.irreps) != sorted(orbitals.irreps):
            raise InputError(
                f"--orbsym contradicts {x.source}, which has {x.orbitals()}. Pass --symmetry to "
                "use those."
            )
        return x
    if len(orbitals.irreps) != len(x):
        raise InputError(
            f"There are {len(x)} occupations, but --orbsym has {len(orbitals.irreps)} labels. Give "
            "the irrep of each orbital, in the order of the occupations."
        )
    if x.places is None and len(orbitals.blocks()) > 1:
        raise InputError(
            f"The occupations of {x.source} stand in no order that --orbsym could follow. List "
            "them with --occupations, in the order of --orbsym."
        )
    irreps = tuple(orbitals.irreps[k] for k in x.places or range(len(x)))
    return replace(x, symmetry=replace(orbitals, irreps=irreps))


def from_program(x: Occupations, stated: ReadingOptions) -> Occupations:
    """Add what the user states to the occupations of a log or of an object."""
    x = x if stated.errors is None else x.with_errors(stated.errors)
    return replace(with_irreps(x, stated.orbitals) if stated.orbitals else x, sigmas=stated.sigmas)
