"""
One inequality in one sector, from its levels alone. Nothing here grows with N or d.

The largest value of the left side is sum(w_j L_j), which is linear in w. The ordered weights form
a simplex with the corners (1/k, ..., 1/k, 0, ...), so r comparisons settle all w.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cmp_to_key
from itertools import accumulate, pairwise
from operator import sub
from typing import TypeVar, overload

from sage_spinpoly.core.polytope.weights import Weights, distinct_weights, stops_of, weighted_sum
from sage_spinpoly.core.rationals import QQ, Exact, Rational
from sage_spinpoly.core.representation.levels import best_states
from sage_spinpoly.core.representation.sector import (
    Sector,
    fermi_levels,
    top_sum,
    top_value,
)
from sage_spinpoly.families.conjectures.instances import Instance
from sage_spinpoly.families.conjectures.verdict import Counterexample, Verdict, as_sequence, runs_of
from sage_spinpoly.families.rational_functions import Value, as_int, as_number, ratio, total_of
from sage_spinpoly.families.scope import Scope
from sage_spinpoly.relaxed.facets.criterion import is_facet_normal, is_single_point
from sage_spinpoly.relaxed.fan.tree import Ray
from sage_spinpoly.relaxed.polytope.constraint import primitive, tight_costs
from sage_spinpoly.relaxed.polytope.lineups import weighted_moves
from sage_spinpoly.unrelaxed.search.estimate import needs_search

Sign = Callable[[Value], int]
E = TypeVar("E", bound=Exact)


def monotone(
    eta: Mapping[Value, Value], d: Value, sign: Sign, order: Sign
) -> tuple[dict[Value, Value], Value]:
    """
    Return the decreasing isotonic regression of the coefficients: its drops, and its last value.

    On sorted occupations that never lowers the left side. It keeps the left side where they are
    constant on its blocks, and averaging over blocks stays in the polytope. So both have the same
    maximum, for any weights. ``sign`` compares coefficients, and ``order`` indices.
    """
    ends = sorted(eta, key=cmp_to_key(lambda a, b: order(sub(a, b))))
    height = sum(eta.values())
    blocks: list[tuple[Value, Value, Value]] = []
    for start, end in pairwise([0, *ends, d]):
        mean, height = height, height - eta.get(end, 0)
        while blocks and sign(blocks[-1][2] - mean) < 0:
            before, _, lower = blocks.pop()
            if order(end - before - QQ((1, 2))) > 0:
                mean = ratio(lower * (start - before) + mean * (end - start), end - before)
            start = before
        blocks.append((start, end, mean))
    return {end: a - b for (_, end, a), (_, _, b) in pairwise(blocks) if a != b}, blocks[-1][2]


@overload
def gaps(margins: Sequence[Exact], weights: Weights | None) -> list[Rational]: ...
@overload
def gaps(margins: Sequence[Value], weights: Weights | None) -> Sequence[Value]: ...
def gaps(margins: Sequence[Value], weights: Weights | None) -> Sequence[Value]:
    """Return the slack for the given weights, or else at each corner of the simplex."""
    if weights:
        return [total_of(x * w for x, w in zip(margins, weights, strict=True))]
    return [ratio(total, k) for k, total in enumerate(accumulate(margins), 1)]


def failing_weights(margins: Sequence[Rational]) -> Weights:
    """Return distinct weights with a negative slack, near enough to the worst corner."""
    slacks = gaps(margins, None)
    r, k, lead = len(margins), slacks.index(min(slacks)) + 1, 0
    while True:
        parts = [r - j + (lead if j < k else 0) for j in range(r)]
        if weighted_sum(parts, margins) < 0:
            return tuple(QQ(part) / sum(parts) for part in parts)
        lead = 2 * lead + 1


def _sign(x: Value) -> int:
    return int(as_number(x).sign())


class Trial:
    """The inequality ``instance`` in ``sector``, for the weights of ``scope``."""

    def __init__(self, instance: Instance, sector: Sector, scope: Scope) -> None:
        self.sector, self.scope = sector, scope
        eta, last = instance.eta, QQ(0)
        self.pooled = any(c < 0 for c in eta.values())
        if self.pooled:
            drops, last = monotone(dict(eta.items()), sector.d, _sign, _sign)
            eta = {as_int(place): as_number(c) for place, c in drops.items()}
        self.eta, self.normal = eta, primitive(eta)
        #: The multiple of ``normal`` that the pooled left side is.
        self.scale = scale = eta[self.normal[0][0]] / self.normal[1][0] if eta else QQ(0)
        room = instance.bound - last * sector.N - top_value(sector, eta)
        costs = tight_costs(sector, self.normal, scope.r)
        #: Right side minus the largest left side is the sum of w_j times these.
        self.margins: list[Rational] = [
            room + c + scale * x for c, x in zip(instance.weights, costs, strict=True)
        ]
        self.gaps = gaps(self.margins, scope.weights)

    def facet_normal(self) -> Ray | None:
        """Return the normal in the minimal system that this inequality is, if it is one."""
        stops = stops_of(self.scope.r, self.scope.weights)
        if any(self.gaps) or self.pooled or not self.eta:
            return None
        # Any tight inequality pins a point. No sector of a family is one.
        if self.scope.sector and is_single_point(self.sector, stops):
            return (1,), (1,)
        return self.normal if is_facet_normal(self.sector, self.normal, stops) else None

    def is_facet(self) -> bool:
        """Return whether this inequality is in the minimal system."""
        return self.facet_normal() is not None

    def _occupations(
        self,
        moves: Mapping[int, Rational],
        kind: Callable[[Rational], E],
        ends: Iterable[int] | None = None,
    ) -> Sequence[E]:
        """Return the occupations after these moves, averaged between ``ends`` if given."""
        sector = self.sector
        if ends is None:
            ends = [*fermi_levels(sector), *(i + k for i in moves for k in (-1, 0, 1))]
        sums = [(i, top_sum(sector, i) - moves.get(i, 0)) for i in sorted({0, *ends, sector.d})]
        return as_sequence((kind(QQ(b - a) / (j - i)), j - i) for (i, a), (j, b) in pairwise(sums))

    def unrelaxed_may_differ(self) -> bool:
        """Return whether the point with the largest left side may be that of a mixture only."""
        if not (self.pooled and needs_search(self.sector, self.scope.r)):
            return False
        # The states of the lineup have exactly the weights. Only their average is a mixture.
        r = self.scope.r
        weights = self.scope.weights or distinct_weights(r)
        moves = weighted_moves(tuple(e for _, e in best_states(self.sector, self.eta, r)), weights)
        vertex, mean = (runs_of(self._occupations(moves, QQ, ends)) for ends in (None, self.eta))
        return vertex != mean

    def verdict(self, text: str) -> Verdict:
        """Return the verdict on an inequality that fails here."""
        example, may_differ = self.counterexample(), self.unrelaxed_may_differ()
        return Verdict(text, self.scope, False, False, example, unrelaxed_may_differ=may_differ)

    def counterexample(self) -> Counterexample:
        """Return the point that breaks the inequality most."""
        weights = self.scope.weights or failing_weights(self.margins)
        lineup = tuple(e for _, e in best_states(self.sector, self.eta, self.scope.r))
        return Counterexample(
            self.sector,
            weights,
            self._occupations(
                weighted_moves(lineup, weights), QQ, self.eta if self.pooled else None
            ),
            tuple(self._occupations(weighted_moves((e,), [QQ(1)]), int) for e in lineup),
            -weighted_sum(weights, self.margins),
        )
