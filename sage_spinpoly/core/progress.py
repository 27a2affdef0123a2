"""The progress bar of long work."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, Protocol, TypedDict, TypeVar

if TYPE_CHECKING:
    from typing_extensions import Unpack

T = TypeVar("T")


class ProgressBar(Protocol):
    """The part of a bar from tqdm that we use. It belongs in a ``with`` block."""

    #: The steps that are done.
    n: int

    def update(self, n: int = 1) -> object:
        """Count ``n`` more steps."""

    def set_postfix_str(self, s: str, refresh: bool = True) -> None:
        """Show the text ``s`` behind the bar."""

    def __enter__(self) -> ProgressBar: ...

    def __exit__(self, *exception: object) -> None: ...


class BarKeywords(TypedDict, total=False):
    """The options of a bar, under the names that tqdm has for them."""

    #: The number of steps, if it is known.
    total: int
    #: The steps that an earlier run has done.
    initial: int
    #: What a step is called.
    unit: str
    #: The text before the bar.
    desc: str
    #: The seconds to wait before the bar appears.
    delay: float


def _style(shown: bool) -> dict[str, bool | float]:
    """Return what all bars share. A log file gets a line only every ten seconds."""
    interval = 0.2 if sys.stderr.isatty() or "ipykernel" in sys.modules else 10
    return {"disable": not shown, "mininterval": interval, "smoothing": 0, "leave": False}


def progress_bar(shown: bool, **options: Unpack[BarKeywords]) -> ProgressBar:
    """Return a bar with the time left, on standard error. The caller counts its steps."""
    from tqdm import tqdm

    bar: ProgressBar = tqdm(**_style(shown), **options)
    return bar


def with_progress(items: Iterable[T], shown: bool, **options: Unpack[BarKeywords]) -> Iterable[T]:
    """Return the ``items`` for a loop, with a bar that counts each as a step."""
    from tqdm import tqdm

    counted: Iterable[T] = tqdm(items, **_style(shown), **options)
    return counted
