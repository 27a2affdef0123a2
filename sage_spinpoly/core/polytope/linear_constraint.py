"""What all constraints share: relaxed or unrelaxed, with or without a spatial symmetry."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, overload

from sage_spinpoly.core.aliases import Document, Linear, Numbers
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.polytope import notation
from sage_spinpoly.core.polytope.weights import (
    Weights,
    ensemble_weights,
    symbolic_weights,
    weighted_sum,
)
from sage_spinpoly.core.rationals import QQ, Exact, Rational, coprime_integers
from sage_spinpoly.core.representation.levels import best_levels
from sage_spinpoly.core.representation.sector import Sector, per_orbital, sorted_in_blocks
from sage_spinpoly.core.result import Formula


class LinearConstraint(Formula):
    r"""The inequality `\sum_i a_i \lambda_i \le \sum_j w_j L_j` on sorted occupations."""

    if TYPE_CHECKING:  # A subclass has these as fields, or computes them.

        @property
        def sector(self) -> Sector: ...
        @property
        def coefficients(self) -> tuple[int, ...]: ...
        @property
        def levels(self) -> tuple[int, ...]: ...
        @property
        def weights(self) -> Weights | None: ...
        @property
        def equation(self) -> bool: ...
    else:
        #: Whether the two sides are equal.
        equation = False

    #: Whether it comes from a report in which the numbers of alpha and beta electrons imply it.
    automatic = False
    # Whether its right side is printed with few terms. Otherwise the last weight is eliminated.
    _has_short_right_side = False
    # Which level is the constant, among equally short right sides. The paper has the last.
    _constant_level = -1

    def as_automatic(self) -> LinearConstraint:
        """Return an equal constraint that is marked as ``automatic``."""
        marked = copy(self)
        object.__setattr__(marked, "automatic", True)
        return marked

    def depends_on_weights(self) -> bool:
        r"""
        Return whether the right side depends on w. That of a Pauli constraint does not.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: system = SpinSector(N=4, S=0, d=4).constraints(r=2)
            sage: [(c, c.depends_on_weights()) for c in system[:2]]
            [(l[1] <= 2, False), (sum(1..2) <= 3 + w1, True)]
        """
        levels, start = self.levels, 0
        for _, count in self.sector.places(len(levels)):  # a sum has the levels of each part
            if len(set(levels[start : start + count])) > 1:
                return True
            start += count
        return False

    @overload
    def bound(self, w: Numbers) -> Rational: ...
    @overload
    def bound(self, w: None = None) -> Linear: ...
    def bound(self, w: Numbers | None = None) -> Linear:
        r"""
        Return the right side for the weights ``w``.

        Without ``w`` it is for the weights that the constraint was computed for, which may be
        symbols.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: c = SpinSector(N=4, S=0, d=4).constraints(r=2)[1]; c
            sum(1..2) <= 3 + w1
            sage: c.bound(), c.bound([0.7, 0.3])
            (w1 + 3, 37/10)
        """
        levels = self.levels
        numeric = self.weights if w is None else ensemble_weights(w)
        weights = numeric or symbolic_weights(len(levels))
        if len(weights) > len(levels):
            raise InputError(
                f"There are {len(weights)} non-zero weights, but this constraint is for "
                f"r = {len(levels)}. Compute the constraints for r = {len(weights)}."
            )
        return weighted_sum(weights, levels[: len(weights)])

    def numeric_bound(self) -> Rational:
        """Return the right side of a constraint whose weights are numbers."""
        if self.weights is None and len(self.levels) > 1:
            raise InputError("The weights of this constraint are symbols. Use bound(w).")
        return weighted_sum(self.weights or (QQ(1),), self.levels)

    @overload
    def slack(self, occupations: Numbers, w: Numbers) -> Rational: ...
    @overload
    def slack(self, occupations: Numbers, w: None = None) -> Linear: ...
    def slack(self, occupations: Numbers, w: Numbers | None = None) -> Linear:
        r"""
        Return the room that the occupations leave in this constraint. It is negative if they break
        it.

        The occupations may come in any order, and are sorted first. ``w`` is as for :meth:`bound`.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: c = SpinSector(N=4, S=0, d=4).constraints(r=2)[1]; c
            sum(1..2) <= 3 + w1
            sage: c.slack([0, 2, 2, 0]), c.slack([0, 2, 2, 0], w=[0.7, 0.3])
            (w1 - 1, -3/10)
        """
        x = sorted_in_blocks(self.sector, per_orbital(self.sector, occupations, "occupations"))
        return self.slack_of_sorted(x, w)

    def slack_of_sorted(self, x: Sequence[Rational], w: Numbers | None = None) -> Linear:
        """Return :meth:`slack` for rationals that are sorted already."""
        excess = sum(x) - self.sector.N if self.is_lower_bound() else 0
        return self.bound(w) + excess - weighted_sum(self.coefficients, x)

    def recheck(self) -> bool:
        r"""
        Return whether the right side is correct, by finding the r best states of the left side
        anew.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: all(c.recheck() for c in SpinSector(N=4, S=0, d=4).constraints(r=3))
            True
        """
        a, r = self.coefficients, len(self.levels)
        if self.levels != best_levels(self.sector, a, r):
            return False
        if not self.equation:
            return list(a) == sorted_in_blocks(self.sector, a)
        least = best_levels(self.sector, [-value for value in a], r)
        return bool(weighted_sum(self.weights or symbolic_weights(r), least) == -self.bound())

    def fewest_terms(self) -> LinearConstraint:
        r"""
        Return the same constraint, written with as few terms as possible.

        The occupations sum to N and the weights to 1, so each side has many forms. The shortest
        often shows that a constraint is the same for all d.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: c = SpinSector(N=3, S=1/2, d=9).constraints(r=1, relaxed=False)[-1]
            sage: c, c.fewest_terms()
            (2*l[1] + sum(3..9) <= 4, l[1] - l[2] <= 1)
            sage: c = SpinSector(N=3, S=1/2, d=5).constraints(r=2, relaxed=False)[-2]
            sage: c, c.fewest_terms()
            (2*l[1] + l[2] + sum(4..5) <= 4 + w1, l[1] - l[3] <= 2 - w2)
        """
        a = self.coefficients
        shift = min(set(a), key=lambda c: (-a.count(c), c != a[-1], sum(abs(v - c) for v in a), c))
        short = self._shifted(shift) if shift and not self.equation else copy(self)
        object.__setattr__(short, "_has_short_right_side", True)
        return short

    def _shifted_sides(self, shift: int) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """
        Return coefficients and levels after ``shift`` times the sum N is taken from both sides.
        """
        particles = shift * self.sector.places(1)[0][0].N
        return tuple(a - shift for a in self.coefficients), tuple(
            c - particles for c in self.levels
        )

    def _shifted(self, shift: int) -> LinearConstraint:
        return DenseConstraint(self.sector, *self._shifted_sides(shift), self.weights)

    def is_lower_bound(self) -> bool:
        """
        Return whether this is printed as ``l[d] >= ...``.

        It is then held as an upper bound on the sum of all other occupations.
        """
        d = self.sector.d
        return not self.equation and d > 2 and self.coefficients == (1,) * (d - 1) + (0,)

    def reach(self, widths: Exact | Sequence[Exact]) -> Exact:
        """Return how far the printed left side can move if each occupation moves by its width."""
        sizes = [0] * (self.sector.d - 1) + [1] if self.is_lower_bound() else self.coefficients
        if isinstance(widths, Sequence):
            return sum(width * abs(size) for width, size in zip(widths, sizes, strict=True))
        return widths * sum(abs(size) for size in sizes)

    def _terms(self, levels: Sequence[int]) -> list[notation.Term]:
        if self.weights is not None:
            return [(weighted_sum(self.weights, levels), "")]
        if self._has_short_right_side:
            return notation.fewest_weight_terms(levels, levels[self._constant_level])
        return notation.weight_terms(levels)

    def sides(self) -> notation.Sides:
        """Return the left side, the relation and the right side, as they are printed."""
        a, levels = self._shifted_sides(1 if self.is_lower_bound() else 0)
        return notation.oriented(a, self._terms(levels), self.equation)

    def _written(self, latex: bool) -> str:
        return notation.inequality(*self.sides(), latex)

    def _symbolic_(self, ring: Any) -> Any:
        r"""
        Let ``SR(constraint)`` be the relation as it is printed, in ``l1, ...`` and ``w1, ...``.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: SR(SpinSector(N=4, S=0, d=4).constraints(r=2)[1])
            l1 + l2 <= w1 + 3
        """
        blocks, relation, terms = self.sides()
        left = ring(
            sum(a * ring.var(f"l{i}") for a, low, high in blocks for i in range(low, high + 1))
        )
        right = sum(c * (ring.var(name) if name else 1) for c, name in terms)
        compare = {"<=": operator.le, ">=": operator.ge, "=": operator.eq}[relation]
        return compare(left, right)

    def to_dict(self) -> Document:
        """Return ``coefficients`` and ``levels``, and for numeric weights ``bound``."""
        record = {"coefficients": list(self.coefficients), "levels": list(self.levels)}
        return record if self.weights is None else {**record, "bound": str(self.bound())}


@dataclass(frozen=True, repr=False)
class DenseConstraint(LinearConstraint):
    """A relaxed constraint that is held by its coefficients, as those with a symmetry are."""

    #: The sector.
    sector: Sector
    #: The integers ``a_i``, in the order of the orbitals. They decrease within each irrep.
    coefficients: tuple[int, ...]
    #: The ``L_j``: the r largest values of the left side on the states.
    levels: tuple[int, ...]
    #: The weights, or ``None`` if they are symbolic.
    weights: Weights | None = None
    #: Whether the two sides are equal.
    equation: bool = False

    @classmethod
    def best_valid(
        cls,
        sector: Sector,
        a: Sequence[int],
        r: int,
        weights: Weights | None,
        equation: bool = False,
    ) -> DenseConstraint:
        """Return the best valid constraint with these coefficients."""
        levels = tuple(map(int, best_levels(sector, a, r)))
        return cls(sector, tuple(a), levels, weights, equation)


def sparsest(a: Sequence[Exact], equations: Sequence[Sequence[int]]) -> tuple[int, ...]:
    """
    Return coefficients with few terms that say the same as ``a`` wherever the equations hold.

    ``equations`` are in echelon form. Multiples of them are added for as long as that helps.
    """

    def cleared(b: Sequence[Exact], row: Sequence[int], i: int) -> tuple[int, ...]:
        sign = 1 if row[i] > 0 else -1
        return coprime_integers(sign * (v * row[i] - b[i] * e) for v, e in zip(b, row, strict=True))

    def size(b: tuple[int, ...]) -> tuple[object, ...]:
        return len(b) - b.count(0), sum(map(abs, b)), [-v for v in b]

    best = coprime_integers(a)
    for row in equations:  # this makes the result the same for each form of a
        best = cleared(best, row, next(i for i, e in enumerate(row) if e))
    rows = [*equations, [1] * len(a)]
    while True:
        forms = {cleared(best, row, i) for row in rows for i, e in enumerate(row) if e}
        if size(better := min(forms, key=size)) >= size(best):
            return best
        best = better
