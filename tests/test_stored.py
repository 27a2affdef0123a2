"""What earlier releases stored with Sage's ``save``, and the module names that they had."""

import importlib
import inspect
import json
import pickle
import shutil
from operator import attrgetter
from pathlib import Path

import numpy as np
import pytest

import sage_spinpoly as sp

from sage.misc.persist import load

DATA = Path(__file__).parent / "data"


@pytest.fixture(scope="module")
def stored():
    """One result of each exact kind from release 1.0, with the JSON that it wrote there."""
    return load(str(DATA / "results_v1.sobj"))


def holds(new, old):
    """Whether ``new`` says all that ``old`` does. It may have more keys."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


@pytest.mark.parametrize(("release", "count"), [("v1", 37), ("1_1", 71), ("1_2", 102)])
def test_saved_results_open_whole(release, count):
    stored = load(str(DATA / f"results_{release}.sobj"))
    if int(np.__version__.split(".")[0]) >= 2:  # NumPy 1 cannot open the arrays of NumPy 2
        stored = {**stored, **load(str(DATA / f"numerical_{release}.sobj"))}
        assert len(stored) == count
    for name, (result, text) in stored.items():
        assert repr(result) and repr(pickle.loads(pickle.dumps(result))) == repr(result), name
        if text is not None:
            assert holds(json.loads(result.to_json()), json.loads(text)), name
            assert result.to_text() and result.to_latex(), name


def test_saved_results_equal_new_ones_and_still_work(stored):
    old = {name: result for name, (result, _) in stored.items()}
    sector = sp.SpinSector(7, "3/2", 8)
    P, family = sector.polytope("1/2, 1/3, 1/6"), sp.constraint_family(3)
    new = {
        "sector": sector,
        "polytope": P,
        "symbolic_system": sector.constraints(3),
        "numeric_system": P.constraints(),
        "read_system": P.constraints(),
        "constraint": P.constraints()[0],
        "family": family,
        "doublet_family": sp.constraint_family(3, "1/2"),
        "family_constraint": family.constraints()[0],
        "family_vertex": family.generating_vertices()[0],
        "refuted": sp.verify("l[1] <= 1 + w1", 3),
        "hierarchy": sp.hierarchy(2),
        "stability": sector.stability(3),
        "optimum": P.maximize(range(8)),
    }
    for name, result in new.items():
        assert old[name] == result and hash(old[name]) == hash(result), name
    assert old["sector"].constraints(4) == sector.constraints(4)
    assert old["family"].specialize(sector) == sector.constraints(3)
    assert old["inside"].recheck() and old["outside"].recheck() and sp.audit(old["read_system"])


def test_each_old_module_can_be_imported():
    released = (DATA / "released_modules.txt").read_text().split()
    packages = {name.rpartition(".")[0] for name in released}
    for name in released:
        contents = vars(importlib.import_module(name))
        assert name in packages or any(not key.startswith("_") for key in contents), name
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("sage_spinpoly.polytope.never_released")


@pytest.fixture(scope="module")
def stored_1_1():
    """The same from release 1.1."""
    return load(str(DATA / "results_1_1.sobj"))


def test_saved_results_of_1_1_are_whole_and_still_work(stored_1_1):
    old = {name: result for name, (result, _) in stored_1_1.items()}
    for sector in (old["refuted"].counterexample.sector, old["read_system"].sector):
        assert sector.polytope([1]).check(sector.highest_weight())
    for name in ("inside", "outside", "active", "singlet"):
        assert old[f"unrelaxed_{name}"].recheck(), name
    assert old["average_inside"].recheck() and old["average_outside"].recheck()
    assert old["average"].constraints() == old["average_system"] and sp.audit(old["average_system"])
    assert old["unrelaxed"].constraints() == old["unrelaxed_system"]
    assert old["unrelaxed_read"].vertices() == old["unrelaxed_equations"].vertices()
    assert old["weights"].recheck() and old["polytope"] == old["inside"].polytope


@pytest.mark.parametrize(
    ("kind", "name"),
    [
        (sp.UnrelaxedSystem, "unrelaxed_v1_symbolic"),
        (sp.ConstraintSystem, "constraints_v1_sum"),
        (sp.ConstraintSystem, "constraints_v1_bosons"),
    ],
)
def test_json_of_1_1_opens_whole(kind, name):
    system = kind.read(DATA / f"{name}.json")
    assert holds(
        system.to_dict() | {"format_version": 1}, json.loads((DATA / f"{name}.json").read_text())
    )
    assert sp.audit(system)


def test_an_unrelaxed_checkpoint_of_1_1_resumes(tmp_path):
    shutil.copy(DATA / "unrelaxed_checkpoint_v1_weights.json", tmp_path / "checkpoint.json")
    P = sp.SpinSector(3, "1/2", 3).polytope("2/3,1/3", relaxed=False)
    assert P.constraints(checkpoint=tmp_path) == P.constraints()


@pytest.fixture(scope="module")
def stored_1_2():
    """The same from release 1.2."""
    return {name: result for name, (result, _) in load(str(DATA / "results_1_2.sobj")).items()}


def test_each_class_that_1_2_could_save_is_found_under_its_old_name():
    for line in (DATA / "stored_classes_1_2.txt").read_text().splitlines():
        module, name = line.split()
        assert isinstance(getattr(importlib.import_module(module), name), type), line


def test_saved_results_of_1_2_still_work(stored_1_2):
    old = stored_1_2
    for name, result in old.items():
        if name.endswith(("inside", "outside", "proof")):
            assert result.recheck(), name
    for name in ("unrelaxed_valid", "unrelaxed_false", "unrelaxed_large", "unrelaxed_bars"):
        assert old[name].recheck(), name
    irrep = sp.SpinSector(4, 0, 4).with_symmetry("C2v", "a1,a1,b1,b2", "b1")
    assert old["irrep"] == irrep and old["irrep_symbolic"] == irrep.constraints(2)
    assert old["irrep_polytope"].constraints() == old["irrep_system"]
    assert old["proof"].system == old["unrelaxed"].constraints() and sp.audit(old["proof"])
    assert old["bars_inside"].quasipinning() and old["unrelaxed_inside"].quasipinning()
    assert old["proved"] and not old["refuted"] and not old["completeness"]


@pytest.mark.parametrize("name", ["constraints_v1_irrep", "constraints_v1_irrep_symbolic"])
def test_json_with_a_symmetry_opens_whole(name):
    system = sp.ConstraintSystem.read(DATA / f"{name}.json")
    assert holds(json.loads(system.to_json()), json.loads((DATA / f"{name}.json").read_text()))
    assert sp.audit(system)


@pytest.mark.parametrize("name", ["proof_v1", "proof_v1_symbolic"])
def test_a_stored_proof_opens_whole(name):
    proof = sp.UnrelaxedProof.read(DATA / f"{name}.json")
    assert holds(json.loads(proof.to_json()), json.loads((DATA / f"{name}.json").read_text()))
    assert proof.recheck()


def test_a_checkpoint_of_witnesses_resumes(tmp_path):
    """Another seed finds other states, so equal ones can only come from the checkpoint."""
    (tmp_path / "witnesses").mkdir()
    shutil.copy(DATA / "witness_checkpoint_v1.json", tmp_path / "witnesses" / "checkpoint.json")
    system = sp.FermionSector(3, 7).polytope([1], relaxed=False).constraints()
    first, second = (sp.prove(system, checkpoint=tmp_path, seed=seed) for seed in (1, 2))
    kept = json.loads((tmp_path / "witnesses" / "checkpoint.json").read_text())
    assert holds(kept, json.loads((DATA / "witness_checkpoint_v1.json").read_text()))
    assert first.recheck() and first.witnesses == second.witnesses


@pytest.mark.parametrize("release", ["1_1", "1_2"])
def test_each_released_name_keeps_its_arguments(release):
    """A line has a name, its positional arguments, and with a star those by keyword alone."""
    importlib.import_module("sage_spinpoly.applications")
    for line in (DATA / f"interface_{release}.txt").read_text().splitlines():
        name, *arguments = line.split()
        found = attrgetter(name)(sp)
        if arguments:
            if isinstance(found, type) and inspect.isfunction(found.__init__):
                found = found.__init__  # Python 3.10 would describe an inherited __new__
            now = [a for a in inspect.signature(found).parameters if a != "self"]
            positional = [a for a in arguments if not a.startswith("*")]
            assert now[: len(positional)] == positional, name
            assert {a.strip("*") for a in arguments} <= set(now), name
