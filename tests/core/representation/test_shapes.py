"""Bosons, spinless fermions and other Young diagrams."""

import json
from collections import Counter
from math import comb, perm

import brute
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sage_spinpoly import (
    BosonSector,
    ConstraintSystem,
    FermionSector,
    InputError,
    LimitError,
    SpinSector,
    YoungSector,
    audit,
)

from sage.combinat.partition import Partition, Partitions
from sage.rings.rational_field import QQ

SHAPES = [
    YoungSector(shape, d)
    for d, most in ((1, 3), (2, 5), (3, 8), (4, 7), (5, 5))
    for N in range(most + 1)
    for shape in Partitions(N, max_length=d)
]


def records(system):
    return [(c.coefficients, c.levels) for c in system]


def test_configurations_and_multiplicities_match_tableaux():
    for sector in SHAPES:
        expected, listed = Counter(brute.states(sector)), list(sector.configurations())
        assert listed[0] == sector.highest_weight() and len(listed) == len(expected)
        assert {n: sector.multiplicity(n) for n in listed} == expected, sector
        assert sector.dimension() == sum(expected.values())


@pytest.mark.parametrize(("shape", "d"), [([3, 3, 1], 5), ([4, 2], 4), ([5], 3), ([4, 2, 1, 1], 5)])
def test_three_routes_to_multiplicities_agree(shape, d):
    sector = YoungSector(shape, d)
    for n in Partitions(sector.N, max_length=d):  # also those that are not in the sector
        n = [0] * (d - len(n)) + list(n)
        routes = {sector.multiplicity(n, route) for route in ("formula", "kostant", "crystal")}
        assert len(routes) == 1


@given(st.sampled_from([s for s in SHAPES if s.d > 1]), st.data())
def test_levels_are_the_largest_values(sector, data):
    a = data.draw(st.lists(st.integers(-3, 5), min_size=sector.d, max_size=sector.d))
    values = sorted((sum(map(int.__mul__, a, n)) for n in brute.states(sector)), reverse=True)
    assert sector.levels(a, len(values)) == tuple(values)


@settings(max_examples=30)
@given(st.sampled_from([s for s in SHAPES if s.d < 5 and s.dimension() > 2]), st.data())
def test_against_brute_force_hulls(sector, data):
    D = int(sector.dimension())
    r = data.draw(st.sampled_from([r for r in range(D, 0, -1) if perm(D, r) < 20_000]))
    P = sector.polytope(data.draw(brute.weights(r)))
    hull = brute.hull(sector, P.weights)
    assert {tuple(v) for v in P.vertices()} == {tuple(v) for v in hull.vertices()}
    if hull.dim():
        found = {(c.coefficients, c.bound()) for c in P.constraints()}
        assert found == brute.sorted_facets(hull, sector.N)
    for vertex in P.generating_vertices():
        beyond = [x + (x - QQ(sector.N) / sector.d) / 50 for x in vertex]
        for x in (vertex, beyond):
            report = P.check(x)
            assert bool(report) == (list(x) in hull) and report.recheck()


@pytest.mark.parametrize(
    ("shape", "d", "r"),
    [
        ([7], 7, 7),
        ([1] * 5, 10, 6),
        ([3, 3, 1], 5, 5),
        ([4, 4, 4, 2, 2, 2, 2], 10, 4),  # two like levels, far enough apart to be exchanged
        ([3, 3, 1, 1, 1, 1], 9, 5),
        ([3, 2, 2, 1], 5, 5),
        ([6, 3], 5, 6),
    ],
)
def test_the_backends_agree(shape, d, r):
    sector = YoungSector(shape, d)
    assert sector.constraints(r) == sector.constraints(r, "ppl")
    assert sector.constraints(3) == sector.constraints(3, "normaliz")
    for w in ([1] * r, brute.normalised([3] + [2] * (r - 3) + [1, 1])):
        P = sector.polytope(w)
        assert P.constraints() == P.constraints("ppl")
    assert audit(sector.constraints(4))


def test_reference_answers(test_data):
    for case in json.loads((test_data / "reference" / "shapes.json").read_text()):
        found = YoungSector(case["shape"], case["d"]).constraints(case["r"]).to_dict()
        assert {key: found[key] for key in case} == case


