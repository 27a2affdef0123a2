"""The formats of quantum chemistry programs, on files that PySCF and qc-iodata write here."""

import re
import sys
from pathlib import Path

import numpy as np
import pytest

from sage_spinpoly import InputError, LimitError, MissingDependencyError
from sage_spinpoly.checking.readers import spin_orbitals
from sage_spinpoly.checking.readers.formats import read_occupations

gto = pytest.importorskip("pyscf.gto")
molden = pytest.importorskip("pyscf.tools.molden")

WATER = (Path(__file__).parents[3] / "examples" / "water_sa2.molden").read_text()


@pytest.fixture(scope="module")
def radical():
    return gto.M(atom="O 0 0 0; H 0 0 1.1", basis="6-31g", spin=1, verbose=0).UHF().run()


@pytest.fixture(scope="module")
def expected(radical):
    spectrum = np.linalg.eigvals(sum(radical.make_rdm1()) @ radical.get_ovlp()).real
    assert 1e-3 < sorted(spectrum)[-6] < 0.1  # so adding the two lists would be wrong
    return pytest.approx(sorted(spectrum, reverse=True), abs=2e-6)


@pytest.fixture
def written(radical, tmp_path):
    """Return the radical as the text of a file, with all orbitals or the occupied ones."""

    def write(kind, occupied=False):
        path = tmp_path / "radical.molden"
        with path.open("w") as stream:
            molden.header(radical.mol, stream)
            for spin, c, n in zip(("Alpha", "Beta"), radical.mo_coeff, radical.mo_occ, strict=True):
                kept = n >= occupied
                molden.orbital_coeff(radical.mol, stream, c[:, kept], spin=spin, occ=n[kept])
        if kind != "molden":
            iodata = pytest.importorskip("iodata")
            head, *rest = path.read_text().split("[MO]\n")
            path.write_text(head + "[MO]\n" + "".join(rest))
            data = iodata.load_one(str(path))
            iodata.dump_one(data, str(path := path.with_suffix(f".{kind}")), allow_changes=True)
        return path.read_text()

    return write


@pytest.mark.parametrize("kind", ["molden", "fchk", "wfn", "wfx"])
def test_alpha_and_beta_orbitals_are_combined(read, written, expected, kind):
    assert read(written(kind)) == expected


@pytest.mark.parametrize("kind", ["molden", "wfn", "wfx"])
def test_occupied_orbitals_are_enough(read, written, expected, kind):
    pytest.importorskip("iodata")
    text = written(kind, occupied=True)
    if kind == "molden":  # as Molcas labels them
        text = text.replace("[GTO]", "[GTO] (AU)").replace("\nO ", "\nO1 ")
    values = read(text)
    assert values + [0] * (11 - len(values)) == expected


def test_only_incomplete_sets_need_iodata(read, written, expected, monkeypatch):
    monkeypatch.setitem(sys.modules, "iodata", None)
    assert read(written("molden")) == expected
    with pytest.raises(MissingDependencyError, match="iodata"):
        read(written("molden", occupied=True))
    monkeypatch.setattr(spin_orbitals, "MAX_PRIMITIVES", 10)
    with pytest.raises(LimitError, match="26 primitive"):
        read(written("molden", occupied=True))


