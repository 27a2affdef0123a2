"""Molden files, in the dialects of Molcas, Molpro, ORCA, Psi4, PySCF, Turbomole and CFOUR."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sage_spinpoly.checking.readers import spin_orbitals
from sage_spinpoly.checking.readers.orbital_labels import labelled_irreps
from sage_spinpoly.checking.readers.reading import (
    Reading,
    damaged,
    floats,
    incomplete_basis,
    number,
    numbers,
)
from sage_spinpoly.core.aliases import Array
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.representation.irreps import OrbitalSymmetry

_SECTION = re.compile(r"^[ \t]*\[([\w -]+)\](.*)", re.MULTILINE)
_KEYWORD_LINES = re.compile(r"\n((?:[ \t]*[A-Za-z]+[ \t]*=.*\n(?:[ \t]*\n)*)+)")
_KEYWORD = re.compile(r"([A-Za-z]+)[ \t]*=[ \t]*(\S*)")
_POINT_GROUP = re.compile(r"^[ \t]*_?PGROUP[ \t]*=[ \t]*(\w+)", re.MULTILINE | re.IGNORECASE)
_SHELL = re.compile(r"^[ \t]*(sp|[spdfgh])[ \t]+(\d{1,4})\b", re.MULTILINE)
_COMPONENTS = {"s": 1, "sp": 4, "p": 3, "d": 6, "f": 10, "g": 15, "h": 21}


class _Section(NamedTuple):
    name: str
    unit: str
    body: str


class _Orbital(NamedTuple):
    occupation: str
    energy: str
    beta: bool
    #: What its ``Sym=`` line says.
    label: str
    #: Lines of an index and a coefficient. Zeros may be left out.
    body: str


def _sections(text: str) -> list[_Section]:
    parts = _SECTION.split(text)[1:]
    return [
        _Section(name.strip().upper(), unit, body)
        for name, unit, body in zip(parts[::3], parts[1::3], parts[2::3], strict=True)
    ]


def _orbitals(section: str) -> list[_Orbital]:
    found: list[_Orbital] = []
    parts = _KEYWORD_LINES.split(section + "\n")[1:]
    for keywords, body in zip(parts[::2], parts[1::2], strict=True):
        # A keyword that comes again begins the next orbital: the one before has no coefficients.
        records: list[dict[str, str]] = [{}]
        for key, value in _KEYWORD.findall(keywords):
            if key.lower() in records[-1]:
                records.append({})
            records[-1][key.lower()] = value
        for record in records:
            place = f"orbital {len(found) + 1}"
            spin = record.get("spin", "alpha").lower()
            if "occup" not in record or spin not in ("alpha", "beta"):
                raise damaged(f"There is no Occup= line or no valid Spin= line for {place}")
            occupation = numbers([record["occup"]], f"the Occup= line of {place}")[0]
            energy = number(record.get("ene", "").partition("/")[0]) or "nan"
            coefficients = body if record is records[-1] else ""
            label = record.get("sym", "")
            found.append(_Orbital(occupation, energy, spin == "beta", label, coefficients))
    return found


def _energies_are_occupations(found: list[_Orbital]) -> bool:
    """
    Return whether the ``Ene=`` lines hold the occupations, as Q-Chem writes natural orbitals.

    They then fall from about 2 to about 0. Real energies begin below zero, and rise.
    """
    if any(float(orbital.occupation) % 1 for orbital in found):
        return False
    sets = [np.array([float(o.energy) for o in found if o.beta == beta]) for beta in (False, True)]
    return any((values != values.round()).any() for values in sets) and all(
        0.5 < values.max() < 2.1 and values.min() > -0.1 and (np.diff(values) <= 1e-6).all()
        for values in sets
        if len(values)
    )


def _basis_size(found: list[_Orbital]) -> int:
    """Return the number of basis functions, and refuse a last orbital that breaks off."""
    ends = [orbital.body.rsplit(None, 2)[-2:] for orbital in found]
    sizes = [
        int(end[0]) if len(end) == 2 and re.fullmatch(r"\d{1,9}", end[0]) else 0 for end in ends
    ]
    # Where zeros are left out, orbitals end at any index and a cut cannot be seen.
    if len(set(sizes[:-1])) == 1 and sizes[-1] < sizes[0] == len(found[0].body.split()) // 2:
        last = len(found[-1].body.split()) // 2
        if sizes[-1] in (0, last):
            raise damaged(
                f"The last orbital, number {len(found)}, has {last} of {sizes[0]} coefficients"
            )
    return max(sizes)


def _coefficients(found: list[_Orbital], size: int) -> Array:
    spin_orbitals.check_matrix_size(size)
    rows = np.zeros((len(found), size))
    for count, (row, orbital) in enumerate(zip(rows, found, strict=True), 1):
        values = floats(orbital.body.split(), f"orbital {count}")
        indices = values[::2]
        if len(values) % 2 or not np.isin(indices, np.arange(1, size + 1)).all():
            raise damaged(f"The lines of orbital {count} are not pairs of index and coefficient")
        row[indices.astype(int) - 1] = values[1::2]
    return rows


def _atoms(sections: list[_Section]) -> list[list[str]]:
    lines = (line for s in sections if s.name == "ATOMS" for line in s.body.splitlines())
    return [words for line in lines if len(words := line.split()) == 6]


def _standard_form(sections: list[_Section], found: list[_Orbital], coefficients: Array) -> str:
    """Write the file again in the strict layout that qc-iodata reads."""
    lines = ["[Molden Format]"]
    for name, unit, body in sections:
        if name == "ATOMS":
            lines.append(f"[Atoms] {unit}")
            # Only the positions matter, and labels such as C1 are no elements.
            lines += [" ".join(["H", *atom[1:]]) for atom in _atoms(sections)]
        elif name == "GTO":
            shells = _SHELL.findall(body.lower())
            spin_orbitals.check_primitives(sum(_COMPONENTS[kind] * int(n) for kind, n in shells))
            lines.append("[GTO]")
            rows = (row for row in body.upper().splitlines() if row.strip())
            atoms = re.split(r"\n(?=[ \t]*\d+(?:[ \t]+0)?[ \t]*\n)", "\n".join(rows))
            lines += [f"{atom}\n" for atom in atoms]
        elif name[:1].isdigit():
            lines.append(f"[{name}]")
    lines.append("[MO]")
    for orbital, row in zip(found, coefficients, strict=True):
        spin = "Beta" if orbital.beta else "Alpha"
        lines += ["Ene= 0", f"Spin= {spin}", f"Occup= {orbital.occupation}"]
        lines += [f"{index} {value:.15e}" for index, value in enumerate(row, 1)]
    return "\n".join(lines) + "\n"


def _combined(sections: list[_Section], found: list[_Orbital], size: int) -> list[float]:
    """
    Return the occupations of the sum of the alpha and beta densities.

    The coefficients alone are tried first. The basis set is slow, and needs qc-iodata.
    """
    rows = _coefficients(found, size)
    beta = np.array([orbital.beta for orbital in found])
    n = np.array([float(orbital.occupation) for orbital in found])
    if beta.sum() < (~beta).sum() == size and n[beta].all() and not n[~beta].all():
        raise damaged(f"There are {size} alpha orbitals, but only {beta.sum()} beta orbitals")
    values = spin_orbitals.from_coefficients(rows[~beta], n[~beta], rows[beta], n[beta])
    if values is None and (~beta).sum() > size:
        raise InputError(
            "The basis functions above g are left out, so the alpha and beta orbitals cannot be "
            "combined. Write the natural orbitals of the total density instead."
        )
    return values or spin_orbitals.from_basis(_standard_form(sections, found, rows), "molden")


def _irreps(sections: list[_Section], found: list[_Orbital]) -> OrbitalSymmetry:
    """Return the irreps of the ``Sym=`` lines. Only Molpro also names the group."""
    if len({orbital.beta for orbital in found}) > 1:
        raise InputError("Its alpha and beta orbitals are combined without their irreps.")
    variables = "".join(s.body for s in sections if s.name == "MOLPRO VARIABLES")
    group = _POINT_GROUP.search(variables)
    return labelled_irreps([orbital.label for orbital in found], group[1] if group else None)


def read_molden(text: str, name: str) -> Reading:
    """Return the occupations of the ``[MO]`` section."""
    sections = _sections(text)
    sets = [_orbitals(section.body) for section in sections if section.name == "MO"]
    found = [orbital for orbital_set in sets for orbital in orbital_set]
    if not found:
        raise InputError(
            "This Molden file has no orbitals in an [MO] section, so it holds no occupations. "
            "Let the program write its natural orbitals."
        )
    size = _basis_size(found)
    beta = sum(orbital.beta for orbital in found)
    spins = [spin for orbital_set in sets for spin in {orbital.beta for orbital in orbital_set}]
    # The format ends at g functions, so PySCF leaves out higher ones, but not their orbitals.
    shells = {
        kind for s in sections if s.name == "GTO" for kind, _ in _SHELL.findall(s.body.lower())
    }
    most = 2 * size - 1 if "g" in shells else size
    if len(spins) > len(set(spins)) or (size and max(beta, len(found) - beta) > most):
        raise InputError(
            f"This Molden file holds several sets of orbitals of one spin ({len(found)} orbitals "
            f"for {size} basis functions). Write the set to check to a file of its own."
        )
    source = f"the Molden file {name}"
    if _energies_are_occupations(found):
        found = [orbital._replace(occupation=orbital.energy) for orbital in found]
        source = f"the Ene= lines of {source}, whose Occup= lines hold only whole numbers"
    nuclei = numbers((atom[2] for atom in _atoms(sections)), "the [Atoms] section")
    printed = tuple(orbital.occupation for orbital in found)
    values: Sequence[str | float] = printed
    notes: tuple[str, ...] = ()
    by_spin = None
    if 0 < beta < len(found):
        by_spin = (
            [orbital.occupation for orbital in found if not orbital.beta],
            [orbital.occupation for orbital in found if orbital.beta],
        )
        if not size:
            raise damaged("The alpha and beta orbitals have no coefficients")
        values, notes = _combined(sections, found, size), (spin_orbitals.UNRESTRICTED,)
    try:
        symmetry, symmetry_refusal = _irreps(sections, found), None
    except InputError as error:
        symmetry, symmetry_refusal = None, str(error)
    return Reading(
        values,
        source,
        notes + incomplete_basis(len(values), size),
        tuple(map(float, nuclei)),
        printed if by_spin else (),
        complete=0 < size <= len(values),
        symmetry=symmetry,
        symmetry_refusal=symmetry_refusal,
        by_spin=by_spin,
    )
