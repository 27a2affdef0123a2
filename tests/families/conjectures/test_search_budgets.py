"""The searches behind unrelaxed verdicts count steps, and leave the process as they found it."""

import os
import subprocess
import sys
from itertools import combinations

import numpy as np
import pytest
from running import needs_fork
from scipy import optimize

from sage_spinpoly import FermionSector, SpinSector, no_limits, verify
from sage_spinpoly.families.conjectures.unrelaxed import clash_search, evidence_search
from sage_spinpoly.families.conjectures.unrelaxed.clash_search import Clash, without_clashes
from sage_spinpoly.unrelaxed.membership import box_search, cuts
from sage_spinpoly.unrelaxed.proof import witnesses
from sage_spinpoly.unrelaxed.search import searcher, solver

FALSE_FROM_SEVEN = "l[1] + l[7] <= 1"


@pytest.mark.parametrize("seed", range(6))
def test_the_clash_search_finds_the_best_of_all_supports(seed):
    random = np.random.default_rng(seed)
    gain, rows = random.random(6), np.c_[random.random((4, 6)) ** 3, np.ones(4)]
    clashes = [Clash(tuple(random.choice(6, k + 1, replace=False)), k) for k in (1, 1, 1, 1, 2)]

    def fits(support):
        return all(len({*support} & {*members}) <= room for members, room in clashes)

    def value(support):
        return -optimize.linprog(-gain[support], A_ub=rows[:, support], b_ub=rows[:, -1]).fun

    supports = (list(s) for k in range(1, 7) for s in combinations(range(6), k))
    best = max(map(value, filter(fits, supports)))
    found = without_clashes(gain, rows, clashes, best - 1e-6)
    assert fits(found) and value(found) == pytest.approx(best)
    assert without_clashes(gain, rows, clashes, best + 1e-6) == []


def test_no_limits_raises_the_budget_of_a_verdict(monkeypatch):
    monkeypatch.setattr(clash_search, "MAX_BRANCHES", 1)
    monkeypatch.setattr(solver, "is_cheap", lambda *_: False)
    monkeypatch.setattr(witnesses, "is_covered", lambda _: False)
    monkeypatch.setattr(evidence_search, "_SEARCH_SIZE", 0)
    where = {"r": 1, "sector": FermionSector(3, 36), "relaxed": False}
    text = "2*l[1] + l[6] + l[8] <= 7/3 - 1/100"
    verdict = verify(text, **where)
    assert verdict.undecided and "--no-limits" in verdict.reason
    with no_limits():
        verdict = verify(text, **where)
    assert verdict.valid is False and verdict.recheck()


def test_no_limits_raises_the_budget_of_a_check(monkeypatch):
    monkeypatch.setattr(box_search, "_FAILURES", 1)
    monkeypatch.setattr(cuts, "_STEPS", 1)
    P, x = SpinSector(3, "1/2", 5).polytope([1], relaxed=False), [1.6, 0.9, 0.3, 0.15, 0.05]
    monkeypatch.setattr(box_search, "is_cheap", lambda *_: False)
    report = P.check(x)
    assert report.representable is None and "--no-limits" in report.certificate.reason
    with no_limits():
        assert P.check(x).representable is True


def test_without_the_kernel_what_is_not_computed_stays_open(monkeypatch):
    monkeypatch.setattr(searcher, "kernel", None)
    verdict = verify(
        "l[1] + l[2] + l[4] + l[7] <= 2", 1, sector=FermionSector(3, 12), relaxed=False
    )
    assert (verdict.valid, verdict.tight, verdict.facet) == (True, True, None)


def test_the_standard_output_stays_open_during_the_search(monkeypatch, capfd):
    solve = optimize.linprog

    def writing(*arguments, **options):
        os.write(1, b"from elsewhere in the program\n")
        return solve(*arguments, **options)

    monkeypatch.setattr(optimize, "linprog", writing)
    assert not verify(FALSE_FROM_SEVEN, 1, sector=FermionSector(3, 7), relaxed=False)
    assert set(capfd.readouterr().out.splitlines()) == {"from elsewhere in the program"}


# The first line of work makes HiGHS start threads, as it does by itself on a larger machine.
FORK = """
import multiprocessing
from scipy.optimize import linprog
from sage_spinpoly import verify

def job(d):
    return verify("l[1] + l[d] <= 1", r=1, N=3, d=d, particles="fermions", relaxed=False).valid

linprog([1], options={"threads": 4})
print(job(9))
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(pool.apply_async(job, (11,)).get(60))
"""


@needs_fork
def test_a_process_that_is_forked_after_a_verdict_gets_its_own():
    run = subprocess.run([sys.executable, "-c", FORK], capture_output=True, text=True, check=True)
    assert run.stdout.split() == ["False", "False"]


def test_occupations_may_be_an_iterator():
    P = SpinSector(3, "1/2", 3).polytope([1], relaxed=False)
    assert map(float, [2, 1, 0]) in P and map(float, [2, 0.5, 0.5]) not in P
    assert P.check(map(float, [2, 1, 0])).representable
