"""
Which lines of a list give which constraint, where a polytope can have equations.

That is so with a spatial symmetry, and in the unrelaxed problem. A facet then has many forms, so
the lines are not compared with the constraints: a linear program says whether they imply them.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from sage_spinpoly.core.polytope.weights import weighted_sum
from sage_spinpoly.families.conjectures.implication import (
    Dense,
    Region,
    TwoSided,
    reduced,
    reversal,
)
from sage_spinpoly.families.conjectures.instances import instances_of
from sage_spinpoly.families.conjectures.judging import judge_for
from sage_spinpoly.families.conjectures.statement import Statement
from sage_spinpoly.families.scope import Scope
from sage_spinpoly.relaxed.facets import enumeration
from sage_spinpoly.unrelaxed.search import solver

if TYPE_CHECKING:
    from sage_spinpoly.core.polytope.linear_constraint import LinearConstraint
    from sage_spinpoly.families.conjectures.unrelaxed.verdict import UnrelaxedVerdict
    from sage_spinpoly.families.conjectures.verdict import Verdict

# What gives an equation that the sum of the occupations implies.
_NO_LINE = -1


class Implied:
    """
    Compares the lines of a list with the equations and constraints of one sector.

    A loop over it yields each of those, with the numbers of the lines that imply it. Lines that
    were used before are preferred, so that as many as possible turn out to be redundant.
    """

    def __init__(
        self, statements: Sequence[Statement], scope: Scope, hints: Sequence[TwoSided] = ()
    ) -> None:
        self.scope, self.sector = scope, scope.one_sector()
        route = enumeration if scope.relaxed else solver
        self.system = route.constraints(self.sector, scope.r, scope.weights)
        decide = judge_for(statements, scope, hints, self.system)
        #: The verdicts on the false statements, by their numbers.
        self.false: dict[int, Verdict | UnrelaxedVerdict] = {}
        self.rows: list[tuple[int, Dense]] = []
        self._used: set[int] = set()
        for k, statement in enumerate(statements):
            if not (verdict := decide(statement, "valid")):  # an open question is an error
                self.false[k] = verdict
                continue
            self.rows += ((k, Dense.of(x, self.sector.d)) for x in instances_of(statement, scope))

    def _key(self, c: TwoSided) -> object:
        h, levels = reduced(c, self.sector.N)[1]
        return h, weighted_sum(self.scope.weights, levels) if self.scope.weights else levels

    def _givers(self, c: TwoSided, used: set[int]) -> set[int]:
        """Return statements that imply ``c``: the ones in ``used``, if those do."""
        for rows in ([row for row in self.rows if row[0] in used], self.rows):
            region = Region(self.sector, self.scope.r, self.scope.weights, [x for _, x in rows])
            if region.worst(c).excess <= 0:
                return {rows[k][0] for _, k in region.multiples(c)} or {_NO_LINE}
        return set()

    def partial_givers(self, missing: Sequence[object], used: set[int]) -> set[int]:
        """Return further statements that give one direction of a missing equation."""
        return self._used - used

    def __iter__(self) -> Iterator[tuple[LinearConstraint, set[int]]]:
        lines: dict[object, list[int]] = {}
        for k, row in self.rows:
            lines.setdefault(self._key(row), []).append(k)
        sides = [(c, [c, reversal(c)]) for c in self.system.equations]
        sides += ((c, [c]) for c in self.system)
        # The sum of the occupations can turn one listed equation into another. Each keeps its line.
        used = self._used
        for _, both in sides:
            alike = [lines.get(self._key(x), []) for x in both]
            used |= {min(ks, key=lambda k: (k in used and len(both) > 1, k)) for ks in alike if ks}
        for c, both in sides:
            found = [
                used.intersection(lines.get(self._key(x), ())) or self._givers(x, used)
                for x in both
            ]
            used.update(*found)
            yield c, set().union(*found) if all(found) else set()
