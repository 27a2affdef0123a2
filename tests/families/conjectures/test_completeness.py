"""Verdicts on lists in a family, and on sums that can be empty, against single sectors."""

from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sage_spinpoly import (
    InputError,
    LimitError,
    SpinSector,
    best_bound,
    constraint_family,
    explain,
    verify,
    verify_all,
)
from sage_spinpoly.families.ranges import FamilyRange

PAULI = ["l[1] <= 2", "l[d] >= 0"]
FACET = "sum(1..K) <= N - 1 + w1"
FAMILIES = [
    ({"S": 0}, "K", "d - J"),
    ({"S": 1}, "K", "d - J"),
    ({}, "K", "2*S"),
    ({"particles": "bosons"}, "N", "d"),
    ({"particles": "fermions"}, "N", "d - N"),
    ({"N": 3, "S": "1/2"}, "d", "d - 2"),
]
#: Ways to write ``left <= right`` that stay valid. Some lose the facet in a few sectors.
DISGUISES = [
    ["{left} <= {right} + 0"],
    ["({x} - {n})^2*({left}) <= ({x} - {n})^2*({right})"],
    ["({x} - {y})^2*({left}) <= ({x} - {y})^2*({right})"],
    ["({x} + {n})*({left}) <= ({x} + {n})*({right})"],
    ["({left})/({x} + 1) <= ({right})/({x} + 1)"],
    ["{left} <= {right} + ({x} - {n})/({x} - {n}) - 1"],
    ["{left} <= {right} + ({x} - {y})^2"],
    ["{left} <= {right} + ({x} - {y})^2*(k - 1) for k in 1..{x}"],
    ["{left} <= {right} + (k - {n})^2 for k in 1..{x}"],
    ["{left} <= {right} + ({x} - k) for k in 1..{x}"],
    ["{left} <= {right} + sum(1, j, {n}, {x})"],
    ["{left} <= {right} if {x} >= {n}"],
    ["{left} <= {right} if {x} <= {n} + {y}"],
    ["{left} <= {right} if {x} >= {n}", "{left} <= {right} if {x} <= {n} - 1"],
    ["{left} <= {right} if {x} >= {y}", "{left} <= {right} if {x} <= {y} - {n}"],
]


def box(r, where):
    family = FamilyRange.checked(r, **{"S": None, **where})
    steps = range(5) if len(family.sizes) < 3 else (0, 1, 2, 4)
    sizes = product(*([size.least + k for k in steps] for size in family.sizes))
    return [family.sector(family.variables(x)) for x in sizes]


def applies(line, r, sector):
    try:
        verify(line, r, sector=sector)
    except InputError:
        return False
    return True


@settings(max_examples=35)
@given(st.sampled_from(FAMILIES), st.integers(1, 3), st.data())
def test_a_list_is_complete_as_it_is_in_single_sectors(family, r, data):
    where, x, y = family
    facets = list(constraint_family(r, **where))
    chosen = data.draw(st.sampled_from([c for c in facets if "i" not in c.eta]))
    left, right = ("-l[d]", "0") if ">=" in repr(chosen) else repr(chosen).split(" <= ")
    words = {"left": left, "right": right, "x": f"({x})", "y": f"({y})"}
    n, forms = data.draw(st.integers(1, 3)), data.draw(st.sampled_from(DISGUISES))
    own = [form.format(n=n, **words) for form in forms]
    others = [repr(c) for c in facets if c != chosen]
    found = verify_all(others + own, r, **where)
    assert not found.false and set(found.missing) <= {chosen}
    lacking = spare = False
    for sector in box(r, where):
        lines = others + [line for line in own if applies(line, r, sector)]
        lacking |= not verify_all(lines, r, sector=sector)
        spare = spare or chosen.specialize(sector)[0] not in sector.constraints(r)
    assert not found if lacking else found or spare


@pytest.mark.parametrize(
    ("lines", "complete"),
    [
        (["sum(1..i) <= N - 1 + w1 + (N-d)^2 for i in 1..K"], False),
        (["(K-1)*sum(1..K) <= (K-1)*(N-1+w1)"], False),
        (["(K-40)^2*sum(1..K) <= (K-40)^2*(N-1+w1)"], False),
        (["sum(1..K)/(K-1) <= (N-1+w1)/(K-1)"], False),
        ([f"{FACET} if K <= 1000000"], False),
        (["sum(1..2*i) <= N - 1 + w1 for i in 1..K if 2*i <= K"], False),
        (["K*sum(1..K) <= K*(N-1+w1)"], True),
        (["sum(1..i) <= N - 1 + w1 for i in 1..K"], True),
        (["sum(1..K+i) <= N - 1 + w1 + 2*i^2 for i in -K..d-K"], True),
        (["l[1] + sum(l[j], j, 2, K) <= N - 1 + w1"], True),
        ([f"{FACET} if K >= 30", "sum(1..i) <= N - 1 + w1 for i in 1..K if K <= 29"], True),
    ],
)
def test_a_facet_is_given_only_with_a_proof(lines, complete):
    found = verify_all(PAULI + lines, 2, S=0)
    assert list(map(repr, found.missing)) == [FACET] * (not complete) and not found.false
    assert not complete or not found.redundant
    assert explain(lines, [2], S=0).ranks[0].given == complete


