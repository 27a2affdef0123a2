import dataclasses
import json
import pickle

import numpy as np
import pytest

from sage_spinpoly import BosonSector, ComputationError, FermionSector, SpinSector, YoungSector
from sage_spinpoly.core.polytope.weights import weighted_sum
from sage_spinpoly.core.rationals import QQ
from sage_spinpoly.core.states.operators import generators
from sage_spinpoly.unrelaxed.membership import box_search
from sage_spinpoly.unrelaxed.membership.active_space import ActiveSpace
from sage_spinpoly.unrelaxed.membership.constraint_origins import origin
from sage_spinpoly.unrelaxed_polytope import UnrelaxedPolytope

CASES = [
    (FermionSector(3, 7), [1]),
    (FermionSector(2, 5), [1]),
    (SpinSector(4, 1, 5), [1]),
    (SpinSector(3, "1/2", 3), ["7/10", "3/10"]),
    (SpinSector(2, 1, 4), ["2/5", "2/5", "1/5"]),
    (YoungSector([3, 2], 4), [1]),
    (BosonSector(3, 3), ["4/5", "1/5"]),
]


def check(sector, x, w=(1,), tolerance=None):
    return UnrelaxedPolytope(sector, w).check(x, tolerance)


def random_1rdm(sector, w, random):
    """Amplitudes of many sizes, so that the occupations come near the boundary."""
    E = generators(sector)
    sizes = np.exp(3 * random.standard_normal((E.size, 1)))
    states = np.linalg.qr(sizes * (random.standard_normal((E.size, len(w), 2)) @ [1, 1j]))[0]
    return E.one_rdm(states, [float(QQ(weight)) for weight in w])


@pytest.fixture
def no_lists(monkeypatch):
    monkeypatch.setattr(box_search, "is_cheap", lambda sector, r: False)


def test_mixtures_have_occupations_that_no_pure_state_has():
    P = UnrelaxedPolytope(SpinSector(3, "3/2", 6), [1])
    report = P.check("1, 1, 1/2, 1/2, 0, 0")
    assert P.relaxed().check(report.occupations)
    assert not report
    assert report.recheck()
    assert report.violated.slack(report.occupations) == QQ("-1/2")
    assert "no pure quartet state" in repr(report)
    document = json.loads(report.to_json())
    assert (document["representable"], document["numerical"]) == (False, False)
    assert document["violated"]["set_by"] == "spectrum"
    assert [s["pinned"] for s in document["slacks"] if s["equation"]] == [True] * 3
    assert pickle.loads(pickle.dumps(report)) == report


def test_the_tolerance_is_the_largest_change_of_one_occupation():
    # The pairs of two fermions are equal, so both must move by half their difference.
    sector, x = FermionSector(2, 4), "0.81, 0.79, 0.2, 0.2"
    assert check(sector, x).distance == 0.01
    assert check(sector, x, tolerance="1/100")
    assert not check(sector, x, tolerance="999/100000")
    assert check(sector, "0.800001, 0.8, 0.2, 0.2")
    assert not check(sector, "800001/1000000, 4/5, 1/5, 1/5")


def test_a_wrong_sum_is_named():
    report = check(FermionSector(3, 7), ["1/2"] * 7)
    assert (report.violated, report.recheck()) == (None, True)
    assert "sum to 3.5" in repr(report)


@pytest.mark.parametrize(("sector", "w"), CASES, ids=str)
def test_random_ensembles_are_representable(sector, w):
    random = np.random.default_rng(0)
    for _ in range(10):
        report = check(sector, random_1rdm(sector, w, random), w, 1e-12)
        assert report
        assert report.recheck()


@pytest.mark.parametrize(("sector", "w"), CASES, ids=str)
def test_the_search_agrees_with_the_list(sector, w, monkeypatch):
    P, random = UnrelaxedPolytope(sector, w), np.random.default_rng(1)
    corners = np.array(P.relaxed().polyhedron(ordered=True).vertices_list(), float)
    points = random.dirichlet([0.15] * len(corners), 8) @ corners
    expected = [P.check(x) for x in points]
    monkeypatch.setattr(box_search, "is_cheap", lambda sector, r: False)
    for x, listed in zip(points, expected, strict=True):
        report = P.check(x)
        assert report.representable is listed.representable
        assert report.recheck()
        assert report.numerical is report.representable
        if not report:
            a, bound = report.certificate.coefficients, report.certificate.bound
            assert all(weighted_sum(a, vertex) <= bound for vertex in P.vertices())
            assert report.distance <= listed.distance


