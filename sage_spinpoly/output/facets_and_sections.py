"""What the pictures of a polytope show, exactly: the kinds of its facets, and its sections."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from math import atan2
from typing import NamedTuple

from sage_spinpoly.core.aliases import Polyhedron
from sage_spinpoly.core.polytope.affine_rows import AffineRow, from_rows
from sage_spinpoly.core.polytope.linear_constraint import LinearConstraint
from sage_spinpoly.core.rationals import QQ, Exact, Rational
from sage_spinpoly.core.representation.levels import drops
from sage_spinpoly.core.representation.sector import Sector, fermi_levels, width
from sage_spinpoly.core.representation.sums import SectorSum
from sage_spinpoly.relaxed.facets.batch import first_ranks
from sage_spinpoly.relaxed.facets.enumeration import constraints_of
from sage_spinpoly.relaxed.polytope.constraint import Constraint
from sage_spinpoly.relaxed.polytope.polytope import BasePolytope, Polytope

Corner = tuple[Rational, Rational]
# A constraint, its multiples of the partial sums, and its bound.
_Cut = tuple[LinearConstraint, list[tuple[int, int]], Rational]

#: The two kinds of facet of an unrelaxed polytope, by their colours.
NESTED_NAMES = {1: "unrelaxed: shared constraints", 2: "unrelaxed: further constraints"}


def without_symmetry(polytope: BasePolytope) -> Polytope:
    """Return the polytope of the same spins and weights, for states of any irrep."""
    merged: dict[Sector, list[Rational]] = {}
    for sector, weights in polytope.parts():
        merged.setdefault(sector.without_symmetry(), []).extend(weights)
    # Two parts in one sector may use the same state, so their weights cannot be joined.
    if len({sector for sector, _ in polytope.parts()}) < len(polytope.parts()):
        return Polytope.from_parts((s.without_symmetry(), w) for s, w in polytope.parts())
    return Polytope.from_parts((s, tuple(sorted(w, reverse=True))) for s, w in merged.items())


def outer_polytope(polytope: Polytope) -> tuple[str, Polytope]:
    """Return the name of the polytope that holds those of all weights, and that polytope."""
    if polytope.sector.symmetry is not None:
        return "without symmetry", without_symmetry(polytope)
    outer = Polytope.from_parts((sector, (sum(w, QQ(0)),)) for sector, w in polytope.parts())
    if isinstance(polytope.sector, SectorSum):
        return "one state of each part", outer
    return "Pauli polytope" if polytope.sector.rule == "Pauli" else "polytope of r = 1", outer


def ranks(polytope: Polytope, constraints: Sequence[LinearConstraint]) -> list[int]:
    """
    Return the *rank* of each constraint: the least r at which its normal gives a facet.

    A sum or an irrep has only two ranks: 2 if the right side depends on the weights, and else 1.
    """
    if isinstance(polytope.sector, SectorSum) or polytope.sector.symmetry is not None:
        return [2 if c.depends_on_weights() else 1 for c in constraints]
    rows = [(*c.normal, c.costs) for c in constraints if isinstance(c, Constraint)]
    return first_ranks(polytope.sector, rows)


def rank_name(polytope: Polytope, rank: int) -> str:
    """Return the legend entry of the facets of one rank."""
    if polytope.sector.symmetry is not None:
        return "facets set by the weights" if rank > 1 else "facets for any weights"
    if isinstance(polytope.sector, SectorSum):
        return "facets set by the weights" if rank > 1 else "facets set by the shares"
    return f"facets from r = {rank}"


def fermi_order(sector: Sector) -> list[int]:
    """Return all orbitals, counted from 0: first those at the Fermi levels, where weights act."""
    largest, _ = max(sector.without_symmetry().places(1), key=lambda part: part[1])
    levels = [level for level in fermi_levels(largest) if level < sector.d] or [1]
    near = [levels[0] - 1, levels[0], levels[-1], levels[-1] - 1, levels[-1] + 1, levels[0] - 2]
    rest = sorted(range(sector.d), key=lambda i: abs(2 * i + 1 - 2 * levels[0]))
    return [i for i in dict.fromkeys(near + rest) if 0 <= i < sector.d]


class Plane(NamedTuple):
    """The points with sum N that differ from ``through`` in three orbitals only, or in two."""

    N: Exact
    through: Sequence[Rational]
    #: Counted from 0. The first two are the coordinates, and the third keeps the sum.
    orbitals: tuple[int, ...]

    def fixed(self, x: Sequence[Rational]) -> list[Rational]:
        """Return the entries of ``x`` that do not vary in the plane."""
        return [value for i, value in enumerate(x) if i not in self.orbitals]

    def point(self, corner: Corner) -> list[Rational]:
        """Return all d occupations."""
        x = list(self.through)
        i, j, k = self.orbitals
        x[i], x[j], x[k] = *corner, QQ(0)
        x[k] = self.N - sum(x, QQ(0))
        return x

    def cut(self, part: Polyhedron) -> list[Corner]:
        """Return the vertices, anticlockwise, of the intersection with a Sage polyhedron."""
        d = len(self.through)
        others = [i for i in range(d) if i not in self.orbitals]
        held: list[AffineRow] = [
            [-self.through[i], *(int(i == j) for j in range(d))] for i in others
        ]
        piece = from_rows(part.inequalities_list(), [*part.equations_list(), *held], "ppl")
        corners = [(v[self.orbitals[0]], v[self.orbitals[1]]) for v in piece.vertices()]
        x, y = (sum(c[k] for c in corners) / (len(corners) or 1) for k in (0, 1))
        return sorted(corners, key=lambda c: atan2(c[1] - y, c[0] - x))


def _clipped(corners: list[Corner], excess: list[Rational]) -> list[Corner]:
    """Return the part of a convex polygon where an affine function is not positive."""
    kept = []
    for k, (q, after) in enumerate(zip(corners, excess, strict=True)):
        p, before = corners[k - 1], excess[k - 1]
        if before * after < 0:
            t = before / (before - after)
            kept.append((p[0] + t * (q[0] - p[0]), p[1] + t * (q[1] - p[1])))
        if after <= 0:
            kept.append(q)
    return list(dict.fromkeys(kept))


class PlaneSection:
    """
    The intersection of a polytope with a plane: a polygon, a segment, a point or nothing.

    The polytope has every permutation of each constraint, which are too many to list. But of these,
    a point breaks most the one whose coefficients are sorted like the point. So we start from a
    large square, and cut it by the constraint that a corner breaks most, until none is broken.
    """

    def __init__(self, polytope: Polytope, plane: Plane) -> None:
        self.polytope, self.plane = polytope, plane
        system = constraints_of(polytope)
        self._rows = [self._cut(c) for c in (*system, *system.forcing())]
        top = QQ(width(polytope.sector) + 1)
        corners = [(x * top, y * top) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))]
        inside: set[Corner] = set()
        while not inside.issuperset(corners):
            corner = next(c for c in corners if c not in inside)
            x = plane.point(corner)
            order = self._order(x)
            excess = self._excess(x, order, self._rows)
            worst = max(excess)
            if worst <= 0:
                inside.add(corner)
            else:
                row = [self._rows[excess.index(worst)]]
                values = [self._excess(plane.point(c), order, row)[0] for c in corners]
                corners = _clipped(corners, values)
        #: The vertices, anticlockwise.
        self.corners: list[Corner] = corners

    def _order(self, keys: Sequence[Exact] | Sequence[Corner]) -> list[int]:
        """Return the orbitals block after block, each by decreasing key."""
        blocks = self.polytope.sector.blocks()
        return [i for block in blocks for i in sorted(block, key=keys.__getitem__, reverse=True)]

    def _cut(self, c: LinearConstraint) -> _Cut:
        if isinstance(c, Constraint):
            return c, list(c.eta.items()), c.numeric_bound()
        a = [c.coefficients[i] for i in self._order(c.coefficients)]
        return c, list(drops([*a, 0]).items()), c.numeric_bound()

    @staticmethod
    def _excess(x: Sequence[Rational], order: list[int], rows: list[_Cut]) -> list[Rational]:
        """Return by how much ``x``, with its orbitals in this order, breaks each row."""
        sums = [QQ(0), *accumulate(x[i] for i in order)]
        return [sum((value * sums[i] for i, value in eta), -bound) for _, eta, bound in rows]

    def edges(self) -> list[tuple[int, Corner, Corner]]:
        """Return each edge as the least rank of a facet that holds it, and its two ends."""
        if len(self.corners) < 3:
            return []
        edges = []
        for p, q in zip(self.corners, [*self.corners[1:], self.corners[0]], strict=True):
            u, v = (p[0] + q[0]) / 2, (p[1] + q[1]) / 2
            middle = self.plane.point((u, v))
            beyond = self.plane.point((u + q[1] - p[1], v + p[0] - q[0]))
            # This is the order just outside the edge. A facet that holds the whole plane is
            # tight beyond the edge too, and does not count.
            order = self._order(list(zip(middle, beyond, strict=True)))
            here, there = (self._excess(x, order, self._rows) for x in (middle, beyond))
            cutting = [
                row[0] for row, a, b in zip(self._rows, here, there, strict=True) if a == 0 < b
            ]
            edges.append((min(ranks(self.polytope, cutting)), p, q))
        return sorted(edges)
