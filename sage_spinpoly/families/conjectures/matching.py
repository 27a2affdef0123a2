"""Which lines of a list give which facet."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice, product

from sage_spinpoly.core.errors import LimitError
from sage_spinpoly.core.limits import limits_lifted
from sage_spinpoly.core.polytope.weights import stops_of
from sage_spinpoly.core.representation.sector import Sector
from sage_spinpoly.families.conjectures.arithmetic import UndefinedError
from sage_spinpoly.families.conjectures.family_completeness import Givers
from sage_spinpoly.families.conjectures.in_a_family import Proof
from sage_spinpoly.families.conjectures.in_one_sector import Trial, gaps
from sage_spinpoly.families.conjectures.instances import (
    instance_in,
    instances,
    is_admitted,
    running_indices,
)
from sage_spinpoly.families.conjectures.judging import refuted
from sage_spinpoly.families.conjectures.statement import Statement, StatementPart
from sage_spinpoly.families.conjectures.verdict import Verdict
from sage_spinpoly.families.family import ConstraintFamily, family_of
from sage_spinpoly.families.rational_functions import factors
from sage_spinpoly.families.scope import Scope
from sage_spinpoly.families.symbolic import Facet, FamilyConstraint
from sage_spinpoly.relaxed.facets import enumeration
from sage_spinpoly.relaxed.facets.criterion import is_facet_normal
from sage_spinpoly.relaxed.fan.tree import Ray
from sage_spinpoly.relaxed.polytope.system import ConstraintSystem

# The steps that are spent on finding sectors in which a line applies.
_PATIENCE = 300
# How many members of a series are looked at in such a sector.
_LONGEST_SERIES = 200
# How many ways to break the conditions of the other lines are tried.
_WAYS = 32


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
        self.parts: list[tuple[int, StatementPart]] = []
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

    def partial_givers(self, missing: Sequence[object], used: set[int]) -> set[int]:
        """Return further statements that give a ``missing`` facet in some sectors of a family."""
        lacking = [facet for facet in missing if isinstance(facet, FamilyConstraint)]
        kept = set(used)
        for k, part in self.parts:
            if lacking and k not in kept:
                sectors = self._promising_sectors(part, kept)
                if any(self._adds(part, sector, lacking, kept) for sector in sectors):
                    kept.add(k)
        return kept - used

    def _promising_sectors(self, part: StatementPart, kept: set[int]) -> Iterator[Sector]:
        """
        Yield sectors in which ``part`` may give a facet that the ``kept`` lines do not.

        First come any in which it applies, then those in which it is tight. In the last ones each
        kept line that has conditions misses one of them.
        """
        yield from Proof(part, self.scope, _PATIENCE).some_sectors()
        yield from self._tight_sectors(part)
        others = (other for k, other in self.parts if k in kept and not other.series)
        conditions = [own for other in others if (own := Proof(other, self.scope).conditions)]
        if not conditions:
            return
        for missed in islice(product(*conditions), None if limits_lifted() else _WAYS):
            proof = Proof(part, self.scope, _PATIENCE)
            proof.conditions += [-condition - 1 for condition in missed]
            yield from proof.some_sectors()

    def _tight_sectors(self, part: StatementPart) -> Iterator[Sector]:
        """Yield sectors in which ``part`` may be tight, although it is not in large ones."""
        proof = Proof(part, self.scope, _PATIENCE)
        pending = deque([proof.admitted_case()])
        with suppress(LimitError):
            for case, _ in proof.cases(pending):
                margins = next(proof.branches(case)).margins
                room = factors(gaps(margins, self.scope.weights)[-1])[0]
                if case.corner().sign(room) == 0:
                    yield proof.family.sector(case.corner().values)
                elif not case.is_nonzero(room):
                    pending += case.split(room)

    def _adds(
        self, part: StatementPart, sector: Sector, lacking: list[FamilyConstraint], kept: set[int]
    ) -> bool:
        """Return whether ``part`` gives a lacking facet in ``sector``, and no kept line does."""
        new = self._normals(part, sector)
        if new:
            new &= {c.normal for facet in lacking for c in facet.specialize(sector)}
        for k, other in self.parts:
            if new and k in kept:
                new -= self._normals(other, sector)
        return bool(new)

    def _normals(self, part: StatementPart, sector: Sector) -> set[Ray]:
        """Return the normals of the facets that ``part`` gives in one sector of the family."""
        found = set()
        for i in running_indices(part, sector)[: None if limits_lifted() else _LONGEST_SERIES]:
            with suppress(UndefinedError):
                if is_admitted(part, sector, i):
                    trial = Trial(instance_in(part, sector, self.scope.r, i), sector, self.scope)
                    found.add(trial.facet_normal())
        return {normal for normal in found if normal}

    def _quote(self, facet: Facet) -> int | None:
        return self.quoted.get(repr(facet)) if self.quoted else None

    def __iter__(self) -> Iterator[tuple[Facet, set[int]]]:
        if isinstance(self.facets, ConstraintFamily):
            yield from self._in_family(self.facets)
            return
        for facet, found in self._in_sector(self.facets):
            quote = self._quote(facet)
            yield facet, found if quote is None else {min([quote, *found])}
