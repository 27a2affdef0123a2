"""The tree of a sector: what the fan is told, and how its axes become orbitals again."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import product

from sage_spinpoly.fan.tree import Permutation, Ray, Tree
from sage_spinpoly.limits import no_limits
from sage_spinpoly.representation.excitations import surroundings
from sage_spinpoly.representation.order import top_of_order
from sage_spinpoly.representation.sector import Sector


@dataclass(frozen=True)
class Layout:
    """A tree, with the move of the sector that each of its axes stands for."""

    tree: Tree
    positions: tuple[int, ...]

    def maps(self) -> list[list[int]]:
        """Return for each symmetry the move that it takes each axis to."""
        group = self.tree.group or [range(self.tree.axes)]
        return [[self.positions[axis] for axis in g] for g in group]

    def normals(self, rays: Iterable[Ray]) -> set[Ray]:
        """Return all images of ``rays`` under the symmetries, over the moves of the sector."""
        found: set[Ray] = set()
        for (support, values), move in product(rays, self.maps()):
            moves, eta = zip(
                *sorted(zip((move[i] for i in support), values, strict=True)), strict=True
            )
            found.add((moves, eta))
        return found


def axis_normals(sector: Sector, plan: Layout) -> set[Ray]:
    """
    Return the ``f_i`` that can be facet normals.

    If no excitation of the tree makes move i, only the highest weight can vary on the two runs of
    ``f_i``. It does so when i lies between the Fermi levels, and a run of one orbital need not.
    """
    moves = {1, sector.d - 1, *range(sector.K, sector.J + 1), *plan.positions}
    return {((i,), (1,)) for i in moves if 0 < i < sector.d}


def _mirrors(sector: Sector, moves: list[int]) -> Iterator[Permutation]:
    """Propose the reflections at each Fermi level, and the one that exchanges the levels."""
    K, J = sector.K, sector.J
    axis = {move: k for k, move in enumerate(moves)}
    for images in (
        [K + J - i for i in moves],
        [2 * K - i if K and 2 * i < K + J else i for i in moves],
        [2 * J - i if not K or 2 * i > K + J else i for i in moves],
    ):
        yield tuple(axis.get(i, -1) for i in images)


def layout(sector: Sector, r: int, stops: tuple[int, ...], symmetric: bool) -> Layout:
    """
    Return the tree whose leaves are the generating vertices for weights that drop at ``stops``.

    If ``symmetric``, it has the symmetries that it can be shown to have.
    """
    model, shift = sector, 0
    gap = sector.J - sector.K
    # With 2S >= r - 1, no branch uses one move for both Fermi levels, but different branches may,
    # and that hides the symmetry. A sector with more open shells has the same tree and shows it.
    # Whether a block ends at place r depends on place r + 1, so tied weights need 2S >= r.
    if symmetric and r - (len(stops) == r) <= gap < 2 * r and r > 1:
        shift = 2 * r - gap
        with no_limits():
            model = Sector(sector.N + shift, r, sector.d + shift)

    top = list(top_of_order(model, r))
    moves = sorted({i for excitation in top for i in excitation})
    axis = {move: k for k, move in enumerate(moves)}
    tree = Tree(
        axes=len(moves),
        moves=tuple(tuple(axis[i] for i in excitation) for excitation in top),
        multiplicities=tuple(min(surroundings(model, e).multiplicity, r + 1) for e in top),
        # All states together fill the first D places in any order.
        stops=tuple(k for k in stops if k < sector.dimension()),
    )
    if symmetric:
        tree = tree.with_symmetries(_mirrors(model, moves))
    return Layout(tree, tuple(i - shift if i >= model.K + r else i for i in moves))
