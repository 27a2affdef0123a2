"""What all results share: text, LaTeX and JSON."""

from __future__ import annotations

import json
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from sage_spinpoly.core import rationals  # noqa: F401  (initialises Sage)
from sage_spinpoly.core.aliases import Document, FilePath
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.files import in_pieces, plain_suffix, write_atomically
from sage_spinpoly.core.json_stream import streamed_object

if TYPE_CHECKING:
    from typing_extensions import Self

    from sage_spinpoly.core.sage_types import SageObject
else:
    from sage.structure.sage_object import SageObject

#: The version of every JSON document that the package writes.
FORMAT_VERSION = 1

#: A list longer than this is abridged where a session displays it.
DISPLAY_ROWS = 24

_FORMATS = {".txt": "text", ".json": "json", ".tex": "latex", ".csv": "csv"}

T = TypeVar("T")


class Encoded:
    """The records of a list in a JSON document, each already written as one line."""

    def __init__(self, records: Iterable[str]) -> None:
        self.records = records


def _json_records(value: object) -> Iterator[str] | None:
    """Return the lines of a list of records, or ``None`` for a value that takes one line."""
    if isinstance(value, Encoded):
        return iter(value.records)
    if isinstance(value, Iterator) or (
        isinstance(value, list) and value and isinstance(value[0], (dict, list))
    ):
        return map(json.JSONEncoder(allow_nan=False).encode, value)
    return None


def json_lines(document: Document) -> Iterator[str]:
    """
    Yield the lines of ``document`` with its format version, one for each record of a list.

    The records may come from an iterator, so that millions are never all in memory.
    """
    entries = {"format_version": FORMAT_VERSION, **document}
    yield "{"
    for number, (key, value) in enumerate(entries.items(), 1):
        name = f" {json.dumps(key)}: "
        comma = "," if number < len(entries) else ""
        if (records := _json_records(value)) is None:
            yield name + json.dumps(value, allow_nan=False) + comma
        elif (last := next(records, None)) is None:
            yield f"{name}[]{comma}"
        else:
            yield name + "["
            for record in records:
                yield f"  {last},"
                last = record
            yield from (f"  {last}", f" ]{comma}")
    yield "}"


def json_text(document: Document) -> str:
    """Return the lines of :func:`json_lines` as one text."""
    return "\n".join(json_lines(document))


def json_document(text: str | bytes) -> Document:
    """Return the content of a stored result, whose format version must be known."""
    try:
        return _versioned(json.loads(text))
    except InputError:
        raise
    except (ValueError, TypeError, RecursionError) as error:
        raise InputError(f"This is not JSON: {error}.") from None


def read_document(path: FilePath) -> Document:
    """Like :func:`json_document`, for a file of any size. A long list is a packed sequence."""
    return _versioned(streamed_object(path))


def _versioned(document: object) -> Document:
    if not isinstance(document, dict):
        raise InputError("This JSON is no result of spinpoly: it is no object.")
    if (version := document.get("format_version", FORMAT_VERSION)) != FORMAT_VERSION:
        raise InputError(
            f"The result has format version {version!r}, and this release reads the number "
            f"{FORMAT_VERSION}. A later version needs a later sage_spinpoly."
        )
    return document


def abridged(items: Sequence[T], show: Callable[[T], str], gap: str) -> list[str]:
    """Show all ``items`` if they are few, or else the two ends with ``gap % omitted`` between."""
    if len(items) <= DISPLAY_ROWS:
        return [show(item) for item in items]
    head, tail = DISPLAY_ROWS - 8, 4
    return [
        *(show(items[i]) for i in range(head)),
        gap % (len(items) - head - tail),
        *(show(items[i]) for i in range(len(items) - tail, len(items))),
    ]


def titled(title: str, rows: Sequence[object], full: bool) -> list[str]:
    """Return the lines of a list under its title and count, abridged unless ``full``."""
    shown = rows if full else abridged(rows, str, "... %d more")
    return [f"{title}: {len(rows) or 'none'}", *(f"  {row}" for row in shown)]


def _ascii(text: str) -> str:
    """Spell out what pdflatex has no glyph for in verbatim text, such as a Greek letter."""

    def spelled(match: re.Match[str]) -> str:
        plain = unicodedata.normalize("NFKD", match[0])[0]
        name = unicodedata.name(plain, "")
        if name.startswith("GREEK") and " LETTER " in name:
            return f"<{name.rpartition(' ')[2].lower().replace('lamda', 'lambda')}>"
        if " " <= plain <= "~":
            return plain
        return {"\xb1": "+/-", "\t": " "}.get(plain, f"<U+{ord(match[0]):04X}>")

    return re.sub(r"[^ -~]", spelled, text)


def latex_text(text: str) -> str:
    """Typeset plain lines in math mode, in a way that both LaTeX and MathJax accept."""
    lines = (_ascii(line).replace("|", "/") for line in text.splitlines())
    rows = (rf"\verb|{line}|" if line else "" for line in lines)
    return "\\begin{array}{l}\n" + " \\\\\n".join(rows) + "\n\\end{array}"


