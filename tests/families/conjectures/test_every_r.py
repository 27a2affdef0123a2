"""Verdicts and bounds for every r, against all states of small sectors and against single r."""

import json
import pickle
import re
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from functools import cache
from itertools import accumulate
from random import Random

import brute
import pytest

from sage_spinpoly import (
    BosonSector,
    ComputationError,
    FermionSector,
    InputError,
    SpinSector,
    YoungSector,
    best_bound,
    no_limits,
    verify,
    verify_all,
)
from sage_spinpoly.core.representation.levels import best_states
from sage_spinpoly.families.conjectures.state_counts import Run, counted, has_states

from sage.rings.rational_field import QQ

ELECTRONS = brute.small_sectors(6)
#: The keywords of a question, names of orbitals near its Fermi levels, and its small sectors.
KINDS = [
    ({}, "KJ", ELECTRONS),
    ({"S": 0}, "K", [s for s in ELECTRONS if s.S == 0] + [SpinSector(2, 0, 9)]),
    ({"S": "1/2"}, "KJ", [s for s in ELECTRONS if 2 * s.S == 1]),
    ({"S": 1}, "KJ", [s for s in ELECTRONS if s.S == 1]),
    ({"particles": "bosons"}, "12", [BosonSector(N, d) for N in range(6) for d in range(1, 6)]),
    (
        {"particles": "fermions"},
        "N",
        [FermionSector(N, d) for d in range(1, 9) for N in range(d + 1)],
    ),
    ({"N": 3, "S": "1/2"}, "KJ", [SpinSector(3, "1/2", d) for d in range(2, 8)]),
    ({"N": 3, "particles": "bosons"}, "12", [BosonSector(3, d) for d in range(1, 8)]),
    ({"shape": [3, 1]}, "12", [YoungSector([3, 1], d) for d in range(2, 7)]),
    ({"N": 4, "S": 0, "d": 4}, "K", [SpinSector(4, 0, 4)]),
    ({"N": 2, "d": 5, "particles": "fermions"}, "N", [FermionSector(2, 5)]),
]
MOST_R = 10
CHANGES = [
    *("0", "0", "0", "w[r]", "-w[r]", "-w3/2", "w2 - w3", "1/r - w1", "(w1 - 1/r)", "(4 - r)/9"),
    *("-sum(w[j], j, 5, r)", "-sum(w[j], j, r-1, r)", "w[r-2] - w[r]", "(N - 2)/7", "(d - r)/5"),
    *("-sum((j-6)*w[j], j, 7, r)", "sum((3-j)*w[j], j, 1, r)", "1/2 - w[r]*d", "w1/(r - 2)"),
]
CONDITIONS = ["", "", "", "", " if r >= 3", " if r <= 4", " if N >= r", " if d <= 4", " if N >= 3"]


class MeaninglessError(Exception):
    """The text names an orbital or a weight that is not there."""


@cache
def as_python(text):
    """Return one side of an inequality as code, without the package's parser."""
    text = re.sub(r"sum\(([^,]*?w\[j\]), j, ([^,]+), r\)", r"tail(lambda j: \1, \2)", text)
    text = re.sub(r"sum\(1\.\.([^)]+)\)", r"block(1, \1)", text)
    text = re.sub(r"l\[([^]]+)\]", r"block(\1, \1)", text)
    text = re.sub(r"w(\d+)", r"w(\1)", re.sub(r"w\[([^]]+)\]", r"w(\1)", text))
    return compile(re.sub(r"\b(\d+)\b", r"QQ(\1)", text.strip()), "<text>", "eval")


def value(text, sector, x=(), w=()):
    """Evaluate one side, or a condition."""

    def block(first, last):
        if first < 1 or not 0 <= last <= sector.d:
            raise MeaninglessError
        return sum(x[int(first) - 1 : int(last)])

    def weight(j):
        if not 1 <= j <= len(w):
            raise MeaninglessError
        return w[int(j) - 1]

    def tail(term, first):
        return sum(term(j) for j in range(int(first), len(w) + 1))

    names = {name: QQ(getattr(sector, name, 0)) for name in "NSKJd"}
    names.update(QQ=QQ, r=QQ(len(w)), block=block, w=weight, tail=tail)
    return eval(as_python(text), names)


