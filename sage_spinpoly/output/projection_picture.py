"""A scene in three occupations, as a parallel projection."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import permutations, product
from typing import SupportsFloat

import numpy as np

from sage_spinpoly.core.aliases import Array, Numbers
from sage_spinpoly.output.marks import draw_marks
from sage_spinpoly.output.picture import GREY, INK, LIGHT_GREY, Picture, axis_name, rank_colour
from sage_spinpoly.output.scenes import DrawnFacet, Scene, edges, view_angles


class Camera:
    """A direction of view, given by azimuth and elevation in degrees."""

    def __init__(self, view: Numbers | None = None) -> None:
        turn, tilt = np.radians(view_angles(view))
        self.towards = np.array(
            [*np.cos(tilt) * np.array([np.cos(turn), np.sin(turn)]), np.sin(tilt)]
        )
        right = np.array([-np.sin(turn), np.cos(turn), 0])
        self._screen = np.array([right, np.cross(self.towards, right)])

    def place(self, x: Sequence[SupportsFloat] | Array) -> Array:
        """Return where three occupations appear."""
        return self._screen @ np.array(x, float)

    def facing(self, facet: DrawnFacet) -> float:
        """Return the cosine between the outer normal and the direction to the viewer."""
        normal = np.array(facet.normal, float)
        return float(normal @ self.towards / np.linalg.norm(normal))


def outline(facet: DrawnFacet) -> Array:
    """Return the vertices in cyclic order."""
    corners = np.array(facet.vertices, float)
    spokes = corners - corners.mean(axis=0)
    across = np.cross(np.array(facet.normal, float), spokes[0])
    return corners[np.argsort(np.arctan2(spokes @ across, spokes @ spokes[0]))]


def _ticks(low: float, high: float) -> list[float]:
    from matplotlib.ticker import MaxNLocator

    ticks = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low, high)
    slack = 1e-9 * (high - low)
    return [round(tick, 12) + 0.0 for tick in ticks if low - slack <= tick <= high + slack]


def _draw_axes(picture: Picture, camera: Camera, scene: Scene) -> list[Array]:
    """Draw the three far walls of the cube and its scales. Return the places used."""
    side = float(scene.side)
    spans = [(float(low), float(low) + side) for low in scene.origin]
    far = [low if t > 0 else high for (low, high), t in zip(spans, camera.towards, strict=True)]
    ticks = [_ticks(*span) for span in spans]

    def place(values: dict[int, float]) -> Array:
        return camera.place([values.get(k, far[k]) for k in range(3)])

    for along, across in permutations(range(3), 2):
        for tick in {*ticks[across], *spans[across]}:
            ends = [place({along: end, across: tick}) for end in spans[along]]
            picture._line(ends, "#dddddd", thickness=0.5, zorder=0)

    used = [camera.place(corner) for corner in product(*spans)]
    for axis, span in enumerate(spans):
        step = camera.place(np.eye(3)[axis])
        if np.linalg.norm(step) < 0.25:  # seen end-on, so the numbers would run together
            continue
        # Of the four parallel edges, take the one on the lower or the left outline.
        out = np.array([step[1], -step[0]]) / np.linalg.norm(step)
        out *= -np.sign(out[0] if axis == 2 or abs(out[1]) < 1e-9 else out[1])
        j, k = (other for other in range(3) if other != axis)
        edge = max(({j: a, k: b} for a in spans[j] for b in spans[k]), key=lambda e: place(e) @ out)
        picture._line([place({**edge, axis: end}) for end in span], INK, thickness=0.8, zorder=1)
        labels = [f"{tick:g}" for tick in ticks[axis]]
        gap = side * (0.05 + 0.008 * max(map(len, labels)))
        for tick, label in zip(ticks[axis], labels, strict=True):
            at = place({**edge, axis: tick})
            picture._line([at, at + 0.02 * side * out], INK, thickness=0.8, zorder=1)
            # Two scales meet at a corner, so their last numbers move a little inwards.
            inwards = (0.02 + 0.012 * len(label)) * (sum(span) - 2 * tick) * step if axis < 2 else 0
            picture._text(label, at + gap * out + inwards, fontsize=9)
        used.append(place({**edge, axis: sum(span) / 2}) + (1.5 * gap + 0.08 * side) * out)
        picture._text(axis_name(scene.orbitals[axis]), used[-1], fontsize=14)
    return used


def _draw_outer(picture: Picture, camera: Camera, scene: Scene) -> None:
    for facet in scene.outer:
        if camera.facing(facet) > 0:
            style = {"edgecolor": LIGHT_GREY, "thickness": 0.5, "legend_label": scene.outer_name}
            picture._polygon(map(camera.place, outline(facet)), LIGHT_GREY, zorder=2, **style)
    for ends, one, other in edges(scene.outer):
        front = max(camera.facing(one), camera.facing(other)) > 0
        depth = {"zorder": 7, "thickness": 0.9} if front else {"zorder": 3, "thickness": 0.5}
        picture._line(map(camera.place, ends), GREY, linestyle="--", **depth)


def solid_picture(scene: Scene, view: Numbers | None = None) -> Picture:
    """Draw the facets that face the viewer, before the outer polytope."""
    camera = Camera(view)
    picture = Picture(scene.title, (6.6, 5.0 + 0.2 * scene.title.count("\n")), aspect_ratio=1)
    used = _draw_axes(picture, camera, scene)
    _draw_outer(picture, camera, scene)
    for facet in scene.facets:
        light = camera.facing(facet)
        if light > 1e-9:
            corners = [camera.place(x) for x in outline(facet)]
            picture._polygon(corners, INK, edgecolor=INK, thickness=0.1, zorder=4)
            picture._polygon(
                corners,
                rank_colour(facet.rank),
                alpha=0.75 + 0.25 * light,  # the ink beneath shades it
                zorder=5,
                legend_label=facet.name,
            )
            picture._line([*corners, corners[0]], INK, thickness=0.6, zorder=8)
    ends = [camera.place(x) for x in scene.ends]
    picture._region(ends, rank_colour(1), rank_colour(1), 3, "polytope", zorder=8)
    # A line down to the floor tells the depth, which the projection loses. Many would only confuse.
    few_marks = scene.marks if len(scene.marks) <= 10 else []
    for x, _ in few_marks:
        foot = camera.place([x[0], x[1], scene.origin[2]])
        picture._line([camera.place(x), foot], INK, linestyle=":", thickness=0.9, zorder=9)
        picture._dots([foot], INK, size=6, zorder=9)
        used.append(foot)
    draw_marks(picture, scene.marks, camera.place)
    places = np.array([*used, *(camera.place(mark.occupations) for mark in scene.marks)])
    margin = 0.055 * np.ptp(places, axis=0).max()
    (left, bottom), (right, top) = places.min(axis=0) - margin, places.max(axis=0) + margin
    picture._show_range(left, right, bottom, top)
    return picture
