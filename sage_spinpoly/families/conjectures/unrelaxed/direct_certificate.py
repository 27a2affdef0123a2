"""
A certificate for one left side, which needs no list of constraints.

A certificate proves an inequality whose right side has an integer *level* for each weight. Few
lists of levels can have one, so those that would prove the claim are simply tried.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, combinations, islice
from math import comb

from sage_spinpoly.core.polytope.weights import Weights
from sage_spinpoly.core.rationals import QQ, Exact
from sage_spinpoly.core.representation.levels import best_states, drops
from sage_spinpoly.core.representation.sector import Sector
from sage_spinpoly.families.conjectures.implication import Dense, reduced
from sage_spinpoly.families.conjectures.in_one_sector import gaps
from sage_spinpoly.families.conjectures.unrelaxed.evidence import Derivation
from sage_spinpoly.unrelaxed.budgets import budget
from sage_spinpoly.unrelaxed.system.certificate import MAX_STATES_ABOVE, certificate, highest_level
from sage_spinpoly.unrelaxed.system.constraint import UnrelaxedConstraint

# The most lists of levels that are formed for one left side, and the most that are tested.
_FORMED, _TESTED = 20_000, 100


def _possible_levels(sector: Sector, h: Sequence[int], r: int) -> Iterator[tuple[int, ...]]:
    """
    Yield the lists of r levels that can have a certificate with the left side ``h``.

    The states on which h exceeds the levels must not outnumber the pairs of orbitals in which h
    rises, and the pairs of weights.
    """
    most = min(sum(a < b for a, b in combinations(h, 2)) + comb(r, 2), MAX_STATES_ABOVE)
    top = highest_level(sector, h)
    above: dict[int, int] = {}  # for each level, the number of states above it
    for k, (cost, _) in enumerate(best_states(sector, drops(sorted(h)[::-1]), most + 1)):
        above.setdefault(top - int(cost), k)
    pending: list[tuple[tuple[int, ...], int]] = [((), most)]
    while pending:
        levels, left = pending.pop()
        if len(levels) == r:
            yield levels
        else:
            pending += (((*levels, c), left - k) for c, k in reversed(above.items()) if k <= left)


def direct_derivation(
    sector: Sector,
    weights: Weights | None,
    claim: Dense,
    hints: Iterable[Sequence[Exact]] = (),
    stronger: bool = False,
) -> Derivation | None:
    """
    Return a proof of ``claim`` from a certificate with the same left side, if there is one.

    ``hints`` are levels of the reduced left side to try first. With ``stronger``, the right side
    must be a smaller one.
    """
    factor, (left, right) = reduced(claim, sector.N)
    h = tuple(map(int, left))

    def suffices(levels: tuple[int, ...]) -> bool:
        room = gaps([a - b for a, b in zip(right, levels, strict=True)], weights)
        return min(room) >= 0 and (max(room) > 0 or not stronger)

    given = (tuple(int(QQ(c).floor()) for c in levels) for levels in (*hints, right))
    formed = islice(_possible_levels(sector, h, len(right)), budget(_FORMED))
    tested = set()
    for levels in islice(filter(suffices, chain(given, formed)), budget(_TESTED)):
        if levels not in tested and (proof := certificate(sector, h, levels, 0)):
            constraint = UnrelaxedConstraint(sector, h, levels, weights, proof)
            return Derivation(sector, weights, claim, ((1 / factor, constraint),))
        tested.add(levels)
    return None
