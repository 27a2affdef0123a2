"""The natural occupations of the roots of a PySCF object, with their irreps where it has them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sage_spinpoly.checking.readers.occupations import Occupations, to_occupations
from sage_spinpoly.checking.readers.reading import Reading
from sage_spinpoly.checking.readers.reading_options import ReadingOptions
from sage_spinpoly.core.aliases import Array
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.rationals import Rational
from sage_spinpoly.core.representation.irreps import OrbitalSymmetry
from sage_spinpoly.core.states.block_densities import coupling, natural_orbitals
from sage_spinpoly.core.states.pyscf_irreps import orbital_irreps, pyscf_irrep, root_irrep
from sage_spinpoly.core.states.pyscf_one_rdms import mean_density
from sage_spinpoly.core.states.pyscf_roots import (
    PyscfObject,
    PyscfRoot,
    by_solver,
    has_complex_orbitals,
    is_cas,
)

# The largest entry of a 1RDM between two irreps that counts as zero.
_COUPLING = 1e-4
# What PySCF raises if a model Hamiltonian keeps a molecule that has nothing to do with it.
_MISFIT = (AttributeError, IndexError, KeyError, TypeError, ValueError)


class Average(NamedTuple):
    """The occupations of an average, and its symmetry."""

    occupations: Occupations
    #: The irrep of each root that counts.
    irreps: Sequence[str | None]
    #: Why the irreps are not known, if they are not.
    refusal: str | None


def _irreps(
    calculation: PyscfObject, used: Sequence[PyscfRoot], density: Array
) -> tuple[OrbitalSymmetry, list[str]]:
    """Return the irrep of each row of ``density``, and that of each root."""
    active = orbital_irreps(calculation)
    states = [active.group.label(root_irrep(root, active)) for root in used]
    labels = active.irreps * (len(density) // len(active.irreps))
    if (entry := coupling(density, labels)) > _COUPLING:
        raise InputError(
            f"The 1RDM has an entry of {entry:.2g} between orbitals of different irreps, so the "
            "natural orbitals have no definite irrep. Use a solver that keeps the symmetry."
        )
    return replace(active, irreps=labels), states


def _of_all_orbitals(
    calculation: PyscfObject, active: OrbitalSymmetry, copies: int
) -> OrbitalSymmetry:
    """Add the irreps of the core and of the empty orbitals, each of them ``copies`` times."""
    every, core = orbital_irreps(calculation, every=True).irreps, calculation.ncore
    empty = every[core + calculation.ncas :]
    return replace(active, irreps=every[:core] * copies + active.irreps + empty * copies)


def _ignored_wishes(calculation: PyscfObject, used: Sequence[PyscfRoot]) -> list[str]:
    """Return a note for each solver whose roots lack the irrep that its ``wfnsym`` asks for."""
    notes = []
    for solver, own in by_solver(used):
        asked = getattr(solver, "wfnsym", None)
        if asked is None or has_complex_orbitals(solver):
            continue
        try:
            symmetry = orbital_irreps(calculation)
            wanted = pyscf_irrep(symmetry.group, str(asked))
        except (InputError, *_MISFIT):  # there is nothing to compare the wish with
            molecule = getattr(calculation, "mol", None)
            if is_cas(calculation) and not getattr(molecule, "symmetry", False):
                notes.append(
                    f"The solver has wfnsym = {asked}, but the molecule has no point group, so "
                    "the roots may have any irrep. Build it with symmetry=True."
                )
            continue
        findings, label = [], symmetry.group.label
        for root in own:
            try:
                if (found := root_irrep(root, symmetry)) != wanted:
                    findings.append(f"root {root.number} has the irrep {label(found)}")
            except InputError:
                findings.append(f"root {root.number} has no definite irrep")
        if findings:
            name = asked if isinstance(asked, str) else f"{asked} ({label(wanted)})"
            notes.append(
                f"The solver's wfnsym = {name} was not kept: {', '.join(findings)}. The check is "
                "for the states that were found. PySCF's default solver keeps to wfnsym."
            )
    return notes


def pyscf_occupations(
    calculation: PyscfObject,
    roots: Sequence[PyscfRoot],
    weights: Sequence[Rational],
    source: str,
    notes: Sequence[str],
    *,
    spinless: bool,
    full: bool,
    symmetric: bool,
    noisy: bool,
) -> Average:
    """
    Return the occupations of the weighted ``roots``, which are all that the object has.

    ``spinless`` takes the spin orbitals, and ``full`` adds the core and the empty orbitals. With
    ``symmetric`` each irrep is diagonalised alone. Otherwise the irreps only label the result.
    With ``noisy``, the solver's 1RDM may differ from that of its CI vectors.
    """
    used = [root for root in roots if weights[root.number]]
    density, remarks = mean_density(calculation, roots, list(map(float, weights)), spinless, noisy)
    notes = [*notes, *_ignored_wishes(calculation, used), *remarks]
    full, copies = full and is_cas(calculation), 2 if spinless else 1
    d, core, empty = len(density) // copies, 0, 0
    if spinless:
        notes.append("These are the occupations of the spin orbitals, alpha and beta together.")
    if full:
        core = calculation.ncore
        empty = calculation.mo_coeff.shape[1] - core - d
        notes.append(
            f"All orbitals are checked: {copies * core} core, {copies * d} active and "
            f"{copies * empty} empty."
        )
    elif is_cas(calculation):
        notes.append("N and d are those of the active space; space='full' adds the other orbitals.")
    # Among the core, the active and the empty orbitals, the alpha ones come first.
    spins = tuple(sign for count in (core, d, empty) for sign in [1] * count + [-1] * count)

    def read(irreps: Sequence[int], symmetry: OrbitalSymmetry | None = None) -> Occupations:
        """Diagonalise within each spin, and within each of the ``irreps`` of the active rows."""
        labels = [copies * irrep + row // d for row, irrep in enumerate(irreps)]
        active = natural_orbitals(density, labels)[0].tolist()
        numbers = [*[2 // copies] * (copies * core), *active, *[0] * (copies * empty)]
        known = spins if spinless else None
        reading = Reading(numbers, source, tuple(notes), symmetry=symmetry, spins=known)
        x = to_occupations(reading, stated=ReadingOptions(symmetry=True))
        return x if symmetry else replace(x, places=None)

    plain = read([0] * len(density))
    try:
        active, irreps = _irreps(calculation, used, density)
        symmetry = _of_all_orbitals(calculation, active, copies) if full else active
    except InputError as error:
        return Average(plain, [None] * len(used), str(error))
    except _MISFIT as error:
        cause = f"Its orbitals do not fit the point group of its molecule ({error})."
        return Average(plain, [None] * len(used), cause)
    x = read(active.irreps, symmetry)
    if not symmetric:
        same = np.allclose(list(x), list(plain), rtol=0, atol=1e-7)
        x = replace(x, values=plain.values, spins=plain.spins) if same else plain
    return Average(x, irreps, None)
