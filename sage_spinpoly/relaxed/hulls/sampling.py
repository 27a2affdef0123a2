"""
Random points that are uniform in the sorted part of a polytope.

That part may be flat, or thinner than floats can resolve. So we first find, in exact arithmetic, a
point inside it and chords that span it. With those as axes it has full dimension and a moderate
shape, and ``billiards.py`` can sample it in floating point.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from sage_spinpoly.core.aliases import Array, Vector
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.linear_programs import ExactProgram
from sage_spinpoly.core.polytope.affine_rows import AffineRow
from sage_spinpoly.core.rationals import QQ, Rational
from sage_spinpoly.relaxed.hulls.billiards import expected_steps, uniform_points
from sage_spinpoly.relaxed.polytope.polytope import BasePolytope

#: The most orbitals for random points.
MAX_SAMPLED_ORBITALS = 150
#: The most steps for random points. Each tests one moving point against one facet.
MAX_SAMPLING_STEPS = 10**11
#: The most numbers in an array of random points.
MAX_SAMPLED_NUMBERS = 10**8

#: A function that returns a sorted point of the polytope at which a functional is largest.
Maximiser = Callable[[Vector], Sequence[Rational]]


def _by_linear_program(ieqs: Sequence[AffineRow], eqns: Sequence[AffineRow]) -> Maximiser:
    """Return a maximiser from the rows. It may assume that no occupation is negative."""
    both_ways = [*eqns, *([-entry for entry in row] for row in eqns)]
    rows = [[*(-entry for entry in rest), b] for b, *rest in (*ieqs, *both_ways)]
    return ExactProgram(len(rows[0]) - 1, rows).optimum


def _centre_and_chords(maximiser: Maximiser, d: int) -> tuple[Vector, list[Vector]]:
    """
    Return a point inside, and as many independent chords as the polytope has dimensions.

    Each chord joins the two extremes of a functional that is constant along all chords before it.
    If the extremes have the same value, the functional is an equation, and gives no chord.
    """
    from sage.modules.free_module import VectorSpace

    space = VectorSpace(QQ, d)
    functionals, ends, chords = list(space.basis()), [], []
    while functionals:
        a = functionals.pop()
        high, low = space(list(maximiser(a))), space(list(maximiser(-a)))
        ends += [high, low]
        if width := a * (high - low):
            chords.append(chord := high - low)
            functionals = [other - other * chord / width * a for other in functionals]
    return sum(ends, space.zero()) / len(ends), chords


def _facets(ieqs: Sequence[AffineRow], centre: Vector, chords: Sequence[Vector]) -> Array:
    """Return A, so that the point ``centre + y @ chords`` is in the polytope if A y <= 1."""
    from sage.matrix.constructor import matrix

    frame = matrix(QQ, [[1, *centre], *([0, *-chord] for chord in chords)])
    rows = matrix(QQ, ieqs) * frame.transpose()
    # An inequality that has no slack at the centre has none anywhere.
    return np.array([[float(value / row[0]) for value in row[1:]] for row in rows if row[0]])


def sample(polytope: BasePolytope, n: int, seed: int) -> Array:
    """Return ``n`` sorted points as rows."""
    sector = polytope.sector
    d, fewer = sector.d, "Ask for fewer points at a time, each time with another seed"
    what = "Random points are asked for {} orbitals"
    check_limit(d, MAX_SAMPLED_ORBITALS, what, "Use fewer orbitals")
    check_limit(n * d, MAX_SAMPLED_NUMBERS, "The points would have {} occupations", fewer)
    system = polytope.constraints()
    check_limit(
        expected_steps(n, len(system) + d, system.dimension()),
        MAX_SAMPLING_STEPS,
        "These random points take about {} steps",
        "Ask for fewer points, or use fewer weights or orbitals",
    )
    ieqs, eqns = system.rows()

    def by_support_function(a: Vector) -> Vector:
        return polytope.maximize(a, ordered=True).vertex

    # The support function is the faster, but an unrelaxed one needs the list of all vertices.
    maximiser = by_support_function if polytope.is_relaxed else _by_linear_program(ieqs, eqns)
    centre, chords = _centre_and_chords(maximiser, d)
    points = np.tile(np.array(centre, float), (n, 1))
    if chords and n:
        points += uniform_points(_facets(ieqs, centre, chords), n, seed) @ np.array(chords, float)
    # Rounding must not undo the order of two occupations that are equal, or make one negative.
    for block in map(list, sector.blocks()):
        points[:, block] = np.sort(points[:, block], axis=1)[:, ::-1]
    return np.maximum(points, 0, out=points)
