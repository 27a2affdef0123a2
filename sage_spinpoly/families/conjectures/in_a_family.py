"""
One inequality in all sectors of a family: a proof, a counterexample, or a refusal.

A case is settled when the gaps of all its branches show that they are not negative. Otherwise
single sectors of it are tried, and then it is split in two. The cases always cover the range, so
"valid" is a proof. "False" comes from a :class:`Trial` in one sector.
"""

from __future__ import annotations

import contextlib
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import accumulate, groupby, product

from sage_spinpoly.core.errors import LimitError
from sage_spinpoly.core.limits import limits_lifted, refusal
from sage_spinpoly.core.rationals import QQ
from sage_spinpoly.core.representation.sector import Sector
from sage_spinpoly.families.conjectures.arithmetic import UndefinedError, pointing
from sage_spinpoly.families.conjectures.branches import Branch, branches
from sage_spinpoly.families.conjectures.cases import Case, Signs, sectors_from
from sage_spinpoly.families.conjectures.in_one_sector import Trial, gaps
from sage_spinpoly.families.conjectures.instances import instance, instance_in
from sage_spinpoly.families.conjectures.statement import NO_INDEX, StatementPart
from sage_spinpoly.families.rational_functions import (
    Value,
    Varying,
    as_int,
    degree,
    factors,
    poles_of,
    substituted,
    terms_of,
    variable,
)
from sage_spinpoly.families.scope import Scope

#: The most steps for one inequality in a family. A step is a case or a branch. It counts several
#: times if the text has a degree above 2 in the sizes, which makes it slower.
MAX_CASES = 5000
# With the limits lifted, a search that is only a side question gets this many times its steps.
_LIFTED = 30
# About how many sectors are looked at to find one in which a line is of use.
_SAMPLES = 8


def check_steps(steps: float, opposite: str, patience: int | None = None) -> None:
    """Give up on a family after ``patience`` steps, or by default at the limit."""
    most = patience or MAX_CASES
    if limits_lifted():
        if patience is None:
            return
        most *= _LIFTED
    if steps > most:
        raise refusal(
            f"Undecided: {most:,} steps gave neither a proof for the whole family nor {opposite}",
            "Give N and d to decide it for one sector",
        )


