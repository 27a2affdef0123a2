"""Unrelaxed bounds, against the vertices of the polytopes and against published inequalities."""

import json
import pickle
from dataclasses import replace
from random import Random

import pytest

from sage_spinpoly import (
    BosonSector,
    FermionSector,
    InputError,
    SpinSector,
    YoungSector,
    best_bound,
    no_limits,
    verify,
    verify_all,
)
from sage_spinpoly.families.conjectures.unrelaxed import (
    bound_search,
    known_constraints,
    superposition_search,
)
from sage_spinpoly.unrelaxed.search import solver

from sage.misc.sage_eval import sage_eval
from sage.rings.rational_field import QQ

SEVEN = FermionSector(3, 7)
KLYACHKO = [
    "l[1] - l[2] <= 1 + w2",
    "l[2] - l[3] <= 1 + w2",
    "l[1] - l[3] <= 2 - w2",
    "l[1] - l[2] - l[3] <= 1",
    "2*l[1] - l[2] + l[4] <= 4 - w2",
]


def left_sides(sector, count):
    random = Random(repr(sector))
    for _ in range(count):
        a = [random.randint(-2, 3) for _ in range(sector.d)]
        yield a, " + ".join(f"({c})*l[{i}]" for i, c in enumerate(a, 1))


def largest(a, P):
    return max(sum(c * x for c, x in zip(a, v, strict=True)) for v in P.vertices())


def right_sides(bound, w):
    names = {f"w{j}": weight for j, weight in enumerate(w, 1)}
    return [sage_eval(piece.partition("<=")[2], names) for piece in bound.proved]


# Without the list, the bound shares no search with the vertices that it is compared with.
@pytest.mark.parametrize("with_list", [True, False])
@pytest.mark.parametrize(
    ("sector", "w"),
    [
        (SEVEN, "1"),
        (SpinSector(4, 1, 5), "1"),
        (SpinSector(4, 0, 4), "1"),
        (SpinSector(3, "1/2", 3), "1/2, 1/4, 1/4"),
        (BosonSector(3, 3), "7/10, 3/10"),
        (YoungSector([3, 2], 4), "1"),
    ],
)
def test_numeric_weights(monkeypatch, sector, w, with_list):
    monkeypatch.setattr(solver, "is_cheap", lambda *_: with_list)
    P = sector.polytope(w, relaxed=False)
    for a, left in left_sides(sector, 3):
        bound = best_bound(left, w=w, sector=sector, relaxed=False)
        assert right_sides(bound, ()) == [largest(a, P)]
        assert bound.recheck() and not bound.undecided


@pytest.mark.parametrize("with_list", [True, False])
@pytest.mark.parametrize(
    ("sector", "r"), [(SpinSector(4, 0, 4), 2), (FermionSector(2, 4), 3), (BosonSector(2, 3), 2)]
)
def test_symbolic_weights(monkeypatch, sector, r, with_list):
    monkeypatch.setattr(solver, "is_cheap", lambda *_: with_list)
    parts = [(1, 0, 0), (1, 1, 0), (1, 1, 1), (9, 1, 0), (3, 2, 1), (7, 2, 2)]
    weights = {tuple(QQ(k) / sum(p[:r]) for k in p[:r]) for p in parts}
    for a, left in left_sides(sector, 3):
        bound = best_bound(left, r, sector=sector, relaxed=False)
        assert bound.recheck() and pickle.loads(pickle.dumps(bound)) == bound
        for w in weights:
            best = largest(a, sector.polytope(w, relaxed=False))
            assert 0 <= min(right_sides(bound, w)) - best <= bound.gap
        assert not (with_list and bound.undecided)


def test_verify_accepts_a_bound_whose_left_side_holds_weights_and_numbers():
    where = {"r": 2, "N": 3, "S": "1/2", "d": 5, "relaxed": False}
    bound = best_bound("l[1] - l[2] + 2*w1 + N", **where)
    assert bound.inequality == "l[1] - l[2] + 2*w1 + N <= 5 + w1"
    assert bound.facet and verify(repr(bound), **where).tight


def test_false_evidence_does_not_recheck():
    bound = best_bound("l[1] + l[7]", 1, sector=SEVEN, relaxed=False)
    lower = best_bound("l[3] - l[4]", 1, sector=SEVEN, relaxed=False).states
    assert lower and not replace(bound, states=lower).recheck()
    unproved = replace(bound.certificates[0], multiples=())
    assert bound.recheck() and not replace(bound, certificates=(unproved,)).recheck()


