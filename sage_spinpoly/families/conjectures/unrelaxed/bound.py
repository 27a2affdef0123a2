"""The best right side for a left side, for states with exactly the weights w."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from sage_spinpoly.core.aliases import Document
from sage_spinpoly.core.rationals import QQ, Rational
from sage_spinpoly.core.result import Result
from sage_spinpoly.families.conjectures.formula_text import inequality
from sage_spinpoly.families.conjectures.implication import is_decreasing
from sage_spinpoly.families.conjectures.instances import instance_in
from sage_spinpoly.families.conjectures.statement import StatementPart
from sage_spinpoly.families.conjectures.unrelaxed.bound_search import BoundSearch
from sage_spinpoly.families.conjectures.unrelaxed.decider import Decider
from sage_spinpoly.families.conjectures.unrelaxed.evidence import (
    Derivation,
    Superposition,
    states_record,
)
from sage_spinpoly.families.scope import Scope

if TYPE_CHECKING:
    from sage_spinpoly.unrelaxed.proof.witnesses import ExactWitness


@dataclass(frozen=True, repr=False)
class UnrelaxedBound(Result):
    r"""
    What :func:`best_bound` found for the unrelaxed problem.

    For symbolic weights the best right side may be the least of several linear ones. Each of these
    ``pieces`` holds for all weights, and is the best for some.

    EXAMPLES::

        sage: from sage_spinpoly import best_bound
        sage: best_bound("l[3] + l[4]", r=2, N=3, d=6, particles="fermions", relaxed=False)
        l[3] + l[4] <= 2 - w1
        l[3] + l[4] <= 4/3
        # the best bound for N = 3 fermions, d = 6, and all w with r = 2, unrelaxed
        # Each line holds for all weights, and is the best for some.
    """

    _scope: Scope
    #: Proved inequalities with this left side, as text that :func:`verify` accepts.
    proved: tuple[str, ...]
    #: The proof of each.
    certificates: tuple[Derivation, ...]
    #: By how much their right side may be too large. It is 0 unless the bound is undecided.
    gap: Rational
    #: Exact states that come within ``gap`` of the right side: for symbolic weights, at each
    #: corner of its graph. They are left out if it is plain that the bound is the relaxed one.
    states: tuple[Superposition | ExactWitness, ...] = ()
    #: Whether some of those states were not found, so that the complete list stands in for them.
    rests_on_list: bool = False
    #: Whether each piece is a facet, or ``None`` if the list of constraints was not at hand.
    facet: bool | None = None
    #: If it is undecided: why.
    reason: str | None = None

    @property
    def undecided(self) -> bool:
        """Whether the best right side is only known to within ``gap``."""
        return self.gap > 0

    @property
    def pieces(self) -> tuple[str, ...]:
        """The inequalities that together are the best bound. There are none if it is undecided."""
        return () if self.undecided else self.proved

    @property
    def inequality(self) -> str | None:
        """The best inequality or its first piece, or ``None`` if it is undecided."""
        return None if self.undecided else self.proved[0]

    @property
    def piecewise(self) -> bool:
        """Whether one linear right side is not the best for all weights."""
        return len(self.pieces) > 1

    def recheck(self) -> bool:
        r"""
        Return whether each inequality is proved, and the states come within ``gap`` of the bound.

        EXAMPLES::

            sage: from sage_spinpoly import FermionSector, best_bound
            sage: sector = FermionSector(N=3, d=7)
            sage: found = best_bound("l[1] + l[7]", w=[1], sector=sector, relaxed=False)
            sage: found.inequality, found.recheck()
            ('l[1] + l[7] <= 4/3', True)
        """
        if not all(proof.recheck() for proof in self.certificates):
            return False
        for states in self.states:
            x, w = states.occupations, states.weights
            slack = min(-proof.claim.excess(x, w) for proof in self.certificates)
            if not (states.recheck() and is_decreasing(x) and 0 <= slack <= self.gap):
                return False
        return True

    def _remarks(self) -> Iterator[str]:
        yield f"the best bound for {self._scope}"
        if self.piecewise:
            yield "Each line holds for all weights, and is the best for some."
        if self.rests_on_list:
            yield (
                "No exact states were found that reach it everywhere. That some do follows from "
                "the complete list of constraints."
            )
        if self.facet:
            yield "Each is a facet." if self.piecewise else "It is a facet."

    def _repr_(self) -> str:
        if not self.undecided:
            return "\n".join([*self.proved, *(f"# {remark}" for remark in self._remarks())])
        lines = [
            f"UNDECIDED: the best bound for {self._scope}.",
            *(f"Proved: {text}" for text in self.proved),
            f"The best right side may be smaller, by at most {self.gap}.",
        ]
        return "\n".join([*lines, str(self.reason)])

    def to_dict(self) -> Document:
        """Return the content of the JSON document. If it is undecided, ``inequality`` is null."""
        return {
            **self._scope.to_dict(),
            "inequality": self.inequality,
            "pieces": list(self.pieces),
            "piecewise": self.piecewise,
            "facet": self.facet,
            "undecided": self.undecided,
            "reason": self.reason,
            "proved": list(self.proved),
            "gap": str(self.gap),
            "rests_on_list": self.rests_on_list,
            "certificates": [proof.to_dict() for proof in self.certificates],
            "states": [states_record(states) for states in self.states],
        }


def unrelaxed_bound(part: StatementPart, scope: Scope) -> UnrelaxedBound:
    """Return the best bound on the left side ``part``, in the one sector of ``scope``."""
    decider = Decider(scope)
    left = instance_in(part, decider.sector, scope.r)
    search = BoundSearch(decider, left.eta)
    amounts, proofs = zip(*map(search.proof_near, search.run()), strict=True)
    # Guesses that differ only by a constant are raised to the same inequality.
    proofs = tuple({proof.claim: proof for proof in proofs}.values())

    def text(proof: Derivation) -> str:
        # The search knows only the occupations. The left side may hold numbers and weights too.
        pairs = zip(left.weights, proof.claim.levels, strict=True)
        return inequality(part.text, [left.bound + own - level for own, level in pairs], scope)

    states, gap = search.states(), QQ(max(amounts))
    facet, reason = None, None
    if gap:
        reason = f"Neither better states nor a better proof were found.\n{decider.obstacle()}"
    elif decider.known.make_list_if_quick():
        facet = decider.known.are_facets([proof.claim for proof in proofs])
    return UnrelaxedBound(
        scope,
        tuple(map(text, proofs)),
        proofs,
        gap,
        tuple(found for found in states if found is not None),
        any(found is None for found in states),
        facet,
        reason,
    )
