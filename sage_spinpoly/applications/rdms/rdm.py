"""The contraction condition: the orbital 1RDM of a higher RDM lies in the polytope."""

from __future__ import annotations

import dataclasses

import numpy as np

from sage_spinpoly.applications.constrained_search.lattice import checked_polytope
from sage_spinpoly.applications.constrained_search.sdp import Expression
from sage_spinpoly.applications.hamiltonians.arrays import ArrayLike, hermitian_part, numeric_array
from sage_spinpoly.applications.rdms.contraction import (
    CONVENTIONS,
    SPIN_ORDERS,
    RdmLayout,
    layout_of,
    orbital_map,
    spin_indices,
)
from sage_spinpoly.core.aliases import Number
from sage_spinpoly.core.errors import InputError, notify
from sage_spinpoly.core.optional import require
from sage_spinpoly.core.representation.particles import Spin
from sage_spinpoly.core.representation.sector import Sector
from sage_spinpoly.relaxed.membership.report import Membership
from sage_spinpoly.relaxed_polytope import RelaxedPolytope

# A trace within this relative error fits, so that five printed decimals pass.
_ROUNDING = 1e-4


def _joined_spin_blocks(rdm: np.ndarray, convention: str) -> np.ndarray:
    """Sum PySCF's (a, b) or (aa, ab, bb) over the spins. Leave any other array as it is."""
    if convention == "pyscf" and len(set(rdm.shape[1:])) == 1:
        if (rdm.ndim, len(rdm)) == (3, 2):
            return rdm.sum(axis=0)
        if (rdm.ndim, len(rdm)) == (5, 3):
            return rdm.sum(axis=0) + rdm[1].transpose(2, 3, 0, 1)
    return rdm


def _check_trace(entries: np.ndarray, layout: RdmLayout, sector: Sector, convention: str) -> None:
    """
    Refuse an RDM whose trace does not fit its convention, and name the likely cause.

    Another convention is the most common cause, then a missing spin, then another N.
    """
    N = sector.N

    def trace(name: str) -> float:
        return np.trace((layout.one_body_map(name) @ entries).reshape(layout.n, -1)).real

    def fits(found: float, name: str, count: int = N) -> bool:
        return abs(found / CONVENTIONS[name][1](count, layout.p) - 1) <= _ROUNDING

    found = trace(convention)
    if fits(found, convention):
        return
    likely = [f'"{name}"' for name in CONVENTIONS if fits(trace(name), name)]
    counts = [n for n in range(layout.p, 2 * layout.n + 1) if fits(found, convention, n)]
    if likely:
        advice = f"The trace fits the convention {' or '.join(likely)}."
    elif fits(2 * found, convention) and layout.p == 1 and isinstance(sector, Spin):
        advice = "That is half: the matrix seems to hold one spin only. Add the other."
    elif counts:
        advice = f"The trace fits N = {counts[0]}: for an active space, use its own sector."
    else:
        advice = "No convention fits. Check N, and that the orbitals are orthonormal."
    raise InputError(
        f'In the convention "{convention}", a {layout.p}RDM of N = {N} {sector.particles} has the '
        f"trace {CONVENTIONS[convention][1](N, layout.p)}, but this one has {found:.8g}. {advice}"
    )


