"""
Reading a JSON object of any size, whose bulk is in lists of records.

Only the outer object and those lists are taken apart here. ``json`` parses each value.
"""

from __future__ import annotations

import codecs
import json
import re
import zlib
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from itertools import chain
from typing import Any

from sage_spinpoly.core.aliases import Document, FilePath
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.files import read_pieces
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.packed_list import Block, PackedList

#: The most characters in one constraint or witness of a stored result, and in all the rest.
MAX_RECORD_LENGTH = 2_000_000

# The lists that may be of any length, and what their records are.
_LONG_LISTS = {"constraints": "constraint", "pauli": "constraint", "witnesses": "witness"}
# A record is an object with one of these keys.
_MARKS = ("coefficients", "eta", "states")
_BLANKS = re.compile(r"[ \t\n\r]+")
_DECODER = json.JSONDecoder()


def _check_length(length: int) -> None:
    what = "One part of this JSON has {} characters or more"
    check_limit(length, MAX_RECORD_LENGTH, what, "Check that it is a result of spinpoly")


def _decoded(pieces: Iterator[bytes]) -> Iterator[str]:
    first = next(pieces, b"")
    return codecs.iterdecode(chain([first], pieces), json.detect_encoding(first), "replace")


class _Cursor:
    """A place in a text that comes in pieces."""

    def __init__(self, pieces: Iterator[str]) -> None:
        self.pieces, self.text, self.at, self.dropped = pieces, "", 0, 0

    def _read_on(self) -> bool:
        """
        Read more text, and return whether there was any.

        The unread text is at least doubled, so that a long value is parsed only a few times.
        """
        parts = [self.text[self.at :]]
        wanted = len(parts[0])
        while wanted >= 0 and (piece := next(self.pieces, "")):
            parts.append(piece)
            wanted -= len(piece)
        if len(parts) > 1:
            self.text, self.at, self.dropped = "".join(parts), 0, self.dropped + self.at
        return len(parts) > 1

    def error(self, cause: str, at: int) -> InputError:
        return InputError(f"This is not JSON: {cause} at character {self.dropped + at + 1:,}.")

    def peek(self) -> str:
        """Return the next character that is no blank, or nothing at the end."""
        while True:
            if blanks := _BLANKS.match(self.text, self.at):
                self.at = blanks.end()
            if self.at < len(self.text) or not self._read_on():
                return self.text[self.at : self.at + 1]

    def take(self, *signs: str) -> str:
        """Move past the next character, which must be one of ``signs``, and return it."""
        if (sign := self.peek()) not in signs:
            raise self.error(f"Expecting {' or '.join(map(repr, signs))}", self.at)
        self.at += 1
        return sign

    def value(self) -> tuple[Any, str]:
        """Return the next value, and its text."""
        self.peek()
        while True:
            # What ends or fails near the end of the text so far may only be cut short.
            safe, known = len(self.text) - 16, len(self.text) - self.at
            try:
                value, end = _DECODER.raw_decode(self.text, self.at)
            except json.JSONDecodeError as error:
                cut = error.pos > safe or error.msg.startswith("Unterminated")
                if not (cut and self._read_on()):
                    raise self.error(error.msg.removesuffix(" at"), error.pos) from None
            except (ValueError, RecursionError) as error:
                raise self.error(str(error), self.at) from None
            else:
                if end <= safe or not self._read_on():
                    text, self.at = self.text[self.at : end], end
                    return value, text
            _check_length(known)

    def members(self, opening: str, closing: str) -> Iterator[None]:
        """
        Yield once before each member of a list or an object. The caller then reads that member.
        """
        self.take(opening)
        if self.peek() != closing:
            yield
        while self.take(",", closing) == ",":
            yield


def _parsed(data: bytes) -> Any:
    return json.loads(zlib.decompress(data))


def _records(cursor: _Cursor, key: str) -> PackedList[Document]:
    """Read the list at the cursor, and keep its text in compressed blocks."""
    blocks: list[Block[Document]] = []
    texts: list[str] = []
    length = 0

    def put_away() -> None:
        data = zlib.compress(f"[{','.join(texts)}]".encode(), 1)
        blocks.append((len(texts), partial(_parsed, data)))
        texts.clear()

    for number, _ in enumerate(cursor.members("[", "]"), 1):
        record, text = cursor.value()
        if not isinstance(record, dict) or record.keys().isdisjoint(_MARKS):
            raise InputError(f"Entry {number} of {key!r} is no {_LONG_LISTS[key]}: {text[:40]}")
        texts.append(text)
        if (length := length + len(text)) > 2**18:
            put_away()
            length = 0
    put_away()
    return PackedList(blocks)


def streamed_object(path: FilePath) -> Document:
    """Return the JSON object in a file. Its lists of constraints stay compressed until used."""
    with closing(read_pieces(path)) as pieces:
        cursor, document, length = _Cursor(_decoded(pieces)), {}, 0
        if cursor.peek() == "[":
            raise InputError("This JSON is no result of spinpoly: it is no object.")
        for _ in cursor.members("{", "}"):
            if cursor.peek() != '"':
                raise cursor.error("Expecting a name in double quotes", cursor.at)
            key, name = cursor.value()
            cursor.take(":")
            if key in _LONG_LISTS and cursor.peek() == "[":
                document[key], text = _records(cursor, key), ""
            else:
                document[key], text = cursor.value()
            _check_length(length := length + len(name) + len(text))
        if cursor.peek():
            raise cursor.error("Extra data", cursor.at)
    return document


def is_list(value: object) -> bool:
    """Return whether a value of a JSON document is a list, however the document was read."""
    return isinstance(value, (list, PackedList))
