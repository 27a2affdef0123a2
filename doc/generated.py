"""What the manual adds to Sphinx: text that comes from the package, and coloured examples."""

from __future__ import annotations

import importlib
import pkgutil
from collections.abc import Iterable, Iterator
from typing import Any, ClassVar

from pygments.lexer import RegexLexer, bygroups, using
from pygments.lexers.python import PythonLexer
from pygments.token import Generic
from sphinx.application import Sphinx
from sphinx.pycode import ModuleAnalyzer
from sphinx.util.docutils import SphinxDirective

import sage_spinpoly
from sage_spinpoly.cli.main import build_parser

SPINS = {"singlet": 0, "doublet": "1/2", "triplet": 1, "generic": None}


def _table(rows: Iterable[Iterable[Any]]) -> Iterator[str]:
    yield from (".. list-table::", "   :header-rows: 1", "")
    for row in rows:
        yield from (f"   {' ' if k else '*'} - {cell}" for k, cell in enumerate(row))


def _literal(text: str) -> Iterator[str]:
    yield from ("::", "", *(f"    {line}" for line in text.splitlines()), "")


def family(kind: str) -> Iterator[str]:
    """All constraints of one family at r = 5."""
    yield from _literal(sage_spinpoly.constraint_family(5, SPINS[kind]).to_text())


def counts() -> Iterator[str]:
    """Lineups and constraints of each family, up to where the benchmark's table begins."""
    rows = [["r", *SPINS]]
    for r in range(2, 9):
        families = (sage_spinpoly.constraint_family(r, S) for S in SPINS.values())
        rows.append([str(r), *(f"{f.lineup_count:,} / {len(f.constraints())}" for f in families)])
    yield from _table(rows)


def _subcommands(parser: Any) -> Iterator[Any]:
    groups = [action.choices for action in parser._actions if isinstance(action.choices, dict)]
    if not groups:
        yield parser
    for group in groups:
        for child in group.values():
            yield from _subcommands(child)


def commands() -> Iterator[str]:
    """The help of each subcommand."""
    for parser in _subcommands(build_parser()):
        name = parser.prog.removeprefix("spinpoly ")
        yield from (name, "-" * len(name), "", *_literal(parser.format_help()))


def limits() -> Iterator[str]:
    """Each constant named ``MAX_...``, with the comment above it."""
    rows = [["Part", "Limit", "What it bounds"]]
    for found in pkgutil.walk_packages(sage_spinpoly.__path__, "sage_spinpoly."):
        if "._" not in found.name:  # the kernels have no Python source
            module = importlib.import_module(found.name)
            for (_, name), lines in ModuleAnalyzer.for_module(found.name).find_attr_docs().items():
                if name.startswith("MAX_"):
                    part = found.name.split(".")[1]
                    rows.append([part, f"{getattr(module, name):,}", " ".join(lines)])
    yield from _table(rows)


class Generated(SphinxDirective):
    """``.. generated:: NAME [ARGUMENT]`` inserts what the function of that name yields."""

    required_arguments, optional_arguments = 1, 1

    def run(self) -> list[Any]:
        """Parse the lines as part of the page."""
        name, *arguments = self.arguments
        source = {f.__name__: f for f in (family, counts, commands, limits)}[name]
        return self.parse_text_to_nodes("\n".join(source(*arguments)), allow_section_headings=True)


class SageLexer(RegexLexer):
    """Colours what follows a ``sage:`` prompt as Python, and leaves all other lines plain."""

    tokens: ClassVar = {
        "root": [
            (r"(sage: |\.{4}: ?)(.*\n)", bygroups(Generic.Prompt, using(PythonLexer))),
            (r".*\n", Generic.Output),
        ]
    }


def setup(app: Sphinx) -> None:
    """Register the directive and the lexer."""
    app.add_lexer("sage", SageLexer)
    app.add_directive("generated", Generated)
