"""The report of the unrelaxed check."""

from __future__ import annotations

from dataclasses import dataclass

from sage_spinpoly.core.aliases import Document
from sage_spinpoly.core.polytope.linear_constraint import LinearConstraint
from sage_spinpoly.core.result import abridged
from sage_spinpoly.relaxed.membership.certificates import SeparatingInequality
from sage_spinpoly.relaxed.membership.check_report import CheckReport, short
from sage_spinpoly.relaxed.membership.report import paragraph
from sage_spinpoly.relaxed.membership.slacks import Slack
from sage_spinpoly.unrelaxed.membership.active_space import ActiveSpace
from sage_spinpoly.unrelaxed.membership.constraint_origins import origin
from sage_spinpoly.unrelaxed.membership.error_bars import EveryOrder
from sage_spinpoly.unrelaxed.membership.evidence import NoProof, Refutation, Witness


@dataclass(frozen=True, repr=False, kw_only=True)
class UnrelaxedMembership(CheckReport):
    r"""
    Whether states with exactly the given weights have some occupations.

    It is true if they do. If that is undecided it is neither true nor false: ``bool`` raises.

    EXAMPLES::

        sage: from sage_spinpoly import FermionSector
        sage: P = FermionSector(N=3, d=6).polytope([1], relaxed=False)
        sage: report = P.check([1, 1, 1/2, 1/2, 0, 0])
        sage: report.representable, report.violated, report.recheck()
        (False, sum(1..2) + l[4] <= 2, True)
    """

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
        return isinstance(self.certificate, Witness)

    def _is_telling(self, constraint: LinearConstraint) -> bool:
        return origin(constraint) != "spin"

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
        return super()._reason(self.slacks is not None and self.active.is_whole())

    def _table(self, full: bool) -> list[str]:
        if self.slacks is None:
            return ["The constraints are not listed: that would take long."]
        sector = self.polytope.sector
        alone = "spin" if sector.particles == "electrons" else sector.rule
        exact = "purity" if self.polytope.r == 1 else "spectrum"
        names = {"spin": alone, "weights": "weights", "spectrum": exact}

        def row(pair: tuple[str, Slack]) -> str:
            kind, s = pair
            met = "holds" if s.constraint.equation else "pinned"
            mark = met if s.pinned else "VIOLATED" if s.slack < 0 else ""
            return f"  {short(s.slack):>10}  {mark:8}  {names[kind]:8}  {s.constraint}"

        rows = sorted(((origin(s.constraint), s) for s in self.slacks), key=lambda p: p[1].slack)
        meanings = {
            "spin": "holds for any mixture of these states",
            "weights": "holds for more even weights too",
            "spectrum": "is a generalised Pauli constraint",
        }
        legend = [f'one set by "{names[k]}" {meanings[k]}' for k in names if k in dict(rows)]
        return [
            paragraph(
                "The slack is what is left before a constraint is reached. A pinned constraint "
                f"{self._pinned_means()}{''.join(f'; {part}' for part in legend)}."
            ),
            f"  {'slack':>10}  {'':8}  {'set by':8}  constraint",
            *(map(row, rows) if full else abridged(rows, row, "  ... %d more")),
        ]

    def _text(self, full: bool) -> str:
        facts = []
        if not self.active.is_whole():
            facts.append(("Set aside", f"The constraints hold while {self.active.in_words()}."))
        lines = [paragraph(self._verdict()), paragraph(self._reason()), *self._cause_lines()]
        if self.representable and (telling := self.quasipinning()):
            c, state = telling[0].constraint, self._room(telling[0])
            lines.append(
                paragraph(f"The closest constraint that not all mixtures keep is {c}, {state}.")
            )
        return self._page(lines, facts, self._table(full))

    def _record(self, constraint: LinearConstraint) -> Document:
        kind = {"equation": constraint.equation, "set_by": origin(constraint)}
        return {**super()._record(constraint), **kind}

    def to_dict(self) -> Document:
        """Return the content of the JSON document."""
        return self._document({"numerical": self.numerical, "active": self.active.to_dict()})
