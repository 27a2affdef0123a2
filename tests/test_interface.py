"""Every method on every kind of polytope, sector, system, constraint and report."""

import json

import numpy as np
import pytest
from public_names import internal_members, public_objects

import sage_spinpoly as sp
from sage_spinpoly import InputError, SpinSector
from sage_spinpoly.core.polytope.linear_constraint import LinearConstraint
from sage_spinpoly.core.polytope.linear_system import LinearSystem
from sage_spinpoly.relaxed.membership.check_report import CheckReport
from sage_spinpoly.sectors import SumSector

from sage.misc.persist import dumps, loads
from sage.modules.free_module_element import vector
from sage.rings.rational_field import QQ

TRIPLET = SpinSector(4, 1, 4)
B1 = TRIPLET.with_symmetry("C2v", "a1,b1,a1,b1", "b1")
KINDS = {
    "relaxed": TRIPLET.polytope("7/10,3/10"),
    "bosons": sp.BosonSector(3, 3).polytope("2/3,1/3"),
    "diagram": sp.YoungSector([3, 1], 3).polytope([1]),
    "sum": TRIPLET.polytope([1]) / 2 + SpinSector(4, 0, 4).polytope("2/3,1/3") / 2,
    "unrelaxed": SpinSector(3, "1/2", 3).polytope("3/4,1/4", relaxed=False),
    "unrelaxed, flat": sp.FermionSector(3, 6).polytope([1], relaxed=False),
    "unrelaxed, full": SpinSector(4, 0, 4).polytope([1], relaxed=False),
    "irrep": B1.polytope("7/10,3/10"),
    "momentum": sp.FermionSector(2, 5).with_symmetry("Z2", [0, 1, 0, 1, 0], 0).polytope([1, 1]),
    "irreps": SpinSector(3, "1/2", 3).with_symmetry("Cs", "a',a',a''", "a',a''").polytope([1, 1]),
}
every_kind = pytest.mark.parametrize("P", KINDS.values(), ids=KINDS)


def public(kind):
    return {name for name in dir(kind) if name[0] != "_" and callable(getattr(kind, name))}


def tried(thing, arguments):
    """Call each public method that the package defines. Return the errors that say why not."""
    refused = {}
    for name in public(type(thing)):
        method = getattr(thing, name)
        if (
            str(getattr(method, "__module__", "")).startswith("sage_spinpoly")
            and name not in INTERNAL
        ):
            try:
                method(*arguments.get(name, ()))
            except InputError as error:
                refused[name] = str(error)
    return refused


def assert_refusals(refused, expected):
    """Just the expected methods refuse, and each for the reason that is expected of it."""
    assert set(refused) == set(expected)
    for name, reason in expected.items():
        assert reason in refused[name], name


INTERNAL = {
    "from_parts",
    "from_document",
    "stored",
    "best_valid",
    "tops",
    "with_rays",
    "slack_of_sums",
}


def test_all_kinds_have_the_same_methods():
    assert public(sp.RelaxedPolytope) ^ public(sp.UnrelaxedPolytope) == {"body", "from_parts"}
    assert sp.SpinPolytope is sp.RelaxedPolytope


@every_kind
def test_every_method_of_a_polytope(P, tmp_path):
    cp = pytest.importorskip("cvxpy")
    d = P.sector.d
    x = list(sum(P.vertices()) / P.n_vertices())
    arguments = {
        **dict.fromkeys(("check", "project", "nearest_vertex", "plot_slack"), (x,)),
        **dict.fromkeys(("maximize", "minimize"), (range(d),)),
        "contains_many": ([x],),
        "lies_in": (P,),
        "sample": (2,),
        "cvxpy_constraints": (cp.Variable(d),),
        "export": (tmp_path / "polytope.ine",),
        "write": (tmp_path / "polytope.json",),
        "formatted": ("json",),
    }
    expected = {}
    if d == 3:
        expected["plot3d"] = "this one has d = 3"
    if not P.is_relaxed:
        expected["lineups"] = "has no lineups"
    if P.sector.symmetry:
        expected["estimate"] = "cannot be predicted"
    assert_refusals(tried(P, arguments), expected)
    assert x in P and list(P.project(x)) == x and loads(dumps(P)) == P and P.relaxed() >= P

    system, report = P.constraints(), P.check(x)
    assert isinstance(system, LinearSystem) and isinstance(report, CheckReport)
    text = system.to_json()
    arguments |= {"from_json": (text,), "read": (tmp_path / "system.json",)}
    system.write(tmp_path / "system.json")
    assert tried(system, arguments) == tried(report, {**arguments, "nearest_vertex": ()}) == {}
    assert system.dimension() == P.dim() and report.recheck()
    for c in system:
        assert isinstance(c, LinearConstraint) and c.recheck() and c.slack(x) >= 0
        assert tried(c, {**arguments, "slack": (x,), "slack_of_sorted": (x,), "reach": (1,)}) == {}
        assert c.fewest_terms().slack(x) == c.slack(x)
        assert P.maximize(c.coefficients, ordered=True).value == c.bound()


