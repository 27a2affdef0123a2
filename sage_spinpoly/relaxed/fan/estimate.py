"""
The size of a tree and the time to walk it, from a sample.

A small population of nodes is expanded a level at a time and thinned out again, each survivor
standing for the nodes that were dropped. Near the bottom the survivors' subtrees are really walked.
"""

from __future__ import annotations

import math
import random
import time
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

from sage_spinpoly.relaxed.fan.backends import Walker
from sage_spinpoly.relaxed.fan.tree import Node


class TreeSize(NamedTuple):
    """Estimates for a whole tree, on one core."""

    leaves: float
    seconds: float
    #: Whether the sample stopped early, and the growth so far was taken to go on.
    extrapolated: bool


class _OutOfBudget(Exception):
    pass


def _thinned(nodes: list[Node], population: int, chance: random.Random) -> list[Node]:
    """Pick evenly along the list: neighbours in the tree are alike, so this varies least."""
    if len(nodes) <= population:
        return nodes
    offset = chance.random()
    return [nodes[int((k + offset) * len(nodes) / population)] for k in range(population)]


def _extrapolated(history: list[tuple[float, float, float]], last_place: int) -> TreeSize:
    """Continue the growth of (places filled, nodes, seconds) to the last place."""
    place, nodes, seconds = history[-1]
    earlier = next((h for h in reversed(history) if h[0] <= place - 3), history[0])
    steps = (last_place - place) / max(place - earlier[0], 1)

    def grown(now: float, before: float) -> float:
        exponent = steps * math.log(max(now / before, 1)) if before else 0
        return now * math.exp(min(exponent, 600))

    return TreeSize(grown(nodes, earlier[1]), grown(seconds, earlier[2]), True)


def sample_size(
    walker: Walker, population: int, patience: float, enough: float = math.inf
) -> TreeSize:
    """
    Estimate the size of the tree from ``population`` nodes on each level.

    The sample takes at most ``patience`` seconds of processor time. It also ends once the whole
    walk is known to need more than ``enough`` seconds.
    """
    deadline = time.thread_time() + patience

    def poll() -> None:
        if time.thread_time() > deadline:
            raise _OutOfBudget

    return _sampled(walker, population, poll, lambda _, seconds: seconds > enough)


def sample_leaves(walker: Walker, population: int, steps: int, enough: float) -> float:
    """
    Estimate the number of leaves alone. No clock is read, so each run gives the same number.

    The sample takes at most ``steps`` steps, each a node or a fixed amount of the kernel's work.
    It also ends once there are known to be more than ``enough`` leaves.
    """
    taken = count(1)

    def poll() -> None:
        if next(taken) > steps:
            raise _OutOfBudget

    return _sampled(walker, population, poll, lambda leaves, _: leaves > enough).leaves


def _sampled(
    walker: Walker,
    population: int,
    poll: Callable[[], None],
    is_enough: Callable[[float, float], bool],
) -> TreeSize:
    """Sample until ``poll`` raises, or ``is_enough`` holds for the leaves and seconds so far."""
    last_place = max(walker.tree.stops, default=0)
    # A subtree that starts at this place or later is short enough to be walked whole.
    bottom = last_place - (4 if walker.backend == "native" else 2)
    chance = random.Random(0)
    nodes = walker.explore((), 0).nodes
    # Each node of the sample stands for `share` nodes of its level.
    share, leaves, seconds, levels = 1.0, 0.0, 0.0, 1
    history = [(0.0, 1.0, 0.0)]
    try:
        while nodes:
            following: list[Node] = []
            for node in nodes:
                poll()
                depth = None if node.placed >= bottom else len(node.path) + levels
                outcome = walker.explore(node.path, depth, poll)
                leaves += share * outcome.leaves
                seconds += share * outcome.seconds
                following += (child for child in outcome.nodes if not child.leaf)
            if following:
                place = sum(node.placed for node in following) / len(following)
                history.append((place, leaves + share * sum(n.orbit for n in following), seconds))
            if following and is_enough(*history[-1][1:]):
                raise _OutOfBudget
            # Each call retraces its path, so a tree that branches little takes longer strides.
            levels = levels + 1 if len(following) < 2 * len(nodes) else max(levels - 1, 1)
            nodes = _thinned(following, population, chance)
            share *= len(following) / max(len(nodes), 1)
    except _OutOfBudget:
        return _extrapolated(history, last_place)
    return TreeSize(leaves, seconds, False)
