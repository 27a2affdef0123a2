"""
The two kinds of certificate, and a short check of each.

The checks use the definitions alone: dense occupation vectors, the formula for multiplicities, and
majorization. They share no search with the code that finds the certificates.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Protocol, TypeAlias

from sage_spinpoly.core.aliases import Document, Vector
from sage_spinpoly.core.polytope import notation
from sage_spinpoly.core.polytope.weights import Weights, majorizes, weighted_sum
from sage_spinpoly.core.rationals import QQ, Exact, Rational
from sage_spinpoly.core.representation.irrep_coupling import levels_by_coupling
from sage_spinpoly.core.representation.irrep_sector import Symmetric
from sage_spinpoly.core.representation.kostka import kostka
from sage_spinpoly.core.representation.sector import Configuration, Sector, sorted_in_blocks
from sage_spinpoly.core.result import Formula, Result
from sage_spinpoly.relaxed.polytope.lineups import Lineup, SparseLineup, dense_lineup, vertex
from sage_spinpoly.relaxed.polytope.polytope import Polytope

#: How far each occupation may be off: one number for all, or one for each.
Widths: TypeAlias = "Exact | Sequence[Exact]"


class Evidence(Protocol):
    """What the certificate of any report offers."""

    def proves(self, x: Sequence[Rational], tolerance: Widths, /) -> bool:
        r"""
        Return whether this proves its verdict on the decreasing occupations ``x``.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: P = SpinSector(N=2, S=0, d=2).polytope([1/2, 1/2])
            sage: proof = P.check([2, 0]).certificate
            sage: proof.proves([2, 0], 1/100), proof.proves([2, 0], 1)
            (True, False)
        """

    def to_dict(self) -> Document:
        r"""
        Return the record of a JSON document.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: P = SpinSector(N=2, S=0, d=2).polytope([1/2, 1/2])
            sage: P.check([2, 0]).certificate.to_dict()["bound"]
            '3/2'
        """


def each_width(widths: Widths, d: int) -> list[Rational]:
    """Return one width for each of d occupations."""
    return list(map(QQ, widths)) if isinstance(widths, Sequence) else [QQ(widths)] * d


def largest_change(x: Sequence[Rational], y: Sequence[Rational], scales: Widths = 1) -> Rational:
    """Return the largest difference between two points, each in units of its scale."""
    return max(abs(a - b) / s for a, b, s in zip(x, y, each_width(scales, len(x)), strict=True))


def breaks(a: Sequence[int], bound: Rational, x: Sequence[Rational], widths: Widths) -> bool:
    """Return whether ``a.y <= bound`` fails for every y within ``widths`` of x."""
    reach = weighted_sum(each_width(widths, len(x)), list(map(abs, a)))
    return bool(weighted_sum(a, x) - bound > reach)


def _states(sector: Sector, n: Configuration) -> int:
    """Return the number of states with the configuration ``n``."""
    if isinstance(sector, Symmetric):
        return sector.states_of(n) if min(n) >= 0 else 0
    return kostka(sector.highest_weight(), n) if len(n) == sector.d else 0


def _split(polytope: Polytope, lineup: Lineup) -> Iterator[tuple[Sector, Weights, Lineup]]:
    """Yield each part of the polytope with its weights and its stretch of ``lineup``."""
    places = iter(lineup)
    for sector, weights in polytope.parts():
        yield sector, weights, tuple(islice(places, len(weights)))


def _are_distinct_states(polytope: Polytope, lineup: Lineup) -> bool:
    """Return whether no configuration is listed more often than it has states."""
    return len(lineup) == polytope.r and all(
        count <= _states(sector, n)
        for sector, _, stretch in _split(polytope, lineup)
        for n, count in Counter(stretch).items()
    )


def _are_best_states(sector: Sector, a: Sequence[int], lineup: Lineup) -> bool:
    """Return whether the lineup has the states with the largest values of ``a``, in order."""
    levels, listed = [weighted_sum(a, n) for n in lineup], Counter(lineup)
    if sector.symmetry is not None:
        return levels == levels_by_coupling(sector, a, len(lineup))
    # A chain of single moves leads from the top to any state and never raises the value.
    # So if a state above the last level were left out, one next to the list would be.
    top, last = sector.highest_weight(), levels[-1]
    better = [n for n, level in zip(lineup, levels, strict=True) if level > last] + [
        (*n[:i], n[i] - 1, n[i + 1] + 1, *n[i + 2 :])
        for n, level in zip(lineup, levels, strict=True)
        for i in range(sector.d - 1)
        if n[i] > 0 and n[i + 1] < top[0] and level - a[i] + a[i + 1] > last
    ]
    return (
        levels == sorted(levels, reverse=True)
        and lineup[0] == top
        and all(listed[n] >= _states(sector, n) for n in better)
    )


@dataclass(frozen=True, repr=False)
class ConvexCombination(Result):
    r"""
    The proof of a "yes": generating vertices whose mean majorizes a point near the given one.

    EXAMPLES::

        sage: from sage_spinpoly import SpinSector
        sage: report = SpinSector(N=2, S=0, d=2).polytope([1/2, 1/2]).check([5/4, 3/4])
        sage: report.certificate, report.certificate.shares
        (A convex combination of 1 generating vertex, (1,))
    """

    #: The polytope.
    polytope: Polytope
    #: The positive share of each generating vertex. They sum to 1.
    shares: tuple[Rational, ...]
    _lineups: tuple[SparseLineup, ...]
    #: The point that is majorized, in the order of the occupations: those, if they are inside.
    point: tuple[Rational, ...]

    def lineups(self) -> list[Lineup]:
        r"""
        Return the lineup of each generating vertex: one configuration for each weight.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: P = SpinSector(N=2, S=0, d=2).polytope([1/2, 1/2])
            sage: P.check([5/4, 3/4]).certificate.lineups()
            [((2, 0), (1, 1))]
        """
        return [dense_lineup(self.polytope.sector, lineup) for lineup in self._lineups]

    def vertices(self) -> list[Vector]:
        r"""
        Return the generating vertices.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: P = SpinSector(N=2, S=0, d=2).polytope([1/2, 1/2])
            sage: P.check([5/4, 3/4]).certificate.vertices()
            [(3/2, 1/2)]
        """
        return [vertex(self.polytope.sector, l, self.polytope.weights) for l in self._lineups]

    def proves(self, x: Sequence[Rational], tolerance: Widths) -> bool:
        r"""
        Return whether this shows that the decreasing ``x`` is within ``tolerance``.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: P = SpinSector(N=2, S=0, d=2).polytope([1/2, 1/2])
            sage: proof = P.check([5/4, 3/4]).certificate
            sage: proof.proves([5/4, 3/4], 0), proof.proves([2, 0], 0)
            (True, False)
        """
        lineups, mean = self.lineups(), [QQ(0)] * self.polytope.sector.d
        weights, total = self.polytope.weights, sum(self.polytope.weights, QQ(0))
        for share, lineup in zip(self.shares, lineups, strict=True):
            for i, occupations in enumerate(zip(*lineup, strict=True)):
                if len(set(occupations)) == 1:  # true of most orbitals, and quicker
                    mean[i] += share * total * occupations[0]
                else:
                    mean[i] += share * weighted_sum(weights, occupations)
        return (
            min(self.shares) >= 0
            and sum(self.shares) == 1
            and all(_are_distinct_states(self.polytope, lineup) for lineup in lineups)
            and all(
                majorizes([mean[i] for i in block], [self.point[i] for i in block])
                for block in self.polytope.sector.blocks()
            )
            and all(
                abs(a - b) <= width
                for a, b, width in zip(x, self.point, each_width(tolerance, len(x)), strict=True)
            )
        )

    def _repr_(self) -> str:
        vertices = notation.counted(len(self.shares), "generating vertex", "generating vertices")
        return f"A convex combination of {vertices}"

    def to_dict(self) -> Document:
        """Return ``shares``, ``lineups`` (by moves, or with a symmetry in full) and ``point``."""
        return {
            "shares": [str(share) for share in self.shares],
            "lineups": [[list(moves) for moves in lineup] for lineup in self._lineups],
            "point": [str(value) for value in self.point],
        }


@dataclass(frozen=True, repr=False)
class SeparatingInequality(Formula):
    r"""
    The proof of a "no": a valid inequality that no change within the tolerance can satisfy.

    EXAMPLES::

        sage: from sage_spinpoly import SpinSector
        sage: report = SpinSector(N=2, S=0, d=2).polytope([1/2, 1/2]).check([2, 0])
        sage: report.certificate
        l[1] <= 3/2
    """

    #: The polytope.
    polytope: Polytope
    #: Integers, for the sorted occupations. They are sorted too, unless error bars overlap.
    coefficients: tuple[int, ...]
    #: The right side.
    bound: Rational
    _lineup: SparseLineup

    def lineup(self) -> Lineup:
        r"""
        Return the r best configurations for the coefficients, which fix the right side.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: P = SpinSector(N=2, S=0, d=2).polytope([1/2, 1/2])
            sage: P.check([2, 0]).certificate.lineup()
            ((2, 0), (1, 1))
        """
        return dense_lineup(self.polytope.sector, self._lineup)

    def proves(self, x: Sequence[Rational], tolerance: Widths) -> bool:
        r"""
        Return whether this shows that the decreasing ``x`` is further off than ``tolerance``.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: P = SpinSector(N=2, S=0, d=2).polytope([1/2, 1/2])
            sage: proof = P.check([2, 0]).certificate
            sage: proof.proves([7/4, 1/4], 0), proof.proves([3/2, 1/2], 0)
            (True, False)
        """
        a, lineup = sorted_in_blocks(self.polytope.sector, self.coefficients), self.lineup()
        levels = [weighted_sum(a, n) for n in lineup]
        return (
            _are_distinct_states(self.polytope, lineup)
            and all(_are_best_states(s, a, part) for s, _, part in _split(self.polytope, lineup))
            and self.bound == weighted_sum(self.polytope.weights, levels)
            and breaks(self.coefficients, self.bound, x, tolerance)
        )

    def _written(self, latex: bool) -> str:
        return notation.inequality(*notation.oriented(self.coefficients, [(self.bound, "")]), latex)

    def to_dict(self) -> Document:
        """Return ``coefficients``, ``bound`` and ``lineup`` (by moves; with irreps, in full)."""
        return {
            "coefficients": list(self.coefficients),
            "bound": str(self.bound),
            "lineup": [list(moves) for moves in self._lineup],
        }
