import json
import signal
import subprocess
import sys

import pytest
from running import needs_fork, start, wait_until

from sage_spinpoly import UnrelaxedProof, UnrelaxedSystem
from sage_spinpoly.unrelaxed.proof import witness_search

SEVEN = ["-N", 3, "--fermions", "-d", 7, "-w", 1]


def checked(folder, name):
    """Run the checker as a referee would, on a Python without any package."""
    command = [sys.executable, "-I", "-S", "check.py", name]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("-N 3 --fermions -d 6 -w 1", "proof.json"),
        ("-N 4 -S 0 -d 4 -r 2", "proof.json.gz"),
        ("-N 3 -S 1/2 -d 4 -w 0.7,0.3", "proof"),
    ],
)
def test_the_checker_accepts_what_the_command_writes(spinpoly, tmp_path, line, name):
    files = "-o", tmp_path / name, "--checker", tmp_path / "check.py"
    status, output, _ = spinpoly("prove", *line.split(), *files)
    assert status == 0 and output.startswith("PROVED")
    done = checked(tmp_path, name)
    assert (done.returncode, done.stderr) == (0, "") and done.stdout.startswith("PROVED")
    listed = spinpoly("constraints", *line.split(), "--unrelaxed", "--format", "json")[1]
    assert UnrelaxedSystem.read(tmp_path / name) == UnrelaxedSystem.from_json(listed)
    assert spinpoly("audit", tmp_path / name)[0] == 0
    printed = json.loads(spinpoly("prove", *line.split(), "--format", "json")[1])
    assert printed.pop("witnesses") and printed == json.loads(listed)
    done = checked(tmp_path, "absent.json")
    assert done.returncode == 1 and done.stderr.count("\n") == 1


def test_a_vertex_without_a_witness_is_named_and_the_rest_is_kept(spinpoly, tmp_path, monkeypatch):
    find = witness_search.find
    monkeypatch.setattr(
        witness_search, "find", lambda P, x, *a: None if x[2] == 1 else find(P, x, *a)
    )
    files = "-o", tmp_path / "proof.json", "--checker", tmp_path / "check.py"
    status, output, errors = spinpoly("prove", *SEVEN, *files)
    assert status == 2 and "the vertex [1, 1, 1, 0, 0, 0, 0]" in output and "--seed" in errors
    assert len(UnrelaxedProof.read(tmp_path / "proof.json").witnesses) == 9
    assert checked(tmp_path, "proof.json").returncode == 1
    status, output, errors = spinpoly("prove", *SEVEN, "--format", "json")
    assert status == 2 and len(json.loads(output)["unproved"]) == 1 and "[1, 1, 1, 0" in errors


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("-N 30 --bosons -d 30 -r 2", "two columns"),
        ("--shape 3,1 -d 3 -w 1", "two columns"),
        ("-N 4 -S 0,1 -d 4 -w 1/2,1/2", "one sector"),
        ("-N 3 --fermions --group Z6 --orbsym 0,1,2,3,4,5 --irrep 0 -r 1", "spatial symmetry"),
        ("-N 3 --fermions --group Z6 --orbsym 0,1,2,3,4,5 --irrep 0 -w 1", "spatial symmetry"),
        ("-N 10 --fermions -d 30 -w 1", "--no-limits"),
        ("-N 2 -S 0 -d 2 -r 4", "dimension 3"),
        ("-N 2 -S 0 -d 2 -r 1 --seed -1", "seed"),
        ("-N 2 -S 0 -d 2 -r 1 -o same --checker same", "same file"),
        ("-N 2 -S 0 -d 2 -r 1 -o proof.json --checker absent/check.py", "no writable folder"),
    ],
)
def test_refusals_come_before_any_work(spinpoly, tmp_path, monkeypatch, line, message):
    monkeypatch.chdir(tmp_path)
    status, output, errors = spinpoly("prove", *line.split())
    assert (status, output) == (2, "") and message in errors and not list(tmp_path.iterdir())


@needs_fork
def test_ctrl_c_keeps_the_witnesses_so_far(spinpoly, tmp_path):
    endless = (
        "import time; from sage_spinpoly.unrelaxed.proof import witness_search\n"
        "find = witness_search.find\n"
        "def slow(P, x, rules, seed, poll):\n"
        "    time.sleep(0.3)\n"
        "    while x[2] == 1: poll(); time.sleep(0.01)\n"
        "    return find(P, x, rules, seed, poll)\n"
        "witness_search.find = slow"
    )
    options = "--checkpoint", tmp_path, "-o", tmp_path / "proof.json"
    file = tmp_path / "witnesses" / "checkpoint.json"
    with start("prove", *SEVEN, *options, "--jobs", 2, prelude=endless) as process:
        try:
            wait_until(
                lambda: file.exists() and any(json.loads(file.read_text())["state"]["witnesses"])
            )
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 130 and process.stderr.read() == "interrupted\n"
        finally:
            process.kill()
    assert not (tmp_path / "proof.json").exists()
    assert spinpoly("prove", *SEVEN, *options)[0] == 0
    assert UnrelaxedProof.read(tmp_path / "proof.json").recheck()


def test_the_audit_tests_the_witnesses_of_a_file_of_any_length(spinpoly, tmp_path):
    document, file = json.loads(spinpoly("prove", *SEVEN, "--format", "json")[1]), tmp_path / "p"
    witnesses = document["witnesses"]
    file.write_text(json.dumps({**document, "witnesses": witnesses * 20}, indent=15))
    assert file.stat().st_size > 2_000_000 and len(UnrelaxedSystem.read(file)) == 4
    assert spinpoly("audit", file)[0] == 0
    witnesses[0]["states"] = witnesses[1]["states"]
    file.write_text(json.dumps(document))
    status, output, _ = spinpoly("audit", file)
    assert status == 1 and "wrong: the witness of [1, 1, 1, 0, 0, 0, 0]" in output
