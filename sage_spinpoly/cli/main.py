"""
The entry point: picks the subcommand and turns errors into messages and exit statuses.

Each module in ``COMMANDS`` has ``register(subparsers)``. It imports the mathematics inside the
function that runs, so that ``--help`` answers without loading Sage.
"""

from __future__ import annotations

import argparse
import atexit
import contextlib
import gc
import importlib
import os
import re
import sys
import warnings
from collections.abc import Callable, Sequence
from typing import Any

from sage_spinpoly import __version__
from sage_spinpoly.core.errors import Notice, SpinpolyError
from sage_spinpoly.core.files import check_writable
from sage_spinpoly.core.limits import no_limits
from sage_spinpoly.core.optional import missing

COMMANDS = (
    "constraints",
    "prove",
    "listing",
    "families",
    "verify",
    "check",
    "weights",
    "pinning",
    "ensemble",
    "plot",
    "export",
)

#: The commands, by who needs them.
GROUPS = {
    "to check a calculation or a measurement": ("check", "weights", "selection"),
    "to get the constraints of a sector": ("constraints", "vertices", "lineups", "inclusion"),
    "to test and prove statements": (
        "verify",
        "bound",
        "family",
        "hierarchy",
        "prove",
        "audit",
        "paper",
    ),
    "to develop functionals": ("ensemble",),
    "for pictures and other programs": ("plot", "export"),
}

_DESCRIPTION = """\
Which natural occupation numbers can N electrons in d orbitals have? The answer depends
on their total spin S, and on the weights w of the r states in their ensemble, or state
average. It is a polytope, which these commands compute exactly."""

_EPILOG = """\
examples:
  spinpoly check casscf.out
  spinpoly check --occupations 1.98,1.47,0.53,0.02 -S 0 -w 1/2,1/2
  spinpoly constraints -N 7 -S 3/2 -d 8 -r 3
  spinpoly verify -S 0 "sum(1..K) <= N - 1 + w1"
  spinpoly plot polytope -N 4 -S 1 -d 4 -w 0.7,0.3 -o polytope.png

l[i] is the i-th largest occupation, and sum(i..j) is l[i] + ... + l[j].
exit status: 0 for done or true, 1 for a clean "no", 2 for bad input, a refusal or "undecided".
`spinpoly COMMAND --help` explains one command."""


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviated flag that works today would break when a later flag shares its start.
        super().__init__(
            allow_abbrev=False, formatter_class=argparse.RawDescriptionHelpFormatter, **options
        )
        # So that "-M -1/2" and "-w -0.1,1.1" are values, and reach the checks that explain them.
        self._negative_number_matcher = re.compile(r"^-\.?\d")


def build_parser() -> argparse.ArgumentParser:
    """Return the parser of the whole command."""
    parser = _Parser(prog="spinpoly", usage="%(prog)s COMMAND [options]", epilog=_EPILOG)
    parser.add_argument("--version", action="version", version=f"spinpoly {__version__}")
    subparsers = parser.add_subparsers(
        prog="spinpoly", metavar="COMMAND", required=True, help=argparse.SUPPRESS
    )
    for name in COMMANDS:
        importlib.import_module(f"sage_spinpoly.cli.{name}").register(subparsers)
    lines = [_DESCRIPTION]
    for title, names in GROUPS.items():
        lines.append(f"\n{title}:")
        lines += (f"  {name:13}{subparsers.choices[name].get_default('summary')}" for name in names)
    parser.description = "\n".join(lines)
    return parser


def _notice_printer() -> Callable[..., None]:
    """Return a ``warnings.showwarning`` that prints each message once."""
    shown = set()

    def show(message: Warning | str, category: type[Warning], *_: object) -> None:
        line = f"{'notice' if category is Notice else 'warning'}: {message}"
        if line not in shown:
            shown.add(line)
            print(line, file=sys.stderr)

    return show


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    if argv is None:
        # The process is ours. Each full pass of the garbage collector visits all of Sage, and by
        # default those passes take a good part of a short job.
        gc.set_threshold(100_000, 20, 100)
        atexit.register(gc.freeze)  # spares the passes at the exit, which take half a second
    arguments = build_parser().parse_args(argv)
    try:
        if arguments.output:
            check_writable(arguments.output)
        limits = no_limits() if arguments.no_limits else contextlib.nullcontext()
        with limits, warnings.catch_warnings():
            warnings.showwarning = _notice_printer()
            warnings.simplefilter("default", Notice)
            status: int = arguments.run(arguments)
        sys.stdout.flush()
    except SpinpolyError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except ModuleNotFoundError as error:  # Sage loads many of its parts only when they are used
        if not (error.name or "").startswith("sage."):
            raise
        print(f"error: {missing('sage', 'passagemath', 'This', error)}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return 130
    except MemoryError:
        print("error: The machine ran out of memory. Ask for less.", file=sys.stderr)
        return 2
    except OSError as error:
        # Python flushes standard output once more at exit, and would fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):  # as in `spinpoly lineups ... | head`
            return 0
        print(f"error: {error}", file=sys.stderr)
        return 2
    return status
