"""
The state of a long walk on disk.

It is one JSON file, replaced atomically, so a run that is killed leaves a whole earlier state.
The manual's page on file formats describes it.
"""

from __future__ import annotations

import contextlib
import hashlib
import json
import os
import time
from dataclasses import astuple, dataclass, field
from pathlib import Path as FilePath
from typing import Any

from sage_spinpoly._files import write_atomically
from sage_spinpoly.errors import InputError, StorageError
from sage_spinpoly.fan.tree import Ray, Tree

FORMAT_VERSION = 1
_FILE = "checkpoint.json"


@dataclass
class Progress:
    """The finished part of a walk. The subtrees are the nodes at ``depth``, numbered in order."""

    depth: int
    #: The number of leaves of each finished subtree.
    leaves: dict[int, int] = field(default_factory=dict)
    rays: set[Ray] = field(default_factory=set)


def _compact(content: Any) -> str:
    return json.dumps(content, separators=(",", ":"), sort_keys=True)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


class Checkpoint:
    """The checkpoint in ``folder`` of the walk of ``tree``, which people know as ``problem``."""

    def __init__(self, folder: str | os.PathLike[str], problem: str, tree: Tree) -> None:
        self.file = FilePath(folder) / _FILE
        self.identity = {"problem": problem, "tree": _digest(_compact(astuple(tree)))}
        self._due = 0.0

    def load(self) -> Progress | None:
        """Return what is stored, or ``None`` if nothing is. Make the folder if need be."""
        try:
            self.file.parent.mkdir(parents=True, exist_ok=True)
            for draft in self.file.parent.glob(f".{_FILE}.*.tmp"):  # left by a killed run
                with contextlib.suppress(FileNotFoundError):
                    draft.unlink()
            if not self.file.exists():
                return None
            data = self.file.read_bytes()
        except OSError as error:
            raise StorageError(
                f"Cannot keep a checkpoint in the folder {self.file.parent}: {error.strerror}."
            ) from error
        state = self._verified(data)
        if state["problem"] != self.identity["problem"] or state["tree"] != self.identity["tree"]:
            raise InputError(
                f"The checkpoint {self.file} belongs to another problem: {state['problem']}, "
                f"not {self.identity['problem']}. Name another folder."
            )
        rays = {(tuple(support), tuple(values)) for support, values in state["rays"]}
        return Progress(state["depth"], dict(state["leaves"]), rays)

    def _verified(self, data: bytes) -> dict[str, Any]:
        with contextlib.suppress(ValueError, KeyError, TypeError, RecursionError):
            document = json.loads(data)
            version, state = document["format_version"], document["state"]
            if version == FORMAT_VERSION and document["sha256"] == _digest(_compact(state)):
                return dict(state)
        raise InputError(
            f"The checkpoint {self.file} is damaged, or not of format version {FORMAT_VERSION}, "
            "so it is not used. Remove it to start again, or name another folder."
        )

    def save(self, progress: Progress) -> None:
        """Store ``progress``."""
        start = time.monotonic()
        state = _compact(
            {
                **self.identity,
                "depth": progress.depth,
                "leaves": list(progress.leaves.items()),
                "rays": list(progress.rays),
            }
        )
        write_atomically(
            self.file,
            f'{{"format_version":{FORMAT_VERSION},"sha256":"{_digest(state)}","state":{state}}}\n',
        )
        now = time.monotonic()
        self._due = now + max(0.25, 30 * (now - start))  # saving takes about 3% of a run

    def save_if_due(self, progress: Progress) -> None:
        """Store ``progress`` unless that was done a moment ago."""
        if time.monotonic() >= self._due:
            self.save(progress)
