"""Where a point lies in its polytope: its frozen orbitals, and what is closest to it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple, cast

import numpy as np

from sage_spinpoly.core.aliases import Array, Number
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.polytope.linear_constraint import LinearConstraint
from sage_spinpoly.core.polytope.weights import weighted_sum
from sage_spinpoly.core.rationals import QQ, Exact, Rational
from sage_spinpoly.core.representation.sector import Sector, fermi_levels, sorted_in_blocks, width
from sage_spinpoly.relaxed.membership.automatic import SpinCounting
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


class _SlackFields(NamedTuple):
    """The three entries that a :class:`Slack` unpacks to."""

    constraint: LinearConstraint
    slack: Rational
    pinned: bool


class Slack(_SlackFields):
    r"""
    How a point stands to one constraint. It unpacks as ``constraint, slack, pinned``.

    ``slack`` is what is left before the constraint is reached, and is negative beyond it.
    ``pinned`` says whether that is zero, as far as the digits of the occupations can tell.

    EXAMPLES::

        sage: from sage_spinpoly import SpinSector
        sage: P = SpinSector(N=4, S=0, d=4).polytope([1/2, 1/2])
        sage: row = P.check([2, 3/2, 1/2, 0]).quasipinning()[0]; row
        Slack(constraint=sum(1..2) <= 7/2, slack=0, pinned=True)
        sage: row.automatic, row.violated
        (False, False)
    """

    # What a report adds to the three entries. A saved row may have neither.
    _automatic: bool | None = None
    _tolerated = False

    @property
    def automatic(self) -> bool | None:
        """
        Whether the numbers of alpha and beta electrons already imply the constraint.

        Its pinning then says nothing about correlation. This concerns spin orbitals, which are
        checked as spinless fermions. It is ``None`` if their spins are not known, and for those
        rows of a very long list that were not examined. The report then says so.
        """
        return self._automatic if self.constraint.sector.particles == "fermions" else False

    @property
    def violated(self) -> bool:
        """Whether the constraint is broken by more than the tolerance allows."""
        return bool(self.slack < 0 and not self.pinned and not self._tolerated)

    def __repr__(self) -> str:
        text = super().__repr__()
        return f"{text[:-1]}, automatic=True)" if self.automatic else text


class NotComputed(list[Slack]):
    """Stands for rows that were not computed. It is an empty list that says so."""

    def __repr__(self) -> str:
        return "[not computed]"


class NearVertex(NamedTuple):
    """
    What :meth:`CheckReport.nearest_vertex` returns: a generating vertex near the occupations.

    Such a vertex has the occupations of an ensemble of particles that do not interact. The fields
    are those of a :class:`NearestVertex`, but in another order, so read them by name.
    """

    #: Its decreasing occupations.
    vertex: tuple[Rational, ...]
    #: Its distance, in the norm that was asked for.
    distance: float
    #: Whether all vertices were compared. If not, another may be nearer.
    nearest: bool


def capacity(sector: Sector) -> int:
    """Return the particles in a full orbital. For electrons that is 2, whatever their spin."""
    return 2 if sector.particles == "electrons" else width(sector)


def frozen_ends(
    x: Sequence[Exact], widths: Sequence[Exact], full: int, most_full: int
) -> tuple[int, int]:
    """Return how many of the decreasing ``x`` are ``full``, up to ``most_full``, and how many 0."""
    d, filled, empty = len(x), 0, 0
    while filled < most_full and abs(QQ(x[filled] - full)) <= widths[filled]:
        filled += 1
    while filled + empty < d and abs(QQ(x[d - 1 - empty])) <= widths[d - 1 - empty]:
        empty += 1
    return filled, empty


def frozen(sector: Sector, x: Sequence[Rational], tolerance: Rational) -> tuple[int, int]:
    """Return how many of the sorted ``x`` are full, and how many empty. Bosons fill none."""
    if sector.symmetry is not None:
        x = sorted(x, reverse=True)
    full = capacity(sector)
    most_full = 0 if sector.particles == "bosons" or not full else len(x)
    return frozen_ends(x, [tolerance] * len(x), full, most_full)


def slacks_at(
    constraints: Iterable[LinearConstraint],
    x: Sequence[Rational],
    widths: Widths,
    resolution: Rational | None = None,
) -> tuple[Slack, ...]:
    """
    Return how the sorted ``x`` stands to each constraint. An equation has no room to spare.

    A constraint is pinned if changes within ``widths`` can reach it. If the digits of ``x`` are
    better than that, an inequality is pinned only within their ``resolution``.
    """
    sums, rows = list(accumulate(x, initial=QQ(0))), []
    for c in constraints:
        slack = cast(
            Rational,  # the weights of a check are numbers
            c.slack_of_sums(sums) if isinstance(c, Constraint) else c.slack_of_sorted(x),
        )
        near = bool(abs(slack) <= c.reach(widths))
        if c.equation:
            row = Slack(c, -abs(slack), near)
        elif near and resolution is not None and abs(slack) > c.reach(resolution):
            row = Slack(c, slack, False)
            row._tolerated = True
        else:
            row = Slack(c, slack, near)
        rows.append(row)
    return tuple(rows)


def with_automatic(rows: Sequence[Slack], counting: SpinCounting) -> tuple[Slack, ...]:
    """Return the rows of one list, each with the finding whether it is automatic."""
    equations, found = [row.constraint for row in rows if row.constraint.equation], list(rows)
    # The work has a limit, so the tightest rows come first.
    for k, row in sorted(enumerate(rows), key=lambda pair: abs(pair[1].slack)):
        automatic = counting.implies(row.constraint, equations)
        constraint = row.constraint.as_automatic() if automatic else row.constraint
        found[k] = Slack(constraint, row.slack, row.pinned)
        found[k]._automatic, found[k]._tolerated = automatic, row._tolerated
    return tuple(found)


def set_by(constraint: LinearConstraint) -> str:
    """Return what sets a relaxed constraint: the weights, the irrep, the spin, or the rule."""
    if constraint.depends_on_weights():
        return "weights"
    sector, bound = constraint.sector, constraint.numeric_bound()
    if isinstance(constraint, Constraint):  # this costs nothing that grows with d
        most = sum(value * min(2 * k, sector.N) for k, value in constraint.eta.items())
        return "spin" if sector.particles == "electrons" and most > bound else sector.rule
    a = sorted(constraint.coefficients, reverse=True)

    def holds(top: Sequence[int]) -> bool:
        """Return whether each permutation of the configuration ``top`` keeps the constraint."""
        least = weighted_sum(a[::-1], top) if constraint.equation else bound
        return bool(weighted_sum(a, top) <= bound <= least)

    if sector.symmetry is not None and not holds(sector.without_symmetry().highest_weight()):
        return "symmetry"
    fullest = [min(2, max(0, sector.N - 2 * i)) for i in range(sector.d)]
    return "spin" if sector.particles == "electrons" and not holds(fullest) else sector.rule


def _subject(s: Slack, active: Sequence[int]) -> int:
    """Return what a constraint is about. One that is broken is never set aside."""
    if s.violated:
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
    slacks: Sequence[Slack] | None,
    rows_of: Callable[[Iterable[LinearConstraint]], Sequence[Slack]],
) -> Slack | None:
    """
    Return the tightest constraint that says something about the active orbitals.

    If ``slacks`` has none, constraints on partial sums stand in, and ``rows_of`` gives their rows.
    """
    sector = polytope.sector
    best = ranked(sector, x, tolerance, slacks or ())[:1]
    if not best or (best[0][0] != ACTIVE and sector.symmetry is None):
        more = rows_of(_partial_sums(polytope, x, tolerance))
        best = ranked(sector, x, tolerance, [*(s for _, s in best), *more])
    return best[0][1] if best and best[0][0] < EQUATION else None


def near_vertex(
    polytope: Polytope,
    x: Sequence[Rational],
    guesses: Iterable[SparseLineup],
    listable: bool,
    norm: Number = math.inf,
) -> NearVertex:
    """
    Return the generating vertex that is nearest to the decreasing ``x``, or a near one.

    If the vertices are few and ``listable``, all are compared. Otherwise ``guesses`` compete with
    those that a search meets. At each step it takes the best vertex for a linear function, and
    then changes that function in favour of the orbitals where the vertex falls short of ``x``.
    """
    if norm not in (1, 2, math.inf):
        raise InputError(f"The norm is 1, 2 or infinity, not {norm!r}.")
    body, r = polytope.body(), polytope.r
    pairs = zip(body.by_position(x), body.origin, strict=True)
    excited = np.array([float(value - top) for value, top in pairs])

    def lack(lineup: SparseLineup) -> Array:
        """Return ``x`` less the vertex of the lineup, by position."""
        moves, amounts = np.zeros(body.d + 1), body.float_deficits(lineup)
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
            a += 0.5 * 0.9**step * np.array(body.by_orbital(lack(lineups[-1]).tolist()))
    best = min(lineups, key=lambda lineup: float(np.linalg.norm(lack(lineup), float(norm))))
    nearest = tuple(body.vertex(best))
    gaps = [float(a - b) for a, b in zip(x, nearest, strict=True)]
    return NearVertex(nearest, float(np.linalg.norm(gaps, float(norm))), complete)
