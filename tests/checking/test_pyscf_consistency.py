"""Where PySCF gives both a vector and a 1RDM, or both a wish and a result, the two are compared."""

import numpy as np
import pytest

from sage_spinpoly import InputError, check_file, check_pyscf, selection_rule

gto, mcscf, fci = (pytest.importorskip(f"pyscf.{name}") for name in ("gto", "mcscf", "fci"))
cylindrical = pytest.importorskip("pyscf.fci.direct_spin1_cyl_sym")

METHYLENE = "C 0 0 0; H 0 .99 .42; H 0 -.99 .42"


def floats(report):
    return [float(x) for x in report.occupations]


def hydroxyl(irrep, basis="sto-3g", **options):
    options = {"verbose": 0, **options}
    mol = gto.M(atom="O 0 0 0; H 0 0 0.97", spin=1, basis=basis, symmetry=True, **options)
    mc = mol.ROHF().run().CASCI(5, 7)
    mc.fcisolver = cylindrical.FCI(mol).set(wfnsym=irrep)
    return mc.set(natorb="output" in options)


@pytest.fixture(scope="module")
def chain():
    return gto.M(atom="H 0 0 0; H 0 0 1.1; H 0 .9 2.3", spin=1, verbose=0).ROHF().run()


def test_a_pi_state_in_complex_orbitals_is_pure():
    mc = hydroxyl("E1x", "6-31g").run()
    report = check_pyscf(mc, relaxed=False)
    assert report and "imaginary part" in " ".join(report.notes)
    assert floats(report) == pytest.approx([1.99995, 1.99972, 1.99377, 0.99995, 0.00661], abs=2e-5)
    assert selection_rule(report.quasipinning()[0]).share(mc) > 0.99
    with pytest.raises(InputError, match="complex state"):
        check_pyscf(mc, symmetry=True)


def test_a_sigma_state_in_complex_orbitals_keeps_its_irrep():
    mol = gto.M(atom="N 0 0 0; H 0 0 1.04", spin=2, symmetry=True, verbose=0)
    mc = mol.ROHF().run().CASCI(5, 6)
    real = check_pyscf(mc.run(), symmetry=True)
    mc.fcisolver, mc.ci = cylindrical.FCI(mol).set(wfnsym="A2"), None
    report = check_pyscf(mc.run(), symmetry=True)
    assert report and report.polytope == real.polytope
    assert floats(report) == pytest.approx(floats(real), abs=1e-6)


@pytest.mark.parametrize("penalty", [False, True])
def test_the_log_of_a_complex_state_gives_no_false_no(tmp_path, penalty):
    log = tmp_path / "log"
    mc = hydroxyl("E1x", verbose=4, output=str(log))
    (mc.fix_spin_() if penalty else mc).run()
    assert "real part" in " ".join(check_file(log).notes)
    for options in ({"relaxed": False}, {"symmetry": True}):
        with pytest.raises(InputError):
            check_file(log, **options)
    mc.fcisolver, mc.ci = fci.direct_spin1_symm.FCI(mc.mol).set(wfnsym="E1x"), None
    mc.run()
    assert check_file(log, relaxed=False) and check_file(log, symmetry=True)


def test_a_complex_vector_has_its_whole_1rdm(chain):
    mc = mcscf.CASCI(chain, 3, 3).run()
    expected, plain = floats(check_pyscf(mc)), fci.direct_spin1
    generator = np.random.default_rng(0).normal(size=(2, 3, 3))
    unitary = np.linalg.qr(generator[0] + 1j * generator[1])[0]
    pairs = [[0, 1], [0, 2], [1, 2]]
    minors = np.array([[np.linalg.det(unitary[np.ix_(i, j)]) for j in pairs] for i in pairs])
    mc.ci = minors @ mc.ci @ unitary.T
    mc.fcisolver.spin_square = lambda *_: (0.75, 2)
    mc.fcisolver.make_rdm1 = lambda v, *space: sum(
        plain.make_rdm1(part.copy(), *space) for part in (v.real, v.imag)
    )
    assert floats(check_pyscf(mc, relaxed=False)) == pytest.approx(expected, abs=1e-10)


def test_a_1rdm_that_is_not_that_of_the_vector(chain):
    mc = mcscf.CASCI(chain, 3, 3).run()
    mc.fcisolver.make_rdm1 = lambda *_: np.diag([1.9, 0.6, 0.5])
    with pytest.raises(InputError, match=r"differs from that of its CI vector.*a tolerance"):
        check_pyscf(mc, relaxed=False)
    report = check_pyscf(mc, relaxed=False, tolerance=1e-5)
    assert not report and "These occupations are the solver's" in " ".join(report.notes)


