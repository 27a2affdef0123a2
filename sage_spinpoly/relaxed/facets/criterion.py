"""
Whether one functional is a facet normal, from its levels alone.

The polytope is the Minkowski sum, over the places k where w drops, of the hull of all sums of k
distinct states. A functional picks from that hull the face whose directions are the differences
within the level that holds both places k and k + 1. So it is a facet normal when the differences
within those *straddling* levels span d - 2 dimensions.

A level can be exponentially large, but its maximal elements are near the top of the order, and
every other element lies below one of them by moves that cost nothing. Such moves stay inside a run
of equal coefficients. The span is therefore full exactly when

- each run of two or more orbitals has a maximal element that is not constant on it, for then all
  permutations of the run give differences, and otherwise none does; and
- the differences between the maximal elements have rank one less than the number of moves that
  cost something.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import groupby, pairwise

from sage_spinpoly.core.rationals import ZZ
from sage_spinpoly.core.representation.excitations import Excitation, surroundings
from sage_spinpoly.core.representation.levels import best_states
from sage_spinpoly.core.representation.sector import Sector
from sage_spinpoly.relaxed.fan.tree import Ray


def _straddling_levels(sector: Sector, normal: Ray, stops: Sequence[int]) -> list[set[Excitation]]:
    """Return some excitations of each straddling level, among them all of its maximal elements."""
    eta = dict(zip(*normal, strict=True))
    states = best_states(sector, eta, stops[-1] + 1)
    # All that is above a maximal element costs less, so that has been listed.
    fringe = [
        (cost + eta[i], lower)
        for cost, excitation in set(states)
        for i, lower in surroundings(sector, excitation).below
        if i in eta
    ]
    levels, before = [], 0
    for cost, members in groupby(states, key=lambda state: state[0]):
        level = [excitation for _, excitation in members]
        after = before + len(level)
        if bisect_right(stops, before) < bisect_left(stops, after):
            levels.append({*level, *(lower for c, lower in fringe if c == cost)})
        before = after
    return levels


def is_facet_normal(sector: Sector, normal: Ray, stops: Sequence[int]) -> bool:
    """Return whether ``normal`` gives a facet, for weights that drop at the places ``stops``."""
    return is_facet_of_sum([(sector, stops)], normal)


def is_facet_of_sum(parts: Sequence[tuple[Sector, Sequence[int]]], normal: Ray) -> bool:
    """Return whether ``normal`` gives a facet of a Minkowski sum, whose faces are sums too."""
    support = normal[0]
    if not support:
        return False
    levels, steps = [], set[int]()
    for sector, stops in parts:
        for level in _straddling_levels(sector, normal, stops):
            levels.append(level)
            steps.update(i for e in level for i in surroundings(sector, e).steps)
    varied = {bisect_left(support, i) for i in steps.difference(support)}
    runs = enumerate(pairwise((0, *support, sector.d)))
    if any(last - first > 1 and k not in varied for k, (first, last) in runs):
        return False
    if len(support) == 1:
        return True

    from sage.matrix.constructor import matrix

    differences = []
    for level in levels:
        first, *others = {tuple(e.count(i) for i in support) for e in level}
        differences += [[a - b for a, b in zip(row, first, strict=True)] for row in others]
    return bool(matrix(ZZ, len(differences), len(support), differences).rank() == len(support) - 1)


def is_single_point(sector: Sector, stops: Sequence[int]) -> bool:
    """Return whether the weights are equal on all states, so that every occupation is N/d."""
    return bool(stops[0] == sector.dimension())


def is_needed(sector: Sector, normal: Ray, stops: Sequence[int]) -> bool:
    """
    Return whether ``normal`` is in the minimal system.

    That holds the facets. A single point has none, and is described by ``l[1] <= N/d`` alone.
    """
    if is_single_point(sector, stops):
        return normal[0] == (1,)
    return is_facet_normal(sector, normal, stops)
