"""
Sage graphics that display in every kernel and are saved atomically.

Every picture is two-dimensional, because Sage needs a ray tracer or a browser to render a
three-dimensional one. Coordinates become floats here and no earlier.
"""

from __future__ import annotations

import os
import tempfile
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import SupportsFloat, TypeAlias

from sage_spinpoly.core.aliases import Array, FilePath
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.files import write_atomically
from sage_spinpoly.core.optional import require
from sage_spinpoly.core.polytope.sector_and_weights import problem_label
from sage_spinpoly.core.polytope.weights import weights_label
from sage_spinpoly.core.representation.sector import label
from sage_spinpoly.output.nested_polytopes import volume_caption
from sage_spinpoly.relaxed.polytope.polytope import BasePolytope

require("sage.plot.graphics", "passagemath", "A picture")
require("matplotlib", "passagemath", "A picture")

from sage.plot.graphics import ALLOWED_EXTENSIONS, Graphics  # noqa: E402
from sage.plot.line import line2d  # noqa: E402
from sage.plot.point import point2d  # noqa: E402
from sage.plot.polygon import polygon2d  # noqa: E402
from sage.plot.text import text  # noqa: E402

INK, GREY, LIGHT_GREY, RED = "#222222", "#888888", "#e9e9e9", "#c1121f"
# Neighbours differ in lightness as well as in hue. None is grey, or the red of a violation.
_RANK_COLOURS = (
    *("#5b9bd5", "#f5a623", "#2a9d6f", "#b565a7", "#f0e442", "#1f3f8f", "#8c564b"),
    *("#7fdbda", "#f7a8c4", "#6b7a1e", "#5e2b8c", "#b5e07a", "#d9622b", "#0b5d5d"),
)

#: Two coordinates in a picture.
Position: TypeAlias = "Sequence[SupportsFloat] | Array"


def rank_colour(r: int) -> str:
    """Return the colour of the facets that appear at ``r``. It is the same in all pictures."""
    return _RANK_COLOURS[(r - 1) % len(_RANK_COLOURS)]


def axis_name(orbital: int) -> str:
    """Return the name of an occupation, counted from 0."""
    return rf"$\lambda_{{{orbital + 1}}}$"


def polytope_title(polytope: BasePolytope) -> str:
    """Name a polytope, in lines that fit above a picture."""
    title = problem_label(polytope.sector, polytope.r, polytope.weights)
    if len(title) > 60:
        parts = label(polytope.sector), weights_label(polytope.weights)
        title = "\n".join(textwrap.fill(part, 60) for part in parts)
    return title if polytope.is_relaxed else f"{title}\n{volume_caption(polytope)}"


def image_extension(path: FilePath) -> str:
    """Return the extension of ``path``, which must name a kind of image."""
    extension = Path(path).suffix.lower()
    if extension not in ALLOWED_EXTENSIONS or extension == ".sobj":
        raise InputError(
            f"The name {os.fspath(path)} does not tell the kind of image. "
            "End it in .png, .svg or .pdf. Only plot3d() and `plot polytope` give .html."
        )
    return extension


def _rendered(save: Callable[..., object], extension: str, **options: object) -> bytes:
    with tempfile.TemporaryDirectory() as folder:  # Sage renders only into a named file
        draft = Path(folder, f"picture{extension}")
        save(str(draft), **options)
        return draft.read_bytes()


def save_row(panels: Sequence[Picture], path: FilePath) -> None:
    """Save pictures of one size side by side."""
    from sage.plot.plot import graphics_array

    width, height = panels[0]._extra_kwds["figsize"]
    size = (width * len(panels), height)
    save = graphics_array(panels).save
    write_atomically(path, _rendered(save, image_extension(path), figsize=size, dpi=120))


class Picture(Graphics):
    """A Sage ``Graphics`` under construction. ``options`` are those of its ``show``."""

    def __init__(self, title: str, size: tuple[float, float], **options: object) -> None:
        super().__init__()
        self._set_extra_kwds(
            {"title": title, "figsize": size, "dpi": 120, "fontsize": 10, "axes": False, **options}
        )
        self.set_legend_options(
            loc="upper left",
            bbox_to_anchor=(1.02, 1),
            font_size=9,
            font_weight="normal",
            frameon=False,
            shadow=False,
            handlelength=1.6,
            labelspacing=0.5,
            markerscale=1,
            numpoints=1,
        )

    def with_options(self, options: Mapping[str, object]) -> Picture:
        """Let the user's options of ``show`` override ours."""
        for name, value in options.items():
            if name in self.SHOW_OPTIONS:
                self._extra_kwds[name] = value
            elif name == "legend_loc":
                self.set_legend_options(loc=value, bbox_to_anchor=None)
            elif name.startswith("legend_"):
                self.set_legend_options(**{name.removeprefix("legend_"): value})
            else:
                raise InputError(
                    f"{name!r} is no option of a picture. Those of Sage's show() are, "
                    "such as figsize, title, fontsize and show_legend."
                )
        return self

    def _show_range(self, *bounds: float) -> None:
        """Set the left, right, lower and upper edge."""
        names = ("xmin", "xmax", "ymin", "ymax")
        self._extra_kwds.update(zip(names, map(float, bounds), strict=True), axes_pad=0)

    def _add(self, part: Graphics) -> None:
        """Add one shape. Of those with the same entry, only the first shows in the legend."""
        (primitive,) = part
        options = primitive.options()
        entry = options.get("legend_label")
        if entry:
            self.legend(True)
            if any(other.options().get("legend_label") == entry for other in self):
                primitive.set_options({**options, "legend_label": None})
        self.add_primitive(primitive)

    def _polygon(self, corners: Iterable[Position], colour: str, **style: object) -> None:
        self._add(polygon2d(_floats(corners), color=colour, **style))

    def _line(self, corners: Iterable[Position], colour: str, **style: object) -> None:
        self._add(line2d(_floats(corners), color=colour, **style))

    def _dots(self, places: Iterable[Position], colour: str, **style: object) -> None:
        self._add(point2d(_floats(places), color=colour, **style))

    def _region(
        self, corners: Sequence[Position], fill: str, ink: str, size: int, name: str, zorder: int
    ) -> None:
        """Draw a polygon, a segment, a point or nothing."""
        layer = {"legend_label": name, "zorder": zorder}
        if len(corners) > 2:
            self._polygon(corners, fill, edgecolor=ink, thickness=0.8, **layer)
        elif len(corners) == 2:
            self._line(corners, ink, thickness=size, **layer)
        elif corners:
            self._dots(corners, ink, marker="D", size=25 * size, **layer)

    def _text(self, words: str, place: Position, colour: str = INK, **style: object) -> None:
        # Sage crops the image to the texts that are not clipped, and would cut the legend off.
        self._add(text(words, _floats([place])[0], color=colour, clip=True, **style))

    def save(self, filename: FilePath, **options: object) -> None:
        """Save as Sage does, but never leave half a file."""
        if Path(filename).suffix == ".sobj":
            super().save(os.fspath(filename))
        else:
            content = _rendered(super().save, image_extension(filename), **options)
            write_atomically(filename, content)

    def _repr_png_(self) -> bytes:
        """Let a plain Python kernel display the picture."""
        return _rendered(super().save, ".png")


def _floats(places: Iterable[Position]) -> list[tuple[float, float]]:
    return [(float(x), float(y)) for x, y in places]
