"""The conventions for a reduced density matrix of p particles, a pRDM, and the map to its 1RDM."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations
from math import comb, perm

import numpy as np
from scipy import sparse

from sage_spinpoly.applications.hamiltonians.arrays import Sparse
from sage_spinpoly.core.aliases import Number
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.rationals import integer
from sage_spinpoly.core.representation.particles import Spin
from sage_spinpoly.core.representation.sector import Sector, label, width

#: For each convention: the order of the indices, and the trace as a function of N and p. The two
#: indices of each particle stand in pairs, in the two halves of the list, or nested like brackets.
CONVENTIONS = {
    "pyscf": ("pairs", perm),
    "paper": ("halves", comb),
    "physicist": ("halves", perm),
    "openfermion": ("nested", perm),
    "unit": ("halves", lambda N, p: 1),
}

SPIN_ORDERS = ("interleaved", "blocked")


@dataclass(frozen=True)
class RdmLayout:
    """What the shape of a pRDM says about it."""

    #: The number of particles.
    p: int
    #: The range of one index: d, or 2d for spin orbitals.
    n: int
    #: Whether rows and columns are the increasing p-tuples only.
    wedge: bool = False

    def one_body_map(self, convention: str) -> Sparse:
        """Return the sparse matrix that traces out all particles but one, keeping the trace."""
        p, n, order = self.p, self.n, CONVENTIONS[convention][0]
        if self.wedge:
            return self._wedge_map()
        i, j, *rest = np.indices((n,) * (p + 1)).reshape(p + 1, -1)
        # The entry (i, j) of the result sums over equal indices for all the other particles.
        indices = {
            "pairs": [j, i, *(k for k in rest for _ in range(2))] if p > 1 else [i, j],
            "halves": [i, *rest, j, *rest],
            "nested": [j, *rest, *rest[::-1], i],
        }[order]
        columns = np.ravel_multi_index(indices, (n,) * (2 * p))
        return sparse.coo_matrix((np.ones(len(i)), (i * n + j, columns)), (n * n, n ** (2 * p)))

    def _wedge_map(self) -> Sparse:
        p, n = self.p, self.n
        # The tuples that each shorter one extends to: added orbital, place, and sign.
        extensions: dict[tuple[int, ...], list[tuple[int, int, int]]] = {}
        for place, orbitals in enumerate(combinations(range(n), p)):
            for k, i in enumerate(orbitals):
                rest = orbitals[:k] + orbitals[k + 1 :]
                extensions.setdefault(rest, []).append((i, place, (-1) ** k))
        size = comb(n, p)
        terms = [
            (s * t / p, i * n + j, a * size + b)
            for group in extensions.values()
            for i, a, s in group
            for j, b, t in group
        ]
        entries, rows, columns = zip(*terms, strict=True)
        return sparse.coo_matrix((entries, (rows, columns)), (n * n, size * size))


def layout_of(
    shape: tuple[int, ...], sector: Sector, convention: str, p: Number | None
) -> RdmLayout:
    """Return the layout of an array with this shape. A matrix is a 1RDM unless ``p`` is given."""
    if not isinstance(convention, str) or convention not in CONVENTIONS:
        raise InputError(f"Unknown convention {convention!r}. Use one of {', '.join(CONVENTIONS)}.")
    p = max(1, len(shape) // 2) if p is None else integer(p, "p", least=1)
    d = sector.d
    if p > sector.N:
        raise InputError(f"N = {sector.N} {sector.particles} have no {p}RDM: p must be at most N.")
    has_spin = isinstance(sector, Spin)
    for n in (d, 2 * d) if has_spin else (d,):
        if shape in ((n,) * (2 * p), (n**p,) * 2):
            return RdmLayout(p, n)
    # Only states that are antisymmetric in the indices are fixed by the increasing tuples.
    if (has_spin or width(sector) == 1) and shape == (comb(n, p),) * 2:
        return RdmLayout(p, n, wedge=True)
    other = f", or {2 * d} with spin" if has_spin else " (only a SpinSector has spin orbitals)"
    raise InputError(
        f"A {p}RDM for {label(sector)} has {2 * p} axes of length {d}{other}, but this array has "
        f"the shape {shape}. For a matrix of several particles, pass p."
    )


def spin_indices(d: int, spin_order: str | None) -> tuple[np.ndarray, np.ndarray]:
    """Return the places of the d spin orbitals with spin up, and of those with spin down."""
    if spin_order not in SPIN_ORDERS:
        raise InputError(
            f"The RDM has {2 * d} spin orbitals, but spin_order = {spin_order!r}. Pass "
            '"interleaved" for up, down, up, down, ... or "blocked" for all up, then all down.'
        )
    i = np.arange(d)
    return (2 * i, 2 * i + 1) if spin_order == "interleaved" else (i, i + d)


def orbital_map(
    layout: RdmLayout, sector: Sector, convention: str, spin_order: str | None
) -> Sparse:
    """Return the sparse matrix from the flattened pRDM to the flattened orbital 1RDM."""
    result = layout.one_body_map(convention) * (
        sector.N / CONVENTIONS[convention][1](sector.N, layout.p)
    )
    if layout.n == sector.d:
        return result
    picks = [sparse.identity(layout.n, format="csr")[i] for i in spin_indices(sector.d, spin_order)]
    return sum(sparse.kron(pick, pick) for pick in picks) @ result
