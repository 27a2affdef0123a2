"""
The least w1, and all possible weights, from checks alone. That serves for a spatial symmetry.

Of the weights with none above t, the list (t, ..., t, rest) allows the most. Doubling the number of
states finds a t that fails. The functional of that "no" then says how far t must rise, and so on
until a check says "yes". This is Newton's method on a function with finitely many linear pieces,
and so it ends at the exact value.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from sage_spinpoly.core.aliases import Document, Numbers, Polyhedron
from sage_spinpoly.core.limits import check_limit, limits_lifted
from sage_spinpoly.core.polytope.point import Point
from sage_spinpoly.core.polytope.weights import majorizes, weighted_sum
from sage_spinpoly.core.rationals import QQ, Rational
from sage_spinpoly.core.representation.sector import sorted_in_blocks
from sage_spinpoly.core.result import Result
from sage_spinpoly.relaxed.membership.certificates import ConvexCombination, SeparatingInequality
from sage_spinpoly.relaxed.membership.check import check_point
from sage_spinpoly.relaxed.membership.report import Membership
from sage_spinpoly.relaxed.polytope.polytope import Polytope
from sage_spinpoly.relaxed.possible_weights.region import weight_polyhedron
from sage_spinpoly.relaxed.possible_weights.weight_cuts import least_value, top_levels

#: With a spatial symmetry, the most equally weighted states that are tried. If that many fit, the
#: least w1 is only bounded from above.
MAX_TRIED_STATES = 512
#: With a spatial symmetry, the most vertices of the possible weights. Each may need a check.
MAX_REGION_VERTICES = 300


@dataclass(frozen=True, repr=False)
class WeightBracket(Result):
    """
    The proof of a least w1 in a sector with a spatial symmetry.

    It is a "yes" for w1, and a "no" whose linear function of the occupations allows no less.
    """

    #: The check of weights whose largest is w1.
    reached: Membership
    #: A failed check. There is none if all states share equally, or if w1 is only a bound.
    failed: Membership | None

    @property
    def sharp(self) -> bool:
        """Whether no smaller w1 is possible."""
        polytope = self.reached.polytope
        return self.failed is not None or polytope.weights[0] * polytope.sector.dimension() == 1

    @property
    def point(self) -> tuple[Rational, ...]:
        """The occupations of an ensemble that reaches w1."""
        proof = self.reached.certificate
        assert isinstance(proof, ConvexCombination)
        return tuple(proof.point)

    def proves(self, w1: Rational) -> bool:
        r"""
        Return whether ``w1`` is reached, and if the answer is ``sharp``, whether it is the least.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: sector = SpinSector(N=2, S=0, d=3).with_symmetry("Cs", "a', a', a''", "a'")
            sage: proof = sector.possible_weights([3/2, 1/2, 0]).certificate
            sage: proof.proves(1/2), proof.proves(1/3)
            (True, False)
        """
        yes, no = self.reached, self.failed
        if not (yes and yes.recheck() and yes.polytope.weights[0] == w1):
            return False
        if no is None:
            return True
        proof = no.certificate
        if not (isinstance(proof, SeparatingInequality) and no.recheck()):
            return False
        if (no.occupations, no.widths) != (yes.occupations, yes.widths):
            return False
        if no.polytope.sector != yes.polytope.sector:
            return False
        # With no weight above t, the mean is at most z + t * above, for a level z of the lineup.
        a = sorted_in_blocks(no.polytope.sector, proof.coefficients)
        levels = [weighted_sum(a, n) for n in proof.lineup()]
        z = levels[min(int((1 / w1).floor()), len(levels) - 1)]
        above = sum(max(level - z, 0) for level in levels)
        return 0 < w1 * above <= least_value(no, proof.coefficients) - z

    def _repr_(self) -> str:
        ensemble = f"An ensemble of {self.reached.polytope.r} states"
        if self.failed is None:
            return ensemble
        return f"{ensemble}, and a functional that allows no smaller w1"

    def to_dict(self) -> Document:
        """Return the weights ``w`` and the certificate of both checks."""

        def record(report: Membership) -> Document:
            return {**report.certificate.to_dict(), "w": report.polytope.to_dict()["w"]}

        failed = None if self.failed is None else record(self.failed)
        return {"reached": record(self.reached), "failed": failed}


def _check_like(like: Membership) -> Callable[[Numbers], Membership]:
    """Return a function that repeats the check ``like`` with other weights."""
    sector = like.polytope.sector
    point = Point(list(like.occupations), like.tolerance, blocks=sector.blocks())
    return lambda w: check_point(Polytope(sector, w), point, like.tolerance, like.bars)


def _least_even(t: Rational) -> list[Rational]:
    """Return the weights that allow the most, among those with none above t."""
    count = int((1 / t).floor())
    return [t] * count + [1 - count * t]


def _least_for(levels: Sequence[Rational], need: Rational) -> Rational:
    """Return the least t for which weights up to t give ``levels`` a mean of ``need``."""
    bounds, total = [], QQ(0)
    for k, z in enumerate(levels):
        # The mean is at most z + t * above, where the k levels before z count.
        if above := total - k * z:
            bounds.append((need - z) / above)
        total += z
    return max(bounds)


def bracket(pure: Membership) -> WeightBracket:
    """
    Return the proof of the least w1. ``pure`` is the "yes" for the occupations with w = (1).

    The number of equal weights is doubled until a check fails. Each "no" then gives a lower bound
    on w1, which is tried next, until a check passes.
    """
    check, most = _check_like(pure), int(pure.polytope.sector.dimension())
    if not limits_lifted():
        most = min(most, MAX_TRIED_STATES)
    report, failed = pure, None
    while report and report.polytope.r < most:
        report = check([1] * min(2 * report.polytope.r, most))
    while isinstance(report.certificate, SeparatingInequality):
        failed, a = report, report.certificate.coefficients
        levels = top_levels(report.polytope.sector, a, report.polytope.r)
        report = check(_least_even(_least_for(levels, least_value(report, a))))
    return WeightBracket(report, failed)


@lru_cache(maxsize=4)
def region_by_checks(like: Membership, r: int) -> Polyhedron:
    """Return the ``r`` weights that allow the occupations: cut until every vertex passes."""
    sector, check = like.polytope.sector, _check_like(like)
    places = int(min(r, sector.dimension()))
    rows: list[list[Rational]] = []
    passed: list[Sequence[Rational]] = []
    while True:
        region = weight_polyhedron(rows, r, places)
        what = "With this symmetry, the search for all possible weights meets {} vertices"
        check_limit(region.n_vertices(), MAX_REGION_VERTICES, what, "Use a smaller r")
        # Weights pass if more even ones do, so the most even are tried first.
        for w in sorted(region.vertices_list()):
            if any(majorizes(w, other) for other in reversed(passed)):
                continue
            report = check(w)
            if isinstance(report.certificate, SeparatingInequality):
                a = report.certificate.coefficients
                rows.append([-least_value(report, a), *top_levels(sector, a, places)])
                break
            passed.append(w)
        else:
            return region
