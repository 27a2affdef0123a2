"""A 1RDM with given site occupations, by the construction of Schur and Horn."""

from __future__ import annotations

import numpy as np
from scipy.optimize import linprog

from sage_spinpoly.applications.hamiltonians.arrays import real_array
from sage_spinpoly.core.aliases import Numbers
from sage_spinpoly.core.errors import ComputationError, InputError
from sage_spinpoly.core.representation.irrep_sector import refuse_symmetry
from sage_spinpoly.relaxed_polytope import RelaxedPolytope

_TOLERANCE = 1e-9


def checked_polytope(P: object) -> RelaxedPolytope:
    """Return ``P``, which must be a polytope."""
    if not isinstance(P, RelaxedPolytope):
        raise InputError(
            f"P is a {type(P).__name__}, but must be a polytope of one sector, relaxed, such as "
            "SpinSector(N, S, d).polytope(w)."
        )
    return P


def _admissible(P: RelaxedPolytope, values: Numbers, name: str) -> np.ndarray:
    array = real_array(values, name, (P.sector.d,))
    membership = P.check(array, tolerance=_TOLERANCE)
    if not membership:
        raise InputError(
            f"{name} must lie in the polytope, but violates {membership.violated} and is "
            f"{membership.distance:.3g} away. P.project gives the nearest admissible point."
        )
    return array


def _majorizing_mixture(P: RelaxedPolytope, sums: np.ndarray) -> np.ndarray:
    """Return the mixture of generating vertices whose partial sums fall least short of these."""
    vertices = np.array([[float(x) for x in vertex] for vertex in P.generating_vertices()])
    count = len(vertices)
    found = linprog(
        np.append(np.zeros(count), 1),
        A_ub=-np.column_stack([vertices.cumsum(axis=1).T, np.ones(len(sums))]),
        b_ub=-sums,
        A_eq=[np.append(np.ones(count), 0)],
        b_eq=[1],
        method="highs",
        options={"primal_feasibility_tolerance": 1e-10},
    )
    if not found.success:
        raise ComputationError(f"The linear program for the occupations failed: {found.message}")
    return found.x[:count] @ vertices


def one_rdm_with_density(
    P: RelaxedPolytope, rho: Numbers, occupations: Numbers | None = None
) -> np.ndarray:
    r"""
    Return a representable 1RDM whose diagonal is ``rho``, to within 1e-9 for each site.

    Its eigenvalues are ``occupations``, which must lie in the polytope ``P`` and majorize
    ``rho``. By default they are a mixture of generating vertices. Such a matrix exists exactly
    if ``P.check(rho)`` holds, which is therefore the domain test of lattice functionals.

    EXAMPLES::

        sage: from sage_spinpoly import SpinSector
        sage: from sage_spinpoly.applications import one_rdm_with_density
        sage: P = SpinSector(N=2, S=0, d=2).polytope([0.5, 0.5])
        sage: abs(one_rdm_with_density(P, [0.7, 1.3])).round(6).tolist()
        [[0.7, 0.4], [0.4, 1.3]]
    """
    refuse_symmetry(checked_polytope(P).sector, "A 1RDM with a given density")
    rho = _admissible(P, rho, "The density")
    order = np.argsort(-rho)
    sums = rho[order].cumsum()
    if occupations is None:
        spectrum = _majorizing_mixture(P, sums)
    else:
        spectrum = np.sort(_admissible(P, occupations, "The list of occupations"))[::-1]
        k = int(np.argmax(sums - spectrum.cumsum())) + 1
        if sums[k - 1] > spectrum[:k].sum() + _TOLERANCE:
            raise InputError(
                f"The {k} fullest sites hold {sums[k - 1]:.10g} {P.sector.particles}, but the {k} "
                f"largest occupations only {spectrum[:k].sum():.10g}. They must majorize the "
                "density: leave them out to get some that do."
            )
    # Each rotation mixes the two free orbitals that enclose the next site's occupation. One of
    # them becomes that site, and the matrix stays diagonal on those that remain free.
    free = list(zip(spectrum, np.eye(len(rho)), strict=True))
    sites = np.empty((len(rho),) * 2)
    for site in order[:-1]:
        k = sum(value >= rho[site] for value, _ in free[1:-1])
        (high, a), (low, b) = free[k : k + 2]
        share = np.clip((rho[site] - low) / (high - low), 0, 1) if high > low else 1
        c, s = np.sqrt([share, 1 - share])
        sites[site] = c * a + s * b
        free[k : k + 2] = [(share * low + (1 - share) * high, c * b - s * a)]
    sites[order[-1]] = free[0][1]
    return (sites * spectrum) @ sites.T
