import json
import pickle

import numpy as np
import pytest

from sage_spinpoly import InputError, LimitError, Notice
from sage_spinpoly.applications import (
    Hamiltonian,
    ensemble_hartree_fock,
    exact_ensemble,
    minimize_functional,
)

WATER = "O 0 0 0.1173; H 0 0.7572 -0.4692; H 0 -0.7572 -0.4692"


def mueller(n):
    return np.sqrt(np.outer(n, n))


def hartree_fock(n):
    return np.outer(n, n) / 2


def power(n):
    return 2 * np.outer(n / 2, n / 2) ** 0.65


def goedecker_umrigar(n):
    return mueller(n) + np.diag(n**2 / 2 - n)


def by_rank(n):
    """Mueller's functional, with the other sign between the weakly occupied orbitals."""
    weak = np.arange(len(n)) >= round(n.sum() / 2)
    return np.where(np.outer(weak, weak) & ~np.eye(len(n), dtype=bool), -1, 1) * mueller(n)


def energy_of(H, n, U, exchange):
    order = np.argsort(-n, kind="stable")
    n, U = n[order], U[:, order]
    eri = np.einsum("pqrs,pi,qj,rk,sl->ijkl", H.eri, U, U, U, U, optimize=True)
    pairs = np.einsum("iijj,i,j", eri, n, n) - np.einsum("ijji,ij", eri, exchange(n))
    return H.core_energy + np.einsum("pq,pi,qi,i", H.h, U, U, n) + pairs / 2


@pytest.mark.parametrize("index", range(7))
def test_muellers_minima_of_the_reference(test_data, mean_field, index):
    record = json.loads((test_data / "reference" / "mueller.json").read_text())[index]
    H = Hamiltonian.from_pyscf(mean_field(record["geometry"], basis=record["basis"]), S=record["S"])
    found = minimize_functional(H, record["w"], exchange=mueller)
    assert found.energy == pytest.approx(record["energy"], abs=2e-6)
    assert found.converged and found.gap_is_bound and found.gap < 1e-3
    assert found.energy - found.gap <= record["energy"] + 1e-7
    assert found.occupations in found.polytope


def test_the_functional_of_hartree_fock_gives_rhf(mean_field):
    reference = mean_field(WATER, basis="6-31g")
    found = minimize_functional(Hamiltonian.from_pyscf(reference), [1], hartree_fock, starts=2)
    assert found.energy == pytest.approx(reference.e_tot, abs=1e-8)
    assert np.allclose(found.one_rdm, np.diag(reference.mo_occ), atol=1e-4)
    assert not found.gap_is_bound and found.gap < 1e-4


@pytest.mark.parametrize("U", [0, 0.5, 4, 20])
@pytest.mark.parametrize("w1", [1, 0.9, 0.6, 0.5])
def test_the_hubbard_dimer(U, w1):
    # With the occupations 1 + x and 1 - x, Mueller's energy is -2x + U (1 - sqrt(1 - x^2)) / 2.
    free = 4 / np.hypot(4, U)
    x = min(free, w1)
    found = minimize_functional(Hamiltonian.hubbard(2, 2, 0, U), [w1, 1 - w1], exchange=mueller)
    assert found.energy == pytest.approx(-2 * x + U * (1 - np.sqrt(1 - x * x)) / 2, abs=1e-8)
    assert np.allclose(found.one_rdm, [[1, x], [x, 1]], atol=1e-5)
    assert len(found.reached) == (1 if free >= w1 else 0)
    assert found.gap_is_bound and found.gap < 1e-4


def test_two_electrons_with_their_exact_functional(mean_field):
    def loewdin_shull(n):
        roots = np.sqrt(n) * np.where(np.arange(len(n)) == 0, 1, -1)
        return -np.outer(roots, roots)

    H = Hamiltonian.from_pyscf(mean_field("H 0 0 0; H 0 0 0.74", basis="6-31g"))
    found = minimize_functional(H, [1], loewdin_shull, lambda n: np.zeros((4, 4)))
    assert found.energy == pytest.approx(H.energies(1)[0], abs=1e-8)


@pytest.mark.parametrize(
    ("N", "S", "d", "w"),
    [(4, 1, 5, [0.5, 0.3, 0.2]), (3, 1.5, 5, [0.6, 0.4]), (0, 0, 2, [1]), (2, 0, 1, [1])],
)
def test_exact_without_interaction(generic, N, S, d, w):
    H = generic(N, S, d, strength=0)
    found = minimize_functional(H, w, exchange=mueller)
    assert found.energy == pytest.approx(exact_ensemble(H, w).energy, abs=1e-8)


@pytest.mark.parametrize("exchange", [mueller, power, goedecker_umrigar, by_rank])
@pytest.mark.parametrize("irrep", [None, "au"])
def test_the_energy_is_that_of_an_allowed_point(h4, exchange, irrep):
    def guarded(n):
        assert n.shape == (4,) and (np.diff(n) <= 0).all() and n[-1] >= 0 and n[0] <= 2
        return exchange(n)

    H = h4.with_symmetry("Ci", "ag,au,ag,au", irrep) if irrep else h4
    found = minimize_functional(H, [0.7, 0.3], exchange=guarded, starts=2)
    U = found.orbitals
    assert np.allclose(U.T @ U, np.eye(4)) and found.converged
    assert found.energy == pytest.approx(energy_of(H, found.occupations, U, exchange), abs=1e-10)
    assert found.polytope.check(found.one_rdm, 1e-9)
    assert found.gap_is_bound == (exchange is mueller)
    constraints = found.polytope.constraints()
    assert set(found.reached) == {c for c in constraints if c.slack(found.occupations) < 1e-7}


