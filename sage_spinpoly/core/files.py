"""Atomic writing, and reading with a size limit or as a stream. Files may be compressed."""

from __future__ import annotations

import contextlib
import importlib
import os
import secrets
import sys
from collections.abc import Generator, Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import IO, Any

from sage_spinpoly.core.aliases import FilePath
from sage_spinpoly.core.errors import InputError, StorageError
from sage_spinpoly.core.limits import check_limit, limits_lifted

#: The largest file that is read, in bytes.
MAX_FILE_BYTES = 500_000_000

# For each suffix: the module, the first bytes of its files, and a setting that keeps up with us.
_COMPRESSIONS: dict[str, tuple[str, bytes, dict[str, int]]] = {
    ".gz": ("gzip", b"\x1f\x8b", {"compresslevel": 3}),
    ".bz2": ("bz2", b"BZh", {}),
    ".xz": ("lzma", b"\xfd7zXZ", {"preset": 1}),
}


def check_writable(path: FilePath) -> None:
    """Fail now, and not after a long computation, if ``path`` has no folder to go into."""
    if _is_device(path):
        return
    if os.path.isdir(path):
        raise StorageError(f"Cannot write {path}: it is a folder. Name a file.")
    folder = os.path.dirname(os.path.realpath(path))
    if not (os.path.isdir(folder) and os.access(folder, os.W_OK)):
        raise StorageError(f"Cannot write {path}: {Path(path).parent} is no writable folder.")


def _is_device(path: FilePath) -> bool:
    with contextlib.suppress(OSError):
        return Path(path).is_char_device() or Path(path).is_fifo()
    return False


def plain_suffix(path: FilePath) -> str:
    """Return the suffix of ``path`` that names its format: ``.json`` for ``a.json.gz``."""
    name = Path(os.fspath(path).lower())
    return Path(name.stem).suffix if name.suffix in _COMPRESSIONS else name.suffix


def in_pieces(lines: Iterable[str]) -> Iterator[str]:
    """
    Join ``lines`` into pieces of up to about 256 kB, so that writing them takes few calls.

    The first pieces are short, and so the start of slow output shows at once.
    """
    rest, count = iter(lines), 1
    while some := list(islice(rest, count)):
        piece = "\n".join(some) + "\n"
        count = min(2 * count, 1 + count * 2**18 // len(piece))
        yield piece


def write_atomically(path: FilePath, content: str | bytes | Iterable[str | bytes]) -> None:
    """
    Write ``path`` so that it holds its old content or the new, whatever happens meanwhile.

    The content may come in pieces. It is compressed if the name ends in .gz, .bz2 or .xz.
    """
    try:
        with contextlib.ExitStack() as stack:
            stream = stack.enter_context(_draft(path))
            if compression := _COMPRESSIONS.get(Path(path).suffix.lower()):
                stream = stack.enter_context(_compressor(stream, compression[0], compression[2]))
            for piece in [content] if isinstance(content, (str, bytes)) else content:
                stream.write(piece.encode() if isinstance(piece, str) else piece)
    except OSError as error:
        raise StorageError(
            f"Cannot write {os.fspath(path)}: {error.strerror}. "
            "What was stored there before is unchanged."
        ) from error


def _compressor(stream: IO[bytes], module: str, setting: dict[str, int]) -> Any:
    library = importlib.import_module(module)
    if module == "gzip":  # without a name and a date, so that equal results are equal files
        return library.GzipFile("", "wb", fileobj=stream, mtime=0, **setting)
    return library.open(stream, "wb", **setting)


@contextlib.contextmanager
def _draft(path: FilePath) -> Iterator[IO[bytes]]:
    """Open a temporary file, which replaces ``path`` only if the ``with`` block succeeds."""
    if _is_device(path):  # must not be replaced
        with open(path, "wb") as stream:
            yield stream
        return
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{target.name}.{secrets.token_hex(4)}.tmp"
    try:
        with draft.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(draft, target)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def read_pieces(path: FilePath) -> Generator[bytes, None, None]:
    """Yield the content of a file of any size, unpacked. ``"-"`` is standard input."""
    name = os.fspath(path)
    try:
        with contextlib.ExitStack() as stack:
            stream: Any = sys.stdin.buffer if name == "-" else stack.enter_context(open(name, "rb"))
            start = stream.peek(8) if hasattr(stream, "peek") else b""
            for module, mark, _ in _COMPRESSIONS.values():
                if start.startswith(mark):
                    stream = stack.enter_context(importlib.import_module(module).open(stream))
            while piece := stream.read(2**20):
                yield piece
    except MemoryError:
        raise
    except Exception as error:  # each compression has errors of its own
        cause = getattr(error, "strerror", None) or f"it is damaged or cut short ({error})"
        raise InputError(f"Cannot read {name}: {cause}.") from error


def read_bytes(path: FilePath, limit: int = MAX_FILE_BYTES) -> bytes:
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
