"""The tree of a sector: what the fan is told, and how its axes become orbitals again."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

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

    def normals(self, rays: Iterable[Ray]) -> set[Ray]:
        """Return all images of ``rays`` under the symmetries, as ``eta`` over the sector's moves."""
        maps = [[self.positions[axis] for axis in g] for g in self.tree.group]
        found: set[Ray] = set()
        # Far fewer supports and value lists occur than rays, so each is stored once.
        shared: dict[tuple[int, ...], tuple[int, ...]] = {}
        for support, values in rays:
            for positions in maps or [list(self.positions)]:
                pairs = sorted(zip([positions[axis] for axis in support], values, strict=True))
                moves, eta = zip(*pairs, strict=True)
                found.add((shared.setdefault(moves, moves), shared.setdefault(eta, eta)))
        return found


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
