"""``spinpoly check``: are the occupations of a calculation possible?"""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from sage_spinpoly.cli.common import (
    Subparsers,
    add_command,
    add_particle_options,
    add_symmetry_options,
    emit,
)
from sage_spinpoly.core.errors import InputError, notify

if TYPE_CHECKING:
    from sage_spinpoly.checking.check_table import AnyReport, CheckTable
    from sage_spinpoly.checking.readers.calculation import Calculation
    from sage_spinpoly.checking.readers.reading_options import ReadKeywords
    from sage_spinpoly.checking.request import Request
    from sage_spinpoly.core.aliases import Document, Graphics

# The options that make no sense for a list on the command line.
_FOR_FILES = ("column", "error_column", "density", "overlap", "all")


def register(subparsers: Subparsers) -> None:
    """Add the subcommand."""
    parser = add_command(
        subparsers,
        "check",
        run,
        "decide whether occupations are possible\n"
        "The report says how near they are to a constraint, and after a 'no' what the cause "
        "may be. The log of a CASSCF run needs no options. For other input, state the spin with "
        "-S and the weights of the states with -w.",
        [
            "casscf.out",
            "water.molden -S 0 -w 1/2,1/2",
            "--occupations 1.33,0.67 -S 0,0,1 -w 1,1,1",
            "--occupations 97.1,2.4,0.5 --bosons -w 0.7,0.3",
            "--occupations 1.812,1.013,0.190 --errors 0.010,0.012,0.008 -S 1/2",
            "casscf.out --symmetry",
            "--occupations 1.98,1,1,0.02 -S 1 --group C2v --orbsym a1,b1,b2,a1",
            "scan.out --all --format csv",
            "rdm1.npy --overlap overlap.npy -S 1",
        ],
        formats=("text", "csv", "json"),
    )
    add_options(parser)


def add_source_options(parser: argparse.ArgumentParser, several: bool) -> None:
    """Add the options that say where the occupations are, and of which particles."""
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument(
        "files",
        nargs="*" if several else "?",
        default=[],
        metavar="FILE",
        help="the log of a CASSCF run; a Molden, fchk, wfn, wfx or RasOrb file; a list, a table "
        "or a 1RDM as text, JSON or .npy; - is standard input",
    )
    source.add_argument("--occupations", metavar="LIST", help="the occupations, in any order")
    add_particle_options(parser)
    parser.add_argument("-N", help="number of particles; default: the sum of the occupations")
    parser.add_argument(
        "-d", metavar="d", help="number of orbitals; default: as listed; more adds empty ones"
    )
    parser.add_argument(
        "--tolerance",
        metavar="t",
        help="how far each occupation may be off; default: 0 for exact numbers, 1e-5 for "
        "decimals, or the rounding of three or four decimals",
    )
    group = parser.add_argument_group("error bars")
    group.add_argument(
        "--errors",
        metavar="LIST",
        help="one error bar for each occupation, in the same order, or one for all; default: "
        "those in the file, written like 1.812(10) or in a column (see --error-column)",
    )
    group.add_argument(
        "--sigmas", metavar="z", help="how many error bars each occupation may be off; default: 3"
    )
    group.add_argument(
        "--error-column", metavar="C", help="the column or JSON key that holds the error bars"
    )
    add_symmetry_options(parser).add_argument(
        "--symmetry",
        action="store_true",
        help="take the group and the irreps from a log, or from a Molden or RasOrb file",
    )
    group = parser.add_argument_group("reading")
    group.add_argument(
        "--column", metavar="C", help="number or name of a table's column, 'all', or a JSON key"
    )
    group.add_argument("--density", metavar="NAME", help="a density of an fchk file, such as SCF")
    group.add_argument("--overlap", metavar="FILE", help="the overlap matrix for a 1RDM")
    group.add_argument(
        "--scale", metavar="F", help="multiply the occupations: 2 if they count one spin only"
    )
    group.add_argument(
        "--spin-orbitals", action="store_true", help="add the equal pairs of a spin-orbital list"
    )


