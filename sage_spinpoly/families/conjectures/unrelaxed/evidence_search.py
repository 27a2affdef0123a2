"""
The search for states that break an inequality, or for a proof that there are none.

Its guide is the *worst point*: the one that breaks the inequality most, of all points that keep the
known constraints. If even that point keeps the inequality, the linear program that found it gives a
proof. Otherwise either some states have these occupations, or a constraint is still missing.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING

from sage_spinpoly.core.errors import LimitError
from sage_spinpoly.core.polytope.weights import Weights
from sage_spinpoly.core.rationals import QQ, Rational
from sage_spinpoly.families.conjectures.implication import Dense, Region, Worst, is_decreasing
from sage_spinpoly.families.conjectures.unrelaxed import superposition_search
from sage_spinpoly.families.conjectures.unrelaxed.evidence import Derivation, Superposition
from sage_spinpoly.families.conjectures.unrelaxed.known_constraints import KnownConstraints
from sage_spinpoly.unrelaxed.budgets import budget

if TYPE_CHECKING:
    from sage_spinpoly.families.conjectures.unrelaxed.evidence import ExactStates
    from sage_spinpoly.unrelaxed.proof.witnesses import ExactWitness

# The most rounds in which constraints are added, and the most that may end without a new one.
_ROUNDS, _FAILURES = 40, 3
# The largest numerical search for a state: its amplitudes times the entries of the 1RDM.
_SEARCH_SIZE = 4_000_000
# A point seems possible if a numerical state has its occupations to within this.
_ACCURACY = 1e-7


class EvidenceSearch:
    """
    Looks for states that break ``claim``. Unless ``strictly``, states with equality count too.

    The states must have ``weights``. If those are ``None``, any r weights will do.
    """

    def __init__(
        self, known: KnownConstraints, claim: Dense, weights: Weights | None, strictly: bool
    ) -> None:
        self.known, self.sector = known, known.sector
        self.claim, self.weights, self.strictly = claim, weights, strictly

    def run(self) -> Derivation | ExactStates | None:
        """Return such states, or a proof that there are none, or ``None`` if both stay hidden."""
        strategies: list[Callable[[], Derivation | ExactStates | None]]
        if self.known.make_list_if_quick():
            # The list tells at once which answer is right. A superposition comes before a witness,
            # since it is quicker to find and a reader can check it by eye.
            strategies = [self._proof, self._superposition, self._witness_at_worst_point]
        else:
            # We do not know which answer is right, so searches for both are mixed, in the order of
            # their cost. The first three work in the orbitals around the Fermi levels, where most
            # questions are settled. The last two grow with the whole sector.
            strategies = [
                self._superposition,
                self._witness_in_window,
                self._proof_from_window,
                self._even_superposition,
                self._by_cutting,
                self._by_long_list,
            ]
        for strategy in strategies:
            if (found := strategy()) is not None:
                return found
        return None

    def _counts(self, excess: Rational) -> bool:
        return excess > 0 if self.strictly else excess >= 0

    def accepts(self, states: Superposition) -> bool:
        """Return whether these are such states as are looked for."""
        x = states.occupations
        excess = self.claim.excess(x, states.weights)
        return self._counts(excess) and is_decreasing(x) and states.recheck()

    def _worst(self) -> Worst:
        return self.known.worst(self.claim, self.weights)

    def _proof(self) -> Derivation | None:
        """Return a proof from the constraints that are known now."""
        if self._counts(self._worst().excess):
            return None
        return self.known.derivation(self.claim, self.weights)

    def _superposition(self, evenly: bool = False) -> Superposition | None:
        proposed = superposition_search.superpositions(
            self.sector, self.claim, self.weights, self.strictly, evenly
        )
        return next(filter(self.accepts, proposed), None)

    def _even_superposition(self) -> Superposition | None:
        return self._superposition(evenly=True)

    def _witness(self, point: Worst) -> ExactWitness | None:
        """Return states with integer amplitudes that have the occupations of ``point``."""
        from sage_spinpoly.unrelaxed.proof import witnesses

        if self._counts(point.excess) and witnesses.is_covered(self.sector):
            weights = [w for w in point.weights if w]
            with suppress(LimitError):
                return witnesses.exact_witness(self.sector, point.occupations, weights)
        return None

    def _witness_at_worst_point(self) -> ExactWitness | None:
        return self._witness(self._worst())

    def _witness_in_window(self) -> ExactWitness | None:
        """Return a witness of the worst point whose other orbitals are all full or empty."""
        if (window := self.known.window) is None:
            return None
        space, claim = window.space, self.claim
        region = Region(space.sector, self.known.r, self.weights, window.known)
        _, active, w = region.worst(Dense(space.inside(claim.coefficients), claim.levels))
        x = tuple(map(QQ, space.occupations(active)))
        return self._witness(Worst(claim.excess(x, w), x, w))

    def _proof_from_window(self) -> Derivation | None:
        """Cut off worst points with constraints of the window, continued to all orbitals."""
        window = self.known.window
        for _ in range(budget(_ROUNDS)):
            excess, x, w = self._worst()
            if window is None or not self._counts(excess) or not (cuts := window.cuts(x, w)):
                break
            self.known.cuts += cuts
        return self._proof()

    def _by_cutting(self) -> Derivation | ExactWitness | None:
        """Cut off worst points until a numerical search finds a state at one, or none is left."""
        from sage_spinpoly.unrelaxed.membership.cuts import Target, search_and_cut

        def target() -> Target | None:
            excess, x, w = self._worst()
            return Target(x, w, _ACCURACY) if self._counts(excess) else None

        sector, cuts = self.sector, self.known.cuts
        if sector.dimension() * self.known.r * sector.d**2 <= budget(_SEARCH_SIZE):
            with suppress(LimitError):
                for found in search_and_cut(sector, cuts, target, _ROUNDS, _FAILURES):
                    if found.error < _ACCURACY:
                        break
        return self._proof() or self._witness_at_worst_point()

    def _by_long_list(self) -> Derivation | ExactWitness | None:
        if not self.known.make_list():
            return None
        return self._proof() or self._witness_at_worst_point()