@every_kind
def test_the_methods_agree_with_the_sorted_polyhedron(P, tmp_path):
    cp = pytest.importorskip("cvxpy")
    d, part = P.sector.d, P.polyhedron(ordered=True)
    corners = [v.vector() for v in part.vertices()]
    h = vector(QQ, [(3 * i) % 5 - 1 for i in range(d)])
    best = P.maximize(h, ordered=True)
    assert best.value == max(h * v for v in corners) and best.vertex in part
    for ordered in (True, False) if P.is_relaxed else (True,):
        x = cp.Variable(d)
        problem = cp.Problem(cp.Maximize(np.array(h, float) @ x), P.cvxpy_constraints(x, ordered))
        assert problem.solve() == pytest.approx(float(P.maximize(h, ordered).value), abs=1e-5)
    outside = vector(QQ, [P.sector.N + 1, *[0] * (d - 2), -1])
    y = P.project(outside)
    assert y in part and all((outside - y) * (v - y) <= 0 for v in corners)
    gamma = P.project(np.diag(np.array(outside, float)))
    assert np.allclose(gamma, np.diag(np.array(y, float)), atol=1e-7)
    assert P.contains_many([y, outside]).tolist() == [True, False]
    if P.is_relaxed:
        x = cp.Variable((d, d), symmetric=True)
        goal = cp.Maximize(np.array(h, float) @ cp.diag(x))
        value = cp.Problem(goal, P.cvxpy_constraints(x)).solve(solver="CLARABEL")
        assert value == pytest.approx(float(P.maximize(h).value), abs=1e-5)


@every_kind
def test_every_sector_is_a_whole_one(P, tmp_path):
    d, top = P.sector.d, P.relaxed().generating_vertices()[0]
    read = type(P.constraints()).from_json(P.constraints().to_json())
    for sector in (P.sector, read.sector, read[0].sector, loads(dumps(P.sector))):
        assert sector.polytope(P.weights) == P.relaxed() <= sector.polytope([1])
    arguments = {
        **dict.fromkeys(("constraints", "estimate", "generating_vertices", "lineups"), (1,)),
        **dict.fromkeys(("vertices", "stability", "places"), (1,)),
        "polytope": ([1],),
        "levels": (range(d), P.r),
        "multiplicity": (P.relaxed().parts()[0][0].without_symmetry().highest_weight(),),
        "possible_weights": (top,),
        "with_symmetry": ("C1", ["a"] * d, "a"),
        "write": (tmp_path / "sector.json",),
        "formatted": ("json",),
        "ranked": ([0] * d,),
        "states_of": ((0,) * d,),
    }
    expected = {}
    if isinstance(P.sector, SumSector):
        for_one_sector = """configurations constraints estimate generating_vertices hasse_diagram
            lineups multiplicity plot_hasse possible_weights vertices"""
        expected = dict.fromkeys(for_one_sector.split(), "is an average of several sectors")
        expected["with_symmetry"] = "needs one sector"
    elif P.sector.symmetry:
        expected = dict.fromkeys(("hasse_diagram", "plot_hasse"), "needs a highest weight")
        expected["estimate"] = "cannot be predicted"
    elif isinstance(P.sector, sp.YoungSector):
        expected["with_symmetry"] = "is for electrons, spinless fermions and bosons"
    assert_refusals(tried(P.sector, arguments), expected)


def once(values):
    return (once(value) if isinstance(value, list) else value for value in values)


