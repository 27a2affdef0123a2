"""A sequence that is too long to hold as Python objects, and makes them a block at a time."""

from __future__ import annotations

import pickle
import zlib
from bisect import bisect_right
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import partial
from itertools import accumulate, chain
from operator import eq
from typing import Any, TypeVar, overload

T = TypeVar("T")
K = TypeVar("K", bound=Hashable)
#: A part of the sequence: how many items it has, and a function that makes them.
Block = tuple[int, Callable[[], Sequence[T]]]

# So many items are compressed together.
_CHUNK = 512


class PackedList(Sequence[T]):
    """The items of ``blocks``, one after another. It compares, hashes and pickles as a tuple."""

    def __init__(self, blocks: Iterable[Block[T]]) -> None:
        self._blocks = list(blocks)
        self._starts = [0, *accumulate(size for size, _ in self._blocks)]
        self._last: tuple[int, Sequence[T]] = (-1, ())

    def __len__(self) -> int:
        return self._starts[-1]

    def __iter__(self) -> Iterator[T]:
        return chain.from_iterable(make() for _, make in self._blocks)

    @overload
    def __getitem__(self, index: int) -> T: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[T, ...]: ...
    def __getitem__(self, index: int | slice) -> T | tuple[T, ...]:
        place = range(len(self))[index]
        if isinstance(place, range):
            return tuple(self[i] for i in place)
        k = bisect_right(self._starts, place) - 1
        last, items = self._last
        if k != last:
            items = self._blocks[k][1]()
            if isinstance(items, list) and len(items) > _CHUNK:
                # Keep a long block in compressed chunks, so that it need not be made again.
                items = grouped((0, item) for item in items)[0]
                self._blocks[k] = len(items), lambda: items
            self._last = k, items
        return items[place - self._starts[k]]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, (PackedList, tuple)):
            return NotImplemented
        return len(self) == len(other) and all(map(eq, self, other))

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, (list(self),)


def _unpacked(data: bytes) -> Any:
    return pickle.loads(zlib.decompress(data))


def grouped(pairs: Iterable[tuple[K, T]]) -> dict[K, PackedList[T]]:
    """Return for each key its items, in the order in which they came, compressed."""
    recent: dict[K, list[T]] = {}
    blocks: dict[K, list[Block[T]]] = {}

    def put_away(key: K) -> None:
        items = recent.pop(key)
        data = zlib.compress(pickle.dumps(items), 1)
        blocks.setdefault(key, []).append((len(items), partial(_unpacked, data)))

    for key, item in pairs:
        recent.setdefault(key, []).append(item)
        if len(recent[key]) == _CHUNK:
            put_away(key)
    for key in list(recent):
        put_away(key)
    return {key: PackedList(some) for key, some in blocks.items()}
