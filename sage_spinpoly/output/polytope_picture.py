"""The picture of a polytope that suits its number of orbitals."""

from __future__ import annotations

from sage_spinpoly.core.aliases import Numbers, PointLike
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.rationals import QQ
from sage_spinpoly.output.facets_and_sections import Plane
from sage_spinpoly.output.marks import read_marks
from sage_spinpoly.output.picture import Picture
from sage_spinpoly.output.projection_picture import solid_picture
from sage_spinpoly.output.scenes import scene_of
from sage_spinpoly.output.section_picture import plane_picture, section_picture
from sage_spinpoly.relaxed.polytope.polytope import BasePolytope


def is_solid(polytope: BasePolytope) -> bool:
    """Return whether the picture has three axes."""
    d = polytope.sector.d
    return d == 4 if polytope.is_relaxed and polytope.sector.symmetry is None else d >= 4


def polytope_picture(
    polytope: BasePolytope,
    points: PointLike | None = None,
    view: Numbers | None = None,
    **options: object,
) -> Picture:
    """Draw the whole polytope up to d = 4. Beyond, draw a section, or else a projection."""
    N, d = polytope.sector.N, polytope.sector.d
    if is_solid(polytope):
        return solid_picture(scene_of(polytope, points), view).with_options(options)
    if d == 1:
        raise InputError(f"With d = 1 the only occupation is N = {N}: there is nothing to draw.")
    if view is not None:
        raise InputError(f"The picture for d = {d} is flat. Only that for d = 4 takes a view.")
    if d > 4:
        return section_picture(polytope, points, None, None, **options)
    plane = Plane(N, [QQ(0)] * d, tuple(range(d)))
    return plane_picture(polytope, plane, read_marks(polytope, points)).with_options(options)
