"""
The search for the best right side of an inequality, for states with exactly the weights w.

The possible pairs of sorted occupations and weights form a polytope. So the largest value of a
left side is a concave function of w, with finitely many linear *pieces*. Each ensemble gives a
point (w, value) on or below its graph. The upper faces of the hull of such points are guesses for
the pieces. A guess is either proved, or its counterexample is a new point above the hull. Once all
are proved, the hull is the graph. For numeric weights this is simply a rising sequence of values.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from sage_spinpoly.core.polytope.weights import Weights, weighted_sum
from sage_spinpoly.core.rationals import QQ, Rational
from sage_spinpoly.families.conjectures.implication import Dense
from sage_spinpoly.families.conjectures.in_one_sector import Trial
from sage_spinpoly.families.conjectures.instances import Instance
from sage_spinpoly.families.conjectures.unrelaxed.decider import Decider
from sage_spinpoly.families.conjectures.unrelaxed.evidence import Derivation
from sage_spinpoly.families.conjectures.unrelaxed.superposition_search import lineup
from sage_spinpoly.unrelaxed.budgets import budget

if TYPE_CHECKING:
    from sage_spinpoly.families.conjectures.unrelaxed.evidence import ExactStates

#: The most guesses for an unrelaxed bound that are tested without the complete list of
#: constraints. Without limits, ten times as many.
MAX_GUESSES = 200

#: A right side, as the factor of each weight.
RightSide = tuple[Rational, ...]


class _Reached(NamedTuple):
    """A value of the left side. It has no states if only the complete list shows it."""

    value: Rational
    states: ExactStates | None


class BoundSearch:
    """Finds the pieces for the left side with the drops ``eta``, in the sector of ``decider``."""

    def __init__(self, decider: Decider, eta: dict[int, Rational]) -> None:
        self.decider, self.known, self._eta = decider, decider.known, eta
        self._left = self._claim((QQ(0),) * decider.r).coefficients
        # The best point so far for each list of r weights.
        self._points: dict[Weights, _Reached] = {}
        self._proofs: dict[RightSide, Derivation] = {}

    def _instance(self, right: RightSide) -> Instance:
        return Instance(self._eta, QQ(0), right)

    def _claim(self, right: RightSide) -> Dense:
        return Dense.of(self._instance(right), self.decider.sector.d)

    def _trial(self, right: RightSide) -> Trial:
        return Trial(self._instance(right), self.decider.sector, self.decider.scope)

    def _add_states(self, states: ExactStates) -> None:
        weights = (*states.weights, *[QQ(0)] * (self.decider.r - len(states.weights)))
        value = QQ(weighted_sum(self._left, states.occupations))
        self._points[weights] = _Reached(value, states)

    def _hull(self) -> tuple[list[RightSide], list[Weights]]:
        """Return the upper faces of the hull of the points, and the weights of its vertices."""
        if weights := self.decider.weights:
            return [(self._points[weights].value,) * self.decider.r], [weights]
        from sage.geometry.polyhedron.constructor import Polyhedron

        # The last weight is left out, since the others fix it.
        hull = Polyhedron(
            vertices=[[*w[:-1], point.value] for w, point in self._points.items()],
            rays=[[0] * (self.decider.r - 1) + [-1]],
            base_ring=QQ,
        )
        faces = [
            tuple(QQ(constant + slope) / -height for slope in (*slopes, 0))
            for constant, *slopes, height in hull.inequalities_list()
            if height
        ]
        corners = [(*w, QQ(1 - sum(w))) for *w, _ in hull.vertices_list()]
        return sorted(faces), sorted(corners, reverse=True)

    def _test_by_list(self, right: RightSide) -> None:
        """Prove a guess, or add the point that breaks it most."""
        claim, weights = self._claim(right), self.decider.weights
        excess, x, w = self.known.worst(claim, weights)
        if excess > 0:
            self._points[w] = _Reached(QQ(weighted_sum(self._left, x)), None)
        else:
            self._proofs[right] = self.known.derivation(claim, weights)

    def _test_by_search(self, right: RightSide) -> bool:
        """Prove a guess, or add a point that breaks it. Return whether either was done."""
        found = self.decider.decide(self._instance(right))
        if isinstance(found, Derivation):
            self._proofs[right] = found
        elif found is not None:
            self._add_states(found.witness)
        return found is not None

    def relaxed_right_side(self) -> RightSide:
        """Return the best right side for mixtures."""
        return tuple(-QQ(margin) for margin in self._trial((QQ(0),) * self.decider.r).margins)

    def run(self) -> list[RightSide]:
        """Return the last guesses, which no right side can undercut. Some may lack a proof."""
        relaxed = self.relaxed_right_side()
        trial = self._trial(relaxed)
        if self.decider.is_as_relaxed(trial):
            self._test_by_search(relaxed)
            return [relaxed]
        for weights in self.decider.extreme_weights():
            self._add_states(lineup(self.decider.sector, trial.eta, weights))
        self.known.make_list_if_quick()
        guesses_left = budget(MAX_GUESSES)
        while True:
            faces, _ = self._hull()
            right = next((face for face in faces if face not in self._proofs), None)
            if right is None:
                return faces
            if self.known.system is not None:
                self._test_by_list(right)
            elif guesses_left and self._test_by_search(right):
                guesses_left -= 1
            elif not self.known.make_list():
                return faces

    def proof_near(self, right: RightSide) -> tuple[Rational, Derivation]:
        """Return the least amount that is known to make a guess true if added, and that proof."""
        if right in self._proofs:
            return QQ(0), self._proofs[right]
        amount, weights = -QQ(min(self._trial(right).gaps)), self.decider.weights
        if self.known.is_small:
            excess = self.known.worst(self._claim(right), weights).excess
            if excess < amount:
                amount = max(excess, QQ(0))
                raised = self._claim(tuple(level + amount for level in right))
                return amount, self.known.derivation(raised, weights)
        proof = self.decider.decide(self._instance(tuple(level + amount for level in right)))
        assert isinstance(proof, Derivation)  # it holds for mixtures
        return amount, proof

    def states(self) -> list[ExactStates | None]:
        """After :meth:`run`: states for each vertex of the hull, or ``None`` if not found."""
        if not self._points:
            return []
        found: list[ExactStates | None] = []
        for weights in self._hull()[1]:
            value, states = self._points[weights]
            if states is None:
                instance = self._instance((value,) * self.decider.r)
                answer = self.decider.states_with_equality(instance, weights)
                states = None if isinstance(answer, Derivation) else answer
            found.append(states)
        return found
