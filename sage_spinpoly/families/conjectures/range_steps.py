"""What a conjecture says at each step of a range of r, or of d."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from sage_spinpoly.core.aliases import Number
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.rationals import integer
from sage_spinpoly.families.conjectures.instances import Inequalities, listed, statements_of
from sage_spinpoly.families.conjectures.statement import Statement
from sage_spinpoly.families.scope import Scope, is_range

Values = Iterable[Number] | Number | None


class RangeStep(NamedTuple):
    """One value of the range, and the parsed lines there."""

    name: str
    value: int
    scope: Scope
    statements: list[Statement]


def _values(given: object, name: str) -> Iterable[object]:
    if not (is_range(given) and isinstance(given, Iterable)):
        return [given]
    if not isinstance(given, str):
        return given
    first, _, last = given.partition("..")
    return range(integer(first, name, least=1), integer(last, name) + 1)


def steps(
    conjecture: Inequalities | Callable[[int], Inequalities], ranks: Values, d: Values, **where: Any
) -> Iterator[RangeStep]:
    """Yield each step. ``where`` are the other arguments of a scope."""
    name, fixed = "r", {"r": ranks, "d": d, "w": None, **where}
    if is_range(d):
        rank_values = iter(_values(ranks, "r"))
        name, fixed["r"] = "d", next(rank_values, None)
        if next(rank_values, None) is not None:
            raise InputError("Give a range of r or one of d, and one number for the other.")
    values = _values(fixed[name], name)
    # A Sage expression can be called too, but it is no function of the running value.
    function = (
        conjecture if callable(conjecture) and not hasattr(conjecture, "is_relational") else None
    )
    lines = [] if function else listed(conjecture, by_lines=False)
    if isinstance(values, range) and values:  # refuse its end now
        Scope.checked(**{**fixed, name: values[-1]})
    scope = None
    for given in values:
        scope = Scope.checked(**{**fixed, name: given})
        value = scope.r if name == "r" else scope.one_sector().d
        if function:
            lines = listed(function(value), by_lines=False)
        if not lines:
            raise InputError(
                f"There is no inequality to check at {name} = {value}: the list is empty."
            )
        try:
            statements = list(statements_of(lines, scope))
        except InputError as error:
            raise type(error)(f"For {name} = {value}. {error}") from None
        yield RangeStep(name, value, scope, statements)
    if scope is None:
        raise InputError(f"There is no {name} to check: the range is empty.")
