"""The orbital files of Molcas and OpenMolcas (RasOrb, ScfOrb, UhfOrb), INPORB 1.0 to 2.2."""

from __future__ import annotations

import re

import numpy as np

from sage_spinpoly.checking.readers import spin_orbitals
from sage_spinpoly.checking.readers.fcidump_irreps import numbered_group
from sage_spinpoly.checking.readers.reading import (
    Reading,
    damaged,
    floats,
    incomplete_basis,
    numbers,
)
from sage_spinpoly.core.aliases import Array
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.representation.irreps import OrbitalSymmetry

_SECTION = re.compile(r"^[ \t]*#([A-Z]+)\b.*", re.MULTILINE)
_COMMENT = re.compile(r"^[ \t]*\*(?!\*\*).*", re.MULTILINE)
# Version 1 prints 4E18.12, which leaves no blank between numbers.
_GLUED = re.compile(r"([EeDd][+-]\d\d|\d[+-]\d\d\d)(?=-?\d?\.)")


def _words(sections: dict[str, str], name: str, count: int) -> list[str]:
    if name not in sections:
        raise InputError(
            f"This INPORB file has no #{name} section: it is cut short, or was written without. "
            "Use the RasOrb file of a finished calculation."
        )
    words = _GLUED.sub(r"\1 ", _COMMENT.sub("", sections[name])).split()
    if len(words) != count:
        raise damaged(f"The #{name} section has {len(words)} numbers in place of {count}")
    return words


def _dimensions(info: str) -> tuple[bool, list[int], list[int]]:
    """Return whether there are beta orbitals, and each irrep's basis functions and orbitals."""
    rows = [
        [int(word) for word in line.split()]
        for line in info.splitlines()
        if re.fullmatch(r"[ \t]*(\d{1,9}\b[ \t]*)+", line)
    ]
    if len(rows) != 3 or len(rows[0]) < 2 or not rows[0][1] == len(rows[1]) == len(rows[2]):
        raise damaged("The #INFO section does not give the number of orbitals in each irrep")
    return rows[0][0] == 1, rows[1], rows[2]


def _combined(sections: dict[str, str], shapes: list[tuple[int, int]], n: Array) -> list[float]:
    """Combine the spins irrep by irrep. ``n`` holds the alpha and the beta occupations."""
    ends = np.cumsum([rows * columns for rows, columns in shapes])
    alpha, beta = (
        np.split(floats(_words(sections, name, ends[-1]), f"#{name}"), ends)
        for name in ("ORB", "UORB")
    )
    n_blocks = np.split(n, np.cumsum([rows for rows, _ in shapes]), axis=1)
    values = []
    for shape, a, b, (n_a, n_b) in zip(shapes, alpha, beta, n_blocks, strict=False):
        block = spin_orbitals.from_coefficients(a.reshape(shape), n_a, b.reshape(shape), n_b)
        if block is None:
            raise InputError(
                "The alpha orbitals do not span the beta orbitals, and an INPORB file has no "
                "basis set to combine them with. Use the UnaOrb or the Molden file."
            )
        values += block
    return values


def _irreps(sizes: list[int]) -> OrbitalSymmetry | None:
    """Return the irreps by the numbers that Molcas gives them. The file does not name them."""
    if len(sizes) not in (1, 2, 4, 8):
        return None
    irreps = tuple(irrep for irrep, size in enumerate(sizes) for _ in range(size))
    return OrbitalSymmetry(numbered_group(1), irreps)


def read_inporb(text: str, name: str) -> Reading:
    """Return the occupations of the ``#OCC`` section, which has more digits than ``#OCHR``."""
    parts = _SECTION.split(text)[1:]
    if parts[::2].count("OCC") > 1:
        raise InputError(
            "This INPORB file holds several #OCC sections. Write the orbitals to check to a file "
            "of their own."
        )
    sections = dict(zip(parts[::2], parts[1::2], strict=True))
    unrestricted, functions, sizes = _dimensions(sections.get("INFO", ""))
    title = sections["INFO"].strip().split("\n")[0]
    if re.search(r"spin density|transition|\bNTO|difference|Dyson", title, re.IGNORECASE):
        raise InputError(
            f"By their title, {title.strip('* ')[:60]!r}, these orbitals are not those of a "
            "state's total density. Use the RasOrb file."
        )
    source = f"the INPORB file {name}"
    if title.startswith("*") and title.strip("* "):
        source += f" ({title.strip('* ')})"
    notes = incomplete_basis(sum(sizes), sum(functions))
    printed = numbers(_words(sections, "OCC", sum(sizes)), "#OCC")
    if not unrestricted:
        return Reading(printed, source, notes, symmetry=_irreps(sizes))
    printed += numbers(_words(sections, "UOCC", sum(sizes)), "#UOCC")
    shapes = list(zip(sizes, functions, strict=True))
    values = _combined(sections, shapes, np.array(printed, dtype=float).reshape(2, -1))
    by_spin = printed[: len(printed) // 2], printed[len(printed) // 2 :]
    remarks = (spin_orbitals.UNRESTRICTED, *notes)
    return Reading(values, source, remarks, printed=tuple(printed), by_spin=by_spin)
