"""The first steps on a machine that is not like ours."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize("empty", [False, True])
def test_the_command_runs_with_a_home_that_cannot_be_written(empty, tmp_path):
    (tmp_path / "file").touch()  # not even root can make a folder below a file
    (scratch := tmp_path / "scratch").mkdir()
    home = "" if empty else str(tmp_path / "file" / "home")
    environment = {**os.environ, "HOME": home, "TMPDIR": str(scratch)}
    environment.pop("DOT_SAGE", None)
    line = [sys.executable, "-m", "sage_spinpoly", "family", "-S", "0", "-r", "2"]
    run = subprocess.run(line, env=environment, cwd=scratch, capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (0, "") and "N - 1 + w1" in run.stdout
    assert list(scratch.iterdir()) == []


@pytest.mark.skipif(
    not shutil.which("make") or not (ROOT / "Makefile").exists(), reason="needs make and a clone"
)
def test_an_old_python_is_refused_before_anything_is_made(tmp_path):
    for name in ("Makefile", "pyproject.toml", "setup.py"):
        shutil.copy(ROOT / name, tmp_path)
    old = tmp_path / "python3.9"
    old.write_text(
        f"#!{sys.executable}\nimport sys\nsys.version_info = (3, 9, 6)\nexec(sys.argv[2])\n"
    )
    old.chmod(0o755)
    line = ["make", "demo", f"PYTHON={old}"]
    run = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode and "needs Python 3.10 or later" in run.stderr
    assert not (tmp_path / ".venv").exists()


@pytest.mark.parametrize("broken", [None, "constraints -N 24", "check", "verify"])
def test_the_demo_fails_if_one_of_its_commands_does(tmp_path, broken):
    stand_in = tmp_path / "spinpoly"
    stand_in.write_text(
        f'#!/bin/sh\ncase "$*" in "{broken}"*) exit 2;; check*) exit 1;; esac\necho fine\n'
    )
    stand_in.chmod(0o755)
    environment = {**os.environ, "PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}"}
    run = subprocess.run(["sh", ROOT / "examples/demo.sh"], env=environment, capture_output=True)
    assert run.returncode == (0 if broken is None else 1)
