"""The relaxed functional of a Hubbard chain with six electrons on six sites (175 singlets)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.measure import Row, measured
from sage_spinpoly.applications import Hamiltonian, exact_ensemble, relaxed_functional


def _points(H: Hamiltonian, w: list[float]) -> Iterator[tuple[str, Any]]:
    """Yield 1RDMs: that of the exact ensemble, and three in seeded random natural orbitals."""
    yield "at the exact ensemble", exact_ensemble(H, w).one_rdm
    # On this facet the three largest occupations sum to 5 + w1.
    spread = np.array([0.15, 0.05, -0.2, 0.08, -0.02, -0.06]) * (1 - w[0])
    facet = np.repeat([5 + w[0], 1 - w[0]], 3) / 3 + spread
    vertex = np.array([float(x) for x in next(iter(H.sector.polytope(w).generating_vertices()))])
    orbitals = np.linalg.qr(np.random.default_rng(0).standard_normal((6, 6)))[0]
    for name, occupations in (
        ("1e-6 from a facet", 1 + (1 - 1e-6) * (facet - 1)),
        ("on a facet", facet),
        ("at a vertex", vertex),
    ):
        yield name, (orbitals * occupations) @ orbitals.T


def rows() -> Iterator[Row]:
    """Yield the time of a value against that of diagonalising the Hamiltonian."""
    H, w = Hamiltonian.hubbard(6, N=6, S=0, U=4), [0.5, 0.3, 0.2]
    exact = measured(lambda: exact_ensemble(Hamiltonian.hubbard(6, N=6, S=0, U=4), w).energy)
    for name, gamma in _points(H, w):
        run = measured(lambda gamma=gamma: relaxed_functional(H, gamma, w).gap)
        what = f"175 singlets: functional {name} (gap {abs(run.value):.0e}) / exact ensemble"
        yield Row(what, run.seconds, exact.seconds)
