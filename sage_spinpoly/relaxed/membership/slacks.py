"""Where a point lies in its polytope: its frozen orbitals, and what is closest to it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, takewhile
from typing import NamedTuple

import numpy as np

from sage_spinpoly.core.aliases import Array
from sage_spinpoly.core.polytope.linear_constraint import LinearConstraint
from sage_spinpoly.core.polytope.weights import weighted_sum
from sage_spinpoly.core.rationals import Rational
from sage_spinpoly.core.representation.sector import Sector, fermi_levels, sorted_in_blocks, width
from sage_spinpoly.relaxed.membership.certificates import Widths
from sage_spinpoly.relaxed.polytope.constraint import Constraint, constraint_for, tight_constraint
from sage_spinpoly.relaxed.polytope.lineups import LineupWalk, SparseLineup
from sage_spinpoly.relaxed.polytope.polytope import Polytope

# The most generating vertices that are all compared with a point.
_COMPARED = 500
# If they are more: the most steps of the search, and the most states that it lists in all.
_STEPS, _SEARCHED_STATES = 60, 5000
# Without a list of constraints, the partial sums up to this far from a Fermi level stand in.
_REACH = 3

#: What a constraint is about: the active orbitals, the range of one occupation, an equation that
#: holds, or frozen orbitals.
ACTIVE, RANGE, EQUATION, FROZEN = range(4)


class Slack(NamedTuple):
    """How a point stands to one constraint."""

    #: The constraint.
    constraint: LinearConstraint
    #: What is left before the constraint is reached. It is negative if the constraint is violated.
    slack: Rational
    #: Whether the slack is zero, as far as the tolerance can tell.
    pinned: bool


class NearVertex(NamedTuple):
    """A generating vertex: the occupations of an ensemble of particles that do not interact."""

    #: Its decreasing occupations.
    vertex: tuple[Rational, ...]
    #: The largest difference in one occupation.
    distance: float
    #: Whether all vertices were compared. If not, another may be nearer.
    nearest: bool


def capacity(sector: Sector) -> int:
    """Return the particles in a full orbital. For electrons that is 2, whatever their spin."""
    return 2 if sector.particles == "electrons" else width(sector)


def frozen(sector: Sector, x: Sequence[Rational], tolerance: Rational) -> tuple[int, int]:
    """Return how many of the sorted ``x`` are full, and how many empty. Bosons fill none."""
    full, x = capacity(sector), x if sector.symmetry is None else sorted(x, reverse=True)
    core = takewhile(lambda value: abs(value - full) <= tolerance, x)
    filled = 0 if sector.particles == "bosons" or not full else len(list(core))
    return filled, len(list(takewhile(lambda value: abs(value) <= tolerance, x[filled:][::-1])))


def slacks_at(
    constraints: Iterable[LinearConstraint], x: Sequence[Rational], widths: Widths
) -> tuple[Slack, ...]:
    """Return how the sorted ``x`` stands to each constraint. An equation has no room to spare."""
    sums, slacks = [0, *accumulate(x)], []
    for c in constraints:
        slack = c.slack_of_sums(sums) if isinstance(c, Constraint) else c.slack_of_sorted(x)
        pinned = bool(abs(slack) <= c.reach(widths))
        slacks.append(Slack(c, -abs(slack) if c.equation else slack, pinned))
    return tuple(slacks)


def set_by(constraint: LinearConstraint) -> str:
    """Return what sets a relaxed constraint: the weights, the irrep, the spin, or the rule."""
    if constraint.depends_on_weights():
        return "weights"
    sector, bound = constraint.sector, constraint.bound()
    if isinstance(constraint, Constraint):  # this costs nothing that grows with d
        most = sum(value * min(2 * k, sector.N) for k, value in constraint.eta.items())
        return "spin" if sector.particles == "electrons" and most > bound else sector.rule
    a = sorted(constraint.coefficients, reverse=True)

    def holds(top: Sequence[Rational]) -> bool:
        least = weighted_sum(a[::-1], top) if constraint.equation else bound
        return bool(weighted_sum(a, top) <= bound <= least)

    if sector.symmetry is not None and not holds(sector.without_symmetry().highest_weight()):
        return "symmetry"
    fullest = [min(2, max(0, sector.N - 2 * i)) for i in range(sector.d)]
    return "spin" if sector.particles == "electrons" and not holds(fullest) else sector.rule


def _subject(s: Slack, active: Sequence[int]) -> int:
    """Return what a constraint is about. One that is broken is never set aside."""
    if s.slack < 0 and not s.pinned:
        return ACTIVE
    coefficients = s.constraint.coefficients
    a = sorted(coefficients[i] for i in active)
    if len(set(a)) < 2:
        return FROZEN
    if s.constraint.equation:
        return EQUATION
    single = len(set(a[1:])) == 1 or len(set(a[:-1])) == 1
    return RANGE if single and not s.constraint.depends_on_weights() else ACTIVE


def ranked(
    sector: Sector, x: Sequence[Rational], tolerance: Rational, slacks: Iterable[Slack]
) -> list[tuple[int, Slack]]:
    """Return the constraints with their subjects: the active orbitals first, and the tightest."""
    core, empty = frozen(sector, x, tolerance)
    order = sorted(range(sector.d), key=x.__getitem__, reverse=True)
    pairs = ((_subject(s, order[core : sector.d - empty]), s) for s in slacks)
    return sorted(pairs, key=lambda pair: (pair[0], pair[1].slack))


def _partial_sums(
    polytope: Polytope, x: Sequence[Rational], tolerance: Rational
) -> Iterator[LinearConstraint]:
    """Yield the best constraints on the sums of the k largest, near Fermi levels and the ends."""
    sector, r, weights = polytope.sector, polytope.r, polytope.weights
    core, empty = frozen(sector, x, tolerance)
    ends = {core + 1, sector.d - empty - 1}
    if r > 1 or sector.symmetry is not None:
        levels = fermi_levels(sector.without_symmetry())
        ends |= {k + step for k in levels for step in range(-_REACH, _REACH + 1)}
    for k in sorted(k for k in ends if core < k < sector.d - empty):
        if sector.symmetry is None:
            yield tight_constraint(sector, ((k,), (1,)), r, weights)
        else:
            largest = set(sorted(range(sector.d), key=x.__getitem__, reverse=True)[:k])
            yield constraint_for(sector, [int(i in largest) for i in range(sector.d)], r, weights)


def closest(
    polytope: Polytope,
    x: Sequence[Rational],
    tolerance: Rational,
    widths: Widths,
    slacks: Sequence[Slack] | None,
) -> Slack | None:
    """Return the tightest constraint that says something about the active orbitals."""
    sector = polytope.sector
    best = ranked(sector, x, tolerance, slacks or ())[:1]
    if not best or (best[0][0] != ACTIVE and sector.symmetry is None):
        more = slacks_at(_partial_sums(polytope, x, tolerance), x, widths)
        best = ranked(sector, x, tolerance, [*(s for _, s in best), *more])
    return best[0][1] if best and best[0][0] < EQUATION else None


def near_vertex(
    polytope: Polytope, x: Sequence[Rational], guesses: Iterable[SparseLineup], listable: bool
) -> NearVertex:
    """
    Return the generating vertex nearest to the decreasing ``x``, if they are few and ``listable``.

    Otherwise it is the nearest of ``guesses`` and of those that a search meets, which turns a
    functional towards what its best vertex lacks of ``x``.
    """
    body, r = polytope.body(), polytope.r
    pairs = zip(body.by_position(x), body.origin, strict=True)
    excited = np.array([float(value - top) for value, top in pairs])

    def lack(lineup: SparseLineup) -> Array:
        moves, amounts = np.zeros(body.d + 1), body.deficits(lineup, exact=False)
        moves[list(amounts)] = list(amounts.values())
        return excited + np.diff(moves)

    walk = LineupWalk(polytope.sector, r, polytope.weights) if listable else None
    lineups, complete, steps = list(guesses), False, min(_STEPS, 1 + _SEARCHED_STATES // r)
    if walk and walk.checked_count(limit=10**100) <= _COMPARED:
        lineups, complete = list(walk.excitations()), True
    elif body.dominated:
        places, prices = np.array(body.moves, dtype=int), np.ones(len(body.moves))
        for step in range(steps):
            lineups.append(body.best(dict(zip(body.moves, map(int, prices * 2**60), strict=True))))
            left = lack(lineups[-1])
            prices *= np.exp(
                0.95**step * (left[places - 1] - left[places]) / (abs(left).max() or 1)
            )
    else:
        a = np.array(x, float)
        for step in range(steps // 2):
            whole = [int(value * 2**20) for value in a]
            lineups.append(body.best_for(sorted_in_blocks(polytope.sector, whole)))
            a += 0.5 * 0.9**step * np.array(body.by_orbital(lack(lineups[-1])))
    nearest = tuple(body.vertex(min(lineups, key=lambda lineup: abs(lack(lineup)).max())))
    distance = max(abs(a - b) for a, b in zip(x, nearest, strict=True))
    return NearVertex(nearest, float(distance), complete)
