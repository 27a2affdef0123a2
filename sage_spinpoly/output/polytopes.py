"""The picture of a polytope that suits its number of orbitals."""

from __future__ import annotations

from typing import Any

from sage_spinpoly.errors import InputError
from sage_spinpoly.output.flat import plane_picture, section_picture, segment_picture
from sage_spinpoly.output.marks import read_marks
from sage_spinpoly.output.picture import Picture
from sage_spinpoly.output.shapes import Plane
from sage_spinpoly.output.solid import solid_picture
from sage_spinpoly.polytope.polytope import Polytope


def polytope_picture(polytope: Polytope, points: Any = None, view: Any = None) -> Picture:
    """Draw the whole polytope up to d = 4, and a section beyond."""
    N, d = polytope.sector.N, polytope.sector.d
    if d == 1:
        raise InputError(f"With d = 1 the only occupation is N = {N}: there is nothing to draw.")
    if view is not None and d != 4:
        raise InputError(f"The picture for d = {d} is flat. Only that for d = 4 takes a view.")
    if d > 4:
        return section_picture(polytope, points, None, None)
    marks = read_marks(polytope, points)
    if d == 2:
        return segment_picture(polytope, marks)
    if d == 3:
        return plane_picture(polytope, Plane(N, (0, 0, 0), (0, 1, 2)), marks)
    return solid_picture(polytope, marks, view)
