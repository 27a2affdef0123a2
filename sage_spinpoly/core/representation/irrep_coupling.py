"""
The best values on the states of one irrep, by a second route that serves to check the first.

Each state is a path that adds one orbital after the other, and couples its spin to that of the
orbitals before. So no multiplicity is needed, and nothing is shared with ``irrep_states.py``.
"""

from __future__ import annotations

from collections.abc import Sequence

from sage_spinpoly.core.rationals import Exact
from sage_spinpoly.core.representation.irrep_sector import Symmetric
from sage_spinpoly.core.representation.sector import Sector, width


def _levels(sector: Symmetric, a: Sequence[Exact], r: int) -> list[Exact]:
    group, N, spin = sector.symmetry.group, sector.N, int(2 * (sector.S or 0))
    # An orbital's particles, and what they add to 2S.
    steps = [(n, 0) for n in range(width(sector) + 1)]
    if sector.S is not None:
        steps = [(0, 0), (1, 1), (1, -1), (2, 0)]
    # The r best values so far, by the number of particles placed, their 2S and their irrep.
    best: dict[tuple[int, int, int], list[Exact]] = {(0, 0, 0): [0]}
    for k, (value, own) in enumerate(zip(a, sector.symmetry.irreps, strict=True), 1):
        left = sector.d - k
        following: dict[tuple[int, int, int], list[Exact]] = {}
        for (placed, twice, irrep), values in best.items():
            for n, change in steps:
                fits = 0 <= N - placed - n <= left * steps[-1][0]
                if fits and twice + change >= 0 and abs(twice + change - spin) <= left:
                    key = placed + n, twice + change, group.product((irrep, own), (1, n))
                    following.setdefault(key, []).extend(v + n * value for v in values)
        best = {key: sorted(values, reverse=True)[:r] for key, values in following.items()}
    return best.get((N, spin, sector.target), [])


def levels_by_coupling(sector: Sector, a: Sequence[Exact], r: int) -> list[Exact]:
    """Return the ``r`` largest values of ``a`` on the states. In a sum, part follows part."""
    parts = [(part, count) for part, count in sector.places(r) if isinstance(part, Symmetric)]
    return [value for part, count in parts for value in _levels(part, a, count)]
