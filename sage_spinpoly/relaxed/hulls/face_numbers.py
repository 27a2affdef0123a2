"""
The numbers of faces of a polytope, from their orbits under permutations. No hull is formed.

Each orbit has one face that a non-increasing functional picks. In the partial sums s_i of the
occupations, that functional also picks a face of R, the hull of the generating vertices less the
positive orthant. That face has some generating vertices, and it is *open* in the directions i at
which the functional has equal coefficients. Open directions join orbitals into blocks.

The orbits are the faces of R in which no block of two or more orbitals is constant on all those
vertices, and the dimensions agree. A permutation keeps the face when it keeps each block, and each
longest run of single orbitals with equal occupations. That gives the size of the orbit.

Most s_i are the same for all generating vertices. R is a product with a ray in each such *free*
direction, so only the other directions need a polyhedron, and the free ones are summed over.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate
from math import comb

from sage_spinpoly.core.aliases import Linear, Vector
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.polytope.affine_rows import sage_polyhedron
from sage_spinpoly.core.polytope.weights import stops_of
from sage_spinpoly.core.rationals import ZZ
from sage_spinpoly.relaxed.facets.criterion import is_single_point
from sage_spinpoly.relaxed.facets.enumeration import constraints_of
from sage_spinpoly.relaxed.hulls.orbits import orbit_size, walk_of
from sage_spinpoly.relaxed.hulls.polyhedra import MAX_HULL_VERTICES, polyhedron
from sage_spinpoly.relaxed.polytope.polytope import Polytope

#: The most orbitals for an f-vector.
MAX_FACE_ORBITALS = 100
#: The most lineups behind an f-vector.
MAX_FACE_LINEUPS = 5000
#: The most steps for an f-vector: d times the lineups, doubled for each partial sum that varies.
MAX_FACE_STEPS = 60_000_000

_FREE, _OPEN, _CLOSED = range(3)
_INSTEAD = "n_vertices() and n_facets() reach much further"

#: For each gap between two orbitals: free, open or closed, and whether a vertex drops there.
Gaps = tuple[tuple[int, bool], ...]


def dim(polytope: Polytope) -> int:
    """
    Return the dimension.

    A polytope that all permutations keep is either the centre alone, or has the dimension d - 1.
    """
    if polytope.sector.symmetry is not None:
        return ZZ(constraints_of(polytope).dimension())
    parts = ((sector, stops_of(len(w), w)) for sector, w in polytope.parts())
    return ZZ(0 if all(is_single_point(*part) for part in parts) else polytope.sector.d - 1)


def n_vertices(polytope: Polytope) -> int:
    """Return the number of vertices."""
    blocks = polytope.sector.blocks()
    return ZZ(sum(orbit_size(v, blocks) for v in walk_of(polytope).generating_vertices()))


def n_facets(polytope: Polytope) -> int:
    """Return the number of facets."""
    system = constraints_of(polytope) if dim(polytope) else ()
    blocks = polytope.sector.blocks()
    return ZZ(sum(orbit_size(c.coefficients, blocks) for c in system))


def _faces(generators: Sequence[Vector], varied: list[int]) -> Iterator[tuple[int, int, int]]:
    """
    Yield each face of R in the directions ``varied``.

    A face is given by its dimension and two sets of gaps between orbitals, held as bits: those
    where one of its vertices drops, and those in which it is open.
    """
    d, drops = len(generators[0]), {}
    for v in generators:
        sums = list(accumulate(v))
        drops[tuple(sums[i] for i in varied)] = sum(1 << i for i in range(d - 1) if v[i] > v[i + 1])
    if not varied:
        yield 0, drops[()], 0
        return
    rays = {tuple(-(i == j) for j in varied): 1 << (d + i) for i in varied}
    R = sage_polyhedron(None, len(drops) > 100, vertices=list(drops), rays=list(rays))
    bits = [(drops if g.is_vertex() else rays)[tuple(g)] for g in R.Vrepresentation()]

    def described(dimension: int, members: Sequence[int]) -> tuple[int, int, int]:
        union = 0
        for k in members:
            union |= bits[k]
        return dimension, union % (1 << d), union >> d

    yield described(len(varied), range(len(bits)))
    for face in R.combinatorial_polyhedron().face_iter():
        yield described(face.dimension(), face.ambient_V_indices())


def _images(gaps: Gaps, known: dict[tuple[Gaps, bool], Linear]) -> Linear:
    """
    Return the polynomial in t that counts the faces of the polytope behind one face of R.

    Each set of free gaps may be opened. That raises the dimension by their number, which is the
    power of t, and the coefficient is the size of the orbit. The sum is built from the last orbital
    backwards, by choosing the first block or the first run of equal occupations. ``known`` keeps it
    for each tail of the gaps, under ``True`` if the tail may begin with a run and ``False`` if it
    may not.
    """
    t = ZZ["t"].gen()
    for start in reversed(range(len(gaps) + 1)):
        rest = gaps[start:]
        if (rest, True) in known:
            continue
        blocks = runs = 0 * t
        opened, dropped, can_block, can_run = 0, False, True, True
        for size, (kind, drop) in enumerate((*rest, (_CLOSED, True)), 1):
            if kind != _OPEN:
                last, places = size > len(rest), comb(len(rest) + 1, size)
                if can_block and dropped:
                    blocks += places * t**opened * (1 if last else known[rest[size:], True])
                if can_run:
                    runs += places * (1 if last else known[rest[size:], drop])
            if kind == _FREE:
                opened += 1
            dropped = dropped or drop
            can_block = can_block and kind != _CLOSED
            can_run = can_run and kind != _OPEN and not drop
            if not (can_block or can_run):
                break
        known[rest, False], known[rest, True] = blocks, blocks + runs
    return known[gaps, True]


def f_vector(polytope: Polytope) -> Vector:
    """Return the numbers of faces by dimension, from the empty one to the polytope."""
    from sage.modules.free_module_element import vector

    if polytope.sector.symmetry is not None:
        instead = f"With a spatial symmetry the f-vector needs them all. {_INSTEAD}"
        check_limit(n_vertices(polytope), MAX_HULL_VERTICES, "There are {} vertices", instead)
        return polyhedron(polytope, None, ordered=False).f_vector()
    d, walk = polytope.sector.d, walk_of(polytope)
    check_limit(d, MAX_FACE_ORBITALS, "The f-vector is asked for {} orbitals", _INSTEAD)
    walk.checked_count(MAX_FACE_LINEUPS, _INSTEAD)
    generators = walk.generating_vertices()
    check_limit(len(generators), MAX_FACE_LINEUPS, "There are {} lineups", _INSTEAD)
    columns = zip(*map(accumulate, generators), strict=True)
    varied = [i for i, sums in enumerate(columns) if len(set(sums)) > 1]
    work = d * len(generators) << len(varied)
    check_limit(work, MAX_FACE_STEPS, "The f-vector would take {} steps", _INSTEAD)

    unopened = [_CLOSED if i in varied else _FREE for i in range(d - 1)]
    total = ZZ["t"].zero()
    known: dict[tuple[Gaps, bool], Linear] = {}
    for (dimension, drops, opened), count in Counter(_faces(generators, varied)).items():
        gaps = tuple(
            (_OPEN if opened >> i & 1 else unopened[i], bool(drops >> i & 1)) for i in range(d - 1)
        )
        total += count * _images(gaps, known).shift(dimension)
    return vector(ZZ, [1, *total.list()], immutable=True)
