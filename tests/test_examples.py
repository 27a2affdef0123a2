"""Each function and method on the manual's page of the API shows an example."""

import inspect
import re

import pytest
from public_names import internal_members, public_objects


def definitions(kind, name):
    """The functions of the package that a class has under this name, its own first."""
    found = (vars(base).get(name) for base in kind.__mro__)
    functions = (getattr(member, "__func__", member) for member in found)
    return [f for f in functions if inspect.isfunction(f) and f.__module__.startswith("sage_spin")]


def shows_use(function):
    """Whether the docstring has an example, and that example calls the function."""
    code = re.findall(r"^ *(?:sage|\.{4}): (.*)", function.__doc__ or "", re.MULTILINE)
    return any(re.search(rf"\b{function.__name__}\(", line) for line in code)


def only_refuses(function):
    return function.__annotations__.get("return") == "NoReturn"


def without_example(thing):
    """Yield the functions that lack one. A method may rely on the one that it overrides."""
    if not inspect.isclass(thing):
        if not shows_use(thing):
            yield f"{thing.__module__}: {thing.__name__}"
        return
    for name in set(dir(thing)) - internal_members():
        found = [] if name.startswith("_") else definitions(thing, name)
        if found and not only_refuses(found[0]) and not any(map(shows_use, found)):
            yield f"{found[0].__module__}: {found[0].__qualname__}"


def test_each_public_function_and_method_has_an_example():
    lacking = {name for thing in public_objects() for name in without_example(thing)}
    assert not lacking, "\n".join(sorted(lacking))


@pytest.mark.parametrize("text", [None, "EXAMPLES::", "sage: other()", "Call method() for it."])
def test_what_is_no_example(text):
    def method():
        pass

    method.__doc__ = text
    assert list(without_example(method))
