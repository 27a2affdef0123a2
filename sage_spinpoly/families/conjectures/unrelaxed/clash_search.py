"""
A linear program in which some of the variables must not be positive together.

A *clash* is a set of variables, of which only so many may be positive. The search is branch and
bound. It solves the program without regard to the clashes. If the solution breaks one, its largest
variable in a broken clash is either kept, which forbids those that then have no room, or forbidden
itself. The search follows the first way at once, and comes back to the second later.

SciPy's ``milp`` could solve this too. But only a clock bounds its work, it keeps Ctrl-C waiting, it
prints to the standard output, and it hangs in a process that was forked after its first use.
"""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sage_spinpoly.core.aliases import Array
from sage_spinpoly.unrelaxed.budgets import budget

#: The most linear programs in one search for a superposition. Without limits, ten times as many.
MAX_BRANCHES = 150

# A variable below this counts as zero.
_ZERO = 1e-9


class Clash(NamedTuple):
    """At most ``room`` of the variables with the numbers ``members`` may be positive."""

    members: tuple[int, ...]
    room: int


def _optimum(gain: Array, rows: Array, allowed: Array) -> Array | None:
    """Return the best solution in which only the ``allowed`` variables are positive, if any."""
    from scipy.optimize import linprog

    columns = np.flatnonzero(allowed)
    if not len(columns):
        return None
    result = linprog(
        -gain[columns],
        A_ub=rows[:, columns],
        b_ub=rows[:, -1],
        method="highs-ds",
        options={"presolve": False},
    )
    if result.status != 0:
        return None
    values = np.zeros(len(gain))
    values[columns] = result.x
    return values


def without_clashes(gain: Array, rows: Array, clashes: Sequence[Clash], goal: float) -> list[int]:
    r"""
    Return the positive variables of a solution z >= 0 that breaks no clash, or else an empty list.

    A solution has ``gain . z >= goal``, and ``row[:-1] . z <= row[-1]`` for each row.

    EXAMPLES:

    Each of three variables is at most 1, and the first clashes with both others::

        sage: import numpy as np
        sage: from sage_spinpoly.families.conjectures.unrelaxed.clash_search import *
        sage: gain, rows = np.array([3.0, 2.0, 2.0]), np.c_[np.eye(3), np.ones(3)]
        sage: clashes = [Clash((0, 1), 1), Clash((0, 2), 1)]
        sage: without_clashes(gain, rows, clashes, 4), without_clashes(gain, rows, clashes, 5)
        ([1, 2], [])
    """
    from scipy import sparse

    size, rooms = len(gain), np.array([clash.room for clash in clashes])
    pairs = [(row, k) for row, clash in enumerate(clashes) for k in clash.members]
    places = tuple(np.array(pairs, int).reshape(-1, 2).T)
    members = sparse.csr_matrix((np.ones(len(pairs)), places), shape=(len(clashes), size))

    # The branches that have least often taken the second way come first, and the shallow ones of
    # those. So an early mistake does not use up the budget.
    waiting = [(0, 0, 0, np.zeros(size, bool), np.ones(size, bool))]
    for step in range(budget(MAX_BRANCHES)):
        if not waiting:
            break
        detours, _, _, kept, allowed = heapq.heappop(waiting)
        values = _optimum(gain, rows, allowed)
        if values is None or gain @ values < goal - _ZERO:
            continue
        positive = values > _ZERO
        broken = members @ positive > rooms
        if not broken.any():
            return [int(k) for k in np.flatnonzero(positive)]
        in_question = (members.T @ broken > 0) & ~kept
        chosen = np.arange(size) == np.argmax(values * in_question)
        heapq.heappush(waiting, (detours + 1, int(kept.sum()), step, kept, allowed & ~chosen))
        kept = kept | chosen
        crowded_out = (members.T @ (members @ kept >= rooms) > 0) & ~kept
        heapq.heappush(waiting, (detours, -1, step, kept, allowed & ~crowded_out))
    return []
