"""The verdict on one line for every r, put together from the searches on its parts."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from sage_spinpoly.core.errors import InputError, LimitError
from sage_spinpoly.core.representation.sector import Sector
from sage_spinpoly.families.conjectures.at_every_r import EveryR, has_r_on_the_left
from sage_spinpoly.families.conjectures.cases import Case
from sage_spinpoly.families.conjectures.every_r_parser import GrowingSeriesError, VaryingWeightError
from sage_spinpoly.families.conjectures.every_r_verdict import EveryRVerdict
from sage_spinpoly.families.conjectures.first_facet import facet_ranks, large_sectors
from sage_spinpoly.families.conjectures.in_all_sectors import MAX_SMALLER_CASES, in_all_sectors
from sage_spinpoly.families.conjectures.instances import (
    is_admitted,
    parser_for,
    refuse_missing_orbitals,
    running_indices,
)
from sage_spinpoly.families.conjectures.judging import judge
from sage_spinpoly.families.conjectures.state_counts import has_states
from sage_spinpoly.families.conjectures.statement import Part, Statement
from sage_spinpoly.families.conjectures.verdict import Counterexample
from sage_spinpoly.families.rational_functions import holds_variable, variable
from sage_spinpoly.families.scope import Scope

#: Where the proof for every r is out of reach, each r up to this is tried in a family. It cannot
#: be lifted: give a range of r to go further.
MAX_TRIED_R = 12
#: The same in one sector. A sector with no more states than this is always decided.
MAX_TRIED_R_IN_A_SECTOR = 200
# Up to this r, a facet is confirmed by the verdict at that r, which lists the states.
_MOST_CONFIRMED = 300

_LEFT_SIDE = "Its left side changes with r, so it has no final form."
_OTHER_USE = (
    "The proof for every r needs a text that is a ratio of polynomials in r, and weights whose "
    "indices are numbers or keep their distance from r."
)
_SYMMETRY = "The states of one irrep are not counted."


def for_every_r(text: str, scope: Scope) -> EveryRVerdict:
    """
    Return the verdict on one line.

    The proof by counted levels comes first, since it alone covers all r. Where that is out of
    reach, the first few r are tried one by one: that can still refute the line, and it settles a
    line that is about those r only.
    """
    try:
        statement = parser_for(text, scope).statement()
    except GrowingSeriesError:
        raise
    except VaryingWeightError:
        return _one_by_one(text, scope, _OTHER_USE)
    except InputError:
        if not any(_read_at(text, scope, r) for r in range(1, MAX_TRIED_R + 1)):
            raise
        return _one_by_one(text, scope, _OTHER_USE)
    sector, parts = scope.sector, statement.parts
    if any(map(has_r_on_the_left, parts)):
        return _one_by_one(text, scope, _LEFT_SIDE, _is_about_few_r(parts))
    if sector and (sector.symmetry is not None or not has_states(sector, 2)):
        return _one_by_one(text, scope, _SYMMETRY)
    try:
        return _by_counting(statement, scope)
    except LimitError as error:
        return _one_by_one(text, scope, str(error).removeprefix("Undecided: "))


def _first_failure(
    parts: Sequence[Part], scope: Scope
) -> tuple[Counterexample | None, int | None, LimitError | None]:
    """Return the failure with the least r that was found, that r, and what cut the search short."""
    example, least, stop = None, None, None
    waiting = list(parts)
    for _ in range(2):  # a part that is stuck may come loose once fewer r are left
        stuck, stop = [], None
        for part in waiting:
            proof = EveryR(part, scope, MAX_SMALLER_CASES if stuck else None)
            proof.last = least and least - 1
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


def _refuse_missing_orbitals(parts: Sequence[Part], sector: Sector) -> None:
    """Refuse an orbital that ``sector`` lacks, where the conditions on the sizes hold."""
    for part in parts:
        on_sizes = tuple(x for x in (*part.conditions, *part.piece) if not holds_variable(x, "r"))
        for i in running_indices(part, sector):
            if is_admitted(part._replace(conditions=on_sizes, piece=()), sector, i):
                refuse_missing_orbitals(part, sector, i)


def _by_counting(statement: Statement, scope: Scope) -> EveryRVerdict:
    text, parts = statement
    if scope.sector:
        _refuse_missing_orbitals(parts, scope.sector)
    example, least, stop = _first_failure(parts, scope)
    if example and stop:
        reason = f"It may fail at a smaller r too. {str(stop).removeprefix('Undecided: ')}"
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
        cause = str(error).removeprefix("Undecided: ")
        return replace(valid, reason=f"Whether it is a facet is not decided. {cause}")
    if not cases:  # an index that no sector has is an error
        _refuse_missing_orbitals(parts, scope.family.model())
    ties_r_to_a_size = any(
        holds_variable(x, name)
        for case in cases
        for x in case.proof.conditions_on_r
        for name in "NSd"
    )
    if not ranks and not ties_r_to_a_size:
        return replace(valid, vacuous=True)
    for k, (r, is_facet) in enumerate(ranks):
        if is_facet and _is_confirmed(text, scope, r):
            return replace(valid, facet_from=r, stays_facet=all(x for _, x in ranks[k:]))
    return valid


def _read_at(text: str, scope: Scope, r: int) -> Statement | None:
    """Return the text as it reads for r weights, if it has a meaning then."""
    with suppress(InputError):
        return parser_for(text, scope.at(r)).statement()
    return None


def _is_confirmed(text: str, scope: Scope, r: int) -> bool:
    """Return whether the verdict at one r has nothing against a facet. It sees a series' ends."""
    if r > _MOST_CONFIRMED:
        return True
    own = replace(scope.at(r), every_sector=False)
    try:
        verdict = judge(parser_for(text, own).statement(), own)
    except (InputError, LimitError):  # another member of a series may lack a weight at this r
        return True
    return verdict.facet or verdict.vacuous


