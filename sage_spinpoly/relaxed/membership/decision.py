"""
Membership without a list of constraints.

The linear program of ``distance.py`` has a column for each lineup. The search solves it over a few,
and adds the lineup that would improve it most, until none would. This is column generation.

The search runs in floating point, and what it finds is then evaluated in rationals. That settles
every point that is not within about 1e-9 of the tolerance. For the others, the search goes on with
an exact solver from where it stopped. So the verdict never rests on a rounded number.
"""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from itertools import accumulate

import numpy as np

from sage_spinpoly.core.aliases import Array
from sage_spinpoly.core.linear_programs import exact_optimum, exact_prices
from sage_spinpoly.core.rationals import QQ, Rational
from sage_spinpoly.core.representation.levels import drops
from sage_spinpoly.relaxed.membership.distance import Condition, Gauge, Mixture, Separation
from sage_spinpoly.relaxed.polytope.body import DiagramBody
from sage_spinpoly.relaxed.polytope.lineups import SparseLineup

# Floating-point values this close count as equal.
_ACCURACY = 1e-11
_OPTIONS = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
# The shares of the best functional so far in those that are tried next. Pure duals jump about.
_DAMPING = (0, 0.5, 0.8, 0.95)


def _normalised(shares: dict[SparseLineup, Rational]) -> Mixture:
    total = sum(shares.values())
    return {lineup: share / total for lineup, share in shares.items() if share}


def _simple(value: float, denominator: int) -> Rational:
    return QQ(Fraction(value).limit_denominator(denominator))


class _FloatSearch:
    """The linear program in floating point, over the lineups found so far."""

    def __init__(self, gauge: Gauge, known: Iterable[SparseLineup] = ()) -> None:
        self.gauge, self.body, self.conditions = gauge, gauge.body, gauge.conditions
        self.first, self.last, self.sign = np.array([c[:3] for c in self.conditions]).T
        self.room = np.array([float(c.room) for c in self.conditions])
        self.reach = np.array([float(c.reach) for c in self.conditions])
        # The solver's tolerances are absolute, so eps is counted in units of a typical scale.
        self.unit = float(np.median(self.reach / (self.last - self.first)))
        self.reach /= self.unit
        self.columns: dict[SparseLineup, Array] = {}
        self.shares: dict[SparseLineup, float] = {}
        # Moves with little room are dear. That guess is close for a point near a vertex.
        room = self.room + self.reach * float(gauge.floor.distance) * self.unit
        self.guess = 1 / (np.maximum(room, 0) + 1e-6) if self.body.dominated else 1 / self.reach
        self.guess /= self.guess @ self.reach
        self.dual = self.best = self.guess
        self.lower = -np.inf
        self.price(self.guess)
        for lineup in known if self.body.dominated else (*known, self.body.best(drops(gauge.x))):
            self.column(lineup)

    def column(self, lineup: SparseLineup) -> Array:
        """Return the left sides of the conditions for a lineup, which joins the program."""
        if lineup not in self.columns:
            c, amounts = np.zeros(self.body.d + 1), self.body.float_deficits(lineup)
            c[list(amounts)] = list(amounts.values())
            self.columns[lineup] = self.sign * (c[self.last] - c[self.first])
        return self.columns[lineup]

    def price(self, dual: Array) -> None:
        """Add the lineup that is best for ``dual``, and note the bound that this gives."""
        # Integers keep ties exact. A trace of the guess decides among the moves that are free.
        steered, size = self.sign * (dual + 1e-13 * self.guess), self.body.d + 1
        prices = np.bincount(self.last, steered, size) - np.bincount(self.first, steered, size)
        scale = 2**70 if self.body.dominated else 2**50 / (1 + int(self.body.N))
        lineup = self.body.best({k: int(prices[k] * scale) for k in self.body.moves})
        value = dual @ (self.column(lineup) - self.room)
        if value > self.lower:
            self.lower, self.best = value, dual

    def solve(self) -> float | None:
        """Solve the program over the known lineups. Return eps, or ``None`` on failure."""
        from scipy.optimize import linprog

        table = np.array(list(self.columns.values())).T
        used, n = table.any(axis=1) | (not self.body.dominated), len(self.columns)
        result = linprog(
            np.r_[np.zeros(n), 1],
            A_ub=np.c_[table[used], -self.reach[used]],
            b_ub=self.room[used],
            A_eq=np.r_[np.ones(n), 0][None],
            b_eq=[1],
            bounds=[(0, None)] * n + [(None, None)],
            method="highs-ds",
            options={**_OPTIONS, "presolve": False},
        )
        if result.status != 0:
            return None
        self.shares = {c: q for c, q in zip(self.columns, result.x, strict=False) if q > 0}
        self.dual = np.zeros(len(table))
        self.dual[used] = np.maximum(-result.ineqlin.marginals, 0)
        return float(result.fun)

    def run(self, goal: float, ceiling: float) -> None:
        """Go on until eps is at most ``goal``, known to be above ``ceiling``, or optimal."""
        self.shares = dict.fromkeys(self.columns, 1.0)
        goal, ceiling = goal * self.unit + _ACCURACY, ceiling * self.unit + 1e-9
        while self.lower <= ceiling and (eps := self.solve()) is not None and eps > goal:
            known = len(self.columns)
            for damping in _DAMPING:
                self.price(damping * self.best + (1 - damping) * self.dual)
            if len(self.columns) == known or eps - self.lower < _ACCURACY:
                return

    def mixtures(self) -> list[Mixture]:
        """Return the solution in rationals: rounded to simple ones, and as it is."""
        simple = {lineup: _simple(q, 10**4) for lineup, q in self.shares.items()}
        return [_normalised(simple), _normalised({c: QQ(q) for c, q in self.shares.items()})]

    def corner(self) -> list[Mixture]:
        """Return the exact solution of the conditions that are tight, if that is a mixture."""
        from sage.matrix.constructor import matrix

        lineups, n = list(self.shares), len(self.shares)
        load = sum(q * self.columns[lineup] for lineup, q in self.shares.items())
        needs = (load - self.room) / self.reach
        tight = [self.conditions[k] for k in np.argsort(-needs) if needs[k] > needs.max() - 1e-9]
        columns = list(map(self.gauge.column, lineups))
        rows = [[1] * n + [0, 1], *([*map(c.load, columns), -c.reach, c.room] for c in tight)]
        table = matrix(QQ, rows)
        square = table.matrix_from_rows(table[:, :-1].pivot_rows())
        shares = square[:, :-1].solve_right(square[:, -1]).list()[:n]
        if min(shares) < 0:
            return []
        return [_normalised(dict(zip(lineups, shares, strict=True)))]

    def separations(self) -> list[Separation]:
        """Return what the best functional proves: rounded to small integers, and as it is."""
        a = self.gauge.functional(zip(self.conditions, self.best.tolist(), strict=True))
        values = sorted(set(a))
        steps = np.diff(values) / np.diff(values).max(initial=1e-300)
        found = []
        for rounded in ([_simple(s, 500) for s in steps], [QQ(round(s * 10**13)) for s in steps]):
            exact = dict(zip(values, accumulate(rounded, initial=QQ(0)), strict=True))
            found.append(self.gauge.lower_bound([exact[value] for value in a]))
        return found


