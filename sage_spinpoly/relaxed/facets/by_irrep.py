"""The minimal constraints of a sector with a spatial symmetry, and their audit."""

from __future__ import annotations

from collections.abc import Sequence

from sage_spinpoly.core.errors import ComputationError
from sage_spinpoly.core.linear_programs import ExactProgram
from sage_spinpoly.core.polytope.affine_rows import AffineRow, order_rows, sage_polyhedron
from sage_spinpoly.core.polytope.linear_constraint import DenseConstraint, LinearConstraint
from sage_spinpoly.core.polytope.weights import Weights, distinct_weights, weighted_sum
from sage_spinpoly.core.rationals import QQ, Rational, coprime_integers
from sage_spinpoly.core.representation.irrep_coupling import levels_by_coupling
from sage_spinpoly.core.representation.sector import Sector, label
from sage_spinpoly.relaxed.polytope.constraint import usual_form
from sage_spinpoly.relaxed.polytope.cutting_planes import hull
from sage_spinpoly.relaxed.polytope.lineups import vertex
from sage_spinpoly.relaxed.polytope.system import ConstraintSystem, SymmetricSystem


def symmetric_constraints(
    sector: Sector, r: int, weights: Weights | None, progress: bool = True
) -> SymmetricSystem:
    """Return the minimal system, with the simplest constraints first."""
    found = hull(sector, r, weights, progress)
    normals = sorted(usual_form(sector, a, found.lines) for a in found.normals)
    if len(sector.blocks()) > 1:
        normals.sort(key=lambda a: (len(a) - a.count(0), sum(map(abs, a)), [-abs(n) for n in a]))
    equations = found.equations if len(found.equations) > 1 else []
    return SymmetricSystem(
        sector,
        r,
        weights,
        None if weights else len(found.lineups),
        equations=tuple(DenseConstraint.best_valid(sector, a, r, weights, True) for a in equations),
        _constraints=tuple(DenseConstraint.best_valid(sector, a, r, weights) for a in normals),
    )


def findings(
    system: ConstraintSystem,
) -> tuple[list[LinearConstraint], list[LinearConstraint], list[LinearConstraint]]:
    """
    Return the constraints of ``system`` that are wrong, redundant and missing.

    All levels are found again by a second route, which couples spins. For the rest, take the points
    that lie below the hull of the generating vertices in the dominance order of each block. They
    form a polyhedron whose sorted part is that of the polytope. Another library finds its facets.
    The second route confirms each of them, so no vertex is missing. Each of our constraints must be
    one of those facets, and together they must imply the others.
    """
    sector, r = system.sector, system.r
    w = system.weights or distinct_weights(r)

    def support(a: Sequence[int]) -> Rational:
        return weighted_sum(w, levels_by_coupling(sector, a, r))

    def is_wrong(c: LinearConstraint) -> bool:
        if list(c.levels) != levels_by_coupling(sector, c.coefficients, r):
            return True
        return c.equation and -support([-a for a in c.coefficients]) != weighted_sum(w, c.levels)

    points = [list(vertex(sector, lineup, w)) for lineup in hull(sector, r, w).lineups]
    moves = [[-QQ(entry) for entry in row[1:]] for row in order_rows(sector)]
    region = sage_polyhedron(None, True, vertices=points, rays=moves)
    rows = [*region.inequalities_list(), *region.equations_list()]
    rows += [[-entry for entry in row] for row in region.equations_list()]
    if any(
        support([-entry for entry in row[1:]]) != row[0] for row in rows if _is_side(row, points)
    ):
        raise ComputationError(f"The two routes disagree for {label(sector)}. Please report this.")

    def face(c: LinearConstraint) -> frozenset[int]:
        """Name a face by its generating vertices, and by the moves that stay in it."""
        a, bound = c.coefficients, weighted_sum(w, c.levels)
        heights = [weighted_sum(a, v) - bound for v in points] + [weighted_sum(a, m) for m in moves]
        return frozenset(k for k, height in enumerate(heights) if not height)

    true = symmetric_constraints(sector, r, system.weights)
    wrong: list[LinearConstraint] = [c for c in (*system.equations, *system) if is_wrong(c)]
    needed = {face(c): c for c in true}
    redundant: list[LinearConstraint] = []
    faces = [face(_tight(row, system)) for row in rows]
    others = [row for row, own in zip(rows, faces, strict=True) if own not in needed]
    if not set(needed) <= set(faces) or not _implies(true, w, others):
        raise ComputationError(
            f"The two libraries disagree for {label(sector)}. Please report this."
        )
    for c in system:
        if needed.pop(face(c), None) is None and c not in wrong:
            redundant.append(c)
    kept = [c.coefficients for c in system.equations if c not in wrong]
    missing: list[LinearConstraint] = list(needed.values())
    if _rank(kept) < len(true.equations):
        missing += true.equations
    if _rank(kept) < len(kept):
        redundant.append(system.equations[-1])
    return wrong, redundant, missing


def _implies(system: ConstraintSystem, w: Weights, rows: Sequence[AffineRow]) -> bool:
    """Return whether each sorted point that keeps ``system`` for the weights w keeps ``rows``."""
    sector = system.sector
    own = [(c.coefficients, weighted_sum(w, c.levels)) for c in (*system, *system.forcing())]
    own += [(tuple(-int(entry) for entry in row[1:]), QQ(0)) for row in order_rows(sector)]
    own += [((sign,) * sector.d, QQ(sign * sector.N)) for sign in (1, -1)]
    # The program's variables cannot be negative. With x + 1 as those, it does not assume x >= 0.
    program = ExactProgram(sector.d, [[*a, bound + sum(a)] for a, bound in own])
    for constant, *rest in rows:
        worst = [z - 1 for z in program.optimum([-entry for entry in rest])]
        if constant + weighted_sum(rest, worst) < 0:
            return False
    return True


def _is_side(row: AffineRow, points: Sequence[Sequence[Rational]]) -> bool:
    """Return whether ``row`` touches one of the points, and so is no facet at infinity."""
    return any(row[0] + weighted_sum(row[1:], point) == 0 for point in points)


def _tight(row: AffineRow, system: ConstraintSystem) -> DenseConstraint:
    a = coprime_integers(-entry for entry in row[1:])
    return DenseConstraint.best_valid(system.sector, a, system.r, system.weights)


def _rank(rows: Sequence[Sequence[int]]) -> int:
    from sage.matrix.constructor import matrix

    return int(matrix(QQ, rows).rank())
