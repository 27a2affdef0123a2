"""Bytes to text: the one place that knows about encodings and line ends."""

from __future__ import annotations

import codecs
import os
import re

from sage_spinpoly._files import read_bytes
from sage_spinpoly.errors import InputError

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


def source_name(path: str | os.PathLike[str]) -> str:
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
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = _COLOUR_CODE.sub("", text)
    if not text.isascii():
        for pattern, plain in _TYPOGRAPHY:
            text = pattern.sub(plain, text)
    return text


def decode(data: bytes, name: str) -> str:
    r"""
    Return ``data`` as text whose lines end in ``"\n"``. ``name`` is what an error calls it.

    Text that is not Unicode is read as Windows-1252. Numbers and keywords are ASCII in every
    code page, so the guess can only change how a title or a comment looks.

    EXAMPLES::

        sage: from sage_spinpoly._text import decode
        sage: decode("1.98\r\n0.02\r\n".encode("utf-16"), "occupations.txt")
        '1.98\n0.02\n'
    """
    for starts, cause in _NOT_TEXT.items():
        if data.startswith(starts):
            raise InputError(f"{name} {cause}.")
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
    if "\0" in text:
        raise InputError(
            f"{name} is a binary file, but text is needed. Let the program that wrote it export "
            "a text file (formchk does that for a Gaussian checkpoint)."
        )
    return plain_signs(text)


def read_text(path: str | os.PathLike[str]) -> str:
    r"""
    Return the text of a file, whatever its encoding. ``"-"`` is standard input.

    EXAMPLES::

        sage: from sage_spinpoly._text import read_text
        sage: path = tmp_filename()
        sage: with open(path, "w", encoding="utf-8-sig") as stream:
        ....:     _ = stream.write("2 0")
        sage: read_text(path)
        '2 0'
    """
    return decode(read_bytes(path), source_name(path))
