"""Unrelaxed verdicts, against the vertices of the complete lists."""

import json
import pickle
from dataclasses import replace
from functools import cache
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sage_spinpoly import (
    BosonSector,
    FermionSector,
    InputError,
    LimitError,
    SpinSector,
    YoungSector,
    best_bound,
    explain,
    verify,
    verify_all,
    verify_range,
)
from sage_spinpoly.core.errors import ComputationError
from sage_spinpoly.families.conjectures.unrelaxed import known_constraints, superposition_search
from sage_spinpoly.families.conjectures.unrelaxed.evidence import Superposition
from sage_spinpoly.unrelaxed.search import solver
from sage_spinpoly.unrelaxed.system.modular import PRIME, pivots, pushed

from sage.rings.rational_field import QQ

SIX, SEVEN = FermionSector(3, 6), FermionSector(3, 7)
PROBLEMS = [
    (SEVEN, "1"),
    (FermionSector(2, 5), "3/5, 2/5"),
    (SpinSector(4, 1, 5), "1"),
    (SpinSector(3, "1/2", 3), "1/2, 1/4, 1/4"),
    (SpinSector(4, 0, 4), "1"),
    (BosonSector(3, 3), "7/10, 3/10"),
    (YoungSector([3, 2], 4), "1"),
]


def written(a):
    return " + ".join(f"({c})*l[{i}]" for i, c in enumerate(a, 1))


@cache
def polytope(sector, w):
    return sector.polytope(w, relaxed=False)


@pytest.fixture
def no_list(monkeypatch):
    monkeypatch.setattr(solver, "is_cheap", lambda *_: False)


@settings(max_examples=16)
@given(st.sampled_from(PROBLEMS), st.booleans(), st.data())
def test_any_coefficients_against_the_vertices(problem, with_list, data):
    P = polytope(*problem)
    a = data.draw(st.lists(st.integers(-2, 3), min_size=P.sector.d, max_size=P.sector.d))
    best = max(sum(c * x for c, x in zip(a, v, strict=True)) for v in P.vertices())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(solver, "is_cheap", lambda *_: with_list)
        exact, loose, false = verdicts = [
            verify(f"{written(a)} <= {best} + {x}", sector=P.sector, w=P.weights, relaxed=False)
            for x in ("0", "1e-6", "-1e-6")
        ]
    assert [(v.valid, v.tight) for v in (exact, loose)] == [(True, True), (True, False)]
    assert not false and list(false.counterexample.occupations) in P.polyhedron()
    assert all(v.recheck() and pickle.loads(pickle.dumps(v)) == v for v in verdicts)


@pytest.mark.parametrize(
    ("sector", "r"), [(SpinSector(4, 0, 4), 2), (FermionSector(2, 4), 3), (SpinSector(4, 1, 4), 2)]
)
def test_symbolic_weights(sector, r):
    system = sector.constraints(r, relaxed=False)
    mean = [(QQ(1) / k,) * k for k in range(1, r + 1)]
    for c in system:
        verdict = verify(repr(c), r, sector=sector, relaxed=False)
        met = all(min(c.slack(v, w) for v in polytope(sector, w).vertices()) == 0 for w in mean)
        assert verdict.recheck() and (verdict.tight, verdict.facet) == (met, True)
    for c in (c for c in system if "<=" in repr(c)):
        example = verify(f"{c} - 1/100", r, sector=sector, relaxed=False).counterexample
        assert list(example.occupations) in polytope(sector, example.weights).polyhedron()
        assert c.slack(example.occupations, example.weights) + example.excess == QQ(1) / 100