def sides(text):
    relation, _, condition = text.partition(" if ")
    return *relation.split("<="), condition or "1"


@cache
def best_sums(left, sector):
    """The largest left side on the sum of k states, for sorted occupations: a concave envelope."""
    d = sector.d
    sums = [value(left, sector, [1] * i + [0] * (d - i)) for i in range(d + 1)]
    envelope = [
        max(
            [sums[i]]
            + [
                sums[a] + (sums[b] - sums[a]) * (i - a) / QQ(b - a)
                for a in range(i)
                for b in range(i + 1, d + 1)
            ]
        )
        for i in range(d + 1)
    ]
    a = [envelope[i + 1] - envelope[i] for i in range(d)]
    levels = [sum(c * n for c, n in zip(a, state, strict=True)) for state in brute.states(sector)]
    return list(accumulate(sorted(levels, reverse=True)[:MOST_R]))


def least_slack(text, sector, r):
    """The least slack at a corner of the weights, or ``None`` if the text says nothing."""
    left, right, condition = sides(text)
    with suppress(MeaninglessError, ZeroDivisionError):
        best = best_sums(left, sector)
        if r <= len(best) and value(condition, sector, w=[0] * r):
            corners = [[QQ((1, k))] * k + [QQ(0)] * (r - k) for k in range(1, r + 1)]
            return min(value(right, sector, w=w) - best[k] / (k + 1) for k, w in enumerate(corners))
    return None


def fails(text, sectors, r):
    return any((least_slack(text, sector, r) or 0) < 0 for sector in sectors)


def assert_refutes(text, example):
    left, right, condition = sides(text)
    sector, x, w = example.sector, example.occupations, example.weights
    assert sum(w) == 1 and min(w) > 0 and list(w) == sorted(w, reverse=True)
    assert list(x) == sorted(x, reverse=True) and value(condition, sector, w=w)
    assert value(left, sector, x) - value(right, sector, w=w) == example.excess > 0
    assert x in sector.polytope(w)


def random_left(random, anchors):
    near = [f"{anchor}{offset:+}" for anchor in anchors for offset in (0, 0, 1, -1, 2)]
    terms = []
    for _ in range(random.randint(1, 3)):
        index = random.choice(near if random.random() < 0.85 else ["1", "2", "d-1", "d"])
        form = "sum(1..{})" if random.random() < 0.85 else "l[{}]"
        terms.append(f"({random.choice([1, 1, 1, 1, 2, 2, 3, -1])})*{form.format(index)}")
    return " + ".join(terms)


def random_question(seed):
    """An inequality near the best one, with its keywords and its small sectors."""
    random = Random(seed)
    while True:
        where, anchors, sectors = random.choice(KINDS)
        with suppress(InputError):
            text = random.choice(best_bound(random_left(random, anchors), **where).pieces)
            text = f"{text.partition(' if ')[0]} + {random.choice(CHANGES)}"
            return text + random.choice(CONDITIONS), where, sectors


def check_verdict(text, where, sectors):
    found = verify(text, **where)
    if found.counterexample:
        assert_refutes(text, found.counterexample)
        assert found.counterexample.r == found.fails_from or found.reason
    if found.valid or found.fails_from:
        assert not any(
            fails(text, sectors, r) for r in range(1, (found.fails_from or MOST_R + 1))[:MOST_R]
        )
    for r in range(1, 7):
        try:
            single = verify(text, r, **where)
        except InputError:
            continue
        if found.valid:
            assert single.valid
            if r == found.facet_from or (found.stays_facet and r > found.facet_from):
                assert single.facet or single.vacuous or "if d" in text
            elif not found.facet_from or r < found.facet_from:
                assert not single.facet or "if d" in text
        if single.valid and "d" not in where:
            if single.smaller_sectors is False:
                assert_refutes(text, single.smaller_counterexample)
            assert not (single.smaller_sectors and fails(text, sectors, r))
    return found


