"""Which lines of a list give which facet."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sage_spinpoly.core.polytope.weights import stops_of
from sage_spinpoly.families.conjectures.family_completeness import Givers
from sage_spinpoly.families.conjectures.in_one_sector import Trial
from sage_spinpoly.families.conjectures.instances import instances
from sage_spinpoly.families.conjectures.statement import Part, Statement
from sage_spinpoly.families.conjectures.verdict import Verdict
from sage_spinpoly.families.conjectures.verify import refuted
from sage_spinpoly.families.family import ConstraintFamily, family_of
from sage_spinpoly.families.scope import Scope
from sage_spinpoly.families.symbolic import Facet
from sage_spinpoly.relaxed.facets import enumeration
from sage_spinpoly.relaxed.facets.criterion import is_facet_normal
from sage_spinpoly.relaxed.fan.tree import Ray
from sage_spinpoly.relaxed.polytope.system import ConstraintSystem


class Matching:
    """
    Yields each facet of the scope, with the numbers of the statements that give it.

    That is the first one that does. In a family it can take several, each for some of the sectors.
    """

    def __init__(self, statements: Sequence[Statement], scope: Scope) -> None:
        self.scope = scope
        self.facets: ConstraintSystem | ConstraintFamily = (
            enumeration.constraints(scope.sector, scope.r, scope.weights)
            if scope.sector
            else family_of(scope.family)
        )
        texts = {s.text: k for k, s in reversed(list(enumerate(statements)))}
        #: The statements that are the text of a facet, which need no proof.
        self.quoted = {}
        if len(self.facets) <= 100 * len(texts):  # else proofs are quicker than writing all
            self.quoted = {x: texts[x] for x in map(repr, self.facets) if x in texts}
        #: The verdicts on the false statements, by their numbers.
        self.false: dict[int, Verdict] = {}
        #: The parts of the other valid statements, with their numbers.
        self.parts: list[tuple[int, Part]] = []
        for k, statement in enumerate(statements):
            if statement.text in self.quoted:
                continue
            if (verdict := refuted(statement, scope)) is not None:
                self.false[k] = verdict
            else:
                self.parts += ((k, part) for part in statement.parts)

    def _in_sector(self, system: ConstraintSystem) -> Iterator[tuple[Facet, set[int]]]:
        first: dict[Ray | None, int] = {}
        for k, part in self.parts:
            for x in instances(part, system.sector, system.r):
                first.setdefault(Trial(x, system.sector, self.scope).facet_normal(), k)
        return ((c, {first[c.normal]} if c.normal in first else set()) for c in system)

    def _in_family(self, family: ConstraintFamily) -> Iterator[tuple[Facet, set[int]]]:
        givers, weights = Givers(self.parts, self.scope), self.scope.weights
        large, stops = givers.large, stops_of(family.r, weights)
        for facet in family:
            if not weights or is_facet_normal(large, facet.specialize(large)[0].normal, stops):
                yield facet, givers.of(facet, self._quote(facet))

    def _quote(self, facet: Facet) -> int | None:
        return self.quoted.get(repr(facet)) if self.quoted else None

    def __iter__(self) -> Iterator[tuple[Facet, set[int]]]:
        if isinstance(self.facets, ConstraintFamily):
            yield from self._in_family(self.facets)
            return
        for facet, found in self._in_sector(self.facets):
            quote = self._quote(facet)
            yield facet, found if quote is None else {min([quote, *found])}
