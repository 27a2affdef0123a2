"""What a verdict for every r says, on one inequality or on several."""

from __future__ import annotations

from dataclasses import dataclass

from sage_spinpoly.core.aliases import Document
from sage_spinpoly.core.errors import ComputationError
from sage_spinpoly.core.result import Report, Result, abridged
from sage_spinpoly.families.conjectures.verdict import ABOUT_MIXTURES, Counterexample
from sage_spinpoly.families.scope import Scope


@dataclass(frozen=True, repr=False)
class EveryRVerdict(Result):
    r"""
    What :func:`verify` found without ``r`` and ``w``. It is true if the inequality is valid.

    To ask for the truth of an undecided verdict is an error. Look at ``valid`` first.

    EXAMPLES::

        sage: from sage_spinpoly import verify
        sage: found = verify("sum(1..K-3) + sum(1..K+3) <= 2*N - 6 - sum(w[j], j, 175, r)", S=0)
        sage: found.valid, found.fails_from, found.counterexample.sector
        (False, 175, Spin sector with N = 6, S = 0, d = 6)
    """

    #: The inequality, as text.
    inequality: str
    _scope: Scope
    #: Whether it holds for every r and w, in each sector where it applies. ``None`` is undecided.
    valid: bool | None
    #: If it is false: the least r at which it fails in some sector.
    fails_from: int | None = None
    #: If it is valid: the least r at which it is a facet in large sectors, if there is one.
    facet_from: int | None = None
    #: Whether it is then a facet at each larger r where it applies.
    stays_facet: bool = False
    #: If it is false: an exact counterexample.
    counterexample: Counterexample | None = None
    #: Whether it says nothing, because its range is empty. It is then valid.
    vacuous: bool = False
    #: If ``valid``, ``fails_from`` or ``facet_from`` is ``None`` only for want of a proof: why.
    reason: str | None = None

    @property
    def undecided(self) -> bool:
        """Whether there is neither a proof nor a counterexample."""
        return self.valid is None

    def __bool__(self) -> bool:
        if self.valid is None:
            raise ComputationError(f"It is undecided whether {self.inequality}. {self.reason}")
        return self.valid

    def _finding(self) -> str:
        """Return in a sentence from which r it fails or is a facet, or why that is open."""
        if self.reason:
            return self.reason
        if self.vacuous:
            return "It says nothing: its range is empty, or its condition never holds."
        if not self.valid:
            least = f"The least r at which it fails is {self.fails_from}."
            if self.counterexample and not self.counterexample.sector.N and not self._scope.sector:
                return f"{least} To leave out sectors without particles, add `if N >= 1`."
            return least
        if self.facet_from is None and self._scope.every_spin:
            return "At no r is it a facet for all these spins. To ask for one spin, give S."
        if self.facet_from is None and self._scope.family.is_generic:
            return "At no r is it a facet for large spins. To ask for one spin, give S."
        if self.facet_from is None:
            return "It is a facet at no r."
        if self.stays_facet:
            return f"It is a facet from r = {self.facet_from} on."
        return f"It is a facet at r = {self.facet_from}, but not at every larger r."

    def _headline(self) -> str:
        """Return the inequality after VALID, FALSE, EMPTY or UNDECIDED."""
        word = {True: "VALID", False: "FALSE", None: "UNDECIDED"}[self.valid]
        return f"{'EMPTY' if self.vacuous else word}: {self.inequality}"

    def _repr_(self) -> str:
        if self.counterexample:
            example = f"Counterexample: {self.counterexample}"
            return "\n".join([self._headline(), self._finding(), example, ABOUT_MIXTURES])
        return f"{self._headline()}\nfor {self._scope}.\n{self._finding()}"

    def to_dict(self) -> Document:
        """Return the content of the JSON document."""
        names = ("valid", "fails_from", "facet_from", "stays_facet", "vacuous", "undecided")
        return {
            "inequality": self.inequality,
            **self._scope.to_dict(),
            **{name: getattr(self, name) for name in names},
            "reason": self.reason,
            "counterexample": self.counterexample.to_dict() if self.counterexample else None,
            "relaxed": True,
        }


@dataclass(frozen=True, repr=False)
class EveryRVerdicts(Report):
    r"""
    What :func:`verify_all` found without ``r`` and ``w``. It is true if each line is valid.

    It says nothing about completeness, which is a question about one r.

    EXAMPLES::

        sage: from sage_spinpoly import verify_all
        sage: found = verify_all(["l[1] <= 2", "sum(1..K) <= N - 1 + w2"], S=0)
        sage: found.valid, found.fails_from, [line.valid for line in found.verdicts]
        (False, 2, [True, False])
    """

    _scope: Scope
    #: The verdict on each line.
    verdicts: tuple[EveryRVerdict, ...]

    @property
    def valid(self) -> bool | None:
        """Whether all lines are valid. ``None`` if none is false, and one is undecided."""
        answers = [verdict.valid for verdict in self.verdicts]
        if False in answers:
            return False
        return None if None in answers else True

    @property
    def undecided(self) -> bool:
        """Whether no line is false, and one is undecided."""
        return self.valid is None

    @property
    def fails_from(self) -> int | None:
        """The least ``fails_from`` of the lines."""
        return min((v.fails_from for v in self.verdicts if v.fails_from), default=None)

    @property
    def facet_from(self) -> int | None:
        """The largest ``facet_from`` of the lines, if each has one."""
        ranks = [v.facet_from for v in self.verdicts if v.facet_from]
        return max(ranks) if len(ranks) == len(self.verdicts) else None

    def __bool__(self) -> bool:
        return self.valid is not False and all(self.verdicts)

    def _text(self, full: bool) -> str:
        def entry(verdict: EveryRVerdict) -> str:
            lines = [verdict._headline(), verdict._finding()]
            if verdict.counterexample:
                lines += f"Counterexample: {verdict.counterexample}".splitlines()
            return "\n  ".join(lines)

        word = {True: "ALL VALID", False: "NOT ALL VALID", None: "UNDECIDED"}[self.valid]
        rows = map(entry, self.verdicts) if full else abridged(self.verdicts, entry, "... %d more")
        advice = "To ask whether the list is complete, give r."
        return "\n".join([f"{word} for {self._scope}", *rows, advice])

    def to_dict(self) -> Document:
        """Return the content of the JSON document."""
        names = ("valid", "fails_from", "facet_from", "undecided")
        return {
            **self._scope.to_dict(),
            **{name: getattr(self, name) for name in names},
            "verdicts": [verdict.to_dict() for verdict in self.verdicts],
        }
