"""``spinpoly prove``."""

from __future__ import annotations

import argparse
import os
import sys

from sage_spinpoly.cli import common
from sage_spinpoly.core.errors import InputError, notify
from sage_spinpoly.core.files import check_writable


def register(subparsers: common.Subparsers) -> None:
    """Add the command."""
    parser = common.add_command(
        subparsers,
        "prove",
        _prove,
        "prove the list of constraints on pure states, for a referee\n"
        "This writes the constraints of the unrelaxed problem, with an exact state at "
        "each vertex. A short Python program checks the file without Sage.",
        [
            "-N 4 --fermions -d 11 -w 1 -o proof.json --checker check.py",
            "-N 4 -S 0 -d 4 -r 2 -o proof.json",
            "-N 6 --fermions -d 13 -w 1 --jobs 2 --checkpoint run -o proof.json.gz",
        ],
        output="write the proof to FILE as JSON, compressed if it ends in .gz, .bz2 or .xz",
    )
    common.add_sector_options(parser)
    common.add_weight_options(parser)
    parser.add_argument(
        "--checker", metavar="FILE", help="write the program that checks a proof with Python alone"
    )
    parser.add_argument(
        "--unrelaxed",
        action="store_true",
        default=True,
        help="changes nothing: a proof is always for the unrelaxed problem",
    )
    parser.add_argument(
        "--seed", default="0", metavar="n", help="random seed of the searches; default: 0"
    )
    common.add_run_options(parser)


def _prove(arguments: argparse.Namespace) -> int:
    from sage_spinpoly.audit_and_prove import prove
    from sage_spinpoly.core.rationals import integer
    from sage_spinpoly.core.representation.sector import checked_rank
    from sage_spinpoly.unrelaxed.proof.witnesses import require_provable
    from sage_spinpoly.unrelaxed.search import solver

    if arguments.checker is not None:
        check_writable(arguments.checker or ".")
        if os.path.realpath(arguments.checker) == os.path.realpath(arguments.output or "."):
            raise InputError("-o and --checker name the same file. Give each its own.")
    if arguments.w is None:
        sector = common.sector_of(arguments)
        r, weights = checked_rank(sector, arguments.r), None
    else:
        polytope = common.polytope_of(arguments)
        sector, r, weights = polytope.sector, polytope.r, polytope.weights
    require_provable(sector)  # before the long search
    if arguments.estimate:
        if arguments.output:
            raise InputError("--estimate makes no proof to write. Leave -o out.")
        notify("This is the search for the list. The witnesses take some time on top of it.")
        common.emit(arguments, solver.estimate(sector, r, weights, arguments.backend))
        return 0

    options = {**common.run_options(arguments), "seed": integer(arguments.seed, "seed", least=0)}
    proof = prove(solver.constraints(sector, r, weights, **options), **options)
    if arguments.output or arguments.format == "json":
        common.write(arguments, proof.formatted("json"))
    if arguments.checker:
        proof.write_checker(arguments.checker)
    if arguments.format == "text":
        print(proof.to_text())
    elif not proof:
        print(proof.to_text(), file=sys.stderr)
    if not proof:
        print(
            "error: The search stalled or was too large, or a constraint is missing. Try another "
            "--seed, or --no-limits. With --checkpoint, the next run keeps the other witnesses.",
            file=sys.stderr,
        )
    return 0 if proof else 2
