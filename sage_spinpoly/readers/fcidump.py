"""The integrals of a spin-restricted FCIDUMP file, as plain arrays."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sage_spinpoly._text import read_text, source_name
from sage_spinpoly.errors import InputError
from sage_spinpoly.limits import check_limit

#: The most orbitals of a Hamiltonian. Its two-electron integrals are d^4 numbers in memory.
MAX_INTEGRAL_ORBITALS = 64

_HEADER = re.compile(r"^[ \t]*[&$]FCI\b(.*?)(?:[&$]END\b|/)", re.I | re.M | re.S)
_SETTING = re.compile(r"\b([A-Z][A-Z0-9_]*)\s*=\s*([^\s,;]*)")
_INTEGRAL = re.compile(
    r"([+-]?(?:\d+\.?\d*|\.\d+))(?:[EeDd]([+-]?\d+)|([+-]\d{3}))?" + r"[\s,]+(\d{1,9})" * 4 + ",?",
    re.ASCII,
)
_RESTRICTED = "A spin-free Hamiltonian is needed: write the file from real RHF or ROHF orbitals."
# Two copies of one integral come from separate sums, and may be printed with few digits.
_AGREEMENT = 1e-6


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


def _whole(settings: dict[str, str], key: str, name: str) -> int:
    if key not in settings:
        raise InputError(f"The header of {name} has no {key}. Add it after &FCI.")
    if not re.fullmatch(r"[+-]?\d{1,9}", settings[key], re.ASCII):
        raise InputError(f"{name} has {key} = {settings[key][:20]!r}, which is no whole number.")
    return int(settings[key])


def _integrals(body: str, first_line: int, name: str) -> Iterator[tuple[int, float, list[int]]]:
    """Yield line number, value and indices."""
    lines = body.rstrip().split("\n")
    for number, line in enumerate(lines, first_line):
        line = re.split("[!#]", line, maxsplit=1)[0].strip()
        if not line:
            continue
        match = _INTEGRAL.fullmatch(line)
        value = float(f"{match[1]}e{match[2] or match[3] or 0}") if match else math.nan
        if match and math.isfinite(value):
            yield number, value, [int(index) for index in match.groups()[3:]]
            continue
        if line.startswith("("):
            raise InputError(f"{name} has a complex integral in line {number}. {_RESTRICTED}")
        cut = number == first_line + len(lines) - 1 and len(line.split()) < 5
        raise InputError(
            f"Line {number} of {name} is {line[:60]!r}, but an integral is one finite number, with "
            "a decimal point, and four orbital indices. "
            + ("The file seems truncated: copy or write it again." if cut else "Mend that line.")
        )


def _distinct_integrals(
    body: str, first_line: int, d: int, name: str
) -> dict[tuple[int, ...], float]:
    """Return each integral once, under the largest of its eight index orders."""
    found: dict[tuple[int, ...], float] = {}
    for number, value, (p, q, r, s) in _integrals(body, first_line, name):
        if max(p, q, r, s) > d:
            raise InputError(
                f"Line {number} of {name} names orbital {max(p, q, r, s)}, but NORB = {d}. Either "
                f"NORB is wrong or the file is spin-unrestricted. {_RESTRICTED}"
            )
        if p and not (q or r or s):  # an orbital energy
            continue
        if bool(p) != bool(q) or bool(r) != bool(s) or (r and not p):
            raise InputError(
                f"Line {number} of {name} has the indices {p} {q} {r} {s}. Orbitals count from 1, "
                "and only the last two, three or four indices can be 0."
            )
        left, right = (max(p, q), min(p, q)), (max(r, s), min(r, s))
        earlier = found.setdefault(max(left + right, right + left), value)
        if abs(earlier - value) > _AGREEMENT:
            raise InputError(
                f"Line {number} of {name} gives the integral {p} {q} {r} {s} as {value}, but an "
                f"earlier line gives {earlier}. The file seems spin-unrestricted, or not in the "
                f"order (pq|rs). {_RESTRICTED}"
            )
    return found


def read_fcidump(path: str | os.PathLike[str]) -> Fcidump:
    r"""
    Return the integrals in an FCIDUMP file. ``"-"`` is standard input.

    The line ``0 0 0 0`` with the core energy must be there. Programs write it last, so it is the
    only sign that a file is complete.

    EXAMPLES::

        sage: from sage_spinpoly.readers.fcidump import read_fcidump
        sage: path = tmp_filename()
        sage: with open(path, "w") as stream:
        ....:     _ = stream.write("&FCI NORB=2,NELEC=2 /\n4 1 1 1 1\n-1 2 1 0 0\n0 0 0 0 0\n")
        sage: read_fcidump(path).h.tolist()
        [[0.0, -1.0], [-1.0, 0.0]]
    """
    name, text = source_name(path), read_text(path)
    if not text.strip():
        raise InputError(f"{name} is empty. Copy or write it again.")
    start = re.search(r"^[ \t]*[&$]FCI\b", text, re.I | re.M)
    if not start:
        raise InputError(f"{name} is no FCIDUMP, which begins like '&FCI NORB=4, NELEC=4, /'.")
    header = _HEADER.match(text, start.start())
    if not header:
        raise InputError(
            f"The header of {name} does not end with &END or /. The file seems truncated: "
            "copy or write it again."
        )
    settings = dict(_SETTING.findall(header[1].upper()))
    for key, kind in (("UHF", "spin-unrestricted"), ("IUHF", "spin-unrestricted"),
                      ("TREL", "relativistic")):  # fmt: skip
        if settings.get(key, "0").lstrip(".")[:1] not in ("0", "F"):
            raise InputError(f"{name} is {kind} ({key} = {settings[key][:20]}). {_RESTRICTED}")
    d, N = _whole(settings, "NORB", name), _whole(settings, "NELEC", name)
    if d < 1:
        raise InputError(f"{name} has NORB = {d}, but a Hamiltonian needs at least one orbital.")
    check_orbital_count(d)
    first_line = text.count("\n", 0, header.end()) + 1
    found = _distinct_integrals(text[header.end() :], first_line, d, name)
    if (0, 0, 0, 0) not in found:
        raise InputError(
            f"{name} seems truncated: it lacks the closing line with the core energy. Copy or "
            "write it again. If it is complete, add the line '0.0 0 0 0 0'."
        )
    # Index 0 stands for "no orbital", so one array takes all three kinds of line.
    table = np.zeros((d + 1,) * 4)
    p, q, r, s = np.array(list(found)).T
    for left in ((p, q), (q, p)):
        for right in ((r, s), (s, r)):
            table[left + right] = table[right + left] = list(found.values())
    spin = _whole(settings, "MS2", name) if "MS2" in settings else None
    h, eri = table[1:, 1:, 0, 0].copy(), table[1:, 1:, 1:, 1:].copy()
    return Fcidump(h, eri, found[0, 0, 0, 0], N, spin)
