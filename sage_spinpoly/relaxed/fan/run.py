"""A whole walk: split into subtrees, shared out, recorded and merged."""

from __future__ import annotations

import contextlib
import math
import random
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from sage_spinpoly.core.aliases import Document
from sage_spinpoly.core.progress import progress_bar
from sage_spinpoly.relaxed.fan.backends import Walker
from sage_spinpoly.relaxed.fan.checkpoint import Checkpoint, State
from sage_spinpoly.relaxed.fan.rays import Rays
from sage_spinpoly.relaxed.fan.tree import Outcome
from sage_spinpoly.relaxed.fan.workers import Worker, finished_tasks

# A run that is expected to take this many seconds gets a progress bar.
_LONG = 1.5


@dataclass
class Progress:
    """The finished part of a walk. The subtrees are the nodes at ``depth``, numbered in order."""

    depth: int
    #: The number of leaves of each finished subtree.
    leaves: dict[int, int] = field(default_factory=dict)
    rays: Rays = field(default_factory=Rays)

    @property
    def done(self) -> Collection[int]:
        """The numbers of the finished subtrees."""
        return self.leaves

    def add(self, number: int, outcome: Outcome) -> None:
        """Take in the outcome of one subtree."""
        # Rays first: if Ctrl-C comes between these lines, the subtree is only done again.
        self.rays.packed |= outcome.rays.packed
        self.leaves[number] = outcome.leaves

    def stored(self) -> Document:
        """Return the state of a checkpoint."""
        return {"depth": self.depth, "leaves": list(self.leaves.items()), "rays": self.rays}


def split_depth(walker: Walker, subtrees: float) -> int:
    """Return a depth at which the tree falls into at least so many subtrees, if it can."""
    depth = before = 0
    while True:
        nodes = walker.explore((), depth).nodes
        if len(nodes) >= subtrees or all(node.leaf for node in nodes):
            return depth
        # A tree that branches little may skip levels. In any other that gives far too many nodes.
        if len(nodes) < 2 * before:
            depth += depth // 8
        depth += 1
        before = len(nodes)


def shared_out(
    worker: Worker,
    tasks: Mapping[int, Any],
    state: State,
    jobs: int = 1,
    client: Any = None,
    checkpoint: Checkpoint | None = None,
    progress: bool = False,
    unit: str = " subtrees",
) -> None:
    """Do those of the numbered ``tasks`` that ``state`` lacks, and add their outcomes to it."""
    numbered, done = list(tasks.items()), set(state.done)
    # In random order, the share of tasks done is a fair guess at the share of time spent.
    random.Random(0).shuffle(numbered)
    left = {number: task for number, task in numbered if number not in done}

    with contextlib.ExitStack() as stack:
        bar = stack.enter_context(
            progress_bar(progress, total=len(tasks), initial=len(done), unit=unit)
        )
        if checkpoint and left:
            checkpoint.save(state)  # a folder that cannot be written shows before any work
            stack.callback(checkpoint.save, state)
        outcomes = finished_tasks(worker, left, jobs, client)
        for number, outcome in stack.enter_context(contextlib.closing(outcomes)):
            state.add(number, outcome)
            if checkpoint:
                checkpoint.save_if_due(state)
            bar.update()


def run(
    walker: Walker,
    seconds: float = 0,
    jobs: int = 1,
    client: Any = None,
    checkpoint: Checkpoint | None = None,
    progress: bool = False,
) -> tuple[int, Rays]:
    """
    Walk the whole tree. Return its number of leaves, and its rays up to symmetry.

    Rays on an axis are left out. ``seconds`` is the expected time on one core. The result is a sum
    and a union over the subtrees, so it does not depend on who walked which, or when.
    """
    if jobs == 1 and client is None and checkpoint is None and seconds <= _LONG:
        return walker.explore()[:2]

    stored = checkpoint.load() if checkpoint else None
    if stored:
        rays = Rays((tuple(support), tuple(values)) for support, values in stored["rays"])
        state = Progress(stored["depth"], dict(stored["leaves"]), rays)
    else:
        # More subtrees balance better and lose less in a crash, but each has a fixed cost.
        wanted = max(12 * jobs, 20 * math.sqrt(seconds))
        state = Progress(split_depth(walker, min(wanted, 20_000)))
    paths = dict(enumerate(node.path for node in walker.explore((), state.depth).nodes))
    shared_out(walker, paths, state, jobs, client, checkpoint, progress and seconds > _LONG)
    return sum(state.leaves.values()), state.rays
