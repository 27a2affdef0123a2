"""``spinpoly family``, ``hierarchy``, ``inclusion`` and ``paper``."""

from __future__ import annotations

import argparse
from typing import Any

from sage_spinpoly.cli import common
from sage_spinpoly.core.errors import InputError


def register(subparsers: common.Subparsers) -> None:
    """Add the four commands."""
    parser = common.add_command(
        subparsers,
        "family",
        _family,
        "list the constraints for all large N and d at once\n"
        "They are written with K = N/2 - S and J = N/2 + S. Without -S they hold for every "
        "spin with 2S >= r - 1.",
        [
            "-r 5",
            "-r 4 -S 0 --vertices --format latex",
            "-r 6 -N 4 -S 1",
            "-r 14 --bosons --count",
        ],
        formats=("text", "json", "latex", "csv"),
    )
    parser.add_argument("-r", required=True, metavar="r", help="number of non-zero weights")
    common.add_particle_options(parser)
    parser.add_argument("-N", help="a fixed number of particles, so that only d varies")
    listing = parser.add_mutually_exclusive_group()
    listing.add_argument("--vertices", action="store_true", help="add the generating vertices")
    common.add_count_option(listing)
    common.add_run_options(parser)

    parser = common.add_command(
        subparsers,
        "hierarchy",
        _hierarchy,
        "show what changes with one more state, or one more orbital",
        [
            "-r 6",
            "-r 4 -S 0",
            "-r 2 -N 3 -S 1/2 -d 3",
            "r13.json.gz r14.json.gz --count",
            "-N 3 -S 1/2 -d 8 -w 1 --unrelaxed",
        ],
    )
    parser.add_argument("files", nargs="*", metavar="FILE", help="two stored results to compare")
    parser.add_argument("-r", metavar="r", help="the smaller number of weights")
    parser.add_argument(
        "--unrelaxed",
        action="store_true",
        help="compare the unrelaxed constraints in d and in d+1 orbitals",
    )
    parser.add_argument("-w", metavar="w", help="with --unrelaxed: the weights, in place of -r")
    parser.add_argument("--count", action="store_true", help="leave out the lists")
    common.add_sector_options(parser, required=False)
    common.add_backend_option(parser)
    common.add_jobs_option(parser)

    parser = common.add_command(
        subparsers,
        "inclusion",
        _inclusion,
        "decide whether one polytope lies in another\n"
        "If it does not, this gives a corner of the first that breaks a constraint of the second.",
        ["-N 4 -S 1 -d 4 -w 0.5,0.5 --within 0.7,0.3"],
    )
    common.add_sector_options(parser)
    parser.add_argument("-w", required=True, metavar="w", help="weights of the inner polytope")
    parser.add_argument("--within", required=True, metavar="w", help="weights of the outer one")
    parser.add_argument("--within-spin", metavar="S", help="spin of the outer one; default: -S")

    common.add_command(
        subparsers,
        "paper",
        _paper,
        "recompute the paper's results\n"
        "The paper is Liebert et al., Quantum 9, 1921 (2025). Each published statement is "
        "shown beside the computed one.",
        ["", "--format latex -o paper.tex"],
        formats=("text", "json", "latex"),
    )


def where(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the keyword arguments that name the sector, or without ``-d`` the family."""
    if "," in (arguments.S or ""):
        raise InputError(
            "This command takes a single spin. `spinpoly constraints` lists the inequalities of an "
            "average over several."
        )
    if "," in (getattr(arguments, "irrep", None) or ""):
        raise InputError(
            "This command takes a single irrep. `spinpoly constraints` lists the inequalities of "
            "an average over several."
        )
    names = ("d", "M", "group", "orbsym", "irrep")
    if all(getattr(arguments, name, None) is None for name in names):
        return {name: getattr(arguments, name) for name in ("S", "particles", "N", "shape")}
    return {"sector": common.optional_sector(arguments)}


def _family(arguments: argparse.Namespace) -> int:
    from sage_spinpoly.families.counts import FamilyCounts
    from sage_spinpoly.families.family import family_of
    from sage_spinpoly.families.ranges import FamilyRange, checked_model
    from sage_spinpoly.output.listings import family_with_vertices
    from sage_spinpoly.relaxed.facets import enumeration

    if arguments.format == "csv" and (arguments.estimate or arguments.count or arguments.vertices):
        raise InputError("Only the constraints make a table. Use --format text or json.")
    names = ("r", "S", "particles", "N", "shape")
    scope = FamilyRange.checked(*(getattr(arguments, name) for name in names))
    problem, options = (checked_model(scope), scope.r, None), common.run_options(arguments)
    if arguments.estimate:
        common.emit(arguments, enumeration.estimate(*problem, arguments.backend))
    elif arguments.count == "lineups":
        lineups = enumeration.lineup_count(*problem, **options).lineups
        common.emit(arguments, FamilyCounts(scope, lineups))
    elif arguments.vertices:
        common.write(arguments, family_with_vertices(family_of(scope, **options), arguments.format))
    else:
        family = family_of(scope, **options)
        common.emit(arguments, family.counts() if arguments.count else family)
    return 0


def _hierarchy(arguments: argparse.Namespace) -> int:
    from sage_spinpoly.families.hierarchy import Hierarchy, hierarchy

    scope = where(arguments)
    weighted = arguments.r is not None or arguments.w is not None
    if weighted and not arguments.files:
        options = {name: getattr(arguments, name) for name in ("w", "backend", "jobs")}
        step = hierarchy(arguments.r, **scope, relaxed=not arguments.unrelaxed, **options)
    elif len(arguments.files) == 2 and not (weighted or arguments.unrelaxed or any(scope.values())):
        step = Hierarchy.between(*arguments.files)
    else:
        raise InputError("Give either -r with a family or a sector, or two files and neither.")
    common.emit(arguments, step.counts() if arguments.count else step)
    return 0 if step.normals_nested and step.limit_holds else 1


def _inclusion(arguments: argparse.Namespace) -> int:
    inner = common.polytope_of(arguments)
    if arguments.within_spin is not None:
        arguments.N = inner.sector.N
        arguments.S, arguments.particles, arguments.shape = arguments.within_spin, None, None
    # The magnetisation is that of the inner sector.
    arguments.w, arguments.M = arguments.within, None
    found = inner.lies_in(common.polytope_of(arguments))
    common.emit(arguments, found)
    return 0 if found else 1


def _paper(arguments: argparse.Namespace) -> int:
    from sage_spinpoly.families.paper_results.reproduction import reproduce_paper

    report = reproduce_paper()
    common.emit(arguments, report)
    return 0 if report else 1
