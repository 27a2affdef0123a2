"""``spinpoly constraints`` and ``spinpoly audit``."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

from sage_spinpoly.cli import common
from sage_spinpoly.core.errors import InputError

if TYPE_CHECKING:
    from sage_spinpoly import ConstraintFamily, ConstraintSystem, UnrelaxedProof, UnrelaxedSystem
    from sage_spinpoly.core.polytope.linear_constraint import LinearConstraint
    from sage_spinpoly.core.polytope.linear_system import LinearSystem
    from sage_spinpoly.core.result import Result


def register(subparsers: common.Subparsers) -> None:
    """Add the two commands."""
    parser = common.add_command(
        subparsers,
        "constraints",
        _constraints,
        "list the inequalities that the occupations must obey\n"
        "They are exact and complete, and none can be left out. In them, l[i] is the i-th "
        "largest occupation, sum(i..j) is l[i] + ... + l[j], and w1 is the largest weight.",
        [
            "-N 7 -S 3/2 -d 8 -r 3",
            "-N 6 -S 0 -d 6 -w 1/2,1/3,1/6 --format latex",
            "-N 36 -S 6 -d 36 -r 13 --jobs 2 --checkpoint run13 --format json -o r13.json.gz",
            "-N 2 -S 0 -d 7 -r 28 --count",
            "-N 4 -S 0,0,1 -d 4 -w 1/4,1/4,1/2",
            "-N 3 --fermions -d 7 -w 1 --unrelaxed",
            "-N 8 -S 0 -r 2 --group C2v --orbsym a1,b2,a1,b1,a1,b2 --irrep b1",
        ],
        formats=("text", "json", "latex", "csv"),
    )
    common.add_sector_options(parser)
    common.add_weight_options(parser)
    parser.add_argument(
        "--unrelaxed",
        action="store_true",
        help="allow only ensembles with exactly these weights, and not more even ones",
    )
    parser.add_argument("--seed", metavar="n", help="random seed for --unrelaxed; default: 0")
    parser.add_argument(
        "--fewest-terms",
        action="store_true",
        help="write both sides of each constraint with few terms; JSON stays as it is",
    )
    common.add_run_options(parser)
    common.add_count_option(parser)

    parser = common.add_command(
        subparsers,
        "audit",
        _audit,
        "check a saved list of constraints by a second route\n"
        "It looks for constraints that are wrong, redundant or missing. In a large list it "
        "can only sample for missing ones.",
        ["r13.json.gz", "r13.json --directions 2000 --subtrees 200 --seed 1"],
    )
    parser.add_argument("file", help="the JSON that `constraints`, `family` or `prove` wrote")
    parser.add_argument(
        "--directions",
        default="300",
        metavar="n",
        help="random directions in the sample; default: 300",
    )
    parser.add_argument(
        "--subtrees",
        default="20",
        metavar="n",
        help="parts of the search that are redone; default: 20",
    )
    parser.add_argument(
        "--seed", default="0", metavar="n", help="random seed of the sample; default: 0"
    )


def _refuse_clashing_options(arguments: argparse.Namespace) -> None:
    if arguments.format == "csv" and (arguments.estimate or arguments.count):
        flag = "--estimate" if arguments.estimate else "--count"
        raise InputError(f"{flag} gives no table. Use --format text or json with it.")
    if arguments.unrelaxed and arguments.count == "lineups":
        raise InputError("The unrelaxed problem has no lineups. --count gives its constraints.")
    if arguments.seed is not None and not arguments.unrelaxed:
        raise InputError("--seed goes with --unrelaxed: nothing else is random. Leave it out.")


def _estimate(arguments: argparse.Namespace) -> Result:
    found: Result
    if arguments.w is None:
        sector, relaxed = common.sector_of(arguments), not arguments.unrelaxed
        found = sector.estimate(r=arguments.r, relaxed=relaxed, backend=arguments.backend)
    else:
        found = common.polytope_of(arguments).estimate(backend=arguments.backend)
    return found


def _lineup_count(arguments: argparse.Namespace, options: dict[str, Any]) -> Result:
    from sage_spinpoly.core.representation.sector import checked_rank
    from sage_spinpoly.relaxed.facets.enumeration import lineup_count

    if arguments.w is None:
        sector = common.sector_of(arguments)
        return lineup_count(sector, checked_rank(sector, arguments.r), None, **options)
    polytope = common.polytope_of(arguments)
    return lineup_count(polytope.sector, polytope.r, polytope.weights, **options)


def _system(
    arguments: argparse.Namespace, options: dict[str, Any]
) -> LinearSystem[LinearConstraint]:
    if arguments.seed is not None:
        options = {**options, "seed": arguments.seed}
    found: LinearSystem[LinearConstraint]
    if arguments.w is None:
        sector, relaxed = common.sector_of(arguments), not arguments.unrelaxed
        found = sector.constraints(r=arguments.r, relaxed=relaxed, **options)
    else:
        found = common.polytope_of(arguments).constraints(**options)
    return found


def _constraints(arguments: argparse.Namespace) -> int:
    _refuse_clashing_options(arguments)
    options = common.run_options(arguments)
    if arguments.estimate:
        common.emit(arguments, _estimate(arguments))
    elif arguments.count == "lineups":
        common.emit(arguments, _lineup_count(arguments, options))
    elif arguments.count:
        common.emit(arguments, _system(arguments, options).counts())
    else:
        system = _system(arguments, options)
        common.write(arguments, system.formatted(arguments.format, arguments.fewest_terms))
    return 0


def _stored(path: str) -> UnrelaxedProof | UnrelaxedSystem | ConstraintFamily | ConstraintSystem:
    """Return the result that a file holds. A key tells each kind from those below it."""
    from sage_spinpoly.core.result import read_document
    from sage_spinpoly.families.from_json import stored_family
    from sage_spinpoly.relaxed.polytope.system import ConstraintSystem
    from sage_spinpoly.unrelaxed.proof.theorem import UnrelaxedProof
    from sage_spinpoly.unrelaxed.system.system import UnrelaxedSystem

    document = read_document(path)
    if "witnesses" in document:
        return UnrelaxedProof.from_document(document)
    if document.get("relaxed") is False:
        return UnrelaxedSystem.from_document(document)
    if "pauli" in document:
        return stored_family(document)[1]
    return ConstraintSystem.from_document(document)


def _audit(arguments: argparse.Namespace) -> int:
    from sage_spinpoly.audit_and_prove import audit

    findings = audit(
        _stored(arguments.file),
        directions=arguments.directions,
        subtrees=arguments.subtrees,
        seed=arguments.seed,
    )
    common.emit(arguments, findings)
    return 0 if findings else 1
