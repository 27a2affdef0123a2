"""A scene as a Plotly figure that turns, and names the facet under the pointer."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any, SupportsFloat

import numpy as np

from sage_spinpoly.core.aliases import Figure, FilePath, Numbers, PointLike
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.files import write_atomically
from sage_spinpoly.core.optional import require
from sage_spinpoly.output.picture import GREY, INK, RED, rank_colour
from sage_spinpoly.output.polytope_picture import is_solid
from sage_spinpoly.output.projection_picture import Camera, outline
from sage_spinpoly.output.scenes import DrawnFacet, Place, Scene, edges, scene_of
from sage_spinpoly.relaxed.polytope.polytope import BasePolytope

#: One part of a figure, in Plotly's JSON schema.
Trace = dict[str, Any]

_BUTTONS = {"displaylogo": False, "showSendToCloud": False}


def _coordinates(places: Iterable[Sequence[SupportsFloat | None]]) -> Trace:
    """Return the lists x, y and z. A place of ``None`` ends a line."""
    rows = [[value if value is None else float(value) for value in place] for place in places]
    return {axis: [row[k] for row in rows] for k, axis in enumerate("xyz")}


def _mesh(facets: Sequence[DrawnFacet]) -> Trace:
    """
    Return the facets as triangles.

    Plotly takes the text under the pointer from a corner, so each facet gets corners of its own.
    """
    corners: list[Place] = []
    texts, triangles = [], []
    for facet in facets:
        first = len(corners)
        corners += list(outline(facet))
        texts += [facet.inequality] * len(facet.vertices)
        triangles += [(first, k - 1, k) for k in range(first + 2, len(corners))]
    return {
        "type": "mesh3d",
        **_coordinates(corners),
        **dict(zip("ijk", zip(*triangles, strict=True), strict=True)),
        "text": texts,
        "hoverinfo": "text",
        "name": facets[0].name,
        "showlegend": True,
        "color": rank_colour(facets[0].rank),
        "flatshading": True,
        "lighting": {"ambient": 0.85, "diffuse": 0.3, "specular": 0},
    }


def _lines(facets: Sequence[DrawnFacet], colour: str, **more: object) -> Trace:
    places = (place for ends, _, _ in edges(facets) for place in (*ends, (None,) * 3))
    style = {"mode": "lines", "line": {"color": colour, "width": 2}, "hoverinfo": "skip"}
    return {"type": "scatter3d", **_coordinates(places), **style, **more}


def _dots(
    places: Iterable[Sequence[SupportsFloat | None]], name: str, mode: str, **marker: object
) -> Trace:
    style = {"mode": mode, "marker": {"size": 4, **marker}, "name": name, "showlegend": True}
    return {"type": "scatter3d", **_coordinates(places), **style}


def _traces(scene: Scene) -> list[Trace]:
    traces = [_mesh(list(alike)) for _, alike in groupby(scene.facets, lambda f: f.rank)]
    traces += [
        _lines(scene.facets, INK, showlegend=False),
        _lines(scene.outer, GREY, name=scene.outer_name),
        _dots(scene.ends, "polytope", "lines+markers", color=rank_colour(1)),
    ]
    for inside, name, colour, symbol in (
        (True, "inside", INK, "circle"),
        (False, "outside", RED, "x"),
    ):
        places = (mark.occupations for mark in scene.marks if mark.inside == inside)
        traces.append(_dots(places, name, "markers", color=colour, symbol=symbol))
    if any(mark.inside for mark in scene.marks):
        for trace in traces:
            if trace["type"] == "mesh3d":
                trace["opacity"] = 0.55
    return [trace for trace in traces if trace["x"]]


def turning_figure(
    polytope: BasePolytope, points: PointLike | None = None, view: Numbers | None = None
) -> Figure:
    """Return the figure of a polytope with d = 4, or of an unrelaxed one with d >= 4."""
    if not is_solid(polytope):
        raise InputError(
            f"Only a polytope of d = 4 orbitals turns, and this one has d = {polytope.sector.d}. "
            "Its flat picture is plot(), or a file that ends in .png, .svg or .pdf."
        )
    plotly = require("plotly.graph_objects", "plotly", "A figure that turns")
    eye = dict(zip("xyz", 2.4 * Camera(view).towards, strict=True))
    scene = scene_of(polytope, points)
    room = {"aspectmode": "cube", "camera": {"eye": eye}, "dragmode": "turntable"}
    cube = [scene.origin, [low + scene.side for low in scene.origin]]
    shown = np.array([*cube, *(mark.occupations for mark in scene.marks)], float)
    side = np.ptp(shown, axis=0).max()
    for axis, orbital, low in zip("xyz", scene.orbitals, shown.min(axis=0), strict=True):
        span = [low - 0.03 * side, low + 1.03 * side]
        room[f"{axis}axis"] = {"title": f"λ{orbital + 1}", "range": span, "showspikes": False}
    layout = {
        "title": {"text": scene.title.replace("\n", "<br>"), "font": {"size": 15}},
        "scene": room,
        "height": 620,
        "template": "plotly_white",
        "margin": {"l": 0, "r": 0, "b": 0, "t": 40 + 25 * scene.title.count("\n")},
    }
    figure: Figure = plotly.Figure(_traces(scene), layout)
    return figure


def save_page(figure: Figure, path: FilePath) -> None:
    """Write one HTML file that holds the library too, and so needs no network."""
    figure.update_layout(height=None)  # fill the window
    write_atomically(path, figure.to_html(include_plotlyjs=True, config=_BUTTONS))
