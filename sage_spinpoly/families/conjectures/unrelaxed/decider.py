"""
One inequality in one sector, for states with exactly the weights w.

The cheap ways come first: the verdict for mixtures, and a certificate of the inequality itself.
Then a linear program finds the point that breaks it most, among those that keep all inequalities
that are known. If there is none, the prices of the program are a proof. Otherwise that point is
shown to be possible, or a new certified inequality cuts it off.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from sage_spinpoly.core.errors import LimitError
from sage_spinpoly.core.limits import limits_lifted
from sage_spinpoly.core.polytope.weights import Weights
from sage_spinpoly.core.rationals import QQ, Rational
from sage_spinpoly.core.representation.excitations import configuration
from sage_spinpoly.core.representation.levels import best_states
from sage_spinpoly.families.conjectures.implication import (
    Dense,
    Region,
    TwoSided,
    Worst,
    corners,
    is_decreasing,
    reduced,
)
from sage_spinpoly.families.conjectures.in_one_sector import Trial, failing_weights
from sage_spinpoly.families.conjectures.instances import Instance
from sage_spinpoly.families.conjectures.unrelaxed import superposition_search
from sage_spinpoly.families.conjectures.unrelaxed.continuation import Continuation
from sage_spinpoly.families.conjectures.unrelaxed.direct_certificate import own_derivation
from sage_spinpoly.families.conjectures.unrelaxed.evidence import (
    Derivation,
    Proved,
    Superposition,
    UnrelaxedCounterexample,
)
from sage_spinpoly.families.scope import Scope
from sage_spinpoly.relaxed.polytope.constraint import tight_constraint
from sage_spinpoly.unrelaxed.budgets import budget
from sage_spinpoly.unrelaxed.search import solver
from sage_spinpoly.unrelaxed.search.estimate import needs_search
from sage_spinpoly.unrelaxed.system.system import UnrelaxedSystem

if TYPE_CHECKING:
    from sage_spinpoly.unrelaxed.proof.witnesses import ExactWitness

#: The longest expected time, in seconds, of a list of constraints that is made for one verdict.
MAX_LIST_SECONDS = 120
#: The most orbitals in which an unrelaxed verdict is sought that differs from the relaxed one.
MAX_SEARCHED_ORBITALS = 300

#: A list that is expected to take no more seconds than this is made without need.
QUICK = 1.5
# The most searches for a state at a point, and the most that may end with nothing.
_SEARCHES, _FAILURES = 40, 3
# The largest product of the amplitudes and the entries of the 1RDM in such a search.
_SEARCH_SIZE = 4_000_000


class Outcome(NamedTuple):
    """A proof, a counterexample, or neither."""

    derivation: Derivation | None = None
    counterexample: UnrelaxedCounterexample | None = None


class Decider:
    """Decides inequalities in the sector of ``scope``. They share what is learnt on the way."""

    def __init__(
        self, scope: Scope, hints: Sequence[TwoSided], system: UnrelaxedSystem | None
    ) -> None:
        self.scope, self.sector, self.r = scope, scope.one_sector(), scope.r
        self.weights = scope.weights or (corners(1)[0] if scope.r == 1 else None)
        self._hints: dict[tuple[Rational, ...], list[tuple[Rational, ...]]] = {}
        for h, levels in (reduced(c, self.sector.N)[1] for c in hints):
            self._hints.setdefault(h, []).append(levels)
        self._system = system
        self._cuts: list[Proved] = []

    @cached_property
    def is_small(self) -> bool:
        """Whether there are few enough orbitals for more than the relaxed verdict."""
        return self.sector.d <= MAX_SEARCHED_ORBITALS or limits_lifted()

    def system(self, seconds: float | None) -> UnrelaxedSystem | None:
        """Return all constraints, if they are made or take no longer. ``None`` is the limit."""
        if self._system is None and self.is_small:
            lifted = seconds is None and limits_lifted()
            if lifted or solver.is_cheap(self.sector, self.r, seconds or MAX_LIST_SECONDS):
                with suppress(LimitError):  # some lists fit into no machine
                    self._system = solver.constraints(self.sector, self.r, self.weights)
        return self._system

    def _known(self) -> list[Proved]:
        if self._system is not None:
            return [*self._system.supports, *self._system]
        sums = (((i,), (1,)) for i in range(1, self.sector.d))
        return [*(tight_constraint(self.sector, f, self.r) for f in sums), *self._cuts]

    def _lineup(self, trial: Trial, weights: Weights) -> Superposition:
        """Return the best states of the relaxed verdict, each of which is one configuration."""
        weights = tuple(filter(None, weights))
        best = best_states(self.sector, trial.eta, len(weights))
        states = tuple(((configuration(self.sector, e), QQ(1)),) for _, e in best)
        return Superposition(self.sector, weights, states)

    def _plain_states(self, trial: Trial, weights: Weights | None) -> Iterator[Superposition]:
        for w in [weights] if weights else [failing_weights(trial.margins), *corners(self.r)]:
            yield self._lineup(trial, w)
        if self.is_small and (not weights or weights[0] == 1):
            yield superposition_search.rotations(self.sector, list(trial.eta))

    def _witness(self, point: Worst) -> ExactWitness | None:
        from sage_spinpoly.unrelaxed.proof import witnesses

        with suppress(LimitError):
            if witnesses.is_covered(self.sector):
                weights = list(filter(None, point.weights))
                return witnesses.exact_witness(self.sector, point.occupations, weights)
        return None

    def _derived(self, region: Region, claim: Dense) -> Derivation:
        known = self._known()
        multiples = tuple((y, known[k]) for y, k in region.multiples(claim))
        return Derivation(self.sector, region.weights, claim, multiples)

    def _with_cuts(self, claim: Dense, weights: Weights | None, least: int) -> tuple[Region, Worst]:
        """Cut off worst points until one seems possible, or the excess has a lower sign."""
        from sage_spinpoly.core.states.state_search import find_state
        from sage_spinpoly.unrelaxed.membership.cuts import violated_constraint

        size, failures = self.sector.dimension() * self.r * self.sector.d**2, 0
        searches = budget(_SEARCHES)
        for seed in range(searches + 1):
            region = Region(self.sector, self.r, weights, self._known())
            excess, x, w = worst = region.worst(claim)
            spent = seed == searches or failures == budget(_FAILURES) or size > budget(_SEARCH_SIZE)
            if excess.sign() < least or self._system is not None or spent:
                break
            try:
                found = find_state(self.sector, x, w, 1e-7, seed, 1, 50 << min(failures, 6))
                if found.error < 1e-7:
                    break
                cut = violated_constraint(self.sector, x, w, found)
            except LimitError:
                break
            self._cuts += [cut] if cut else []
            failures += not cut
        return region, worst

    @cached_property
    def _window(self) -> Continuation | None:
        """The constraints of the most orbitals that have a quick list of them."""
        spaces = [
            s for s in superposition_search.windows(self.sector) if s.sector.dimension() >= self.r
        ]
        quick = [s for s in spaces if solver.is_cheap(s.sector, self.r, QUICK)]
        if not quick or not needs_search((space := quick[-1]).sector, self.r):
            return None
        return Continuation(space, solver.constraints(space.sector, self.r, self.weights))

    def _continued(self, claim: Dense, weights: Weights | None, least: int) -> Derivation | None:
        """Return a proof that the excess has a lower sign, from the constraints of that window."""
        for _ in range(budget(_SEARCHES)):
            region = Region(self.sector, self.r, weights, self._known())
            excess, x, w = region.worst(claim)
            if excess.sign() < least:
                return self._derived(region, claim)
            if not (self._window and (cuts := self._window.cuts(x, w))):
                break
            self._cuts += cuts
        return None

    def _in_window(self, claim: Dense, weights: Weights | None) -> Worst | None:
        """Return the worst point in that window."""
        if not self._window:
            return None
        space = self._window.space
        region = Region(space.sector, self.r, weights, self._window.known)
        _, x, w = region.worst(Dense(space.inside(claim.coefficients), claim.levels))
        whole = tuple(map(QQ, space.occupations(x)))
        return Worst(claim.excess(whole, w), whole, w)

    def _searched(
        self, claim: Dense, weights: Weights | None, least: int
    ) -> Derivation | Superposition | ExactWitness | None:
        """Return states whose excess has the sign ``least`` or more, or a proof that none has."""
        if self.system(QUICK) is not None:
            region, worst = self._with_cuts(claim, weights, least)
            if worst.excess.sign() < least:
                return self._derived(region, claim)
        for states in superposition_search.superpositions(self.sector, claim, weights, least > 0):
            if _reaches(claim, states, least):
                return states
        near = self._in_window(claim, weights) if self._system is None else None
        if near and near.excess.sign() >= least and (witness := self._witness(near)):
            return witness
        if self._system is None:
            if proof := self._continued(claim, weights, least):
                return proof
            for states in superposition_search.superpositions(
                self.sector, claim, weights, least > 0, True
            ):
                if _reaches(claim, states, least):
                    return states
        while True:
            region, worst = self._with_cuts(claim, weights, least)
            if worst.excess.sign() < least:
                return self._derived(region, claim)
            if (witness := self._witness(worst)) or self._system is not None:
                return witness
            if self.system(None) is None:
                return None

    def _own(self, claim: Dense, stronger: bool = False) -> Derivation | None:
        hints = self._hints.get(reduced(claim, self.sector.N)[1].coefficients, ())
        with suppress(LimitError):
            return own_derivation(self.sector, self.weights, claim, hints, stronger)
        return None

    def decide(self, instance: Instance) -> Outcome:
        """Prove or refute one inequality."""
        sector, claim = self.sector, Dense.of(instance, self.sector.d)
        trial = Trial(instance, sector, self.scope)
        if min(trial.gaps) >= 0:
            own = tight_constraint(sector, trial.normal, self.r, self.scope.weights)
            multiples = ((trial.scale, own),) if trial.eta else ()
            return Outcome(Derivation(sector, self.weights, claim, multiples))
        for states in self._plain_states(trial, self.weights):
            if _reaches(claim, states, 1):
                return Outcome(None, UnrelaxedCounterexample(claim, states))
        if not self.is_small:
            return Outcome()
        found = self._own(claim) or self._searched(claim, self.weights, 1)
        if found is None or isinstance(found, Derivation):
            return Outcome(found)
        return Outcome(None, UnrelaxedCounterexample(claim, found))

    def is_tight(self, instance: Instance, derivation: Derivation) -> bool | None:
        """Return whether a valid inequality is met for all weights in question, if that shows."""
        if any(derivation.room() or ()):
            return False
        claim, trial = derivation.claim, Trial(instance, self.sector, self.scope)
        if not trial.pooled or not needs_search(self.sector, self.r):
            return not any(trial.gaps)
        # The slack is convex in the weights, so it vanishes everywhere if it does at the corners.
        unmet = [
            w
            for w in ([self.weights] if self.weights else corners(self.r))
            if not any(_reaches(claim, states, 0) for states in self._plain_states(trial, w))
        ]
        if not unmet or not self.is_small:
            return None if unmet else True
        if self._own(claim, stronger=True):
            return False
        shown: bool | None = True
        for w in unmet:
            if isinstance(found := self._searched(claim, w, 0), Derivation):
                return False
            shown = None if found is None else shown
        return shown


def _reaches(claim: Dense, states: Superposition, least: int) -> bool:
    x = states.occupations
    return claim.excess(x, states.weights).sign() >= least and is_decreasing(x) and states.recheck()
