import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sage_spinpoly import BosonSector, SpinSector, check_file

from sage.rings.rational_field import QQ

ACTIVE = ["1.98", "1.47", "0.53", "0.02"]


@pytest.mark.parametrize(("S", "w"), [(0, "1,1"), (0, "1"), (1, "0.5,0.3,0.2"), (0, "0.9,0.1")])
def test_core_and_empty_orbitals_change_no_finding(S, w):
    x = ["1.5", "1.2", "0.9", "0.4"] if S else ACTIVE
    active = SpinSector(4, S, 4).polytope(w).check(x)
    full = SpinSector(10, S, 9).polytope(w).check(["2"] * 3 + x + ["0"] * 2)
    assert (active.frozen_orbitals(), full.frozen_orbitals()) == ((0, 0), (3, 2))
    assert full.closest_limit().slack == active.closest_limit().slack > 0
    assert full.nearest_vertex().distance == active.nearest_vertex().distance
    text = full.to_text()
    assert "3 core and 2 empty" in text and "pinned  " not in text
    assert "l[1] <= 2" not in text[: text.index("System")]
    assert len(full.to_dict()["slacks"]) == len(full.polytope.constraints())


def test_only_two_electrons_make_a_core_orbital():
    assert SpinSector(2, 1, 4).polytope([1]).check("1, 0.5, 0.5, 0").frozen_orbitals() == (0, 1)


def test_the_range_of_one_occupation_is_not_the_headline():
    report = SpinSector(4, 0, 4).polytope("1,1").check("1.999, 1.451, 0.53, 0.02")
    assert "closest constraint is sum(1..2) <= 7/2, with a slack of 0.05." in repr(report)
    assert SpinSector(4, 0, 4).polytope("1").check("2,2,0,0").closest_limit() is None


@settings(max_examples=10)
@given(st.lists(st.integers(0, 20), min_size=4, max_size=4).filter(any))
def test_the_nearest_vertex_is_nearest(shares):
    P = SpinSector(5, "1/2", 5).polytope("0.4, 0.3, 0.2, 0.1")
    vertices = P.generating_vertices()
    x = sum(share * v for share, v in zip(shares, vertices[::2], strict=False)) / sum(shares)
    near = P.check(x).nearest_vertex()
    assert near.nearest and near.distance == float(min(max(map(abs, x - v)) for v in vertices))


def test_without_a_list_of_constraints_the_findings_say_so():
    P = SpinSector(20, 1, 20).polytope([1] * 30)
    vertex = P.maximize([QQ(1) / k for k in range(1, 21)]).vertex
    report = P.check([v * QQ((99, 100)) + QQ((1, 100)) for v in vertex])
    assert report.slacks is None and "constraint on a partial sum" in repr(report)
    assert report.closest_limit().constraint.slack(report.occupations) > 0
    near = report.nearest_vertex()
    assert near.distance <= 0.01 and not near.nearest and near.vertex in P


def test_unrelaxed_is_suggested_only_where_it_could_say_more():
    def lines(sector, w, x):
        return sum("--unrelaxed" in line for line in repr(sector.polytope(w).check(x)).split("\n"))

    assert lines(SpinSector(3, "3/2", 6), "1", "1,1,1/2,1/2,0,0") == 1
    assert lines(SpinSector(4, 0, 4), "1,1", ACTIVE) == 1
    assert lines(SpinSector(4, 0, 4), "1", ACTIVE) == 0
    assert lines(BosonSector(4, 4), "1", ACTIVE) == 0
    assert lines(SpinSector(4, 1, 4), "1", ACTIVE) == 0  # a "no" holds for both problems


@pytest.mark.parametrize(
    ("text", "S", "w", "kind", "spins"),
    [
        ("1.33328 0.66672", 0, "1,1,1", "mixture", (0, 0, 1)),
        ("1.29 0.71", 0, "0.4,0.3,0.3", "mixture", (1, 0, 0)),
        ("1.98 1.97 0.03 0.02", 1, "1", "spin", (0,)),
        ("1.98 1.47 0.53 0.02", 1, "1,1", "spin", (0, 0)),
        ("1.98 1.47 0.53 0.02", "0,1,1", "1,1,1", "fewer roots", (0, 1)),
        ("1.98 1.47 0.53 0.02", 0, "1,1,1,1,1", "fewer roots", (0, 0)),
        ("1.98 1.97 0.03 0.02", 0, "1,1,1", "one root", (0,)),
        ("2.01 1.97 0.03 -0.01", 0, "1,1", "range", ()),
    ],
)
def test_a_no_names_its_cause(saved, text, S, w, kind, spins):
    report = check_file(saved(text), S, w)
    assert not report and pickle.loads(pickle.dumps(report)) == report
    assert (report.causes[0].kind, report.causes[0].S) == (kind, spins)
    assert "Likely cause" in repr(report) and report.to_dict()["causes"][0]["kind"] == kind
    for cause in report.causes:
        assert not cause.w or check_file(saved(text), cause.S, cause.w)
