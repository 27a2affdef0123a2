"""
One inequality in a sector with a spatial symmetry, from the support function alone.

As without symmetry, the coefficients are replaced by their decreasing regression, now within each
irrep. That does not depend on w, so the largest left side is still linear in the weights.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from sage_spinpoly.core.polytope.weights import distinct_weights, weighted_sum
from sage_spinpoly.core.rationals import QQ, Exact, Rational, coprime_integers
from sage_spinpoly.core.representation.levels import best_levels
from sage_spinpoly.core.representation.sector import Sector
from sage_spinpoly.families.conjectures.implication import Dense
from sage_spinpoly.families.conjectures.in_one_sector import Trial, failing_weights, gaps
from sage_spinpoly.families.conjectures.instances import Instance
from sage_spinpoly.families.conjectures.verdict import Counterexample, Verdict
from sage_spinpoly.families.scope import Scope
from sage_spinpoly.relaxed.membership.regression import isotonic_starts
from sage_spinpoly.relaxed.polytope.body import EnsembleBody, body_of


def _orthogonal(rows: Sequence[Sequence[Exact]], d: int) -> tuple[int, ...]:
    """Return a vector that is orthogonal to fewer than d independent rows."""
    from sage.matrix.constructor import matrix

    # Sage's kernels need a library that a small installation lacks.
    echelon = matrix(QQ, rows).rref()
    free = min(set(range(d)).difference(echelon.pivots()))
    entries = dict(zip(echelon.pivots(), -echelon.column(free), strict=True))
    return coprime_integers(entries.get(i, int(i == free)) for i in range(d))


def _directions(body: EnsembleBody, a: Sequence[int]) -> list[list[Rational]]:
    """Return a basis of the directions in the face on which ``a`` is largest."""

    def top(u: Sequence[int]) -> list[Rational]:
        large = 2 * body.N * max(map(abs, u)) + 1  # so that u only breaks the ties of a
        return body.support([large * x + y for x, y in zip(a, u, strict=True)])[1]

    along: list[list[Rational]] = []
    across: list[Sequence[int]] = [[1] * body.d]
    while len(along) + len(across) < body.d:
        u = _orthogonal([*along, *across], body.d)
        step = [x - y for x, y in zip(top(u), top([-x for x in u]), strict=True)]
        if weighted_sum(u, step):
            along.append(step)
        else:
            across.append(u)
    return along


class SymmetricTrial:
    """Like :class:`Trial`, where occupations decrease only within each irrep."""

    def __init__(self, instance: Instance, sector: Sector, scope: Scope) -> None:
        self.sector, self.scope, self.claim = sector, scope, Dense.of(instance, sector.d)
        r = scope.r
        # All distinct weights give the same normals.
        self.body = body = body_of(sector, scope.weights or distinct_weights(r))
        h = np.array(body.by_position(self.claim.coefficients), object)
        starts = isotonic_starts(h, {start for start, _ in body.spans})
        self._runs = list(pairwise([*starts.tolist(), sector.d]))
        self._left = self._pooled(self.claim.coefficients)
        best = best_levels(sector, self._left, r)
        self.margins = [c - level for c, level in zip(self.claim.levels, best, strict=True)]
        self.gaps = gaps(self.margins, scope.weights)

    def _pooled(self, values: Sequence[Exact]) -> list[Rational]:
        z = self.body.by_position(values)
        means = [v for i, j in self._runs for v in [QQ(sum(z[i:j])) / (j - i)] * (j - i)]
        return self.body.by_orbital(means)

    def is_facet(self) -> bool:
        """Return whether this is a constraint of the minimal system, up to the equations."""
        if any(self.gaps):
            return False
        whole = _directions(self.body, [0] * self.sector.d)
        change = [x - y for x, y in zip(self._left, self.claim.coefficients, strict=True)]
        if any(weighted_sum(change, step) for step in whole):
            return False
        return len(_directions(self.body, coprime_integers(self._left))) == len(whole) - 1

    def verdict(self, text: str) -> Verdict:
        """Return the verdict on an inequality that fails here."""
        weights = self.scope.weights or failing_weights(self.margins)
        lineup = self.body.lineup_for(self._left)
        x = tuple(self._pooled([weighted_sum(weights, n) for n in zip(*lineup, strict=True)]))
        example = Counterexample(self.sector, weights, x, lineup, self.claim.excess(x, weights))
        return Verdict(text, self.scope, False, False, example)


def trial_of(instance: Instance, sector: Sector, scope: Scope) -> Trial | SymmetricTrial:
    """Return the trial of ``instance`` in a sector of either kind."""
    return (Trial if sector.symmetry is None else SymmetricTrial)(instance, sector, scope)
