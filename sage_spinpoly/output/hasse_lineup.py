"""The lineup that a user names for a Hasse diagram, checked."""

from __future__ import annotations

import re
from itertools import groupby, islice, pairwise
from typing import Any

from sage_spinpoly.core.aliases import Numbers
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.polytope.notation import counted
from sage_spinpoly.core.rationals import QQ, ZZ, integer, number_list
from sage_spinpoly.core.representation.excitations import Excitation, excitation_of, surroundings
from sage_spinpoly.core.representation.kostka import occurs
from sage_spinpoly.core.representation.sector import Sector, label, per_orbital, width
from sage_spinpoly.relaxed.polytope.lineups import LineupWalk, SparseLineup

#: The largest number by which a lineup is looked up.
MAX_NUMBER = 100_000


def separator(sector: Sector) -> str:
    """Return what stands between the occupations of a configuration. Digits need nothing."""
    return "," if max(width(part) for part, _ in sector.places(1)) > 9 else ""


def chosen_lineup(sector: Sector, r: int, lineup: Any) -> SparseLineup:
    """Return the lineup with a number, counted from 1, or with the listed configurations."""
    if isinstance(lineup, str):
        # Text is a list of configurations, unless it is one number other than the highest weight.
        if separator(sector) or ("->" in lineup and "," in lineup):
            lineup = [entry.strip() for entry in lineup.split("->")]
        else:
            lineup = number_list(lineup.replace("->", " "), "The lineup")
        top = separator(sector).join(map(str, sector.highest_weight()))
        if len(lineup) == 1 and lineup[0] != top and "," not in lineup[0]:
            lineup = lineup[0]
    if isinstance(lineup, str) or not hasattr(lineup, "__iter__"):
        return _numbered(sector, r, integer(lineup, "The number of the lineup", least=1))
    states = tuple(_excitation(sector, entry) for entry in lineup)
    if not 0 < len(states) <= r:
        raise InputError(f"The lineup has {len(states)} places, but needs between 1 and r = {r}.")
    _check(sector, states)
    return states


def _numbered(sector: Sector, r: int, number: int) -> SparseLineup:
    check_limit(number, MAX_NUMBER, "That is lineup number {}", "Give its configurations")
    found = list(islice(LineupWalk(sector, r).excitations(), number))
    if len(found) < number:
        raise InputError(
            f"There is no lineup {number}: r = {r} has {counted(len(found), 'lineup')}."
        )
    return found[-1]


def _excitation(sector: Sector, entry: Numbers) -> Excitation:
    digits = list(entry) if isinstance(entry, str) and re.fullmatch(r"\d+", entry) else entry
    n = per_orbital(sector, digits, "occupations in a configuration of the lineup")
    top = sector.highest_weight()
    if not all(value in ZZ for value in n) or min(n) < 0 or not occurs(top, list(map(int, n))):
        raise InputError(
            f"{entry} is no configuration of {label(sector)}: the occupations are whole numbers "
            "with sum N, and no k of them hold more than the first k of the highest weight."
        )
    return excitation_of(sector, map(int, n))


def _check(sector: Sector, states: SparseLineup) -> None:
    """Refuse unless these are the lowest states, in order, for some generic orbital energies."""
    from sage.geometry.polyhedron.constructor import Polyhedron

    order: list[Excitation] = []
    place = 1
    for excitation, run in groupby(states):
        count, around = len(list(run)), surroundings(sector, excitation)
        complete = count == around.multiplicity or place + count > len(states)
        if excitation in order or count > around.multiplicity or not complete:
            raise InputError(
                f"This is no lineup: the configuration in place {place} has multiplicity "
                f"{around.multiplicity}, and fills that many consecutive places."
            )
        if not set(around.above) <= set(order):
            raise InputError(
                f"This is no lineup: the configuration in place {place} comes before one that "
                "dominates it."
            )
        order.append(excitation)
        place += count
    # Each state must cost less than the next, the last less than any other, and each move above 0.
    rest = {lower for e in order for _, lower in surroundings(sector, e).below} - set(order)
    moves = sorted({i for e in (*order, *rest) for i in e})
    pairs = [*pairwise(order), *((order[-1], e) for e in rest), *(((), (i,)) for i in moves)]
    rows = [[0, *(worse.count(i) - better.count(i) for i in moves)] for better, worse in pairs]
    if moves and not Polyhedron(ieqs=rows, base_ring=QQ).is_full_dimensional():
        raise InputError(
            "This is no lineup: it respects dominance, but no generic functional has these best "
            "states in this order. `spinpoly lineups` lists those that do."
        )
