"""
The link between a sector and the walk in ``fan/``, which knows nothing of orbitals.

The walk takes a ``Tree``: the top of the sector's order, with one *axis* for each move that occurs
there. A ``Layout`` remembers which move each axis stands for, and so turns the rays that the walk
finds into normals of the sector.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from sage_spinpoly.core.limits import no_limits
from sage_spinpoly.core.representation.excitations import surroundings
from sage_spinpoly.core.representation.order import top_of_order
from sage_spinpoly.core.representation.particles import Young
from sage_spinpoly.core.representation.sector import Sector, fermi_levels
from sage_spinpoly.relaxed.fan.tree import Permutation, Ray, Tree


@dataclass(frozen=True)
class Layout:
    """A tree, with the move of the sector that each of its axes stands for."""

    tree: Tree
    positions: tuple[int, ...]

    def maps(self) -> list[list[int]]:
        """Return for each symmetry the move that it takes each axis to."""
        group = self.tree.group or [range(self.tree.axes)]
        return [[self.positions[axis] for axis in g] for g in group]

    def images(self, rays: Iterable[Ray]) -> Iterator[Ray]:
        """Yield the images of ``rays`` under the symmetries, over the moves of the sector."""
        maps = self.maps()
        for support, values in rays:
            for move in maps:
                entries = sorted(zip((move[i] for i in support), values, strict=True))
                moves, eta = zip(*entries, strict=True)
                yield moves, eta

    def normals(self, rays: Iterable[Ray]) -> set[Ray]:
        """Return the :meth:`images`, each once."""
        return set(self.images(rays))


def axis_normals(sector: Sector, plan: Layout) -> set[Ray]:
    """
    Return the partial sums ``f_i`` that may be facet normals. The facet test decides among them.

    The walk does not find these if i is no axis. In that case no excitation makes move i, so the
    highest weight itself must vary both before and after orbital i, unless only one orbital is
    there. Hence i lies between the Fermi levels, or is 1 or d - 1.
    """
    levels = fermi_levels(sector) or [0]
    moves = {1, sector.d - 1, *range(levels[0], levels[-1] + 1), *plan.positions}
    return {((i,), (1,)) for i in moves if 0 < i < sector.d}


def _mirrors(sector: Sector, moves: list[int]) -> Iterator[Permutation]:
    """Propose the reflections at each Fermi level, and the one that exchanges the levels."""
    levels = fermi_levels(sector)
    axis = {move: k for k, move in enumerate(moves)}
    for level in levels:
        others = [other for other in levels if other != level]
        own = {i for i in moves if all(abs(i - level) < abs(i - other) for other in others)}
        yield tuple(axis.get(2 * level - i if i in own else i, -1) for i in moves)
    yield tuple(axis.get(levels[0] + levels[-1] - i, -1) for i in moves)


def layout(sector: Sector, r: int, stops: tuple[int, ...], symmetric: bool) -> Layout:
    """
    Return the tree whose leaves are the generating vertices for weights that drop at ``stops``.

    With ``symmetric``, some reflections of the orbitals are tested. Those that map the tree to
    itself are stored with it, and the walk then skips the mirror images.
    """
    model, shift, levels = sector, 0, fermi_levels(sector)
    gap = levels[1] - levels[0] if len(levels) == 2 else 0
    # With 2S >= r - 1, no branch uses one move for both Fermi levels, but different branches may,
    # and that hides the symmetry. A sector with more open shells has the same tree and shows it.
    # Whether a block ends at place r depends on place r + 1, so tied weights need 2S >= r.
    least_gap = r - 1 if len(stops) == r else r
    if symmetric and least_gap <= gap < 2 * r and r > 1:
        shift = 2 * r - gap
        with no_limits():
            model = Young(sector.shape + sector.shape[-1:] * shift, sector.d + shift)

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
    return Layout(tree, tuple(i - shift if shift and i >= levels[0] + r else i for i in moves))