def _check_spin_order(one_body: np.ndarray, spin_order: str) -> None:
    """
    Give a notice if the entries between the two spins suggest the other order of spin orbitals.
    """
    mixing = {
        order: abs(one_body[np.ix_(*spin_indices(len(one_body) // 2, order))]).max()
        for order in SPIN_ORDERS
    }
    other = min(mixing, key=mixing.__getitem__)
    if mixing[other] < 1e-9 and mixing[spin_order] > 1e-6:
        notify(f'Read as "{spin_order}", the RDM mixes the two spins; as "{other}" it does not.')


def _contracted(
    sector: Sector, rdm: ArrayLike, convention: str, spin_order: str | None, p: Number | None
) -> tuple[np.ndarray, RdmLayout]:
    array, sector = numeric_array(rdm, "The RDM"), sector.without_symmetry()
    if isinstance(sector, Spin):
        array = _joined_spin_blocks(array, convention)
    layout, entries = layout_of(array.shape, sector, convention, p), array.ravel()
    _check_trace(entries, layout, sector, convention)
    gamma = (orbital_map(layout, sector, convention, spin_order) @ entries).reshape(sector.d, -1)
    if layout.n > sector.d and spin_order:
        one_body = layout.one_body_map(convention) @ entries
        _check_spin_order(one_body.reshape(layout.n, -1), spin_order)
    return hermitian_part(gamma, "The contracted 1RDM", _ROUNDING), layout


def contract_rdm(
    sector: Sector,
    rdm: ArrayLike,
    convention: str,
    *,
    spin_order: str | None = None,
    p: Number | None = None,
) -> np.ndarray:
    r"""
    Return the orbital 1RDM, with trace N, of a pRDM in orthonormal orbitals.

    ``rdm`` has 2p axes of length d (summed over any spin) or, in a spin sector, 2d (then
    ``spin_order`` is ``"interleaved"`` or ``"blocked"``). With ``p`` it can be a matrix: that
    array reshaped, or indexed by the increasing p-tuples of spin orbitals, or of the orbitals of
    spinless fermions. For p = 2, the ``convention`` is:

    - ``"pyscf"``: ``rdm[p, q, r, s] = <p+ r+ s q>``, with trace N!/(N-p)!
    - ``"physicist"``: ``rdm[p, q, r, s] = <r+ s+ q p>``, with trace N!/(N-p)!
    - ``"paper"``: the same order, with trace binomial(N, p)
    - ``"unit"``: the same order, with trace 1
    - ``"openfermion"``: ``rdm[p, q, r, s] = <p+ q+ r s>``, with trace N!/(N-p)!

    EXAMPLES::

        sage: import numpy as np
        sage: from sage_spinpoly import SpinSector
        sage: from sage_spinpoly.applications import contract_rdm
        sage: dm2 = np.zeros((2, 2, 2, 2)); dm2[0, 0, 0, 0] = 2
        sage: contract_rdm(SpinSector(N=2, S=0, d=2), dm2, "pyscf").tolist()
        [[2.0, 0.0], [0.0, 0.0]]
    """
    if not isinstance(sector, Sector):
        raise InputError(
            f"sector is a {type(sector).__name__}, but must be one such as SpinSector(N, S, d)."
        )
    return _contracted(sector, rdm, convention, spin_order, p)[0]


def check_rdm(
    P: RelaxedPolytope,
    rdm: ArrayLike,
    convention: str,
    *,
    spin_order: str | None = None,
    p: Number | None = None,
    tolerance: Number | None = None,
) -> Membership:
    r"""
    Return the report of ``P.check`` on the orbital 1RDM that :func:`contract_rdm` gives.

    A violation proves that the RDM is not representable. A pass does not prove that it is.

    EXAMPLES::

        sage: import numpy as np
        sage: from sage_spinpoly import SpinSector
        sage: from sage_spinpoly.applications import check_rdm
        sage: dm2 = np.zeros((2, 2, 2, 2)); dm2[0, 0, 0, 0] = 2
        sage: sector = SpinSector(N=2, S=0, d=2)
        sage: [bool(check_rdm(sector.polytope(w), dm2, "pyscf")) for w in ([1], [0.7, 0.3])]
        [True, False]
    """
    gamma, layout = _contracted(checked_polytope(P).sector, rdm, convention, spin_order, p)
    membership = P.check(gamma, tolerance=tolerance)
    if (layout.p, layout.n) == (1, P.sector.d):
        return membership
    name = f"{layout.p}RDM" if layout.p > 1 else "spin-orbital 1RDM"
    note = (
        f"This is the check of the orbital 1RDM. For the {name} it is necessary only: a "
        "violation rules it out, but a pass does not show that it is representable."
    )
    return dataclasses.replace(membership, notes=(*membership.notes, note))


def rdm_constraints(
    P: RelaxedPolytope,
    rdm: Expression,
    convention: str,
    *,
    spin_order: str | None = None,
    p: Number | None = None,
) -> list[Expression]:
    r"""
    Return the necessary condition of :func:`check_rdm` as CVXPY constraints on a matrix.

    They fix the trace and make the orbital 1RDM Hermitian. They do not make ``rdm`` positive.

    EXAMPLES::

        sage: import cvxpy
        sage: from sage_spinpoly import SpinSector
        sage: from sage_spinpoly.applications import rdm_constraints
        sage: P = SpinSector(N=2, S=0, d=2).polytope([0.7, 0.3])
        sage: D = cvxpy.Variable((4r, 4r), PSD=True)
        sage: conditions = rdm_constraints(P, D, "paper", p=2)
        sage: float(cvxpy.Problem(cvxpy.Maximize(D[0r, 0r]), conditions).solve())  # abs tol 1e-4
        0.85
    """
    cp = require("cvxpy", "cvxpy", "rdm_constraints")
    if not isinstance(rdm, cp.Expression):
        raise InputError(
            f"rdm is a {type(rdm).__name__}, but must be a CVXPY expression. For numbers, use "
            "check_rdm."
        )
    sector = checked_polytope(P).sector.without_symmetry()
    layout = layout_of(tuple(rdm.shape), sector, convention, p)
    entries = orbital_map(layout, sector, convention, spin_order).tocsr() @ cp.vec(rdm, order="C")
    gamma = cp.Variable((sector.d,) * 2, **{"hermitian" if rdm.is_complex() else "symmetric": True})
    return [cp.vec(gamma, order="C") == entries, *P.cvxpy_constraints(gamma)]
