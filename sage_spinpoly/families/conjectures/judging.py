"""The verdict on one parsed inequality at one r, in one sector or in a family."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import groupby
from typing import TYPE_CHECKING

from sage_spinpoly.families.conjectures.cases import Case
from sage_spinpoly.families.conjectures.implication import TwoSided
from sage_spinpoly.families.conjectures.in_a_family import Proof
from sage_spinpoly.families.conjectures.in_one_irrep import trial_of
from sage_spinpoly.families.conjectures.instances import (
    instances_of,
    refuse_undefined,
)
from sage_spinpoly.families.conjectures.statement import Statement
from sage_spinpoly.families.conjectures.verdict import Verdict
from sage_spinpoly.families.rational_functions import Varying, factors, ratio
from sage_spinpoly.families.scope import Scope
from sage_spinpoly.unrelaxed.system.system import UnrelaxedSystem

if TYPE_CHECKING:
    from sage_spinpoly.families.conjectures.unrelaxed.verdict import UnrelaxedVerdict


def _strengths(proofs: list[Proof], facets: bool) -> list[tuple[bool, bool]]:
    """
    Return for each part of one line whether it is tight, and whether it is a facet.

    Both words are about large sectors, so those are asked first. Only a line that applies in none
    of them is judged in the sectors where it does. The list is empty if it applies nowhere.
    """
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
    for proof in proofs:  # it applies nowhere, so an index may be mistyped
        if not proof.scope.skips_undefined:
            refuse_undefined(proof.part, proof.family.sector(proof.whole.corner().values))
    return []


def _is_facet(proof: Proof, points: list[Case], start: Case, large: bool) -> bool:
    # A family has finitely many normals, so that of a facet cannot vary. Nor may it vanish.
    values = list(proof.instance.eta.values())
    return (
        not any(isinstance(ratio(c, values[0]), Varying) for c in values)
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
    tight = bool(known) and all(is_tight for is_tight, _ in known)
    facet = bool(known) and all(is_facet for _, is_facet in known)
    return Verdict(statement.text, scope, tight, facet, None, skipped, vacuous=not known)


def judge_for(
    statements: Sequence[Statement],
    scope: Scope,
    hints: Sequence[TwoSided] = (),
    system: UnrelaxedSystem | None = None,
) -> Callable[[Statement, str | None], Verdict | UnrelaxedVerdict]:
    """
    Return a function that gives the verdict on any one of these statements.

    Its second argument is the property that is required, such as ``"tight"``, so that it can skip
    the work for stronger ones. With ``None`` it finds out all that it can.
    """
    if scope.relaxed:
        return lambda statement, require: judge(statement, scope, require in (None, "facet"))
    from sage_spinpoly.families.conjectures.unrelaxed.verdict import decider_for, unrelaxed_verdict

    decider = decider_for(statements, scope, hints, system)
    return lambda statement, require: unrelaxed_verdict(statement, decider, require)
