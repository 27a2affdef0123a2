"""
Several sectors side by side, each with its own number of states: an average over spins.

Its polytope is the Minkowski sum of those of the parts, so its support function is their sum. A
lineup is one lineup of each part, one after the other. A *place* is the position of one state in
it. The highest weight is the mean of those of the parts.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import groupby
from typing import Any

from sage_spinpoly.core.aliases import Document
from sage_spinpoly.core.rationals import QQ, Exact, Rational
from sage_spinpoly.core.representation.irrep_sector import Symmetric
from sage_spinpoly.core.representation.particles import Spin
from sage_spinpoly.core.representation.sector import Blocks, Columns, Sector

#: A sector, its number of places, and the sum of their weights.
Summand = tuple[Sector, int, Rational]


class SectorSum(Sector):
    """Sectors of one N and d. If the shares do not sum to 1, N is scaled by their sum."""

    _summands: tuple[Summand, ...]
    _front_door = "sectors", "SumSector"

    def __init__(self, summands: Sequence[Summand]) -> None:
        first = summands[0][0]
        N = QQ(first.N * sum(share for _, _, share in summands))
        alike = all(sector.particles == first.particles for sector, _, _ in summands)
        if alike:
            self._set(particles=first.particles, title=first.title, rule=first.rule)
        whole = N.denominator() == 1
        if first.symmetry is not None:
            self._set(symmetry=first.symmetry)
        self._set(N=int(N) if whole else N, d=first.d, _summands=tuple(summands))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SectorSum) and self._summands == other._summands

    def __hash__(self) -> int:
        return hash(self._summands)

    def places(self, r: int) -> list[tuple[Sector, int]]:
        return [(sector, count) for sector, count, _ in self._summands]

    def shares(self) -> list[tuple[Sector, Rational]]:
        r"""
        Return each part with the sum of its weights.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: singlets, triplet = SpinSector(2, 0, 2), SpinSector(2, 1, 2)
            sage: average = 2/3 * singlets.polytope([1/2, 1/2]) + 1/3 * triplet.polytope([1])
            sage: [(sector.S, share) for sector, share in average.sector.shares()]
            [(0, 2/3), (1, 1/3)]
        """
        return [(sector, share) for sector, _, share in self._summands]

    def blocks(self) -> Blocks:
        return self._summands[0][0].blocks()

    def without_symmetry(self) -> Sector:
        return self if self.symmetry is None else self._plain

    @cached_property
    def _plain(self) -> Sector:
        return SectorSum([(s.without_symmetry(), n, share) for s, n, share in self._summands])

    def _irreps(self) -> list[str]:
        return [s.irrep for s, n, _ in self._summands if isinstance(s, Symmetric) for _ in range(n)]

    def tops(self, eta: Mapping[int, Exact], r: int) -> list[Exact]:
        return [top for sector, count in self.places(r) for top in sector.tops(eta, count)]

    @cached_property
    def columns(self) -> Columns:
        # The counts are means, and so need not be whole.
        columns: dict[int, Any] = Counter()
        for sector, _, share in self._summands:
            for height, count in sector.columns:
                columns[height] += share * count
        return tuple(sorted(columns.items()))

    @cached_property
    def _dimension(self) -> int:
        return sum(sector._dimension for sector, _, _ in self._summands)

    @property
    def S(self) -> tuple[Rational, ...] | None:
        """The spin of each place, or ``None`` unless all parts are electrons."""
        parts = self.without_symmetry().places(0)
        spins = [s.S for s, count in parts if isinstance(s, Spin) for _ in range(count)]
        return tuple(spins) if self.particles == "electrons" else None

    def _kinds(self) -> str:
        if self.symmetry is None:
            return self._diagrams()
        diagrams = self.particles if self.S is None else self._diagrams()
        return f"{diagrams}, irreps ({', '.join(self._irreps())}) of {self.symmetry}"

    def _diagrams(self) -> str:
        if self.S is None:
            return " + ".join(f"{n} of shape {sector.shape}" for sector, n, _ in self._summands)
        runs = [(str(S), len(list(run))) for S, run in groupby(self.S)]
        return f"S = ({', '.join(f'{n} x {S}' if n > 4 else ', '.join([S] * n) for S, n in runs)})"

    def _label(self) -> str:
        return f"N = {self.N}, {self._kinds()}, d = {self.d}"

    def in_words(self) -> str:
        return f"{super().in_words()}, {self._kinds()}"

    def states_name(self) -> str:
        *others, last = dict.fromkeys(sector.states_name() for sector, _, _ in self._summands)
        return f"{', '.join(others)} and {last}" if others else last

    def _latex_(self) -> str:
        return r" \oplus ".join(sector._latex_() for sector, _, _ in self._summands)

    def to_dict(self) -> Document:
        """Return ``N``, ``d``, ``S`` or ``shape`` for each place, and the sizes of ``parts``."""
        kinds: Document = {"S": [str(S) for S in self.S or ()]}
        if self.S is None:
            kinds = {"shape": [list(s.shape) for s, n, _ in self._summands for _ in range(n)]}
        if self.symmetry is not None:
            if self.S is None:
                kinds["particles"] = self.particles
            kinds |= {**self.symmetry.to_dict(), "irrep": self._irreps()}
        N = self.N if isinstance(self.N, int) else str(self.N)
        return {"N": N, **kinds, "d": self.d, "parts": [n for _, n, _ in self._summands]}
