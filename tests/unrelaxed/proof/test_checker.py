"""The checker accepts true proofs, and no way of spoiling one gets past it."""

import ast
import copy
import gzip
import json
import random
import re
import sys
from fractions import Fraction
from functools import cache
from operator import mul
from pathlib import Path

import pytest

from sage_spinpoly import FermionSector, SpinSector, UnrelaxedSystem, prove
from sage_spinpoly.unrelaxed.proof import checker
from sage_spinpoly.unrelaxed.proof.witnesses import problem_of

PROBLEMS = {
    "spinless": lambda: FermionSector(3, 7).polytope([1], relaxed=False),
    "equations": lambda: FermionSector(3, 6).polytope([1], relaxed=False),
    "triplets": lambda: SpinSector(4, 1, 5).polytope([1], relaxed=False),
    "singlets": lambda: SpinSector(4, 0, 4).polytope([1], relaxed=False),
    "weights": lambda: SpinSector(3, "1/2", 4).polytope("7/10, 3/10", relaxed=False),
    "symbols": lambda: SpinSector(4, 0, 4).constraints(2, relaxed=False),
}
each_problem = pytest.mark.parametrize("name", PROBLEMS)


@cache
def text(name):
    return prove(PROBLEMS[name]()).to_json()


def document(name):
    return json.loads(text(name))


def complaint(proof):
    with pytest.raises(checker.Rejected) as caught:
        checker.check(proof)
    return str(caught.value)


