"""
When the gap of a minimum is a bound.

A tangent of a convex functional lies below it, so its least value on the domain is a lower bound.
Mueller's functional is convex if the interaction is repulsive: its exchange is then a sum of terms
-Tr(V g V^T g) with g the root of the 1RDM, and these are convex by Lieb's concavity theorem.

Values of a function cannot show that it is convex, nor that it is Mueller's everywhere. They can
only show that it is not. So the bound is always stated as one on Mueller's functional.
"""

from __future__ import annotations

import numpy as np
from scipy.linalg import LinAlgError, cholesky

from sage_spinpoly.applications.hamiltonians.orbital_optimiser import OrbitalOptimiser
from sage_spinpoly.applications.trial_functionals.functional import Functional
from sage_spinpoly.relaxed_polytope import SpinPolytope

# The points at which a functional is tried before the search.
_PROBES = 40


def probe(functional: Functional, P: SpinPolytope, random: np.random.Generator) -> None:
    """
    Call the functional at random vertices of its domain, and at mixtures of them.

    That finds a wrong function before a long run, and most functionals that are not Mueller's.
    """
    d = P.sector.d
    vertices = np.array(
        [P.body().support(random.permutation(d).tolist())[1] for _ in range(_PROBES // 4)], float
    )
    for concentration in np.geomspace(10, 0.03, _PROBES - len(vertices)):
        functional.coefficients(random.dirichlet([concentration] * len(vertices)) @ vertices)
    for vertex in vertices:
        functional.coefficients(vertex)


def is_repulsive(optimiser: OrbitalOptimiser) -> bool:
    """Return whether (pq|sr), as a matrix on pairs of orbitals, is positive up to rounding."""
    eri = optimiser.H.eri
    if all(np.array_equal(eri[p], eri[:, p]) for p in range(len(eri))):
        matrix = optimiser.coulomb.matrix.copy()  # Real orbitals need only the pairs p >= q.
    else:
        matrix = eri.transpose(0, 1, 3, 2).copy().reshape(len(eri) ** 2, -1)
    matrix[np.diag_indices_from(matrix)] += 1e-10 * optimiser.scale
    try:
        cholesky(matrix.T, overwrite_a=True, check_finite=False)
    except LinAlgError:
        return False
    return True