@pytest.mark.parametrize("seed", range(16))
def test_a_verdict_agrees_with_single_sectors_and_single_r(seed):
    assert not check_verdict(*random_question(seed)).undecided


def check_bound(seed):
    random = Random(seed)
    where, anchors, sectors = random.choice(KINDS)
    left = random_left(random, anchors)
    try:
        bound = best_bound(left, **where)
    except InputError:
        return
    for piece in bound.pieces:
        assert not any(fails(piece, sectors, r) for r in (1, 2, 5, MOST_R))
    for r in (1, 3, 9):
        assert any(verify(piece, r, **where).tight for piece in bound.pieces)


@pytest.mark.parametrize("seed", range(12))
def test_a_bound_is_valid_in_small_sectors_and_tight_in_large_ones(seed):
    check_bound(seed)


@pytest.mark.parametrize("seed", range(25))
def test_counts_agree_with_the_best_first_search(seed):
    random = Random(seed)
    d = random.randint(2, 9)
    rows = sorted((random.randint(1, 4) for _ in range(min(d, 3))), reverse=True)
    sector = random.choice(
        [
            brute.sector_with(*(random.randint(0, 3) for _ in range(2)), random.randint(1, 3)),
            FermionSector(random.randint(0, d), d),
            BosonSector(random.randint(1, 6), d),
            YoungSector(rows, d),
        ]
    )
    a = sorted((random.choice([0, 1, 2, 4, Fraction(7, 2)]) for _ in range(sector.d)), reverse=True)
    runs = [Run(n, QQ(c)) for c, n in Counter(a).items()]
    eta = {i: QQ(a[i - 1] - a[i]) for i in range(1, sector.d)}
    listed = Counter(cost for cost, _ in best_states(sector, eta, 400))
    last = max(listed)
    assert counted(runs, sector.columns, lambda cost: cost < last) == {
        cost: n for cost, n in listed.items() if cost < last
    }
    size = sum(counted(runs, sector.columns, lambda cost: True).values())
    assert size == sector.dimension()
    assert has_states(sector, size) and not has_states(sector, size + 1)


@pytest.mark.parametrize(
    ("left", "top", "where", "states"),
    [
        ("sum(1..K-3) + sum(1..K+3)", "2*N - 6", {"S": 0}, 175),
        ("sum(1..K-6) + sum(1..K+6)", "2*N - 12", {"S": 0}, 226_512),
        ("sum(1..K-20) + sum(1..K+20)", "2*N - 40", {"S": 0}, 1766594752418700032400),
        ("sum(1..K-2) + sum(1..K+2) + sum(1..J-1) + sum(1..J+3)", "4*N - 4*S - 3", {}, 24),
        ("sum(1..N-2) + sum(1..N+3)", "2*N - 2", {"particles": "fermions"}, 10),
    ],
)
def test_the_top_level_decides(left, top, where, states):
    def line(first):
        return f"{left} <= {top} - sum(w[j], j, {first}, r)"

    assert best_bound(left, **where).inequality == line(states + 1)
    best, stronger, weaker = (verify(line(states + k), **where) for k in (1, 0, 2))
    assert (best.valid, best.facet_from, best.stays_facet) == (True, states + 1, True)
    assert (weaker.valid, weaker.facet_from) == (True, None)
    assert (stronger.valid, stronger.fails_from) == (False, states)
    assert len(repr(stronger)) < 600 and len(stronger.to_json()) < 10_000
    for found in (best, stronger):
        assert pickle.loads(pickle.dumps(found)) == found and found.to_latex()


