"""Error bars, against linear programs over all vertices, and over all orders."""

import random
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from scipy.optimize import linprog

from sage_spinpoly import FermionSector, InputError, Notice, SpinSector, possible_spins

DOUBLET = SpinSector(3, "1/2", 3)
RELAXED = [
    SpinSector(4, 1, 4).polytope("1/2,1/3,1/6"),
    SpinSector(4, 0, 5).polytope("1,1"),
    FermionSector(2, 5).polytope([1]),
    DOUBLET.polytope("2/3,1/3") / 2 + SpinSector(3, "3/2", 3).polytope([1]) / 2,
    SpinSector(5, "1/2", 5).with_symmetry("C2v", "a1,b1,a1,b1,a1", "b1").polytope("3/4,1/4"),
]
UNRELAXED = [
    DOUBLET.polytope([1], relaxed=False),
    FermionSector(2, 4).polytope([1], relaxed=False),
    SpinSector(4, 1, 4).polytope([1], relaxed=False),
    SpinSector(3, "1/2", 4).polytope("3/4,1/4", relaxed=False),
]


def least_z(vertices, x, s):
    V, x, s = np.array(vertices, float).T, np.array(x), np.array(s)
    n = V.shape[1]
    rows = np.r_[np.c_[V, -s], np.c_[-V, -s]]
    return linprog([0] * n + [1], rows, np.r_[x, -x], [[1] * n + [0]], [1], method="highs").fun


def noisy(P, chance):
    a, b = (np.array(chance.choice(P.vertices()), float) for _ in range(2))
    s = [chance.choice([0.002, 0.01, 0.03, 0.2]) for _ in a]
    share = chance.choice([0, 0.1, 0.5])
    x = [
        round(v + chance.gauss(0, 3) * min(e, 0.04), 3)
        for v, e in zip(a + share * (b - a), s, strict=True)
    ]
    return x, s


def assert_consistent(P, report, z):
    assert report.sigmas == pytest.approx(z, rel=1e-6, abs=1e-7) and report.recheck()
    assert bool(report) == (z <= 3 + 1e-9) and list(report.nearest) in P
    assert float(report.bars.between(report.occupations, report.nearest)) == report.sigmas
    assert report.to_dict()["sigmas"] == report.sigmas and "no p-value" in " ".join(
        report.to_text().split()
    )
    if z > 0.01:  # the same certificate proves nothing on the other side of z
        other = replace(report.bars, allowed=report.bars.allowed * (100 if not report else 0) * z)
        assert not replace(report, bars=other).recheck()


@pytest.mark.parametrize(
    ("N", "S", "w", "x", "errors", "z"),
    [
        (3, "1/2", [1], [1.812, 1.013, 0.190], [0.010, 0.012, 0.008], 1 / 2),
        (4, 0, [1, 1], [1.99, 1.56, 0.44, 0.01], [0.01, 0.02, 0.02, 0.01], 5 / 3),
        (4, 1, [0.7, 0.3], [1.95, 1, 0.98, 0.07], [0.02, 0.05, 0.05, 0.01], 6),
    ],
)
def test_worked_examples(N, S, w, x, errors, z):
    P = SpinSector(N, S, len(x)).polytope(w)
    assert P.check(x[::-1], errors=errors[::-1]).sigmas == z
    assert P.check(x, errors=errors, sigmas=z) and not P.check(x, errors=errors, sigmas=z - 1e-9)


@pytest.mark.parametrize("P", RELAXED, ids=range(len(RELAXED)))
def test_relaxed_against_all_vertices(P):
    chance, verdicts = random.Random(1), set()
    for _ in range(20):
        x, s = noisy(P, chance)
        verdicts.add(bool(report := P.check(x, errors=s)))
        assert_consistent(P, report, least_z(P.vertices(), x, s))
    assert verdicts == {True, False}


@pytest.mark.parametrize("P", UNRELAXED, ids=range(len(UNRELAXED)))
def test_unrelaxed_against_all_orders(P):
    chance, verdicts, corners = random.Random(2), set(), np.array(P.vertices(), float)
    for _ in range(10):
        x, s = noisy(P.relaxed() if chance.random() < 0.5 else P, chance)
        verdicts.add(bool(report := P.check(x, errors=s)))
        orders = permutations(range(len(x)))
        assert_consistent(P, report, min(least_z(corners[:, list(p)], x, s) for p in orders))
    assert verdicts == {True, False}