@pytest.mark.parametrize("momentum", [None, 1])
def test_no_allowed_point_is_below_the_bound(momentum):
    H, w = Hamiltonian.hubbard_ring(5, N=4, S=1, U=2, momentum=momentum), [0.7, 0.3]
    found = minimize_functional(H, w, exchange=mueller)
    with pytest.warns(Notice, match="did not converge"):
        early = minimize_functional(H, w, exchange=mueller, max_iterations=1)
    assert found.converged and not early.converged and "did not converge" in repr(early)
    assert early.gap_is_bound and early.energy - early.gap <= found.energy <= early.energy
    for vertex in found.polytope.vertices()[:50]:
        n = 0.99 * np.diag(found.one_rdm) + 0.01 * np.array(vertex, float)
        assert energy_of(H, n, np.eye(5), mueller) >= found.energy - 1e-9


@pytest.mark.filterwarnings("ignore::sage_spinpoly.Notice")
def test_a_molecule_in_one_irrep(mean_field):
    H = Hamiltonian.from_pyscf(mean_field(WATER, basis="6-31g", symmetry=True), irrep="A1")
    w = [0.5, 0.3, 0.2]
    found = minimize_functional(H, w, exchange=mueller)
    assert found.occupations in found.polytope and found.gap < 1e-4
    assert found.energy > minimize_functional(H.without_symmetry(), w, mueller).energy
    assert found.reached_is_complete and any(c.depends_on_weights() for c in found.reached)


@pytest.mark.filterwarnings("ignore::sage_spinpoly.Notice")
def test_too_many_constraints_to_list(mean_field):
    H = Hamiltonian.from_pyscf(mean_field(WATER, basis="cc-pvdz", symmetry=True), irrep="A1")
    found = minimize_functional(H, [0.5, 0.5], exchange=mueller)
    assert not found.reached_is_complete and "may be more" in repr(found)
    assert any(c.depends_on_weights() for c in found.reached)
    assert all(c.recheck() and abs(c.slack(found.occupations)) < 1e-6 for c in found.reached)


def test_an_attractive_interaction_has_no_bound():
    found = minimize_functional(Hamiltonian.hubbard(3, 2, 0, U=-4), [1], exchange=mueller)
    assert not found.gap_is_bound and "no bound" in repr(found)


def test_the_bound_is_claimed_for_muellers_functional_alone():
    def with_a_dip(n):
        return mueller(n) * (1 + 5 * max(0, 1 - 1000 * (n[0] - n[-1])))

    H = Hamiltonian.hubbard(3, 2, 0, U=2)
    found = minimize_functional(H, [0.7, 0.3], with_a_dip)
    # No point that was tried lies in the dip, so the report must state what it assumes.
    assert energy_of(H, np.full(3, 2 / 3), np.eye(3), with_a_dip) < found.energy - found.gap
    assert "if the functional is Mueller's" in repr(found)


def test_parallel_spins_are_spinless_fermions(generic):
    def exchange(n):
        assert n[0] <= 1
        return np.outer(n, n)

    H = generic(2, 1, 4, strength=0.3)
    found = minimize_functional(H, [1], exchange)
    assert found.energy == pytest.approx(ensemble_hartree_fock(H, [1]).energy, abs=1e-8)


def test_result(h4):
    found = minimize_functional(h4, [0.5, 0.5], exchange=power, seed=3)
    assert found == minimize_functional(h4, [0.5, 0.5], exchange=power, seed=3)
    assert pickle.loads(pickle.dumps(found)) == found and float(found) == found.energy
    document = json.loads(found.to_json())
    assert "sum(1..2) <= 7/2" in document["reached"] and document["gap_is_bound"] is False


@pytest.mark.parametrize("keyword", ["exchange", "coulomb"])
@pytest.mark.parametrize(
    ("function", "message"),
    [
        (np.sqrt, r"shape \(4,\)"),
        (lambda n: 1.0, r"shape \(\)"),
        (lambda n: None, "None"),
        (lambda n: "text", "real numbers"),
        (lambda n: 1j * mueller(n), "complex"),
        (lambda n: np.outer(n, n**2), "symmetric"),
        (lambda n: np.where(n[0] > 1.2, np.nan, mueller(n)), "NaN"),
        (np.eye(4), "must be a function"),
        (lambda n, w: mueller(n), "only argument"),
        (lambda n: mueller(n).astype(np.float32), "float32"),
    ],
)
def test_a_bad_function_is_named(h4, keyword, function, message):
    with pytest.raises(InputError, match=f"{keyword}.*{message}"):
        minimize_functional(h4, [1], **{"exchange": mueller, keyword: function})


def test_a_function_that_has_only_a_limit_at_zero(h4):
    found = minimize_functional(h4, [1], lambda n: np.outer(n, n) / np.sqrt(np.outer(n, n)))
    assert found.energy == pytest.approx(minimize_functional(h4, [1], mueller).energy, abs=1e-9)


def test_an_interrupt_gets_through(h4):
    calls = iter(range(300, -1, -1))

    def interrupted(n):
        if next(calls) == 0:
            raise KeyboardInterrupt
        return power(n)

    with pytest.raises(KeyboardInterrupt):
        minimize_functional(h4, [1], exchange=interrupted)


def test_a_large_basis_is_refused_before_its_integrals():
    pyscf = pytest.importorskip("pyscf")
    method = pyscf.M(atom=WATER, basis="cc-pv5z", verbose=0).RHF()
    method.mo_coeff = np.eye(method.mol.nao)
    with pytest.raises(LimitError, match="201 orbitals; the limit is 120"):
        Hamiltonian.from_pyscf(method)
