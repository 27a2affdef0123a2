import pickle
import warnings

import numpy as np
import pytest

from sage_spinpoly import InputError, LimitError, Notice
from sage_spinpoly.applications import (
    Hamiltonian,
    check_rdm,
    density_functional,
    ensemble_hartree_fock,
    exact_ensemble,
    one_rdm_with_density,
    relaxed_functional,
    two_rdm_bound,
    unrelaxed_functional,
)
from sage_spinpoly.applications.hamiltonians.many_body import Operator

WATER = "O 0 0 0; H 0 0.757 0.587; H 0 -0.757 0.587"
RECTANGLE = "H 0 0 0; H 1.2 0 0; H 0 1.7 0; H 1.2 1.7 0"
GROUPS = [
    (4, 0, "C2v", "a1,b2,a1,b1,b2", "b1"),
    (5, 0.5, "Ci", "ag,au,ag,au,ag", "au"),
    (4, 1, "Z3", "0,1,2,0,1", 1),
    (3, 0.5, "U1", "0,1,-1,0,1", 1),
]


@pytest.fixture
def symmetric(generic):
    """Make a seeded Hamiltonian, without the integrals that its symmetry forbids."""

    def make(N, S, group, orbsym, irrep, strength=1):
        H = generic(N, S, d := orbsym.count(",") + 1, strength)
        of, unit = H.sector.with_symmetry(group, orbsym, irrep).symmetry.of, np.eye(d, dtype=int)
        h, eri = H.h.copy(), H.eri.copy()
        for array in (h, eri):
            for place in np.ndindex(array.shape):
                array[place] *= of(unit[[*place[::2]]].sum(0) - unit[[*place[1::2]]].sum(0)) == 0
        return Hamiltonian(h, eri, N, S, complex_orbitals=True).with_symmetry(group, orbsym, irrep)

    return make


@pytest.mark.parametrize("case", GROUPS)
def test_the_matrix_is_a_block_of_the_whole(symmetric, case):
    H = symmetric(*case)
    whole = H.without_symmetry()
    rows = [whole.basis().index(word) for word in H.basis()]
    assert len(rows) == H.sector.dimension()
    block = whole.matrix()[rows]
    assert np.allclose(H.matrix().toarray(), block[:, rows].toarray())
    assert abs(block).sum() == pytest.approx(abs(H.matrix()).sum())
    assert np.allclose(Operator(H.sector, H.h, H.eri).diagonal(), H.matrix().diagonal())
    assert pickle.loads(pickle.dumps(H)) == H != whole


@pytest.mark.parametrize(("d", "N", "S"), [(3, 2, 0), (4, 4, 1), (5, 3, 0.5), (6, 6, 0)])
def test_the_momenta_of_a_ring_share_out_its_spectrum(d, N, S):
    sites = Hamiltonian.hubbard([(i, (i + 1) % d) for i in range(d)], N, S, U=3, t=0.7)
    parts = [Hamiltonian.hubbard_ring(d, N, S, U=3, t=0.7, momentum=K) for K in range(d)]
    energies = sorted(E for H in parts for E in H.energies(H.sector.dimension()))
    assert energies == pytest.approx(sites.energies(sites.sector.dimension()), abs=1e-10)


@pytest.mark.parametrize(
    ("atoms", "options", "active", "irrep", "spin"),
    [
        (WATER, {}, (6, 8), "B1", 0),
        (WATER, {}, (6, 8), "A2", 2),
        (WATER, {"charge": 1, "spin": 1}, (6, 7), "B2", 1),
        (WATER, {"symmetry_subgroup": "Cs"}, (5, 6), 'A"', 0),
        (RECTANGLE, {}, (4, 4), None, 0),
        (RECTANGLE, {"symmetry_subgroup": "C2h"}, (4, 4), "Bu", 2),
        ("N 0 0 0; N 0 0 1.1", {"symmetry_subgroup": "D2h"}, (6, 6), "Ag", 0),
    ],
)
def test_energies_are_those_of_pyscf_with_wfnsym(mean_field, atoms, options, active, irrep, spin):
    cas = mean_field(atoms, symmetry=True, **options).CASCI(*active)
    if irrep is None:  # its name depends on the axes, which versions of PySCF choose differently
        irrep = next(name for name in cas.mol.irrep_name if name in ("B1g", "B2g", "B3g"))
    cas.fcisolver.set(wfnsym=irrep, nroots=4, spin=spin, conv_tol=1e-12)
    cas.fix_spin_(shift=2, ss=spin / 2 * (spin / 2 + 1)).run()
    with warnings.catch_warnings():
        warnings.simplefilter("error", Notice)
        H = Hamiltonian.from_pyscf(cas, symmetry=True)
    assert H.energies(2) == pytest.approx(cas.e_tot[:2], abs=1e-7)


