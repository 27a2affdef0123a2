"""``spinpoly verify`` and ``spinpoly bound``."""

from __future__ import annotations

import argparse
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sage_spinpoly.cli import common
from sage_spinpoly.cli.families import where
from sage_spinpoly.core.errors import InputError

if TYPE_CHECKING:
    from sage_spinpoly.core.result import Result


def _add_scope_options(parser: argparse.ArgumentParser) -> None:
    common.add_sector_options(parser, required=False)
    group = parser.add_mutually_exclusive_group()
    group.add_argument(
        "-r", metavar="r", help="number of states, whose weights stay symbols; default: every r"
    )
    group.add_argument(
        "-w", metavar="w", help="the weights of the states, such as 1/2,1/3,1/6; 1 is a pure state"
    )
    common.add_symmetry_options(parser)
    parser.add_argument(
        "--unrelaxed",
        action="store_true",
        help="ask about states with exactly the weights w, such as pure ones, and not about "
        "more even mixtures too; needs -N and -d",
    )
    # So that "-l[d]" is text, and no unknown option.
    parser._negative_number_matcher = re.compile(r"^-(\.?\d|[l(]|sum)")


def register(subparsers: common.Subparsers) -> None:
    """Add the two commands."""
    parser = common.add_command(
        subparsers,
        "verify",
        _verify,
        "prove or refute an inequality, or test a list of them\n"
        "l[i] is the i-th largest occupation, w[j] the j-th largest weight, K is N/2 - S and "
        "J is N/2 + S. Without -r and -w, the verdict covers every r, and without -d every N and "
        "d too. With -r or -w and without -d, it covers the N and d that are large enough.",
        [
            '-S 0 "sum(1..K) <= N - 1 + w1"',
            '-S 0 "sum(1..K-3) + sum(1..K+3) <= 2*N - 6 - sum(w[j], j, 176, r)"',
            '-r 50 "2*sum(1..K) + sum(K+1..J) <= 2*(N-S) - 1 + w1"',
            '-r 3..30 --bosons "l[1] + sum(1..r-1) <= 2*N - 1 + w1 - w[r]"',
            '-N 6 -S 0 -d 6 -w 0.6,0.4 "l[3] - l[4] <= 1"',
            '-N 3 --fermions -d 6..12 -w 1 --unrelaxed "l[1] + l[2] + l[5] + l[6] <= 2"',
            '-N 4 -S 0 -r 2 --group C2v --orbsym a1,a1,b1,b2 --irrep b1 "l[3] + l[4] >= 1"',
            "-r 4 -S 0 --file conjectures.txt",
            "-r 2..8 -S 0 --file conjectures.txt --explain",
        ],
    )
    parser.add_argument(
        "inequalities",
        nargs="*",
        metavar="INEQUALITY",
        help="written with l[i], w[j], sum(i..j), sum(TERM, j, FIRST, LAST) and N S K J d r",
    )
    parser.add_argument("--file", help="a list with one inequality a line; - is standard input")
    _add_scope_options(parser)
    group = parser.add_argument_group("lists, and ranges such as -r 3..30 or -d 5..40")
    question = group.add_mutually_exclusive_group()
    question.add_argument(
        "--require",
        choices=("valid", "tight", "facet", "complete"),
        help="what must hold; default: complete for a list at one r, and else valid",
    )
    question.add_argument(
        "--explain",
        action="store_true",
        help="count the constraints that the list gives, and show the simplest that it misses",
    )
    group.add_argument("--missed", default="1", metavar="n", help="how many to show; default: 1")

    parser = common.add_command(
        subparsers,
        "bound",
        _bound,
        "find the best right side for an inequality\n"
        "Give the left side. Without -r and -w, one formula is the best for every r. Without -d, "
        "it is the best for all N and d that are large enough.",
        [
            '-S 0 "sum(1..K-3) + sum(1..K+3)"',
            '-r 5 -S 0 "2*sum(1..K) + l[K+1]"',
            '-N 6 -S 0 -d 6 -w 0.6,0.4 "l[3] - l[4]"',
            '-N 3 -S 1/2 -d 6 -r 2 --unrelaxed "l[1] - l[2]"',
        ],
    )
    parser.add_argument("left", metavar="LEFT_SIDE", help="written as for `spinpoly verify`")
    _add_scope_options(parser)


def _answer(arguments: argparse.Namespace) -> Result:
    """Return the result of the function that the options ask for."""
    from sage_spinpoly.families.conjectures.completeness import verify_all, verify_range
    from sage_spinpoly.families.conjectures.coverage import explain
    from sage_spinpoly.families.conjectures.instances import listed
    from sage_spinpoly.families.conjectures.verify import verify

    if bool(arguments.inequalities) == bool(arguments.file):
        raise InputError("Give either inequalities or --file.")
    lines = Path(arguments.file) if arguments.file else arguments.inequalities
    r, w, relaxed = arguments.r, arguments.w, not arguments.unrelaxed
    scope, has_range_of_d = _with_range_of_d(arguments), ".." in (arguments.d or "")
    if arguments.explain:
        if r is None or not relaxed:
            raise InputError(
                "--explain counts the relaxed constraints for all weights at once. Use -r, and "
                "neither -w nor --unrelaxed."
            )
        return explain(lines, r, missed=arguments.missed, **scope)
    if r is None and w is None:
        if has_range_of_d or arguments.require not in (None, "valid"):
            what = "A range of d" if has_range_of_d else f"--require {arguments.require}"
            raise InputError(f"{what} needs -r or -w. For several r, give a range: -r 2..10.")
    elif arguments.require or ".." in (r or "") or has_range_of_d:
        require = arguments.require or "valid"
        return verify_range(lines, r, require=require, w=w, relaxed=relaxed, **scope)
    given = lines if arguments.file else "\n".join(arguments.inequalities)
    is_list = arguments.file or len(listed(arguments.inequalities)) > 1
    if is_list:
        return verify_all(given, r, w=w, relaxed=relaxed, **scope)
    return verify(str(given), r, w=w, relaxed=relaxed, **scope)


def _verify(arguments: argparse.Namespace) -> int:
    found = _answer(arguments)
    common.emit(arguments, found)
    if getattr(found, "undecided", False):
        return 2
    return 0 if found else 1


def _sectors(arguments: argparse.Namespace) -> dict[str, Any]:
    """Like ``where``. For every r, N and d may also come without a spin, and then mean each."""
    others = ("r", "w", "S", "M", "particles", "shape", "group", "orbsym", "irrep")
    if all(getattr(arguments, name, None) is None for name in others):
        return {"N": arguments.N, "d": arguments.d}
    return where(arguments)


def _with_range_of_d(arguments: argparse.Namespace) -> dict[str, Any]:
    """Like ``where``. A range of d stays text, and its last sector is checked at once."""
    _, dots, last = (arguments.d or "").partition("..")
    if not dots:
        return _sectors(arguments)
    if arguments.group or arguments.orbsym or arguments.irrep:
        raise InputError("With a spatial symmetry, --orbsym fixes d. Leave the range of d out.")
    where(argparse.Namespace(**{**vars(arguments), "d": last}))
    return {name: getattr(arguments, name) for name in ("S", "particles", "N", "shape", "d")}


def _bound(arguments: argparse.Namespace) -> int:
    from sage_spinpoly.families.conjectures.bound import best_bound

    sectors, relaxed = _sectors(arguments), not arguments.unrelaxed
    found = best_bound(arguments.left, arguments.r, w=arguments.w, relaxed=relaxed, **sectors)
    common.emit(arguments, found)
    return 2 if getattr(found, "undecided", False) else 0
