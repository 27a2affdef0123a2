"""The user's points in a picture of a polytope."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from sage_spinpoly.core.aliases import PointLike
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.measurement import Occupations
from sage_spinpoly.core.polytope.point_input import point_in
from sage_spinpoly.core.rationals import Rational, number_list, significant
from sage_spinpoly.core.representation.sector import width
from sage_spinpoly.output.picture import INK, RED, Picture, Position
from sage_spinpoly.relaxed.polytope.polytope import BasePolytope

#: The most points in one picture. Each is checked exactly.
MAX_POINTS = 2000


class Mark(NamedTuple):
    """Occupations in the user's order, and whether they are in the polytope."""

    occupations: list[Rational]
    inside: bool


def drawable(x: PointLike, polytope: BasePolytope) -> list[Rational]:
    """Return the occupations of ``x``: sorted, if the picture has only sorted ones."""
    values, top = point_in(polytope.sector, x).values, width(polytope.sector)
    for value in values:
        if abs(2 * value - top) > 2 * max(top, 2):
            raise InputError(
                f"The occupation {significant(value, 6):g} is too far from the range 0 to {top} "
                "to be drawn."
            )
    return values if polytope.is_relaxed else sorted(values, reverse=True)


def read_marks(polytope: BasePolytope, points: PointLike | None) -> list[Mark]:
    """Return the marks for one point, or for a list of points."""
    entries = [] if points is None else number_list(points, "The points")
    if entries and _is_number(entries[0]):  # one point, and no list of them
        entries = [points if isinstance(points, Occupations) else entries]
    check_limit(len(entries), MAX_POINTS, "There are {} points", "Mark a sample of them")
    return [Mark(drawable(x, polytope), x in polytope) for x in entries]


def _is_number(entry: object) -> bool:
    if isinstance(entry, str):
        return len(number_list(entry, "A point")) == 1
    return not hasattr(entry, "__len__")


def draw_marks(
    picture: Picture,
    marks: Sequence[Mark],
    place: Callable[[Sequence[Rational]], Position],
    projected: bool = False,
) -> None:
    """Draw the points that are inside as dots and the others as crosses; hollow if projected."""
    for inside, colour, marker, size in ((True, INK, "o", 40), (False, RED, "X", 70)):
        places = [place(mark.occupations) for mark in marks if mark.inside == inside]
        if not places:
            continue
        name = "inside" if inside else "outside"
        picture._dots(
            places,
            "white" if projected else colour,
            markeredgecolor=colour if projected else "white",
            marker=marker,
            size=size,
            zorder=20,
            legend_label=f"{name}, off the plane" if projected else name,
        )
