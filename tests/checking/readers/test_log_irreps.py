"""The group and the irreps of a log. The excerpts of Molcas and Psi4 are from real runs."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

from sage_spinpoly import InputError, check_file
from sage_spinpoly.checking.readers.formats import last_calculation
from sage_spinpoly.checking.readers.logs.irrep_names import MOLPRO_ORDER, group_of
from sage_spinpoly.checking.readers.logs.occupation_lists import Listing, labelled

DATA = Path(__file__).parents[2] / "data" / "logs"
MOLCAS, MOLPRO, ORCA, PSI4 = (
    (DATA / f"{name}_c2v.log").read_text() for name in ("molcas", "molpro", "orca", "psi4")
)


def irreps(found):
    orbitals = found.occupations.symmetry
    return orbitals.group.name, " ".join(orbitals.labels()), [root.irrep for root in found.roots]


def without(text, words):
    return re.sub(f"(?m)^.*{words}.*\n", "", text)


@pytest.mark.parametrize(
    ("text", "orbitals", "roots"),
    [
        (MOLCAS, "a1 b1 b2 a2 a1 b1 b2 a2", ["b2", "b2"]),
        (MOLPRO, "a1 b1 a1 b2", ["a1", "b1"]),
        (without(MOLPRO, "CONTRACTIONS"), "a1 b1 a1 b2", ["a1", "b1"]),
        (ORCA, "a1 b1 a1 b2", ["a1", "b1"]),
        (ORCA.partition("DENSITY")[0], "a1 b1 a1 b2", ["a1", "b1"]),
        (PSI4, "a1 a1 b2 b1 a1 b2", ["b1"]),
        (without(PSI4, "REF SYM"), "a1 a1 b2 b1 a1 b2", ["b1"]),
    ],
    ids=range(7),
)
def test_each_program(saved, text, orbitals, roots):
    found = last_calculation(path := saved(text))
    assert (irreps(found), found.symmetry_refusal) == (("C2v", orbitals, roots), None)
    assert all(root.occupations.symmetry for root in found.roots if root.occupations)
    report = check_file(path, symmetry=True)
    assert report and report.recheck()
    with pytest.warns(match="overrides the file"):
        assert not all(check_file(path, symmetry=True, irrep=name) for name in ("a2", "a1"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (without(MOLCAS, "(Symmetry species|Molecular orbitals)"), "does not name the irreps"),
        (MOLCAS.replace("species 2: b2", "species 2: b1"), "two names"),
        (without(MOLCAS, "State symmetry"), "irrep of each root"),
        (
            MOLCAS.replace("sym 1", "sym 0").replace("sym 2", "sym 1").replace("sym 0", "sym 2"),
            "fit",
        ),
        (without(MOLPRO, "(CONTRACTIONS|Point group)"), "does not name its point group"),
        (MOLPRO.replace("group  C2v", "group  D2"), "has the irreps of C2v"),
        (MOLPRO.replace("(    2    1    1    0)", "(    1    2    1    0)"), "do not fit"),
        (MOLPRO.replace("symmetry=2", "symmetry=5"), "C2v has 4"),
        (without(ORCA, "Used point"), "names no point group"),
        (without(ORCA, "NO   OCC"), "lacks the final table"),
        (
            ORCA.replace("2   1.9857", "2   1.4997").replace("3   1.4997", "3   1.9857"),
            "other orbitals",
        ),
        (ORCA.replace("2-B2", "1-A2"), "other irreps at the end"),
        (ORCA.replace("IRREP= B1", "IRREP= B2"), "two irreps"),
        (
            ORCA.replace("1.985714   0.000000", "1.985714   0.001000").replace(
                "0.000000   1.499686", "0.001000   1.499686"
            ),
            "no definite irrep",
        ),
        (without(PSI4, "Space    Total"), "names the irreps"),
        (PSI4.replace("=        2", "=     AUTO"), "lack the irrep that was asked for"),
    ],
    ids=lambda text: text[-16:],
)
def test_what_is_missing_is_named_and_spoils_nothing_else(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        check_file(path := saved(text), symmetry=True)
    assert check_file(path)


@pytest.mark.parametrize("text", [MOLCAS, MOLPRO, ORCA, PSI4], ids=range(4))
@pytest.mark.parametrize("end", ["  \n", "\n\n", "\r\n    "])
def test_padded_spaced_and_indented_lines(saved, text, end):
    expected = irreps(last_calculation(saved(text)))
    assert irreps(last_calculation(saved(text.replace("\n", end)))) == expected


def test_a_new_geometry_of_molpro_has_its_own_group(saved):
    plain = re.sub(r"(\d)\.[23] ", r"\1.1 ", without(MOLPRO, "CONTRACTIONS").replace("C2v", "C1"))
    plain = re.sub(r"(\d) \([ \d]+\)", r"\1 ( \1)", plain).replace(
        "Singlet   Space symmetry=2", "Triplet   Space symmetry=1"
    )
    assert irreps(last_calculation(saved(MOLPRO + plain))) == ("C1", "a a a a", ["a", "a"])


def test_the_numbering_must_respect_products():
    for name, order in MOLPRO_ORDER.items():
        assert group_of(tuple(order.split())).name == name
    # OpenMolcas prints this for the generators XYZ, XY and Y.
    assert group_of(("ag", "b1u", "b2g", "b3u", "b1g", "au", "b3g", "b2u")).name == "D2h"
    with pytest.raises(InputError, match="not those of D2h"):
        group_of(("ag", "b1u", "b2g", "b2u", "b1g", "au", "b3g", "b3u"))


def test_molpros_order_is_the_one_that_pyscf_converts_to():
    param = pytest.importorskip("pyscf.symm.param")
    for name, order in MOLPRO_ORDER.items():
        for label, k in param.IRREP_ID_TABLE[name].items():
            own = order.split()[param.IRREP_ID_MOLPRO[name][k] - 1]
            assert own == label.lower().replace('"', "''")


def test_full_and_empty_active_orbitals_keep_their_irreps():
    def read(text, active, core):
        labels, numbers = zip(*(word.split(":") for word in text.split()), strict=True)
        return sorted(labelled(Listing(list(numbers), list(labels)), int, 3, active, core))

    active, expected = {"0": 2, "1": 2}, [(0, 0), (0, 1), (1, 1), (2, 0)]
    assert read("0:2.0 0:2.0 1:2.0 1:1.0", active, {"0": 1, "1": 1}) == expected
    assert read("0:2.0 1:1.0", active, {"0": 1, "1": 1}) == expected
    with pytest.raises(InputError, match="which of the full orbitals"):
        read("0:2.0 1:2.0 1:1.0", active, {"0": 1, "1": 1})


def test_hdf5(tmp_path):
    h5py = pytest.importorskip("h5py")
    density = np.array([[1.2, 0.6, 0], [0.6, 0.8, 0], [0, 0, 1]])
    with h5py.File(path := tmp_path / "run", "w") as file:
        file.attrs.update(NACTEL=3, SPINMULT=2, NROOTS=1, STATE_ROOTID=[1], STATE_WEIGHT=[1.0])
        file.attrs.update(
            LSYM=3, NBAS=[3, 1, 1, 0], IRREP_LABELS=np.array([b"a1 ", b"b1 ", b"b2 ", b"a2 "])
        )
        file["MO_TYPEINDICES"] = np.array(list("I22S2"), dtype="S1")
        file["MO_OCCUPATIONS"], file["DENSITY_MATRIX"] = [2, 1.2, 0.8, 0, 1], [density]
    assert irreps(last_calculation(path)) == ("C2v", "a1 b2 a1", ["b2"])
    assert check_file(path, symmetry=True)
    with h5py.File(path, "a") as file:
        del file.attrs["LSYM"]
    assert "lacks IRREP_LABELS, NBAS or LSYM" in last_calculation(path).symmetry_refusal


def test_the_real_logs_pass_with_their_symmetry(shared):
    for entry in json.loads((shared / "logs" / "manifest.json").read_text()):
        if entry["file"] not in ("molcas_t022.out", "orca_h2cs.out"):
            assert check_file(shared / "logs" / entry["file"], symmetry=True), entry["file"]
