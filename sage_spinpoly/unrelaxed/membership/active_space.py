"""
Full and empty orbitals drop out: the others hold a sector of their own, the *active* one.

An inequality h.y <= b of the active sector can be *lifted* to one that holds in the whole sector,
by charging a price for each hole in a full orbital and each particle in an empty one. Here is why.

Shift h so that its largest entry is 0. Split an ensemble into its part with those orbitals full and
empty, and a rest of weight t, which can only lower the left side. Now give the weight t back to the
states of the first part. The inequality holds for the result, and by Lidskii's theorem its left
side has fallen by at most t times the largest -h.n of a configuration n. Finally, t is at most the
number of those holes and particles.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from sage_spinpoly.core.aliases import Document
from sage_spinpoly.core.polytope.weights import weighted_sum
from sage_spinpoly.core.rationals import QQ, Exact, Rational
from sage_spinpoly.core.representation.particles import Bosons, Fermions, Spin, Young
from sage_spinpoly.core.representation.sector import Sector, width
from sage_spinpoly.relaxed.membership.slacks import frozen_ends
from sage_spinpoly.unrelaxed.system.constraint import UnrelaxedConstraint

T = TypeVar("T")


@dataclass(frozen=True)
class ActiveSpace:
    r"""
    The orbitals of a sector that are left between some full and some empty ones.

    EXAMPLES::

        sage: from sage_spinpoly import SpinSector
        sage: P = SpinSector(N=23, S=1/2, d=43).polytope([1], relaxed=False)
        sage: active = P.check([2]*10 + [3/2, 5/4, 1/4] + [0]*30).active
        sage: active.sector.N, active.sector.d, active.in_words()
        (3, 3, 'l[1] to l[10] are full and l[14] to l[43] are empty')
    """

    #: The sector of all orbitals.
    whole: Sector
    #: The number of full orbitals.
    full: int = 0
    #: The number of empty orbitals.
    empty: int = 0

    @classmethod
    def of(cls, whole: Sector, x: Sequence[Exact], widths: Sequence[Exact]) -> ActiveSpace:
        r"""
        Drop the orbitals whose decreasing ``x`` are full or empty to within ``widths``.

        EXAMPLES::

            sage: from sage_spinpoly import ActiveSpace, SpinSector
            sage: space = ActiveSpace.of(SpinSector(N=4, S=0, d=4), [2, 3/2, 1/2, 0], [0]*4)
            sage: space.full, space.empty
            (1, 1)
        """
        most, top = width(whole), whole.highest_weight()
        clipped = [min(max(value, 0), most) for value in x]
        # An orbital drops out only if the highest weight has it full or empty too. One stays.
        full, empty = frozen_ends(clipped, widths, most, min(top.count(most), whole.d - 1))
        return cls(whole, full, min(empty, top.count(0), whole.d - 1 - full))

    def is_whole(self) -> bool:
        r"""
        Return whether no orbital has dropped out.

        EXAMPLES::

            sage: from sage_spinpoly import ActiveSpace, SpinSector
            sage: space = ActiveSpace(SpinSector(N=4, S=0, d=4), full=1, empty=1)
            sage: space.is_whole()
            False
        """
        return not self.full and not self.empty

    @property
    def sector(self) -> Sector:
        """The sector of the active orbitals."""
        whole, rows = self.whole, self.inside(self.whole.highest_weight())
        if isinstance(whole, Spin):
            return Spin(sum(rows), QQ((rows.count(1), 2)), len(rows))
        for kind in (Bosons, Fermions):
            if isinstance(whole, kind):
                return kind(sum(rows), len(rows))
        return Young(rows, len(rows))

    def inside(self, values: Sequence[T]) -> tuple[T, ...]:
        r"""
        Return the entries of the active orbitals.

        EXAMPLES::

            sage: from sage_spinpoly import ActiveSpace, SpinSector
            sage: space = ActiveSpace(SpinSector(N=4, S=0, d=4), full=1, empty=1)
            sage: space.inside([2, 3/2, 1/2, 0])
            (3/2, 1/2)
        """
        return tuple(values[self.full : self.whole.d - self.empty])

    def occupations(self, active: Sequence[Exact]) -> tuple[Rational, ...]:
        r"""
        Return all occupations, given the active ones.

        EXAMPLES::

            sage: from sage_spinpoly import ActiveSpace, SpinSector
            sage: space = ActiveSpace(SpinSector(N=4, S=0, d=4), full=1, empty=1)
            sage: space.occupations([3/2, 1/2])
            (2, 3/2, 1/2, 0)
        """
        return (*[QQ(width(self.whole))] * self.full, *map(QQ, active), *[QQ(0)] * self.empty)

    def lift(self, h: Sequence[int]) -> tuple[tuple[int, ...], int]:
        """Return the left side for all orbitals, and what the right side gains."""
        top, sector = max(h), self.sector
        # The price of a hole in a full orbital, or of a particle in an empty one. The added 1
        # keeps every state that has one away from the bound.
        price = top * sector.N - weighted_sum(sorted(h), sector.highest_weight()) + 1
        lifted = (*[top + price] * self.full, *h, *[top - price] * self.empty)
        return lifted, (top + price) * self.full * width(self.whole)

    def in_words(self) -> str:
        """Name the orbitals that have dropped out."""
        d, spans = self.whole.d, []
        for first, last, word in ((1, self.full, "full"), (d - self.empty + 1, d, "empty")):
            if first <= last:
                which = f"l[{first}] is" if first == last else f"l[{first}] to l[{last}] are"
                spans.append(f"{which} {word}")
        return " and ".join(spans)

    def to_dict(self) -> Document:
        r"""
        Return the keys of the active sector, with ``full`` and ``empty``.

        EXAMPLES::

            sage: from sage_spinpoly import ActiveSpace, SpinSector
            sage: space = ActiveSpace(SpinSector(N=4, S=0, d=4), full=1, empty=1)
            sage: space.to_dict()
            {'N': 2, 'S': '0', 'd': 2, 'empty': 1, 'full': 1}
        """
        return {**self.sector.to_dict(), "full": self.full, "empty": self.empty}


@dataclass(frozen=True, repr=False)
class ActiveConstraint(UnrelaxedConstraint):
    """A constraint that holds while some orbitals are full or empty, numbered as in the whole."""

    #: Where it holds.
    space: ActiveSpace = field(kw_only=True)

    def fewest_terms(self) -> ActiveConstraint:
        """Return this form, since another would involve the orbitals that have dropped out."""
        return self

    def lifted(self) -> UnrelaxedConstraint:
        """Return a form that holds for all states, and is pinned where this one is."""
        h, gain = self.space.lift(self.space.inside(self.coefficients))
        levels = tuple(level + gain for level in self.levels)
        return UnrelaxedConstraint(self.sector, h, levels, self.weights)


def renumbered(constraint: UnrelaxedConstraint, space: ActiveSpace) -> UnrelaxedConstraint:
    """Return a constraint of the active sector in the numbering of all orbitals."""
    if space.is_whole():
        return constraint
    h, levels = constraint.coefficients, constraint.levels
    if constraint.is_lower_bound():
        h, levels = tuple(a - 1 for a in h), tuple(c - constraint.sector.N for c in levels)
    h = (*[0] * space.full, *h, *[0] * space.empty)
    equation = constraint.equation
    return ActiveConstraint(space.whole, h, levels, constraint.weights, None, equation, space=space)
