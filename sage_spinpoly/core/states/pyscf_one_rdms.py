"""
The 1RDMs of the roots of a PySCF object.

A solver reports a 1RDM, and most solvers also hand out the CI vector, from which it can be computed
again. The two are compared, because a solver's 1RDM need not be that of its state.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sage_spinpoly.core.aliases import Array
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.optional import require
from sage_spinpoly.core.states.pyscf_roots import (
    PyscfObject,
    PyscfRoot,
    active_orbitals,
    has_complex_orbitals,
    is_full_vector,
    main_solver,
    main_solver_electrons,
)

# The largest difference in an entry between two computations of one 1RDM. It exceeds rounding,
# because a solver for singlets takes its vector as symmetric, which that is only once converged.
_AGREEMENT = 1e-5


class MeanDensity(NamedTuple):
    """The 1RDM of an ensemble of roots."""

    #: In the spatial orbitals, or in the spin orbitals with the alpha ones first.
    matrix: Array
    #: Sentences for a report, if the solver's 1RDM is not that of the CI vectors.
    notes: tuple[str, ...] = ()


def _side_by_side(alpha: Array, beta: Array) -> Array:
    zero = np.zeros_like(alpha)
    return np.block([[alpha, zero], [zero, beta]])


def _reported(calculation: PyscfObject, roots: Sequence[PyscfRoot], spinless: bool) -> list[Array]:
    """Return the 1RDM that the solver gives for each of the ``roots``, which are all it has."""
    solver, vectors = main_solver(calculation), [root.vector for root in roots]
    space = active_orbitals(calculation), main_solver_electrons(calculation)
    if not spinless:
        if hasattr(solver, "states_make_rdm1"):
            return [np.asarray(dm) for dm in solver.states_make_rdm1(vectors, *space)]
        return [np.asarray(solver.make_rdm1(vector, *space)) for vector in vectors]
    try:
        if hasattr(solver, "states_make_rdm1s"):
            pairs = list(zip(*solver.states_make_rdm1s(vectors, *space), strict=True))
        else:
            pairs = [solver.make_rdm1s(vector, *space) for vector in vectors]
    except (AttributeError, NotImplementedError) as error:
        raise InputError(
            "This solver gives no 1RDMs of the alpha and the beta electrons (make_rdm1s), so the "
            "occupations of the spin orbitals are not known. Use electrons with spin instead."
        ) from error
    return [_side_by_side(alpha, beta) for alpha, beta in pairs]


def _of_vector(root: PyscfRoot, d: int, spinless: bool) -> Array:
    """Return the 1RDM of a vector of all determinants, in the orbitals of that vector."""
    fci = require("pyscf.fci.direct_spin1", "pyscf", "The 1RDM of a CI vector")
    vector = np.asarray(root.vector)
    real = np.ascontiguousarray(vector.real, dtype=float)
    pair = np.array(fci.make_rdm1s(real, d, root.electrons))
    if np.iscomplexobj(vector):  # PySCF's routines take real vectors
        imaginary = np.ascontiguousarray(vector.imag, dtype=float)
        mixed = np.array(fci.trans_rdm1s(real, imaginary, d, root.electrons))
        pair = pair + fci.make_rdm1s(imaginary, d, root.electrons)
        pair = pair + 1j * (mixed - mixed.swapaxes(1, 2))
    return _side_by_side(*pair) if spinless else pair.sum(axis=0)


def _difference(a: Array, b: Array) -> float:
    """Return the largest difference in an entry. Solvers differ in which index comes first."""
    return float(min(abs(a - b).max(), abs(a - b.T).max()))


def mean_density(
    calculation: PyscfObject,
    roots: Sequence[PyscfRoot],
    weights: Sequence[float],
    spinless: bool,
    noisy: bool = False,
) -> MeanDensity:
    """
    Return the 1RDM of the ``roots``, which are all that the object has, with one weight for each.

    ``spinless`` takes the spin orbitals. If the solver's 1RDM is not that of the CI vectors, there
    are three cases. For a complex state the solver has dropped the imaginary part, and the vectors
    count. If the caller says that the 1RDM is ``noisy``, it counts. Anything else is refused.
    """
    used = [root for root in roots if weights[root.number]]
    each = _reported(calculation, roots, spinless)
    reported: Array = np.sum([weights[root.number] * each[root.number] for root in used], axis=0)
    if not all(is_full_vector(root.vector) for root in used):
        return MeanDensity(reported)
    d = active_orbitals(calculation)
    own = np.sum([weights[root.number] * _of_vector(root, d, spinless) for root in used], axis=0)
    gap = _difference(reported, own)
    if gap <= _AGREEMENT:
        return MeanDensity(own if np.iscomplexobj(own) else reported)

    in_complex_orbitals = [has_complex_orbitals(root.solver) for root in used]
    if all(in_complex_orbitals) or _difference(reported, own.real) <= _AGREEMENT:
        note = (
            "The state is complex, and the solver's 1RDM lacks its imaginary part. These "
            "occupations are computed from the CI vector."
        )
        return MeanDensity(own, (note,))
    if any(in_complex_orbitals):
        raise InputError(
            "Some roots are in the complex orbitals of direct_spin1_cyl_sym and others in real "
            "ones, and that solver's 1RDM lacks its imaginary part. Use direct_spin1_symm for all "
            "roots."
        )
    finding = f"The solver's 1RDM differs from that of its CI vector, by {gap:.2g} in an entry."
    if noisy:
        return MeanDensity(reported, (f"{finding} These occupations are the solver's.",))
    raise InputError(
        f"{finding} So it is not known which of the two is the result. To check the solver's 1RDM "
        "as it is, pass check_pyscf a tolerance or its error bars."
    )
