"""The verdict on one inequality, and a counterexample to a false one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, groupby, repeat
from typing import Any

from sage_spinpoly.core.aliases import Document
from sage_spinpoly.core.polytope.weights import Weights
from sage_spinpoly.core.rationals import Rational
from sage_spinpoly.core.representation.sector import Sector, label, width
from sage_spinpoly.core.result import Result, abridged
from sage_spinpoly.families.scope import Scope

# With more numbers than this, the JSON of a counterexample has only the runs.
_MOST_WRITTEN = 5_000_000


@dataclass(frozen=True)
class Runs(Sequence[Rational]):
    """The occupations of more orbitals than a tuple should hold."""

    #: Each value, with the number of consecutive orbitals that have it.
    runs: tuple[tuple[Rational, int], ...]

    def __len__(self) -> int:
        return sum(count for _, count in self.runs)

    def __iter__(self) -> Iterator[Rational]:
        return chain.from_iterable(repeat(*run) for run in self.runs)

    def __getitem__(self, index: Any) -> Any:
        place = range(sum(count for _, count in self.runs))[index]
        if isinstance(place, range):
            return tuple(self[i] for i in place)
        for value, count in self.runs:
            if (place := place - count) < 0:
                return value


def runs_of(values: Sequence[Rational]) -> list[tuple[Rational, int]]:
    """Return each value with the number of consecutive places that have it."""
    pairs = values.runs if isinstance(values, Runs) else [(value, 1) for value in values]
    return [(x, sum(n for _, n in run)) for x, run in groupby(pairs, key=lambda pair: pair[0])]


def strength_in_words(tight: bool | None, facet: bool | None) -> str:
    """Say how strong a valid inequality is. ``None`` is what has not been shown either way."""
    if tight is None:
        return f"{'It is a facet. ' if facet else ''}Whether it is tight has not been shown."
    if not tight:
        return "It is not tight, and so no facet: the right side can be improved."
    if facet is None:
        return "It is tight."
    return f"It is tight, {'and a facet' if facet else 'but no facet: other constraints imply it'}."


def written(values: Sequence[Rational]) -> str:
    """Return numbers in brackets, with long runs counted."""
    parts = (f"{v} ({n} times)" if n > 4 else ", ".join([str(v)] * n) for v, n in runs_of(values))
    return f"({', '.join(parts)})"


@dataclass(frozen=True, repr=False)
class Counterexample(Result):
    """Exact occupations that are possible, and that break an inequality."""

    #: The sector.
    sector: Sector
    #: The weights.
    weights: Weights
    #: The decreasing occupations: the vertex of the lineup, or a point that it majorizes.
    occupations: Sequence[Rational]
    #: The configurations of the r states.
    lineup: tuple[Sequence[int], ...]
    #: By how much the inequality fails.
    excess: Rational

    def _repr_(self) -> str:
        short = self.sector.d <= 60 and width(self.sector) < 10
        states = abridged(
            self.lineup, lambda n: "".join(map(str, n)) if short else written(n), "(%d more)"
        )
        return (
            f"{label(self.sector)}, w = {written(self.weights)}\n"
            f"occupations: {written(self.occupations)}\n"
            f"lineup: {' -> '.join(states)}\n"
            f"The inequality fails there by {self.excess}."
        )

    def to_dict(self) -> Document:
        """Return the sector, ``w``, ``occupations`` and their runs, ``lineup`` and ``excess``."""
        runs = [[str(value), count] for value, count in runs_of(self.occupations)]
        short = self.sector.d * (len(self.lineup) + 1) <= _MOST_WRITTEN
        return {
            **self.sector.to_dict(),
            "w": [str(w) for w in self.weights],
            "occupations": [x for x, count in runs for _ in range(count)] if short else None,  # type: ignore[call-overload]
            "occupation_runs": runs,
            "lineup": [list(n) for n in self.lineup] if short else None,
            "excess": str(self.excess),
        }


@dataclass(frozen=True, repr=False)
class Verdict(Result):
    """What :func:`verify` found. It is true if the inequality is valid."""

    #: The inequality, as text.
    inequality: str
    _scope: Scope
    #: Whether equality is reached for all the weights in question. In a family: in large sectors.
    tight: bool
    #: Whether it is tight and no other constraints imply it. In a family: in large sectors.
    facet: bool
    #: A counterexample, or ``None`` if the inequality is valid.
    counterexample: Counterexample | None
    #: Whether sectors of the family were left out: they lack an index, or miss a condition.
    skipped_sectors: bool = False
    #: Whether it says nothing, because its range is empty. It is then valid, but not tight.
    vacuous: bool = False
    #: Whether a false inequality may still hold for states with exactly the weights w.
    unrelaxed_may_differ: bool = False

    @property
    def valid(self) -> bool:
        """Whether the inequality holds for all the sectors and weights in question."""
        return self.counterexample is None

    def __bool__(self) -> bool:
        return self.valid

    def refutation(self) -> str:
        """Return the counterexample as text, and say what it is about."""
        lines = [
            repr(self.counterexample),
            "This verdict is about mixtures, whose weights are w or more even.",
        ]
        if self.unrelaxed_may_differ:
            pure = self._scope.r == 1
            states = "pure states" if pure else "states with exactly these weights"
            sector = "" if self._scope.sector else ", with N and d"
            lines.append(
                f"For {states} it may differ: ask with --unrelaxed or relaxed=False{sector}."
            )
        return "\n".join(lines)

    def _repr_(self) -> str:
        if self.counterexample:
            return f"FALSE: {self.inequality}\nCounterexample: {self.refutation()}"
        if self.vacuous:
            return f"EMPTY: {self.inequality}\nsays nothing for {self._scope}."
        strength = strength_in_words(self.tight, self.facet)
        where = " (where it applies)" if self.skipped_sectors else ""
        return f"VALID: {self.inequality}\nfor {self._scope}{where}.\n{strength}"

    def to_dict(self) -> Document:
        """Return the content of the JSON document."""
        return {
            "inequality": self.inequality,
            **self._scope.to_dict(),
            "valid": self.valid,
            "tight": self.tight,
            "facet": self.facet,
            "counterexample": self.counterexample and self.counterexample.to_dict(),
            "skipped_sectors": self.skipped_sectors,
            "vacuous": self.vacuous,
            "relaxed": True,
            "unrelaxed_may_differ": self.unrelaxed_may_differ,
        }
