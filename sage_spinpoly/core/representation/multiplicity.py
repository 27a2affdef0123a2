"""The number of states that share a configuration, by three independent routes."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache
from itertools import accumulate
from math import factorial
from operator import sub

from sage_spinpoly.core.aliases import Numbers
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.optional import require
from sage_spinpoly.core.rationals import ZZ
from sage_spinpoly.core.representation.kostka import kostka
from sage_spinpoly.core.representation.sector import Configuration, Sector, per_orbital

#: The largest Weyl group that Kostant's formula is summed over.
MAX_WEYL_GROUP = factorial(9)
#: The largest crystal that is listed.
MAX_CRYSTAL = 200_000

_INSTEAD = 'Use algorithm="formula", which gives the same number at once'


def _by_formula(sector: Sector, occupations: Configuration) -> int:
    return kostka(sector.highest_weight(), occupations)


def _partition_function() -> Callable[[tuple[int, ...]], int]:
    """Return Kostant's function: the ways to write a vector as a sum of roots e_i - e_j, i < j."""

    @cache
    def count(vector: tuple[int, ...], target: int = 1) -> int:
        # The roots e_0 - e_j with j < target have been chosen already.
        if min(accumulate(vector)) < 0:
            return 0
        if vector[0] == 0:
            return count(vector[1:]) if len(vector) > 1 else 1
        if target == len(vector):
            return 0
        rest = list(vector)
        rest[0] -= 1
        rest[target] += 1
        return count(tuple(rest), target) + count(vector, target + 1)

    return count


def _by_kostant(sector: Sector, occupations: Configuration) -> int:
    d = sector.d
    check_limit(factorial(d), MAX_WEYL_GROUP, f"Kostant's sum for d = {d} has {{}} terms", _INSTEAD)

    def shifted(entries: Iterable[int]) -> Configuration:
        return tuple(n - i for i, n in enumerate(entries))

    # The multiplicity is the same on a whole orbit, and the sorted member has the fewest terms.
    goal = shifted(sorted(occupations, reverse=True))
    partitions = _partition_function()
    # The orbit of the regular weight is the group, one length at a time. A term vanishes once
    # its weight is no longer above the goal, and so do the terms of all longer elements above it.
    total, sign, layer = 0, 1, {shifted(sector.highest_weight())}
    while layer:
        terms = {x: partitions(tuple(map(sub, x, goal))) for x in layer}
        total += sign * sum(terms.values())
        layer = {
            (*x[:i], x[i + 1], x[i], *x[i + 2 :])
            for x, term in terms.items()
            for i in range(d - 1)
            if term and x[i] > x[i + 1]
        }
        sign = -sign
    return total


def _by_crystal(sector: Sector, occupations: Configuration) -> int:
    check_limit(sector.dimension(), MAX_CRYSTAL, "The crystal has {} tableaux", _INSTEAD)
    if sector.d == 1 or sector.N == 0:
        return 1
    crystals = require("sage.combinat.crystals.tensor_product", "passagemath", "Counting tableaux")
    shape = [n for n in sector.highest_weight() if n]
    letters = [i for i, n in enumerate(occupations, 1) for _ in range(n)]
    crystal = crystals.CrystalOfTableaux(["A", sector.d - 1], shape=shape)
    return sum(sorted(letter.value for letter in tableau) == letters for tableau in crystal)


_ALGORITHMS = {"formula": _by_formula, "kostant": _by_kostant, "crystal": _by_crystal}


def multiplicity(sector: Sector, occupations: Numbers, algorithm: str = "formula") -> int:
    """Return the number of states of ``sector`` that have these occupations."""
    if algorithm not in _ALGORITHMS:
        raise InputError(f"Unknown algorithm {algorithm!r}. Use one of {', '.join(_ALGORITHMS)}.")
    entries = per_orbital(sector, occupations, "occupations")
    most = {"electrons": 2, "fermions": 1}.get(sector.particles, sector.N)
    for n in entries:
        if n.denominator() != 1 or not 0 <= n <= most:
            raise InputError(f"A configuration has whole occupations from 0 to {most}, not {n}.")
    if sum(entries) != sector.N:
        raise InputError(f"The occupations sum to {sum(entries)}, but N = {sector.N}.")
    return ZZ(_ALGORITHMS[algorithm](sector, tuple(map(int, entries))))
