"""Checks and possible weights with a spatial symmetry."""

import csv
import io
import json
import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from sage_spinpoly import InputError, Notice, SpinSector, check_file, read_occupations
from sage_spinpoly.checking.file_checks import report_on
from sage_spinpoly.checking.readers.calculation import Calculation, Root
from sage_spinpoly.checking.request import request
from sage_spinpoly.checking.weights_by_spin import weights_of
from sage_spinpoly.relaxed.possible_weights import by_checks

from sage.rings.rational_field import QQ

X, ORBSYM = "0.02,1.0,1.98,1.0", "a1,b1,a1,b2"
C2V = {"group": "C2v", "orbsym": ORBSYM}
OPTIONS = ["--occupations", X, "--group", "C2v", "--orbsym", ORBSYM]


def test_occupations_are_in_the_order_of_orbsym(spinpoly):
    status, out, _ = spinpoly("check", *OPTIONS, "-S", 1, "--irrep", "A2", "--format", "json")
    document = json.loads(out)
    assert (status, document["occupations"]) == (0, [1.98, 1, 0.02, 1])
    assert (document["orbsym"], document["irrep"]) == (ORBSYM.split(","), ["a2"])


def test_which_irrep(spinpoly, saved):
    assert spinpoly("check", *OPTIONS, "-S", 1)[1].startswith("POSSIBLE IRREPS: a2.")
    status, out, _ = spinpoly("check", *OPTIONS, "-S", 0, "--format", "json")
    assert (status, json.loads(out)["irreps"]) == (0, ["a1", "a2"])
    out = spinpoly("check", *OPTIONS, "-S", 0, "--format", "csv")[1]
    assert next(csv.DictReader(io.StringIO(out)))["irrep"] == "a1 or a2"
    status, out, _ = spinpoly("check", *OPTIONS, "-S", 1, "-w", "1,1,1", "--format", "json")
    assert (status, json.loads(out)["irreps"]) == (1, [])
    answer = check_file(saved(X), 0, errors=0.01, **C2V)
    assert answer.recheck() and pickle.loads(pickle.dumps(answer)) == answer and answer.to_latex()
    for irrep in ("a1", "a2", "b1", "b2"):
        P = SpinSector(4, 0, 4).with_symmetry("C2v", ORBSYM, irrep).polytope([1])
        assert bool(P.check(X, errors=0.01)) == (irrep in answer.irreps) == bool(answer[irrep])


def test_a_wrong_irrep_is_a_cause(saved):
    report = check_file(saved(X), 1, irrep="b1", **C2V)
    assert not report and report.to_dict()["causes"][0]["irrep"] == ["a2"]
    for cause in report.causes:
        assert check_file(saved(X), cause.S, cause.w, irrep=cause.irrep, **C2V)


def test_each_way_to_give_the_occupations(saved):
    def occupations(text, orbsym=ORBSYM, **options):
        report = check_file(saved(text), 1, group="C2v", orbsym=orbsym, irrep="a2", **options)
        assert report
        return pytest.approx(list(map(float, report.occupations)))

    matrix = "1 0 0.98 0\n0 1 0 0\n0.98 0 1 0\n0 0 0 1"
    assert occupations(matrix) == [1.98, 1, 0.02, 1]
    assert occupations("1 1 2", "b1,b2,a1,a1", d=4) == [1, 1, 2, 0]
    assert occupations("1 0 1 2", "b1,a2,b2,a1", d=3) == [1, 1, 2]
    assert occupations(".5 .5 1 .5 .5 1", "b1,b2,a1,b1,b2,a1", spin_orbitals=True) == [1, 1, 2]
    P = SpinSector(4, 1, 4).with_symmetry("C2v", ORBSYM, "a2").polytope([1])
    assert P.check(read_occupations(saved(matrix), **C2V)) and P.check(read_occupations(saved(X)))
    with pytest.raises(InputError, match="breaks the symmetry"):
        occupations(matrix, "a1,a1,b1,b2")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--group C2v --orbsym a1,b1,a1", "4 occupations, but --orbsym has 3"),
        ("--group C2v", "both the group and orbsym"),
        ("--irrep a1", "--group C2v --orbsym"),
        (f"--group C2v --orbsym {ORBSYM} --irrep e", "Use one of a1"),
        (f"--group C2v --orbsym {ORBSYM} --irrep a1,a2", "2 irreps and 1 weight"),
        (f"--group C2v --orbsym {ORBSYM} --unrelaxed", "not available"),
        (f"--group C2v --orbsym {ORBSYM} -d 5", "not known"),
        (f"--group C2v --orbsym {ORBSYM} -w {','.join('1' * 9)}", "no irrep has enough"),
        ("--group C3v --orbsym a1,a1,e,e", "subgroup Cs"),
        ("--symmetry", "--group, --orbsym and --irrep"),
    ],
)
def test_bad_input(spinpoly, options, cause):
    status, _, err = spinpoly("check", "--occupations", X, "-S", 1, *options.split())
    assert status == 2 and cause in " ".join(err.split())


