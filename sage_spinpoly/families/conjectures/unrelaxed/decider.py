"""
Whether one inequality holds in one sector, and whether it is tight, for states with the weights w.

This module tries what needs no search, and leaves the rest to ``evidence_search``.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from sage_spinpoly.core.errors import LimitError
from sage_spinpoly.core.limits import refusal
from sage_spinpoly.core.polytope.weights import Weights
from sage_spinpoly.core.rationals import QQ, Exact, Rational
from sage_spinpoly.families.conjectures.implication import Dense, TwoSided, corners, reduced
from sage_spinpoly.families.conjectures.in_one_sector import Trial, failing_weights
from sage_spinpoly.families.conjectures.instances import Instance
from sage_spinpoly.families.conjectures.unrelaxed import known_constraints
from sage_spinpoly.families.conjectures.unrelaxed.direct_certificate import direct_derivation
from sage_spinpoly.families.conjectures.unrelaxed.evidence import (
    Derivation,
    Proved,
    Superposition,
    UnrelaxedCounterexample,
)
from sage_spinpoly.families.conjectures.unrelaxed.evidence_search import EvidenceSearch
from sage_spinpoly.families.conjectures.unrelaxed.superposition_search import lineup, rotations
from sage_spinpoly.families.scope import Scope
from sage_spinpoly.relaxed.polytope.constraint import tight_constraint
from sage_spinpoly.unrelaxed.budgets import with_advice
from sage_spinpoly.unrelaxed.search.estimate import needs_search
from sage_spinpoly.unrelaxed.system.system import UnrelaxedSystem

if TYPE_CHECKING:
    from sage_spinpoly.families.conjectures.unrelaxed.evidence import ExactStates


class Decider:
    """
    Decides inequalities in the sector of ``scope``. They share the constraints found on the way.

    ``hints`` are inequalities that are likely to have a certificate, and ``system`` is the
    complete list if the caller has it.
    """

    def __init__(
        self, scope: Scope, hints: Sequence[TwoSided] = (), system: UnrelaxedSystem | None = None
    ) -> None:
        self.scope, self.sector, self.r = scope, scope.one_sector(), scope.r
        #: The weights, or ``None`` if they are symbolic. A single weight is the number 1.
        self.weights = (QQ(1),) if scope.r == 1 else scope.weights
        self.known = known_constraints.KnownConstraints(self.sector, self.r, self.weights, system)
        self._hinted_levels: dict[tuple[Exact, ...], list[tuple[Exact, ...]]] = {}
        for hint in hints:
            _, (left, levels) = reduced(hint, self.sector.N)
            self._hinted_levels.setdefault(left, []).append(levels)

    def extreme_weights(self) -> list[Weights]:
        """Return the weights of which all those in question are mixtures."""
        return [self.weights] if self.weights else corners(self.r)

    def _simple_states(self, trial: Trial, weights: Weights | None) -> Iterator[Superposition]:
        """Yield states that can be written down at once, and make the left side large."""
        for w in [weights] if weights else [failing_weights(trial.margins), *corners(self.r)]:
            yield lineup(self.sector, trial.eta, w)
        may_be_pure = not weights or weights[0] == 1
        if may_be_pure and self.known.is_small:
            yield rotations(self.sector, list(trial.eta))

    def _relaxed_derivation(self, trial: Trial, claim: Dense) -> Derivation:
        multiples: tuple[tuple[Rational, Proved], ...] = ()
        if trial.eta:  # otherwise the order and the sum of the occupations are enough
            constraint = tight_constraint(self.sector, trial.normal, self.r, self.scope.weights)
            multiples = ((QQ(trial.scale), constraint),)
        return Derivation(self.sector, self.weights, claim, multiples)

    def _direct_derivation(self, claim: Dense, stronger: bool = False) -> Derivation | None:
        _, (left, _) = reduced(claim, self.sector.N)
        hints = self._hinted_levels.get(left, ())
        with suppress(LimitError):
            return direct_derivation(self.sector, self.weights, claim, hints, stronger)
        return None

    def decide(self, instance: Instance) -> Derivation | UnrelaxedCounterexample | None:
        """
        Return a proof or a counterexample, or ``None`` if neither is found.

        The cheapest ways come first. The relaxed verdict and its best states work at any size. A
        certificate of the inequality itself needs no other constraint. Only then comes a search.
        """
        claim = Dense.of(instance, self.sector.d)
        trial = Trial(instance, self.sector, self.scope)
        if min(trial.gaps) >= 0:
            return self._relaxed_derivation(trial, claim)
        search = EvidenceSearch(self.known, claim, self.weights, strictly=True)
        for states in self._simple_states(trial, self.weights):
            if search.accepts(states):
                return UnrelaxedCounterexample(claim, states)
        if not self.known.is_small:
            return None
        found = self._direct_derivation(claim) or search.run()
        if found is None or isinstance(found, Derivation):
            return found
        return UnrelaxedCounterexample(claim, found)

    def is_as_relaxed(self, trial: Trial) -> bool:
        """Return whether it is clear that mixtures give this left side no larger values."""
        # If the coefficients decrease, the best states of the relaxed verdict reach its maximum.
        return not trial.pooled or not needs_search(self.sector, self.r)

    def states_with_equality(
        self, instance: Instance, weights: Weights
    ) -> ExactStates | Derivation | None:
        """Return states that meet a valid inequality, or a proof that none with ``weights`` do."""
        search = self._equality_search(instance, weights)
        if (states := self._simple_with_equality(instance, search)) is not None:
            return states
        return search.run() if self.known.is_small else None

    def _equality_search(self, instance: Instance, weights: Weights) -> EvidenceSearch:
        claim = Dense.of(instance, self.sector.d)
        return EvidenceSearch(self.known, claim, weights, strictly=False)

    def _simple_with_equality(
        self, instance: Instance, search: EvidenceSearch
    ) -> Superposition | None:
        trial = Trial(instance, self.sector, self.scope)
        return next(filter(search.accepts, self._simple_states(trial, search.weights)), None)

    def is_tight(self, instance: Instance, derivation: Derivation) -> bool | None:
        """Return whether a valid inequality is met for all weights in question, if that shows."""
        if derivation.leaves_room():
            return False
        trial = Trial(instance, self.sector, self.scope)
        if self.is_as_relaxed(trial):
            return not any(trial.gaps)
        # The least slack is convex in the weights, so only the extreme ones need a look.
        searches = [self._equality_search(instance, w) for w in self.extreme_weights()]
        unmet = [s for s in searches if self._simple_with_equality(instance, s) is None]
        if not unmet:
            return True
        if not self.known.is_small:
            return None
        if self._direct_derivation(derivation.claim, stronger=True):
            return False
        tight: bool | None = True
        for search in unmet:
            found = search.run()
            if isinstance(found, Derivation):
                return False
            if found is None:
                tight = None
        return tight

    def obstacle(self) -> str:
        """Say what kept a question from being settled, when there is no complete list."""
        if self.known.is_small:
            return with_advice("The list of all constraints would take too long.")
        most = known_constraints.MAX_SEARCHED_ORBITALS
        return str(refusal(f"The search for them stops at {most} orbitals", "Use fewer orbitals"))
