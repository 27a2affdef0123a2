"""
The fan of a Minkowski sum: the common refinement of the fans of its parts.

The tree of each part is walked inside each leaf of the parts before it, on axes that all share.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import prod

from sage_spinpoly.core.polytope.sector_and_weights import parts_of
from sage_spinpoly.core.polytope.weights import Weights, stops_of
from sage_spinpoly.core.representation.sector import Sector
from sage_spinpoly.relaxed.fan import walk
from sage_spinpoly.relaxed.fan.backends import Walker, usable_backend
from sage_spinpoly.relaxed.fan.cones import NormalizCone, PplCone
from sage_spinpoly.relaxed.fan.tree import Tree
from sage_spinpoly.relaxed.polytope.estimate import quick_count
from sage_spinpoly.relaxed.polytope.layout import layout


class _PartCone:
    """
    A cone of the sum, in the form that the walk through the tree of one part needs.

    That walk numbers its configurations from 0, while here they begin at ``first``. It asks for the
    rays only of a leaf. So :meth:`rays` adds the cone to ``leaves``, where the next part goes on.
    """

    def __init__(self, cone: walk.Cone, first: int, leaves: list[walk.Cone]) -> None:
        self.cone, self.first, self.leaves = cone, first, leaves

    def cut(self, pairs: Sequence[tuple[int, int]]) -> _PartCone | None:
        part = self.cone.cut([(a + self.first, b + self.first) for a, b in pairs])
        return None if part is None else _PartCone(part, self.first, self.leaves)

    def rays(self) -> list[tuple[int, ...]]:
        self.leaves.append(self.cone)
        return []


class Refinement:
    """The cones on which the best vertex of every part stays the same."""

    def __init__(self, sector: Sector, weights: Weights, backend: str) -> None:
        self.kind = NormalizCone if usable_backend(backend) == "normaliz" else PplCone
        #: Each sector with the places at which its weights drop.
        self.parts = [(part, stops_of(len(w), w)) for part, w in parts_of(sector, weights)]
        self.plans = [layout(part, stops[-1], stops, False) for part, stops in self.parts]
        #: The move that each axis stands for.
        self.positions = sorted({move for plan in self.plans for move in plan.positions})

    def most_leaves(self) -> float:
        """Return about how many cones there are at most."""
        backend = usable_backend("native")
        return prod(quick_count(Walker(plan.tree, backend)) for plan in self.plans)

    def leaves(self) -> Iterator[Sequence[tuple[int, ...]]]:
        """Yield the extreme rays of each cone."""
        axis = {move: k for k, move in enumerate(self.positions)}
        trees = [
            replace(
                plan.tree,
                axes=len(axis),
                moves=tuple(tuple(axis[plan.positions[i]] for i in m) for m in plan.tree.moves),
            )
            for plan in self.plans
        ]

        def inside(cone: walk.Cone, k: int, first: int) -> Iterator[Sequence[tuple[int, ...]]]:
            if k == len(trees):
                yield cone.rays()
                return
            found: list[walk.Cone] = []
            walk.explore(trees[k], _PartCone(cone, first, found), (), None, None)
            for leaf in found:
                yield from inside(leaf, k + 1, first + len(trees[k].moves))

        elements = tuple(moves for tree in trees for moves in tree.moves)
        return inside(self.kind.orthant(Tree(len(axis), elements, (), ())), 0, 0)
