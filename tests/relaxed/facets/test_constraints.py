import itertools
import json
from pathlib import Path

import brute
import pytest
from brute import sector_with
from hypothesis import given, settings
from hypothesis import strategies as st

from sage_spinpoly import ConstraintSystem, InputError, LimitError, SpinSector, no_limits
from sage_spinpoly.relaxed.fan import BACKENDS
from sage_spinpoly.relaxed.polytope import estimate
from sage_spinpoly.relaxed.polytope.lineups import LineupWalk

from sage.rings.rational_field import QQ

# Lineups and w-dependent constraints for r = 2, ..., 8, from a separate implementation.
COUNTS = {
    "singlet": [(1, 1), (3, 2), (8, 5), (26, 10), (84, 22), (280, 44), (956, 95)],
    "doublet": [(2, 1), (4, 3), (10, 6), (24, 10), (58, 16), (148, 28), (392, 49)],
    "triplet": [(2, 1), (6, 3), (18, 8), (64, 17), (234, 37), (888, 85), (3358, 191)],
    "generic": [(2, 1), (6, 3), (22, 8), (96, 19), (472, 49), (2476, 131), (13612, 390)],
    "spinless": [(1, 1), (2, 2), (4, 4), (10, 7), (28, 12), (90, 22), (312, 41)],
}


@pytest.mark.parametrize("backend", BACKENDS)
def test_reference_sectors(test_data, backend):
    records = json.loads((test_data / "reference" / "sectors.json").read_text())
    assert len(records) >= 24
    for record in records:
        sector = SpinSector(record["N"], record["S"], record["d"])
        assert sector.constraints(record["r"], backend=backend).to_dict() == record


@pytest.mark.parametrize("kind", COUNTS)
@pytest.mark.parametrize("r", range(2, 9))
def test_counts_of_the_stable_families(kind, r):
    singly = {"singlet": 0, "doublet": 1, "triplet": 2}.get(kind, r - 1)
    system = sector_with(0 if kind == "spinless" else r - 1, singly, r - 1).constraints(r)
    assert (system.lineup_count, len(system.weight_dependent())) == COUNTS[kind][r - 2]


@settings(max_examples=60)
@given(brute.small_polytopes())
def test_against_the_hull_of_all_mixtures(P):
    hull = brute.hull(P.sector, P.weights)
    assert sorted(map(tuple, P.vertices())) == sorted(map(tuple, hull.vertices()))
    found = [(c.coefficients, c.bound()) for c in P.constraints()]
    if hull.dim():
        assert sorted(found) == sorted(brute.sorted_facets(hull, P.sector.N))
    if len(set(P.weights)) == P.r:
        symbolic = P.sector.constraints(P.r)
        assert [(c.coefficients, c.bound(P.weights)) for c in symbolic] == found


@settings(max_examples=100)
@given(st.integers(0, 6), st.integers(0, 8), st.integers(0, 6), st.integers(1, 7), st.data())
def test_symmetry_and_the_kernel_change_nothing(doubly, singly, empty, r, data):
    sector = sector_with(doubly, singly, empty + (doubly + singly + empty == 0))
    r = min(r, int(sector.dimension()))
    P = sector.polytope(data.draw(brute.weights(r)))
    assert P.constraints() == P.constraints(backend="ppl")
    if r < 6:
        assert sector.constraints(r) == sector.constraints(r, backend="ppl")


@pytest.mark.parametrize(
    ("numbers", "parts"),
    [
        ((4, 0, 4), range(1, 21)),
        ((5, "1/2", 5), [1] * 11),
        ((6, 0, 5), [3] * 5 + [2] * 6 + [1]),
        ((6, 1, 6), [2] * 4 + [1] * 4),
        ((15, "5/2", 15), [1] * 6),
        ((18, 3, 18), [1] * 6),
        ((2, 0, 7), range(1, 10)),
    ],
)
def test_all_backends_agree_deep_in_the_order(numbers, parts):
    P = SpinSector(*numbers).polytope(brute.normalised(parts))
    systems = {P.constraints(backend=backend) for backend in BACKENDS}
    assert len(systems) == 1
    assert len({tuple(P.lineups(backend=backend)) for backend in BACKENDS}) == 1


@pytest.mark.parametrize("sector", brute.small_sectors(3), ids=repr)
def test_equal_weights_on_all_states_leave_one_point(sector):
    P = sector.polytope([QQ(1) / sector.dimension()] * sector.dimension())
    mean = QQ(sector.N) / sector.d
    assert [tuple(v) for v in P.vertices()] == [(mean,) * sector.d]
    assert [tuple(v) for v in P.polyhedron(ordered=True).vertices()] == [(mean,) * sector.d]
    assert [c.bound() for c in P.constraints()] == [mean] * (sector.d > 1)
    assert P.constraints() == P.constraints(backend="ppl") == P.constraints(backend="normaliz")


