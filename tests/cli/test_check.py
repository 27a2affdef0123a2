import csv
import io
import json
from pathlib import Path

import numpy as np
import pytest

WATER = Path(__file__).parents[2] / "examples" / "water_sa2.molden"


def test_the_example_fits_two_roots_but_not_three(spinpoly):
    status, out, err = spinpoly("check", WATER, "-S", "0", "-w", "1/2,1/2")
    assert (status, err) == (0, "")
    assert out.startswith("REPRESENTABLE")
    status, out, err = spinpoly("check", WATER, "-S", "0", "-w", "1/3,1/3,1/3")
    assert (status, err) == (1, "")
    assert out.startswith("NOT REPRESENTABLE")


def test_json_is_read_back(spinpoly, tmp_path):
    options = ["-S", "0", "-w", "1/2,1/2", "--format", "json"]
    saved = tmp_path / "report.json"
    assert spinpoly("check", "--occupations", "0.1,2,0,1.9", *options, "-o", saved)[:2] == (1, "")
    status, out, _ = spinpoly("check", saved, *options)
    assert status == 1
    for document in json.loads(saved.read_text()), json.loads(out):
        assert (document["representable"], document["N"]) == (False, 4)
        assert document["occupations"] == [2, 1.9, 0.1, 0]
        assert document["distance"] == pytest.approx(0.2)


def test_standard_input(spinpoly, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"1 1.9\r\n2 1\r\n3 0.1\r\n")))
    status, out, _ = spinpoly("check", "-", "-S", "1/2")
    assert status == 0
    assert "column 2 of standard input" in out


@pytest.mark.parametrize(
    ("occupations", "options", "status"),
    [
        ("2,3/2,1/2,0", [], 0),
        ("2,1500000000001/1000000000000,499999999999/1000000000000,0", [], 1),
        ("2,1.500001,0.499999,0", [], 0),
        ("2,1.500001,0.499999,0", ["--tolerance", "0"], 1),
        ("2,1.6,0.4,0", ["--tolerance", "0.05"], 0),
        ("[2 1.5 0.5]", ["-N", "4", "-d", "9"], 0),
        ("-0.1,2,1.6,0.5", [], 1),
        ("1,0.75,0.25,0", ["--scale", "2"], 0),
        ("1,1,0.9,0.9,0.1,0.1", ["--spin-orbitals"], 1),
    ],
)
def test_verdicts(spinpoly, occupations, options, status):
    arguments = ["--occupations", occupations, "-S", "0", "-w", "1/2,1/2", *options]
    assert spinpoly("check", *arguments)[0] == status


def test_a_1rdm_in_atomic_orbitals(spinpoly, tmp_path):
    np.save(tmp_path / "dm.npy", np.full((2, 2), 1 / 1.66))
    np.save(tmp_path / "s.npy", [[1, 0.66], [0.66, 1]])
    status, _, err = spinpoly("check", tmp_path / "dm.npy", "-S", "0")
    assert status == 2
    assert "--overlap" in err
    options = ["--overlap", tmp_path / "s.npy", "--format", "json"]
    status, out, _ = spinpoly("check", tmp_path / "dm.npy", "-S", "0", *options)
    assert (status, json.loads(out)["occupations"]) == (0, pytest.approx([2, 0]))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([WATER], "-S"),
        (["-S", "0"], "FILE --occupations"),
        ([WATER, "--occupations", "2,0", "-S", "0"], "not allowed with"),
        (["missing.txt", "-S", "0"], "Cannot read missing.txt"),
        ([WATER, "-S", "1/2"], "integer spin"),
        ([WATER, "-S", "0", "-w", "0.7,0.2"], "sum to 9/10"),
        ([WATER, "-S", "0", "-N", "4"], "sum to 9.99999, but N = 4"),
        ([WATER, "-S", "0", "--column", "2"], "--column is for tables"),
        ([WATER, "-S", "0", "--density", "SCF"], "fchk"),
        (["--occupations", "", "-S", "0"], "empty"),
        (["--occupations", "two,0", "-S", "0"], "'two' in --occupations"),
        (["--occupations", "2,,0", "-S", "0"], "no number"),
        (["--occupations", "2,0", "-S", "0", "--column", "1"], "goes with a FILE"),
        (["--occupations", "2,0", "-S", "0", "--all"], "goes with a FILE"),
        (["--occupations", "2,0"], "Pass -S"),
        (["--occupations", "2,0", "-S", "0", "--bosons"], "not allowed with"),
        (["--occupations", "1,1", "-S", "0,1"], "one spin for each weight"),
        (["--occupations", "1,1", "-S", "0,1", "-w", "1,1,1"], "one spin for each weight"),
        (["--occupations", "1,1", "-S", "1", "-w", "1,1"], "dimension 1"),
        (["--occupations", "1,1", "-S", "0,1", "-w", "1,1", "--unrelaxed"], "one spin"),
        (["--occupations", "2,1", "--fermions"], "do not fit"),
        (["--occupations", "2,1", "--shape", "2,2"], "4 boxes"),
        (["--occupations", "1,1", "--fermions", "--spin-orbitals"], "two spins"),
        ([WATER, WATER, "-S", "0", "-w", "2"], "sum to 2"),
    ],
)
def test_bad_input(spinpoly, arguments, cause):
    status, out, err = spinpoly("check", *arguments)
    assert (status, out) == (2, "")
    assert cause in err


