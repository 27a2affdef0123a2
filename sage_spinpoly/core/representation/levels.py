"""The best states of a functional, by best-first search. Every right-hand side comes from here."""

from __future__ import annotations

import heapq
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, TypeVar

from sage_spinpoly.core.aliases import Number, Numbers
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.rationals import QQ, Exact, Rational, common_denominator
from sage_spinpoly.core.representation.excitations import Excitation, surroundings
from sage_spinpoly.core.representation.irrep_sector import best_configurations
from sage_spinpoly.core.representation.sector import Sector, checked_rank, fermi_levels, per_orbital

#: The most states that one search lists.
MAX_STATES = 100_000

E = TypeVar("E", int, Rational, Exact)


def best_states(sector: Sector, eta: Mapping[int, E], r: int) -> list[tuple[E, Excitation]]:
    r"""
    Return cost and excitation of the ``r`` best states for ``sum(eta[i] * f_i)``, best first.

    The ``eta[i]`` are exact and not negative; a missing one is zero. Ties go to the fewest moves
    and then to the first move that differs. That is the order of a nearby generic functional,
    so the excitations form a lineup. In a sum of sectors, one part follows the other.

    EXAMPLES::

        sage: from sage_spinpoly import SpinSector
        sage: from sage_spinpoly.core.representation.levels import best_states
        sage: best_states(SpinSector(N=3, S=1/2, d=3), {1: 3, 2: 1}, 5)
        [(0, ()), (1, (2,)), (3, (1,)), (4, (1, 2)), (4, (1, 2))]
    """
    check_limit(r, MAX_STATES, "The search would list {} states", "Use a smaller r")
    return [state for part, count in sector.places(r) for state in _search(part, eta, count)]


def _search(sector: Sector, eta: Mapping[int, E], r: int) -> list[tuple[E, Excitation]]:
    found: list[tuple[E, Excitation]] = []
    queue: list[tuple[Any, int, Excitation]] = [(0, 0, ())]
    seen: set[Excitation] = set()
    while queue and len(found) < r:
        cost, moves, excitation = heapq.heappop(queue)
        around = surroundings(sector, excitation)
        found.extend([(cost, excitation)] * min(around.multiplicity, r - len(found)))
        for i, lower in around.below:
            if lower not in seen:
                seen.add(lower)
                heapq.heappush(queue, (cost + eta.get(i, 0), moves + 1, lower))
    return found


def active_moves(sector: Sector, r: int) -> list[int]:
    """
    Return the moves near the Fermi levels. The best r states make no others.

    A *Fermi level* is an orbital after which the highest weight drops: K and J for electrons.
    """
    near = {
        k
        for part, count in sector.places(r)
        for level in fermi_levels(part)
        for k in range(level - count, level + count + 1)
    }
    return sorted(k for k in near if 0 < k < sector.d)


def drops(decreasing: Sequence[E]) -> dict[int, E]:
    """Return the non-zero ``eta[i] = a[i] - a[i + 1]`` of a non-increasing list, from i = 1."""
    return {i: a - b for i, (a, b) in enumerate(pairwise(decreasing), 1) if a != b}


def best_levels(sector: Sector, functional: Numbers, r: Number) -> tuple[Rational, ...]:
    """Return the ``r`` largest values of ``functional`` on the states, with multiplicity."""
    a = per_orbital(sector, functional, "coefficients")
    if sector.symmetry is not None:
        scale, r = common_denominator(a), checked_rank(sector, r)
        check_limit(r, MAX_STATES, "The search would list {} states", "Use a smaller r")
        best = best_configurations(sector, [int(value * scale) for value in a], r)
        return tuple(QQ((value, scale)) for value, _ in best)
    a.sort(reverse=True)
    found = []
    for part, count in sector.places(checked_rank(sector, r)):
        top = sum((n * sum(a[:height]) for height, n in part.columns), 0 * a[0])
        found += [top - cost for cost, _ in best_states(part, drops(a), count)]
    return tuple(found)
