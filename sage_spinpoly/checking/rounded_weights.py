"""
The verdict for weights that a file shows only rounded.

A "no" must hold for all the weights that they may stand for. Each "no" rules out a half-space of
weights, and the next check takes those that are furthest inside all half-spaces so far. That ends
with a "yes", or when no weights are left.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import ceil, log10

from sage_spinpoly.checking.request import as_options
from sage_spinpoly.core.errors import ComputationError
from sage_spinpoly.core.linear_programs import exact_optimum
from sage_spinpoly.core.measurement import Occupations
from sage_spinpoly.core.polytope.weights import weighted_sum, weights_label
from sage_spinpoly.core.rationals import QQ, Exact, Rational
from sage_spinpoly.core.representation.sector import Sector
from sage_spinpoly.relaxed.membership.certificates import SeparatingInequality
from sage_spinpoly.relaxed.membership.check_report import CheckReport
from sage_spinpoly.relaxed.membership.slacks import capacity
from sage_spinpoly.relaxed.possible_weights.weight_cuts import least_value, top_levels
from sage_spinpoly.unrelaxed.membership.evidence import Refutation

# The most checks. Two or three are usual.
_ROUNDS = 40

_Roots = Sequence[tuple[Sector, Rational]]
# A condition L . w >= v on the weights, as the pair (L, v). L_j is the largest value that the left
# side of a broken constraint can have on state j.
_Cut = tuple[list[Rational], Rational]


class _WeightRanges:
    """The least and the largest value of each weight, sector by sector and decreasing in each."""

    def __init__(self, roots: _Roots, errors: Sequence[Rational]) -> None:
        ranges: dict[Sector, list[tuple[Rational, Rational]]] = {}
        for (sector, w), error in zip(roots, errors, strict=True):
            ranges.setdefault(sector, []).append((max(w - error, QQ(0)), w + error))
        self.counts = {s: int(min(len(own), s.dimension())) for s, own in ranges.items()}
        self.sectors = [sector for sector, count in self.counts.items() for _ in range(count)]
        # The k-th largest weight lies between the k-th largest of the lower and of the upper ends.
        self.low: list[Rational] = []
        self.high: list[Rational] = []
        for sector, own in ranges.items():
            self.low += sorted((low for low, _ in own), reverse=True)[: self.counts[sector]]
            self.high += sorted((high for _, high in own), reverse=True)[: self.counts[sector]]

    def cut(self, report: CheckReport) -> _Cut | None:
        """Return the condition on the weights that follows from a "no", if there is one."""
        proof = report.certificate
        if isinstance(proof, SeparatingInequality):
            a = proof.coefficients
            levels = [L for s, count in self.counts.items() for L in top_levels(s, a, count)]
            return levels, least_value(report, proof.coefficients)
        weights = report.polytope.weights
        if not isinstance(proof, Refutation) or report.bars or len(weights) < len(self.sectors):
            return None
        # The inequalities of a refutation hold for all decreasing weights.
        levels = [QQ(sum(y * c.levels[j] for y, c in proof.multiples)) for j in range(len(weights))]
        excess = least_value(report, proof.coefficients) - proof.bound
        return levels, excess + weighted_sum(weights, levels)

    def innermost(self, cuts: Sequence[_Cut]) -> list[Rational] | None:
        """Return the weights that keep all ``cuts`` with the widest margin, if any keep them."""
        r, low = len(self.sectors), self.low
        # The unknowns are w - low, and the margin plus a constant that keeps it positive.
        units = [[int(i == j) for i in range(r + 1)] for j in range(r + 1)]
        # A row (a, b) means a . z <= b. These say: below the upper ends, of sum 1, and decreasing.
        rows: list[list[Exact]] = [[*units[j], self.high[j] - low[j]] for j in range(r)]
        rows += [[*[sign] * r, 0, sign * (1 - sum(low))] for sign in (1, -1)]
        rows += [
            [*(b - a for a, b in zip(*units[j : j + 2], strict=True)), low[j] - low[j + 1]]
            for j in range(r - 1)
            if self.sectors[j] == self.sectors[j + 1]
        ]
        lift = 1 + max(abs(need) + max(map(abs, levels)) for levels, need in cuts)
        for levels, need in cuts:
            rows.append([*(-L for L in levels), 1, lift + weighted_sum(levels, low) - need])
        *extra, margin = exact_optimum(units[r], rows)
        return [a + b for a, b in zip(low, extra, strict=True)] if margin >= lift else None


def _widened(report: CheckReport, x: Occupations, errors: Sequence[Rational]) -> Occupations:
    """Return ``x`` with a tolerance so wide that a "no" then holds for all possible weights."""
    # Each state's 1RDM is within half a full orbital of a constant, and the changes sum to 0.
    shift = sum(errors, QQ(0)) * capacity(report.polytope.sector) / 2
    if x.errors is None:
        return replace(x, tolerance=x.tolerance + shift)
    return replace(x, errors=tuple(width + shift for width in x.leeway()), sigmas=QQ(1))


def _as_decimals(roots: _Roots, errors: Sequence[Rational]) -> _Roots | None:
    """Return the weights as the file may print them, 0.667 for 2/3, if that changes any."""
    unit = 10 ** max(-ceil(log10(max(errors))), 0)
    own = [(sector, QQ(w * unit).round() / unit) for sector, w in roots]
    near = all(abs(a[1] - b[1]) <= error for a, b, error in zip(own, roots, errors, strict=True))
    return own if near and sum(w for _, w in own) == 1 and own != list(roots) else None


def for_all_weights(
    report: CheckReport,
    x: Occupations,
    roots: _Roots,
    errors: Sequence[Rational],
    check: Callable[[_Roots, Occupations], CheckReport],
) -> CheckReport:
    """
    Turn the "no" of ``report`` into the verdict for all weights within ``errors`` of its own.

    The printed decimals are tried first, since the input often had just those. Then come the
    weights that the cuts leave. Where a "no" gives no cut, one check with a wider tolerance is the
    last resort: it can prove a "no", but never a "yes".
    """
    box, cuts, last = _WeightRanges(roots, errors), [], report
    off = f"The weights in the file are rounded, and may be off by {float(max(errors)):.2g}."
    refuted = replace(report, notes=(*report.notes, f'{off} The "no" holds for all of them.'))
    printed = _as_decimals(roots, errors)
    for _ in range(_ROUNDS):
        tried, printed = printed, None
        if (cut := box.cut(last)) is not None:
            cuts.append(cut)
            if (w := box.innermost(cuts)) is None:
                return refuted
            tried = tried or list(zip(box.sectors, w, strict=True))
        if not tried or (not report.polytope.is_relaxed and len(box.counts) > 1):
            break
        last = check(tried, x)
        if last.representable:
            used = f"{off} Of those, {weights_label(last.polytope.weights)} was used."
            return replace(last, notes=(*last.notes, used))
    if check(roots, _widened(report, x, errors)).representable is False:
        return refuted
    raise ComputationError(
        f"There is no verdict for {x.source}. {off} The occupations fail for "
        f"{as_options((), report.polytope.weights)}, but by so little that they may pass for the "
        "true weights. Pass those with -w, as the input of the calculation has them."
    )
