"""Run the benchmarks on a machine that does nothing else. All of them take about an hour."""

from __future__ import annotations

import argparse
import csv
import importlib
import io
import os
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

# One core means one core: this must be set before the libraries load.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

from benchmarks import reach
from sage_spinpoly import Notice
from sage_spinpoly.core.files import write_atomically

#: The modules that yield comparisons.
RATIOS = [
    "kernel",
    "compilers",
    "rivals",
    "questions",
    "shapes",
    "unrelaxed",
    "logs",
    "inverse",
    "conjectures",
    "hulls",
    "scale",
    "functional",
    "projection",
    "measurements",
    "symmetry",
    "proofs",
    "series",
    "tables",
    "sixteen",
    "releases",
]


def shown(rows: Iterable[Any]) -> list[Any]:
    """Print each row as soon as it is measured."""
    done = []
    for row in rows:
        print(" | ".join([*row.cells(), getattr(row, "goal", "")]), flush=True)
        done.append(row)
    return done


def record(path: Path, header: list[str], rows: list[Any]) -> None:
    """Write a table for the manual."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *(row.cells() for row in rows)])
    write_atomically(path, text.getvalue())


def main() -> None:
    """Run the chosen parts."""
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument(
        "--only", nargs="+", choices=[*RATIOS, "ratios", "reach"], help="run these parts"
    )
    parser.add_argument("--further", type=int, default=0, help="steps past the usual last r")
    parser.add_argument("--record", type=Path, metavar="DIR", help="write the tables and the plot")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", Notice)

    chosen = arguments.only or ["ratios", "reach"]
    for name in RATIOS:
        if name in chosen or "ratios" in chosen:
            ratios = shown(importlib.import_module(f"benchmarks.{name}").rows())
            if arguments.record and (today := [row for row in ratios if not row.baseline]):
                header = ["comparison", "first", "second", "ratio"]
                record(arguments.record / f"ratios_{name}.csv", header, today)
    if "reach" in chosen:
        steps = shown(reach.steps(arguments.further))
        if arguments.record:
            record(arguments.record / "reach.csv", reach.HEADER, steps)
            write_atomically(arguments.record / "reach.png", reach.plot(steps))


main()
