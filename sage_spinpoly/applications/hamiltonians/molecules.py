"""The integrals of a PySCF object, and a notice of what they leave out."""

from __future__ import annotations

from math import comb

import numpy as np

from sage_spinpoly.applications.hamiltonians.arrays import packed_places
from sage_spinpoly.checking.readers.fcidump import check_orbital_count
from sage_spinpoly.checking.readers.pyscf_objects import read_problem
from sage_spinpoly.core.aliases import Number
from sage_spinpoly.core.errors import InputError, notify
from sage_spinpoly.core.optional import require
from sage_spinpoly.core.rationals import Rational
from sage_spinpoly.core.states.pyscf_roots import PyscfObject, current_roots, is_full_vector

# The attributes that mark a term of the energy which is no one- or two-electron integral.
_LEFT_OUT = {
    "with_solvent": "the solvent model, whose field depends on the state",
    "xc": "the exchange-correlation functional, and takes only its orbitals",
    "otfnal": "the on-top functional, and takes only its orbitals",
    "disp": "the dispersion correction",
    "exxdiv": "the correction for the divergence of exchange (exxdiv)",
}
# Converged calculations reproduce their energy much better than this, in hartree.
_AGREEMENT = 1e-6
# The energy of a longer CI vector is not recomputed.
_LONGEST_VECTOR = 10**6


def _mean_field(method: PyscfObject) -> PyscfObject:
    """Return the mean field within a CAS or a second-order solver, or else ``method`` itself."""
    return getattr(method, "_scf", method)


def _real_orbitals(method: PyscfObject) -> np.ndarray:
    """Return the orbitals that the Hamiltonian rests on: all, or the core and the active ones."""
    orbitals, name = np.asarray(method.mo_coeff), type(method).__name__
    if np.iscomplexobj(orbitals):
        raise InputError(
            f"This {name} has complex orbitals, such as relativistic spinors, but a spin-free "
            "Hamiltonian needs one real set for both spins. Use RHF or ROHF, with sfx2c1e() for "
            "scalar relativity."
        )
    check_orbital_count(method.ncas if hasattr(method, "ncas") else orbitals.shape[1])
    if hasattr(method, "ncas"):
        if (used := method.ncore + method.ncas) > orbitals.shape[1]:
            raise InputError(
                f"This {name} has {method.ncore} core and {method.ncas} active orbitals, but there "
                f"are only {orbitals.shape[1]}. Use a smaller active space or a larger basis."
            )
        orbitals = orbitals[:, :used]
    overlap = _mean_field(method).get_ovlp()
    # A model Hamiltonian has no basis functions, and need not define their overlap.
    if len(overlap) == len(orbitals):
        error = abs(orbitals.T @ overlap @ orbitals - np.eye(orbitals.shape[1])).max()
        if error > 1e-5:
            raise InputError(
                f"The orbitals of this {name} miss being orthonormal by {error:.2g}. If they are "
                "from another geometry or basis, run it again."
            )
    return orbitals


def _energy_error(method: PyscfObject, h: np.ndarray, eri: np.ndarray, core: float) -> float | None:
    """
    Return the energy that these integrals give the object's first state, less its own energy.

    It is ``None`` if there is no such state to compare, or its CI vector is too long. ``eri`` is
    packed, with a row and a column for each pair p >= q.
    """
    d = len(h)
    if hasattr(method, "ncas"):
        roots = current_roots(method) if comb(d, d // 2) ** 2 <= _LONGEST_VECTOR else []
        if not roots or not is_full_vector((root := roots[0]).vector):
            return None
        fci = require("pyscf.fci", "pyscf", "A Hamiltonian from PySCF")
        energy = fci.direct_spin1.energy(h, eri, root.vector, d, root.electrons)
        return float(energy + core - np.ravel(getattr(method, "e_states", method.e_tot))[0])
    n = np.asarray(method.mo_occ)
    if not method.converged or n.shape != (d,) or not np.isin(n, (0, 1, 2)).all():
        return None
    places = packed_places(d)
    coulomb, exchange = eri[np.ix_(places.diagonal(), places.diagonal())], eri[places, places]
    pairs = n @ coulomb @ n - sum(spin @ exchange @ spin for spin in (n > 0, n > 1))
    return float(n @ h.diagonal() + pairs / 2 + core - method.e_tot)


def _notify_of_missing_terms(
    method: PyscfObject, h: np.ndarray, eri: np.ndarray, core: float
) -> None:
    """Name the known terms that the integrals lack. Without any, compare the energies."""
    terms = [text for key, text in _LEFT_OUT.items() if getattr(method, key, None)]
    if not terms and hasattr(_mean_field(method), "with_solvent"):
        terms = [_LEFT_OUT["with_solvent"]]
    for term in terms:
        notify(f"The Hamiltonian leaves out {term}. Its energies are not those of the calculation.")
    error = None if terms else _energy_error(method, h, eri, core)
    if error is not None and abs(error) > _AGREEMENT:
        notify(
            f"The Hamiltonian gives the state of this {type(method).__name__} an energy that is "
            f"{error:+.2g} from its e_tot. The calculation has a term or an approximation that "
            "the integrals lack, or was changed after its run."
        )


def pyscf_integrals(
    method: PyscfObject, S: Number | None, symmetry: bool = False
) -> tuple[np.ndarray, np.ndarray, int, Rational, float]:
    """Return h, eri, N, S and the core energy, of a mean field or of an active space."""
    ao2mo = require("pyscf.ao2mo", "pyscf", "A Hamiltonian from PySCF")
    kinds = [kind.__name__ for kind in type(method).__mro__]
    if "KSCF" in kinds or np.any(getattr(method, "kpt", 0)):
        raise InputError(
            f"This {kinds[0]} is periodic with k-points, whose integrals are complex. Use RHF or "
            "ROHF at the Gamma point of a supercell."
        )
    N, S = read_problem(method, S, symmetry)
    orbitals = _real_orbitals(method)
    if hasattr(method, "ncas"):
        (h, core), eri = method.get_h1eff(), method.get_h2eff()
    else:
        h, core = orbitals.T @ method.get_hcore() @ orbitals, method.energy_nuc()
        # A second-order solver may fit integrals for its steps alone. The energy is that of _scf.
        # Stored integrals come first, since they are what the calculation used.
        inner = _mean_field(method)
        stored = getattr(inner, "_eri", None)  # a model Hamiltonian has nothing else
        if stored is None and hasattr(getattr(inner, "with_df", None), "ao2mo"):
            eri = inner.with_df.ao2mo(orbitals)
        else:
            eri = ao2mo.full(method.mol if stored is None else stored, orbitals)
    eri = np.asarray(eri)
    if eri.size == len(h) ** 4:
        eri = eri.reshape((len(h),) * 4)
    _notify_of_missing_terms(method, h, ao2mo.restore(4, eri, len(h)), core)
    return h, eri, N, S, core
