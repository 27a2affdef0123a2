"""Logs: short ones that are written after each program's layout, and real ones beside them."""

import io
import json
import re
import tracemalloc
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sage_spinpoly import InputError, read_occupations
from sage_spinpoly.checking.readers.formats import last_calculation, read_calculations
from sage_spinpoly.checking.readers.logs import scanner
from sage_spinpoly.checking.readers.logs.printed_weights import shares_of
from sage_spinpoly.checking.readers.reading import DIAGONAL
from sage_spinpoly.core import text_encoding as _text

LOGS = {path.stem: path.read_text() for path in (Path(__file__).parents[2] / "data/logs").iterdir()}
MOLCAS, MOLPRO, ORCA, PSI4 = (LOGS[name] for name in ("molcas", "molpro", "orca", "psi4"))
X = [1.97, 1.32, 0.68, 0.03]
MIXED = ["1:1/3", "0:1/3", "0:1/3"]
EXPECTED = {
    "molcas": (X, ["0:1/3", "0:1/3", "0:0", "0:1/3"]),
    "molpro": (X, MIXED),
    "orca": (X, MIXED),
    "psi4": (None, ["0:2/3", "0:1/3"]),
}


def summary(calculation):
    x = calculation.occupations
    return x and list(x), [f"{root.S}:{root.weight}" for root in calculation.roots]


@pytest.fixture
def last(saved):
    return lambda text: last_calculation(saved(text))


@pytest.mark.parametrize("name", EXPECTED)
def test_each_program(saved, name):
    [found] = read_calculations(saved(LOGS[name]))
    assert summary(found) == EXPECTED[name]
    assert (found.N, found.d, found.finished, found.converged) == (4, 4, True, True)
    assert found.program.lower() == name
    assert re.search(r"\(\)|ORCA-|MULTI|Multi", LOGS[name].split("\n")[found.line - 1])


