"""
The constraints of a sector that is too small for the range of its family.

Put full orbitals before its occupations and empty ones behind them, until the sector is in the
range. The small polytope is the face of the large one on which the added orbitals stay full and
empty. So each of its facets comes from a constraint of the family, without the terms of the added
orbitals. Not every such constraint is a facet there, and so each is tested.

Adding orbitals changes neither the spin nor the number of bosons. Those must be in the range.
"""

from __future__ import annotations

from collections.abc import Iterable

from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.polytope.weights import stops_of
from sage_spinpoly.core.representation.sector import Sector, checked_rank, label
from sage_spinpoly.families.orbital_names import numbers_of
from sage_spinpoly.families.ranges import FamilyRange, check_plain_sector
from sage_spinpoly.relaxed.facets import enumeration
from sage_spinpoly.relaxed.facets.criterion import is_needed
from sage_spinpoly.relaxed.fan.tree import Ray
from sage_spinpoly.relaxed.polytope.constraint import primitive, tight_costs
from sage_spinpoly.relaxed.polytope.packed_rows import sorted_rows
from sage_spinpoly.relaxed.polytope.system import ConstraintSystem


def check_kind(family: FamilyRange, sector: Sector) -> None:
    """Refuse a sector that no added orbitals bring into the range, or that lacks r states."""
    check_plain_sector(sector)
    r, numbers = family.r, numbers_of(sector)
    checked_rank(sector, r)  # first, since without r states no other family would help
    if not family.has_the_diagram_of(sector):
        cause = "it has other particles or another spin."
    elif family.is_generic and 2 * numbers["S"] < family.least_singly:
        cause = f"its spin is too low. Take the family with S = {numbers['S']}."
    elif family.particles == "bosons" and not family.fixed and r - 1 > sector.N:
        cause = f"so few bosons have further constraints. Take the family with N = {sector.N}."
    else:
        return
    raise InputError(
        f"The sector {label(sector)} is outside the range of the family ({family}), and {cause} "
        f"Its own constraints come from sector.constraints(r={r}) or `spinpoly constraints`."
    )


def small_system(sector: Sector, r: int, normals: Iterable[Ray]) -> ConstraintSystem:
    """Return the minimal system, from the family's normals. Their moves may lie outside 1..d-1."""
    candidates = {
        primitive({i: drop for i, drop in zip(*normal, strict=True) if 0 < i < sector.d})
        for normal in normals
    }
    if sector.d > 1:  # if the polytope is a point, the bound on l[1] describes it
        candidates.add(((1,), (1,)))
    stops = stops_of(r, None)
    facets = (normal for normal in candidates if is_needed(sector, normal, stops))
    rows = sorted_rows((*normal, tight_costs(sector, normal, r)) for normal in facets)
    lineups = enumeration.lineup_count(sector, r, None).lineups
    return ConstraintSystem(sector, r, None, lineups, rows)
