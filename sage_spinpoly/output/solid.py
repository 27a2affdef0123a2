"""The polytope of four orbitals, as a parallel projection of its first three coordinates."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, product
from typing import Any

import numpy as np

from sage_spinpoly._numbers import number_list, rational
from sage_spinpoly.errors import InputError
from sage_spinpoly.output.marks import Mark, draw_marks
from sage_spinpoly.output.picture import (
    GREY,
    INK,
    LIGHT_GREY,
    Picture,
    polytope_title,
    rank_colour,
    rank_label,
)
from sage_spinpoly.output.shapes import Facet, all_facets, is_point
from sage_spinpoly.polytope.polytope import Polytope

#: Azimuth and elevation in degrees. From here no facet of a Pauli polytope is seen edge-on.
VIEW = (28, 20)


class Camera:
    """A direction of view, given by azimuth and elevation in degrees."""

    def __init__(self, view: Any = None) -> None:
        angles = VIEW if view is None else number_list(view, "The view")
        if len(angles) != 2:
            raise InputError("The view is two angles in degrees, azimuth and elevation: 28,20.")
        turn, tilt = (np.radians(float(rational(a, "An angle") % 360)) for a in angles)
        self.towards = np.array(
            [*np.cos(tilt) * np.array([np.cos(turn), np.sin(turn)]), np.sin(tilt)]
        )
        right = np.array([-np.sin(turn), np.cos(turn), 0])
        self._screen = np.array([right, np.cross(self.towards, right)])

    def place(self, x: Sequence[Any]) -> Any:
        """Return where occupations appear."""
        return self._screen @ np.array([float(value) for value in x[:3]])

    def facing(self, facet: Facet) -> float:
        """Return the cosine between the outer normal and the direction to the viewer."""
        normal = np.array(facet.normal[:3]) - facet.normal[3]
        return float(normal @ self.towards / np.linalg.norm(normal))

    def outline(self, facet: Facet) -> list[Any]:
        """Return the places of the vertices, in cyclic order."""
        places = np.array([self.place(v) for v in facet.vertices])
        x, y = (places - places.mean(axis=0)).T
        return list(places[np.argsort(np.arctan2(y, x))])


def _draw_axes(picture: Picture, camera: Camera, top: int) -> list[Any]:
    """Draw the three far walls of the cube [0, top]^3 and its scales. Return the places used."""
    far = [0 if component > 0 else top for component in camera.towards]
    ticks = np.linspace(0, top, 2 * top + 1)

    def place(values: dict[int, Any]) -> Any:
        return camera.place([values.get(k, far[k]) for k in range(3)])

    for along, across in product(range(3), repeat=2):
        for tick in ticks if along != across else ():
            ends = [place({along: end, across: tick}) for end in (0, top)]
            picture._line(ends, "#dddddd", thickness=0.5, zorder=0)

    used = [camera.place(corner) for corner in product((0, top), repeat=3)]
    for axis in range(3):
        step = camera.place(np.eye(3)[axis])
        if np.linalg.norm(step) < 0.25:  # seen end-on, so the numbers would run together
            continue
        # Of the four parallel edges, take the one on the lower or the left outline.
        out = np.array([step[1], -step[0]]) / np.linalg.norm(step)
        out *= -np.sign(out[0] if axis == 2 or abs(out[1]) < 1e-9 else out[1])
        j, k = (other for other in range(3) if other != axis)
        edge = max(({j: a, k: b} for a in (0, top) for b in (0, top)), key=lambda e: place(e) @ out)
        picture._line(
            [place({**edge, axis: end}) for end in (0, top)], INK, thickness=0.8, zorder=1
        )
        for tick in ticks:
            at = place({**edge, axis: tick})
            picture._line([at, at + 0.02 * top * out], INK, thickness=0.8, zorder=1)
            if tick == int(tick):
                # Two scales meet at a corner, so their last numbers move a little inwards.
                inwards = 0.03 * (top - 2 * tick) * step if axis < 2 else 0
                picture._text(f"{tick:g}", at + 0.075 * top * out + inwards, fontsize=9)
        used.append(place({**edge, axis: top / 2}) + 0.18 * top * out)
        picture._text(rf"$\lambda_{axis + 1}$", used[-1], fontsize=14)
    return used


def _draw_pauli(picture: Picture, camera: Camera, facets: Sequence[Facet]) -> None:
    for facet in facets:
        if camera.facing(facet) > 0:
            style = {"edgecolor": LIGHT_GREY, "thickness": 0.5, "legend_label": "Pauli polytope"}
            picture._polygon(camera.outline(facet), LIGHT_GREY, zorder=2, **style)
    for one, other in combinations(facets, 2):
        if len(edge := sorted({*one.vertices} & {*other.vertices})) == 2:
            front = max(camera.facing(one), camera.facing(other)) > 0
            style = {"zorder": 7, "thickness": 0.9} if front else {"zorder": 3, "thickness": 0.5}
            picture._line(map(camera.place, edge), GREY, linestyle="--", **style)


def solid_picture(polytope: Polytope, marks: Sequence[Mark], view: Any = None) -> Picture:
    """Draw the facets that face the viewer, before the Pauli polytope."""
    camera, sector = Camera(view), polytope.sector
    picture = Picture(polytope_title(polytope), (6.6, 5.0), aspect_ratio=1)
    used = _draw_axes(picture, camera, top=max(sector.highest_weight()[0], 1))
    if polytope.r > 1:
        _draw_pauli(picture, camera, all_facets(Polytope(sector, [1])))
    for facet in all_facets(polytope):
        if (light := camera.facing(facet)) > 1e-9:
            outline = camera.outline(facet)
            picture._polygon(outline, INK, edgecolor=INK, thickness=0.1, zorder=4)
            picture._polygon(
                outline,
                rank_colour(facet.rank),
                alpha=0.75 + 0.25 * light,  # the ink beneath shades it
                zorder=5,
                legend_label=rank_label(facet.rank),
            )
            picture._line([*outline, outline[0]], INK, thickness=0.6, zorder=8)
    if is_point(polytope):
        centre = [camera.place([sector.N / 4] * 4)]
        picture._dots(
            centre, rank_colour(1), marker="D", size=60, zorder=8, legend_label="polytope"
        )
    for x, _ in marks if len(marks) <= 10 else ():
        # A line down to the floor tells the depth, which the projection loses.
        foot = camera.place([x[0], x[1], 0])
        picture._line([camera.place(x), foot], INK, linestyle=":", thickness=0.9, zorder=9)
        picture._dots([foot], INK, size=6, zorder=9)
        used.append(foot)
    draw_marks(picture, marks, camera.place)
    places = np.array([*used, *(camera.place(mark.occupations) for mark in marks)])
    margin = 0.055 * np.ptp(places, axis=0).max()
    (left, bottom), (right, top) = places.min(axis=0) - margin, places.max(axis=0) + margin
    picture._show_range(left, right, bottom, top)
    return picture