@pytest.mark.parametrize(
    "text",
    [
        "sum(1..K) <= N - 1 + w1 - sum(w[j], j, 30, r)",
        "sum(1..K) <= N - 3/2 + w1 if r >= 40",
        "2*sum(1..K) + l[K+1] <= 2*N - 1 + w1 - sum((j-20)*w[j], j, 21, r)",
        "l[K] <= 2 - sum(w[j], j, r-15, r)",
    ],
)
def test_a_counterexample_without_its_states_is_in_the_polytope(text):
    found = verify(text, S=0)
    assert found.fails_from > 12 and not found.counterexample.lineup
    assert_refutes(text, found.counterexample)
    assert not verify(text, found.fails_from, S=0)


def test_a_failure_far_out():
    found = verify("sum(1..K) <= N - 1 + w1 - sum(w[j], j, 10^20, r)", S=0)
    example = json.loads(found.to_json())["counterexample"]
    K, d = example["N"] // 2, example["d"]
    assert found.fails_from == example["r"] == 10**20 <= K * (d - K) + 1 and example["w"] is None
    assert sum(QQ(x) * n for x, n in example["weight_runs"]) == 1
    assert sum(QQ(x) * n for x, n in example["occupation_runs"]) == 2 * K


@pytest.mark.parametrize(
    ("text", "where", "answer"),
    [
        ("sum(1..K) <= N - 1 + w2", {"S": 0}, (False, 2, None)),
        ("l[K+1] <= N/3", {"S": 0}, (False, 1, None)),
        ("sum(1..K) <= 2*K - 1 + w1 if N >= 1", {}, (False, 2, None)),
        ("sum(1..i) <= K + i for i in K+1..J-1", {}, (True, None, 1)),
        ("sum(1..K-3) + sum(1..K+3) <= 2*N - 6 - w[r] if r >= 176", {"S": 0}, (True, None, 176)),
        ("sum(1..K) <= N - 1 + w1 + (r - 1000)^2", {"S": 0}, (True, None, 1000)),
        ("l[1] <= 2 + (1000 - r)/r", {"S": 0}, (False, 1001, None)),
        ("l[1] <= 2 + (20 - r)/r", {"N": 4, "S": 0, "d": 4}, (True, None, None)),
        (
            "l[1] <= N - sum((j-1)*w[j], j, 1, r)",
            {"N": 9, "d": 2, "particles": "bosons"},
            (True, None, 1),
        ),
        ("l[1] <= N - sum((j-1)*w[j], j, 1, r)", {"N": 9, "particles": "bosons"}, (False, 3, None)),
        ("sum(1..d) = N", {}, (True, None, None)),
        (
            "l[1] + sum(1..r-1) <= 2*N - 1 + w1 - w[r] if r = 4",
            {"particles": "bosons"},
            (True, None, 4),
        ),
        ("sum(1..r) <= N if r <= 5", {"particles": "bosons"}, (True, None, None)),
        ("l[1] <= 2 - floor(r/7)", {"S": 0}, (False, 7, None)),
    ],
)
def test_answers(text, where, answer):
    found = verify(text, **where)
    assert (found.valid, found.fails_from, found.facet_from) == answer and not found.reason


def test_one_irrep():
    sector = SpinSector(4, 0, 4).with_symmetry("C2v", orbsym="a1,b1,a1,b2", irrep="b1")
    text = best_bound("l[1]", sector=sector).inequality
    assert verify(text, sector=sector).valid
    assert all(verify(text, r, sector=sector).tight for r in range(1, sector.dimension() + 1))
    assert verify(f"{text} - w3", sector=sector).fails_from == 3


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("sum(1..K+r) <= N", "left side changes with r"),
        ("l[1] <= 2 + binomial(r, 2)", "polynomials in r"),
        ("sum(1..K) <= N - 1 + w1 - sum(w[j], j, K*(d-K)+2, r)", "keep their distance from r"),
    ],
)
def test_what_is_out_of_reach_is_undecided(spinpoly, text, cause):
    status, out, _ = spinpoly("verify", "-S", 0, text, "--format", "json")
    found = json.loads(out)
    assert (status, found["valid"], found["fails_from"]) == (2, None, None)
    assert cause in found["reason"]
    with pytest.raises(ComputationError, match="undecided"):
        bool(verify(text, S=0))


