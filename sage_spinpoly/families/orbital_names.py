"""Names such as K+1 for orbitals, and what N, S, K, J and d are in one sector."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

from sage_spinpoly.core.rationals import QQ, Rational
from sage_spinpoly.core.representation.sector import Sector, fermi_levels


class Index(NamedTuple):
    """An orbital at a fixed distance from K, J, N, d, the running ``i``, or 0 (``""``)."""

    anchor: str
    offset: int

    @classmethod
    def read(cls, name: str) -> Index:
        """Return the index that is written so."""
        anchor = name[0] if name[0] in "KJNdi" else ""
        return cls(anchor, int(name.removeprefix(anchor) or 0))

    def at(self, sector: Sector) -> int:
        """Return its number in ``sector``."""
        return self.offset + (int(numbers_of(sector)[self.anchor]) if self.anchor else 0)

    def __str__(self) -> str:
        if not self.anchor:
            return str(self.offset)
        return f"{self.anchor}{self.offset:+}" if self.offset else self.anchor


@lru_cache(maxsize=64)
def numbers_of(sector: Sector) -> dict[str, Rational]:
    """Return N and d, and what S, K and J are if the sector has at most two columns."""
    N, J = QQ(sector.N), QQ(row_count(sector.without_symmetry()))
    return {"N": N, "S": J - N / 2, "K": N - J, "J": J, "d": QQ(sector.d)}


def row_count(sector: Sector) -> int:
    """Return the number of rows of the diagram."""
    return max(fermi_levels(sector), default=0)
