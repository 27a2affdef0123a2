"""
The certificate of a least w1, and its check.

The check uses the definitions alone: dense occupations, the formula for multiplicities, and
majorization. It shares nothing with the search.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from operator import mul

from sage_spinpoly.core.aliases import Document
from sage_spinpoly.core.polytope import notation
from sage_spinpoly.core.polytope.weights import majorizes
from sage_spinpoly.core.rationals import QQ, Exact, Rational
from sage_spinpoly.core.representation.excitations import Excitation, configuration
from sage_spinpoly.core.representation.kostka import kostka, occurs
from sage_spinpoly.core.representation.levels import drops
from sage_spinpoly.core.representation.sector import Configuration, Sector
from sage_spinpoly.core.result import Result


@dataclass(frozen=True, repr=False)
class WeightBound(Result):
    r"""
    The proof of a least w1: an ensemble that reaches it, and a functional that allows no less.

    Let the states n have the values `a \cdot n`. An ensemble with no weight above t has a mean
    value of at most `z + t \sum_n \max(a \cdot n - z, 0)`, for any level z.
    """

    #: The sector.
    sector: Sector
    #: The occupations that the proof is about. They decrease, unless error bars overlap.
    point: tuple[Rational, ...]
    #: The weight of each configuration of the ensemble, which its states share equally.
    shares: tuple[Rational, ...]
    _excitations: tuple[Excitation, ...]
    #: The non-increasing integers a.
    coefficients: tuple[int, ...]
    #: The level z.
    level: Rational

    def configurations(self) -> list[Configuration]:
        r"""
        Return the configurations of the ensemble, in the order of ``shares``.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: proof = SpinSector(N=2, S=0, d=2).possible_weights([7/4, 1/4]).certificate
            sage: proof.configurations(), proof.shares
            ([(2, 0), (1, 1)], (3/4, 1/4))
        """
        return [configuration(self.sector, excitation) for excitation in self._excitations]

    def proves(self, w1: Rational) -> bool:
        r"""
        Return whether this shows that ``w1`` is the least largest weight for the point.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: proof = SpinSector(N=2, S=0, d=2).possible_weights([7/4, 1/4]).certificate
            sage: [proof.proves(w1) for w1 in (2/3, 3/4, 4/5)]
            [False, True, False]
        """
        top, a, listed = self.sector.highest_weight(), self.coefficients, self.configurations()
        states = {n: kostka(top, n) for n in listed}
        gains = {n: _value(a, n) - self.level for n in {top, *listed}}
        mean = [QQ(0)] * len(top)
        for share, n in zip(self.shares, listed, strict=True):
            mean = [m + share * entry if entry else m for m, entry in zip(mean, n, strict=True)]
        # A chain of single moves leads from the top to any state and never raises the value.
        # So if a state above the level were left out, the top or one next to the list would be.
        steps = drops(a)
        neighbours = (
            (*n[: i - 1], n[i - 1] - 1, n[i] + 1, *n[i + 1 :])
            for n, gain in gains.items()
            if gain > 0
            for i in range(1, len(n))
            if n[i - 1] > 0 and n[i] < top[0] and gain > steps.get(i, 0)
        )
        above = sum(states.get(n, 0) * gain for n, gain in gains.items() if gain > 0)
        is_reached = (
            len(states) == len(listed)
            and all(0 < p <= w1 * states[n] for p, n in zip(self.shares, listed, strict=True))
            and sum(self.shares) == 1
            and majorizes(mean, self.point)
        )
        return is_reached and (
            list(a) == sorted(a, reverse=True)
            and top in states
            and all(n in states or not occurs(top, n) for n in neighbours)
            and 0 < w1 * above <= _value(a, sorted(self.point, reverse=True)) - self.level
        )

    def _repr_(self) -> str:
        listed = notation.counted(len(self.shares), "configuration", "configurations")
        return f"An ensemble of {listed}, and a functional that allows no smaller w1"

    def to_dict(self) -> Document:
        """Return both halves of the proof. A configuration is given as its moves."""
        return {
            "point": [str(value) for value in self.point],
            "shares": [str(share) for share in self.shares],
            "configurations": [list(moves) for moves in self._excitations],
            "coefficients": list(self.coefficients),
            "level": str(self.level),
        }


def _value(a: Sequence[int], n: Sequence[Exact]) -> Rational:
    return QQ(sum(map(mul, a, n)))
