"""The ensemble whose share in a selection rule is asked for, and how much that share says."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from sage_spinpoly.core.aliases import Array, Numbers
from sage_spinpoly.core.errors import InputError, notify
from sage_spinpoly.core.polytope.linear_constraint import LinearConstraint
from sage_spinpoly.core.polytope.weights import (
    Weights,
    ensemble_weights,
    weights_in_order,
    weights_label,
)
from sage_spinpoly.core.representation.sector import width
from sage_spinpoly.core.states.ci_vectors import pyscf_ensemble
from sage_spinpoly.core.states.natural_ensemble import NaturalEnsemble, natural_ensemble
from sage_spinpoly.core.states.pyscf_roots import PyscfObject, read_roots, root_weights
from sage_spinpoly.relaxed.membership.automatic import as_good_as_equal

# A slack below this counts as small, and two occupations within so many slacks as nearly equal.
_SMALL, _NEAR = 0.01, 10
# Less than this is the noise of a converged calculation.
_NOISE = 1e-8


def ensemble_of(
    constraint: LinearConstraint, states: Array | PyscfObject, w: Numbers | None
) -> tuple[NaturalEnsemble, Weights]:
    """Return the states as an ensemble that the constraint applies to, and its weights."""
    r, own = len(constraint.levels), constraint.weights
    if isinstance(states, np.ndarray) and type(states).__module__.startswith("pyscf"):
        raise InputError("This CI vector is in PySCF's determinants. Pass the object that has it.")
    if not hasattr(states, "ci") and not hasattr(states, "mol"):
        if w is None and own is None and r > 1:
            raise InputError(f"The constraint is symbolic in {r} weights. Pass them as w.")
        weights = ensemble_weights((own or [1]) if w is None else w)
        if len(weights) != r:
            raise InputError(f"The constraint is for r = {r}, but w has {len(weights)} weights.")
        return natural_ensemble(constraint.sector, states, weights), weights
    roots = read_roots(states)
    given = None if w is None else weights_in_order(w)
    each = weights_in_order(root_weights(states, given, len(roots)))
    weights = ensemble_weights(each)
    fits = len(weights) == r
    if fits and w is None and own:
        fits = all(abs(a - b) <= 1e-6 for a, b in zip(own, weights, strict=True))
    if not fits:
        raise InputError(
            f"The constraint is for {weights_label(own) if own else f'r = {r}'}, but the roots "
            f"have {weights_label(weights)}. Pass w with one weight for each root, and 0 for "
            "those to leave out."
        )
    return pyscf_ensemble(states, roots, each, constraint.sector), weights


def warn_of_ties(constraints: Sequence[LinearConstraint], x: Array, weights: Weights) -> None:
    """
    Give notice of nearly equal occupations that a constraint treats differently.

    Their natural orbitals are poorly defined, and the share depends on the choice. And if the
    smaller one counts more, the slack bounds what breaks the rule only after division by their gap.
    """
    sector, pairs = constraints[0].sector, set()
    full = width(sector.without_symmetry())
    for constraint in constraints:
        a = constraint.coefficients
        slack = abs(float(np.dot(list(map(float, weights)), constraint.levels)) - x @ a)
        for i, j in (pair for block in sector.blocks() for pair in pairwise(block)):
            gap, mobile = x[i] - x[j], min(x[i] + x[j], 2 * full - x[i] - x[j])
            # If a constraint is pinned and counts the larger one more, each choice obeys its rule.
            matters = a[i] < a[j] or (a[i] > a[j] and slack > _NOISE)
            equal = matters and as_good_as_equal(x[i], x[j], full)
            near = a[i] < a[j] and slack < _SMALL and gap <= _NEAR * slack
            if mobile > _NOISE and (equal or near):
                pairs.add((i + 1, j + 1))
    if pairs:
        named = ", ".join(f"l[{i}] and l[{j}]" for i, j in sorted(pairs))
        notify(
            f"Nearly equal occupations ({named}) leave their natural orbitals poorly defined. So "
            "the share can change with their choice, and a small slack says little about the state."
        )
