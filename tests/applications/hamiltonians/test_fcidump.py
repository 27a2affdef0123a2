from pathlib import Path

import numpy as np
import pytest

from sage_spinpoly import InputError, LimitError, Notice
from sage_spinpoly.applications import (
    Hamiltonian,
    ensemble_hartree_fock,
    exact_ensemble,
    relaxed_functional,
)
from sage_spinpoly.checking.readers.fcidump import read_fcidump

EXAMPLE = Path(__file__).parents[3] / "examples" / "h4.FCIDUMP"
DIMER = """\
 &FCI NORB=2,NELEC=2,MS2=0,
  ORBSYM=1,1,
 &END
 0.75 1 1 1 1
 0.25 2 1 1 1
 -1.5 2 1 0 0
 0.5 0 0 0 0
"""


@pytest.fixture
def read(tmp_path):
    def run(text, encoding="utf-8"):
        (tmp_path / "FCIDUMP").write_bytes(text.encode(encoding))
        return read_fcidump(tmp_path / "FCIDUMP")

    return run


def test_example_agrees_with_pyscf():
    pytest.importorskip("pyscf")
    from pyscf import ao2mo
    from pyscf.tools import fcidump

    ours, theirs = read_fcidump(EXAMPLE), fcidump.read(EXAMPLE, verbose=False)
    assert np.allclose(ours.h, theirs["H1"], rtol=0, atol=1e-14)
    assert np.allclose(ours.eri, ao2mo.restore(1, theirs["H2"], 4), rtol=0, atol=1e-14)
    assert ours[2:] == (theirs["ECORE"], 4, 0)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("&END", "/"),
        ("&END", "$end"),
        ("&FCI NORB=2", "a title\n$fci norb = 2"),
        ("MS2=0,", "MS2=0, UHF=.FALSE., IUHF=0,"),
        ("MS2=0,", "MS2=0, SYMLZ=2*0, NPROP=1,1,1, ISYM=1 ! not UHF=T"),
        ("MS2=0,", "MS2=0, ! RHF/STO-3G\n PNTGRP=C1, NORB=2, III=00"),
        ("NORB", "NORBS"),
        ("0.75", "7.5D-01"),
        ("0.75", ".75"),
        ("0.75", "7.5-001"),
        (" 0.25 2 1 1 1", "0.25 2 1 1 1\n0.25 1 1 1 2"),
        (" 0.25 2 1 1 1", "0.25,\t1,2,1,1 ! (12|11)\n\n# a remark"),
        (" 0.5 0 0 0 0", "-0.6 1 0 0 0\n0.5 0 0 0 0"),
        ("\n", "\r\n"),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_dialects(read, old, new, encoding):
    h, eri, core_energy, N, spin = read(DIMER.replace(old, new), encoding)
    assert (h.tolist(), core_energy, N, spin) == ([[0, -1.5], [-1.5, 0]], 0.5, 2, 0)
    assert eri.ravel().tolist() == [0.75, 0.25, 0.25, 0, 0.25, 0, 0, 0, 0.25] + [0] * 7


