"""What sets a constraint: the spin alone, the weights, or the exact spectrum of the ensemble."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, pairwise

from sage_spinpoly.core.polytope.linear_constraint import LinearConstraint
from sage_spinpoly.core.polytope.weights import weighted_sum
from sage_spinpoly.core.rationals import QQ, Rational
from sage_spinpoly.unrelaxed.membership.active_space import ActiveConstraint


def _decreases(h: Sequence[int]) -> bool:
    return all(a >= b for a, b in pairwise(h))


def _largest(h: Sequence[int], top: Sequence[int]) -> Rational:
    """Return the largest h.x for a decreasing x that ``top`` majorizes."""
    if _decreases(h):
        return QQ(weighted_sum(h, top))
    # The vertices of those x are ``top``, averaged over runs of orbitals. best[j] is the most that
    # the first j orbitals give, and its last run starts at some i.
    H, T, best = [0, *accumulate(h)], [0, *accumulate(top)], [QQ(0)]
    for j in range(1, len(H)):
        best.append(max(best[i] + QQ((H[j] - H[i]) * (T[j] - T[i])) / (j - i) for i in range(j)))
    return best[-1]


def origin(constraint: LinearConstraint) -> str:
    """
    Return ``"spin"``, ``"weights"`` or ``"spectrum"``.

    The first holds for all states of the sector, mixed in any way, and the second in the relaxed
    polytope. The third needs exactly the given weights: it is a generalised Pauli constraint.
    """
    h, top = constraint.coefficients, constraint.sector.highest_weight()
    if isinstance(constraint, ActiveConstraint):
        h, top = constraint.space.inside(h), constraint.space.inside(top)
    signs = (1, -1) if constraint.equation else (1,)
    if all(_largest([s * a for a in h], top) <= s * constraint.numeric_bound() for s in signs):
        return "spin"
    # In a decreasing direction the relaxed polytope reaches no further than the unrelaxed one.
    return "weights" if _decreases(h) and not constraint.equation else "spectrum"
