"""The verdict on one line for every r, put together from the searches on its parts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from sage_spinpoly.core.errors import InputError, LimitError
from sage_spinpoly.core.representation.sector import Sector
from sage_spinpoly.families.conjectures.at_every_r import EveryR, has_r_on_the_left
from sage_spinpoly.families.conjectures.every_r_parser import GrowingSeriesError, VaryingWeightError
from sage_spinpoly.families.conjectures.every_r_verdict import EveryRVerdict
from sage_spinpoly.families.conjectures.first_facet import facet_ranks, large_sectors
from sage_spinpoly.families.conjectures.in_all_sectors import MAX_SMALLER_CASES
from sage_spinpoly.families.conjectures.instances import (
    parser_for,
    refuse_undefined,
)
from sage_spinpoly.families.conjectures.r_by_r import (
    is_about_few_r,
    is_read_at_some_r,
    one_by_one,
    verdict_in_range,
)
from sage_spinpoly.families.conjectures.state_counts import has_states
from sage_spinpoly.families.conjectures.statement import Statement, StatementPart
from sage_spinpoly.families.conjectures.verdict import Counterexample
from sage_spinpoly.families.rational_functions import holds_variable
from sage_spinpoly.families.scope import Scope

# Up to this r, a facet is confirmed by the verdict at that r, which lists the states.
_MOST_CONFIRMED = 300

_LEFT_SIDE = "Its left side changes with r, so it has no final form."
_OTHER_USE = (
    "The proof for every r needs a text that is a ratio of polynomials in r, and weights whose "
    "indices are numbers or keep their distance from r."
)
_SYMMETRY = "The states of one irrep are not counted."
_MAY_FAIL_EARLIER = "It may fail at a smaller r too."
_MAY_BE_A_FACET = "Whether it is a facet is not decided."
_IN_SOME_SECTORS = (
    "Its conditions leave out large sectors, and it is a facet in only some of the others. "
    "To ask for one of them, give N and d."
)


def for_every_r(text: str, scope: Scope) -> EveryRVerdict:
    """
    Return the verdict on one line.

    The proof by counted levels comes first, since it alone covers all r. Where that is out of
    reach, the first few r are tried one by one: that can still refute the line, and it settles a
    line that is about those r only.
    """
    if scope.every_spin:
        return _for_every_spin(text, scope)
    try:
        statement = parser_for(text, scope).statement()
    except GrowingSeriesError:
        raise
    except VaryingWeightError:
        return one_by_one(text, scope, _OTHER_USE)
    except InputError:
        if not is_read_at_some_r(text, scope):
            raise
        return one_by_one(text, scope, _OTHER_USE)
    sector, parts = scope.sector, statement.parts
    if any(map(has_r_on_the_left, parts)):
        return one_by_one(text, scope, _LEFT_SIDE, is_about_few_r(parts))
    if sector and (sector.symmetry is not None or not has_states(sector, 2)):
        return one_by_one(text, scope, _SYMMETRY)
    try:
        return _by_counting(statement, scope)
    except LimitError as error:
        return one_by_one(text, scope, _cause(error))


def _first_failure(
    parts: Sequence[StatementPart], scope: Scope
) -> tuple[Counterexample | None, int | None, LimitError | None]:
    """Return the failure with the least r that was found, that r, and what cut the search short."""
    example, least, stop = None, None, None
    waiting = list(parts)
    for _ in range(2):  # a part that is stuck may come loose once fewer r are left
        stuck: list[tuple[StatementPart, int | None]] = []
        stop = None
        for part in waiting:
            proof = EveryR(part, scope, MAX_SMALLER_CASES if stuck else None)
            proof.last = None if least is None else least - 1
            try:
                proof.search()
            except LimitError as error:
                stuck.append((part, proof.last))
                stop = error
            if proof.failure:
                example, least = proof.counterexample(proof.failure), proof.failure.r
        if not stuck or least is None or all(last == least - 1 for _, last in stuck):
            break
        waiting = [part for part, _ in stuck]
    return example, least, stop


def _refuse_undefined(parts: Sequence[StatementPart], sector: Sector, scope: Scope) -> None:
    if not scope.skips_undefined:
        for part in parts:
            refuse_undefined(part, sector)


def _by_counting(statement: Statement, scope: Scope) -> EveryRVerdict:
    text, parts = statement
    if scope.sector:
        _refuse_undefined(parts, scope.sector, scope)
    example, least, stop = _first_failure(parts, scope)
    if example and stop:
        reason = f"{_MAY_FAIL_EARLIER} {_cause(stop)}"
        return EveryRVerdict(text, scope, False, counterexample=example, reason=reason)
    if example:
        return EveryRVerdict(text, scope, False, least, counterexample=example)
    if stop:
        raise stop
    valid = EveryRVerdict(text, scope, True)
    try:
        cases = large_sectors([EveryR(part, scope) for part in parts])
        ranks = list(facet_ranks(cases))
    except LimitError as error:
        return replace(valid, reason=f"{_MAY_BE_A_FACET} {_cause(error)}")
    if not cases:  # an index that no sector has is an error
        _refuse_undefined(parts, scope.family.model(), scope)
    ties_r_to_a_size = any(
        holds_variable(x, name)
        for case in cases
        for x in case.proof.conditions_on_r
        for name in "NSd"
    )
    if not ranks and ties_r_to_a_size:
        return replace(valid, reason=f"{_MAY_BE_A_FACET} Its conditions leave out large sectors.")
    if not ranks:
        return replace(valid, vacuous=True)
    for k, (r, is_facet) in enumerate(ranks):
        if is_facet and _is_confirmed(text, scope, r):
            return replace(valid, facet_from=r, stays_facet=all(x for _, x in ranks[k:]))
    # With -r, the range of the family may leave just those sectors in which it is a facet.
    small = [case for case in cases if not case.is_large]
    if any(case.applies(r) and case.is_facet(r) for case in small for r, _ in ranks):
        return replace(valid, reason=_IN_SOME_SECTORS)
    return valid


def _is_confirmed(text: str, scope: Scope, r: int) -> bool:
    """
    Return whether the verdict at this one r agrees that the line is a facet, or cannot tell.

    It is asked because it also looks at the first and the last member of a series.
    """
    if r > _MOST_CONFIRMED:
        return True
    try:
        verdict = verdict_in_range(text, scope, r)
    except (InputError, LimitError):
        return True
    return verdict.facet or verdict.vacuous


def _cause(error: LimitError) -> str:
    return str(error).removeprefix("Undecided: ")


def _for_every_spin(text: str, scope: Scope) -> EveryRVerdict:
    """Return the verdict for a fixed N, from those for each of its spins."""
    scopes = scope.each_spin()
    found = [for_every_r(text, own) for own in scopes]
    applying = [verdict for verdict in found if not verdict.vacuous]
    if not applying:  # asked strictly, a mistyped index is an error
        return replace(for_every_r(text, replace(scopes[0], skips_undefined=False)), _scope=scope)
    unsure = [verdict for verdict in applying if not verdict.valid and verdict.reason]
    if failures := [(v.counterexample.r, k) for k, v in enumerate(found) if v.counterexample]:
        r, k = min(failures)
        if unsure and r > 1:
            reason = f"{_MAY_FAIL_EARLIER} Give S to learn for which spin that is open."
            return replace(found[k], _scope=scope, fails_from=None, reason=reason)
        return replace(found[k], _scope=scope)
    if unsure:
        return EveryRVerdict(unsure[0].inequality, scope, None, reason=_for_its_spin(unsure[0]))
    valid = EveryRVerdict(applying[0].inequality, scope, True)
    if any(verdict.facet_from is None and not verdict.reason for verdict in applying):
        return valid
    first = max(verdict.facet_from or 0 for verdict in applying)
    if all(verdict.stays_facet or verdict.facet_from == first for verdict in applying) and first:
        return replace(valid, facet_from=first, stays_facet=all(v.stays_facet for v in applying))
    return replace(valid, reason=f"{_MAY_BE_A_FACET} Give S to ask for one spin.")


def _for_its_spin(verdict: EveryRVerdict) -> str:
    return f"It is open for S = {verdict.to_dict()['S']}. {verdict.reason}"
