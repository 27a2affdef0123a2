"""
Sets of configurations that spread some particles evenly over a long stretch of orbitals.

A counterexample in many orbitals often has a long run of equal occupations. That takes more
configurations than the search can pick one by one, so it is offered them in whole sets.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations, islice, pairwise
from random import Random

from sage_spinpoly.core.representation.order import configurations
from sage_spinpoly.core.representation.sector import Configuration, Sector, fermi_levels
from sage_spinpoly.families.conjectures.implication import Dense
from sage_spinpoly.families.conjectures.unrelaxed.evidence import with_a_hole
from sage_spinpoly.unrelaxed.membership.active_space import ActiveSpace

#: Configurations with equal probabilities, no two of which differ by the move of one particle.
Group = tuple[Configuration, ...]

# The shortest stretch, and the most of its orbitals that one configuration occupies.
_SHORTEST, _OCCUPIED = 6, 4
# The most configurations that are looked through for their first orbitals.
_LISTED = 20_000


def _spread(head: Configuration, rest: Sequence[int], stretch: range, d: int, k: int) -> Group:
    """
    Return configurations that start with ``head``, and on average fill ``stretch`` evenly.

    In each, the orbitals of the stretch that are not empty hold ``rest``. There are many such
    groups, and ``k`` picks one.
    """
    if tuple(rest) == (1, 1):  # the k-th round of a tournament, so that no orbital is in two pairs
        m = len(stretch) - 1 - len(stretch) % 2
        rounds = [[k % m, m], *([(k + i) % m, (k - i) % m] for i in range(1, m // 2 + 1))]
        places = [[stretch[-1 - i] for i in pair] for pair in rounds]
    else:
        start, m = Random(k).sample(range(len(stretch)), len(rest)), len(stretch)
        places = [[stretch[(i + turn) % m] for i in start] for turn in range(m)]
    group = []
    for chosen in places:
        n = [*head, *[0] * (d - len(head))]
        for i, count in zip(chosen, rest, strict=True):
            n[i] = count
        group.append(tuple(n))
    return tuple(dict.fromkeys(group))


def _groups(sector: Sector, free: int, ends: Sequence[int]) -> Iterator[Group]:
    """Yield groups that agree on the first ``free`` orbitals. Their stretches stop at ``ends``."""
    d, full = sector.d, max(fermi_levels(sector)[0] - 4, 0)
    bounds = sorted({free, *(end for end in ends if end > free)})
    stretches = [range(a, b) for a, b in combinations(bounds, 2) if b - a >= _SHORTEST]
    if not stretches:
        return
    space, seen = ActiveSpace(sector, full, d - free - _OCCUPIED), set()
    for active in islice(configurations(space.sector), _LISTED):
        n = tuple(map(int, space.occupations(active)))
        head, rest = n[:free], tuple(sorted(filter(None, n[free:])))
        if (head, rest) not in seen:
            seen.add((head, rest))
            # With no particle to spread, every stretch gives the same group.
            for stretch in stretches if rest else stretches[:1]:
                group = _spread(head, rest, stretch, d, len(seen))
                holes = [m for member in group for m in with_a_hole(member)]
                if len(set(holes)) == len(holes):
                    yield group


def falls(claim: Dense) -> list[int]:
    """Return the orbitals, counted from 1, whose coefficient is larger than the next."""
    return [i for i, (a, b) in enumerate(pairwise(claim.coefficients), 1) if a > b]


def even_pools(sector: Sector, claim: Dense, size: int) -> Iterator[list[Group]]:
    """Yield lists of at most ``size`` groups, whose stretches end where the coefficients fall."""
    ends, last = [*falls(claim)[-2:], sector.d], fermi_levels(sector)[-1]
    for free in range(last + 1, min(last + 4, sector.d - _SHORTEST + 1)):
        yield list(islice(_groups(sector, free, ends), size))
