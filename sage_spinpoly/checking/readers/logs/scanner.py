"""
One pass over a log of any size, in a window of fixed size.

A program's rules are patterns for the beginning of a line, without its indentation. They may go on
over further lines. All are joined into one expression, so that Python sees only lines that matter.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import TypeVar

from sage_spinpoly.checking.readers.logs.casscf import Log, LoggedRun

#: What stands before a line's first word.
LINE = r"\n[ \t]*+" if sys.version_info >= (3, 11) else r"\n[ \t]*(?![ \t])"

#: What Fortran, the shell or Python print when a program dies.
CRASH = r"forrtl: severe|Program received signal|Segmentation fault|Traceback \(most recent"

# No rule reads further than this. It holds the density matrix of 400 active orbitals.
_REACH = 2**21

_Rule = TypeVar("_Rule", bound=Callable[..., None])


def on(pattern: str, anywhere: bool = False) -> Callable[[_Rule], _Rule]:
    """
    Call a method of a run with the groups of ``pattern``, at each of its lines that fits.

    With ``anywhere``, it is also called between the runs, to keep a fact for the next one.
    """

    def mark(method: _Rule) -> _Rule:
        vars(method).update(pattern=pattern, anywhere=anywhere)
        return method

    return mark


def _matches(
    pattern: re.Pattern[str], blocks: Iterable[str]
) -> Iterator[tuple[int, re.Match[str]]]:
    """Yield each match in the text with the number of its line. ``None`` marks the end below."""
    text, line = "\n", 0
    for block in chain(blocks, [None]):
        text += "\n" if block is None else block
        if block is not None and len(text) < 2 * _REACH:
            continue
        # A match that begins near the end may go on in the next block, and waits for that.
        counted, end = 0, len(text) if block is None else len(text) - _REACH
        for match in pattern.finditer(text):
            if match.start() >= end:
                break
            line += text.count("\n", counted, match.start())
            counted, end = match.start(), max(end, match.end())
            yield line + 1, match
        line += text.count("\n", counted, end)
        text = text[end:]


def _gathered(kind: type[LoggedRun], blocks: Iterable[str], log: Log) -> Iterator[LoggedRun]:
    """Yield each run when the next begins. The first rule that fits a line applies."""
    rules: dict[str, tuple[str, Callable[..., None]]] = {"begins": (kind.begins, kind.start)}
    methods = (item for base in kind.mro() for item in vars(base).items())
    rules |= {key: (f.pattern, f) for key, f in methods if hasattr(f, "pattern")}
    anywhere = {key for key, (_, rule) in rules.items() if getattr(rule, "anywhere", False)}
    # The group that names a rule is empty and stands behind its pattern. Around the pattern, it
    # would keep Python from rejecting a rule by its first letter, which is much faster.
    choices = "|".join(f"(?:{pattern})(?P<{key}>)" for key, (pattern, _) in rules.items())
    joined = re.compile(f"{LINE}(?={kind.gate})(?:{choices})")
    # The groups of a rule stand just before its name.
    groups = {
        key: slice(
            joined.groupindex[key] - 1 - re.compile(pattern).groups, joined.groupindex[key] - 1
        )
        for key, (pattern, _) in rules.items()
    }
    run = kind(None, log)  # for the lines before the first run
    run.void = run.closed = True
    for line, match in _matches(joined, blocks):
        key, log.line = match.lastgroup or "", line
        if key == "begins":
            # A program may announce one run twice.
            if not run.void and (run.N is not None or run.closed):
                log.count += 1
                yield run
            run = kind(line, log)
        if not run.closed or key in anywhere:
            rules[key][1](run, *match.groups()[groups[key]])
    if not run.void:
        yield run


def runs(kind: type[LoggedRun], blocks: Iterable[str], log: Log) -> Iterator[LoggedRun]:
    """Yield the runs in a log. Each waits until the next has ended, which may add a note to it."""
    earlier = None
    for run in _gathered(kind, blocks, log):
        if earlier:
            run.follow(earlier)
        if not run.void:
            if earlier:
                yield earlier
            earlier = run
    if earlier:
        earlier.last = True
        yield earlier
