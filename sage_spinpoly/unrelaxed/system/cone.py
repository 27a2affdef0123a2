"""
The cone of a system, and the rows that it needs.

The variables are the occupations x, and then the symbolic weights, or else one factor for the
numeric ones. A *form* is a list of integers whose product with the variables is not negative.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from operator import mul, neg
from typing import Any, NamedTuple

from sage_spinpoly.core.aliases import Array
from sage_spinpoly.core.polytope.weights import Weights, weighted_sum
from sage_spinpoly.core.rationals import QQ, coprime_integers, echelon_rows
from sage_spinpoly.core.representation.sector import Sector
from sage_spinpoly.relaxed.cones.incidence import Form, facets_among, scaled
from sage_spinpoly.relaxed.cones.incremental import IncrementalCone, IncrementalPplCone

__all__ = ["Form", "Minimal", "Sides", "SortedCone", "Space", "cut_out", "facets_among", "minimal"]

#: The coefficients and the levels of an inequality.
Sides = tuple[tuple[int, ...], tuple[int, ...]]


def _steps(size: int, start: int, end: int) -> list[Form]:
    """Return the forms that make the variables from ``start`` to before ``end`` decrease."""
    return [tuple((k == i) - (k == i + 1) for k in range(size)) for i in range(start, end - 1)]


@dataclass(frozen=True)
class Space:
    """The variables of one problem."""

    sector: Sector
    r: int
    weights: Weights | None

    def form(self, sides: Sides) -> Form:
        """Return the form of an inequality."""
        h, levels = sides
        if self.weights is None or self.r == 1:
            return (*map(neg, h), *levels)
        return coprime_integers([*map(neg, h), weighted_sum(self.weights, levels)])

    def trace(self) -> Sides:
        """Return the equation for the number of particles."""
        return (1,) * self.sector.d, (self.sector.N,) * self.r

    def walls(self) -> list[Form]:
        """Return the forms that sort the occupations and the weights, and keep those positive."""
        d, size = self.sector.d, self.sector.d + (1 if self.weights else self.r)
        return [*_steps(size, 0, d), *_steps(size, d, size + 1)]


class SortedCone:
    """The sorted points with the right trace that satisfy the forms added so far."""

    def __init__(self, space: Space, native: bool = True) -> None:
        self._space, self._trace = space, space.form(space.trace())
        self._affine = len(self._trace) == space.sector.d + 1
        self._forms: list[Form] = []
        self._cone = IncrementalCone(len(self._trace), [self._trace], native)
        self._cone.add(space.walls())

    def add(self, forms: Iterable[Form], progress: bool = False) -> None:
        """Cut the cone."""
        if listed := list(forms):
            self._cone.add(listed, self._spreads(listed), progress)
            self._forms += listed

    def _spreads(self, forms: Sequence[Form]) -> Array:
        """
        Return how widely the coefficients of the occupations in each form are spread.

        If depth is measured in these units, the deepest cut is almost always a facet.
        """
        return scaled(forms)[:, : self._space.sector.d].std(axis=1) + 1e-300

    def implies(self, form: Form) -> bool:
        """Return whether ``form`` is nowhere negative on the cone."""
        return all(sum(map(mul, form, ray)) >= 0 for ray in self.rays())

    def rays(self) -> list[Form]:
        """Return the extreme rays, sorted. There are none if no point has a positive weight."""
        rays = self._cone.rays()
        if self._affine and not any(ray[-1] for ray in rays):
            return []
        return rays

    def dimension(self) -> int:
        """Return the dimension of the space that the rays span."""
        from sage.matrix.constructor import matrix

        return int(matrix(QQ, self.rays()).rank())

    @property
    def polyhedron(self) -> Any:
        """A new polyhedron of PPL. If there is only one weight variable, that is set to 1."""
        cone = IncrementalPplCone(len(self._trace), [self._trace], self._affine)
        cone.add_each(self._space.walls())
        if self._forms:
            cone.add(self._forms, self._spreads(self._forms))
        return cone.polyhedron


def cut_out(
    space: Space, forms: Sequence[Form], progress: bool = False, native: bool = True
) -> SortedCone:
    """Return the cone of many forms."""
    cone = SortedCone(space, native)
    cone.add(forms, progress)
    return cone


class Minimal(NamedTuple):
    """What is needed of a list of inequalities."""

    #: One inequality for each facet that is no wall.
    facets: list[Sides]
    #: Inequalities that are tight everywhere, and force the equations.
    supports: list[Sides]
    #: A basis of the equations in echelon form, or none if the trace is the only one.
    equations: list[Sides]
    rays: list[Form]


def _simplest_first(sides: Sides) -> tuple[int, int, list[int], tuple[int, ...]]:
    """Sort by small coefficients, and then by having the large ones on early orbitals."""
    h, levels = sides
    return max(h), sum(h), [*map(neg, h)], levels


def minimal(
    space: Space, inequalities: Iterable[Sides], progress: bool = False, native: bool = True
) -> Minimal:
    """Drop what is redundant. Of inequalities that give one facet, the simplest is kept."""
    listed = sorted(set(inequalities), key=_simplest_first)
    forms = [space.form(sides) for sides in listed]
    cone, walls, d = cut_out(space, forms, progress, native), space.walls(), space.sector.d
    rays, start = cone.rays(), len(walls)
    facets, flat = facets_among(walls + forms, rays)

    # Of the inequalities that are tight everywhere, take enough to bring the dimension down.
    supports, larger = [], SortedCone(space, native)
    if everywhere := [k - start for k in flat if k >= start]:
        dimension = cone.dimension()
        for k in everywhere:
            if not larger.implies(forms[k]):
                if larger.dimension() <= dimension:
                    break
                larger.add([forms[k]])
                supports.append(listed[k])
    # A wall that is tight everywhere says that two occupations are equal.
    ties = [(walls[k][:d], (0,) * space.r) for k in flat if k < start]
    equations = _echelon([space.trace(), *ties, *supports], d) if supports else []
    needed = sorted(listed[k - start] for k in facets if k >= start)
    return Minimal(needed, supports, equations, rays)


def _echelon(equations: list[Sides], d: int) -> list[Sides]:
    """Return a basis of the equations in echelon form, without those on the weights alone."""
    rows = echelon_rows([[*h, *levels] for h, levels in equations])
    return [(row[:d], row[d:]) for row in rows if any(row[:d])]
