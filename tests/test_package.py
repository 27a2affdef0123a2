import ast
import copy
import json
import os
import pickle
import subprocess
import sys
from pathlib import Path

import pytest
from running import needs_fork

import sage_spinpoly as sp
from sage_spinpoly.cli.main import GROUPS, build_parser
from sage_spinpoly.core.result import Result

from sage.misc.persist import load
from sage.misc.sage_unittest import TestSuite as Suite

PACKAGE = Path(sp.__file__).parent
#: A module imports only from its own layer and from those before it.
LAYERS = [
    "_moved __init__",
    "core",
    "core.representation core.measurement",
    "core.states",
    "core.polytope",
    "relaxed.fan",
    "relaxed.cones",
    "relaxed.polytope",
    "relaxed.facets",
    "relaxed.membership",
    "relaxed.hulls",
    "relaxed",
    "unrelaxed.system",
    "unrelaxed.search",
    "unrelaxed",
    "families",
    "families.conjectures",
    "families.paper_results",
    "output",
    "audit_and_prove sectors any_sector any_polytope relaxed_polytope unrelaxed_polytope",
    "checking.readers",
    "checking",
    "applications.hamiltonians",
    "applications.constrained_search",
    "applications.rdms",
    "applications",
    "cli __main__",
]
PLACE = {name: k for k, names in enumerate(LAYERS) for name in names.split()}
SOURCES = {
    ".".join(file.relative_to(PACKAGE).with_suffix("").parts): ast.parse(file.read_text())
    for file in PACKAGE.rglob("*.py")
}


def layer(module):
    parts = module.removeprefix("sage_spinpoly.").split(".")
    return PLACE.get(".".join(parts[:2]), PLACE[parts[0]])


def test_imports_run_one_way():
    upwards = [
        (name, node.module)
        for name, tree in SOURCES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.ImportFrom) and node.module.startswith("sage_spinpoly.")
        if any(layer(f"{node.module}.{alias.name}") > layer(name) for alias in node.names)
    ]
    assert upwards == []


def test_private_names_stay_in_their_folder():
    def private(name):
        return name.startswith("_") and not name.endswith("_")

    def defined(node):
        if isinstance(node, ast.Attribute | ast.Name) and isinstance(node.ctx, ast.Store):
            return getattr(node, "attr", None) or node.id
        return getattr(node, "name", None) if isinstance(node, ast.FunctionDef) else None

    folders = {name: name.rpartition(".")[0] for name in SOURCES}
    own = {(folders[name], defined(n)) for name, tree in SOURCES.items() for n in ast.walk(tree)}
    ours = {name for _, name in own} - {"_set"}  # a result sets the fields of a new one of its kind
    reached = []
    for name, tree in SOURCES.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.Attribute):
                inherited = ast.unparse(node.value) in ("self", "cls", "super()")
                foreign = node.attr in ours and (folders[name], node.attr) not in own
                if node.attr == "__dict__" or (private(node.attr) and foreign and not inherited):
                    reached.append((name, node.attr))
            elif isinstance(node, ast.ImportFrom) and node.module.startswith("sage_spinpoly."):
                near = node.module.rpartition(".")[0] == f"sage_spinpoly.{folders[name]}"
                reached += [(name, a.name) for a in node.names if private(a.name) and not near]
    assert reached == []


def test_the_help_lists_each_command_once():
    commands = next(a.choices for a in build_parser()._actions if isinstance(a.choices, dict))
    assert sorted(name for names in GROUPS.values() for name in names) == sorted(commands)


def test_the_top_level_has_eight_parts():
    assert len({name.split(".")[0] for name in SOURCES if "." in name}) == 8


def results(file):
    """One result of each exact kind."""
    sector, small = sp.SpinSector(7, "3/2", 8), sp.SpinSector(3, "1/2", 3)
    P, family = sector.polytope("1/2, 1/3, 1/6"), sp.constraint_family(3)
    x = [1.5, 1.5, 1, 1, 1, 0.5, 0.5, 0]
    inside, outside = P.check(x), P.check(sector.highest_weight())
    false = sp.verify("l[1] <= 1 + w1", 3)
    pure, weights = small.polytope([1], relaxed=False), small.possible_weights([1.5, 1, 0.5])
    average = small.polytope([1]) / 2 + sp.SpinSector(3, "3/2", 3).polytope([1]) / 2
    bosons = sp.constraint_family(3, particles="bosons")
    irrep = small.with_symmetry("C2", "a,b,b", "b")
    six = {"N": 3, "d": 6, "particles": "fermions", "relaxed": False}
    return [
        *(sector, sp.BosonSector(3, 3), sp.FermionSector(2, 4), sp.YoungSector([3, 1], 3)),
        irrep,
        *(P, sector.constraints(3), P.constraints(), P.constraints()[0], P.constraints().counts()),
        *(family, family.constraints()[0], family.generating_vertices()[0], family.counts()),
        *(inside, inside.certificate, outside, outside.certificate),
        *(P.maximize(range(8)), P.nearest_vertex(x), average, average.constraints(), bosons),
        *(false, false.counterexample, sp.verify_all(["l[1] <= 2"], 2)),
        *(sp.verify_range(lambda r: "l[1] <= 1", [2]), sp.hierarchy(2), sector.stability(3)),
        *(sp.best_bound("l[K]", 2), sp.explain(["l[1] <= 2"], [2])),
        *(P.lies_in(sector.polytope("1/4, 1/4, 1/4, 1/4")), sp.audit(P.constraints())),
        *(pure, pure.constraints(), pure.constraints()[0], pure.check([1.9, 0.6, 0.5])),
        *(sp.selection_rule(pure.constraints()[0]), weights, weights.certificate),
        *(sp.read_occupations(file), sp.check_files([file], S=0), sp.prove(pure)),
        sp.check_file(file, S=0, group="Cs", orbsym="a',a''"),
        *(sp.verify("l[1] <= 1 + w1"), sp.verify_all(["l[1] <= 2"])),
        *(sp.verify(text, 1, **six) for text in ("l[4] <= l[5] + l[6]", "l[4] <= l[5]")),
        *(sp.best_bound("l[3] + l[4]", 1, **six), sp.hierarchy(1, **six)),
        *(sp.audit(pure.constraints()), pure.estimate(), pure.constraints().counts()),
        *(pure.check([2, 1, 0]), pure.check([1, 1, 1], errors=0.01), sp.NoProof()),
        sp.FermionSector(3, 6)
        .polytope([1], relaxed=False)
        .check([1, 1, 0.5, 0.5, 0, 0], errors=0.01),
        *(irrep.constraints(1)[0], irrep.possible_weights([1.5, 1, 0.5])),
    ]


