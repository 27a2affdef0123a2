"""Times and peak memory, each from a process of its own, and the rows of the report."""

from __future__ import annotations

import compileall
import json
import multiprocessing
import os
import resource
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from sage_spinpoly import SpinSector, no_limits

# Linux counts the peak of memory in kilobytes, and macOS in bytes.
_PER_MEGABYTE = 1024 if sys.platform == "linux" else 2**20


class Measured(NamedTuple):
    """The best time, the peak of the whole process with Sage in it, and what the work returned."""

    seconds: float
    megabytes: float
    value: Any


class Row(NamedTuple):
    """One comparison, whose ratio is ``first / second``. Without ``second`` it is one figure."""

    what: str
    first: float
    second: float | None
    unit: str = "s"
    goal: str = ""
    #: Whether one side is an earlier release. The manual leaves such rows out, and all goals.
    baseline: bool = False

    def cells(self) -> list[str]:
        """Return the row as people read it, without its goal."""
        if self.second is None:
            return [self.what, f"{figure(self.first)} {self.unit}", "", ""]
        amounts = (f"{figure(x)} {self.unit}" for x in (self.first, self.second))
        return [self.what, *amounts, figure(self.first / self.second)]


def figure(x: float) -> str:
    """Write a number with two or three digits that count."""
    return f"{float(f'{x:.3g}'):,.0f}" if x >= 10 else f"{x:.2g}" if x < 1 else f"{x:.2f}"


def best_time(work: Callable[[], Any]) -> tuple[float, Any]:
    """Repeat short work for a second, up to 30 times, and return the best time and a value."""
    times: list[float] = []
    while sum(times) < 1 and len(times) < 30:
        start = time.perf_counter()
        value = work()
        times.append(time.perf_counter() - start)
    return min(times), value


def _child(work: Callable[[], Any], pipe: Any) -> None:
    with no_limits():
        seconds, value = best_time(work)
    pipe.send(
        Measured(seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / _PER_MEGABYTE, value)
    )


def measured(work: Callable[[], Any]) -> Measured:
    """Run ``work`` in a child of this process, so that no cache or peak carries over."""
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe()
    process = context.Process(target=_child, args=(work, theirs))
    process.start()
    theirs.close()
    result: Measured = ours.recv()
    process.join()
    return result


def in_turns(*works: Callable[[], Any]) -> list[Measured]:
    """Return the best of five runs of each work. Turns keep a drift in speed out of a ratio."""
    rounds = [[measured(work) for work in works] for _ in range(5)]
    return [min(runs, key=lambda run: run.seconds) for runs in zip(*rounds, strict=True)]


#: The commit of each release.
RELEASES = {"1.0": "8c4c214", "1.1": "c0a7e99", "1.2": "ceb08a3"}
ROOT = Path(__file__).parents[1]


def build_in_place(folder: Path, **settings: str) -> None:
    """Compile the kernels of the source in ``folder``, and its bytecode, unless that is done."""
    sources = list(folder.glob("sage_spinpoly/**/*.pyx"))
    if not all(list(source.parent.glob(f"{source.stem}.*.so")) for source in sources):
        with tempfile.TemporaryDirectory() as target:
            pip = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", target]
            subprocess.run([*pip, str(folder)], check=True, env={**os.environ, **settings})
            for kernel in Path(target).glob("sage_spinpoly/**/*.so"):
                shutil.copy(kernel, folder / kernel.relative_to(target))
    for code in (folder, ROOT):  # or only one of the two may have its bytecode
        compileall.compile_dir(code / "sage_spinpoly", quiet=1)


def unpack(commit: str, folder: Path) -> None:
    """Put the files of a commit of this clone into ``folder``."""
    folder.mkdir(parents=True, exist_ok=True)
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, check=True, capture_output=True)
    subprocess.run(["tar", "x"], cwd=folder, input=archive.stdout, check=True)


