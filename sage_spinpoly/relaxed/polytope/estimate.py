"""How long the walk through all lineups will take, and the refusal of one that is out of reach."""

from __future__ import annotations

import math
from dataclasses import dataclass

from sage_spinpoly.core.aliases import Document
from sage_spinpoly.core.limits import format_count, limits_lifted, refusal
from sage_spinpoly.core.result import Result
from sage_spinpoly.relaxed.fan.backends import Walker
from sage_spinpoly.relaxed.fan.estimate import sample_leaves, sample_size

#: The longest walk that is started, in estimated seconds on one core.
MAX_SECONDS = 3600

# More lineups than any list may have.
_PAST_ALL_LIMITS = 10**8
# For each backend, the largest r at which no walk is long enough to need an estimate.
_ALWAYS_QUICK = {"native": 10, "ppl": 7, "normaliz": 6}


def duration(seconds: float) -> str:
    """Write a time for people."""
    for unit, length in (("years", 365 * 86400), ("days", 86400), ("hours", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{format_count(round(seconds / length))} {unit}"
    return f"{seconds:.0f} s" if seconds >= 10 else f"{seconds:.2g} s"


@dataclass(frozen=True, repr=False)
class Estimate(Result):
    r"""
    The size of a computation of constraints, from a sample of its tree.

    EXAMPLES::

        sage: from sage_spinpoly import SpinSector
        sage: estimate = SpinSector(N=27, S=9/2, d=27).estimate(r=10)
        sage: 448200/2 < estimate.lineups < 448200*2
        True
    """

    #: The number of lineups. For tied weights it counts those that the walk tells apart.
    lineups: float
    #: The time of the walk on one core of this machine.
    seconds: float
    #: Whether the tree was too large to sample to its end. The figures are then rough.
    extrapolated: bool

    def _repr_(self) -> str:
        lineups = format_count(float(f"{self.lineups:.2g}"))
        roughly = "very roughly" if self.extrapolated else "about"
        return f"{roughly} {lineups} lineups and {duration(self.seconds)} on one core"

    def to_dict(self) -> Document:
        """Return ``lineups``, ``seconds`` and ``extrapolated``."""
        return {**vars(self), "lineups": round(self.lineups)}


def careful_estimate(walker: Walker) -> Estimate:
    """Estimate from a large sample."""
    return Estimate(*sample_size(walker, 256 if walker.backend == "native" else 48, patience=15))


def _small_population(walker: Walker) -> int:
    return 16 if walker.backend == "native" else 6


def quick_count(walker: Walker) -> float:
    """
    Estimate the lineups from a small sample, within seconds.

    Checks choose their route by this number, so the sample is limited in steps and not in time.
    """
    # A step of a library backend grows dearer with the dimension of the cones.
    steps = 1000 if walker.backend == "native" else 40_000 // max(walker.tree.axes, 4)
    return sample_leaves(walker, _small_population(walker), steps, enough=_PAST_ALL_LIMITS)


def checked_seconds(walker: Walker, problem: str) -> float:
    """
    Return the expected seconds of the walk, or 0 if r is small. Refuse a walk that is too long.
    """
    if max(walker.tree.stops, default=0) <= _ALWAYS_QUICK[walker.backend]:
        return 0
    enough = math.inf if limits_lifted() else MAX_SECONDS
    size = sample_size(walker, _small_population(walker), patience=2, enough=enough)
    if size.seconds > MAX_SECONDS and not limits_lifted():
        faster = "" if walker.backend == "native" else "the native backend, "
        raise refusal(
            f"All constraints for {problem} take {Estimate(*size)}; the limit is "
            f"{duration(MAX_SECONDS)}",
            f"Use {faster}a smaller r, `check` for given occupations or `verify` for one "
            "inequality: those two work at any r",
        )
    return size.seconds
