"""The verdict on one line of text, for states with exactly the weights w."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from sage_spinpoly.core.aliases import Document
from sage_spinpoly.core.errors import ComputationError, InputError
from sage_spinpoly.core.result import Result
from sage_spinpoly.families.conjectures.implication import Dense, TwoSided
from sage_spinpoly.families.conjectures.instances import instances_of, parser_for
from sage_spinpoly.families.conjectures.statement import Statement
from sage_spinpoly.families.conjectures.unrelaxed.decider import Decider
from sage_spinpoly.families.conjectures.unrelaxed.evidence import (
    Derivation,
    UnrelaxedCounterexample,
)
from sage_spinpoly.families.conjectures.verdict import strength_in_words
from sage_spinpoly.families.scope import Scope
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
        r"""
        Return whether the evidence proves "valid" or "false", by a short independent check.

        EXAMPLES::

            sage: from sage_spinpoly import FermionSector, verify
            sage: sector = FermionSector(N=3, d=6)
            sage: found = verify("l[1] + l[6] <= 1", w=[1], sector=sector, relaxed=False)
            sage: found.valid, found.recheck()
            (True, True)
        """
        if self.counterexample:
            return self.counterexample.recheck()
        return bool(self.valid) and all(proof.recheck() for proof in self.certificates)

    def refutation(self) -> str:
        r"""
        Return the counterexample as text.

        EXAMPLES::

            sage: from sage_spinpoly import FermionSector, verify
            sage: sector = FermionSector(N=2, d=4)
            sage: print(verify("l[4] <= 1/3", w=[1], sector=sector, relaxed=False).refutation())
            N = 2 fermions, d = 4, w = (1)
            occupations: (1/2, 1/2, 1/2, 1/2)
            state: sqrt(1/2) |1100> + sqrt(1/2) |0011>
            The inequality fails there by 1/6.
        """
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
        example = self.counterexample
        return {
            "inequality": self.inequality,
            **self._scope.to_dict(),
            **{name: getattr(self, name) for name in ("valid", "tight", "facet")},
            "counterexample": None if example is None else example.to_dict(),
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
    """
    Return a decider for these lines.

    With numeric weights a right side is one number. But a text such as ``1 + w2`` also tells the
    level of each weight, which a certificate needs. So it is read with symbols too, as a hint.
    """
    hints = list(hints)
    if scope.weights and scope.r > 1:
        d = scope.one_sector().d
        for statement in statements:
            with suppress(InputError):  # the text need not be linear in the weights
                symbolic = parser_for(statement.text, replace(scope, weights=None)).statement()
                hints += (Dense.of(instance, d) for instance in instances_of(symbolic, scope))
    return Decider(scope, hints, system)


def _why_undecided(decider: Decider) -> str:
    if decider.known.system is None:
        return f"{_NEITHER}\n{decider.obstacle()}"
    return f"{_NEITHER} It does not follow from the list of constraints, so it is likely false."


def _all(answers: Sequence[bool | None]) -> bool | None:
    """Like ``all``, where ``None`` stands for an answer that is not known."""
    if False in answers:
        return False
    return None if None in answers else True


def _is_facet(
    decider: Decider, proofs: Sequence[Derivation], tight: bool | None, require: str | None
) -> bool | None:
    # For symbolic weights the best right side need not be linear. Each of its pieces can then be a
    # facet, although it is met for only some of the weights.
    may_be_piece = decider.weights is None and not any(proof.leaves_room() for proof in proofs)
    if tight is False and not may_be_piece:
        return False
    if require is None:
        decider.known.make_list_if_quick()
    elif require == "facet":
        decider.known.make_list()
    else:
        return None
    return decider.known.are_facets([proof.claim for proof in proofs])


def unrelaxed_verdict(
    statement: Statement, decider: Decider, require: str | None
) -> UnrelaxedVerdict:
    """
    Return the verdict on one line of text.

    ``require`` is ``"valid"``, ``"tight"`` or ``"facet"``, and nothing beyond it is looked into.
    With ``None``, whether it is a facet is found out only if that is quick.
    """
    text, scope = statement.text, decider.scope
    instances = instances_of(statement, scope)
    if not instances:
        return UnrelaxedVerdict(text, scope, True)
    proofs: list[Derivation] = []
    for instance in instances:
        found = decider.decide(instance)
        if isinstance(found, UnrelaxedCounterexample):
            return UnrelaxedVerdict(text, scope, False, counterexample=found)
        if found is not None:
            proofs.append(found)
    if len(proofs) < len(instances):
        return UnrelaxedVerdict(text, scope, None, None, None, reason=_why_undecided(decider))
    tight = None
    if require != "valid":
        tight = _all([decider.is_tight(*pair) for pair in zip(instances, proofs, strict=True)])
    facet = _is_facet(decider, proofs, tight, require)
    return UnrelaxedVerdict(text, scope, True, tight, facet, tuple(proofs))