@every_kind
def test_an_iterator_works_as_its_list_does(P):
    d, sector = P.sector.d, P.sector
    x = [float(value) for value in sum(P.vertices()) / P.n_vertices()]
    gamma, unit, h = np.diag(x).tolist(), np.eye(d).tolist(), list(range(d))
    c, top = P.constraints()[0], list(next(P.relaxed().lineups())[0])
    uses = [
        lambda given: given(x) in P,
        lambda given: given(gamma) in P,
        lambda given: P.check(given(x), errors=given([0.01] * d)).to_json(),
        lambda given: P.check(given(gamma), overlap=given(unit)).to_json(),
        lambda given: P.contains_many(given([x, h])).tolist(),
        lambda given: P.project(given(gamma), given(unit)).tolist(),
        lambda given: P.nearest_vertex(given(x)),
        lambda given: P.minimize(given(h), ordered=True),
        lambda given: sector.polytope(given(P.weights), P.is_relaxed),
        lambda given: sector.levels(given(h), P.r),
        lambda given: c.slack(given(x), given([1])),
        lambda given: len(P.plot(given([x]))) if d == 3 else None,
    ]
    if not isinstance(sector, SumSector):
        uses += [
            lambda given: sector.multiplicity(given(top)),
            lambda given: sector.possible_weights(given(x)).to_json(),
        ]
    assert uses[0](once) and uses[1](once)
    for use in uses:
        assert use(once) == use(list)


def test_many_points_may_be_text():
    P = SpinSector(4, 0, 4).polytope([1, 1])
    for points in ([["2", "3/2", "1/2", 0], [2, 2, 0, 0]], ["2, 3/2, 1/2, 0", "2 2 0 0"]):
        assert P.contains_many(points).tolist() == [True, False]


@every_kind
def test_the_two_nearest_vertices_agree_in_the_same_norm(P):
    P = P.relaxed()
    x = P.project([0.3 * i for i in range(P.sector.d)])
    own, reported = P.nearest_vertex(x, norm=np.inf), P.check(x).nearest_vertex()
    assert own.distance == pytest.approx(reported.distance) and own.nearest == reported.nearest


def test_the_sector_of_a_counterexample():
    found = sp.verify("l[1] <= 1 + w1", 3).counterexample
    assert found.sector.polytope([1]).maximize([1] + [0] * (found.sector.d - 1)).value == 2


def test_comparisons_are_of_sets():
    sector = sp.FermionSector(3, 6)
    pure, mixed = sector.polytope([1], relaxed=False), sector.polytope([1])
    assert pure < mixed and mixed > pure and not mixed <= pure and pure != mixed
    found = mixed.lies_in(pure)
    assert (
        found.witness in mixed and found.witness not in pure and found.violated.slack(found.witness)
    )
    assert json.loads(found.to_json())["included"] is False
    singlet = SpinSector(4, 0, 4)
    same = singlet.polytope([1]), singlet.polytope([1], relaxed=False)
    assert same[0] <= same[1] <= same[0] and same[0] != same[1] and not same[0] < same[1]
    assert KINDS["irrep"] < KINDS["relaxed"] and not KINDS["relaxed"] <= KINDS["irrep"]
    with pytest.raises(InputError, match="not added or scaled"):
        pure / 2


@pytest.mark.parametrize(
    ("kind", "S", "irrep"),
    [
        ("relaxed", 1, "lacking"),
        ("bosons", "lacking", "lacking"),
        ("sum", (1, 0, 0), "lacking"),
        ("irrep", 1, "b1"),
        ("momentum", None, "0"),
        ("irreps", (QQ(1) / 2,) * 2, "lacking"),
    ],
)
def test_a_program_can_ask_whether_a_sector_has_a_spin_and_an_irrep(kind, S, irrep):
    sector = KINDS[kind].sector
    assert (getattr(sector, "S", "lacking"), getattr(sector, "irrep", "lacking")) == (S, irrep)


def test_an_average_over_irreps_is_not_advised_to_take_them_one_at_a_time():
    average = sp.SpinSector(2, 0, 2).with_symmetry("Ci", "ag,au", ["ag", "au"])
    with pytest.raises(sp.InputError, match="not available with a spatial symmetry"):
        average.polytope([1, 1], relaxed=False)


def test_a_hidden_method_does_not_hide_a_field_of_the_same_name():
    """The page of the API leaves out members by name, whichever class they belong to."""
    hidden = {
        f"{kind.__name__}.{name}"
        for kind in public_objects()
        for name in getattr(kind, "__dataclass_fields__", ())
        if name in internal_members()
    }
    assert hidden == {
        "AllowedPoint.space",
        "Derivation.claim",
        "NumericalWitness.space",
        "Occupations.basis_assumed",
        "Occupations.places",
        "Refutation.space",
        "Selection.places",
        "UnrelaxedCounterexample.claim",
    }