def test_a_search_that_is_cut_short_claims_no_least_r(monkeypatch):
    monkeypatch.setattr("sage_spinpoly.families.conjectures.in_a_family.MAX_CASES", 60)
    line = "l[1] <= N - 1 + (N^2 - 2*d^2)^2 - a*(N + d)^4*w[a+1] for a in 0..{}"
    monkeypatch.setattr("sage_spinpoly.families.conjectures.r_by_r.MAX_TRIED_R", 1)
    assert verify(line.format(0), particles="bosons").undecided
    found = verify(line.format(1), particles="bosons")
    assert (found.valid, found.fails_from) == (False, None) and "smaller r" in found.reason


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["l[1] <= 2 + a for a in 1..r"], "ranges without r"),
        (["l[1] <= 2 + a for a in 1..floor(r/2)"], "ranges without r"),
        (["l[1] <= w[r+1]"], "no such weight"),
        (["l[1] <= w0"], "no such weight"),
        (["l[d+1] <= 2"], "no orbital"),
        (["l[1] <= 2", "l[1] <= x"], "Line 2"),
        (["l[5] <= 2", "-N", 2, "-d", 4], "no orbital"),
        (["l[1] <= 2", "-N", 2, "-d", 4, "--unrelaxed"], "Give r or w"),
        (["l[1] <= 2", "-N", 2, "-d", "4..6"], "needs -r or -w"),
        (["l[1] <= 2", "--require", "complete"], "needs -r or -w"),
    ],
)
def test_refusals(spinpoly, words, cause):
    status, _, error = spinpoly("verify", "-S", 0, *words)
    assert status == 2 and cause in error


def test_an_empty_line():
    for clause in ("if r <= 0", "for a in 2..1", "if K <= -1"):
        assert verify(f"l[1] <= 0 {clause}", S=0).vacuous
    assert not verify("l[1] <= 2 if K <= r", S=0).vacuous


def test_several_lines(spinpoly, tmp_path):
    lines = ["l[1] <= 2", "sum(1..K) <= N - 1 + w1"]
    status, out, _ = spinpoly("verify", "-S", 0, *lines, "--format", "json")
    assert (status, [v["facet_from"] for v in json.loads(out)["verdicts"]]) == (0, [1, 2])
    path = tmp_path / "lines.txt"
    path.write_text("\n".join([*lines, "# a guess", "sum(1..K) <= N - 1 + w1 - w4", "l[r] <= 2"]))
    status, out, _ = spinpoly("verify", "-S", 0, "--file", path)
    assert status == 1 and all(word in out for word in ("VALID: l[1]", "FALSE", "UNDECIDED: l[r]"))
    assert verify_all(path, S=0).fails_from == 4
    assert spinpoly("verify", "-S", 0, *lines, "l[r] <= 2")[0] == 2


def test_the_line_on_smaller_sectors(spinpoly):
    def run(*words):
        status, out, _ = spinpoly("verify", *words, "--format", "json")
        return status, json.loads(out)["valid"], json.loads(out)["smaller_sectors"]

    assert run("-r", 3, "-S", 0, "l[K+1] <= N/3") == (0, True, False)
    assert (
        "fails, for example for N = 2" in spinpoly("verify", "-r", 3, "-S", 0, "l[K+1] <= N/3")[1]
    )
    assert run("-w", "0.5,0.3,0.2", "-S", 0, "l[K+1] <= N/3") == (0, True, False)
    assert run("-r", 50, "-S", 0, "sum(1..K) <= N - 1 + w1") == (0, True, True)
    assert run("-r", 2, "sum(1..K) <= 2*K - 1 + w1") == (1, False, None)
    # The only sectors in which this fails have fewer than four states.
    assert run("-r", 4, "-S", 0, "l[1] <= d - 1") == (0, True, True)
    assert run("-r", 3, "-S", 0, "l[1] <= d - 1") == (0, True, False)


def test_an_r_at_which_the_text_is_refused_is_not_passed():
    found = verify("l[1] <= 2 - floor(r/19)*2^(200*r)", N=4, S=0, d=4)
    assert found.undecided and "At r = 11 the text is refused" in found.reason


