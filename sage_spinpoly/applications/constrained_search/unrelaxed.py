"""The functional of ensembles whose spectrum is exactly w, by local searches."""

from __future__ import annotations

import dataclasses
import math

import numpy as np
from scipy.linalg import block_diag

from sage_spinpoly.applications.constrained_search.convex import FunctionalValue, evaluate, evidence
from sage_spinpoly.applications.constrained_search.domain import Question, question
from sage_spinpoly.applications.constrained_search.search import Search, SearchSolution
from sage_spinpoly.applications.hamiltonians.frames import minimise_frame
from sage_spinpoly.applications.hamiltonians.hamiltonian import Hamiltonian, refuse_irrep
from sage_spinpoly.applications.hamiltonians.one_body_bases import hermitian_basis
from sage_spinpoly.core.aliases import Number, Numbers, Rows
from sage_spinpoly.core.errors import ComputationError
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.rationals import integer
from sage_spinpoly.core.representation.sector import label
from sage_spinpoly.core.states.operators import generators
from sage_spinpoly.core.states.rotation import rotated
from sage_spinpoly.core.states.state_search import find_state
from sage_spinpoly.unrelaxed_polytope import UnrelaxedPolytope

#: The most states of a sector for the unrelaxed functional.
MAX_UNRELAXED_STATES = 50
#: The most local searches for one value.
MAX_STARTS = 1_000

# An ensemble counts only if it meets the 1RDM this well.
_FEASIBLE = 1e-8


def _local_search(search: Search, random: np.random.Generator) -> SearchSolution | None:
    """Run the method of multipliers from random complex states. ``None`` if it ends infeasible."""
    blocks = search.blocks
    weights = np.concatenate([block.weights for block in blocks])
    span = np.hstack([np.eye(len(search.cost)) if b.span is None else b.span for b in blocks])
    sizes = [len(span) if b.span is None else b.span.shape[1] for b in blocks]
    mask = block_diag(*(np.ones((n, len(b.weights))) for n, b in zip(sizes, blocks, strict=True)))
    cost = span.conj().T @ search.cost @ span / search.scale
    operators = span.conj().T @ search.excite(span)
    y, penalty = np.zeros(len(operators)), 30.0

    def mismatch(frame: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        excited = (operators @ frame * weights).reshape(len(y), -1)
        return (excited @ frame.conj().ravel()).real - search.target, excited

    def lagrangian(frame: np.ndarray) -> tuple[float, np.ndarray]:
        error, excited = mismatch(frame)
        applied = cost @ frame * weights
        value = np.vdot(frame, applied).real + (y + penalty / 2 * error) @ error
        return value, 2 * mask * (applied + ((y + penalty * error) @ excited).reshape(mask.shape))

    def distance(frame: np.ndarray) -> tuple[float, np.ndarray]:
        error, excited = mismatch(frame)
        return 1e12 * error @ error, 4e12 * mask * (error @ excited).reshape(mask.shape)

    frame, previous = np.zeros(mask.shape), 1.0
    for _ in range(25):
        # The noise is the random start. Later it frees a state that a symmetry would hold fast.
        noise = previous / 10 * mask * (random.standard_normal((*mask.shape, 2)) @ [1, 1j])
        frame = minimise_frame(lagrangian, frame + noise, rounds=2)
        error = mismatch(frame)[0]
        size = abs(error).max()
        if size < _FEASIBLE or penalty > 1e7:
            break
        y = y + penalty * error
        if size > previous / 10:
            penalty *= 10
        previous = size
    # Only a feasible ensemble gives an upper bound, so the last digits go to the constraints.
    frame = minimise_frame(distance, frame, rounds=2)
    feasible = abs(mismatch(frame)[0]).max() < _FEASIBLE
    return SearchSolution(y, weights, span @ frame) if feasible else None


def _any_ensemble(asked: Question, tolerance: float, seed: int) -> SearchSolution | None:
    """Return an ensemble that has the 1RDM, without regard to its energy."""
    values, orbitals = np.linalg.eigh(asked.gamma)
    found = find_state(asked.H.sector, values.tolist(), asked.weights.tolist(), seed=seed)
    if found.error > max(_FEASIBLE, tolerance):
        return None
    E = generators(asked.H.sector)
    own = np.linalg.eigh(E.one_rdm(found.states, asked.weights))[1]
    states = rotated(E, orbitals @ own.T, found.states.astype(complex))
    return SearchSolution(np.zeros(0), asked.weights, states)


def unrelaxed_functional(
    H: Hamiltonian,
    gamma: Rows,
    w: Numbers,
    *,
    starts: Number = 6,
    seed: Number = 0,
    tolerance: Number = 1e-9,
) -> FunctionalValue:
    r"""
    Return an upper bound on the functional of the ensembles with the spectrum ``w`` itself.

    The problem is not convex. The value is the best of ``starts`` local searches over complex
    states, and ``lower_bound`` is that of :func:`relaxed_functional`. Outside the unrelaxed
    polytope the value is infinite, and ``violated`` is the constraint that proves it.

    EXAMPLES::

        sage: from sage_spinpoly.applications import Hamiltonian, unrelaxed_functional
        sage: H = Hamiltonian.hubbard(2, N=2, S=0, U=2)
        sage: F = unrelaxed_functional(H, [[1.5, 0], [0, 0.5]], w=[1])
        sage: F.value, F.lower_bound  # abs tol 1e-6
        (2.0, 1.0)
    """
    refuse_irrep(H, "The unrelaxed functional")
    starts, seed = integer(starts, "starts", least=1), integer(seed, "seed", least=0)
    check_limit(starts, MAX_STARTS, "There would be {} local searches", "Use fewer starts")
    asked = question(H, gamma, w, tolerance, lattice=False)
    name = "Unrelaxed functional (upper bound)"
    if asked.outside():
        return evaluate(name, asked, "newton")
    check_limit(
        H.sector.dimension(),
        MAX_UNRELAXED_STATES,
        f"The unrelaxed search for {label(H.sector)} has {{}} states",
        "Use relaxed_functional",
    )
    relaxed = evaluate(name, asked, "newton")
    domain = UnrelaxedPolytope(H.sector, asked.polytope.weights).check(asked.gamma, tolerance)
    if domain.representable is False:
        note = "No ensemble with exactly these weights has the 1RDM, though more even ones do."
        return FunctionalValue(
            name, asked.polytope, domain, math.inf, relaxed.lower_bound, notes=(note,)
        )
    search = asked.search()
    if not np.iscomplexobj(asked.gamma):  # complex states must keep the 1RDM real
        operators = generators(H.sector).stacked(hermitian_basis(H.sector.d, imaginary=True))
        zeros = np.zeros(H.sector.d**2 - len(search.target))
        search = Search(search.cost, operators, np.append(search.target, zeros), search.blocks)
    random = np.random.default_rng(seed)
    tries = (_local_search(search, random) for _ in range(starts))
    found = [solution for solution in tries if solution is not None]
    result = FunctionalValue(name, asked.polytope, asked.membership, math.inf, relaxed.lower_bound)
    note = f"The best of {starts} local searches, of which {len(found)} met the 1RDM."
    best = min(found, key=lambda solution: search.value(*solution.ensemble()), default=None)
    if best is None:
        note = f"None of {starts} local searches converged, so the energy was not minimised."
        best = _any_ensemble(asked, float(domain.tolerance), seed)
    if best is None:
        raise ComputationError(
            "No ensemble with this 1RDM was found, but no constraint excludes it. Try another seed."
        )
    return dataclasses.replace(result, notes=(note,), **evidence(asked, search, best))
