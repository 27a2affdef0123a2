"""From what users give to parsed inequalities, and from those to the numbers of one sector."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, TypeVar

from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.files import read_bytes
from sage_spinpoly.core.rationals import QQ, Exact, Rational, rational
from sage_spinpoly.core.representation.sector import Sector, label
from sage_spinpoly.core.text_encoding import decode, source_name
from sage_spinpoly.families.conjectures.arithmetic import Form, UndefinedError, pointing
from sage_spinpoly.families.conjectures.cases import Case, sectors_from
from sage_spinpoly.families.conjectures.every_r_parser import EveryRParser
from sage_spinpoly.families.conjectures.parser import Parser
from sage_spinpoly.families.conjectures.statement import Statement, StatementPart
from sage_spinpoly.families.orbital_names import numbers_of
from sage_spinpoly.families.rational_functions import (
    Value,
    as_int,
    as_number,
    holds_variable,
    substituted,
)
from sage_spinpoly.families.scope import Scope

if TYPE_CHECKING:
    from sage_spinpoly.core.sage_types import SageObject

#: The largest file of inequalities, in bytes.
MAX_LIST_BYTES = 50_000_000

#: Text, a Sage relation, or one of the package's own constraints.
Inequality: TypeAlias = "str | SageObject"
#: One of those, several, text with one a line, or the path of such a text.
Inequalities: TypeAlias = "Inequality | Iterable[Inequality] | os.PathLike[str]"

T = TypeVar("T")

_RELATION = re.compile("=|\u2264|\u2265")


class Instance(NamedTuple):
    """
    An inequality in one sector: ``sum(eta[k] * f_k) . l <= bound + sum(weights[j] * w_(j+1))``.

    Here ``f_k . l`` is the sum of the first k occupations, so ``eta[k]`` is by how much the
    coefficients drop after orbital k.
    """

    eta: dict[int, Rational]
    bound: Rational
    weights: tuple[Rational, ...]


class VaryingInstance(NamedTuple):
    """Like :class:`Instance`, where the places and the numbers may vary over a family."""

    eta: dict[Value, Value]
    bound: Value
    weights: tuple[Value, ...]


def _exact(expression: Any) -> Any:
    """Return a Sage expression with each float in it as the rational that it stands for."""
    from sage.symbolic.expression_conversions import ExpressionTreeWalker

    class Exact(ExpressionTreeWalker):
        def pyobject(self, leaf: Any, value: Any) -> Any:
            is_float = isinstance(value, float) or hasattr(value, "simplest_rational")
            if is_float or hasattr(value, "prec"):
                return leaf.parent()(rational(value, "A number in the inequality"))
            return leaf

    return (
        Exact(expression)() if "." in repr(expression) or "e-" in repr(expression) else expression
    )


def lines_in(given: object) -> list[str]:
    """Return the lines of its text, without their comments."""
    if isinstance(given, (bool, bytes, list, tuple)) or given is None:
        raise InputError(
            f"Expected one inequality, as text or as a symbolic expression, not {given!r:.60}."
            " Use verify_all for a list. A comparison of polynomials gives only True or False."
        )
    if not isinstance(given, str):
        given = repr(_exact(given) if hasattr(given, "is_relational") else given)
    return [line.partition("#")[0].strip() for line in given.splitlines()]


def _inequalities_in(given: object) -> list[str]:
    """Return its lines if several are relations. Otherwise they are one inequality."""
    lines = list(filter(None, lines_in(given)))
    heads = (re.split(r"\b(?:if|and)\b", line)[0] for line in lines)
    return lines if sum(bool(_RELATION.search(head)) for head in heads) > 1 else [" ".join(lines)]


def listed(given: object, by_lines: bool = True) -> list[tuple[int, str]]:
    """
    Return each inequality as text, with the number of its line or its place in the list.

    Unless ``by_lines``, a text may also be one inequality that runs over several.
    """
    if isinstance(given, os.PathLike):
        given, by_lines = decode(read_bytes(given, MAX_LIST_BYTES), source_name(given)), True
    equations = getattr(given, "equations", None)
    if equations and isinstance(given, Iterable):  # a system yields only its inequalities
        given = [*equations, *given]
    if isinstance(given, Iterable) and not isinstance(given, (str, bytes)):
        items = [(k, x) for k, item in enumerate(given, 1) for x in _inequalities_in(item)]
    elif by_lines or len(single := _inequalities_in(given)) > 1:
        items = list(enumerate(lines_in(given), 1))
    else:
        items = [(1, single[0])]
    return [(number, line) for number, line in items if line]


def parser_for(text: str, scope: Scope) -> Parser:
    """Return a parser that knows the names and the weights of ``scope``."""
    sectors = Case({}) if scope.sector else sectors_from(scope.family, scope.least_sizes)
    parser: Parser
    if scope.every_r:
        parser = EveryRParser(text, scope.names, sectors)
    elif scope.weights:
        parser = Parser(text, scope.names, [{"": w} for w in scope.weights], sectors)
    else:
        symbols: list[Form] = [{f"w{j}": QQ(1)} for j in range(1, scope.r + 1)]
        parser = Parser(text, scope.names, symbols, sectors)
    parser.skips_undefined = scope.skips_undefined
    return parser


def single_text(inequality: Inequality) -> str:
    """Return the text of one inequality, which may run over several lines."""
    text, *more = _inequalities_in(inequality)
    if more:
        raise InputError(
            f"This text holds {len(more) + 1} inequalities, not one. Use verify_range(text, [r]) "
            "for whether each is valid, or verify_all for whether they are complete."
        )
    return text


def statement_of(inequality: Inequality, scope: Scope) -> Statement:
    """Parse one inequality."""
    return parser_for(single_text(inequality), scope).statement()


def each_line(lines: list[tuple[int, str]], work: Callable[[str], T]) -> Iterator[T]:
    """Do ``work`` on what :func:`listed` returned. An error names its line among several."""
    for number, line in lines:
        try:
            yield work(line)
        except InputError as error:
            if len(lines) == 1:
                raise
            raise type(error)(f"Line {number}. {error}") from None


def statements_of(lines: list[tuple[int, str]], scope: Scope) -> Iterator[Statement]:
    """Parse what :func:`listed` returned."""
    return each_line(lines, lambda line: parser_for(line, scope).statement())


def instance(part: StatementPart, r: int, numbers: Mapping[str, Value]) -> VaryingInstance:
    """Return the two sides of ``part``, with ``numbers`` for N, d and whatever else is known."""
    eta: dict[Value, Value] = {}
    for name, c in part.form.items():
        if isinstance(name, tuple):
            k = substituted(name[0], numbers)
            eta[k] = eta.get(k, 0) + substituted(c, numbers)
    bound, *weights = (
        -substituted(part.form.get(name, QQ(0)), numbers)
        for name in ("", *(f"w{j}" for j in range(1, r + 1)))
    )
    # The sum of no occupations is 0, and that of all is N.
    eta.pop(0, None)
    bound -= eta.pop(numbers["d"], 0) * numbers["N"]
    return VaryingInstance({k: c for k, c in eta.items() if c}, bound, tuple(weights))


def refuse_missing_orbitals(part: StatementPart, sector: Sector, i: Exact = 0) -> None:
    """Refuse an index that is no orbital of ``sector``, at one value of the running index."""
    numbers = {**numbers_of(sector), "i": QQ(i)}
    for span in part.spans:
        first, last = (as_number(substituted(x, numbers)) for x in (span.first, span.last))
        whole = first.denominator() == last.denominator() == 1
        if not (whole and 1 <= first <= last + 1 and last <= sector.d):
            which = (
                f"{first} is no orbital" if first == last else f"{first}..{last} are no orbitals"
            )
            problem = f"{which} of {label(sector)}, which has 1..{sector.d}."
            raise pointing(part.text, span.column, problem, UndefinedError)


def instance_in(part: StatementPart, sector: Sector, r: int, i: Exact = 0) -> Instance:
    """Return ``part`` in ``sector``, for one value of its running index."""
    refuse_missing_orbitals(part, sector, i)
    try:
        eta, bound, weights = instance(part, r, {**numbers_of(sector), "i": QQ(i)})
    except ZeroDivisionError:
        raise UndefinedError(f"The inequality divides by zero in {label(sector)}.") from None
    drops = {as_int(k): as_number(c) for k, c in eta.items()}
    return Instance(drops, as_number(bound), tuple(map(as_number, weights)))


def running_indices(part: StatementPart, sector: Sector) -> range:
    """Return the values of the running index in ``sector``, or only 0 if there is no series."""
    if part.series is None:
        return range(1)
    first, last = (as_int(substituted(x, numbers_of(sector))) for x in part.series[:2])
    return range(first, last + 1)


def is_admitted(part: StatementPart, sector: Sector, i: int) -> bool:
    """Return whether the conditions of ``part`` hold in ``sector``, at the running index ``i``."""
    numbers = {**numbers_of(sector), "i": QQ(i)}
    return all(as_number(substituted(c, numbers)) >= 0 for c in part.conditions + part.piece)


def refuse_undefined(part: StatementPart, sector: Sector) -> None:
    """Refuse an orbital that ``sector`` lacks, wherever the conditions on the sizes hold."""
    on_sizes = tuple(x for x in (*part.conditions, *part.piece) if not holds_variable(x, "r"))
    for i in running_indices(part, sector):
        if is_admitted(part._replace(conditions=on_sizes, piece=()), sector, i):
            refuse_missing_orbitals(part, sector, i)


def instances(part: StatementPart, sector: Sector, r: int) -> Iterator[Instance]:
    """Yield ``part`` in ``sector``, for each running index that its conditions admit."""
    for i in running_indices(part, sector):
        if is_admitted(part, sector, i):
            yield instance_in(part, sector, r, i)


def defined_instances(part: StatementPart, sector: Sector, r: int) -> Iterator[Instance]:
    """Like :func:`instances`, but leave out those that have no meaning in ``sector``."""
    for i in running_indices(part, sector):
        if is_admitted(part, sector, i):
            with suppress(UndefinedError):
                yield instance_in(part, sector, r, i)


def instances_of(statement: Statement, scope: Scope) -> list[Instance]:
    """Return all that ``statement`` says in the one sector of ``scope``."""
    each = defined_instances if scope.skips_undefined else instances
    return [x for part in statement.parts for x in each(part, scope.one_sector(), scope.r)]
