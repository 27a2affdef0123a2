"""A check of a finished result that relies neither on the native kernel nor on a symmetry."""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import accumulate, count, groupby

from sage_spinpoly.core.aliases import Document, Number
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.polytope.linear_constraint import LinearConstraint
from sage_spinpoly.core.polytope.notation import counted
from sage_spinpoly.core.polytope.sector_and_weights import problem_label
from sage_spinpoly.core.polytope.weights import Weights, stops_of
from sage_spinpoly.core.progress import with_progress
from sage_spinpoly.core.rationals import integer
from sage_spinpoly.core.representation.sector import Sector, fermi_levels
from sage_spinpoly.core.representation.sums import SectorSum
from sage_spinpoly.core.result import Result, abridged
from sage_spinpoly.relaxed.facets import by_irrep
from sage_spinpoly.relaxed.facets.batch import exact_rows
from sage_spinpoly.relaxed.facets.criterion import is_needed
from sage_spinpoly.relaxed.facets.minkowski import sum_constraints
from sage_spinpoly.relaxed.fan.backends import Walker
from sage_spinpoly.relaxed.fan.cones import PplCone
from sage_spinpoly.relaxed.fan.tree import Outcome, Ray, Tree, sparse
from sage_spinpoly.relaxed.polytope.constraint import Constraint, tight_constraint
from sage_spinpoly.relaxed.polytope.cutting_planes import hull
from sage_spinpoly.relaxed.polytope.layout import Layout, axis_normals, layout
from sage_spinpoly.relaxed.polytope.system import ConstraintSystem

#: The most moves in the tree of an audited result. A walk with more is far out of reach.
MAX_AUDITED_MOVES = 120

# A tree with no more nodes than this is redone whole, which takes PPL a few seconds.
_WHOLE_TREE = 6000
# A sampled subtree starts this many places before the end.
_SUBTREE_PLACES = 3


@dataclass(frozen=True, repr=False)
class Audit(Result):
    """The findings of :func:`audit`. It is true if there are none."""

    #: What was checked, and how, in words.
    summary: str
    #: Whether the whole tree was redone. If not, completeness was only sampled.
    exhaustive: bool
    #: Constraints whose levels are wrong.
    wrong: tuple[LinearConstraint, ...]
    #: Constraints that are no facets, or are listed twice.
    redundant: tuple[LinearConstraint, ...]
    #: Facets that are not listed.
    missing: tuple[LinearConstraint, ...]
    #: The true number of lineups, if it is known and the result states another.
    corrected_lineup_count: int | None

    def __bool__(self) -> bool:
        return not (self.wrong or self.redundant or self.missing or self.corrected_lineup_count)

    def _findings(self) -> dict[str, tuple[LinearConstraint, ...]]:
        return {"wrong": self.wrong, "redundant": self.redundant, "missing": self.missing}

    def _repr_(self) -> str:
        lines = [f"{'PASSED' if self else 'FAILED'}: {self.summary}"]
        for kind, found in self._findings().items():
            lines += (f"{kind}: {text}" for text in abridged(found, repr, "%d more"))
        if self.corrected_lineup_count:
            lines.append(f"wrong: the number of lineups is {self.corrected_lineup_count}")
        return "\n".join(lines)

    def to_dict(self) -> Document:
        """Return the content of the JSON document."""
        return {
            "passed": bool(self),
            "summary": self.summary,
            "exhaustive": self.exhaustive,
            **{kind: [c.to_dict() for c in found] for kind, found in self._findings().items()},
            "corrected_lineup_count": self.corrected_lineup_count,
        }


class _TreeTooLarge(Exception):
    pass


def _whole_tree(walker: Walker) -> Outcome | None:
    """Walk the whole tree, or return ``None`` if it is too large."""
    nodes = count(1)

    def poll() -> None:
        if next(nodes) > _WHOLE_TREE:
            raise _TreeTooLarge

    try:
        return walker.explore(poll=poll)
    except _TreeTooLarge:
        return None


def _direction_rays(tree: Tree, orthant: PplCone, chance: random.Random) -> Iterator[Ray]:
    """Yield the rays of the cone around a random direction, straight from its ranking."""
    spread = chance.uniform(0.2, 3)
    eta = [int(2**60 * chance.lognormvariate(0, spread)) for _ in range(tree.axes)]
    ranking = sorted(range(len(tree.moves)), key=lambda e: sum(eta[i] for i in tree.moves[e]))
    ends = dict(zip(ranking, accumulate(tree.multiplicities[e] for e in ranking), strict=True))
    cone, previous = orthant, 0
    for stop in tree.stops:
        block = [e for e in ranking if previous < ends[e] < stop + tree.multiplicities[e]]
        later = [
            e for e in ranking if ends[e] > stop and all(ends[u] <= stop for u in tree.above[e])
        ]
        cone = cone.cut([(x, y) for x in block for y in later if x != y]) or cone
        previous = stop
    return (sparse(ray) for ray in cone.rays())


def _subtree_rays(walker: Walker, chance: random.Random) -> Iterable[Ray]:
    """Go down the tree at random, and return the rays of the small subtree that is reached."""
    nodes = walker.explore((), 0).nodes
    while nodes:
        node = chance.choice(nodes)
        if node.leaf or node.placed >= walker.tree.stops[-1] - _SUBTREE_PLACES:
            return walker.explore(node.path).rays
        nodes = walker.explore(node.path, len(node.path) + 1).nodes
    return []


