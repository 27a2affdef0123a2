"""Polytopes of one irrep, against reference values, hulls of all states and the trivial group."""

import json
import pickle
import random
from itertools import permutations

import numpy as np
import pytest

import sage_spinpoly as sp
from sage_spinpoly import BosonSector, FermionSector, InputError, LimitError, SpinSector
from sage_spinpoly.core.representation.irrep_coupling import levels_by_coupling
from sage_spinpoly.relaxed.polytope import cutting_planes
from sage_spinpoly.sectors import average_of

from sage.geometry.polyhedron.constructor import Polyhedron
from sage.modules.free_module_element import vector
from sage.rings.rational_field import QQ

WATER = SpinSector(8, 0, 6), "C2v", "a1,b2,a1,b1,a1,b2"
B1 = WATER[0].with_symmetry(*WATER[1:], "B1")
LABELS = {
    "C2v": ["a1", "a2", "b1", "b2"],
    "Cs": ["a'", "a''"],
    "Z3": [0, 1, 2],
    "U1": [-1, 0, 1, 2],
}
PLAIN = [
    *(SpinSector(*numbers) for numbers in ((2, 0, 3), (3, "1/2", 4), (4, 0, 4), (4, 1, 4))),
    *(FermionSector(2, 4), FermionSector(3, 5), BosonSector(3, 3), BosonSector(2, 4)),
]


def states(sector):
    """All states, from the list of the plain sector and from products of irreps by hand."""
    group, irreps, plain = sector.symmetry.group, sector.symmetry.irreps, sector.without_symmetry()
    found = []
    for n in plain.configurations():
        total = 0
        for irrep in (irrep for irrep, k in zip(irreps, n, strict=True) for _ in range(k)):
            total = total ^ irrep if group.names else total + irrep
        if (total % group.order if group.order else total) == sector.target:
            found += [vector(QQ, n)] * plain.multiplicity(n)
    return found


def hull(P):
    def part(sector, w):
        lists = permutations(states(sector), len(w))
        return Polyhedron(
            list({tuple(sum(a * n for a, n in zip(w, ns, strict=True))) for ns in lists})
        )

    return sum(part(*each) for each in P.parts())


def random_polytope(seed):
    chance = random.Random(seed)
    plain, group = chance.choice(PLAIN), chance.choice(list(LABELS))
    orbsym = chance.choices(LABELS[group], k=plain.d)
    symmetry = sp.core.representation.irreps.OrbitalSymmetry.named(group, orbsym)
    configurations, parts = list(plain.configurations()), []
    for _ in range(1 + (seed % 4 == 0)):
        irrep = symmetry.group.label(symmetry.of(chance.choice(configurations)))
        sector = plain.with_symmetry(group, orbsym, irrep)
        w = chance.choices([1, 2, 5], k=min(chance.randint(1, 3), sector.dimension()))
        parts.append(sector.polytope([QQ(n) / sum(w) for n in w]))
    return sum(parts) / len(parts), chance


@pytest.mark.parametrize("seed", range(40))
def test_against_the_hull_of_all_states(seed):
    P, chance = random_polytope(seed)
    true, d = hull(P), P.sector.d
    assert all(part.dimension() == len(states(part)) for part, _ in P.parts())
    assert P.polyhedron() == true and sp.audit(P.constraints())
    assert (P.dim(), P.n_vertices()) == (true.dim(), true.n_vertices())
    assert P.n_facets() == (true.n_facets() if true.dim() else 0)
    assert sp.ConstraintSystem.from_json(P.constraints().to_json()) == P.constraints()
    assert all(c.recheck() for c in (*P.constraints(), *P.constraints().equations))
    flat = Polyhedron([v[:-1] for v in true.vertices_list()])
    assert P.volume() == flat.volume()
    corners = [v.vector() for v in true.vertices()]
    h = vector(QQ, [chance.randint(-3, 3) for _ in range(d)])
    assert P.maximize(h).value == max(h * v for v in corners) and P.maximize(h).vertex in true
    assert P.minimize(h, ordered=True).value == min(
        h * v.vector() for v in P.polyhedron(ordered=True).vertices()
    )
    for size in (0, 0, QQ((1, 10**12)), QQ((1, 20)), 1):
        step = vector(QQ, [chance.randint(-2, 2) for _ in range(d)])
        x = (chance.choice(corners) + chance.choice(corners)) / 2 + size * (
            step - vector([sum(step) / d] * d)
        )
        report, y = P.check(x), P.project(x)
        assert bool(report) == (x in true) == (x in P) and report.recheck() and report.to_text()
        assert y in true and all((x - y) * (v - y) <= 0 for v in corners)
        assert np.allclose(P.project([float(v) + 0.0 for v in x]), np.array(y, float), atol=1e-7)
        assert P.nearest_vertex(x, 1).distance == float(min((x - v).norm(1) for v in corners))
        assert P.contains_many([x], 1e-3)[0] == (report.distance <= 1e-3)


def test_reference_values(test_data):
    for case in json.loads((test_data / "reference" / "symmetry.json").read_text()):
        P = average_of(**{key: case[key] for key in ("N", "S", "w", "group", "orbsym", "irrep")})
        expected = {tuple(map(QQ, v)) for v in case["generating_vertices"]}
        assert set(map(tuple, P.generating_vertices())) == expected
        if "dimension" in case:
            numbers = P.dim(), P.n_vertices(), P.n_facets()
            assert numbers == (case["dimension"], case["vertex_count"], case["facet_count"])


