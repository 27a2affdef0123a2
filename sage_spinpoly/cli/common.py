"""The options and the output that subcommands share."""

from __future__ import annotations

import argparse
import sys
import textwrap
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.files import in_pieces, write_atomically
from sage_spinpoly.relaxed.fan import BACKENDS

if TYPE_CHECKING:
    from sage_spinpoly.any_polytope import AnyPolytope
    from sage_spinpoly.any_sector import AnySector
    from sage_spinpoly.core.result import Result

#: What ``add_subparsers`` returns.
Subparsers: TypeAlias = "argparse._SubParsersAction[Any]"


def add_command(
    subparsers: Subparsers,
    name: str,
    run: Callable[[argparse.Namespace], int],
    summary: str,
    examples: Sequence[str],
    formats: Sequence[str] = ("text", "json"),
    output: str = "write the result to FILE, compressed if it ends in .gz, .bz2 or .xz",
) -> argparse.ArgumentParser:
    """
    Add a subcommand with the options that all have. ``run`` returns the exit status.

    The first line of ``summary`` stands in the list of commands, and the rest explains it.
    """
    summary, _, more = summary.partition("\n")
    parser: argparse.ArgumentParser = subparsers.add_parser(
        name,
        help=summary,
        description=textwrap.fill(f"{summary[0].upper()}{summary[1:]}. {more}", 80),
        epilog="examples:\n" + "\n".join(f"  spinpoly {name} {line}".rstrip() for line in examples),
    )
    group = parser.add_argument_group("output and limits")
    group.add_argument("--format", choices=formats, default="text", help="default: text")
    group.add_argument("-o", "--output", metavar="FILE", help=output)
    group.add_argument(
        "--no-limits", action="store_true", help="do work that would be refused as too large"
    )
    parser.set_defaults(run=run, summary=summary)
    return parser


def add_particle_options(parser: argparse.ArgumentParser, required: bool = False) -> None:
    """Add the choice of ``-S``, ``--bosons``, ``--fermions`` and ``--shape``."""
    kind = parser.add_mutually_exclusive_group(required=required)
    kind.add_argument(
        "-S", help="total spin of electrons, such as 0 or 3/2, or one for each weight"
    )
    for name, text in (
        ("bosons", "bosons in place of electrons"),
        ("fermions", "spinless fermions"),
    ):
        kind.add_argument(
            f"--{name}", dest="particles", action="store_const", const=name, help=text
        )
    kind.add_argument(
        "--shape",
        metavar="ROWS",
        help="other particles, by the rows of their Young diagram, such as 3,3,1",
    )


