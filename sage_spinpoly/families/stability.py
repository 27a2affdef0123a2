"""The paper's stability conditions, which say which family holds in a sector with spin."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

from sage_spinpoly.core.aliases import Document
from sage_spinpoly.core.rationals import QQ
from sage_spinpoly.core.representation.particles import Spin
from sage_spinpoly.core.representation.sector import label
from sage_spinpoly.core.result import Result
from sage_spinpoly.families.ranges import FamilyRange


@lru_cache(maxsize=64)
def sector_with(doubly: int, singly: int, empty: int) -> Spin:
    """Return the sector whose highest weight has so many orbitals of each kind."""
    return Spin(2 * doubly + singly, QQ((singly, 2)), doubly + singly + empty)


@dataclass(frozen=True, repr=False)
class Stability(Result):
    """The paper's three stability conditions for one sector. It is true if all hold."""

    #: The sector.
    sector: Spin
    #: The number of non-zero weights.
    r: int

    def _sizes(self) -> dict[str, int]:
        K, J = self.sector.K, self.sector.J
        return {"d - J": self.sector.d - J, "K": K, "2*S": J - K}

    def conditions(self) -> dict[str, bool]:
        r"""
        Return each condition, as text, with whether it holds.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: SpinSector(N=6, S=0, d=6).stability(4).conditions()
            {'2*S >= r - 1': False, 'K >= r - 1': True, 'd - J >= r - 1': True}
        """
        return {f"{name} >= r - 1": size >= self.r - 1 for name, size in self._sizes().items()}

    def __bool__(self) -> bool:
        return all(self.conditions().values())

    def has_family(self) -> bool:
        r"""
        Return whether the sector lies in the range of the family of its spin.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: [SpinSector(N=6, S=0, d=6).stability(r).has_family() for r in (4, 5)]
            [True, False]
        """
        return self.sector in FamilyRange(self.r, self.sector.S)

    def _repr_(self) -> str:
        lines = [f"Stability of {label(self.sector)} at r = {self.r}:"]
        for name, size in self._sizes().items():
            lines.append(f"  {name} = {size} {'>=' if size >= self.r - 1 else '<'} r - 1")
        N, S = self.sector.N, self.sector.S
        if self.has_family():
            which = "generic family" if self else f"family with S = {S}"
        elif N and self.sector in FamilyRange.checked(self.r, S, N=N):
            which = f"family with N = {N}, S = {S}"
        else:
            advice = f"If it has r states, specialize() of the family with S = {S} serves it."
            return "\n".join([*lines, "It is in the range of no family.", advice])
        return "\n".join([*lines, f"The {which} applies."])

    def to_dict(self) -> Document:
        """Return the content of the JSON document."""
        return {
            **self.sector.to_dict(),
            "r": self.r,
            "conditions": self.conditions(),
            "stable": bool(self),
            "has_family": self.has_family(),
        }
