import math

import numpy as np
import pytest

from sage_spinpoly.applications import (
    Hamiltonian,
    density_functional,
    exact_ensemble,
    relaxed_functional,
)
from sage_spinpoly.applications.constrained_search.domain import question
from sage_spinpoly.applications.constrained_search.low_states import FloorClaim, PartOperator
from sage_spinpoly.applications.constrained_search.subspace import Subspace

W = [0.5, 0.3, 0.2]
CHAIN = Hamiltonian.hubbard(6, N=6, S=0, U=4)


def dense_bound(H, potential, gamma, w):
    """The dual at ``potential``, from all the eigenvalues."""
    matrix = Hamiltonian(0 * H.h, H.eri, H.sector.N, H.sector.S).matrix()
    matrix = matrix + sum(h * H.generator(*ij) for ij, h in np.ndenumerate(potential))
    return np.linalg.eigvalsh(matrix.toarray())[: len(w)] @ w - np.trace(potential @ gamma).real


def assert_true_bounds(F, H, gamma, w):
    interaction = Hamiltonian(0 * H.h, H.eri, H.sector.N, H.sector.S).matrix()
    assert np.allclose(F.states.conj().T @ F.states, np.eye(len(F.populations)))
    assert (F.populations.cumsum()[: len(w)] <= np.cumsum(w) + 1e-12).all()
    energy = np.vdot(F.states * F.populations, interaction @ F.states)
    assert energy == pytest.approx(F.value, abs=1e-10)
    assert F.residual < 1e-8
    assert -1e-8 < F.gap < 1e-6
    if F.normal is None:
        assert 0 <= dense_bound(H, F.potential, gamma, w) - F.lower_bound < 1e-6


@pytest.mark.parametrize(
    ("occupations", "w", "imaginary"),
    [
        ([1.5, 1.3, 1.1, 0.9, 0.7, 0.5], [1], False),
        ([1.8, 1.6, 1.4, 0.6, 0.4, 0.2], W, True),
        ([1.95, 1.85, 1.7, 0.25, 0.15, 0.1], W, False),  # on a facet
        ([2, 1.7, 1.3, 0.6, 0.3, 0.1], [0.4, 0.4, 0.2], False),  # a full orbital
    ],
)
def test_agrees_with_the_dense_search_at_1rdms_of_no_ensemble(rotated, occupations, w, imaginary):
    gamma = rotated(occupations, imaginary)
    F = relaxed_functional(CHAIN, gamma, w, algorithm="sparse")
    assert F.value == pytest.approx(relaxed_functional(CHAIN, gamma, w).value, abs=1e-6)
    assert_true_bounds(F, CHAIN, gamma, w)


def test_a_level_of_many_states():
    H, gamma = Hamiltonian.hubbard(7, N=4, S=0, U=4), np.eye(7) * 4 / 7
    F = relaxed_functional(H, gamma, [0.7, 0.3], algorithm="sparse")
    assert F.lower_bound <= 0 <= F.value < 1e-7  # no site needs two electrons
    assert_true_bounds(F, H, gamma, [0.7, 0.3])


def test_a_molecule_with_degenerate_states(mean_field):
    H = Hamiltonian.from_pyscf(mean_field("N 0 0 0; N 0 0 1.1", basis="6-31g").CASCI(8, 8))
    exact = exact_ensemble(H, W)
    F = relaxed_functional(H, exact.one_rdm, W)
    expected = exact.energy - exact.one_body_energy - H.core_energy
    assert F.lower_bound - 1e-11 <= expected <= F.value + 1e-9 < F.lower_bound + 1e-6
    assert "Lanczos" in repr(F)


def test_density_functional_of_a_doped_lattice():
    v = np.array([0.3, -0.5, 0, 1, 0.2, -0.1, 0.6])
    H = Hamiltonian.hubbard(7, N=5, S=1.5, U=4, v=v)
    exact = exact_ensemble(H, W)
    G = density_functional(H, exact.one_rdm.diagonal(), W, algorithm="sparse")
    assert G.value + v @ exact.one_rdm.diagonal() == pytest.approx(exact.energy, abs=1e-7)
    assert np.allclose(G.potential, v - v.mean(), atol=1e-3)


def test_the_search_alone_proves_a_point_infeasible(rotated):
    gamma = rotated([1.95, 1.9, 1.8, 0.2, 0.1, 0.05])
    F = relaxed_functional(CHAIN, gamma, W, algorithm="sparse", check_domain=False)
    free = Hamiltonian(-F.normal, 0 * CHAIN.eri, 6, 0)
    assert F.value == math.inf
    assert np.trace(F.normal @ gamma) > -exact_ensemble(free, W).energy


@pytest.fixture
def spectrum(rotated):
    search = question(CHAIN, rotated([1.5, 1.3, 1.1, 0.9, 0.7, 0.5]), W, 1e-9, lattice=False)
    search = search.large_search()
    levels = PartOperator(search, search.parts[0], search.start)
    matrix = levels.apply(np.eye(175))
    assert np.allclose(levels.diagonal, matrix.diagonal())
    return levels, matrix, *np.linalg.eigh(matrix)


def test_a_missed_level_is_found(spectrum):
    levels, _, values, vectors = spectrum
    floor = values[3:5].mean()
    assert FloorClaim(levels, values[:4], vectors[:, :4], floor).missed() is None
    for lost in range(4):
        rest = np.delete(np.arange(4), lost)
        assert FloorClaim(levels, values[rest], vectors[:, rest], floor).missed() is not None


@pytest.mark.parametrize("error", [1e-5, 1e-4, 1e-3])
def test_rough_states_still_give_a_bound(spectrum, error):
    levels, matrix, values, vectors = spectrum
    noise = np.random.default_rng(0).standard_normal((175, 3))
    span = np.linalg.qr(vectors[:, :3] + error * noise)[0]
    ritz, mixing = np.linalg.eigh(span.T @ matrix @ span)
    claim = FloorClaim(levels, ritz, span @ mixing, values[2:4].mean())
    assert claim.missed() is None
    assert claim.bound() < values[:3] @ W < ritz @ W


def test_the_search_goes_on_after_a_missed_level(monkeypatch):
    exact, claim, tested = exact_ensemble(CHAIN, W), Subspace.claim, []

    def forgetful(space, y, accuracy):
        """The first claim denies the levels just above those that it knows."""
        found = claim(space, y, accuracy)
        tested.append(found)
        return found if len(tested) > 1 else found._replace(floor=found.floor + 10)

    monkeypatch.setattr(Subspace, "claim", forgetful)
    F = relaxed_functional(CHAIN, exact.one_rdm, W, algorithm="sparse")
    assert len(tested) > 1
    assert_true_bounds(F, CHAIN, exact.one_rdm, W)


def test_one_electron_has_no_interaction(generic, rotated):
    F = relaxed_functional(generic(1, 0.5, 3), rotated([0.5, 0.3, 0.2]), [1], algorithm="sparse")
    assert abs(F.value) < 1e-9 and F.residual < 1e-8
