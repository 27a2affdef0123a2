"""The constraints of all large enough sectors of one kind, from one model sector."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
from itertools import chain, islice, takewhile
from typing import TYPE_CHECKING

from sage_spinpoly.core.aliases import Document, FilePath, Number, Numbers, RunKeywords
from sage_spinpoly.core.errors import ComputationError
from sage_spinpoly.core.packed_list import PackedList
from sage_spinpoly.core.polytope import notation
from sage_spinpoly.core.polytope.weights import stops_of
from sage_spinpoly.core.rationals import Rational
from sage_spinpoly.core.representation.sector import Sector
from sage_spinpoly.core.result import Report, json_document, json_lines, read_document
from sage_spinpoly.families.counts import FamilyCounts
from sage_spinpoly.families.from_json import stored_family
from sage_spinpoly.families.orbital_names import Index
from sage_spinpoly.families.ranges import FamilyRange, checked_model
from sage_spinpoly.families.small_sectors import check_kind, small_system
from sage_spinpoly.families.symbolic import FamilyConstraint, FamilyVertex
from sage_spinpoly.relaxed.facets import enumeration
from sage_spinpoly.relaxed.facets.batch import by_first_rank, first_ranks
from sage_spinpoly.relaxed.facets.criterion import is_needed
from sage_spinpoly.relaxed.polytope.constraint import SparseRow
from sage_spinpoly.relaxed.polytope.lineups import LineupWalk
from sage_spinpoly.relaxed.polytope.packed_rows import PLAIN_ROWS, sorted_rows
from sage_spinpoly.relaxed.polytope.row_writer import Memo
from sage_spinpoly.relaxed.polytope.system import ConstraintSystem

if TYPE_CHECKING:
    from typing_extensions import Unpack

# A long list makes this many constraints at a time.
_BLOCK = 512


def depends_on_weights(row: SparseRow) -> bool:
    """Return whether the right side of a row depends on w: its last level is below its first."""
    return row[2][-1] != 0


def _marked(c: FamilyConstraint) -> str:
    """Return the LaTeX of ``c``, with the r at which it appears."""
    return rf"{c._latex_()} \quad [r \ge {c.first_r}]" if c.first_r > 1 else c._latex_()


@dataclass(frozen=True, repr=False)
class ConstraintFamily(Report):
    """
    The minimal constraints for all sectors in a range. See :func:`constraint_family`.

    Iterating over it gives the Pauli constraints, and then those that depend on w. ``len`` counts
    both. Each is made when it is used, so :meth:`write` never holds them all.
    """

    _range: FamilyRange
    _system: ConstraintSystem

    @property
    def r(self) -> int:
        """The number of non-zero weights."""
        return self._range.r

    @property
    def S(self) -> Rational | None:
        """The spin, or ``None`` if it is generic or the particles have none."""
        return self._range.S

    @property
    def lineup_count(self) -> int | None:
        """The number of lineups, which is the same in all sectors of the range."""
        return self._system.lineup_count

    def model_system(self) -> ConstraintSystem:
        """Return the constraints of the one large sector that the family was computed in."""
        return self._system

    def validity(self) -> str:
        r"""
        Return the conditions on N, S and d under which the family holds.

        EXAMPLES::

            sage: from sage_spinpoly import constraint_family
            sage: constraint_family(r=3, S=0).validity()
            'S = 0, K = N/2 - S >= 2, d - J = d - N/2 - S >= 2'
        """
        return str(self._range)

    def applies_to(self, sector: Sector) -> bool:
        r"""
        Return whether ``sector`` is in the range of the family.

        :meth:`specialize` also takes the sectors of this spin that are too small for the range.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector, constraint_family
            sage: [constraint_family(r=3, S=0).applies_to(SpinSector(N, 0, 6)) for N in (2, 4)]
            [False, True]
        """
        return sector in self._range

    def counts(self) -> FamilyCounts:
        r"""
        Return the numbers of lineups and of constraints with w, without listing any.

        EXAMPLES::

            sage: from sage_spinpoly import constraint_family
            sage: constraint_family(r=4, S=0).counts()
            S = 0, r = 4: 5 constraints with w, from 8 lineups
        """
        return FamilyCounts(self._range, self.lineup_count, self._system.counts().weight_dependent)

    def __len__(self) -> int:
        return len(self.pauli()) + (self.counts().weight_dependent or 0)

    @cached_property
    def _by_rank(self) -> dict[int, Sequence[SparseRow]]:
        """The rows of the model that depend on w, by the least r at which they are facets."""
        model, rows = self._system.sector, filter(depends_on_weights, self._system.sparse_rows)
        if len(self._system) > PLAIN_ROWS:
            return by_first_rank(model, self.r, rows)
        few = list(rows)
        found: dict[int, list[SparseRow]] = {}
        for row, rank in zip(few, first_ranks(model, few), strict=True):
            found.setdefault(rank, []).append(row)
        return {rank: found[rank] for rank in sorted(found)}

    def _named(self, rows: Iterable[SparseRow], first_r: int) -> Iterator[FamilyConstraint]:
        """Yield the constraints that rows of the model with w stand for."""
        family, name = self._range, cache(self._range.anchored)
        moves: Memo[tuple[int, ...], tuple[Index, ...]] = Memo(lambda x: tuple(map(name, x)))
        return (FamilyConstraint(family, moves[row[0]], row[1], row[2], first_r) for row in rows)

    def _listed(self, by_rank: dict[int, Sequence[SparseRow]]) -> Sequence[FamilyConstraint]:
        """Return a list of the constraints for these rows, which makes each when it is used."""

        def block(r: int, start: int) -> list[FamilyConstraint]:
            return list(self._named(by_rank[r][start : start + _BLOCK], r))

        return PackedList(
            (min(_BLOCK, len(rows) - start), partial(block, r, start))
            for r, rows in by_rank.items()
            for start in range(0, len(rows), _BLOCK)
        )

    def _with_w(self) -> Iterator[FamilyConstraint]:
        return chain.from_iterable(self._named(rows, r) for r, rows in self._by_rank.items())

    def constraints(self) -> list[FamilyConstraint]:
        r"""
        Return the constraints that depend on w, in the order of the r at which they appear.

        EXAMPLES::

            sage: from sage_spinpoly import constraint_family
            sage: constraint_family(r=3, particles="bosons").constraints()
            [l[1] <= N - 1 + w1, 2*l[1] + l[2] <= 2*N - 2 + 2*w1 + w2]
        """
        return list(self._with_w())

    def pauli(self) -> list[FamilyConstraint]:
        r"""
        Return those that do not depend on w: Pauli's, or for bosons ``l[d] >= 0``.

        EXAMPLES::

            sage: from sage_spinpoly import constraint_family
            sage: constraint_family(r=3, S=0).pauli()
            [l[1] <= 2, l[d] >= 0]
        """
        family, model = self._range, self._system.sector
        # Each bounds a plain sum of the first occupations, and such rows come first.
        sums = takewhile(lambda row: row[1] == (1,), self._system.sparse_rows)
        found = [row[0][0] for row in sums if not depends_on_weights(row)]
        ends = {1: Index("", 1), model.d - 1: Index("d", -1)}
        if family.is_generic:
            between = range(Index("K", 1).at(model), Index("J", 0).at(model))
            if found != [1, *between, model.d - 1]:
                raise ComputationError(f"The Pauli constraints at {found} have no symbolic form.")
            ends.update(dict.fromkeys(between, Index("i", 0)))
        moves = dict.fromkeys(ends.get(i) or family.anchored(i) for i in found)
        return [FamilyConstraint(family, (move,), (1,), (0,) * self.r, 1) for move in moves]

    def __iter__(self) -> Iterator[FamilyConstraint]:
        return chain(self.pauli(), self._with_w())

    def generating_vertices(self) -> list[FamilyVertex]:
        r"""
        Return the generating vertices, one for each lineup.

        EXAMPLES::

            sage: from sage_spinpoly import constraint_family
            sage: constraint_family(r=2, S=0).generating_vertices()
            [(2 (K-1 times), 1 + w1, 1 - w1, 0, ...)]
        """
        walk = LineupWalk(self._system.sector, self.r)
        walk.checked_count()
        return [FamilyVertex(self._range, lineup) for lineup in walk.excitations()]

    def specialize(self, sector: Sector) -> ConstraintSystem:
        r"""
        Return the constraints of ``sector``, without any that are redundant there.

        The sector needs the spin of the family and r states. It may have too few full or empty
        orbitals for the range of the family. Bosons must be r - 1 or more.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector, constraint_family
            sage: sector = SpinSector(N=100, S=10, d=300)
            sage: constraint_family(r=5).specialize(sector) == sector.constraints(r=5)
            True
            sage: constraint_family(r=3, S=0).specialize(SpinSector(N=2, S=0, d=2))
            # N = 2, S = 0, d = 2, r = 3: 1 constraint from 1 lineup
            l[1] <= 2*w1 + w2
        """
        check_kind(self._range, sector)
        if sector not in self._range:
            normals = ((moves, c._values) for c in self for moves in c._supports(sector))
            return small_system(sector, self.r, normals)
        # At the edge of the range, the bound on l[1] or on l[d] can follow from the others.
        stops, ends = stops_of(self.r, None), {(1,), (sector.d - 1,)}
        sums: dict[tuple[int, ...], SparseRow] = {}

        def rows() -> Iterator[SparseRow]:
            for c in self:
                for row in ((support, c._values, c._costs) for support in c._supports(sector)):
                    if row[0] in ends:
                        sums[row[0]] = row
                    else:
                        yield row
            yield from (row for row in sums.values() if is_needed(sector, row[:2], stops))

        return ConstraintSystem(sector, self.r, None, self.lineup_count, sorted_rows(rows()))

    def _text_lines(self, full: bool) -> Iterator[str]:
        yield from (f"# {self.counts()}", f"# valid for {self._range}")
        yield from (f"# {self._system.sector.rule}", *map(repr, self.pauli()))
        for r, rows in self._by_rank.items():
            yield f"# new at r = {r}"
            shown = len(rows) if full or len(rows) <= 12 else 3
            yield from (c._written(latex=False) for c in islice(self._named(rows, r), shown))
            if shown < len(rows):
                yield f"# ... {len(rows) - shown:,} more: see to_text()"

    def _text(self, full: bool) -> str:
        return "\n".join(self._text_lines(full))

    def _latex_(self) -> str:
        first = [r",\quad ".join(self._range.conditions(latex=True)), *map(_marked, self.pauli())]
        rest = self._listed(self._by_rank)
        lines = PackedList[str | FamilyConstraint](
            [(len(first), lambda: first), (len(rest), lambda: rest)]
        )
        return notation.latex_display(lines, lambda c: c if isinstance(c, str) else _marked(c))

    def _csv_lines(self) -> Iterator[str]:
        rows = filter(depends_on_weights, self._system.sparse_rows)
        moves = sorted({i for row in rows for i in row[0]})
        indices = [*map(self._range.anchored, moves), *(c._moves[0] for c in self.pauli())]
        names = list(dict.fromkeys(map(str, indices)))
        costs = [f"cost{j}" for j in range(1, self.r + 1)]
        yield ",".join(["first_r", *(f"eta[{name}]" for name in names), *costs, "inequality"])
        for c in self:
            eta = c.eta
            yield ",".join(map(str, [c.first_r, *(eta.get(x, 0) for x in names), *c._costs, c]))

    def formatted(self, format: str) -> Iterator[str]:
        if format == "json":
            return json_lines(self._document(c.to_dict() for c in self._with_w()))
        if format == "latex":
            validity = "$, $".join(self._range.conditions(latex=True))
            body = notation.latex_lines(repr(self.counts()), map(_marked, self))
            return chain([f"For $r = {self.r}$, ${validity}$, the constraints are"], body)
        return self._csv_lines() if format == "csv" else self._text_lines(full=True)

    def to_latex(self) -> str:
        r"""
        Return a sentence with the range, and an ``align*`` environment with the constraints.

        EXAMPLES::

            sage: from sage_spinpoly import constraint_family
            sage: print(constraint_family(r=2, particles="bosons").to_latex())
            For $r = 2$, $\text{bosons}$, $N \ge 1$, $d \ge 2$, the constraints are
            ...
              &\lambda_{1} \le N - 1 + w_{1} \quad [r \ge 2]
            \end{align*}
            \endgroup
        """
        return "\n".join(self.formatted("latex"))

    def to_csv(self) -> str:
        r"""
        Return a table with one row for each constraint.

        The column ``eta[i]`` has the multiple of ``sum(1..i)`` on the left side. The column
        ``costj`` has the multiple of the j-th weight that is subtracted on the right.

        EXAMPLES::

            sage: from sage_spinpoly import constraint_family
            sage: print(constraint_family(r=2, particles="bosons").to_csv())
            first_r,eta[1],eta[d-1],cost1,cost2,inequality
            1,0,1,0,0,l[d] >= 0
            2,1,0,0,1,l[1] <= N - 1 + w1
        """
        return "\n".join(self.formatted("csv"))

    def _document(self, records: Iterable[Document]) -> Document:
        return {
            **self._range.to_dict(),
            "lineup_count": self.lineup_count,
            "constraints": records,
            "pauli": [c.to_dict() for c in self.pauli()],
        }

    def to_dict(self) -> Document:
        """Return the content of the JSON document."""
        return self._document([c.to_dict() for c in self._with_w()])

    def to_json(self) -> str:
        """Return the JSON document that :meth:`from_json` reads."""
        return "\n".join(self.formatted("json"))

    @classmethod
    def from_json(cls, text: str | bytes) -> ConstraintFamily:
        r"""
        Read what :meth:`to_json` wrote. ``spinpoly audit`` checks that it is true.

        EXAMPLES::

            sage: from sage_spinpoly import ConstraintFamily, constraint_family
            sage: family = constraint_family(r=3)
            sage: ConstraintFamily.from_json(family.to_json()) == family
            True
        """
        return cls(*stored_family(json_document(text)))

    @classmethod
    def read(cls, path: FilePath) -> ConstraintFamily:
        r"""
        Like :meth:`from_json`, for a file of any size, which may be compressed.

        EXAMPLES::

            sage: from sage_spinpoly import ConstraintFamily, constraint_family
            sage: path = tmp_filename(ext=".json.gz")
            sage: constraint_family(r=3).write(path)
            sage: ConstraintFamily.read(path).counts()
            generic spin, r = 3: 3 constraints with w, from 6 lineups
        """
        return cls(*stored_family(read_document(path)))


def family_of(
    family: FamilyRange, backend: str = "native", **options: Unpack[RunKeywords]
) -> ConstraintFamily:
    """Return the constraints of a range."""
    system = enumeration.constraints(checked_model(family), family.r, None, backend, **options)
    return ConstraintFamily(family, system)


def constraint_family(
    r: Number,
    S: Number | None = None,
    backend: str = "native",
    *,
    particles: str | None = None,
    N: Number | None = None,
    shape: Numbers | None = None,
    **options: Unpack[RunKeywords],
) -> ConstraintFamily:
    r"""
    Return the constraints for r weights with N, d and w symbolic.

    With ``S=None`` the spin is generic: any 2S >= r - 1. ``particles`` may be ``"bosons"`` or
    ``"fermions"`` instead. With ``N``, or with a ``shape``, only d is symbolic. The other arguments
    are those of :meth:`SpinSector.constraints`.

    EXAMPLES::

        sage: from sage_spinpoly import constraint_family
        sage: constraint_family(r=3, S=0)
        # S = 0, r = 3: 2 constraints with w, from 3 lineups
        # valid for S = 0, K = N/2 - S >= 2, d - J = d - N/2 - S >= 2
        # Pauli
        l[1] <= 2
        l[d] >= 0
        # new at r = 2
        sum(1..K) <= N - 1 + w1
        # new at r = 3
        3*sum(1..K-1) + 2*l[K] + l[K+1] <= 3*N - 4 + 2*w1 + w2
        sage: constraint_family(r=3, N=2, S=0).constraints()
        [l[1] <= 1 + w1, 2*l[1] + l[2] <= 2 + 2*w1 + w2]
    """
    return family_of(FamilyRange.checked(r, S, particles, N, shape), backend, **options)
