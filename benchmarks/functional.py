"""The relaxed functional against the exact ensemble, and the orbital optimiser against PySCF."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec

import numpy as np

from benchmarks.measure import Row, current, in_turns, measured, released
from sage_spinpoly.applications import (
    Hamiltonian,
    ensemble_hartree_fock,
    exact_ensemble,
    minimize_functional,
    relaxed_functional,
)

_ETHYLENE = (
    "C 0 0 0.6695; C 0 0 -0.6695; H 0 0.9289 1.2321; H 0 -0.9289 1.2321; "
    "H 0 0.9289 -1.2321; H 0 -0.9289 -1.2321"
)


def _ethylene() -> Iterator[Row]:
    """Yield the orbital optimiser against PySCF. Our times include making the Hamiltonian."""
    import pyscf

    molecule, w = pyscf.M(atom=_ETHYLENE, basis="cc-pvdz", verbose=0), [0.5, 0.5]
    rhf = molecule.RHF().run()

    def casscf() -> float:
        return molecule.RHF().run().CASSCF(2, 2).fix_spin_(ss=0).state_average_(w).run().e_tot

    def hartree_fock() -> float:
        return ensemble_hartree_fock(Hamiltonian.from_pyscf(rhf), w).energy

    def mueller() -> float:
        H = Hamiltonian.from_pyscf(rhf)
        return minimize_functional(H, w, exchange=lambda n: np.sqrt(np.outer(n, n))).gap

    # Neither side is to pay for loading its modules.
    casscf()
    Hamiltonian.from_pyscf(rhf)
    theirs, mean_field, functional = in_turns(casscf, hartree_fock, mueller)
    for what, run, most in (
        ("ensemble Hartree-Fock", mean_field, 3),
        (f"Mueller's functional (gap {functional.value:.0e})", functional, 10),
    ):
        what = f"Ethylene in cc-pVDZ, two singlets: {what} / PySCF's RHF and SA-CASSCF(2, 2)"
        yield Row(what, run.seconds, theirs.seconds, goal=f"at most {most}")


def _points(H: Hamiltonian, w: list[float]) -> Iterator[tuple[str, np.ndarray]]:
    """Yield 1RDMs: that of the exact ensemble, and three in seeded random natural orbitals."""
    yield "at the exact ensemble", exact_ensemble(H, w).one_rdm
    # On this facet the three largest occupations sum to 5 + w1.
    spread = np.array([0.15, 0.05, -0.2, 0.08, -0.02, -0.06]) * (1 - w[0])
    facet = np.repeat([5 + w[0], 1 - w[0]], 3) / 3 + spread
    vertex = np.array([float(x) for x in next(iter(H.sector.polytope(w).generating_vertices()))])
    orbitals = np.linalg.qr(np.random.default_rng(0).standard_normal((6, 6)))[0]
    for name, occupations in (
        ("1e-6 from a facet", 1 + (1 - 1e-6) * (facet - 1)),
        ("on a facet", facet),
        ("at a vertex", vertex),
    ):
        yield name, (orbitals * occupations) @ orbitals.T


def _nitrogen(n: int, symmetry: bool = False) -> Hamiltonian:
    import pyscf

    group = "D2h" if symmetry else False
    molecule = pyscf.M(atom="N 0 0 0; N 0 0 1.1", basis="6-31g", symmetry=group, verbose=0)
    return Hamiltonian.from_pyscf(molecule.RHF().run().CASCI(n, n), irrep="Ag" if group else None)


def _large(name: str, H: Hamiltonian, w: list[float], turned: bool = False) -> Iterator[Row]:
    """Yield the rows of the sparse search. It is given the 1RDM, and never sees ``H.h``."""
    exact = measured(lambda: exact_ensemble(H, w).one_rdm)
    gamma, where = exact.value, "at the exact ensemble"
    if turned:
        U = np.linalg.qr(np.random.default_rng(0).standard_normal(gamma.shape))[0]
        gamma, where = U @ gamma @ U.T, "in random orbitals"
    run = measured(lambda: relaxed_functional(H, gamma, w, progress=False).gap)
    name = f"{name}, {H.sector.N} in {H.sector.d}"
    what = f"{name}: functional {where} (gap {abs(run.value):.0e}) / exact ensemble"
    yield Row(what, run.seconds, exact.seconds, goal="at most 50, gap under 1e-6")
    if H.sector.d == 10:
        yield Row(f"{name}: its memory", run.megabytes, None, "MB", "< 2,000")


def _symmetric(name: str, H: Hamiltonian, w: list[float]) -> Iterator[Row]:
    """Yield the time of each computation in one irrep against that in all irreps."""

    def functional(H: Hamiltonian) -> float:
        return relaxed_functional(H, exact_ensemble(H, w).one_rdm, w, progress=False).value

    for what, compute in (
        ("exact ensemble", lambda H: exact_ensemble(H, w).energy),
        ("exact ensemble and functional", functional),
        ("ensemble Hartree-Fock", lambda H: ensemble_hartree_fock(H, w).energy),
    ):
        one, every = (measured(partial(compute, own)) for own in (H, H.without_symmetry()))
        yield Row(f"{name}, 10 in 10: {what} of one irrep / of all", one.seconds, every.seconds)


def rows() -> Iterator[Row]:
    """Yield all comparisons."""
    H, w = Hamiltonian.hubbard(6, N=6, S=0, U=4), [0.5, 0.3, 0.2]
    exact = measured(lambda: exact_ensemble(Hamiltonian.hubbard(6, N=6, S=0, U=4), w).energy)
    for name, gamma in _points(H, w):
        run = measured(lambda gamma=gamma: relaxed_functional(H, gamma, w).gap)
        what = f"175 singlets: functional {name} (gap {abs(run.value):.0e}) / exact ensemble"
        yield Row(what, run.seconds, exact.seconds)
    yield from _large("Hubbard chain", Hamiltonian.hubbard(8, N=8, S=0, U=4), w)
    yield from _large("Hubbard chain", Hamiltonian.hubbard(8, N=8, S=0, U=4), w, turned=True)
    yield from _large("Hubbard chain", Hamiltonian.hubbard(10, N=10, S=0, U=4), w)
    if find_spec("pyscf"):
        yield from _ethylene()
        yield from _large("N2", _nitrogen(8), w)
        yield from _large("N2", _nitrogen(10), w)
        yield from _symmetric("N2 in D2h", _nitrogen(10, symmetry=True), w)
    yield from _symmetric("Hubbard ring", Hamiltonian.hubbard_ring(10, 10, 0, U=4, momentum=0), w)
    setup = "from sage_spinpoly.applications import Hamiltonian, exact_ensemble"
    code = f"exact_ensemble(Hamiltonian.hubbard(10, N=10, S=0, U=4), {w})"
    now, then = current(code, setup), released(code, setup)
    yield Row(
        "Exact ensemble, 10 in 10 / release 1.0",
        now.seconds,
        then.seconds,
        goal="at most 1",
        baseline=True,
    )