def test_what_has_no_meaning_at_one_r_is_left_out():
    assert verify("l[r] <= 2", N=4, S=0, d=4).valid
    assert verify("l[r] <= 1 if r >= 4", N=4, S=0, d=4).valid
    assert verify("l[r+i] <= 1/2 for i in 1..d if r = 3", N=4, S=0, d=4).fails_from == 3
    assert verify("l[1] <= 2 - floor(r/2)*w[a] for a in 1..5", S=0).fails_from == 2
    with pytest.raises(InputError, match="no orbital"):
        verify("l[r+4] <= 2", N=4, S=0, d=4)


def test_lifted_limits_try_more_r():
    line = "l[1] <= 2 - floor(r/14)"
    assert verify(line, S=0).undecided
    with no_limits():
        assert verify(line, S=0).fails_from == 14


@pytest.mark.parametrize("square", ["(K*K - d)^2", "d*(K*K - d)^2", "(r - 1)*(K*K - d)^2"])
def test_a_square_in_the_sizes(square):
    assert verify(f"l[1] <= 2 + {square}", S=0).valid
    assert verify(f"l[1] <= 2 + {square}", r=2, S=0).valid
    assert verify(f"l[1] <= 2 - {square}", S=0).valid is False


@pytest.mark.parametrize("seed", range(8))
def test_a_fixed_N_without_S_is_about_every_spin(seed):
    random = Random(seed)
    where = random.choice([{"N": 3}, {"N": 4}, {"N": 4, "d": 4}])
    sectors = [s for s in ELECTRONS if all(getattr(s, k) == n for k, n in where.items())]
    left = random_left(random, "KJ")
    pieces = best_bound(left, **where).pieces
    assert verify_all(pieces, **where).valid
    text = f"{random.choice(pieces).partition(' if ')[0]} + {random.choice(CHANGES)}"
    found = verify(text, **where)
    assert not found.undecided and found.to_dict()["S"] is None
    assert not any(fails(text, sectors, r) for r in range(1, found.fails_from or MOST_R)[:MOST_R])
    if found.counterexample:
        assert_refutes(text, found.counterexample)


def test_every_spin_by_the_command(spinpoly):
    for sizes in (["-N", 4], ["-N", 4, "-d", 4]):
        status, out, _ = spinpoly("verify", *sizes, "l[1] <= 2 - w3/(S-a) for a in 0..1")
        assert status == 1 and "N = 4, S = 1, d = 4" in out
        status, out, _ = spinpoly("bound", *sizes, "l[K]")
        assert status == 0 and "if S = 0" in out and "if S = 1" in out and "S = 2" not in out
        assert spinpoly("verify", *sizes, "l[1] <= w0")[0] == 2


def test_save_and_load(tmp_path):
    from sage.misc.persist import load

    tail = "sum(1..K) <= N - 1 + w1 - sum(w[j], j, 10^20, r)"
    at_one_r = verify("l[K+1] <= N/3", r=3, S=0)
    assert at_one_r.smaller_sectors is False
    for found in (
        verify(tail, S=0),
        verify("l[1] <= 2", N=4),
        verify_all([tail, "l[r] <= 2"], S=0),
        best_bound("sum(1..K)", S=0),
        at_one_r,
    ):
        found.save(str(tmp_path / "found"))
        again = load(str(tmp_path / "found.sobj"))
        assert again == found and again.to_json() == found.to_json() and again.to_latex()


@pytest.mark.parametrize(("where", "anchors", "sectors"), KINDS[:6])
@pytest.mark.parametrize("side", ["+1", "-1"])
def test_the_cheaper_side_holds_the_unbounded_level(where, anchors, sectors, side):
    edge = anchors[-1]
    left = f"sum(1..{edge}) + 2*sum(1..{edge}{side})"
    text = best_bound(left, **where).inequality
    assert not any(fails(text, sectors, r) for r in range(1, MOST_R + 1))
    assert all(verify(text, r, **where).tight for r in (5, 12))
    assert verify(f"{text} - w[9]/7", **where).fails_from == 9


