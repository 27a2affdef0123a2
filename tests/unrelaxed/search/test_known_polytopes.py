import csv
import json
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from sage_spinpoly import BosonSector, FermionSector, SpinSector, YoungSector, audit
from sage_spinpoly.core.states.operators import generators
from sage_spinpoly.unrelaxed.search import estimate, solver

MEASURED = Path(__file__).parents[3] / "doc" / "measured"

ENSEMBLES = [
    (FermionSector(2, 6), "1"),
    (FermionSector(2, 5), "2/3, 1/3"),
    (FermionSector(1, 3), "1/2, 1/3, 1/6"),
    (SpinSector(5, "3/2", 5), "1"),
    (SpinSector(4, 1, 4), "2/5, 2/5, 1/5"),
    (SpinSector(3, "1/2", 3), ["1/8"] * 8),
    (BosonSector(3, 3), "1/2, 1/4, 1/4"),
    (YoungSector([3, 2, 1], 4), "1"),
    (YoungSector([4, 1], 3), "0.6180339887, 0.3819660113"),
]


def pure(sector):
    return sector.polytope([1], relaxed=False)


# Altunbulak and Klyachko, and Bulois, Denis and Ressayre.
@pytest.mark.parametrize(
    ("N", "d", "facets", "vertices"),
    [
        *((3, 7, 10, 10), (3, 8, 39, 38), (4, 8, 23, 22), (3, 9, 61, 58), (4, 9, 69, 103)),
        *((3, 10, 103, 113), (4, 10, 135, 159), (5, 10, 171, 292), (3, 11, 132, 182)),
    ],
)
def test_published_counts(N, d, facets, vertices):
    P = pure(FermionSector(N, d))
    assert (P.n_facets(), P.n_vertices()) == (facets, vertices)


def test_reference_vertices(test_data):
    for case in json.loads((test_data / "reference" / "unrelaxed.json").read_text()):
        P = SpinSector(case["N"], case["S"], case["d"]).polytope(case["w"], relaxed=False)
        assert sorted(list(map(str, v)) for v in P.vertices()) == sorted(case["vertices"])
        assert P.constraints().dimension() == case["dimension"]
        assert P.n_facets() == P.polyhedron().n_facets() == case["facet_count"]


def test_the_tables_of_the_manual():
    cells = {
        (int(line["N"]), Fraction(line["S"]), int(name[4:])): text
        for file in MEASURED.glob("unrelaxed*.csv")
        for line in csv.DictReader(file.read_text().splitlines())
        for name, text in list(line.items())[2:]
        if text
    }
    for (N, S, d), text in cells.items():
        assert text == cells.get((2 * d - N, S, d), text)  # holes are like particles
    for case in [case for case in cells if case[2] <= 6] + [(8, 1, 8), (7, Fraction(3, 2), 9)]:
        P = pure(SpinSector(*case)).polyhedron()
        low = f" ({P.dim()})" * (P.dim() < case[2] - 1)
        assert cells[case] == f"{P.n_facets()} / {P.n_vertices()}{low}"


@pytest.mark.parametrize(("sector", "w"), ENSEMBLES, ids=str)
def test_random_states_are_inside_and_each_vertex_has_a_state(sector, w):
    P, E = sector.polytope(w, relaxed=False), generators(sector)
    A, b = P.inequalities(complete=True)
    random = np.random.default_rng(0)
    for _ in range(200):
        # Very uneven amplitudes bring the occupations near the boundary.
        states = np.linalg.qr(random.standard_normal((E.size, P.r)) ** 7)[0]
        x = np.linalg.eigvalsh(E.one_rdm(states, np.array(P.weights, float)))[::-1]
        assert (A @ x <= b + 1e-9).all()
    findings = audit(P.constraints())
    assert findings and findings.exhaustive


@pytest.mark.parametrize(("sector", "w"), ENSEMBLES, ids=str)
def test_symbolic_weights_give_the_same_polytope_inside_the_relaxed_one(sector, w):
    P = sector.polytope(w, relaxed=False)
    system = sector.constraints(P.r, relaxed=False)
    ieqs, eqns = (
        [[c.bound(P.weights), *(-a for a in c.coefficients)] for c in part]
        for part in (system, system.equations)
    )
    walls, trace = P.constraints().rows()[0][len(P.constraints()) :], [-sector.N] + [1] * sector.d
    assert P.polyhedron() == P.polyhedron().parent()(None, [ieqs + walls, [*eqns, trace]])
    assert all(v in P.relaxed() for v in P.vertices())
    assert set(P.relaxed().generating_vertices()) <= set(P.vertices())


@pytest.mark.parametrize(
    "sector", [SpinSector(6, 0, 6), BosonSector(2, 4), YoungSector([5, 3, 3], 4)]
)
def test_the_search_agrees_where_none_is_needed(sector, monkeypatch):
    assert not estimate.needs_search(sector, 1)
    short = sector.constraints(1, relaxed=False)
    assert audit(short)
    monkeypatch.setattr(solver, "needs_search", lambda *_: True)
    assert sector.constraints(1, relaxed=False) == short


def test_cost_does_not_grow_with_the_particles():
    assert list(map(str, pure(SpinSector(900, 0, 1000)).constraints())) == [
        "l[1] <= 2",
        "l[1000] >= 0",
    ]
    few, many = (BosonSector(N, 3).constraints(2, relaxed=False) for N in (9, 10**6))
    assert [c.coefficients for c in few] == [c.coefficients for c in many]
    assert audit(few).exhaustive and "NOT checked" in audit(many).summary
