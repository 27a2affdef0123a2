import json
import os
import signal
import subprocess
import sys

import pytest
from running import start, wait_until

from sage_spinpoly import InputError, LimitError, SpinSector
from sage_spinpoly.relaxed.fan import BACKENDS, run, workers


@pytest.mark.parametrize("backend", BACKENDS)
def test_local_workers_change_nothing(backend):
    sector = SpinSector(15, "3/2", 14)
    assert sector.constraints(6, backend, jobs=3) == sector.constraints(6)
    P = sector.polytope(["1/6"] * 6)
    assert P.constraints(backend, jobs=2) == P.constraints()


def test_more_workers_than_subtrees():
    assert SpinSector(2, 1, 2).constraints(1, jobs=4) == SpinSector(2, 1, 2).constraints(1)
    assert SpinSector(4, 0, 4).constraints(3, jobs=9) == SpinSector(4, 0, 4).constraints(3)


def test_bad_numbers_of_workers():
    with pytest.raises(InputError, match="jobs = 0 must be at least 1"):
        SpinSector(4, 0, 4).constraints(3, jobs=0)
    with pytest.raises(LimitError, match="5,000 local workers"):
        SpinSector(4, 0, 4).constraints(3, jobs=5000)


#: Takes the route of macOS, and fails if anything forks all the same.
NO_FORK = "import multiprocessing, os; multiprocessing.set_start_method('spawn'); del os.fork\n"
UNGUARDED = """
print("started")
from sage_spinpoly import FermionSector, SpinSector, prove
sector = SpinSector(9, "3/2", 9)
assert sector.constraints(4, "ppl", jobs=2) == sector.constraints(4)
assert prove(FermionSector(3, 7).polytope([1], relaxed=False), jobs=2).recheck()
"""


def test_macos_does_not_fork(monkeypatch):
    monkeypatch.setattr(sys, "platform", "darwin")
    assert not workers.may_fork()


@pytest.mark.parametrize("how", ["script", "prompt"])
def test_workers_without_fork_need_no_main_guard(tmp_path, how):
    (script := tmp_path / "script.py").write_text(NO_FORK + UNGUARDED)
    arguments = [script] if how == "script" else ["-q", "-i"]
    done = subprocess.run(
        [sys.executable, *arguments], input=script.read_text(), capture_output=True, text=True
    )
    assert (done.returncode, done.stdout) == (0, "started\n")
    assert done.stderr.replace(">>>", "").strip() == ""


def test_workers_without_fork_in_jupyter(monkeypatch, tmp_path):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    # The kernel that Jupyter has already may be that of another Python.
    pytest.importorskip("ipykernel.kernelspec").write_kernel_spec(str(tmp_path / "kernels/ours"))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(NO_FORK + UNGUARDED)])
    nbclient.NotebookClient(notebook, kernel_name="ours").execute()
    assert [output.text for output in notebook.cells[0].outputs] == ["started\n"]


def started_with_two_processes(folder, prelude):
    sector = ["-N", 27, "-S", "9/2", "-d", 27, "-r", 10, "--backend", "ppl", "-j", 2]
    process = start(
        "constraints", *sector, "--checkpoint", folder, prelude=prelude, start_new_session=True
    )
    file = folder / "checkpoint.json"
    wait_until(lambda: file.exists() and json.loads(file.read_text())["state"]["leaves"])
    return process


def test_worker_processes_end_with_a_parent_that_is_killed(tmp_path):
    process = started_with_two_processes(tmp_path, NO_FORK)
    process.kill()
    process.communicate(timeout=120)  # returns only when no worker holds the pipes
    assert process.returncode == -signal.SIGKILL


@pytest.mark.parametrize("prelude", ["", NO_FORK], ids=["fork", "no fork"])
def test_ctrl_c_ends_the_worker_processes(tmp_path, prelude):
    process = started_with_two_processes(tmp_path, prelude)
    os.killpg(process.pid, signal.SIGINT)  # as a terminal does
    _, errors = process.communicate()  # returns only when no worker holds the pipes
    assert process.returncode == 130
    assert errors.endswith("interrupted\n") and "Traceback" not in errors


def test_progress_shows_the_time_left(monkeypatch, capsys):
    monkeypatch.setattr(run, "_LONG", 0)
    SpinSector(20, 0, 20).constraints(11)
    output, errors = capsys.readouterr()
    assert output == "" and "subtrees" in errors and "<" in errors
    SpinSector(20, 0, 20).constraints(11, progress=False)
    assert capsys.readouterr() == ("", "")
