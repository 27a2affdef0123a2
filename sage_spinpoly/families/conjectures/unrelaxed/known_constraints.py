"""The proved constraints of one sector, and what a linear program makes of them."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from sage_spinpoly.core.errors import LimitError
from sage_spinpoly.core.limits import limits_lifted
from sage_spinpoly.core.polytope.weights import Weights, weighted_sum
from sage_spinpoly.core.rationals import QQ, Exact
from sage_spinpoly.core.representation.sector import Sector
from sage_spinpoly.families.conjectures.implication import Dense, Region, TwoSided, Worst
from sage_spinpoly.families.conjectures.unrelaxed.continuation import Continuation
from sage_spinpoly.families.conjectures.unrelaxed.evidence import Derivation, Proved
from sage_spinpoly.families.conjectures.unrelaxed.superposition_search import windows
from sage_spinpoly.relaxed.polytope.constraint import tight_constraint
from sage_spinpoly.unrelaxed.search import solver
from sage_spinpoly.unrelaxed.search.estimate import needs_search
from sage_spinpoly.unrelaxed.system.constraint import UnrelaxedConstraint
from sage_spinpoly.unrelaxed.system.system import UnrelaxedSystem

#: The longest list of constraints that is made for one verdict or bound, in predicted seconds.
MAX_LIST_SECONDS = 120
#: The most orbitals in which an unrelaxed verdict is sought that differs from the relaxed one.
MAX_SEARCHED_ORBITALS = 300

# A list that is predicted to take no more seconds than this is made before anything is searched
# for. The prediction is a formula in the size of the problem, and reads no clock.
_QUICK = 1.5


class _Solved(NamedTuple):
    """A linear program after its solution."""

    constraints: Sequence[Proved]
    region: Region
    worst: Worst


class KnownConstraints:
    """
    The complete list once it has been made, and until then the constraints found one by one.

    ``weights`` is ``None`` if the r weights are symbolic.
    """

    def __init__(
        self, sector: Sector, r: int, weights: Weights | None, system: UnrelaxedSystem | None
    ) -> None:
        self.sector, self.r, self.weights = sector, r, weights
        #: The complete list, if it has been made.
        self.system = system
        #: The certified constraints that searches have found. They add to this list.
        self.cuts: list[UnrelaxedConstraint] = []
        self._last: tuple[object, _Solved] | None = None

    @property
    def is_small(self) -> bool:
        """Whether there are few enough orbitals for more than the relaxed verdict."""
        return self.sector.d <= MAX_SEARCHED_ORBITALS or limits_lifted()

    def make_list_if_quick(self) -> bool:
        """Return whether the complete list is at hand, and make it if that takes a moment."""
        return self._make_list(_QUICK)

    def make_list(self) -> bool:
        """Return whether the complete list is at hand, and make it if the limits allow."""
        return self._make_list(None if limits_lifted() else MAX_LIST_SECONDS)

    def _make_list(self, seconds: float | None) -> bool:
        is_wanted = self.system is None and self.is_small
        if is_wanted and (seconds is None or solver.is_cheap(self.sector, self.r, seconds)):
            with suppress(LimitError):  # some lists fit into no machine
                self.system = solver.constraints(self.sector, self.r, self.weights)
        return self.system is not None

    @cached_property
    def window(self) -> Continuation | None:
        """The list of the largest set of orbitals around the Fermi levels that has a quick one."""
        quick = [
            space
            for space in windows(self.sector)
            if space.sector.dimension() >= self.r and solver.is_cheap(space.sector, self.r, _QUICK)
        ]
        if not quick or not needs_search(quick[-1].sector, self.r):
            return None
        return Continuation(quick[-1], solver.constraints(quick[-1].sector, self.r, self.weights))

    @cached_property
    def _partial_sums(self) -> list[Proved]:
        """The relaxed constraints on the sum of the i largest occupations."""
        return [
            tight_constraint(self.sector, ((i,), (1,)), self.r) for i in range(1, self.sector.d)
        ]

    def _solved(self, claim: Dense, weights: Weights | None) -> _Solved:
        question = claim, weights, len(self.cuts), self.system is None
        if self._last is None or self._last[0] != question:
            constraints: list[Proved] = [*self._partial_sums, *self.cuts]
            if self.system is not None:
                constraints = [*self.system.supports, *self.system]
            region = Region(self.sector, self.r, weights, constraints)
            self._last = question, _Solved(constraints, region, region.worst(claim))
        return self._last[1]

    def worst(self, claim: Dense, weights: Weights | None) -> Worst:
        """Return the point that breaks ``claim`` most, of those that keep these constraints."""
        return self._solved(claim, weights).worst

    def derivation(self, claim: Dense, weights: Weights | None) -> Derivation:
        """Return the proof of a ``claim`` that the :meth:`worst` point keeps."""
        constraints, region, _ = self._solved(claim, weights)
        multiples = tuple((factor, constraints[k]) for factor, k in region.multiples(claim))
        return Derivation(self.sector, weights, claim, multiples)

    def are_facets(self, claims: Sequence[Dense]) -> bool | None:
        """Return whether all these valid inequalities are in the list, or ``None`` without it."""
        if (system := self.system) is None:
            return None
        return all(_is_listed(claim, system) for claim in claims)


def _is_listed(claim: Dense, system: UnrelaxedSystem) -> bool:
    """Return whether a valid inequality is a listed one, up to a factor and the equations."""
    from sage.matrix.constructor import matrix

    def row(c: TwoSided) -> list[Exact]:
        if system.weights:
            return [*c.coefficients, weighted_sum(system.weights, c.levels)]
        return [*c.coefficients, *c.levels]

    trace = Dense((QQ(1),) * system.sector.d, (QQ(system.sector.N),) * system.r)
    equations = [row(trace), *map(row, system.equations)]
    rank = matrix(QQ, equations).rank() + 1
    if matrix(QQ, [*equations, row(claim)]).rank() < rank:
        return False  # it is an equation itself
    return any(matrix(QQ, [*equations, row(claim), row(c)]).rank() == rank for c in system)
