import re
import warnings
from pathlib import Path

import numpy as np
import pytest

from sage_spinpoly import InputError, Notice
from sage_spinpoly.applications import Hamiltonian

WATER = (Path(__file__).parents[3] / "examples" / "water.FCIDUMP").read_text()
NAMES = {"group": "C2v", "orbsym": "a1,b2,a1,b1,a1,b2"}
MOLPRO = "  ORBSYM=1,3,1,2,1,3,\n  ISYM={},\n /"
MOLCAS = "  ORBSYM= 1, 3, 1, 2, 1, 3,\n  ISYM={}\n &END"
PYSCF = "  ORBSYM=0,3,0,2,0,3\n  ISYM={},\n &END"
PYSCF_AS_MOLPRO = "  ORBSYM=1,3,1,2,1,3\n  ISYM={},\n &END"


@pytest.fixture
def water(saved):
    def read(ending, **options):
        text = re.sub("  ORBSYM.*&END", ending, WATER, flags=re.S)
        with warnings.catch_warnings():
            warnings.simplefilter("error", Notice)
            return Hamiltonian.from_fcidump(saved(text), **options)

    return read


@pytest.mark.parametrize(
    ("ending", "options", "irrep"),
    [
        (MOLPRO.format(1), {"symmetry": True}, "a1"),
        (MOLPRO.format(4), {"symmetry": True}, "a2"),
        (MOLPRO.format(1), {"irrep": 3}, "b2"),
        (MOLPRO.format(2), {"group": "c2v", "numbering": "molpro"}, "b1"),
        (MOLPRO.format(1), {"group": "C2v", "numbering": "Molpro", "irrep": "A2"}, "a2"),
        (MOLCAS.format(1), {"irrep": "2"}, "b1"),
        (PYSCF.format(0), {"symmetry": True}, "a1"),
        (PYSCF.format(1), {"irrep": 1}, "a2"),
        (PYSCF.format(1), {"group": "C2v", "irrep": "b2"}, "b2"),
        (PYSCF.format(1).replace("0,2", "10,2"), {"irrep": 2}, "b1"),
        (PYSCF_AS_MOLPRO.format(1), {"irrep": 4, "numbering": "molpro"}, "a2"),
        ("ORBSYM=1,3,1,2,1,3,994*0, ISYM=2 /", {"symmetry": True}, "b1"),
    ],
)
def test_each_numbering_gives_the_states_of_the_named_irrep(water, ending, options, irrep):
    H, named = water(ending, **options), water("/", irrep=irrep, **NAMES)
    assert H.basis() == named.basis()
    if "group" in options:
        assert named == H


@pytest.mark.parametrize(
    ("ending", "options", "message"),
    [
        (PYSCF.format(1), {}, "ISYM=1 for every state.*--irrep.*0 is totally"),
        (MOLCAS.format(0), {}, "Molcas.*--irrep 1"),
        (MOLCAS.format(1), {}, "Molcas.*--irrep 2"),
        (PYSCF_AS_MOLPRO.format(1), {"irrep": 2}, "from 0 or from 1"),
        (MOLPRO.format(1), {"group": "C2v"}, "--numbering molpro if 1, 2, ... are a1, b1, b2, a2"),
        (MOLPRO.format(1), {"irrep": "b1"}, "no names.*--group"),
        (MOLPRO.format(1), {"irrep": 0}, "count from 1 to 8"),
        (MOLPRO.format(1), {"irrep": 7}, "has states: 1, 2, 3, 4"),
        (MOLPRO.format(9), {}, "not from 1 to 8"),
        (MOLPRO.format(1), {"group": "Cs"}, "label 3"),
        (MOLPRO.format(1), {"group": "D6h"}, "subgroup D2h"),
        (MOLPRO.format(1), {"numbering": "orca"}, "molpro or pyscf"),
        (MOLPRO.format(1), NAMES, "Give it with --irrep"),
        (MOLPRO.format(1), {"orbsym": "a1"}, "needs the group"),
        ("ORBSYM=1,3,1,2,1,3 /", {}, "no ISYM"),
        ("ISYM=1 /", {}, "no ORBSYM"),
        ("ORBSYM=1,3,1 ISYM=1 /", {}, "3 entries"),
        ("ORBSYM=A1,B2,A1,B1,A1,B2 ISYM=1 /", {}, "whole numbers.*--orbsym"),
        ("ORBSYM=1,1,3,2,1,3 ISYM=1 /", {}, "break the symmetry"),
    ],
)
def test_what_the_file_leaves_open_is_refused(water, ending, options, message):
    with pytest.raises(InputError, match=message):
        water(ending, symmetry=True, **options)


