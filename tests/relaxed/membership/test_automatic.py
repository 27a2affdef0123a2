"""Automatic rows, against a linear program over the occupations themselves."""

import json
import pickle
from itertools import combinations, groupby, permutations, product

import numpy as np
import pytest
from scipy.optimize import linprog

from sage_spinpoly import (
    FermionSector,
    SpinSector,
    check_file,
    check_files,
    check_pyscf,
    no_limits,
    selection_rule,
)
from sage_spinpoly.core.measurement import Occupations
from sage_spinpoly.relaxed.membership import automatic
from sage_spinpoly.relaxed.membership.check_report import with_spins

from sage.rings.rational_field import QQ

BORLAND_DENNIS = (1, 1, 0, 1, 0, 0)


def marked(alpha, beta, w=(1,), relaxed=False):
    """Check exact occupations of alpha and of beta orbitals."""
    pairs = [(QQ(v), sign) for own, sign in ((alpha, 1), (beta, -1)) for v in own.split()]
    values, spins = zip(*sorted(pairs, reverse=True), strict=True)
    x = Occupations(values, QQ(0), (), spins=spins)
    P = FermionSector(sum(values), len(values)).polytope(w, relaxed=relaxed)
    return with_spins(P.check(x), x)


def implied(report, c):
    """Maximise the left side in floating point, for each numbering of equal occupations."""
    x, signs, d = report.occupations, report.spins.signs, len(report.occupations)
    unit, N = np.eye(d), report.polytope.sector.N

    def holds(pairs, sums, totals):
        order = [unit[j] - unit[i] for i, j in pairs]
        conditions = order, [0] * len(order), sums, totals, (0, 1)
        best = linprog(-np.array(c.coefficients), *conditions, method="highs")
        return -best.fun <= float(c.bound()) + 1e-9

    if holds(combinations(range(d), 2), [np.ones(d)], [N]):
        return False
    groups = [[signs[i] for i in same] for _, same in groupby(range(d), x.__getitem__)]
    for choice in product(*(set(permutations(group)) for group in groups)):
        own = np.concatenate(choice)
        pairs = [(i, j) for i, j in combinations(range(d), 2) if x[i] > x[j] or own[i] == own[j]]
        if holds(pairs, [np.ones(d), 1.0 * (own > 0)], [N, float(report.spins.alpha)]):
            return True
    return False


@pytest.mark.parametrize(
    ("alpha", "beta", "w", "relaxed", "some"),
    [
        ("19/20 9/10 1/10 1/20", "22/25 9/100 3/100", [1], False, True),
        ("19/20 9/10 3/20", "17/20 2/25 1/25 3/100", [1], False, False),
        ("9/10 4/5 3/10", "7/10 3/10 0 0", [1], False, True),
        ("4/5 7/10 1/2", "1/2 1/4 1/4", [1, 1], True, True),
        ("9/10 1/10 0", "9/10 1/10 0", [2, 1], True, False),
        ("1/2 1/2 0", "2/5 2/5 1/5", [3, 2, 1], True, True),
    ],
)
def test_against_a_linear_program(alpha, beta, w, relaxed, some):
    report = marked(alpha, beta, w, relaxed)
    found = [row.automatic for row in report.slacks]
    assert found == [implied(report, row.constraint) for row in report.slacks]
    assert any(found) == some


def test_a_row_that_follows_only_with_the_order():
    row = marked("7/10 7/10 3/5", "2/5 3/10 3/10").quasipinning()[0]
    assert (row.constraint.coefficients, row.slack) == (BORLAND_DENNIS, QQ("1/5"))
    assert row.automatic is True and not row.pinned


def test_rows_of_an_active_space():
    report = marked("1 1 9/10 4/5 3/10" + " 0" * 5, "1 7/10 1/5 1/10" + " 0" * 6)
    assert (report.active.full, report.active.sector) == (3, FermionSector(3, 6))
    assert [row.automatic for row in report.quasipinning()] == [True]


def test_past_the_limit_the_loosest_rows_are_not_known(monkeypatch):
    monkeypatch.setattr(automatic, "MAX_SPIN_PROGRAMS", 3)
    point = "19/20 9/10 1/10 1/20", "9/10 7/100 2/100 1/100"
    report = marked(*point)
    found = [row.automatic for row in report.quasipinning()]
    assert found[0] is not None and found[-1] is None
    assert "not computed whether they are automatic" in " ".join(repr(report).split())
    with no_limits():
        assert None not in [row.automatic for row in marked(*point).slacks]


def test_a_pinning_that_the_spin_forces_gets_a_warning():
    mc = molecule("H 0 0 0; H 0 0 1; H 0 0 2; H 0 1 3", spin=2).CASCI(4, 4).run()
    report = check_pyscf(mc, particles="fermions", relaxed=False)
    row = report.quasipinning()[0]
    assert (row.pinned, row.automatic) == (True, False)
    assert "can also force a pinning" in " ".join(repr(report).split())


def test_unknown_spins_are_not_called_not_automatic():
    x = "9/10 4/5 7/10 3/10 1/5 1/10"
    report = FermionSector(3, 6).polytope([1], relaxed=False).check(x)
    assert report.quasipinning()[0].automatic is None
    assert {row["automatic"] for row in report.to_dict()["slacks"]} == {None}
    spatial = SpinSector(3, "1/2", 3).polytope([1], relaxed=False).check("19/10 1 1/10")
    assert spatial.quasipinning()[0].automatic is False


