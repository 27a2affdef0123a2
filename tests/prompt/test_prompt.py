"""The ``sage`` of the environment, used as the manual says: at a terminal, and with scripts."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pexpect
import pytest
from running import needs_fork

ROOT = Path(__file__).parents[2]
#: Lines that a Sage user types, and what each prints.
SESSION = [
    ("from sage_spinpoly import *", ""),
    ("print(parent(1/6), 2^10)", "Rational Field 1024"),
    ("P = SpinSector(N=3, S=1/2, d=3).polytope([1/2, 1/3, 1/6])", ""),
    ("print(P.polyhedron().centroid())", "(1, 1, 1)"),
    ("P.polyhedron().plot().save('hull.png')", ""),
    ("j, K, N, w1 = var('j K N w1'); l = function('l')", ""),
    ("print(verify(sum(l(j), j, 1, K) <= N - 1 + w1, r=3, S=0))", "VALID: "),
]


@pytest.fixture
def activated(tmp_path):
    """The options of a process after ``. .venv/bin/activate``, in a folder of its own."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    assert shutil.which("sage", path=path)
    settings = {"PATH": path, "DOT_SAGE": str(tmp_path / "dot"), "TERM": "xterm"}
    return {"cwd": tmp_path, "env": {**os.environ, **settings, "PROMPT_TOOLKIT_NO_CPR": "1"}}


def run(command, options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_prompt_on_a_terminal(activated):
    shell = pexpect.spawn("sh", ["-c", "exec sage"], encoding="utf-8", timeout=300, **activated)
    shell.expect_exact("sage:")
    for k, (line, shown) in enumerate(SESSION):
        # The mark is computed, so that the echo of the line does not hold it.
        shell.send(f"{line}; print('done', 100 + {k})\r")
        assert shell.expect_exact([f"done {100 + k}", "Traceback"]) == 0, line
        assert shown in shell.before
    shell.kill(signal.SIGTERM)
    shell.close()
    assert (activated["cwd"] / "hull.png").read_bytes().startswith(b"\x89PNG")


def test_a_script(activated):
    (activated["cwd"] / "job.sage").write_text("\n".join(line for line, _ in SESSION[:4]))
    output = run(["sage", "job.sage"], activated)
    assert [shown for _, shown in SESSION[:4] if shown not in output] == []


@needs_fork
def test_one_line_and_forks_after_threaded_work(activated):
    code = (
        "from sage_spinpoly import SpinSector; P = SpinSector(4, 1, 5).polytope([1/2, 1/2]); "
        "work = lambda _: (P.volume(), P.polyhedron('normaliz').f_vector()); first = work(0); "
        "print([out == first for _, out in parallel(ncpus=2, timeout=120)(work)([1, 2])], 1/6)"
    )
    activated["env"]["OMP_NUM_THREADS"] = "2"
    assert run(["sage", "-c", code], activated) == "[True, True] 1/6\n"


def test_the_demo_fits_on_a_screen(activated):
    lines = run(["sh", ROOT / "examples" / "demo.sh"], activated).splitlines()
    assert len(lines) <= 24 and max(map(len, lines)) <= 100
    for answer in ("1,244 constraints from 77,200 lineups", "NOT REPRESENTABLE: ", "VALID: "):
        assert any(answer in line for line in lines)
