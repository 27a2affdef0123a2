"""The states of a sector that have one irrep of a spatial symmetry."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

from sage_spinpoly.core.aliases import Document
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.rationals import Rational
from sage_spinpoly.core.representation.irrep_states import filling, state_counts
from sage_spinpoly.core.representation.irreps import OrbitalSymmetry
from sage_spinpoly.core.representation.kostka import kostka
from sage_spinpoly.core.representation.particles import Spin
from sage_spinpoly.core.representation.sector import Blocks, Columns, Configuration, Sector, label


def refuse_symmetry(sector: Sector, what: str) -> None:
    """Refuse a sector with a spatial symmetry. ``what`` is the subject of the sentence."""
    if sector.symmetry is not None:
        raise InputError(
            f"{what} is not available with a spatial symmetry. Leave the group out, or in Python "
            "use sector.without_symmetry()."
        )


def irreps_with_states(sector: Sector, symmetry: OrbitalSymmetry) -> dict[int, int]:
    """Return each irrep that the plain ``sector`` has states of, with their number."""
    if sector.particles not in ("electrons", "fermions", "bosons"):
        raise InputError(
            f"Spatial symmetry is for electrons, spinless fermions and bosons, and not for "
            f"{label(sector)}. Name the particles by their spin S, or as fermions or bosons."
        )
    return state_counts(sector, symmetry)


class Symmetric(Sector):
    """The configurations of one irrep, each with its usual multiplicity. It has no diagram."""

    #: The sector of all irreps.
    plain: Sector
    #: The group, and the irrep of each orbital.
    symmetry: OrbitalSymmetry
    #: The irrep of the states, as ``symmetry.group`` numbers it.
    target: int
    _front_door = "sectors", "SymmetricSector"

    def __init__(self, plain: Sector, symmetry: OrbitalSymmetry, target: int) -> None:
        counts, name = irreps_with_states(plain, symmetry), symmetry.group.label
        if target not in counts:
            known = [name(irrep) for irrep in counts]
            if len(known) > 12:
                known[6:-2] = ["..."]
            raise InputError(
                f"No state of {label(plain)} has the irrep {name(target)} with the {symmetry}. "
                f"Use one that has states: {', '.join(known)}."
            )
        names = {key: getattr(plain, key) for key in ("N", "d", "particles", "title", "rule")}
        self._set(**names, plain=plain, symmetry=symmetry, target=target, _dimension=counts[target])

    def _key(self) -> tuple[object, ...]:
        return self.plain, self.symmetry, self.target

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Symmetric) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    @property
    def S(self) -> Rational | None:
        """The total spin, or ``None`` unless the particles are electrons."""
        return self.plain.S if isinstance(self.plain, Spin) else None

    @property
    def irrep(self) -> str:
        """The irrep of the states."""
        return self.symmetry.group.label(self.target)

    @cached_property
    def columns(self) -> Columns:
        """Refuse, so that nothing which needs one highest weight can give a wrong answer."""
        raise InputError(
            "This needs a highest weight: one configuration that dominates all others. The states "
            "of one irrep have none. Leave the group out, or use sector.without_symmetry()."
        )

    def blocks(self) -> Blocks:
        """Return the orbitals of each irrep, counted from 0."""
        return self.symmetry.blocks()

    def without_symmetry(self) -> Sector:
        """Return the sector with the states of all irreps."""
        return self.plain

    def ranked(self, a: Sequence[int]) -> Iterator[tuple[int, Configuration, int]]:
        """
        Yield the configurations by decreasing value of the functional ``a``, which is whole
        numbers.

        Each comes as its value, its occupations and its multiplicity.
        """
        return filling(self.plain, self.symmetry).ranked(a, self.target)

    def states_of(self, configuration: Configuration) -> int:
        """Return the number of states with this configuration."""
        if len(configuration) != self.d or self.symmetry.of(configuration) != self.target:
            return 0
        return kostka(self.plain.highest_weight(), configuration)

    def _label(self) -> str:
        return f"{label(self.plain)}, irrep {self.irrep} of {self.symmetry}"

    def in_words(self) -> str:
        return f"{self.plain.in_words()}, irrep {self.irrep} of {self.symmetry.group.name}"

    def states_name(self) -> str:
        irrep = self.irrep.capitalize() if self.irrep[0].isalpha() else f"(irrep {self.irrep})"
        return f"{self.plain.states_name()} {irrep}"

    def to_dict(self) -> Document:
        """Return the keys of the plain sector, with ``group``, ``orbsym`` and ``irrep``."""
        return {**self.plain.to_dict(), **self.symmetry.to_dict(), "irrep": self.irrep}

    def _latex_(self) -> str:
        return rf"\left({self.plain._latex_()}\right)_{{\mathrm{{{self.irrep}}}}}"


def best_configurations(
    sector: Sector, a: Sequence[int], r: int
) -> list[tuple[int, Configuration]]:
    """Return value and configuration of the ``r`` best states. In a sum, part follows part."""
    found: list[tuple[int, Configuration]] = []
    for part, count in sector.places(r):
        assert isinstance(part, Symmetric)
        end = len(found) + count
        for value, configuration, states in part.ranked(a):
            found += [(value, configuration)] * min(states, end - len(found))
            if len(found) == end:
                break
    return found