@pytest.mark.parametrize(
    ("atoms", "active", "irrep", "label"),
    [("N 0 0 0; N 0 0 1.1", (6, 6), "E1gx", "b2g"), ("Li 0 0 0; H 0 0 1.6", (5, 2), "E1y", "b2")],
)
def test_a_linear_molecule_uses_its_abelian_group(mean_field, atoms, active, irrep, label):
    cas = mean_field(atoms, symmetry=True).CASCI(*active)
    cas.fcisolver.wfnsym = irrep
    cas.fix_spin_(shift=2, ss=0).run()
    with pytest.warns(Notice, match="abelian part"):
        H = Hamiltonian.from_pyscf(cas, symmetry=True)
        assert Hamiltonian.from_pyscf(cas, irrep=label) == H
    assert H.sector.irrep == label
    with pytest.raises(InputError, match="lower angular momentum"):
        Hamiltonian.from_pyscf(cas, irrep=irrep.replace("1", "2"))
    assert H.energies(1)[0] == pytest.approx(cas.e_tot, abs=1e-7)


def test_the_irrep_of_a_calculation(mean_field):
    from pyscf import fci, mcscf

    cation = mean_field(WATER, symmetry=True, charge=1, spin=1)
    H = Hamiltonian.from_pyscf(cation, symmetry=True)
    assert H.sector.irrep == "b1"
    assert ensemble_hartree_fock(H, [1], starts=2).energy == pytest.approx(cation.e_tot, abs=1e-8)
    cas = cation.CASCI(4, 5).run()
    cas.fcisolver.wfnsym = None
    assert Hamiltonian.from_pyscf(cas, symmetry=True).sector.irrep == "b1"
    solvers = [fci.direct_spin1_symm.FCI(cation.mol).set(wfnsym=name) for name in ("B1", "A1")]
    mixed = mcscf.state_average_mix(cation.CASSCF(4, 5), solvers, [0.5, 0.5]).run()
    with pytest.raises(InputError, match=r'a1, b1.*irrep="a1"'):
        Hamiltonian.from_pyscf(mixed, symmetry=True)
    energies = [Hamiltonian.from_pyscf(mixed, irrep=name).energies(1)[0] for name in ("B1", "a1")]
    assert energies == pytest.approx(mixed.e_states, abs=1e-7)
    with pytest.raises(InputError, match="no irrep 'Eg'"):
        Hamiltonian.from_pyscf(cation, irrep="Eg")
    with pytest.raises(InputError, match="without symmetry"):
        Hamiltonian.from_pyscf(mean_field(WATER), symmetry=True)


@pytest.mark.parametrize("algorithm", ["dense", "sparse"])
@pytest.mark.parametrize("strength", [0, 1], ids=["at a vertex", "inside"])
@pytest.mark.parametrize("case", GROUPS)
def test_the_functional_gives_the_energy_of_the_irrep(symmetric, case, strength, algorithm):
    H, w = symmetric(*case), [0.7, 0.3]
    exact = exact_ensemble(symmetric(*case, strength), w)
    assert exact.polytope.check(exact.occupations)
    F = relaxed_functional(H, exact.one_rdm, w, algorithm=algorithm)
    # At a vertex the ensemble is unique, but for the spin couplings of one configuration.
    known = (
        np.array(w) @ np.diag(exact.states.T @ H.matrix() @ exact.states) - exact.one_body_energy
    )
    assert F.value <= known + 1e-7 and (not strength or F.value >= known - 1e-7)
    assert abs(F.gap) < 1e-7 and F.residual < 1e-8 and (F.normal is None) == bool(strength)


