"""The top of the dominance order, and the list of all configurations."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from math import comb
from typing import Any

from sage_spinpoly.limits import check_limit
from sage_spinpoly.representation.excitations import Excitation, configuration, surroundings
from sage_spinpoly.representation.sector import Configuration, Sector, checked_rank

#: The most configurations in a diagram.
MAX_DIAGRAM = 20_000


def top_of_order(sector: Sector, r: int) -> dict[Excitation, int]:
    r"""
    Return the configurations that can take one of the first ``r`` places, by rank.

    Each is mapped to the number of states strictly above it, which is less than ``r``.

    EXAMPLES::

        sage: from sage_spinpoly import SpinSector
        sage: from sage_spinpoly.representation.order import top_of_order
        sage: top_of_order(SpinSector(N=6, S=0, d=6), 3)
        {(): 0, (2, 3): 2, (3,): 1, (3, 3): 2, (3, 4): 2}
    """
    top: dict[Excitation, int] = {}
    # One bit for each state, so that a union of up-sets is an OR and its size a bit count.
    layer: dict[Excitation, int] = {(): 0}
    states = 0
    while layer:
        following: dict[Excitation, int] = {}
        for excitation, above in sorted(layer.items()):
            around = surroundings(sector, excitation)
            if above.bit_count() >= r or not all(upper in top for upper in around.above):
                continue
            top[excitation] = above.bit_count()
            width = min(around.multiplicity, r)
            own = ((1 << width) - 1) << states
            states += width
            for _, lower in around.below:
                following[lower] = following.get(lower, 0) | above | own
        check_limit(
            len(top),
            MAX_DIAGRAM,
            f"The diagram for r = {r} has {{}} configurations or more",
            "Use a smaller r",
        )
        layer = following
    return top


def hasse_diagram(sector: Sector, r: Any = None) -> Any:
    """Return the top of the order, or all of it, as a Sage poset of configurations."""
    from sage.combinat.posets.posets import Poset

    if r is None:
        check_limit(
            configuration_count(sector),
            MAX_DIAGRAM,
            "The whole diagram has {} configurations",
            "Pass r to get its top",
        )
    top = top_of_order(sector, int(sector.dimension()) if r is None else checked_rank(sector, r))
    named = {excitation: configuration(sector, excitation) for excitation in top}
    covers = [
        (named[lower], named[excitation])
        for excitation in top
        for _, lower in surroundings(sector, excitation).below
        if lower in top
    ]
    return Poset((list(named.values())[::-1], covers), cover_relations=True, facade=True)


def _shell_counts(sector: Sector) -> list[tuple[int, int]]:
    """Return the possible numbers of doubly and of singly occupied orbitals."""
    fewest = max(0, sector.N - sector.d)
    return [(pairs, sector.N - 2 * pairs) for pairs in range(sector.K, fewest - 1, -1)]


def configuration_count(sector: Sector) -> int:
    """Return the number of configurations."""
    d = sector.d
    return sum(comb(d, two) * comb(d - two, one) for two, one in _shell_counts(sector))


def configurations(sector: Sector) -> Iterator[Configuration]:
    """Yield every configuration once, the highest weight first."""
    orbitals = range(sector.d)
    for two, one in _shell_counts(sector):
        for doubles in map(set, combinations(orbitals, two)):
            for singles in map(set, combinations((i for i in orbitals if i not in doubles), one)):
                yield tuple(2 * (i in doubles) + (i in singles) for i in orbitals)
