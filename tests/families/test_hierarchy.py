import json
from itertools import product

import brute
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sage_spinpoly import (
    ConstraintFamily,
    Hierarchy,
    InputError,
    SpinSector,
    YoungSector,
    constraint_family,
    hierarchy,
)


@pytest.mark.parametrize("S", [None, 0, "1/2", 1])
@pytest.mark.parametrize("r", range(1, 8))
def test_the_stable_families_only_gain_constraints(r, S):
    step = hierarchy(r, S)
    assert step.normals_nested and step.bounds_unchanged and step.limit_holds
    assert list(step.new) == [c for c in constraint_family(r + 1, S) if c.first_r == r + 1]


def test_a_small_sector_keeps_its_normals_and_tightens_a_bound():
    step = hierarchy(2, sector=SpinSector(3, "1/2", 3))
    assert step.normals_nested and step.limit_holds and not step.new
    assert not step.bounds_unchanged
    assert "l[1] <= 2  becomes  l[1] <= 1 + w1 + w2" in step.to_text()


@pytest.mark.parametrize("numbers", [(3, "1/2", 3), (2, 0, 3), (4, 1, 4), (3, "1/2", 4)])
def test_what_is_new_agrees_with_the_hulls(numbers):
    sector = SpinSector(*numbers)
    normals = [
        {a for a, _ in brute.sorted_facets(brute.hull(sector, brute.normalised(w)), sector.N)}
        for w in ([1], [3, 1], [7, 3, 1])
    ]
    for r in (1, 2):
        step = hierarchy(r, sector=sector)
        assert {c.coefficients for c in step.new} == normals[r] - normals[r - 1]
        assert {c.coefficients for c in step.lost} == normals[r - 1] - normals[r]


def test_bad_requests(tmp_path):
    with pytest.raises(InputError, match="r = 9"):
        hierarchy(8, sector=SpinSector(3, "1/2", 3))
    with pytest.raises(InputError, match="one problem"):
        hierarchy(3, checkpoint=tmp_path)
    with pytest.raises(InputError, match="share no point"):
        SpinSector(4, 0, 4).polytope([1]).lies_in(SpinSector(4, 0, 5).polytope([1]))


@given(st.data())
def test_inclusion_agrees_with_the_hulls(data):
    P, Q = (
        SpinSector(4, data.draw(st.integers(0, 1)), 4).polytope(
            data.draw(st.integers(1, 3).flatmap(brute.weights))
        )
        for _ in range(2)
    )
    inner, outer = (brute.hull(X.sector, X.weights) for X in (P, Q))
    found = P.lies_in(Q)
    assert bool(found) == all(v in outer for v in inner.vertices_list())
    assert found or (found.witness in inner and found.witness not in outer)


def test_majorization_settles_inclusion_where_facets_are_out_of_reach():
    sector = SpinSector(60, 10, 60)
    assert sector.polytope(["1/40"] * 40).lies_in(sector.polytope(["1/30"] * 30))


@pytest.mark.parametrize("sector", brute.small_sectors(4)[::3], ids=repr)
def test_the_minkowski_sum_at_r_1(sector):
    first, second = sector.minkowski_summands()
    total = first.polyhedron() + second.polyhedron()
    hull = brute.hull(sector, brute.normalised([1]))
    assert sorted(total.vertices_list()) == sorted(hull.vertices_list())


def test_stability():
    assert SpinSector(4, 1, 4).stability(2) and not SpinSector(4, 1, 4).stability(3)
    singlet = SpinSector(6, 0, 6).stability(4)
    assert not singlet and singlet.has_family()
    assert list(singlet.conditions().values()) == [True, True, False]


@pytest.mark.parametrize("shape", [[1], [2], [1, 1], [2, 1], [2, 2, 1], [3, 1], [3, 3, 1]])
def test_the_computation_confirms_what_the_theorem_says(shape):
    for r, empty in product(range(1, 5), range(1, 6)):
        sector = YoungSector(shape, len(shape) + empty)
        if sector.dimension() > r:
            step = hierarchy(r, sector=sector)
            document = step.to_dict()
            assert all(document[key] for key in document["by_theorem"])
            assert ("bounds_unchanged" in document["by_theorem"]) == (empty > r)
            assert ("All three are a theorem" in step.to_text()) == (empty > r)


def test_a_list_that_contradicts_the_theorem_is_called_wrong():
    document = constraint_family(3, S=0).to_dict()
    del document["constraints"][0]
    damaged = ConstraintFamily.from_json(json.dumps(document))
    assert "FAILED" in Hierarchy.between(constraint_family(2, S=0), damaged).to_text()
    assert "FAILED" not in hierarchy(2, S=0).to_text()


def test_outside_all_ranges_the_advice_works():
    sector = SpinSector(2, 0, 2)
    assert "specialize() of the family with S = 0" in repr(sector.stability(3))
    assert constraint_family(3, S=0).specialize(sector) == sector.constraints(3)
