"""
One inequality in all sectors of a kind that have r states, the smallest too.

This is the search of ``in_a_family.py``, with two changes. Its cases start at the smallest sizes.
And the costs come from the final form of the normal, since no model sector serves those sizes.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

from sage_spinpoly.core.errors import InputError, LimitError
from sage_spinpoly.core.rationals import QQ
from sage_spinpoly.families.conjectures.branches import on_highest_weight
from sage_spinpoly.families.conjectures.cases import Case, Signs, outcomes
from sage_spinpoly.families.conjectures.final_form import OrbitalLayout
from sage_spinpoly.families.conjectures.in_a_family import Proof
from sage_spinpoly.families.conjectures.instances import parser_for
from sage_spinpoly.families.conjectures.slack import Doubt
from sage_spinpoly.families.conjectures.state_counts import has_states
from sage_spinpoly.families.conjectures.statement import StatementPart
from sage_spinpoly.families.conjectures.verdict import Counterexample, SmallerSectors
from sage_spinpoly.families.rational_functions import Value, Varying, degree, factors
from sage_spinpoly.families.scope import Scope

#: The most steps that a verdict at one r spends on the sectors outside the range of its family.
MAX_SMALLER_CASES = 500
# The share of a step that the trial of one sector counts as.
_TRIAL = 1 / 2


class Failure(NamedTuple):
    """A sector, as a case without parameters, in which the inequality fails for r weights."""

    r: int
    point: Case


class _Open(NamedTuple):
    """The first doubt on a branch, and the signs that do not show, which may be its cause."""

    doubt: Doubt
    #: Differences of indices.
    unordered: list[Value]
    others: list[Value]


class AllSectors(Proof):
    """The search for a sector in which ``part`` fails. The scope has every sector, and one r."""

    def __init__(self, part: StatementPart, scope: Scope, patience: int | None = None) -> None:
        super().__init__(part, scope, patience)
        #: The failure with the least r so far.
        self.failure: Failure | None = None
        #: No larger r is looked at. ``None`` is no bound.
        self.last: int | None = scope.r

    def _first_doubt(self, room: Value, layout: OrbitalLayout) -> Doubt | None:
        """Return a gap that is in doubt on one branch, at the least r that has one."""
        r = self.scope.r
        if layout.has_one_state and r > 1:
            return None
        for levels in layout.ever_more_levels():
            if levels.total >= r:
                break
        margin = cache(lambda c, cost: room + (c + cost))
        margins = list(map(margin, self.instance.weights, levels.costs(r)))
        for gap in self._gaps(margins):
            if not layout.signs.is_not_negative(gap):
                return Doubt(r, gap)
        return None

    def _least_failing(self, point: Case) -> int | None:
        """Return the least r at which the inequality fails in one sector."""
        return self.scope.r if self._fails(point, self.scope.r) else None

    def _fails(self, point: Case, r: int) -> bool:
        """Return whether it fails for r weights in one sector, where it is known to apply."""
        self.step(_TRIAL)
        return has_states(self.family.sector(point.values), r) and min(self.trial(point).gaps) < 0

    def _conditions_at(self, r: int) -> list[Value]:
        """Return what must not be negative for the inequality to say something about r weights."""
        return self.conditions

    def counterexample(self, failure: Failure) -> Counterexample:
        """Return exact occupations that break the inequality."""
        return self.trial(failure.point).counterexample()

    def is_undefined(self, case: Case) -> bool:
        """Return whether the text divides by zero in all of ``case``."""
        return not all(case.at(p) for divisor in self.part.divisors for p in factors(divisor))

    def _doubt_on(self, signs: Signs) -> _Open | None:
        """Return what is open on one branch."""
        self.step()
        eta, room, unordered = on_highest_weight(self.instance, self.family, signs)
        if unordered:
            # Drops that vary are slow to count, so they wait until splits have ordered the indices.
            # To leave them out can only lower the costs.
            eta = {k: c for k, c in eta.items() if not isinstance(signs.case.at(c), Varying)}
        layout = OrbitalLayout(eta, self.family, signs)
        doubt = self._first_doubt(room, layout)
        if doubt is None:
            return None
        own = [*factors(doubt.gap), *self._conditions_at(doubt.r)]
        unsigned = [p for p in own if signs.case.sign(p) is None]
        return _Open(doubt, [*unordered, *layout.unordered], [*unsigned, *signs.assumed])

    def _earliest(self, case: Case, given: Sequence[Value]) -> _Open | None:
        """Return the doubt with the least r among all branches of a case."""
        earliest = None
        for found in outcomes(case, given, self._doubt_on):
            if found and (earliest is None or found.doubt.r < earliest.doubt.r):
                earliest = found
                if found.doubt.r == self.scope.r:  # no r is smaller
                    break
        return earliest

    def _candidates(self, case: Case, doubt: Doubt) -> Iterator[Case]:
        """Yield sectors in which the gap in doubt is negative, small ones first."""
        conditions = self._conditions_at(doubt.r)

        def is_suspect(point: Case) -> bool:
            return point.sign(doubt.gap) == -1 and all(map(point.holds, conditions))

        def has_no_particles(point: Case) -> bool:
            return not point.at(self.family.names["N"])

        suspects = self._suspects(case, doubt.gap, conditions)
        yield from filter(is_suspect, sorted(suspects, key=has_no_particles))
        # The unbounded level may need long runs before it holds r states.
        directions = sorted(product((0, 1), repeat=len(case.parameters)), key=sum)[1:]
        length = 2
        while length <= doubt.r**2:
            yield from filter(is_suspect, (case.along(x, QQ(length)) for x in directions))
            length *= length

    def _failing_sector(self, case: Case, found: _Open) -> Case | None:
        """Return a sector of the case that fails at the r in doubt, if one turns up."""
        # While indices are out of order, a doubt mostly comes from that. So look only now and then.
        if found.unordered and case.depth.bit_count() > 1:
            return None
        for point in self._candidates(case, found.doubt):
            if not self.is_undefined(point) and self._fails(point, found.doubt.r):
                return point
        return None

    def holds(self) -> bool:
        """Return whether the inequality is valid. This stops at the first failure."""
        return next(self._failures(), None) is None

    def search(self) -> Failure | None:
        """Return the failure with the least r, or ``None`` if the inequality is proved."""
        for failure in self._failures():
            self.failure, self.last = failure, failure.r - 1
        return self.failure

    def _failures(self) -> Iterator[Failure]:
        """
        Yield failures at r up to ``last``, which the caller may lower in between.

        A case is done when it has no doubt, or when one of its sectors fails at the least r that
        is in doubt. Otherwise it is split.
        """
        pending = deque([self.admitted_case()])
        for case, open_conditions in self.cases(pending):
            if self.last is not None and self.last < self.scope.r:
                break
            if self.is_undefined(case):
                continue
            if not case.parameters:
                if r := self._least_failing(case):
                    yield Failure(r, case)
            elif found := self._earliest(case, open_conditions):
                if point := self._failing_sector(case, found):
                    yield Failure(found.doubt.r, point)
                else:
                    causes = [*found.unordered, *open_conditions, *found.others]
                    pending += case.split(min(causes, key=degree, default=0))


def in_all_sectors(parts: Sequence[StatementPart], scope: Scope, patience: int) -> SmallerSectors:
    """Decide inequalities in every sector that has r states. All share ``patience`` steps."""
    steps, is_open = 0.0, False
    for part in parts:
        proof = AllSectors(part, scope, patience)
        proof.steps = steps
        try:
            if failure := proof.search():
                return SmallerSectors(False, proof.counterexample(failure))
            steps = proof.steps - 2  # a part that is settled at once is free
        except LimitError:
            is_open, steps = True, patience - 20  # a later part may still fail at a glance
    return SmallerSectors(None if is_open else True)


def smaller_sectors(text: str, scope: Scope) -> SmallerSectors:
    """Say whether an inequality that is valid in a family also holds outside its range."""
    wide = scope.with_every_sector()
    try:
        return in_all_sectors(parser_for(text, wide).statement().parts, wide, MAX_SMALLER_CASES)
    except (InputError, LimitError):  # a sum that is empty only there can put it out of reach
        return SmallerSectors(None)