def test_a_constraint_brings_its_own_problem():
    for system in (polytope(SIX, "1").constraints(), polytope(*PROBLEMS[1]).constraints()):
        for c in (*system.equations, *system):
            verdict = verify(c)
            assert verdict.tight and verdict.facet != c.equation and verdict.recheck()
        for found in (
            verify_all(system),
            verify_all(system.to_text(), w=system.weights, sector=system.sector, relaxed=False),
        ):
            assert found.complete and not found.redundant
    (c,) = polytope(SIX, "1").constraints()
    assert verify(c, 1, sector=SEVEN) and not verify(c, relaxed=True)
    assert verify_range(c, 1, N=3, particles="fermions", d=range(6, 9)).passed == (6, 7, 8)


def test_a_list_is_complete_if_it_implies_all_constraints():
    pairs = ["l[1] + l[6] <= 1", "l[2] + l[5] <= 1", "l[3] + l[4] <= 1"]
    lines = [*pairs, "l[4] <= l[5] + l[6]", "l[1] <= 1"]
    found = verify_all(lines, 1, sector=SIX, relaxed=False)
    assert found.complete and found.redundant == ("l[1] <= 1",)
    found = verify_all([*pairs, "l[1] <= 1/2"], 1, sector=SIX, relaxed=False)
    assert len(found.missing) == len(found.false) == 1 and not found.missing[0].equation


def test_a_certificate_needs_no_list(no_list):
    left, large = "l[1] + l[2] + l[4] + l[7]", FermionSector(3, 40)
    exact, loose, false = (
        verify(f"{left} <= {b}", 1, sector=large, relaxed=False) for b in (2, 3, 1.99)
    )
    assert (exact.tight, exact.facet, loose.tight) == (True, None, False) and exact.recheck()
    assert false.recheck() and not false
    far = verify("l[40] <= 1/11", 1, N=4, S=1, d=40, relaxed=False)
    assert far.recheck() and far.counterexample.occupations == (QQ(1) / 10,) * 40


def test_a_facet_for_symbolic_weights_need_not_be_tight():
    facet, weaker = (
        verify(f"l[3] + l[4] <= {b} - w1", 2, sector=SIX, relaxed=False) for b in (2, 3)
    )
    assert (facet.tight, facet.facet, weaker.tight, weaker.facet) == (False, True, False, False)
    assert "It is a facet, but not tight" in repr(facet)


@pytest.mark.parametrize(
    ("sector", "text"),
    [(SpinSector(5, "1/2", 30), "l[2] + l[3] <= 3"), (FermionSector(5, 21), "2*l[4] + l[10] <= 2")],
)
def test_constraints_of_few_orbitals_prove_what_has_no_certificate(monkeypatch, sector, text):
    monkeypatch.setattr(superposition_search, "superpositions", lambda *_: ())
    assert verify_range(text, 1, sector=sector, relaxed=False)


def test_a_counterexample_with_a_long_run_of_equal_occupations(monkeypatch):
    monkeypatch.setattr(superposition_search, "_pools", lambda *_: ())
    verdict = verify("l[1] + l[40] <= 2", 1, N=4, S=1, d=40, relaxed=False)
    x = verdict.counterexample.occupations
    assert verdict.recheck() and x[0] + x[39] > 2


def test_a_bound_says_when_pure_states_may_keep_a_smaller_one():
    mixed, plain = (best_bound(x, 1, sector=SIX) for x in ("l[1] + l[2] + l[4]", "l[1] + l[2]"))
    assert mixed.to_dict()["unrelaxed_may_differ"] and "mixtures" in repr(mixed)
    assert not plain.unrelaxed_may_differ and verify(repr(mixed), 1, sector=SIX).tight


def test_what_needs_a_list_that_is_out_of_reach_says_so():
    lines, where = ["l[1] - l[2] <= 1", "l[2] - l[3] <= 1"], {"N": 3, "S": "1/2", "d": 30}
    with pytest.raises(LimitError, match="use verify_range"):
        verify_all(lines, 1, **where, relaxed=False)
    assert verify_range(lines, 1, **where, relaxed=False)
    found = verify_range(lines, 1, **where, relaxed=False, require="facet")
    assert found.undecided and "needs all constraints" in repr(found)


