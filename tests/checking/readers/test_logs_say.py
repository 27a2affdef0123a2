"""A log gives a verdict only on what it shows, and what it states twice is compared."""

import re
from pathlib import Path

import numpy as np
import pytest

from sage_spinpoly import InputError, check_file
from sage_spinpoly.checking.readers.formats import last_calculation, read_calculations

DATA = Path(__file__).parents[2] / "data"
MOLCAS, MOLPRO, ORCA = ((DATA / f"logs/{n}.log").read_text() for n in ("molcas", "molpro", "orca"))
TEXTS = {path.stem: path.read_text() for path in (DATA / "faults").glob("[mp][oy][ls][cp]*")}
DYNW, SELECTED = TEXTS["molpro_dynw"], TEXTS["molcas_ciselect"]
AFTER, CASCI = TEXTS["pyscf_root_after_average"], TEXTS["pyscf_casci_after_average"]
NEW = "New weights before normalization:   1.1=1.000000 2.1=0.250000"


@pytest.fixture
def last(saved):
    return lambda text: last_calculation(saved(text))


def weights(found):
    return [str(root.weight) for root in found.roots]


def without(text, words):
    return re.sub(f"(?m)^.*{words}.*\n", "", text)


@pytest.mark.parametrize(
    ("name", "x", "w"),
    [
        ("pyscf_root_after_average", [1.974380, 1.499818, 1.499818, 0.025983], "1/2 1/2"),
        ("molcas_rounded_weights", [0.667, 0.333], "2/3 1/3"),
        ("molcas_ciselect", [1.9330, 1.8653, 0.1392, 0.0625], "1 0 0"),
        ("molpro_dynw", [1.78, 0.22], "4/5 1/5"),
        ("molpro_dynw_then_fixed", [1.48, 0.52], "1/2 1/2"),
        ("pyscf_casci_after_average", [1.48, 0.52], "1/2 1/2"),
    ],
)
def test_a_correct_run_passes(saved, name, x, w):
    found = last_calculation(path := saved(TEXTS[name]))
    assert (list(found.occupations), weights(found)) == (pytest.approx(x, abs=1e-6), w.split())
    assert check_file(path).representable


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TEXTS["molpro_error"], "ends with an error"),
        (ORCA.partition("MACRO")[0] + "ORCA finished by error termination", "ends with an error"),
        (MOLCAS.partition("Convergence")[0] + "forrtl: severe (174)", "ends with an error"),
        (AFTER.partition("1-step")[0] + "Traceback (most recent call last):", "ends with an error"),
        (TEXTS["pyscf_two_charges"], "differ in the number of electrons"),
        # A neutral molecule and its dication have spins of one kind.
        (re.sub(r"0\.7500000|0\.02", "0.0000000", TEXTS["pyscf_two_charges"]), "differ in the"),
        (without(AFTER, "Density matrix"), "does not show that they are those of the average"),
        (MOLCAS.replace("1.3200    0.6800", "1.6200    0.3800"), "cannot be those of its roots"),
        (ORCA.replace("1.32000 0.68000", "1.22000 0.78000"), "different occupations"),
        (ORCA.replace("WEIGHT=   0.6667", "WEIGHT=   0.5000"), "Block 2 has the weight 0.5"),
        (
            ORCA.replace("RESULTS\n", "RESULTS\nCAS-SCF STATES FOR BLOCK  1 MULT= 1 NROOTS= 1\n"),
            "another in the results",
        ),
        (
            re.sub(r"(?i) \(state averaged\)", "", MOLPRO.replace("}", "; natorb,state=2.1}")),
            "selects states",
        ),
        # An orbital with 0.0008 electrons is below the threshold for printing.
        (
            TEXTS["molcas_rounded_weights"].replace("0.6670    0.3330", "0.9992"),
            "Some may not be printed",
        ),
    ],
    ids=lambda text: text[-20:],
)
def test_the_cause_of_a_refusal_is_named(last, text, cause):
    with pytest.raises(InputError, match=cause) as error:
        last(text)
    assert "Let it finish" not in str(error.value)


def test_the_root_that_molcas_followed(last):
    third = [1.9683, 1.0753, 0.9295, 0.0269]
    table = "1.9330    1.8653    0.1392    0.0625"
    moved = SELECTED.replace(table, "1.9683    0.9295    1.0753    0.0269")
    followed = SELECTED.replace("Convergence", "new root selected:   3     0\n      Convergence")
    for text in (moved, without(followed, "Occ. No")):
        assert list(last(text).occupations) == pytest.approx(third, abs=1e-4)
        assert weights(last(text)) == ["0", "0", "1"]
    # Nothing shows which root was optimised, so each is checked alone.
    assert last(without(SELECTED, "(Occ. No|selected root)")).occupations is None


def test_weights_are_asked_for_the_averaged_roots_only(saved):
    text = re.sub(
        r"(?s)CI roots used.*?highest", "new roots selected:  1  2  4  0\n highest", MOLCAS
    )
    assert [root.label[-1] for root in last_calculation(saved(text)).roots] == list("124")
    with pytest.raises(InputError, match="weights of the 3 roots"):
        check_file(saved(text))
    assert check_file(saved(text), w="1,1,1").polytope.r == 3


