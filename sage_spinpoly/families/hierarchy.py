"""How the constraints change from r weights to r + 1."""

from __future__ import annotations

import heapq
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import groupby
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias, overload

from sage_spinpoly.core.aliases import (
    Document,
    FilePath,
    Number,
    Numbers,
    RunKeywords,
    SearchKeywords,
)
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.packed_list import grouped
from sage_spinpoly.core.progress import with_progress
from sage_spinpoly.core.representation.irrep_sector import refuse_symmetry
from sage_spinpoly.core.representation.particles import Spin
from sage_spinpoly.core.representation.sector import Sector, checked_rank
from sage_spinpoly.core.result import Report, json_lines, read_document, titled
from sage_spinpoly.families.family import ConstraintFamily, depends_on_weights, family_of
from sage_spinpoly.families.from_json import stored_family
from sage_spinpoly.families.orbital_names import row_count
from sage_spinpoly.families.scope import Scope
from sage_spinpoly.families.stability import Stability
from sage_spinpoly.families.symbolic import Facet
from sage_spinpoly.relaxed.facets import enumeration
from sage_spinpoly.relaxed.facets.batch import by_first_rank, first_ranks
from sage_spinpoly.relaxed.polytope.constraint import Constraint, SparseRow, row_order, tight_costs
from sage_spinpoly.relaxed.polytope.packed_rows import PLAIN_ROWS
from sage_spinpoly.relaxed.polytope.system import ConstraintSystem
from sage_spinpoly.unrelaxed.orbital_hierarchy import OrbitalHierarchy, orbital_hierarchy

if TYPE_CHECKING:
    from typing_extensions import Unpack

SystemOrFamily: TypeAlias = ConstraintSystem | ConstraintFamily


