"""``spinpoly selection``: the configurations that a pinned state can contain."""

from __future__ import annotations

import argparse

from sage_spinpoly.cli import common
from sage_spinpoly.core.errors import InputError


def register(subparsers: common.Subparsers) -> None:
    """Add the subcommand."""
    parser = common.add_command(
        subparsers,
        "selection",
        run,
        "list what a state can contain if it reaches a constraint\n"
        "A state whose occupations reach a constraint is pinned to it. In its natural "
        "orbitals it then contains only the configurations that this lists. For spin "
        "orbitals, a constraint may be reached only because the numbers of alpha and beta "
        "electrons are fixed. `spinpoly check --fermions` marks those as automatic.",
        [
            "-N 3 -S 1/2 -d 3 -w 1 --unrelaxed",
            "-N 4 -S 1 -d 4 -r 2 --format json",
            "-N 3 --fermions -d 7 -w 1 --unrelaxed --pinned 1,2",
        ],
    )
    common.add_sector_options(parser)
    common.add_weight_options(parser)
    parser.add_argument(
        "--unrelaxed",
        action="store_true",
        help="allow only ensembles with exactly these weights, and not more even ones",
    )
    parser.add_argument(
        "--pinned",
        metavar="LIST",
        help="the numbers of the constraints that are pinned together, counted from 1 as "
        "`spinpoly constraints` lists them; default: each one alone",
    )


def run(arguments: argparse.Namespace) -> int:
    """Print the selection rules."""
    from sage_spinpoly.unrelaxed.pinning.rules import selection_rules

    if arguments.unrelaxed and "," in (arguments.S or ""):
        raise InputError("The unrelaxed problem is for states of one spin. Give a single -S.")
    if arguments.w is None:
        system = common.sector_of(arguments).constraints(
            arguments.r, relaxed=not arguments.unrelaxed
        )
    else:
        system = common.polytope_of(arguments).constraints()
    common.emit(arguments, selection_rules(system, arguments.pinned))
    return 0
