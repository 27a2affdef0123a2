"""What a question is about: one sector or a family, with symbolic or numeric weights."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TypedDict

from sage_spinpoly.core.aliases import Document, Number, Numbers
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.polytope.weights import Weights, ensemble_weights, weights_label
from sage_spinpoly.core.rationals import QQ, Rational, integer
from sage_spinpoly.core.representation.irrep_sector import Symmetric, refuse_symmetry
from sage_spinpoly.core.representation.levels import MAX_STATES
from sage_spinpoly.core.representation.particles import Spin, Young, spin
from sage_spinpoly.core.representation.sector import Sector, checked_rank, label
from sage_spinpoly.core.representation.sector_keywords import make_sector
from sage_spinpoly.families.orbital_names import numbers_of
from sage_spinpoly.families.ranges import FamilyRange
from sage_spinpoly.families.rational_functions import Value

#: The most spins of a fixed number of electrons that one question may be about.
MAX_SPINS = 500


class SectorKeywords(TypedDict, total=False):
    """The keywords that name a sector or a family, beside S."""

    sector: Sector | None
    particles: str | None
    N: Number | None
    d: Number | None
    shape: Numbers | None


def is_range(value: object) -> bool:
    """Return whether ``value`` is several numbers, such as ``"5..9"`` or ``range(5, 10)``."""
    if isinstance(value, str):
        return ".." in value
    return isinstance(value, Iterable) and not hasattr(value, "numerator")  # as Sage's rationals


@dataclass(frozen=True)
class Scope:
    """
    The sectors and the weights that a question is about.

    ``sector`` is ``None`` for a family, and ``weights`` is ``None`` for all w with r entries. A
    family in which only d varies has its smallest sector as ``fixed``.
    """

    r: int
    weights: Weights | None
    S: Rational | None
    sector: Sector | None
    particles: str = "electrons"
    fixed: Sector | None = None
    #: Whether states may be more evenly mixed than the weights say.
    relaxed: bool = True
    #: Whether the sectors outside the range of the family belong to the question too.
    every_sector: bool = False
    #: Whether each r from ``r`` on is meant, which is then 1.
    every_r: bool = False
    #: Whether each spin of the N electrons is meant. The other fields then name the lowest.
    every_spin: bool = False
    #: Whether this is one r, or one spin, of a wider question. What has no meaning here is then
    #: left out, and is no error.
    skips_undefined: bool = False

    @classmethod
    def checked(
        cls,
        r: Number | None,
        w: Numbers | None,
        S: Number | None,
        sector: Sector | None = None,
        particles: str | None = None,
        N: Number | None = None,
        d: Number | None = None,
        shape: Numbers | None = None,
        relaxed: bool = True,
    ) -> Scope:
        """Return the scope for a user's arguments."""
        if r is None and w is None and not relaxed:
            raise InputError("The unrelaxed problem is not decided for every r. Give r or w.")
        if (r is None) == (w is None):
            raise InputError("Give either r, for all weights at once, or the weights w.")
        weights = None if w is None else ensemble_weights(w)
        r = integer(len(weights) if weights else r, "r", least=1)
        check_limit(r, MAX_STATES, "That is {} weights", "Use a smaller r")
        if is_range(d):
            raise InputError(f"Here d is one number, not {d!r:.40}. For a range, use verify_range.")
        if sector is None and d is None:
            if not relaxed:
                raise InputError(
                    "The unrelaxed problem has no families: its constraints change with each d. "
                    "Give N and d. `verify` also takes a range, such as -d 5..20."
                )
            family = FamilyRange.checked(r, S, particles, N, shape)
            return cls(r, weights, family.S, None, family.particles, family.fixed)
        if sector is None:
            sector = make_sector(N=N, d=d, S=S, shape=shape, particles=particles)
        elif not isinstance(sector, (Spin, Young, Symmetric)):
            raise InputError(
                f"sector must be a SpinSector, BosonSector, FermionSector or YoungSector, "
                f"not {sector!r}."
            )
        elif any(given is not None for given in (N, d, shape)):
            raise InputError("Give either a sector, or its N and d.")
        own = getattr(sector, "S", None)
        if S is not None and spin(S) != own:
            raise InputError(f"S = {S} is not the spin of the sector {label(sector)}.")
        if particles not in (None, sector.particles):
            raise InputError(f"The sector {label(sector)} is not one of {particles}.")
        if not relaxed:
            refuse_symmetry(sector, "The unrelaxed problem")
        return cls(checked_rank(sector, r), weights, own, sector, sector.particles, None, relaxed)

    @classmethod
    def for_every_r(
        cls,
        S: Number | None,
        sector: Sector | None,
        particles: str | None,
        N: Number | None,
        d: Number | None,
        shape: Numbers | None,
    ) -> Scope:
        """Return the scope for a user's arguments that name neither r nor w."""
        is_open = S is None and sector is None and shape is None
        every_spin = False
        if N is not None and is_open and particles in (None, "electrons"):
            every_spin, S = True, QQ(integer(N, "N") % 2) / 2
        scope = cls.checked(1, None, S, sector, particles, N, d, shape)
        return replace(scope, every_sector=True, every_r=True, every_spin=every_spin)

    def each_spin(self) -> list[Scope]:
        """Return a question about every spin of N electrons as one for each spin."""
        N = int(self.family.model().N)
        d = self.sector.d if self.sector else None
        most = N if d is None else min(N, 2 * d - N)
        check_limit(most // 2 + 1, MAX_SPINS, "These electrons can have {} spins", "Give S")
        spins = (QQ(singly) / 2 for singly in range(N % 2, most + 1, 2))
        scopes = (Scope.for_every_r(S, None, None, N, d, None) for S in spins)
        return [replace(scope, skips_undefined=True) for scope in scopes]

    def with_every_sector(self) -> Scope:
        """Return the same question, for the sectors outside the range too."""
        return replace(self, every_sector=True)

    def at(self, r: int) -> Scope:
        """Return a question about every r, narrowed to one."""
        return replace(self, r=r, every_r=False)

    def one_sector(self) -> Sector:
        """Return the sector of a scope that is known to have one."""
        if self.sector is None:
            raise InputError(f"This needs one sector, and not {self.subject()}. Give N and d.")
        return self.sector

    @property
    def family(self) -> FamilyRange:
        """The family. One sector belongs to that of its diagram, in which only d varies."""
        return FamilyRange(self.r, self.S, self.particles, self.sector or self.fixed)

    @property
    def least_sizes(self) -> list[int]:
        """The least value of each size of the family that the question is about."""
        if self.every_sector:
            return self.family.smallest
        return [size.least for size in self.family.sizes]

    @property
    def names(self) -> Mapping[str, Value]:
        """What N and d, and for electrons S, K and J, stand for: numbers if they are fixed."""
        if not self.sector:
            return self.family.names
        numbers = numbers_of(self.sector)
        return numbers if self.particles == "electrons" else {name: numbers[name] for name in "Nd"}

    def subject(self) -> str:
        """Name the sector or the family."""
        if self.sector:
            return label(self.sector)
        if self.family.is_generic:
            return "the generic family"
        return f"the family {self._preposition()} {self.family.kind()}"

    def _preposition(self) -> str:
        return "with" if self.fixed or self.particles == "electrons" else "of"

    def _all_sectors(self) -> str:
        if self.every_spin:
            orbitals = f", d = {self.sector.d}" if self.sector else ""
            return f"all sectors with N = {self.family.model().N}{orbitals} and any spin"
        if self.sector:
            return label(self.sector)
        if self.family.is_generic:
            return "all sectors of electrons with any spin"
        return f"all sectors {self._preposition()} {self.family.kind()}"

    def __str__(self) -> str:
        if self.every_r:
            return f"{self._all_sectors()}, every r and all w"
        sectors = (
            label(self.sector)
            if self.sector
            else f"all sectors {self._preposition()} {self.family}"
        )
        weights = weights_label(self.weights) if self.weights else f"all w with r = {self.r}"
        return f"{sectors}, and {weights}{'' if self.relaxed else ', unrelaxed'}"

    def to_dict(self) -> Document:
        """Return the JSON keys that name the scope."""
        keys = {**self.sector.to_dict(), "r": self.r} if self.sector else self.family.to_dict()
        if self.every_r:
            keys.pop("range", None)
            keys["r"] = None
        if self.every_spin:
            keys["S"] = None
        if not self.relaxed:
            keys["relaxed"] = False
        return {**keys, "w": [str(w) for w in self.weights]} if self.weights else keys
