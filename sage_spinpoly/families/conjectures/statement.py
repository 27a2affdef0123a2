"""What a line of text says, once it is parsed."""

from __future__ import annotations

from typing import NamedTuple

from sage_spinpoly.families.conjectures.arithmetic import Form, WeightSum
from sage_spinpoly.families.rational_functions import Value, variable

NO_INDEX = (
    "in a family, an index is linear in the sizes, and whole in each sector. "
    "Give N and d to decide this for one sector."
)


class IndexSpan(NamedTuple):
    """The orbitals of one ``sum`` or ``l``, or the values of a series, and where it stands."""

    first: Value
    last: Value
    column: int


class StatementPart(NamedTuple):
    """
    One inequality that a line states: ``form <= 0``, wherever no condition is negative.

    A line has several parts if it is an equation or a series, or if one of its sums is empty in
    only some sectors. A series whose length grows with the sector stays one part, in which the
    variable ``i`` runs through ``series``.
    """

    text: str
    form: Form
    spans: list[IndexSpan]
    conditions: tuple[Value, ...]
    series: IndexSpan | None
    #: Further conditions, which say what sums are empty. Other parts have the other sectors.
    piece: tuple[Value, ...] = ()
    #: The part says nothing where one of these is 0.
    divisors: tuple[Value, ...] = ()
    #: The parts that come from one relation, with the same values of its indices, share this.
    member: int = 0
    #: While r is not fixed: the weights that it names. It says nothing where one is missing.
    weights: tuple[WeightSum, ...] = ()

    def needs(self, d: Value) -> list[Value]:
        """Return what must not be negative: the conditions, and that the orbitals exist."""
        orbitals = (x for a, b, _ in self.spans for x in (a - 1, b - a + 1, d - b))
        return [*dict.fromkeys(orbitals), *self.conditions]

    def requirements(self, d: Value) -> list[Value]:
        """Return what :meth:`needs` does, with ``piece`` and the end of the series."""
        ends = [self.series.last - variable("i")] if self.series else []
        return [*self.needs(d), *self.piece, *ends]


class Statement(NamedTuple):
    """One line of text. It has no parts if its range is empty."""

    text: str
    parts: list[StatementPart]
