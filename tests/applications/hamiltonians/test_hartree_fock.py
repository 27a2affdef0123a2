import json
import pickle

import numpy as np
import pytest

from sage_spinpoly import InputError, LimitError, Notice
from sage_spinpoly.applications import Hamiltonian, ensemble_hartree_fock, exact_ensemble

EV = 27.211386
CASES = [
    (4, 0, 4, [0.7, 0.3]),
    (4, 1, 4, [0.4, 0.4, 0.2]),
    (3, 0.5, 3, [0.3, 0.25, 0.2, 0.15, 0.1]),
    (1, 0.5, 3, [0.6, 0.4]),
    (0, 0, 2, [1]),
]


@pytest.mark.parametrize(
    ("atom", "options"),
    [
        ("O 0 0 0; H 0 0.757 0.587; H 0 -0.757 0.587", {"basis": "6-31g"}),
        ("O 0 0 0; H 0 0 0.97", {"spin": 1}),
        ("C 0 0 0; H 0 0.99 0.42; H 0 -0.99 0.42", {"spin": 2}),
    ],
)
def test_one_state_is_rhf_or_rohf(mean_field, atom, options):
    reference = mean_field(atom, **options)
    H = Hamiltonian.from_pyscf(reference)
    # In random orbitals, no start is PySCF's own solution.
    U = np.linalg.qr(np.random.default_rng(0).standard_normal(H.h.shape))[0]
    eri = np.einsum("pqrs,pi,qj,rk,sl->ijkl", H.eri, U, U, U, U, optimize=True)
    mixed = Hamiltonian(U.T @ H.h @ U, eri, H.sector.N, H.sector.S, H.core_energy)
    found = ensemble_hartree_fock(mixed, [1], starts=3)
    assert found.energy == pytest.approx(reference.e_tot, abs=1e-7)
    assert found.residual < 1e-4


@pytest.mark.parametrize(("N", "S", "d", "w"), CASES)
def test_exact_without_interaction(generic, N, S, d, w):
    H = generic(N, S, d, strength=0)
    found, exact = ensemble_hartree_fock(H, w, starts=1), exact_ensemble(H, w)
    assert found.energy == pytest.approx(exact.energy, abs=1e-10)
    assert np.allclose(found.one_rdm, exact.one_rdm, atol=1e-6)


@pytest.mark.parametrize(
    ("N", "S", "d", "w"), [*CASES, (3, 0.5, 3, [1 / 7] * 7), (6, 1, 6, [0.4, 0.3, 0.2, 0.1])]
)
def test_energy_is_that_of_orthonormal_states_and_so_an_upper_bound(generic, N, S, d, w):
    H = generic(N, S, d)
    found = ensemble_hartree_fock(H, w, starts=3)
    assert found.energy >= exact_ensemble(H, w).energy - 1e-10
    U = found.orbitals
    assert np.allclose(U.T @ U, np.eye(d))
    eri = np.einsum("pqrs,pi,qj,rk,sl->ijkl", H.eri, U, U, U, U, optimize=True)
    matrix = Hamiltonian(U.T @ H.h @ U, eri, N, S, H.core_energy).matrix().toarray()
    occupations = np.array([H.generator(i, i).diagonal() for i in range(d)]).T
    states = np.zeros((len(matrix), len(w)))
    for j, configuration in enumerate(found.lineup):
        own = np.flatnonzero((occupations == configuration).all(axis=1))
        couplings = np.linalg.eigh(matrix[np.ix_(own, own)])[1]
        states[own, j] = couplings[:, found.lineup[:j].count(configuration)]
    span = states.T @ matrix @ states
    assert found.energy == pytest.approx(w @ span.diagonal())
    assert found.energy == pytest.approx(np.dot(w, found.energies))
    for weight in set(w):
        equal = np.flatnonzero(np.equal(w, weight))
        own = np.linalg.eigvalsh(span[np.ix_(equal, equal)])
        assert np.take(found.energies, equal) == pytest.approx(own)
    levels = np.linalg.eigvalsh(span)
    assert found.levels == pytest.approx(levels)
    assert found.excitation_energies == pytest.approx(levels[1:] - levels[0])
    assert (levels >= np.array(H.energies(len(w))) - 1e-10).all()
    if len(w) >= 5:
        assert found.lineup.count((1, 1, 1)) == 2


def test_the_two_lowest_triplets_of_h2_do_not_depend_on_the_seed(mean_field):
    H = Hamiltonian.from_pyscf(mean_field("H 0 0 0; H 0 0 0.7414", basis="cc-pvdz"), S=1)
    runs = [ensemble_hartree_fock(H, [0.5, 0.5], seed=seed) for seed in range(6)]
    for found in runs:
        assert found.excitation_energies[0] * EV == pytest.approx(6.87, abs=0.005)
        assert found.energies == pytest.approx(runs[0].energies, abs=1e-7)
    exact = exact_ensemble(H, [0.5, 0.5])
    assert exact.excitation_energies[0] * EV == pytest.approx(6.91, abs=0.005)
    assert exact_ensemble(H, [1]).excitation_energies == ()


def test_levels_with_plane_waves():
    H = Hamiltonian.hubbard_ring(4, N=2, S=0, U=3, momentum=0)
    r = H.sector.dimension()
    assert ensemble_hartree_fock(H, [f"1/{r}"] * r).levels == pytest.approx(H.energies(r))


def test_no_convergence_is_said(h4, monkeypatch):
    best = ensemble_hartree_fock(h4, [0.7, 0.3])
    monkeypatch.setattr("sage_spinpoly.applications.hamiltonians.mean_field._ROUNDS", 1)
    with pytest.warns(Notice, match="did not converge"):
        found = ensemble_hartree_fock(h4, [0.7, 0.3], starts=1)
    assert best.converged and not found.converged and "did not converge" in repr(found)
    assert found.energy >= best.energy - 1e-12


def test_result(h4):
    found = ensemble_hartree_fock(h4, [0.7, 0.3], starts=2)
    assert found == ensemble_hartree_fock(h4, [0.7, 0.3], starts=2)
    assert pickle.loads(pickle.dumps(found)) == found
    assert "upper bound" in repr(found)
    assert json.loads(found.to_json())["lineup"] == [[2, 2, 0, 0], [2, 1, 1, 0]]


def test_refusals(h4):
    with pytest.raises(InputError, match="at least 1"):
        ensemble_hartree_fock(h4, [1], starts=0)
    with pytest.raises(LimitError, match="optimisations"):
        ensemble_hartree_fock(h4, [1], starts=10**6)
