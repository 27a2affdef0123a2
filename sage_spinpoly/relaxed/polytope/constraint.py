"""One linear constraint on the sorted occupation numbers of a sector."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from operator import sub

from sage_spinpoly.core.aliases import Linear
from sage_spinpoly.core.polytope import notation
from sage_spinpoly.core.polytope.linear_constraint import (
    DenseConstraint,
    LinearConstraint,
    sparsest,
)
from sage_spinpoly.core.polytope.weights import (
    Weights,
)
from sage_spinpoly.core.rationals import Exact, coprime_integers
from sage_spinpoly.core.representation.levels import best_states, drops
from sage_spinpoly.core.representation.sector import Sector, sorted_in_blocks
from sage_spinpoly.relaxed.fan.tree import Ray

#: A constraint in short: the places i at which its coefficients drop, the size of each drop, and
#: how far each of its r levels lies below the value of the left side on the highest weight.
SparseRow = tuple[tuple[int, ...], tuple[int, ...], tuple[int, ...]]


@dataclass(frozen=True, repr=False)
class Constraint(LinearConstraint):
    r"""
    The inequality `\sum_i a_i \lambda_i \le \sum_j w_j L_j` on decreasingly sorted occupations.

    EXAMPLES::

        sage: from sage_spinpoly import SpinSector
        sage: c = SpinSector(N=4, S=1, d=4).constraints(r=2)[-1]; c
        2*l[1] + sum(2..3) <= 5 + w1
        sage: c.coefficients, c.levels, c.bound([0.7, 0.3])
        ((2, 1, 1, 0), (6, 5), 57/10)
    """

    #: The sector.
    sector: Sector
    _row: SparseRow
    #: The weights, or ``None`` if they are symbolic.
    weights: Weights | None = None

    @property
    def normal(self) -> Ray:
        """
        The places ``i`` at which the coefficients drop, and by how much.

        :meta private:
        """
        return self._row[:2]

    @property
    def costs(self) -> tuple[int, ...]:
        """How far each level lies below the value of the left side on the highest weight."""
        return self._row[2]

    @property
    def eta(self) -> dict[int, int]:
        """
        The left side in the paper's basis: the multiple of each partial sum ``f_i`` that occurs.
        """
        return dict(zip(self._row[0], self._row[1], strict=True))

    @property
    def coefficients(self) -> tuple[int, ...]:
        """The ``a_i``: non-increasing integers that end in 0 and have no common divisor."""
        dense: list[int] = []
        for coefficient, first, last in self._blocks():
            dense += [coefficient] * (last - first + 1)
        return (*dense, *[0] * (self.sector.d - len(dense)))

    @property
    def levels(self) -> tuple[int, ...]:
        """The ``L_j``: the r largest values of the left side on the states."""
        costs = self._row[2]
        return tuple(map(sub, self.sector.tops(self.eta, len(costs)), costs))

    def depends_on_weights(self) -> bool:
        """Return whether the right side depends on w. That of a Pauli constraint does not."""
        return any(self._row[2])

    def slack_of_sums(self, sums: Sequence[Exact]) -> Linear:
        """Return :meth:`slack`, given the partial sums of the sorted occupations from 0 to d."""
        excess = sums[-1] - self.sector.N if self.is_lower_bound() else 0
        return self.bound() + excess - sum(value * sums[i] for i, value in self.eta.items())

    def reach(self, widths: Exact | Sequence[Exact]) -> Exact:
        if self.is_lower_bound():
            return widths[-1] if isinstance(widths, Sequence) else widths
        if isinstance(widths, Sequence):
            return sum(a * sum(widths[first - 1 : last]) for a, first, last in self._blocks())
        return widths * sum(i * value for i, value in self.eta.items())

    def is_lower_bound(self) -> bool:
        return self.sector.d > 2 and self._row[0] == (self.sector.d - 1,)

    def _blocks(self) -> list[notation.Block]:
        """Return each run of equal coefficients but the last: its value, first and last orbital."""
        support, values, _ = self._row
        tails = list(accumulate(reversed(values)))[::-1]
        return list(zip(tails, (1, *(i + 1 for i in support)), support, strict=False))

    def sides(self) -> notation.Sides:
        """Return the two sides and their relation, at a cost that does not grow with d."""
        if self.is_lower_bound():
            return super().sides()
        return self._blocks(), "<=", self._terms(self.levels)


def row_order(row: SparseRow) -> list[int]:
    """Sort rows as their dense coefficients sort, without forming those."""
    key = [sum(row[1])]
    for position, value in zip(row[0], row[1], strict=True):
        key += position, -value
    return key


def primitive(eta: Mapping[int, Exact]) -> Ray:
    """Return the positive multiple of ``eta`` that has coprime integer entries."""
    entries = {i: value for i, value in sorted(eta.items()) if value}
    return tuple(entries), coprime_integers(entries.values())


def tight_costs(sector: Sector, normal: Ray, r: int) -> tuple[int, ...]:
    """Return the costs of the r best states for ``normal``."""
    eta: dict[int, int] = dict(zip(*normal, strict=True))
    return tuple(cost for cost, _ in best_states(sector, eta, r))


def tight_constraint(
    sector: Sector, normal: Ray, r: int, weights: Weights | None = None
) -> Constraint:
    """Return the best valid constraint with this normal."""
    return Constraint(sector, (*normal, tight_costs(sector, normal, r)), weights)


def constraint_for(sector: Sector, a: Sequence[int], r: int, weights: Weights) -> LinearConstraint:
    """Return the best valid constraint in the direction of ``a``, once that is sorted."""
    a = sorted_in_blocks(sector, a)
    if sector.symmetry is None:
        return tight_constraint(sector, primitive(drops(a)), r, weights)
    return DenseConstraint.best_valid(sector, usual_form(sector, a, []), r, weights)


def usual_form(
    sector: Sector, a: Sequence[int], equations: Sequence[Sequence[int]]
) -> tuple[int, ...]:
    """
    Return the coefficients that we print for the direction ``a``, given the ``equations``.

    With one block they end in 0. With several blocks they have as few terms as we can find.
    """
    if len(sector.blocks()) == 1:
        return coprime_integers(value - a[-1] for value in a)
    return sparsest(a, equations or [[1] * sector.d])