def test_only_the_standard_library_is_imported():
    nodes = list(ast.walk(ast.parse(Path(checker.__file__).read_text())))
    names = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    names |= {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    assert {name.split(".")[0] for name in names} <= sys.stdlib_module_names
    assert not any(isinstance(node, ast.Assert) for node in nodes)  # python -O would skip it


@pytest.mark.parametrize("name", [name for name in PROBLEMS if name != "symbols"])
def test_the_counts_are_those_of_sage(name):
    facts, P = checker.check(document(name)), PROBLEMS[name]().polyhedron()
    counts = facts["facets"], facts["vertices"], facts["dimension"]
    assert counts == (P.n_facets(), P.n_vertices(), P.dim())


def printed(proof):
    lines = checker.theorem(checker.check(proof)).splitlines()
    start = next(k for k, line in enumerate(lines) if line.startswith("The constraints"))
    return [line.strip() for line in lines[start + 1 :]]


@each_problem
def test_the_constraints_are_printed_as_the_package_writes_them(name):
    system = UnrelaxedSystem.from_json(text(name))
    assert printed(document(name)) == [str(c) for c in (*system.equations, *system)]


def test_what_is_printed_is_what_was_proved():
    proof = document("equations")
    row = proof["constraints"][0]
    row["certificate"] = "l[1] <= 0"
    equations = ["l[1] + l[6] = 1", "l[2] + l[5] = 1", "sum(3..4) = 1"]
    assert printed(proof) == [*equations, "sum(1..2) + l[4] <= 2"]
    row.update(coefficients=[0, 0, -2, 0, -2, -2], levels=[-2], bound="-2")
    assert printed(proof)[-1] == "2*l[3] + 2*sum(5..6) >= 2"
    row["text"] = "l[1] <= 0"
    assert "do not belong" in complaint(proof)


@each_problem
def test_each_inequality_is_needed_and_none_can_be_moved(name):
    for k in range(len(document(name)["constraints"])):
        proof = document(name)
        del proof["constraints"][k]
        assert "no witness" in complaint(proof) or "unbounded" in complaint(proof)
        for change, message in ((-1, "is false"), (1, "no witness|has no proof")):
            proof = document(name)
            row = proof["constraints"][k]
            row.pop("bound", None)
            row["coefficients"] = [10 * n for n in row["coefficients"]]
            row["levels"] = [10 * n + change for n in row["levels"]]
            assert re.search(message, complaint(proof))


@each_problem
def test_each_witness_is_needed_and_is_tested(name):
    for k, witness in enumerate(document(name)["witnesses"]):
        proof = document(name)
        del proof["witnesses"][k]
        assert f"({', '.join(witness['occupations'])})" in complaint(proof)
        proof = document(name)
        proof["witnesses"][k]["states"] = proof["witnesses"][k - 1]["states"]
        assert f"Witness {k + 1} fails" in complaint(proof)
        proof = document(name)
        terms = [term for state in proof["witnesses"][k]["states"] for term in state]
        if len(terms) > 1:  # a single determinant may have any amplitude
            max(terms, key=lambda term: abs(term[2]))[2] *= 2
            assert f"Witness {k + 1} fails" in complaint(proof)


def test_a_state_of_the_wrong_spin_with_the_right_matrices():
    proof = json.loads(prove(SpinSector(2, 0, 2).polytope([1], relaxed=False)).to_json())
    assert proof["witnesses"][1]["occupations"] == ["1", "1"]
    proof["witnesses"][1]["states"] = [[[[0], [1], 1], [[1], [0], 1]]]
    assert checker.check(proof)["vertices"] == 2
    for wrong in ([[[0], [1], 1], [[1], [0], -1]], [[[0], [1], 1]]):
        proof["witnesses"][1]["states"] = [wrong]
        assert "wrong spin" in complaint(proof)
    proof["witnesses"][1]["states"] = [[[[0, 1], [], 1]]]
    assert "M = S" in complaint(proof)


def test_a_mixture_does_not_pass_for_a_pure_state():
    proof = document("equations")
    mixture = [[[0, 1, 2], [], 1], [[0, 1, 3], [], 1]]
    record = {"occupations": ["1", "1", "1/2", "1/2", "0", "0"], "w": ["1"], "states": [mixture]}
    assert "gap" in complaint({**proof, "witnesses": [*proof["witnesses"], record]})
    record["states"] = [mixture[:1], mixture[1:]]
    assert "length 1" in complaint({**proof, "witnesses": [*proof["witnesses"], record]})


def test_states_must_be_orthogonal():
    proof = document("weights")
    proof["witnesses"][0]["occupations"] = ["2", "1", "0", "0"]
    proof["witnesses"][0]["states"] = [[[[0, 1], [0], n]] for n in (836660027, 547722558)]
    assert "gap" in complaint(proof)


@pytest.mark.parametrize(
    ("name", "keys", "message"),
    [
        ("triplets", {"S": "0"}, "is false"),
        ("triplets", {"S": "2"}, "fails|is false"),
        ("triplets", {"S": "1/2"}, "No state"),
        ("triplets", {"S": "-1"}, "No state"),
        ("triplets", {"N": 6}, "is false"),
        ("triplets", {"d": 6}, "length 6"),
        ("triplets", {"particles": "fermions"}, "one sector"),
        ("triplets", {"shape": [2, 2]}, "one sector"),
        ("triplets", {"group": "C2v"}, "do not belong"),
        ("triplets", {"relaxed": True}, "relaxed"),
        ("triplets", {"relaxed": 0}, "relaxed"),
        ("triplets", {"format_version": True}, "integer"),
        ("triplets", {"format_version": 2}, "version"),
        ("triplets", {"N": 4.0}, "integer"),
        ("triplets", {"dimension": 3}, "dimension"),
        ("triplets", {"constraints": []}, "unbounded"),
        ("triplets", {"witnesses": []}, "no witness at 12 of the 12"),
        ("triplets", {"unproved": [{}]}, "unproved"),
        ("triplets", {"d": 10**9}, "more than 250"),
        ("spinless", {"particles": "bosons"}, "not covered"),
        ("spinless", {"shape": [3]}, "shape"),
        ("equations", {"supports": []}, "does not follow"),
        ("equations", {"equations": []}, "no witness|unbounded"),
        ("weights", {"w": ["3/5", "2/5"]}, "another bound"),
        ("weights", {"w": ["3/10", "7/10"]}, "sorted"),
        ("weights", {"w": ["7", "3"]}, "sum to 1"),
        ("weights", {"w": [0.7, 0.3]}, "rational"),
        ("weights", {"w": ["7e-1", "3/10"]}, "rational"),
        ("weights", {"w": ["7/0", "3/10"]}, "rational"),
        ("symbols", {"w": ["3/5", "2/5"]}, "no witness"),
    ],
    ids=str,
)
def test_another_header(name, keys, message):
    with pytest.raises(checker.Rejected, match=message):
        checker.check({**document(name), **keys})


def test_numeric_weights_do_not_prove_symbolic_ones():
    proof = document("weights")
    del proof["w"]
    for row in proof["constraints"]:
        del row["bound"]
    assert "no witness" in complaint(proof)


def test_a_smaller_polytope_with_true_witnesses():
    """Each vertex of a face has a witness, so only part 1 can tell."""
    proof = document("spinless")
    face = proof["constraints"][0]
    assert "does not follow" in complaint({**proof, "equations": [face]})
    reverse = {key: [-n for n in face[key]] for key in ("coefficients", "levels")}
    assert "is false" in complaint({**proof, "equations": [face], "supports": [face, reverse]})
    nothing = {"coefficients": [0] * 7, "levels": [-1]}
    assert "is false" in complaint({**proof, "constraints": [nothing], "witnesses": []})
    face["bound"] = "1"
    assert "another bound" in complaint(proof)


def test_more_weights_than_states_prove_nothing():
    proof = {**document("singlets"), "N": 2, "d": 1, "r": 2, "w": ["1/2", "1/2"], "witnesses": []}
    assert "No point" in complaint(
        {**proof, "constraints": [{"coefficients": [0], "levels": [0, -1]}]}
    )


@pytest.mark.parametrize(
    ("state", "message"),
    [
        ([], "all zero"),
        ([[[0, 1, 2], [0], 0]], "all zero"),
        ([[[0, 1, 2], [0], True]], "integer"),
        ([[[0, 1, 2], [0], 1.0]], "integer"),
        ([[[0, 1, 2], [0], "1"]], "integer"),
        ([[[0, True, 2], [0], 1]], "increasing"),
        ([[[1, 0, 2], [0], 1]], "increasing"),
        ([[[0, 1, 1], [0], 1]], "increasing"),
        ([[[0, 1, 5], [0], 1]], "increasing"),
        ([[[0, 1, 2], [-5], 1]], "increasing"),
        ([[[0, 1, 2], [0], 1]] * 2, "twice"),
    ],
    ids=str,
)
def test_a_malformed_state(state, message):
    proof = document("triplets")
    assert proof["witnesses"][0]["occupations"] == ["2", "1", "1", "0", "0"]
    proof["witnesses"][0]["states"] = [state]
    assert message in complaint(proof)


def test_any_value_of_another_type_is_rejected_in_words():
    def places(value, path=()):
        if isinstance(value, (dict, list)):
            for key in value if isinstance(value, dict) else range(min(len(value), 3)):
                if key != "certificate":  # the checker makes its own
                    yield (*path, key)
                    yield from places(value[key], (*path, key))

    whole = json.loads((Path(__file__).parents[2] / "data" / "proof_v1.json").read_text())
    assert checker.check(whole)["w"] == (Fraction(3, 4), Fraction(1, 4))
    for *path, last in places(whole):
        for junk in (None, 1.5, "x", {}, [[]]):
            part = proof = copy.deepcopy(whole)
            for key in path:
                part = part[key]
            part[last] = junk
            assert complaint(proof)


@pytest.mark.parametrize("name", ["spinless", "triplets", "weights"])
def test_what_the_criterion_proves_is_true(name):
    P, generator = PROBLEMS[name](), random.Random(0)
    problem, vertices, proved = problem_of(P.sector, P.r), list(map(list, P.vertices())), 0
    for _ in range(400):
        h = [generator.randrange(3) for _ in range(P.sector.d)]
        most = max(sum(map(mul, h, x)) for x in vertices)
        c = [int(most.floor()) + generator.randrange(-1, 2) for _ in P.weights]
        if checker.is_proved(problem, (*h, *(-n for n in c))):
            assert most <= sum(map(mul, c, P.weights))
            proved += 1
    assert proved > 20


def test_the_vertices_of_any_rows_are_those_of_ppl():
    from sage_spinpoly.unrelaxed.system.cone import Space, cut_out

    generator, sector = random.Random(1), SpinSector(4, 1, 5)
    space, sizes = Space(sector, 2, None), set()
    for _ in range(30):
        sides = [((0, 0, 0, 0, -1), (0, 0))]
        for _ in range(6):
            h = tuple(generator.randrange(3) for _ in range(5))
            sides.append((h, tuple(sum(h) - generator.randrange(2) for _ in range(2))))
        rows = [(*h, *(-n for n in c)) for h, c in sides]
        ours = checker.extreme_rays(problem_of(sector, 2), None, rows)
        theirs = cut_out(space, list(map(space.form, sides))).rays()
        scaled = [
            sorted([Fraction(n, sum(v[5:])) for n in v] for v in rays) for rays in (ours, theirs)
        ]
        assert scaled[0] == scaled[1]
        sizes.add(len(ours))
    assert len(sizes) > 8


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda data: b"", "damaged"),
        (lambda data: data[: len(data) // 2], "damaged"),
        (lambda data: b"\xff\xfe" + data, "damaged"),
        (lambda data: gzip.compress(data)[:-20], "damaged"),
        (lambda data: b"[" * 100_000, "damaged"),
        (lambda data: b"[]", "no JSON object"),
        (lambda data: data.replace(b'"N": 4', b'"N": 5, "N": 4'), "same key twice"),
        (lambda data: data.replace(b'"N": 4', b'"N": NaN'), "integer"),
        (lambda data: data.replace(b'"N": 4', b'"N": ' + b"4" * 5000), "digits.*--no-limits"),
        (lambda data: data.replace(b'"S": "1"', b'"S": "\\u0031"'), "escapes"),
    ],
)
def test_a_damaged_file(tmp_path, capsys, spoil, message):
    (file := tmp_path / "proof.json").write_bytes(spoil(text("triplets").encode()))
    assert checker.main([str(file)]) == 1
    output, errors = capsys.readouterr()
    assert not output and re.fullmatch(f"NOT PROVED: .*{message}.*\n", errors)


@pytest.mark.parametrize("name", ["BYTES", "DIGITS", "SIDE", "ABOVE", "VERTICES"])
def test_each_limit_can_be_lifted(tmp_path, capsys, monkeypatch, name):
    (file := tmp_path / "proof.json.gz").write_bytes(gzip.compress(text("triplets").encode()))
    monkeypatch.setattr(checker, f"MAX_{name}", 1)
    assert checker.main([str(file)]) == 1 and "--no-limits" in capsys.readouterr().err
    assert checker.main([str(file), "--no-limits"]) == 0
    assert "PROVED for N = 4 electrons, S = 1, in d = 5" in capsys.readouterr().out
