"""Projection and optimisation with matrices, and the two routes of the projection."""

import json
import pickle

import numpy as np
import pytest

from sage_spinpoly import BosonSector, FermionSector, InputError, Notice, SpinSector
from sage_spinpoly.relaxed.membership.nearest_by_constraints import nearest_by_constraints

from sage.rings.rational_field import QQ

TRIPLET = SpinSector(4, 1, 4)
KINDS = {
    "relaxed": TRIPLET.polytope("7/10,3/10"),
    "bosons": BosonSector(3, 3).polytope("2/3,1/3"),
    "sum": TRIPLET.polytope([1]) / 2 + SpinSector(4, 0, 4).polytope("2/3,1/3") / 2,
    "unrelaxed": SpinSector(3, "1/2", 3).polytope("3/4,1/4", relaxed=False),
    "irrep": TRIPLET.with_symmetry("C2v", "a1,b1,a1,b1", "b1").polytope("7/10,3/10"),
}


def in_blocks(P, seed):
    """A complex matrix that connects only the orbitals of one irrep."""
    chance, d = np.random.default_rng(seed), P.sector.d
    matrix = np.zeros((d, d), complex)
    for block in P.sector.blocks():
        size = len(block), len(block)
        matrix[np.ix_(block, block)] = chance.normal(size=size) + 1j * chance.normal(size=size)
    return matrix


@pytest.mark.parametrize("P", KINDS.values(), ids=KINDS)
def test_the_optimum_of_a_matrix_is_that_of_a_semidefinite_program(P):
    cp = pytest.importorskip("cvxpy")
    h = in_blocks(P, 0) + in_blocks(P, 0).conj().T
    x = cp.Variable(h.shape, hermitian=True)
    for method, sense in ((P.minimize, cp.Minimize), (P.maximize, cp.Maximize)):
        problem = cp.Problem(sense(cp.real(cp.trace(h @ x))), P.relaxed().cvxpy_constraints(x))
        value, gamma = best = method(h)
        assert value == pytest.approx(problem.solve(solver="CLARABEL"), abs=1e-5)
        assert np.trace(h @ gamma) == pytest.approx(value) and best.one_rdm is gamma
        assert P.check(gamma, tolerance=1e-12)


@pytest.mark.parametrize("P", KINDS.values(), ids=KINDS)
def test_a_basis_with_an_overlap_changes_nothing(P):
    h, basis = in_blocks(P, 0) + in_blocks(P, 0).conj().T, in_blocks(P, 1)
    overlap = basis.conj().T @ basis
    plain, other = P.minimize(h), P.minimize(basis.conj().T @ h @ basis, overlap=overlap)
    assert other.value == pytest.approx(plain.value)
    assert np.allclose(basis @ other.one_rdm @ basis.conj().T, plain.one_rdm)
    assert np.allclose(P.project(other.one_rdm, overlap), other.one_rdm)
    document = json.loads(pickle.loads(pickle.dumps(plain)).to_json())
    stored = np.array(document["one_rdm"]) + 1j * np.array(document["one_rdm_imaginary"])
    assert document["value"] == plain.value and (stored == plain.one_rdm).all()


@pytest.mark.parametrize("scale", [0, 1e-200, 1, 1e200])
def test_a_diagonal_matrix_is_its_list(scale):
    P, a = KINDS["relaxed"], [3, -1, 0, 2]
    assert P.minimize(scale * np.diag(a)).value == pytest.approx(
        scale * float(P.minimize(a).value), rel=1e-12, abs=0
    )
    assert not scale or np.allclose(P.minimize(scale * np.diag(a)).one_rdm, P.minimize(a).one_rdm)


def test_optima_of_matrices_compare_and_hash_as_other_results_do():
    P, h = KINDS["relaxed"], np.diag([0.0, 1, 2, 3])
    best, again, other = P.minimize(h), P.minimize(h), P.minimize(h[::-1, ::-1])
    assert best == again and (best != again) is False
    assert best != other and best != P.minimize([0, 1, 2, 3])
    assert len({best, again, other}) == 2


def test_entries_between_irreps_add_nothing():
    P, h = KINDS["irrep"], np.diag([0.0, 1, 2, 3])
    expected = P.minimize(h).value
    h[0, 1] = h[1, 0] = 5
    with pytest.warns(Notice, match="orbitals 1 and 2 have different irreps"):
        assert P.minimize(h).value == expected


@pytest.mark.parametrize(
    ("use", "why"),
    [
        (lambda P: P.minimize(np.eye(3)), "one-body matrix has 3 rows"),
        (lambda P: P.minimize(np.ones((4, 3))), "must be a square matrix"),
        (lambda P: P.minimize(np.triu(np.ones((4, 4)))), "one-body matrix is not Hermitian"),
        (lambda P: P.minimize(np.full((4, 4), np.nan)), "NaN"),
        (lambda P: P.minimize(np.eye(4), ordered=True), "no order"),
        (lambda P: P.minimize(np.eye(4), np.eye(4)), "overlap="),
        (lambda P: P.minimize(np.eye(4), overlap=-np.eye(4)), "not positive definite"),
        (lambda P: P.minimize([1, 2, 3, 4], overlap=np.eye(4)), "goes with a matrix"),
        (lambda P: P.project(np.eye(3)), "d = 4 orbitals, but 3"),
        (lambda P: P.project([2.0, 1.0, 1.0, 0.0], tolerance=-1), "tolerance"),
        (lambda P: P.project(np.eye(4) * 1e40), "nowhere near"),
        (lambda P: P.project(np.array([1, 1, 1, np.nan])), "not a finite number"),
    ],
)
def test_bad_matrices(use, why):
    with pytest.raises(InputError, match=why):
        use(KINDS["relaxed"])


@pytest.mark.parametrize(
    "P",
    [
        SpinSector(16, 1, 20).polytope("1/2,1/3,1/6"),
        SpinSector(9, "5/2", 16).polytope([1, 1, 1, 1]),
        BosonSector(50, 16).polytope("2/3,1/3"),
        FermionSector(16, 16).polytope([1]),
        SpinSector(8, 0, 16).polytope([1, 1]) / 2 + SpinSector(8, 1, 16).polytope([1]) / 2,
    ],
)
def test_floats_are_projected_as_rationals_are(P):
    chance, d = np.random.default_rng(0), P.sector.d
    starts = np.array([*P.generating_vertices()[:2], P.sector.highest_weight()], float)
    for noise in (0, 1e-6, 1e-2, 1, 100):
        for start in (starts[0], starts[-1], starts[:-1].mean(axis=0)):
            x = np.round((start + noise * chance.normal(size=d)) * 2**30) / 2**30
            x = chance.permutation(x)
            exact = np.array(P.project([QQ(v.as_integer_ratio()) for v in x.tolist()]), float)
            assert abs(P.project(x) - exact).max() < 1e-10
            if noise < 1:
                direct = nearest_by_constraints(P.sector, P.weights, -np.sort(-x))
                assert abs(direct + np.sort(-exact)).max() < 1e-10