@pytest.mark.parametrize("plain", [SpinSector(7, "3/2", 8), FermionSector(3, 7), BosonSector(5, 5)])
def test_the_trivial_group_changes_nothing(plain):
    sector = plain.with_symmetry("C1", ["A"] * plain.d, "a")
    assert sector.dimension() == plain.dimension()
    for ours, theirs in (
        (sector.constraints(4), plain.constraints(4)),
        (sector.polytope("2/5,2/5,1/5").constraints(), plain.polytope("2/5,2/5,1/5").constraints()),
    ):
        assert [(repr(c), c.to_dict()) for c in ours] == [(repr(c), c.to_dict()) for c in theirs]
        assert ours.lineup_count == theirs.lineup_count
    assert set(sector.generating_vertices(3)) == set(plain.generating_vertices(3))
    assert sector.polytope([1]) <= plain.polytope([1]) <= sector.polytope([1])


def test_symbolic_constraints_serve_all_weights():
    symbolic = B1.constraints(r=3)
    for w in ("1/2,1/3,1/6", "9/10,2/25,1/50"):
        numeric = B1.polytope(w).constraints()
        assert [(c.coefficients, c.bound(w)) for c in symbolic] == [
            (c.coefficients, c.bound()) for c in numeric
        ]
    assert "l[4] = 1" in map(repr, symbolic.equations)


def test_a_large_sector_needs_no_list():
    names = ["ag", "b1g", "b2g", "b3g", "au", "b1u", "b2u", "b3u"]
    sector = SpinSector(18, 1, 18).with_symmetry("D2h", (names * 3)[:18], "b2u")
    a = [random.Random(k).randint(-(10**25), 10**25) for k in range(18)]
    assert list(sector.levels(a, 6)) == levels_by_coupling(sector, a, 6)
    P = sector.polytope([1] * 4)
    inside = (P.maximize(a).vertex + P.maximize(range(18)).vertex) / 2
    yes, no = P.check(inside), P.check([2] * 8 + [1, 1] + [0] * 8)
    assert yes and not no and yes.recheck() and no.recheck() and yes.slacks is None
    with pytest.raises(LimitError, match=r"18 orbitals.*need no such list"):
        P.constraints()


def test_a_list_that_grows_too_large_is_refused(monkeypatch):
    monkeypatch.setattr(cutting_planes, "MAX_SYMMETRIC_RAYS", 20)
    with pytest.raises(LimitError, match=r"rays.*no-limits"):
        SpinSector(6, 0, 6).with_symmetry("Z6", range(6), 1).constraints(3)


def test_a_1rdm_is_split_into_its_blocks():
    P, x = B1.polytope([1]), [1.9, 1.8, 1.7, 1, 0.9, 0.7]
    turn = np.eye(6)
    turn[np.ix_([0, 4], [0, 4])] = [[0.6, 0.8], [-0.8, 0.6]]
    gamma = turn @ np.diag(x) @ turn.T
    assert np.allclose(np.array(P.check(gamma).occupations, float), x) and P.check(gamma)
    outside = gamma + np.diag([0, 0.3, 0, -0.3, 0, 0])
    assert not P.check(outside) and P.check(P.project(outside))
    gamma[0, 1] = gamma[1, 0] = 0.01
    with pytest.raises(InputError, match="orbitals 1 and 2 have different irreps"):
        P.check(gamma)
    assert P.check(gamma, tolerance=0.02)


def test_an_average_over_irreps():
    A1 = WATER[0].with_symmetry(*WATER[1:], "a1")
    P = WATER[0].with_symmetry(*WATER[1:], "a1,b1,a1").polytope("1/4,1/2,1/4")
    assert P == A1.polytope([1, 1]) / 2 + B1.polytope([1]) / 2 == pickle.loads(pickle.dumps(P))
    assert P.to_dict()["irrep"] == ["a1", "a1", "b1"] and P.sector.polytope(P.weights) == P
    assert WATER[0].polytope("1/2,1/4,1/4") > P and not A1.polytope([1]).lies_in(P)
    with pytest.raises(InputError, match="same particles, group and orbsym"):
        B1.polytope([1]) + WATER[0].polytope([1])


@pytest.mark.parametrize(
    ("use", "words"),
    [
        (lambda s: s.with_symmetry("C2v", WATER[2], "e"), "no irrep 'e'.*a1, a2, b1, b2"),
        (lambda s: s.with_symmetry("C2v", "1,3,1,2,1,3", "a1"), "give the name"),
        (lambda s: s.with_symmetry("C2v", "a1,b1", "a1"), "6 orbitals, but orbsym has 2"),
        (lambda s: s.with_symmetry("C2v", ["a1"] * 6, "b1"), "No state.*has states: a1"),
        (lambda s: s.with_symmetry("D6h", WATER[2], "a1"), "abelian.*subgroup D2h"),
        (lambda s: s.with_symmetry("C3v", WATER[2], "a1"), "subgroup Cs"),
        (lambda s: s.with_symmetry("Td", WATER[2], "a1"), "subgroup D2,"),
        (lambda s: s.with_symmetry("D2d", WATER[2], "a1"), "subgroup D2,"),
        (lambda s: s.with_symmetry("D4d", WATER[2], "a1"), "subgroup D2,"),
        (lambda s: s.with_symmetry("Z6", WATER[2], 0), "whole numbers"),
        (lambda s: B1.polytope([1] * 21), "r <= 20, or another irrep"),
        (lambda s: B1.polytope([1], relaxed=False), "unrelaxed problem is not available"),
        (lambda s: B1.constraints(1, relaxed=False), "unrelaxed problem is not available"),
        (lambda s: B1.hasse_diagram(2), "highest weight"),
        (lambda s: sp.YoungSector([3, 1], 2).with_symmetry("C2", "a,b", "a"), "for electrons"),
    ],
)
def test_bad_input_names_the_way_out(use, words):
    with pytest.raises(InputError, match=words):
        use(WATER[0])
