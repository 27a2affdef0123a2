"""The proof or refutation of one inequality. No lineup is enumerated."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import groupby
from typing import Any

from sage_spinpoly.core.aliases import Number, Numbers
from sage_spinpoly.core.representation.sector import Sector
from sage_spinpoly.families.conjectures.cases import Case
from sage_spinpoly.families.conjectures.implication import TwoSided
from sage_spinpoly.families.conjectures.in_a_family import Proof
from sage_spinpoly.families.conjectures.in_one_irrep import trial_of
from sage_spinpoly.families.conjectures.instances import (
    Inequality,
    instances,
    instances_of,
    statement_of,
)
from sage_spinpoly.families.conjectures.statement import Statement
from sage_spinpoly.families.conjectures.verdict import Verdict
from sage_spinpoly.families.rational_functions import Varying, factors
from sage_spinpoly.families.scope import Scope
from sage_spinpoly.unrelaxed.system.constraint import UnrelaxedConstraint
from sage_spinpoly.unrelaxed.system.system import UnrelaxedSystem


def _strengths(proofs: list[Proof], facets: bool) -> list[tuple[bool, bool]]:
    """Return whether each part of one member is tight and a facet, if it applies anywhere."""
    for large in (True, False):
        found = []
        for proof in proofs:
            start = proof.large_case() if large else proof.admitted_case()
            if (points := proof.tight_points(start, large)) is None:
                found.append((False, False))
            elif points:
                found.append((True, facets and _is_facet(proof, points, start, large)))
        if found:
            return found
    for proof in proofs:  # an index that no sector has is an error
        sector = proof.family.sector(proof.whole.corner().values)
        list(instances(proof.part, sector, proof.scope.r))
    return []


def _is_facet(proof: Proof, points: list[Case], start: Case, large: bool) -> bool:
    # A family has finitely many normals, so that of a facet cannot vary. Nor may it vanish.
    values = list(proof.instance.eta.values())
    return (
        not any(isinstance(c / values[0], Varying) for c in values)
        and all(proof.trial(x).is_facet() for x in points)
        and not proof.vanishes(factors(values[0])[0], start, large)
    )


def refuted(statement: Statement, scope: Scope) -> Verdict | None:
    """Return the verdict on a parsed inequality if it is false, and do no more if it is valid."""
    if scope.sector:
        return None if (verdict := judge(statement, scope, facets=False)) else verdict
    return _first_failure(statement, [Proof(part, scope) for part in statement.parts])


def _first_failure(statement: Statement, proofs: list[Proof]) -> Verdict | None:
    for proof in proofs:
        if trial := proof.refutation(proof.admitted_case()):
            return trial.verdict(statement.text)
    return None


def judge(statement: Statement, scope: Scope, facets: bool = True) -> Verdict:
    """Return the verdict on a parsed inequality. Without ``facets`` it is never called one."""
    if scope.sector:
        found = [trial_of(x, scope.sector, scope) for x in instances_of(statement, scope)]
        skipped = False
        if failure := next((trial for trial in found if min(trial.gaps) < 0), None):
            return failure.verdict(statement.text)
        known = [(not any(t.gaps), facets and t.is_facet()) for t in found]
    else:
        proofs = [Proof(part, scope) for part in statement.parts]
        if (verdict := _first_failure(statement, proofs)) is not None:
            return verdict
        skipped = any(proof.skips_sectors() for proof in proofs)
        members = groupby(proofs, key=lambda proof: proof.part.member)
        known = [pair for _, own in members for pair in _strengths(list(own), facets)]
    tight, facet = (bool(known) and all(pair[k] for pair in known) for k in (0, 1))
    return Verdict(statement.text, scope, tight, facet, None, skipped, vacuous=not known)


def judge_for(
    statements: Sequence[Statement],
    scope: Scope,
    hints: Sequence[TwoSided] = (),
    system: UnrelaxedSystem | None = None,
) -> Callable[[Statement, str | None], Any]:
    """Return what decides each of these statements, as far as a ``require`` asks."""
    if scope.relaxed:
        return lambda statement, require: judge(statement, scope, require in (None, "facet"))
    from sage_spinpoly.families.conjectures.unrelaxed.verdict import decider_for, ruling

    decider = decider_for(statements, scope, hints, system)
    return lambda statement, require: ruling(statement, decider, require)


def is_unrelaxed(given: object) -> bool:
    """Return whether ``given`` is an unrelaxed constraint or system, or a list that has one."""
    items = given if isinstance(given, (list, tuple)) else [given]
    return any(isinstance(x, (UnrelaxedConstraint, UnrelaxedSystem)) for x in items)


def scope_for(
    given: object,
    r: Number | None,
    w: Numbers | None,
    S: Number | None,
    sector: Sector | None,
    particles: str | None,
    N: Number | None,
    d: Number | None,
    shape: Numbers | None,
    relaxed: bool | None,
) -> tuple[Scope, list[TwoSided]]:
    """Return the scope, and the unrelaxed constraints of ``given``, which fill in its gaps."""
    items = given if isinstance(given, (list, tuple, UnrelaxedSystem)) else []
    own = [c for c in items if isinstance(c, UnrelaxedConstraint)]
    source = given if isinstance(given, UnrelaxedSystem) else next(iter(own), None)
    if source is not None:
        if all(x is None for x in (S, sector, particles, N, d, shape)):
            sector = source.sector
        if r is None and w is None:
            count = source.r if isinstance(source, UnrelaxedSystem) else len(source.levels)
            r, w = (None, source.weights) if source.weights else (count, None)
    relaxed = source is None if relaxed is None else bool(relaxed)
    scope = Scope.checked(r, w, S, sector, particles, N, d, shape, relaxed)
    return scope, [c for c in own if c.sector == scope.sector and len(c.levels) == scope.r]


def verify(
    inequality: Inequality,
    r: Number | None = None,
    S: Number | None = None,
    *,
    sector: Sector | None = None,
    w: Numbers | None = None,
    particles: str | None = None,
    N: Number | None = None,
    d: Number | None = None,
    shape: Numbers | None = None,
    relaxed: bool | None = None,
) -> Any:
    r"""
    Prove or refute an inequality, given as text or as a Sage expression.

    It is decided for all weights with ``r`` entries, or for the weights ``w``. ``S``,
    ``particles``, ``N`` and ``shape`` name a family, as in :func:`constraint_family`. With ``d``
    they name one sector, which can also be passed as ``sector``. In a sector with a spatial
    symmetry, ``l[i]`` is the occupation of orbital i, and those of each irrep decrease.

    The result is a :class:`Verdict` on all mixtures whose weights are w or more even. With
    ``relaxed=False`` the weights must be exactly w, which needs one sector. That verdict has
    ``certificates`` or a ``counterexample``, which its ``recheck()`` tests. Its ``valid``,
    ``tight`` and ``facet`` are ``None`` where nothing was shown. An unrelaxed constraint is decided
    that way by default, and brings its own sector and weights.

    EXAMPLES::

        sage: from sage_spinpoly import verify
        sage: verify("2*sum(1..K) + sum(K+1..J) <= 2*(N-S) - 1 + w1", r=50).facet
        True
        sage: verify("sum(1..K) <= N - 1 + w2", r=2, S=0)
        FALSE: sum(1..K) <= N - 1 + w2
        Counterexample: N = 2, S = 0, d = 2, w = (2/3, 1/3)
        occupations: (5/3, 1/3)
        lineup: 20 -> 11
        The inequality fails there by 1/3.
        This verdict is about mixtures, whose weights are w or more even.
        sage: verify("l[1] + l[2] + l[4] <= 2", r=1, N=3, d=6, particles="fermions", relaxed=False)
        VALID: l[1] + l[2] + l[4] <= 2
        for N = 3 fermions, d = 6, and all w with r = 1, unrelaxed.
        It is tight, and a facet.
    """
    scope, hints = scope_for([inequality], r, w, S, sector, particles, N, d, shape, relaxed)
    statement = statement_of(inequality, scope)
    return judge_for([statement], scope, hints)(statement, None)