@dataclass(frozen=True, repr=False)
class Hierarchy(Report):
    """The constraints for r weights beside those for r + 1. See :func:`hierarchy`."""

    _scope: Scope
    #: The constraints whose normals appear at r + 1.
    new: Sequence[Facet]
    #: The pairs (at r, at r + 1) with one normal and different right sides.
    changed: tuple[tuple[Facet, Facet], ...]
    #: The constraints whose normals give no facet at r + 1.
    lost: tuple[Facet, ...]
    #: Whether the constraints for r + 1 describe the polytope for r when the last weight is 0.
    limit_holds: bool
    _only_counts: bool = False

    @property
    def normals_nested(self) -> bool:
        """Whether every facet normal for r is one for r + 1."""
        return not self.lost

    @property
    def bounds_unchanged(self) -> bool:
        """Whether those normals keep their right sides."""
        return not self.changed

    def _proved(self) -> list[str]:
        """Return the names of the answers that the manual's theorem gives, for every r."""
        sector = self._scope.sector
        if sector is None or sector.d - row_count(sector) > self._scope.r:
            return ["normals_nested", "bounds_unchanged", "limit_holds"]
        return ["normals_nested", "limit_holds"]

    def _theorem_lines(self) -> Iterator[str]:
        proved = self._proved()
        if "bounds_unchanged" in proved:
            yield "All three are a theorem for every r, and this computation is its check."
        else:
            yield "The first and third are a theorem for every r, and this is its check."
            yield "For the second, the theorem needs more than r empty orbitals."
        if not all(getattr(self, name) for name in proved):
            yield "The check FAILED, so one of the two lists is wrong. `spinpoly audit` tests each."

    def counts(self) -> Hierarchy:
        r"""
        Return the same, to be written without its lists.

        EXAMPLES::

            sage: from sage_spinpoly import hierarchy
            sage: hierarchy(3, S=0).counts()
            From r = 3 to r = 4, for the family with S = 0
            ...
            new: 3
            changed: none
            lost: none
        """
        return replace(self, _only_counts=True)

    def _stability(self) -> Stability | None:
        sector = self._scope.sector
        return Stability(sector, self._scope.r + 1) if isinstance(sector, Spin) else None

    def summary(self) -> list[str]:
        r"""
        Return the three answers, as lines of a report.

        EXAMPLES::

            sage: from sage_spinpoly import hierarchy
            sage: hierarchy(2).summary()
            ['normals nested:         yes',
             'right sides unchanged:  yes',
             'old polytope at w3 = 0: yes']
        """
        answers = {
            "normals nested:": self.normals_nested,
            "right sides unchanged:": self.bounds_unchanged,
            f"old polytope at w{self._scope.r + 1} = 0:": self.limit_holds,
        }
        return [f"{name:23} {'yes' if holds else 'no'}" for name, holds in answers.items()]

    def _text_lines(self, full: bool) -> Iterator[str]:
        r = self._scope.r
        yield f"From r = {r} to r = {r + 1}, for {self._scope.subject()}"
        yield from self.summary()
        yield from self._theorem_lines()
        changed = [f"{before}  becomes  {after}" for before, after in self.changed]
        for title, rows in (("new", self.new), ("changed", changed), ("lost", self.lost)):
            if full or self._only_counts:
                yield f"{title}: {len(rows) or 'none'}"
                if not self._only_counts:
                    yield from (f"  {row}" for row in rows)
            else:
                yield from titled(title, rows, full)
        stability = self._stability()
        if stability is not None:
            yield repr(stability)

    def _text(self, full: bool) -> str:
        return "\n".join(self._text_lines(full))

    def _document(self, collect: Callable[[Iterator[Document]], Iterable[Document]]) -> Document:
        def record(c: Facet) -> Document:
            return {"inequality": repr(c), **c.to_dict()}

        lists = {
            "new": map(record, self.new),
            "changed": ({"before": record(a), "after": record(b)} for a, b in self.changed),
            "lost": map(record, self.lost),
        }
        stability = self._stability()
        return {
            **self._scope.to_dict(),
            "normals_nested": self.normals_nested,
            "bounds_unchanged": self.bounds_unchanged,
            "limit_holds": self.limit_holds,
            "by_theorem": self._proved(),
            **{f"{key}_count": len(getattr(self, key)) for key in lists},
            **{key: collect(rows) for key, rows in lists.items() if not self._only_counts},
            "stability": None if stability is None else stability.to_dict(),
        }

    def formatted(self, format: str) -> Iterable[str]:
        if format == "json":
            return json_lines(self._document(iter))
        return self._text_lines(full=True) if format == "text" else super().formatted(format)

    def to_dict(self) -> Document:
        """Return the content of the JSON document."""
        return self._document(list)

    @staticmethod
    def between(first: SystemOrFamily | FilePath, second: SystemOrFamily | FilePath) -> Hierarchy:
        r"""
        Compare two results for r and r + 1, or their JSON files, which may be of any size.

        EXAMPLES::

            sage: from sage_spinpoly import Hierarchy, constraint_family
            sage: Hierarchy.between(constraint_family(1, S=0), constraint_family(2, S=0)).new
            (sum(1..K) <= N - 1 + w1,)
        """
        lower, upper = sorted(map(_loaded, (first, second)), key=lambda result: result.r)
        scope, above = _scope_of(lower), _scope_of(upper)
        if replace(scope, r=scope.r + 1) != above:
            raise InputError(
                "A hierarchy compares r with r + 1 in one sector or family. These results are for "
                f"{scope.subject()} at r = {scope.r}, and {above.subject()} at r = {above.r}."
            )
        return _compared(scope, lower, upper)


def _loaded(given: SystemOrFamily | FilePath) -> SystemOrFamily:
    if isinstance(given, (str, os.PathLike)):
        document = read_document(given)
        if "pauli" in document:
            return ConstraintFamily(*stored_family(document))
        given = ConstraintSystem.from_document(document)
    if not isinstance(given, SystemOrFamily) or getattr(given, "weights", None):
        raise InputError("A hierarchy compares families, or constraints for symbolic weights (-r).")
    return given


def _scope_of(result: SystemOrFamily) -> Scope:
    if isinstance(result, ConstraintSystem):
        refuse_symmetry(result.sector, "The hierarchy")
        return Scope.checked(result.r, None, None, result.sector)
    return Scope(result.r, None, result.S, None, result._range.particles, result._range.fixed)


def _system(result: SystemOrFamily) -> ConstraintSystem:
    return result if isinstance(result, ConstraintSystem) else result.model_system()


