from itertools import pairwise

import brute
import numpy as np
import pytest
from matplotlib.colors import to_hex

from sage_spinpoly import BosonSector, FermionSector, InputError, SpinSector, YoungSector
from sage_spinpoly.core.rationals import QQ
from sage_spinpoly.output.facets_and_sections import Plane, PlaneSection
from sage_spinpoly.output.picture import RED, rank_colour
from sage_spinpoly.output.projection_picture import Camera
from sage_spinpoly.output.scenes import all_facets

from sage.geometry.polyhedron.constructor import Polyhedron
from sage.plot.graphics import Graphics
from sage.plot.line import Line
from sage.plot.polygon import Polygon
from sage.plot.text import Text

TRIPLET = SpinSector(4, 1, 4).polytope("0.6,0.3,0.1")


def places(part):
    return {(round(x, 6), round(y, 6)) for x, y in zip(part.xdata, part.ydata, strict=True)}


def coloured(picture, kind, colour):
    parts = (p for p in picture if isinstance(p, kind))
    return [places(p) for p in parts if to_hex(p.options()["rgbcolor"]) == colour]


def legend(picture):
    return {p.options()["legend_label"]: p for p in picture if p.options().get("legend_label")}


@pytest.mark.parametrize(
    ("N", "S", "w"), [(4, 1, "0.6,0.3,0.1"), (4, 0, "1/3,1/3,1/3"), (3, "1/2", "0.4,0.3,0.2,0.1")]
)
def test_facets_are_those_of_the_hull_and_ranks_those_of_the_first_system_to_have_them(N, S, w):
    sector = SpinSector(N, S, 4)
    P = sector.polytope(w)
    facets, hull = all_facets(P), brute.hull(sector, P.weights)
    expected = [sorted(tuple(v)[:3] for v in face.vertices()) for face in hull.facets()]
    assert sorted(sorted(facet.vertices) for facet in facets) == sorted(expected)
    first = {c.coefficients: r for r in range(P.r, 0, -1) for c in sector.constraints(r)}
    for f in facets:
        a = sorted((*f.normal, 0), reverse=True)
        assert f.rank == first[tuple(value - a[-1] for value in a)]


def test_the_drawn_facets_face_the_viewer_and_have_the_colour_of_their_rank():
    picture, camera = TRIPLET.plot(view=(0, 0)), Camera((0, 0))
    assert isinstance(picture, Graphics)
    assert list(legend(picture)) == ["Pauli polytope", *(f"facets from r = {r}" for r in (1, 2, 3))]
    # Seen along the first axis, the screen shows l[2] and l[3].
    assert camera.place([5, 6, 7]) == pytest.approx([6, 7])
    for r, normal, bound in (
        (1, (1, 0, 0, 0), 2),
        (2, (2, 1, 1, 0), 5.6),
        (3, (2, 1, 0, 0), 4.9),
    ):
        face = [v for v in TRIPLET.vertices() if np.isclose(float(np.dot(v, normal)), bound)]
        front = {(float(v[1]), float(v[2])) for v in face}
        assert len(front) >= 4 and front in coloured(picture, Polygon, rank_colour(r))
    front = [f for f in all_facets(TRIPLET) if f.normal[0] > 0]
    assert sum(len(coloured(picture, Polygon, rank_colour(r))) for r in (1, 2, 3)) == len(front)


def test_three_orbitals_with_points():
    P = SpinSector(3, "1/2", 3).polytope("0.7,0.3")
    picture = P.plot([[0.5, 1.5, 1], [2, 1, 0]])
    entries = legend(picture)
    assert places(entries["Pauli polytope"]) == {(2, 1), (1, 2), (0, 2), (0, 1), (1, 0), (2, 0)}
    assert places(entries["polytope"]) == {(float(v[0]), float(v[1])) for v in P.vertices()}
    assert {(2, 0.7), (2, 0.3)} in coloured(picture, Line, rank_colour(1))
    assert {(2, 0.7), (1.7, 1.3)} in coloured(picture, Line, rank_colour(2))
    assert (places(entries["inside"]), places(entries["outside"])) == ({(0.5, 1.5)}, {(2, 1)})


