import json
import re

import numpy as np
import pytest

from sage_spinpoly import InputError, SpinSector, check_file, read_occupations

EQUAL = "1/2,1/2"


@pytest.mark.parametrize(
    ("text", "tolerance"),
    [
        ("2 3/2 1/2 0", 0),
        ("1.9,1.1,0.5,0.5", 1e-5),
        ("1.98 1.47 0.53 0.02", 1e-5),
        ("1.98 1.47 0.53 0.01", 5e-3),
        ("1.982 1.468 0.531 0.019", 5e-4),
        ("2 1.4687 0.5313 0", 5e-5),
        ("1.98211 1.46789 0.53111 0.01889", 1e-5),
        ("1.999E+00 1.468E+00 5.320E-01 1.234E-03", 5e-4),
    ],
)
def test_default_tolerance(saved, text, tolerance):
    report = check_file(saved(text), S=0)
    assert report.representable
    assert float(report.tolerance) == tolerance


@pytest.mark.parametrize("places", [3, 4, 5, 8])
def test_rounding_never_turns_a_boundary_point_into_a_no(saved, places):
    rng = np.random.default_rng(places)
    for _ in range(10):
        top, bottom = rng.uniform(0, 0.1, 2)
        x = [2 - top, 1.5 + top, 0.5 - 2 * bottom, bottom, bottom]  # sum(1..2) = 3 + w1
        assert check_file(saved(" ".join(f"{v:.{places}f}" for v in x)), 0, EQUAL)


def test_one_decimal_is_taken_at_its_word(saved):
    report = check_file(saved("1.9 1.7 0.3 0.1"), 0, "0.58,0.42")
    assert not report
    assert report.distance == pytest.approx(0.01)
    assert check_file(saved("1.9 1.7 0.3 0.1"), 0, "0.58,0.42", tolerance=0.02)


def test_occupations_stand_in_for_a_list(saved):
    x = read_occupations(saved("1.333333 1.333333 1.333333"))
    assert SpinSector(4, 0, 3).polytope([1]).check(x)
    assert (len(x), x[0]) == (3, 1.333333)
    assert repr(x).startswith("Occupations 1.33333, 1.33333, 1.33333\nRead from")


def test_d_adds_and_drops_empty_orbitals(saved):
    path = saved("1.5 0.5 0")
    assert list(map(float, check_file(path, 0, d=5).occupations)) == [1.5, 0.5, 0, 0, 0]
    assert len(check_file(path, 0, d=2).occupations) == 2
    with pytest.raises(InputError, match="not all zero"):
        check_file(path, 0, d=1)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("1.98000 1.47000 0.53000", {}, "sum to 3.98, .*-N 4"),
        ("1.9 1.1 0.5 0.4", {}, "sum to 3.9,"),
        ("0.5 -0.5", {}, "spin density"),
        ("0.99 0.98 0.02 0.01", {"N": 4}, "--scale 2"),
        ("3.9 0.1 0", {"N": 2}, "--scale 1/2"),
        ("2 1 0", {}, "half-integer spin.*N is the sum"),
        ("2 0", {"tolerance": -1}, "negative"),
        ("2 0", {"scale": 0}, "out of range"),
        ("1 0.9 0.1 0", {"spin_orbitals": True}, "equal pairs"),
    ],
)
def test_refusals(saved, text, options, cause):
    with pytest.raises(InputError, match=cause):
        check_file(saved(text), 0, **options)


def test_an_incomplete_list_can_be_checked_on_request(saved):
    path = saved("1.98000 1.47000 0.53000")
    report = check_file(path, 0, N=4)
    assert not report
    assert any("misses N by 0.02" in note for note in report.notes)
    assert check_file(path, 0, tolerance=0.01)


def test_other_conventions(saved):
    def read(text, **options):
        return list(read_occupations(saved(text), **options))

    assert read("0.9 0.1", scale=2) == read("3.6 0.4", scale="1/2") == [1.8, 0.2]
    assert read("0.9 0.1 0.9 0.1", spin_orbitals=True) == [1.8, 0.2]
    assert float(read_occupations(saved("0.9876 0.0124"), scale=2).tolerance) == 1e-4
    assert "--spin-orbitals" in check_file(saved("0.9 0.9 0.1 0.1"), 0).notes[-1]
    assert "--scale 1/2" in check_file(saved("3.6 0.4"), 0).notes[-1]


def test_leaving_the_pauli_range_is_a_verdict(saved):
    report = check_file(saved("2.00100 1.50000 0.50000 -0.00100"), 0)
    assert not report
    assert report.distance == pytest.approx(0.001)


ADVICE = re.compile(r"pass ((?:(?:-[NS]|--scale|--tolerance) \d[\d./]*(?<!\.) ?|--spin-orbitals)+)")


@pytest.mark.parametrize(
    ("occupations", "options", "right"),
    [
        ("0.99,0.98,0.02,0.01", "-S 0 -N 4", [1.98, 1.96, 0.04, 0.02]),
        ("0.99,0.5,0.01", "-S 1/2", [1.98, 1, 0.02]),
        ("0.99,0.98,0.98,0.05", "-S 0", [1.98, 1.96, 1.96, 0.1]),
        ("0.99,0.99,0.5,0.5,0.01,0.01", "-S 1/2", [1.98, 1, 0.02]),
        ("3.9,2,0.1", "-S 1/2", [1.95, 1, 0.05]),
        ("3.9,0.1", "-S 0 -N 2", [1.95, 0.05]),
        ("1.98,1.47,0.53,0.02", "-S 0 -N 10", [1.98, 1.47, 0.53, 0.02]),
        ("1.98000,1.47000,0.53000", "-S 0 -w 1,1", [1.98, 1.47, 0.53]),
        ("2.01,1.5,0.5,0.1", "-S 0", [2.01, 1.5, 0.5, 0.1]),
        ("1.9,1,0.1", "-S 2", [1.9, 1, 0.1]),
        ("1.9,1,1,0.1", "-S 3", [1.9, 1, 1, 0.1]),
    ],
)
def test_following_the_advice_gives_the_right_answer(spinpoly, occupations, options, right):
    command = ["check", "--occupations", occupations, *options.split(), "--format", "json"]
    _, out, err = spinpoly(*command)
    (advice,) = ADVICE.findall(out + err)
    status, out, _ = spinpoly(*command, *advice.split())
    assert (status, json.loads(out)["occupations"]) == (0, right)
    assert not ADVICE.search(out)


@pytest.mark.parametrize(
    ("occupations", "options"),
    [
        ("1,1,1,0", "-S 3/2"),  # all spins parallel
        ("0.99,0.5,0.01", "-S 0"),  # doubled, these are three electrons
        ("1.98,1.47,0.53,0.42", "-S 0"),  # too far from any N
        ("1.98000,1.47000,0.53000", "-S 1/2"),  # no doublet has N = 4
        ("1.98,1.47,0.53,0.42", "-S 0 -N 10"),
        ("0.495,0.49,0.01,0.005", "-S 0 --scale 2"),  # it would take 4
        ("9,1", "-S 0"),
        ("0.9,0.6,0.5", "--bosons"),
    ],
)
def test_advice_that_would_not_work_is_not_given(spinpoly, occupations, options):
    _, out, err = spinpoly("check", "--occupations", occupations, *options.split())
    assert not ADVICE.search(" ".join((out + err).split())) and "--overlap" not in err
