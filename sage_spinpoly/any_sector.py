"""What every sector can do."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, Literal, overload

from sage_spinpoly.core.aliases import (
    Graphics,
    Number,
    Numbers,
    PointLike,
    Poset,
    Rows,
    RunKeywords,
    SearchKeywords,
    Vector,
)
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.rationals import QQ, Rational, reusable
from sage_spinpoly.core.representation import levels, multiplicity, order
from sage_spinpoly.core.representation.irrep_sector import Symmetric
from sage_spinpoly.core.representation.irreps import Label, Labels
from sage_spinpoly.core.representation.sector import Configuration, SectorBase, checked_rank
from sage_spinpoly.core.representation.sector_keywords import orbital_symmetry
from sage_spinpoly.core.representation.sums import SectorSum
from sage_spinpoly.relaxed.facets import enumeration
from sage_spinpoly.relaxed.hulls import orbits
from sage_spinpoly.relaxed.polytope.estimate import Estimate
from sage_spinpoly.relaxed.polytope.lineups import Lineup, LineupWalk
from sage_spinpoly.relaxed.polytope.system import ConstraintSystem
from sage_spinpoly.relaxed.possible_weights.results import PossibleWeights, possible_weights
from sage_spinpoly.relaxed_polytope import RelaxedPolytope
from sage_spinpoly.unrelaxed.search import solver
from sage_spinpoly.unrelaxed.search.estimate import UnrelaxedEstimate
from sage_spinpoly.unrelaxed.system.system import UnrelaxedSystem
from sage_spinpoly.unrelaxed_polytope import UnrelaxedPolytope

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from sage_spinpoly.sectors import SumSector, SymmetricSector


class AnySector(SectorBase):
    """What every kind of sector can do. Methods that take ``r`` treat the weights as symbols."""

    @overload
    def with_symmetry(self, group: str, orbsym: Labels, irrep: Label) -> SymmetricSector: ...
    @overload
    def with_symmetry(
        self, group: str, orbsym: Labels, irrep: Iterable[Label]
    ) -> SymmetricSector | SumSector: ...
    def with_symmetry(self, group: str, orbsym: Labels, irrep: Label | Labels) -> AnySector:
        r"""
        Return the sector of those states that have one irrep of a spatial symmetry.

        ``group`` is D2h or one of its subgroups, ``"Z6"`` and the like for the momenta of a ring,
        or ``"U1"`` for a conserved integer such as Lz. ``orbsym`` has the irrep of each orbital.
        Occupations and coefficients then follow that order, and decrease within each irrep.
        Several irreps name an average: its :meth:`polytope` takes one weight for each.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: B1 = SpinSector(N=4, S=0, d=3).with_symmetry("C2v", "a1,b1,a1", irrep="B1")
            sage: B1.dimension(), B1.generating_vertices(r=1)
            (2, [(2, 1, 1)])
        """
        symmetry = orbital_symmetry(group, orbsym, self.d)
        plain, targets = self.without_symmetry(), symmetry.group.irreps(irrep)
        if isinstance(plain, SectorSum) or not targets:
            raise InputError(
                "A symmetry needs one sector and at least one irrep. For an average over spins, "
                "give each sector its irrep, and add their polytopes."
            )
        sectors = [Symmetric(plain, symmetry, target) for target in targets]
        if len(set(sectors)) == 1:
            return sectors[0]
        return SectorSum([(sector, 1, QQ((1, len(sectors)))) for sector in sectors])

    def _checked_r(self, r: Number) -> int:
        """Return ``r`` as a number of symbolic weights, or refuse it."""
        return checked_rank(self, r)

    def configurations(self) -> Iterator[Configuration]:
        r"""
        Yield every configuration once, the highest weight first.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: list(SpinSector(N=2, S=0, d=2).configurations())
            [(2, 0), (0, 2), (1, 1)]
        """
        return order.configurations(self)

    def multiplicity(self, configuration: Numbers, algorithm: str = "formula") -> int:
        r"""
        Return the number of states with these occupations.

        ``algorithm`` is ``"formula"``, ``"kostant"`` (a sum over the Weyl group) or
        ``"crystal"`` (a count of tableaux).

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: SpinSector(N=7, S=3/2, d=8).multiplicity([2, 1, 1, 1, 1, 1, 0, 0])
            4
        """
        return multiplicity.multiplicity(self, configuration, algorithm)

    def hasse_diagram(self, r: Number | None = None) -> Poset:
        r"""
        Return the configurations that can take one of the first ``r`` places, as a Sage poset.

        The order is dominance, so the highest weight is the top. Without ``r`` it has them all.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: poset = SpinSector(N=6, S=0, d=6).hasse_diagram(r=3)
            sage: poset.cardinality(), poset.top()
            (5, (2, 2, 2, 0, 0, 0))
        """
        return order.hasse_diagram(self, r)

    def plot_hasse(
        self, r: Number | None = None, lineup: Number | Rows | None = None, **options: object
    ) -> Graphics:
        r"""
        Return :meth:`hasse_diagram` as Sage graphics, with the multiplicities.

        ``lineup`` is highlighted. It is a list of configurations, or the number of one of
        :meth:`lineups`, counted from 1. ``options`` are Sage's, such as ``figsize``.

        A configuration is followed by its multiplicity if that is not 1, and ``2..2`` stands for a
        run of orbitals that is the same in all. As text, a lineup is ``22100,22010``, or
        ``12,0,0 -> 11,1,0`` where an orbital can hold ten. A diagram too large to read is refused.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: sector = SpinSector(N=3, S=1/2, d=3)
            sage: picture = sector.plot_hasse(r=3, lineup=[(2, 1, 0), (2, 0, 1), (1, 2, 0)])
            sage: picture.save(tmp_filename(ext=".pdf"))
        """
        from sage_spinpoly.output.hasse import hasse_picture

        return hasse_picture(self, r, reusable(lineup)).with_options(options)

    def levels(self, functional: Numbers, r: Number) -> tuple[Rational, ...]:
        r"""
        Return the ``r`` largest values of ``functional`` on the states, with multiplicity.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: SpinSector(N=3, S=1/2, d=3).levels([2, 1, 0], 5)
            (5, 4, 4, 3, 3)
        """
        return levels.best_levels(self, functional, r)

    def lineups(self, r: Number, backend: str = "native") -> Iterator[Lineup]:
        r"""
        Yield each lineup: a list of the r configurations that some linear functional ranks highest.

        Only functionals with decreasing coefficients and without ties count. The lineups are found
        one at a time, so the first comes at once even if there are millions.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: list(SpinSector(N=3, S=1/2, d=3).lineups(r=2))
            [((2, 1, 0), (1, 2, 0)), ((2, 1, 0), (2, 0, 1))]
        """
        return LineupWalk(self, self._checked_r(r), None, backend).lineups()

    def generating_vertices(self, r: Number, backend: str = "native") -> list[Vector]:
        r"""
        Return the vertex of each lineup, over ``QQ[w1, ..., wr]`` and with ``wr`` eliminated.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: SpinSector(N=4, S=0, d=4).generating_vertices(r=2)
            [(2, w1 + 1, -w1 + 1, 0)]
        """
        return LineupWalk(self, self._checked_r(r), None, backend).generating_vertices()

    def vertices(self, r: Number) -> list[Vector]:
        r"""
        Return all vertices for symbolic weights: the permutations of :meth:`generating_vertices`.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: SpinSector(N=2, S=0, d=2).vertices(r=2)
            [(w1 + 1, -w1 + 1), (-w1 + 1, w1 + 1)]
        """
        return orbits.vertices(LineupWalk(self, self._checked_r(r)))

    @overload
    def constraints(
        self,
        r: Number,
        backend: str = ...,
        *,
        relaxed: Literal[True] = ...,
        **options: Unpack[RunKeywords],
    ) -> ConstraintSystem: ...
    @overload
    def constraints(
        self,
        r: Number,
        backend: str = ...,
        *,
        relaxed: Literal[False],
        **options: Unpack[SearchKeywords],
    ) -> UnrelaxedSystem: ...
    @overload
    def constraints(
        self, r: Number, backend: str = ..., *, relaxed: bool, **options: Unpack[RunKeywords]
    ) -> ConstraintSystem | UnrelaxedSystem: ...
    def constraints(
        self, r: Number, backend: str = "native", *, relaxed: bool = True, **options: Any
    ) -> ConstraintSystem | UnrelaxedSystem:
        r"""
        Return the minimal constraints for r distinct weights. They are valid for all weights.

        With ``relaxed=False`` they are those of the states that have exactly the spectrum w.
        ``backend`` is ``"native"``, ``"ppl"`` or ``"normaliz"``. The options never change the
        result:

        - ``jobs``: the number of local cores to use;
        - ``scheduler``: a ``dask.distributed`` client, or the address of a scheduler;
        - ``checkpoint``: a folder that records finished work, from which the same call resumes;
        - ``progress``: whether a long run shows a bar. The default is ``True``.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: SpinSector(N=7, S=3/2, d=8).constraints(r=3)
            # N = 7, S = 3/2, d = 8, r = 3: 7 constraints from 6 lineups
            l[1] <= 2
            sum(1..3) <= 5
            sum(1..4) <= 6
            l[8] >= 0
            2*sum(1..2) + sum(3..5) <= 10 + w1
            3*l[1] + 2*sum(2..3) + sum(4..5) <= 13 + w1 + w2
            3*sum(1..2) + 2*sum(3..4) + sum(5..6) <= 16 + w1 + w2
        """
        if relaxed:
            return enumeration.constraints(self, self._checked_r(r), None, backend, **options)
        return solver.constraints(self, self._checked_r(r), None, backend, **options)

    @overload
    def estimate(
        self, r: Number, backend: str = ..., *, relaxed: Literal[True] = ...
    ) -> Estimate: ...
    @overload
    def estimate(
        self, r: Number, backend: str = ..., *, relaxed: Literal[False]
    ) -> UnrelaxedEstimate: ...
    @overload
    def estimate(
        self, r: Number, backend: str = ..., *, relaxed: bool
    ) -> Estimate | UnrelaxedEstimate: ...
    def estimate(
        self, r: Number, backend: str = "native", *, relaxed: bool = True
    ) -> Estimate | UnrelaxedEstimate:
        r"""
        Predict the lineups and the time of :meth:`constraints`, without doing the work.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: estimate = SpinSector(N=12, S=0, d=12).estimate(r=5)
            sage: estimate.lineups, estimate.seconds < 60
            (26.0, True)
        """
        if relaxed:
            return enumeration.estimate(self, self._checked_r(r), None, backend)
        return solver.estimate(self, self._checked_r(r), None, backend)

    def possible_weights(
        self,
        occupations: PointLike,
        r: Number | None = None,
        *,
        tolerance: Number | None = None,
        overlap: Rows | None = None,
        errors: Number | Numbers | None = None,
        sigmas: Number | None = None,
    ) -> PossibleWeights:
        r"""
        Return which weights an ensemble with these occupations can have, with certificates.

        With ``r``, the result holds all admissible lists of r weights too. With error bars, it
        answers for the most favourable occupations within them.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: found = SpinSector(N=4, S=0, d=4).possible_weights([1.98, 1.47, 0.53, 0.02])
            sage: found.least_w1, found.most_states, found.recheck()
            (47/100, 2, True)
        """
        occupations, overlap, errors = reusable(occupations), reusable(overlap), reusable(errors)
        return possible_weights(
            self, occupations, r, tolerance, overlap, errors=errors, sigmas=sigmas
        )

    @overload
    def polytope(self, w: Numbers, relaxed: Literal[True] = ...) -> RelaxedPolytope: ...
    @overload
    def polytope(self, w: Numbers, relaxed: Literal[False]) -> UnrelaxedPolytope: ...
    @overload
    def polytope(self, w: Numbers, relaxed: bool) -> RelaxedPolytope | UnrelaxedPolytope: ...
    def polytope(self, w: Numbers, relaxed: bool = True) -> RelaxedPolytope | UnrelaxedPolytope:
        r"""
        Return the polytope for the weights ``w``. They are sorted, and zeros are dropped.

        It holds the occupations of all ensembles with these weights or with more even ones. With
        ``relaxed=False`` the weights must be ``w`` itself.

        A weight may be a rational, a float or text. Text is read digit for digit. A float that is
        within rounding of a simple fraction or a short decimal is taken as that number. If it is
        within rounding of zero or of another weight, it is made equal to that: so the last two
        weights in ``[.8, .1, 1-.8-.1]`` are the same.

        The weights must sum to 1. If they miss that only by their rounding, they are normalised
        with a notice. So are ratios such as ``[2, 1]`` or ``[1, 0.5]``, which are whole numbers or
        have 1 as their largest.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: SpinSector(N=4, S=1, d=4).polytope([0.3, 0.7])
            Spin polytope with N = 4, S = 1, d = 4, w = (7/10, 3/10)
        """
        return RelaxedPolytope(self, w) if relaxed else UnrelaxedPolytope(self, w)
