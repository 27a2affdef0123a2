"""An unrelaxed polytope inside its relaxation. Both are taken with sorted occupations."""

from __future__ import annotations

from functools import lru_cache

from sage_spinpoly.core.aliases import Polyhedron
from sage_spinpoly.core.errors import LimitError
from sage_spinpoly.core.rationals import Rational
from sage_spinpoly.relaxed.polytope.polytope import BasePolytope


def sorted_parts(polytope: BasePolytope) -> tuple[Polyhedron, Polyhedron]:
    """Return the sorted part of the relaxation, and the polytope itself."""
    return polytope.relaxed().polyhedron(ordered=True), polytope.polyhedron()


@lru_cache(maxsize=4)
def volume_ratio(polytope: BasePolytope) -> Rational | None:
    """Return the ratio of the volumes, or ``None`` if they are out of reach."""
    try:
        return polytope.volume_ratio()
    except LimitError:
        return None


def volume_caption(polytope: BasePolytope) -> str:
    """Say how good the relaxation is."""
    ratio = volume_ratio(polytope)
    if ratio is None:
        return "sorted occupations"
    if ratio == 0:
        dimensions = f"{polytope.polyhedron().dim()} of {polytope.sector.d - 1}"
        return f"sorted occupations; volume ratio 0, in dimension {dimensions}"
    exact = f"{ratio} = " if 1 < ratio.denominator() < 10**6 else ""
    return f"sorted occupations; volume ratio {exact}{float(ratio):.4g}"
