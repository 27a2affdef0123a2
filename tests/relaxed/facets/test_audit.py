import importlib
import json

import pytest

from sage_spinpoly import ComputationError, ConstraintSystem, LimitError, SpinSector, audit
from sage_spinpoly.relaxed.facets import by_irrep
from sage_spinpoly.relaxed.fan import backends
from sage_spinpoly.relaxed.polytope import cutting_planes

audit_module = importlib.import_module("sage_spinpoly.relaxed.facets.audit")
SECTOR = SpinSector(15, "5/2", 15)
SYSTEMS = {
    "symbolic": lambda: SECTOR.constraints(6),
    "tied": SECTOR.polytope(["1/4", "1/4", "1/8", "1/8", "1/8", "1/8"]).constraints,
}


@pytest.fixture(params=SYSTEMS)
def document(request, monkeypatch):
    """A saved result. The kernel is then taken away, for the audit must not need it."""
    saved = SYSTEMS[request.param]().to_dict()
    monkeypatch.setattr(backends, "kernel", None)
    return saved


@pytest.fixture(params=[True, False], ids=["whole", "sampled"])
def audited(request, monkeypatch):
    if not request.param:
        monkeypatch.setattr(audit_module, "_WHOLE_TREE", 0)
        monkeypatch.setattr(audit_module, "_mirror_images", lambda *_: set())

    def run(document):
        findings = audit(ConstraintSystem.from_json(json.dumps(document)), directions=150)
        assert findings.exhaustive == request.param
        return findings

    return run


def test_a_right_result_passes(document, audited):
    assert audited(document)


def test_altered_dropped_and_needless_constraints_are_caught(document, audited):
    records = document["constraints"]
    records[-1]["levels"][-1] -= 1
    records[-1].pop("bound", None)
    dropped = records.pop(len(records) // 2)
    a = [3, 2, 2, 1, *[0] * 11]
    records.append({"coefficients": a, "levels": [int(L) for L in SECTOR.levels(a, 6)]})
    findings = audited(document)
    assert not findings
    assert [list(c.coefficients) for c in findings.wrong] == [records[-2]["coefficients"]]
    assert [list(c.coefficients) for c in findings.redundant] == [a]
    assert [c.to_dict() for c in findings.missing] == [dropped]


@pytest.mark.parametrize("numbers", [(21, "7/2", 21), (14, 0, 14)])
def test_a_dropped_constraint_shows_in_its_mirror_image(monkeypatch, numbers):
    monkeypatch.setattr(audit_module, "_WHOLE_TREE", 0)
    document = SpinSector(*numbers).constraints(8).to_dict()
    dropped = document["constraints"].pop(-7)
    findings = audit(ConstraintSystem.from_json(json.dumps(document)), directions=0, subtrees=0)
    assert [c.to_dict() for c in findings.missing] == [dropped]


def test_a_file_that_names_a_tree_out_of_reach_is_refused_at_once():
    text = '{"N": 200, "S": "10", "d": 200, "r": 60, "constraints": []}'
    with pytest.raises(LimitError, match="dimensions"):
        audit(ConstraintSystem.from_json(text))


def test_a_saved_family(spinpoly, tmp_path):
    file = tmp_path / "family.json"
    spinpoly("family", "-r", 4, "--format", "json", "-o", file)
    assert spinpoly("audit", file)[0] == 0
    document = json.loads(file.read_text())
    del document["constraints"][3]
    file.write_text(json.dumps(document))
    status, output, _ = spinpoly("audit", file)
    assert status == 1 and output.count("missing:") == 1


def test_the_command(spinpoly, tmp_path):
    file = tmp_path / "result.json"
    spinpoly("constraints", "-N", 7, "-S", "3/2", "-d", 8, "-r", 3, "--format", "json", "-o", file)
    assert spinpoly("audit", file)[0] == 0
    file.write_text(file.read_text().replace('"lineup_count": 6', '"lineup_count": 7'))
    status, output, _ = spinpoly("audit", file, "--format", "json")
    assert (status, json.loads(output)["corrected_lineup_count"]) == (1, 6)
    file.write_text(file.read_text()[:-30])
    status, _, errors = spinpoly("audit", file)
    assert status == 2 and "not JSON" in errors


def test_a_facet_that_the_cutting_planes_lose_is_noticed(monkeypatch):
    """The fault is in the program here, so the result and a second run of it agree."""
    sector = SpinSector(8, 0, 6).with_symmetry("C2v", "a1,b2,a1,b1,a1,b2", "b1")
    assert audit(sector.constraints(2))
    true = cutting_planes.hull(sector, 2, None)
    for lost in true.normals:
        faulty = true._replace(normals=[a for a in true.normals if a != lost])
        monkeypatch.setattr(by_irrep, "hull", lambda *_, faulty=faulty: faulty)
        with pytest.raises(ComputationError, match="two libraries disagree"):
            audit(sector.constraints(2))
