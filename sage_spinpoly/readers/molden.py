"""Molden files, in the dialects of Molcas, Molpro, ORCA, Psi4, PySCF, Turbomole and CFOUR."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np

from sage_spinpoly.errors import InputError
from sage_spinpoly.readers import orbitals
from sage_spinpoly.readers.reading import Reading, damaged, floats, incomplete_basis, numbers

_SECTION = re.compile(r"^[ \t]*\[([\w -]+)\](.*)", re.MULTILINE)
_KEYWORD_LINES = re.compile(r"\n((?:[ \t]*[A-Za-z]+[ \t]*=.*\n(?:[ \t]*\n)*)+)")
_KEYWORD = re.compile(r"([A-Za-z]+)[ \t]*=[ \t]*(\S*)")
_SHELL = re.compile(r"^[ \t]*(sp|[spdfgh])[ \t]+(\d{1,4})\b", re.MULTILINE)
_COMPONENTS = {"s": 1, "sp": 4, "p": 3, "d": 6, "f": 10, "g": 15, "h": 21}


class _Section(NamedTuple):
    name: str
    unit: str
    body: str


class _Orbital(NamedTuple):
    occupation: str
    beta: bool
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
            found.append(_Orbital(occupation, spin == "beta", body * (record is records[-1])))
    return found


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


def _coefficients(found: list[_Orbital], size: int) -> Any:
    orbitals.check_matrix_size(size)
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


def _standard_form(sections: list[_Section], found: list[_Orbital], coefficients: Any) -> str:
    """Write the file again in the strict layout that qc-iodata reads."""
    lines = ["[Molden Format]"]
    for name, unit, body in sections:
        if name == "ATOMS":
            lines.append(f"[Atoms] {unit}")
            # Only the positions matter, and labels such as C1 are no elements.
            lines += [" ".join(["H", *atom[1:]]) for atom in _atoms(sections)]
        elif name == "GTO":
            shells = _SHELL.findall(body.lower())
            orbitals.check_primitives(sum(_COMPONENTS[kind] * int(n) for kind, n in shells))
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
    rows = _coefficients(found, size)
    beta = np.array([orbital.beta for orbital in found])
    n = np.array([float(orbital.occupation) for orbital in found])
    if beta.sum() < (~beta).sum() == size and n[beta].all() and not n[~beta].all():
        raise damaged(f"There are {size} alpha orbitals, but only {beta.sum()} beta orbitals")
    return orbitals.from_coefficients(
        rows[~beta], n[~beta], rows[beta], n[beta]
    ) or orbitals.from_basis(_standard_form(sections, found, rows), "molden")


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
    if len(spins) > len(set(spins)) or 0 < size < max(beta, len(found) - beta):
        raise InputError(
            f"This Molden file holds several sets of orbitals of one spin ({len(found)} orbitals "
            f"for {size} basis functions). Write the set to check to a file of its own."
        )
    source = f"the Molden file {name}"
    charges = numbers((atom[2] for atom in _atoms(sections)), "the [Atoms] section")
    charge = sum(map(float, charges)) or None
    printed = [orbital.occupation for orbital in found]
    if beta in (0, len(found)):
        return Reading(printed, source, incomplete_basis(len(found), size), charge)
    if not size:
        raise damaged("The alpha and beta orbitals have no coefficients")
    values = _combined(sections, found, size)
    notes = (orbitals.UNRESTRICTED, *incomplete_basis(len(values), size))
    return Reading(values, source, notes, charge, tuple(printed))
