"""What mypy makes of a user's script, and of the types that the public names hand out."""

import os
import re
from pathlib import Path

import pytest
from public_names import PUBLIC_MODULES, internal_members

import sage_spinpoly

build = pytest.importorskip("mypy.build")

from mypy import nodes, types  # noqa: E402
from mypy.main import process_options  # noqa: E402

ROOT = Path(__file__).parents[1]
SCRIPT = Path(__file__).parent / "data" / "typed_script.py"


@pytest.fixture(scope="module")
def checked():
    """One run of mypy. It has no cache, since it would not load the modules that are in one."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MYPYPATH", str(Path(sage_spinpoly.__file__).parents[1]))
        flags = ["--config-file", ROOT / "pyproject.toml", "--cache-dir", os.devnull]
        return build.build(*process_options([*map(str, flags), str(SCRIPT)]))


def test_mypy_objects_to_the_wrong_uses_and_to_no_others(checked):
    lines = SCRIPT.read_text().splitlines()
    wrong = {
        (number, found[1])
        for number, line in enumerate(lines, 1)
        if (found := re.search(r"# wrong: ([a-z-]+)$", line))
    }
    errors = {
        (int(found[1]), found[2]): error
        for error in checked.errors
        if (found := re.search(rf"{SCRIPT.name}:(\d+): error: .*\[([a-z-]+)\]$", error))
    }
    unexpected = [error for place, error in errors.items() if place not in wrong]
    assert not unexpected, "\n".join(unexpected)
    assert [lines[number - 1] for number, _ in sorted(wrong - set(errors))] == []
    assert len(wrong) > 20


def exported(checked):
    """Each public name with its definition."""
    for module in PUBLIC_MODULES:
        for name in __import__(module, fromlist=["__all__"]).__all__:
            node = checked.files[module].names[name].node
            if isinstance(node, nodes.TypeAlias):
                node = types.get_proper_type(node.target).type
            yield name, node


def handed_out(node):
    """The types that a function returns, or the type of a property or field."""
    kind = types.get_proper_type(node.type)
    if isinstance(kind, types.FunctionLike) and not isinstance(node, nodes.Var):
        return [signature.ret_type for signature in kind.items]
    return [kind]


def members(info, internal):
    """The public methods, properties and fields that the package gives a class."""
    names = {name for base in info.mro if is_ours(base) for name in base.names}
    operators = {"__getitem__", "__iter__", "__add__", "__mul__", "__rmul__", "__truediv__"}
    for name in sorted(names - internal):
        node = info.get(name).node
        if (not name.startswith("_") or name in operators) and hasattr(node, "type"):
            yield name, node


def is_ours(info):
    return info.fullname.startswith("sage_spinpoly.") and ".sage_types." not in info.fullname


def faults(kind, public):
    """Yield what a user cannot name in a type: Any, and classes of ours that are not public."""
    kind = types.get_proper_type(kind)
    if kind is None or isinstance(kind, types.AnyType):
        yield "Any"
    elif isinstance(kind, types.UnionType | types.TupleType):
        for item in kind.items:
            yield from faults(item, public)
        if isinstance(kind, types.TupleType) and is_ours(kind.partial_fallback.type):
            yield from faults(kind.partial_fallback, public)
    elif isinstance(kind, types.Instance):
        # Whole turns an object of a class that names a front door into one of that class.
        if is_ours(kind.type) and kind.type not in public and "_front_door" not in kind.type.names:
            yield kind.type.fullname
        # The entries of an array and of a JSON document have no one type.
        if kind.type.name != "ndarray" and not is_document(kind):
            for argument in kind.args:
                yield from faults(argument, public)


def is_document(kind):
    arguments = [str(types.get_proper_type(a)).removeprefix("builtins.") for a in kind.args]
    return kind.type.name == "dict" and arguments == ["str", "Any"]


def test_users_are_handed_only_public_types(checked):
    names = dict(exported(checked))
    public = {node for node in names.values() if isinstance(node, nodes.TypeInfo)}
    # CVXPY need not be installed, so its constraints have no type.
    internal = internal_members() | {"cvxpy_constraints"}
    del names["rdm_constraints"]
    uses = {}
    for name, node in names.items():
        if isinstance(node, nodes.TypeInfo):
            uses |= {f"{name}.{member}": own for member, own in members(node, internal)}
        else:
            uses[name] = node
    assert {"audit", "SpinSector.polytope", "Membership.distance", "Constraint.eta"} <= set(uses)
    found = {}
    for name, node in uses.items():
        for fault in {fault for kind in handed_out(node) for fault in faults(kind, public)}:
            found.setdefault(fault, []).append(name)
    assert not found, "\n".join(f"{fault} from {', '.join(found[fault])}" for fault in found)
