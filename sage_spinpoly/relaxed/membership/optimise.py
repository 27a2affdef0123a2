"""The best vertex for a linear functional, and the vertex that is nearest to a point."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from sage_spinpoly.core.aliases import Array, Document, Number, Numbers, Vector
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.polytope.one_rdm import Eigensystem
from sage_spinpoly.core.polytope.point import Point
from sage_spinpoly.core.polytope.weights import weighted_sum
from sage_spinpoly.core.rationals import QQ, Rational
from sage_spinpoly.core.representation.levels import drops
from sage_spinpoly.core.representation.sector import per_orbital
from sage_spinpoly.core.result import Result
from sage_spinpoly.relaxed.membership.regression import isotonic_starts
from sage_spinpoly.relaxed.polytope.body import ConvexBody
from sage_spinpoly.relaxed.polytope.lineups import LineupWalk, SparseLineup
from sage_spinpoly.relaxed.polytope.polytope import Polytope

#: The most generating vertices that are searched for the nearest.
MAX_SEARCHED = 200_000

# Eigenvalues become whole numbers up to this. Their sums then still fit into machine integers.
_RESOLUTION = 2**50


class _Pair(Result):
    """A named pair of a number and a vertex that is also a result."""

    def to_dict(self: Any) -> Document:
        """Return the two entries, by their names."""
        value = self[0] if isinstance(self[0], float) else str(self[0])
        return {self._fields[0]: value, "vertex": [str(x) for x in self.vertex]}


class _OptimumFields(NamedTuple):
    value: Rational
    vertex: Vector


class _NearestFields(NamedTuple):
    distance: float
    vertex: Vector


class Optimum(_OptimumFields, _Pair):
    """The exact best ``value`` of a functional, and a ``vertex`` that attains it."""

    @property
    def one_rdm(self) -> Array:
        """The diagonal 1RDM whose occupations are ``vertex``, in floating point."""
        return np.diag(np.array(self.vertex, float))


class _MatrixFields(NamedTuple):
    value: float
    vertex: Array


class MatrixOptimum(_MatrixFields, Result):
    """
    The best ``value`` of tr(h 1RDM) for a one-body matrix h, and a 1RDM that attains it.

    Both are in floating point. The 1RDM is the ``vertex``: its occupations are a vertex of the
    polytope, and its natural orbitals are those of h.
    """

    @property
    def one_rdm(self) -> Array:
        """The optimal 1RDM, in the basis of h. It is the same as ``vertex``."""
        return self.vertex

    # A tuple would compare the two arrays entry by entry, and could not hash them.
    def __eq__(self, other: object) -> bool:
        if not isinstance(other, MatrixOptimum):
            return False
        return self.value == other.value and np.array_equal(self.vertex, other.vertex)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self.value)

    def to_dict(self) -> Document:
        """Return ``value``, ``one_rdm`` and, if that is complex, ``one_rdm_imaginary``."""
        document = {"value": self.value, "one_rdm": self.vertex.real.tolist()}
        if np.iscomplexobj(self.vertex):
            document["one_rdm_imaginary"] = self.vertex.imag.tolist()
        return document


class NearestVertex(_NearestFields, _Pair):
    """
    What :meth:`AnyPolytope.nearest_vertex` returns. It unpacks as ``distance, vertex``.

    The distance is a float. The entries of the vertex come in the order of the given occupations.
    """

    @property
    def nearest(self) -> bool:
        """Always true, since all vertices were compared. In a :class:`NearVertex` it may not be."""
        return True


def _vector(values: Iterable[Rational]) -> Vector:
    from sage.modules.free_module_element import vector

    return vector(QQ, list(values), immutable=True)


def body_optimum(body: ConvexBody, a: Sequence[Rational], sign: int, ordered: bool) -> Optimum:
    """
    Return the maximum for ``sign`` 1, or the minimum for -1, over the body or its sorted part.

    On sorted points a functional is at most its decreasing regression. The two agree where the
    point is constant on each run of that, and averaging a vertex over the runs makes it so.
    """
    direction = [sign * value for value in a]
    if not ordered:
        best = body.support(direction)[1]
    else:
        z = body.by_position(direction)
        starts = isotonic_starts(np.array(z, object), {start for start, _ in body.spans})
        runs = list(pairwise([*starts.tolist(), body.d]))

        def pooled(values: Sequence[Rational]) -> list[Rational]:
            return [v for i, j in runs for v in [QQ(sum(values[i:j])) / (j - i)] * (j - i)]

        top = body.by_position(body.vertex(body.best(drops(pooled(z)))))
        best = body.by_orbital(pooled(top))
    return Optimum(weighted_sum(a, best), _vector(best))


def matrix_optimum(body: ConvexBody, energies: Eigensystem, sign: int) -> MatrixOptimum:
    """
    Return :func:`body_optimum` for a one-body matrix with these eigenvalues and orbitals.

    The diagonal of a 1RDM in those orbitals is majorized by its eigenvalues, and so lies in the
    polytope too. Hence a 1RDM that is diagonal there is as good as any.
    """
    e = energies.values
    spread = e.max() - e.min() if e.max() > e.min() else 1
    # The sum of the occupations is fixed, so a shift and a scale keep the best vertex.
    whole = np.rint(sign * (e - e.min()) / spread * _RESOLUTION).astype(np.int64)
    occupations = np.array(body.support(whole.tolist())[1], float)
    return MatrixOptimum(float(e @ occupations), energies.one_rdm(occupations))


def optimum(polytope: Polytope, functional: Numbers, sign: int, ordered: bool = False) -> Optimum:
    """Return :func:`body_optimum` for a relaxed polytope."""
    a = per_orbital(polytope.sector, functional, "coefficients")
    return body_optimum(polytope.body(), a, sign, ordered)


def nearest_vertex(
    body: ConvexBody, lineups: Iterable[SparseLineup], point: Point, norm: Number
) -> NearestVertex:
    """
    Return the vertex that is nearest to ``point``.

    In each of the three norms, the nearest permutation of a vertex is the one that is sorted as the
    point is. So only the generating vertices, named by ``lineups``, are compared.
    """
    if norm not in (1, 2, math.inf):
        raise InputError(f"The norm is 1, 2 or infinity, not {norm!r}.")
    if point.orbitals is not None:
        point.values = point.decreasing()
    x = body.by_position(point.decreasing())
    offset = [v - n for v, n in zip(x, body.origin, strict=True)]
    near = {i for move in body.moves for i in (move - 1, move)}

    def size(entries: list[Rational], start: Rational) -> Rational:
        if norm == math.inf:
            return max([start, *map(abs, entries)])
        return start + sum(abs(v) ** (2 if norm == 2 else 1) for v in entries)

    far = size([v for i, v in enumerate(offset) if i not in near], QQ(0))

    def gap(lineup: SparseLineup) -> Rational:
        moves = body.deficits(lineup)
        return size([offset[i] + moves.get(i + 1, 0) - moves.get(i, 0) for i in near], far)

    best = min(lineups, key=gap)
    distance = math.sqrt(gap(best)) if norm == 2 else float(gap(best))
    return NearestVertex(distance, _vector(point.unsorted(body.vertex(best))))


def searched_lineups(polytope: Polytope) -> Iterator[SparseLineup]:
    """Yield a lineup for each generating vertex, unless they are too many to search."""
    walk = LineupWalk(polytope.sector, polytope.r, polytope.weights)
    walk.checked_count(MAX_SEARCHED, "check() gives the distance to the polytope at any r")
    yield from walk.excitations()