def test_without_superpositions_a_vertex_gets_a_witness(monkeypatch):
    monkeypatch.setattr(superposition_search, "superpositions", lambda *_: ())
    verdict = verify("l[1] + l[7] <= 1", 1, sector=SEVEN, relaxed=False)
    assert verdict.recheck() and verdict.to_dict()["counterexample"]["witness"]["states"]
    assert verdict.counterexample.occupations in map(tuple, polytope(SEVEN, "1").vertices())


def test_false_evidence_does_not_recheck():
    (proof,) = verify("l[1] + l[2] + l[4] <= 2", 1, sector=SIX, relaxed=False).certificates
    ((factor, c),), claim = proof.multiples, proof.claim
    for wrong in (
        replace(proof, claim=claim._replace(levels=(QQ(19) / 10,))),
        replace(proof, claim=claim._replace(coefficients=(1, 1, 1, 0, 0, 0))),
        replace(proof, multiples=((factor, replace(c, levels=(1,))),)),
        replace(proof, multiples=()),
    ):
        assert not wrong.recheck()
    half, one = QQ(1) / 2, QQ(1)
    top, near, far = (1, 1, 1, 0, 0, 0), (1, 1, 0, 1, 0, 0), (1, 0, 0, 1, 1, 0)
    assert Superposition(SIX, (one,), (((top, half), (far, half)),)).recheck()
    for weights, states in (
        ((one,), (((top, half), (near, half)),)),
        ((one,), (((top, half),),)),
        ((one,), ((((2, 1, 0, 0, 0, 0), one),),)),
        ((half, half), (((top, one),), ((top, one),))),
    ):
        assert not Superposition(SIX, weights, states).recheck()


def test_what_is_not_shown_is_undecided(monkeypatch, spinpoly):
    monkeypatch.setattr(known_constraints, "MAX_SEARCHED_ORBITALS", 6)
    text = "l[1] + l[2] + l[4] <= 2"
    verdict = verify(text, 1, sector=SEVEN, relaxed=False)
    assert (verdict.valid, verdict.tight, verdict.recheck()) == (None, None, False)
    with pytest.raises(ComputationError, match="undecided"):
        bool(verdict)
    command = ("verify", "--unrelaxed", "--fermions", "-N", 3, "-w", 1, text)
    status, out, _ = spinpoly(*command, "-d", 7)
    assert status == 2 and out.startswith("UNDECIDED")
    status, out, _ = spinpoly(*command, "-d", "6..8", "--format", "json")
    assert status == 2 and json.loads(out)["passed"] == [6] and json.loads(out)["undecided"]
    assert spinpoly(*command, "-d", 7, "--no-limits")[0] == 0


def test_refusals():
    with pytest.raises(InputError, match="no families"):
        verify("l[1] <= 2", 1, S=1, relaxed=False)
    with pytest.raises(InputError, match="use verify_range"):
        verify("l[1] <= 2", 1, N=4, S=1, d="5..7")
    with pytest.raises(InputError, match="range of r or one of d"):
        verify_range("l[1] <= 2", "1..2", N=4, S=1, d="5..7")
    with pytest.raises(InputError, match="relaxed constraints"):
        explain(polytope(SIX, "1").constraints(), [1], sector=SIX)


@pytest.mark.parametrize("size", range(16, 24))
def test_both_eliminations_find_the_same_pivots(size):
    random = Random(size)
    entries = [0, 0, 1, PRIME - 1, *(random.randrange(PRIME) for _ in range(4))]
    vectors = [random.choices(entries, k=size) for _ in range(size - 2)]
    vectors.insert(3, [(x + y) % PRIME for x, y in zip(*vectors[:2], strict=True)])
    echelon = ()
    for vector in vectors:
        echelon = pushed(echelon, vector) or echelon
    assert pivots(vectors) == [(place, pivot) for place, pivot, _ in echelon]
