"""Pictures in the coordinates of two occupations: sections, and polytopes for d = 2 and 3."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from itertools import groupby

from sage_spinpoly.core.aliases import Numbers, PointLike
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.polytope.point import DECIMAL_TOLERANCE
from sage_spinpoly.core.rationals import QQ, Rational, integer, number_list
from sage_spinpoly.output.facets_and_sections import (
    Corner,
    Plane,
    PlaneSection,
    fermi_order,
    outer_polytope,
    rank_name,
)
from sage_spinpoly.output.marks import Mark, draw_marks, drawable, read_marks
from sage_spinpoly.output.nested_polytopes import sorted_parts
from sage_spinpoly.output.picture import (
    GREY,
    INK,
    LIGHT_GREY,
    Picture,
    Position,
    axis_name,
    polytope_title,
    rank_colour,
)
from sage_spinpoly.relaxed.membership.optimise import optimum
from sage_spinpoly.relaxed.polytope.polytope import BasePolytope, Polytope

_FILL = "#dbe9f6"


def _chart(title: str, orbitals: Sequence[int], shown: Sequence[Position]) -> Picture:
    """Return an empty square frame around the places ``shown``."""
    xs, ys = ([float(p[k]) for p in shown] or [0, 2] for k in (0, 1))
    half = 0.55 * (max(max(xs) - min(xs), max(ys) - min(ys)) or 1)
    x, y = (max(xs) + min(xs)) / 2, (max(ys) + min(ys)) / 2
    picture = Picture(
        title,
        (6.6, 4.8 + 0.2 * title.count("\n")),
        frame=True,
        axes_labels=[axis_name(i) for i in orbitals[:2]],
        axes_labels_size=1.4,
        aspect_ratio=1,
    )
    picture._show_range(x - half, x + half, y - half, y + half)
    return picture


def _segment(polytope: Polytope) -> list[Corner]:
    """Return the ends of a polytope with two orbitals."""
    ends = (optimum(polytope, (1, 0), sign).vertex for sign in (1, -1))
    return sorted({(x, y) for x, y in ends})


def plane_picture(polytope: BasePolytope, plane: Plane, marks: Sequence[Mark]) -> Picture:
    """Draw the section by ``plane``, which for d = 2 and 3 is the whole polytope."""

    def place(x: Sequence[Rational]) -> Position:
        return x[plane.orbitals[0]], x[plane.orbitals[1]]

    def is_off(mark: Mark) -> bool:
        pairs = zip(plane.fixed(mark.occupations), plane.fixed(plane.through), strict=True)
        return any(abs(a - b) > DECIMAL_TOLERANCE for a, b in pairs)

    edges = []
    if not polytope.is_relaxed:
        names, (outer, own) = ("relaxed", "unrelaxed"), map(plane.cut, sorted_parts(polytope))
    else:
        name, larger = outer_polytope(polytope.relaxed())
        names = name, "polytope"
        if polytope.sector.d == 2:
            outer, own = _segment(larger), _segment(polytope.relaxed())
        else:
            section = PlaneSection(polytope.relaxed(), plane)
            outer, own = PlaneSection(larger, plane).corners, section.corners
            edges = [
                (rank, rank_name(polytope.relaxed(), rank), ends) for rank, *ends in section.edges()
            ]
    lines = [polytope_title(polytope), *_plane_caption(plane)]
    if not own:
        lines.append("This plane misses the polytope.")
    shown = [*outer, *(place(mark.occupations) for mark in marks)]
    picture = _chart("\n".join(lines), plane.orbitals, shown)
    picture._region(outer, LIGHT_GREY, GREY, 2, names[0], zorder=1)
    picture._region(own, _FILL, rank_colour(1), 4, names[1], zorder=2)
    for rank, name, ends in edges:
        picture._line(ends, rank_colour(rank), thickness=3, zorder=5, legend_label=name)
    if len(own) > 2:
        picture._dots(own, INK, size=9, zorder=6)
    draw_marks(picture, [mark for mark in marks if is_off(mark)], place, projected=True)
    draw_marks(picture, [mark for mark in marks if not is_off(mark)], place)
    return picture


def _plane_caption(plane: Plane) -> list[str]:
    fixed = plane.fixed(plane.through)
    if not fixed:
        return []
    runs = [(text, len(list(run))) for text, run in groupby(f"{float(v):.4g}" for v in fixed)]
    others = ", ".join(
        f"{text} ({n} times)" if n > 3 else ", ".join([text] * n) for text, n in runs
    )
    varied = " + ".join(rf"\lambda_{{{i + 1}}}" for i in plane.orbitals)
    return [
        f"section with ${varied}$ = {float(plane.N - sum(fixed)):.4g}",
        textwrap.shorten(f"and the others at {others}", 64, placeholder=" ..."),
    ]


def _orbitals(
    polytope: BasePolytope, through: Sequence[Rational], given: Numbers | None
) -> tuple[int, ...]:
    """Return the three orbitals that vary, counted from 0: by default at the Fermi level."""
    d = polytope.sector.d
    if given is None:
        order = sorted(range(d), key=through.__getitem__, reverse=True)
        return tuple(order[k] for k in sorted(fermi_order(polytope.sector)[:3]))
    chosen = [integer(i, "An orbital") for i in number_list(given, "The orbitals")]
    if len(chosen) != 3 or len(set(chosen)) != 3 or not all(1 <= i <= d for i in chosen):
        raise InputError(
            f"A section varies three different orbitals between 1 and d = {d}, not {chosen}: "
            "two for the axes, and one that keeps the sum at N."
        )
    return tuple(i - 1 for i in chosen)


def section_picture(
    polytope: BasePolytope,
    points: PointLike | None,
    orbitals: Numbers | None,
    through: Numbers | None,
    **options: object,
) -> Picture:
    """Draw the section in which three orbitals vary and the others are those of ``through``."""
    N, d = polytope.sector.N, polytope.sector.d
    if d < 3:
        raise InputError(f"A section varies three orbitals, but d = {d}. Plot the polytope itself.")
    marks = read_marks(polytope, points)
    # The user's choice comes first. Otherwise take a point that is sure to be in the polytope.
    if through is not None:
        x = drawable(through, polytope)
    elif marks:
        x = marks[0].occupations
    elif polytope.sector.symmetry is not None:
        corners = polytope.relaxed().generating_vertices()
        x = [sum(column, QQ(0)) / len(corners) for column in zip(*corners, strict=True)]
    elif polytope.is_relaxed:
        x = list(polytope.maximize(range(d, 0, -1)).vertex)
    else:
        x = list(polytope.polyhedron().center())
    plane = Plane(N, x, _orbitals(polytope, x, orbitals))
    return plane_picture(polytope, plane, marks).with_options(options)