@pytest.mark.parametrize("seed", range(4))
def test_the_functional_on_the_boundary_agrees_with_a_semidefinite_program(symmetric, seed):
    pytest.importorskip("cvxpy")
    H, w = symmetric(*GROUPS[seed]), [0.5, 0.5] if seed % 2 else [0.6, 0.4]
    far = 1 + 2 * np.random.default_rng(seed).standard_normal(5)
    gamma = np.diag(H.sector.polytope(w).project(far))
    F, other = (relaxed_functional(H, gamma, w, algorithm=name) for name in ("dense", "sdp"))
    assert F.normal is not None and abs(F.gap) < 1e-7
    assert F.value == pytest.approx(other.value, abs=1e-5)
    free = Hamiltonian(-F.normal, 0 * H.eri, H.sector.N, H.sector.S).with_symmetry(
        *GROUPS[seed][2:]
    )
    assert np.vdot(F.normal, gamma) == pytest.approx(-exact_ensemble(free, w).energy)


def test_a_large_sector_goes_through_lanczos_and_the_sparse_search():
    ring = Hamiltonian.hubbard_ring(8, N=8, S=0, U=4)
    H, w = ring.with_symmetry("Z2", range(8), 1), [0.5, 0.5]
    exact = exact_ensemble(H, w)
    odd = [ring.with_symmetry("Z8", range(8), K).energies(2) for K in (1, 3, 5, 7)]
    assert exact.energies == pytest.approx(np.sort(odd, axis=None)[:2])
    F = relaxed_functional(H, exact.one_rdm, w, algorithm="sparse", progress=False)
    assert F.value + exact.one_body_energy == pytest.approx(exact.energy, abs=1e-6)


@pytest.mark.parametrize("algorithm", ["dense", "sparse"])
def test_a_1rdm_of_another_irrep_is_outside(algorithm):
    H, other = (Hamiltonian.hubbard_ring(4, N=2, S=0, U=2, momentum=K) for K in (1, 0))
    gamma = exact_ensemble(other, [1]).one_rdm
    assert relaxed_functional(H, gamma, [1]).violated is not None
    assert (
        relaxed_functional(H, gamma, [1], check_domain=False, algorithm=algorithm).value == np.inf
    )


def test_the_density_functional_and_the_check_of_an_rdm(symmetric):
    H, w = symmetric(*GROUPS[0]), [0.7, 0.3]
    exact = exact_ensemble(H, w)
    rho = exact.one_rdm.diagonal()
    assert density_functional(H, rho, w).value + rho @ H.h.diagonal() == pytest.approx(exact.energy)
    assert check_rdm(exact.polytope, np.array([exact.one_rdm / 2] * 2), "pyscf")
    assert not check_rdm(exact.polytope, np.diag([2, 2, 0, 0, 0]), "pyscf")


@pytest.mark.parametrize("case", GROUPS)
def test_hartree_fock_keeps_to_the_irrep(symmetric, case):
    w, free, H = [0.6, 0.4], symmetric(*case, strength=0), symmetric(*case)
    assert ensemble_hartree_fock(free, w, starts=1).energy == pytest.approx(
        exact_ensemble(free, w).energy
    )
    found = ensemble_hartree_fock(H, w, starts=2)
    assert found.energy > exact_ensemble(H, w).energy and found.residual < 1e-5
    # In its orbitals the symmetry holds, and the energies are those of its configurations.
    U = found.orbitals
    eri = np.einsum("pqrs,pi,qj,rk,sl->ijkl", H.eri, U, U, U, U, optimize=True)
    turned = Hamiltonian(U.T @ H.h @ U, eri, *case[:2], complex_orbitals=True).with_symmetry(
        *case[2:]
    )
    n = np.array([turned.generator(i, i).diagonal() for i in range(5)]).T
    rows = np.flatnonzero((n == found.lineup[0]).all(axis=1))
    lowest = np.linalg.eigvalsh(turned.matrix()[rows][:, rows].toarray())[0]
    assert found.energies[0] == pytest.approx(lowest)


