"""
Does a state with exactly the weights w have sorted occupations in a given box?

The complete list of constraints comes first where it is cheap, since it always decides. Otherwise
the orbitals that are full or empty are set aside, since each one less makes all work far smaller.
The rest gets its own list if that is cheap, and else a search, which ends in a witness or in a
certified inequality. Only if that settles nothing are those orbitals brought back.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from sage_spinpoly.core.errors import LimitError
from sage_spinpoly.core.rationals import QQ, Rational
from sage_spinpoly.relaxed.membership.certificates import largest_change
from sage_spinpoly.relaxed.polytope.polytope import BasePolytope
from sage_spinpoly.unrelaxed.budgets import with_advice
from sage_spinpoly.unrelaxed.membership.active_space import ActiveSpace
from sage_spinpoly.unrelaxed.membership.cuts import Target, search_and_cut
from sage_spinpoly.unrelaxed.membership.evidence import (
    WITNESS_ACCURACY,
    AllowedPoint,
    NoProof,
    NumericalWitness,
    Refutation,
)
from sage_spinpoly.unrelaxed.membership.nearest import Nearest
from sage_spinpoly.unrelaxed.search.solver import constraints_of, is_cheap
from sage_spinpoly.unrelaxed.system.constraint import UnrelaxedConstraint

# The most searches for one active space, and the most of them that may end with nothing.
_SEARCHES, _FAILURES = 16, 5

Evidence = AllowedPoint | NumericalWitness | Refutation | NoProof


class Box(NamedTuple):
    """The points whose i-th entry is within ``radius * scales[i]`` of ``x[i]``."""

    x: Sequence[Rational]
    scales: Sequence[Rational]
    radius: Rational

    @property
    def widths(self) -> list[Rational]:
        """Half of its sides."""
        return [self.radius * scale for scale in self.scales]

    def distance(self, y: Sequence[Rational]) -> Rational:
        """Return how far ``y`` is from its centre, in units of the scales."""
        return largest_change(self.x, y, self.scales)


class BoxSearch:
    """
    Answers for one polytope. It keeps the inequalities that failed searches have taught it.

    Without ``may_search`` it only uses lists. That suits a point which is known to be outside.
    """

    def __init__(self, polytope: BasePolytope, may_search: bool) -> None:
        self.sector, self.weights, self.may_search = polytope.sector, polytope.weights, may_search
        #: Whether the list for all orbitals is cheap.
        self.has_list = is_cheap(self.sector, polytope.r)
        #: The last active space whose list was used.
        self.listed: ActiveSpace | None = None
        self._cuts: dict[ActiveSpace, list[UnrelaxedConstraint]] = {}

    def _nearest(self, box: Box, space: ActiveSpace, rows: list[UnrelaxedConstraint]) -> Nearest:
        return Nearest(space.inside(box.x), space.inside(box.scales), space.sector.N, rows)

    def _refuted(self, box: Box, space: ActiveSpace, nearest: Nearest) -> Evidence:
        """Return the "no", unless the orbitals that dropped out could make up for the distance."""
        proof = Refutation.of(space, nearest, box.x, box.scales)
        return proof if proof.distance(box.x, box.scales) > box.radius else NoProof()

    def nearest_listed(self, box: Box, space: ActiveSpace) -> tuple[AllowedPoint, Nearest]:
        """Return the point of ``space`` that is nearest to the centre, however far that is."""
        system, self.listed = constraints_of(space.sector, self.weights), space
        nearest = self._nearest(box, space, [*system, *system.supports])
        return AllowedPoint(space, system, space.occupations(nearest.point)), nearest

    def _by_list(self, box: Box, space: ActiveSpace) -> Evidence:
        proof, nearest = self.nearest_listed(box, space)
        inside = box.distance(proof.point) <= box.radius
        return proof if inside else self._refuted(box, space, nearest)

    def _by_search(self, box: Box, space: ActiveSpace, closely: bool) -> Evidence:
        """
        Look for a state at the nearest point that the known inequalities allow.

        A search that fails usually yields a new inequality, and the next one avoids that point.
        """
        cuts = self._cuts.setdefault(space, [])

        @cache
        def nearest(cut_count: int) -> Nearest:
            return self._nearest(box, space, cuts[:cut_count])

        def target() -> Target | None:
            room = box.radius - nearest(len(cuts)).distance
            if room < 0:
                return None
            accuracy = float(room * min(box.scales))
            if closely:
                accuracy /= 1000
            return Target(nearest(len(cuts)).point, self.weights, accuracy + WITNESS_ACCURACY / 2)

        for found in search_and_cut(space.sector, cuts, target, _SEARCHES, _FAILURES):
            witness = NumericalWitness(space, self.weights, found.states)
            if witness.proves(box.x, box.widths):
                return witness
        if target() is None:
            return self._refuted(box, space, nearest(len(cuts)))
        return NoProof(with_advice(NoProof.reason))

    def _spaces(self, box: Box) -> list[ActiveSpace]:
        """Return the active spaces to try, from the smallest."""
        whole = ActiveSpace(self.sector)
        if self.has_list:
            return [whole]
        exactly = [QQ(0)] * len(box.x)
        smaller = [ActiveSpace.of(self.sector, box.x, widths) for widths in (box.widths, exactly)]
        spaces = dict.fromkeys([*smaller, whole])
        return [s for s in spaces if s.sector.dimension() >= len(self.weights)]

    def settle(self, box: Box, closely: bool = False) -> Evidence:
        """Return the evidence. With ``closely``, a witness is brought near to the centre."""
        proof: Evidence = NoProof()
        for space in self._spaces(box):
            if self.has_list or is_cheap(space.sector, len(self.weights)):
                proof = self._by_list(box, space)
            elif self.may_search:
                try:
                    proof = self._by_search(box, space, closely)
                except LimitError as error:
                    return NoProof(str(error))
            if not isinstance(proof, NoProof):
                break
        return proof
