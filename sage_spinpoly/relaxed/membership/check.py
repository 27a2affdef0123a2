"""The check of a point: its verdict, certificate and slacks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from sage_spinpoly.core.aliases import Number, Numbers, PointLike, Rows
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.measurement import Occupations
from sage_spinpoly.core.polytope.linear_constraint import LinearConstraint
from sage_spinpoly.core.polytope.point import Point
from sage_spinpoly.core.polytope.point_input import is_row, point_in, read_point
from sage_spinpoly.core.polytope.weights import ensemble_weights, weighted_sum
from sage_spinpoly.core.rationals import QQ, Rational, integer, number_list, rational
from sage_spinpoly.core.representation.particles import Spin, allowed_spins
from sage_spinpoly.core.representation.sector import Sector, sorted_in_blocks
from sage_spinpoly.core.representation.sums import SectorSum
from sage_spinpoly.relaxed.facets.enumeration import constraints_of
from sage_spinpoly.relaxed.facets.minkowski import sum_estimate
from sage_spinpoly.relaxed.fan import backends
from sage_spinpoly.relaxed.membership.certificates import ConvexCombination, SeparatingInequality
from sage_spinpoly.relaxed.membership.decision import bounds, decide
from sage_spinpoly.relaxed.membership.distance import Gauge, Mixture, Separation
from sage_spinpoly.relaxed.membership.error_bars import ErrorBars, bars_of, decide_with_bars
from sage_spinpoly.relaxed.membership.report import Membership
from sage_spinpoly.relaxed.membership.slacks import Slack, slacks_at
from sage_spinpoly.relaxed.polytope.constraint import constraint_for
from sage_spinpoly.relaxed.polytope.cutting_planes import is_quick
from sage_spinpoly.relaxed.polytope.polytope import Polytope


def facets_are_cheap(polytope: Polytope) -> bool:
    """Return whether all constraints take a fraction of a second."""
    if polytope.sector.symmetry is not None:
        return polytope.r <= 10 and is_quick(polytope.sector, polytope.weights)
    if isinstance(polytope.sector, SectorSum):
        largest = max(len(weights) for _, weights in polytope.parts())
        return (
            largest <= 10 and sum_estimate(polytope.sector, polytope.weights, "ppl").seconds < 0.3
        )
    if polytope.sector.d <= 4:
        return True
    if backends.kernel is None:
        return polytope.r <= 5
    return polytope.r <= (10 if len(set(polytope.weights)) == 1 else 8)


def _violated(
    polytope: Polytope, proof: SeparatingInequality, slacks: Sequence[Slack] | None
) -> LinearConstraint | None:
    """Return a broken constraint. The certificate may blend several, and one is easier to read."""
    if len(set(proof.coefficients)) == 1:
        return None
    if broken := [s for s in slacks or () if s.violated]:
        return min(broken, key=lambda s: s.slack).constraint
    return constraint_for(polytope.sector, proof.coefficients, polytope.r, polytope.weights)


def _separating(polytope: Polytope, proof: Separation) -> SeparatingInequality:
    body = polytope.body()
    a = body.by_orbital(proof.coefficients)
    ordered = sorted_in_blocks(polytope.sector, a)
    lineup = body.best_for(ordered)
    bound = weighted_sum(ordered, body.vertex(lineup))
    return SeparatingInequality(polytope, tuple(a), bound, lineup)


def check_point(
    polytope: Polytope, point: Point, tolerance: Rational, bars: ErrorBars | None = None
) -> Membership:
    """Return the full report on a point that has been read."""
    x, body = point.decreasing(), polytope.body()
    gauge = Gauge(body, x)
    proof: tuple[Mixture, list[Rational]] | Separation
    if bars is not None:
        _, known = bounds(gauge)
        distance = gauge.upper_bound(known)
        if distance:
            proof, bars = decide_with_bars(body, x, bars, known)
        else:
            proof, bars = (known, x), bars.with_nearest(x, x)
    else:
        found = decide(gauge, tolerance, measure=True)
        if isinstance(found, Separation):
            proof, distance = found, found.distance
        else:
            distance = gauge.upper_bound(found)
            proof = found, gauge.flattest(distance) if body.dominated else gauge.nearest(found)

    slacks = None
    if facets_are_cheap(polytope):
        system = constraints_of(polytope)
        slacks = slacks_at([*system.equations, *system], x, bars.widths if bars else tolerance)
    certificate: ConvexCombination | SeparatingInequality
    if isinstance(proof, Separation):
        certificate = _separating(polytope, proof)
        violated = _violated(polytope, certificate, slacks)
    else:
        mixture, near = proof
        certificate = ConvexCombination(polytope, (*mixture.values(),), (*mixture,), (*near,))
        violated = None
    return Membership(
        polytope=polytope,
        occupations=tuple(x),
        tolerance=tolerance,
        distance=float(distance),
        certificate=certificate,
        violated=violated,
        slacks=slacks,
        notes=point.notes,
        bars=bars,
    )


def measured(
    sector: Sector,
    x: PointLike,
    tolerance: Number | None = None,
    overlap: Rows | None = None,
    errors: Number | Numbers | None = None,
    sigmas: Number | None = None,
) -> tuple[Point, Rational, ErrorBars | None]:
    """Return what every check starts from: the point, its tolerance and its error bars."""
    point = point_in(sector, x, overlap, tolerance=tolerance, errors=errors, sigmas=sigmas)
    allowed = point.tolerance(tolerance)
    bars = bars_of(point, allowed, sigmas)
    if bars and point.errors and (least := min(bars.errors)) > min(point.errors):
        if allowed:
            why = f"the verdict allows no less than the tolerance {float(allowed):.2g}"
        else:
            why = "a distance can be counted in them"
        point.notes += (f"Error bars below {float(least):.2g} were raised to that, so that {why}.",)
    return point, allowed, bars


def check(
    polytope: Polytope,
    x: PointLike,
    tolerance: Number | None = None,
    overlap: Rows | None = None,
    errors: Number | Numbers | None = None,
    sigmas: Number | None = None,
) -> Membership:
    """Return the full report on ``x``."""
    return check_point(polytope, *measured(polytope.sector, x, tolerance, overlap, errors, sigmas))


def allowing_mixture(
    polytope: Polytope, x: Sequence[Rational], tolerance: Rational, bars: ErrorBars | None = None
) -> Mixture | None:
    """Return the proof that the sorted ``x`` is allowed, or ``None``, and no report."""
    allowed = bars.allowed if bars else tolerance
    proof = decide(
        Gauge(polytope, x, bars.errors if bars else None, allowed), allowed, measure=False
    )
    return None if isinstance(proof, Separation) else proof


def _is_rational(value: Number) -> bool:
    try:
        rational(value, "An entry")
    except InputError:
        return False
    return True


def _algebraic(entries: list[Any]) -> list[Any] | None:
    """Return ``entries`` in ``QQbar`` if they are exact algebraic numbers, and not all rational."""
    if all(not hasattr(v, "minpoly") or is_row(v) or _is_rational(v) for v in entries):
        return None
    from sage.rings.qqbar import QQbar

    try:
        return [QQbar(v if hasattr(v, "minpoly") else rational(v, "An entry")) for v in entries]
    except (TypeError, ValueError):
        return None


def _contains_algebraic(polytope: Polytope, entries: list[Any]) -> bool:
    """Decide exactly, by the list of constraints. A rounded point first spares most "no"s that."""
    if any(v.imag() for v in entries) or sum(entries) != polytope.sector.N:
        return False
    x, step = sorted_in_blocks(polytope.sector, [v.real() for v in entries]), QQ((1, 10**12))
    if not allowing_mixture(polytope, [(v / step).floor() * step for v in x], step):
        return False
    system = constraints_of(polytope)
    return all(weighted_sum(c.coefficients, x) <= c.bound() for c in (*system, *system.forcing()))


def contains(polytope: Polytope, x: PointLike) -> bool:
    """Return the verdict alone, at the default tolerance. A point of another length is outside."""
    entries = number_list(x, "The occupations")
    if len(entries) != polytope.sector.d:
        return False
    if algebraic := _algebraic(entries):
        return _contains_algebraic(polytope, algebraic)
    point, tolerance, bars = measured(
        polytope.sector, x if isinstance(x, np.ndarray | Occupations) else entries
    )
    return bool(allowing_mixture(polytope, point.decreasing(), tolerance, bars))


def possible_spins(
    x: PointLike,
    w: Numbers = (1,),
    *,
    N: Number | None = None,
    tolerance: Number | None = None,
    overlap: Rows | None = None,
    errors: Number | Numbers | None = None,
    sigmas: Number | None = None,
) -> list[Rational]:
    r"""
    Return the total spins S for which the occupations or the 1RDM ``x`` are representable.

    ``N`` is the nearest whole number to their sum unless it is given.

    EXAMPLES::

        sage: from sage_spinpoly import possible_spins
        sage: possible_spins([1.9, 1.1, 0.9, 0.1])
        [0, 1]
        sage: possible_spins([1.9, 1.1, 0.9, 0.1], w=[1/2, 1/2])
        [0]
    """
    point = read_point(x, None, overlap, tolerance=tolerance, errors=errors, sigmas=sigmas)
    x, tolerance, weights = point.decreasing(), point.tolerance(tolerance), ensemble_weights(w)
    bars = bars_of(point, tolerance, sigmas)
    N = int(QQ(sum(x)).round()) if N is None else integer(N, "N", least=0)
    if not 0 <= N <= 2 * len(x):
        raise InputError(f"N = {N} electrons do not fit into d = {len(x)} orbitals.")
    sectors = (Spin(N, S, len(x)) for S in allowed_spins(N, len(x)))
    return [
        sector.S
        for sector in sectors
        if sector.dimension() >= len(weights)
        and allowing_mixture(Polytope(sector, weights), x, tolerance, bars)
    ]
