"""One inequality in all sectors and at every r: the search of ``in_all_sectors.py`` with r free."""

from __future__ import annotations

from sage_spinpoly.core.rationals import QQ, Rational
from sage_spinpoly.families.conjectures.arithmetic import Form, WeightSum
from sage_spinpoly.families.conjectures.branches import on_highest_weight
from sage_spinpoly.families.conjectures.cases import Case, Signs
from sage_spinpoly.families.conjectures.final_form import Levels, OrbitalLayout
from sage_spinpoly.families.conjectures.in_all_sectors import AllSectors, Failure
from sage_spinpoly.families.conjectures.in_one_sector import Trial
from sage_spinpoly.families.conjectures.instances import instance_in
from sage_spinpoly.families.conjectures.slack import Doubt, SlackInR
from sage_spinpoly.families.conjectures.state_counts import has_states
from sage_spinpoly.families.conjectures.statement import StatementPart
from sage_spinpoly.families.conjectures.verdict import Counterexample, as_sequence
from sage_spinpoly.families.rational_functions import (
    Value,
    as_int,
    as_number,
    holds_variable,
    substituted,
)
from sage_spinpoly.families.scope import Scope

# Up to this r, a counterexample lists its states.
_MOST_LISTED = 12


def has_r_on_the_left(part: StatementPart) -> bool:
    """Return whether an index or a coefficient of the occupations depends on r."""
    ends = [x for span in (*part.spans, *filter(None, [part.series])) for x in span[:2]]
    coefficients = [c for name, c in part.form.items() if isinstance(name, tuple)]
    return any(holds_variable(x, "r") for x in (*ends, *coefficients))


class EveryR(AllSectors):
    """The search for the least r at which ``part`` fails. Its left side must not depend on r."""

    def __init__(self, part: StatementPart, scope: Scope, patience: int | None = None) -> None:
        conditions = (*part.conditions, *part.piece)
        #: The conditions that mention r. The cases know only the others.
        self.conditions_on_r = [x for x in conditions if holds_variable(x, "r")]
        others = tuple(x for x in conditions if not holds_variable(x, "r"))
        super().__init__(part._replace(conditions=others, piece=()), scope, patience)
        self.last = None

    def slack(self, room: Value, levels: Levels, signs: Signs) -> SlackInR:
        """Return the gaps for these levels."""
        return SlackInR(self.part, room, levels, signs, self.conditions_on_r)

    def _conditions_at(self, r: int) -> list[Value]:
        return [*self.conditions, *(substituted(x, {"r": QQ(r)}) for x in self.conditions_on_r)]

    def _first_doubt(self, room: Value, layout: OrbitalLayout) -> Doubt | None:
        first, last = 1, 1 if layout.has_one_state else self.last
        for levels in layout.ever_more_levels():
            doubt = self.slack(room, levels, layout.signs).first_doubt(first, last, self.step)
            if doubt is None or doubt.r <= levels.total:
                break
            first = doubt.r  # more levels may clear it
        return doubt

    def layout_at(self, point: Case) -> tuple[Value, OrbitalLayout]:
        """Return the slack of the highest weight in one sector, and the runs there."""
        signs = Signs(point, ())
        eta, room, _ = on_highest_weight(self.instance, self.family, signs)
        return room, OrbitalLayout(eta, self.family, signs)

    def in_one_sector(
        self, point: Case, first: int, last: int | None
    ) -> tuple[Doubt | None, Levels]:
        """
        Return the failure with the least r from ``first`` to ``last``, and the levels that told.

        The states past the counted levels are taken to be as cheap as they can be. More levels
        are counted only while a doubt reaches past them.
        """
        sector = self.family.sector(point.values)
        room, layout = self.layout_at(point)
        levels = layout.below(layout.least_drop())
        while doubt := self.slack(room, levels, layout.signs).first_doubt(first, last, self.step):
            if not has_states(sector, doubt.r):
                break
            if doubt.r <= levels.total or not levels.beyond:
                return doubt, levels
            first, levels = doubt.r, layout.below(2 * levels.beyond)
        return None, levels

    def _least_failing(self, point: Case) -> int | None:
        doubt, _ = self.in_one_sector(point, 1, self.last)
        return doubt.r if doubt else None

    def _fails(self, point: Case, r: int) -> bool:
        if not has_states(self.family.sector(point.values), r):
            return False
        return self.in_one_sector(point, r, r)[0] is not None

    def counterexample(self, failure: Failure) -> Counterexample:
        if failure.r <= _MOST_LISTED:
            return self._trial(failure).counterexample()
        return self._brief_counterexample(failure)

    def _trial(self, failure: Failure) -> Trial:
        """Return the trial of one sector and one r, which lists the best states."""
        r, point = failure
        form: Form = {}
        for name, c in self.part.form.items():
            if isinstance(name, WeightSum):
                first, last = (as_int(substituted(x, {"r": r})) for x in (name.first, name.last))
                for j in range(first, last + 1):
                    form[f"w{j}"] = form.get(f"w{j}", 0) + substituted(c, {"r": r, "j": j})
            else:
                form[name] = substituted(c, {"r": r})
        part = self.part._replace(form=form)
        sector = self.family.sector(point.values)
        found = instance_in(part, sector, r, as_int(point.values.get("i", 0)))
        return Trial(found, sector, self.scope.at(r))

    def _brief_counterexample(self, failure: Failure) -> Counterexample:
        """
        Return a point for weights with at most two values, without a list of its states.

        It is the mixture of the r best states, averaged within each run of equal coefficients.
        """
        r, point = failure
        room, layout = self.layout_at(point)
        doubt, levels = self.in_one_sector(point, r, r)
        assert doubt is not None  # the search has seen this sector fail
        slack = self.slack(room, levels, layout.signs)
        # The first k weights get `lead` more shares than the one that each weight has.
        k = doubt.k
        worst, last = as_number(slack.gap(r, k)), as_number(slack.gap(r, r))
        lead = 0 if last < 0 else int((last / -worst).floor()) + 1
        shares = QQ(r + lead * k)
        particles: list[Rational] = [QQ(0)] * len(layout.runs)
        placed = 0
        for bunch in layout.bunches(as_number(levels.counts[-1][0])) if levels.counts else ():
            taken = min(bunch.states, r - placed)
            weight = (taken + lead * max(min(taken, k - placed), 0)) / shares
            particles = [x + weight * n for x, n in zip(particles, bunch.particles, strict=True)]
            placed += taken
        sector = self.family.sector(point.values)
        if not levels.counts:  # all coefficients are equal
            particles = [QQ(sector.N)]
        pairs = zip(particles, layout.runs, strict=True)
        occupations = as_sequence([(x / run.length, run.length) for x, run in pairs])
        weights = as_sequence([((1 + lead) / shares, k), (1 / shares, r - k)])
        return Counterexample(sector, weights, occupations, (), -(last + lead * worst) / shares)
