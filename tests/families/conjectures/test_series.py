"""The infinite series of the manual, and what a list explains."""

import json
import pickle
import re
from pathlib import Path

import pytest

from sage_spinpoly import (
    BosonSector,
    FermionSector,
    SpinSector,
    best_bound,
    constraint_family,
    explain,
    verify,
    verify_all,
)

SERIES = re.findall(
    r"^\w[\w ]*?(?: \(``(.*)``\))?, for r = .* give ([\d,]+) of the ([\d,]+) constraints.\n\n"
    r"\.\. code-block:: text\n\n((?:    .*\n|\n)+)",
    (Path(__file__).parents[3] / "doc" / "results.rst").read_text(),
    re.MULTILINE,
)


@pytest.mark.parametrize("number", range(4))
def test_the_series_of_the_manual(spinpoly, number):
    options, given, total, text = SERIES[number]
    arguments = [*options.split(), *re.sub(r"# .*\n", "", text).strip().split("\n\n")]
    assert spinpoly("verify", "-r", "2..7", "--require", "facet", *arguments)[0] == 0
    status, out, _ = spinpoly("verify", "-r", 9, *arguments, "--explain", "--format", "json")
    (row,) = json.loads(out)["ranks"]
    assert (status, f"{row['given']:,}", f"{row['total']:,}") == (0, given, total)


def test_what_a_list_explains():
    lines = [*map(repr, constraint_family(4, 0)), "sum(1..K) <= N - 1 + w1 - w[r] if r >= 6"]
    found = explain(lines, range(4, 7), S=0, missed=1000)
    for row in found.ranks:
        assert (row.given, row.total) == (5, len(constraint_family(row.r, 0).constraints()))
        assert set(row.missed) == set(verify_all(lines, row.r, 0).missing)
        leading = [int(repr(c).split("*")[0]) for c in row.missed]
        assert leading == sorted(leading)
    assert not found and found.first_failure == 6


def test_the_new_results_pickle_and_compare():
    def results():
        family = constraint_family(3, N=2, S=0)
        huge = verify_all(["l[1] <= 1e9 - N"], 2, particles="fermions")
        return [family, family.counts(), huge, best_bound("l[K]", 2), explain("l[1] <= 2", [2])]

    for result, again in zip(results(), results(), strict=True):
        assert pickle.loads(pickle.dumps(result)) == again and hash(result) == hash(again)
        assert json.loads(result.to_json()) and result.to_latex()


def proved_series():
    """Yield the family and the text of each series that the manual calls a theorem."""
    for options, _, _, text in SERIES:
        for series in re.findall(r"# \w+: theorem\n((?:    .*\n)+)", text):
            yield options, " ".join(series.split())


@pytest.mark.parametrize(("options", "series"), list(proved_series()))
def test_members_of_the_proved_series_far_beyond_the_lists(options, series):
    """The search for the best states, which counts nothing, finds two levels and a facet."""
    sector = {
        "": SpinSector(400, 60, 400),
        "-S 0": SpinSector(400, 0, 400),
        "--bosons": BosonSector(200, 200),
        "--fermions": FermionSector(200, 400),
    }[options]
    inequality = series.partition(" for ")[0]
    for a, b in ((2, 3), (3, 2), (1, 6)):
        member = re.sub(r"\bb\b", str(b), re.sub(r"\ba\b", str(a), inequality))
        verdict = verify(member, 60, sector=sector)
        assert verdict.valid and verdict.tight and verdict.facet, member


@pytest.mark.parametrize("number", range(4))
def test_a_member_of_each_series_is_decided_for_every_r(spinpoly, number):
    options, _, _, text = SERIES[number]
    values = {"a": "3", "b": "2", "c": "1", "e": "2"}
    for series in re.sub(r"# .*\n", "", text).strip().split("\n\n"):
        inequality = " ".join(series.split()).partition(" for ")[0]
        member = re.sub(r"\b[abce]\b", lambda name: values[name[0]], inequality)
        status, out, _ = spinpoly("verify", *options.split(), member, "--format", "json")
        assert status == 0 and json.loads(out)["facet_from"] >= 2, member
