"""
The search for a state with integer amplitudes within the gap of a point. This needs no Sage.

The two matrices of a state are quadratic in it, and Levenberg-Marquardt steps bring them to the
point. Floats only guide the search: what it returns has passed the exact test of ``checker.py``.

A state that saturates an inequality has, in suitable natural orbitals, only the determinants on
its level. We call that its *rule*. It makes the search small and the witness short. One rule can
always be kept. Several may need different orbitals where occupations are equal, so they can fail.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, chain, pairwise
from math import comb, floor, gcd, isqrt, lcm

import numpy as np

from sage_spinpoly.core.aliases import Array
from sage_spinpoly.unrelaxed.proof import checker
from sage_spinpoly.unrelaxed.proof.checker import Form, Point, Problem, State
from sage_spinpoly.unrelaxed.proof.determinants import Grid, Span, determinant_count

#: The most determinants in one search for an exact witness, times the entries of its matrices.
#: A larger search is left out, and the point may then get no witness.
MAX_WITNESS_ENTRIES = 30_000_000

Poll = Callable[[], None] | None

# So few determinants are not worth making fewer.
_FEW = 40
# Below this distance the residual is computed in integers.
_FLOATS_END = 1e-11
# The lengths that are tried for a step. At a vertex the root is double, and 2 is the best.
_LENGTHS = np.array([0.1, 0.25, 0.5, 0.75, 1, 1.3, 1.6, 1.9])


def holds(problem: Problem, point: Point, state: State) -> bool:
    """Return whether ``state`` passes the exact test."""
    try:
        checker.check_witness(problem, point, state)
    except checker.Rejected:
        return False
    return True


def _inverse_gap(problem: Problem, point: Point) -> int:
    return isqrt(floor(1 / checker.squared_gap(problem, point))) + 1


def has_closed_shells(problem: Problem, point: Point) -> bool:
    """Return whether this is a pure state that needs only full and empty orbitals."""
    d, _, up, down = problem[:4]
    return point[d] == 1 and (up == down or (up, down) == (d, 0))


def _closed_shells(problem: Problem, point: Point) -> State:
    """Mix at most d closed shells. No two differ by one particle, so the 1RDM is diagonal."""
    d, scale = problem.d, 16 * problem.d * _inverse_gap(problem, point)
    # Lay the shares of the orbitals end to end, and fill those that a comb of spacing 1 hits.
    ends = [Fraction(0), *accumulate(x / (2 if problem.down else 1) for x in point[:d])]
    state = {}
    for shift, following in pairwise(sorted({end % 1 for end in ends} | {Fraction(1)})):
        hit = sum(1 << p for p in range(d) if (shift - ends[p]) % 1 < ends[p + 1] - ends[p])
        det = hit | (hit << d if problem.down else 0) | 1 << 2 * d
        state[det] = isqrt(floor((following - shift) * scale**2))
    return _reduced(state)


def _reduced(state: State) -> State:
    divisor = gcd(*state.values())
    return {det: amplitude // divisor for det, amplitude in state.items() if amplitude}


def _descend(
    span: Span, psi: Array, target: Array, goal: float, steps: int, poll: Poll
) -> Array | None:
    """Return a state within ``goal`` of ``target``, or ``None`` if the steps stall or run out."""
    caution, sizes, unit = 1.0, [], np.eye(len(target))
    for step in range(steps):
        if step % 8 == 0:  # rounding lets other spins creep in
            psi, factor = span.spin_part(psi)
            psi = psi / factor
            rows = span.images(psi)
            if poll:
                poll()
        residual = target - rows @ psi
        size = float(np.sqrt(residual @ residual))
        sizes.append(size)
        if size < goal:
            return psi
        if step >= 10 and size > sizes[-10] * (1 - min(0.5, 10 / steps)):
            break
        change = (
            np.linalg.solve(rows @ rows.T + (caution * size + 1e-14) * unit, residual) @ rows / 2
        )
        # The matrices are quadratic, so one more product gives the residual for every length.
        more = span.images(change)
        after = (
            residual - np.outer(2 * _LENGTHS, rows @ change) - np.outer(_LENGTHS**2, more @ change)
        )
        left = np.einsum("ij,ij->i", after, after)
        length = _LENGTHS[left.argmin()] if left.min() < size**2 else 0.0
        if length >= 1:
            caution = max(caution / 3, 1e-5)
        else:
            caution *= 2 if length >= 0.5 else 6
        more *= length
        psi, rows = psi + length * change, np.add(rows, more, out=rows)
    return None


def _rounded(span: Span, psi: Array, scale: int) -> tuple[Array, int]:
    """Return integers of exactly spin S, and the multiple of ``scale * psi`` that they are near."""
    ratios = map(float.as_integer_ratio, psi.tolist())
    return span.spin_part(np.array([(2 * a * scale + b) // (2 * b) for a, b in ratios], object))


def _exact(span: Span, psi: Array, point: Point, poll: Poll) -> State | None:
    """
    Round psi to a witness, or return ``None`` if that fails.

    Where the gap is too narrow for floats, further steps take their residuals from the integers.
    """
    problem, masks = span.problem, span.masks()
    scale = 8 * (problem.up + problem.down + 1) * _inverse_gap(problem, point)
    amplitudes, factor = _rounded(span, psi, scale)
    norm, sizes = (scale * factor) ** 2, []
    while True:
        state = dict(zip(masks, amplitudes.tolist(), strict=True))
        short = _reduced(state)
        if holds(problem, point, short):
            return short
        if poll:
            poll()
        entries = checker.matrices(problem, state)
        errors = [x - Fraction(entries[p, p], norm) for p, x in enumerate(point)]
        errors += [Fraction(-entries[pair], norm) for pair in span.pairs]
        size = max(map(abs, errors))
        sizes.append(size)
        if not size or (len(sizes) > 10 and 2 * size > sizes[-10]):
            return None
        residual = np.array([float(error / size) for error in errors])
        residual[len(point) :] *= np.sqrt(2)
        rows = span.images((amplitudes / (scale * factor)).astype(float))
        left, values, right = np.linalg.svd(rows, full_matrices=False)
        change = (
            (residual @ left * values / (values**2 + max(float(size) / 100, 1e-28))) @ right / 2
        )
        amplitudes = amplitudes + _rounded(span, change, floor(scale * size) + 1)[0]


def _partial_sums(problem: Problem, point: Point) -> list[Form]:
    """Return a rule for each k at which the first k orbitals hold all they can. None conflict."""
    d, r, up, down = problem[:4]
    rules = []
    for k, total in enumerate(accumulate(point[: d - 1]), 1):
        most = min(k, up) + min(k, down)
        if total == most:
            rules.append((1,) * k + (0,) * (d - k) + (-most,) * r)
    return rules


def _plans(
    problem: Problem, point: Point, rules: Sequence[Form], random: np.random.Generator
) -> Iterator[tuple[Span, int]]:
    """
    Yield spans to search in, each with the steps that it is worth.

    A small span is quick to try and gives a short witness, so those come first. All rules together
    leave the smallest, but may conflict. Then single rules take turns, the strictest first, with
    more steps each time. The last resort is to use none.
    """
    grid, sure = Grid(problem, point), _partial_sums(problem, point)
    allowed = grid.on_levels(sure)
    total = np.count_nonzero(allowed)
    sizes = {rule: np.count_nonzero(allowed & grid.on_levels([rule])) for rule in rules}
    useful = sorted((rule for rule in rules if sizes[rule] < total), key=sizes.__getitem__)
    plans: list[tuple[list[Form], int]] = []
    if len(useful) > 1 and sizes[useful[0]] > _FEW:
        plans.append((useful, 40))
    for k, steps in enumerate((60, 100, 200, 400, 1000, 3000)):
        plans.append(([useful[k % len(useful)]] if useful else [], steps))
    if useful:
        plans += [([], 300), ([], 3000)]
    side = sum(map(bool, point))
    for number, (chosen, steps) in enumerate(plans):
        whole = allowed & grid.on_levels(chosen)
        # Where the rules leave many configurations, a few random ones often do.
        counts = (5 * side, 25 * side, 125 * side) if number < 3 else ()
        samples = (grid.sample(whole, n, random) for n in counts if 20 * n < whole.sum())
        for kept in chain(samples, [whole]):
            entries = np.count_nonzero(kept) * comb(side + 1, 2)
            if entries and (problem.unlimited or entries <= MAX_WITNESS_ENTRIES):
                yield Span(problem, grid.table(kept), sure + chosen), steps


def find(
    problem: Problem, point: Point, rules: Sequence[Form] = (), seed: int = 0, poll: Poll = None
) -> State | None:
    """Return a witness of the sorted ``point``, which saturates ``rules``, or ``None``."""
    d, _, up, down = problem[:4]
    sums = enumerate(accumulate(point[:d]), 1)
    if point[d - 1] < 0 or any(total > min(k, up) + min(k, down) for k, total in sums):
        return None
    if has_closed_shells(problem, point):
        state = _closed_shells(problem, point)
        return state if holds(problem, point, state) else None
    if not determinant_count(problem, point):
        return None
    random = np.random.default_rng(seed)
    goal = max(1 / (2 * _inverse_gap(problem, point)), _FLOATS_END)
    for span, steps in _plans(problem, point, rules, random):
        target = np.array([*map(float, point), *[0] * len(span.pairs)])
        start = span.spin_part(random.standard_normal(span.size))[0]
        psi = _descend(span, start / np.linalg.norm(start), target, goal, steps, poll)
        if psi is not None and (found := _exact(span, psi, point, poll)):
            return found
    return None


@dataclass
class Finder:
    """A worker for the vertices of one list of proved inequalities. A task is some vertices."""

    problem: Problem
    rows: Sequence[Form]
    seed: int
    backend: str = "python"

    @cached_property
    def _table(self) -> tuple[Array, int]:
        """The rows, and the largest sum of the absolute entries of one."""
        size = max((sum(map(abs, row)) for row in self.rows), default=1)
        table = np.array(self.rows, np.int64 if size < 2**62 else object)
        return table.reshape(-1, self.problem.d + self.problem.r), size

    def _saturated(self, point: Point) -> list[Form]:
        k = lcm(*(entry.denominator for entry in point))
        ray = [int(k * entry) for entry in point]
        table, size = self._table
        exact = np.int64 if size * max(map(abs, ray)) < 2**62 else object
        slacks = table @ np.array(ray, exact)
        return [self.rows[i] for i in np.flatnonzero(slacks == 0).tolist()]

    def attempt(self, task: Sequence[Point], poll: Poll = None) -> dict[Point, State]:
        """Return the witnesses that were found."""
        found = {}
        for point in task:
            if state := find(self.problem, point, self._saturated(point), self.seed, poll):
                found[point] = state
        return found

    def explore(self, task: Sequence[Point]) -> dict[Point, State]:
        """Do the same in the main thread."""
        return self.attempt(task)
