"""The front door to an unrelaxed polytope."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, NoReturn

from sage_spinpoly.any_polytope import AnyPolytope
from sage_spinpoly.core.aliases import (
    Number,
    Numbers,
    PointLike,
    Polyhedron,
    Rows,
    SearchKeywords,
    Vector,
)
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.rationals import QQ, Rational, number_list, reusable
from sage_spinpoly.core.representation.sector import Sector
from sage_spinpoly.relaxed.polytope.body import ConvexBody, HullBody, body_of
from sage_spinpoly.relaxed.polytope.lineups import SparseLineup
from sage_spinpoly.unrelaxed.search import solver
from sage_spinpoly.unrelaxed.search.estimate import UnrelaxedEstimate, needs_search
from sage_spinpoly.unrelaxed.system.system import UnrelaxedSystem

if TYPE_CHECKING:
    from typing_extensions import Unpack

    # The check loads SciPy, which the other commands should not wait for.
    from sage_spinpoly.unrelaxed.membership.report import UnrelaxedMembership


class UnrelaxedPolytope(AnyPolytope):
    r"""
    The sorted occupation numbers of the states that have exactly the spectrum w.

    It is made by ``sector.polytope(w, relaxed=False)``, and computes nothing until it is asked.
    Occupations in any order form its d! mirror images, whose union is not convex.

    EXAMPLES::

        sage: from sage_spinpoly import SpinSector
        sage: P = SpinSector(N=3, S=3/2, d=6).polytope([1], relaxed=False); P
        Unrelaxed spin polytope with N = 3, S = 3/2, d = 6, w = (1)
        sage: x = [1, 1, 1/2, 1/2, 0, 0]
        sage: x in P, x in P.relaxed()
        (False, True)
    """

    is_relaxed = False

    def __init__(self, sector: Sector, w: Numbers) -> None:
        super().__init__(solver.one_sector(sector), w)

    def _fills_relaxed(self) -> bool:
        """
        Return whether theory says that this is all of the sorted part of the relaxed polytope.
        """
        return not needs_search(self.sector, self.r)

    def _sorted_body(self) -> ConvexBody:
        if self._fills_relaxed():
            return body_of(self.sector, self.weights)
        return HullBody(self.sector.N, self.vertices())

    def _corners(self) -> tuple[ConvexBody, Iterable[SparseLineup]]:
        vertices = self.vertices()
        return HullBody(self.sector.N, vertices), (((k,),) for k in range(len(vertices)))

    def _report(
        self,
        x: PointLike,
        tolerance: Number | None,
        overlap: Rows | None,
        errors: Number | Numbers | None,
        sigmas: Number | None,
    ) -> UnrelaxedMembership:
        from sage_spinpoly.unrelaxed.membership import check

        return check.check(self, x, tolerance, overlap, errors, sigmas)

    if TYPE_CHECKING:  # The method is that of AnyPolytope. This tells the kind of its report.

        def check(
            self,
            x: PointLike,
            tolerance: Number | None = None,
            overlap: Rows | None = None,
            *,
            errors: Number | Numbers | None = None,
            sigmas: Number | None = None,
        ) -> UnrelaxedMembership: ...

    def __contains__(self, x: PointLike) -> bool:
        x = reusable(x)
        return len(number_list(x, "The occupations")) == self.sector.d and bool(self.check(x))

    def _no_arithmetic(self, other: object) -> NoReturn:
        raise InputError(
            "Unrelaxed polytopes are not added or scaled: that would not give the occupations of "
            "an average. Use relaxed() of each."
        )

    if not TYPE_CHECKING:  # Without these, a type checker objects before the program runs.
        __add__ = __radd__ = __mul__ = __rmul__ = __truediv__ = _no_arithmetic

    def lineups(self, backend: str = "native") -> NoReturn:
        """Refuse: most unrelaxed vertices are superpositions, and so come from no lineup."""
        raise InputError(
            "An unrelaxed polytope has no lineups, since most of its vertices are no mixtures of "
            "configurations. Use vertices(), or relaxed().lineups()."
        )

    def generating_vertices(self, backend: str = "native") -> list[Vector]:
        r"""
        Return :meth:`vertices`, whose entries all decrease.

        EXAMPLES::

            sage: from sage_spinpoly import FermionSector
            sage: FermionSector(N=2, d=4).polytope([1], relaxed=False).generating_vertices()
            [(1, 1, 0, 0), (1/2, 1/2, 1/2, 1/2)]
        """
        return self.constraints(backend).vertices()

    def constraints(
        self, backend: str = "native", **options: Unpack[SearchKeywords]
    ) -> UnrelaxedSystem:
        r"""
        Return the minimal constraints, each with its proof, and the equations.

        The arguments are those of :meth:`SpinSector.constraints`, and ``seed``. None of them
        changes the result. The backends ``"ppl"`` and ``"normaliz"`` both search in Python.

        EXAMPLES::

            sage: from sage_spinpoly import FermionSector
            sage: FermionSector(N=3, d=7).polytope([1], relaxed=False).constraints()
            # N = 3 fermions, d = 7, w = (1), unrelaxed: 4 constraints
            sum(2..5) <= 2
            l[1] + sum(3..4) + l[6] <= 2
            sum(1..2) + sum(5..6) <= 2
            sum(1..2) + l[4] + l[7] <= 2
        """
        if backend == "native" and not options:
            return solver.constraints_of(self.sector, self.weights)
        return solver.constraints(self.sector, self.r, self.weights, backend, **options)

    def estimate(self, backend: str = "native") -> UnrelaxedEstimate:
        r"""
        Predict the time of :meth:`constraints`, without doing the work.

        EXAMPLES::

            sage: from sage_spinpoly import FermionSector
            sage: FermionSector(N=3, d=7).polytope([1], relaxed=False).estimate().seconds < 60
            True
        """
        return solver.estimate(self.sector, self.r, self.weights, backend)

    def vertices(self) -> list[Vector]:
        r"""
        Return the vertices, as decreasing vectors over ``QQ``.

        EXAMPLES::

            sage: from sage_spinpoly import FermionSector
            sage: FermionSector(N=2, d=5).polytope([1], relaxed=False).vertices()
            [(1, 1, 0, 0, 0), (1/2, 1/2, 1/2, 1/2, 0)]
        """
        return self.constraints().vertices()

    def polyhedron(self, backend: str | None = None, ordered: bool = True) -> Polyhedron:
        r"""
        Return the Sage ``Polyhedron``. ``backend`` is ``"ppl"`` or ``"normaliz"``.

        EXAMPLES::

            sage: from sage_spinpoly import FermionSector
            sage: FermionSector(N=3, d=6).polytope([1], relaxed=False).polyhedron()
            A 3-dimensional polyhedron in QQ^6 defined as the convex hull of 4 vertices
        """
        self._check_ordered(ordered)
        return self.constraints().polyhedron(backend)

    def dim(self) -> int:
        r"""
        Return the dimension, which is less than d - 1 if there are equations.

        EXAMPLES::

            sage: from sage_spinpoly import FermionSector
            sage: P = FermionSector(N=3, d=6).polytope([1], relaxed=False)
            sage: P.dim(), P.relaxed().dim()
            (3, 5)
        """
        return self.constraints().dimension()

    def n_vertices(self) -> int:
        r"""
        Return the number of vertices.

        EXAMPLES::

            sage: from sage_spinpoly import FermionSector
            sage: FermionSector(N=3, d=6).polytope([1], relaxed=False).n_vertices()
            4
        """
        return len(self.vertices())

    def n_facets(self) -> int:
        r"""
        Return the number of facets: the constraints, and those where two occupations meet.

        EXAMPLES::

            sage: from sage_spinpoly import FermionSector
            sage: P = FermionSector(N=3, d=6).polytope([1], relaxed=False)
            sage: len(P.constraints()), P.n_facets()
            (1, 4)
        """
        return self.constraints().facet_count()

    def f_vector(self) -> Vector:
        r"""
        Return the numbers of faces by dimension, as Sage does.

        EXAMPLES::

            sage: from sage_spinpoly import FermionSector
            sage: FermionSector(N=3, d=6).polytope([1], relaxed=False).f_vector()
            (1, 4, 6, 4, 1)
        """
        return self.polyhedron().f_vector()

    def volume_ratio(self) -> Rational:
        r"""
        Return the volume of this polytope divided by that of the relaxed one.

        If the relaxed polytope is a single point, the ratio is 1.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: SpinSector(N=3, S=1/2, d=3).polytope([1], relaxed=False).volume_ratio()
            2/3
        """
        if self._fills_relaxed() or not self.relaxed().dim():
            return QQ(1)
        size = self.volume()
        return size / self.relaxed().volume() if size else size