def molecule(atom, **options):
    return pytest.importorskip("pyscf.gto").M(atom=atom, verbose=0, **options).RHF().run()


@pytest.mark.parametrize("seed", range(3))
def test_h3_is_pinned_automatically_at_any_geometry(seed):
    places = np.random.default_rng(seed).uniform(0, 0.4, (3, 3)) + np.eye(3) * 0.6
    mc = molecule([("H", place) for place in places], spin=1).CASCI(3, 3).run()
    report = check_pyscf(mc, particles="fermions", relaxed=False)
    row = report.quasipinning()[0]
    constraint, _, pinned = row
    assert (constraint.coefficients, pinned, row.automatic) == (BORLAND_DENNIS, True, True)
    assert report.spins.signs == (1, 1, -1, 1, -1, -1)
    records = json.loads(report.to_json())["slacks"]
    assert [r["inequality"] for r in records if r["automatic"]] == [repr(constraint)]
    assert "That constraint is automatic" in repr(report)
    assert pickle.loads(pickle.dumps(report)).quasipinning()[0].automatic
    for rule in (selection_rule(constraint), selection_rule(row)):
        assert rule.automatic and "alpha and beta electrons" in " ".join(repr(rule).split())
    listed = report.polytope.constraints()[0]
    assert listed == constraint and not selection_rule(listed).automatic


@pytest.mark.parametrize("penalty", [False, True])
def test_the_pairs_of_a_singlet_count_as_equal(penalty):
    mc = molecule("H 0 0 0; H 0 0 1.1; H 0 .9 2.3; H .3 1 3.6").CASCI(4, 4)
    mc = mc.fix_spin_() if penalty else mc
    rows = check_pyscf(mc.run(), particles="fermions", relaxed=False).quasipinning()
    exact = marked("19/20 9/10 1/10 1/20", "19/20 9/10 1/10 1/20")
    expected = {row.constraint: implied(exact, row.constraint) for row in exact.quasipinning()}
    assert {row.constraint: row.automatic for row in rows} == expected
    assert set(expected.values()) == {True, False}


@pytest.mark.parametrize("name", ["h3.npy", "h3.molden"])
def test_files_with_both_spins(tmp_path, name):
    mc = molecule("H 0 0 0; H 0 0 1.1; H 0 .9 2.3", spin=1).CASCI(3, 3).run()
    parts, path = np.array(mc.fcisolver.make_rdm1s(mc.ci, 3, mc.nelecas)), tmp_path / name
    if path.suffix == ".npy":
        np.save(path, parts)
    else:
        molden = pytest.importorskip("pyscf.tools.molden")
        with open(path, "w") as stream:
            molden.header(mc.mol, stream)
            for spin, (n, axes) in zip(("Alpha", "Beta"), map(np.linalg.eigh, parts), strict=True):
                molden.orbital_coeff(mc.mol, stream, mc.mo_coeff @ axes, spin=spin, occ=n)
    report = check_file(path, particles="fermions", relaxed=False)
    row = report.quasipinning()[0]
    assert report and (row.constraint.coefficients, row.pinned) == (BORLAND_DENNIS, True)
    assert row.automatic and report.spins.alpha == 2
    assert "(automatic)" in repr(check_files([path], particles="fermions", relaxed=False))
    assert len(check_file(path, S="1/2").occupations) == 3
    # Nothing says which spins the added orbitals have.
    assert check_file(path, particles="fermions", relaxed=False, d=7).slacks[0].automatic is None


@pytest.mark.parametrize("options", [{}, {"space": "full"}, {"symmetry": True}])
def test_the_spins_stay_with_their_occupations(options):
    mc = molecule("Be 0 0 0; H 0 0 1.4", spin=1, symmetry="C2v").CASCI(4, 3).run()
    report = check_pyscf(mc, particles="fermions", **options)
    alphas = [x for x, s in zip(report.occupations, report.spins.signs, strict=True) if s > 0]
    assert report.spins.alpha == (3 if "space" in options else 2)
    assert float(sum(alphas)) == pytest.approx(float(report.spins.alpha), abs=1e-10)


def test_an_object_is_not_pinned_at_a_slack_that_its_digits_resolve():
    mc = molecule("Li", basis="6-31g", spin=1).CASCI(9, 3).run()
    report = check_pyscf(mc, relaxed=False)
    row = report.quasipinning()[0]
    assert float(row.slack) == pytest.approx(4.35e-5, rel=0.01) and not row.pinned
    assert "with a slack of 4.3" in " ".join(repr(report).split())
    assert check_pyscf(mc, relaxed=False, tolerance=1e-5).quasipinning()[0].pinned


def test_a_pinned_list_without_spins_gets_a_warning():
    P = FermionSector(3, 6).polytope([1], relaxed=False)
    assert "may be automatic" in repr(P.check("9/10 4/5 7/10 3/10 1/5 1/10"))
    assert "automatic" not in repr(P.check("7/10 7/10 3/5 2/5 3/10 3/10"))
