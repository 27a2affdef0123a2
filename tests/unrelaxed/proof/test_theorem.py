"""Proofs of whole systems: each kind of problem, long runs, stored files and the audit."""

import csv
import json
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from sage_spinpoly import (
    BosonSector,
    FermionSector,
    InputError,
    SpinSector,
    UnrelaxedProof,
    UnrelaxedSystem,
    YoungSector,
    audit,
    prove,
)
from sage_spinpoly.unrelaxed.proof import witness_search

STORED = Path(__file__).parents[2] / "data" / "proof_v1.json"
MEASURED = Path(__file__).parents[3] / "doc" / "measured"
SEVEN = FermionSector(3, 7).polytope([1], relaxed=False)


@pytest.mark.parametrize(
    ("sector", "w"),
    [
        (FermionSector(4, 8), "1"),
        (FermionSector(2, 5), "1"),
        (FermionSector(2, 4), "1, 1, 1, 1, 1, 1"),
        (FermionSector(3, 3), "1"),
        (FermionSector(0, 2), "1"),
        (SpinSector(2, 0, 1), "1"),
        (SpinSector(6, 0, 3), "1"),
        (SpinSector(5, "1/2", 5), "1"),
        (SpinSector(12, 0, 14), "1"),
        (SpinSector(4, 1, 4), "1/2, 1/2"),
        (SpinSector(4, 0, 4), "1/2, 1/4, 1/4"),
        (SpinSector(3, "1/2", 4), "0.61803398874989, 0.38196601125011"),
        (YoungSector([2, 1, 1], 4), "1"),
        (BosonSector(2, 3), "2/3, 1/3"),
    ],
    ids=str,
)
def test_numeric_weights(sector, w):
    P = sector.polytope(w, relaxed=False)
    proof = prove(P)
    assert proof and proof.recheck() and audit(proof)
    assert [witness.occupations for witness in proof.witnesses] == list(map(tuple, P.vertices()))


@pytest.mark.parametrize(
    ("sector", "r"),
    [(FermionSector(3, 6), 1), (FermionSector(2, 4), 3), (SpinSector(1, "1/2", 3), 2)],
    ids=str,
)
def test_symbolic_weights(sector, r):
    proof = prove(sector.constraints(r, relaxed=False))
    assert proof and proof.recheck() and audit(proof)
    assert UnrelaxedProof.from_json(proof.to_json()) == proof


def test_what_is_not_covered_is_refused():
    with pytest.raises(InputError, match="two columns"):
        prove(BosonSector(3, 3).polytope("1/2, 1/2", relaxed=False))
    with pytest.raises(InputError, match="relaxed=False"):
        prove(SpinSector(4, 0, 4).polytope([1]))


def test_a_false_or_incomplete_list_is_not_proved():
    document = SEVEN.constraints().to_dict()
    last = document["constraints"].pop()
    proof = prove(UnrelaxedSystem.from_document(document))
    assert not proof and not proof.recheck() and proof.unproved and proof.witnesses
    assert all(list(x) not in SEVEN and str(list(x)) in proof.to_text() for x, _ in proof.unproved)
    assert UnrelaxedProof.from_json(proof.to_json()) == proof
    document["constraints"].append({"coefficients": last["coefficients"], "levels": [1]})
    with pytest.raises(InputError, match="Entry 4 of the constraints is false"):
        prove(UnrelaxedSystem.from_document(document))


@pytest.fixture
def searched(monkeypatch):
    """The points that are searched for. With the seed 0, those that start with 1 stall."""
    points, find = [], witness_search.find

    def stalling(problem, point, rules, seed, poll):
        points.append(point)
        return None if point[0] == 1 and not seed else find(problem, point, rules, seed, poll)

    monkeypatch.setattr(witness_search, "find", stalling)
    return points


def test_a_second_run_searches_only_for_what_is_lacking(searched, tmp_path):
    first = prove(SEVEN, checkpoint=tmp_path)
    assert len(searched) == 10 and len(first.unproved) == 3
    assert prove(first, seed=1).recheck() and len(searched) == 13
    assert prove(SEVEN, checkpoint=tmp_path, seed=1).recheck() and len(searched) == 16
    assert prove(SEVEN, checkpoint=tmp_path).recheck() and len(searched) == 16
    assert (tmp_path / "checkpoint.json").exists()
    with pytest.raises(InputError, match="another problem"):
        prove(FermionSector(3, 6).constraints(1, relaxed=False), checkpoint=tmp_path)


def test_workers_change_nothing(tmp_path):
    proof = prove(SEVEN)
    assert prove(SEVEN, jobs=2) == proof
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": tmp_path}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **local) as cluster:
        assert prove(proof.system, scheduler=cluster.scheduler_address) == proof


def test_a_stored_proof_opens_and_is_not_believed():
    proof = UnrelaxedProof.read(STORED)
    expected = SpinSector(3, "1/2", 3).polytope("3/4, 1/4", relaxed=False).constraints()
    assert UnrelaxedSystem.read(STORED) == proof.system == expected
    assert proof and "NOT YET CHECKED" in str(proof)
    document = json.loads(STORED.read_text())
    del document["witnesses"][0]
    assert not UnrelaxedProof.from_document(document)
    document["witnesses"][0]["states"][0][0][2] = 0.5
    with pytest.raises(InputError, match="Entry 1 of 'witnesses' is damaged"):
        UnrelaxedProof.from_document(document)


def test_the_audit_of_a_proof_uses_its_witnesses(searched):
    proof = UnrelaxedProof.read(STORED)
    first, second, *rest = proof.witnesses
    corner = first.occupations, first.weights
    assert audit(proof).exact and audit(proof)
    assert audit(replace(proof, witnesses=(second, *rest))).unreached == (corner,)
    false = replace(second, occupations=first.occupations)
    findings = audit(replace(proof, witnesses=(*proof.witnesses, false)))
    assert not findings and findings.failed_witnesses == (corner,) and not searched


def test_a_changed_proof_is_checked_again():
    proof = prove(SEVEN)
    assert proof and not replace(proof, witnesses=proof.witnesses[1:])


def test_the_audit_is_exact_where_it_can_be():
    assert audit(SEVEN.constraints()).exact
    findings = audit(BosonSector(3, 2).constraints(2, relaxed=False))
    assert findings and findings.exhaustive and not findings.exact


def test_the_proved_counts_are_those_of_the_tables():
    def lines(name):
        return csv.DictReader((MEASURED / name).read_text().splitlines())

    cells = {
        (line["N"], line["S"], key.removeprefix("d = ")): cell
        for name in ("unrelaxed.csv", "unrelaxed_beyond.csv")
        for line in lines(name)
        for key, cell in line.items()
    }
    compared = 0
    for line in lines("proved.csv"):
        if cell := cells.get((line["N"], line["S"], line["d"])):
            low = f" ({line['dimension']})" * (int(line["dimension"]) < int(line["d"]) - 1)
            assert cell == f"{line['facets']} / {line['vertices']}{low}"
            compared += 1
    assert compared > 180
    proved = {(int(l["N"]), int(2 * Fraction(l["S"])), int(l["d"])) for l in lines("proved.csv")}
    assert proved >= {  # what the manual says
        (N, twice, d)
        for d in range(2, 15)
        for N in range(1, 2 * d)
        for twice in range(N % 2, min(N, 2 * d - N) + 1, 2)
        if d <= 10 or twice == N or (d <= 12 and twice <= 2)
    }
