"""What all systems of constraints share: their formats, and the sorted part that they describe."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from sage_spinpoly.core.aliases import Document, FilePath, Polyhedron, Vector
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.polytope import notation
from sage_spinpoly.core.polytope.affine_rows import AffineRow, from_rows, order_rows
from sage_spinpoly.core.polytope.linear_constraint import DenseConstraint, LinearConstraint
from sage_spinpoly.core.polytope.sector_and_weights import problem_keys, problem_label
from sage_spinpoly.core.polytope.weights import Weights
from sage_spinpoly.core.rationals import QQ
from sage_spinpoly.core.representation.sector import Sector
from sage_spinpoly.core.result import Result, json_document, json_lines, read_document

#: The most orbitals of the sorted part, whose vertices are up to 2^d times the generating ones.
MAX_SORTED_ORBITALS = 14
#: The most constraints of the sorted part.
MAX_SORTED_CONSTRAINTS = 200

C = TypeVar("C", bound=LinearConstraint, covariant=True)
S = TypeVar("S", bound="LinearSystem[Any]")

_INSTEAD = "Use constraints() and generating_vertices(), or f_vector()"


def csv_text(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    """Write a table. No entry holds a comma or a quote."""
    return "\n".join([",".join(header), *(",".join(map(str, row)) for row in rows)])


def stored_integers(record: object, key: str, length: int, name: str) -> tuple[int, ...]:
    """Return the list ``key`` of the JSON record that an error calls ``name``."""
    values = record.get(key) if isinstance(record, dict) else None
    if not isinstance(values, list) or [type(v) for v in values] != [int] * length:
        raise InputError(f"{name} needs {length} integers as its {key!r}.")
    return tuple(values)


class LinearSystem(Result, Sequence[C]):
    """The inequalities of a polytope, none of them redundant, and its equations."""

    #: Whether ensembles with more even weights are allowed too.
    is_relaxed: ClassVar[bool] = True

    if TYPE_CHECKING:  # A subclass has these as fields.

        @property
        def sector(self) -> Sector: ...
        @property
        def r(self) -> int: ...
        @property
        def weights(self) -> Weights | None: ...
        @property
        def equations(self) -> tuple[LinearConstraint, ...]: ...

    def dimension(self) -> int:
        r"""
        Return the dimension of the polytope: for symbolic weights, at generic ones.

        EXAMPLES::

            sage: from sage_spinpoly import FermionSector
            sage: FermionSector(N=3, d=6).polytope([1], relaxed=False).constraints().dimension()
            3
        """
        return self.sector.d - (len(self.equations) or 1)

    def weight_dependent(self) -> list[C]:
        r"""
        Return the constraints whose right side depends on w.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: SpinSector(N=4, S=0, d=4).constraints(r=2).weight_dependent()
            [sum(1..2) <= 3 + w1]
        """
        return [c for c in self if c.depends_on_weights()]

    def pauli(self) -> list[C]:
        r"""
        Return the constraints that are the same for all w: Pauli's, or for bosons ``l[d] >= 0``.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: SpinSector(N=4, S=0, d=4).constraints(r=2).pauli()
            [l[1] <= 2, l[4] >= 0]
        """
        return [c for c in self if not c.depends_on_weights()]

    def counts(self) -> Result:
        r"""
        Return only the numbers of constraints, as a result of its own.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: SpinSector(N=4, S=0, d=4).constraints(r=2).counts()
            N = 4, S = 0, d = 4, r = 2: 1 lineup and 3 constraints, of which 1 with w
        """
        raise NotImplementedError

    def forcing(self) -> Sequence[LinearConstraint]:
        """
        Return inequalities that all points keep with equality, and that together imply the
        equations.
        """
        return [
            DenseConstraint(c.sector, a, levels, c.weights)
            for c in self.equations
            for a, levels in (
                (c.coefficients, c.levels),
                (tuple(-n for n in c.coefficients), tuple(-n for n in c.levels)),
            )
        ]

    def _check_numeric(self) -> None:
        if self.weights is None and self.r > 1:
            raise InputError(
                "With symbolic weights there is no one polytope: even its number of vertices "
                "changes with w. Give the weights as numbers."
            )

    def rows(self) -> tuple[list[AffineRow], list[AffineRow]]:
        r"""
        Return all inequalities and all equations, as the rows that Sage's ``Polyhedron`` takes.

        The row ``[b, c1, ..., cd]`` says that b + c.x is at least 0, or is 0. The rows include the
        order of the occupations and their sum.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: SpinSector(N=2, S=0, d=2).polytope([3/4, 1/4]).constraints().rows()
            ([[7/4, -1, 0], [0, 1, -1]], [[2, -1, -1]])
        """
        self._check_numeric()

        def table(part: Iterable[LinearConstraint]) -> list[AffineRow]:
            return [[c.numeric_bound(), *(-a for a in c.coefficients)] for c in part]

        return table(self) + order_rows(self.sector), table(self.equations) or [self._sum_row()]

    def _sum_row(self) -> AffineRow:
        return [self.sector.N, *[-1] * self.sector.d]

    def polyhedron(self, backend: str | None = None) -> Polyhedron:
        r"""
        Return the Sage polyhedron of the sorted occupations. ``backend`` is ppl or normaliz.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: system = SpinSector(N=3, S=1/2, d=3).polytope([3/4, 1/4]).constraints()
            sage: system.polyhedron()
            A 2-dimensional polyhedron in QQ^3 defined as the convex hull of 5 vertices
        """
        d = self.sector.d
        check_limit(d, MAX_SORTED_ORBITALS, "The sorted part has {} coordinates", _INSTEAD)
        size = len(self) + d - len(self.sector.blocks())
        check_limit(size, MAX_SORTED_CONSTRAINTS, "The sorted part has {} facets", _INSTEAD)
        return from_rows(*self.rows(), backend)

    def vertices(self) -> list[Vector]:
        r"""
        Return the vertices of the polytope of sorted occupations, as vectors over ``QQ``.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: system = SpinSector(N=3, S=1/2, d=3).polytope([3/4, 1/4]).constraints()
            sage: system.vertices()
            [(2, 3/4, 1/4), (2, 1/2, 1/2), (7/4, 5/4, 0), (3/2, 3/2, 0), (1, 1, 1)]
        """
        from sage.modules.free_module_element import vector

        points = sorted(self.polyhedron().vertices_list(), reverse=True)
        return [vector(QQ, point, immutable=True) for point in points]

    def facet_count(self) -> int:
        r"""
        Return the number of facets of the sorted part.

        Each is a constraint, or a place where two occupations become equal.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: system = SpinSector(N=3, S=1/2, d=3).polytope([3/4, 1/4]).constraints()
            sage: len(system), system.facet_count()
            (3, 5)
        """
        return int(self.polyhedron().n_facets())

    def _origin(self) -> str:
        """Return the end of the caption, which says what the constraints were found from."""
        return ""

    def caption(self) -> str:
        """Return the line that names the problem and counts the constraints."""
        problem = problem_label(self.sector, self.r, self.weights)
        if not self.is_relaxed:
            problem += ", unrelaxed"
        contents = notation.counted(len(self), "constraint")
        if self.equations:
            contents = f"{notation.counted(len(self.equations), 'equation')} and {contents}"
        return f"{problem}: {contents}{self._origin()}"

    def _listed(self) -> Sequence[LinearConstraint]:
        return (*self.equations, *self) if self.equations else self

    def _repr_(self) -> str:
        return notation.text_display(self.caption(), self._listed())

    def _latex_(self) -> str:
        return notation.latex_display(self._listed(), LinearConstraint._latex_)

    def formatted(self, format: str, fewest_terms: bool = False) -> Iterator[str]:
        """Yield the lines of a format. ``fewest_terms`` changes only how they are written."""
        listed = self._listed()
        shown = (c.fewest_terms() for c in listed) if fewest_terms else listed
        if format == "json":
            yield from json_lines(self.to_dict())
        elif format == "latex":
            yield from notation.latex_lines(
                self.caption(), (c._latex_() for c in shown), self.sector.symmetry is not None
            )
        elif format == "csv":
            names = [f"a{i + 1}" for i in range(self.sector.d)] + [
                f"L{j + 1}" for j in range(self.r)
            ]
            yield ",".join([*names, "bound", "inequality", "relation"])
            for c, text in zip(listed, shown, strict=True):
                bound = c.bound() if c.weights else notation.linear(notation.weight_terms(c.levels))
                cells = *c.coefficients, *c.levels, bound, text, "=" if c.equation else "<="
                yield ",".join(map(str, cells))
        else:
            yield f"# {self.caption()}"
            yield from map(repr, shown)

    def to_text(self, fewest_terms: bool = False) -> str:
        """Return one constraint a line, as ``spinpoly verify`` reads them."""
        return "\n".join(self.formatted("text", fewest_terms))

    def to_latex(self, fewest_terms: bool = False) -> str:
        """Return an ``align*`` environment."""
        return "\n".join(self.formatted("latex", fewest_terms))

    def to_csv(self) -> str:
        r"""
        Return a table whose rows say `\sum_i a_i \lambda_i \le \sum_j w_j L_j`, the ``bound``.

        Where there can be equations, a last column ``relation`` holds <= or =.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: print(SpinSector(N=4, S=0, d=4).constraints(r=2).to_csv())
            a1,a2,a3,a4,L1,L2,bound,inequality
            1,0,0,0,2,2,2,l[1] <= 2
            1,1,0,0,4,3,3 + w1,sum(1..2) <= 3 + w1
            1,1,1,0,4,4,4,l[4] >= 0
        """
        return "\n".join(self.formatted("csv"))

    def to_json(self) -> str:
        """Return the JSON document that :meth:`from_json` reads."""
        return "\n".join(self.formatted("json"))

    def problem_keys(self) -> Document:
        """Return the keys of the JSON document that name the problem."""
        return problem_keys(self.sector, self.r, self.weights)

    @classmethod
    def from_json(cls: type[S], text: str | bytes) -> S:
        r"""
        Read what :meth:`to_json` wrote. Only the form is checked: ``audit`` checks the truth.

        EXAMPLES::

            sage: from sage_spinpoly import ConstraintSystem, SpinSector
            sage: system = SpinSector(N=4, S=0, d=4).constraints(r=2)
            sage: ConstraintSystem.from_json(system.to_json()) == system
            True
        """
        return cls.from_document(json_document(text))

    @classmethod
    def read(cls: type[S], path: FilePath) -> S:
        r"""
        Like :meth:`from_json`, for a file of any size, which may be compressed.

        EXAMPLES::

            sage: from sage_spinpoly import ConstraintSystem, SpinSector
            sage: path = tmp_filename(ext=".json")
            sage: SpinSector(N=4, S=0, d=4).constraints(r=2).write(path)
            sage: ConstraintSystem.read(path)[1]
            sum(1..2) <= 3 + w1
        """
        return cls.from_document(read_document(path))

    @classmethod
    def from_document(cls: type[S], document: Document) -> S:
        """Like :meth:`from_json`, for the content of a document."""
        raise NotImplementedError
