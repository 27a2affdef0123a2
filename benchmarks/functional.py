"""
Time the relaxed functional for six electrons in six orbitals (175 singlets).

The Hamiltonian is a Hubbard chain with U = 4t. Run: OMP_NUM_THREADS=1 python functional.py
"""

import time

import numpy as np

from sage_spinpoly.applications import Hamiltonian, exact_ensemble, relaxed_functional


def points(H, w):
    """Yield 1RDMs: that of the exact ensemble, and four in seeded random natural orbitals."""
    yield "exact ensemble", exact_ensemble(H, w).one_rdm
    # Both weights below pin the three largest occupations at 5 + w1.
    spread = np.array([0.15, 0.05, -0.2, 0.08, -0.02, -0.06]) * (1 - w[0])
    facet = np.repeat([5 + w[0], 1 - w[0]], 3) / 3 + spread
    vertex = np.array([float(x) for x in next(iter(H.sector.polytope(w).generating_vertices()))])
    orbitals = np.linalg.qr(np.random.default_rng(0).standard_normal((6, 6)))[0]
    for name, occupations in (
        ("interior", 1 + 0.6 * (facet - 1)),
        ("1e-6 from a facet", 1 + (1 - 1e-6) * (facet - 1)),
        ("on a facet", facet),
        ("at a vertex", vertex),
    ):
        yield name, (orbitals * occupations) @ orbitals.T


def main():
    H = Hamiltonian.hubbard(6, N=6, S=0, U=4)
    print(f"{'r':2}{'1RDM':20}{'value':>12}{'gap':>10}{'residual':>10}{'seconds':>9}")
    for w in ([0.7, 0.3], [0.5, 0.3, 0.2]):
        for name, gamma in points(H, w):
            start = time.perf_counter()
            F = relaxed_functional(H, gamma, w)
            seconds = time.perf_counter() - start
            print(
                f"{len(w):<2}{name:20}{F.value:12.8f}{F.gap:10.0e}{F.residual:10.0e}{seconds:9.2f}"
            )


if __name__ == "__main__":
    main()
