"""The evidence for an unrelaxed verdict, each kind with a short check that repeats no search."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

from sage_spinpoly.core.aliases import Document
from sage_spinpoly.core.polytope.weights import Weights
from sage_spinpoly.core.rationals import QQ, Rational
from sage_spinpoly.core.representation.kostka import kostka
from sage_spinpoly.core.representation.sector import Configuration, Sector, label, width
from sage_spinpoly.core.result import Result, abridged
from sage_spinpoly.families.conjectures.implication import Dense, dominates, is_decreasing
from sage_spinpoly.families.conjectures.in_one_sector import gaps
from sage_spinpoly.families.conjectures.verdict import written
from sage_spinpoly.relaxed.polytope.constraint import Constraint
from sage_spinpoly.unrelaxed.system.constraint import UnrelaxedConstraint

if TYPE_CHECKING:
    from sage_spinpoly.unrelaxed.proof.witnesses import ExactWitness

    #: Either kind of exact states. Both have ``weights``, ``occupations`` and ``recheck()``.
    ExactStates: TypeAlias = "Superposition | ExactWitness"

#: An inequality that holds for mixtures, or one with a certificate.
Proved = Constraint | UnrelaxedConstraint
#: The configurations of one state, each with the square of its amplitude.
Terms = tuple[tuple[Configuration, Rational], ...]


@dataclass(frozen=True, repr=False)
class Derivation(Result):
    """
    The proof of an inequality: it is a sum of proved constraints, each with a positive factor.

    The sum may also use that the occupations decrease, and that they add up to N.
    """

    #: The sector.
    sector: Sector
    #: The weights, or ``None`` for all of them.
    weights: Weights | None
    #: The inequality, with ``coefficients`` and ``levels``.
    claim: Dense
    #: Pairs of a positive factor and a proved constraint.
    multiples: tuple[tuple[Rational, Proved], ...]

    def _room(self) -> list[Rational] | None:
        """
        Return by how much the sum is stronger than the inequality, at each of the extreme weights.

        That is ``None`` if the sum does not bound the left side of the inequality at all.
        """
        h, levels = [QQ(0)] * self.sector.d, list(self.claim.levels)
        for y, c in self.multiples:
            h = [a + y * b for a, b in zip(h, c.coefficients, strict=True)]
            levels = [a - y * b for a, b in zip(levels, c.levels, strict=True)]
        if (shift := dominates(h, self.claim.coefficients)) is None:
            return None
        return gaps([level + shift * self.sector.N for level in levels], self.weights)

    def leaves_room(self) -> bool:
        """Return whether the sum proves a smaller right side, at least for some weights."""
        return any(self._room() or ())

    def recheck(self) -> bool:
        r"""
        Return whether each constraint is proved, and their sum implies the inequality.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector, verify
            sage: sector = SpinSector(N=3, S=1/2, d=4)
            sage: found = verify("l[1] - l[2] <= 1", w=[1], sector=sector, relaxed=False)
            sage: (proof,) = found.certificates
            sage: proof.multiples, proof.recheck()
            (((1, 2*l[1] + sum(3..4) <= 4),), True)
        """
        room = self._room()
        if room is None or min(room) < 0:
            return False
        return all(
            y > 0 and c.sector == self.sector and c.recheck() and not c.equation
            for y, c in self.multiples
        )

    def _repr_(self) -> str:
        terms = [f"{y} times ({c})" for y, c in self.multiples]
        return "\n".join(["It follows from the order and the sum of the occupations", *terms])

    def to_dict(self) -> Document:
        """Return ``coefficients``, ``levels``, and the ``multiples`` with their certificates."""
        return {
            **{key: list(map(str, side)) for key, side in self.claim._asdict().items()},
            "multiples": [
                {"factor": str(y), "relaxed": isinstance(c, Constraint), **c.to_dict()}
                for y, c in self.multiples
            ],
        }


def with_a_hole(n: Configuration) -> list[Configuration]:
    """
    Return each configuration that is left if one particle is taken out of ``n``.

    Two configurations differ by the move of one particle exactly if these lists share an entry.
    """
    return [(*n[:i], count - 1, *n[i + 1 :]) for i, count in enumerate(n) if count]


@dataclass(frozen=True, repr=False)
class Superposition(Result):
    """
    Orthonormal states whose 1RDMs are diagonal, so that their occupations can be read off.

    No two configurations of one state differ by the move of one particle. A configuration that
    several states use stands for a different one of its own orthonormal states in each.
    """

    #: The sector.
    sector: Sector
    #: The non-zero weights.
    weights: Weights
    #: For each weight, the configurations with the squares of their amplitudes.
    states: tuple[Terms, ...]

    @property
    def occupations(self) -> tuple[Rational, ...]:
        """The occupations of the orbitals."""
        x = [QQ(0)] * self.sector.d
        for w, state in zip(self.weights, self.states, strict=True):
            for n, p in state:
                x = [a + w * p * b if b else a for a, b in zip(x, n, strict=True)]
        return tuple(x)

    def recheck(self) -> bool:
        r"""
        Return whether these are orthonormal states of the sector, with diagonal 1RDMs.

        EXAMPLES::

            sage: from sage_spinpoly import FermionSector, verify
            sage: found = verify("l[4] <= 1/3", w=[1], sector=FermionSector(2, 4), relaxed=False)
            sage: states = found.counterexample.witness
            sage: states, states.recheck()
            (state: sqrt(1/2) |1100> + sqrt(1/2) |0011>, True)
        """
        for state in self.states:
            if sum(p for _, p in state) != 1 or any(p <= 0 for _, p in state):
                return False
            if len(state) > 1:
                holes = [m for n, _ in state for m in with_a_hole(n)]
                if len(set(holes)) < len(holes):
                    return False
        top = self.sector.highest_weight()
        uses = Counter(n for state in self.states for n, _ in state)
        return all(
            len(n) == len(top) and min(n) >= 0 and kostka(top, n) >= k for n, k in uses.items()
        )

    def _repr_(self) -> str:
        short = self.sector.d <= 60 and width(self.sector) < 10

        def term(pair: tuple[Configuration, Rational]) -> str:
            ket = "".join(map(str, pair[0])) if short else written([*map(QQ, pair[0])])
            return f"|{ket}>" if pair[1] == 1 else f"sqrt({pair[1]}) |{ket}>"

        def line(j: int) -> str:
            name = "state" if len(self.states) == 1 else f"state {j + 1}"
            terms = abridged(self.states[j], term, "(%d more)")
            between = " + " if sum(map(len, terms)) < 70 else "\n  + "
            return f"{name}: {between.join(terms)}"

        return "\n".join(abridged(range(len(self.states)), line, "... %d more"))

    def to_dict(self) -> Document:
        """Return ``states``, each as pairs of a configuration and its squared amplitude."""
        return {"states": [[[list(n), str(p)] for n, p in state] for state in self.states]}


@dataclass(frozen=True, repr=False)
class UnrelaxedCounterexample(Result):
    """Exact occupations that states with exactly these weights have, and that break a claim."""

    #: The inequality, with ``coefficients`` and ``levels``.
    claim: Dense
    #: The states: a superposition of configurations, or an exact witness of a vertex.
    witness: Superposition | ExactWitness

    @property
    def sector(self) -> Sector:
        """The sector."""
        return self.witness.sector

    @property
    def weights(self) -> Weights:
        """The non-zero weights. If all w were in question, they can be fewer than r."""
        return tuple(w for w in self.witness.weights if w)

    @property
    def occupations(self) -> tuple[Rational, ...]:
        """The decreasing occupations."""
        return self.witness.occupations

    @property
    def excess(self) -> Rational:
        """By how much the inequality fails."""
        return self.claim.excess(self.occupations, self.weights)

    def recheck(self) -> bool:
        r"""
        Return whether the states have these occupations, and those break the inequality.

        EXAMPLES::

            sage: from sage_spinpoly import FermionSector, verify
            sage: found = verify("l[4] <= 1/3", w=[1], sector=FermionSector(2, 4), relaxed=False)
            sage: found.counterexample.excess, found.counterexample.recheck()
            (1/6, True)
        """
        is_sorted = is_decreasing(self.occupations) and is_decreasing((*self.weights, QQ(0)))
        return is_sorted and sum(self.weights) == 1 and self.excess > 0 and self.witness.recheck()

    def _repr_(self) -> str:
        states = "witness: a state with integer amplitudes, which --format json shows"
        return (
            f"{label(self.sector)}, w = {written(self.weights)}\n"
            f"occupations: {written(self.occupations)}\n"
            f"{self.witness if isinstance(self.witness, Superposition) else states}\n"
            f"The inequality fails there by {self.excess}."
        )

    def to_dict(self) -> Document:
        """Return the sector, ``w``, ``occupations``, ``excess``, and one kind of states."""
        return {
            **self.sector.to_dict(),
            **states_record(self.witness),
            "excess": str(self.excess),
        }


def states_record(states: ExactStates) -> Document:
    """Return the JSON keys ``w``, ``occupations``, and ``superposition`` or ``witness``."""
    kind = "superposition" if isinstance(states, Superposition) else "witness"
    return {
        "w": [str(w) for w in states.weights if w],
        "occupations": [str(x) for x in states.occupations],
        kind: states.to_dict(),
    }