def test_a_report_of_format_version_1_is_read_back(spinpoly):
    stored = Path(__file__).parents[1] / "data" / "check_v1.json"
    status, output, _ = spinpoly("check", stored, "-S", 0, "-w", "1/2,1/2", "--format", "json")
    old, new = json.loads(stored.read_text()), json.loads(output)
    assert status == 0 and old.keys() <= new.keys()
    assert all(old[key] == new[key] for key in ("occupations", "representable"))
    assert all(a.items() <= b.items() for a, b in zip(old["slacks"], new["slacks"], strict=True))


@pytest.mark.parametrize(
    ("kind", "inside", "outside", "word"),
    [
        (["--bosons"], "99.7,0.3,0", "99.8,0.2,0", "boson"),
        (["--fermions"], "1,0.7,0.3,0", "1,0.8,0.2,0", "fermion"),
        (["--shape", "3,3"], "3,2.7,0.3", "3,2.8,0.2", "shape"),
    ],
)
def test_other_particles(spinpoly, tmp_path, kind, inside, outside, word):
    for occupations, expected in ((inside, 0), (outside, 1)):
        (path := tmp_path / "list").write_text(occupations.replace(",", "\n"))
        for source in ([path], ["--occupations", occupations]):
            status, out, err = spinpoly("check", *source, *kind, "-w", "0.7,0.3")
            assert (status, err) == (expected, "")
            assert word in out and "electron" not in out and "spin " not in out
            assert ("Pauli" in out) == (word == "fermion")


def test_one_spin_for_each_weight(spinpoly):
    options = ["-S", "0,1,0", "-w", "1/4,1/2,1/4", "--format", "json"]
    status, out, _ = spinpoly("check", "--occupations", "5/4,3/4", *options)
    document = json.loads(out)
    assert status == 0 and document["closest_limit"]["pinned"]
    pairs = sorted(zip(document["S"], document["w"], strict=True))
    assert pairs == [("0", "1/4"), ("0", "1/4"), ("1", "1/2")]
    assert spinpoly("check", "--occupations", "1.2501,0.7499", *options)[0] == 1


def test_unrelaxed(spinpoly, tmp_path):
    (no := tmp_path / "no").write_text("1 1 0.5 0.5 0 0")
    (yes := tmp_path / "yes").write_text("0.9 0.8 0.75 0.25 0.2 0.1")
    assert spinpoly("check", no, "-S", "3/2")[0] == 0
    status, out, _ = spinpoly("check", no, "-S", "3/2", "--unrelaxed")
    assert status == 1 and "no pure quartet state" in out
    status, out, _ = spinpoly("check", no, yes, "--fermions", "--unrelaxed", "--format", "csv")
    rows = list(csv.DictReader(io.StringIO(out)))
    assert status == 1
    assert [(row["verdict"], float(row["slack"])) for row in rows] == [("NO", -0.5), ("yes", 0.05)]


def test_a_diagonal_gets_no_unrelaxed_verdict(spinpoly, test_data):
    arguments = ["check", test_data / "faults" / "pyscf_diagonal.txt", "-S", "0"]
    assert spinpoly(*arguments)[0] == 0
    status, _, err = spinpoly(*arguments, "--unrelaxed")
    assert status == 2 and "diagonal" in err


def test_undecided_is_no_verdict(spinpoly):
    x = "1.9,1.8,1.7,1.6,1.5,1.1,0.9,0.5,0.4,0.3,0.2,0.1"
    status, out, _ = spinpoly("check", "--occupations", x, "-S", "1", "--unrelaxed")
    assert status == 2 and out.startswith("UNDECIDED")
