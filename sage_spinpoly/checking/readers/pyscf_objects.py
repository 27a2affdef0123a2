"""What a PySCF object asks for, before or after its run: the electrons, their spin, an irrep."""

from __future__ import annotations

import numpy as np

from sage_spinpoly.core.aliases import Number
from sage_spinpoly.core.errors import InputError, notify
from sage_spinpoly.core.rationals import QQ, Rational
from sage_spinpoly.core.representation.particles import spin
from sage_spinpoly.core.states.pyscf_roots import (
    PyscfObject,
    current_roots,
    is_cas,
    refuse_spin_orbitals,
    solvers_of,
    spin_of,
    spins_in_words,
)


def fixed_spin(solver: PyscfObject, electrons: tuple[int, int]) -> Rational | None:
    """Return the spin that ``fix_spin_`` asks of a solver, if it was called."""
    if not hasattr(solver, "ss_penalty"):
        return None
    least = QQ((abs(electrons[0] - electrons[1]), 2))
    if solver.ss_value is None or solver.ss_value <= least * (least + 1):
        return least
    S = spin_of(solver.ss_value)
    if S is None or (S - least).denominator() != 1:
        raise InputError(
            f"fix_spin_ was given ss = {solver.ss_value}, which is S(S+1) for no spin of "
            f"{sum(electrons)} electrons. Use ss={float(least * (least + 1)):g} for S = {least}, "
            f"ss={float((least + 1) * (least + 2)):g} for S = {least + 1}, and so on."
        )
    return S


def _cas_spin(method: PyscfObject) -> Rational:
    """Return the spin that the roots have, or before a run the one that the solvers ask for."""
    solvers = solvers_of(method)
    fixed = [fixed_spin(*pair) for pair in solvers]
    asked = {
        QQ((abs(alpha - beta), 2)) if S is None else S
        for S, (_, (alpha, beta)) in zip(fixed, solvers, strict=True)
    }
    if len(asked) > 1:
        raise InputError(
            f"This average mixes the spins {', '.join(map(str, sorted(asked)))}, but a Hamiltonian "
            f"is for one. Choose it, as in S={min(asked)}."
        )
    S = asked.pop()
    roots = current_roots(method)
    found = {root.S for root in roots if root.spin_square is not None}
    if len(found) == 1 and all(wish is None for wish in fixed):
        (own,) = found
        if own is not None:
            return own
    if found - {S}:
        notify(f"The Hamiltonian is for S = {S}, but {spins_in_words(roots)}. S= chooses another.")
    return S


def _point_out_symmetry(method: PyscfObject) -> None:
    molecule = method.mol
    if not molecule.symmetry or molecule.groupname == "C1":
        return
    names = dict(zip(molecule.irrep_id, molecule.irrep_name, strict=True))
    solvers = [solver for solver, _ in solvers_of(method)] if is_cas(method) else []
    irreps = [s.wfnsym for s in solvers if getattr(s, "wfnsym", None) is not None]
    if irreps or getattr(method, "irrep_nelec", None):
        listed = ", ".join(str(names.get(irrep, irrep)) for irrep in irreps)
        notify(
            f"The target irrep ({f'wfnsym = {listed}' if irreps else 'irrep_nelec'}) is ignored: "
            "the Hamiltonian has the states of every symmetry, so its lowest may not be those of "
            "the calculation. Pass symmetry=True to keep it."
        )


def read_problem(
    method: PyscfObject, S: Number | None = None, symmetry: bool = False
) -> tuple[int, Rational]:
    """
    Return N and S for the Hamiltonian of an RHF, ROHF, CASCI or CASSCF object.

    A given ``S`` wins. Unless the Hamiltonian keeps the ``symmetry``, a target irrep gets a notice.
    """
    if not hasattr(method, "get_hcore") or getattr(method, "mo_coeff", None) is None:
        raise InputError(
            f"This {type(method).__name__} has no orbitals, or no integrals to go with them. Pass "
            "an RHF, ROHF, CASCI or CASSCF object that has been run, such as "
            "pyscf.scf.RHF(mol).run()."
        )
    refuse_spin_orbitals(method)
    if is_cas(method):
        N, S = int(np.sum(method.nelecas)), _cas_spin(method) if S is None else S
    else:
        given = getattr(method, "nelec", None)
        N = int(method.mol.nelectron if given is None else np.sum(given))
        if given is not None and np.ndim(given):
            twice = given[0] - given[1]
        else:
            twice = method.mol.spin or N % 2
        S = QQ((abs(int(twice)), 2)) if S is None else S
    if not symmetry:
        _point_out_symmetry(method)
    return N, spin(S)
