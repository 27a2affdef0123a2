"""The irreps of the orbitals and roots of a PySCF object. Each is tested, where it can be."""

from __future__ import annotations

import re

import numpy as np

from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.representation.irreps import Group, OrbitalSymmetry, group_named
from sage_spinpoly.core.states.pyscf_roots import (
    PyscfObject,
    PyscfRoot,
    active_orbitals,
    has_complex_orbitals,
    is_cas,
    strings_of,
)

# The groups that PySCF computes in, for linear molecules and atoms.
_PYSCF_SUBGROUPS = {"Dooh": "D2h", "Coov": "C2v", "SO3": "D2h"}
#: PySCF's names and numbers for the states of a linear molecule with no momentum about its axis.
SIGMA_STATES = ("A1", "A2", "A1g", "A2g", "A1u", "A2u", "0", "1", "4", "5")
# How much of an orbital or of a state may lie in other irreps. An occupation moves by about that.
_STRAY = 1e-6


def pyscf_group(name: str) -> Group:
    """Return the abelian group that PySCF computes in, if it calls the molecule's ``name``."""
    return group_named(_PYSCF_SUBGROUPS.get(name, name))


def pyscf_irrep(group: Group, label: str) -> int:
    r"""
    Return the irrep of ``group`` that a name or a number of PySCF stands for.

    The names of linear molecules and atoms are mapped as PySCF does it, with z as the axis.

    EXAMPLES::

        sage: from sage_spinpoly.core.states.pyscf_irreps import pyscf_group, pyscf_irrep
        sage: G = pyscf_group("Dooh")
        sage: [G.label(pyscf_irrep(G, name)) for name in ("A1u", "E1ux", "E2gy", "d-1")]
        ['b1u', 'b3u', 'b1g', 'b3g']
    """
    if label.isdigit() and int(label) % 10 < group.order:
        return int(label) % 10  # PySCF's order is ours, and higher digits count the momentum
    if atom := re.fullmatch(r"([spdfghiklmno])([+-])(\d\d?)", label):
        m, sine, odd = int(atom[3]), atom[2] == "-", "spdfghiklmno".index(atom[1]) % 2
    elif line := re.fullmatch(r"A([12])([gu])|E(\d\d?)([gu]?)([xy])", label):
        m, sine = int(line[3] or 0), line[1] == "2" or line[5] == "y"
        odd = "u" in (line[2], line[4])
    else:
        return group.irrep(label)
    # The function changes sign with x, y or z as this product of the three does.
    powers = (m + sine, sine, m + odd)
    axes = {"D2h": ("b3u", "b2u", "b1u"), "C2v": ("b1", "b2", "a1")}.get(group.name)
    return group.product(group.irreps(axes), powers) if axes else group.irrep(label)


def _projected(calculation: PyscfObject, group: Group, every: bool) -> list[int]:
    """Return the irrep that each active orbital lies in, or each of all orbitals."""
    molecule, first = calculation.mol, 0 if every else calculation.ncore
    orbitals = np.asarray(calculation.mo_coeff)[
        :, first : None if every else first + calculation.ncas
    ]
    overlap = molecule.intor_symmetric("int1e_ovlp")
    parts = np.zeros((group.order, orbitals.shape[1]))
    for number, basis in zip(molecule.irrep_id, molecule.symm_orb, strict=True):
        # The functions of the irreps are orthonormal as vectors, and do not overlap each other.
        own = basis @ (basis.conj().T @ orbitals)
        parts[pyscf_irrep(group, str(number))] += (own.conj() * (overlap @ own)).sum(axis=0).real
    stray = 1 - parts.max(axis=0) / parts.sum(axis=0)
    if stray.max() > _STRAY:
        raise InputError(
            f"Orbital {first + stray.argmax()} has no definite irrep of {group.name}: "
            f"{stray.max():.2g} of it lies in others. Run the calculation in orbitals that are "
            "adapted to the symmetry, and not in localised ones."
        )
    return list(map(int, parts.argmax(axis=0)))


def orbital_irreps(calculation: PyscfObject, every: bool = False) -> OrbitalSymmetry:
    """Return the abelian group, and the irrep of each active orbital or of ``every`` orbital."""
    molecule = getattr(calculation, "mol", None)
    if not getattr(molecule, "symmetry", False):
        raise InputError("Its molecule has no point group. Build it with symmetry=True.")
    group = pyscf_group(calculation.mol.groupname)
    if is_cas(calculation):
        return OrbitalSymmetry(group, tuple(_projected(calculation, group, every)))
    labels = getattr(calculation, "orbsym", None)
    if labels is None or len(labels) != active_orbitals(calculation):
        raise InputError(
            "The solver does not know the irreps of its orbitals. Make it with fci.FCI(mf), or "
            "set its orbsym."
        )
    return OrbitalSymmetry(group, tuple(pyscf_irrep(group, str(label)) for label in labels))


def root_irrep(root: PyscfRoot, symmetry: OrbitalSymmetry) -> int:
    """
    Return the irrep of a root.

    It is read off the determinants of the CI vector. If the vector does not list determinants, it
    is the irrep that the solver was told to keep.
    """
    group, strings = symmetry.group, strings_of(root, len(symmetry.irreps))
    # The labels are those of real orbitals, and say nothing about determinants of complex ones.
    is_complex = has_complex_orbitals(root.solver)
    if strings is None or is_complex:
        asked = getattr(root.solver, "wfnsym", None)
        if asked is None:
            raise InputError(
                f"The irrep of root {root.number} is not known. Set the solver's wfnsym."
            )
        if is_complex and str(asked) not in SIGMA_STATES:
            raise InputError(
                f"Root {root.number} is a complex state, which has no irrep of {group.name}. The "
                "solver direct_spin1_symm gives the real states."
            )
        return pyscf_irrep(group, str(asked))
    rows, columns = (np.bitwise_xor.reduce(own * symmetry.irreps, axis=1) for own in strings)
    parts = np.zeros(group.order)
    for irrep, row in zip(rows, np.asarray(root.vector), strict=True):
        parts += np.bincount(columns ^ irrep, abs(row) ** 2, group.order)
    if (stray := 1 - parts.max() / parts.sum()) > _STRAY:
        raise InputError(
            f"Root {root.number} has no definite irrep of {group.name}: {stray:.2g} of it lies in "
            "others. Run it with a solver that keeps the symmetry, such as PySCF's default one."
        )
    return int(parts.argmax())
