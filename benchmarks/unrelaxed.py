"""
The unrelaxed problem: its speed, and the tables of counts in the manual.

``python -m benchmarks.unrelaxed doc/measured`` fills in the cells that those tables lack. With
``--keep FOLDER``, a long search goes on where it stopped.
"""

from __future__ import annotations

import argparse
import csv
import io
import sys
import time
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

from benchmarks.measure import Row, against_smallest, command
from sage_spinpoly import FermionSector, SpinSector, UnrelaxedSystem, no_limits
from sage_spinpoly.core.files import write_atomically

#: N, S and d.
Case = tuple[int, Fraction, int]
#: The one sector of the tables that has 16 orbitals.
LARGEST: Case = 8, Fraction(4), 16

# Each job with its sector, its r, and the most times that it may take the smallest job.
_JOBS: dict[str, tuple[tuple[int, int | str, int], int, int | None]] = {
    "spinless (5, 10)": ((5, "5/2", 10), 1, 3),
    "spinless (3, 12)": ((3, "3/2", 12), 1, 50),
    "spinless (4, 11)": ((4, 2, 11), 1, 50),
    "triplets of (10, 10)": ((10, 1, 10), 1, 50),
    "singlets of (6, 6), r = 2": ((6, 0, 6), 2, 5),
    "singlets of (6, 6), r = 3": ((6, 0, 6), 3, 50),
    "spinless (6, 12)": ((6, 3, 12), 1, None),
}


def rows() -> Iterator[Row]:
    """Yield the comparisons. All are on one core."""
    peak = 0.0
    for name, ((N, S, d), r, goal) in _JOBS.items():
        line = f"constraints -N {N} -S {S} -d {d} -r {r} --unrelaxed"
        run = command(line, 2 if goal else 1)
        peak = max(peak, run.megabytes)
        yield against_smallest(f"unrelaxed, {name}", run, goal)
    yield Row("the most memory of those", peak, None, "MB", "< 1,000")
    guess = SpinSector(N, S, d).estimate(r, relaxed=False).seconds
    yield Row(f"unrelaxed, {name}: estimate / time", guess, run.seconds, goal="1/3 to 3")


def case_of(text: str) -> Case:
    """Read a sector that is written as ``N,S,d``."""
    N, S, d = text.split(",")
    return int(N), Fraction(S), int(d)


def folder_of(case: Case, keep: Path) -> Path:
    """Return the folder in ``keep`` for the checkpoints and the files of one sector."""
    N, S, d = case
    return keep / f"N{N}_2S{2 * S}_d{d}"


def pure_states(case: Case, jobs: int, folder: Path | None) -> UnrelaxedSystem:
    """Return the constraints on the pure states. A ``folder`` keeps them, and their checkpoint."""
    if folder and (folder / "list.json").exists():
        return UnrelaxedSystem.read(folder / "list.json")
    N, S, d = case
    sector = FermionSector(N, d) if N == 2 * S else SpinSector(N, S, d)
    with no_limits():
        system = sector.polytope([1], relaxed=False).constraints(
            jobs=jobs, checkpoint=folder, progress=sys.stderr.isatty()
        )
    if folder:
        folder.mkdir(parents=True, exist_ok=True)
        system.write(folder / "list.json")
    return system


def cell(system: UnrelaxedSystem) -> str:
    """Return the numbers of facets and vertices, and the dimension if it is low."""
    low = f" ({system.dimension()})" if system.equations else ""
    return f"{system.facet_count()} / {len(system.vertices())}{low}"


def read_table(path: Path) -> dict[Case, str]:
    """Return the cells of a table, which has a column for each d."""
    lines = csv.DictReader(path.read_text().splitlines()) if path.exists() else ()
    return {
        (int(line["N"]), Fraction(line["S"]), int(name.removeprefix("d = "))): text
        for line in lines
        for name, text in list(line.items())[2:]
        if text
    }


def _write_table(path: Path, cells: dict[Case, str]) -> None:
    orbitals, text = sorted({d for _, _, d in cells}), io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["N", "S", *(f"d = {d}" for d in orbitals)])
    for N, S in sorted({case[:2] for case in cells}):
        writer.writerow([N, S, *(cells.get((N, S, d), "") for d in orbitals)])
    write_atomically(path, text.getvalue())


def cases(spin: int, spinless: int, low_spin: int = 0) -> Iterator[Case]:
    """Yield all sectors to d = 8, and then those that are at most half full."""
    for d in range(2, max(8, spin, spinless, low_spin) + 1):
        for N in range(1, 2 * d if d <= 8 else d + 1):
            for twice in range(N % 2, min(N, 2 * d - N) + 1, 2):
                if (
                    d <= max(8, spin)
                    or (twice == N <= d / 2 and d <= spinless)
                    or (twice <= 2 and d <= low_spin)
                ):
                    yield N, Fraction(twice, 2), d


def main() -> None:
    """Fill in the tables, the cheapest cell first. Each cell is saved as soon as it is known."""
    parser = argparse.ArgumentParser("python -m benchmarks.unrelaxed", description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--spin", type=int, default=10, help="the last d for every spin")
    parser.add_argument("--low-spin", type=int, default=12, help="the last d for S up to 1")
    parser.add_argument("--spinless", type=int, default=15, help="the last d for S = N/2")
    parser.add_argument(
        "--also", nargs="*", type=case_of, default=[LARGEST], metavar="N,S,d", help="more sectors"
    )
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="for checkpoints and lists")
    parser.add_argument("--jobs", type=int, default=1)
    arguments = parser.parse_args()
    wanted = [*cases(arguments.spin, arguments.spinless, arguments.low_spin), *arguments.also]
    for case in sorted(wanted, key=lambda c: SpinSector(*c).estimate(1, relaxed=False).seconds):
        path = arguments.folder / ("unrelaxed.csv" if case[2] <= 8 else "unrelaxed_beyond.csv")
        if case in read_table(path):
            continue
        start = time.process_time()
        folder = folder_of(case, arguments.keep) if arguments.keep else None
        with no_limits():
            text = cell(pure_states(case, arguments.jobs, folder))
        _write_table(path, {**read_table(path), case: text})
        print(*case, text, f"{time.process_time() - start:.1f} s", flush=True)


if __name__ == "__main__":
    main()
