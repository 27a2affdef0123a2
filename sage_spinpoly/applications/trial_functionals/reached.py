"""The constraints that a numerical minimum reaches."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sage_spinpoly.core.errors import LimitError
from sage_spinpoly.core.polytope.linear_constraint import LinearConstraint
from sage_spinpoly.core.representation.sector import sorted_in_blocks
from sage_spinpoly.relaxed.membership.check import facets_are_cheap
from sage_spinpoly.relaxed.polytope.constraint import constraint_for
from sage_spinpoly.relaxed.polytope.cutting_planes import MAX_SYMMETRIC_ORBITALS
from sage_spinpoly.relaxed_polytope import SpinPolytope

# A constraint with less slack than this is reached.
_REACHED = 1e-7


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


def _constraints_on_sums(
    P: SpinPolytope, n: np.ndarray, slopes: np.ndarray
) -> Iterator[LinearConstraint]:
    """
    Yield the constraints on the ends of each irrep, and on likely sums of occupations.

    Those are the sums of the largest occupations, and of those that the energy would most like to
    raise. A sum is left out if Pauli's limits give its bound.
    """
    unit = np.eye(len(n), dtype=int)

    def constraint(a: np.ndarray) -> LinearConstraint:
        return constraint_for(P.sector, sorted_in_blocks(P.sector, a.tolist()), P.r, P.weights)

    for block in P.sector.blocks():
        yield constraint(unit[block[0]])
        yield constraint(-unit[block[-1]])
    for order in (np.argsort(-n), np.argsort(slopes)):
        for count, a in enumerate(np.cumsum(unit[order], axis=0)[:-1], 1):
            if a @ n < min(2 * count, P.sector.N) - _REACHED:
                yield constraint(a)


def reached_constraints(P: SpinPolytope, n: np.ndarray, slopes: np.ndarray) -> Reached:
    """Return the constraints that ``n`` reaches. ``slopes`` are the derivatives of the energy."""
    listed = _all_constraints(P)
    candidates = dict.fromkeys(_constraints_on_sums(P, n, slopes) if listed is None else listed)
    found = (c for c in candidates if float(c.numeric_bound()) - n @ c.coefficients < _REACHED)
    return Reached(tuple(found), complete=listed is not None)