@pytest.mark.parametrize("name", EXPECTED)
def test_a_cut_log_is_never_misread(last, name):
    text, refused = LOGS[name], 0
    for end in range(100, len(text), 13):
        try:
            assert summary(last(text[:end])) == EXPECTED[name]
        except InputError:
            refused += 1
    assert refused > 30
    with pytest.raises(InputError, match=r"line \d+: It is cut short"):
        last(text[: len(text) // 2])


@pytest.mark.parametrize("name", EXPECTED)
@pytest.mark.parametrize(
    ("encoding", "end"), [("utf-8", "\n"), ("utf-16", "\r\n"), ("latin1", "\r")]
)
def test_any_window_encoding_and_line_end(tmp_path, monkeypatch, name, encoding, end):
    monkeypatch.setattr(scanner, "_REACH", 700)
    monkeypatch.setattr(_text, "_BLOCK", 334)
    (path := tmp_path / "log").write_bytes(
        f"Å\n{LOGS[name] * 9}".replace("\n", end).encode(encoding)
    )
    found = list(read_calculations(path))
    assert [summary(each) for each in found] == [EXPECTED[name]] * 9
    assert set(np.diff([each.line for each in found])) == {LOGS[name].count("\n")}


def test_memory_does_not_grow_with_the_log(monkeypatch):
    monkeypatch.setattr(scanner, "_REACH", 2**14)
    monkeypatch.setattr(_text, "_BLOCK", 2**14)
    text = ORCA * 500 + "x" * 3_000_000 + "\n" + ORCA
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    tracemalloc.start()
    x = read_occupations("-")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert list(x) == X and "last of 501" in x.notes[1]
    assert peak < len(text) / 4


def test_the_last_finished_calculation_is_the_default(saved):
    second = ORCA.replace("1.32", "1.30").replace("0.68", "0.70")
    path = saved(ORCA + second + ORCA[:600])
    x = read_occupations(path)
    assert list(x) == [1.97, 1.3, 0.7, 0.03]
    assert f"line {ORCA.count(chr(10)) + 3}" in x.notes[0] and "cut short" in x.notes[1]
    assert [each.refusal is None for each in read_calculations(path)] == [True, True, False]


@pytest.mark.parametrize(
    "text",
    [
        MOLCAS.replace("Convergence", "No convergence").replace("ALL_IS_WELL", "NOT_CONVERGED"),
        MOLPRO.replace(
            "CONVERGENCE REACHED!", "** WVFN ****  MAXIMUM NUMBER OF ITERATIONS REACHED"
        ),
        ORCA.replace("HAS CONVERGED", ""),
        PSI4.replace("@DF-MCSCF has converged", "Warning! MCSCF iterations did not converge"),
    ],
    ids=EXPECTED,
)
def test_an_unconverged_run_says_so(last, text):
    found = last(text)
    assert found.converged is False
    assert "did not converge" in (found.occupations or found.roots[0].occupations).notes[1]


def without(text, first, last):
    return text[: text.index(first)] + text[text.index(last) :]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ORCA.replace("ORCA-CASSCF", "ORCA SCF"), "ORCA holds no CASSCF"),
        (without(MOLCAS, "Number of el", "--- Stop"), "usual print level"),
        (MOLCAS.replace("    0.6800", ""), "4 electrons in 4 active orbitals, but"),
        (without(MOLPRO, "  NATURAL", " DATASETS"), "gprint,orbitals"),
        (
            MOLPRO.replace("4    Spin symmetry=Trip", "3    Spin symmetry=Doub"),
            "differ in the number",
        ),
        (MOLPRO.replace("state,2", "state,2; natorb,spin=2"), "one of several spins"),
        (
            MOLCAS.partition("CI roots")[0] + "--- Stop Module: rasscf /rc=_RC_INPUT_ERROR_ ---",
            "ends with an error",
        ),
        (PSI4.partition("@DF")[0] + "*** Psi4 encountered an error.", "ends with an error"),
        (
            PSI4.partition("@DF")[0] + "psi4.PsiException: MCSCF: Iterations did not converge!",
            "did not converge.*more iterations",
        ),
        (PSI4.replace("Active Space", ""), "nat_orbs true"),
        (PSI4, "Only the occupations of each root"),
        (" Entering Gaussian System\n Eigenvalues -- 1.98 0.02", "a log of Gaussian"),
        ("converged SCF energy = -1.1\nCASSCF energy = -1.2", "verbose=4"),
    ],
    ids=lambda text: text[-25:],
)
def test_what_cannot_be_checked_is_named(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_the_one_table_of_another_method_is_read(read):
    table = "Orbital 1 2\nOcc. No. 2.00 0.00\n1 H 1s 0.5 0.5\nOrbital 3\nOcc. No. 0.00\n"
    scf = f"--- Start Module: scf\n{table}"
    assert read(scf) == [2, 0, 0]
    for text in (scf + table, f"&RASSCF\n{scf}"):
        with pytest.raises(InputError, match="another method, or is cut short"):
            read(text)


def test_a_log_takes_no_reading_options(read):
    with pytest.raises(InputError, match="without options"):
        read(ORCA, scale=2)


def test_molcas_layouts(last):
    rows = "".join(
        f"{k:5}{-1234.5 / k**9:10.4f}{x:10.4f}\n  1 O 1s ( 1.0000)\n"
        for k, x in enumerate([2, *X], 1)
    )
    compact = without(MOLCAS, "      Molecular orbitals for", "      Von").replace(
        "      Von", rows + "Von"
    )
    old = MOLCAS.replace("   &RASSCF\n\n", "MOLCAS executing module RASSCF with 2000 MB\n")
    assert summary(last(compact)) == summary(last(old)) == EXPECTED["molcas"]
    assert list(last(MOLCAS).roots[0].occupations) == [1.98, 1.97, 0.03, 0.02]
    restricted = MOLCAS.replace("RAS3 orbitals                              0", "RAS3 orbitals 1")
    assert DIAGONAL in last(restricted).occupations.notes
    single = re.sub(r"(?s)CI roots used.*?highest", "CI root used 2\n highest", restricted)
    assert summary(last(single)) == ([1.98, 1, 1, 0.02], ["0:0", "0:1", "0:0", "0:0"])


def test_molcas_without_an_average_after_cionly(last):
    text = MOLCAS.replace("Convergence after  9 iterations", "CASCI only, no orbital optimization")
    text = re.sub(r"Occ\. No\..*", lambda row: re.sub(r"\d", "0", row[0]), text)
    assert summary(last(text)) == (None, EXPECTED["molcas"][1])
    single = re.sub(r"(?s)CI roots used.*?highest", "CI root used 1\n highest", text)
    assert list(last(single).occupations) == [1.98, 1.97, 0.03, 0.02]


def test_the_final_geometry_of_an_openmolcas_optimisation(saved):
    silent = "--- Start Module: rasscf at\n--- Stop Module: rasscf at /rc=_RC_ALL_IS_WELL_ ---\n"
    final = MOLCAS.replace("rasscf", "last_energy").replace("&RASSCF", "&LAST_ENERGY")
    final = final.replace("1.3200", "1.3000").replace("0.6800", "0.7000")
    path = saved(MOLCAS + silent + final)
    assert list(read_occupations(path)) == [1.97, 1.3, 0.7, 0.03]
    assert "MOLCAS_REDUCE_PRT" in list(read_calculations(path))[1].refusal
    scf = without(final, "Number of el", "--- Stop").partition("--- Start Module: caspt2")[0]
    assert list(read_occupations(saved(MOLCAS + scf))) == X


@pytest.mark.parametrize(
    ("line", "converged"),
    [
        ("*     CASSCF CONVERGED AFTER  9 CYCLES    *", True),
        ("*   CASSCF NOT CONVERGED AFTER 99 CYCLES  *", False),
    ],
)
def test_orca_with_trah(last, line, converged):
    text = without(ORCA, "MACRO", "-----").replace("CASSCF RESULTS", f"{line}\nCASSCF RESULTS")
    assert (summary(last(text)), last(text).converged) == (EXPECTED["orca"], converged)


def test_orca_with_fixed_orbitals_or_a_restricted_space(last):
    text = ORCA.replace("HAS CONVERGED", "").replace(
        "  Active ", "Max. number of iterations ... 1\n  Active "
    )
    assert last(text).converged and "the CI run" in last(text).source
    assert DIAGONAL in last(text.split("DENS")[0]).occupations.notes
    assert last(text.replace("iterations ... 1", "iterations ... 100")).converged is False
    assert "RASSCF" in last(ORCA.replace("Number", "Building the RAS space\nNumber", 1)).source


def test_psi4_beyond_mcscf(last):
    ci = PSI4.replace("Multi-Configurational Self-Consistent Field", "").replace("@DF-", "")
    assert last(ci).converged
    warning = "Warning! CI diagonalization did not fully converge!"
    assert last(ci.replace("MCSCF has converged!", warning)).converged is False
    mpn = ci.partition("MCSCF has")[0] + "==> Starting MPn CI Computation <==\n*** tstart\n"
    assert "MCSCF" in last(PSI4 + mpn).source


def test_orca_in_localised_orbitals(last):
    text = ORCA.replace("1.320000", "1.000000").replace("0.680000", "1.000000")
    assert list(last(text.replace("-0.000000", "-0.320000")).occupations) == pytest.approx(X)
    assert DIAGONAL in last(ORCA.replace("natural", "localized").split("DENS")[0]).occupations.notes


def test_molpro_layouts(last):
    old = MOLPRO.replace("active electrons", "electrons").replace("\n PROGRAM", "\n1PROGRAM")
    assert summary(last(old.replace(" (STATE AVERAGED)", ""))) == EXPECTED["molpro"]
    one = last(MOLPRO.replace("(STATE AVERAGED)", "FOR STATE 2.1"))
    assert one.occupations is None and list(one.roots[2].occupations) == X
    dumped = MOLPRO.replace(" (STATE AVERAGED)", "").replace("(state averaged)", "for state 2.1")
    assert last(dumped).occupations is None and list(last(dumped).roots[2].occupations) == X
    assert DIAGONAL in last(MOLPRO.replace("NATURAL", "PSEUDO CANONICAL")).occupations.notes
    assert summary(last(MOLPRO.replace("state,2", "state,2; dynw,9")))[1][0] == "1:None"


@given(st.lists(st.integers(0, 4), min_size=1, max_size=7).filter(any), st.sampled_from([3, 5, 6]))
def test_simple_weights_come_back_exactly(shares, places):
    found = shares_of(tuple(f"{k / sum(shares):.{places}f}" for k in shares))
    assert [Fraction(str(w)) for w, _ in found] == [Fraction(k, sum(shares)) for k in shares]


@given(st.lists(st.integers(0, 3000), min_size=1, max_size=6).filter(any), st.integers(2, 6))
def test_the_true_weights_lie_within_the_errors(sizes, places):
    for scale, ratios in ((sum(sizes), False), (max(sizes), True)):
        found = shares_of(tuple(f"{k / scale:.{places}f}" for k in sizes), ratios)
        assert sum(w for w, _ in found) == 1
        for (weight, error), k in zip(found, sizes, strict=True):
            assert abs(weight * sum(sizes) - k) <= error * sum(sizes)
            assert error <= (len(sizes) + 1) / 10**places


def test_other_weights_stay_as_they_are_printed(last):
    assert shares_of(("0.003",) * 300)[0].weight * 300 == 1
    assert shares_of(("0.500", "0.400")) is None
    found = last(MOLCAS.replace("0.333 0.333", "0.544 0.123"))
    assert summary(found)[1][:2] == ["0:68/125", "0:123/1000"]
    assert [float(root.weight_error) for root in found.roots] == [5e-4, 5e-4, 0, 5e-4]
    assert float(found.occupations.tolerance) == 5e-5


@pytest.mark.parametrize("packed", [False, True])
def test_hdf5(tmp_path, packed):
    h5py = pytest.importorskip("h5py")
    roots = np.array([[[1.9, 0], [0, 0.1]], [[2, 0], [0, 0]], [[1, 0.4], [0.4, 1]]])
    names = ("ROOT_IDS", "ROOT_WEIGHTS") if packed else ("STATE_ROOTID", "STATE_WEIGHT")
    with h5py.File(path := tmp_path / "run", "w") as file:
        file.attrs.update(NACTEL=2, SPINMULT=1, NROOTS=3, MOLCAS_MODULE=np.bytes_("RASSCF"))
        file.attrs.update(zip(names, ([1, 3], [2 / 3, 1 / 3]), strict=True))
        file["MO_TYPEINDICES"] = np.array(list("I2S2"), dtype="S1")
        file["MO_OCCUPATIONS"] = [2, 1.6, 0, 0.4]
        file["DENSITY_MATRIX"] = roots[:, [0, 1, 1], [0, 0, 1]] if packed else roots
    found = last_calculation(path)
    average = np.linalg.eigvalsh((2 * roots[0] + roots[2]) / 3)[::-1]
    assert summary(found) == (pytest.approx(average), ["0:2/3", "0:0", "0:1/3"])
    assert list(found.roots[2].occupations) == pytest.approx([1.4, 0.6])
    with h5py.File(path, "a") as file:
        file["MO_OCCUPATIONS"][:] = 0
        file["CI_VECTORS"] = np.zeros((3, 3))
    with pytest.raises(InputError, match="It is cut short"):
        last_calculation(path)
    with h5py.File(path, "a") as file:
        file["CI_VECTORS"][:] = np.eye(3)
    assert summary(last_calculation(path)) == summary(found)
    with h5py.File(path, "a") as file:
        del file.attrs["NACTEL"]
        file.attrs["MOLCAS_MODULE"] = np.bytes_("SCF")
    with pytest.raises(InputError, match="from the SCF module"):
        last_calculation(path)
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(InputError, match="cut short"):
        last_calculation(path)


def test_real_logs(shared):
    for record in json.loads((shared / "logs" / "manifest.json").read_text()):
        path = shared / "logs" / record["file"]
        if record["d"] is None:
            with pytest.raises(InputError, match="another method"):
                last_calculation(path)
            continue
        found = last_calculation(path)
        assert (found.N, found.d, found.converged is False) == (record["N"], record["d"], False)
        assert summary(found)[0] == pytest.approx(record["occupations"], abs=1e-5)
        assert (np.array([2 * root.S + 1 for root in found.roots]) == record["multiplicity"]).all()
        weights = [float(Fraction(w)) for w in record["weights"] or ["1/5"] * 5]
        assert [float(r.weight) for r in found.roots][: len(weights)] == pytest.approx(
            weights, abs=1e-5
        )
        if record["root_occupations"]:
            assert [list(root.occupations) for root in found.roots] == record["root_occupations"]
