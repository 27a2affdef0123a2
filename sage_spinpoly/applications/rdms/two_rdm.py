"""
A lower bound on the ensemble energy from the 2RDM, with and without the polytope.

H is free of spin, so the ensemble may be averaged over spin rotations. Then its 2RDM follows from
the spin-summed D[p, q, r, s] = <r+ s+ q p>, and the conditions P, Q and G act on d^2 rows only.
"""

from __future__ import annotations

from dataclasses import dataclass
from types import ModuleType

import numpy as np
from scipy import sparse

from sage_spinpoly.applications.constrained_search.sdp import Expression, run_clarabel
from sage_spinpoly.applications.hamiltonians.arrays import ArrayResult, decimals, report
from sage_spinpoly.applications.hamiltonians.hamiltonian import (
    Hamiltonian,
    polytope_of,
    refuse_irrep,
    setting,
)
from sage_spinpoly.applications.rdms.contraction import RdmLayout, orbital_map
from sage_spinpoly.applications.rdms.rdm import rdm_constraints
from sage_spinpoly.core.aliases import Document, Numbers
from sage_spinpoly.core.errors import ComputationError, InputError
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.optional import require
from sage_spinpoly.relaxed_polytope import RelaxedPolytope

#: The most orbitals of the variational 2RDM.
MAX_TWO_RDM_ORBITALS = 6


@dataclass(frozen=True, eq=False, repr=False)
class TwoRdmBound(ArrayResult):
    """A numerical lower bound on the ensemble energy. ``float()`` gives it."""

    #: The polytope of the sector and the weights.
    polytope: RelaxedPolytope
    #: Whether the 1RDM was confined to the polytope.
    contraction: bool
    #: The least energy, core energy included.
    energy: float
    #: The spin-summed 2RDM that has it, in the convention ``"pyscf"``.
    two_rdm: np.ndarray
    #: The solver's duality gap.
    gap: float
    #: The largest violation of a condition.
    residual: float

    def __float__(self) -> float:
        return self.energy

    def to_dict(self) -> Document:
        """Return everything but the 2RDM."""
        keys = ("contraction", "energy", "gap", "residual")
        return {**self.polytope.to_dict(), **{key: getattr(self, key) for key in keys}}

    def _repr_(self) -> str:
        rows = {
            "energy": f"{decimals([self.energy], 6)} (numerical lower bound)",
            "conditions": "P, Q, G, spin, polytope" if self.contraction else "P, Q, G, spin",
            "gap": f"{self.gap:.1e}",
            "residual": f"{self.residual:.1e}",
        }
        return report(f"Variational 2RDM for {setting(self.polytope)}", rows)


def _positivity(cp: ModuleType, D: Expression, gamma: Expression, d: int) -> list[Expression]:
    """Return the matrices, indexed by (pq) and (rs), that the conditions Q and G make positive."""
    places = np.arange(d**4).reshape((d,) * 4)

    def reordered(matrix: Expression, indices: str) -> Expression:
        order = np.einsum(f"{indices}->pqrs", places).ravel()
        picked = sparse.identity(d**4, format="csr")[order] @ cp.vec(matrix, order="C")
        return cp.reshape(picked, (d * d, d * d), order="C")

    unit, one = np.eye(d * d), cp.kron(np.eye(d), gamma)  # delta_pr times delta_qs or gamma_qs
    direct = 2 * unit - one - reordered(one, "qpsr")
    holes = D + 2 * direct - reordered(direct, "pqsr")
    singlet = one + reordered(D, "qrps")  # <E_qp E_rs>
    triplet = 2 * one - reordered(D, "qrsp") - singlet / 2
    return [holes, singlet, triplet]


def two_rdm_bound(H: Hamiltonian, w: Numbers, *, contraction: bool = True) -> TwoRdmBound:
    r"""
    Return the least energy of the 2RDMs that meet the conditions P, Q, G and have spin S.

    Those conditions know nothing of ``w``: alone (``contraction=False``) they bound the ground
    state. :func:`rdm_constraints` raises the bound towards the ensemble energy. It stays a weak
    bound, as the example shows.

    EXAMPLES::

        sage: from sage_spinpoly.applications import Hamiltonian, exact_ensemble, two_rdm_bound
        sage: H, w = Hamiltonian.hubbard(2, N=2, S=0, U=3), [0.7, 0.3]
        sage: two_rdm_bound(H, w, contraction=False).energy  # abs tol 1e-5
        -1.0
        sage: two_rdm_bound(H, w).energy, exact_ensemble(H, w).energy  # abs tol 1e-5
        (-0.971214, 0.2)
    """
    refuse_irrep(H, "The variational 2RDM")
    cp = require("cvxpy", "cvxpy", "The variational 2RDM")
    P, _ = polytope_of(H, w)
    N, S, d = H.sector.N, float(H.sector.S or 0), H.sector.d
    if N < 2:
        raise InputError(f"N = {N} electrons have no 2RDM. Use exact_ensemble.")
    check_limit(
        d,
        MAX_TWO_RDM_ORBITALS,
        "The variational 2RDM has {} orbitals",
        "Add rdm_constraints to a program that is made for large 2RDMs",
    )
    D = cp.Variable((d * d, d * d), symmetric=True)
    entries = orbital_map(RdmLayout(2, d), H.sector, "physicist", None).tocsr() @ cp.vec(
        D, order="C"
    )
    gamma = cp.reshape(entries, (d, d), order="C")
    swap = np.eye(d * d)[np.arange(d * d).reshape(d, d).T.ravel()]
    conditions = [
        swap @ D == D @ swap,
        cp.trace(D) == N * (N - 1),
        cp.trace(swap @ D) == -2 * S * (S + 1) - N * (N - 4) / 2,
        *(matrix >> 0 for matrix in (D, *_positivity(cp, D, gamma, d))),
    ]
    polytope = rdm_constraints(P, D, "physicist", p=2) if contraction else []
    interaction = H.eri.transpose(0, 2, 1, 3).reshape(d * d, -1) / 2
    energy = H.h.ravel() @ entries + cp.sum(cp.multiply(interaction, D))
    problem = cp.Problem(cp.Minimize(energy), conditions + polytope)
    gap = run_clarabel(problem)
    if gap is None:
        raise ComputationError("Clarabel did not solve the variational 2RDM problem.")
    return TwoRdmBound(
        polytope=P,
        contraction=bool(contraction),
        energy=float(problem.value + H.core_energy),
        two_rdm=D.value.reshape((d,) * 4).transpose(0, 2, 1, 3).copy(),
        gap=gap,
        residual=float(max(np.max(c.violation()) for c in problem.constraints)),
    )
