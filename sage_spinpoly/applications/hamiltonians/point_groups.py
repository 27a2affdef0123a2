"""The spatial symmetry that the Hamiltonian of a PySCF object keeps."""

from __future__ import annotations

import re

import numpy as np

from sage_spinpoly.core.errors import InputError, notify
from sage_spinpoly.core.optional import require
from sage_spinpoly.core.rationals import Rational
from sage_spinpoly.core.representation.irreps import Group, Label, OrbitalSymmetry
from sage_spinpoly.core.states.pyscf_irreps import orbital_irreps, pyscf_irrep, root_irrep
from sage_spinpoly.core.states.pyscf_roots import PyscfObject, current_roots, is_cas, solvers_of


def _has_high_momentum(label: str) -> bool:
    """
    Return whether PySCF's name or number is for a linear molecule's states with |Lz| of 2 or more.

    In such a number the tens are half of |Lz|. A number from 100 on is for an atom, as 105 is for
    ``"p+0"``. PySCF reads an atom's labels in D2h, so they ask for no angular momentum.
    """
    if label.isdigit():
        return 10 <= int(label) < 100
    return re.fullmatch(r"E([2-9]|\d\d)[gu]?[xy]", label) is not None


def _irrep(group: Group, label: Label) -> int:
    """Return the irrep that a label stands for, unless that would mean quite other states."""
    irrep = pyscf_irrep(group, str(label))
    if _has_high_momentum(str(label)):
        raise InputError(
            f"States of the irrep {label} cannot be singled out: in {group.name} they share "
            f"{group.label(irrep)} with states of a lower angular momentum. For all of those, "
            f'pass irrep="{group.label(irrep)}".'
        )
    return irrep


def _irreps_of_states(method: PyscfObject, symmetry: OrbitalSymmetry, S: Rational) -> set[int]:
    return {root_irrep(root, symmetry) for root in current_roots(method) if root.S in (S, None)}


def _compare_with_states(
    method: PyscfObject, symmetry: OrbitalSymmetry, S: Rational, asked: set[int]
) -> None:
    """Give a notice if the calculation has states of other irreps than it ``asked`` for."""
    group = symmetry.group
    try:
        others = [group.label(k) for k in sorted(_irreps_of_states(method, symmetry, S) - asked)]
    except InputError as error:
        notify(f"The irrep is taken from wfnsym, but the states do not confirm it. {error}")
        return
    if others:
        notify(
            f"wfnsym asks for {', '.join(map(group.label, sorted(asked)))}, but this "
            f"{type(method).__name__} has states of {', '.join(others)}. Its solver ignores "
            "wfnsym, or has not run since that was set. The Hamiltonian follows wfnsym. For the "
            f'states of the calculation, pass irrep="{others[0]}".'
        )


def _targets(method: PyscfObject, symmetry: OrbitalSymmetry, S: Rational) -> set[int]:
    """Return the irreps that the calculation asks for or has found. Other spins do not count."""
    if not is_cas(method):
        return set() if method.mo_occ is None else {symmetry.of(np.rint(method.mo_occ).astype(int))}
    solvers = solvers_of(method)
    own = [pair for pair in solvers if abs(pair[1][0] - pair[1][1]) == 2 * S] or solvers
    asked = [getattr(solver, "wfnsym", None) for solver, _ in own]
    if all(irrep is not None for irrep in asked):
        targets = {_irrep(symmetry.group, str(irrep)) for irrep in asked}
        _compare_with_states(method, symmetry, S, targets)
        return targets
    return _irreps_of_states(method, symmetry, S)


def pyscf_symmetry(
    method: PyscfObject, S: Rational, irrep: Label | None
) -> tuple[OrbitalSymmetry, int]:
    """Return the symmetry of the orbitals of the Hamiltonian, and the irrep of its states."""
    kind, molecule = type(method).__name__, method.mol
    if not molecule.symmetry:
        raise InputError(
            f"This {kind} was run without symmetry. Build the molecule with symmetry=True and run "
            "it again, or state the irreps with H.with_symmetry."
        )
    if is_cas(method):
        symmetry = orbital_irreps(method)
    else:
        casci = require("pyscf.mcscf.casci", "pyscf", "A Hamiltonian from PySCF")
        symmetry = orbital_irreps(casci.CASCI(method, 0, 0), every=True)
    group = symmetry.group
    targets = _targets(method, symmetry, S) if irrep is None else {_irrep(group, irrep)}
    labels = [group.label(target) for target in sorted(targets)]
    if len(targets) != 1:
        state = f"has states of the irreps {', '.join(labels)}" if labels else "names no irrep"
        raise InputError(
            f"This {kind} {state} for S = {S}, but a Hamiltonian is for one. Choose it, as in "
            f'irrep="{(labels or group.names)[0]}".'
        )
    if group.name != (name := molecule.groupname):
        notify(
            f"The states are those of {labels[0]} in {group.name}, an abelian part of {name}. They "
            f"can have several angular momenta, of which PySCF in {name} may keep only one. For "
            f'the same states there, build the molecule with symmetry_subgroup="{group.name}".'
        )
    return symmetry, targets.pop()
