"""Sorting more rows than memory holds as Python objects."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import chain, islice

from sage_spinpoly.core.packed_list import PackedList, grouped
from sage_spinpoly.relaxed.polytope.constraint import SparseRow, row_order

#: Up to so many rows are held as a tuple.
PLAIN_ROWS = 100_000


def _sorted(rows: Iterable[SparseRow]) -> list[SparseRow]:
    return sorted(rows, key=row_order)


def sorted_rows(rows: Iterable[SparseRow]) -> Sequence[SparseRow]:
    """
    Return ``rows`` in order. Many rows stay compressed, in one block for each first coefficient.
    """
    rest = iter(rows)
    first = list(islice(rest, PLAIN_ROWS + 1))
    if len(first) <= PLAIN_ROWS:
        return tuple(_sorted(first))
    blocks = grouped((sum(row[1]), row) for row in chain(first, rest))
    return PackedList((len(blocks[a]), partial(_sorted, blocks[a])) for a in sorted(blocks))
