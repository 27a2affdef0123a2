"""
The proof that lines give a facet in every sector of a family.

A line *gives* the facet on a case if it applies there, has a positive multiple of its left side,
and has a right side that is no larger. All three are signs of polynomials. A case on which no line
shows that is searched for a sector in which none gives the facet, and is then split in two. The
cases always cover the range, so "given" is a proof, and "missing" comes from one sector.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from itertools import product
from typing import NamedTuple

from sage_spinpoly.core.limits import limits_lifted
from sage_spinpoly.core.rationals import QQ, Rational
from sage_spinpoly.core.representation.sector import Sector
from sage_spinpoly.families.conjectures.arithmetic import UndefinedError
from sage_spinpoly.families.conjectures.cases import Case, sectors_from
from sage_spinpoly.families.conjectures.in_a_family import check_steps
from sage_spinpoly.families.conjectures.in_one_sector import gaps
from sage_spinpoly.families.conjectures.instances import (
    instance,
    instance_in,
    running_indices,
)
from sage_spinpoly.families.conjectures.statement import StatementPart
from sage_spinpoly.families.orbital_names import Index, numbers_of
from sage_spinpoly.families.rational_functions import (
    Value,
    Varying,
    as_int,
    as_number,
    degree,
    factors,
    ratio,
    substituted,
    terms_of,
    variable,
)
from sage_spinpoly.families.scope import Scope
from sage_spinpoly.families.symbolic import FamilyConstraint
from sage_spinpoly.relaxed.fan.tree import Ray
from sage_spinpoly.relaxed.polytope.constraint import primitive

# A sector in which a series is longer than this is not searched for a missing facet.
_LONGEST = 20_000
# The name of the running index of a facet. That of a line is i.
_OWN = "m"


class _Offer(NamedTuple):
    """One inequality of a list in one sector."""

    #: The number of its line.
    line: int
    part: StatementPart
    #: The value of its running index.
    i: int


class _Target(NamedTuple):
    """A facet, in the terms of an ``Instance``."""

    eta: dict[Value, int]
    levels: list[Value]


class Givers:
    """The valid ``parts`` of a list, each with the number of its line, in a family."""

    def __init__(self, parts: Sequence[tuple[int, StatementPart]], scope: Scope) -> None:
        self.parts, self.scope, self.family = parts, scope, scope.family
        self.whole, far = sectors_from(self.family), 2 * scope.r + 3
        self._inner = self.whole.along([k + 1 for k in range(len(self.family.sizes))], QQ(far))
        #: A sector in which all sizes are large.
        self.large = self.family.sector(self._inner.values)
        self._offers = cache(self._listed_offers)

    def _listed_offers(self, sector: Sector) -> dict[Ray, list[_Offer]]:
        """Return the inequalities in ``sector`` by their normals, whatever their conditions."""
        found: dict[Ray, list[_Offer]] = {}
        for line, part in self.parts:
            for i in running_indices(part, sector):
                with suppress(UndefinedError):
                    normal = primitive(instance_in(part, sector, self.scope.r, i).eta)
                    found.setdefault(normal, []).append(_Offer(line, part, i))
        return found

    def _target(self, facet: FamilyConstraint) -> _Target:
        family, eta = self.family, {}
        numbers = {**numbers_of(self.large), _OWN: QQ(Index("K", 1).at(self.large))}
        top = QQ(0)
        for move, value in zip(facet.moves, facet.eta.values(), strict=True):
            end = variable(_OWN) if move.anchor == "i" else family.value(move)
            eta[end] = value
            for height, count in family.columns:
                top += (
                    value
                    * count
                    * min(end, height, key=lambda x: as_number(substituted(x, numbers)))
                )
        return _Target(eta, [top - cost for cost in facet.costs])

    def _doubt(self, part: StatementPart, i: Value, target: _Target, case: Case) -> Value | None:
        """Return a polynomial whose sign is in doubt, or ``None`` if ``part`` gives the facet."""
        case, names = Case({**case.values, "i": case.at(i)}), self.family.names
        start = [variable("i") - part.series.first] if part.series else []
        for x in (*start, *part.requirements(names["d"])):
            if not case.holds(x):
                return case.at(x)
        for p in (p for divisor in part.divisors for p in factors(divisor)):
            if not case.is_nonzero(p):
                return case.at(p)
        numbers = {**case.values, **{name: case.at(names[name]) for name in "Nd"}}
        own = instance(part, self.scope.r, numbers)
        eta: dict[Value, int] = {}
        for end, value in target.eta.items():
            eta[case.at(end)] = eta.get(case.at(end), 0) + value
        for ours, theirs in ((own.eta, eta), (eta, own.eta)):
            if lone := next((end for end in ours if end not in theirs), None):
                others = [*theirs, 0, numbers["d"]]
                return min((lone - x for x in others), key=_distance)
        first = next(iter(eta))
        scale = ratio(own.eta[first], eta[first])
        if unequal := next(filter(None, (own.eta[end] - scale * eta[end] for end in eta)), None):
            return factors(unequal)[0]
        margins = [
            scale * case.at(level) - own.bound - c
            for level, c in zip(target.levels, own.weights, strict=True)
        ]
        for x in (scale, *gaps(margins, self.scope.weights)):
            if _PARAMETERS.sign(x) not in (0, 1):
                return next((p for p in factors(x) if _PARAMETERS.sign(p) is None), factors(x)[0])
        return None if _PARAMETERS.is_nonzero(top := factors(scale)[0]) else top

    def _offers_at(self, point: Case, target: _Target) -> list[_Offer] | None:
        """Return what gives the facet in one sector, or ``None`` if that is too large to tell."""
        sector = self.family.sector(point.values)
        spans = (running_indices(part, sector) for _, part in self.parts if part.series)
        if not limits_lifted() and any(span.stop - span.start > _LONGEST for span in spans):
            return None
        eta: dict[int, int] = {}
        for end, value in target.eta.items():
            eta[as_int(point.at(end))] = eta.get(as_int(point.at(end)), 0) + value
        found = self._offers(sector).get(primitive(eta), ())
        return [o for o in found if self._doubt(o.part, QQ(o.i), target, point) is None]

    def _indices(self, offer: _Offer, target: _Target, point: Case) -> list[Value]:
        """Return formulas for the running index that have the value of ``offer`` at ``point``."""
        if not (series := offer.part.series):
            return [QQ(0)]
        ends = (name[0] for name in offer.part.form if isinstance(name, tuple))
        solved = [
            ratio(goal - substituted(end, {"i": 0}), slope)
            for end in ends
            if (slope := terms_of(end).get(("i",)))
            for goal in target.eta
        ]
        guesses = (*solved, series.first, series.last, *self.family.names.values(), QQ(0))
        return list(dict.fromkeys(x - point.at(x) + offer.i for x in guesses))

    def _attempt(
        self, offers: list[_Offer], target: _Target, point: Case, case: Case
    ) -> tuple[int | None, list[Value]]:
        """Return the first line that gives the facet on all of ``case``, or else the doubts."""
        doubts = []
        for offer in offers:
            for i in filter(case.is_whole, self._indices(offer, target, point)):
                if (doubt := self._doubt(offer.part, i, target, case)) is None:
                    return offer.line, []
                doubts.append(doubt)
        return None, doubts

    def _suspects(self, case: Case, doubt: Value) -> Iterator[Case]:
        """
        Yield sectors of ``case`` in which ``doubt`` is negative, and so may lack the facet.

        Each is found by letting some of the sizes grow together, while the others stay least.
        """
        for direction in list(product((0, 1), repeat=len(case.parameters)))[1:]:
            pairs = zip(case.parameters, direction, strict=True)
            ray = Case({t: k * variable("t") for t, k in pairs})
            if ray.trend(doubt) < 0:
                length = QQ(1)
                while ray.along([1], length).holds(doubt):
                    length *= 2
                yield case.along(direction, length)

    def _start(self, facet: FamilyConstraint) -> tuple[Case, Case, Value]:
        """
        Return the family's sectors as one case, and a large sector among them.

        The third result is a polynomial that is at least 0 wherever the facet exists.
        """
        if facet.moves[0].anchor != "i":
            return self.whole, self._inner, QQ(0)
        first, last = (self.family.value(index) for index in (Index("K", 1), Index("J", -1)))
        whole = Case({**self.whole.values, _OWN: self.whole.at(first) + variable("v")})
        inner = Case({**self._inner.values, _OWN: self._inner.at(first) + 1})
        return whole, inner, last - variable(_OWN)

    def of(self, facet: FamilyConstraint, quote: int | None) -> set[int]:
        """
        Return lines that together give ``facet`` in every sector, or none if a sector lacks it.

        ``quote`` is a line that is known to give it.
        """
        known = set() if quote is None else {quote}
        if facet.specialize(self.large)[0].normal not in self._offers(self.large):
            return known
        target, (whole, inner, room) = self._target(facet), self._start(facet)
        if (offers := self._offers_at(inner, target)) == []:
            return known
        line, _ = self._attempt(offers or [], target, inner, whole)
        if known or line is not None:
            return {min(k for k in (quote, line) if k is not None)}
        pending, lines, steps = deque([whole]), set(), 0
        while pending:
            check_steps(steps := steps + 1, f"a sector in which the list lacks {facet}")
            case = pending.popleft()
            if not (inside := case.holds(room)):
                if inside is None:
                    pending += case.split(room)
                continue
            doubts: list[Value] = []
            for point in (case.along([1] * len(case.parameters), QQ(2)), case.corner()):
                if (offers := self._offers_at(point, target)) == []:
                    return set()
                line, more = self._attempt(offers or [], target, point, case)
                if line is not None:
                    lines.add(line)
                    break
                doubts += more
            else:
                doubt = min((x for x in doubts if isinstance(x, Varying)), key=degree, default=0)
                if any(self._offers_at(x, target) == [] for x in self._suspects(case, doubt)):
                    return set()
                pending += case.split(doubt) if case.parameters else [case]
        return lines


#: Signs of what is already in terms of the parameters.
_PARAMETERS = Case({})


def _distance(difference: Value) -> tuple[bool, Rational]:
    """Rank the differences of indices by how near they are to 0 in the smallest sector."""
    return not isinstance(difference, Varying), abs(terms_of(difference).get((), QQ(0)))