def test_the_series_of_pauli_needs_a_proof_too():
    series = "sum(1..i) <= K + i {} for i in K+1..J-1"
    for lines, complete in (
        ([series.format("+ 0")], True),
        (["sum(1..J-k) <= N - k for k in 1..2*S"], True),
        ([series.format("+ (i - K - 1)*(J - 1 - i)")], False),
        ([series.format("") + " if i <= K + 2", series.format("") + " if i >= K + 3"], True),
        ([series.format("") + " if i <= K + 2", series.format("") + " if i >= K + 4"], False),
    ):
        assert verify_all(PAULI + lines, 1).complete == complete


def test_what_has_no_proof_is_not_complete(monkeypatch):
    """One line serves the even K, and one the odd. No finite set of cases tells them apart."""
    monkeypatch.setattr("sage_spinpoly.families.conjectures.in_a_family.MAX_CASES", 60)
    lines = [f"{FACET} + K - ({k}) for i in 0..K if {k} <= K" for k in ("2*i", "2*i + 1")]
    with pytest.raises(LimitError, match=r"Undecided.*lacks sum\(1\.\.K\)"):
        verify_all(PAULI + lines, 2, S=0)


def test_a_line_that_vanishes_in_large_sectors_is_no_facet():
    for factor, facet in (("(N-d)^2", False), ("(K-1)", True), ("((N-d)^2 + 1)", True)):
        assert verify(f"{factor}*sum(1..K) <= {factor}*(N-1+w1)", 2, S=0).facet == facet


@pytest.mark.parametrize("total", ["sum(l[j], j, 4, K)", "sum(4..K)", "sum(2, j, 4, K)"])
def test_a_sum_that_ends_before_it_starts_is_zero(total):
    example = verify(f"{total} <= 2*(K - 3)", 1, S=0).counterexample
    assert example.sector.K < 3 and example.excess == 2 * (3 - example.sector.K)
    verdict = verify(f"{total} <= sum(2, k, 4, K)", 1, S=0)
    assert verdict.tight and not verdict.skipped_sectors
    assert verify(f"{total} <= 0", 1, N=2, S=0, d=2).tight
    assert best_bound(total, 1, S=0).pieces == (f"{total} <= N - 6 if K >= 3",)


@settings(max_examples=25)
@given(st.sampled_from(FAMILIES[:5]), st.data())
def test_running_sums_against_single_sectors(family, data):
    where, x, y = family
    term = data.draw(st.sampled_from(["l[j]", "1", "w1", "-l[j]"]))
    first = data.draw(st.sampled_from(["1", "3", "4", f"{x} - 1" if term[-1] == "1" else x]))
    last = data.draw(st.sampled_from([f"{x} - 2", x, y, "2"]))
    factor, constant = data.draw(st.integers(0, 2)), data.draw(st.integers(0, 2))
    text = f"sum({term}, j, {first}, {last}) <= {factor}*({last} - ({first}) + 1) + {constant}"
    verdict = verify(text, 2, **where)
    if example := verdict.counterexample:
        assert not verify(text, sector=example.sector, w=example.weights)
    else:
        sectors = [s for s in box(2, where) if not verdict.skipped_sectors or applies(text, 2, s)]
        assert all(verify(text, 2, sector=sector) for sector in sectors)


def test_an_equation_is_two_inequalities():
    assert verify("sum(1..d) = N", 2).tight and verify("l[1] == 2 - l[2]", 2, N=2, S=0, d=2)
    assert not verify("l[1] = 2", 1, S=0) and not verify("2 = l[1]", 1, S=0)
    assert verify("l[1] <= 1 + w1 if K = 1", 2, S=0).tight


@pytest.mark.parametrize(
    "line",
    [
        f"{FACET} if K >= 2",
        f"{FACET} if K = 7",
        f"{FACET} if d >= 2*N + 5",
        f"{FACET} + K - 1",
        f"{FACET} + (K - 9)^2",
        "l[1] <= 1 + w1 if K = 1",
    ],
)
def test_a_line_that_gives_a_facet_in_some_sectors_is_not_redundant(line):
    found = verify_all([*PAULI, line, f"0 + {line}", f"{FACET} + 1 if K >= 2"], 2, S=0)
    assert list(map(repr, found.missing)) == [FACET]
    assert found.redundant == (f"0 + {line}", f"{FACET} + 1 if K >= 2")


@pytest.mark.parametrize(
    ("conditions", "spare"),
    [
        (["K >= 3", "d >= 2*K + 30"], 0),
        (["K >= 6", "K <= 2", "d >= 2*K + 30"], 0),
        (["K >= 3", "K >= 5"], 1),
    ],
)
def test_a_line_that_fills_part_of_a_gap_is_not_redundant(conditions, spare):
    found = verify_all([*PAULI, *(f"{FACET} if {x}" for x in conditions)], 2, S=0)
    assert found.missing and len(found.redundant) == spare


def test_half_of_an_equation_is_not_redundant():
    sector = SpinSector(4, 0, 4).with_symmetry("C2v", orbsym="a1,b1,a1,b2", irrep="b1")
    found = verify_all(["l[2] <= 1", "l[2] <= 2"], 2, sector=sector)
    assert not found and found.redundant == ("l[2] <= 2",)
