"""The constraints that a numerical minimum reaches."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from sage_spinpoly.core.errors import LimitError
from sage_spinpoly.core.polytope.linear_constraint import LinearConstraint
from sage_spinpoly.relaxed.membership.check import facets_are_cheap
from sage_spinpoly.relaxed.polytope.constraint import constraint_for
from sage_spinpoly.relaxed.polytope.cutting_planes import MAX_SYMMETRIC_ORBITALS
from sage_spinpoly.relaxed_polytope import SpinPolytope

# A constraint with less slack than this is reached.
_REACHED = 1e-7
# The most jumps in the slopes at which a suggested constraint may change its coefficient.
_JUMPS = 5


class Reached(NamedTuple):
    """Constraints without slack, and whether all of the polytope's were looked at."""

    constraints: tuple[LinearConstraint, ...]
    complete: bool


def _all_constraints(P: SpinPolytope) -> list[LinearConstraint] | None:
    """Return the constraints of ``P``, unless that takes more than some seconds."""
    few_orbitals = P.sector.symmetry is not None and P.sector.d <= MAX_SYMMETRIC_ORBITALS
    if not (few_orbitals or facets_are_cheap(P)):
        return None
    try:
        return list(P.constraints())
    except LimitError:
        return None


def _is_reached(constraint: LinearConstraint, n: np.ndarray) -> bool:
    return bool(float(constraint.numeric_bound()) - n @ constraint.coefficients < _REACHED)


def _best_constraint(P: SpinPolytope, a: np.ndarray) -> LinearConstraint:
    return constraint_for(P.sector, a.tolist(), P.r, P.weights)


def _plateaus(n: np.ndarray, slopes: np.ndarray) -> np.ndarray:
    """
    Return sets of orbitals as rows of 0 and 1, each of which holds the one before.

    The first is the full orbitals. Each further one adds the partly filled orbitals that share the
    next higher slope.
    """
    full, empty = n > 2 - _REACHED, n < _REACHED
    values = np.sort(slopes[~full & ~empty])
    rows = [full, ~empty]
    if len(values) > 1:
        jumps = np.diff(values)
        widest = np.argsort(-jumps)[:_JUMPS]
        cuts = values[np.sort(widest[jumps[widest] > 0.01 * jumps.max()])]
        rows[1:1] = [full | (~empty & (slopes <= cut)) for cut in cuts]
    return np.array([row for row in rows if row.any() and not row.all()], int).reshape(-1, len(n))


def _suggested_constraints(
    P: SpinPolytope, n: np.ndarray, slopes: np.ndarray
) -> Iterator[LinearConstraint]:
    """
    Yield reached constraints without a list of all: Pauli's, and those that hold the minimum.

    At a minimum, minus the slopes is a positive combination of the constraints' coefficients. So
    we try small whole coefficients that step down where the slopes step up, the simplest first.
    Each is given its exact bound. One that combines those found before is left out.
    """
    unit = np.eye(len(n), dtype=int)
    for block in P.sector.blocks():
        if n[block[0]] > 2 - _REACHED:
            yield _best_constraint(P, unit[block[0]])
        if n[block[-1]] < _REACHED:
            yield _best_constraint(P, -unit[block[-1]])
    plateaus = _plateaus(n, slopes)
    fullest = (P.sector.N - 2 * np.arange(len(n))).clip(0, 2)
    found: list[tuple[int, ...]] = []
    for steps in sorted(product(range(3), repeat=len(plateaus)), key=sum)[1:]:
        if np.linalg.matrix_rank([*found, steps]) == len(found):
            continue
        a = steps @ plateaus
        if a @ n > -np.sort(-a) @ fullest - _REACHED:  # This follows from Pauli's limits.
            found.append(steps)
        elif _is_reached(constraint := _best_constraint(P, a), n):
            found.append(steps)
            yield constraint


def reached_constraints(P: SpinPolytope, n: np.ndarray, slopes: np.ndarray) -> Reached:
    """Return the constraints that ``n`` reaches. ``slopes`` are the derivatives of the energy."""
    listed = _all_constraints(P)
    if listed is None:
        return Reached(tuple(_suggested_constraints(P, n, slopes)), complete=False)
    return Reached(tuple(c for c in listed if _is_reached(c, n)), complete=True)
