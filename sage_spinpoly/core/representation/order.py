"""The top of the dominance order, and the list of all configurations."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from math import factorial, inf, perm, prod

from sage_spinpoly.core.aliases import Number, Poset
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.optional import require
from sage_spinpoly.core.representation.excitations import Excitation, configuration, surroundings
from sage_spinpoly.core.representation.sector import (
    Configuration,
    Sector,
    checked_rank,
    top_sum,
    width,
)

#: The most configurations in a diagram.
MAX_DIAGRAM = 20_000

#: The non-zero occupations of a configuration, decreasing, each with its number of orbitals.
Shells = tuple[tuple[int, int], ...]


def top_of_order(sector: Sector, r: int) -> dict[Excitation, int]:
    r"""
    Return the configurations that can take one of the first ``r`` places, by rank.

    Each is mapped to the number of states strictly above it, which is less than ``r``.

    EXAMPLES::

        sage: from sage_spinpoly import SpinSector
        sage: from sage_spinpoly.core.representation.order import top_of_order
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
            bits = min(around.multiplicity, r)
            own = ((1 << bits) - 1) << states
            states += bits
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


def hasse_diagram(sector: Sector, r: Number | None = None) -> Poset:
    """Return the top of the order, or all of it, as a Sage poset of configurations."""
    make_poset = require("sage.combinat.posets.posets", "passagemath", "A Sage poset").Poset
    if r is None:
        check_limit(
            configuration_count(sector, MAX_DIAGRAM),
            MAX_DIAGRAM,
            "The whole diagram has {} configurations or more",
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
    return make_poset((list(named.values())[::-1], covers), cover_relations=True, facade=True)


def _sorted_configurations(
    sector: Sector, most: int, placed: int = 0, total: int = 0
) -> Iterator[Shells]:
    """
    Yield the decreasing configurations, each as its shells.

    In the recursion, ``total`` particles already fill the first ``placed`` orbitals, and the other
    orbitals may hold up to ``most`` each.
    """
    left, room = sector.N - total, sector.d - placed
    if not left:
        yield ()
        return
    for n in range(min(most, left), (left - 1) // room, -1):
        for count in range(left // n, max(0, left - (n - 1) * room - 1), -1):
            # The partial sums of the highest weight are concave, so the end of a run decides.
            if total + count * n <= top_sum(sector, placed + count):
                rest = _sorted_configurations(sector, n - 1, placed + count, total + count * n)
                yield from (((n, count), *shells) for shells in rest)


def configuration_count(sector: Sector, enough: float = inf) -> int:
    """Return the number of configurations. The count stops as soon as it is past ``enough``."""
    total = 0
    for shells in _sorted_configurations(sector, width(sector)):
        counts = [count for _, count in shells]
        total += perm(sector.d, sum(counts)) // prod(map(factorial, counts))
        if total > enough:
            break
    return total


def _placements(shells: Shells, occupations: Configuration) -> Iterator[Configuration]:
    """Yield each way to put the ``shells`` into the orbitals that ``occupations`` leaves empty."""
    if not shells:
        yield occupations
        return
    n, count = shells[0]
    for chosen in map(set, combinations((i for i, m in enumerate(occupations) if not m), count)):
        yield from _placements(
            shells[1:], tuple(n if i in chosen else m for i, m in enumerate(occupations))
        )


def configurations(sector: Sector) -> Iterator[Configuration]:
    """Yield every configuration once, the highest weight first."""
    for shells in _sorted_configurations(sector, width(sector)):
        yield from _placements(shells, (0,) * sector.d)