def kinds_within(value):
    """The classes of a result, and of the results that it holds."""
    if isinstance(value, tuple | list):
        return {type(value)}.union(*map(kinds_within, value))
    if isinstance(value, Result):
        return {type(value)}.union(*map(kinds_within, vars(value).values()))
    return set()


def test_every_result_has_the_promised_methods(tmp_path):
    (file := tmp_path / "occupations.txt").write_text("1.98 0.02")
    made = results(file)
    for result, again in zip(made, results(file), strict=True):
        assert result == again and hash(result) == hash(again)
        assert pickle.loads(pickle.dumps(result)) == result == copy.deepcopy(result)
        result.save(str(tmp_path / "result"))
        assert load(str(tmp_path / "result.sobj")) == result
        Suite(result).run(raise_on_failure=True)
        assert json.loads(result.to_json()) == {"format_version": 1, **result.to_dict()}
        assert result.to_text() and result.to_latex()
    assert len(set(made)) == len(made)
    public = [getattr(sp, name) for name in sp.__all__]
    kinds = {kind for kind in public if isinstance(kind, type) and issubclass(kind, Result)}
    tried = {base for kind in kinds_within(made) for base in kind.__mro__}
    numerical = {sp.Estimate, sp.MatrixOptimum, sp.NumericalWitness}
    assert kinds - tried == {*numerical, sp.PaperReport}  # the last has a test of its own


def test_the_package_uses_no_old_name_of_a_module():
    imported = {
        f"{node.module}{tail}".removeprefix("sage_spinpoly.")
        for tree in SOURCES.values()
        for node in ast.walk(tree)
        if isinstance(node, ast.ImportFrom) and node.module.startswith("sage_spinpoly.")
        for tail in ("", *(f".{alias.name}" for alias in node.names))
    }
    assert [name for name in imported if sp._moved.homes(name)] == []


@pytest.mark.parametrize(
    ("module", "extra", "use"),
    [
        ("PyNormaliz", "normaliz", lambda P: P.constraints("normaliz")),
        ("PyNormaliz", "normaliz", lambda P: P.polyhedron("normaliz")),
        ("PyNormaliz", "normaliz", lambda P: P.volume()),
        ("distributed", "dask", lambda P: P.constraints(scheduler="127.0.0.1:1")),
        ("cvxpy", "cvxpy", lambda P: P.cvxpy_constraints(None)),
    ],
)
def test_a_missing_library_names_its_extra(monkeypatch, module, extra, use):
    monkeypatch.setitem(sys.modules, module, None)
    advice = rf"(?i)`pip install --prefer-binary '\S*{module}\S*>=.*sage_spinpoly\[{extra}\]"
    with pytest.raises(sp.MissingDependencyError, match=advice):
        use(sp.SpinSector(4, 0, 4).polytope([1]))


def test_every_exported_name_is_documented():
    assert [name for name in sp.__all__ if not getattr(sp, name).__doc__] == []


def test_type_checkers_see_every_exported_name():
    listed = ast.parse((PACKAGE / "__init__.pyi").read_text()).body[-1].value
    assert sorted(ast.literal_eval(listed)) == sp.__all__
    assert (PACKAGE / "py.typed").exists()


def test_a_sector_does_not_wait_for_scipy():
    code = "import sys; from sage_spinpoly import SpinSector; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@needs_fork
def test_a_process_pool_can_return_sage_vectors():
    code = (
        "import multiprocessing; from sage_spinpoly import SpinSector\n"
        "P = SpinSector(4, 1, 4).polytope([1]); P.volume()\n"
        "def work(_): return P.volume(), P.generating_vertices()\n"
        "with multiprocessing.get_context('fork').Pool(1) as pool:\n"
        "    assert pool.map_async(work, [0]).get(120) == [work(0)]"
    )
    environment = {**os.environ, "OMP_NUM_THREADS": "2"}
    assert subprocess.run([sys.executable, "-c", code], env=environment).returncode == 0


def test_no_two_classes_have_one_name():
    nodes = [node for tree in SOURCES.values() for node in ast.walk(tree)]
    names = [node.name for node in nodes if isinstance(node, ast.ClassDef)]
    assert {name for name in names if names.count(name) > 1} == set()
