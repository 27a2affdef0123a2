"""The minimal system of constraints of a sector, and its text, LaTeX, CSV and JSON."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from math import gcd
from operator import sub
from typing import Any, SupportsIndex, overload

from sage_spinpoly.core.aliases import Document
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.json_stream import is_list
from sage_spinpoly.core.polytope import notation
from sage_spinpoly.core.polytope.linear_constraint import DenseConstraint
from sage_spinpoly.core.polytope.linear_system import LinearSystem, stored_integers
from sage_spinpoly.core.polytope.sector_and_weights import (
    parts_of,
    problem_keys,
    problem_label,
    stored_problem,
)
from sage_spinpoly.core.polytope.weights import Weights, distinct_weights, weighted_sum
from sage_spinpoly.core.representation.levels import drops
from sage_spinpoly.core.representation.sector import Sector, checked_rank, sorted_in_blocks
from sage_spinpoly.core.result import Encoded, Result, json_lines
from sage_spinpoly.relaxed.polytope.constraint import Constraint, SparseRow
from sage_spinpoly.relaxed.polytope.packed_rows import sorted_rows
from sage_spinpoly.relaxed.polytope.row_writer import RowWriter


@dataclass(frozen=True, repr=False)
class Counts(Result):
    """How many lineups and constraints a problem has. What was not counted is ``None``."""

    _sector: Sector
    _r: int
    _weights: Weights | None
    #: The number of lineups.
    lineups: int | None
    #: The number of constraints.
    constraints: int | None = None
    #: How many of those depend on w.
    weight_dependent: int | None = None

    def _repr_(self) -> str:
        parts = [] if self.lineups is None else [notation.counted(self.lineups, "lineup")]
        if self.constraints is not None:
            constraints = notation.counted(self.constraints, "constraint")
            parts.append(f"{constraints}, of which {self.weight_dependent:,} with w")
        return f"{problem_label(self._sector, self._r, self._weights)}: {' and '.join(parts)}"

    def to_dict(self) -> Document:
        """Return ``lineup_count``, ``constraint_count`` and ``weight_dependent_count``."""
        return {
            **problem_keys(self._sector, self._r, self._weights),
            "lineup_count": self.lineups,
            "constraint_count": self.constraints,
            "weight_dependent_count": self.weight_dependent,
        }


@dataclass(frozen=True, repr=False)
class ConstraintSystem(LinearSystem[Constraint]):
    r"""
    The constraints that describe a polytope, none of them redundant.

    They apply to occupations that are sorted decreasingly and sum to N. They come in the
    lexicographic order of their coefficients. A large system is held packed, and makes its
    constraints as they are used; :meth:`write` never holds them all.

    EXAMPLES::

        sage: from sage_spinpoly import ConstraintSystem, SpinSector
        sage: system = SpinSector(N=3, S=1/2, d=3).constraints(r=3); system
        # N = 3, S = 1/2, d = 3, r = 3: 3 constraints from 2 lineups
        l[1] <= 1 + w1 + w2
        l[3] >= 1 - w1 - w2
        2*l[1] + l[2] <= 4 + w1
        sage: ConstraintSystem.from_json(system.to_json()) == system
        True
    """

    #: The sector.
    sector: Sector
    #: The number of non-zero weights.
    r: int
    #: The weights, or ``None`` if they are symbolic.
    weights: Weights | None
    #: The number of lineups, or ``None`` for numeric weights.
    lineup_count: int | None
    _rows: Sequence[SparseRow] = field(default=(), hash=False)
    #: A basis of all equations, if there are more than the sum N. That needs a spatial symmetry.
    equations: tuple[DenseConstraint, ...] = ()

    @property
    def sparse_rows(self) -> Sequence[SparseRow]:
        """The constraints as they are stored, for work on millions of them."""
        return self._rows

    def __len__(self) -> int:
        return len(self._rows)

    @overload
    def __getitem__(self, index: SupportsIndex) -> Constraint: ...
    @overload
    def __getitem__(self, index: slice) -> list[Constraint]: ...
    def __getitem__(self, index: Any) -> Constraint | list[Constraint]:
        if isinstance(index, slice):
            return [Constraint(self.sector, row, self.weights) for row in self._rows[index]]
        return Constraint(self.sector, self._rows[index], self.weights)

    def __iter__(self) -> Iterator[Constraint]:
        return (Constraint(self.sector, row, self.weights) for row in self._rows)

    def dimension(self) -> int:
        """Return the dimension of the polytope: for symbolic weights, at generic ones."""
        parts = parts_of(self.sector, self.weights or distinct_weights(self.r))
        point = all(len(w) == part.dimension() and w[0] == w[-1] for part, w in parts)
        return 0 if point else super().dimension()

    def counts(self) -> Counts:
        r"""
        Return the numbers of lineups and of constraints, without listing any.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: SpinSector(N=7, S=3/2, d=8).constraints(r=3).counts()
            N = 7, S = 3/2, d = 8, r = 3: 6 lineups and 7 constraints, of which 3 with w
        """
        # A facet on which all r states tie bounds one partial sum, and those come first.
        sums = takewhile(lambda row: row[1] == (1,), self._rows)
        with_w = len(self) - sum(not any(row[2]) for row in sums)
        return Counts(self.sector, self.r, self.weights, self.lineup_count, len(self), with_w)

    def _origin(self) -> str:
        return f" from {notation.counted(self.lineup_count, 'lineup')}" if self.lineup_count else ""

    def formatted(self, format: str, fewest_terms: bool = False) -> Iterator[str]:
        writer = RowWriter(self.sector, self.r, self.weights)
        if format == "json":
            yield from json_lines(self._document(Encoded(map(writer.json, self._rows))))
        elif format == "latex" or fewest_terms:
            yield from super().formatted(format, fewest_terms)
        elif format == "csv":
            yield writer.csv_header()
            yield from map(writer.csv, self._rows)
        else:
            yield f"# {self.caption()}"
            yield from map(writer.text, self._rows)

    def _document(self, records: object) -> Document:
        document = self.problem_keys()
        if self.lineup_count is not None:
            document["lineup_count"] = self.lineup_count
        return {**document, "constraints": records}

    def to_dict(self) -> Document:
        """Return the content of the JSON document."""
        return self._document([c.to_dict() for c in self])

    @classmethod
    def from_document(cls, document: Document) -> ConstraintSystem:
        """Like :meth:`from_json`, for the content of a document."""
        if document.get("relaxed") is False:
            raise InputError("This result is unrelaxed. UnrelaxedSystem.from_json reads it.")
        for key in ("r", "constraints"):
            if key not in document:
                raise InputError(f"This JSON is no result of `spinpoly constraints`: no {key!r}.")
        sector, weights = stored_problem(document)
        r = checked_rank(sector, document["r"])
        count, records = document.get("lineup_count"), document["constraints"]
        if weights and len(weights) != r:
            raise InputError(f"The result has r = {r}, but {len(weights)} non-zero weights.")
        if not is_list(records) or not (count is None or type(count) is int):
            raise InputError("In a result, 'constraints' is a list and 'lineup_count' an integer.")
        if sector.symmetry is not None:
            return SymmetricSystem.stored(cls(sector, r, weights, count), document)
        rows = (_read_row(sector, r, weights, record, k) for k, record in enumerate(records, 1))
        return cls(sector, r, weights, count, sorted_rows(rows))


@dataclass(frozen=True, repr=False)
class SymmetricSystem(ConstraintSystem):
    """The system of a sector with a spatial symmetry. It holds its constraints as they are."""

    _constraints: tuple[DenseConstraint, ...] = ()

    def __len__(self) -> int:
        return len(self._constraints)

    def __getitem__(self, index: Any) -> Any:
        return list(self._constraints[index]) if type(index) is slice else self._constraints[index]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._constraints)

    def counts(self) -> Counts:
        """Return the numbers of lineups and of constraints."""
        numbers = self.lineup_count, len(self), len(self.weight_dependent())
        return Counts(self.sector, self.r, self.weights, *numbers)

    def formatted(self, format: str, fewest_terms: bool = False) -> Iterator[str]:
        return LinearSystem.formatted(self, format, fewest_terms)

    def to_dict(self) -> Document:
        """Return the content of the JSON document, with ``equations`` and the ``dimension``."""
        equations = [c.to_dict() for c in self.equations]
        return {**super().to_dict(), "equations": equations, "dimension": self.dimension()}

    @classmethod
    def stored(cls, head: ConstraintSystem, document: Document) -> SymmetricSystem:
        """Return the system for the problem of ``head``, with the records of ``document``."""
        sector, r, weights = head.sector, head.r, head.weights
        if not is_list(document.get("equations")):
            raise InputError("A result with a spatial symmetry needs its list of 'equations'.")

        def read(key: str, equation: bool) -> Iterator[DenseConstraint]:
            for number, record in enumerate(document[key], 1):
                name = f"Equation {number}" if equation else f"Constraint {number}"
                a, levels = _read_sides(sector, r, weights, record, name)
                if not equation and list(a) != sorted_in_blocks(sector, a):
                    raise InputError(f"{name} needs coefficients that decrease within each irrep.")
                yield DenseConstraint(sector, a, levels, weights, equation)

        equations = tuple(read("equations", equation=True))
        constraints = tuple(read("constraints", equation=False))
        return cls(sector, r, weights, head.lineup_count, (), equations, constraints)


def _read_sides(
    sector: Sector, r: int, weights: Weights | None, record: Any, name: str
) -> tuple[tuple[int, ...], tuple[int, ...]]:
    a = stored_integers(record, "coefficients", sector.d, name)
    levels = stored_integers(record, "levels", r, name)
    if weights and record.get("bound") not in (None, str(weighted_sum(weights, levels))):
        raise InputError(f"The bound of {name.lower()} is not the one that its levels give.")
    return a, levels


def _read_row(
    sector: Sector, r: int, weights: Weights | None, record: Any, number: int
) -> SparseRow:
    a, levels = _read_sides(sector, r, weights, record, f"Constraint {number}")
    eta = drops(a)
    if a[-1] or gcd(*a) != 1 or min(eta.values()) < 0:
        raise InputError(
            f"The coefficients of constraint {number} must not increase, must end in 0, "
            "and must have no common divisor."
        )
    return tuple(eta), tuple(eta.values()), tuple(map(sub, sector.tops(eta, r), levels))
