import json
from itertools import product

import brute
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sage_spinpoly import (
    InputError,
    LimitError,
    SpinSector,
    constraint_family,
    verify,
    verify_all,
    verify_range,
)
from sage_spinpoly.families.conjectures.instances import parser_for
from sage_spinpoly.families.scope import Scope

from sage.rings.rational_field import QQ

FIRST = "2*sum(1..K) + sum(K+1..J) <= 2*(N-S) - 1 + w1"


def written(a):
    return " + ".join(f"({c})*l[{i}]" for i, c in enumerate(a, 1))


def dot(a, x):
    return sum(c * v for c, v in zip(a, x, strict=True))


@pytest.mark.parametrize(
    ("text", "r", "S", "expected"),
    [
        (FIRST, 2, None, (True, True, True)),
        (FIRST, 50, None, (True, True, True)),
        (FIRST, 1, None, (True, True, False)),
        (FIRST + " + w2/7", 3, None, (True, False, False)),
        (FIRST + " - w3/1000", 3, None, (False, False, False)),
        ("sum(1..K) <= N - 2*S", 3, None, (True, True, False)),
        ("sum(1..K) <= N - 1 + w1", 4, 0, (True, True, True)),
        ("l[d] >= 0", 4, "1/2", (True, True, True)),
        ("sum(1..i) <= K + i for i in K+1..J-1", 4, None, (True, True, True)),
        ("l[1] <= 2 + (1000 - N)/1000", 2, 0, (False, False, False)),
        ("l[1] <= 1 + d/2", 2, 0, (True, False, False)),
        ("l[K] <= 2", 3, None, (True, True, False)),
        ("l[K] <= 2", 3, 0, (True, False, False)),
        ("l[K] <= 2 - (1 - w1)/K", 3, 0, (True, True, False)),
        ("l[K] <= 1.99", 3, 0, (False, False, False)),
        ("l[K] - l[K+1] <= 2", 3, None, (True, False, False)),
        ("l[K] - l[K+1] <= 1 + w1", 2, None, (False, False, False)),
        ("l[1000000] <= 2", 2, None, (True, True, False)),
        ("l[2*K] <= 2", 2, None, (True, False, False)),
        ("l[i] <= N/i for i in 1..d", 2, 1, (True, False, False)),
        ("sum(1..i) <= K + i for i in K..J-1", 1, None, (True, True, False)),
        ("sum(1..i) <= 2*i - 1/9 for i in 1..K", 2, None, (False, False, False)),
        ("l[1] <= 1 + w1 if K <= 1", 2, 0, (True, True, True)),
    ],
)
def test_verdicts_on_families(text, r, S, expected):
    verdict = verify(text, r, S)
    assert (verdict.valid, verdict.tight, verdict.facet) == expected
    if example := verdict.counterexample:
        sector = SpinSector(example.sector.N, example.sector.S, example.sector.d)
        assert constraint_family(r, S).applies_to(sector)
        assert example.occupations in sector.polytope(example.weights)
        assert not verify(text, sector=sector, w=example.weights)


@settings(max_examples=60)
@given(brute.small_polytopes(), st.data())
def test_any_coefficients_against_the_sorted_polyhedron(P, data):
    a = data.draw(st.lists(st.integers(-2, 3), min_size=P.sector.d, max_size=P.sector.d))
    part = P.polyhedron(ordered=True)
    best = max(dot(a, v) for v in part.vertices_list())
    exact, loose, false = (
        verify(f"{written(a)} <= {best + change}", sector=P.sector, w=P.weights)
        for change in (0, QQ(1) / 10**9, -QQ(1) / 10**9)
    )
    assert exact.valid and exact.tight and loose.valid and not loose.tight and not false.valid
    x = false.counterexample.occupations
    assert x in part and dot(a, x) == best


