"""The minimal constraints of a Minkowski sum of polytopes."""

from __future__ import annotations

from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.polytope.weights import Weights
from sage_spinpoly.core.progress import with_progress
from sage_spinpoly.core.representation.sector import Sector, fermi_levels
from sage_spinpoly.relaxed.facets.criterion import is_facet_of_sum, is_single_point
from sage_spinpoly.relaxed.fan.tree import Ray
from sage_spinpoly.relaxed.polytope.constraint import row_order, tight_costs
from sage_spinpoly.relaxed.polytope.estimate import Estimate
from sage_spinpoly.relaxed.polytope.refinement import Refinement
from sage_spinpoly.relaxed.polytope.system import ConstraintSystem

#: The most combinations of lineups, one for each part, behind the constraints of a sum.
MAX_COMBINATIONS = 1_000_000

# About what PPL needs for one cone.
_SECONDS = 1e-3


def sum_estimate(sector: Sector, weights: Weights, backend: str) -> Estimate:
    """Return a rough upper bound: parts that share moves have fewer cones."""
    leaves = Refinement(sector, weights, backend).most_leaves()
    return Estimate(leaves, leaves * _SECONDS, True)


def sum_constraints(
    sector: Sector, weights: Weights, backend: str = "native", progress: bool = True
) -> ConstraintSystem:
    """Return the rays of the common refinement that give facets, with their levels."""
    fan, r = Refinement(sector, weights, backend), len(weights)
    most = fan.most_leaves()
    what = "The parts of the sum have about {} combinations of lineups"
    check_limit(most, MAX_COMBINATIONS, what, "`check` needs no list of constraints")
    leaves = with_progress(fan.leaves(), progress and most * _SECONDS > 3, unit=" cones")
    levels = fermi_levels(sector) or [0]
    axes = {1, sector.d - 1, *range(levels[0], levels[-1] + 1)}
    normals: set[Ray] = {((i,), (1,)) for i in axes if 0 < i < sector.d}
    for ray in {ray for rays in leaves for ray in rays}:
        moves = tuple(move for move, value in zip(fan.positions, ray, strict=True) if value)
        normals.add((moves, tuple(int(value) for value in ray if value)))
    if all(is_single_point(part, stops) for part, stops in fan.parts):
        needed = [normal for normal in normals if normal[0] == (1,)]
    else:
        needed = [normal for normal in normals if is_facet_of_sum(fan.parts, normal)]
    rows = sorted(((*n, tight_costs(sector, n, r)) for n in needed), key=row_order)
    return ConstraintSystem(sector, r, weights, None, tuple(rows))
