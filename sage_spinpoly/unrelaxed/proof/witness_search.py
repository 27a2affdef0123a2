"""
The search for a state with integer amplitudes within the gap of a point. This needs no Sage.

The two matrices of a state are quadratic in it, and Levenberg-Marquardt steps bring them to the
point. Floats only guide the search: what it returns has passed the exact test of ``checker.py``.

A state that saturates an inequality has, in suitable natural orbitals, only the determinants on
its level. Such a *rule* makes the search small and the witness short. One rule can always be kept.
Several may need different orbitals where occupations are equal, so they are only tried.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, chain, pairwise
from math import comb, floor, gcd, isqrt, lcm
from operator import mul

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
        sizes.append(size := float(np.sqrt(residual @ residual)))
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
        length = _LENGTHS[best := left.argmin()] * (left[best] < size**2)
        caution = max(caution / 3, 1e-5) if length >= 1 else caution * (2 if length >= 0.5 else 6)
        more *= length
        psi, rows = psi + length * change, np.add(rows, more, out=rows)
    return None


def _rounded(span: Span, psi: Array, scale: int) -> tuple[Array, int]:
    """Return integers of exactly spin S, and the multiple of ``scale * psi`` that they are near."""
    ratios = map(float.as_integer_ratio, psi.tolist())
    return span.spin_part(np.array([(2 * a * scale + b) // (2 * b) for a, b in ratios], object))


def _exact(span: Span, psi: Array, point: Point, poll: Poll) -> State | None:
    """Round psi. Where the gap is too narrow for floats, go on with exact residuals."""
    problem, masks = span.problem, span.masks()
    scale = 8 * (problem.up + problem.down + 1) * _inverse_gap(problem, point)
    amplitudes, factor = _rounded(span, psi, scale)
    norm, sizes = (scale * factor) ** 2, []
    while True:
        state = dict(zip(masks, amplitudes.tolist(), strict=True))
        if holds(problem, point, short := _reduced(state)):
            return short
        if poll:
            poll()
        entries = checker.matrices(problem, state)
        errors = [x - Fraction(entries[p, p], norm) for p, x in enumerate(point)]
        errors += [Fraction(-entries[pair], norm) for pair in span.pairs]
        sizes.append(size := max(map(abs, errors)))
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
    """Return the rules of the first orbitals that hold all they can. These never conflict."""
    d, r, up, down = problem[:4]
    return [
        (1,) * k + (0,) * (d - k) + (-most,) * r
        for k, total in enumerate(accumulate(point[: d - 1]), 1)
        if total == (most := min(k, up) + min(k, down))
    ]


def _plans(
    problem: Problem, point: Point, rules: Sequence[Form], random: np.random.Generator
) -> Iterator[tuple[Span, int]]:
    """Yield spans to search in, each with the steps that it is worth. Small ones come first."""
    grid, sure = Grid(problem, point), _partial_sums(problem, point)
    allowed = grid.on_levels(sure)
    sizes = {rule: np.count_nonzero(allowed & grid.on_levels([rule])) for rule in rules}
    order = sorted((rule for rule in rules if sizes[rule] < allowed.sum()), key=sizes.__getitem__)
    plans = [(order, 40)] if len(order) > 1 and sizes[order[0]] > _FEW else []
    for k, steps in enumerate((60, 100, 200, 400, 1000, 3000)):
        plans.append(([order[k % len(order)]] if order else [], steps))
    side = sum(map(bool, point))
    for number, (chosen, steps) in enumerate(plans + [([], 300), ([], 3000)] * bool(order)):
        whole = allowed & grid.on_levels(chosen)
        # Where the rules leave many configurations, a few random ones often do.
        counts = [
            n for n in (5 * side, 25 * side, 125 * side) if 20 * n < whole.sum() and number < 3
        ]
        for kept in chain((grid.sample(whole, n, random) for n in counts), [whole]):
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
        return state if holds(problem, point, state := _closed_shells(problem, point)) else None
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

    def attempt(self, task: Sequence[Point], poll: Poll = None) -> dict[Point, State]:
        """Return the witnesses that were found."""
        found = {}
        for point in task:
            k = lcm(*(entry.denominator for entry in point))
            ray = [int(k * entry) for entry in point]
            tight = [row for row in self.rows if not sum(map(mul, row, ray))]
            if state := find(self.problem, point, tight, self.seed, poll):
                found[point] = state
        return found

    def explore(self, task: Sequence[Point]) -> dict[Point, State]:
        """Do the same in the main thread."""
        return self.attempt(task)
