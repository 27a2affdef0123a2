"""Atomic writing, and reading with a size limit."""

from __future__ import annotations

import contextlib
import os
import secrets
import sys
from pathlib import Path

from sage_spinpoly.errors import InputError, StorageError
from sage_spinpoly.limits import check_limit, limits_lifted

#: The largest file that is read, in bytes.
MAX_FILE_BYTES = 500_000_000


def check_writable(path: str | os.PathLike[str]) -> None:
    """Fail now, and not after a long computation, if ``path`` has no folder to go into."""
    target = Path(path)
    if not (os.path.isdir(target.parent) and os.access(target.parent, os.W_OK)) and not (
        os.path.exists(target)
    ):
        raise StorageError(f"Cannot write {target}: {target.parent} is no writable folder.")


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Write ``path`` so that it holds its old content or the new, whatever happens meanwhile."""
    data = content.encode() if isinstance(content, str) else content
    try:
        if Path(path).is_char_device() or Path(path).is_fifo():  # must not be replaced
            Path(path).write_bytes(data)
        else:
            _replace(Path(path).resolve(), data)
    except OSError as error:
        raise StorageError(
            f"Cannot write {os.fspath(path)}: {error.strerror}. "
            "What was stored there before is unchanged."
        ) from error


def _replace(target: Path, data: bytes) -> None:
    draft = target.parent / f".{target.name}.{secrets.token_hex(4)}.tmp"
    try:
        with draft.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(draft, target)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def read_bytes(path: str | os.PathLike[str], limit: int = MAX_FILE_BYTES) -> bytes:
    """Return the content of a file of at most ``limit`` bytes. ``"-"`` is standard input."""
    name = os.fspath(path)
    instead = "Pass a smaller file"
    try:
        with contextlib.ExitStack() as stack:
            stream = sys.stdin.buffer if name == "-" else stack.enter_context(open(name, "rb"))
            if name != "-":
                check_limit(os.path.getsize(name), limit, f"{name} has {{}} bytes", instead)
            data = stream.read(-1 if limits_lifted() else limit + 1)
    except OSError as error:
        raise InputError(f"Cannot read {name}: {error.strerror}.") from error
    check_limit(len(data), limit, "The input has {} bytes or more", instead)
    return data
