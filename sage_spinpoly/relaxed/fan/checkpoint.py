"""
The state of a long walk on disk.

It is one JSON file, replaced atomically, so a run that is killed leaves a whole earlier state.
The manual's page on file formats describes it.
"""

from __future__ import annotations

import contextlib
import hashlib
import json
import time
from collections.abc import Collection, Iterator
from itertools import islice
from pathlib import Path
from typing import Any, Protocol

from sage_spinpoly.core.aliases import Document, FilePath
from sage_spinpoly.core.errors import InputError, StorageError
from sage_spinpoly.core.files import write_atomically

FORMAT_VERSION = 1
_FILE = "checkpoint.json"


class State(Protocol):
    """The finished part of some work that is split into numbered tasks."""

    @property
    def done(self) -> Collection[int]:
        """The numbers of the finished tasks."""

    def add(self, number: int, outcome: Any) -> None:
        """Take in the outcome of one task."""

    def stored(self) -> Document:
        """Return this state for JSON. Its ``rays``, which may be millions, can be an iterator."""


def _compact(content: object) -> bytes:
    return json.dumps(content, separators=(",", ":"), sort_keys=True).encode()


def _around_rays(state: Document) -> tuple[bytes, bytes]:
    """Return the text of ``state`` before its first ray, and after its last."""
    text = _compact({**state, "rays": []} if "rays" in state else state)
    before, key, after = text.partition(b'"rays":[')
    return before + key, after


def _file(state: Document) -> Iterator[bytes]:
    """Yield the file in pieces. It ends with a checksum of the state."""
    before, after = _around_rays(state)
    rays, digest, comma = iter(state.get("rays", ())), hashlib.sha256(before), b""
    yield b'{"format_version":%d,"state":%s' % (FORMAT_VERSION, before)
    while some := list(islice(rays, 4096)):
        text, comma = comma + _compact(some)[1:-1], b","
        digest.update(text)
        yield text
    digest.update(after)
    yield b'%s,"sha256":"%s"}\n' % (after, digest.hexdigest().encode())


def _rays(data: bytes, start: int, end: int) -> Iterator[list[list[int]]]:
    """Parse the rays between two offsets of a file, a few thousand at a time."""
    while start < end:
        stop = data.find(b",[[", start + 2**16, end)
        stop = end if stop < 0 else stop
        yield from json.loads(b"[%s]" % data[start:stop])
        start = stop + 1


def _verified(data: bytes) -> Document | None:
    """Return the state in a file if it is whole. Its rays are parsed only as they are used."""
    if b'"rays":[' not in data:  # it has none, or another program has laid it out anew
        data = _compact(json.loads(data))
    start = end = 0
    if b'"rays":[' in data:
        start = data.index(b'"rays":[') + len(b'"rays":[')
        end = data.index(b'],"', start)
    document = json.loads(data[:start] + data[end:])
    state: Document = document["state"]
    before, after = _around_rays(state)
    digest = hashlib.sha256(before)
    digest.update(memoryview(data)[start:end])
    digest.update(after)
    if (document["format_version"], document["sha256"]) != (FORMAT_VERSION, digest.hexdigest()):
        return None
    return {**state, "rays": _rays(data, start, end)} if start else state


class Checkpoint:
    """
    The checkpoint of one problem in ``folder``.

    ``problem`` is its name, and ``tree`` is JSON data that define its tasks. Both are recorded, so
    that the checkpoint of another problem is refused.
    """

    def __init__(self, folder: FilePath, problem: str, tree: object) -> None:
        self.file = Path(folder) / _FILE
        self.identity = {"problem": problem, "tree": hashlib.sha256(_compact(tree)).hexdigest()}
        self._due = 0.0

    def load(self) -> Document | None:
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
        state = None
        with contextlib.suppress(ValueError, KeyError, TypeError, RecursionError):
            state = _verified(data)
        if state is None:
            raise InputError(
                f"The checkpoint {self.file} is damaged, or not of format version "
                f"{FORMAT_VERSION}, so it is not used. Remove it to start again, or name another "
                "folder."
            )
        if state["problem"] != self.identity["problem"] or state["tree"] != self.identity["tree"]:
            raise InputError(
                f"The checkpoint {self.file} belongs to another problem: {state['problem']}, "
                f"not {self.identity['problem']}. Name another folder."
            )
        return state

    def save(self, progress: State) -> None:
        """Store ``progress``."""
        start = time.monotonic()
        write_atomically(self.file, _file({**progress.stored(), **self.identity}))
        now = time.monotonic()
        self._due = now + max(0.25, 30 * (now - start))  # saving takes about 3% of a run

    def save_if_due(self, progress: State) -> None:
        """Store ``progress`` unless that was done a moment ago."""
        if time.monotonic() >= self._due:
            self.save(progress)
