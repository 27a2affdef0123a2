"""
From the integrals that an FCIDUMP lists to all of them.

Real orbitals give (pq|rs) eight equal index orders, of which a file lists one or several. Complex
orbitals with real integrals, such as plane waves, keep four: (pq|rs) = (rs|pq) = (qp|sr) = (sr|qp).
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from sage_spinpoly.core.errors import InputError, notify

#: Four orbitals, counted from 1. A 0 stands for "no orbital".
Indices = tuple[int, int, int, int]

#: The way out for a file that has no spin-free Hamiltonian.
RESTRICTED = "A spin-free Hamiltonian is needed: write the file from real RHF or ROHF orbitals."
#: The way out for a file of complex orbitals that does not say which copies it leaves out.
GENERAL = "If it lists every non-zero (pq|rs) in all its orders, add IGENERAL=1 to the header."
# Two copies of one integral come from separate sums, and may be printed with few digits.
_AGREEMENT = 1e-6


class Line(NamedTuple):
    """One integral of a file."""

    number: int
    value: float
    indices: Indices

    def told(self, name: str) -> str:
        """Return the start of a message about this line."""
        return (
            f"Line {self.number} of {name} gives the integral {_written(self.indices)} "
            f"as {self.value}"
        )


def _written(indices: Indices) -> str:
    return " ".join(map(str, indices))


def _fourfold(p: int, q: int, r: int, s: int) -> tuple[Indices, ...]:
    return (p, q, r, s), (r, s, p, q), (q, p, s, r), (s, r, q, p)


def _mirrored(p: int, q: int, r: int, s: int) -> tuple[Indices, ...]:
    """Return the four orders that only real orbitals add."""
    return _fourfold(q, p, r, s)


def _agree(line: Line, other: Line, name: str, cause: str) -> None:
    if abs(line.value - other.value) > _AGREEMENT:
        raise InputError(
            f"{line.told(name)}, but line {other.number} gives {_written(other.indices)} as "
            f"{other.value}. {cause}"
        )


def distinct(lines: Iterable[Line], name: str) -> dict[Indices, Line]:
    """Return the lines by their indices. Copies that any orbitals make equal must agree."""
    listed: dict[Indices, Line] = {}
    repeated = f"The file seems spin-unrestricted (UHF), with a block for each spin. {RESTRICTED}"
    skew = "So the Hamiltonian is not Hermitian, or a line is wrong. Write the file again."
    for line in lines:
        _agree(line, listed.setdefault(line.indices, line), name, repeated)
    for indices, line in listed.items():
        for order in _fourfold(*indices)[1:]:
            _agree(line, listed.get(order, line), name, skew)
    return listed


def check_complete(listed: dict[Indices, Line], key: str, name: str) -> None:
    """
    Refuse a file that lacks copies of an integral, though ``key`` says that it lists them.

    ITGENERAL says so of h, and IGENERAL of (pq|rs). With the bare word KSYM, Dice lists one of
    (pq|rs) and (rs|pq).
    """
    for (p, q, r, s), line in listed.items():
        if bool(r) == (key == "ITGENERAL") or abs(line.value) <= 2 * _AGREEMENT:
            continue
        for order in _fourfold(p, q, r, s) if r else [(q, p, 0, 0)]:
            if order not in listed and not (key == "KSYM" and order[2:] + order[:2] in listed):
                raise InputError(
                    f"{line.told(name)}, but {_written(order)} is missing, and with {key} that "
                    "means 0. A Hermitian Hamiltonian has the fourfold symmetry (pq|rs) = (rs|pq) "
                    f"= (qp|sr). List those copies too. Remove {key} only if the orbitals are "
                    "real: for complex ones the energies would be wrong."
                )


def point_out_physicists_order(eri: np.ndarray, name: str) -> None:
    """Give notice of integrals that are those of real orbitals only if read as <pq|rs>."""
    # No repulsion has (pq|pq) > (pq|qp), by the inequality of Cauchy and Schwarz. A model may.
    excess = np.einsum("pqpq->pq", eri) - abs(np.einsum("pqqp->pq", eri))
    if excess.max() > _AGREEMENT > abs(eri - eri.transpose(2, 1, 0, 3)).max():
        notify(
            f"The integrals of {name} are read as (pq|rs), but look like the <pq|rs> of "
            "physicists. If they are, the energies are wrong: exchange the two middle indices of "
            "each two-electron integral."
        )


def check_eightfold(listed: dict[Indices, Line], name: str) -> None:
    """Refuse integrals that contradict real orbitals, by their values or by the copies left out."""
    cause = (
        "Real orbitals make them equal. The file has only the fourfold symmetry of complex "
        "orbitals, or the order <pq|rs> of physicists. In the second case, exchange the two middle "
        f"indices of each two-electron integral. In the first: {GENERAL}"
    )
    for (p, q, r, s), line in listed.items():
        if p == q or r == s:
            continue
        mirrors = [listed[order] for order in _mirrored(p, q, r, s) if order in listed]
        for mirror in mirrors:
            _agree(line, mirror, name, cause)
        # No program that relies on real orbitals reverses both pairs and never just one.
        both = (q, p, s, r) in listed or ((p, q) != (s, r) and (s, r, q, p) in listed)
        if both and not mirrors and abs(line.value) > 2 * _AGREEMENT:
            raise InputError(
                f"{line.told(name)}. Another line repeats it with both pairs reversed, but none "
                f"gives {_written((q, p, r, s))}. {cause}"
            )


def expanded(listed: dict[Indices, Line], d: int, mirrors: bool) -> np.ndarray:
    """
    Return all integrals in one array, under the indices of the file.

    So h is at [p, q, 0, 0] and the core energy at [0, 0, 0, 0]. With ``mirrors``, the orbitals are
    real and each integral has eight copies, and not four.
    """
    table = np.zeros((d + 1,) * 4)
    columns, values = np.array(list(listed)).T, [line.value for line in listed.values()]
    for order in _fourfold(*columns):
        table[order] = values
    if mirrors:
        table = np.where(table, table, table.transpose(1, 0, 2, 3))
    # Copies may differ in their last digit.
    symmetries = [(1, 0, 3, 2), (2, 3, 0, 1)]
    if mirrors:
        symmetries.insert(0, (1, 0, 2, 3))
    for axes in symmetries:
        table = (table + table.transpose(axes)) / 2
    return table


def with_angular_momenta(
    listed: dict[Indices, Line], momenta: Sequence[int], name: str
) -> np.ndarray:
    """
    Return the array for orbitals f(rho, z) exp(i m phi), whose m are the ``momenta``.

    (pq|rs) and (qp|rs) both conserve L_z only if m_p = m_q, and then they are equal. So the
    integrals are those of the eight orders that conserve it.
    """
    m = np.array([0, *momenta])
    change = np.add.outer(m[:, None] - m, m[:, None] - m)
    for indices, line in listed.items():
        if change[indices] and abs(line.value) > _AGREEMENT:
            raise InputError(
                f"{line.told(name)}, which does not conserve the angular momenta of SYMLZ. Mend "
                "SYMLZ, or remove it if the orbitals are real."
            )
    conserving = {indices: line for indices, line in listed.items() if not change[indices]}
    return np.where(change == 0, expanded(conserving, len(momenta), mirrors=True), 0.0)
