"""The highest configurations of a sector, with random amplitudes: all that the search is given."""

from __future__ import annotations

from math import comb

import numpy as np

from sage_spinpoly.core.representation.excitations import Excitation, surroundings
from sage_spinpoly.core.representation.order import top_of_order
from sage_spinpoly.core.representation.sector import Sector
from sage_spinpoly.unrelaxed.search.mirror import is_self_dual
from sage_spinpoly.unrelaxed.search.searcher import Top
from sage_spinpoly.unrelaxed.system.amplitudes import random_states


def upper_configurations(sector: Sector, r: int) -> dict[Excitation, int]:
    """
    Return the configurations that can lie above a level, each with its number of states.

    Those just below them can still lie on a level. They are listed too, with 0 states.
    """
    most = comb(sector.d, 2) + r - 1  # each state above a level needs an inversion of its own
    inner = {}
    for excitation, above in top_of_order(sector, most).items():
        states = surroundings(sector, excitation).multiplicity
        if above + states <= most:
            inner[excitation] = states
    border = {lower for e in inner for _, lower in surroundings(sector, e).below}
    return {e: inner.get(e, 0) for e in sorted(border.union(inner), key=lambda e: (len(e), e))}


def top_of(sector: Sector, stops: tuple[int, ...], seed: int) -> Top:
    """Return the data of the search, for weights that drop after each of ``stops``."""
    d, r, rows = sector.d, stops[-1], random_states(sector, seed).rows
    listed = upper_configurations(sector, r)
    inner = [e for e, states in listed.items() if states]
    amplitudes = np.zeros((r, sum(listed.values()), d, d), np.uint64)
    for copy, table in enumerate(amplitudes):
        for matrix, row in zip(table, (row for e in inner for row in rows(e, copy)), strict=True):
            matrix[tuple(zip(*row, strict=True))] = np.array(list(row.values()), np.uint64)
    tied = [j > 0 and j not in stops for j in range(r)]
    moves = [[e.count(i) for i in range(1, d)] for e in listed]
    self_dual = is_self_dual(sector.highest_weight())
    return Top(d, r, tied, moves, list(listed.values()), amplitudes, self_dual)
