"""A scan: how near each of many calculations is to a constraint, and to a mean field."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby, takewhile
from math import ceil
from typing import NamedTuple

from sage_spinpoly.core.aliases import Document
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.output.picture import GREY, INK, RED, Picture, rank_colour

# The most characters below the axis and in one label, and the most curves in the legend.
_CHARACTERS, _LABEL, _NAMED_CURVES = 70, 15, 12


class ScanStep(NamedTuple):
    """One row of a table of checks."""

    name: str
    #: The name of the root, or ``None`` for the average.
    root: str | None
    #: Of its cells, ``verdict``, ``slack`` and ``mean_field`` are drawn.
    cells: Document


def _common_start(texts: Sequence[str]) -> str:
    same = takewhile(lambda letters: len(set(letters)) == 1, zip(*texts, strict=False))
    return "".join(letters[0] for letters in same)


def _labels(names: Sequence[str]) -> tuple[str, list[str]]:
    """Split off the start and the end that all names share. A number stays whole."""
    if len(set(names)) < 2:
        return "", list(names)
    start = _common_start(names).rstrip("0123456789.")
    end = _common_start([name[len(start) :][::-1] for name in names])[::-1].lstrip("0123456789")
    if end[:1] == "." and end[1:2].isdigit():
        end = end[1:].lstrip("0123456789")
    own = [name[len(start) : len(name) - len(end)] for name in names]
    return f"{start}*{end}" if start or end else "", own


def scan_picture(steps: Sequence[ScanStep]) -> Picture:
    """Draw the slack of the closest constraint for each calculation in the table."""
    names: list[str] = []
    curves: dict[str | None, dict[int, Document]] = {}
    for step in steps:
        curve = curves.setdefault(step.root, {})
        if names[-1:] != [step.name] or len(names) - 1 in curve:
            names.append(step.name)
        curve[len(names) - 1] = step.cells
    values = [step.cells["slack"] for step in steps if "slack" in step.cells]
    if not values:
        raise InputError("No row has a slack to draw. `spinpoly check` shows the cause for each.")
    values += [cells.get("mean_field", 0) for cells in curves.get(None, {}).values()]
    shared, labels = _labels([name.replace("$", "") for name in names])
    labels = [label if len(label) <= _LABEL else f"…{label[1 - _LABEL :]}" for label in labels]
    every = ceil(len(labels) * (max(map(len, labels)) + 2) / _CHARACTERS)
    picture = Picture(
        "The slack of the closest constraint",
        (8.5, 4.2),
        frame=True,
        axes_labels=[shared[-_CHARACTERS:], "slack"],
        axes_labels_size=1,
        ticks=[list(range(0, len(labels), every)), None],
        tick_formatter=[labels[::every], None],
    )
    low, high = min(0, *values), max(0, *values)
    margin = 0.05 * ((high - low) or 1)
    picture._show_range(-0.5, len(names) - 0.5, low - margin, high + margin)
    picture._line([(-0.5, 0), (len(names) - 0.5, 0)], GREY, thickness=0.8)

    def draw(curve: dict[int, Document], key: str, colour: str, **style: object) -> None:
        """A calculation without a value leaves a gap."""
        for present, run in groupby(range(len(names)), lambda k: key in curve.get(k, ())):
            if present:
                places = [(k, curve[k][key]) for k in run]
                picture._line(places, colour, marker="o", markersize=3, **style)

    for number, (root, curve) in enumerate(curves.items()):
        name = (root or "average").replace("$", "") if len(curves) > 1 else "slack"
        entry = name if number < _NAMED_CURVES else None
        draw(curve, "slack", rank_colour(number + 1) if root else INK, legend_label=entry, zorder=4)
        if root is None:
            draw(curve, "mean_field", GREY, linestyle="--", legend_label="distance to a mean field")
        failed = [(k, c.get("slack", 0)) for k, c in curve.items() if c["verdict"] == "NO"]
        if failed:
            picture._dots(failed, RED, size=45, zorder=5, legend_label="not representable")
    return picture
