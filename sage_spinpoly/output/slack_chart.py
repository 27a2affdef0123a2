"""The slack chart of a checked point: one bar for each of the tightest constraints."""

from __future__ import annotations

from sage_spinpoly.core.aliases import Number, PointLike
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.polytope import notation
from sage_spinpoly.output.picture import GREY, INK, RED, Picture, polytope_title, rank_colour
from sage_spinpoly.relaxed.membership.check_report import CheckReport
from sage_spinpoly.relaxed.membership.slacks import FROZEN, Slack
from sage_spinpoly.relaxed.polytope.polytope import BasePolytope

# A chart with more bars is hard to read.
BARS = 16

_VERDICTS = {True: "representable", False: "not representable", None: "undecided"}
_COLOURS = {"violated": RED, "pinned": rank_colour(2), "kept": rank_colour(1), "set aside": GREY}


def report_for(
    polytope: BasePolytope, x: PointLike | CheckReport, tolerance: Number | None
) -> CheckReport:
    """Check ``x``, which may be a report already."""
    if isinstance(x, CheckReport):
        if x.polytope != polytope:
            raise InputError(f"The report is about another polytope: {x.polytope}.")
        if tolerance is None:
            return x
        x = x.occupations
    return polytope.check(x, tolerance)


def _state(subject: int, slack: Slack) -> str:
    """Return the legend entry of a bar. One about core or empty orbitals is set aside."""
    if subject == FROZEN:
        return "set aside"
    if slack.pinned:
        return "pinned"
    return "violated" if slack.slack < 0 else "kept"


def _inequality(slack: Slack) -> str:
    """Write a constraint in short lines, and with λ, since a chart's l looks like a bar."""
    blocks, relation, terms = slack.constraint.sides()
    left = notation.signed_terms(notation.block_terms(blocks, letter="λ"))
    first, *others = notation.signed_terms(terms)
    lines = [""]
    for piece in (*left, f"{relation} {first}", *others):
        if lines[-1] and len(lines[-1]) + len(piece) >= 60:
            lines.append("")
        lines[-1] = f"{lines[-1]} {piece}".strip()
    return "\n".join(lines)


def slack_picture(report: CheckReport) -> Picture:
    """Draw the slack of each constraint. The tightest of those on active orbitals is on top."""
    if report.slacks is None:
        raise InputError(
            f"In this sector at r = {report.polytope.r}, a check does not list the constraints, so "
            "there are no slacks to draw. Its report gives the distance and a broken constraint."
        )
    if not report.slacks:
        raise InputError("With d = 1 there are no constraints, and so no slacks to draw.")
    subjects, slacks = zip(*report.ranked_slacks()[:BARS], strict=True)
    labels = [_inequality(s) for s in slacks]
    lines = [polytope_title(report.polytope)]
    lines.append(_VERDICTS[report.representable])
    if report.sigmas is not None:
        lines[-1] += f": {round(report.sigmas, 9):.3g} error bars away"
    elif report.representable is False and report.distance:
        lines[-1] += f": distance {report.distance:.3g}"
    if report.representable is False and report.violated is None:
        lines.append(f"The occupations sum to {float(sum(report.occupations)):.10g}, not to N.")
    if len(slacks) < len(report.slacks):
        lines.append(f"the {len(slacks)} tightest of {len(report.slacks):,} constraints")

    # In inches, so that each label has the room that its lines need.
    row = 0.16 + 0.16 * max(label.count("\n") + 1 for label in labels)
    text_width = 0.08 * max(len(line) for label in labels for line in label.splitlines())
    picture = Picture(
        "\n".join(lines),
        (5.8 + text_width, 1 + 0.18 * len(lines) + row * max(len(slacks), 3)),
        frame=True,
        axes_labels=["slack", ""],
        axes_labels_size=1,
        ticks=[None, [-k for k in range(len(slacks))]],
        tick_formatter=[None, labels],
    )
    values = [float(s.slack) for s in slacks]
    low, high = min(0, *values), max(0, *values)
    span = (high - low) or 1
    picture._show_range(low - 0.04 * span, high + 0.3 * span, 0.4 - len(slacks), 0.6)
    picture._line([(0, 0.6), (0, 0.4 - len(slacks))], INK, thickness=0.8, zorder=3)
    for k, (slack, value) in enumerate(zip(slacks, values, strict=True)):
        state = _state(subjects[k], slack)
        corners = [(0, -k - 0.3), (value, -k - 0.3), (value, -k + 0.3), (0, -k + 0.3)]
        colour = _COLOURS[state]
        # The outline keeps a bar of no length visible.
        style = {"edgecolor": colour, "thickness": 3, "legend_label": state, "zorder": 4}
        picture._polygon(corners, colour, **style)
        end = (max(value, 0) + 0.025 * span, -k)
        picture._text(f"{value:.3g}", end, fontsize=9, horizontal_alignment="left")
    return picture