def _row(c: Constraint) -> SparseRow:
    return (*c.normal, c.costs)


def _moved(result: SystemOrFamily, sector: Sector) -> Iterator[tuple[SparseRow, SparseRow]]:
    """
    Yield the rows that ``result`` has in ``sector``, in order, each with the row as it is stored.

    The two differ for a family, whose model sector grows with r.
    """
    if isinstance(result, ConstraintSystem):
        return ((row, row) for row in result.sparse_rows)
    move = cache(lambda i: result._range.anchored(i).at(sector))
    own = filter(depends_on_weights, result.model_system().sparse_rows)
    pauli = [
        (_row(c), _row(f.specialize(result.model_system().sector)[0]))
        for f in result.pauli()
        for c in f.specialize(sector)
    ]
    moved = (((tuple(map(move, row[0])), *row[1:]), row) for row in own)
    return heapq.merge(pauli, moved, key=lambda pair: row_order(pair[0]))


def _facets(result: SystemOrFamily, rows: Sequence[SparseRow]) -> Sequence[Facet]:
    """Return the constraints for some rows of ``result``. A long list makes each when used."""
    if isinstance(result, ConstraintSystem):
        some = ConstraintSystem(result.sector, result.r, None, result.lineup_count, rows)
        return some if len(rows) > PLAIN_ROWS else tuple(some)
    model = result.model_system().sector
    if len(rows) > PLAIN_ROWS and all(map(depends_on_weights, rows)):
        return result._listed(by_first_rank(model, result.r, rows))
    pauli = {_row(c): f for f in result.pauli() for c in f.specialize(model)}
    found: list[Facet] = []
    for r, run in groupby(zip(rows, first_ranks(model, rows), strict=True), lambda x: x[1]):
        alike = [row for row, _ in run]
        named = result._named(alike, r)
        found += (pauli.get(row, c) for row, c in zip(alike, named, strict=True))
    return tuple(found)


class _Match(NamedTuple):
    """The rows with one normal for r and for r + 1. A list that lacks the normal has ``None``."""

    before: SparseRow | None
    after: SparseRow | None


def _matches(
    old: Iterator[tuple[SparseRow, SparseRow]], new: Iterable[SparseRow]
) -> Iterator[_Match]:
    """Merge two sorted lists by their normals. ``old`` is what :func:`_moved` yields."""
    waiting = next(old, None)
    for row in new:
        while waiting and waiting[0][:2] != row[:2] and row_order(waiting[0]) < row_order(row):
            yield _Match(waiting[1], None)
            waiting = next(old, None)
        if waiting and waiting[0][:2] == row[:2]:
            yield _Match(waiting[1], row)
            waiting = next(old, None)
        else:
            yield _Match(None, row)
    while waiting:
        yield _Match(waiting[1], None)
        waiting = next(old, None)


def _compared(
    scope: Scope, lower: SystemOrFamily, upper: SystemOrFamily, progress: bool = True
) -> Hierarchy:
    """Compare the two lists in the sector of the upper one. Neither is held in memory."""
    system = _system(upper)
    rows: Iterable[SparseRow] = system.sparse_rows
    if progress and len(system) > PLAIN_ROWS:
        rows = with_progress(rows, True, unit=" constraints")
    changed: list[tuple[SparseRow, SparseRow]] = []
    lost: list[SparseRow] = []
    all_tight = True

    def new_rows() -> Iterator[SparseRow]:
        """Yield the new rows, which can be millions, and collect the few others on the way."""
        nonlocal all_tight
        for before, after in _matches(_moved(lower, system.sector), rows):
            if before and after:
                costs = before[2]
                if after[2] == (*costs, costs[-1]):  # the same right side
                    continue
                changed.append((before, after))
            elif before:
                lost.append(before)
            elif after:
                yield after
            # Without its last level, each constraint for r + 1 must be valid and tight for r.
            if after and after[2][:-1] != tight_costs(system.sector, after[:2], scope.r):
                all_tight = False

    packed = grouped((0, row) for row in new_rows()).get(0, ())  # one group, for its packing
    before = _facets(lower, [row for row, _ in changed])
    after = _facets(upper, [row for _, row in changed])
    return Hierarchy(
        scope,
        new=_facets(upper, packed),
        changed=tuple(zip(before, after, strict=True)),
        lost=tuple(dict.fromkeys(_facets(lower, lost))),
        limit_holds=all_tight and not lost,
    )