@pytest.mark.parametrize("kind", ["molden", "fchk", "wfn", "wfx"])
def test_a_cut_file_is_never_misread(read, written, expected, kind):
    text = written(kind)
    refused = 0
    for end in range(len(text) // 40, len(text), len(text) // 40):
        try:
            assert read(text[:end]) == expected
        except InputError:
            refused += 1
    assert refused > 25


def test_molden_dialects(read):
    values = read(WATER)
    assert values[3:7] == [float(x) for x in re.findall(r"Occup= *(\S+)", WATER)[3:7]]
    sparse = re.sub(r"(?m)^ *\d+ +\S+e-1\d\n", "", WATER)
    for text in (WATER.upper(), WATER.replace("= ", " = "), WATER.replace("\n", "\n\n"), sparse):
        assert text != WATER
        assert read(text) == values


def test_molden_with_some_orbitals_says_so(saved):
    x = read_occupations(saved(" Sym=".join(WATER.split(" Sym=")[:8])))
    assert len(x) == 7
    assert "7 orbitals for 13 basis functions" in x.notes[1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (re.sub("Occup=.*", "Occup= 0.0", WATER), "Every occupation is zero"),
        (WATER.replace("2.00000", "*******", 1), "Occup= line of orbital 1"),
        (WATER.split("[MO]")[0], "no orbitals"),
        (WATER + WATER, "several sets"),
        (WATER[:-100], "last orbital"),
    ],
    ids=lambda text: text[-20:],
)
def test_bad_molden(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_one_spin_set(read):
    halved = re.sub(r"Occup= *(\S+)", lambda match: f"Occup= {float(match[1]) / 2}", WATER)
    with pytest.raises(InputError, match="Only one spin set"):
        read(halved)
    assert read(halved, scale=2) == pytest.approx(read(WATER))


def test_fchk_prefers_the_correlated_density(read, written, radical, expected):
    def field(name, density):
        triangle = density[np.tril_indices(len(density))]
        label = f"Total {name} Density"
        return f"{label:43}R   N={len(triangle):12}\n" + "".join(f"{x:16.8E}\n" for x in triangle)

    text = written("fchk")
    rows = re.search(r"Alpha MO coefficients.*\n([-+.\dE\s]+)", text)[1]
    c = np.array(rows.split(), dtype=float).reshape(11, 11)
    scf = [2] * 4 + [1] + [0] * 6
    correlated = [2.0001, 1.99, 1.98, 1.97, 1, 0.03, 0.02, 0.01, 0, 0, -0.0001]
    text += field("SCF", (c.T * scf) @ c) + field("MP2", (c.T * correlated) @ c)
    assert read(text) == pytest.approx(correlated, abs=1e-6)
    assert read(text, density="scf") == pytest.approx(scf, abs=1e-6)
    with pytest.raises(InputError, match="'SCF', 'MP2', 'CC'"):
        read(text + field("CC", (c.T * scf) @ c))
    with pytest.raises(InputError, match=r"18\.0000 electrons .* states 9"):
        read(text + field("CC", 2 * (c.T * scf) @ c), density="CC")


def inporb(version, irreps, **sections):
    """Return an INPORB file. Each section is a list of rows of numbers."""
    style = "{:18.12E}" if version.startswith("1") else " {:21.14E}"
    sizes = "".join(f"{size:8}" for size in irreps)
    lines = [f"#INPORB {version}", "#INFO", "* RASSCF natural orbitals"]
    lines += [f"{int('UOCC' in sections):8}{len(irreps):8}{0:8}", sizes, sizes]
    for name, rows in sections.items():
        lines += [f"#{name}", "* COMMENT 1 2"]
        for row in rows:
            lines += ["".join(map(style.format, row[i : i + 4])) for i in range(0, len(row), 4)]
    return "\n".join([*lines, "#INDEX", "* 1234567890", "0 i22s", ""])


@pytest.mark.parametrize("version", ["1.0", "1.1", "2.0", "2.2"])
def test_inporb(read, radical, expected, version):
    rows = [[2, 1.987654321, 0.5, -1e-6, 0], [1.5, 0.012346679]]
    text = inporb(version, [5, 0, 2], OCC=rows, OCHR=np.zeros((1, 7)))
    assert read(text) == sorted(rows[0] + rows[1], reverse=True)
    with pytest.raises(InputError, match="7 numbers in place of 8"):
        read(inporb(version, [6, 2], OCC=rows))
    with pytest.raises(InputError, match="no #OCC section"):
        read(inporb(version, [5, 2]))
    (a, b), (n_a, n_b) = radical.mo_coeff, radical.mo_occ
    assert read(inporb(version, [11, 0], ORB=a.T, UORB=b.T, OCC=[n_a], UOCC=[n_b])) == expected


def test_the_method_of_an_fchk_may_be_padded_on_the_left(saved, written):
    title, _, rest = written("fchk").split("\n", 2)
    for method, doubted in (("UHF", False), ("CCSD", True)):
        x = read_occupations(saved(f"{title}\n{'SP':>10}{method:>30}{'6-31G':>30}\n{rest}"))
        assert any("beyond the SCF" in note for note in x.notes) == doubted


def test_molden_without_its_h_functions(tmp_path):
    basis = [*gto.basis.load("6-31g", "Ne"), [4, [1.0, 1]], [5, [1.0, 1]]]
    neon = gto.M(atom="Ne", basis={"Ne": basis}, verbose=0).RHF().run()
    molden.from_scf(neon, str(tmp_path / "neon"))
    assert list(read_occupations(tmp_path / "neon")) == list(neon.mo_occ)