@cache
def release_folder(release: str = "1.0") -> Path:
    """Return a build of a release, which is made once, from the history of this clone."""
    folder = Path(sys.prefix) / "releases" / RELEASES[release]
    if not (folder / "setup.py").exists():
        unpack(RELEASES[release], folder)
    build_in_place(folder)
    return folder


_TIMED = """
import gc, json, resource, sys, time, warnings
from sage_spinpoly import *
warnings.simplefilter("ignore", Notice)
value = None
with no_limits():
    exec(sys.argv[2])
    gc.collect()  # or a pass over all of Sage falls into short work by chance
    start = time.perf_counter()
    exec(sys.argv[1])
    seconds = time.perf_counter() - start
if sys.platform == "linux":  # there ru_maxrss starts at the peak of the parent
    peak = next(line for line in open("/proc/self/status") if line.startswith("VmHWM"))
    megabytes = int(peak.split()[1]) / 1024
else:
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
print(json.dumps([seconds, megabytes, value]))
"""


def timed_in(folder: Path, code: str, setup: str) -> Measured:
    """Time ``code`` once in a new process, on the package in ``folder``."""
    line = [sys.executable, "-c", _TIMED, code, setup]
    environment = {**os.environ, "PYTHONPATH": str(folder)}
    output = subprocess.check_output(line, cwd=folder, env=environment, text=True)
    return Measured(*json.loads(output.splitlines()[-1]))


def released(code: str, setup: str = "", release: str = "1.0") -> Measured:
    """Time ``code`` once on a release, in a new process. It may set ``value`` to JSON data."""
    return timed_in(release_folder(release), code, setup)


def current(code: str, setup: str = "") -> Measured:
    """Like :func:`released`, on this clone."""
    return timed_in(ROOT, code, setup)


def program(arguments: Sequence[object], runs: int = 1, release: str | None = None) -> Measured:
    """
    Time ``python`` with these arguments from start to exit, on a release or else on this clone.

    The value is what it printed. Any exit status but 0 is an error. It runs in the folder of the
    code, so name files by their absolute paths.
    """
    folder = release_folder(release) if release else ROOT
    line, results = [sys.executable, *map(str, arguments)], []
    environment = {**os.environ, "PYTHONPATH": str(folder)}
    for _ in range(runs):
        with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
            start = time.perf_counter()
            process = subprocess.Popen(
                line, cwd=folder, env=environment, stdout=output, stderr=errors
            )
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
            process.returncode = os.waitstatus_to_exitcode(status)
            output.seek(0)
            errors.seek(0)
            if status:
                raise RuntimeError(f"{shlex.join(line)} failed: {errors.read()}")
            results.append(Measured(seconds, usage.ru_maxrss / _PER_MEGABYTE, output.read()))
    return min(results)


def command(line: str, runs: int = 1, release: str | None = None) -> Measured:
    """Like :func:`program`, for ``spinpoly`` followed by ``line``, quoted as in a shell."""
    return program(["-m", "sage_spinpoly", *shlex.split(line)], runs, release)


@cache
def _smallest_job() -> float:
    return command("constraints -N 2 -S 0 -d 2 -r 1", 3).seconds


def against_smallest(what: str, run: Measured, most: float | None = None) -> Row:
    """Compare a run of :func:`command` or :func:`program` with the command's smallest job."""
    goal = "" if most is None else f"≤ {most}"
    return Row(f"{what} / the smallest job", run.seconds, _smallest_job(), goal=goal)


def stable_sector(kind: str, r: int) -> SpinSector:
    """Return the smallest sector of a family."""
    singly = {"singlet": 0, "doublet": 1, "triplet": 2, "generic": r - 1}[kind]
    return SpinSector(2 * (r - 1) + singly, f"{singly}/2", 2 * (r - 1) + singly)


def constraints(sector: SpinSector, r: int, **options: Any) -> Callable[[], tuple[Any, int]]:
    """Return the work of all constraints. Its value counts the lineups and those with w."""

    def work() -> tuple[Any, int]:
        system = sector.constraints(r, progress=False, **options)
        return system.lineup_count, sum(row[2][-1] > 0 for row in system._rows)

    return work