def _mirror_images(plan: Layout, sector: Sector, normals: Iterable[Ray]) -> Iterator[Ray]:
    """Yield good guesses at facets. Each is tested like any other, so none has to be right."""
    axis: dict[int, int] = {}
    levels = fermi_levels(sector)
    for k, move in enumerate(plan.positions):  # of two axes, take that of the nearer Fermi level
        if move not in axis or 2 * move > levels[0] + levels[-1]:
            axis[move] = k
    known = (normal for normal in normals if all(move in axis for move in normal[0]))
    return plan.images((tuple(axis[move] for move in moves), eta) for moves, eta in known)


def _sampled_rays(
    walker: Walker, directions: int, subtrees: int, chance: random.Random
) -> Iterator[Ray]:
    orthant = PplCone.orthant(walker.tree)
    slow = walker.tree.axes > 40
    for _ in with_progress(range(directions), slow, unit=" directions"):
        yield from _direction_rays(walker.tree, orthant, chance)
    for _ in with_progress(range(subtrees), slow, unit=" subtrees"):
        yield from _subtree_rays(walker, chance)


def _audit_of_irrep(system: ConstraintSystem) -> Audit:
    sector, r, weights = system.sector, system.r, system.weights
    summary = (
        f"{counted(len(system), 'constraint')} for {problem_label(sector, r, weights)}. The "
        "levels and the hull were both found again by a second route."
    )
    wrong, redundant, missing = map(tuple, by_irrep.findings(system))
    lineups = len(hull(sector, r, weights).lineups)
    corrected = None if system.lineup_count in (None, lineups) else lineups
    return Audit(summary, True, wrong, redundant, missing, corrected)


def _audit_of_sum(system: ConstraintSystem, weights: Weights) -> Audit:
    """A sum never needs the kernel, so it is redone whole, with the other library."""
    true = {c.normal: c for c in sum_constraints(system.sector, weights, "normaliz")}
    wrong, redundant = [], []
    for c in system:
        if c != tight_constraint(system.sector, c.normal, system.r, weights):
            wrong.append(c)
        if true.pop(c.normal, None) is None and c not in wrong:
            redundant.append(c)
    summary = (
        f"{counted(len(system), 'constraint')} for "
        f"{problem_label(system.sector, system.r, weights)}. The sum was redone with Normaliz."
    )
    return Audit(summary, True, tuple(wrong), tuple(redundant), tuple(true.values()), None)


def audit(
    system: ConstraintSystem, *, directions: Number = 300, subtrees: Number = 20, seed: Number = 0
) -> Audit:
    """
    Audit a relaxed system, as the public ``audit`` describes.

    A walk through the whole tree is tried first, since only that proves the list complete. If the
    tree is too large, samples and mirror images take its place.
    """
    if not isinstance(system, ConstraintSystem):
        raise InputError(f"An audit takes a ConstraintSystem, not {type(system).__name__}.")
    directions, subtrees = integer(directions, "directions", 0), integer(subtrees, "subtrees", 0)
    sector, r, weights = system.sector, system.r, system.weights
    if sector.symmetry is not None:
        return _audit_of_irrep(system)
    if isinstance(sector, SectorSum) and weights:
        return _audit_of_sum(system, weights)
    stops = stops_of(r, weights)

    plan = layout(sector, r, stops, symmetric=False)
    if len(plan.tree.moves) > 2 * r:  # an order that is nearly a chain costs little
        what = "This audit needs cones of {} dimensions"
        check_limit(plan.tree.axes, MAX_AUDITED_MOVES, what, f"Check that the result has r = {r}")
    walker, chance = Walker(plan.tree, "ppl"), random.Random(integer(seed, "seed"))
    whole = _whole_tree(walker)
    mirrors = None if whole else layout(sector, r, stops, symmetric=True)
    seen = plan.normals(
        whole.rays if whole else _sampled_rays(walker, directions, subtrees, chance)
    )
    unlisted, met = seen | axis_normals(sector, plan), 0

    wrong, redundant = [], []
    listing = with_progress(system, len(system) > 5000, unit=" constraints")
    # Mirror images and repeats have the same first coefficient, so one block at a time is enough.
    for _, block in groupby(listing, key=lambda c: sum(c.normal[1])):
        listed: set[Ray] = set()
        for c in block:
            normal = c.normal
            if c != tight_constraint(sector, normal, r, weights):
                wrong.append(c)
            elif normal in listed or not is_needed(sector, normal, stops):
                redundant.append(c)
            listed.add(normal)
        met += len(seen & listed)
        unlisted -= listed
        if mirrors:
            unlisted.update(x for x in _mirror_images(mirrors, sector, listed) if x not in listed)

    missing = exact_rows(sector, stops, unlisted)
    how = "the whole tree was redone with PPL"
    if not whole:
        how = (
            f"mirror images were tried, and PPL sampled {counted(directions, 'direction')} and "
            f"{counted(subtrees, 'subtree')}, which met {met:,} of the constraints"
        )
    miscounted = whole and system.lineup_count not in (None, whole.leaves)
    return Audit(
        f"{counted(len(system), 'constraint')} for {problem_label(sector, r, weights)}, each "
        f"tested for validity and for being a facet. Completeness: {how}.",
        whole is not None,
        tuple(wrong),
        tuple(redundant),
        tuple(Constraint(sector, row, weights) for row in missing),
        whole.leaves if whole and miscounted else None,
    )