def _exact_search(
    gauge: Gauge, start: Mixture, tolerance: Rational
) -> tuple[Mixture, Separation | None]:
    """
    Add violated conditions and better lineups until the verdict is certain.

    With eps = tolerance this is a matrix game: one side mixes lineups, the other conditions, and
    the point is near enough exactly when the value of the game is not positive.
    """
    lineups = list(start)
    needs = gauge.needs(start)
    worst = max(needs.values())
    conditions = [c for c, need in needs.items() if need > worst - 1e-9]

    def excess(c: Condition, lineup: SparseLineup) -> Rational:
        return (c.load(gauge.column(lineup)) - c.room) / c.reach - tolerance

    while True:
        table = [[excess(c, lineup) for lineup in lineups] for c in conditions]
        lift = 1 - min(map(min, table)).floor()  # a game with positive entries is a plain LP
        table = [[entry + lift for entry in row] for row in table]
        game = [QQ(1)] * len(lineups), [[*row, QQ(1)] for row in table]
        shares = exact_optimum(*game)
        mixture = _normalised(dict(zip(lineups, shares, strict=True)))
        value = 1 / sum(shares, QQ(0)) - lift + tolerance
        violated = [c for c, need in gauge.needs(mixture).items() if need > max(value, tolerance)]
        if violated:
            conditions += violated
            continue
        if value <= tolerance:
            return mixture, None
        multiples = [(c, y / c.reach) for c, y in zip(conditions, exact_prices(*game), strict=True)]
        separation = gauge.lower_bound(gauge.functional(multiples))
        if separation.distance > tolerance:
            return mixture, separation
        lineups = [*lineups, gauge.body.best(gauge.prices(multiples))]


def bounds(gauge: Gauge, known: Iterable[SparseLineup] = ()) -> tuple[Rational, Mixture]:
    """Return a lower bound on the distance, and a mixture that comes within about 1e-9 of it."""
    if (only := _only_vertex(gauge)) is not None:
        return gauge.floor.distance, only
    search = _FloatSearch(gauge, known)
    search.run(float(gauge.floor.distance), np.inf)
    proved = max(s.distance for s in (gauge.floor, *search.separations()))
    return proved, min(search.mixtures() + search.corner(), key=gauge.upper_bound)


def _only_vertex(gauge: Gauge) -> Mixture | None:
    """Return the generating vertex if no condition depends on the choice of one."""
    body = gauge.body
    pure = isinstance(body, DiagramBody) and len(body.sector.places(body.r)) == body.r
    return {body.best({}): QQ(1)} if pure or not gauge.conditions else None


def decide(gauge: Gauge, tolerance: Rational, measure: bool) -> Mixture | Separation:
    """
    Return a mixture that proves a distance within ``tolerance``, or a functional that disproves it.

    With ``measure``, the distance that it proves is also the true one, to about 1e-9.

    The cheapest way comes first: a bound that needs no search, then the search in floating point,
    whose results are evaluated exactly. The exact search is slow, and takes only what is left.
    """
    floor, only = gauge.floor, _only_vertex(gauge)
    if floor.distance > tolerance and (only or not measure):
        return floor
    if only:
        return only
    search = _FloatSearch(gauge)
    if measure:
        search.run(float(floor.distance), np.inf)
    else:
        search.run(float(tolerance), float(tolerance))

    # Of two that prove nearly as much, the simpler is the better one to read.
    if floor.distance > tolerance or tolerance < search.lower / search.unit + 1e-6:
        separations = [floor, *search.separations()]
        proved = max(s.distance for s in separations)
        if proved > tolerance:
            nearly = proved * (1 - 1e-9)
            return next(s for s in separations if s.distance > tolerance and s.distance > nearly)
    mixtures = search.mixtures()
    # With several blocks, their sums are equations, which no rounded mixture keeps.
    mixture = min(
        mixtures + ([] if gauge.body.dominated else search.corner()), key=gauge.upper_bound
    )
    if gauge.upper_bound(mixture) <= tolerance:
        return mixture
    mixture, separation = _exact_search(gauge, mixtures[-1], tolerance)
    return separation or mixture
