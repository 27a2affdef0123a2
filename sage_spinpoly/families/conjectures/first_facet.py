"""
From which r a valid inequality is a facet, in the large sectors among those where it applies.

It is one where it is tight and its normal is that of a facet. The normal is that from some r on,
since each further weight can only bring another level into play. Tightness, and whether the text
applies at all, change only at finitely many r. So only those r need to be looked at.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import groupby

from sage_spinpoly.core.rationals import QQ, ZZ, Rational
from sage_spinpoly.families.conjectures.at_every_r import EveryR
from sage_spinpoly.families.conjectures.branches import on_highest_weight
from sage_spinpoly.families.conjectures.cases import Case, Signs
from sage_spinpoly.families.conjectures.final_form import Levels, OrbitalLayout
from sage_spinpoly.families.conjectures.instances import VaryingInstance, instance
from sage_spinpoly.families.conjectures.intervals import sign_changes
from sage_spinpoly.families.conjectures.slack import LINEAR_PIECE
from sage_spinpoly.families.conjectures.state_counts import has_states
from sage_spinpoly.families.rational_functions import (
    Value,
    Varying,
    as_number,
    by_powers,
    degree,
    ratio,
    substituted,
    variable,
)


def _rank(rows: list[list[int]]) -> int:
    from sage.matrix.constructor import matrix

    return int(matrix(ZZ, rows).rank()) if rows else 0


def first_r_of_normal(layout: OrbitalLayout, most: Rational) -> int | None:
    """
    Return the least r for which the normal is that of a facet, if the levels up to a cost tell.

    This is the test of ``relaxed/facets/criterion.py``, on counted states. A level comes into play
    at its first place.
    """
    unvaried = {k for k, run in enumerate(layout.runs) if run.length > 1}
    differences: list[list[int]] = []
    place = 1
    for _, level in groupby(layout.bunches(most), key=lambda bunch: bunch.cost):
        bunches = list(level)
        unvaried = {k for k in unvaried if not any(layout.varies_on(b, k) for b in bunches)}
        for bunch in bunches[1:]:
            differences.append([a - b for a, b in zip(bunch[1], bunches[0][1], strict=True)])
        if not unvaried and _rank(differences) == len(layout.runs) - 2:
            return place
        place += sum(bunch.states for bunch in bunches)
    return None


class LargeSectors:
    """One part of an inequality in the large sectors of one case."""

    def __init__(self, proof: EveryR, case: Case) -> None:
        self.proof, self.case = proof, case
        #: The differences of indices that must get a sign before anything can be told.
        self.unordered: list[Value] = []
        self._layout: OrbitalLayout | None = None
        signs, family = Signs(case, ()), proof.family
        numbers = {**case.values, **{name: case.at(family.names[name]) for name in "Nd"}}
        eta, self._room, _ = instance(proof.part, 0, numbers)
        self._scale = next(iter(eta.values()), QQ(0))
        normal = {place: ratio(c, self._scale) for place, c in eta.items()}
        # A family has finitely many normals at each r, so that of a facet cannot vary.
        is_fixed = not any(isinstance(c, Varying) for c in normal.values())
        if is_fixed and case.trend(self._scale) > 0 and min(map(as_number, normal.values())) > 0:
            _, room, self.unordered = on_highest_weight(
                VaryingInstance(normal, 0, ()), family, signs
            )
            self._room += self._scale * room
            self._layout = OrbitalLayout(normal, family, signs)
            self.unordered += self._layout.unordered

    @property
    def growth(self) -> int:
        """How many of the sizes grow."""
        return self.proof.growing_sizes(self.case)

    @property
    def is_large(self) -> bool:
        """Whether the conditions let all sizes grow."""
        return self.growth == len(self.proof.least)

    @property
    def has_one_state(self) -> bool:
        """Whether each sector of the case has only one state, and so no facet."""
        return OrbitalLayout({}, self.proof.family, Signs(self.case, ())).has_one_state

    def prepare(self) -> None:
        """Find the r at which it is tight, and from which its normal is that of a facet."""
        levels, self._last = self._levels()
        counts = [(self._scale * cost, count) for cost, count in levels.counts]
        scaled = Levels(counts, self._scale * levels.beyond)
        self._slack = self.proof.slack(self._room, scaled, Signs(self.case, ()))
        self._tight = {}
        self._first: int | None = None
        if self._layout is None:
            return
        for low, high in self._slack.stretches(1, self._last):
            if self._slack.has_weights(low) and not (low == high and self._is_undefined(low)):
                self.proof.step(len(counts) * LINEAR_PIECE)
                looseness = self._slack.looseness(low, high)
                if isinstance(looseness, Varying) or not looseness:
                    self._tight[low, high] = looseness
        beyond = as_number(levels.beyond)
        most = min(as_number(self._layout.least_drop()), beyond)
        while self._tight and self._first is None:  # the cheapest levels mostly suffice
            self._first = first_r_of_normal(self._layout, most)
            if most == beyond:
                break
            most = min(2 * most, beyond)

    def _is_undefined(self, r: int) -> bool:
        return self._slack.divides_by_zero(r)

    def _levels(self) -> tuple[Levels, int | None]:
        """Return the levels of the normal, and the last r for which they are the true ones."""
        layout = self._layout
        if layout is None:
            return Levels([], QQ(0)), None
        if not self.case.parameters:
            # The proof took the later states to be at `beyond`. Past that level it is not tight.
            _, proved = self.proof.in_one_sector(self.case, 1, None)
            levels = layout.below(ratio(2 * proved.beyond, self._scale))
        else:
            levels = layout.levels()
            if layout.unbounded_level() is not None and not layout.has_one_state:
                return levels, None
        return levels, max(levels.total, 1)

    def applies(self, r: int) -> bool:
        """Return whether the text says something about r weights."""
        case = self.case
        if not case.parameters and not has_states(self.proof.family.sector(case.values), r):
            return False
        conditions = (substituted(x, {"r": QQ(r)}) for x in self._slack.conditions)
        is_admitted = all(case.trend(x) >= 0 for x in conditions)
        return is_admitted and self._slack.has_weights(r) and not self._is_undefined(r)

    def is_facet(self, r: int) -> bool:
        """Return whether it is a facet at an r where it applies."""
        if self._first is None or r < self._first:
            return False
        return any(
            low <= r and (high is None or r <= high) and not substituted(x, {"r": QQ(r)})
            for (low, high), x in self._tight.items()
        )

    def turning_points(self) -> Iterator[int]:
        """Yield each r at which :meth:`applies` or :meth:`is_facet` may change its answer."""
        yield from (low for low, _ in self._slack.stretches())
        if self._first is not None:
            yield self._first
        if self._last is not None:
            yield self._last + 1
        for (low, high), looseness in self._tight.items():
            yield from sign_changes(looseness, low, high)
        ray = self.case.along([1] * len(self.case.parameters), variable("t"))
        for x in (*self._slack.conditions, *self._slack.divisors):
            for coefficient in by_powers(ray.at(x), "t"):
                yield from sign_changes(coefficient, 1, None)


def _settled(proof: EveryR, start: Case) -> list[LargeSectors]:
    """Split ``start`` until its indices keep their order. Return the cases that grow most."""
    found: list[LargeSectors] = []
    pending, most = deque([start]), 0
    for case, open_conditions in proof.cases(pending):
        if proof.is_undefined(case) or proof.growing_sizes(case) < most:
            continue
        causes = [x for x in open_conditions if degree(x) == 1 or case.trend(x) < 0]
        if not causes:
            large = LargeSectors(proof, case)
            causes = large.unordered
        if causes:
            pending += case.split(causes[0])
        else:
            found.append(large)
            most = most if large.has_one_state else large.growth
    return found


def large_sectors(proofs: Sequence[EveryR]) -> list[LargeSectors]:
    """Return the cases that decide whether a line is a facet. There are none if it is empty."""
    found = [x for proof in proofs for x in _settled(proof, proof.large_case())]
    if not any(x.is_large for x in found):
        found = [x for proof in proofs for x in _settled(proof, proof.admitted_case())]
        found = [x for x in found if not x.has_one_state] or found
    most = max((x.growth for x in found), default=0)
    return [x for x in found if x.growth == most]


def facet_ranks(cases: Sequence[LargeSectors]) -> Iterator[tuple[int, bool]]:
    """Yield each r at which something changes and the text applies, and whether it is a facet."""
    for case in cases:
        case.prepare()
    for r in sorted({r for case in cases for r in case.turning_points()}):
        if applying := [case for case in cases if case.applies(r)]:
            yield r, all(case.is_facet(r) for case in applying)
