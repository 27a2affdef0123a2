"""What all results share: text, LaTeX and JSON."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from sage_spinpoly import _numbers  # noqa: F401  (initialises Sage)
from sage_spinpoly.errors import InputError

from sage.structure.sage_object import SageObject

#: The version of every JSON document that the package writes.
FORMAT_VERSION = 1

#: A list longer than this is abridged where a session displays it.
DISPLAY_ROWS = 24

T = TypeVar("T")


def json_text(document: dict[str, Any]) -> str:
    """
    Write ``document`` with its format version, one line for each record of a list.

    The records may come from an iterator, so that millions are never all in memory.
    """
    entries = []
    for key, value in {"format_version": FORMAT_VERSION, **document}.items():
        listed = isinstance(value, list) and value and isinstance(value[0], (dict, list))
        if listed or isinstance(value, Iterator):
            rows = ",\n  ".join(json.dumps(row, allow_nan=False) for row in value)
            text = f"[\n  {rows}\n ]" if rows else "[]"
        else:
            text = json.dumps(value, allow_nan=False)
        entries.append(f" {json.dumps(key)}: {text}")
    return "{\n" + ",\n".join(entries) + "\n}"


def json_document(text: str | bytes) -> dict[str, Any]:
    """Return the content of a stored result, whose format version must be known."""
    try:
        document = json.loads(text)
    except (ValueError, TypeError, RecursionError) as error:
        raise InputError(f"This is not JSON: {error}.") from None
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


def titled(title: str, rows: Sequence[Any], full: bool) -> list[str]:
    """Return the lines of a list under its title and count, abridged unless ``full``."""
    shown = rows if full else abridged(rows, str, "... %d more")
    return [f"{title}: {len(rows) or 'none'}", *(f"  {row}" for row in shown)]


def latex_text(text: str) -> str:
    """Typeset plain lines in math mode, in a way that both LaTeX and MathJax accept."""
    rows = (r"\verb|" + line.replace("|", "/") + "|" if line else "" for line in text.splitlines())
    return "\\begin{array}{l}\n" + " \\\\\n".join(rows) + "\n\\end{array}"


class Result(SageObject):
    """
    Base of the result classes, which are declared ``@dataclass(frozen=True, repr=False)``.

    That makes them compare, hash and pickle. A subclass writes ``_repr_`` and ``to_dict``, and
    ``_latex_`` if it holds mathematics.
    """

    def to_dict(self) -> dict[str, Any]:
        """Return the content of :meth:`to_json` as Python data. Rationals are strings."""
        raise NotImplementedError

    def to_json(self) -> str:
        """Return this result as a JSON document."""
        return json_text(self.to_dict())

    def to_text(self) -> str:
        """Return this result as plain text, in full."""
        return repr(self)

    def to_latex(self) -> str:
        """Return this result as LaTeX that can be pasted into a document, in full."""
        return f"\\[\n{self._latex_()}\n\\]"

    def _latex_(self) -> str:
        return latex_text(repr(self))

    def _repr_latex_(self) -> str | None:
        """Let a notebook typeset mathematics. A report in words reads better as plain text."""
        if type(self)._latex_ is Result._latex_:
            return None
        return f"$\\displaystyle {self._latex_()}$"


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
