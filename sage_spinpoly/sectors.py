"""The front doors to each kind of sector, and to averages over several."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import cycle
from typing import Any, Literal, NoReturn, TypeVar, overload

from sage_spinpoly.any_sector import AnySector
from sage_spinpoly.core.aliases import Number, Numbers
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.polytope.weights import Weights, weights_in_order
from sage_spinpoly.core.rationals import ZZ, Rational, integer, reusable
from sage_spinpoly.core.representation import multiplicity
from sage_spinpoly.core.representation.irrep_sector import Symmetric
from sage_spinpoly.core.representation.particles import Bosons, Fermions, Spin, Young, spin_list
from sage_spinpoly.core.representation.sector import (
    Configuration,
    Sector,
    checked_rank,
    label,
    per_orbital,
)
from sage_spinpoly.core.representation.sector_keywords import make_sector, orbital_symmetry
from sage_spinpoly.core.representation.sums import SectorSum
from sage_spinpoly.families.stability import Stability
from sage_spinpoly.relaxed.membership.inclusion import minkowski_sectors
from sage_spinpoly.relaxed_polytope import RelaxedPolytope
from sage_spinpoly.unrelaxed.search.solver import require_one_sector

K = TypeVar("K")


class SpinSector(Spin, AnySector):
    r"""
    N electrons in d orbitals with total spin S. ``M`` is checked, and changes nothing.

    Methods that take ``r`` treat the r weights as symbols. For numbers, see :meth:`polytope`.

    EXAMPLES::

        sage: from sage_spinpoly import SpinSector
        sage: SpinSector(N=7, S=3/2, d=8)
        Spin sector with N = 7, S = 3/2, d = 8
        sage: SpinSector(N=7, S=1, d=8)
        Traceback (most recent call last):
        ...
        InputError: N = 7 electrons have half-integer spin, but S = 1: N and 2S must have the
        same parity. Try S = 1/2 or 3/2.
    """

    def stability(self, r: Number) -> Stability:
        r"""
        Return which of the paper's stability conditions hold, and so which family applies.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: SpinSector(N=7, S=1/2, d=8).stability(r=3)
            Stability of N = 7, S = 1/2, d = 8 at r = 3:
              d - J = 4 >= r - 1
              K = 3 >= r - 1
              2*S = 1 < r - 1
            The family with S = 1/2 applies.
        """
        return Stability(self, checked_rank(self, r))

    def minkowski_summands(self) -> tuple[RelaxedPolytope, ...]:
        r"""
        Return the polytopes of K and of J spinless fermions, which are hypersimplices.

        Their Minkowski sum is the polytope of this sector for a single state.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: sector = SpinSector(N=4, S=1, d=4)
            sage: first, second = sector.minkowski_summands()
            sage: first.polyhedron() + second.polyhedron() == sector.polytope([1]).polyhedron()
            True
        """
        parts = minkowski_sectors(self)
        return tuple(SpinSector(part.N, part.S, part.d).polytope([1]) for part in parts)


class YoungSector(Young, AnySector):
    r"""
    The states in d orbitals with the symmetry of a Young diagram, given by its rows.

    A diagram with n columns describes SU(n) fermions, and one with n rows n-component bosons.
    ``shape`` may be a Sage ``Partition``.

    EXAMPLES::

        sage: from sage_spinpoly import YoungSector
        sage: sector = YoungSector(shape=[3, 3, 1], d=5); sector, sector.dimension()
        (Young sector with shape = (3, 3, 1), d = 5, 315)
    """


class BosonSector(Bosons, AnySector):
    r"""
    N bosons in d orbitals.

    EXAMPLES::

        sage: from sage_spinpoly import BosonSector
        sage: BosonSector(N=5, d=6).constraints(r=2)
        # N = 5 bosons, d = 6, r = 2: 2 constraints from 1 lineup
        l[1] <= 4 + w1
        l[6] >= 0
    """


class FermionSector(Fermions, AnySector):
    r"""
    N spinless fermions in d orbitals.

    EXAMPLES::

        sage: from sage_spinpoly import FermionSector
        sage: FermionSector(N=3, d=7).constraints(r=2)
        # N = 3 fermions, d = 7, r = 2: 3 constraints from 1 lineup
        l[1] <= 1
        sum(1..3) <= 2 + w1
        l[7] >= 0
    """


class SymmetricSector(Symmetric, AnySector):
    r"""
    The states of a sector that have one irrep. :meth:`SpinSector.with_symmetry` makes it.

    It has the methods of any sector. But none of its configurations lies above all others, so the
    Hasse diagram is refused, and so is the unrelaxed problem. :meth:`highest_weight` is that of the
    sector with all irreps, and may have another irrep.

    EXAMPLES::

        sage: from sage_spinpoly import FermionSector
        sage: ring = FermionSector(N=3, d=6).with_symmetry("Z6", orbsym=range(6), irrep=0)
        sage: ring.dimension(), ring.polytope([1]).dim()
        (4, 3)
    """

    def configurations(self) -> Iterator[Configuration]:
        """Yield every configuration once."""
        return (configuration for _, configuration, _ in self.ranked([0] * self.d))

    def multiplicity(self, configuration: Numbers, algorithm: str = "formula") -> int:
        """Return the number of states with these occupations, which is 0 for another irrep."""
        entries = per_orbital(self, configuration, "occupations")
        count = multiplicity.multiplicity(self.plain, entries, algorithm)
        return count if self.symmetry.of(map(int, entries)) == self.target else ZZ(0)


class SumSector(SectorSum, AnySector):
    r"""
    The sectors of an average over several spins or irreps, side by side.

    It is the ``sector`` of a sum of polytopes. Each weight belongs to one of the sectors, so the
    methods that treat weights as symbols refuse.

    EXAMPLES::

        sage: from sage_spinpoly import SpinSector
        sage: average = SpinSector(2, 0, 2).polytope([1])/2 + SpinSector(2, 1, 2).polytope([1])/2
        sage: average.sector.polytope([3/4, 1/4])
        Spin polytope with N = 2, S = (0, 1), d = 2, w = (3/4, 1/4)
    """

    def _refusal(self) -> InputError:
        return InputError(
            f"{label(self)} is an average of several sectors. Its polytope needs one number for "
            "each weight: use polytope(w). For anything else, take the sectors one at a time."
        )

    def _checked_r(self, r: Number) -> NoReturn:
        raise self._refusal()

    def configurations(self) -> NoReturn:
        """Refuse: each part has its own."""
        raise self._refusal()

    def multiplicity(self, configuration: Numbers, algorithm: str = "formula") -> NoReturn:
        """Refuse: each part has its own."""
        raise self._refusal()

    def hasse_diagram(self, r: Number | None = None) -> NoReturn:
        """Refuse: each part has its own."""
        raise self._refusal()

    def plot_hasse(self, *arguments: object, **options: object) -> NoReturn:
        """Refuse: each part has its own."""
        raise self._refusal()

    def possible_weights(self, *arguments: object, **options: object) -> NoReturn:
        """Refuse: the question is answered for one sector."""
        raise self._refusal()

    def levels(self, functional: Numbers, r: Number) -> tuple[Rational, ...]:
        """Return the levels of each part, one part after the other. ``r`` counts all places."""
        parts = self.places(integer(r, "r"))
        if (places := sum(count for _, count in parts)) != integer(r, "r"):
            raise InputError(f"This average has {places} places, so r must be {places}.")
        return super().levels(functional, r)

    @overload
    def polytope(self, w: Numbers, relaxed: Literal[True] = ...) -> RelaxedPolytope: ...
    @overload
    def polytope(self, w: Numbers, relaxed: Literal[False]) -> NoReturn: ...
    @overload
    def polytope(self, w: Numbers, relaxed: bool) -> RelaxedPolytope: ...
    def polytope(self, w: Numbers, relaxed: bool = True) -> RelaxedPolytope:
        """
        Return the polytope of this average, with one weight for each of its states.

        ``w = [1]`` gives each sector a single state, and keeps the shares of the sectors.
        """
        if not relaxed:
            require_one_sector(self)
        weights, parts = weights_in_order(w), self.places(0)
        if len(weights) == 1:
            return RelaxedPolytope.from_parts((s, (share,)) for s, share in self.shares())
        # Weights with the same key are those of one ensemble. A part with several states keeps them
        # to itself. Parts with one state each are joined if they have the same sector.
        keys = [(s, k if n > 1 else None) for k, (s, n) in enumerate(parts) for _ in range(n)]
        if len(weights) != len(keys):
            raise InputError(f"This average has {len(keys)} places, but w has {len(weights)}.")
        return _average(keys, weights, lambda key: key[0])


def _average(keys: Sequence[K], weights: Weights, sector: Callable[[K], Sector]) -> RelaxedPolytope:
    """
    Return a sum of polytopes. The weights that share a key make one summand, in that key's sector.
    """
    groups: dict[K, list[Rational]] = {}
    for key, weight in zip(keys, weights, strict=True):
        if weight:
            groups.setdefault(key, []).append(weight)
    parts = ((sector(key), tuple(sorted(own, reverse=True))) for key, own in groups.items())
    return RelaxedPolytope.from_parts(parts)


def average_of(w: Numbers, **keywords: Any) -> RelaxedPolytope:
    """
    Return the polytope for the weights ``w`` and the keywords of ``make_sector``.

    ``S`` and ``irrep`` may each be one value for all states, or a list with one for each weight.
    """
    keywords = {name: reusable(value) for name, value in keywords.items()}
    weights, S, irrep = weights_in_order(w), keywords.pop("S", None), keywords.pop("irrep", None)
    spins: list[Any] = [None] if S is None else spin_list(S)
    irreps: list[Any] = [None]
    if irrep is not None:
        group = orbital_symmetry(keywords.get("group"), keywords.get("orbsym")).group
        irreps = list(map(group.label, group.irreps(irrep)))
    for name, values in (("spin", spins), ("irrep", irreps)):
        if len(values) not in (1, len(weights)):
            raise InputError(
                f"There are {len(values)} {name}s and {len(weights)} weights. Give one {name} for "
                "each weight, or one for all."
            )
    keys = [(S, irrep) for S, irrep, _ in zip(cycle(spins), cycle(irreps), weights)]
    return _average(keys, weights, lambda key: make_sector(S=key[0], irrep=key[1], **keywords))


def spin_average(N: Number, d: Number, S: Number | Numbers, w: Numbers) -> RelaxedPolytope:
    """Return :func:`average_of` for electrons."""
    return average_of(w, N=N, d=d, S=S)
