"""The unrelaxed check: do states with exactly the weights w have these occupations?"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from sage_spinpoly.core.aliases import Number, Numbers, PointLike, Rows
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.rationals import QQ
from sage_spinpoly.relaxed.membership.check import check_point, measured
from sage_spinpoly.relaxed.membership.error_bars import ErrorBars
from sage_spinpoly.relaxed.membership.slacks import Slack, slacks_at
from sage_spinpoly.relaxed.polytope.polytope import BasePolytope
from sage_spinpoly.unrelaxed.membership.active_space import ActiveSpace, renumbered
from sage_spinpoly.unrelaxed.membership.box_search import Box, BoxSearch, Evidence
from sage_spinpoly.unrelaxed.membership.error_bars import EveryOrder, decide_in_any_order
from sage_spinpoly.unrelaxed.membership.evidence import NoProof, Refutation
from sage_spinpoly.unrelaxed.membership.report import UnrelaxedMembership
from sage_spinpoly.unrelaxed.search.estimate import needs_search
from sage_spinpoly.unrelaxed.search.solver import constraints_of
from sage_spinpoly.unrelaxed.system.constraint import UnrelaxedConstraint

# A slack below this counts as small, and two occupations within so many slacks as nearly equal.
_SMALL, _NEAR = 0.01, 10


def _slacks(
    report: UnrelaxedMembership, space: ActiveSpace, constraints: Iterable[UnrelaxedConstraint]
) -> tuple[Slack, ...]:
    listed = (renumbered(c, space) for c in constraints)
    return slacks_at(listed, report.occupations, report.widths)


def _with_slacks(report: UnrelaxedMembership, listed: ActiveSpace | None) -> UnrelaxedMembership:
    """Add the slacks of the list that was used, and for a "no" the constraint that is worst off."""
    proof = report.certificate
    if isinstance(proof, EveryOrder):
        proof = proof.cases[0][1]
    space = proof.space if isinstance(proof, Refutation) else listed or report.active
    slacks, violated = None, report.violated
    if space == listed:
        system = constraints_of(space.sector, report.polytope.weights)
        slacks = _slacks(report, space, [*system.equations, *system])
    if isinstance(proof, Refutation):
        broken = [s for s in slacks or () if s.slack < 0 and not s.pinned]
        used = _slacks(report, space, [c for _, c in proof.multiples])
        worst = min(broken or used, key=lambda s: s.slack, default=None)
        violated = None if worst is None else worst.constraint
    return replace(report, slacks=slacks, violated=violated, active=space)


def _warnings(report: UnrelaxedMembership) -> list[str]:
    """
    Warn where a small slack says little about the state.

    A constraint may give an occupation a larger coefficient than the one before it. The part of the
    state that breaks its selection rule is then only bounded by the slack, divided by the
    difference of those two occupations.
    """
    has_small_slack = any(0 <= s.slack < _SMALL or s.pinned for s in report.slacks or ())
    if not (report.representable and has_small_slack and (rows := report.listed_quasipinning())):
        return []
    closest, slack, _ = rows[0]
    x, a = report.occupations, closest.coefficients
    noise = max(abs(slack), QQ(closest.reach(report.widths)))
    close = [i for i in range(1, len(x)) if a[i - 1] < a[i] and x[i - 1] - x[i] <= _NEAR * noise]
    if not close or slack >= _SMALL:
        return []
    pairs = ", ".join(f"l[{i}] and l[{i + 1}]" for i in close)
    return [
        f"Nearly equal occupations ({pairs}) leave their natural orbitals poorly defined. "
        "So the small slack of the closest constraint says little about the state, and its "
        "selection rule need not hold."
    ]


def _decided(
    search: BoxSearch, report: UnrelaxedMembership, bars: ErrorBars | None
) -> tuple[Evidence | EveryOrder, float | None, ErrorBars | None]:
    """Return the evidence, the distance if it is known, and the error bars with their count."""
    x = report.occupations
    box = Box(x, [QQ(1)] * len(x), report.tolerance)
    if bars is not None:
        evidence, bars = decide_in_any_order(search, x, bars)
        if not search.has_list:
            return evidence, None, bars
        _, nearest = search.nearest_listed(box, report.active)
        return evidence, float(nearest.distance), bars
    found = search.settle(box)
    if isinstance(found, NoProof):
        return found, None, None
    distance = found.distance(x) if isinstance(found, Refutation) else box.distance(found.point)
    return found, float(distance), None


def check(
    polytope: BasePolytope,
    x: PointLike,
    tolerance: Number | None = None,
    overlap: Rows | None = None,
    errors: Number | Numbers | None = None,
    sigmas: Number | None = None,
) -> UnrelaxedMembership:
    """
    Return the full report on ``x``. The other arguments are those of the relaxed check.

    That check comes first. It is cheap, it settles some sectors, and its "no" holds here too.
    """
    point, allowed, bars = measured(polytope.sector, x, tolerance, overlap, errors, sigmas)
    if not point.eigenvalues:
        raise InputError(
            "These numbers are only the diagonal of the 1RDM, and the unrelaxed constraints hold "
            "for its eigenvalues alone. Pass natural occupations, or leave out --unrelaxed."
        )
    relaxed = check_point(polytope.relaxed(), point, allowed, bars)
    report = UnrelaxedMembership(
        polytope=polytope,
        active=ActiveSpace(polytope.sector),
        occupations=relaxed.occupations,
        tolerance=relaxed.tolerance,
        distance=relaxed.distance,
        certificate=relaxed.certificate,
        violated=relaxed.violated,
        notes=relaxed.notes,
        bars=relaxed.bars,
    )
    if not needs_search(polytope.sector, polytope.r):
        return replace(report, slacks=relaxed.slacks)

    search = BoxSearch(polytope, may_search=bool(relaxed))
    evidence, distance, bars = _decided(search, report, relaxed.bars)
    listed = None
    # A relaxed "no" stands if nothing sharper was found. A relaxed "yes" says nothing here.
    if relaxed or not isinstance(evidence, NoProof):
        report = replace(report, certificate=evidence, distance=distance, violated=None)
        listed = search.listed
    report = _with_slacks(replace(report, bars=bars), listed)
    return replace(report, notes=(*report.notes, *_warnings(report)))
