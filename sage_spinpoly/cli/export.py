"""``spinpoly export``: a polytope, or the constraints of all sectors, for another program."""

from __future__ import annotations

import argparse

from sage_spinpoly.cli import common
from sage_spinpoly.core.aliases import Document
from sage_spinpoly.core.errors import InputError

# The options that name one polytope, by the names of their values.
_POLYTOPE_OPTIONS = ("N", "S", "d", "M", "w", "group", "orbsym", "irrep")


def register(subparsers: common.Subparsers) -> None:
    """Add the subcommand."""
    parser = common.add_command(
        subparsers,
        "export",
        run,
        "write constraints for cdd, lrs, Normaliz, C or Fortran\n"
        "With a sector and -w this writes one polytope, which may also be CSV or LaTeX. With -r "
        "alone it writes a function in C or Fortran that gives the constraints of electrons for "
        "any N, S, d and w.",
        [
            "-N 4 -S 1 -d 4 -w 0.7,0.3 -o triplet.ine",
            "-N 7 -S 3/2 -d 8 -w 1/2,1/3,1/6 --ordered -o quartet.in",
            "-N 4 -S 0 -d 4 -w 1/2,1/2 --kind ext | lrs",
            "-N 3 --fermions -d 6 -w 1 --unrelaxed -o borland_dennis.ine",
            "-r 4 -o domain.f90",
        ],
        output="the file to write: .ine, .ext, .in (Normaliz), .csv, .tex, .c or .f90",
    )
    common.add_sector_options(parser, required=False)
    common.add_symmetry_options(parser)
    parser.add_argument("-w", metavar="w", help="the weights, such as 1/2,1/3,1/6")
    parser.add_argument("-r", metavar="r", help="for C or Fortran: the number of weights")
    parser.add_argument(
        "--kind",
        choices=("ine", "ext", "normaliz", "csv", "latex", "c", "fortran"),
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
    """Write the file, or without ``-o`` print its content."""
    from sage_spinpoly.core.result import json_text
    from sage_spinpoly.output.code_export import language_of

    language = language_of(arguments.output, arguments.kind)
    content, keys = _code(arguments, language) if language else _polytope(arguments)
    if arguments.output or arguments.format == "text":
        common.write(arguments, content)
    if arguments.format == "json":
        result = {"files": [arguments.output]} if arguments.output else {"content": content}
        print(json_text({**keys, **result}))
    return 0


def _polytope(arguments: argparse.Namespace) -> tuple[str, Document]:
    """Return the file of one polytope, and the JSON keys that say what it is."""
    from sage_spinpoly.output.exports import export_kind, export_text

    if arguments.r is not None:
        raise InputError(
            "-r is for C and Fortran: end the file's name in .c or .f90, or pass --kind c or "
            "--kind fortran. The other kinds need a sector, and -w in place of -r."
        )
    if arguments.w is None:
        raise InputError("Pass a sector and -w for one polytope, or -r for C or Fortran.")
    if (arguments.S, arguments.particles, arguments.shape) == (None, None, None):
        raise InputError("The spin is missing. Pass -S, or --bosons, --fermions or --shape.")
    polytope = common.polytope_of(arguments)
    ordered = arguments.ordered or arguments.unrelaxed
    kind = export_kind(arguments.output, arguments.kind)
    keys = {**polytope.to_dict(), "kind": kind, "ordered": ordered}
    return export_text(polytope, kind, ordered), keys


def _code(arguments: argparse.Namespace, language: str) -> tuple[str, Document]:
    """Return the function for all sectors, and the JSON keys that say what it is."""
    from sage_spinpoly.core.rationals import integer
    from sage_spinpoly.output.code_export import code_text

    if arguments.particles == "fermions":
        raise InputError(
            "The code for electrons serves spinless fermions too. Leave --fermions out, and call "
            "the function with two_S = N."
        )
    if arguments.particles or arguments.shape:
        raise InputError(
            "C and Fortran are written only for electrons. For other particles, "
            "`spinpoly family --format csv` gives the constraints as a table."
        )
    if arguments.unrelaxed:
        raise InputError(
            "The unrelaxed constraints change with each d, so no function gives them all. "
            "Export those of one sector as .csv."
        )
    if arguments.r is None or any(getattr(arguments, x) is not None for x in _POLYTOPE_OPTIONS):
        raise InputError(
            "The function in C or Fortran takes N, S, d and w when it is called, and knows no "
            "spatial symmetry. Pass only the number of weights, as in -r 4 -o domain.c."
        )
    keys = {"r": integer(arguments.r, "r"), "kind": language, "ordered": True}
    return code_text(arguments.r, language), keys
