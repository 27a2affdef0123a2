"""
A sector: the irreducible representation of U(d) that a Young diagram names.

The diagram is held by its columns, each height with its count. So a million bosons, or a million
electrons, take two or four numbers. ``particles.py`` has the ways to name a diagram.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import FrozenInstanceError
from functools import cached_property
from itertools import combinations
from math import comb, prod
from typing import TYPE_CHECKING, ClassVar, TypeVar, cast

from sage_spinpoly.core.aliases import Number, PointLike
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.limits import check_limit, format_count
from sage_spinpoly.core.measurement import Occupations
from sage_spinpoly.core.rationals import ZZ, Exact, Rational, integer, number_list, rational
from sage_spinpoly.core.representation.irreps import OrbitalSymmetry
from sage_spinpoly.core.result import Whole

#: The most orbitals. Results are lists of d numbers, and the dimension has about d digits.
MAX_ORBITALS = 100_000
#: The most rows of a Young diagram that has as many columns too.
MAX_DIAGRAM_SIDE = 200

#: Occupations of the d orbitals.
Configuration = tuple[int, ...]
#: The distinct heights of the columns of a diagram, increasing, each with its count.
Columns = tuple[tuple[int, int], ...]
#: Sets of orbitals, counted from 0, each in increasing order.
Blocks = tuple[Sequence[int], ...]

T = TypeVar("T", bound=Exact)


class SectorBase(Whole):
    """The states of N particles in d orbitals whose symmetry is that of one Young diagram."""

    #: The number of particles.
    N: int
    #: The number of orbitals.
    d: int
    #: What the particles are called.
    particles: ClassVar[str] = "particles"
    #: What output calls the sector.
    title: ClassVar[str] = "Young"
    #: What output calls the constraints that do not depend on w.
    rule: ClassVar[str] = "shape"
    #: The irreps of the orbitals, or ``None`` if no spatial symmetry is fixed.
    symmetry: OrbitalSymmetry | None = None

    # Only sectors with a spin or a symmetry have these, and programs may test for them. Type
    # checkers must allow them on all, since a polytope does not tell them its kind of sector.
    if TYPE_CHECKING:

        @property
        def S(self) -> Rational | tuple[Rational, ...] | None: ...
        @property
        def irrep(self) -> str: ...

    def __setattr__(self, name: str, value: object) -> None:
        raise FrozenInstanceError(f"cannot assign to field {name!r}")

    def __eq__(self, other: object) -> bool:
        """The same diagram and d are the same sector, by whichever name."""
        if not isinstance(other, Sector) or type(other).__eq__ is not SectorBase.__eq__:
            return False
        return (self.columns, self.d) == (other.columns, other.d)

    def __hash__(self) -> int:
        return hash((self.columns, self.d))

    @cached_property
    def columns(self) -> Columns:
        """The diagram."""
        raise NotImplementedError

    def _label(self) -> str:
        raise NotImplementedError

    def in_words(self) -> str:
        """Describe the sector for a report."""
        particles = self.particles[:-1] if self.N == 1 else self.particles
        orbitals = "orbital" if self.d == 1 else "orbitals"
        return f"N = {self.N} {particles}, d = {self.d} {orbitals}"

    def states_name(self) -> str:
        """Return what a report calls the states, such as "triplet" in "a triplet state"."""
        raise NotImplementedError

    def places(self, r: int) -> list[tuple[Sector, int]]:
        """
        Return which sector each of the r states belongs to, as pairs of a sector and a count.

        One sector holds them all. A sum of sectors has its own counts, and ignores ``r``.
        """
        return [(cast(Sector, self), r)]

    def tops(self, eta: Mapping[int, Exact], r: int) -> list[Exact]:
        """
        Return for each of the r states the :func:`top_value` of the sector that it belongs to.
        """
        return [top_value(self, eta)] * r

    def blocks(self) -> Blocks:
        """Return the sets of orbitals, counted from 0, within which occupations can be permuted."""
        return (range(self.d),)

    def without_symmetry(self) -> Sector:
        r"""
        Return the sector with the states of all irreps.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: B1 = SpinSector(N=4, S=0, d=3).with_symmetry("C2v", "a1,b1,a1", irrep="b1")
            sage: B1.dimension(), B1.without_symmetry().dimension()
            (2, 6)
        """
        return cast(Sector, self)

    @property
    def shape(self) -> tuple[int, ...]:
        """The lengths of the rows of the Young diagram."""
        rows: list[int] = []
        length = width(self)
        for height, count in self.without_symmetry().columns:
            rows += [length] * (height - len(rows))
            length -= count
        return tuple(rows)

    def dimension(self) -> int:
        r"""
        Return the number of states.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: SpinSector(N=6, S=0, d=6).dimension()
            175
        """
        return ZZ(self._dimension)

    @cached_property
    def _dimension(self) -> int:
        """Weyl's formula, over the rows or over the columns, whichever are fewer."""
        d, m, n = self.d, width(self), max(fermi_levels(self), default=0)
        check_limit(
            min(m, n),
            MAX_DIAGRAM_SIDE,
            "The diagram has {} rows and columns or more",
            "Its multiplicities are out of reach: use a smaller one",
        )
        if m <= n:
            sides = [height for height, count in self.columns for _ in range(count)]
            factors = [(comb(d + m - 1, s + k), comb(d + m - 1, k)) for k, s in enumerate(sides)]
        else:
            sides = list(self.shape[::-1])
            free = d - n
            factors = [(comb(s + free + k, free), comb(free + k, k)) for k, s in enumerate(sides)]
        factors += [(b - a + j - i, j - i) for (i, a), (j, b) in combinations(enumerate(sides), 2)]
        return prod(top for top, _ in factors) // prod(bottom for _, bottom in factors)

    def highest_weight(self) -> Configuration:
        r"""
        Return the configuration that dominates all others.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: SpinSector(N=7, S=3/2, d=8).highest_weight()
            (2, 2, 1, 1, 1, 0, 0, 0)
        """
        rows = self.shape
        return rows + (0,) * (self.d - len(rows))

    def _repr_(self) -> str:
        return f"{self.title} sector with {label(self)}"


