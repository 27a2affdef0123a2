"""Forms with few terms, and the step from d to d + 1."""

import json
from dataclasses import replace

import pytest

from sage_spinpoly import FermionSector, InputError, SpinSector, hierarchy
from sage_spinpoly.unrelaxed.orbital_hierarchy import compared

DOUBLET = "-N", 3, "-S", "1/2", "--unrelaxed", "-w", 1


@pytest.mark.parametrize("d", [5, 9])
def test_the_form_with_fewest_terms_shows_what_is_the_same_for_all_d(spinpoly, d):
    lines = spinpoly("constraints", *DOUBLET, "-d", d, "--fewest-terms")[1].splitlines()
    assert "l[1] - l[2] <= 1" in lines
    for format in ("latex", "csv"):
        assert (
            "- "
            in spinpoly("constraints", *DOUBLET, "-d", d, "--fewest-terms", "--format", format)[1]
        )
    stored = ("constraints", *DOUBLET, "-d", d, "--format", "json")
    assert spinpoly(*stored, "--fewest-terms") == spinpoly(*stored)


def test_a_short_form_keeps_its_proof_and_its_meaning():
    system = SpinSector(4, 1, 7).constraints(1, relaxed=False)
    for c in system:
        short = c.fewest_terms()
        assert short.recheck() and all(short.slack(v) == c.slack(v) for v in system.vertices())
        assert short.coefficients.count(0) == max(map(c.coefficients.count, c.coefficients))


@pytest.mark.parametrize(
    ("sector", "r"),
    [
        (SpinSector(3, "1/2", 5), 1),
        (FermionSector(3, 6), 1),
        (FermionSector(3, 7), 1),
        (SpinSector(2, 0, 3), 2),
    ],
)
def test_each_constraint_is_accounted_for(sector, r):
    step = hierarchy(r, sector=sector, relaxed=False)
    lower = sector.constraints(r, relaxed=False)
    larger = SpinSector(sector.N, getattr(sector, "S", "3/2"), sector.d + 1)
    assert step.limit_holds
    assert len(step.kept) + len(step.changed) + len(step.new) == len(
        larger.constraints(r, relaxed=False)
    )
    assert {*step.kept, *step.lost, *dict(step.changed)} == {c.fewest_terms() for c in lower}
    for before, after in step.changed if r == 1 else ():
        tight = [
            [v for v in lower.vertices() if not c.slack([*v, *more])]
            for c, more in ((before, []), (after, [0]))
        ]
        assert tight[0] == tight[1] or after.coefficients[-1] == -1


def test_a_missing_constraint_shows():
    lower, upper = (FermionSector(3, d).constraints(1, relaxed=False) for d in (6, 7))
    assert not compared(lower, replace(upper, _constraints=upper._constraints[1:])).limit_holds


def test_the_command(spinpoly):
    status, out, _ = spinpoly("hierarchy", *DOUBLET, "-d", 6, "--format", "json")
    assert status == 0 and "l[1] - l[2] <= 1" in [c["inequality"] for c in json.loads(out)["kept"]]
    assert "kept: " in spinpoly("hierarchy", *DOUBLET, "-d", 6, "--count")[1]
    with pytest.raises(InputError, match="one sector"):
        hierarchy(1, S=0, relaxed=False)
