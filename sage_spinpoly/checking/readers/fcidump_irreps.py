"""
The spatial symmetry that the header of an FCIDUMP states.

ORBSYM numbers the irreps of a group that it does not name, and programs differ:

- Molpro counts from 1. So does Psi4, in Molpro's order or, in old releases, in its own.
- Molcas counts ORBSYM from 1, in an order that depends on the input, but ISYM from 0.
- PySCF counts from 0, or as Molpro if it is asked to. It writes ISYM=1 for every state.

In each of these orders, counted from 0, the product of two irreps is their exclusive or. That is
all that a calculation needs. So irreps keep their numbers, unless the user says what they are.
"""

from __future__ import annotations

import re

from sage_spinpoly.checking.readers.fcidump_header import Header
from sage_spinpoly.checking.readers.logs.irrep_names import MOLPRO_ORDER
from sage_spinpoly.core.errors import InputError, notify
from sage_spinpoly.core.representation.irreps import (
    Group,
    Label,
    Labels,
    OrbitalSymmetry,
    group_named,
)

#: The number of the totally symmetric irrep, for each numbering that a user can name.
NUMBERINGS = {"molpro": 1, "pyscf": 0}
# How two programs end a header. That raises a doubt, and never settles one.
_LIKE_PYSCF = re.compile(r"\n  ORBSYM=[\d,]*\d\n  ISYM=1,\n &END$")
_LIKE_MOLCAS = re.compile(r"\n  ORBSYM=( \d,)+\n  ISYM=\d\n &END$")
_NAME_THEM = (
    "Name the symmetry yourself, as in --group C2v --orbsym a1,b2,a1,b1 --irrep b1. In Python "
    "these are keywords."
)


def numbered_group(first: int) -> Group:
    """Return D2h or any of its subgroups, with the irreps numbered from ``first``."""
    return group_named("FCIDUMP" if first else "FCIDUMP0")


def _listed(header: Header, key: str, d: int) -> list[int]:
    if not header.settings.get(key):
        raise InputError(f"The header of {header.name} has no {key}. {_NAME_THEM}")
    try:
        labels = header.labels(key)
    except InputError as error:
        raise InputError(f"{error} {_NAME_THEM}") from None
    # A Fortran namelist is written with the whole array, whose rest is zero.
    if len(labels) < d or any(labels[d:]):
        raise InputError(
            f"{header.name} has {len(labels)} entries in {key}, but NORB = {d}. {_NAME_THEM}"
        )
    return labels[:d]


def _numbering_is_open(header: Header, labels: list[int]) -> bool:
    """Return whether ORBSYM may count from 0 or from 1, in a file that may be from PySCF."""
    return 0 not in labels and 8 not in labels and _LIKE_PYSCF.search(header.text) is not None


def numbering_hint(header: Header) -> str:
    """Return the sentences that a message with numbers of irreps needs, if those are a guess."""
    if not _numbering_is_open(header, _listed(header, "ORBSYM", header.whole("NORB"))):
        return ""
    return (
        "This assumes that ORBSYM counts from 1, as Molpro does. If so, pass --numbering molpro "
        f"with --irrep. If {header.name} is from PySCF, it counts from 0, and the irreps have "
        "other numbers: pass --numbering pyscf with --irrep."
    )


def _first_number(header: Header, labels: list[int], numbering: str | None, needed: bool) -> int:
    """Return the number of the totally symmetric irrep. ``needed`` says that it must be certain."""
    if numbering is not None:
        return NUMBERINGS[numbering]
    if 0 in labels:
        return 0
    if needed and _numbering_is_open(header, labels):
        raise InputError(
            f"{header.name} may be from PySCF, and its ORBSYM does not show whether it counts "
            "from 0 or from 1. Add --numbering pyscf, or --numbering molpro if it was written with "
            "molpro_orbsym=True or by another program."
        )
    return 1


def _isym(header: Header, first: int, trivial: bool) -> int:
    """Return the irrep of the states, counted from 0, if ISYM leaves no doubt about it."""
    choose = f"Give the irrep with --irrep, as ORBSYM numbers it: {first} is totally symmetric."
    if "ISYM" not in header.settings:
        raise InputError(f"The header of {header.name} has no ISYM. {choose}")
    isym = header.whole("ISYM")
    if (trivial and isym in (0, 1)) or isym == first == 0:
        return 0
    if first == 0:
        raise InputError(
            f"ORBSYM of {header.name} counts from 0, as PySCF does. PySCF writes ISYM=1 for every "
            f"state, so ISYM = {isym} does not tell the irrep. {choose}"
        )
    if isym == 0 or _LIKE_MOLCAS.search(header.text):
        raise InputError(
            f"{header.name} may be from Molcas, which counts ORBSYM from 1 but ISYM from 0. "
            f"{choose} If it is from Molcas, ISYM = {isym} stands for --irrep {isym + 1}."
        )
    if not 1 <= isym <= 8:
        raise InputError(f"{header.name} has ISYM = {isym}, which is not from 1 to 8. {choose}")
    if _LIKE_PYSCF.search(header.text):
        notify(
            "The states are those of ISYM = 1, with the irreps counted from 1 as Molpro does. If "
            f"{header.name} is from PySCF, which writes ISYM = 1 for every state, choose yours "
            "with --irrep and --numbering."
        )
    return isym - 1