class Result(SageObject):
    """
    Base of the result classes, which are declared ``@dataclass(frozen=True, repr=False)``.

    That makes them compare, hash and pickle. A subclass writes ``_repr_`` and ``to_dict``, and
    ``_latex_`` if it holds mathematics.
    """

    def _set(self, **fields: object) -> None:
        """Give a result its fields while it is being made. Afterwards it is frozen."""
        for name, value in fields.items():
            object.__setattr__(self, name, value)

    def to_dict(self) -> Document:
        r"""
        Return the content of :meth:`to_json` as Python data. Rationals are strings.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: SpinSector(N=4, S=0, d=4).polytope([1/2, 1/2]).to_dict()
            {'N': 4, 'S': '0', 'd': 4, 'r': 2, 'w': ['1/2', '1/2']}
        """
        raise NotImplementedError

    def to_json(self) -> str:
        r"""
        Return this result as a JSON document.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: print(SpinSector(N=4, S=0, d=4).to_json())
            {
             "format_version": 1,
             "N": 4,
             "S": "0",
             "d": 4
            }
        """
        return json_text(self.to_dict())

    def to_text(self) -> str:
        r"""
        Return this result as plain text, in full. The screen shortens a long list, and this does
        not.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: system = SpinSector(N=14, S=0, d=14).constraints(r=7)
            sage: len(repr(system).splitlines()), len(system.to_text().splitlines())
            (22, 47)
        """
        return repr(self)

    def to_latex(self) -> str:
        r"""
        Return this result as LaTeX that can be pasted into a document, in full.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: print(SpinSector(N=4, S=0, d=4).constraints(r=2)[1].to_latex())
            \[
            \sum_{i=1}^{2}\lambda_i \le 3 + w_{1}
            \]
        """
        return f"\\[\n{self._latex_()}\n\\]"

    def formatted(self, format: str) -> Iterable[str]:
        """Return ``to_<format>()`` by lines or groups of lines. A large result yields them."""
        return [getattr(self, f"to_{format}")().rstrip("\n")]

    def write(self, path: FilePath, format: str | None = None) -> None:
        r"""
        Write this result to a file, atomically and without holding all its text in memory.

        ``format`` is ``"text"``, ``"json"``, ``"latex"`` or ``"csv"``; by default the name tells.
        A further ``.gz``, ``.bz2`` or ``.xz`` compresses the file.

        EXAMPLES::

            sage: from sage_spinpoly import ConstraintSystem, SpinSector
            sage: system, path = SpinSector(N=6, S=0, d=6).constraints(r=4), tmp_filename()
            sage: system.write(path + ".json.gz")
            sage: ConstraintSystem.read(path + ".json.gz") == system
            True
        """
        known = {suffix: name for suffix, name in _FORMATS.items() if hasattr(self, f"to_{name}")}
        chosen = format or known.get(plain_suffix(path))
        if chosen is None or chosen not in known.values():
            raise InputError(
                f"Cannot write {path} as {format or 'its name says'}. End the name in one of "
                f"{', '.join(known)}, or pass as the format one of {', '.join(known.values())}."
            )
        write_atomically(path, in_pieces(self.formatted(chosen)))

    def _latex_(self) -> str:
        return latex_text(repr(self))

    def _repr_latex_(self) -> str | None:
        """Let a notebook typeset mathematics. A report in words reads better as plain text."""
        if type(self)._latex_ is Result._latex_:
            return None
        return f"$\\displaystyle {self._latex_()}$"


class Whole(Result):
    """
    A sector or polytope that has all the methods for users, wherever it was made.

    Those methods call on every part of the package. So they stand in the files at its top, the
    *front doors*, in a subclass such as ``SpinSector``. A lower part may not import those files,
    and makes the base class, such as ``Spin``. So does Sage's ``load`` for an old file. This class
    hands them an object of the subclass instead. It is the one place where a lower part names a
    higher one.
    """

    #: The module and the name of that subclass. It counts only for the class that sets it.
    _front_door: ClassVar[tuple[str, str]]

    def __new__(cls, *arguments: Any, **options: Any) -> Self:
        if door := vars(cls).get("_front_door"):
            return super().__new__(getattr(import_module(f"sage_spinpoly.{door[0]}"), door[1]))
        return super().__new__(cls)


class Report(Result):
    """A result with lists, which the screen abridges. A subclass writes ``_text``."""

    def _text(self, full: bool) -> str:
        raise NotImplementedError

    def _repr_(self) -> str:
        return self._text(full=False)

    def to_text(self) -> str:
        """Return this result as plain text, with its lists in full."""
        return self._text(full=True)


class Formula(Result):
    """A result that is one line of mathematics. A subclass writes ``_written``."""

    def _written(self, latex: bool) -> str:
        raise NotImplementedError

    def _repr_(self) -> str:
        return self._written(latex=False)

    def _latex_(self) -> str:
        return self._written(latex=True)