@overload
def hierarchy(
    r: Number | None = ...,
    S: Number | None = ...,
    *,
    sector: Sector | None = ...,
    particles: str | None = ...,
    N: Number | None = ...,
    d: Number | None = ...,
    shape: Numbers | None = ...,
    relaxed: Literal[True] = ...,
    w: Numbers | None = ...,
    backend: str = ...,
    **options: Unpack[RunKeywords],
) -> Hierarchy: ...
@overload
def hierarchy(
    r: Number | None = ...,
    S: Number | None = ...,
    *,
    sector: Sector | None = ...,
    particles: str | None = ...,
    N: Number | None = ...,
    d: Number | None = ...,
    shape: Numbers | None = ...,
    relaxed: Literal[False],
    w: Numbers | None = ...,
    backend: str = ...,
    **options: Unpack[SearchKeywords],
) -> OrbitalHierarchy: ...
@overload
def hierarchy(
    r: Number | None = ...,
    S: Number | None = ...,
    *,
    sector: Sector | None = ...,
    particles: str | None = ...,
    N: Number | None = ...,
    d: Number | None = ...,
    shape: Numbers | None = ...,
    relaxed: bool,
    w: Numbers | None = ...,
    backend: str = ...,
    **options: Unpack[SearchKeywords],
) -> Hierarchy | OrbitalHierarchy: ...
def hierarchy(
    r: Number | None = None,
    S: Number | None = None,
    *,
    sector: Sector | None = None,
    particles: str | None = None,
    N: Number | None = None,
    d: Number | None = None,
    shape: Numbers | None = None,
    relaxed: bool = True,
    w: Numbers | None = None,
    backend: str = "native",
    **options: Any,
) -> Hierarchy | OrbitalHierarchy:
    r"""
    Compare the constraints for r weights with those for r + 1.

    This is done for a family or for one sector, which are named as in :func:`verify`. The options
    are those of :meth:`SpinSector.constraints`, but for ``checkpoint``.

    It is a theorem that each normal stays, for every r. In a family, and in a sector with more
    than r empty orbitals, its right side stays too. :ref:`hierarchy-theorem` has the proof. This
    function does not rely on it, and so checks it.

    With ``relaxed=False``, the unrelaxed constraints of a sector are compared with those for one
    orbital more. The weights may then be numbers ``w``. The result has the lists ``kept``,
    ``changed``, ``new`` and ``lost``, in which each constraint has its fewest terms.

    EXAMPLES::

        sage: from sage_spinpoly import SpinSector, hierarchy
        sage: h = hierarchy(2, sector=SpinSector(N=3, S=1/2, d=3))
        sage: h.normals_nested, h.bounds_unchanged, h.changed[0]
        (True, False, (l[1] <= 2, l[1] <= 1 + w1 + w2))
    """
    scope = Scope.checked(r, w, S, sector, particles, N, d, shape)
    if scope.sector:
        refuse_symmetry(scope.sector, "The hierarchy")
    if options.get("checkpoint") is not None:
        raise InputError(
            "A checkpoint holds one problem, and this is two. Store each result, and compare the "
            "files with Hierarchy.between or `spinpoly hierarchy FILE FILE`."
        )
    if not relaxed:
        if scope.sector is None:
            raise InputError("Unrelaxed constraints are compared for one sector. Give N and d.")
        return orbital_hierarchy(scope.sector, scope.r, scope.weights, backend=backend, **options)
    if w is not None:
        raise InputError("The step from r to r + 1 needs symbolic weights. Give r in place of w.")

    def computed(k: int) -> SystemOrFamily:
        if scope.sector:
            return enumeration.constraints(
                scope.sector, checked_rank(scope.sector, k), None, backend, **options
            )
        return family_of(replace(scope.family, r=k), backend, **options)

    upper = computed(scope.r + 1)
    return _compared(scope, computed(scope.r), upper, options.get("progress", True))