# Each sector is an AnySector at run time, as Whole explains. Type checkers are told so.
if TYPE_CHECKING:
    from sage_spinpoly.core.front_door_types import AnySector

    Sector = AnySector
else:
    Sector = SectorBase


def sorted_in_blocks(sector: Sector, values: Sequence[T]) -> list[T]:
    """Return one value for each orbital, rearranged so that they decrease within each block."""
    if len(blocks := sector.blocks()) == 1:
        return sorted(values, reverse=True)
    result = list(values)
    for block in blocks:
        for i, value in zip(block, sorted((values[i] for i in block), reverse=True), strict=True):
            result[i] = value
    return result


def checked_orbitals(d: Number) -> int:
    """Return ``d`` as a number of orbitals."""
    d = integer(d, "d", least=1)
    check_limit(d, MAX_ORBITALS, "The sector has {} orbitals", "Use constraint_family")
    return d


def label(sector: SectorBase) -> str:
    """Name the sector in a sentence."""
    return sector._label()


def width(sector: SectorBase) -> int:
    """Return the most particles that one orbital can hold."""
    return sum(count for _, count in sector.without_symmetry().columns)


def fermi_levels(sector: SectorBase) -> list[int]:
    """Return the orbitals after which the highest weight drops, in order. The last may be d."""
    return [height for height, _ in sector.columns]


def top_sum(sector: SectorBase, i: int) -> int:
    """Return the number of particles that the highest weight has in the first ``i`` orbitals."""
    total = 0
    for height, count in sector.columns:
        total += count * (i if i < height else height)
    return total


def top_value(sector: SectorBase, eta: Mapping[int, Exact]) -> Exact:
    """
    Return the value of ``sum(eta[i] * f_i)`` on the highest weight.

    Here, as everywhere, ``f_i`` is the sum of the first i occupations.
    """
    return sum(value * top_sum(sector, i) for i, value in eta.items())


def checked_rank(sector: Sector, r: Number) -> int:
    """Return the number ``r`` of non-zero weights, which the sector must have states for."""
    r = integer(r, "r", least=1)
    if r > sector.dimension():
        other_way = "" if sector.symmetry is None else ", or another irrep"
        raise InputError(
            f"r = {r} non-zero weights need as many states, but the sector {label(sector)} has "
            f"dimension {format_count(sector.dimension())}. Use r <= {sector.dimension()}"
            f"{other_way}."
        )
    return int(r)


def per_orbital(sector: Sector, values: PointLike, name: str) -> list[Rational]:
    """Return ``values`` as rationals, one for each orbital."""
    entries = number_list(values, name)
    if isinstance(values, Occupations):
        entries = [values.values[k] for k in values.arrangement(sector.symmetry)]
    if len(entries) != sector.d:
        raise InputError(f"There are d = {sector.d} orbitals, but {len(entries)} {name}.")
    return [rational(value, f"Entry {i} of the {name}") for i, value in enumerate(entries, 1)]