def test_two_columns_are_spin():
    for spin in [*brute.small_sectors(4), SpinSector(9, "5/2", 10)]:
        young = YoungSector(Partition([spin.J, spin.K]).conjugate(), spin.d)
        r = min(spin.dimension(), 5)
        assert young == spin and records(young.constraints(r)) == records(spin.constraints(r))
        assert "S =" not in repr(young.polytope([1]).constraints())
        assert "S =" in repr(spin.polytope([1]).constraints())


@pytest.mark.parametrize(
    ("kind", "terms"),
    [
        (BosonSector, {4: 10, 5: 114, 6: 2608, 7: 107498}),
        (FermionSector, {4: 2, 5: 12, 6: 168, 7: 4680}),
    ],
)
def test_all_places_of_two_particles_give_oeis_a237749_and_a231085(kind, terms):
    sectors = {d: kind(2, d) for d in terms}
    assert {d: s.constraints(s.dimension()).lineup_count for d, s in sectors.items()} == terms


def test_a_million_bosons():
    few, many = BosonSector(20, 30), BosonSector(10**6, 30)
    assert many.dimension() == comb(10**6 + 29, 29)
    for ours, theirs in zip(many.constraints(9), few.constraints(9), strict=True):
        shift = (10**6 - 20) * ours.coefficients[0]
        assert ours.coefficients == theirs.coefficients
        assert ours.levels == tuple(level + shift for level in theirs.levels)
    assert many.multiplicity([500_000, 499_000, 1000] + [0] * 27) == 1
    P, x = many.polytope([0.7, 0.3]), [999_999.7, 0.3] + [0] * 28
    assert P.check(x).recheck() and x in P and [999_999.8, 0.2] + [0] * 28 not in P


@pytest.mark.parametrize("sector", [BosonSector(3, 3), FermionSector(2, 4), YoungSector([3, 1], 3)])
def test_results_keep_their_words(sector):
    system = sector.constraints(2)
    again = ConstraintSystem.from_json(system.to_json())
    assert again == system and repr(again) == repr(system)
    assert system.to_dict()["shape"] == list(sector.shape)
    text = repr(sector.polytope([1]).check(sector.highest_weight())) + repr(system)
    assert "spin" not in text.lower() and "electron" not in text
    assert ("Pauli" in text) == isinstance(sector, FermionSector)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: YoungSector([1, 2], 3), "must not increase"),
        (lambda: YoungSector([2, 0, 1], 3), "must not increase"),
        (lambda: YoungSector([2, -1], 3), "Row 2 .* at least 0"),
        (lambda: YoungSector([1.5], 3), "whole number"),
        (lambda: YoungSector([2, 1, 1], 2), "3 rows.*d >= 3"),
        (lambda: YoungSector(3, 3), "must be a list"),
        (lambda: FermionSector(4, 3), "do not fit"),
        (lambda: BosonSector(-1, 3), "at least 0"),
    ],
)
def test_bad_shapes(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


def test_multiplicities_out_of_reach_are_refused():
    with pytest.raises(LimitError, match="steps"):
        YoungSector([4000, 3000, 2000, 1000], 10).multiplicity([1000] * 10)
    with pytest.raises(LimitError, match="out of reach"):
        YoungSector(range(300, 0, -1), 300).constraints(2)


@pytest.mark.parametrize(
    ("options", "first"),
    [
        (["--bosons", "-N", 5], "N = 5 bosons"),
        (["--fermions", "-N", 3], "N = 3 fermions"),
        (["--shape", "3,3,1"], "shape = (3, 3, 1)"),
    ],
)
def test_the_commands(spinpoly, options, first):
    for command in ("constraints", "lineups", "vertices"):
        status, output, _ = spinpoly(command, *options, "-d", 5, "-r", 3)
        assert status == 0 and output.startswith(f"# {first}, d = 5")
    assert spinpoly("constraints", *options, "-S", 0, "-d", 5, "-r", 3)[0] == 2
    assert "M goes with" in spinpoly("constraints", *options, "-M", 0, "-d", 5, "-r", 3)[2]