def add_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that say what to check, and against what."""
    add_source_options(parser, several=True)
    parser.add_argument(
        "-w",
        metavar="w",
        help="weights, 1,1,1 for equal ones; -S may give one spin for each; default: those of a "
        "log, or else a pure state",
    )
    parser.add_argument("--all", action="store_true", help="every calculation and root of a log")
    parser.add_argument(
        "--unrelaxed",
        action="store_true",
        help="allow only ensembles with exactly these weights, and not more even ones",
    )


def _reading(arguments: argparse.Namespace) -> ReadKeywords:
    return {
        "column": arguments.column,
        "error_column": arguments.error_column,
        "density": arguments.density,
        "overlap": arguments.overlap,
        "scale": arguments.scale,
        "spin_orbitals": arguments.spin_orbitals,
    }


def request_of(arguments: argparse.Namespace) -> Request:
    """Return what the options ask to assume."""
    from sage_spinpoly.checking.file_checks import for_reading
    from sage_spinpoly.checking.request import OPTIONS, request

    given = {**vars(arguments), "relaxed": not getattr(arguments, "unrelaxed", False)}
    asked = request(**{name: given[name] for name in ("S", "w", *OPTIONS) if name in given})
    return for_reading(asked, _reading(arguments))


def calculation_of(arguments: argparse.Namespace, path: str | None, asked: Request) -> Calculation:
    """Return the last calculation of a file, or the list of ``--occupations``."""
    from sage_spinpoly.checking.readers.calculation import Calculation
    from sage_spinpoly.checking.readers.formats import last_calculation
    from sage_spinpoly.checking.readers.occupations import to_occupations
    from sage_spinpoly.checking.readers.table import read_list

    if arguments.occupations is None:
        return last_calculation(path or "", asked.stated, **_reading(arguments))
    for key in _FOR_FILES:
        if getattr(arguments, key, None) not in (None, False):
            raise InputError(f"--{key.replace('_', '-')} goes with a FILE, not with --occupations.")
    listed = read_list(arguments.occupations, "--occupations")
    x = to_occupations(listed, None, arguments.scale, arguments.spin_orbitals, asked.stated)
    return Calculation("--occupations", x)


def report_of(arguments: argparse.Namespace) -> AnyReport | CheckTable:
    """Check what the options name. Several files, or ``--all``, give a table."""
    from sage_spinpoly.checking.check_table import CheckRow, CheckTable
    from sage_spinpoly.checking.file_checks import report_on, table_of
    from sage_spinpoly.core.text_encoding import source_name

    asked, files = request_of(arguments), arguments.files
    if len(files) > 1 or (files and arguments.all):
        return table_of(files, asked, arguments.all, _reading(arguments))
    calculation = calculation_of(arguments, files[0] if files else None, asked)
    name = source_name(files[0]) if files else "list"
    report = report_on(name, calculation, asked)
    if arguments.format == "csv" and not isinstance(report, CheckTable):
        return CheckTable((CheckRow(name, calculation.line, None, report),))
    return report


def run(arguments: argparse.Namespace) -> int:
    """Print the report. The status is 0 for a "yes", 1 for a "no", and 2 without a verdict."""
    report = report_of(arguments)
    emit(arguments, report)
    if report.representable is None:
        return 2
    return 0 if report.representable else 1


def slack_drawing(arguments: argparse.Namespace) -> tuple[Graphics, Document]:
    """Return the picture of ``spinpoly plot slack``, and the JSON keys that say what it shows."""
    from sage_spinpoly.checking.check_table import CheckTable
    from sage_spinpoly.checking.possible_irreps import PossibleIrreps
    from sage_spinpoly.output.slack_chart import slack_picture

    report = report_of(arguments)
    verdict = {"representable": report.representable}
    if isinstance(report, PossibleIrreps):
        possible = f" The possible ones are {', '.join(report.irreps)}." if report else ""
        raise InputError(f"The slacks are drawn for one irrep. Pass it with --irrep.{possible}")
    if not isinstance(report, CheckTable):
        return slack_picture(report), {**report.polytope.to_dict(), **verdict}
    for row in report:
        if row.error:
            notify(f"{row.name} is left out. {row.error}")
    return report.plot(), verdict
