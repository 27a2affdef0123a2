"""The face of the polytope that a point lies on, and the levels into which it splits the states."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from sage_spinpoly.core.aliases import Vector
from sage_spinpoly.core.rationals import QQ
from sage_spinpoly.core.states.operators import generators
from sage_spinpoly.relaxed.membership.report import Membership
from sage_spinpoly.relaxed.membership.slacks import frozen
from sage_spinpoly.relaxed_polytope import RelaxedPolytope

# A functional changes like the square root of a slack, so only rounding may count as zero.
_PINNED = QQ((1, 10**13))


def weighted_levels(values: np.ndarray, weights: np.ndarray) -> list[tuple[slice, np.ndarray]]:
    """
    Split increasing ``values`` into runs of equal ones, and give the weights to the first values.

    Return each run that gets a weight, with its weights.
    """
    starts = [0, *np.flatnonzero(np.diff(values) > 1e-8) + 1, len(values)]
    runs = (slice(start, stop) for start, stop in pairwise(starts))
    return [(run, weights[run]) for run in runs if run.start < len(weights)]


def _from_constraints(P: RelaxedPolytope, point: Vector) -> np.ndarray:
    """Return the sum of the normals of all pinned constraints."""
    values, d, pinned = np.array([float(x) for x in point]), len(point), float(_PINNED)
    (full, empty), (A, b) = frozen(P.sector, list(point), _PINNED), P.inequalities()
    total = A[b - A @ values < pinned * abs(A).max(axis=1, initial=1)].sum(axis=0)
    total = total + np.repeat([1, 0, -1], [full, d - full - empty, empty])
    # Equal occupations can be exchanged, and the exchanged constraints are pinned as well.
    groups = np.cumsum(np.diff(values, prepend=values[0]) < -pinned)
    normal = (np.bincount(groups, total) / np.bincount(groups))[groups]
    if np.ptp(normal) <= 1e-9:  # a constant is no normal, since the sum is fixed
        return np.zeros(d)
    return normal


def _from_projections(P: RelaxedPolytope, point: Vector) -> np.ndarray:
    """
    Return a normal without a list of constraints.

    A tiny step away from the centre of a face leaves the polytope only if the point is on the
    boundary of that face. The way back is then the normal of a smaller one.
    """
    occupations, normal = generators(P.sector).occupations, np.zeros(len(point))
    for _ in point:
        heights, centre = -occupations @ normal, 0 * point
        order = np.argsort(heights, kind="stable")
        for run, weights in weighted_levels(heights[order], np.array(P.weights, dtype=object)):
            level = occupations[order[run]]
            centre += point.parent()(level.sum(axis=0).tolist()) * sum(weights) / len(level)
        # The face of a single point has no boundary, and no direction to step in.
        if (distance := max(map(abs, point - centre))) < _PINNED:
            break
        pushed = point + (point - centre) * (_PINNED * QQ((int(2**20 / distance) + 1, 2**20)))
        if (point := P.project(pushed)) == pushed:
            break
        normal += [float(x / max(map(abs, pushed - point))) for x in pushed - point]
    return normal


def face_normal(P: RelaxedPolytope, point: Vector, report: Membership) -> np.ndarray:
    """
    Return an outer normal of the smallest face that holds ``point``, or zeros if it is inside.

    The point is exact, and decreases within each irrep. The list of constraints is the quicker way,
    and is used if the ``report`` of the check shows that it is at hand. Projections always work.
    """
    listed = P.sector.symmetry is None and report.slacks is not None
    return _from_constraints(P, point) if listed else _from_projections(P, point)
