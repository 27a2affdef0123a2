"""The incremental cone against Sage's polyhedra."""

import random
import signal
from itertools import product

import pytest

from sage_spinpoly.relaxed.cones import incremental
from sage_spinpoly.relaxed.cones.incidence import facets_among, incidences
from sage_spinpoly.relaxed.cones.incremental import IncrementalCone

from sage.geometry.polyhedron.constructor import Polyhedron


def dot(form, ray):
    return sum(a * b for a, b in zip(form, ray, strict=True))


def hull(size, forms, equations):
    rows = [[[0, *form] for form in [*part, (0,) * size]] for part in (forms, equations)]
    return Polyhedron(ieqs=rows[0], eqns=rows[1])


@pytest.mark.parametrize("compiled", [True, False])
@pytest.mark.parametrize("largest", [1, 2, 300, 10**5, 10**9, 10**30])
def test_random_cones_with_lines_equations_and_repeats(largest, compiled, monkeypatch):
    if not compiled:
        monkeypatch.setattr(incremental, "kernel", None)
    draw = random.Random(largest)

    def some(count, size):
        entries = [[draw.randint(-largest, largest) for _ in range(size)] for _ in range(count)]
        return [(*row[1:], abs(row[0])) for row in entries]

    for _ in range(25 if compiled else 4):
        size = draw.randint(1, 6)
        equations, forms = some(draw.choice([0, 0, 1, 2]), size), []
        cone = IncrementalCone(size, equations * 2)
        for _ in range(3):
            new = some(draw.randint(0, 6), size)
            new += [tuple(-n for n in form) for form in forms[:1] if draw.random() < 0.2]
            forms += new
            cone.add(new + forms[:2])
            rays, expected = cone.rays(), hull(size, forms, equations)
            assert len(rays) == expected.n_rays() + 2 * expected.n_lines()
            assert Polyhedron(vertices=[[0] * size], rays=rays) == expected
        tight = [[k for k, ray in enumerate(rays) if not dot(form, ray)] for form in forms]
        assert incidences(forms, rays) == tight
        if expected.dim() > 1:
            assert len(facets_among(forms, rays)[0]) == expected.n_inequalities()


def cross_polytope(n):
    return [(*signs, 1) for signs in product((-1, 1), repeat=n)]


def test_rays_on_hundreds_of_facets_need_no_ppl(monkeypatch):
    if incremental.kernel is None:
        pytest.skip("no kernel")
    monkeypatch.setattr(incremental, "IncrementalPplCone", None)
    cone, forms = IncrementalCone(10), cross_polytope(9)
    cone.add(forms)
    corners = [(*(sign * (i == k) for i in range(9)), 1) for k in range(9) for sign in (-1, 1)]
    assert cone.rays() == sorted(corners)
    cone.add([(-2, *[0] * 8, 1)])
    assert len(cone.rays()) == 17 + 16


def test_ctrl_c_stops_a_cut_and_leaves_the_cone_as_it_was():
    draw, cone = random.Random(0), IncrementalCone(13)
    cone.add([tuple(int(i == k) for i in range(13)) for k in range(13)])
    before = cone.rays()
    endless = [(*(draw.randint(-2, 2) for _ in range(12)), 3) for _ in range(300)]
    handler = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_VIRTUAL, 0.1)
            cone.add(endless)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, handler)
    assert cone.rays() == before


def test_a_form_of_the_wrong_length_or_kind_is_refused():
    with pytest.raises(ValueError, match="3 entries"):
        IncrementalCone(3).add([(1, 0)])
    with pytest.raises(TypeError):
        IncrementalCone(2).add([(1, 0.5)])
