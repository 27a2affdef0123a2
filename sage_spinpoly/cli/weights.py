"""``spinpoly weights``: which weights can an ensemble with these occupations have?"""

from __future__ import annotations

import argparse

from sage_spinpoly.cli.check import add_source_options, calculation_of, request_of
from sage_spinpoly.cli.common import Subparsers, add_command, emit


def register(subparsers: Subparsers) -> None:
    """Add the subcommand."""
    parser = add_command(
        subparsers,
        "weights",
        run,
        "find which weights the occupations allow\n"
        "This gives the least value of the largest weight w1, and so the most states that an "
        "equal average can have. Without -S it answers for each spin.",
        [
            "--occupations 1.98,1.47,0.53,0.02 -S 0",
            "water.molden",
            "casscf.out --symmetry",
            "--occupations 1.98,1.47,0.53,0.02 --errors 0.01 -S 0",
            "--occupations 1.5,1.2,0.9,0.4 -S 1 -r 3 --format json",
        ],
    )
    add_source_options(parser, several=False)
    parser.add_argument("-r", metavar="r", help="also give all possible lists of r weights")


def run(arguments: argparse.Namespace) -> int:
    """Print the answer. The status is 1 if no ensemble has the occupations."""
    from sage_spinpoly.checking.weights_by_spin import weights_of

    asked = request_of(arguments)
    answer = weights_of(calculation_of(arguments, arguments.files, asked), asked, arguments.r)
    emit(arguments, answer)
    return 0 if answer else 1
