"""The report of the relaxed check."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from sage_spinpoly.core.aliases import Document
from sage_spinpoly.core.polytope.linear_constraint import LinearConstraint
from sage_spinpoly.core.polytope.notation import counted
from sage_spinpoly.core.rationals import Rational
from sage_spinpoly.core.representation.sums import SectorSum
from sage_spinpoly.core.result import abridged
from sage_spinpoly.relaxed.facets.enumeration import constraints_of
from sage_spinpoly.relaxed.facets.minkowski import sum_estimate
from sage_spinpoly.relaxed.fan import backends
from sage_spinpoly.relaxed.membership import slacks
from sage_spinpoly.relaxed.membership.certificates import ConvexCombination, SeparatingInequality
from sage_spinpoly.relaxed.membership.check_report import (
    CheckReport,
    occupation_list,
    paragraph,
    short,
)
from sage_spinpoly.relaxed.membership.slacks import NearVertex, Slack
from sage_spinpoly.relaxed.polytope.lineups import SparseLineup
from sage_spinpoly.relaxed.polytope.polytope import Polytope

# Up to so many weights, the list of any sector takes seconds: with the kernel, and without it.
_FEW_WEIGHTS, _FEW_WEIGHTS_IN_PYTHON = 10, 7


class Cause(NamedTuple):
    """An explanation of a "no"."""

    #: "sum", "range", "file", "spin", "mixture", "fewer roots" or "one root".
    kind: str
    text: str
    #: Spins and weights with which the occupations were found to be representable, if any.
    S: tuple[Rational, ...] = ()
    w: tuple[Rational, ...] = ()

    def to_dict(self) -> Document:
        """Return the record of a JSON document."""
        return {**self._asdict(), "S": list(map(str, self.S)), "w": list(map(str, self.w))}


@dataclass(frozen=True, repr=False, kw_only=True)
class Membership(CheckReport):
    r"""
    Whether occupations are possible, with an exact certificate. It is true if they are.

    EXAMPLES::

        sage: from sage_spinpoly import SpinSector
        sage: report = SpinSector(N=4, S=0, d=4).polytope([1/2, 1/2]).check([2, 19/10, 1/10, 0])
        sage: report.representable, report.distance, report.violated, report.recheck()
        (False, 0.2, sum(1..2) <= 7/2, True)
    """

    #: The polytope.
    polytope: Polytope
    #: The largest change to one occupation that reaching the polytope needs, to about 1e-9.
    distance: float
    #: The proof of the verdict.
    certificate: ConvexCombination | SeparatingInequality

    @property
    def representable(self) -> bool:
        """Whether the occupations are near enough. This is decided exactly."""
        return isinstance(self.certificate, ConvexCombination)

    def _lineups(self) -> Sequence[SparseLineup]:
        proof = self.certificate
        return proof._lineups if isinstance(proof, ConvexCombination) else [proof._lineup]

    def _can_list_within(self, seconds: float) -> bool:
        sector = self.polytope.sector
        if sector.symmetry is not None:  # no formula predicts these lists
            return False
        if isinstance(sector, SectorSum):
            if max(len(weights) for _, weights in self.polytope.parts()) > _FEW_WEIGHTS:
                return False
            return sum_estimate(sector, self.polytope.weights, "ppl").seconds <= seconds
        return self.polytope.r <= (_FEW_WEIGHTS if backends.kernel else _FEW_WEIGHTS_IN_PYTHON)

    def _with_all_rows(self) -> Membership:
        system = constraints_of(self.polytope)
        return replace(self, slacks=self._rows([*system.equations, *system]))

    def _verdict(self) -> str:
        name = self.polytope.sector.states_name()
        if self.polytope.r == 1:  # the polytope holds all mixtures, so it promises no pure state
            source = f"{name} state, pure or mixed,"
        else:
            source = f"ensemble of {name} states with these or more even weights"
            if len(self.polytope.parts()) > 1:
                source += " in each part"
        return self._headline(source)

    def _findings(self, near: NearVertex | None) -> list[str]:
        """Return what a "yes" teaches, or the causes of a "no"."""
        if near is None:
            return self._cause_lines()
        lines = []
        if closest := self.closest_limit():
            among = "constraint" if self.slacks is not None else "constraint on a partial sum"
            state = self._room(closest)
            lines.append(paragraph(f"The closest {among} is {closest.constraint}, {state}."))
            lines += self._automatic_lines(closest)
        found = "mean-field vertex" + ("" if near.nearest else " that was found")
        lines.append(paragraph(f"The nearest {found} is {near.distance:.4g} away."))
        # With steps of 2 or more, no one-particle operator joins two permutations of the highest
        # weight. Then their superpositions are pure states that fill the polytope.
        sector, pure = self.polytope.sector, self.polytope.r == 1
        if sector.symmetry is not None or len(self.polytope.parts()) > 1:
            return lines
        if not pure or any(count == 1 and height < sector.d for height, count in sector.columns):
            asked = "a pure state" if pure else "exactly these weights"
            lines.append(f"For {asked}, --unrelaxed (relaxed=False) could say more.")
        return lines

    def _table(self, full: bool) -> list[str]:
        if self.slacks is None:
            return [self._not_listed()]
        size = 8 if self.polytope.sector.symmetry else 7
        if any(s.automatic for s in self.slacks):
            size = len("automatic")

        def row(ranked: tuple[int, Slack]) -> str:
            subject, s = ranked
            mark = "aside" if subject == slacks.FROZEN else self._mark(s)
            kind = "automatic" if s.automatic else slacks.set_by(s.constraint)
            return f"  {short(s.slack):>10}  {mark:8}  {kind:{size}}  {s.constraint}"

        ordered = self.ranked_slacks()
        return [
            self._legend(),
            f"  {'slack':>10}  {'':8}  {'set by':{size}}  constraint",
            *(map(row, ordered) if full else abridged(ordered, row, "  ... %d more")),
        ]

    def _text(self, full: bool) -> str:
        sector, (core, empty) = self.polytope.sector, self.frozen_orbitals()
        facts = []
        near = self.nearest_vertex() if self.representable else None
        if near is not None:
            facts.append(("Mean field", occupation_list(near.vertex)))
        if core or empty:
            active = counted(sector.d - core - empty, "active orbital")
            kinds = [f"{n} {kind}" for n, kind in ((core, "core"), (empty, "empty")) if n]
            facts.append(("Set aside", f"{' and '.join(kinds)}, which leaves {active}"))
        head = [paragraph(self._verdict()), paragraph(self._reason()), *self._findings(near)]
        return self._page(head, facts, self._table(full))

    def _record(self, constraint: LinearConstraint) -> Document:
        record = super()._record(constraint)
        if self.polytope.sector.symmetry is None:
            return record
        return {**record, "equation": constraint.equation, "set_by": slacks.set_by(constraint)}

    def to_dict(self) -> Document:
        """Return the content of the JSON document."""
        closest, near = self.closest_limit(), self.nearest_vertex()
        core, empty = self.frozen_orbitals()
        own = {
            "core": core,
            "empty": empty,
            "closest_limit": None if closest is None else self._slack_record(closest),
            "nearest_vertex": {**near._asdict(), "vertex": list(map(float, near.vertex))},
        }
        return self._document(own)
