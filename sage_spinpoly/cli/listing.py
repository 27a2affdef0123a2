"""``spinpoly lineups`` and ``spinpoly vertices``."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from sage_spinpoly.cli import common
from sage_spinpoly.core.errors import InputError

if TYPE_CHECKING:
    from sage_spinpoly.relaxed.polytope.lineups import LineupWalk

_FORMATS = ("text", "json", "latex", "csv")


def register(subparsers: common.Subparsers) -> None:
    """Add the two commands."""
    lineups = common.add_command(
        subparsers,
        "lineups",
        _lineups,
        "list the configurations behind each corner\n"
        "A lineup is the r lowest states of particles that do not interact, in order. Each is "
        "written as its orbital occupations.",
        ["-N 7 -S 3/2 -d 8 -r 3"],
        _FORMATS,
    )
    vertices = common.add_command(
        subparsers,
        "vertices",
        _vertices,
        "list the corners of the polytope\n"
        "By default these are the corners whose occupations decrease. All others are "
        "permutations of them.",
        [
            "-N 6 -S 0 -d 6 -r 3",
            "-N 4 -S 1 -d 4 -w 0.7,0.3 --orbits",
            "-N 3 --fermions -d 7 -w 1 --unrelaxed",
        ],
        _FORMATS,
    )
    for parser in (lineups, vertices):
        common.add_sector_options(parser)
        common.add_weight_options(parser)
        common.add_backend_option(parser)
    vertices.add_argument("--orbits", action="store_true", help="list all permutations too")
    vertices.add_argument(
        "--unrelaxed",
        action="store_true",
        help="allow only ensembles with exactly these weights, and not more even ones",
    )


def _walk(arguments: argparse.Namespace) -> LineupWalk:
    from sage_spinpoly.core.representation.sector import checked_rank
    from sage_spinpoly.relaxed.polytope.lineups import LineupWalk

    if arguments.w is not None:
        polytope = common.polytope_of(arguments)
        return LineupWalk(polytope.sector, polytope.r, polytope.weights, arguments.backend)
    sector = common.sector_of(arguments)
    return LineupWalk(sector, checked_rank(sector, arguments.r), None, arguments.backend)


def _lineups(arguments: argparse.Namespace) -> int:
    from sage_spinpoly.output.listings import lineup_listing

    common.write(arguments, lineup_listing(_walk(arguments), arguments.format))
    return 0


def _vertices(arguments: argparse.Namespace) -> int:
    from sage_spinpoly.output.listings import unrelaxed_listing, vertex_listing

    walk = _walk(arguments)
    if not arguments.unrelaxed:
        text = vertex_listing(walk, arguments.format, arguments.orbits)
    elif arguments.orbits:
        raise InputError(
            "Only the sorted occupations of the unrelaxed problem form a polytope. "
            "Leave --orbits out."
        )
    elif walk.weights is None and walk.r > 1:
        raise InputError("The number of unrelaxed vertices changes with the weights. Pass -w.")
    else:
        from sage_spinpoly.unrelaxed_polytope import UnrelaxedPolytope

        polytope = UnrelaxedPolytope(walk.sector, walk.weights or [1])
        text = unrelaxed_listing(polytope, arguments.format, arguments.backend)
    common.write(arguments, text)
    return 0
