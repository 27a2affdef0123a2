"""A sector with numeric weights: the data that fix one polytope."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral
from typing import TYPE_CHECKING, ClassVar, Literal, TypeVar

from sage_spinpoly.core.aliases import Document, Number, Numbers
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.polytope.sector_and_weights import (
    Part,
    parts_of,
    problem_keys,
    problem_label,
    summed,
)
from sage_spinpoly.core.polytope.weights import Weights, ensemble_weights, weights_list
from sage_spinpoly.core.rationals import QQ, Exact, rational, rounding
from sage_spinpoly.core.representation.sector import Sector, checked_rank
from sage_spinpoly.core.result import Whole
from sage_spinpoly.relaxed.polytope.body import EnsembleBody, body_of

P = TypeVar("P", bound="RelaxedData")


@dataclass(frozen=True, init=False, repr=False, eq=False)
class PolytopeData(Whole):
    """A sector with weights, and whether more even weights are allowed too."""

    #: The sector.
    sector: Sector
    #: The non-zero weights: decreasing rationals that sum to 1. In a sum, part follows part.
    weights: Weights

    #: Whether ensembles with more even weights are allowed too.
    is_relaxed: ClassVar[bool]

    def __init__(self, sector: Sector, w: Numbers) -> None:
        weights = ensemble_weights(w)
        checked_rank(sector, len(weights))
        self._set(sector=sector, weights=weights)

    @property
    def r(self) -> int:
        """The number of non-zero weights."""
        return len(self.weights)

    def parts(self) -> list[Part]:
        r"""
        Return the sector and the weights of each summand. Most polytopes have one.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: singlets, triplet = SpinSector(2, 0, 2), SpinSector(2, 1, 2)
            sage: average = 2/3 * singlets.polytope([1/2, 1/2]) + 1/3 * triplet.polytope([1])
            sage: [(sector.S, weights) for sector, weights in average.parts()]
            [(0, (1/3, 1/3)), (1, (1/3,))]
        """
        return parts_of(self.sector, self.weights)

    def relaxed(self) -> Polytope:
        r"""
        Return the convex hull of the occupations in any order: the relaxed polytope.

        EXAMPLES::

            sage: from sage_spinpoly import FermionSector
            sage: FermionSector(N=3, d=6).polytope([1], relaxed=False).relaxed()
            Fermion polytope with N = 3 fermions, d = 6, w = (1)
        """
        return self if isinstance(self, Polytope) else Polytope(self.sector, self.weights)

    def __eq__(self, other: object) -> bool:
        """Compare parameters. Two polytopes can differ in those, and be the same set."""
        return isinstance(other, BasePolytope) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> tuple[bool, frozenset[Part]]:
        return self.is_relaxed, frozenset(self.parts())

    def to_dict(self) -> Document:
        """Return the keys ``N``, ``S``, ``d``, ``r``, ``w``, and ``relaxed`` if that is false."""
        keys = problem_keys(self.sector, self.r, self.weights)
        return keys if self.is_relaxed else {**keys, "relaxed": False}

    def _repr_(self) -> str:
        title = self.sector.title
        if not self.is_relaxed:
            title = f"Unrelaxed {title if title == 'Young' else title.lower()}"
        return f"{title} polytope with {problem_label(self.sector, self.r, self.weights)}"

    def _latex_(self) -> str:
        name = r"\Sigma" if self.is_relaxed else r"\Sigma_{\mathrm{unrelaxed}}"
        weights = weights_list(self.weights, r"\dots {} \dots")
        return rf"{name}\left({self.sector._latex_()};\,{weights}\right)"


class RelaxedData(PolytopeData):
    """A relaxed polytope. It is convex, and so it can be scaled and added."""

    is_relaxed = True
    _front_door = "relaxed_polytope", "RelaxedPolytope"
    # How far float factors can have moved the sum of the weights.
    _noise: Exact = 0

    @classmethod
    def from_parts(cls: type[P], parts: Iterable[Part]) -> P:
        """Return the Minkowski sum of sectors, each with weights that sum to its share."""
        polytope: P = cls.__new__(cls)
        sector, weights = summed(parts)
        polytope._set(sector=sector, weights=weights)
        return polytope

    def body(self) -> EnsembleBody:
        """Return the support function and the blocks, which is all that a check needs."""
        return body_of(self.sector, self.weights)

    def __add__(self: P, other: Polytope | Literal[0]) -> P:
        r"""
        Return the Minkowski sum. With shares that sum to 1, it is the polytope of an average.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: P, Q = SpinSector(2, 0, 2).polytope([1/2, 1/2]), SpinSector(2, 1, 2).polytope([1])
            sage: (2/3 * P + 1/3 * Q).constraints()
            # N = 2, S = (0, 0, 1), d = 2, w = (1/3, 1/3, 1/3): 1 constraint
            l[1] <= 4/3
        """
        if not isinstance(other, Polytope):
            return self.__radd__(other)
        total = self.from_parts([*self.parts(), *other.parts()])
        noise = self._noise + other._noise
        if 0 < abs(QQ(sum(total.weights)) - 1) <= noise:
            return total / sum(total.weights)
        total._set(_noise=noise)
        return total

    def __radd__(self: P, other: int) -> P:
        # Python's sum() starts from 0.
        return self if isinstance(other, Integral) and other == 0 else NotImplemented

    def __mul__(self: P, factor: Number) -> P:
        share = rational(factor, "The factor of a polytope")
        if share <= 0:
            raise InputError(f"The factor of a polytope must be positive, not {share}.")
        scaled = self.from_parts((s, tuple(share * w for w in ws)) for s, ws in self.parts())
        scaled._set(_noise=self._noise + rounding(factor))
        return scaled

    def __rmul__(self: P, factor: Number) -> P:
        return self * factor

    def __truediv__(self: P, divisor: Number) -> P:
        number = rational(divisor, "The divisor of a polytope")
        if number <= 0:
            raise InputError(f"The divisor of a polytope must be positive, not {number}.")
        return self * (1 / number)


# Each polytope is an object of a front door at run time, as Whole explains. Type checkers are told
# so. BasePolytope is a polytope of any kind, and Polytope a relaxed one.
if TYPE_CHECKING:
    from sage_spinpoly.core.front_door_types import AnyPolytope, RelaxedPolytope

    BasePolytope = AnyPolytope
    Polytope = RelaxedPolytope
else:
    BasePolytope, Polytope = PolytopeData, RelaxedData
