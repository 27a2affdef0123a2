"""
Proofs of unrelaxed lists: their speed, and the table of proved counts in the manual.

``python -m benchmarks.proofs doc/measured`` proves and checks the pure states of each sector that
the table lacks, the cheapest first. It can be stopped at any time. With ``--keep FOLDER`` it keeps
the lists, the proofs and their checkpoints there, and a long proof goes on where it stopped.
"""

from __future__ import annotations

import argparse
import csv
import io
import shlex
import sys
import tempfile
import time
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

from benchmarks.measure import Row, against_smallest, command, program
from benchmarks.unrelaxed import Case, case_of, folder_of, pure_states
from sage_spinpoly import SpinSector, no_limits, prove
from sage_spinpoly.core.files import write_atomically
from sage_spinpoly.unrelaxed.proof import checker

_COUNTS = ("facets", "vertices", "dimension")
# Each job, with the most times that its proof and its check may take the smallest job.
_JOBS = {
    "spinless (4, 11)": ("-N 4 --fermions -d 11 -w 1", 10, None),
    "spinless (6, 12)": ("-N 6 --fermions -d 12 -w 1", 60, 200),
    "triplets of (10, 10)": ("-N 10 -S 1 -d 10 -w 1", None, None),
    "singlets of (6, 6), r = 3": ("-N 6 -S 0 -d 6 -r 3", None, None),
}


def rows() -> Iterator[Row]:
    """Yield the comparisons, all on one core. A proof includes the search for its list."""
    with tempfile.TemporaryDirectory() as folder:
        proof, check = f"{folder}/proof.json", f"{folder}/check.py"
        files = shlex.join(["-o", proof, "--checker", check])
        for name, (line, proving, checking) in _JOBS.items():
            yield against_smallest(f"prove, {name}", command(f"prove {line} {files}", 2), proving)
            yield against_smallest(f"the checker, {name}", program([check, proof], 2), checking)


def cases(spin: int, low_spin: int, spinless: int) -> Iterator[Case]:
    """Yield the sectors up to these d, for every spin, for S <= 1, and for S = N/2."""
    for d in range(2, max(spin, low_spin, spinless) + 1):
        for N in range(1, 2 * d):
            for twice in range(N % 2, min(N, 2 * d - N) + 1, 2):
                if d <= spin or (twice <= 2 and d <= low_spin) or (twice == N and d <= spinless):
                    yield N, Fraction(twice, 2), d


def _cost(case: Case) -> tuple[float, int]:
    return SpinSector(*case).estimate(1, relaxed=False).seconds, case[2]


def proved_counts(case: Case, jobs: int = 1, keep: Path | None = None) -> list[int]:
    """Write the proof of one sector, and return the counts that the checker finds in the file."""
    with tempfile.TemporaryDirectory() as scratch, no_limits():
        folder = folder_of(case, keep) if keep else None
        path = (folder or Path(scratch)) / "proof.json.gz"
        if not path.exists():
            system = pure_states(case, jobs, folder)
            proof = prove(system, jobs=jobs, checkpoint=folder, progress=sys.stderr.isatty())
            if not proof:
                raise checker.Rejected(f"{len(proof.unproved)} vertices have no witness.")
            proof.write(path)
        facts = checker.check(checker.read(str(path), unlimited=True), unlimited=True)
    if (facts["N"], facts["S"], facts["d"], facts["r"]) != (*case, 1):
        raise checker.Rejected("The proof is for another problem.")
    return [facts[key] for key in _COUNTS]


def _read(path: Path) -> dict[Case, list[int]]:
    _, *lines = csv.reader(path.read_text().splitlines()) if path.exists() else [[]]
    return {(int(N), Fraction(S), int(d)): list(map(int, rest)) for N, S, d, *rest in lines}


def _write(path: Path, table: dict[Case, list[int]]) -> None:
    text = io.StringIO()
    lines = ([*case, *table[case]] for case in sorted(table, key=lambda c: (c[2], *c)))
    csv.writer(text, lineterminator="\n").writerows([["N", "S", "d", *_COUNTS], *lines])
    write_atomically(path, text.getvalue())


def main() -> int:
    """Fill in the table. Each line is saved as soon as its proof has passed the checker."""
    parser = argparse.ArgumentParser("python -m benchmarks.proofs", description=__doc__)
    parser.add_argument("folder", type=Path, help="the folder of proved.csv")
    parser.add_argument("--spin", type=int, default=9, help="the last d for every spin")
    parser.add_argument("--low-spin", type=int, default=9, help="the last d for S <= 1")
    parser.add_argument("--spinless", type=int, default=12, help="the last d for S = N/2")
    parser.add_argument(
        "--also", nargs="*", type=case_of, default=[], metavar="N,S,d", help="more sectors"
    )
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="for checkpoints and proofs")
    parser.add_argument("--jobs", type=int, default=1)
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    path, status = arguments.folder / "proved.csv", 0
    wanted = {*cases(arguments.spin, arguments.low_spin, arguments.spinless), *arguments.also}
    for case in sorted(sorted(wanted - _read(path).keys()), key=_cost):
        start = time.process_time()
        try:
            counts = proved_counts(case, arguments.jobs, arguments.keep)
        except checker.Rejected as error:
            print(*case, "NOT PROVED:", error, flush=True)
            status = 1
        else:
            _write(path, {**_read(path), case: counts})
            print(*case, counts, f"{time.process_time() - start:.1f} s", flush=True)
    return status


if __name__ == "__main__":
    sys.exit(main())