def test_large_sectors_get_a_witness_or_a_certified_inequality():
    sector, tail = SpinSector(3, "1/2", 16), [0.001] * 13
    yes = check(sector, [1.9, 0.95, 0.137, *tail])
    assert (yes.representable, yes.slacks) == (True, None)
    assert "numerical" in repr(yes)
    assert yes == pickle.loads(pickle.dumps(yes))
    no = check(sector, [1.9, 0.6, 0.487, *tail])
    assert (no.representable, no.recheck(), no.violated.recheck()) == (False, True, True)


def test_false_certificates_fail(no_lists):
    yes, no = (check(FermionSector(2, 4), x) for x in (".8, .8, .2, .2", ".9, .7, .2, .2"))
    assert not dataclasses.replace(yes, occupations=no.occupations).recheck()
    assert not dataclasses.replace(no, occupations=yes.occupations).recheck()
    (factor, c), *rest = no.certificate.multiples
    stronger = dataclasses.replace(c, levels=(c.levels[0] - 1,))
    forged = dataclasses.replace(no.certificate, multiples=((factor, stronger), *rest))
    assert not dataclasses.replace(no, certificate=forged).recheck()


def test_full_and_empty_orbitals_drop_out():
    sector = SpinSector(43, "1/2", 300)
    yes, no = (
        check(sector, [2.0] * 20 + active + [0.0] * 277)
        for active in ([1.9, 1.0, 0.1], [1.9, 0.6, 0.5])
    )
    assert (yes.representable, no.representable) == (True, False)
    assert yes.recheck()
    assert no.recheck()
    assert no.active.sector == SpinSector(3, "1/2", 3)
    assert no.violated.slack(no.occupations) < 0
    assert "l[1] to l[20] are full and l[24] to l[300] are empty" in " ".join(repr(no).split())


@pytest.mark.parametrize("w", [[1], ["3/5", "2/5"]], ids=str)
def test_lifted_constraints_hold_for_all_orbitals(w):
    space = ActiveSpace(SpinSector(5, "1/2", 5), full=1, empty=1)
    vertices = UnrelaxedPolytope(space.whole, w).vertices()
    for c in UnrelaxedPolytope(space.sector, w).constraints():
        h, gain = space.lift(c.coefficients)
        assert max(weighted_sum(h, vertex) for vertex in vertices) == c.bound() + gain


def test_orbitals_that_round_to_zero_give_no_false_no():
    # Without its last 200 orbitals this state is 0.008 short of the sum, and far from any other.
    x = [0.996, 0.996, *[0.00004] * 200]
    report = check(FermionSector(2, 400), np.round(x + [0] * 198, 4), tolerance=5e-5)
    assert report.representable is not False


def test_undecided_is_neither_true_nor_false():
    sector = SpinSector(20, 1, 20)
    report = check(sector, [1] * 20)
    assert (report.representable, report.distance, report.recheck()) == (None, None, False)
    assert repr(report).startswith("UNDECIDED")
    assert json.loads(report.to_json())["representable"] is None
    with pytest.raises(ComputationError, match="undecided"):
        bool(report)
    relaxed_no = check(sector, [1.9] * 10 + [0.1] * 9 + [0.2])
    assert (relaxed_no.representable, relaxed_no.recheck()) == (False, True)


@pytest.mark.parametrize("sector", [SpinSector(200, 0, 200), BosonSector(200, 200)], ids=str)
def test_pure_singlets_and_bosons_are_decided_at_any_size(sector):
    report = check(sector, [1.5] * 100 + [0.5] * 100)
    assert (report.representable, report.numerical, report.recheck()) == (True, False, True)


@pytest.mark.parametrize(("sector", "w"), CASES, ids=str)
def test_origins_agree_with_the_relaxed_polytopes(sector, w):
    def holds(c, weights):
        vertices = sector.polytope(weights).polyhedron(ordered=True).vertices_list()
        return all(c.slack(vertex) >= 0 for vertex in vertices)

    for c in UnrelaxedPolytope(sector, w).constraints():
        assert origin(c) == ("spin" if holds(c, [1]) else "weights" if holds(c, w) else "spectrum")