@pytest.fixture
def average(saved):
    """A singlet A1 and a triplet A2, as a log would state them."""
    x = read_occupations(saved("1.99 1.5 0.01 0.5"), **C2V)
    roots = [("1", 0, "1/2", "a1"), ("unused", 0, 0, None), ("2", 1, "1/2", "a2")]
    own = tuple(Root(name, QQ(S), QQ(w), irrep=irrep) for name, S, w, irrep in roots)
    return Calculation("a log", x, 4, 4, own, "a program")


def test_the_symmetry_of_a_log(average):
    plain = report_on("log", average, request())
    assert "group" not in plain.to_dict() and "--symmetry" in plain.notes[-1]
    report = report_on("log", average, request(symmetry=True))
    assert report and report.to_dict()["irrep"] == ["a1", "a2"] and "--symmetry" not in repr(report)
    with pytest.warns(Notice, match="overrides"):
        wrong = report_on("log", average, request(symmetry=True, irrep="b1"))
    assert not wrong and (wrong.causes[0].kind, wrong.causes[0].irrep) == ("file", ("a1", "a2"))
    assert "mixes irreps" in repr(weights_of(average, request(symmetry=True), None))
    bare = replace(average, occupations=replace(average.occupations, symmetry=None))
    assert "--symmetry" not in repr(report_on("log", bare, request()))
    with pytest.raises(InputError, match="No labels are printed"):
        report_on(
            "log", replace(bare, symmetry_refusal="No labels are printed."), request(symmetry=True)
        )


SECTOR = SpinSector(4, 0, 4).with_symmetry("Cs", "a',a'',a',a''", "a'")


@settings(max_examples=8)
@given(st.lists(st.integers(0, 9), min_size=4, max_size=4).filter(any), st.booleans())
def test_least_w1_against_a_program_over_all_states(shares, noisy):
    states = np.array([n for n in SECTOR.configurations() for _ in range(SECTOR.multiplicity(n))])
    x = [QQ(int(v)) / sum(shares) for v in np.array(shares) @ states[:8:2]]
    off, count = 0.05 * noisy, len(states)
    answer = SECTOR.possible_weights(x, tolerance=off)
    best = linprog(
        np.eye(count + 1)[-1],
        np.r_[
            np.c_[np.eye(count), -np.ones(count)], np.c_[np.r_[states.T, -states.T], np.zeros(8)]
        ],
        [*[0] * count, *(float(v) + off for v in x), *(off - float(v) for v in x)],
        [[1] * count + [0]],
        [1],
    )
    assert answer.recheck() and answer.sharp and float(answer.least_w1) == pytest.approx(best.fun)
    assert not replace(answer, least_w1=answer.least_w1 * QQ((99, 100))).recheck()


def test_the_trivial_group_gives_the_plain_weights():
    plain, x = SpinSector(4, 1, 4), "1.5,1.2,0.9,0.4"
    ours, theirs = (
        plain.with_symmetry("C1", "a,a,a,a", "a").possible_weights(x),
        plain.possible_weights(x),
    )
    assert ours.least_w1 == theirs.least_w1 and ours.polyhedron(6) == theirs.polyhedron(6)


def test_a_bound_is_called_one(monkeypatch):
    monkeypatch.setattr(by_checks, "MAX_TRIED_STATES", 4)
    answer = SECTOR.possible_weights([1, 1, 1, 1])
    assert answer.recheck() and not answer.to_dict()["sharp"] and "perhaps less" in repr(answer)


def test_weights_for_each_irrep(spinpoly):
    status, out, _ = spinpoly("weights", *OPTIONS, "--format", "json")
    found = {(one["S"], one["irrep"]) for one in json.loads(out)["spins"]}
    assert (status, found) == (0, {("0", "a1"), ("0", "a2"), ("1", "a2")})
    assert "S = 1, irrep = a2" in spinpoly("weights", *OPTIONS, "-S", 1, "-r", 2)[1]
    assert spinpoly("weights", *OPTIONS, "-S", 1, "--irrep", "b1")[0] == 1