def _is_about_few_r(parts: Sequence[Part]) -> bool:
    """Return whether conditions leave out each r that is not tried one by one."""
    later = Case({"r": MAX_TRIED_R + 1 + variable("v")})
    return all(
        any(later.holds(x) is False for x in part.conditions if holds_variable(x, "r"))
        for part in parts
    )


def _one_by_one(text: str, scope: Scope, reason: str, is_all: bool = False) -> EveryRVerdict:
    """Try each small r. With ``is_all`` the text says nothing about the others."""
    sector, text = scope.sector, parser_for(text, scope).text
    most = MAX_TRIED_R_IN_A_SECTOR if sector else MAX_TRIED_R
    if sector and sector.dimension() <= most:
        most, is_all = int(sector.dimension()), True
    said: list[int] = []
    for r in range(1, most + 1):
        if (statement := _read_at(text, scope, r)) is None:
            continue
        if sector:
            verdict = judge(statement, scope.at(r), facets=False)
            holds, example = verdict.valid, verdict.counterexample
        else:
            holds, example = in_all_sectors(statement.parts, scope.at(r), MAX_SMALLER_CASES)
        if example:
            return EveryRVerdict(text, scope, False, r, counterexample=example)
        if holds is None:
            most, is_all = r - 1, False
            break
        if statement.parts:
            said.append(r)
    if not is_all:
        tried = f" It holds for each r up to {most}." if said else ""
        advice = "To test more, give a range of r, such as -r 1..50."
        return EveryRVerdict(text, scope, None, reason=f"{reason}{tried} {advice}")
    valid = EveryRVerdict(text, scope, True, vacuous=not said)
    for r in said:
        if _is_facet_at(text, scope, r):
            stays = all(_is_facet_at(text, scope, later) for later in said if later > r)
            return replace(valid, facet_from=r, stays_facet=stays)
    return valid


def _is_facet_at(text: str, scope: Scope, r: int) -> bool:
    own = replace(scope.at(r), every_sector=False)
    return judge(parser_for(text, own).statement(), own).facet