def test_a_negative_running_index_can_admit_a_later_r():
    text = "r*l[1] <= 2*r - 1 for i in -20..K-20 if r >= 14 and r <= 12 - i"
    assert not verify(text, 14, S=0)
    assert verify(text, S=0).valid is not True
    assert verify("r*l[1] <= 2*r for i in 1..K if r <= 12 - i", S=0).valid


@pytest.mark.parametrize(
    ("text", "where"),
    [
        ("sum(1..K) <= N - 1 + w1 if N <= 4", {"S": 0}),
        ("l[1] <= N - 1 + w1 if N <= 3", {"particles": "bosons"}),
        ("l[1] <= N - 1 + w1 if d <= 3 and N >= 2", {"particles": "bosons"}),
        ("l[1] <= 1 if d == 2", {"particles": "fermions"}),
        ("l[1] <= 2 if N <= 4", {"S": 0}),
        ("sum(1..K) + sum(1..J) <= 2*K + N - 1 + w1 if S <= 1", {}),
    ],
)
def test_conditions_that_bound_a_size_do_not_hide_a_facet(text, where):
    first = next(r for r in (1, 2, 3) if verify(text, r, **where).facet)
    found = verify(text, **where)
    assert found.facet_from == first or (found.facet_from is None and "only some" in found.reason)


@pytest.mark.parametrize("factor", ["N", "d", "10^9"])
def test_bosons_with_very_many_levels(factor):
    left = f"l[1] + {factor}*sum(1..2)"
    text = f"{left} <= ({factor} + 1)*N - 1 + w1"
    assert verify(text, 3, particles="bosons").smaller_sectors is True
    assert verify(f"{text} - w3", 3, particles="bosons").smaller_sectors is True
    assert verify(f"{text} - 2*w3", particles="bosons").fails_from == 3


def test_a_bound_with_ever_more_levels_is_refused():
    with pytest.raises(InputError, match="number of levels"):
        best_bound("l[1] + N*sum(1..2)", particles="bosons")
    best = best_bound("N*l[1] + l[2]", particles="bosons").inequality
    assert verify(best, 4, particles="bosons").tight


def test_a_search_through_ever_more_levels_gives_up():
    text = "l[1] <= N - sum((j-1)*w[j], j, 1, r) if d <= 2"
    assert verify(text, particles="bosons").undecided
    assert verify(text, N=9, particles="bosons").valid


@pytest.mark.parametrize(
    ("right", "least"),
    [
        ("N - sum(w[j] - w[r], j, 2, r)", None),
        ("N - sum(w[j] + w[r], j, 4, r)", 6),
        ("N - 1 + w1 + sum(w[j]/(r - 2), j, 3, r)", None),
        ("N - 2 + w1 + sum(w[j] + w3 - w3 + 1, j, 3, r)", 1),
        ("N - 1 + w1 - sum(w[j]/(r - 1), j, 3, r)", 3),
    ],
)
def test_a_sum_over_weights_with_other_terms_may_be_empty(right, least):
    text = f"sum(1..K) <= {right}"
    found = verify(text, S=0)
    assert (found.valid, found.fails_from) == (least is None, least)
    assert next((r for r in range(1, 8) if not verify(text, r, S=0)), None) == least


def test_a_counterexample_without_particles_comes_with_advice():
    assert "if N >= 1" in repr(verify("l[1] >= 1/d", particles="bosons"))
    assert verify("l[1] >= 1/d if N >= 1", particles="bosons").valid


def test_a_generic_line_whose_indices_cross_at_small_spins():
    text = (
        "6*sum(1..K) + 4*sum(K+1..J-2) + 3*l[J-1] + 2*sum(J..J+1) + l[J+2]"
        " <= 6*N - 4*S - 5 + 2*w1 + 2*w2 + w3 + w4"
    )
    assert verify(text).fails_from == 4
    assert verify(f"{text} if 2*S >= r - 1").facet_from == 5
