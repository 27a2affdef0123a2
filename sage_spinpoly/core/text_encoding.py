"""Bytes to text: the one place that knows about encodings and line ends."""

from __future__ import annotations

import codecs
import os
import re
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import BinaryIO

from sage_spinpoly.core.aliases import FilePath
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.files import MAX_FILE_BYTES, read_bytes
from sage_spinpoly.core.limits import check_limit, limits_lifted

# How many bytes of a stream are read at a time.
_BLOCK = 2**19

# The little-endian mark of UTF-32 begins with that of UTF-16, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

_NOT_TEXT = {
    (b"\x1f\x8b", b"BZh91", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd"): "is compressed. Unpack it first",
    (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"): (
        "is a workbook or an archive such as .npz. Save the one sheet or array on its own"
    ),
    (b"\x89HDF",): "is an HDF5 file. Let the program that wrote it export a text file",
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): (
        "is a pickle, which is never loaded because it can run code. Save it as text"
    ),
}

# What word processors and spreadsheets put in place of a line end, a blank or a minus sign.
_TYPOGRAPHY = (
    (re.compile("[\x85\u2028\u2029]"), "\n"),
    (re.compile("[\xa0\u2000-\u200a\u202f\u3000]"), " "),
    (re.compile("[\u2010-\u2013\u2212]"), "-"),
    (re.compile("[\u200b\ufeff]"), ""),
)
_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")  # in text that was captured from a terminal


def source_name(path: FilePath) -> str:
    """Return what messages call ``path``."""
    return "standard input" if os.fspath(path) == "-" else os.fspath(path)


def _wide_encoding(data: bytes) -> str | None:
    """Recognise UTF-16 and UTF-32: by the mark, or by the zero bytes in Latin text."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:4096:2], data[1:4096:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros) and 10 * letters.count(0) < len(letters):
            return encoding
    return None


def plain_signs(text: str) -> str:
    """Return ``text`` with ordinary line ends, blanks and minus signs, and no colour codes."""
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\x1b" in text:
        text = _COLOUR_CODE.sub("", text)
    if not text.isascii():
        for pattern, plain in _TYPOGRAPHY:
            text = pattern.sub(plain, text)
    return text


def check_text(start: bytes, name: str) -> None:
    """Refuse a file whose first bytes are the mark of a format that is no text."""
    for marks, cause in _NOT_TEXT.items():
        if start.startswith(marks):
            raise InputError(f"{name} {cause}.")


def decode(data: bytes, name: str) -> str:
    r"""
    Return ``data`` as text whose lines end in ``"\n"``. ``name`` is what an error calls it.

    Text that is not Unicode is read as Windows-1252. Numbers and keywords are ASCII in every
    code page, so the guess can only change how a title or a comment looks.

    EXAMPLES::

        sage: from sage_spinpoly.core.text_encoding import decode
        sage: decode("1.98\r\n0.02\r\n".encode("utf-16"), "occupations.txt")
        '1.98\n0.02\n'
    """
    check_text(data, name)
    encoding = _wide_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(
                f"{name} begins as {encoding.upper()} but breaks off at byte {error.start}. "
                "Copy it again, or save it as UTF-8."
            ) from None
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    text = text.rstrip("\x1a")  # the end-of-file mark of DOS
    if "\0" in text:  # Fortran pads a title that it never set with zero bytes
        text = re.sub(r"(?<=[^\0\d.\n])\0+ *(?=[\r\n])", "", text)
    if "\0" in text:
        raise InputError(
            f"{name} is a binary file, but text is needed. Let the program that wrote it export "
            "a text file (formchk does that for a Gaussian checkpoint)."
        )
    return plain_signs(text)


def read_text(path: FilePath) -> str:
    r"""
    Return the text of a file, whatever its encoding. ``"-"`` is standard input.

    EXAMPLES::

        sage: from sage_spinpoly.core.text_encoding import read_text
        sage: path = tmp_filename()
        sage: with open(path, "w", encoding="utf-8-sig") as stream:
        ....:     _ = stream.write("2 0")
        sage: read_text(path)
        '2 0'
    """
    return decode(read_bytes(path), source_name(path))


class Stream:
    """A file of any size, or a pipe, whose beginning shows how the rest is to be read."""

    def __init__(self, path: FilePath, file: BinaryIO) -> None:
        self.path, self.file, self.name = path, file, source_name(path)
        self.start = file.read(_BLOCK)
        #: Whether that is all of it.
        self.short = len(self.start) < _BLOCK
        try:
            codecs.getincrementaldecoder("utf-8")().decode(self.start)
            narrow = "utf-8"
        except UnicodeDecodeError:
            narrow = "cp1252"
        self._encoding = _wide_encoding(self.start) or narrow
        #: The bytes of one character of a number.
        self.width = {"utf-16": 2, "utf-32": 4}.get(self._encoding[:6], 1)
        #: The beginning as text, with whatever is no text replaced.
        self.head = plain_signs(self.start.decode(self._encoding, errors="replace"))

    def whole(self) -> bytes:
        """Return all the bytes, within the limit on the size of files."""
        if os.fspath(self.path) != "-" and self.file.seekable():
            return read_bytes(self.path)
        data = self.start + self.file.read(-1 if limits_lifted() else MAX_FILE_BYTES)
        instead = "Pass a smaller file"
        check_limit(len(data), MAX_FILE_BYTES, "The input has {} bytes or more", instead)
        return data

    def up_to(self, most: int) -> bytes | None:
        """Return all the bytes, or ``None`` if they are more than ``most``."""
        if os.fspath(self.path) != "-" and os.path.getsize(self.path) > most:
            return None
        rest = self.file.read(max(most + 1 - len(self.start), 0))
        return self.start + rest if len(self.start) + len(rest) <= most else None

    def blocks(self) -> Iterator[str]:
        """Yield the text piece by piece. Stray bytes, as logs have them, are no error."""
        decoder = codecs.getincrementaldecoder(self._encoding)(errors="replace")
        data, held = self.start, ""
        while data:
            text = held + decoder.decode(data)
            # A line end may lie across two pieces, so up to two carriage returns wait for the next.
            held = text[len(text.rstrip("\r")) :][-2:]
            yield plain_signs(text.removesuffix(held))
            data = self.file.read(_BLOCK)


@contextmanager
def opened(path: FilePath) -> Iterator[Stream]:
    """Open a file as a :class:`Stream`. ``"-"`` is standard input."""
    try:
        with ExitStack() as stack:
            piped = os.fspath(path) == "-"
            yield Stream(path, sys.stdin.buffer if piped else stack.enter_context(open(path, "rb")))
    except OSError as error:
        raise InputError(f"Cannot read {source_name(path)}: {error.strerror}.") from error
