import json
from pathlib import Path

import pytest

EXAMPLE = Path(__file__).parents[2] / "examples" / "h4.FCIDUMP"


def test_json_is_consistent(spinpoly):
    status, out, err = spinpoly("ensemble", EXAMPLE, "-S", 0, "-w", "0.7,0.3", "--format", "json")
    assert (status, err) == (0, "")
    found = json.loads(out)
    low, high = found["energies"]
    assert found["ensemble_energy"] == pytest.approx(0.7 * low + 0.3 * high)
    total = found["functional"] + found["one_body_energy"] + found["core_energy"]
    assert total == pytest.approx(found["ensemble_energy"], abs=1e-8)
    assert 0 < found["hartree_fock_energy"] - found["ensemble_energy"] < 0.2
    assert sum(found["occupations"]) == pytest.approx(4)
    assert found["excitation_energies"] == pytest.approx([high - low])
    lower, upper = found["hartree_fock_levels"]
    assert low < lower and high < upper
    assert found["hartree_fock_excitation_energies"] == pytest.approx([upper - lower])
    assert spinpoly("ensemble", EXAMPLE, "-w", "1,1")[1].count("excitation energies") == 2
    assert (found["format_version"], found["representable"], found["unique"]) == (1, True, True)


def test_text_and_the_default_of_one_state_with_the_files_spin(spinpoly):
    status, out, _ = spinpoly("ensemble", EXAMPLE)
    assert status == 0
    for part in ("S = 0, d = 4, w = (1)", "\nREPRESENTABLE", "lower bound", "upper bound"):
        assert part in out


def test_reference_file(spinpoly, shared):
    path = shared / "samples" / "H4.STO6G.R1.8.FCIDUMP"
    found = json.loads(spinpoly("ensemble", path, "-w", "0.7,0.3", "--format", "json")[1])
    assert found["energies"] == pytest.approx([-2.190384218792717, -1.6278969761664737])


def test_the_states_of_isym_are_those_of_pyscf(spinpoly):
    pyscf = pytest.importorskip("pyscf")
    molecule = pyscf.M(atom="O 0 0 0; H 0 0.757 0.587; H 0 -0.757 0.587", symmetry=True, verbose=0)
    cas = molecule.RHF().run(conv_tol=1e-12).CASCI(6, 8)
    cas.fcisolver.set(wfnsym="B1", nroots=2)
    cas.fix_spin_(shift=2, ss=0).run()
    arguments = "ensemble", EXAMPLE.with_name("water.FCIDUMP"), "-w", "0.7,0.3", "--format", "json"
    for options, irrep in [
        (["--symmetry"], "2"),
        (["--group", "C2v", "--numbering", "molpro"], "b1"),
    ]:
        status, out, err = spinpoly(*arguments, *options)
        found = json.loads(out)
        assert (status, err, found["irrep"]) == (0, "", [irrep] * 2)
        assert found["energies"] == pytest.approx(cas.e_tot, abs=1e-6)
        total = found["functional"] + found["one_body_energy"] + found["core_energy"]
        assert total == pytest.approx(found["ensemble_energy"], abs=1e-7)
        assert found["ensemble_energy"] < found["hartree_fock_energy"]
    _, out, err = spinpoly(*arguments)
    assert "use --symmetry" in err and json.loads(out)["energies"][0] < cas.e_tot[0] - 0.1


@pytest.fixture
def chain(tmp_path):
    lines = [f"4 {i} {i} {i} {i}" for i in range(1, 9)]
    lines += [f"-1 {i} {i + 1} 0 0" for i in range(1, 8)]
    (tmp_path / "chain").write_text("\n".join(["&FCI NORB=8,NELEC=8 /", *lines, "0 0 0 0 0"]))
    return tmp_path / "chain"


def test_the_functional_of_eight_electrons_in_eight_orbitals(spinpoly, chain):
    status, out, err = spinpoly("ensemble", chain, "-w", "0.7,0.3", "-q", "--format", "json")
    found = json.loads(out)
    exact = found["ensemble_energy"] - found["one_body_energy"]
    assert (status, err) == (0, "")
    assert found["functional"] == pytest.approx(exact, abs=1e-7)
    assert exact - 1e-6 < found["functional_lower_bound"] <= exact + 1e-12


def test_the_rest_is_reported_when_the_functional_is_out_of_reach(spinpoly, chain, monkeypatch):
    monkeypatch.setattr(
        "sage_spinpoly.applications.constrained_search.domain.MAX_SPARSE_ENTRIES", 1000
    )
    status, out, err = spinpoly("ensemble", chain, "--format", "json")
    found = json.loads(out)
    assert (status, found["functional"]) == (0, None)
    assert found["ensemble_energy"] < found["hartree_fock_energy"]
    assert err.startswith("notice: The functional is left out")


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda text: text[: len(text) // 2], [], "truncated"),
        (lambda text: text.replace("ISYM=1", "IUHF=1"), [], "unrestricted"),
        (lambda text: text.replace("NORB=   4,NELEC= 4", "NORB=14,NELEC=14"), [], "--no-limits"),
        (str, ["-S", "1/2"], "parity"),
        (str, ["-S", "2", "-w", "0.5,0.5"], "dimension 1"),
        (str, ["-w", "0.7,0.7"], "sum to"),
    ],
)
def test_bad_input(spinpoly, tmp_path, change, options, message):
    (tmp_path / "FCIDUMP").write_text(change(EXAMPLE.read_text()))
    status, out, err = spinpoly("ensemble", tmp_path / "FCIDUMP", *options)
    assert (status, out) == (2, "")
    assert message in err
