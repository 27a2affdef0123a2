"""The verdict on one line of text, for states with exactly the weights w."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from sage_spinpoly.core.aliases import Document
from sage_spinpoly.core.errors import ComputationError, InputError, LimitError
from sage_spinpoly.core.limits import refusal
from sage_spinpoly.core.polytope.weights import weighted_sum
from sage_spinpoly.core.rationals import QQ
from sage_spinpoly.core.result import Result
from sage_spinpoly.families.conjectures.implication import Dense, TwoSided
from sage_spinpoly.families.conjectures.instances import Instance, instances_of, parser_for
from sage_spinpoly.families.conjectures.statement import Statement
from sage_spinpoly.families.conjectures.unrelaxed import decider as deciding
from sage_spinpoly.families.conjectures.unrelaxed.decider import QUICK, Decider
from sage_spinpoly.families.conjectures.unrelaxed.evidence import (
    Derivation,
    UnrelaxedCounterexample,
)
from sage_spinpoly.families.conjectures.verdict import strength_in_words
from sage_spinpoly.families.scope import Scope
from sage_spinpoly.unrelaxed.budgets import with_advice
from sage_spinpoly.unrelaxed.system.system import UnrelaxedSystem

_NEITHER = (
    "It fails for mixtures. For exactly these weights, neither a certificate nor an exact "
    "counterexample was found."
)
_NOT_ALWAYS_MET = {
    True: "It is a facet, but not tight: equality is reached for only some of the weights.",
    False: "It is not tight, and no facet: other constraints imply it.",
    None: "It is not tight: for some of the weights, equality is not reached.",
}


@dataclass(frozen=True, repr=False)
class UnrelaxedVerdict(Result):
    """
    What :func:`verify` found for the unrelaxed problem. It is true if the inequality is valid.

    To ask for the truth of an undecided verdict is an error. Look at ``valid`` first.
    """

    #: The inequality, as text.
    inequality: str
    _scope: Scope
    #: Whether it holds, or ``None`` if that is undecided.
    valid: bool | None
    #: Whether equality is reached for all the weights in question, or ``None`` if not shown.
    tight: bool | None = False
    #: Whether it is one of the minimal constraints, or ``None`` if those were not at hand.
    facet: bool | None = False
    #: If it is valid: the proof of each inequality that the line stands for.
    certificates: tuple[Derivation, ...] = ()
    #: If it is false: an exact counterexample.
    counterexample: UnrelaxedCounterexample | None = None
    #: If it is undecided: why.
    reason: str | None = None

    @property
    def undecided(self) -> bool:
        """Whether there is neither a proof nor a counterexample."""
        return self.valid is None

    @property
    def vacuous(self) -> bool:
        """Whether it says nothing, because its range is empty."""
        return bool(self.valid) and not self.certificates

    def __bool__(self) -> bool:
        if self.valid is None:
            raise ComputationError(f"It is undecided whether {self.inequality}. {self.reason}")
        return self.valid

    def recheck(self) -> bool:
        """Return whether the evidence proves "valid" or "false", by a short independent check."""
        if self.counterexample:
            return self.counterexample.recheck()
        return bool(self.valid) and all(proof.recheck() for proof in self.certificates)

    def refutation(self) -> str:
        """Return the counterexample as text."""
        return repr(self.counterexample)

    def _repr_(self) -> str:
        if self.counterexample:
            return f"FALSE: {self.inequality}\nCounterexample: {self.counterexample}"
        if self.valid is None:
            return f"UNDECIDED: {self.inequality}\nfor {self._scope}.\n{self.reason}"
        if self.vacuous:
            return f"EMPTY: {self.inequality}\nsays nothing for {self._scope}."
        strength = strength_in_words(self.tight, self.facet)
        if self.tight is False and self._scope.weights is None and self._scope.r > 1:
            strength = _NOT_ALWAYS_MET[self.facet]
        return f"VALID: {self.inequality}\nfor {self._scope}.\n{strength}"

    def to_dict(self) -> Document:
        """Return the keys of a relaxed verdict, with ``certificates`` and ``reason``."""
        return {
            "inequality": self.inequality,
            **self._scope.to_dict(),
            **{name: getattr(self, name) for name in ("valid", "tight", "facet")},
            "counterexample": self.counterexample and self.counterexample.to_dict(),
            "skipped_sectors": False,
            "vacuous": self.vacuous,
            "undecided": self.undecided,
            "reason": self.reason,
            "certificates": [proof.to_dict() for proof in self.certificates],
        }


def decider_for(
    statements: Sequence[Statement],
    scope: Scope,
    hints: Sequence[TwoSided],
    system: UnrelaxedSystem | None,
) -> Decider:
    """Return a decider that first tries the levels which the text gives each weight."""
    sector, known = scope.one_sector(), list(hints)
    for statement in statements if scope.weights and scope.r > 1 else ():
        with suppress(InputError):  # the text need not be linear in the weights
            symbolic = parser_for(statement.text, replace(scope, weights=None)).statement()
            known += (Dense.of(x, sector.d) for x in instances_of(symbolic, scope))
    return Decider(scope, known, system)


def _is_listed(claim: Dense, system: UnrelaxedSystem) -> bool:
    """Return whether a valid inequality is a listed one, up to a factor and the equations."""
    from sage.matrix.constructor import matrix

    def row(c: TwoSided) -> list[object]:
        right = [weighted_sum(system.weights, c.levels)] if system.weights else c.levels
        return [*c.coefficients, *right]

    trace = Dense((1,) * system.sector.d, (system.sector.N,) * system.r)
    flat = [row(trace), *map(row, system.equations)]
    rank = matrix(QQ, flat).rank() + 1
    both = [*flat, row(claim)]
    return matrix(QQ, both).rank() == rank and any(
        matrix(QQ, [*both, row(c)]).rank() == rank for c in system
    )


def _reason(decider: Decider) -> str:
    if not decider.is_small:
        cause = f"The search for them stops at {deciding.MAX_SEARCHED_ORBITALS} orbitals"
    elif decider.system(QUICK) is None:
        cause = "The list of all constraints would take too long."
        return f"{_NEITHER}\n{with_advice(cause)}"
    else:
        return f"{_NEITHER} It does not follow from the list of constraints, so it is likely false."
    return f"{_NEITHER}\n{refusal(cause, 'Use fewer orbitals')}"


def _all(answers: Sequence[bool | None]) -> bool | None:
    return False if False in answers else None if None in answers else True


def ruling(statement: Statement, decider: Decider, require: str | None) -> UnrelaxedVerdict:
    """Return the verdict, and find out no more than ``require`` asks: by default, what is quick."""
    text, scope = statement.text, decider.scope
    proved: list[tuple[Instance, Derivation]] = []
    members = instances_of(statement, scope)
    for instance in members:
        derivation, counterexample = decider.decide(instance)
        if counterexample:
            return UnrelaxedVerdict(text, scope, False, counterexample=counterexample)
        proved += [(instance, derivation)] if derivation else []
    if len(proved) < len(members):
        return UnrelaxedVerdict(text, scope, None, None, None, reason=_reason(decider))
    if not members:
        return UnrelaxedVerdict(text, scope, True)
    tight = None if require == "valid" else _all([decider.is_tight(*pair) for pair in proved])
    # The best right side need not be linear in the weights. Each of its pieces is then a facet,
    # which is met for only some of them.
    is_piece = decider.weights is None and not any(any(p.room() or ()) for _, p in proved)
    facet = False if tight is False and not is_piece else None
    if facet is None and require in (None, "facet"):
        with suppress(LimitError):
            if (system := decider.system(None if require else QUICK)) is not None:
                facet = all(_is_listed(proof.claim, system) for _, proof in proved)
    return UnrelaxedVerdict(text, scope, True, tight, facet, tuple(proof for _, proof in proved))
