"""The Hasse diagram of the configurations, with one row for each number of moves."""

from __future__ import annotations

from itertools import groupby
from statistics import mean

from sage_spinpoly.core.aliases import Number, Rows
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.representation.excitations import Excitation, configuration, surroundings
from sage_spinpoly.core.representation.order import configuration_count, top_of_order
from sage_spinpoly.core.representation.sector import Sector, checked_rank, label
from sage_spinpoly.output.hasse_lineup import chosen_lineup, separator
from sage_spinpoly.output.picture import GREY, INK, Picture, rank_colour

#: The most configurations in a picture.
MAX_CONFIGURATIONS = 100
#: The most characters in one row of a picture.
MAX_ROW = 300

HIGHLIGHT = "#ffe2ad"
# The coordinates are inches, so that the room for a label follows from its length.
_CHARACTER, _ROW, _HALF_BOX = 0.095, 0.72, 0.115
_INSTEAD = "Use a smaller r, or hasse_diagram() for the poset itself"

Covers = dict[Excitation, list[Excitation]]


def _labels(sector: Sector, nodes: list[Excitation]) -> dict[Excitation, str]:
    """Write the occupations, with long runs that all nodes share shortened."""
    top = sector.highest_weight()
    varied = {i + side for e in nodes for i in e for side in (-1, 0)}
    shown: list[int | None] = []
    for (changes, _), group in groupby(range(sector.d), lambda i: (i in varied, top[i])):
        run = list(group)
        shown += run if changes or len(run) < 5 else [run[0], None, run[-1]]
    labels = {}
    for e in nodes:
        n, count = configuration(sector, e), surroundings(sector, e).multiplicity
        digits = separator(sector).join(".." if i is None else str(n[i]) for i in shown)
        labels[e] = digits if count == 1 else f"{digits} \N{MULTIPLICATION SIGN}{count}"
    return labels


def _columns(rows: list[list[Excitation]], above: Covers) -> dict[Excitation, float]:
    """Sort each row by the mean position of its neighbours, which undoes most crossings."""
    below: Covers = {e: [lower for lower in above if e in above[lower]] for e in above}
    column: dict[Excitation, float] = dict.fromkeys(above, 0)
    for neighbours, sweep in [(above, rows), (below, rows[::-1])] * 3 + [(above, rows)]:
        for row in sweep:
            pull = {e: mean(column[n] for n in neighbours[e] or [e]) for e in row}
            row.sort(key=pull.__getitem__)
            column.update((e, k - (len(row) - 1) / 2) for k, e in enumerate(row))
    return column


def _box(style: str, fill: str, edge: str) -> dict[str, object]:
    return {"boxstyle": style, "facecolor": fill, "edgecolor": edge, "linewidth": 0.9}


def hasse_picture(
    sector: Sector, r: Number | None = None, lineup: Number | Rows | None = None
) -> Picture:
    """Draw the configurations that can take one of the first ``r`` places, or all of them."""
    if r is None:
        count = configuration_count(sector)
        check_limit(count, MAX_CONFIGURATIONS, "The diagram has {} configurations", "Pass r")
    places = int(sector.dimension()) if r is None else checked_rank(sector, r)
    nodes = list(top_of_order(sector, places))
    check_limit(len(nodes), MAX_CONFIGURATIONS, "The diagram has {} configurations", _INSTEAD)
    labels = _labels(sector, nodes)
    rows = [list(row) for _, row in groupby(nodes, len)]
    longest, widest = max(map(len, labels.values())), max(map(len, rows))
    check_limit(longest * widest, MAX_ROW, "A row of the diagram has {} characters", _INSTEAD)
    states = () if lineup is None else chosen_lineup(sector, places, lineup)

    above = {e: list(surroundings(sector, e).above) for e in nodes}
    pitch = _CHARACTER * longest + (0.75 if states else 0.35)
    at = {e: (pitch * column, -_ROW * len(e)) for e, column in _columns(rows, above).items()}
    lines = [label(sector) + ("" if r is None else f", r = {places}")]
    if any(surroundings(sector, e).multiplicity > 1 for e in nodes):
        lines.append("\N{MULTIPLICATION SIGN}m: the multiplicity, where it is not 1")
    if states:
        lines.append("numbered: the places in a lineup")
    width, height = max(pitch * widest + 0.4, 3.2), _ROW * (len(rows) - 1) + 0.5
    picture = Picture("\n".join(lines), (width + 0.3, height + 0.35 + 0.18 * len(lines)))
    picture._show_range(-width / 2, width / 2, 0.25 - height, 0.25)

    for e, (x, y) in at.items():
        for upper in above[e]:
            ends = [(x, y + _HALF_BOX), (at[upper][0], at[upper][1] - _HALF_BOX)]
            picture._line(ends, GREY, thickness=0.9, zorder=1)
        taken = [j for j, state in enumerate(states, 1) if state == e]
        box = _box("round,pad=0.3", HIGHLIGHT if taken else "white", INK if taken else GREY)
        picture._text(labels[e], (x, y), bounding_box=box, zorder=3)
        if taken:
            picture._text(
                str(taken[0]) if len(taken) == 1 else f"{taken[0]}-{taken[-1]}",
                (x - _CHARACTER * len(labels[e]) / 2 - 0.11, y),
                fontsize=8,
                fontweight="bold",
                horizontal_alignment="right",
                bounding_box=_box("round,pad=0.25", rank_colour(2), "none"),
                zorder=4,
            )
    return picture
