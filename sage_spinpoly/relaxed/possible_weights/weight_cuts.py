"""
What a "no" for one list of weights says about all others.

The functional a of its certificate has the maximum sum_j w_j L_j on the polytope, where the L_j are
its largest values on the states. They do not depend on the weights. So occupations are allowed
only for the decreasing weights that keep one linear inequality.
"""

from __future__ import annotations

from collections.abc import Sequence

from sage_spinpoly.core.polytope.weights import weighted_sum
from sage_spinpoly.core.rationals import QQ, Rational
from sage_spinpoly.core.representation.sector import Sector
from sage_spinpoly.relaxed.membership.certificates import each_width
from sage_spinpoly.relaxed.membership.check_report import CheckReport
from sage_spinpoly.relaxed.polytope.body import body_of


def top_levels(sector: Sector, a: Sequence[int], r: int) -> list[Rational]:
    """Return the ``r`` largest values of the functional ``a`` on the states."""
    lineup = body_of(sector, (QQ((1, r)),) * r).lineup_for(a)
    return [QQ(weighted_sum(a, n)) for n in lineup]


def least_value(report: CheckReport, a: Sequence[int]) -> Rational:
    """Return the least value of the functional ``a`` within the tolerance of a report."""
    x = report.occupations
    return weighted_sum(a, x) - weighted_sum(each_width(report.widths, len(x)), list(map(abs, a)))
