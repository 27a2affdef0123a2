"""
Numerical searches for a state with given occupations, which learn a constraint from each failure.

A search that fails ends at the nearest possible point. The direction (h, c) in which it got stuck
is then normal to the polytope, which lies in the hull of the configurations n that have h.n <= c_j
for state j. A linear program finds small integers that separate the target from that hull. They
are only a guess, until an exact certificate makes them a *cut*.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from math import lcm
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from sage_spinpoly.core.polytope.weights import Weights, weighted_sum
from sage_spinpoly.core.rationals import Rational
from sage_spinpoly.core.representation.sector import Sector
from sage_spinpoly.core.states.operators import generators
from sage_spinpoly.core.states.state_search import BestEnsemble, find_state
from sage_spinpoly.unrelaxed.budgets import budget
from sage_spinpoly.unrelaxed.system.constraint import UnrelaxedConstraint, certified

# The largest denominator of a coefficient, as a part of the largest one.
_DENOMINATOR = 200
# The steps of the first search. Each failure that teaches nothing doubles them, up to the second.
_STEPS, _MOST_STEPS = 50, 3200


class Target(NamedTuple):
    """What a search aims at."""

    occupations: Sequence[Rational]
    weights: Weights
    #: The search stops once no occupation is further off than this.
    accuracy: float


def _separating(n: np.ndarray, kept: np.ndarray, x: np.ndarray, w: np.ndarray) -> np.ndarray | None:
    """Return the (h, c) with h.n <= c_j on the kept pairs (n, j) that is furthest from ``x``."""
    (rows, places), d, r = np.nonzero(kept), len(x), len(w)
    left = sparse.csr_matrix(n)[rows]
    table = sparse.hstack([left, -left, -sparse.identity(r, format="csr")[places]])
    result = linprog(
        np.r_[-x, x, w],
        A_ub=sparse.vstack([table, np.r_[np.ones(2 * d), np.zeros(r)][None]]),
        b_ub=np.r_[np.zeros(len(rows)), 1],
        bounds=[(0, None)] * (2 * d) + [(-n.max(), None)] * r,
        method="highs-ds",
        options={"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10},
    )
    if result.status != 0:
        return None
    return np.r_[result.x[:d] - result.x[d : 2 * d], result.x[2 * d :]]


def _guesses(
    sector: Sector, x: np.ndarray, w: np.ndarray, found: BestEnsemble
) -> Iterator[np.ndarray]:
    h, c = found.direction
    n = np.unique(generators(sector).occupations, axis=0)
    heights, size = (n @ h)[:, None] - c, abs(h).max()
    for threshold in ((h @ x - c @ w) / 2, size / 1e4, size / 100):
        if (guess := _separating(n, heights <= threshold, x, w)) is not None:
            yield guess


def _violated_constraint(
    sector: Sector, x: Sequence[Rational], weights: Weights, found: BestEnsemble
) -> UnrelaxedConstraint | None:
    """Return a certified inequality that ``x`` breaks, if the search for it points at one."""
    d = sector.d
    for guess in _guesses(sector, np.array(x, float), np.array(weights, float), found):
        if (size := abs(guess[:d]).max()) < 1e-9:
            continue
        simple = [Fraction(a / size).limit_denominator(_DENOMINATOR) for a in guess[:d]]
        scale = lcm(*(a.denominator for a in simple))
        h = tuple(int(a * scale) for a in simple)
        levels = tuple(int(np.floor(level / size * scale + 1e-6)) for level in guess[d:])
        if weighted_sum(h, x) > weighted_sum(weights, levels) and (
            constraint := certified(sector, h, levels, weights)
        ):
            return constraint
    return None


def search_and_cut(
    sector: Sector,
    cuts: list[UnrelaxedConstraint],
    next_target: Callable[[], Target | None],
    searches: int,
    failures: int,
) -> Iterator[BestEnsemble]:
    """
    Yield the result of one search after the other, until the caller is content and stops.

    If the caller goes on, the search has failed, and the cut that it points at is added to
    ``cuts``. ``next_target`` should then return a point that keeps them, or ``None`` to end. The
    budget is so many ``searches``, of which so many ``failures`` may end without a cut.
    """
    failed = 0
    for seed in range(budget(searches)):
        if failed == budget(failures) or (target := next_target()) is None:
            return
        x, weights, accuracy = target
        steps = min(_STEPS * 2**failed, _MOST_STEPS)
        found = find_state(sector, x, weights, accuracy, seed, starts=1, steps=steps)
        yield found
        if cut := _violated_constraint(sector, x, weights, found):
            cuts.append(cut)
        else:
            failed += 1
