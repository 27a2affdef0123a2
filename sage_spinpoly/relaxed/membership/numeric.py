"""The constraints in floating point, for NumPy and CVXPY."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np

from sage_spinpoly.core.aliases import Array, Number, Rows
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.measurement import Occupations
from sage_spinpoly.core.optional import require
from sage_spinpoly.core.polytope.linear_constraint import LinearConstraint
from sage_spinpoly.core.polytope.linear_system import LinearSystem
from sage_spinpoly.core.polytope.point import DECIMAL_TOLERANCE, checked_tolerance
from sage_spinpoly.core.rationals import number_list, rational, reusable
from sage_spinpoly.core.representation.sector import Blocks, sorted_in_blocks
from sage_spinpoly.relaxed.polytope.polytope import BasePolytope

# Points are tested in blocks with about this many products, which stay in the cache.
_BLOCK = 1 << 18
# What rounding can add to a normalised row.
_ROUNDING = 1e-14


def inequalities(system: LinearSystem[Any], complete: bool) -> tuple[Array, Array]:
    """Return ``(A, b)``, with two rows for an equation. ``complete`` adds order and sum."""
    N, d = system.sector.N, system.sector.d

    def table(constraints: Iterable[LinearConstraint]) -> Array:
        return np.array([[*c.coefficients, c.bound()] for c in constraints], float).reshape(
            -1, d + 1
        )

    rows, equations = [table(system)], table(system.equations)
    if complete:
        unit, blocks = np.eye(d, d + 1), system.sector.blocks()
        rows += [np.diff(unit[list(block)], axis=0) for block in blocks]
        if not len(equations):
            equations = np.array([[1] * d + [N]], float)
    both = np.vstack([*rows, equations, 0 - equations])
    return both[:, :-1].copy(), both[:, -1].copy()


def centred_inequalities(system: LinearSystem[Any], norm: int) -> tuple[Array, Array]:
    """Return :func:`inequalities`, rewritten with the sum N to rows of mean 0 and norm 1."""
    A, b = inequalities(system, complete=False)
    mean = A.mean(axis=1)
    A, b = A - mean[:, None], b - float(system.sector.N) * mean
    sizes = np.linalg.norm(A, norm, axis=1)
    return A / sizes[:, None], b / sizes


def _spectral_sums(cp: Any, x: Any, found: list[Any]) -> tuple[Any, Callable[[int], Any]]:
    """
    Return the trace of a Hermitian matrix, and a function that bounds its k largest eigenvalues.

    The function returns a convex expression for their sum. It adds what that needs to ``found``.
    """
    d = x.shape[0]
    if x.is_complex():  # the real form has each eigenvalue twice
        x = cp.bmat([[cp.real(x), -cp.imag(x)], [cp.imag(x), cp.real(x)]])
    copies, x = x.shape[0] // d, (x + x.T) / 2
    trace = cp.trace(x) / copies

    def largest(k: int) -> Any:
        if k == 1:
            return cp.lambda_max(x)
        if k == d - 1:
            return trace - cp.lambda_min(x)
        # Before CVXPY 1.9.2, lambda_sum_largest doubles k if any part of a problem is complex.
        level, excess = cp.Variable(), cp.Variable(x.shape, PSD=True)
        found.append(excess + level * np.eye(copies * d) - x >> 0)
        return k * level + cp.trace(excess) / copies

    return trace, largest


def _parts(cp: Any, x: Any, blocks: Blocks, found: list[Any]) -> list[tuple[Any, Any]]:
    """Return for each block its sum, and a bound on that of its k largest occupations."""
    if x.ndim == 1:
        parts = [x if len(blocks) == 1 else x[list(block)] for block in blocks]
        return [(cp.sum(part), partial(cp.sum_largest, part)) for part in parts]
    if not x.is_hermitian():
        found.append(x == (x.H if x.is_complex() else x.T))
    if len(blocks) == 1:
        return [_spectral_sums(cp, x, found)]
    found += [x[list(one), :][:, list(other)] == 0 for one, other in combinations(blocks, 2)]
    return [_spectral_sums(cp, x[list(block), :][:, list(block)], found) for block in blocks]


def cvxpy_constraints(polytope: BasePolytope, x: Any, ordered: bool) -> list[Any]:
    """Return convex constraints that put a vector, or the spectrum of a matrix, in the polytope."""
    cp = require("cvxpy", "cvxpy", "CVXPY constraints")
    N, d = polytope.sector.N, polytope.sector.d
    shape = getattr(x, "shape", None)
    if not isinstance(x, cp.Expression) or shape not in ((d,), (d, d)):
        raise InputError(
            f"Expected a CVXPY expression of shape ({d},) or ({d}, {d}), but got "
            f"{type(x).__name__} of shape {shape}."
        )
    if ordered and shape != (d,):
        raise InputError(
            "The sorted eigenvalues of a matrix are no linear function of it, so these constraints "
            "would not be convex. Pass a vector, or use the relaxed polytope without ordered."
        )
    system = polytope.constraints()
    if ordered:
        A, b = inequalities(system, complete=True)
        return [A @ x <= b]

    found: list[Any] = []
    sector, blocks = polytope.sector, polytope.sector.blocks()
    parts = _parts(cp, x, blocks, found)
    totals = cp.hstack([total for total, _ in parts])
    found.append(cp.sum(totals) == N)
    rows = [
        (sorted_in_blocks(sector, c.coefficients), c.bound()) for c in (*system, *system.forcing())
    ]
    if not rows:
        return found
    A = np.array([a for a, _ in rows], float)
    left = A[:, [block[-1] for block in blocks]] @ totals
    for block, (_, largest) in zip(blocks, parts, strict=True):
        eta = 0 - np.diff(A[:, list(block)], axis=1)
        # Each partial sum is convex and enters with a positive sign, so a bound on it will do.
        if len(moves := np.flatnonzero(eta.any(axis=0))):
            sums = cp.Variable(len(moves))
            for i, k in enumerate(moves.tolist()):
                found.append(largest(k + 1) <= sums[i])
            left = left + eta[:, moves] @ sums
    return [*found, left <= np.array([float(bound) for _, bound in rows])]


def _flattest(x: Array, N: int, eps: float) -> Array:
    """
    Return for each row the most even point that has the sum N and is within ``eps`` of it.

    All other such points majorize it. So it lies in a relaxed polytope if any of them does.
    """
    low, high = x.min(axis=1) - eps, x.max(axis=1) + eps
    for _ in range(60):
        level = (low + high) / 2
        y = np.clip(level[:, None], x - eps, x + eps)
        short = y.sum(axis=1) < N
        low, high = np.where(short, level, low), np.where(short, high, level)
    return y


def _check_finite(points: Array, start: int = 0) -> None:
    if not np.isfinite(points).all():
        row = start + np.flatnonzero(~np.isfinite(points).all(axis=1))[0]
        raise InputError(f"The point in row {row} has an entry that is NaN or infinite.")


def _by_each_row(polytope: BasePolytope, points: Array, eps: float) -> Array:
    """Test each constraint alone. A point that breaks one by only a little gets a full check."""
    _check_finite(points)
    A, b = inequalities(polytope.constraints(), complete=True)
    x, size = points.copy(), np.maximum(abs(A).sum(axis=1), 1)
    for block in map(list, polytope.sector.blocks()):
        x[:, block] = -np.sort(-x[:, block], axis=1)
    step, worst = max(64, _BLOCK // len(A)), np.empty(len(x))
    for start in range(0, len(x), step):
        worst[start : start + step] = ((x[start : start + step] @ A.T - b) / size).max(axis=1)
    rounding = _ROUNDING * max(1, float(polytope.sector.N))
    inside = worst <= rounding
    for k in np.flatnonzero(~inside & (worst <= eps + rounding)):
        inside[k] = bool(polytope.check(x[k], eps + rounding))
    return inside


def _float_rows(points: Rows) -> Array:
    """Return ``points`` as an array of floats. Text is read as everywhere, so it may be "3/2"."""
    try:
        table = np.asarray(points)
        if table.dtype.kind == "c":
            raise TypeError("they are complex")
        if table.dtype.kind in "UO" and table.ndim:
            rows = (number_list(row, "A point") for row in points)
            table = np.array([[_float(value) for value in row] for row in rows])
        return np.asarray(table, dtype=float)
    except (TypeError, ValueError) as error:
        cause = str(error).rstrip(".")
        raise InputError(f"The points are not an array of real numbers: {cause}.") from None


def _float(value: Number) -> float:
    return float(rational(value, "An occupation") if isinstance(value, str) else value)


def contains_many(polytope: BasePolytope, given: Rows, tolerance: Number | None) -> Array:
    """Return for each ``given`` point whether it is within ``tolerance``, in floating point."""
    given = reusable(given)
    if isinstance(given, list | tuple) and Occupations in set(map(type, given)):
        # An array would lose their rounding, their error bars and the irreps of their orbitals.
        return np.array([bool(polytope.check(x, tolerance)) for x in given])
    N, d = polytope.sector.N, polytope.sector.d
    eps = float(DECIMAL_TOLERANCE if tolerance is None else checked_tolerance(tolerance))
    points = _float_rows(given)
    if points.ndim != 2 or points.shape[1] != d:
        raise InputError(f"The points have shape {points.shape}, but must be rows of d = {d}.")
    if not polytope.is_relaxed or polytope.sector.symmetry is not None:
        return _by_each_row(polytope, points, eps)

    # The excess of such a row is a lower bound on the distance, whatever the sum. Row 0 is the sum,
    # and the columns are reversed because NumPy sorts upwards.
    A, b = centred_inequalities(polytope.constraints(), norm=1)
    A = np.vstack([np.full(d, 1 / d), A[:, ::-1]])
    b = np.concatenate([[N / d], b])[:, None]

    verdicts = np.empty(len(points), dtype=bool)
    step = max(64, _BLOCK // max(A.shape))
    for start in range(0, len(points), step):
        x = np.sort(points[start : start + step], axis=1)
        if not np.isfinite(x[:, [0, -1]]).all():
            _check_finite(x, start)
        excess = A @ x.T
        excess -= b
        worst = excess[1:].max(axis=0, initial=-np.inf)
        inside = np.maximum(worst, abs(excess[0])) <= eps + _ROUNDING
        unsure = inside & (worst > _ROUNDING)
        if unsure.any():
            moved = A[1:] @ _flattest(x[unsure], N, eps).T - b[1:]
            inside[unsure] = moved.max(axis=0) <= _ROUNDING
        verdicts[start : start + step] = inside
    return verdicts
