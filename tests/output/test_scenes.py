"""Unrelaxed polytopes inside relaxed ones, and the figure that turns."""

import re

import pytest

from sage_spinpoly import BosonSector, FermionSector, SpinSector
from sage_spinpoly.core.rationals import QQ
from sage_spinpoly.output.scenes import scene_of

from sage.geometry.polyhedron.constructor import Polyhedron
from sage.misc.sage_eval import sage_eval

TRIPLET = SpinSector(4, 1, 4).polytope("0.7,0.3")
UNRELAXED = SpinSector(4, 1, 4).polytope("0.7,0.3", relaxed=False)


def slack(text, x):
    """Evaluate an inequality as a reader would."""
    left, relation, right = re.split(" ([≤≥]) ", text.replace("λ", "x"))
    difference = sage_eval(f"{right} - ({left})", {f"x{i}": v for i, v in enumerate(x, 1)})
    return difference if relation == "≤" else -difference


@pytest.mark.parametrize("P", [TRIPLET, BosonSector(3, 4).polytope("0.7,0.3"), UNRELAXED], ids=str)
def test_each_facet_is_named_by_an_inequality_that_cuts_it_out(P):
    facets, points = scene_of(P, None).facets, P.vertices()
    assert len(facets) == P.polyhedron().n_facets()
    for facet in facets:
        slacks = {tuple(v[:3]): slack(facet.inequality, v) for v in points}
        assert min(slacks.values()) == 0
        assert {v for v, value in slacks.items() if value == 0} == set(facet.vertices)


def test_the_further_constraints_are_those_that_cut_the_relaxed_polytope():
    scene, relaxed = scene_of(UNRELAXED, None), TRIPLET.polyhedron(ordered=True)
    for facet in scene.facets:
        cuts = any(slack(facet.inequality, v) < 0 for v in relaxed.vertices())
        assert ("further" in facet.name) == cuts
    inner, outer = (
        Polyhedron([v for facet in facets for v in facet.vertices], base_ring=QQ)
        for facets in (scene.facets, scene.outer)
    )
    assert inner < outer and f"volume ratio {inner.volume() / outer.volume()} = " in scene.title


def test_a_flat_polytope_keeps_its_dimension_in_the_projection():
    P = FermionSector(3, 6).polytope([1], relaxed=False)
    scene = scene_of(P, [[0, 0, 1, 1, "1/2", "1/2"], [0, 1, 0, 1, 0, 1]])
    corners = {v for facet in scene.facets for v in facet.vertices}
    assert corners == {tuple(v[i] for i in scene.orbitals) for v in P.vertices()}
    assert len(scene.facets) == 4 and "dimension 3 of 5" in scene.title
    assert [mark.inside for mark in scene.marks] == [False, True]
    assert all(slack(f.inequality, v) >= 0 for f in scene.facets for v in P.vertices())


def test_a_plane_picture_has_both_polygons():
    P = SpinSector(2, 0, 3).polytope("0.7,0.3", relaxed=False)
    drawn = {p.options().get("legend_label"): p for p in P.plot()}
    parts = {"unrelaxed": P.polyhedron(), "relaxed": P.relaxed().polyhedron(ordered=True)}
    for name, part in parts.items():
        assert sorted(drawn[name]) == sorted((float(x), float(y)) for x, y, _ in part.vertices())


def test_each_triangle_of_the_turning_figure_lies_in_the_facet_that_it_names():
    pytest.importorskip("plotly")
    traces = TRIPLET.plot3d([[1, 1, 1, 1], [2, 2, 0, 0]]).data
    assert [trace.name for trace in traces if trace.name][-3:] == [
        "Pauli polytope",
        "inside",
        "outside",
    ]
    meshes, triangles = [trace for trace in traces if trace.type == "mesh3d"], 0
    for mesh in meshes:
        points = [(*x, 4 - sum(x)) for x in zip(mesh.x, mesh.y, mesh.z, strict=True)]
        for corners in zip(mesh.i, mesh.j, mesh.k, strict=True):
            (text,) = {mesh.text[k] for k in corners}
            assert all(abs(slack(text, points[k])) < 1e-12 for k in corners)
            triangles += 1
    assert triangles == 2 * TRIPLET.n_vertices() - 4