def test_a_no_holds_for_every_order():
    # Two fermions have their occupations in equal pairs, and one wide bar cannot serve two.
    P, x = FermionSector(2, 6).polytope([1], relaxed=False), [0.6, 0.5, 0.4, 0.3, 0.1, 0.1]
    report = P.check(x, errors=[0.001, 0.001, 0.1, 0.001, 0.1, 0.001])
    assert not report and report.recheck() and len(report.certificate.cases) > 1
    fewer = replace(report.certificate, cases=report.certificate.cases[1:])
    assert not replace(report, certificate=fewer).recheck()
    swapped = P.check([0.6, 0.5, 0.3, 0.3, 0.2, 0.1], errors=[0.001, 0.2, 0.1, 0.001, 0.2, 0.001])
    assert swapped and swapped.recheck()


def test_unrelaxed_beyond_the_lists():
    P = FermionSector(9, 20).polytope([1], relaxed=False)
    yes = P.check([0.999] * 7 + [0.7, 0.701, 0.3, 0.3] + [0.001] * 9, errors=0.001)
    assert yes and yes.recheck() and yes.sigmas <= 3
    x = [0.999] * 7 + [0.8, 0.6, 0.4, 0.2] + [0.001] * 9
    report = P.check(x, errors=0.001)
    assert not report and report.recheck() and "at least" in report.to_text()


def test_a_noisy_1rdm():
    P = DOUBLET.polytope([1])
    gamma = np.array([[1.8, 0.02, 0], [0, 1.01, 0], [0, 0.01, 0.2]])
    with pytest.raises(InputError, match=r"not Hermitian.*tolerance"):
        P.check(gamma)
    assert "averaged" in P.check(gamma, tolerance=0.01).notes[0]
    assert P.check(gamma, errors=0.01).sigmas == pytest.approx(1 / 3)


def test_bars_of_zero_and_possible_spins():
    P = DOUBLET.polytope([1])
    assert P.check([2, 1.02, 0], errors=[0, 0.01, 0]).sigmas == pytest.approx(2, abs=0.01)
    assert not P.check(["21/10", "9/10", 0], errors=[0, 1, 1])
    assert (
        len(possible_spins([1.02, 1, 0.97], errors=0.02))
        == 2
        > len(possible_spins([1.02, 1, 0.98]))
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"errors": [0.1, -0.1, 0.1]}, "bar 2 = -0.1 is negative"),
        ({"errors": [0.1, 0.1]}, "3 occupations, but 2 error bars"),
        ({"errors": [0.1]}, "but 1 error bar"),
        ({"errors": [0.1, float("nan"), 0.1]}, "not a finite"),
        ({"errors": 0.1, "sigmas": 0}, "must be positive"),
        ({"sigmas": 2}, "there are none"),
    ],
)
def test_bad_error_bars(options, words):
    with pytest.raises(InputError, match=words):
        DOUBLET.polytope([1]).check([1.8, 1, 0.2], **options)


def test_what_sets_a_limit():
    text = SpinSector(6, 1, 4).polytope([1]).check([1.8, 1.8, 1.7, 0.7]).to_text()
    assert "VIOLATED  spin     l[4] >= 1" in text and "Pauli    l[1] <= 2" in text


def test_ratios_of_weights():
    with pytest.warns(Notice, match="normalised to 4/5, 1/5"):
        assert DOUBLET.polytope("1,0.25") == DOUBLET.polytope([8, 2]) == DOUBLET.polytope("0.8,0.2")
    with pytest.raises(InputError, match="sum to 9/10"):
        DOUBLET.polytope("0.7,0.2")


def test_nearly_equal_occupations_get_a_warning():
    P = FermionSector(3, 6).polytope([1], relaxed=False)
    assert "l[3] and l[4]" in P.check([0.9, 0.599, 0.501, 0.499, 0.401, 0.1]).notes[0]
    assert not P.check([0.9, 0.8, 0.701, 0.299, 0.2, 0.1]).notes
