"""
The generating vertices and the facets of a polytope, from its support function alone.

Take the cone of the pairs (a, t) in which a decreases within each block, and t >= a.v for the
vertices v found so far. At each extreme ray the support function either confirms t, or returns a
vertex that cuts the ray off. Once all rays are confirmed, t is the support function everywhere.
So the cuts are all generating vertices, and the facet normals are among the rays.

Not every ray gives a facet. Within a run of equal coefficients, permutations keep a, and they must
move the face of a in all directions of that run. They do so if some vertex of the face is not
constant on the run. A *rigid* block, which is constant on all vertices, is left out of this test.
The lines of the cone are the equations.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from math import inf
from operator import mul
from typing import NamedTuple

import numpy as np

from sage_spinpoly.core.aliases import Array
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.polytope.affine_rows import order_rows
from sage_spinpoly.core.polytope.sector_and_weights import parts_of
from sage_spinpoly.core.polytope.weights import Weights, distinct_weights
from sage_spinpoly.core.progress import progress_bar
from sage_spinpoly.core.rationals import Exact, echelon_rows
from sage_spinpoly.core.representation.irrep_sector import best_configurations
from sage_spinpoly.core.representation.sector import Configuration, Sector
from sage_spinpoly.relaxed.cones.incremental import IncrementalCone

#: The most orbitals for a list of constraints or vertices with a spatial symmetry.
MAX_SYMMETRIC_ORBITALS = 16
#: The most rays of the cone behind such a list, at any time.
MAX_SYMMETRIC_RAYS = 30_000

Integers = tuple[int, ...]

# A hull with no more orbitals and rays than these takes a fraction of a second.
_QUICK_ORBITALS, _QUICK_RAYS = 10, 500
_INSTEAD = "`check`, `project` and `maximize` need no such list"


class Hull(NamedTuple):
    """A polytope up to the permutations within blocks. Coefficients are listed by orbital."""

    #: One lineup for each generating vertex, the largest vertex first.
    lineups: list[tuple[Configuration, ...]]
    #: The normal of one facet in each orbit, which is fixed up to the ``lines``.
    normals: list[Integers]
    #: The functionals that are constant on each block and on the polytope, in echelon form.
    lines: list[Integers]
    #: The same for all that are constant on the polytope.
    equations: list[Integers]


def _small_weights(sector: Sector, r: int, weights: Weights | None) -> Integers:
    """Return small integers with the same ties. Lineups and normals depend on nothing else."""
    parts = parts_of(sector, weights or distinct_weights(r))
    return tuple(1 + sorted(set(own)).index(w) for _, own in parts for w in own)


def _sorted_cone(sector: Sector) -> IncrementalCone:
    """Return the cone of the pairs (a, t) before any cut. The last coefficient is 0."""
    cone = IncrementalCone(sector.d + 1, [[0] * (sector.d - 1) + [1, 0]])
    cone.add([*map(int, row[1:]), 0] for row in order_rows(sector))
    return cone


def _exact(rays: Sequence[Integers], weights: Integers, N: Exact) -> Array:
    """Return ``rays`` as an array whose products with vertices cannot overflow."""
    largest = max((abs(n) for ray in rays for n in ray), default=0)
    return np.array(rays, np.int64 if largest * (1 + sum(weights) * N) < 2**62 else object)


def _facet_normals(
    sector: Sector, vertices: Sequence[Integers], rays: Array
) -> tuple[list[Integers], list[tuple[int, int]]]:
    """Return the rays that give facets, and the pairs of orbitals that are always equal."""
    table, d = np.array(vertices, rays.dtype), sector.d
    rigid: list[tuple[int, int]] = []
    pairs: list[tuple[int, int]] = []
    for block in sector.blocks():
        constant = (table[:, block[0]] == table[:, block[-1]]).all()
        if constant:
            rigid.extend(pairwise(block))
        else:
            pairs.extend(pairwise(block))
    normals = []
    for ray in rays:
        face = table[table @ ray[:d] == ray[d]]
        # Each run of equal coefficients, by its last orbital, with its first.
        runs: dict[int, int] = {}
        for i, j in pairs:
            if ray[i] == ray[j]:
                runs[j] = runs.pop(i, i)
        varied = all((face[:, i] != face[:, j]).any() for j, i in runs.items())
        if len(face) and varied and all(ray[i] == ray[j] for i, j in rigid):
            normals.append(tuple(ray[:d].tolist()))
    return normals, rigid


class _TooManyRays(Exception):
    pass


def _solved(sector: Sector, weights: Integers, progress: bool, most: float) -> Hull:
    """Return the hull. Raise ``_TooManyRays`` once its cone has more than ``most`` rays."""
    d, r, cone = sector.d, len(weights), _sorted_cone(sector)
    N = sector.places(r)[0][0].N
    known: dict[Integers, tuple[Configuration, ...]] = {}
    confirmed: set[Integers] = set()

    def best(a: Sequence[int]) -> tuple[Integers, tuple[Configuration, ...]]:
        lineup = tuple(n for _, n in best_configurations(sector, a, r))
        return tuple(sum(map(mul, weights, n)) for n in zip(*lineup, strict=True)), lineup

    new = dict([best([0] * d)])
    with progress_bar(progress, unit=" vertices", delay=2) as bar:
        while new:
            known.update(new)
            cone.add([*(-n for n in vertex), 1] for vertex in new)
            bar.update(len(new))
            rays = cone.rays()
            if len(rays) > most:
                raise _TooManyRays
            what = "The list of constraints needs {} rays or more"
            check_limit(len(rays), MAX_SYMMETRIC_RAYS, what, _INSTEAD)
            new, waiting = {}, [ray for ray in rays if ray not in confirmed]
            table, uncut = _exact(waiting, weights, N), np.ones(len(waiting), bool)
            for k, ray in enumerate(waiting):
                if uncut[k]:
                    vertex, lineup = best(ray[:d])
                    if sum(map(mul, ray, vertex)) <= ray[d]:
                        confirmed.add(ray)
                    else:
                        new[vertex] = lineup
                        uncut &= table @ np.array([*vertex, -1], table.dtype) <= 0
    lines = set(rays).intersection(tuple(-n for n in ray) for ray in rays)
    normals, rigid = _facet_normals(
        sector, list(known), _exact([ray for ray in rays if ray not in lines], weights, N)
    )
    constant = [(1,) * d, *(line[:d] for line in lines)]
    ties = [tuple((k == i) - (k == j) for k in range(d)) for i, j in rigid]
    lineups = [known[vertex] for vertex in sorted(known, reverse=True)]
    return Hull(lineups, normals, echelon_rows(constant), echelon_rows(constant + ties))


@dataclass
class _Memory:
    """A place for one hull, which :func:`hull` and :func:`is_quick` can both fill."""

    hull: Hull | None = None


@lru_cache(maxsize=16)
def _memory(sector: Sector, weights: Integers) -> _Memory:
    return _Memory()


def hull(sector: Sector, r: int, weights: Weights | None, progress: bool = True) -> Hull:
    """Return the hull for ``weights``, or for r distinct ones. The last few are remembered."""
    what = "With a spatial symmetry, the list is asked for {} orbitals"
    check_limit(sector.d, MAX_SYMMETRIC_ORBITALS, what, _INSTEAD)
    small = _small_weights(sector, r, weights)
    memory = _memory(sector, small)
    if memory.hull is None:
        memory.hull = _solved(sector, small, progress, inf)
    return memory.hull


@lru_cache(maxsize=64)
def is_quick(sector: Sector, weights: Weights) -> bool:
    """Return whether :func:`hull` takes a fraction of a second. The only way to know is to try."""
    small = _small_weights(sector, len(weights), weights)
    if sector.d > _QUICK_ORBITALS:
        return False
    try:
        found = _solved(sector, small, False, _QUICK_RAYS)
    except _TooManyRays:
        return False
    _memory(sector, small).hull = found
    return True
