"""What a three-dimensional picture shows, exactly. Sage or Plotly then draws it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, combinations, cycle, permutations, product
from typing import NamedTuple

from sage_spinpoly.core.aliases import Numbers, PointLike
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.polytope import notation
from sage_spinpoly.core.polytope.affine_rows import AffineRow, sage_polyhedron
from sage_spinpoly.core.polytope.weights import weighted_sum
from sage_spinpoly.core.rationals import QQ, Exact, Rational, number_list, rational
from sage_spinpoly.core.representation.sector import Sector, width
from sage_spinpoly.output.facets_and_sections import (
    NESTED_NAMES,
    fermi_order,
    outer_polytope,
    rank_name,
    ranks,
)
from sage_spinpoly.output.marks import Mark, read_marks
from sage_spinpoly.output.nested_polytopes import sorted_parts
from sage_spinpoly.output.picture import polytope_title
from sage_spinpoly.relaxed.facets.enumeration import constraints_of
from sage_spinpoly.relaxed.hulls import face_numbers
from sage_spinpoly.relaxed.hulls.orbits import vertices, walk_of
from sage_spinpoly.relaxed.polytope.polytope import BasePolytope, Polytope

#: Azimuth and elevation in degrees. From here no facet of a Pauli polytope is seen edge-on.
VIEW = (28, 20)
_IRREP_NAMES = {1: "constraints shared with all irreps", 2: "constraints of this irrep"}

#: A point in the three coordinates of a picture.
Place = tuple[Exact, ...]


class DrawnFacet(NamedTuple):
    """One facet, in the three coordinates of a picture."""

    #: Which colour it has: for one sector, the least r at which its normal gives a facet.
    rank: int
    #: The outer normal.
    normal: tuple[Exact, ...]
    #: Its vertices, in no particular order.
    vertices: list[Place]
    inequality: str
    #: Its entry in the legend.
    name: str


class Scene(NamedTuple):
    """A polytope inside another, in a cube."""

    title: str
    #: The orbitals of the three axes, counted from 0.
    orbitals: tuple[int, ...]
    #: The lowest corner of the cube, and its side.
    origin: Place
    side: Exact
    outer_name: str
    outer: list[DrawnFacet]
    facets: list[DrawnFacet]
    #: The vertices of a point or a segment, which has no facet to draw.
    ends: list[Place]
    #: The user's points, in the three coordinates.
    marks: list[Mark]


def view_angles(view: Numbers | None) -> list[float]:
    """Return azimuth and elevation in degrees."""
    angles = VIEW if view is None else number_list(view, "The view")
    if len(angles) != 2:
        raise InputError("The view is two angles in degrees, azimuth and elevation: 28,20.")
    return [float(rational(angle, "An angle") % 360) for angle in angles]


def edges(facets: Sequence[DrawnFacet]) -> Iterator[tuple[list[Place], DrawnFacet, DrawnFacet]]:
    """Yield the ends of each edge, and the two facets that meet in it."""
    for one, other in combinations(facets, 2):
        ends = sorted({*one.vertices} & {*other.vertices})
        if len(ends) == 2:
            yield ends, one, other


def _written(a: Sequence[Exact], bound: Exact, orbitals: Sequence[int] | None = None) -> str:
    """Write ``a x <= bound``, or its negative if that has fewer minus signs."""
    last = next(c for c in reversed(a) if c)
    sign, relation = (1, "≤") if last > 0 or bound > 0 else (-1, "≥")
    terms = [(sign * c, f"λ{i + 1}") for c, i in zip(a, orbitals or range(len(a)), strict=True)]
    return f"{notation.linear(terms)} {relation} {sign * bound}"


def all_facets(polytope: Polytope) -> list[DrawnFacet]:
    """Return the facets of a polytope with four orbitals, by rank."""
    if not face_numbers.dim(polytope):
        return []
    points, facets = vertices(walk_of(polytope)), []
    system = constraints_of(polytope)
    for c, rank in zip(system, ranks(polytope, system), strict=True):
        a, bound = c.coefficients, c.numeric_bound()
        if a == (1, 1, 1, 0):
            a, bound = (0, 0, 0, -1), bound - polytope.sector.N
        face = [v for v in points if weighted_sum(a, v) == bound]
        for image, p in {tuple(a[i] for i in p): p for p in permutations(range(4))}.items():
            normal = tuple(value - image[3] for value in image[:3])
            corners: list[Place] = [tuple(v[i] for i in p[:3]) for v in face]
            text = _written(image, bound)
            facets.append(DrawnFacet(rank, normal, corners, text, rank_name(polytope, rank)))
    return sorted(facets)


def _shadow(
    points: Iterable[Sequence[Rational]],
    orbitals: Sequence[int],
    rows: Sequence[AffineRow],
    outer: Sequence[Place] = (),
    names: Mapping[int, str] = NESTED_NAMES,
) -> tuple[list[Place], list[DrawnFacet]]:
    """
    Return the vertices and the facets of the hull of ``points``, projected on three orbitals.

    A facet that comes from one of the inequalities ``rows`` is labelled with that inequality. It
    has rank 2 if it cuts off one of the points ``outer``, and otherwise rank 1.
    """
    places = {tuple(v): tuple(v[i] for i in orbitals) for v in points}
    shadow = sage_polyhedron(None, len(places) > 500, vertices=list(places.values()))
    corners, facets = [tuple(v) for v in shadow.vertices()], []
    sides = shadow.inequalities_list() if shadow.dim() == 3 else []
    if shadow.dim() == 2:
        sides = [[sign * n for n in shadow.equations_list()[0]] for sign in (1, -1)]
    tight = {
        frozenset(v for v in places if b + weighted_sum(rest, v) == 0): _written(
            [-n for n in rest], b
        )
        for b, *rest in rows
    }
    for bound, *inward in sides:
        a = tuple(-n for n in inward)
        above = frozenset(v for v, x in places.items() if weighted_sum(a, x) == bound)
        rank = 2 if any(weighted_sum(a, x) > bound for x in outer) else 1
        face = [x for x in corners if weighted_sum(a, x) == bound]
        text = tight.get(above) or _written(a, bound, orbitals)
        facets.append(DrawnFacet(rank, a, face, text, names[rank]))
    return corners, sorted(facets)


def _axes(sector: Sector, points: Sequence[Sequence[Rational]]) -> tuple[int, ...]:
    """Return three orbitals that keep as many dimensions of the hull of ``points`` as they can."""
    from sage.matrix.constructor import matrix

    order = list(range(3)) if sector.d == 4 else fermi_order(sector)
    first, *others = points
    steps = matrix(QQ, len(others), len(order), [[v[i] - first[i] for i in order] for v in others])
    independent = [order[k] for k in steps.pivots()]
    return tuple(sorted([*dict.fromkeys(independent + order)][:3]))


def _visible(polytope: Polytope, orbitals: Sequence[int]) -> list[list[Rational]]:
    """
    Return points whose projection on ``orbitals`` has the same hull as that of the polytope.

    Only the three largest and the three smallest entries of a vertex can matter for that.
    """
    blocks = [[i for i in block if i in orbitals] for block in polytope.sector.blocks()]
    points = []
    for v in walk_of(polytope).generating_vertices():
        choices = []
        for shown, block in zip(blocks, polytope.sector.blocks(), strict=True):
            values = [v[i] for i in block]
            ends = values if len(values) <= 6 else values[:3] + values[-3:]
            choices.append(set(permutations(ends, len(shown))))
        for choice in product(*choices):
            chosen = dict(zip(chain(*blocks), chain(*choice), strict=True))
            points.append([chosen.get(i, QQ(0)) for i in range(len(v))])
    return points


def _nested_scene(polytope: BasePolytope, marks: list[Mark]) -> Scene:
    """Draw an unrelaxed polytope in its relaxation, or an irrep's in that without symmetry."""
    sector, title = polytope.sector, polytope_title(polytope)
    if sector.d > 4:
        title += "\nprojected on three " + ("occupations" if polytope.is_relaxed else "of them")
    if polytope.is_relaxed:
        name, larger = outer_polytope(polytope.relaxed())
        generating = polytope.relaxed().generating_vertices()
        # With one exchange in each irrep, the vertices show the directions of the polytope.
        turned = [list(v) for v in generating for _ in sector.blocks()]
        for point, block in zip(turned, cycle(sector.blocks())):
            point[block[0]], point[block[-1]] = point[block[-1]], point[block[0]]
        orbitals = _axes(sector, [*generating, *turned])
        hull, outer = _shadow(_visible(larger, orbitals), orbitals, ())
        points = _visible(polytope.relaxed(), orbitals)
        corners, facets = _shadow(points, orbitals, (), hull, _IRREP_NAMES)
    else:
        name, (relaxed, own) = "relaxed", (part.vertices_list() for part in sorted_parts(polytope))
        orbitals = _axes(sector, own)
        hull, outer = _shadow(relaxed, orbitals, ())
        corners, facets = _shadow(own, orbitals, polytope.constraints().rows()[0], hull)
    low, high = ([pick(column) for column in zip(*hull, strict=True)] for pick in (min, max))
    side = max(b - a for a, b in zip(low, high, strict=True)) or 1
    marks = [Mark([x[i] for i in orbitals], inside) for x, inside in marks]
    ends = [] if facets else corners
    return Scene(title, orbitals, tuple(low), side, name, outer, facets, ends, marks)


def scene_of(polytope: BasePolytope, points: PointLike | None) -> Scene:
    """Return the scene for d = 4, or for d >= 4 if that is a projection."""
    marks = read_marks(polytope, points)
    if not polytope.is_relaxed or polytope.sector.symmetry is not None:
        return _nested_scene(polytope, marks)
    sector, facets = polytope.sector, all_facets(polytope.relaxed())
    name, outer = outer_polytope(polytope.relaxed())
    return Scene(
        title=polytope_title(polytope),
        orbitals=(0, 1, 2),
        origin=(0, 0, 0),
        side=width(sector) or 1,
        outer_name=name,
        outer=[] if outer == polytope else all_facets(outer),
        facets=facets,
        ends=[] if facets else [(QQ(sector.N) / 4,) * 3],
        marks=[Mark(x[:3], inside) for x, inside in marks],
    )
