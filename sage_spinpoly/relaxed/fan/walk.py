"""The walk over the tree in Python, for cones from a library. ``walk.hpp`` is its native twin."""

from __future__ import annotations

import time
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, Protocol

from sage_spinpoly.relaxed.fan.rays import Rays
from sage_spinpoly.relaxed.fan.tree import (
    ACROSS,
    INSIDE,
    NEXT,
    OUTSIDE,
    ROLES,
    Node,
    Outcome,
    Path,
    Permutation,
    Tree,
    sparse,
)


class Cone(Protocol):
    """A full-dimensional cone in the positive orthant."""

    def cut(self, pairs: Sequence[tuple[int, int]]) -> Cone | None:
        """Return the part where each first element costs no more, unless it has no interior."""

    def rays(self) -> Sequence[tuple[int, ...]]:
        """Return the extreme rays, as primitive integer vectors."""


class _State(NamedTuple):
    """A node of the tree. ``frontier`` holds its candidates, and ``chosen`` what is placed."""

    path: Path
    cone: Cone
    group: Sequence[Permutation]
    chosen: frozenset[int]
    frontier: tuple[int, ...]
    placed: int
    # The decisions since the last stop.
    inside: tuple[int, ...] = ()
    outside: tuple[int, ...] = ()
    across: tuple[int, ...] = ()
    filled: int = 0


def _stabiliser(
    group: Sequence[Permutation], inside: tuple[int, ...], across: tuple[int, ...]
) -> list[Permutation]:
    """Return the symmetries that fix a choice, or none if one maps it to a smaller choice."""
    images = [(sorted(g[e] for e in inside), [g[e] for e in across]) for g in group]
    if min(images) < images[0]:
        return []
    return [g for g, image in zip(group, images, strict=True) if image == images[0]]


def _may_be_least(state: _State) -> bool:
    """
    Return false if a symmetry maps each way to finish this block to a smaller choice.

    Elements are decided in increasing order, so that can be clear before the block ends.
    """
    undecided, chosen = state.frontier[0], state.chosen
    for g in state.group[1:]:
        for e in range(undecided):
            if g[e] >= undecided or (e in chosen and g[e] not in chosen):
                break
            if e not in chosen and g[e] in chosen:
                return False
    return True


class _Walk:
    def __init__(self, tree: Tree, route: Path) -> None:
        self.tree = tree
        self.route = route

    def need(self, state: _State) -> int:
        """Return the number of places to the next stop, or 0 at a leaf."""
        k = bisect_right(self.tree.stops, state.placed)
        return self.tree.stops[k] - state.placed if k < len(self.tree.stops) else 0

    def wanted(self, state: _State, decision: int) -> bool:
        """Return whether a decision leads to the requested subtree, or lies within it."""
        depth = len(state.path)
        return depth >= len(self.route) or self.route[depth] == decision

    def opened(self, state: _State, element: int) -> _State:
        """Take ``element`` off the frontier, and add the candidates that it uncovers."""
        chosen = state.chosen | {element}
        fresh = [e for e in self.tree.below[element] if chosen.issuperset(self.tree.above[e])]
        frontier = sorted([e for e in state.frontier if e != element] + fresh)
        return state._replace(chosen=chosen, frontier=tuple(frontier))

    def placing(self, state: _State, element: int) -> _State:
        """Give the next places to ``element``."""
        placed = state.placed + self.tree.multiplicities[element]
        return self.opened(state, element)._replace(placed=placed)

    def settled(self, state: _State) -> _State:
        """Place candidates for as long as there is only one."""
        while len(state.frontier) == 1 and self.need(state):
            state = self.placing(state, state.frontier[0])
        return state

    def choose_next(self, state: _State) -> Iterator[_State]:
        """Yield a child for each candidate that can be the best."""
        for element in state.frontier:
            decision = ROLES * element + NEXT
            if not self.wanted(state, decision):
                continue
            group = _stabiliser(state.group, (), (element,))
            if not group:
                continue
            cone = state.cone.cut([(element, e) for e in state.frontier if e != element])
            if cone is not None:
                child = state._replace(path=(*state.path, decision), cone=cone, group=group)
                yield self.settled(self.placing(child, element))

    def decide(self, state: _State, need: int) -> Iterator[_State]:
        """Yield a child for each side of the next stop that the first candidate can be on."""
        element = state.frontier[0]
        size = self.tree.multiplicities[element]
        rest = state._replace(frontier=state.frontier[1:])
        before = [(e, element) for e in state.across or state.inside]
        after = [(element, e) for e in state.across or state.outside]
        options = []
        if state.filled + size <= need - len(state.across):
            inside = rest._replace(inside=(*state.inside, element), filled=state.filled + size)
            options.append((INSIDE, self.opened(inside, element), after))
        options.append((OUTSIDE, rest._replace(outside=(*state.outside, element)), before))
        if not state.across and size > 1 and state.filled < need:
            options.append((ACROSS, rest._replace(across=(element,)), before + after))

        for role, child, pairs in options:
            decision = ROLES * element + role
            if not self.wanted(state, decision):
                continue
            if child.frontier and not _may_be_least(child):
                continue
            ready = child if child.frontier else self.closed(child, need)
            if ready and (cone := state.cone.cut(pairs)):
                yield ready._replace(path=(*state.path, decision), cone=cone)

    def closed(self, state: _State, need: int) -> _State | None:
        """Return the node at the end of a block, if the block fits and is least in its orbit."""
        spare = sum(self.tree.multiplicities[e] - 1 for e in state.across)
        group = _stabiliser(state.group, state.inside, state.across)
        if state.filled + spare < need or not group:
            return None
        frontier = tuple(sorted(state.outside))
        placed = state.placed + state.filled
        child = _State(state.path, state.cone, group, state.chosen, frontier, placed)
        return self.settled(self.placing(child, *state.across) if state.across else child)


def explore(
    tree: Tree, orthant: Cone, path: Path, depth: int | None, poll: Callable[[], None] | None
) -> Outcome:
    """Walk the subtree at ``path``: list its nodes down to ``depth``, or collect its rays."""
    walk = _Walk(tree, path)
    root = walk.settled(_State((), orthant, tree.element_group, frozenset(), (0,), 0))
    leaves, nodes, start = 0, [], time.thread_time()
    rays: set[tuple[int, ...]] = set()
    stack = [iter([root])]
    while stack:
        if (state := next(stack[-1], None)) is None:
            stack.pop()
            continue
        if poll:
            poll()
        if len(state.path) == len(path):
            start = time.thread_time()
        need = walk.need(state)
        orbit = len(tree.element_group) // len(state.group)
        if need and len(state.path) != depth:
            stack.append(walk.choose_next(state) if need == 1 else walk.decide(state, need))
            continue
        if not need:
            leaves += orbit
        if depth is None:
            rays.update(state.cone.rays())
        else:
            centre = tuple(int(sum(column)) for column in zip(*state.cone.rays(), strict=True))
            nodes.append(Node(state.path, centre, state.placed + state.filled, orbit, not need))
    found = Rays(sparse(ray) for ray in rays if sum(ray) > 1)
    return Outcome(leaves, found, nodes, time.thread_time() - start)