def test_a_file_cut_anywhere_is_refused(read):
    for size in range(len(" &FCI"), len(DIMER) - 1):
        with pytest.raises(InputError, match="truncated"):
            read(DIMER[:size])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("MS2=0", "IUHF=1", "unrestricted"),
        ("MS2=0", "UHF=.TRUE.", "unrestricted"),
        ("MS2=0", "TREL=T", "relativistic"),
        (" -1.5", "0.0 0 0 0 0\n0.7 1 1 1 1\n-1.5", "Line 7 .*unrestricted"),
        ("2 1 0 0", "4 3 0 0", "orbital 4, but NORB = 2"),
        ("2 1 0 0", "0 1 0 0", "count from 1"),
        ("MS2=0", "GHF=.TRUE.", "GHF"),
        ("MS2=0", "MS2=0 UHF", "unrestricted"),
        ("MS2=0", "PNTGRP=C1 TREL", "relativistic"),
        ("MS2=0", "UHF=T, UHF=F", "UHF twice"),
        ("MS2=0", "ICMPLX=1", "complex"),
        ("MS2=0", "NPY2='int2.npy'", "other files"),
        ("MS2=0", "KSYM", "1 2 1 1 is missing"),
        ("MS2=0", "SYMLZ(1)=1", "one list"),
        ("MS2=0", "SYMLZ=1.0,-1.0", "whole numbers"),
        ("MS2=0", "ST=1", "not Hermitian"),
        ("MS2=0", "KSYM=0,1", "KSYM.*fourfold"),
        ("MS2=0", "NPROP=2 1 1", "NPROP.*fourfold"),
        ("MS2=0", "IGENERAL=1", "1 1 2 1 is missing"),
        ("MS2=0", "ITGENERAL=1", "1 2 0 0 is missing"),
        ("MS2=0", "SYMLZ=1,-1", "does not conserve"),
        ("MS2=0", "SYMLZ=1", "1 entries in SYMLZ"),
        (" -1.5", "-1 1 2 0 0\n-1.5", "not Hermitian"),
        ("0.75", "(0.75,0.1)", "complex.*GHF, relativistic"),
        ("0.75", "7.5E-01 -1.0E-02", "complex.*GHF, relativistic"),
        ("0.75", "0.75-10.25", "complex"),
        ("0.75", "0,75", "Line 4 .* decimal point"),
        ("0.75", "NaN", "Line 4"),
        ("0.75", "1e999", "finite"),
        ("NORB=2,", "", "no NORB"),
        ("NORB=2,", "NORB=0,", "at least one"),
        ("NELEC=2", "NELEC=two", "no whole number"),
        ("&FCI", "", "no FCIDUMP"),
        (DIMER, "\n", "is empty"),
    ],
)
def test_bad_files(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(DIMER.replace(old, new))


def test_too_many_orbitals_are_refused_before_any_array_is_made(read):
    with pytest.raises(LimitError, match="100,000 orbitals"):
        read(DIMER.replace("NORB=2", "NORB=100000"))


def written(h, eri, header, N=2, keep=lambda *indices: True):
    """Return a file with each non-zero (pq|rs) that ``keep`` accepts."""
    lines = [f"&FCI NORB={len(h)},NELEC={N},{header}", "&END"]
    for indices in np.argwhere(abs(eri) > 1e-12):
        if keep(*indices):
            lines.append(f"{eri[tuple(indices)]:.16g} " + " ".join(map(str, indices + 1)))
    lines += [f"{h[p, q]:.16g} {p + 1} {q + 1} 0 0" for p, q in np.argwhere(np.tril(h))]
    return "\n".join([*lines, "0 0 0 0 0"])


def in_orbitals(H, U):
    eri = np.einsum("pqrs,pi,qj,rk,sl->ijkl", H.eri, U.conj(), U, U.conj(), U, optimize=True)
    assert abs(eri.imag).max() < 1e-10
    return (U.conj().T @ H.h @ U).real.round(12), eri.real


def loaded(tmp_path, text):
    (tmp_path / "FCIDUMP").write_text(text)
    return Hamiltonian.from_fcidump(tmp_path / "FCIDUMP")


@pytest.mark.parametrize(("d", "N"), [(3, 2), (4, 4), (5, 3)])
def test_plane_waves_have_the_spectrum_of_the_sites(tmp_path, d, N):
    ring = Hamiltonian.hubbard([(i, (i + 1) % d) for i in range(d)], N, N % 2 / 2, U=4)
    h, eri = in_orbitals(ring, np.fft.fft(np.eye(d)) / d**0.5)
    for header in ("", f"KSYM={','.join(map(str, range(d)))},"):
        with pytest.raises(InputError, match=r"fourfold.*add IGENERAL=1"):
            loaded(tmp_path, written(h, eri, header, N))
        H = loaded(tmp_path, written(h, eri, header + "IGENERAL=1", N))
        assert H.energies(6) == pytest.approx(ring.energies(6), abs=1e-10)
    as_dice = written(h, eri, "ISYM=1\nKSYM", N, lambda p, q, r, s: (p, q) >= (r, s))
    assert np.allclose(loaded(tmp_path, as_dice).eri, eri)
    with pytest.raises(InputError, match="complex_orbitals=True"):
        Hamiltonian(h, eri, N, ring.sector.S)
    exact = exact_ensemble(H, [0.6, 0.4])
    F = relaxed_functional(H, exact.one_rdm, [0.6, 0.4])
    assert F.value + exact.one_body_energy == pytest.approx(exact.energy, abs=1e-7)
    # The mean field's energy is that of its determinant.
    found = ensemble_hartree_fock(H, [1], starts=2)
    turned = Hamiltonian(*in_orbitals(H, found.orbitals), N, H.sector.S, complex_orbitals=True)
    assert found.energy == pytest.approx(turned.matrix()[0, 0], abs=1e-10)
    assert found.residual < 1e-5


def test_orbitals_of_angular_momentum(tmp_path, mean_field):
    atom = mean_field("Be 0 0 0")
    real = Hamiltonian.from_pyscf(atom)
    overlap = atom.mo_coeff.T @ atom.get_ovlp()  # its last three columns are p_x, p_y, p_z
    x, y, z = overlap[:, 2:].T
    U = np.column_stack([*np.eye(5)[:2], (x + 1j * y) / 2**0.5, (x - 1j * y) / 2**0.5, z])
    h, eri = in_orbitals(real, U)
    expected = np.array(real.energies(12)) - real.core_energy

    def unique(p, q, r, s):
        return (p, q, r, s) >= max((r, s, p, q), (q, p, s, r), (s, r, q, p))

    for options in ({}, {"keep": unique}):
        H = loaded(tmp_path, written(h, eri, "SYMLZ=2*0,1,-1,0", 4, **options))
        assert H.energies(12) == pytest.approx(expected, abs=1e-9)


def test_every_listing_of_real_orbitals_gives_the_same_integrals(read, generic):
    H = generic(2, 0, 4)
    for header, keep in [
        ("IGENERAL=1", lambda p, q, r, s: True),
        ("", lambda p, q, r, s: True),
        ("", lambda p, q, r, s: p >= q and r >= s),
        ("", lambda p, q, r, s: p <= q and r <= s and (p, q) <= (r, s)),
        ("", lambda p, q, r, s: p >= q),
        ("", lambda p, q, r, s: (p, q) >= (r, s)),
    ]:
        assert np.allclose(read(written(H.h, H.eri, header, keep=keep)).eri, H.eri)
    with pytest.raises(InputError, match="physicists"):
        read(written(H.h, H.eri.transpose(0, 2, 1, 3), ""))


def test_spin_orbitals_without_a_flag_get_a_notice(read, h4):
    spin = np.einsum("pq,rs->pqrs", np.eye(2), np.eye(2))
    with pytest.warns(Notice, match="GHF or relativistic"):
        read(written(np.kron(h4.h, np.eye(2)), np.kron(h4.eri, spin), "IGENERAL=1", 4))


@pytest.mark.parametrize(
    ("new", "message"),
    [("MS2=0, SPINORB=1", "has SPINORB"), ("MS2=0 DIRAC", "has DIRAC"), ("ORBSYM=5,-5", "KSYM")],
)
def test_a_word_that_may_change_the_integrals_gets_a_notice(read, new, message):
    with pytest.warns(Notice, match=message):
        read(DIMER.replace("ORBSYM=1,1,", "").replace("MS2=0", new))


def test_the_advice_for_complex_orbitals_does_not_hide_the_order_of_physicists(read, h4):
    with pytest.warns(Notice, match="physicists"):
        read(written(h4.h, h4.eri.transpose(0, 2, 1, 3), "IGENERAL=1"))


def test_a_file_cut_before_its_last_orbital_is_not_told_to_add_a_line(read):
    with pytest.raises(InputError, match=r"write it again\.$"):
        read(DIMER[: DIMER.index(" -1.5")])


def test_a_target_irrep_gets_a_notice(read):
    with pytest.warns(Notice, match="not restricted to ISYM = 5"):
        read(DIMER.replace("ORBSYM=1,1,", "ORBSYM=1,5, ISYM=5"))


@pytest.mark.parametrize(
    ("name", "energies"),
    [
        ("momentum_ring", [-3.123106]),
        ("lz_orbitals", [-1.4, -1.4, -1.35]),
        ("dice_linear", [-1.3, -1.3, -1.2]),
    ],
)
@pytest.mark.filterwarnings("ignore::sage_spinpoly.Notice")
def test_reference_files_with_fourfold_symmetry(test_data, name, energies):
    H = Hamiltonian.from_fcidump(test_data / "faults" / f"{name}.FCIDUMP")
    assert H.energies(len(energies)) == pytest.approx(energies, abs=1e-6)
