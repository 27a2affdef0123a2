"""
What is left where the proof for every r is out of reach: the first few r, one by one.

That can refute a line. It proves one only if no larger r is in question, because of the line's
conditions or because its one sector has few states.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.limits import limits_lifted
from sage_spinpoly.families.conjectures.cases import Case
from sage_spinpoly.families.conjectures.every_r_verdict import EveryRVerdict
from sage_spinpoly.families.conjectures.in_all_sectors import MAX_SMALLER_CASES, in_all_sectors
from sage_spinpoly.families.conjectures.instances import instances_of, parser_for
from sage_spinpoly.families.conjectures.judging import judge
from sage_spinpoly.families.conjectures.statement import Statement, StatementPart
from sage_spinpoly.families.conjectures.verdict import Verdict
from sage_spinpoly.families.rational_functions import holds_variable, variable
from sage_spinpoly.families.scope import Scope

#: Where the proof for every r is out of reach, each r up to this is tried in a family. With the
#: limits lifted, it is five times as many.
MAX_TRIED_R = 12
#: The same in one sector. A sector with no more states than this is tried at all its r.
MAX_TRIED_R_IN_A_SECTOR = 200


def _last_tried(scope: Scope) -> int:
    most = MAX_TRIED_R_IN_A_SECTOR if scope.sector else MAX_TRIED_R
    return 5 * most if limits_lifted() else most


def _at(scope: Scope, r: int) -> Scope:
    return replace(scope.at(r), skips_undefined=True)


def is_read_at_some_r(text: str, scope: Scope) -> bool:
    """Return whether the text can be read at a small r, or at one larger r."""
    for r in (*range(1, MAX_TRIED_R + 1), MAX_TRIED_R_IN_A_SECTOR):
        with suppress(InputError):
            parser_for(text, scope.at(r)).statement()
            return True
    return False


def is_about_few_r(parts: Sequence[StatementPart]) -> bool:
    """Return whether conditions leave out each r that is not tried."""
    later = Case({"r": MAX_TRIED_R + 1 + variable("v")})

    def is_left_out(part: StatementPart) -> bool:
        # N, S and d are never negative, so they may stand for parameters. A running index can be.
        case = later.with_series(part.series.first if part.series else None)
        return any(case.holds(x) is False for x in part.conditions if holds_variable(x, "r"))

    return all(map(is_left_out, parts))


def verdict_in_range(text: str, scope: Scope, r: int) -> Verdict:
    """Return the verdict at one r, which in a family is about the sectors of its range."""
    own = replace(_at(scope, r), every_sector=False)
    return judge(parser_for(text, own).statement(), own)


def _says_something(statement: Statement, scope: Scope) -> bool:
    return bool(instances_of(statement, scope) if scope.sector else statement.parts)


def one_by_one(text: str, scope: Scope, reason: str, is_all: bool = False) -> EveryRVerdict:
    """Try each small r. With ``is_all`` the text says nothing about the others."""
    sector, text, most = scope.sector, parser_for(text, scope).text, _last_tried(scope)
    if sector and sector.dimension() <= most:
        most, is_all = int(sector.dimension()), True
    passed: list[int] = []
    for r in range(1, most + 1):
        own = _at(scope, r)
        try:
            statement = parser_for(text, own).statement()
        except InputError as error:
            reason += f" At r = {r} the text is refused. {str(error).splitlines()[0]}"
            most, is_all = r - 1, False
            break
        holds: bool | None
        if sector:
            verdict = judge(statement, own, facets=False)
            holds, example = verdict.valid, verdict.counterexample
        else:
            holds, example = in_all_sectors(statement.parts, own, MAX_SMALLER_CASES)
        if example:
            return EveryRVerdict(text, scope, False, r, counterexample=example)
        if holds is None:
            most, is_all = r - 1, False
            break
        if _says_something(statement, own):
            passed.append(r)
    if is_all:
        return _valid(text, scope, passed)
    if passed:
        reason += f" It holds for each r up to {most}."
    advice = "To test more, give a range of r, such as -r 1..50."
    return EveryRVerdict(text, scope, None, reason=f"{reason} {advice}")


def _valid(text: str, scope: Scope, passed: list[int]) -> EveryRVerdict:
    """Return the verdict on a line that holds at these r, and says nothing about the others."""
    if not passed and scope.sector and not scope.skips_undefined:
        # Asked strictly, a mistyped index is an error.
        return EveryRVerdict(text, scope, True, vacuous=_is_empty_at_first(text, scope))
    valid = EveryRVerdict(text, scope, True, vacuous=not passed)
    for k, r in enumerate(passed):
        if verdict_in_range(text, scope, r).facet:
            stays = all(verdict_in_range(text, scope, later).facet for later in passed[k + 1 :])
            return replace(valid, facet_from=r, stays_facet=stays)
    return valid


def _is_empty_at_first(text: str, scope: Scope) -> bool:
    return not instances_of(parser_for(text, scope.at(1)).statement(), scope.at(1))
