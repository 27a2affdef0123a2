"""All weights that occupations allow. Each constraint is linear in the weights too."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate

from sage_spinpoly.core.aliases import Document, Polyhedron
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.polytope import notation
from sage_spinpoly.core.rationals import QQ, Exact, Rational
from sage_spinpoly.core.representation.sector import Sector, top_sum
from sage_spinpoly.relaxed.facets.enumeration import constraints

#: The most weights of a region.
MAX_REGION_WEIGHTS = 100
#: The most inequalities from which a region is built.
MAX_REGION_INEQUALITIES = 3000


@lru_cache(maxsize=4)
def weight_region(sector: Sector, x: tuple[Rational, ...] | None, r: int) -> Polyhedron:
    """
    Return the ``r`` decreasing weights that allow the decreasing occupations ``x``.

    ``None`` stands for occupations that no ensemble has, and gives the empty region.
    """
    from sage.geometry.polyhedron.constructor import Polyhedron

    if x is None:
        return Polyhedron(ambient_dim=r, base_ring=QQ)
    places = int(min(r, sector.dimension()))
    sums = [QQ(0), *accumulate(x)]
    # In terms of the costs below the highest weight, a constraint is  w . costs <= room.
    rooms: dict[Sequence[int], Rational] = {}
    for c in constraints(sector, places, None):
        room = QQ(sum(value * (top_sum(sector, k) - sums[k]) for k, value in c.eta.items()))
        levels = c.levels
        costs = tuple(levels[0] - level for level in levels)
        if sum(costs) > places * room:  # otherwise equal weights keep it, and so do all others
            rooms[costs] = min(room, rooms.get(costs, room))
    check_limit(len(rooms), MAX_REGION_INEQUALITIES, "That is {} inequalities", "Use a smaller r")
    rows: list[list[Exact]] = [[room, *(-cost for cost in costs)] for costs, room in rooms.items()]
    return weight_polyhedron(rows, r, places)


def weight_polyhedron(rows: Sequence[Sequence[Exact]], r: int, places: int) -> Polyhedron:
    """Return the decreasing weights, 0 after ``places``, with ``b + a . w >= 0`` for each row."""
    from sage.geometry.polyhedron.constructor import Polyhedron

    # Unit row j stands for w_j. Row 0 is the constant, and row r + 1 the 0 after the last weight.
    units = [[int(i == j) for i in range(r + 2)] for j in range(r + 2)]
    order = [[a - b for a, b in zip(*units[j : j + 2], strict=True)] for j in range(1, r + 1)]
    return Polyhedron(
        ieqs=[row[: r + 1] for row in order] + [[*row, *[0] * (r - places)] for row in rows],
        eqns=[[-1] + [1] * r, *(unit[: r + 1] for unit in units[places + 1 : r + 1])],
        base_ring=QQ,
    )


def region_keys(region: Polyhedron) -> Document:
    """Return the vertices, and the rows ``(b, a)`` of ``b + a . w >= 0`` and of ``= 0``."""
    lists = {
        "vertices": sorted(region.vertices_list(), reverse=True),
        "inequalities": region.inequalities_list(),
        "equations": region.equations_list(),
    }
    return {key: [[str(entry) for entry in row] for row in rows] for key, rows in lists.items()}


def region_lines(region: Polyhedron) -> list[str]:
    """Describe a region by its vertices."""
    vertices = sorted(region.vertices_list(), reverse=True)
    number = notation.counted(len(vertices), "vertex", "vertices")
    lines = [f"The possible weights at r = {region.ambient_dim()} are the convex hull of {number}:"]
    for vertex in vertices:
        exact = all(w.denominator() <= 1000 for w in vertex)
        lines.append(f"  ({', '.join(str(w) if exact else f'{float(w):.6g}' for w in vertex)})")
    return lines