@pytest.mark.parametrize(
    ("ending", "message"),
    [(PYSCF_AS_MOLPRO.format(1), "for every state"), ("ORBSYM=6*1 ISYM=1 /", "no state is left")],
)
def test_a_symmetry_that_may_not_be_the_wanted_one_gets_a_notice(water, ending, message):
    with pytest.raises(Notice, match=message):
        water(ending, symmetry=True)


@pytest.mark.filterwarnings("ignore::sage_spinpoly.Notice")
@pytest.mark.parametrize("numbering", ["molpro", "pyscf"])
@pytest.mark.parametrize("group", ["D2h", "D2", "C2h", "C2v", "Cs"])
def test_the_names_are_those_of_pyscf(tmp_path, mean_field, group, numbering):
    twist = 0.2 * (group == "D2")
    atoms = [("H", (0.6 * x, 0.9 * y, twist * x * y)) for x in (1, -1) for y in (1, -1)]
    method = mean_field(atoms, basis="6-31g**", symmetry=True, symmetry_subgroup=group)
    from pyscf import symm
    from pyscf.tools import fcidump

    ids, first = np.unique(method.mo_coeff.orbsym, return_index=True)
    labels = [fcidump.ORBSYM_MAP[group][i] for i in ids] if numbering == "molpro" else ids
    fcidump.from_mo(method.mol, tmp_path / "FCIDUMP", method.mo_coeff[:, first], orbsym=labels)
    text = (tmp_path / "FCIDUMP").read_text()
    (tmp_path / "FCIDUMP").write_text(re.sub(r"NELEC= *\d+", "NELEC=2", text))
    names = [symm.irrep_id2name(group, i) for i in ids]
    H = Hamiltonian.from_fcidump(
        tmp_path / "FCIDUMP", group=group, irrep=names[-1], numbering=numbering
    )
    assert H.sector == H.sector.plain.with_symmetry(group, names, names[-1])


@pytest.mark.parametrize(
    ("name", "options", "energies"),
    [
        ("target_irrep", {"symmetry": True}, [-1.25 - 0.48 + 0.66 + 0.18 + 0.7]),
        ("lz_orbitals", {"group": "U1", "irrep": -2}, [-1.4]),
        ("lz_orbitals", {"group": "U1", "irrep": 0}, [-1.35]),
        ("dice_linear", {"group": "U1", "orbsym": "1,-1", "irrep": 0}, [-1.2]),
        (
            "momentum_ring",
            {"group": "Z3", "orbsym": "0,1,2", "irrep": 0},
            [1 - 17**0.5, 1 + 17**0.5],
        ),
    ],
)
def test_reference_files(test_data, name, options, energies):
    H = Hamiltonian.from_fcidump(test_data / "faults" / f"{name}.FCIDUMP", **options)
    assert H.energies(H.sector.dimension()) == pytest.approx(energies)


def test_an_irrep_without_states_says_which_numbering_was_assumed(saved):
    # PySCF's file for the two pi* orbitals of O2. No irrep is 0, so it looks like Molpro's.
    header = " &FCI NORB=   2,NELEC= 2,MS2=2,\n  ORBSYM=2,3\n  ISYM=1,\n &END\n"
    path = saved(header + " -1 1 1 0 0\n -1 2 2 0 0\n 0.5 0 0 0 0\n")
    with pytest.raises(InputError, match=r"counts from 1.*--numbering pyscf"):
        Hamiltonian.from_fcidump(path, symmetry=True)
    assert Hamiltonian.from_fcidump(path, numbering="pyscf", irrep=1).energies(1) == (-1.5,)