def test_supersymmetry_leaves_a_block_diagonal(saved):
    path = saved(MOLCAS.replace("Convergence", "Supersymmetry is used to disable\n Convergence"))
    found = last_calculation(path)
    assert not found.occupations.eigenvalues and found.roots[0].occupations.eigenvalues
    with pytest.raises(InputError, match="only the diagonal"):
        check_file(path, relaxed=False)


def test_the_way_to_a_missing_average_is_named(saved, spinpoly):
    status, out, _ = spinpoly("check", saved(TEXTS["molcas_no_orbital_list"]))
    assert status == 0 and all(way in out for way in ("ORBLISTING", ".h5", "RasOrb"))


@pytest.mark.parametrize(
    ("lines", "w"),
    [
        ("New weights:   1.1=0.800000 2.1=0.200000", "4/5 1/5"),
        ("New weights:   0.80000   0.20000", "4/5 1/5"),
        (f"New weights:  1.1=1.000000 2.1=1.000000\n {NEW}", "4/5 1/5"),
        ("New weights:  2.1=0.250000\n     1.1=1.000000", "4/5 1/5"),
        ("New weights:  1.1=1.000000", "None None"),
        ("", "None None"),
    ],
)
def test_dynamical_weights(last, lines, w):
    assert weights(last(DYNW.replace(NEW, lines))) == w.split()


def test_each_run_of_molpro_has_its_own_input(saved):
    text = without(TEXTS["molpro_dynw_then_fixed"], "(New weights|Dynamical)")
    assert [weights(found)[0] for found in read_calculations(saved(text))] == ["None", "1/2"]
    two = "{multi; natorb,spin=2}\n" + MOLPRO + MOLPRO.partition("***\n")[2]
    assert [bool(found.refusal) for found in read_calculations(saved(two))] == [True, False]


def test_a_casci_after_the_average(last):
    assert any("later CASCI, in line 11" in note for note in last(CASCI).occupations.notes)
    found = last(CASCI.replace("CASCI converged", "Natural occ [1.96 0.04]\nCASCI converged"))
    assert list(found.occupations) == [1.96, 0.04]
    assert any("state average of line 2" in note for note in found.occupations.notes)


def test_a_fifth_list_after_a_run_still_casts_doubt(last):
    run = CASCI[: CASCI.index("Natural occ")]
    four = run + "Natural occ [1.48 0.52]\n" * 4
    assert list(last(four).occupations) == [1.48, 0.52]
    with pytest.raises(InputError, match="printed after it"):
        last(four + "Natural occ [1.40 0.60]\n")


def test_a_small_table_keeps_the_order_of_the_log(last):
    text = TEXTS["molpro_dynw"].replace("1.78000", "0.21000").replace("0.22000", "1.79000")
    assert last(text).occupations.places == (1, 0)
    # Either of the two full orbitals could be the active one.
    full = MOLPRO.replace("1.97000", "2.00000").replace("0.03000", "0.00000")
    assert last(full).occupations.places is None


@pytest.fixture
def h5(tmp_path):
    h5py = pytest.importorskip("h5py")
    roots = np.array([[[1.9, 0.1], [0.1, 0.1]], [[1, 0.4], [0.4, 1]], [[0.3, 0], [0, 1.7]]])

    def write(x, matrices=roots, **about):
        with h5py.File(path := tmp_path / "run", "w") as file:
            file.attrs.update(NACTEL=2, SPINMULT=1, NROOTS=3, MOLCAS_MODULE=np.bytes_("RASSCF"))
            file.attrs.update({"STATE_ROOTID": [1], "STATE_WEIGHT": [1.0], **about})
            file["MO_TYPEINDICES"], file["MO_OCCUPATIONS"] = np.array([b"2", b"2"]), x
            file["DENSITY_MATRIX"], file["SUPSYM_IRREP_INDICES"] = matrices, [1, 0]
        return last_calculation(path)

    return write


def test_an_h5_file_is_compared_with_itself(h5):
    found = h5([0.3, 1.7])
    assert (list(found.occupations), weights(found)) == ([1.7, 0.3], ["0", "0", "1"])
    assert any("converged" in note for note in found.occupations.notes)
    two = {"STATE_ROOTID": [1, 2], "STATE_WEIGHT": [0.75, 0.25]}
    assert weights(h5([0.7, 1.3], **two)) == ["1/4", "0", "3/4"]
    assert not any(root.weight_error for root in h5([0.7, 1.3], **two).roots)
    with pytest.raises(InputError, match="not those of its density matrices"):
        h5([1.5, 0.5])
    assert not h5([1.5, 0.5], np.zeros((3, 2, 2)), **two).occupations.eigenvalues


def test_the_h5_file_of_another_module(h5):
    with pytest.raises(InputError, match=r"from the CASPT2 module.*Pass the rasscf\.h5"):
        h5([0, 0], MOLCAS_MODULE=np.bytes_("CASPT2"))
