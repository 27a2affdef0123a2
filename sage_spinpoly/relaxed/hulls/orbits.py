"""Whole polytopes from their sorted descriptions: permutations of vertices and of constraints."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import accumulate, product
from math import comb, prod
from typing import TypeVar

from sage_spinpoly.core.aliases import Vector
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.polytope.affine_rows import AffineRow
from sage_spinpoly.core.representation.sector import Blocks
from sage_spinpoly.relaxed.polytope.lineups import LineupWalk
from sage_spinpoly.relaxed.polytope.polytope import Polytope

#: The most vertices that are listed.
MAX_VERTICES = 1_000_000

T = TypeVar("T")


def walk_of(polytope: Polytope, backend: str = "native") -> LineupWalk:
    """Return the walk that has one lineup for each generating vertex."""
    return LineupWalk(polytope.sector, polytope.r, polytope.weights, backend)


def orbit_size(entries: Sequence[Hashable], blocks: Blocks) -> int:
    """Return the number of distinct permutations of ``entries`` within the blocks."""
    counts = [Counter(entries[i] for i in block).values() for block in blocks]
    return prod(prod(map(comb, accumulate(own), own)) for own in counts)


def orbit(entries: Sequence[T], blocks: Blocks) -> Iterable[Sequence[T]]:
    """Return the distinct permutations of ``entries`` within the blocks."""
    if len(blocks) == 1:
        return _permutations(entries)
    order = [i for block in blocks for i in block]
    places = sorted(range(len(order)), key=order.__getitem__)
    choices = product(*(_permutations([entries[i] for i in block]) for block in blocks))
    return ([row[k] for k in places] for row in (sum(parts, ()) for parts in choices))


def _permutations(entries: Sequence[T]) -> Iterator[tuple[T, ...]]:
    from sage.combinat.permutation import Permutations

    values = list(dict.fromkeys(entries))
    for labels in Permutations([values.index(entry) for entry in entries]):
        yield tuple(values[label] for label in labels)


def permuted(
    rows: Iterable[AffineRow], blocks: Blocks, limit: int, what: str, instead: str
) -> list[AffineRow]:
    """
    Return each row with all permutations of the entries after its first.

    They are counted before any is made. The last three arguments are those of ``check_limit``.
    """
    count, kept = 0, []
    for first, *rest in rows:
        count += orbit_size(rest, blocks)
        check_limit(count, limit, what, instead)
        kept.append((first, rest))
    return [(first, *image) for first, rest in kept for image in orbit(rest, blocks)]


def vertices(walk: LineupWalk, limit: int = MAX_VERTICES) -> list[Vector]:
    """Return all vertices."""
    from sage.modules.free_module_element import vector

    instead = "Use the generating vertices, n_vertices(), or the sorted part (ordered=True)"
    walk.checked_count(limit // 100 + 1000, instead)
    generators = walk.generating_vertices()
    ring, what = generators[0].base_ring(), "The polytope has {} vertices or more"
    rows = permuted(((1, *v) for v in generators), walk.sector.blocks(), limit, what, instead)
    return [vector(ring, row[1:], immutable=True) for row in rows]