def _names(header: Header, group: Group, first: int, numbering: str | None) -> list[str]:
    """Return the names of the irreps in the order of their numbers."""
    if first == 0 or group.order <= 2:
        return list(group.names)  # PySCF's order
    names = MOLPRO_ORDER[group.name].split()
    if numbering is None:
        raise InputError(
            f"{header.name} does not say which irrep of {group.name} each number is, and programs "
            f"differ. Add --numbering molpro if 1, 2, ... are {', '.join(names)}. Otherwise give "
            "the irrep of each orbital with --orbsym, or leave --group out and use the numbers."
        )
    return names


def _point_group(
    header: Header, d: int, group: Group | None, irrep: Label | None, numbering: str | None
) -> tuple[OrbitalSymmetry, int]:
    labels = _listed(header, "ORBSYM", d)
    first = _first_number(header, labels, numbering, group is not None or irrep is not None)
    # For a linear molecule, the last digit of PySCF's number is the irrep in D2h or C2v.
    places = [n % 10 if first == 0 and n > 0 else n - first for n in labels]
    known = numbered_group(first) if group is None else group
    for number, place in zip(labels, places, strict=True):
        if not 0 <= place < known.order:
            raise InputError(
                f"ORBSYM of {header.name} has the label {number}, but the irreps of "
                f"{'D2h and its subgroups' if group is None else group.name} count from {first} to "
                f"{first + known.order - 1}. {_NAME_THEM}"
            )
    names = list(known.names) if group is None else _names(header, group, first, numbering)
    symmetry = OrbitalSymmetry.named(known, [names[place] for place in places])
    if irrep is None:
        place = _isym(header, first, trivial=not any(places))
    elif re.fullmatch("[0-9]", str(irrep).strip()):
        place = int(str(irrep)) - first
    elif group is not None:
        return symmetry, group.irrep(irrep)
    else:
        raise InputError(
            f"{header.name} has numbers for its irreps, and no names such as {irrep!r}. Give the "
            "number that ORBSYM uses, or name the group with --group."
        )
    if not 0 <= place < known.order:
        raise InputError(
            f"There is no irrep {place + first}: those of {header.name} count from {first} to "
            f"{first + known.order - 1}. Choose one with --irrep."
        )
    return symmetry, known.irrep(names[place])


def stated_symmetry(
    header: Header,
    group: str | None = None,
    orbsym: Labels | None = None,
    irrep: Label | None = None,
    numbering: str | None = None,
) -> tuple[OrbitalSymmetry, int]:
    """Return the symmetry of the orbitals and the irrep of the states. The arguments win."""
    d, known = header.whole("NORB"), None if group is None else group_named(group)
    if numbering is not None and (numbering := str(numbering).lower()) not in NUMBERINGS:
        raise InputError(f"The numbering {numbering!r} is unknown. Use molpro or pyscf.")
    momenta = [key for key in ("KSYM", "SYMLZ") if header.settings.get(key) and header.is_set(key)]
    if orbsym is None and (known is None or known.names):
        found = _point_group(header, d, known, irrep, numbering)
        if momenta:
            notify(
                f"The states are not restricted by {momenta[0]} of {header.name}. For that, give "
                "--irrep and --group: U1 for Lz, or Z6 for the momenta of six sites."
            )
        elif len(found[0].blocks()) == 1 < d:
            notify(f"All orbitals of {header.name} have one irrep, so no state is left out.")
        return found
    if known is None:
        raise InputError(f"--orbsym needs the group that its irreps belong to. {_NAME_THEM}")
    if orbsym is None:
        orbsym = _listed(header, momenta[0] if momenta else "KSYM", d)
    symmetry = OrbitalSymmetry.named(known, orbsym, d)
    if irrep is None:
        raise InputError(
            f"The header of {header.name} does not say which irrep of {known.name} the states "
            "have. Give it with --irrep."
        )
    return symmetry, known.irrep(irrep)
