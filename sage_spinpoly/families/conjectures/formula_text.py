"""Right sides and conditions that vary over a family, as text that the parser reads."""

from __future__ import annotations

from collections.abc import Sequence

from sage_spinpoly.core.polytope import notation
from sage_spinpoly.core.rationals import coprime_integers
from sage_spinpoly.families.conjectures.cases import Case, Signs
from sage_spinpoly.families.rational_functions import (
    Value,
    Varying,
    as_number,
    poles_of,
    ratio,
    substituted,
    terms_of,
    total_of,
    variable,
)
from sage_spinpoly.families.scope import Scope


def _terms(polynomial: Value) -> list[notation.Term]:
    """Return the terms by falling degree, and in the paper's order of the names."""
    terms = terms_of(polynomial)
    order = sorted(terms, key=lambda m: (-len(m), ["NSKJd".index(name) for name in m]))
    return [(terms[m], "*".join(m)) for m in order]


def _in_levels(x: Value, scope: Scope) -> Value:
    """Return ``x`` in terms of the Fermi levels K and J, in place of N and S."""
    if "K" not in scope.names:
        return x
    K, J = variable("K"), variable("J")
    if scope.S is None:
        return substituted(x, {"N": K + J, "S": ratio(J - K, 2)})
    return substituted(x, {"N": 2 * K + 2 * scope.S})


def _whole(polynomial: Value) -> Value:
    """Return the positive multiple with coprime integer coefficients."""
    values = list(terms_of(polynomial).values())
    return polynomial * (coprime_integers(values)[0] / values[0])


def _factor(polynomial: Value) -> str:
    terms = sorted(_terms(polynomial), key=lambda term: term[0] < 0)
    (m, c), *more = terms_of(polynomial).items()
    is_variable = len(m) == 1 and c == 1
    is_natural = not m and c > 0 and c.denominator() == 1
    bare = not more and (is_variable or is_natural)
    return notation.linear(terms) if bare else f"({notation.linear(terms)})"


def _multiple(x: Value, name: str, scope: Scope) -> list[notation.Term]:
    """Return ``x`` times a weight, or times 1, as terms."""
    if not isinstance(x, Varying):
        return [(x, name)]
    if not poles_of(x) and not name:
        return _terms(x)
    # Each factor is written so that it is positive in a large sector.
    large = scope.family.variables([10**9] * len(scope.family.sizes))
    numbers = {name: substituted(value, large) for name, value in scope.names.items()}
    below: list[str] = []
    if poles_of(x):
        x = _in_levels(x, scope)
    for pole in poles_of(x):
        factor = _whole(pole if as_number(substituted(pole, numbers)) > 0 else -pole)
        x, below = x * factor, [*below, _factor(factor)]
    sign = -1 if as_number(substituted(x, numbers)) < 0 else 1
    above = [] if sign * x == 1 else [_factor(sign * x)]
    if name:
        above.append(name)
    return [(sign, "/".join(["*".join(above) or "1", *below]))]


def inequality(left: str, margins: Sequence[Value], scope: Scope) -> str:
    """Return the inequality whose right side makes up for the margins of ``left <= 0``."""
    levels = [-margin for margin in margins]
    terms = (
        [(total_of(x * w for x, w in zip(levels, scope.weights, strict=True)), "")]
        if scope.weights
        else notation.weight_terms(levels)
    )
    return f"{left} <= {notation.linear(t for x, name in terms for t in _multiple(x, name, scope))}"


def inequality_for_every_r(
    left: str, room: Value, rises: list[tuple[int, Value]], scope: Scope
) -> str:
    """
    Return the inequality whose right side makes up for the margins of ``left <= 0``, for every r.

    The first margin is ``room``. ``rises`` says after which places it grows, and by how much.
    """
    terms, constant = [], -room
    for place, rise in rises:
        if place == 1:  # the weights after the first sum to 1 - w1
            constant -= rise
            terms += _multiple(rise, "w1", scope)
        else:
            terms += _multiple(-rise, f"sum(w[j], j, {place + 1}, r)", scope)
    return f"{left} <= {notation.linear([*_multiple(constant, '', scope), *terms])}"


def with_conditions(text: str, conditions: list[str]) -> str:
    """Return an inequality with its clause ``if``."""
    return f"{text} if {' and '.join(conditions)}" if conditions else text


def conditions_of(assumed: list[Value], case: Case, scope: Scope) -> list[str]:
    """Write that each polynomial is 0 or more, unless that holds on ``case`` anyway."""
    for x in assumed:
        others = [y for y in assumed if y != x]
        if Signs(case, others).shown(x) == 1:
            return conditions_of(others, case, scope)
    return [_condition(x, scope) for x in assumed]


def _condition(polynomial: Value, scope: Scope) -> str:
    """Return that ``polynomial`` is not negative."""
    terms = _terms(_whole(_in_levels(polynomial, scope)))
    sides = ([(sign * c, name) for c, name in terms if sign * c > 0] for sign in (1, -1))
    return " >= ".join(map(notation.linear, sides))