class Proof:
    """The search for a verdict on ``part``. It gives up after ``patience`` steps."""

    def __init__(self, part: StatementPart, scope: Scope, patience: int | None = None) -> None:
        self.part, self.scope, self.family = part, scope, scope.family
        self.patience, self.steps = patience, 0.0
        highest = max((degree(factors(c)[0]) for c in part.form.values()), default=0)
        self._effort = 1 if highest <= 2 else 2 * highest
        self.instance = instance(part, scope.r, self.family.names)
        self.least = scope.least_sizes
        self.whole = self.case_from(self.least)
        for span in [*part.spans, *filter(None, [part.series])]:
            if not all(map(self._is_index, span[:2])):
                raise pointing(part.text, span.column, NO_INDEX)
        d = self.family.names["d"]
        required = [*part.requirements(d), d - 1] if scope.every_sector else part.requirements(d)
        #: The inequality says something where none of these is negative.
        self.conditions = [x for x in required if not self.whole.holds(x)]
        constants = [abs(int(terms_of(self.whole.at(x)).get((), 0))) for x in required]
        #: With sizes from this on, indices at fixed distances from anchors are far apart.
        self.far = 2 * max(constants, default=0) + 2 * scope.r + 3

    def _is_index(self, x: Value) -> bool:
        return self.whole.is_whole(x) and degree(x) <= 1

    def admitted_case(self) -> Case:
        """Return all sectors in question, without those that a condition like K >= 3 leaves out."""
        least = list(self.least)
        for x, k in product(self.conditions, range(len(least))):
            terms = terms_of(self.whole.at(x))
            if set(terms) == {(), (f"t{k}",)} and terms[()] < 0 < terms[f"t{k}",]:
                least[k] = max(least[k], self.least[k] - int((terms[()] / terms[f"t{k}",]).floor()))
        return self.case_from(least)

    def case_from(self, least: Sequence[int]) -> Case:
        """Return the case of all sectors whose sizes are these or more."""
        if self.scope.sector:
            return Case({"d": QQ(self.scope.sector.d)})
        series = self.part.series
        return sectors_from(self.family, least).with_series(series.first if series else None)

    def large_case(self) -> Case:
        """
        Return a case that holds all large sectors.

        A size that sets the length of a series starts lower, which saves splits.
        """
        least = [self.far] * len(self.least)
        if series := self.part.series:
            length = terms_of(self.case_from(least).at(series.last - series.first))
            extra = int(length.get((), 0))
            for k in range(len(least)):
                if length.get((f"t{k}",)) == 1 and extra > 0:
                    least[k], extra = least[k] - min(extra, self.far), extra - self.far
        return self.case_from(least)

    def divides_by_zero(self, case: Case) -> bool:
        """Return whether a denominator may vanish somewhere in ``case``."""
        poles = (pole for c in self.part.form.values() for pole in poles_of(c))
        return not all(map(case.is_nonzero, poles))

    def skips_sectors(self) -> bool:
        """Return whether the inequality may say nothing about some sector of the family."""
        ends = self.part.series[:2] if self.part.series else [0]
        signs = Signs(self.whole, self.part.piece)
        return self.divides_by_zero(self.whole) or not all(
            all(self.whole.holds(substituted(x, {"i": i})) for i in ends) or signs.shown(x) == 1
            for x in self.part.needs(self.family.names["d"])
        )

    def step(self, size: float = 1) -> None:
        """Count some work, and give up if it has been too much."""
        self.steps += size * self._effort
        check_steps(self.steps, "a counterexample", self.patience)

    def cases(self, pending: deque[Case]) -> Iterator[tuple[Case, list[Value]]]:
        """
        Take cases from ``pending``, and drop those in which the text applies nowhere.

        Yield each other case, with the conditions that only some of its sectors may keep.
        """
        while pending:
            self.step()
            case = pending.popleft()
            held = [case.holds(x) for x in self.conditions]
            if False not in held:
                yield case, [x for x, h in zip(self.conditions, held, strict=True) if not h]

    def branches(self, case: Case, given: Sequence[Value] = ()) -> Iterator[Branch]:
        """Yield the branches of the inequality on ``case``."""
        for branch in branches(self.instance, self.family, case, given):
            self.step()
            yield branch

    def trial(self, point: Case) -> Trial:
        """Return the trial at a case without parameters."""
        sector = self.family.sector(point.values)
        found = instance_in(self.part, sector, self.scope.r, as_int(point.values.get("i", 0)))
        return Trial(found, sector, self.scope)

    def _suspects(self, case: Case, gap: Value, conditions: list[Value]) -> Iterator[Case]:
        """
        Yield sectors of ``case`` that may be counterexamples.

        The first is its smallest sector. Then some sizes grow together. Where ``gap`` becomes
        negative that way, a bisection finds an early sector in which it is.
        """
        yield case.corner()
        for direction in sorted(product((0, 1), repeat=len(case.parameters)), key=sum)[1:]:
            ray = case.along(direction, variable("t"))
            if ray.trend(gap) < 0 and all(ray.trend(x) >= 0 for x in conditions):
                low, high = 0, None
                while high is None or high - low > 1:
                    middle = 2 * low + 1 if high is None else (low + high) // 2
                    point = ray.along([1], QQ(middle))
                    fails = point.sign(gap) == -1 and all(map(point.holds, conditions))
                    low, high = (low, middle) if fails else (middle, high)
                yield ray.along([1], QQ(high))

    def _gaps(self, margins: list[Value]) -> Sequence[Value]:
        """
        Return positive multiples of the slack, at enough corners of the weights to decide.

        Along a run of equal margins their sum is linear, so only the end of each run counts.
        """
        if self.scope.weights:
            return gaps(margins, self.scope.weights)
        return list(accumulate(x * len(list(run)) for x, run in groupby(margins)))

    def _unproved(self, case: Case, given: list[Value]) -> tuple[Branch, Value] | None:
        for branch in self.branches(case, given):
            for gap in self._gaps(branch.margins):
                if not branch.signs.is_not_negative(gap):
                    return branch, gap
        return None

    def refutation(self, start: Case) -> Trial | None:
        """Return a trial that fails, or ``None`` if the inequality holds in all of ``start``."""
        pending = deque([start])
        for case, open_conditions in self.cases(pending):
            if not (unproved := self._unproved(case, open_conditions)):
                continue
            branch, gap = unproved
            for point in self._suspects(case, gap, self.conditions):
                with contextlib.suppress(UndefinedError):
                    admitted = all(map(point.holds, self.conditions))
                    if admitted and min((trial := self.trial(point)).gaps) < 0:
                        return trial
            if case.parameters:
                unsigned = [p for p in factors(gap) if case.sign(p) is None]
                causes = [*open_conditions, *branch.doubts(), *unsigned, *branch.signs.assumed]
                pending += case.split(min(causes, key=degree, default=0))
        return None

    def growing_sizes(self, case: Case) -> int:
        """Return how many of the sizes grow in ``case``."""
        return sum(isinstance(case.at(size.value), Varying) for size in self.family.sizes)

    def _grows(self, case: Case) -> bool:
        return self.growing_sizes(case) == len(self.least)

    def vanishes(self, polynomial: Value, start: Case, large: bool) -> bool:
        """Return whether ``polynomial`` is 0 somewhere: with ``large``, in sectors of any size."""
        pending = deque([start])
        for case, open_conditions in self.cases(pending):
            if (large and not self._grows(case)) or case.is_nonzero(polynomial):
                continue
            if case.at(polynomial):
                pending += case.split(polynomial)
            elif open_conditions:
                pending += case.split(open_conditions[0])
            else:
                return True
        return False

    def _samples(self, case: Case) -> list[Case]:
        """Return large points that meet the conditions: one inside, and the ends of a series."""
        count = range(len(case.parameters))
        inner = [
            [k + 1 for k in count],
            *([self.far**2 if j == k else 1 for j in count] for k in count),
        ]
        ends = [[int(j != k) for j in count] for k in count if self.part.series]

        def admitted(directions: list[list[int]]) -> list[Case]:
            points = (case.along(direction, QQ(self.far)) for direction in directions)
            return [point for point in points if all(map(point.holds, self.conditions))]

        sizes = self.family.sizes
        edges = [x for x in admitted(ends) if all(as_int(x.at(s.value)) >= self.far for s in sizes)]
        return admitted(inner)[:1] + edges

    def some_sectors(self) -> Iterator[Sector]:
        """Yield the smallest and a large sector of the first few cases in which it applies."""
        pending, left = deque([self.admitted_case()]), _SAMPLES
        with contextlib.suppress(LimitError):
            for case, open_conditions in self.cases(pending):
                for point in (case.corner(), *self._samples(case)):
                    if all(map(point.holds, self.conditions)):
                        yield self.family.sector(point.values)
                        left -= 1
                if left <= 0:
                    return
                if open_conditions:
                    pending += case.split(open_conditions[0])

    def tight_points(self, start: Case, large: bool) -> list[Case] | None:
        """
        Return ``None`` if the valid inequality is not tight in ``start``, or else points of it.

        With ``large``, only cases count in which all sizes grow. A branch that is reached has gaps
        no less than the true ones, and each sector has a branch with the true gaps. So on a case
        without doubts, the true gaps vanish exactly if those of some branch do.
        """
        pending = deque([start])
        points: list[Case] = []
        for case, open_conditions in self.cases(pending):
            if large and not self._grows(case):
                continue
            found, samples = list(self.branches(case)), self._samples(case)
            closed = (b for b in found if all(case.sign(gap) == 0 for gap in self._gaps(b.margins)))
            tight = any(branch.is_reached() for branch in closed)
            causes = [x for x in open_conditions if degree(x) == 1]
            if tight and (samples or (points and not causes)):
                points += samples
                continue
            causes += (x for branch in found for x in branch.doubts())
            if samples and not causes:
                return None
            pending += case.split(causes[0] if causes else open_conditions[0])
        return points
