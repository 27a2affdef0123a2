"""The integrals of a spin-restricted FCIDUMP file, as plain arrays."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sage_spinpoly.checking.readers.fcidump_header import Header, read_header
from sage_spinpoly.checking.readers.fcidump_symmetry import (
    GENERAL,
    RESTRICTED,
    Indices,
    Line,
    check_complete,
    check_eightfold,
    distinct,
    expanded,
    point_out_physicists_order,
    with_angular_momenta,
)
from sage_spinpoly.core.aliases import FilePath
from sage_spinpoly.core.errors import InputError, notify
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.text_encoding import read_text, source_name

#: The most orbitals of a Hamiltonian. Its two-electron integrals are d^4 numbers in memory.
MAX_INTEGRAL_ORBITALS = 120

_INTEGRAL = re.compile(
    r"([+-]?(?:\d+\.?\d*|\.\d+))(?:[EeDd]([+-]?\d+)|([+-]\d{3}))?" + r"[\s,]+(\d{1,9})" * 4 + ",?",
    re.ASCII,
)
# Fortran writes (real,imaginary). Other programs write two columns, which may touch.
_COMPLEX = re.compile(r"\(.*|[^\s.]*\.[^\s.]*(?:\s+[^\s.]*)?\.[^\s.]*(?:\s+\d+){4}", re.ASCII)


class Fcidump(NamedTuple):
    """The content of an FCIDUMP file."""

    #: The one-electron integrals, d by d.
    h: np.ndarray
    #: The two-electron integrals ``eri[p, q, r, s] = (pq|rs)``.
    eri: np.ndarray
    #: The constant: nuclear repulsion and frozen core.
    core_energy: float
    #: NELEC.
    N: int
    #: MS2, or ``None`` if the header has none.
    twice_magnetisation: int | None


def check_orbital_count(d: int) -> None:
    """Refuse integrals that are too many to hold."""
    check_limit(
        d, MAX_INTEGRAL_ORBITALS, "The Hamiltonian has {} orbitals", "Choose an active space"
    )


def _lines(body: str, first_line: int, d: int, name: str) -> Iterator[Line]:
    """Yield the integrals and the core energy."""
    rows = body.rstrip().split("\n")
    for number, row in enumerate(rows, first_line):
        if not (row := re.split("[!#]", row, maxsplit=1)[0].strip()):
            continue
        match = _INTEGRAL.fullmatch(row)
        value = float(f"{match[1]}e{match[2] or match[3] or 0}") if match else math.nan
        if not match or not math.isfinite(value):
            if _COMPLEX.fullmatch(row):
                raise InputError(
                    f"{name} has a complex integral in line {number}, as from GHF, relativistic "
                    f"spinors or k-points. {RESTRICTED}"
                )
            cut = number == first_line + len(rows) - 1 and len(row.split()) < 5
            raise InputError(
                f"Line {number} of {name} is {row[:60]!r}, but an integral is one finite number, "
                "with a decimal point, and four orbital indices. "
                + ("The file seems truncated: copy or write it again." if cut else "Mend it.")
            )
        p, q, r, s = map(int, match.groups()[3:])
        if max(p, q, r, s) > d:
            raise InputError(
                f"Line {number} of {name} names orbital {max(p, q, r, s)}, but NORB = {d}. Either "
                "NORB is wrong, or the file counts spin orbitals: it is spin-unrestricted (UHF), "
                f"GHF or relativistic. {RESTRICTED}"
            )
        if p and not (q or r or s):  # an orbital energy
            continue
        if bool(p) != bool(q) or bool(r) != bool(s) or (r and not p):
            raise InputError(
                f"Line {number} of {name} has the indices {p} {q} {r} {s}. Orbitals count from 1, "
                "and only the last two, three or four indices can be 0."
            )
        yield Line(number, value, (p, q, r, s))


def _table(listed: dict[Indices, Line], header: Header, d: int) -> np.ndarray:
    """
    Return all integrals, from those ``listed`` and the symmetry that the header states.

    A word that says which integrals are listed comes first, since it leaves nothing to assume.
    Without any such word the orbitals are real, and the integrals are tested for that.
    """
    name = header.name
    if header.is_set("ITGENERAL"):
        check_complete(listed, "ITGENERAL", name)
    if header.is_set("IGENERAL") or header.stands_alone("KSYM"):
        check_complete(listed, "KSYM" if header.stands_alone("KSYM") else "IGENERAL", name)
        table = expanded(listed, d, mirrors=False)
        point_out_physicists_order(table[1:, 1:, 1:, 1:], name)
        return table
    if header.is_set("KSYM") or max(header.labels("NPROP"), default=1) > 1:
        raise InputError(
            f"{name} has orbitals with a momentum (KSYM or NPROP). Their integrals have fourfold "
            f"symmetry only, and the file does not say which it leaves out. {GENERAL}"
        )
    if header.is_set("SYMLZ"):
        if len(momenta := header.labels("SYMLZ")) < d:
            raise InputError(f"{name} has {len(momenta)} entries in SYMLZ, but NORB = {d}.")
        return with_angular_momenta(listed, momenta[:d], name)
    check_eightfold(listed, name)
    if any(entry.startswith("-") for entry in header.settings.get("ORBSYM", ())):
        notify(
            f"ORBSYM of {name} has negative labels, as for the complex orbitals of a linear "
            "molecule, but the orbitals are read as real. If the file is one of Dice with complex "
            "orbitals, its header needs the word KSYM."
        )
    return expanded(listed, d, mirrors=True)


def _point_out_spin_orbitals(eri: np.ndarray, name: str) -> None:
    # Two spin orbitals of one density have no exchange. Two spatial ones would have the most.
    coulomb, exchange = np.einsum("ppqq->pq", eri), np.einsum("pqqp->pq", eri)
    own = coulomb.diagonal()
    twins = (abs(own + own[:, None] - 2 * coulomb) < 1e-8) & (abs(exchange) < 1e-8) & (own > 1e-6)
    if (twins.sum(axis=0) == 1).all():
        notify(
            f"The orbitals of {name} come in pairs with one density and no exchange, as the spin "
            "orbitals of a GHF or relativistic file do. They are read as spatial orbitals, each "
            "for two electrons. If they are not, write the file from RHF or ROHF orbitals."
        )


def read_with_header(path: FilePath) -> tuple[Fcidump, Header]:
    """Return what :func:`read_fcidump` does, and the header, which has the spatial symmetry."""
    name, text = source_name(path), read_text(path)
    if not text.strip():
        raise InputError(f"{name} is empty. Copy or write it again.")
    header, end = read_header(text, name)
    d, N = header.whole("NORB"), header.whole("NELEC")
    if d < 1:
        raise InputError(f"{name} has NORB = {d}, but a Hamiltonian needs at least one orbital.")
    check_orbital_count(d)
    listed = distinct(_lines(text[end:], text.count("\n", 0, end) + 1, d, name), name)
    if (0, 0, 0, 0) not in listed:
        # Programs write h last. A file that stops before its last orbital has lost more.
        ended = any(max(p, q) == d and not r for p, q, r, _ in listed)
        advice = "Copy or write it again."
        if ended:
            advice += " If you know that it is complete, add the line '0.0 0 0 0 0'."
        raise InputError(
            f"{name} seems truncated: it lacks the closing line with the core energy. {advice}"
        )
    spin = header.whole("MS2") if "MS2" in header.settings else None
    table = _table(listed, header, d)
    h, eri = table[1:, 1:, 0, 0].copy(), table[1:, 1:, 1:, 1:].copy()
    _point_out_spin_orbitals(eri, name)
    return Fcidump(h, eri, listed[0, 0, 0, 0].value, N, spin), header


def read_fcidump(path: FilePath) -> Fcidump:
    r"""
    Return the integrals in an FCIDUMP file. ``"-"`` is standard input.

    The line ``0 0 0 0`` with the core energy must be there. Programs write it last, so it is the
    only sign that a file is complete.

    EXAMPLES::

        sage: from sage_spinpoly.checking.readers.fcidump import read_fcidump
        sage: path = tmp_filename()
        sage: with open(path, "w") as stream:
        ....:     _ = stream.write("&FCI NORB=2,NELEC=2 /\n4 1 1 1 1\n-1 2 1 0 0\n0 0 0 0 0\n")
        sage: read_fcidump(path).h.tolist()
        [[0.0, -1.0], [-1.0, 0.0]]
    """
    integrals, header = read_with_header(path)
    for target, labels in (("ISYM", "ORBSYM"), ("KISYM", "KSYM")):
        irreps = {entry.rpartition("*")[2] for entry in header.settings.get(labels, ())}
        if target in header.settings and len(irreps) > 1:
            notify(
                f"The states are not restricted to {header.shown(target)} of {header.name}: they "
                "are the lowest of any spatial symmetry. To restrict them, use --symmetry, or "
                "symmetry=True in Python."
            )
    return integrals
