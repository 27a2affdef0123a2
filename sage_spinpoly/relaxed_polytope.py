"""The front door to a relaxed polytope."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from sage_spinpoly.any_polytope import AnyPolytope
from sage_spinpoly.core.aliases import (
    Number,
    Numbers,
    PointLike,
    Polyhedron,
    Rows,
    RunKeywords,
    Vector,
)
from sage_spinpoly.core.rationals import QQ, Rational
from sage_spinpoly.relaxed.facets import enumeration
from sage_spinpoly.relaxed.facets.enumeration import constraints_of
from sage_spinpoly.relaxed.hulls import face_numbers, orbits, polyhedra
from sage_spinpoly.relaxed.membership import check, optimise
from sage_spinpoly.relaxed.membership.report import Membership
from sage_spinpoly.relaxed.polytope.body import ConvexBody
from sage_spinpoly.relaxed.polytope.estimate import Estimate
from sage_spinpoly.relaxed.polytope.lineups import Lineup, SparseLineup
from sage_spinpoly.relaxed.polytope.polytope import RelaxedData
from sage_spinpoly.relaxed.polytope.system import ConstraintSystem

if TYPE_CHECKING:
    from typing_extensions import Unpack


class RelaxedPolytope(RelaxedData, AnyPolytope):
    r"""
    The occupation numbers that a sector allows for the weights w, or for more even ones.

    It is made by :meth:`SpinSector.polytope`, and computes nothing until it is asked.
    ``SpinPolytope`` is another name for this class.

    EXAMPLES::

        sage: from sage_spinpoly import SpinSector
        sage: P = SpinSector(N=4, S=0, d=4).polytope([1/2, 1/2])
        sage: [2, 3/2, 1/2, 0] in P, [2, 2, 0, 0] in P
        (True, False)
    """

    def _sorted_body(self) -> ConvexBody:
        return self.body()

    def _corners(self) -> tuple[ConvexBody, Iterator[SparseLineup]]:
        return self.body(), optimise.searched_lineups(self)

    def _report(
        self,
        x: PointLike,
        tolerance: Number | None,
        overlap: Rows | None,
        errors: Number | Numbers | None,
        sigmas: Number | None,
    ) -> Membership:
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
        ) -> Membership: ...

    def __contains__(self, x: PointLike) -> bool:
        return check.contains(self, x)

    def constraints(
        self, backend: str = "native", **options: Unpack[RunKeywords]
    ) -> ConstraintSystem:
        r"""
        Return the constraints that are minimal for these weights, ties included.

        The arguments are those of :meth:`SpinSector.constraints`.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: SpinSector(N=6, S=0, d=6).polytope([1/3, 1/3, 1/3]).constraints()
            # N = 6, S = 0, d = 6, w = (1/3, 1/3, 1/3): 4 constraints
            l[1] <= 2
            sum(1..3) <= 16/3
            l[6] >= 0
            3*sum(1..2) + 2*l[3] + l[4] <= 15
        """
        if backend == "native" and not options:
            return constraints_of(self)
        return enumeration.constraints(self.sector, self.r, self.weights, backend, **options)

    def estimate(self, backend: str = "native") -> Estimate:
        r"""
        Predict the size and the time of :meth:`constraints`, without doing the work.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: P = SpinSector(N=12, S=0, d=12).polytope([5/15, 4/15, 3/15, 2/15, 1/15])
            sage: P.estimate().lineups
            26.0
        """
        return enumeration.estimate(self.sector, self.r, self.weights, backend)

    def lineups(self, backend: str = "native") -> Iterator[Lineup]:
        r"""
        Yield one lineup for each generating vertex, in their order.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: list(SpinSector(N=4, S=0, d=4).polytope([1/2, 1/2]).lineups())
            [((2, 2, 0, 0), (2, 1, 1, 0))]
        """
        return orbits.walk_of(self, backend).lineups()

    def generating_vertices(self, backend: str = "native") -> list[Vector]:
        r"""
        Return the vertices whose entries decrease. All others are permutations of them.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: SpinSector(N=4, S=1, d=4).polytope([0.7, 0.3]).generating_vertices()
            [(17/10, 13/10, 1, 0), (2, 1, 7/10, 3/10)]
        """
        return orbits.walk_of(self, backend).generating_vertices()

    def vertices(self) -> list[Vector]:
        r"""
        Return all vertices, as vectors over ``QQ``.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: SpinSector(N=2, S=0, d=2).polytope([3/4, 1/4]).vertices()
            [(7/4, 1/4), (1/4, 7/4)]
        """
        return orbits.vertices(orbits.walk_of(self))

    def polyhedron(self, backend: str | None = None, ordered: bool = False) -> Polyhedron:
        r"""
        Return the Sage ``Polyhedron``, or with ``ordered`` its part with decreasing entries.

        ``backend`` is ``"ppl"`` or ``"normaliz"``: by default Normaliz where it is much faster.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: SpinSector(N=4, S=1, d=4).polytope([0.7, 0.3]).polyhedron().f_vector()
            (1, 48, 72, 26, 1)
        """
        return polyhedra.polyhedron(self, backend, ordered)

    def dim(self) -> int:
        r"""
        Return the dimension: d - 1, unless this is a point or a symmetry adds equations.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: SpinSector(N=4, S=0, d=4).polytope([1/2, 1/2]).dim()
            3
        """
        return face_numbers.dim(self)

    def n_vertices(self) -> int:
        r"""
        Return the number of vertices, without listing them.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: SpinSector(N=20, S=0, d=20).polytope([1/2, 1/2]).n_vertices()
            18475600
        """
        return face_numbers.n_vertices(self)

    def n_facets(self) -> int:
        r"""
        Return the number of facets: all permutations of the :meth:`constraints`.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: P = SpinSector(N=4, S=0, d=4).polytope([1/2, 1/2])
            sage: len(P.constraints()), P.n_facets()
            (3, 14)
        """
        return face_numbers.n_facets(self)

    def f_vector(self) -> Vector:
        r"""
        Return the numbers of faces by dimension, as Sage does. They are counted by orbits.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: P = SpinSector(N=20, S=1, d=20).polytope([0.6, 0.3, 0.1])
            sage: f = P.f_vector(); f[1] == P.n_vertices(), f[-2] == P.n_facets(), f[1]
            (True, True, 5986094400)
        """
        return face_numbers.f_vector(self)

    def volume_ratio(self) -> Rational:
        r"""
        Return 1. The method is there for loops over both kinds: see
        :meth:`UnrelaxedPolytope.volume_ratio`.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: SpinSector(N=4, S=0, d=4).polytope([1/2, 1/2]).volume_ratio()
            1
        """
        return QQ(1)


#: The name of :class:`RelaxedPolytope` in release 1.0. It is the same class.
SpinPolytope = RelaxedPolytope
