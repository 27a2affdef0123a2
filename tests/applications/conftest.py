from pathlib import Path

import numpy as np
import pytest

from sage_spinpoly.applications import Hamiltonian


@pytest.fixture
def h4():
    return Hamiltonian.from_fcidump(Path(__file__).parents[2] / "examples" / "h4.FCIDUMP")


@pytest.fixture
def generic():
    """Make a seeded Hamiltonian with no symmetry and a repulsive interaction."""

    def make(N, S, d, strength=1):
        random = np.random.default_rng(100 * N + d)
        h, *factors = (x + x.T for x in random.standard_normal((d + 2, d, d)))
        eri = strength * np.einsum("kpq,krs->pqrs", factors, factors) / (4 * d)
        return Hamiltonian(h, eri, N, S, core_energy=0.25)

    return make


@pytest.fixture
def rotated():
    """Make a matrix with given eigenvalues and seeded eigenvectors."""

    def make(occupations, imaginary=False):
        parts = np.random.default_rng(1).standard_normal((2, *[len(occupations)] * 2))
        U = np.linalg.qr(parts[0] + 1j * parts[1] if imaginary else parts[0])[0]
        return (U * np.array([float(x) for x in occupations])) @ U.conj().T

    return make


@pytest.fixture
def mean_field():
    """Run PySCF's RHF or ROHF on a molecule."""
    pyscf = pytest.importorskip("pyscf")

    def run(atom, **options):
        return pyscf.M(atom=atom, verbose=0, **options).RHF().run(conv_tol=1e-12)

    return run
