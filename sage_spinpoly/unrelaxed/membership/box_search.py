"""
Does a state with exactly the weights w have sorted occupations in a given box?

The complete list of constraints decides where it is cheap. Elsewhere the full and empty orbitals
drop out, and what is left gets its list, or a search that ends in a witness or in a certified
inequality. Only if that settles nothing do those orbitals come back.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from sage_spinpoly.core.errors import LimitError
from sage_spinpoly.core.rationals import Rational
from sage_spinpoly.core.states.state_search import find_state
from sage_spinpoly.relaxed.membership.certificates import largest_change
from sage_spinpoly.relaxed.polytope.polytope import BasePolytope
from sage_spinpoly.unrelaxed.budgets import budget, with_advice
from sage_spinpoly.unrelaxed.membership.active_space import ActiveSpace
from sage_spinpoly.unrelaxed.membership.cuts import violated_constraint
from sage_spinpoly.unrelaxed.membership.evidence import (
    WITNESS_ACCURACY,
    AllowedPoint,
    NoProof,
    Refutation,
    Witness,
)
from sage_spinpoly.unrelaxed.membership.nearest import Nearest
from sage_spinpoly.unrelaxed.search.solver import constraints_of, is_cheap
from sage_spinpoly.unrelaxed.system.constraint import UnrelaxedConstraint

# The most searches for one active space, and the most of them that may end with nothing.
_SEARCHES, _FAILURES = 16, 5
# The steps of the first search. A failure doubles them.
_STEPS = 50

Proof = AllowedPoint | Witness | Refutation | NoProof


class Box(NamedTuple):
    """The points whose i-th entry is within ``limit * scales[i]`` of ``x[i]``."""

    x: Sequence[Rational]
    scales: Sequence[Rational]
    limit: Rational

    @property
    def widths(self) -> list[Rational]:
        """Half of its sides."""
        return [self.limit * scale for scale in self.scales]

    def distance(self, y: Sequence[Rational]) -> Rational:
        """Return how far ``y`` is from its centre, in units of the scales."""
        return largest_change(self.x, y, self.scales)


class BoxSearch:
    """Answers for one polytope. It keeps the inequalities that failed searches have taught it."""

    def __init__(self, polytope: BasePolytope, may_search: bool) -> None:
        self.sector, self.weights, self.may_search = polytope.sector, polytope.weights, may_search
        #: Whether the list for all orbitals is cheap.
        self.has_list = is_cheap(self.sector, polytope.r)
        #: The last active space whose list was used.
        self.listed: ActiveSpace | None = None
        self._cuts: dict[ActiveSpace, list[UnrelaxedConstraint]] = {}

    def _nearest(self, box: Box, space: ActiveSpace, rows: list[UnrelaxedConstraint]) -> Nearest:
        return Nearest(space.inside(box.x), space.inside(box.scales), space.sector.N, rows)

    def _refuted(self, box: Box, space: ActiveSpace, nearest: Nearest) -> Proof:
        """Return the "no", unless the orbitals that dropped out could make up for the distance."""
        proof = Refutation.of(space, nearest, box.x, box.scales)
        return proof if proof.distance(box.x, box.scales) > box.limit else NoProof()

    def nearest_listed(self, box: Box, space: ActiveSpace) -> tuple[AllowedPoint, Nearest]:
        """Return the point of ``space`` that is nearest to the centre, however far that is."""
        system, self.listed = constraints_of(space.sector, self.weights), space
        nearest = self._nearest(box, space, [*system, *system.supports])
        return AllowedPoint(space, system, space.occupations(nearest.point)), nearest

    def _by_list(self, box: Box, space: ActiveSpace) -> Proof:
        proof, nearest = self.nearest_listed(box, space)
        inside = box.distance(proof.point) <= box.limit
        return proof if inside else self._refuted(box, space, nearest)

    def _by_search(self, box: Box, space: ActiveSpace, closely: bool) -> Proof:
        """Search at the nearest point that no known inequality forbids, and learn from failure."""
        sector, weights, cuts = space.sector, self.weights, self._cuts.setdefault(space, [])
        failures = 0
        for seed in range(budget(_SEARCHES)):
            nearest = self._nearest(box, space, cuts)
            if (room := box.limit - nearest.distance) < 0:
                return self._refuted(box, space, nearest)
            if failures == budget(_FAILURES):
                break
            accuracy = float(room * min(box.scales)) / (1000 if closely else 1)
            accuracy += WITNESS_ACCURACY / 2
            found = find_state(
                sector, nearest.point, weights, accuracy, seed, 1, _STEPS << min(failures, 6)
            )
            witness = Witness(space, weights, found.states)
            if witness.proves(box.x, box.widths):
                return witness
            if cut := violated_constraint(sector, nearest.point, weights, found):
                cuts.append(cut)
            else:
                failures += 1
        return NoProof(with_advice(NoProof.reason))

    def _spaces(self, box: Box) -> list[ActiveSpace]:
        """Return the active spaces to try, from the smallest."""
        whole = ActiveSpace(self.sector)
        if self.has_list:
            return [whole]
        smaller = [ActiveSpace.of(self.sector, box.x, t) for t in (box.widths, [0] * len(box.x))]
        spaces = dict.fromkeys([*smaller, whole])
        return [s for s in spaces if s.sector.dimension() >= len(self.weights)]

    def settle(self, box: Box, closely: bool = False) -> Proof:
        """Return the evidence. With ``closely``, a witness is brought near to the centre."""
        proof: Proof = NoProof()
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
