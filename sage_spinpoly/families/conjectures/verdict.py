"""The verdict on one inequality, and a counterexample to a false one."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, chain, groupby, repeat
from typing import NamedTuple, TypeVar, overload

from sage_spinpoly.core.aliases import Document
from sage_spinpoly.core.rationals import Exact, Rational
from sage_spinpoly.core.representation.sector import MAX_ORBITALS, Sector, label, width
from sage_spinpoly.core.result import Result, abridged
from sage_spinpoly.families.scope import Scope

# With more numbers than this, the JSON of a counterexample has only the runs.
_MOST_WRITTEN = 5_000_000

E = TypeVar("E", bound=Exact)

ABOUT_MIXTURES = "This verdict is about mixtures, whose weights are w or more even."


@dataclass(frozen=True)
class Runs(Sequence[E]):
    """More occupations or weights than a tuple should hold."""

    #: Each value, with the number of consecutive places that have it.
    runs: tuple[tuple[E, int], ...]

    def __len__(self) -> int:
        return sum(count for _, count in self.runs)

    def __iter__(self) -> Iterator[E]:
        return chain.from_iterable(repeat(*run) for run in self.runs)

    @overload
    def __getitem__(self, index: int) -> E: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[E, ...]: ...
    def __getitem__(self, index: int | slice) -> E | tuple[E, ...]:
        places = range(sum(count for _, count in self.runs))
        if isinstance(index, slice):
            return tuple(self[place] for place in places[index])
        ends = list(accumulate(count for _, count in self.runs))
        return self.runs[bisect_right(ends, places[index])][0]


def as_sequence(runs: Iterable[tuple[E, int]]) -> Sequence[E]:
    """Return each value as often as its count says: as a tuple, unless that is too long."""
    values = Runs(tuple((value, count) for value, count in runs if count))
    return tuple(values) if sum(count for _, count in values.runs) <= MAX_ORBITALS else values


def runs_of(values: Sequence[E]) -> list[tuple[E, int]]:
    """Return each value with the number of consecutive places that have it."""
    pairs = values.runs if isinstance(values, Runs) else [(value, 1) for value in values]
    return [(x, sum(n for _, n in run)) for x, run in groupby(pairs, key=lambda pair: pair[0])]


def strength_in_words(tight: bool | None, facet: bool | None) -> str:
    """Say how strong a valid inequality is. ``None`` is what has not been shown either way."""
    if tight is None:
        unknown = "Whether it is tight has not been shown."
        return f"It is a facet. {unknown}" if facet else unknown
    if not tight:
        return "It is not tight, and so no facet: the right side can be improved."
    if facet is None:
        return "It is tight. Whether it is a facet has not been shown."
    return f"It is tight, {'and a facet' if facet else 'but no facet: other constraints imply it'}."


def written(values: Sequence[Exact]) -> str:
    """Return numbers in brackets, with long runs counted."""
    parts = (f"{v} ({n} times)" if n > 4 else ", ".join([str(v)] * n) for v, n in runs_of(values))
    return f"({', '.join(parts)})"


@dataclass(frozen=True, repr=False)
class Counterexample(Result):
    """Exact occupations that are possible, and that break an inequality."""

    #: The sector.
    sector: Sector
    #: The weights, in decreasing order.
    weights: Sequence[Rational]
    #: The decreasing occupations: the vertex of the lineup, or a point that it majorizes.
    occupations: Sequence[Rational]
    #: The configurations of the r states. A verdict for every r leaves them out if they are many.
    lineup: tuple[Sequence[int], ...]
    #: By how much the inequality fails.
    excess: Rational

    @property
    def r(self) -> int:
        """The number of weights."""
        return sum(count for _, count in runs_of(self.weights))

    def _configuration(self, occupations: Sequence[int]) -> str:
        if self.sector.d <= 60 and width(self.sector) < 10:
            return "".join(map(str, occupations))
        return written(occupations)

    def _repr_(self) -> str:
        if self.lineup:
            states = "lineup: " + " -> ".join(
                abridged(self.lineup, self._configuration, "(%d more)")
            )
        else:
            states = "states: the r with the largest left side, averaged over equivalent orbitals"
        return (
            f"{label(self.sector)}, w = {written(self.weights)}\n"
            f"occupations: {written(self.occupations)}\n"
            f"{states}\n"
            f"The inequality fails there by {self.excess}."
        )

    def to_dict(self) -> Document:
        """
        Return the sector, ``r``, ``w``, ``occupations``, ``lineup`` and ``excess``.

        A list that is too long is ``None``. ``weight_runs`` and ``occupation_runs`` are always
        there, with each value and how often it occurs.
        """
        is_short = self.sector.d * (len(self.lineup) + 1) <= _MOST_WRITTEN
        return {
            **self.sector.to_dict(),
            "r": self.r,
            "w": list(map(str, self.weights)) if self.r <= MAX_ORBITALS else None,
            "weight_runs": [[str(w), count] for w, count in runs_of(self.weights)],
            "occupations": list(map(str, self.occupations)) if is_short else None,
            "occupation_runs": [[str(x), count] for x, count in runs_of(self.occupations)],
            "lineup": [list(n) for n in self.lineup] if is_short and self.lineup else None,
            "excess": str(self.excess),
        }


class SmallerSectors(NamedTuple):
    """Whether an inequality holds in all sectors with r states, or ``None`` if that is open."""

    holds: bool | None
    counterexample: Counterexample | None = None

    def in_words(self) -> str:
        """Return the line of a verdict on a family."""
        if self.counterexample:
            return (
                f"Outside that range it fails, for example for {label(self.counterexample.sector)}."
            )
        if self.holds:
            return "It also holds outside that range, in each smaller sector that has r states."
        return "Whether it also holds in the smaller sectors outside that range is not decided."


@dataclass(frozen=True, repr=False)
class Verdict(Result):
    r"""
    What :func:`verify` found at one r, or for given weights. It is true if the inequality is valid.

    EXAMPLES::

        sage: from sage_spinpoly import verify
        sage: found = verify("sum(1..K) <= N", r=2, S=0)
        sage: found.valid, found.tight, found.facet
        (True, False, False)
    """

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

    @cached_property
    def _outside(self) -> SmallerSectors | None:
        """The answer for the sectors outside the range. It is found when it is first asked for."""
        from sage_spinpoly.families.conjectures.in_all_sectors import smaller_sectors

        if self._scope.sector or not self.valid:
            return None
        return smaller_sectors(self.inequality, self._scope)

    @property
    def smaller_sectors(self) -> bool | None:
        r"""
        Whether an inequality that is valid in a family also holds outside the range of the family.

        That is about all other sectors of its kind that have r states. It is ``None`` if that is
        not decided, and also for a false inequality and for one sector.

        EXAMPLES::

            sage: from sage_spinpoly import verify
            sage: found = verify("l[K+1] <= N/3", r=3, S=0)
            sage: found.valid, found.smaller_sectors, found.smaller_counterexample.sector
            (True, False, Spin sector with N = 2, S = 0, d = 2)
        """
        return self._outside.holds if self._outside else None

    @property
    def smaller_counterexample(self) -> Counterexample | None:
        """A counterexample outside the range of the family, if ``smaller_sectors`` is false."""
        return self._outside.counterexample if self._outside else None

    def refutation(self) -> str:
        r"""
        Return the counterexample to a false inequality as text, and say what it is about.

        EXAMPLES::

            sage: from sage_spinpoly import verify
            sage: print(verify("l[1] <= 3/2", N=2, S=0, d=2, w=[3/4, 1/4]).refutation())
            N = 2, S = 0, d = 2, w = (3/4, 1/4)
            occupations: (7/4, 1/4)
            lineup: 20 -> 11
            The inequality fails there by 1/4.
            This verdict is about mixtures, whose weights are w or more even.
        """
        lines = [
            repr(self.counterexample),
            ABOUT_MIXTURES,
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
            lines = [f"EMPTY: {self.inequality}", f"says nothing for {self._scope}."]
        else:
            where = " (where it applies)" if self.skipped_sectors else ""
            strength = strength_in_words(self.tight, self.facet)
            lines = [f"VALID: {self.inequality}", f"for {self._scope}{where}.", strength]
        if self._outside:
            lines.append(self._outside.in_words())
        return "\n".join(lines)

    def to_dict(self) -> Document:
        """Return the content of the JSON document."""
        smaller = self.smaller_counterexample
        return {
            "inequality": self.inequality,
            **self._scope.to_dict(),
            "valid": self.valid,
            "tight": self.tight,
            "facet": self.facet,
            "counterexample": self.counterexample.to_dict() if self.counterexample else None,
            "skipped_sectors": self.skipped_sectors,
            "smaller_sectors": self.smaller_sectors,
            "smaller_counterexample": smaller.to_dict() if smaller else None,
            "vacuous": self.vacuous,
            "relaxed": True,
            "unrelaxed_may_differ": self.unrelaxed_may_differ,
        }
