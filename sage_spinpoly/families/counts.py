"""The size of a family."""

from __future__ import annotations

from dataclasses import dataclass

from sage_spinpoly.core.aliases import Document
from sage_spinpoly.core.polytope import notation
from sage_spinpoly.core.result import Result
from sage_spinpoly.families.ranges import FamilyRange


@dataclass(frozen=True, repr=False)
class FamilyCounts(Result):
    """How many lineups and constraints a family has."""

    _range: FamilyRange
    #: The number of lineups.
    lineups: int | None
    #: The number of constraints that depend on w, or ``None`` if they were not counted.
    weight_dependent: int | None = None

    def _repr_(self) -> str:
        found = notation.counted(self.lineups or 0, "lineup")
        if self.weight_dependent is not None:
            found = f"{notation.counted(self.weight_dependent, 'constraint')} with w, from {found}"
        return f"{self._range.kind()}, r = {self._range.r}: {found}"

    def to_dict(self) -> Document:
        """Return the family's keys, ``lineup_count`` and ``weight_dependent_count``."""
        counts = {"lineup_count": self.lineups, "weight_dependent_count": self.weight_dependent}
        return {**self._range.to_dict(), **counts}
