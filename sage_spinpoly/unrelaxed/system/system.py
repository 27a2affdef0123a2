"""The minimal system of an unrelaxed problem, with its vertices and its formats."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import prod
from typing import overload

from sage_spinpoly.core.aliases import Document, Polyhedron, Vector
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.polytope.affine_rows import AffineRow, from_rows
from sage_spinpoly.core.polytope.linear_system import LinearSystem
from sage_spinpoly.core.polytope.weights import Weights
from sage_spinpoly.core.rationals import QQ
from sage_spinpoly.core.representation.sector import Sector, fermi_levels
from sage_spinpoly.core.result import Result
from sage_spinpoly.unrelaxed.system.cone import (
    Form,
    Sides,
    SortedCone,
    Space,
    cut_out,
    facets_among,
)
from sage_spinpoly.unrelaxed.system.constraint import UnrelaxedConstraint
from sage_spinpoly.unrelaxed.system.from_json import stored_parts

#: The most entries, roughly counted, in the vertices of an unrelaxed polytope.
MAX_VERTEX_ENTRIES = 200_000

Constraints = tuple[UnrelaxedConstraint, ...]


@dataclass(frozen=True, repr=False)
class UnrelaxedCounts(Result):
    r"""
    The numbers of constraints and equations of an unrelaxed system.

    EXAMPLES::

        sage: from sage_spinpoly import FermionSector
        sage: FermionSector(N=3, d=6).constraints(r=1, relaxed=False).counts()
        N = 3 fermions, d = 6, r = 1, unrelaxed: 3 equations and 1 constraint
    """

    _system: UnrelaxedSystem

    def _repr_(self) -> str:
        return self._system.caption()

    def to_dict(self) -> Document:
        """Return the keys of the problem, and the numbers of constraints and equations."""
        system = self._system
        return {
            **system.problem_keys(),
            "constraint_count": len(system),
            "weight_dependent_count": len(system.weight_dependent()),
            "equation_count": len(system.equations),
        }


@dataclass(frozen=True, repr=False)
class UnrelaxedSystem(LinearSystem[UnrelaxedConstraint]):
    r"""
    The constraints on the sorted occupations of states with exactly the spectrum w.

    With the ``equations``, the order of the occupations and their sum N, they describe the
    polytope, and none is redundant. They come in the lexicographic order of their coefficients.

    EXAMPLES::

        sage: from sage_spinpoly import FermionSector
        sage: system = FermionSector(N=3, d=6).polytope([1], relaxed=False).constraints(); system
        # N = 3 fermions, d = 6, w = (1), unrelaxed: 3 equations and 1 constraint
        l[1] + l[6] = 1
        l[2] + l[5] = 1
        sum(3..4) = 1
        sum(1..2) + l[4] <= 2
        sage: type(system).from_json(system.to_json()) == system
        True
    """

    #: The sector.
    sector: Sector
    #: The number of non-zero weights.
    r: int
    #: The weights, or ``None`` if they are symbolic.
    weights: Weights | None
    _constraints: Constraints
    #: A basis of all equations, which imply the sum N. It is empty if that is the only one.
    equations: Constraints = ()
    #: Proved inequalities that force the equations, and are tight on the whole polytope.
    supports: Constraints = ()

    is_relaxed = False

    def __len__(self) -> int:
        return len(self._constraints)

    @overload
    def __getitem__(self, index: int) -> UnrelaxedConstraint: ...
    @overload
    def __getitem__(self, index: slice) -> list[UnrelaxedConstraint]: ...
    def __getitem__(self, index: int | slice) -> UnrelaxedConstraint | list[UnrelaxedConstraint]:
        if isinstance(index, slice):
            return list(self._constraints[index])
        return self._constraints[index]

    def __iter__(self) -> Iterator[UnrelaxedConstraint]:
        return iter(self._constraints)

    def forcing(self) -> Constraints:
        """Return the ``supports``."""
        return self.supports

    def counts(self) -> UnrelaxedCounts:
        """Return only the numbers of constraints and equations, as a result of its own."""
        return UnrelaxedCounts(self)

    @property
    def space(self) -> Space:
        """The space of the occupations, and of the weights if they are symbolic."""
        return Space(self.sector, self.r, self.weights)

    def sides(self) -> list[Sides]:
        """Return the constraints, and each equation as two of them."""
        return [
            (tuple(sign * n for n in c.coefficients), tuple(sign * n for n in c.levels))
            for c in (*self, *self.equations)
            for sign in ((1, -1) if c.equation else (1,))
        ]

    def _cone(self) -> SortedCone:
        d = self.sector.d
        runs = pairwise([0, *fermi_levels(self.sector), d])
        check_limit(
            d * prod(end - start + 1 for start, end in runs),
            MAX_VERTEX_ENTRIES,
            "The vertices have about {} entries",
            "Use the constraints",
        )
        return cut_out(self.space, list(map(self.space.form, self.sides())))

    def with_rays(self, rays: list[Form]) -> UnrelaxedSystem:
        """Return this system, which need not find the extreme ``rays`` of its cone again."""
        self._set(_rays=rays)
        return self

    @cached_property
    def _rays(self) -> list[Form]:
        return self._cone().rays()

    def _check_bounded(self) -> None:
        self._check_numeric()
        if not all(ray[-1] for ray in self._rays):
            raise InputError("These constraints leave the occupations unbounded: one is missing.")

    def vertices(self) -> list[Vector]:
        """Return the vertices of the polytope of sorted occupations, as vectors over ``QQ``."""
        from sage.modules.free_module_element import vector

        self._check_bounded()
        points = sorted(([QQ((n, ray[-1])) for n in ray[:-1]] for ray in self._rays), reverse=True)
        return [vector(QQ, point, immutable=True) for point in points]

    def facet_count(self) -> int:
        """Return the number of facets: the constraints, and those where two occupations meet."""
        self._check_numeric()
        forms = [*self.space.walls(), *map(self.space.form, self.sides())]
        return len(facets_among(forms, self._rays)[0])

    def _sum_row(self) -> AffineRow:
        return [-self.sector.N, *[1] * self.sector.d]

    def polyhedron(self, backend: str | None = "ppl") -> Polyhedron:
        """Return the polytope of sorted occupations, with ``backend`` ppl or normaliz."""
        from sage.geometry.polyhedron.parent import Polyhedra

        self._check_bounded()
        if backend not in (None, "ppl"):
            return from_rows(*self.rows(), backend)
        parent = Polyhedra(QQ, self.sector.d, backend="ppl")
        return parent.element_class(parent, None, None, ppl_polyhedron=self._cone().polyhedron)

    def problem_keys(self) -> Document:
        """Return the keys of the JSON document that name the problem."""
        return {**super().problem_keys(), "relaxed": False, "dimension": self.dimension()}

    def to_dict(self) -> Document:
        """Return the content of the JSON document that :meth:`from_json` reads."""
        parts = {"constraints": self, "equations": self.equations, "supports": self.supports}
        return {
            **self.problem_keys(),
            **{key: [c.to_dict() for c in part] for key, part in parts.items()},
        }

    @classmethod
    def from_document(cls, document: Document) -> UnrelaxedSystem:
        """Like :meth:`from_json`, for the content of a document."""
        space, parts = stored_parts(document)
        return cls(space.sector, space.r, space.weights, *parts)