@pytest.mark.parametrize(
    ("through", "orbitals"),
    [
        ("3/2 6/5 1 4/5 1/2", (1, 2, 3)),
        ("2 1 1 1 0", (3, 1, 2)),  # within two facets
        ("1/10 19/10 1 1 1", (4, 0, 2)),
        ("2 2 1 0 0", (2, 3, 4)),
        ("0 0 1 2 2", (2, 3, 4)),
        ("3 1 1 0 0", (2, 3, 4)),
    ],
)
def test_a_section_is_the_intersection_with_the_whole_polytope(through, orbitals):
    P = SpinSector(5, "1/2", 5).polytope("1/2,1/3,1/6")
    plane = Plane(5, [QQ(v) for v in through.split()], orbitals)
    fixed = [i for i in range(5) if i not in orbitals]
    equations = [[-plane.through[i], *(int(i == j) for j in range(5))] for i in fixed]
    cut = P.polyhedron().intersection(Polyhedron(eqns=equations, base_ring=QQ))
    assert sorted(map(plane.point, PlaneSection(P, plane).corners)) == sorted(cut.vertices_list())


def test_a_facet_that_holds_the_whole_plane_colours_no_edge():
    # With 98 orbitals full and 99 empty, what is left is the singlet of two in three orbitals.
    large = SpinSector(198, 0, 200).polytope("0.7,0.3")
    through = [QQ(2)] * 98 + [QQ(1), QQ(1)] + [QQ(0)] * 100
    edges = PlaneSection(large, Plane(198, through, (98, 99, 100))).edges()
    small = SpinSector(2, 0, 3).polytope("0.7,0.3")
    assert edges == PlaneSection(small, Plane(2, [0, 0, 0], (0, 1, 2))).edges()
    assert [rank for rank, *_ in edges] == [1, 1, 1, 2, 2, 2]


def test_larger_d_is_cut_at_the_fermi_level_through_the_first_point():
    P = SpinSector(6, 0, 6).polytope("0.5,0.3,0.2")
    picture = P.plot([[0.05, 1.3, 1.95, 0.7, 1.8, 0.2], [1] * 6])
    assert picture._extra_kwds["axes_labels"] == [r"$\lambda_{2}$", r"$\lambda_{4}$"]
    assert places(legend(picture)["inside"]) == {(1.3, 0.7)}
    assert places(legend(picture)["inside, off the plane"]) == {(1, 1)}
    missed = P.plot_section(through=[2, 2, 2, 0, 0, 0], orbitals="4,5,6")
    assert "misses" in missed._extra_kwds["title"] and "polytope" not in legend(missed)


@pytest.mark.parametrize(
    ("sector", "w", "expected"),
    [
        ((2, 0, 2), "0.7,0.3", {(1.7, 0.3), (0.3, 1.7)}),
        ((2, 0, 2), "1/3,1/3,1/3", {(1, 1)}),
        ((3, "3/2", 3), "1", {(1, 1)}),
        ((0, 0, 4), "1", {(0, 0)}),
        ((10, 0, 5), "1", {(2, 2)}),
    ],
)
def test_segments_and_points(sector, w, expected):
    picture = SpinSector(*sector).polytope(w).plot()
    assert places(legend(picture)["polytope"]) == expected
    assert picture._repr_png_().startswith(b"\x89PNG")


def test_slack_bars_are_sorted_and_coloured():
    P = SpinSector(4, 0, 4).polytope("1/2,1/2")
    x = [2, 1.7, 0.2, 0.1]
    for picture in P.plot_slack(x), P.plot_slack(P.check(x)):
        labels = picture._extra_kwds["tick_formatter"][1]
        assert labels == ["sum(1..2) <= 7/2", "λ[4] >= 0", "λ[1] <= 2"]
        assert [p.string for p in picture if isinstance(p, Text)] == ["-0.2", "0.1", "0"]
        assert list(legend(picture)) == ["violated", "kept", "set aside"]
        assert coloured(picture, Polygon, RED) == [{(0, 0.3), (0, -0.3), (-0.2, 0.3), (-0.2, -0.3)}]


