"""The Sage polyhedron of a polytope, whole or sorted."""

from __future__ import annotations

from sage_spinpoly.core.aliases import Polyhedron
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.polytope.affine_rows import sage_polyhedron
from sage_spinpoly.core.polytope.linear_system import MAX_SORTED_ORBITALS
from sage_spinpoly.relaxed.facets.enumeration import constraints_of
from sage_spinpoly.relaxed.hulls.orbits import orbit_size, permuted, vertices, walk_of
from sage_spinpoly.relaxed.polytope.polytope import Polytope

#: The most vertices of a whole Sage polyhedron, which computes both of its descriptions.
MAX_HULL_VERTICES = 20_000

# From this size on, Normaliz is several times as fast as PPL.
_MANY_VERTICES = 1000
_INSTEAD = "Use constraints() and generating_vertices(), or f_vector()"


def polyhedron(polytope: Polytope, backend: str | None, ordered: bool) -> Polyhedron:
    """Return the Sage polyhedron over ``QQ``: whole, or the part with decreasing occupations."""
    sector = polytope.sector
    if ordered:
        check_limit(sector.d, MAX_SORTED_ORBITALS, "The sorted part has {} coordinates", _INSTEAD)
        return constraints_of(polytope).polyhedron(backend)
    points, system = vertices(walk_of(polytope), MAX_HULL_VERTICES), constraints_of(polytope)
    (rows, equations), blocks, large = system.rows(), sector.blocks(), len(points) >= _MANY_VERTICES
    # A convex hull does much more work on the vertices than on the far fewer facets.
    if sum(orbit_size(c.coefficients, blocks) for c in system) < len(points):
        what = "The polytope has {} facets"
        facets = permuted(rows[: len(system)], blocks, MAX_HULL_VERTICES, what, _INSTEAD)
        return sage_polyhedron(backend, large, ieqs=facets, eqns=equations)
    return sage_polyhedron(backend, large, vertices=points)
