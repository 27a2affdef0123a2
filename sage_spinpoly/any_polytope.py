"""What every polytope can do: relaxed or unrelaxed, a sum, or of one irrep."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, overload

from sage_spinpoly.core.aliases import (
    Array,
    CvxpyConstraint,
    Figure,
    FilePath,
    Graphics,
    Matrix,
    Number,
    Numbers,
    PointLike,
    Polyhedron,
    Rows,
    RunKeywords,
    Vector,
)
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.polytope.one_rdm import orbital_energies
from sage_spinpoly.core.polytope.point_input import as_matrix, is_row, point_in, symmetry_blocks
from sage_spinpoly.core.rationals import Exact, Rational, integer, reusable
from sage_spinpoly.core.representation.sector import per_orbital
from sage_spinpoly.relaxed.hulls import sampling, volume
from sage_spinpoly.relaxed.membership import numeric, optimise, projection
from sage_spinpoly.relaxed.membership.check_report import CheckReport
from sage_spinpoly.relaxed.membership.inclusion import Inclusion, inclusion
from sage_spinpoly.relaxed.membership.optimise import MatrixOptimum, NearestVertex, Optimum
from sage_spinpoly.relaxed.polytope.body import ConvexBody
from sage_spinpoly.relaxed.polytope.lineups import Lineup, SparseLineup
from sage_spinpoly.relaxed.polytope.polytope import PolytopeData

if TYPE_CHECKING:
    from fractions import Fraction

    from typing_extensions import Unpack

    from sage_spinpoly.relaxed.polytope.estimate import Estimate
    from sage_spinpoly.relaxed.polytope.system import ConstraintSystem
    from sage_spinpoly.unrelaxed.search.estimate import UnrelaxedEstimate
    from sage_spinpoly.unrelaxed.system.system import UnrelaxedSystem


class AnyPolytope(PolytopeData):
    """
    What every polytope can do. Each is a :class:`RelaxedPolytope` or an :class:`UnrelaxedPolytope`.

    ``P <= Q`` compares two polytopes as sets, and ``P == Q`` compares their parameters.
    """

    if TYPE_CHECKING:  # Each of the two kinds writes these in its own way.

        def __contains__(self, x: PointLike) -> bool: ...
        def constraints(
            self, backend: str = ..., **options: Unpack[RunKeywords]
        ) -> ConstraintSystem | UnrelaxedSystem: ...
        def estimate(self, backend: str = ...) -> Estimate | UnrelaxedEstimate: ...
        def lineups(self, backend: str = ...) -> Iterator[Lineup]: ...
        def generating_vertices(self, backend: str = ...) -> list[Vector]: ...
        def vertices(self) -> list[Vector]: ...
        def polyhedron(self, backend: str | None = ..., ordered: bool = ...) -> Polyhedron: ...
        def dim(self) -> int: ...
        def n_vertices(self) -> int: ...
        def n_facets(self) -> int: ...
        def f_vector(self) -> Vector: ...
        def volume_ratio(self) -> Rational: ...

    def _sorted_body(self) -> ConvexBody:
        """Return a convex body whose sorted points are those of this polytope."""
        raise NotImplementedError

    def _corners(self) -> tuple[ConvexBody, Iterable[SparseLineup]]:
        """Return a body and the lineups by which it names the sorted vertices of this polytope."""
        raise NotImplementedError

    def _report(
        self,
        x: PointLike,
        tolerance: Number | None,
        overlap: Rows | None,
        errors: Number | Numbers | None,
        sigmas: Number | None,
    ) -> CheckReport:
        """Do the work of :meth:`check`. No argument is an iterator that can be used up."""
        raise NotImplementedError

    def _check_ordered(self, ordered: bool | None) -> None:
        """Refuse ``ordered=False`` for an unrelaxed polytope."""
        if ordered is not None and not ordered and not self.is_relaxed:
            raise InputError(
                "Only the sorted occupations of the unrelaxed problem form a polytope. Use "
                "ordered=True, or relaxed() for the convex hull of all."
            )

    def _ordered(self, ordered: bool | None) -> bool:
        """Return whether the sorted part is meant. By default it is for an unrelaxed polytope."""
        self._check_ordered(ordered)
        return not self.is_relaxed if ordered is None else bool(ordered)

    def check(
        self,
        x: PointLike,
        tolerance: Number | None = None,
        overlap: Rows | None = None,
        *,
        errors: Number | Numbers | None = None,
        sigmas: Number | None = None,
    ) -> CheckReport:
        r"""
        Decide whether ``x`` is possible, with a certificate. No list of constraints is needed.

        ``x`` is d occupations in any order, what :func:`read_occupations` returns, or a Hermitian
        spin-summed 1RDM, in a basis with the given ``overlap``. With a spatial symmetry, it follows
        the order of ``orbsym``. It counts as inside if no occupation has to change by more than
        ``tolerance``: by default 0 for exact input and 1e-5 for decimals.

        ``errors`` is one error bar for each occupation, or one for all. Each occupation may then
        change by ``sigmas`` of its bars: three by default, and never by less than the tolerance.
        For a 1RDM the bars are those of its decreasing eigenvalues. A bar of 0 counts as 1e-12.

        A relaxed verdict is exact. Where the unrelaxed constraints are out of reach, a search looks
        for a state or for a violated inequality, and may stay undecided.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: P = SpinSector(N=4, S=0, d=4).polytope([1/2, 1/2])
            sage: P.check([1.98, 1.47, 0.53, 0.02]).representable
            True
            sage: report = P.check([1.99, 1.56, 0.44, 0.01], errors=[0.01, 0.02, 0.02, 0.01])
            sage: report.representable, round(report.sigmas, 3)
            (True, 1.667)
        """
        return self._report(reusable(x), tolerance, reusable(overlap), reusable(errors), sigmas)

    def contains_many(self, points: Rows, tolerance: Number | None = None) -> Array:
        r"""
        Return an array that says for each row of ``points`` whether it is inside.

        This is numerical and uses the facets. The tolerance means what it does in :meth:`check`,
        and is 1e-5 by default.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: P = SpinSector(N=4, S=0, d=4).polytope([1/2, 1/2])
            sage: P.contains_many([[0.5, 1.5, 2, 0], [2, 2, 0, 0]]).tolist()
            [True, False]
        """
        return numeric.contains_many(self, points, tolerance)

    @overload
    def project(
        self, x: Sequence[Exact | Fraction], overlap: None = ..., *, tolerance: Number | None = ...
    ) -> Vector: ...
    @overload
    def project(
        self,
        x: Array | Sequence[float] | Matrix,
        overlap: Rows | None = ...,
        *,
        tolerance: Number | None = ...,
    ) -> Array: ...
    @overload
    def project(
        self, x: PointLike, overlap: Rows | None = ..., *, tolerance: Number | None = ...
    ) -> Vector | Array: ...
    def project(
        self, x: PointLike, overlap: Rows | None = None, *, tolerance: Number | None = None
    ) -> Vector | Array:
        r"""
        Return the nearest point of the polytope in the Euclidean norm, in the order of ``x``.

        Exact occupations give an exact Sage vector. Decimals give a NumPy array, and a 1RDM the
        1RDM with the same natural orbitals; those two are numerical. A 1RDM may miss being
        Hermitian by ``tolerance``.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: SpinSector(N=4, S=0, d=4).polytope([1/2, 1/2]).project([0, 2, 2, 0])
            (1/4, 7/4, 7/4, 1/4)
        """
        return projection.project(self.sector, self._sorted_body(), x, overlap, tolerance)

    def _optimum(
        self, functional: Numbers | Rows, sign: int, ordered: bool, overlap: Rows | None
    ) -> Optimum | MatrixOptimum:
        """Do the work of :meth:`maximize` for ``sign`` 1, and of :meth:`minimize` for -1."""
        if is_row(ordered):
            raise InputError("The second argument is `ordered`. Pass a matrix as overlap=...")
        sector, functional = self.sector, reusable(functional)
        if (rows := as_matrix(functional, "The coefficients")) is not None:
            if ordered:
                raise InputError(
                    "A matrix has no order of its orbitals. Leave `ordered` out, or give one "
                    "coefficient for each of the sorted occupations."
                )
            energies = orbital_energies(rows, reusable(overlap), sector.d, symmetry_blocks(sector))
            return optimise.matrix_optimum(self.relaxed().body(), energies, sign)
        if overlap is not None:
            raise InputError(
                "An overlap matrix goes with a matrix, not with a list of coefficients."
            )
        a = per_orbital(sector, functional, "coefficients")
        body = self._sorted_body() if ordered else self.relaxed().body()
        return optimise.body_optimum(body, a, sign, ordered)

    @overload
    def maximize(
        self, functional: Sequence[float | Fraction | Rational | str], ordered: bool = ...
    ) -> Optimum: ...
    @overload
    def maximize(
        self, functional: Rows, ordered: bool = ..., *, overlap: Rows
    ) -> MatrixOptimum: ...
    @overload
    def maximize(
        self, functional: Matrix, ordered: bool = ..., *, overlap: Rows | None = ...
    ) -> MatrixOptimum: ...
    @overload
    def maximize(
        self, functional: Numbers | Rows, ordered: bool = ..., *, overlap: Rows | None = ...
    ) -> Optimum | MatrixOptimum: ...
    def maximize(
        self, functional: Numbers | Rows, ordered: bool = False, *, overlap: Rows | None = None
    ) -> Optimum | MatrixOptimum:
        r"""
        Return the maximum of a linear functional, and a vertex that attains it.

        For d coefficients the result is exact. The occupations may come in any order, and then
        the relaxed and the unrelaxed polytope have the same maximum. With ``ordered`` they must
        decrease, as they do in a constraint. For a matrix in place of the coefficients, see
        :meth:`minimize`.

        EXAMPLES::

            sage: from sage_spinpoly import FermionSector, SpinSector
            sage: SpinSector(N=4, S=0, d=4).polytope([1/2, 1/2]).maximize([0, 1, 3, 2])
            Optimum(value=19/2, vertex=(0, 1/2, 2, 3/2))
            sage: pure, h = FermionSector(N=3, d=6).polytope([1], relaxed=False), [1, 1, 0, 1, 0, 0]
            sage: pure.maximize(h).value, pure.maximize(h, ordered=True).value
            (3, 2)
        """
        return self._optimum(functional, 1, ordered, overlap)

    @overload
    def minimize(
        self, functional: Sequence[float | Fraction | Rational | str], ordered: bool = ...
    ) -> Optimum: ...
    @overload
    def minimize(
        self, functional: Rows, ordered: bool = ..., *, overlap: Rows
    ) -> MatrixOptimum: ...
    @overload
    def minimize(
        self, functional: Matrix, ordered: bool = ..., *, overlap: Rows | None = ...
    ) -> MatrixOptimum: ...
    @overload
    def minimize(
        self, functional: Numbers | Rows, ordered: bool = ..., *, overlap: Rows | None = ...
    ) -> Optimum | MatrixOptimum: ...
    def minimize(
        self, functional: Numbers | Rows, ordered: bool = False, *, overlap: Rows | None = None
    ) -> Optimum | MatrixOptimum:
        r"""
        Return the minimum of a linear functional, and a vertex that attains it.

        For d coefficients this is like :meth:`maximize`. The functional may also be a Hermitian
        one-body matrix h, in a basis with the given ``overlap``. The minimum is then that of
        tr(h 1RDM) over all 1RDMs whose occupations lie in the polytope. It is found in floating
        point, and the result has the optimal ``one_rdm`` in the basis of h.

        With a spatial symmetry, the rows of h follow ``orbsym``. Its entries between two irreps
        add nothing to the value, and are left out with a notice.

        EXAMPLES:

        Two electrons hop between two sites, in an ensemble of two singlets::

            sage: from sage_spinpoly import SpinSector
            sage: best = SpinSector(N=2, S=0, d=2).polytope([3/4, 1/4]).minimize([[0, -1], [-1, 0]])
            sage: round(best.value, 9), best.one_rdm.round(9).tolist()
            (-1.5, [[1.0, 0.75], [0.75, 1.0]])
        """
        return self._optimum(functional, -1, ordered, overlap)

    def sample(self, n: Number, seed: Number = 0) -> Array:
        r"""
        Return ``n`` random points, uniform in the sorted polytope, as the rows of an array.

        The occupations decrease: with a spatial symmetry, within each irrep. If there are
        equations, the points are uniform on the part that keeps them, which may be a single point.
        This needs the list of :meth:`constraints`.

        The points are not exactly independent. They come from a few hundred Markov chains, each
        of which bounces around like a billiard ball for a while between two of its points. The
        same ``seed`` gives the same points on one machine.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: P = SpinSector(N=4, S=0, d=4).polytope([1/2, 1/2])
            sage: points = P.sample(1000, seed=0)
            sage: points.shape, bool(P.contains_many(points).all())
            ((1000, 4), True)
        """
        return sampling.sample(self, integer(n, "n", least=0), integer(seed, "seed", least=0))

    def nearest_vertex(
        self, x: PointLike, norm: Number = 2, overlap: Rows | None = None
    ) -> NearestVertex:
        r"""
        Return the distance from ``x`` to the nearest vertex, which measures correlation.

        ``norm`` is 1, 2 or infinity. All vertices are compared, or the work is refused. The result
        is the pair ``(distance, vertex)``, with the vertex in the order of ``x``.

        ``check(x).nearest_vertex()`` answers the same question for a report. By default it takes
        the largest difference in one occupation, which is ``norm=infinity`` here. Its vertex
        comes first and is sorted. It is always one of the relaxed polytope, and where those are
        too many, it is the best that a search finds.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: P = SpinSector(N=4, S=0, d=4).polytope([1/2, 1/2])
            sage: P.nearest_vertex([1.98, 1.47, 0.53, 0.02], norm=1)
            NearestVertex(distance=0.1, vertex=(2, 3/2, 1/2, 0))
            sage: P.nearest_vertex([1.98, 1.47, 0.53, 0.02], norm=infinity).distance
            0.03
        """
        point = point_in(self.sector, x, overlap)
        return optimise.nearest_vertex(*self._corners(), point, norm)

    def lies_in(self, other: AnyPolytope) -> Inclusion:
        r"""
        Decide whether this polytope is a subset of ``other``, with a witness if it is not.

        ``P <= Q`` and ``P < Q`` give the answer alone. They compare sets, of occupations in any
        order, while ``P == Q`` compares the sectors, the weights and the kind of problem.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: P, Q = (SpinSector(N=4, S=0, d=4).polytope(w) for w in ([0.5, 0.5], [0.7, 0.3]))
            sage: bool(P.lies_in(Q)), Q.lies_in(P).witness
            (True, (2, 17/10, 3/10, 0))
        """
        return inclusion(self, other)

    def __le__(self, other: object) -> bool:
        if not isinstance(other, AnyPolytope):
            return NotImplemented
        alike = (self.sector.N, self.sector.d) == (other.sector.N, other.sector.d)
        return alike and bool(inclusion(self, other))

    def __lt__(self, other: object) -> bool:
        if not isinstance(other, AnyPolytope):
            return NotImplemented
        return self <= other and not inclusion(other, self)

    def volume(self, ordered: bool = False) -> Rational:
        r"""
        Return the exact volume in the coordinates `\lambda_1, \dots, \lambda_{d-1}`.

        The Euclidean volume within the hyperplane is `\sqrt{d}` times this. With ``ordered``,
        return the volume of the sorted part: without a spatial symmetry it is `d!` times smaller.
        If there are further equations, the volume is 0.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: SpinSector(N=3, S=1/2, d=3).polytope([1]).volume()
            3
        """
        return volume.volume(self, ordered)

    def inequalities(self, complete: bool = False) -> tuple[Array, Array]:
        r"""
        Return NumPy arrays with ``A @ x <= b`` for the decreasing x in the polytope.

        An optimiser must also keep x decreasing and its sum at N: ``complete`` adds those rows.
        An equation gives two rows.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: A, b = SpinSector(N=4, S=0, d=4).polytope([1/2, 1/2]).inequalities()
            sage: A[1].tolist(), b.tolist()
            ([1.0, 1.0, 0.0, 0.0], [2.0, 3.5, 4.0])
        """
        return numeric.inequalities(self.constraints(), complete)

    def cvxpy_constraints(self, x: object, ordered: bool | None = None) -> list[CvxpyConstraint]:
        r"""
        Return CVXPY constraints on a vector of occupations in any order, or on a 1RDM.

        With ``ordered`` they keep a vector sorted too. An unrelaxed polytope has only those.

        EXAMPLES::

            sage: import cvxpy
            sage: from sage_spinpoly import SpinSector
            sage: P, x = SpinSector(N=4, S=0, d=4).polytope([1/2, 1/2]), cvxpy.Variable(int(4))
            sage: problem = cvxpy.Problem(cvxpy.Maximize(x[0] + x[1]), P.cvxpy_constraints(x))
            sage: round(float(problem.solve()), 4)
            3.5
        """
        return numeric.cvxpy_constraints(self, x, self._ordered(ordered))

    def export(self, path: FilePath, kind: str | None = None, ordered: bool | None = None) -> None:
        r"""
        Write the polytope, or with ``ordered`` its sorted part, for another program.

        ``kind`` is ``"ine"`` or ``"ext"`` (cdd and lrs), ``"normaliz"``, ``"csv"`` or ``"latex"``.
        By default the extension tells: ``.ine``, ``.ext``, ``.in``, ``.csv`` or ``.tex``.
        An unrelaxed polytope has only its sorted part.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: path = tmp_filename(ext=".ext")
            sage: SpinSector(N=2, S=0, d=2).polytope([0.7, 0.3]).export(path)
            sage: with open(path) as stream:
            ....:     stream.read().splitlines()[-4:]
            ['2 3 rational', '1 17/10 3/10', '1 3/10 17/10', 'end']
        """
        from sage_spinpoly.output.exports import export

        export(self, path, kind, self._ordered(ordered))

    def plot_slack(
        self, x: PointLike | CheckReport, tolerance: Number | None = None, **options: object
    ) -> Graphics:
        r"""
        Return a bar chart of the tightest constraints at ``x``: a point, or a :meth:`check` of one.

        It shows up to 16. Where a check lists no constraints, there is no chart.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: P = SpinSector(N=4, S=0, d=4).polytope([1/2, 1/2])
            sage: picture = P.plot_slack([1.98, 1.57, 0.43, 0.02])
        """
        from sage_spinpoly.output.slack_chart import report_for, slack_picture

        return slack_picture(report_for(self, x, tolerance)).with_options(options)

    def plot(
        self, points: PointLike | None = None, *, view: Numbers | None = None, **options: object
    ) -> Graphics:
        r"""
        Return Sage graphics, with each facet in the colour of the r at which it appears.

        The polytope of r = 1 is grey. ``points`` is one point or a list of points to mark. For
        d = 4, ``view`` is azimuth and elevation in degrees. For d > 4 this is :meth:`plot_section`.
        Like every picture, it takes the options of Sage's ``show``.

        In a small sector later weights can move a facet inwards, and it keeps its colour. A sum has
        one colour for the facets that only the shares move, and one for the rest. For d = 4 a
        dotted line drops from each of up to ten points to the floor.

        An unrelaxed polytope is drawn inside the relaxed one, both sorted and for d > 4 projected.
        That of an irrep is drawn inside the one without symmetry, and is projected too. A point
        that is outside may then appear within the projection; its cross still tells. The title has
        the ratio of the volumes, unless that is out of reach.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: P = SpinSector(N=4, S=1, d=4).polytope([0.6, 0.3, 0.1])
            sage: P.plot([1.5, 1.2, 0.9, 0.4], figsize=5).save(tmp_filename(ext=".png"))
        """
        from sage_spinpoly.output.polytope_picture import polytope_picture

        return polytope_picture(self, reusable(points), reusable(view), **options)

    def plot3d(self, points: PointLike | None = None, *, view: Numbers | None = None) -> Figure:
        r"""
        Return :meth:`plot`, if that has three axes, as a Plotly figure that turns.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: P = SpinSector(N=4, S=0, d=4).polytope([1/2, 1/2])
            sage: P.plot3d([1.9, 1.4, 0.6, 0.1]).write_html(tmp_filename(ext=".html"))
        """
        from sage_spinpoly.output.plotly_figure import turning_figure

        return turning_figure(self, reusable(points), reusable(view))

    def plot_section(
        self,
        points: PointLike | None = None,
        *,
        orbitals: Numbers | None = None,
        through: Numbers | None = None,
        **options: object,
    ) -> Graphics:
        r"""
        Return the picture of the plane in which three ``orbitals``, counted from 1, vary.

        The first two are the axes; by default they lie at the Fermi levels. The other occupations
        are those of ``through``: by default the first of ``points``, or else a generating vertex.
        For an unrelaxed polytope or an irrep the default is a central point. A marked point that is
        not in the plane is drawn hollow.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: P = SpinSector(N=6, S=0, d=6).polytope([0.5, 0.3, 0.2])
            sage: picture = P.plot_section([1.95, 1.8, 1.3, 0.7, 0.2, 0.05], orbitals=[3, 4, 2])
        """
        from sage_spinpoly.output.section_picture import section_picture

        points, orbitals, through = reusable(points), reusable(orbitals), reusable(through)
        return section_picture(self, points, orbitals, through, **options)
