"""
The levels of a decreasing normal, for all sectors of a case and all r at once.

The drops of the normal and the Fermi levels cut the orbitals into *segments*. On a case, each has
a fixed length or grows. The cheapest way to move one particle into or out of a growing segment is
the *unbounded level*: its number of states grows with the sector. A cheaper state leaves those
segments alone, so the cheaper levels can be counted in one small sample sector. Deleting orbitals
never lowers a cost, so what is found is a lower bound in each sector of the case, and it is reached
where the growing segments are long. The manual has the proofs.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence
from functools import cmp_to_key
from itertools import accumulate, pairwise
from typing import NamedTuple

from sage_spinpoly.core.rationals import QQ, Rational
from sage_spinpoly.core.representation.sector import Columns
from sage_spinpoly.families.conjectures.cases import Case, Signs, coefficient_sign
from sage_spinpoly.families.conjectures.state_counts import Run, counted
from sage_spinpoly.families.ranges import FamilyRange
from sage_spinpoly.families.rational_functions import (
    Value,
    Varying,
    as_int,
    as_number,
    ratio,
    substituted,
    terms_of,
    variable,
)

# The length of a growing segment in the sample. Two orbitals can hold different occupations.
_SAMPLE_LENGTH = 2
# The bosons of the sample, if their number grows. No count can move as many.
_SAMPLE_BOSONS = 10**30
# The most bosons that a count moves, if the number of levels may grow with the sector.
_MOST_MOVED = 8


class Levels(NamedTuple):
    """The cheapest levels, and a cost that no other state is below."""

    #: Each cost with its number of states, the cheapest first.
    counts: list[tuple[Value, int]]
    beyond: Value

    @property
    def total(self) -> int:
        """The number of states on the counted levels."""
        return sum(count for _, count in self.counts)

    def costs(self, r: int) -> list[Value]:
        """Return what the first r states cost at least."""
        found: list[Value] = []
        for cost, count in [*self.counts, (self.beyond, r)]:
            found += [cost] * min(count, r - len(found))
        return found

    def rises(self) -> list[tuple[int, Value]]:
        """Return each place after which the cost rises, and by how much."""
        places = accumulate((count for _, count in self.counts), initial=0)
        costs = pairwise([QQ(0), *(cost for cost, _ in self.counts), self.beyond])
        return [(k, b - a) for k, (a, b) in zip(places, costs, strict=True) if a != b]


class Bunch(NamedTuple):
    """All states that have the same number of particles in each run."""

    cost: Rational
    particles: tuple[int, ...]
    states: int


class _Segment(NamedTuple):
    grows: bool
    coefficient: Value
    #: How many Fermi levels lie before it. The highest weight falls at each.
    shell: int


def _order(a: Value, b: Value) -> int:
    return coefficient_sign(a - b) or 0


class OrbitalLayout:
    """
    The drops ``eta``, none negative, among the Fermi levels of a case.

    A drop whose place among the others does not show is left out, which can only lower the costs.
    """

    def __init__(self, eta: Mapping[Value, Value], family: FamilyRange, signs: Signs) -> None:
        self.signs, case = signs, signs.case
        d = case.at(family.names["d"])
        columns = [(case.at(height), case.at(count)) for height, count in family.columns]
        columns = [(height, count) for height, count in columns if height and count]
        #: The differences of indices whose signs would have to show to keep all drops.
        self.unordered: list[Value] = []
        drops = self._placed(eta, case, [height for height, _ in columns], d)
        # Wherever the text has a meaning, its indices lie between 0 and d.
        inner = {*drops, *(height for height, _ in columns)} - {d}
        marks = [QQ(0), *sorted(inner, key=cmp_to_key(_order)), d]

        #: The runs of the sample sector.
        self.runs: list[Run] = []
        self._segments: list[_Segment] = []
        coefficient, place, shell = sum(drops.values(), QQ(0)), 0, 0
        sample: dict[int, int] = {}
        for start, end in pairwise(marks):
            grows = isinstance(end - start, Varying)
            self._segments.append(_Segment(grows, coefficient, shell))
            length = _SAMPLE_LENGTH if grows else as_int(end - start)
            place += length
            if self.runs and start not in drops:
                length += self.runs.pop().length
            self.runs.append(Run(length, coefficient))
            coefficient -= drops.get(end, 0)
            if counts := [count for height, count in columns if height == end]:
                total = sum(counts)
                sample[place] = _SAMPLE_BOSONS if isinstance(total, Varying) else int(total)
                shell += 1
        #: The diagram of the sample sector.
        self.columns: Columns = tuple(sample.items())
        self._more_bosons = any(isinstance(count, Varying) for _, count in columns)

    def _placed(
        self, eta: Mapping[Value, Value], case: Case, heights: list[Value], d: Value
    ) -> dict[Value, Value]:
        """
        Return the drops whose places are in one order in all sectors of the case.

        Those at a fixed distance from a Fermi level are placed first. A drop that may lie on either
        side of an earlier one is left out, and their distance is noted in ``unordered``.
        """

        def is_far(drop: Value) -> bool:
            return all(isinstance(case.at(drop) - height, Varying) for height in heights)

        drops: dict[Value, Value] = {}
        for drop in sorted(eta, key=is_far):
            place, size = case.at(drop), case.at(eta[drop])
            if not size or coefficient_sign(place) in (0, -1) or _order(place, d) > 0 or place == d:
                continue
            gaps = (place - mark for mark in (*heights, *drops))
            if unsigned := [gap for gap in gaps if coefficient_sign(gap) is None]:
                self.unordered += unsigned
            else:
                size = eta[drop] if isinstance(size, Varying) else size
                drops[place] = drops.get(place, 0) + size
        return drops

    @property
    def has_one_state(self) -> bool:
        """Whether the highest weight is the same in all orbitals, and so the only state."""
        return self._segments[-1].shell == 0

    def _compare(self, a: Value, b: Value) -> int:
        difference = a - b
        if isinstance(difference, Varying):
            return self.signs(difference)
        return int(difference > 0) - int(difference < 0)

    def unbounded_level(self) -> Value | None:
        """Return the least cost whose number of states grows with the sectors, if there is one."""
        first = self.runs[0]
        if len(self.runs) == 1 or (self._more_bosons and first.length > 1):
            return QQ(0)
        moves = []
        for grows, coefficient, shell in self._segments:
            fuller = [s.coefficient for s in self._segments if s.shell < shell]
            emptier = [s.coefficient for s in self._segments if s.shell > shell]
            if grows and fuller:
                moves.append(fuller[-1] - coefficient)
            if grows and emptier:
                moves.append(coefficient - emptier[0])
        if 0 in moves:
            return QQ(0)
        return min(moves, key=cmp_to_key(self._compare), default=None)

    def least_drop(self) -> Value:
        """Return a cost that no state below the top level is under."""
        drops = (a.coefficient - b.coefficient for a, b in pairwise(self.runs))
        return min(drops, key=cmp_to_key(self._compare), default=QQ(0))

    def below(self, cost: Value) -> Levels:
        """Return the levels under ``cost``, which must not exceed the unbounded level."""
        if not cost:
            return Levels([], cost)
        counts = counted(self.runs, self.columns, lambda x: not x or self._compare(x, cost) < 0)
        costs = sorted(counts, key=cmp_to_key(self._compare))
        return Levels([(x, counts[x]) for x in costs], cost)

    def _last_cost(self) -> Value:
        """
        Return the cost up to which levels are counted, which is mostly the unbounded level.

        Without one, a deeper case looks further. Where the drops vary, ever more bosons may move
        for less than the unbounded level. Then only the first few are counted.
        """
        cost = self.unbounded_level()
        if cost is None:
            cost = (2 + self.signs.case.depth) * self.runs[0].coefficient
        if cost and self._more_bosons:
            one_move = self.runs[0].coefficient - self.runs[1].coefficient
            if isinstance(ratio(cost, one_move), Varying):
                return min(cost, _MOST_MOVED * one_move, key=cmp_to_key(self._compare))
        return cost

    def levels(self) -> Levels:
        """Return all the levels that are counted."""
        return self.below(self._last_cost())

    def ever_more_levels(self) -> Iterator[Levels]:
        """Yield the cheapest levels, which mostly suffice, then more, and last :meth:`levels`."""
        last = self._last_cost()
        drops = [a.coefficient - b.coefficient for a, b in pairwise(self.runs)]
        fixed = [as_number(drop) for drop in drops if not isinstance(drop, Varying)]
        # Costs that vary are slow to compare, so then the start is lower. They may have no bound.
        powers = itertools.count(2) if len(fixed) == len(drops) else range(3)
        if fixed:
            for cost in (min(fixed) * 2**k for k in powers):
                if self._compare(cost, last) >= 0:
                    break
                yield self.below(cost)
        yield self.below(last)

    def bunches(self, most: Rational) -> list[Bunch]:
        """Return the sample's states up to a cost, cheapest first. The drops must be numbers."""
        # With a symbol for each coefficient, a cost tells how many particles each run has lost.
        values = {f"a{k}": run.coefficient for k, run in enumerate(self.runs)}
        runs = [Run(run.length, variable(f"a{k}")) for k, run in enumerate(self.runs)]
        counts = counted(runs, self.columns, lambda x: as_number(substituted(x, values)) <= most)
        ends = accumulate((run.length for run in runs), initial=0)
        top = [self._top_sum(b) - self._top_sum(a) for a, b in pairwise(ends)]
        found = []
        for cost, count in counts.items():
            lost = [int(terms_of(cost).get((name,), 0)) for name in values]
            particles = tuple(n - k for n, k in zip(top, lost, strict=True))
            found.append(Bunch(as_number(substituted(cost, values)), particles, count))
        return sorted(found)

    def _top_sum(self, orbitals: int) -> int:
        return sum(count * min(height, orbitals) for height, count in self.columns)

    def varies_on(self, bunch: Bunch, k: int) -> bool:
        """Return whether some state of ``bunch`` has different occupations within run k."""
        length = self.runs[k].length
        mean, rest = divmod(bunch.particles[k], length)
        if length == 1 or rest:
            return length > 1
        # Any such state dominates the one that is as even as can be, but for one moved particle.
        shares = [(mean + 1, 1), (mean, length - 2), (mean - 1, 1)]
        for j, (run, particles) in enumerate(zip(self.runs, bunch.particles, strict=True)):
            if j != k:
                mean, rest = divmod(particles, run.length)
                shares += [(mean + 1, rest), (mean, run.length - rest)]
        return self._is_configuration(shares)

    def _is_configuration(self, shares: Sequence[tuple[int, int]]) -> bool:
        """Return whether the highest weight dominates these occupations, each with its count."""
        orbitals = particles = 0
        for occupation, count in sorted(shares, reverse=True):
            orbitals, particles = orbitals + count, particles + count * occupation
            if particles > self._top_sum(orbitals):
                return False
        return True
