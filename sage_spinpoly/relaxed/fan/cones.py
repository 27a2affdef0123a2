"""The cones of the nodes for ``walk.py``, from the two libraries that come with Sage."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from types import ModuleType
from typing import Any

from sage_spinpoly.core.optional import require
from sage_spinpoly.relaxed.fan.tree import Tree

Pairs = Sequence[tuple[int, int]]


def cost_difference(tree: Tree, first: int, second: int) -> list[int]:
    """Return the linear form that is not negative where ``first`` costs no more than ``second``."""
    form = [0] * tree.axes
    for move in tree.moves[second]:
        form[move] += 1
    for move in tree.moves[first]:
        form[move] -= 1
    return form


class PplCone:
    """A cone in PPL. A child is a copy of its parent with more constraints, which saves work."""

    def __init__(self, polyhedron: Any, constraint: Callable[[int, int], Any]) -> None:
        self.polyhedron = polyhedron
        self.constraint = constraint

    @classmethod
    def orthant(cls, tree: Tree) -> PplCone:
        """Return the cone of the root."""
        ppl = require("ppl", "passagemath", "The ppl backend")

        @cache
        def constraint(first: int, second: int) -> Any:
            return ppl.Linear_Expression(cost_difference(tree, first, second), 0) >= 0

        polyhedron = ppl.C_Polyhedron(tree.axes, "universe")
        for axis in range(tree.axes):
            polyhedron.add_constraint(ppl.Variable(axis) >= 0)
        return cls(polyhedron, constraint)

    def cut(self, pairs: Pairs) -> PplCone | None:
        """See :class:`~sage_spinpoly.relaxed.fan.walk.Cone`."""
        part = type(self.polyhedron)(self.polyhedron)
        for first, second in pairs:
            part.add_constraint(self.constraint(first, second))
        if part.affine_dimension() < part.space_dimension():
            return None
        return PplCone(part, self.constraint)

    def rays(self) -> list[tuple[int, ...]]:
        """See :class:`~sage_spinpoly.relaxed.fan.walk.Cone`."""
        return [g.coefficients() for g in self.polyhedron.minimized_generators() if g.is_ray()]


class NormalizCone:
    """
    A cone in Normaliz, which computes each child anew from the facets of its parent.

    That is slow, so it is skipped where the parent's rays show that a cut keeps all or nothing.
    """

    def __init__(self, tree: Tree, facets: list[list[int]], rays: list[list[int]]) -> None:
        self.tree = tree
        self.facets = facets
        self.extreme = rays

    @classmethod
    def orthant(cls, tree: Tree) -> NormalizCone:
        """Return the cone of the root."""
        _normaliz()
        identity = [[int(i == j) for j in range(tree.axes)] for i in range(tree.axes)]
        return cls(tree, identity, identity)

    def cut(self, pairs: Pairs) -> NormalizCone | None:
        """See :class:`~sage_spinpoly.relaxed.fan.walk.Cone`."""
        forms = []
        for first, second in pairs:
            form = cost_difference(self.tree, first, second)
            terms = [(axis, c) for axis, c in enumerate(form) if c]
            values = [sum(c * ray[axis] for axis, c in terms) for ray in self.extreme]
            if max(values) <= 0:
                return None
            if min(values) < 0:
                forms.append(form)
        if not forms:
            return self
        normaliz = _normaliz()
        # Starting a team of threads costs more than one of these small cones.
        threads = normaliz.NmzSetNumberOfNormalizThreads(1)
        try:
            cone = normaliz.NmzCone(inequalities=self.facets + forms)
            rays = normaliz.NmzResult(cone, "ExtremeRays")
            if normaliz.NmzResult(cone, "Rank") < self.tree.axes:
                return None
            return NormalizCone(self.tree, normaliz.NmzResult(cone, "SupportHyperplanes"), rays)
        finally:
            normaliz.NmzSetNumberOfNormalizThreads(threads)

    def rays(self) -> list[tuple[int, ...]]:
        """See :class:`~sage_spinpoly.relaxed.fan.walk.Cone`."""
        return [tuple(ray) for ray in self.extreme]


def _normaliz() -> ModuleType:
    return require("PyNormaliz", "normaliz", "The normaliz backend")
