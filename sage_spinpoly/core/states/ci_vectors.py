"""
The CI vectors of a PySCF object, in the natural orbitals of their mixture.

A vector is a matrix, with a row for each string of alpha orbitals and a column for each string of
beta orbitals. A change of orbitals acts on each kind of string by the minors of its matrix.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import comb
from typing import SupportsFloat

import numpy as np

from sage_spinpoly.core.aliases import Array
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.representation.sector import Sector, label
from sage_spinpoly.core.states.block_densities import natural_orbitals
from sage_spinpoly.core.states.natural_ensemble import NaturalEnsemble, keys
from sage_spinpoly.core.states.pyscf_irreps import orbital_irreps, root_irrep
from sage_spinpoly.core.states.pyscf_one_rdms import mean_density
from sage_spinpoly.core.states.pyscf_roots import (
    PyscfObject,
    PyscfRoot,
    active_orbitals,
    all_strings,
    check_orthogonal,
    electrons_of,
    spins_in_words,
    strings_of,
)

#: The most determinants of a CI vector that is turned into its natural orbitals.
MAX_DETERMINANTS = 2_000_000
#: The most strings of one spin in such a vector.
MAX_STRINGS = 5_000


def _turned(vector: Array, old: Array, new: Array, orbitals: Array) -> Array:
    """Rewrite the rows of ``vector``, one for each ``old`` string, in strings of ``orbitals``."""
    filled = orbitals.conj()[np.nonzero(old)[1].reshape(len(old), -1 if old.any() else 0)]
    return np.array([np.linalg.det(filled[:, :, string == 1]) @ vector for string in new])


def _check_sector(calculation: PyscfObject, used: Sequence[PyscfRoot], sector: Sector) -> int:
    """Return the sector's core orbitals, after making sure that the roots are states of it."""
    if sector.particles not in ("electrons", "fermions"):
        raise InputError(f"PySCF has electrons, and no states of the sector {label(sector)}.")
    N, d = electrons_of(used), active_orbitals(calculation)
    spinless = sector.particles == "fermions"
    copies = 2 if spinless else 1
    # The sector may be that of the active space, or that of all orbitals.
    sizes = {(N, copies * d): 0}
    if hasattr(calculation, "ncore") and sector.symmetry is None:
        core, every = int(calculation.ncore), calculation.mo_coeff.shape[1]
        sizes.setdefault((N + 2 * core, copies * every), copies * core)
    if (sector.N, sector.d) not in sizes:
        orbitals = "spin orbitals" if spinless else "orbitals"
        raise InputError(
            f"The calculation has N = {N} electrons in d = {copies * d} active {orbitals}, but the "
            f"rule is for {label(sector)}. Take the constraint from its own report, as check_pyscf "
            "gives it."
        )
    if spinless:
        for electrons in {root.electrons for root in used}:
            check_orthogonal([root for root in used if root.electrons == electrons])
    else:
        S = sector.S
        strays = [root for root in used if root.spin_square is not None and S != root.S]
        if S is not None and strays:
            raise InputError(
                f"The rule is for S = {S}, but {spins_in_words(strays)}. Pass w with 0 for the "
                "roots to leave out."
            )
        check_orthogonal(used)
    return sizes[sector.N, sector.d]


def _irreps(calculation: PyscfObject, used: Sequence[PyscfRoot], sector: Sector) -> list[int]:
    """Return the irrep of each active orbital, as far as the sector tells irreps apart."""
    if sector.symmetry is None:
        return [0] * active_orbitals(calculation)
    own = orbital_irreps(calculation)
    irreps = sorted(own.irreps * (sector.d // len(own.irreps)))
    states = {own.group.label(root_irrep(root, own)) for root in used}
    wanted = sector.symmetry.group, sorted(sector.symmetry.irreps), {sector.irrep}
    if (own.group, irreps, states) != wanted:
        raise InputError(
            f"The calculation has the {own} and states of {', '.join(sorted(states))}, but the "
            f"rule is for {label(sector)}."
        )
    return list(own.irreps)


def pyscf_ensemble(
    calculation: PyscfObject,
    roots: Sequence[PyscfRoot],
    weights: Sequence[SupportsFloat],
    sector: Sector,
) -> NaturalEnsemble:
    """
    Return the mixture of the ``roots`` as states of ``sector``, with the largest weight first.

    The sector has the electrons of the active space, or of all orbitals. If it is one of spinless
    fermions, its orbitals are the spin orbitals.
    """
    w = list(map(float, weights))
    used = sorted((root for root in roots if w[root.number]), key=lambda root: -w[root.number])
    core, d = _check_sector(calculation, used, sector), active_orbitals(calculation)
    for root in used:
        alpha, beta = (comb(d, count) for count in root.electrons)
        what, instead = f"Root {root.number} has {{}}", "Choose a smaller active space"
        check_limit(alpha * beta, MAX_DETERMINANTS, f"{what} determinants", instead)
        check_limit(max(alpha, beta), MAX_STRINGS, f"{what} strings of one spin", instead)
    spinless, irreps = sector.particles == "fermions", _irreps(calculation, used, sector)
    density = mean_density(calculation, roots, w, spinless).matrix
    # Beta orbitals get labels of their own, so that each natural orbital has a definite spin.
    if spinless:
        values, orbitals = natural_orbitals(density, irreps + [-1 - k for k in irreps])
        irreps = irreps + irreps
    else:
        values, orbitals = natural_orbitals(density, irreps)
    # Each natural orbital goes to the next free place of its irrep in the sector.
    labels = sector.symmetry.irreps if sector.symmetry else [0] * sector.d
    free = {k: iter([i for i in range(core, sector.d) if labels[i] == k]) for k in irreps}
    places = np.zeros((len(values), sector.d), dtype=np.int64)
    for i in np.argsort(-values, kind="stable"):
        places[i, next(free[irreps[i]])] = 1
    closed = np.where(np.arange(sector.d) < core, 1 if spinless else 2, 0)
    # Where the alpha and the beta orbitals stand among the natural ones.
    halves = [slice(0, d), slice(d, 2 * d) if spinless else slice(0, d)]
    states = []
    for root in used:
        old = strings_of(root, d)
        if old is None:
            raise InputError(
                "This solver keeps no vector of determinants, so the configurations of its states "
                "are not known. Use PySCF's FCI or selected CI."
            )
        vector, new = np.asarray(root.vector), [all_strings(d, n) for n in root.electrons]
        for before, after, half in zip(old, new, halves, strict=True):
            vector = _turned(vector, before, after, orbitals[half, half]).T
        rows, columns = (keys(sector, own @ places[h]) for own, h in zip(new, halves, strict=True))
        basis = np.add.outer(rows + keys(sector, closed), columns).ravel()
        states.append((basis, w[root.number] * abs(vector.ravel()) ** 2))
    return NaturalEnsemble(sector, values @ places + closed, states)