def test_a_long_slack_chart_keeps_the_tightest_and_its_labels_apart():
    P = SpinSector(14, 3, 16).polytope([QQ(k) / 28 for k in range(1, 8)])
    picture = P.plot_slack(P.generating_vertices()[0])
    assert f"16 tightest of {len(P.constraints())}" in picture._extra_kwds["title"]
    figure = picture.matplotlib(**{k: v for k, v in picture._extra_kwds.items() if k != "dpi"})
    figure.tight_layout()
    boxes = [label.get_window_extent() for label in figure.axes[0].get_yticklabels()]
    assert len(boxes) == 16 and not any(a.overlaps(b) for a, b in pairwise(boxes))


SINGLET = SpinSector(4, 0, 4).polytope("1/2,1/2")


@pytest.mark.parametrize(
    ("P", "outer", "last_tick"),
    [
        (BosonSector(30, 4).polytope("0.5,0.3,0.2"), "polytope of r = 1", "30"),
        (FermionSector(2, 4).polytope("0.7,0.3"), "Pauli polytope", "1"),
        (YoungSector([4, 1], 4).polytope("0.7,0.3"), "polytope of r = 1", "4"),
        (SINGLET / 2 + TRIPLET / 2, "one state of each part", "2"),
        (SINGLET / 3 + 2 * TRIPLET, "one state of each part", "4"),
    ],
    ids=str,
)
def test_other_particles_and_sums(P, outer, last_tick):
    picture, hull = P.plot(P.generating_vertices()[0]), Polyhedron(P.vertices())
    assert next(iter(legend(picture))) == outer and "inside" in legend(picture)
    ticks = [p.string for p in picture if isinstance(p, Text) and "lambda" not in p.string]
    assert max(ticks, key=float) == last_tick
    expected = [sorted(tuple(v)[:3] for v in face.vertices()) for face in hull.facets()]
    assert sorted(sorted(facet.vertices) for facet in all_facets(P)) == sorted(expected)
    plane = Plane(P.sector.N, [0, 0, 0, QQ("1/2")], (0, 1, 2))
    assert sorted(PlaneSection(P, plane).corners) == sorted(plane.cut(hull)) != []


def test_the_options_of_sage_apply():
    pictures = [
        TRIPLET.plot(figsize=2, dpi=50, title="", legend_loc="center", legend_font_size=4),
        TRIPLET.plot_section(figsize=2, dpi=50, title="", show_legend=False),
        SINGLET.plot_slack([1] * 4, figsize=2, dpi=50, title="", show_legend=False),
    ]
    for picture in pictures:
        assert int.from_bytes(picture._repr_png_()[16:20], "big") < 150  # the width in pixels


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda P: P.plot(colour="red"), "no option of a picture"),
        (lambda _: SpinSector(6, 0, 6).polytope([1]).plot3d(), "has d = 6"),
        (lambda P: P.plot([1, 1, 1]), "d = 4 orbitals, but 3 occupations"),
        (lambda P: P.plot([[40, 0, 0, 0]]), "too far"),
        (lambda P: P.plot(view=[30]), "two angles"),
        (lambda P: P.plot_section(orbitals=[1, 2, 2]), "three different orbitals"),
        (lambda P: P.plot_section(orbitals=[0, 1, 2]), "between 1 and d = 4"),
        (lambda P: P.plot_slack(P.sector.polytope([1]).check([1] * 4)), "another polytope"),
        (lambda P: P.plot().save("picture.xyz"), r"\.png, \.svg or \.pdf"),
        (lambda _: SpinSector(2, 0, 1).polytope([1]).plot(), "nothing to draw"),
        (lambda _: SpinSector(2, 0, 2).polytope([1]).plot_section(), "but d = 2"),
        (lambda _: SpinSector(2, 0, 3).polytope([1]).plot(view=(1, 2)), "is flat"),
        (lambda _: SpinSector(6, 0, 6).polytope(["1/20"] * 20).plot_slack([1] * 6), "no slacks"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call(TRIPLET)