@settings(max_examples=60)
@given(st.sampled_from([None, 0, "1/2", 1]), st.integers(1, 4), st.data())
def test_a_family_verdict_against_single_sectors(S, r, data):
    """Disturbed facets, and sums of them: the family's verdict is that of a box of sectors."""
    facets = [repr(c) for c in constraint_family(r, S) if "<=" in repr(c) and "for" not in repr(c)]
    sides = [data.draw(st.sampled_from(facets)).split("<=") for _ in range(2)]
    left, right = (" + ".join(side) for side in zip(*sides, strict=True))
    change = data.draw(st.sampled_from(["0", "K - 2", "3 - K", "d - J - 3", "S - 1", "w1 - 1/2"]))
    text = f"{left} <= {right} + ({change})/3"
    least = max(r - 1, 1)
    gaps = range(r - 1, r + 3) if S is None else [int(2 * QQ(S))]
    box = product(range(least, least + 5), gaps, range(least, least + 3))
    assert verify(text, r, S).valid == all(
        verify(text, r, sector=brute.sector_with(*s)) for s in box
    )


def test_every_facet_of_a_sector_is_recognised_and_nothing_else():
    sector = SpinSector(5, "1/2", 5)
    facets = {c.coefficients for c in sector.constraints(4)}
    for eta in product(range(3), repeat=4):
        a = tuple(sum(eta[i:]) for i in range(5))
        bound = " + ".join(f"{L}*w{j}" for j, L in enumerate(sector.levels(a, 4), 1))
        verdict = verify(f"{written(a)} <= {bound}", 4, sector=sector)
        assert verdict.tight
        assert verdict.facet == bool(facets & {a, tuple(c / 2 for c in a)})


def test_sage_expressions():
    from sage.calculus.calculus import symbolic_sum
    from sage.symbolic.function_factory import function
    from sage.symbolic.ring import SR

    l1, l2, l3, w1, N, K, j = SR.var("l1 l2 l3 w1 N K j")
    assert verify(2 * l1 + l2 + l3 <= 5 + w1, 2, sector=SpinSector(4, 1, 4)).facet
    l = function("l")
    total = symbolic_sum(l(j), j, 1, K, hold=True)
    assert verify(total <= N - 1 + w1, 3, S=0).facet
    assert not verify(total + l(K + 1) <= N - 1 + w1, 3, S=0)
    assert verify(l1 <= 4 / 3.0, N=2, S=0, d=2, w="1/3, 1/3, 1/3").inequality.count("4/3")
    assert verify(l1 / 3.0 <= 1 / 3.0 + w1 / 3.0, 2, N=2, S=0, d=2).facet
    assert verify(total / 7.0 <= (N - 1 + w1) / 7.0, 3, S=0).facet
    r, w = SR.var("r"), function("w")
    assert verify_range(total <= N - symbolic_sum(w(j), j, 2, r, hold=True), "2..4", S=0)
    for family in (constraint_family(4, 1), constraint_family(4, particles="fermions")):
        where = {"S": family.S, "particles": None if family.S else "fermions"}
        found = verify_all([SR(c) for c in family], 4, **where)
        assert found.complete and not found.redundant


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        (".5 + 1e-3 + 2. + 1.5E+1", "17501/1000"),
        ("w[r] + w[r-1] + w(1) + w_2", "w1 + w2 + w3 + w4"),
        ("sum((j-1)*w[j], j, 1, r)", "w2 + 2*w3 + 3*w4"),
        ("sum(sum(w[k], k, j, r), j, 3, r) + sum(w[j], j, 2, 1)", "w3 + 2*w4"),
        ("sum((K - j)*l[j], j, K-2, K)", "2*l[K-2] + l[K-1]"),
        ("sum(3*l[j+1] + w1, j, K, J)", "3*sum(K+1..J+1) + (2*S + 1)*w1"),
        ("-2^2 + r**2 + 2^-1 + floor(r/3) + max(1, r) - min(r, 0) + binomial(r, 2)", "47/2"),
        ("(K*K - 1)/(K + 1) + 1/K - 1/J", "K - 1 + 2*S/K/J"),
    ],
)
def test_the_language(text, plain):
    scope = Scope.checked(4, None, None)
    assert parser_for(text, scope).expression() == parser_for(plain, scope).expression()


