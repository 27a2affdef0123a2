"""
The search for valid inequalities. It knows no sector, and needs no Sage.

An ensemble of rank r is one state in r *copies* of the sector. A *candidate* is a decreasing
normal a with increasing levels z_j, one for each copy. Its *gaps* are the d - 1 differences of a
and then the r - 1 differences of z. A *task* is the set of gaps that are not zero, as bits. It cuts
the orbitals and the copies into *blocks*, and holds all candidates with those blocks.

``candidates.hpp`` and ``arrangements.hpp`` explain the two steps. Their versions here prune less,
and find the same rows. They serve where the kernel is missing or overflows.
"""

from __future__ import annotations

import importlib
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, combinations, groupby
from math import gcd
from operator import add, mul
from types import ModuleType
from typing import NamedTuple, Protocol

import numpy as np

from sage_spinpoly.core.aliases import Array
from sage_spinpoly.unrelaxed.search.mirror import mirror_row, mirror_task
from sage_spinpoly.unrelaxed.system.modular import Echelon, pushed

Poll = Callable[[], None] | None
Point = tuple[int, ...]
#: An inequality h.x <= c.w: the d entries of h, the least of them 0, and then for each level how
#: far it lies below the top value of h.
ValidRow = tuple[int, ...]

try:
    kernel: ModuleType | None = importlib.import_module("sage_spinpoly.unrelaxed.search._search")
except ImportError:
    kernel = None


@dataclass(frozen=True, eq=False)
class Top:
    """The configurations that can lie above a level, and those just below them."""

    d: int
    r: int
    #: For each weight, whether it equals the one before.
    tied: list[bool]
    #: How often each of the d - 1 moves leads to a configuration. Upper ones come first.
    moves: list[list[int]]
    #: The states of each configuration, or 0 if too many lie over it for it to be above a level.
    multiplicities: list[int]
    #: For each copy, state, p and q, the amplitude that ``RandomStates.rows`` gives.
    amplitudes: Array
    #: Whether the exchange of particles and holes maps the sector to itself. See ``mirror.py``.
    self_dual: bool = False


def _classes(top: Top, gaps: list[int]) -> tuple[Counter[Point], dict[Point, int]]:
    """Return the states of each class and the pairs of each root, both by their linear form."""

    def form(cost: list[int], t: int) -> Point:
        return (*(-cost[gap] for gap in gaps), t)

    roots: Counter[Point] = Counter()
    for start, size in ((0, top.d), (top.d - 1, top.r)):
        for p, q in combinations(range(start, start + size), 2):
            roots[form([p <= gap < q for gap in range(top.d + top.r - 2)], 0)] += 1
    del roots[(0,) * (len(gaps) + 1)]
    states: Counter[Point] = Counter()
    for moves, multiplicity in zip(top.moves, top.multiplicities, strict=True):
        for copy in range(top.r):
            cost = [*moves, *(j < copy for j in range(top.r - 1))]
            # A class that cannot lie above a level counts as more states than there are pairs.
            states[form(cost, 1)] += multiplicity or roots.total() + 1
    return states, roots