@pytest.mark.parametrize("symmetry", [False, True])
def test_an_irrep_that_the_solver_ignores(symmetry):
    mol = gto.M(atom="H 0 0 0; H 0 0 0.8", symmetry="D2h", verbose=0)
    mc = mol.RHF().run().CASCI(2, 2)
    mc.fcisolver.wfnsym = "B1u"
    assert "wfnsym" not in " ".join(check_pyscf(mc.run(), symmetry=symmetry).notes)
    mc.fcisolver, mc.ci = fci.direct_spin1.FCISolver(mol), None
    mc.fcisolver.wfnsym = "B1u"
    notes = " ".join(check_pyscf(mc.run(), symmetry=symmetry).notes)
    assert "wfnsym = B1u was not kept: root 0 has the irrep ag" in notes


def test_an_irrep_without_a_point_group(chain):
    mc = mcscf.CASCI(chain, 3, 3).run()
    mc.fcisolver.wfnsym = "B1"
    assert "no point group" in " ".join(check_pyscf(mc).notes)


def test_a_triplet_in_a_run_for_singlets(tmp_path):
    log = tmp_path / "log"
    mf = gto.M(atom=METHYLENE, verbose=4, output=str(log)).RHF().run()

    def notes(mc):
        mc.set(natorb=True).run()
        return " ".join(check_file(log).notes)

    assert "root 0 has S = 1 (triplet)" in notes(mf.CASCI(2, 2).state_average_([0.5, 0.5]))
    alone = mf.CASCI(2, 2)
    assert "set up for S = 0 (singlet)" in notes(alone)
    assert "root 0 is a triplet" in " ".join(check_pyscf(alone).notes)

    advised, triplet = mf.CASCI(2, 2).fix_spin_(shift=1), mf.CASCI(2, 2)
    triplet.fcisolver.spin = 2
    for meant in (advised.state_average_([0.5, 0.5]), triplet):
        assert "set up" not in notes(meant)
        assert "triplet" not in " ".join(check_pyscf(meant).notes)


@pytest.mark.parametrize("way", ["build", "set_geom_", "optimiser"])
def test_the_geometry_of_a_log(tmp_path, way):
    log = tmp_path / "log"
    mol = gto.M(atom="H 0 0 0; H 0 0 0.7", verbose=4, output=str(log))

    def move(step):
        places = np.array([[0, 0, 0], [0, 0, 0.7 + step / 10]])
        if way == "build":
            new = gto.Mole().set(stdout=mol.stdout)
            return new.build(atom=[("H", place) for place in places], verbose=4)
        if way == "optimiser":  # as PySCF's drivers of geomeTRIC and berny do it
            mol.stdout.write(f"\nGeometry optimization cycle {step}\n")
            pytest.importorskip("pyscf.geomopt.addons").dump_mol_geometry(mol, places)
        return mol.set_geom_(places)

    def notes():
        mol.stdout.flush()
        return " ".join(check_file(log).notes)

    mol.RHF().run().CASCI(2, 2).run(natorb=True)
    assert "geometry" not in notes().replace(str(log), "")
    move(1).RHF().run().CASCI(2, 2).run(natorb=True)
    own = "optimisation step 1" if way == "optimiser" else "geometry 2 of the log"
    assert own in notes() and "goes on" not in notes()
    move(2).RHF().run()
    later = "the geometry of optimisation step 2" if way == "optimiser" else "geometry 3"
    assert own in notes() and f"The log goes on to {later}" in notes()


def test_a_scan_counts_its_geometries_from_one(tmp_path):
    log = tmp_path / "log"
    mol = gto.M(atom="H 0 0 0; H 0 0 0.7", verbose=4, output=str(log))
    scanner, notes = mcscf.CASCI(mol.RHF(), 2, 2).set(natorb=True).as_scanner(), []
    for length in (0.7, 0.9, 0.9, 1.1):
        scanner(f"H 0 0 0; H 0 0 {length}")
        mol.stdout.flush()
        notes.append([note.geometry for note in check_file(log).notes if hasattr(note, "geometry")])
    assert notes == [[], *([f"geometry {number} of the log"] for number in (2, 2, 3))]


def test_the_log_of_a_solver_that_ignores_the_irrep(tmp_path):
    log = tmp_path / "log"
    mol = gto.M(atom="H 0 0 0; H 0 0 0.8", symmetry="D2h", verbose=4, output=str(log))
    mf = mol.RHF().run()
    for solver, warned in ((fci.direct_spin1_symm, False), (fci.direct_spin1, True)):
        mc = mf.CASCI(2, 2).set(natorb=True)
        mc.fcisolver = solver.FCISolver(mol)
        mc.fcisolver.wfnsym = "B1u"
        mc.run()
        assert ("names the irrep B1u" in " ".join(check_file(log).notes)) == warned