@pytest.mark.parametrize(
    ("text", "column", "cause"),
    [
        ("2 l[1] <= 4", 3, "Write * for a product"),
        ("l[1] < 2", 6, "expected '<=' or '>='"),
        ("l[1] <= ", 8, "found the end"),
        ("l[1]*l[2] <= 4", 5, "not linear"),
        ("l[1] <= 2/(1-1)", 10, "division by zero"),
        ("l[1] <= w3", 9, "no weight w3"),
        ("l[w1] <= 2", 3, "an index cannot"),
        ("l[0] <= 2", 1, "no orbital"),
        ("l[d+1] <= 2", 1, "no orbital"),
        ("l[1] <= w[r+1]", 9, "no weight w3"),
        ("l[1] <= w[K]", 9, "cannot vary"),
        ("sum(j*l[j], j, 1, K) <= 2", 1, "same multiple"),
        ("sum(l[r], r, 1, 2) <= 2", 11, "unused name"),
        ("l[i] <= 2 for i in 1..r/3", 11, "whole numbers"),
        ("l[1] <= 2 if w1 >= 1/2", 11, "a condition cannot"),
        ("l[1] <= 9^9^9", 10, "too large"),
        ("l[1] <= 1e99999", 9, "digits"),
        ("l[N/2] <= 2", 1, "whole in each sector"),
        ("l[1] <= __import__('os').getpid()", 9, "found '__import__'"),
        ("(" * 5000 + "l[1]" + ")" * 5000 + " <= 2", 51, "nested"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_malformed_text_is_pointed_at(text, column, cause):
    with pytest.raises(InputError) as error:
        verify(text, 2)
    assert f"At column {column}:" in str(error.value) and cause in str(error.value)
    assert str(error.value).endswith("^")


def test_refusals():
    with pytest.raises(LimitError, match="characters"):
        verify("l[1] + " * 10**6 + "0 <= 2", 2)
    for text in ("sum(j, j, 1, 1e9)", "sum(sum(sum(1, i, 1, 900), j, 1, 900), k, 1, 900)"):
        with pytest.raises(LimitError, match="Written out"):
            verify(f"l[1] <= {text}", 2)
    for where in ({"N": 4}, {"S": 0, "d": 4}):
        with pytest.raises(InputError, match="all of -N, -S and -d"):
            verify("l[1] <= 2", 2, **where)
    with pytest.raises(InputError, match="only one of"):
        verify("l[1] <= 2", 2, S=0, particles="bosons")
    with pytest.raises(InputError, match="one of N d r, but found 'K'"):
        verify("l[K] <= 1", 2, particles="fermions")


def test_what_cannot_be_decided_is_refused(monkeypatch):
    """The two sides come arbitrarily close, along a ray of irrational slope."""
    monkeypatch.setattr("sage_spinpoly.families.conjectures.in_a_family.MAX_CASES", 60)
    with pytest.raises(LimitError, match=r"Undecided.*Give N and d"):
        verify("l[1] <= N - 1 + (N^2 - 2*d^2)^2", 1, particles="bosons")


@pytest.mark.parametrize("end", ["\n", "\r", "\r\n"])
def test_a_comment_hides_only_its_own_line(end):
    text = f"l[1] <= 2  # Pauli{end}l[1] <= 1"
    with pytest.raises(InputError, match=r"2 inequalities.*verify_range\(text, \[r\]\)"):
        verify(text, 2)
    assert verify_range(text, [2]).finding.inequality == "l[1] <= 1"
    assert [v.inequality for v in verify_all([text], 2).false] == ["l[1] <= 1"]
    assert not verify(f"# one inequality{end}l[1] <= 2  # Pauli{end} - 1", 2)
    assert not verify_range(lambda r: f"l[1] <= 2  # Pauli{end} - 1", [2])


def test_what_is_empty_passes_nothing():
    series = "sum(1..i) <= K + i for i in K+1..J-1"
    for where in ({"S": 0}, {"S": "1/2", "N": 3, "d": 3}):
        verdict = verify(series, 2, **where)
        assert verdict.vacuous and not verdict.tight and not verdict.facet
    assert verify("l[1] <= 0 if K <= 0", 2).vacuous
    for nothing in (lambda r: [], "# a comment", [series], "l[1] <= 0 if r >= 3"):
        with pytest.raises(InputError, match="r = 2"):
            verify_range(nothing, [2, 3], S=0)
    with pytest.raises(InputError, match="range is empty"):
        verify_range("l[1] <= 2", "5..3")


@pytest.mark.parametrize("limit", [10**6, 10**30])
def test_a_counterexample_may_be_of_any_size(limit):
    example = verify(f"l[1] <= {limit} - N", 2).counterexample
    N, record = example.sector.N, example.to_dict()
    assert example.occupations[0] - (limit - N) == example.excess > 0
    assert sum(QQ(x) * count for x, count in record["occupation_runs"]) == N
    assert len(record["occupations"]) == example.sector.d if N < 10**7 else not record["lineup"]


def test_the_missing_the_redundant_and_the_false(tmp_path):
    lines = constraint_family(4).to_text().splitlines()
    dropped = lines.pop()
    extra = [FIRST.replace("2*(N-S)", "2*N - S - S"), "sum(1..J) <= N", "l[1] <= 1 + w1"]
    file = tmp_path / "list.txt"
    file.write_text("\r\n".join(lines + extra), encoding="utf-16")
    found = verify_all(file, 4)
    assert not found
    assert [repr(c) for c in found.missing] == [dropped]
    assert list(found.redundant) == extra[:2]
    assert [verdict.inequality for verdict in found.false] == extra[2:]
    with pytest.raises(InputError, match=r"Line 2\. At column 3"):
        verify_all("l[1] <= 2\n2 l[1] <= 4", 2)


@given(brute.small_polytopes())
def test_printed_constraints_are_accepted_back(P):
    for system, scope in (
        (P.constraints(), {"w": P.weights}),
        (P.sector.constraints(P.r), {"r": P.r}),
    ):
        found = verify_all(system.to_text().replace("=", "= "), sector=P.sector, **scope)
        assert found.complete and not found.redundant


def test_a_facet_is_given_only_by_a_line_that_gives_it_everywhere():
    series = "sum(1..i) <= K + i for i in K+1..J-1"
    for lines, missing in (
        (["sum(1..i) <= 2*i for i in 1..K", series.replace("J-1", "J")], []),
        (["l[1] <= 2 if K >= 2", series], ["l[1] <= 2"]),
        (["sum(1..i) <= 2*i for i in 1..K-1", series], ["l[1] <= 2"]),
        (["l[1] <= 2", series.replace("J-1", "2*K")], [series]),
        (["l[1] <= 2", series.replace("J-1", "K+1")], [series]),
    ):
        assert list(map(repr, verify_all([*lines, "l[d] >= 0"], 1).missing)) == missing


def test_conjectures_in_r(spinpoly, tmp_path):
    facet = "sum(1..K-1) + sum(1..K+r-2) + sum(1..J) <= 4*K + r - 4 + N - w[r]"
    false = "sum(1..K) + sum(1..J) <= 2*K + N - sum((j-1)*w[j], j, 1, r)"
    assert spinpoly("verify", "-r", "3..24", "--require", "facet", facet)[0] == 0
    (tmp_path / "list").write_text(f"{facet} if r >= 3  # a facet\n{false}\n")
    for source in ([false], [facet, false], ["--file", tmp_path / "list"]):
        status, out, _ = spinpoly("verify", "-r", "2..30", "--format", "json", *source)
        assert (status, json.loads(out)["first_failure"]) == (1, 3)
    assert spinpoly("verify", "-r", "3..1e9", facet)[0] == 2
    assert spinpoly("verify", "-r", 2, f"# a comment\n{FIRST}")[1].startswith("VALID")
    texts = verify_range(lambda r: constraint_family(r).to_text(), range(1, 5), require="facet")
    assert texts.passed == (1, 2, 3, 4)


def test_a_conjecture_over_a_range():
    def chain(r):
        return f"sum(1..K) + sum(1..J) <= 2*N - 2*S - w{r} - {0 if r < 6 else 1}*w1"

    found = verify_range(chain, range(2, 30))
    assert (found.passed, found.first_failure) == ((2, 3, 4, 5), 6)
    assert found.finding.counterexample.excess > 0
    assert verify_range(constraint_family, range(1, 5), require="complete")
    assert verify_range(lambda r: FIRST, range(1, 5), require="facet").first_failure == 1


@pytest.mark.parametrize("square", ["(K*K - d)^2", "(N^2 - 2*d^2)^2/d + K", "3*(K*d - 50)^2 + w1"])
def test_a_square_is_not_negative(monkeypatch, square):
    monkeypatch.setattr("sage_spinpoly.families.conjectures.in_a_family.MAX_CASES", 200)
    assert verify(f"l[1] <= 2 + {square}", 1, S=0).valid


def test_less_than_a_square_can_be_negative():
    sector = verify("l[1] <= 2 + (K*K - d)^2 - 1/2", 1, S=0).counterexample.sector
    assert sector.d == sector.K**2
