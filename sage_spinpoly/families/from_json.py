"""A family from its JSON document."""

from __future__ import annotations

from collections.abc import Iterator
from math import gcd
from typing import NamedTuple

from sage_spinpoly.core.aliases import Document
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.json_stream import is_list
from sage_spinpoly.families.orbital_names import Index
from sage_spinpoly.families.ranges import FamilyRange, checked_model
from sage_spinpoly.families.symbolic import FamilyConstraint
from sage_spinpoly.relaxed.polytope.constraint import SparseRow
from sage_spinpoly.relaxed.polytope.packed_rows import sorted_rows
from sage_spinpoly.relaxed.polytope.row_writer import Memo
from sage_spinpoly.relaxed.polytope.system import ConstraintSystem


class _Moves(NamedTuple):
    """The moves of a stored constraint, in their order."""

    names: list[str]
    indices: tuple[Index, ...]
    #: Their numbers in the model sector, once for each value of a running index. There are none
    #: if the names are not those that the family would write.
    supports: list[tuple[int, ...]]


def _moves(family: FamilyRange, names: tuple[str, ...]) -> _Moves:
    model, indices = family.model(), {name: Index.read(name) for name in names}
    order = sorted(names, key=lambda x: 0 if indices[x].anchor == "i" else indices[x].at(model))
    moves = tuple(indices[name] for name in order)
    supports = FamilyConstraint(family, moves, (), (), 1)._supports(model)
    pauli = [(Index("", 1),), (Index("d", -1),)]
    if family.is_generic:
        pauli.append((Index("i", 0),))
    # Two names for one move of the model would be two different moves in the other sectors.
    well_named = moves in pauli or moves == tuple(map(family.anchored, supports[0]))
    in_order = all(x == tuple(sorted({i for i in x if 0 < i < model.d})) for x in supports)
    return _Moves(order, moves, supports if well_named and in_order else [])


def _rows(
    family: FamilyRange, record: Document, known: Memo[tuple[str, ...], _Moves]
) -> list[SparseRow]:
    """Return the rows of one record in the model sector, or none if it is malformed."""
    order, moves, supports = known[tuple(record["eta"])]
    values, costs = tuple([record["eta"][name] for name in order]), tuple(record["costs"])
    if set(map(type, values + costs)) != {int} or min(values) < 1 or gcd(*values) != 1:
        return []
    text = FamilyConstraint(family, moves, values, costs, 1)._written(latex=False)
    if len(costs) != family.r or text != record["inequality"]:
        return []
    return [(support, values, costs) for support in supports]


def _all_rows(family: FamilyRange, document: Document) -> Iterator[SparseRow]:
    known: Memo[tuple[str, ...], _Moves] = Memo(lambda names: _moves(family, names))
    for key in ("pauli", "constraints"):
        for number, record in enumerate(document[key], 1):
            try:
                found = _rows(family, record, known)
            except (AttributeError, LookupError, TypeError, ValueError):
                found = []
            if not found:
                raise InputError(
                    f"Entry {number} of {key!r} needs 'eta', {family.r} 'costs', and the "
                    "'inequality' that these two stand for."
                )
            yield from found


def stored_family(document: Document) -> tuple[FamilyRange, ConstraintSystem]:
    """Return the range, and the constraints of its model sector."""
    for key in ("r", "lineup_count", "constraints", "pauli"):
        value = document.get(key)
        if not (type(value) is int if key in ("r", "lineup_count") else is_list(value)):
            raise InputError(f"This JSON is no result of `spinpoly family`: no proper {key!r}.")
    S, particles, N, shape = map(document.get, ("S", "particles", "N", "shape"))
    family = FamilyRange.checked(document["r"], S, particles, N, None if particles else shape)
    model = checked_model(family)
    stated = document.get("range")
    if stated is not None and stated != family.to_dict()["range"]:
        raise InputError(f"The 'range' of this JSON is not that of its family, which is {family}.")
    rows = sorted_rows(_all_rows(family, document))
    return family, ConstraintSystem(model, family.r, None, document["lineup_count"], rows)
