import json
import pickle
from pathlib import Path

import numpy as np
import pytest

from sage_spinpoly import FermionSector, InputError, LimitError, SpinSector, audit
from sage_spinpoly.unrelaxed.system.system import UnrelaxedSystem

STORED = Path(__file__).parents[2] / "data" / "unrelaxed_v1.json"


def borland_dennis():
    return FermionSector(3, 6).polytope([1], relaxed=False)


def audited(system, change):
    document = system.to_dict()
    change(document)
    return audit(UnrelaxedSystem.from_json(json.dumps(document)))


def test_equations_in_every_format():
    system = borland_dennis().constraints()
    assert system.to_text().splitlines()[1:] == [
        *("l[1] + l[6] = 1", "l[2] + l[5] = 1", "sum(3..4) = 1", "sum(1..2) + l[4] <= 2")
    ]
    assert r"\lambda_{1} + \lambda_{6} = 1" in system.to_latex()
    assert system.to_csv().splitlines()[1] == "1,0,0,0,0,1,1,1,l[1] + l[6] = 1,="
    assert system.counts().to_dict()["equation_count"] == 3
    assert system[0].slack([0, "1/2", "1/2", "1/2", "1/2", 1]) == 0
    assert system.equations[0].slack([1, 1, "1/2", "1/4", "1/8", "1/8"]) * 8 == -1
    one = FermionSector(1, 3).constraints(2, relaxed=False)
    assert list(map(str, one.equations)) == ["l[1] = w1", "l[2] = 1 - w1", "l[3] = 0"]


def test_a_stored_result_opens_and_its_certificates_still_hold():
    system = UnrelaxedSystem.read(STORED)
    assert system == borland_dennis().constraints() and audit(system)
    assert system.to_json() == STORED.read_text().rstrip()


def test_results_pickle_and_go_through_json():
    P = SpinSector(4, 1, 4).polytope("0.7, 0.3", relaxed=False)
    systems = P.constraints(), P.sector.constraints(3, relaxed=False)
    for result in (
        P,
        P.estimate(),
        audit(systems[0]),
        systems[1][0],
        systems[1].counts(),
        *systems,
    ):
        again = pickle.loads(pickle.dumps(result))
        assert again == result and hash(again) == hash(result)
        assert result.to_text() and result.to_latex() and json.loads(result.to_json())
    assert all(UnrelaxedSystem.from_json(system.to_json()) == system for system in systems)
    assert P.relaxed() != P


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: d.pop("relaxed"), "no result of `spinpoly constraints --unrelaxed`"),
        (lambda d: d.update(equations=3), "the lists"),
        (lambda d: d.update(r=2), "r = 2, but 1 non-zero"),
        (lambda d: d["constraints"][0].update(levels=[2.0]), "Entry 1 of 'constraints' needs 1"),
        (lambda d: d["equations"][1].update(bound="2"), "another bound"),
        (lambda d: d["supports"][0]["certificate"].update(prime="7"), "the prime"),
        (lambda d: d["supports"][0].update(certificate=[]), "the prime"),
    ],
)
def test_damaged_json_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        audited(borland_dennis().constraints(), change)


def test_the_audit_finds_each_kind_of_fault():
    system = SpinSector(4, 1, 4).constraints(1, relaxed=False)
    for k in range(len(system)):
        findings = audited(system, lambda d, k=k: d["constraints"].pop(k))
        assert (findings.unreached or findings.missing) and not findings and not findings.wrong
    assert audited(system, lambda d: d["constraints"].append(d["constraints"][0])).redundant
    assert audited(system, lambda d: d["constraints"][-1]["levels"].__setitem__(0, 1)).wrong
    assert audited(system, lambda d: d["constraints"][0].pop("certificate")).wrong
    assert audited(system, lambda d: d["constraints"][-1]["certificate"].update(seed=1)).wrong
    assert audited(system, lambda d: d["constraints"].clear()).missing

    flat = borland_dennis().constraints()
    assert [c.equation for c in audited(flat, lambda d: d["supports"].clear()).wrong] == [True] * 3
    assert audited(flat, lambda d: d["equations"].pop()).missing == flat.equations[2:]
    assert not audited(flat, lambda d: d["equations"].clear())
    singlets = SpinSector(40, 0, 40).constraints(1, relaxed=False)
    assert str(audited(singlets, lambda d: d["constraints"].pop(0)).missing) == "(l[1] <= 2,)"


def test_volumes():
    assert borland_dennis().volume() == 0 == borland_dennis().volume_ratio()
    P = SpinSector(2, 0, 2).polytope("0.7, 0.3", relaxed=False)
    assert P.volume() == P.relaxed().volume() == 2 * P.volume(ordered=True)
    P = SpinSector(4, 1, 4).polytope([1], relaxed=False)
    assert 0 < P.volume_ratio() < 1
    assert (
        P.volume(ordered=True)
        == P.polyhedron()
        .linear_transformation(P.polyhedron().parent().ambient_space().basis_matrix()[:3])
        .volume()
    )
    assert P.polyhedron("normaliz") == P.polyhedron()


def test_what_has_no_answer_is_refused():
    with pytest.raises(InputError, match="Give the weights as numbers"):
        SpinSector(4, 0, 4).constraints(2, relaxed=False).vertices()
    with pytest.raises(InputError, match="Only the sorted occupations"):
        borland_dennis().polyhedron(ordered=False)
    with pytest.raises(InputError, match="Unknown backend"):
        borland_dennis().constraints("cdd")
    with pytest.raises(LimitError, match="vertices have about"):
        SpinSector(400, 0, 400).polytope([1], relaxed=False).vertices()
    P, Q = SpinSector(2, 0, 2).polytope([1]), SpinSector(2, 1, 2).polytope([1])
    with pytest.raises(InputError, match="one sector"):
        type(borland_dennis())((P / 2 + Q / 2).sector, "1/2, 1/2")


def test_the_front_door():
    P, Q = (SpinSector(4, 1, 4).polytope(w, relaxed=False) for w in ([1], "1/2, 1/2"))
    assert (P.dim(), P.n_vertices(), P.n_facets(), P.f_vector()[1]) == (3, 7, 7, 7)
    assert P.relaxed() >= P and not Q.relaxed() >= P
    assert not Q <= P and not P <= Q and SpinSector(4, 1, 4).polytope([1], relaxed=False) >= P
    assert P.maximize([4, 3, 1, 0]).value == max(v[0] * 4 + v[1] * 3 + v[2] for v in P.vertices())
    points = np.random.default_rng(0).dirichlet([4] * 4, 60) * 4
    inside = P.contains_many(points)
    assert inside.tolist() == [x in P for x in points]
    assert 0 < inside.sum() < P.relaxed().contains_many(points).sum()
    assert borland_dennis().contains_many([[0, 1, 0.5, 0.5, 0.5, 0.500001]]).all()


def test_the_command_writes_what_its_audit_reads(spinpoly, tmp_path):
    file, problem = tmp_path / "system.json", ["--shape", "2,1", "-d", 3, "-r", 2, "--unrelaxed"]
    assert spinpoly("constraints", *problem, "--seed", 5, "--format", "json", "-o", file)[0] == 0
    assert UnrelaxedSystem.read(file) == SpinSector(3, "1/2", 3).constraints(2, relaxed=False)
    assert spinpoly("audit", file)[1].startswith("PASSED")
    file.write_text(file.read_text().replace('"seed": 0', '"seed": 1'))
    status, output, _ = spinpoly("audit", file)
    assert status == 1 and "wrong: " in output
