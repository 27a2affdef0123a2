"""A family from its JSON document."""

from __future__ import annotations

from math import gcd
from typing import Any

from sage_spinpoly.errors import InputError
from sage_spinpoly.families.stability import FamilyRange
from sage_spinpoly.families.symbolic import FamilyConstraint, Index
from sage_spinpoly.polytope.constraint import Row
from sage_spinpoly.polytope.system import ConstraintSystem, row_order


def _index(name: str) -> Index:
    anchor = name[0] if name[0] in "KJdi" else ""
    return Index(anchor, int(name.removeprefix(anchor) or 0))


def _rows(family: FamilyRange, record: Any) -> list[Row]:
    """Return the rows of one record in the model sector, or none if it is malformed."""
    eta = {_index(name): value for name, value in record["eta"].items()}
    model = family.model()
    moves = tuple(sorted(eta, key=lambda move: 0 if move.anchor == "i" else move.at(model)))
    values, costs = tuple(eta[move] for move in moves), tuple(record["costs"])
    if {type(n) for n in values + costs} != {int} or min(values) < 1 or gcd(*values) != 1:
        return []
    constraint = FamilyConstraint(family, moves, values, costs, 1)
    if len(costs) != family.r or repr(constraint) != record["inequality"]:
        return []
    rows = [c._row for c in constraint.specialize(model)]
    ordered = all(row[0] == tuple(sorted({i for i in row[0] if 0 < i < model.d})) for row in rows)
    return rows if ordered else []


def stored_family(document: dict[str, Any]) -> tuple[FamilyRange, ConstraintSystem]:
    """Return the range, and the constraints of its model sector."""
    kinds = {"r": int, "lineup_count": int, "constraints": list, "pauli": list}
    for key, kind in kinds.items():
        if type(document.get(key)) is not kind:
            raise InputError(f"This JSON is no result of `spinpoly family`: no proper {key!r}.")
    family, rows = FamilyRange.checked(document["r"], document.get("S")), []
    model = family.model()
    for key in ("pauli", "constraints"):
        for number, record in enumerate(document[key], 1):
            try:
                found = _rows(family, record)
            except (AttributeError, LookupError, TypeError, ValueError):
                found = []
            if not found:
                raise InputError(
                    f"Entry {number} of {key!r} needs 'eta', {family.r} 'costs', and the "
                    "'inequality' that these two stand for."
                )
            rows += found
    rows.sort(key=row_order)
    return family, ConstraintSystem(model, family.r, None, document["lineup_count"], tuple(rows))
