"""A whole walk: split into subtrees, shared out, recorded and merged."""

from __future__ import annotations

import contextlib
import math
import random
import sys
from typing import Any

from sage_spinpoly.fan.backends import Walker
from sage_spinpoly.fan.checkpoint import Checkpoint, Progress
from sage_spinpoly.fan.tree import Ray
from sage_spinpoly.fan.workers import finished_subtrees

# A run that is expected to take this many seconds gets a progress bar.
_LONG = 1.5


def split_depth(walker: Walker, subtrees: float) -> int:
    """Return a depth at which the tree falls into at least so many subtrees, if it can."""
    depth = 0
    while True:
        nodes = walker.explore((), depth).nodes
        if len(nodes) >= subtrees or all(node.leaf for node in nodes):
            return depth
        depth += 1 + depth // 8


def progress_bar(shown: bool, **options: Any) -> Any:
    """Return a bar with the time left, on standard error. A log file gets few lines of it."""
    from tqdm import tqdm

    interval = 0.2 if sys.stderr.isatty() or "ipykernel" in sys.modules else 10
    return tqdm(disable=not shown, mininterval=interval, smoothing=0, leave=False, **options)


def run(
    walker: Walker,
    seconds: float = 0,
    jobs: int = 1,
    client: Any = None,
    checkpoint: Checkpoint | None = None,
    progress: bool = False,
) -> tuple[int, set[Ray]]:
    """
    Return the number of leaves, and up to symmetry the rays that are not on an axis.

    A sum and a union do not depend on who walked which subtree, or when. ``seconds`` is the
    expected time on one core.
    """
    progress = progress and seconds > _LONG
    if jobs == 1 and client is None and checkpoint is None and not progress:
        outcome = walker.explore()
        return outcome.leaves, set(outcome.rays)

    state = checkpoint.load() if checkpoint else None
    if state is None:
        # More subtrees balance better and lose less in a crash, but each has a fixed cost.
        wanted = max(12 * jobs, 20 * math.sqrt(seconds))
        state = Progress(split_depth(walker, min(wanted, 20_000)))
    subtrees = list(enumerate(node.path for node in walker.explore((), state.depth).nodes))
    # In random order, the share of subtrees done is a fair guess at the share of time spent.
    random.Random(0).shuffle(subtrees)
    paths = {number: path for number, path in subtrees if number not in state.leaves}

    with contextlib.ExitStack() as stack:
        if checkpoint and paths:
            checkpoint.save(state)  # a folder that cannot be written shows before any work
            stack.callback(checkpoint.save, state)
        bar = stack.enter_context(
            progress_bar(progress, total=len(subtrees), initial=len(state.leaves), unit=" subtrees")
        )
        outcomes = finished_subtrees(walker, paths, jobs, client)
        for number, outcome in stack.enter_context(contextlib.closing(outcomes)):
            # Rays first: if Ctrl-C comes between these lines, the subtree is only done again.
            state.rays.update(outcome.rays)
            state.leaves[number] = outcome.leaves
            if checkpoint:
                checkpoint.save_if_due(state)
            bar.update()
    return sum(state.leaves.values()), state.rays