def _sliced(rays: list[Point], form: Point) -> list[Point]:
    """Return the extreme rays of the part of a cone where ``form`` vanishes."""
    described = [
        (ray, sum(map(mul, form, ray)), sum(1 << k for k, x in enumerate(ray) if x)) for ray in rays
    ]
    result = [ray for ray, height, _ in described if not height]
    for (x, a, one), (y, b, other) in combinations(described, 2):
        if a * b < 0 and sum(not third & ~(one | other) for _, _, third in described) == 2:
            ray = [abs(b) * u + abs(a) * v for u, v in zip(x, y, strict=True)]
            result.append(tuple(entry // gcd(*ray) for entry in ray))
    return result


def candidates(
    top: Top, gaps: list[int], poll: Poll = None, mirrored: bool = False
) -> Iterator[Point]:
    """
    Yield the values of ``gaps`` and the height of the top, for all candidates that can pass.

    If the task is ``mirrored``, so its own mirror image, one of each pair of images is enough.
    """
    states, roots = _classes(top, gaps)
    size, orbital_gaps = len(gaps) + 1, sum(gap < top.d - 1 for gap in gaps)
    steps = {
        e: {f: pairs for root, pairs in roots.items() if (f := tuple(map(add, e, root))) in states}
        for e in states
    }

    def visit(
        rays: list[Point],
        unsettled: list[Point],
        above: list[Point],
        on: set[Point],
        off: set[Point],
    ) -> Iterator[Point]:
        """Search the cone of ``rays``, in which no class of ``off`` may come onto the level."""
        if poll:
            poll()
        above, on, off, free = list(above), set(on), set(off), []
        for e in unsettled:
            heights = [sum(map(mul, e, ray)) for ray in rays]
            if min(heights) < 0 < max(heights):
                free.append(e)
            elif max(heights) > 0:
                above.append(e)
            elif not any(heights):
                on.add(e)
        if on & off or sum(states[e] for e in above) > sum(roots.values()):
            return
        options = allowed = set(free) - off
        needy = [e for e in above if sum(steps[e][f] for f in on & steps[e].keys()) < states[e]]
        if needy:
            options = min((allowed & steps[e].keys() for e in needy), key=len)
        elif len(rays) == 1:
            yield rays[0]
        for e in sorted(options, reverse=True):
            if e in off:  # its image has had its turn
                continue
            yield from visit(_sliced(rays, e), free, above, on, off)
            off.add(e)
            if mirrored and rays is orthant:
                off.add(e[:orbital_gaps][::-1] + e[orbital_gaps:])

    if size == 2:  # the top is on the level
        yield 1, 0
    orthant = [tuple(int(i == k) for k in range(size)) for i in range(size)]
    yield from visit(orthant, list(states), [], set(), set())


def arrangements(top: Top, gaps: list[int], t: int, poll: Poll = None) -> Iterator[ValidRow]:
    """Yield the valid rows of the candidate with all these gaps, whose top has the height t."""
    d, r = top.d, top.r
    value = [t - drop for drop in accumulate(gaps[d - 1 :], initial=0)]
    value += list(accumulate(reversed(gaps[: d - 1]), initial=0))[::-1]
    costs = [sum(map(mul, moves, gaps)) for moves in top.moves]
    states: dict[int, list[tuple[int, int]]] = {}
    for state, cost in enumerate(np.repeat(np.array(costs, object), top.multiplicities)):
        for copy in range(r):
            if value[copy] > cost:
                states.setdefault(value[copy] - cost, []).append((copy, state))

    def vector(p: int, q: int) -> list[int]:
        """Return what the inversion of two members gives. The r copies are the first members."""
        table, rows = top.amplitudes, states.get(value[p] - value[q], [])
        if p >= r:
            return [int(table[copy, state, p - r, q - r]) for copy, state in rows]
        return [int(table[q, state, 0, 0]) if copy == p else 0 for copy, state in rows]

    def place(order: list[int], taken: dict[int, Echelon]) -> Iterator[ValidRow]:
        """Go on from the members in ``order``, whose inversions are ``taken`` at each height."""
        if poll:
            poll()
        waiting = [member for member in range(r + d) if member not in order]
        sides = [[m for m in waiting if m < r], [m for m in waiting if m >= r]]
        left = Counter(value[p] - value[q] for side in sides for p, q in combinations(side, 2))
        if any(len(taken.get(g, ())) + left[g] < len(rows) for g, rows in states.items()):
            return
        if not waiting:
            yield tuple(value[member] for member in order[r:] + order[:r])
        side = sides[0] if sides[0] else sides[1]  # the copies are placed first
        for _, (q, *_) in groupby(side, value.__getitem__):
            if q < r and top.tied[len(order)] and value[q] < value[order[-1]]:
                continue
            more = dict(taken)
            for p in side[: side.index(q)]:
                g = value[p] - value[q]
                if not (longer := pushed(more.get(g, ()), vector(p, q))):
                    break
                more[g] = longer
            else:
                yield from place([*order, q], more)

    return place([], {})


class TaskPart(NamedTuple):
    """One of ``parts`` shares of a long task. Together they give its rows."""

    task: int
    part: int = 0
    parts: int = 1


class _NativeSearch(Protocol):
    """The class ``Search`` of ``_search.pyx``."""

    def rows(
        self,
        task: int,
        poll: Poll,
        bound: int,
        part: int,
        parts: int,
        portable: bool,
        mirrored: bool,
    ) -> bytes | None: ...


class Searcher:
    """
    Does the tasks of one search, with the ``backend`` ``"native"`` or ``"python"``.

    In a self-dual sector, the rows of a task come with their mirror images. So the task that is
    its mirror image need not be done.

    The kernel gives up on entries of ``bound`` or more. Tests lower it to reach that path, and set
    ``portable`` to reach that of processors without AVX2.
    """

    bound = 2**31
    portable = False

    def __init__(self, top: Top, backend: str) -> None:
        self.top, self.backend = top, backend

    def __reduce__(self) -> tuple[type, tuple[Top, str]]:
        return Searcher, (self.top, self.backend)

    @cached_property
    def _native(self) -> _NativeSearch | None:
        return None if kernel is None else kernel.Search(self.top)

    def attempt(self, task: int | TaskPart, poll: Poll = None) -> list[ValidRow] | None:
        """Like :meth:`explore`, but return ``None`` if the kernel overflows or is missing."""
        if self.backend != "native":
            return self._in_python(task, poll)
        if self._native is None:
            return None
        whole, part, parts = task if isinstance(task, TaskPart) else TaskPart(task)
        mirrored = self._is_mirrored(whole)
        data = self._native.rows(whole, poll, self.bound, part, parts, self.portable, mirrored)
        if data is None:
            return None
        rows = np.frombuffer(data, np.int64).reshape(-1, self.top.d + self.top.r)
        return self._with_images(list(map(tuple, rows.tolist())))

    def explore(self, task: int | TaskPart) -> list[ValidRow]:
        """Return the valid rows of ``task``. For a part, Python gives those of the whole task."""
        rows = self.attempt(task)
        return self._in_python(task) if rows is None else rows

    def _is_mirrored(self, task: int) -> bool:
        return self.top.self_dual and mirror_task(task, self.top.d) == task

    def _with_images(self, rows: list[ValidRow]) -> list[ValidRow]:
        if not self.top.self_dual:
            return rows
        return list({*rows, *(mirror_row(row, self.top.d) for row in rows)})

    def _in_python(self, task: int | TaskPart, poll: Poll = None) -> list[ValidRow]:
        whole = task.task if isinstance(task, TaskPart) else task
        every = range(self.top.d + self.top.r - 2)
        gaps = [gap for gap in every if whole >> gap & 1]
        rows: list[ValidRow] = []
        for *values, t in candidates(self.top, gaps, poll, self._is_mirrored(whole)):
            known = dict(zip(gaps, values, strict=True))
            rows += arrangements(self.top, [known.get(gap, 0) for gap in every], t, poll)
        return self._with_images(rows)
