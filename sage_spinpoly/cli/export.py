"""``spinpoly export``: a polytope as a file for another program."""

from __future__ import annotations

import argparse

from sage_spinpoly.cli import common


def register(subparsers: common.Subparsers) -> None:
    """Add the subcommand."""
    parser = common.add_command(
        subparsers,
        "export",
        run,
        "write a polytope for cdd, lrs or Normaliz, or as CSV or LaTeX",
        [
            "-N 4 -S 1 -d 4 -w 0.7,0.3 -o triplet.ine",
            "-N 7 -S 3/2 -d 8 -w 1/2,1/3,1/6 --ordered -o quartet.in",
            "-N 4 -S 0 -d 4 -w 1/2,1/2 --kind ext | lrs",
            "-N 3 --fermions -d 6 -w 1 --unrelaxed -o borland_dennis.ine",
        ],
        output="the file to write: .ine, .ext, .in (Normaliz), .csv or .tex",
    )
    common.add_sector_options(parser)
    parser.add_argument("-w", metavar="w", required=True, help="the weights, such as 1/2,1/3,1/6")
    parser.add_argument(
        "--kind",
        choices=("ine", "ext", "normaliz", "csv", "latex"),
        help="default: what the extension of FILE says",
    )
    parser.add_argument(
        "--ordered", action="store_true", help="only the part with decreasing occupations"
    )
    parser.add_argument(
        "--unrelaxed",
        action="store_true",
        help="the unrelaxed polytope, of exactly these weights; implies --ordered",
    )


def run(arguments: argparse.Namespace) -> int:
    """Write the file and name it, or without ``-o`` print its content."""
    from sage_spinpoly.core.result import json_text
    from sage_spinpoly.output.exports import export_kind, export_text

    polytope = common.polytope_of(arguments)
    ordered = arguments.ordered or arguments.unrelaxed
    kind = export_kind(arguments.output, arguments.kind)
    content = export_text(polytope, kind, ordered)
    if arguments.output or arguments.format == "text":
        common.write(arguments, content)
    if arguments.format == "json":
        result = {"files": [arguments.output]} if arguments.output else {"content": content}
        print(json_text({**polytope.to_dict(), "kind": kind, "ordered": ordered, **result}))
    return 0
