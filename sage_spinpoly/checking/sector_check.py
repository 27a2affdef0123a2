"""Finds the sectors that occupations belong to, and checks them against their polytope."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle

from sage_spinpoly.any_sector import AnySector
from sage_spinpoly.checking.causes import causes, polytope_of
from sage_spinpoly.checking.check_table import AnyReport
from sage_spinpoly.checking.particle_count import Counted, joined, origin, with_particle_count
from sage_spinpoly.checking.possible_irreps import MAX_IRREPS, PossibleIrreps
from sage_spinpoly.checking.request import Request
from sage_spinpoly.checking.rounded_weights import for_all_weights
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.measurement import Occupations
from sage_spinpoly.core.polytope.notation import counted
from sage_spinpoly.core.progress import with_progress
from sage_spinpoly.core.rationals import Rational
from sage_spinpoly.core.representation.irrep_sector import Symmetric, irreps_with_states
from sage_spinpoly.core.representation.irreps import OrbitalSymmetry
from sage_spinpoly.core.representation.particles import allowed_spins
from sage_spinpoly.core.representation.sector import Sector, label
from sage_spinpoly.core.representation.sector_keywords import make_sector
from sage_spinpoly.relaxed.membership.check_report import CheckReport, with_spins
from sage_spinpoly.relaxed.membership.report import Membership
from sage_spinpoly.unrelaxed_polytope import UnrelaxedPolytope


def sector_of(found: Counted, asked: Request, S: Rational | None) -> AnySector:
    """Return the sector with the spin ``S``, or the one of the request's other particles."""
    N, d = found.N, len(found.x)
    try:
        sector: AnySector = make_sector(N=N, d=d, S=S, shape=asked.shape, particles=asked.particles)
    except InputError as error:
        advice = []
        if asked.N is None and asked.shape is None:
            advice.append("N is the sum of the occupations.")
        if S is not None and (S - 1) / 2 in allowed_spins(N, d):
            advice.append(f"If {S} is the multiplicity 2S + 1, pass -S {(S - 1) / 2}.")
        raise InputError(joined(error, *advice, found.hint)) from None
    return sector


def _check_dimensions(sectors: Sequence[Sector], asked: Request) -> None:
    for sector in dict.fromkeys(sectors):
        if (count := sectors.count(sector)) > sector.dimension():
            ways = ["Pass fewer weights"]
            if asked.electrons:
                ways.append("one spin for each if the average mixes spins")
            if sector.symmetry is not None:
                ways.append("other irreps")
            raise InputError(
                f"There are {count} non-zero weights for the sector {label(sector)}, which has "
                f"dimension {sector.dimension()}. {', or '.join(ways)}."
            )


def _report(found: Counted, asked: Request, sectors: Sequence[Sector | None]) -> CheckReport:
    """Check the occupations. ``sectors`` has one for each weight, or ``None`` for a weight 0."""
    used = [sector for sector, w in zip(sectors, asked.w, strict=True) if sector and w]
    _check_dimensions(used, asked)
    if not asked.relaxed and len(set(used)) > 1:
        raise InputError(
            "The unrelaxed problem is for states of one spin, and this average has several. "
            "Leave out --unrelaxed."
        )

    def check(roots: Sequence[tuple[Sector, Rational]], x: Occupations) -> CheckReport:
        if asked.relaxed:
            return polytope_of(roots).check(x, sigmas=x.sigmas)
        weights = [w for _, w in roots]
        return UnrelaxedPolytope(used[0], weights).check(x, sigmas=x.sigmas)

    roots = [(sector, w) for sector, w in zip(sectors, asked.w, strict=True) if sector]
    report = check(roots, found.x)
    if report.representable is False and any(asked.weight_errors):
        errors = [e for e, sector in zip(asked.weight_errors, sectors, strict=True) if sector]
        report = for_all_weights(report, found.x, roots, errors, check)
    report = with_spins(report, found.x)
    return replace(report, notes=tuple(filter(None, [*report.notes, found.hint, *asked.notes])))


def _which_irrep(
    found: Counted, asked: Request, plain: Sequence[Sector | None], orbitals: OrbitalSymmetry
) -> PossibleIrreps:
    """Check each irrep that has enough states."""
    used = [sector for sector, w in zip(plain, asked.w, strict=True) if sector and w]
    counts = {sector: irreps_with_states(sector, orbitals) for sector in set(used)}
    irreps = [
        irrep
        for irrep in counts[used[0]]
        if all(own.get(irrep, 0) >= used.count(sector) for sector, own in counts.items())
    ]
    if not irreps:
        raise InputError(
            f"With the {orbitals}, no irrep has enough states for {len(used)} non-zero weights. "
            "Pass fewer weights, or with --irrep one irrep for each."
        )
    check_limit(len(irreps), MAX_IRREPS, "That is {} irreps to check", "Name one with --irrep")
    reports = []
    for irrep in with_progress(irreps, len(irreps) > 8, unit=" irreps", delay=3):
        own: dict[Sector | None, Sector] = {s: Symmetric(s, orbitals, irrep) for s in counts}
        reports.append(_report(found, asked, [own.get(sector) for sector in plain]))
    return PossibleIrreps(tuple(reports))


def check_occupations(x: Occupations, asked: Request) -> AnyReport:
    """Return the report for ``x``. The request names the weights and the kind of particles."""
    if not asked.relaxed and not x.eigenvalues:
        cause = (
            "This is only the diagonal of the 1RDM, and the unrelaxed constraints hold for its "
            "eigenvalues alone. Pass natural occupations, or leave out --unrelaxed."
        )
        raise InputError(joined(origin(x), cause))
    found, count = with_particle_count(x, asked), len(asked.w)
    orbitals, doubts = found.orbitals, asked.weight_errors or (0,) * count
    irreps = orbitals.group.irreps(asked.irreps) if orbitals and asked.irreps else (None,)
    if len(irreps) not in (1, count):
        raise InputError(
            f"There are {len(irreps)} irreps and {counted(count, 'weight')}. Give one irrep for "
            "each weight, or one for all."
        )
    kinds = list(zip(cycle(asked.S or [None]), cycle(irreps), asked.w, doubts))
    # A root needs a sector if it has weight, or may have some that the file rounds to 0.
    made: dict[tuple[Rational | None, int | None], Sector] = {}
    for S, irrep in dict.fromkeys((S, irrep) for S, irrep, w, doubt in kinds if w or doubt):
        plain = sector_of(found, asked, S)
        made[S, irrep] = (
            Symmetric(plain, orbitals, irrep) if orbitals and irrep is not None else plain
        )
    sectors = [made.get((S, irrep)) for S, irrep, _, _ in kinds]
    if orbitals and not asked.irreps:
        return _which_irrep(found, asked, sectors, orbitals)
    report = _report(found, asked, sectors)
    if isinstance(report, Membership) and not report:
        return replace(report, causes=causes(report, asked.overridden))
    return report
