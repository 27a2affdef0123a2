"""The report of the unrelaxed check."""

from __future__ import annotations

from dataclasses import dataclass, replace

from sage_spinpoly.core.aliases import Document
from sage_spinpoly.core.polytope.linear_constraint import LinearConstraint
from sage_spinpoly.core.result import abridged
from sage_spinpoly.relaxed.membership.certificates import ConvexCombination, SeparatingInequality
from sage_spinpoly.relaxed.membership.check_report import CheckReport, paragraph, short
from sage_spinpoly.relaxed.membership.slacks import Slack
from sage_spinpoly.unrelaxed.membership.active_space import ActiveSpace
from sage_spinpoly.unrelaxed.membership.constraint_origins import origin
from sage_spinpoly.unrelaxed.membership.error_bars import EveryOrder
from sage_spinpoly.unrelaxed.membership.evidence import (
    AllowedPoint,
    NoProof,
    NumericalWitness,
    Refutation,
)
from sage_spinpoly.unrelaxed.search.solver import constraints_of, is_cheap

# In seconds. Nobody is advised to wait longer for a list of constraints.
_WEEK = 7 * 24 * 3600


@dataclass(frozen=True, repr=False, kw_only=True)
class UnrelaxedMembership(CheckReport):
    r"""
    The report of the unrelaxed check: whether states with exactly these weights have some
    occupations.

    It is true if they do. If that is undecided it is neither true nor false: ``bool`` raises.

    EXAMPLES::

        sage: from sage_spinpoly import FermionSector
        sage: P = FermionSector(N=3, d=6).polytope([1], relaxed=False)
        sage: report = P.check([1, 1, 1/2, 1/2, 0, 0])
        sage: report.representable, report.violated, report.recheck()
        (False, sum(1..2) + l[4] <= 2, True)
    """

    #: The evidence for the verdict.
    certificate: (
        ConvexCombination
        | SeparatingInequality
        | AllowedPoint
        | NumericalWitness
        | Refutation
        | EveryOrder
        | NoProof
    )
    #: The orbitals that ``slacks`` and ``violated`` are for: all, unless their list is long. If
    #: it is, ``distance`` is a lower bound for a "no", and an upper bound for a "yes".
    active: ActiveSpace

    @property
    def representable(self) -> bool | None:
        """Whether the distance is within the tolerance, or ``None`` if that is undecided."""
        if isinstance(self.certificate, NoProof):
            return None
        return not isinstance(self.certificate, Refutation | EveryOrder | SeparatingInequality)

    @property
    def numerical(self) -> bool:
        """Whether the verdict rests on a state that was found in floating point."""
        return isinstance(self.certificate, NumericalWitness)

    def _is_telling(self, constraint: LinearConstraint) -> bool:
        return origin(constraint) != "spin"

    def _lists_all(self) -> bool:
        return self.slacks is not None and self.active.is_whole()

    def _can_list_within(self, seconds: float) -> bool:
        return is_cheap(self.polytope.sector, self.polytope.r, seconds)

    def _way_to_all_rows(self) -> str:
        if self._can_list_within(_WEEK):
            return super()._way_to_all_rows()
        return "The list is out of reach. Check fewer orbitals, such as the active ones."

    def _with_all_rows(self) -> UnrelaxedMembership:
        system = constraints_of(self.polytope.sector, self.polytope.weights)
        whole = replace(self, active=ActiveSpace(self.polytope.sector))
        return replace(whole, slacks=whole._rows([*system.equations, *system]))

    def _dropped_orbitals(self) -> tuple[int, int]:
        return self.active.full, self.active.empty

    def _verdict(self) -> str:
        name = self.polytope.sector.states_name()
        source = f"pure {name} state"
        if self.polytope.r > 1:
            source = f"ensemble of {name} states with exactly these weights"
        return self._headline(source)

    def _fault(self) -> str:
        if isinstance(self.certificate, EveryOrder) and self.violated is not None:
            slack = self.violated.slack(self.occupations)
            if slack >= 0 and not (slack and self.violated.equation):
                return "In each order that their error bars allow, they break a constraint."
        return super()._fault()

    def _reason(self, sharp: bool = True) -> str:
        if self.representable is None:
            return (
                "They pass the relaxed check, which allows more even weights too, and no list of "
                f"constraints that is quick to make settles the rest. {self.certificate}"
            )
        if self.numerical and self.bars is not None:
            return f"This is numerical: a search found a state. {super()._reason()}"
        if self.numerical:
            return (
                "This is numerical: a search found a witness whose occupations differ from them "
                f"by at most {self.distance:.1e} (tolerance {float(self.tolerance):.2g})."
            )
        return super()._reason(sharp=self._lists_all())

    def _table(self, full: bool) -> list[str]:
        if self.slacks is None:
            return [self._not_listed()]
        sector = self.polytope.sector
        names = {
            "spin": "spin" if sector.particles == "electrons" else sector.rule,
            "weights": "weights",
            "spectrum": "purity" if self.polytope.r == 1 else "spectrum",
            "automatic": "automatic",
        }
        meanings = {
            "spin": "holds for any mixture of these states",
            "weights": "holds for more even weights too",
            "spectrum": "is a generalised Pauli constraint",
        }
        ordered = sorted(self.slacks, key=lambda s: s.slack)
        rows = [("automatic" if s.automatic else origin(s.constraint), s) for s in ordered]
        kinds = {kind for kind, _ in rows}
        size = len("automatic") if "automatic" in kinds else 8

        def row(pair: tuple[str, Slack]) -> str:
            kind, s = pair
            return (
                f"  {short(s.slack):>10}  {self._mark(s):8}  {names[kind]:{size}}  {s.constraint}"
            )

        legend = [f'one set by "{names[k]}" {meanings[k]}' for k in meanings if k in kinds]
        return [
            self._legend(legend),
            f"  {'slack':>10}  {'':8}  {'set by':{size}}  constraint",
            *(map(row, rows) if full else abridged(rows, row, "  ... %d more")),
        ]

    def _text(self, full: bool) -> str:
        facts = []
        if not self.active.is_whole():
            facts.append(("Set aside", f"The constraints hold while {self.active.in_words()}."))
        lines = [paragraph(self._verdict()), paragraph(self._reason()), *self._cause_lines()]
        if self.representable and (telling := self.listed_quasipinning()):
            c, state = telling[0].constraint, self._room(telling[0])
            lines.append(
                paragraph(f"The closest constraint that not all mixtures keep is {c}, {state}.")
            )
            lines += self._automatic_lines(telling[0])
        return self._page(lines, facts, self._table(full))

    def _record(self, constraint: LinearConstraint) -> Document:
        kind = {"equation": constraint.equation, "set_by": origin(constraint)}
        return {**super()._record(constraint), **kind}

    def to_dict(self) -> Document:
        """Return the content of the JSON document."""
        return self._document({"numerical": self.numerical, "active": self.active.to_dict()})
