"""
Occupations with error bars: how many bars they are from a polytope.

That number z is the least for which an allowed point y has |x_i - y_i| <= z s_i for all i.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from sage_spinpoly.core.aliases import Number
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.polytope.point import Point
from sage_spinpoly.core.polytope.point_input import checked_sigmas
from sage_spinpoly.core.rationals import QQ, Rational
from sage_spinpoly.relaxed.membership.certificates import largest_change
from sage_spinpoly.relaxed.membership.decision import bounds, decide
from sage_spinpoly.relaxed.membership.distance import Gauge, Mixture, Separation
from sage_spinpoly.relaxed.polytope.body import ConvexBody

# The least error bar. With none at all, z could be infinite.
_LEAST = QQ((1, 10**12))
# The most times that the order of the occupations is taken anew. Three or four are usual.
_ROUNDS = 50


@dataclass(frozen=True)
class ErrorBars:
    r"""
    What error bars add to a report. The lists go with its sorted occupations.

    EXAMPLES::

        sage: from sage_spinpoly import SpinSector
        sage: P = SpinSector(N=2, S=0, d=2).polytope([1/2, 1/2])
        sage: bars = P.check([152/100, 48/100], errors=1/100).bars
        sage: bars.allowed, bars.sigmas, bars.nearest
        (3, 2.0, (3/2, 1/2))
    """

    #: The bars as they are used: none is so small that the verdict allows less than the tolerance.
    errors: tuple[Rational, ...]
    #: How many bars the verdict allows.
    allowed: Rational
    #: How many bars away the polytope is, if that is known.
    sigmas: float | None = None
    #: The allowed occupations that are so near, if they are known.
    nearest: tuple[Rational, ...] | None = None
    #: Whether ``sigmas`` is the least number. If not, it is a bound on the side of the verdict.
    sharp: bool = True

    @property
    def widths(self) -> list[Rational]:
        """How far the verdict lets each occupation move."""
        return [self.allowed * error for error in self.errors]

    def between(self, x: Sequence[Rational], y: Sequence[Rational]) -> Rational:
        """Return the largest difference between two points, in bars."""
        return largest_change(x, y, self.errors)

    def with_nearest(
        self, x: Sequence[Rational], y: Sequence[Rational], sharp: bool = True
    ) -> ErrorBars:
        """Return these bars with the finding that ``y`` is the allowed point nearest to ``x``."""
        return replace(self, sigmas=float(self.between(x, y)), nearest=tuple(y), sharp=sharp)


def bars_of(point: Point, tolerance: Rational, sigmas: Number | None) -> ErrorBars | None:
    """Return the bars of ``point``, or ``None`` if it has none."""
    allowed = checked_sigmas(point.sigmas if sigmas is None else sigmas)
    if point.errors is None:
        if sigmas is not None:
            raise InputError("sigmas counts error bars, but there are none. Give the errors.")
        return None
    least = max(tolerance / allowed, _LEAST)
    return ErrorBars(tuple(max(point.errors[k], least) for k in point.order()), allowed)


def _nearest(
    body: ConvexBody, x: Sequence[Rational], bars: ErrorBars, gauge: Gauge, known: Mixture
) -> tuple[Mixture, list[Rational]]:
    """
    Return the allowed point that is the fewest bars from ``x``, and the mixture that allows it.

    A gauge fixes the order of the occupations, and gives a lower bound on z. The next gauge takes
    their order at that bound, and so on, until a mixture reaches the bound.
    """
    least = QQ(-1)
    for _ in range(_ROUNDS):
        lower, known = bounds(gauge, known)
        point = gauge.nearest(known)
        if lower <= least or bars.between(x, point) <= lower + (1 + lower) / 10**9:
            break
        least = lower
        gauge = Gauge(body, x, bars.errors, least)
    return known, point


def decide_with_bars(
    body: ConvexBody, x: Sequence[Rational], bars: ErrorBars, known: Mixture
) -> tuple[tuple[Mixture, list[Rational]] | Separation, ErrorBars]:
    """
    Return a mixture with the point that it allows, or a functional; and the bars with z.

    The search starts from the lineups that are ``known``.
    """
    gauge = Gauge(body, x, bars.errors, bars.allowed)
    mixture, point = _nearest(body, x, bars, gauge, known)
    if bars.between(x, point) > bars.allowed:
        proof = decide(gauge, bars.allowed, measure=True)
        if isinstance(proof, Separation):
            return proof, bars.with_nearest(x, point)
        mixture, point = proof, gauge.nearest(proof)
    return (mixture, point), bars.with_nearest(x, point)