def test_a_large_sector_has_the_constraints_of_a_small_one_shifted():
    small, large = SpinSector(18, 2, 18), SpinSector(200, 2, 2000)

    def relative(sector):
        system = sector.constraints(8)
        return system.lineup_count, {
            (tuple((i - sector.K, v) for i, v in c.eta.items()), c.levels[0] - c.levels[-1])
            for c in system.weight_dependent()
        }

    assert relative(small) == relative(large)


def test_text_is_in_the_form_of_the_paper():
    text = SpinSector(6, 0, 6).constraints(3).to_text().splitlines()
    assert text[1:] == [
        "l[1] <= 2",
        "sum(1..3) <= 5 + w1",
        "l[6] >= 0",
        "3*sum(1..2) + 2*l[3] + l[4] <= 14 + 2*w1 + w2",
    ]


def test_a_long_system_is_abridged_on_screen_only():
    system = SpinSector(18, 3, 18).constraints(7)
    assert len(repr(system).splitlines()) < 25
    assert system._latex_().count("\n") < 25
    assert len(system.to_text().splitlines()) == len(system) + 1
    assert system.to_latex().count(r"\le") + system.to_latex().count(r"\ge") == len(system)
    assert system[-2:] == list(system)[-2:]


@pytest.mark.parametrize("name", ["symbolic", "numeric"])
def test_results_of_format_version_1_open_whole(name):
    text = (Path(__file__).parents[2] / "data" / f"constraints_v1_{name}.json").read_text()
    sector = SpinSector(7, "3/2", 8)
    fresh = (
        sector.constraints(3)
        if name == "symbolic"
        else sector.polytope("0.4,0.3,0.3").constraints()
    )
    assert ConstraintSystem.from_json(text) == fresh
    assert json.loads(text).items() <= json.loads(fresh.to_json()).items()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format_version": 2}, "format version 2"),
        ({"S": "1"}, "half-integer"),
        ({"constraints": 3}, "is a list"),
        ({"constraints": [{"coefficients": [1, 0], "levels": [2, 2]}]}, "needs 3 integers"),
        ({"constraints": [{"coefficients": [0, 1, 0], "levels": [2, 2]}]}, "must not increase"),
        ({"constraints": [{"coefficients": [0, 0, 0], "levels": [0, 0]}]}, "must not increase"),
        ({"w": ["1"]}, "r = 2, but 1"),
        (
            {
                "w": "1/2, 1/2",
                "constraints": [{"coefficients": [1, 0, 0], "levels": [2, 2], "bound": "1"}],
            },
            "not the one that its levels give",
        ),
    ],
)
def test_bad_json(change, cause):
    document = SpinSector(3, "1/2", 3).constraints(2).to_dict()
    with pytest.raises(InputError, match=cause):
        ConstraintSystem.from_json(json.dumps({**document, **change}))


@pytest.mark.parametrize("weights", [None, [QQ(1) / 40] * 40])
def test_r_40_is_refused_with_its_size_and_the_way_out(weights):
    sector = SpinSector(120, 20, 120)
    with pytest.raises(LimitError, match=r"lineups.*verify.*--no-limits"):
        sector.polytope(weights).constraints() if weights else sector.constraints(40)


def test_the_limit_can_be_lifted(monkeypatch):
    monkeypatch.setattr(estimate, "MAX_SECONDS", 1e-9)
    sector = SpinSector(20, 0, 20)
    with pytest.raises(LimitError):
        sector.constraints(11)
    with no_limits():
        assert sector.constraints(11).lineup_count > 40_000


@pytest.mark.parametrize(("numbers", "r"), [((30, 5, 30), 11), ((22, 0, 22), 12), ((6, 0, 6), 25)])
def test_the_estimate_of_the_lineups_is_close(numbers, r):
    sector = SpinSector(*numbers)
    assert 1 / 2 < sector.estimate(r).lineups / sector.constraints(r).lineup_count < 2


@pytest.mark.parametrize("backend", ["native", "ppl"])
def test_the_count_that_checks_rely_on_ignores_the_clock(monkeypatch, backend):
    walk = LineupWalk(SpinSector(10, 0, 10), 6, None, backend)
    usual = walk.checked_count()
    monkeypatch.setattr("time.thread_time", itertools.count(step=1e6).__next__)
    assert walk.checked_count() == usual
    assert 1 / 2 < usual / len(list(walk.lineups())) < 2