def test_where_no_states_are_found_the_bound_says_that_it_rests_on_the_list(monkeypatch):
    where = {"w": "7/10, 3/10", "sector": BosonSector(3, 3), "relaxed": False}
    full = best_bound("l[3]", **where)
    monkeypatch.setattr(superposition_search, "superpositions", lambda *_: ())
    bound = best_bound("l[3]", **where)
    assert bound.inequality == full.inequality and not full.rests_on_list
    assert bound.rests_on_list and "complete list" in repr(bound)


def test_past_a_budget_it_is_undecided_and_the_truth_lies_within_the_gap(monkeypatch):
    monkeypatch.setattr(solver, "is_cheap", lambda *_: False)
    monkeypatch.setattr(bound_search, "MAX_GUESSES", 1)
    sector, a = FermionSector(3, 6), (0, 0, 1, 1, 0, 0)
    bound = best_bound("l[3] + l[4]", 2, sector=sector, relaxed=False)
    assert (bound.undecided, bound.inequality, bound.pieces) == (True, None, ())
    assert bound.recheck()
    for w in ((QQ(k) / 6, 1 - QQ(k) / 6) for k in (3, 4, 5, 6)):
        best = largest(a, sector.polytope(w, relaxed=False))
        assert 0 <= min(right_sides(bound, w)) - best <= bound.gap
    with no_limits():
        assert len(best_bound("l[3] + l[4]", 2, sector=sector, relaxed=False).pieces) == 2


def test_the_command(monkeypatch, spinpoly):
    command = "bound", "--unrelaxed", "--fermions", "-N", 3, "-d", 7, "-w", 1, "l[1] + l[7]"
    status, out, _ = spinpoly(*command, "--format", "json")
    assert (status, json.loads(out)["inequality"]) == (0, "l[1] + l[7] <= 4/3")
    monkeypatch.setattr(known_constraints, "MAX_SEARCHED_ORBITALS", 6)
    status, out, _ = spinpoly(*command, "--format", "json")
    assert (status, json.loads(out)["inequality"], json.loads(out)["undecided"]) == (2, None, True)
    status, out, _ = spinpoly(*command)
    assert status == 2 and out.startswith("UNDECIDED") and "--no-limits" in out
    assert spinpoly(*command, "--no-limits")[0] == 0


def test_refusals():
    with pytest.raises(InputError, match="no families"):
        best_bound("l[1]", 1, S=1, relaxed=False)
    with pytest.raises(InputError, match="Give r or w"):
        best_bound("l[1]", sector=SEVEN, relaxed=False)


@pytest.mark.parametrize("d", [4, 5, 6, 7])
def test_klyachkos_five_inequalities_are_complete_up_to_six_orbitals(d):
    found = verify_all([*KLYACHKO, "l[d] >= 0"], 2, N=3, S="1/2", d=d, relaxed=False)
    assert not found.false and found.complete == (d <= 6)
    assert d > 6 or not found.redundant


def test_from_seven_orbitals_a_point_keeps_the_five_and_is_impossible():
    x = [QQ(7) / 4, *[QQ(3) / 8] * 3, *[QQ(1) / 24] * 3]
    names = {"l": [None, *x], "w2": QQ(1) / 2}
    assert all(sage_eval(line, names) for line in KLYACHKO)
    assert x not in SpinSector(3, "1/2", 7).polytope([1, 1], relaxed=False)
    sixth = "4*l[1] - 2*l[2] + 2*l[4] + sum(7..d) <= 8 - 2*w2"
    assert verify(sixth, 2, N=3, S="1/2", d=7, relaxed=False).facet
    assert 4 * x[0] - 2 * x[1] + 2 * x[3] + x[6] - 7 == QQ(1) / 24
    for d in (8, 12):
        assert verify(sixth, 2, N=3, S="1/2", d=d, relaxed=False).recheck()


def test_fewest_terms_writes_them_as_the_literature_does(spinpoly):
    command = "constraints", "-N", 3, "-S", "1/2", "-d", 6, "-r", 2, "--unrelaxed", "--fewest-terms"
    lines = spinpoly(*command)[1].replace("sum(2..3)", "l[2] - l[3]").splitlines()
    assert set(lines[1:]) == {*KLYACHKO, "l[6] >= 0"}
    assert r"\lambda_{2} \le 1 + w_{2}" in spinpoly(*command, "--format", "latex")[1]


@pytest.mark.parametrize(
    ("sector", "r", "relaxed"),
    [
        (SpinSector(4, 0, 5), 4, True),
        (FermionSector(2, 4), 3, False),
        (BosonSector(3, 3), 3, False),
    ],
)
def test_fewest_terms_keeps_the_meaning(sector, r, relaxed):
    system = sector.constraints(r, relaxed=relaxed)
    found = verify_all(system.to_text(fewest_terms=True), r, sector=sector, relaxed=relaxed)
    assert found.complete and not found.false and not found.redundant
    assert system.to_text(fewest_terms=True).count("w") <= system.to_text().count("w")
