"""Which rays of a cone lie on which inequalities, and which of those are facets."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain
from operator import mul

import numpy as np

from sage_spinpoly.core.aliases import Array

#: Integers: a ray, or an inequality whose product with the variables is not negative.
Form = tuple[int, ...]

# About so many products are computed at a time, to save memory.
_PRODUCTS = 2**19


def scaled(rows: Sequence[Form]) -> Array:
    """Return each row as floats, divided by its largest entry."""
    if not rows or _largest(rows) >= 2**53:
        # Python divides integers of any size, where NumPy would overflow.
        divisors = [_largest([row]) or 1 for row in rows]
        return np.array([[n / by for n in row] for row, by in zip(rows, divisors, strict=True)])
    entries = np.array(rows, float)
    return entries / np.abs(entries).max(axis=1, keepdims=True, initial=1)


def _largest(rows: Sequence[Form]) -> int:
    entries = set(chain.from_iterable(rows))
    return max(map(abs, entries), default=0)


def slacks(forms: Sequence[Form], rays: Sequence[Form]) -> Array:
    """Return the products of :func:`scaled` forms and rays, as floats whose signs are exact."""
    if not rays:
        return np.zeros((len(forms), 0))
    products = scaled(forms) @ scaled(rays).T
    # The entries are at most 1, so rounding moves a product by far less than this.
    doubtful = np.abs(products) < 1e-11
    if _largest(forms) * _largest(rays) < 10**10:  # then all other products are larger
        products[doubtful] = 0
        return products
    for i, k in np.argwhere(doubtful).tolist():
        product = sum(map(mul, forms[i], rays[k]))
        products[i, k] = 1e-11 * ((product > 0) - (product < 0))
    return products


def _zeros(forms: Sequence[Form], rays: Sequence[Form]) -> Iterator[Array]:
    """Yield, for some forms at a time, whether each vanishes on each ray."""
    # Floats are exact on integers as long as no partial sum can outgrow their digits.
    bound = len(rays[0]) * (_largest(forms) or 1) * (_largest(rays) or 1)
    if bound >= 2**53:
        yield from (slacks(forms[k : k + 1024], rays) == 0 for k in range(0, len(forms), 1024))
        return
    kind: type[np.floating] = np.float32 if bound < 2**24 else np.float64
    step = _PRODUCTS // len(rays) + 1
    columns = np.array(rays, kind).T
    yield from (
        np.array(forms[k : k + step], kind) @ columns == 0 for k in range(0, len(forms), step)
    )


def incidences(forms: Sequence[Form], rays: Sequence[Form]) -> list[list[int]]:
    r"""
    Return for each form the places of the rays on which it vanishes.

    EXAMPLES::

        sage: from sage_spinpoly.relaxed.cones.incidence import incidences
        sage: incidences([(1, 0), (1, 1)], [(1, 0), (0, 1)])
        [[1], []]
    """
    if not rays:
        return [[] for _ in forms]
    return [row.nonzero()[0].tolist() for zeros in _zeros(forms, rays) for row in zeros]


def facets_among(forms: Sequence[Form], rays: Sequence[Form]) -> tuple[list[int], list[int]]:
    """
    Return which of the ``forms`` are facets and which are equations, by their places in the list.

    Where several forms give one facet, the first counts. An equation vanishes on all rays.
    The ``rays`` are the extreme rays of the cone of the ``forms``. A cone of one ray has no facet.
    """
    tight = incidences(forms, rays)
    facets: list[int] = []
    through = [0] * len(rays)  # for each ray, a bit for each facet so far that holds it
    for k in sorted(range(len(forms)), key=lambda k: -len(tight[k])):
        if not 0 < len(tight[k]) < len(rays):
            continue
        # Larger faces come first, so this is a facet unless one of them holds all its rays.
        larger = -1
        for ray in tight[k]:
            larger &= through[ray]
        if not larger:
            bit = 1 << len(facets)
            for ray in tight[k]:
                through[ray] |= bit
            facets.append(k)
    return facets, [k for k, places in enumerate(tight) if len(places) == len(rays)]
