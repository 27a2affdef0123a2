"""Run the benchmarks on a machine that does nothing else. All of them take about ten minutes."""

from __future__ import annotations

import argparse
import csv
import io
import os
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

# One core means one core: this must be set before the libraries load.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

from benchmarks import functional, kernel, questions, reach, rivals
from sage_spinpoly import Notice
from sage_spinpoly._files import write_atomically

RATIOS = {"kernel": kernel, "rivals": rivals, "questions": questions, "functional": functional}


def shown(rows: Iterable[Any]) -> list[Any]:
    """Print each row as soon as it is measured."""
    done = []
    for row in rows:
        print(" | ".join(row.cells()), flush=True)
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
    parser.add_argument("--only", choices=[*RATIOS, "ratios", "reach"], help="run one part")
    parser.add_argument("--further", type=int, default=0, help="steps past the usual last r")
    parser.add_argument("--record", type=Path, metavar="DIR", help="write the tables and the plot")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", Notice)

    parts = [part for name, part in RATIOS.items() if arguments.only in (None, "ratios", name)]
    ratios = shown(row for part in parts for row in part.rows())
    if arguments.record and len(parts) == len(RATIOS):
        header = ["comparison", "first", "second", "ratio", "goal"]
        record(arguments.record / "ratios.csv", header, ratios)
    if arguments.only in (None, "reach"):
        steps = shown(reach.steps(arguments.further))
        if arguments.record:
            record(arguments.record / "reach.csv", reach.HEADER, steps)
            write_atomically(arguments.record / "reach.png", reach.plot(steps))


main()
