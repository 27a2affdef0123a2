"""The unrelaxed check: do states with exactly the weights w have these occupations?"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from sage_spinpoly.core.aliases import PointLike
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.relaxed.membership.check import check_point, measured
from sage_spinpoly.relaxed.membership.slacks import Slack, slacks_at
from sage_spinpoly.relaxed.polytope.polytope import BasePolytope
from sage_spinpoly.unrelaxed.membership.active_space import ActiveSpace, renumbered
from sage_spinpoly.unrelaxed.membership.box_search import Box, BoxSearch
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


def _with_limits(report: UnrelaxedMembership, listed: ActiveSpace | None) -> UnrelaxedMembership:
    """Add the slacks of the list that was used, and for a "no" the limit that is worst off."""
    proof = report.certificate
    proof = proof.cases[0][1] if isinstance(proof, EveryOrder) else proof
    space = proof.space if isinstance(proof, Refutation) else listed or report.active
    slacks, violated = None, report.violated
    if space == listed:
        system = constraints_of(space.sector, report.polytope.weights)
        slacks = _slacks(report, space, [*system.equations, *system])
    if isinstance(proof, Refutation):
        broken = [s for s in slacks or () if s.slack < 0 and not s.pinned]
        used = _slacks(report, space, [c for _, c in proof.multiples])
        worst = min(broken or used, key=lambda s: s.slack, default=None)
        violated = worst and worst.constraint
    return replace(report, slacks=slacks, violated=violated, active=space)


def _warnings(report: UnrelaxedMembership) -> Iterator[str]:
    """
    Warn where a small slack says little about the state.

    If a limit weighs a smaller occupation more than the one before it, the part of the state that
    breaks the selection rule is only bounded by the slack over the difference of the two.
    """
    x = report.occupations
    small = report.representable and any(
        0 <= s.slack < _SMALL or s.pinned for s in report.slacks or ()
    )
    for c, slack, _ in report.listed_quasipinning()[:1] if small else ():
        a, noise = c.coefficients, max(abs(slack), c.reach(report.widths))
        close = [
            i for i in range(1, len(x)) if a[i - 1] < a[i] and x[i - 1] - x[i] <= _NEAR * noise
        ]
        if close and slack < _SMALL:
            pairs = ", ".join(f"l[{i}] and l[{i + 1}]" for i in close)
            yield (
                f"Nearly equal occupations ({pairs}) leave their natural orbitals poorly defined. "
                "So the small slack of the closest limit says little about the state, and its "
                "selection rule need not hold."
            )


def check(polytope: BasePolytope, x: PointLike, *known: Any, **named: Any) -> UnrelaxedMembership:
    """Return the full report on ``x``. The other arguments are those of the relaxed check."""
    point, tolerance, bars = measured(polytope.sector, x, *known, **named)
    if not point.eigenvalues:
        raise InputError(
            "These numbers are only the diagonal of the 1RDM, and the unrelaxed constraints hold "
            "for its eigenvalues alone. Pass natural occupations, or leave out --unrelaxed."
        )
    relaxed = check_point(polytope.relaxed(), point, tolerance, bars)
    names = ("occupations", "tolerance", "distance", "certificate", "violated", "notes", "bars")
    report = UnrelaxedMembership(
        polytope=polytope,
        active=ActiveSpace(polytope.sector),
        **{name: getattr(relaxed, name) for name in names},
    )
    if not needs_search(polytope.sector, polytope.r):
        return replace(report, slacks=relaxed.slacks)

    search = BoxSearch(polytope, may_search=bool(relaxed))
    box = Box(report.occupations, [1] * polytope.sector.d, tolerance)
    proof: Any
    distance = None
    if relaxed.bars is not None:
        proof, bars = decide_in_any_order(search, box.x, relaxed.bars)
        if search.has_list:
            distance = float(search.nearest_listed(box, report.active)[1].distance)
    elif isinstance(proof := search.settle(box), Refutation):
        distance = float(proof.distance(box.x))
    elif not isinstance(proof, NoProof):
        distance = float(box.distance(proof.point))
    if relaxed or not isinstance(proof, NoProof):
        report = replace(report, certificate=proof, distance=distance, violated=None)
    listed = None if report.certificate is relaxed.certificate else search.listed
    report = _with_limits(replace(report, bars=bars), listed)
    return replace(report, notes=(*report.notes, *_warnings(report)))
