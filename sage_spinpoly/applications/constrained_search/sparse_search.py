"""
The constrained search of a large sector, from the lowest few states at each step.

The states found so far span a subspace, in which Newton's method climbs the dual. A spring holds
it back where the missing states would. At the top, LOBPCG improves the lowest states of the
subspace, and they join it. So level crossings are met in a small dense matrix. The errors of the
value and of the bound are both of second order in those of the states.
"""

from __future__ import annotations

from collections.abc import Callable
from math import log

import numpy as np

from sage_spinpoly.applications.constrained_search.low_states import LargeSearch
from sage_spinpoly.applications.constrained_search.newton import DualPoint, Spring, maximise
from sage_spinpoly.applications.constrained_search.search import SearchSolution
from sage_spinpoly.applications.constrained_search.subspace import Mixture, Subspace, restricted
from sage_spinpoly.core.errors import ComputationError

_ROUNDS = 150
# The rounds that may end with too wide a gap before that is reported.
_ATTEMPTS = 8
# The gain of the first round and of the last, in units of LargeSearch.scale.
_FIRST, _GOAL = 1e-2, 1e-9


def _stiffening(quality: float) -> float:
    """Return the factor for the spring, given which share of its expected gain a step had."""
    if quality < 0.1:
        return 2
    if quality < 0.6:
        return 1.3
    if quality > 1.2:
        return 0.7
    return 1


class _Climb:
    """The state of the search: its multipliers ``y``, its subspaces and its temperature."""

    def __init__(self, search: LargeSearch) -> None:
        self.search, self.y, self.past = search, search.start, [search.start]
        self.gain, self.temperature = _FIRST * search.scale, _FIRST / 10 * search.scale
        self.radius, self.tension = search.scale / 10, 2.0
        self.spaces = [Subspace(search, part) for part in search.parts]
        for space in self.spaces:
            space.refine(self.y, self.gain, steps=16)
        self._note(DualPoint(restricted(self.spaces), self.y, self.temperature))

    def _note(self, point: DualPoint) -> None:
        """
        Remember the occupied states at ``point``. The next spring is made from their response.
        """
        self.mixtures = []
        for space, part in zip(self.spaces, point.parts, strict=True):
            k = min(int((part.shares > 1e-3).sum()), space.count)
            self.mixtures.append(Mixture(part.shares[:k], space.span @ part.vectors[:, :k]))

    def _spring(self) -> Spring:
        """
        Return a spring that is about as stiff as the states outside the subspaces make the dual.
        """
        y, scale = self.y, self.search.scale
        # A direction that no occupied state responds to must be held back as well.
        stiffness = np.eye(len(y)) * min(self.gain, scale) / (scale + np.linalg.norm(y)) ** 2 / 10
        for space, mixture in zip(self.spaces, self.mixtures, strict=True):
            stiffness += space.response(y, mixture, space.span)
        return Spring(y, self.tension * stiffness)

    def advance(self) -> None:
        """Climb within the subspaces, and add the lowest states at the top."""
        y, T, scale, model = self.y, self.temperature, self.search.scale, restricted(self.spaces)
        here = DualPoint(model, y, T, self._spring())
        top, _ = maximise(model, here, self.radius, enough=1e-3 * self.gain)
        self.gain = max(top.value - here.value, 0) + 1e-3 * _GOAL * scale
        self.radius = max(float(np.linalg.norm(top.y - y)), np.sqrt(T * scale))
        self._note(top)
        for space, part in zip(self.spaces, top.parts, strict=True):
            space.follow(part.shares, [*self.past, y, top.y])
            # Many rounds mean close levels, which take more steps to tell apart.
            space.refine(top.y, 0.01 * np.sqrt(self.gain * scale), min(5 + len(self.past), 24))
        self.past.append(top.y)
        model = restricted(self.spaces)
        quality = (DualPoint(model, top.y, T).value - DualPoint(model, y, T).value) / self.gain
        if quality > 0:
            self.y = top.y
        self.tension = max(_stiffening(quality) * self.tension, 0.3)
        # Newton's method crawls along a kink if the temperature is far below what is to be gained.
        warmest = min(self.gain / 100, _FIRST / 10 * scale)
        self.temperature = max(min(T, self.gain / 2), T / 10, warmest, 0.3 * _GOAL * scale)

    def ensemble(self) -> SearchSolution:
        """Return the ensemble at the top, moved by Newton steps until it has the 1RDM."""
        search, spaces, model = self.search, self.spaces, restricted(self.spaces)
        here = DualPoint(model, self.y, self.temperature, self._spring())
        top, step = maximise(model, here, self.radius)
        shares, mixing = top.after(model, 0 * top.y if step is None else step).ensemble()
        mixtures, stops = [], np.cumsum([space.span.shape[1] for space in spaces])
        for space, rows in zip(spaces, np.vsplit(mixing, stops[:-1]), strict=True):
            own = np.linalg.norm(rows, axis=0) > 0.5
            mixtures.append(Mixture(shares[own], space.span @ rows[:, own]))
        shares = np.concatenate([mixture.populations for mixture in mixtures])
        for left in reversed(range(5)):
            pairs = list(zip(spaces, mixtures, strict=True))
            states = np.hstack([search.embedded(space.part, m.states) for space, m in pairs])
            mismatch = search.mismatch(shares, states)
            if abs(mismatch).max() < 1e-13 or not left:
                break
            response = np.sum([space.response(top.y, m, m.states) for space, m in pairs], axis=0)
            step = np.linalg.lstsq(response, mismatch, rcond=1e-13)[0]
            mixtures = [space.moved(top.y, step, m) for space, m in pairs]
        order = np.argsort(-shares, kind="stable")
        return SearchSolution(top.y, shares[order], states[:, order])


def solve_by_subspaces(
    search: LargeSearch, report: Callable[[float], object]
) -> tuple[SearchSolution, float]:
    """Return a solution and a confirmed lower bound. ``report`` gets the share that is done."""
    climb, scale, attempts = _Climb(search), search.scale, 0
    for left in reversed(range(_ROUNDS)):
        climb.advance()
        if search.separates(climb.y):
            return SearchSolution(climb.y), np.inf
        remaining = max(climb.gain, climb.temperature) / scale
        report(min(log(remaining / _FIRST) / log(_GOAL / _FIRST), 1))
        if remaining > _GOAL and left:
            continue
        found, attempts = climb.ensemble(), attempts + 1
        claims = [space.claim(found.y, _GOAL * scale) for space in climb.spaces]
        bound = sum(claim.bound() for claim in claims) - float(found.y @ search.target)
        gap, mismatch = search.value(*found.ensemble()) - bound, search.mismatch(*found.ensemble())
        if max(abs(gap) / scale, *abs(mismatch)) > 10 * _GOAL and left and attempts < _ATTEMPTS:
            continue
        missed = [claim.missed() for claim in claims]
        if all(state is None for state in missed):
            return found, bound
        for space, state in zip(climb.spaces, missed, strict=True):
            if state is not None:
                space.extend(state)
    raise ComputationError("The search still found new low states in its last round.")