def add_symmetry_options(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    """Add ``--group``, ``--orbsym`` and ``--irrep``, and return their section of the help."""
    group = parser.add_argument_group("spatial symmetry")
    group.add_argument(
        "--group",
        metavar="G",
        help="D2h or a subgroup such as C2v; Z6 for the momenta of six sites; U1 for Lz",
    )
    group.add_argument(
        "--orbsym", metavar="LIST", help="the irrep of each orbital, such as a1,b2,a1,b1 or 0,1,2,3"
    )
    group.add_argument("--irrep", help="the irrep of the states, or one for each weight")
    return group


def add_sector_options(parser: argparse.ArgumentParser, required: bool = True) -> None:
    """Add the options that name a sector. They stay text until the library checks them."""
    parser.add_argument("-N", help="number of particles")
    add_particle_options(parser, required)
    parser.add_argument("-d", metavar="d", help="number of orbitals")
    parser.add_argument("-M", help="spin projection; the answer is the same for each")
    if required:
        add_symmetry_options(parser)


def add_weight_options(parser: argparse.ArgumentParser) -> None:
    """Add the choice between ``-r`` and ``-w``."""
    group = parser.add_mutually_exclusive_group(required=True)
    group.add_argument("-r", metavar="r", help="number of states, whose weights stay symbols")
    group.add_argument(
        "-w", metavar="w", help="the weights of the states, such as 1/2,1/3,1/6; 1 is a pure state"
    )


def add_backend_option(parser: argparse.ArgumentParser) -> None:
    """Add ``--backend``."""
    parser.add_argument(
        "--backend",
        choices=BACKENDS,
        default="native",
        help="the fast native code, which is the default, or a library that gives the same",
    )


def add_jobs_option(parser: argparse._ActionsContainer) -> None:
    """Add ``--jobs``."""
    parser.add_argument("-j", "--jobs", default="1", metavar="n", help="local cores to use")


def add_count_option(parser: argparse._ActionsContainer) -> None:
    """Add ``--count``."""
    parser.add_argument(
        "--count",
        nargs="?",
        const="all",
        choices=("all", "lineups"),
        help="only count the constraints and the lineups; `--count lineups` is less work",
    )


def add_run_options(parser: argparse.ArgumentParser) -> None:
    """Add the options of a walk, which never change its result."""
    add_backend_option(parser)
    group = parser.add_argument_group("long runs")
    where = group.add_mutually_exclusive_group()
    add_jobs_option(where)
    where.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler to run on")
    group.add_argument("--checkpoint", metavar="DIR", help="record progress in DIR, and resume")
    group.add_argument("--estimate", action="store_true", help="predict the work, and stop")
    group.add_argument("-q", "--quiet", action="store_true", help="show no progress bar")


def run_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the keyword arguments that the options of :func:`add_run_options` stand for."""
    names = ("backend", "jobs", "scheduler", "checkpoint")
    return {**{name: getattr(arguments, name) for name in names}, "progress": not arguments.quiet}


def _keywords(arguments: argparse.Namespace) -> dict[str, Any]:
    from sage_spinpoly.core.representation.sector_keywords import KEYWORDS

    keywords = {name: getattr(arguments, name, None) for name in KEYWORDS}
    if arguments.N is None and arguments.shape is None:
        raise InputError("The number of particles is missing. Pass -N.")
    if arguments.d is None and keywords["orbsym"] is None:
        raise InputError("The number of orbitals is missing. Pass -d.")
    return keywords


def sector_of(arguments: argparse.Namespace) -> AnySector:
    """Return the sector that the options name."""
    from sage_spinpoly.core.representation.sector_keywords import make_sector

    keywords = _keywords(arguments)
    for keyword, flag, name in (("S", "-S", "spin"), ("irrep", "--irrep", "irrep")):
        if "," in (keywords[keyword] or ""):
            raise InputError(
                f"Here {flag} is a single {name}. One {name} for each weight goes with -w."
            )
    return make_sector(**keywords)


def polytope_of(arguments: argparse.Namespace) -> AnyPolytope:
    """Return the polytope for ``-w``. There may be one spin and one irrep for each weight."""
    from sage_spinpoly.sectors import average_of

    if arguments.M is not None and "," in (arguments.S or ""):
        raise InputError("-M goes with a single spin. Leave it out.")
    return as_asked(arguments, average_of(arguments.w, **_keywords(arguments)))


def as_asked(arguments: argparse.Namespace, polytope: AnyPolytope) -> AnyPolytope:
    """Return the relaxed ``polytope``, or with ``--unrelaxed`` its unrelaxed counterpart."""
    if not getattr(arguments, "unrelaxed", False):
        return polytope
    from sage_spinpoly.unrelaxed_polytope import UnrelaxedPolytope

    return UnrelaxedPolytope(polytope.sector, polytope.weights)


def optional_sector(arguments: argparse.Namespace) -> AnySector | None:
    """Return the sector, or ``None`` if the options name a family."""
    symmetric = any(getattr(arguments, name, None) for name in ("group", "orbsym", "irrep"))
    if symmetric and arguments.N is None:
        raise InputError("A family has no spatial symmetry. Name one sector with -N.")
    if all(getattr(arguments, name) is None for name in ("N", "d", "M", "shape")):
        return None
    kind = arguments.S or arguments.particles
    has_orbitals = arguments.d is not None or symmetric
    has_particles = arguments.shape or (arguments.N and kind)
    if not (has_orbitals and has_particles):
        raise InputError(
            "One sector needs all of -N, -S and -d, where --bosons or --fermions may stand for -S, "
            "and --shape for -N and -S. A family takes no -d."
        )
    return sector_of(arguments)


def write(arguments: argparse.Namespace, text: str | Iterable[str]) -> None:
    """Send finished text, or its lines as they come, to ``--output`` or to standard output."""
    pieces = in_pieces([text.rstrip("\n")] if isinstance(text, str) else text)
    if arguments.output:
        write_atomically(arguments.output, pieces)
    else:
        sys.stdout.writelines(pieces)


def emit(arguments: argparse.Namespace, result: Result) -> None:
    """Write ``result`` in the chosen format."""
    write(arguments, result.formatted(arguments.format))