def test_the_trivial_group_changes_nothing(h4):
    H, w = h4.with_symmetry("C1", "a,a,a,a", "a"), [0.5, 0.3, 0.2]
    for compute in (exact_ensemble, ensemble_hartree_fock):
        assert compute(H, w).energy == pytest.approx(compute(h4, w).energy)
    gamma = np.diag([2, 1.3, 0.5, 0.2])
    F, plain = relaxed_functional(H, gamma, w), relaxed_functional(h4, gamma, w)
    assert F.value == pytest.approx(plain.value)


def test_refusals(h4):
    H = h4.with_symmetry("Ci", "ag,au,ag,au", "au")
    gamma, P = exact_ensemble(H, [1]).one_rdm, H.sector.polytope([1])
    for call, message in [
        (lambda: h4.with_symmetry("Ci", "ag,ag,au,au", "ag"), r"break the symmetry: h\(. .\)"),
        (lambda: Hamiltonian.hubbard_ring(4, 2, 0, 1).with_symmetry("U1", range(4), 0), r"\(1 2\|"),
        (lambda: exact_ensemble(H, ["1/9"] * 9), "r <= 8, or another irrep"),
        (lambda: relaxed_functional(H, gamma + 0.01 * (1 - np.eye(4)), [1]), "different irreps"),
        (lambda: unrelaxed_functional(H, gamma, [1]), "without_symmetry"),
        (lambda: two_rdm_bound(H, [1]), "without_symmetry"),
        (lambda: one_rdm_with_density(P, gamma.diagonal()), "without_symmetry"),
        (lambda: H.generator(0, 1), "without_symmetry"),
        (lambda: Hamiltonian.hubbard_ring(2, 2, 0, 1), "sites of a ring"),
    ]:
        with pytest.raises(InputError, match=message):
            call()
    with pytest.raises(LimitError, match="in all irreps together"):
        Hamiltonian.hubbard_ring(12, N=12, S=0, U=4, momentum=0).energies(1)


@pytest.mark.filterwarnings("ignore::sage_spinpoly.Notice")
@pytest.mark.parametrize(
    ("name", "number"), [("s+0", 0), ("p+0", 105), ("p-1", 106), ("d-2", 211), ("d+0", 200)]
)
def test_an_atoms_irrep_by_name_or_by_number(mean_field, name, number):
    boron = mean_field("B 0 0 0", basis="6-31g", spin=1, symmetry=True)
    found = []
    for label in (name, number, np.int64(number)):
        cas = boron.CASCI(4, 3)
        cas.fcisolver.wfnsym = label
        found += [
            Hamiltonian.from_pyscf(cas, symmetry=True),
            Hamiltonian.from_pyscf(cas, irrep=label),
        ]
    assert all(H.sector == found[0].sector for H in found)
    cas.fcisolver.wfnsym = number
    cas.fix_spin_(ss=0.75)
    assert found[0].energies(1)[0] == pytest.approx(cas.run().e_tot, abs=1e-7)


@pytest.mark.parametrize("label", ["E2gx", 10])
def test_a_delta_state_is_refused_by_name_or_by_number(mean_field, label):
    cas = mean_field("C 0 0 0; C 0 0 1.25", symmetry=True).CASCI(6, 4)
    cas.fcisolver.wfnsym = label
    with pytest.raises(InputError, match="cannot be singled out"):
        Hamiltonian.from_pyscf(cas, symmetry=True)


def test_a_wfnsym_that_the_solver_ignored_gets_a_notice(mean_field):
    fci = pytest.importorskip("pyscf.fci")
    cas = mean_field("H 0 0 0; H 0 0 0.74", symmetry="D2h").CASCI(2, 2)
    cas.fcisolver = fci.direct_spin1.FCISolver(cas.mol).set(wfnsym="B1u")
    with pytest.warns(Notice, match=r'asks for b1u.*states of ag.*irrep="ag"'):
        assert Hamiltonian.from_pyscf(cas.run(), symmetry=True).sector.irrep == "b1u"
    assert Hamiltonian.from_pyscf(cas, irrep="ag").energies(1)[0] == pytest.approx(cas.e_tot)
