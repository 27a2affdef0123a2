"""A list of slacks that was not computed never looks like an empty one."""

import pytest

from sage_spinpoly import CheckTable, FermionSector, Notice, SpinSector, no_limits
from sage_spinpoly.relaxed.fan import backends
from sage_spinpoly.relaxed.membership.check_report import MAX_QUASIPINNING_SECONDS
from sage_spinpoly.relaxed.membership.slacks import slacks_at
from sage_spinpoly.unrelaxed.search import searcher

from sage.rings.rational_field import QQ


def test_without_the_kernel_the_rows_come_on_request(monkeypatch):
    P = SpinSector(6, 0, 6).polytope([6, 5, 4, 3, 2, 1])
    telling = {c for c in P.constraints() if c.depends_on_weights()}
    monkeypatch.setattr(backends, "kernel", None)
    report = P.check([1] * 6)
    assert report.slacks is None and report.to_dict()["slacks"] is None
    assert "was not computed" in repr(report)
    assert telling and {row.constraint for row in report.quasipinning()} == telling


def test_unrelaxed_rows_come_on_request(monkeypatch):
    P = FermionSector(4, 10).polytope([1], relaxed=False)
    with monkeypatch.context() as without:
        without.setattr(searcher, "kernel", None)
        report = P.check(["2/5"] * 10)
        assert report.slacks is None and report._can_list_within(MAX_QUASIPINNING_SECONDS)
    assert len(report.quasipinning()) == 124  # the search in Python takes too long for a test


def test_past_the_limit_there_is_a_notice_whose_advice_works():
    P = SpinSector(4, 0, 5).polytope([1] * 11)
    report = P.check(["4/5"] * 5)
    with pytest.warns(Notice, match="not computed.*no_limits"):
        assert repr(report.quasipinning()) == "[not computed]"
    with no_limits():
        assert report.quasipinning()


@pytest.mark.parametrize(("d", "advice"), [(14, "no_limits"), (24, "fewer"), (40, "fewer")])
def test_an_unrelaxed_list_that_is_out_of_reach(d, advice):
    report = FermionSector(7, d).polytope([1], relaxed=False).check([1] * 7 + [0] * (d - 7))
    assert report
    with pytest.warns(Notice, match=f"not computed.*{advice}"):
        report.quasipinning()


def test_a_no_of_the_relaxed_check_has_unrelaxed_rows():
    P = FermionSector(3, 7).polytope([1], relaxed=False)
    assert len(P.check("11/10 1 9/10 0 0 0 0").quasipinning()) == 4


def test_a_slack_within_the_tolerance_is_neither_pinned_nor_violated():
    constraints = SpinSector(2, 0, 2).polytope([1]).constraints()
    x, tolerance = [2 + QQ("1/10000000"), QQ(0)], QQ("1/100000")
    (row,) = slacks_at(constraints, x, tolerance, resolution=tolerance**2)
    assert row.slack < 0 and not row.pinned and not row.violated
    assert slacks_at(constraints, x, tolerance**2)[0].violated


def test_a_table_says_which_rows_lack_their_list():
    relaxed = SpinSector(4, 0, 5).polytope([1] * 11).check(["4/5"] * 5)
    unrelaxed = FermionSector(7, 14).polytope([1], relaxed=False).check(["1/2"] * 14)
    listed = SpinSector(2, 0, 2).polytope([1]).check([1, 1])
    table = CheckTable.of({"relaxed": relaxed, "unrelaxed": unrelaxed, "listed": listed})
    assert ["not computed" in " ".join(row.notes) for row in table] == [True, True, False]
    assert "no slack is given" in str(table) and "Only partial sums" in table.to_csv()
