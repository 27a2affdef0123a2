"""What the manual's page of the API shows."""

import ast
from functools import cache
from importlib import import_module
from pathlib import Path

PUBLIC_MODULES = ("sage_spinpoly", "sage_spinpoly.applications")


def public_objects():
    """The public classes and functions."""
    modules = map(import_module, PUBLIC_MODULES)
    return [getattr(module, name) for module in modules for name in module.__all__]


@cache
def internal_members():
    """The methods and fields that the page leaves out."""
    settings = Path(__file__).parents[1] / "doc" / "conf.py"
    for statement in ast.parse(settings.read_text()).body:
        if isinstance(statement, ast.Assign) and ast.unparse(statement.targets[0]) == "_INTERNAL":
            return frozenset(ast.literal_eval(statement.value).split())
    raise AssertionError("doc/conf.py lists no internal members")
