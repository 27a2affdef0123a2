"""The tasks of a search, the parts of the long ones, and what a checkpoint keeps of them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from sage_spinpoly.core.aliases import Document
from sage_spinpoly.unrelaxed.search.mirror import mirror_row, mirror_task
from sage_spinpoly.unrelaxed.search.searcher import TaskPart, Top, ValidRow

# The task with all gaps takes about this share of a search. Each gap less divides that by _DROP.
_SHARE, _DROP = 0.16, 8
# A part should take about so many seconds, but a task has only so many nodes to deal out.
_PART, _MOST_PARTS = 0.1, 512


def numbered_tasks(d: int, r: int, self_dual: bool = False) -> dict[int, int | TaskPart]:
    """
    Return the tasks by their numbers. One with no gap between orbitals would bound w alone.

    Of two tasks that are mirror images in a ``self_dual`` sector, the lower stands for both.
    """
    tasks = (task for task in range(2 ** (d + r - 2)) if task % 2 ** (d - 1))
    return {task: task for task in tasks if not self_dual or task <= mirror_task(task, d)}


@dataclass
class Found:
    """The finished tasks of a search, and their rows. A task is finished with its last part."""

    done: set[int] = field(default_factory=set)
    rows: set[ValidRow] = field(default_factory=set)
    #: For the number of each part, its task and the numbers of that task's unfinished parts.
    _shares: dict[int, tuple[int, set[int]]] = field(default_factory=dict)

    @classmethod
    def resumed(cls, state: Document, top: Top) -> Found:
        """
        Return what a checkpoint holds.

        In a self-dual sector it may have either task of a mirror pair, without the rows of the
        other. The images of its rows complete the pair.
        """
        done, rows = set(state["done"]), set(map(tuple, state["rows"]))
        if top.self_dual:
            done = {min(task, mirror_task(task, top.d)) for task in done}
            rows |= {mirror_row(row, top.d) for row in rows}
        return cls(done, rows)

    def split(self, tasks: Iterable[int], gaps: int, seconds: float) -> dict[int, TaskPart]:
        """
        Cut the long ``tasks`` that are left into parts, and return those by their numbers.

        The first part takes the number of its task. The whole search has so many ``gaps``, and is
        expected to take so many ``seconds``.
        """
        parts: dict[int, TaskPart] = {}
        for task in tasks:
            own = seconds * _SHARE / _DROP ** (gaps - task.bit_count())
            count = int(min(own / _PART, _MOST_PARTS))
            if count > 1 and task not in self.done:
                numbered = {task + (k << gaps): TaskPart(task, k, count) for k in range(count)}
                self._shares |= dict.fromkeys(numbered, (task, set(numbered)))
                parts |= numbered
        return parts

    def add(self, number: int, outcome: list[ValidRow]) -> None:
        """Take in the rows of one task or part."""
        # Rows first: if Ctrl-C comes between these lines, the task is only done again.
        self.rows.update(outcome)
        task, left = self._shares.get(number, (number, set()))
        left.discard(number)
        if not left:
            self.done.add(task)

    def stored(self) -> Document:
        """Return the state of a checkpoint."""
        return {"done": sorted(self.done), "rows": sorted(self.rows)}
