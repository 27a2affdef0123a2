"""
The constrained search as a semidefinite program for CVXPY and Clarabel.

The matrices whose spectrum w majorizes are the sums of (w_k - w_{k+1}) X_k with 0 <= X_k <= 1
and Tr X_k = k. Both sets are convex, and by Ky Fan's principle they have one support function.
"""

from __future__ import annotations

import threading
import warnings
from collections.abc import Callable
from concurrent.futures import Future
from types import ModuleType
from typing import Any, TypeAlias, TypeVar

import numpy as np

from sage_spinpoly.applications.constrained_search.search import Search, SearchSolution, admissible
from sage_spinpoly.core.errors import ComputationError
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.optional import require

#: A variable, expression, constraint or problem of CVXPY, which is optional.
Expression: TypeAlias = Any
T = TypeVar("T")

#: The most states in a block of the SDP, or half if it is complex. Its time grows like n^6.
MAX_SDP_STATES = 50


def _interruptible(work: Callable[[], T]) -> T:
    """Wait for ``work`` in a way that Ctrl-C ends. Clarabel itself does not look at signals."""
    outcome: Future[T] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:  # a panic in Rust is no Exception
            outcome.set_exception(error)

    # The threads of an executor would keep the interpreter from exiting.
    threading.Thread(target=run, daemon=True).start()
    return outcome.result()


def run_clarabel(problem: Expression) -> float | None:
    """Solve a CVXPY problem. Return the solver's duality gap, or ``None`` without a solution."""
    cp = require("cvxpy", "cvxpy", "A semidefinite program")
    options = {"tol_gap_abs": 1e-10, "tol_gap_rel": 1e-10, "tol_feas": 1e-10}
    with warnings.catch_warnings():
        # Callers measure the accuracy of what they get.
        warnings.filterwarnings("ignore", "Solution may be inaccurate")
        data, chain, inverse = problem.get_problem_data(cp.CLARABEL, solver_opts=options)
        raw = _interruptible(lambda: chain.solve_via_data(problem, data, solver_opts=options))
        try:
            problem.unpack_results(raw, chain, inverse)
        except cp.SolverError:
            return None
    solved = problem.status in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE)
    return abs(raw.obj_val - raw.obj_val_dual) if solved else None


def _majorized(
    cp: ModuleType, weights: np.ndarray, n: int, imaginary: bool
) -> tuple[Expression, list[Expression]]:
    """Return an n by n matrix, and the conditions under which ``weights`` majorize it."""
    matrix, conditions = cp.Constant(np.zeros((n, n))), []
    for k, drop in enumerate(-np.diff(weights, append=0), 1):
        if k == n:  # X_k is the identity, and its cone would have no interior
            matrix = matrix + drop * np.eye(n)
        elif drop:
            X = cp.Variable((n, n), **{"hermitian" if imaginary else "symmetric": True})
            conditions += [X >> 0, cp.trace(X) == k]
            if k > 1:  # for k = 1 this follows from the trace
                conditions.append(X << np.eye(n))
            matrix = matrix + drop * X
    return matrix, conditions


def solve_by_sdp(search: Search) -> SearchSolution:
    """Return Clarabel's solution, or a separating direction that has been verified."""
    cp = require("cvxpy", "cvxpy", 'algorithm="sdp"')
    size, imaginary = len(search.cost), np.iscomplexobj(search.operators)
    sizes = [size if block.span is None else block.span.shape[1] for block in search.blocks]
    check_limit(
        2 * max(sizes) if imaginary else max(sizes),
        MAX_SDP_STATES,
        "The semidefinite program has a real matrix of {} rows",
        'Use algorithm="newton"',
    )
    matrices = np.concatenate([[search.cost / search.scale], search.excite(np.eye(size))])
    parts, conditions, effects, traces = [], [], [], cp.Constant(np.zeros(len(matrices)))
    for block, n in zip(search.blocks, sizes, strict=True):
        part, needed = _majorized(cp, block.weights, n, imaginary)
        rows, unit = block.restrict(matrices).reshape(-1, n * n), np.eye(n).ravel()
        parts.append(part)
        conditions += needed
        # What a change of this block can do to the constraints. A fixed block can do nothing.
        traceless = (rows - np.outer(rows @ unit, unit) / n)[1:]
        effects.append(traceless if needed else np.zeros_like(traceless))
        traces = traces + rows @ cp.vec(part, order="F")
    traces = cp.real(traces) if imaginary else traces
    mismatch = traces[1:] - search.target

    # A combination of the constraints that no Gamma can change would have any multiplier.
    effect = np.hstack(effects)
    strengths, combinations = np.linalg.eigh((effect @ effect.conj().T).real)
    independent = combinations[:, strengths > 1e-10]
    match = [independent.T @ mismatch == 0] if independent.size else []
    found = None
    problem = cp.Problem(cp.Minimize(traces[0]), conditions + match)
    if not conditions or run_clarabel(problem) is not None:
        y = independent @ match[0].dual_value if match else 0 * search.target
        found = admissible(search, search.scale * y, [part.value for part in parts])
        if abs(search.mismatch(*found.ensemble())).max() < 1e-8:
            return found

    # The least mismatch exists for every target, so no verdict rests on a solver's status.
    distance = cp.Variable()
    above, below = mismatch <= distance, -mismatch <= distance
    if run_clarabel(cp.Problem(cp.Minimize(distance), [*conditions, above, below])) is not None:
        y = above.dual_value - below.dual_value
        if search.separates(y):
            return SearchSolution(y)
    if found is None:
        raise ComputationError(
            "Clarabel neither solved the search nor proved it infeasible. The point is probably "
            'very close to the boundary of the domain. Use algorithm="newton".'
        )
    return found
