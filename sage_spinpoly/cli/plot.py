"""``spinpoly plot``: pictures as PNG, SVG, PDF or HTML."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from sage_spinpoly.cli import check, common
from sage_spinpoly.core.aliases import Document, Graphics, Numbers
from sage_spinpoly.core.errors import InputError, notify
from sage_spinpoly.core.limits import check_limit

if TYPE_CHECKING:
    from sage_spinpoly.any_polytope import AnyPolytope

#: A picture, and the JSON keys that say what it shows.
Drawing = tuple[Graphics, Document]

_EXAMPLES = {
    "polytope": "-N 4 -S 1 -d 4 -w 0.6,0.3,0.1 --point 1.5,1.2,0.9,0.4 -o polytope.png",
    "section": "-N 6 -S 0 -d 6 -w 0.5,0.3,0.2 --through 1.95,1.8,1.3,0.7,0.2,0.05 -o section.svg",
    "hasse": "-N 7 -S 3/2 -d 8 -r 4 --lineup 2 -o hasse.pdf",
    "slack": "water.molden -S 0 -w 1/2,1/2 -o slack.png",
    "paper": "-o figures --kind pdf",
}


def register(subparsers: common.Subparsers) -> None:
    """Add the command and its five pictures."""
    plot = subparsers.add_parser(
        "plot",
        description="Pictures as PNG, SVG or PDF, and polytopes that turn. No display is needed.",
        epilog=_epilog(list(_EXAMPLES)),
    )
    plot.set_defaults(summary="draw polytopes, sections, slacks and Hasse diagrams")
    pictures = plot.add_subparsers(title="pictures", metavar="PICTURE", required=True)

    def add(
        name: str,
        run: Callable[[argparse.Namespace], int],
        summary: str,
        output: str = "the image: .png, .svg or .pdf",
    ) -> argparse.ArgumentParser:
        parser = common.add_command(pictures, name, run, summary, (), output=f"{output} (required)")
        parser.epilog = _epilog([name])
        return parser

    polytope = add(
        "polytope",
        _save_polytope,
        "the polytope; with more than four orbitals, a section or a projection",
        "the image: .png, .svg or .pdf, or for d = 4 a figure that turns: .html",
    )
    section = add("section", partial(_save, _section), "a plane in which three occupations vary")
    for parser in (polytope, section):
        common.add_sector_options(parser)
        weights = parser.add_mutually_exclusive_group(required=True)
        weights.add_argument("-w", metavar="w", help="the weights, such as 0.6,0.3,0.1")
        weights.add_argument("-r", metavar="r", help="r weights in the ratio r : ... : 2 : 1")
        parser.add_argument(
            "--point", action="append", metavar="LIST", help="occupations to mark; may be repeated"
        )
        parser.add_argument(
            "--unrelaxed",
            action="store_true",
            help="draw the unrelaxed polytope in the relaxed one",
        )
    polytope.add_argument(
        "--view", metavar="A,E", help="for d = 4: azimuth and elevation in degrees"
    )
    section.add_argument(
        "--orbitals", metavar="i,j,k", help="the two axes, and the orbital that keeps the sum"
    )
    section.add_argument(
        "--through", metavar="LIST", help="fixes the others; default: the first point, or a vertex"
    )

    hasse = add(
        "hasse",
        partial(_save, _hasse),
        "the configurations that can be among the r lowest, in their order",
    )
    common.add_sector_options(hasse)
    places = hasse.add_mutually_exclusive_group()
    places.add_argument("-r", metavar="r", help="number of places; default: the whole diagram")
    places.add_argument("-w", metavar="w", help="weights, of which only the number matters")
    hasse.add_argument(
        "--lineup", help="one to highlight: its number in `spinpoly lineups`, or like 210,201"
    )

    summary = "how near occupations are to each constraint; for several files or --all, the scan"
    check.add_options(add("slack", partial(_save, check.slack_drawing), summary))

    paper = add("paper", _paper, "the paper's Hasse diagrams and polytopes", "the folder to fill")
    paper.add_argument("--kind", choices=("png", "svg", "pdf"), default="png", help="default: png")


def _epilog(names: Sequence[str]) -> str:
    return "\n".join(["examples:", *(f"  spinpoly plot {n} {_EXAMPLES[n]}" for n in names)])


def _target(arguments: argparse.Namespace, example: str) -> str:
    if not arguments.output:
        raise InputError(f"Pictures are not printed. Say where they go, as in -o {example}.")
    return str(arguments.output)


def _report(arguments: argparse.Namespace, keys: Document, files: list[str]) -> int:
    from sage_spinpoly.core.result import json_text

    print(json_text({**keys, "files": files}) if arguments.format == "json" else "\n".join(files))
    return 0


def _save(draw: Callable[[argparse.Namespace], Drawing], arguments: argparse.Namespace) -> int:
    from sage_spinpoly.output.picture import image_extension

    path = _target(arguments, "picture.png")
    image_extension(path)
    picture, keys = draw(arguments)
    picture.save(path)
    return _report(arguments, keys, [path])


def _save_polytope(arguments: argparse.Namespace) -> int:
    if not (arguments.output or "").lower().endswith((".html", ".htm")):
        return _save(_polytope, arguments)
    from sage_spinpoly.output.plotly_figure import save_page, turning_figure

    polytope = _polytope_of(arguments)
    save_page(turning_figure(polytope, _points(arguments), arguments.view), arguments.output)
    return _report(arguments, _keys(polytope), [arguments.output])


def _polytope_of(arguments: argparse.Namespace) -> AnyPolytope:
    from sage_spinpoly.core.polytope.weights import weights_label
    from sage_spinpoly.core.representation.levels import MAX_STATES
    from sage_spinpoly.core.representation.sector import checked_rank

    if arguments.w is not None:
        return common.polytope_of(arguments)
    sector = common.sector_of(arguments)
    r = checked_rank(sector, arguments.r)
    check_limit(r, MAX_STATES, "That is {} weights", "Use a smaller r")
    polytope = sector.polytope([f"{2 * k}/{r * (r + 1)}" for k in range(1, r + 1)])
    notify(f"A picture needs numbers, and shows {weights_label(polytope.weights)}. -w sets others.")
    return common.as_asked(arguments, polytope)


def _keys(polytope: AnyPolytope) -> Document:
    from sage_spinpoly.output.nested_polytopes import volume_ratio

    if polytope.is_relaxed:
        return polytope.to_dict()
    ratio = volume_ratio(polytope)
    return {**polytope.to_dict(), "volume_ratio": None if ratio is None else str(ratio)}


def _polytope(arguments: argparse.Namespace) -> Drawing:
    from sage_spinpoly.output.polytope_picture import polytope_picture

    polytope = _polytope_of(arguments)
    return polytope_picture(polytope, _points(arguments), arguments.view), _keys(polytope)


def _section(arguments: argparse.Namespace) -> Drawing:
    from sage_spinpoly.output.section_picture import section_picture

    polytope, plane = _polytope_of(arguments), (arguments.orbitals, arguments.through)
    return section_picture(polytope, _points(arguments), *plane), _keys(polytope)


def _points(arguments: argparse.Namespace) -> list[Numbers]:
    from sage_spinpoly.core.rationals import number_list

    return [number_list(text, "A point") for text in arguments.point or ()]


def _hasse(arguments: argparse.Namespace) -> Drawing:
    from sage_spinpoly.core.rationals import integer

    sector = common.sector_of(arguments)
    r = arguments.r if arguments.w is None else sector.polytope(arguments.w).r
    picture = sector.plot_hasse(r, arguments.lineup)
    return picture, {**sector.to_dict(), "r": None if r is None else integer(r, "r")}


def _paper(arguments: argparse.Namespace) -> int:
    from sage_spinpoly.output.paper_figures import save_paper_figures

    paths = save_paper_figures(_target(arguments, "figures"), arguments.kind)
    return _report(arguments, {}, [str(path) for path in paths])
