"""The proof or refutation of one inequality. No lineup is enumerated."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, overload

from sage_spinpoly.core.aliases import Number, Numbers
from sage_spinpoly.core.representation.sector import Sector
from sage_spinpoly.families.conjectures.every_r import for_every_r
from sage_spinpoly.families.conjectures.every_r_verdict import EveryRVerdict
from sage_spinpoly.families.conjectures.implication import TwoSided
from sage_spinpoly.families.conjectures.instances import (
    Inequality,
    single_text,
    statement_of,
)
from sage_spinpoly.families.conjectures.judging import judge_for
from sage_spinpoly.families.conjectures.verdict import Verdict
from sage_spinpoly.families.scope import Scope, SectorKeywords
from sage_spinpoly.unrelaxed.system.constraint import UnrelaxedConstraint
from sage_spinpoly.unrelaxed.system.system import UnrelaxedSystem

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from sage_spinpoly.families.conjectures.unrelaxed.verdict import UnrelaxedVerdict


def is_unrelaxed(given: object) -> bool:
    """Return whether ``given`` is an unrelaxed constraint or system, or a list that has one."""
    items = given if isinstance(given, (list, tuple)) else [given]
    return any(isinstance(x, (UnrelaxedConstraint, UnrelaxedSystem)) for x in items)


def scope_for(
    given: object,
    r: Number | None,
    w: Numbers | None,
    S: Number | None,
    sector: Sector | None,
    particles: str | None,
    N: Number | None,
    d: Number | None,
    shape: Numbers | None,
    relaxed: bool | None,
) -> tuple[Scope, list[TwoSided]]:
    """
    Return the scope of a user's question, and the unrelaxed constraints among ``given``.

    Such constraints supply the sector and the weights, where the user has named none.
    """
    items = given if isinstance(given, (list, tuple, UnrelaxedSystem)) else []
    own = [c for c in items if isinstance(c, UnrelaxedConstraint)]
    source = given if isinstance(given, UnrelaxedSystem) else next(iter(own), None)
    if source is not None:
        if all(x is None for x in (S, sector, particles, N, d, shape)):
            sector = source.sector
        if r is None and w is None:
            count = source.r if isinstance(source, UnrelaxedSystem) else len(source.levels)
            r, w = (None, source.weights) if source.weights else (count, None)
    relaxed = source is None if relaxed is None else bool(relaxed)
    if r is None and w is None and relaxed:
        return Scope.for_every_r(S, sector, particles, N, d, shape), []
    scope = Scope.checked(r, w, S, sector, particles, N, d, shape, relaxed)
    return scope, [c for c in own if c.sector == scope.sector and len(c.levels) == scope.r]


@overload
def verify(  # type: ignore[overload-overlap]
    inequality: UnrelaxedConstraint,
    r: Number | None = ...,
    S: Number | None = ...,
    *,
    w: Numbers | None = ...,
    relaxed: Literal[False] | None = ...,
    **where: Unpack[SectorKeywords],
) -> UnrelaxedVerdict: ...
@overload
def verify(
    inequality: Inequality,
    r: Number | None = ...,
    S: Number | None = ...,
    *,
    w: Numbers | None = ...,
    relaxed: Literal[False],
    **where: Unpack[SectorKeywords],
) -> UnrelaxedVerdict: ...
@overload
def verify(
    inequality: Inequality,
    r: None = ...,
    S: Number | None = ...,
    *,
    w: None = ...,
    relaxed: Literal[True] | None = ...,
    **where: Unpack[SectorKeywords],
) -> EveryRVerdict: ...
@overload
def verify(
    inequality: Inequality,
    r: Number,
    S: Number | None = ...,
    *,
    w: None = ...,
    relaxed: Literal[True] | None = ...,
    **where: Unpack[SectorKeywords],
) -> Verdict: ...
@overload
def verify(
    inequality: Inequality,
    r: None = ...,
    S: Number | None = ...,
    *,
    w: Numbers,
    relaxed: Literal[True] | None = ...,
    **where: Unpack[SectorKeywords],
) -> Verdict: ...
@overload
def verify(
    inequality: Inequality,
    r: Number | None = ...,
    S: Number | None = ...,
    *,
    w: Numbers | None = ...,
    relaxed: bool | None = ...,
    **where: Unpack[SectorKeywords],
) -> Verdict | EveryRVerdict | UnrelaxedVerdict: ...
def verify(
    inequality: Inequality,
    r: Number | None = None,
    S: Number | None = None,
    *,
    sector: Sector | None = None,
    w: Numbers | None = None,
    particles: str | None = None,
    N: Number | None = None,
    d: Number | None = None,
    shape: Numbers | None = None,
    relaxed: bool | None = None,
) -> Verdict | EveryRVerdict | UnrelaxedVerdict:
    r"""
    Prove or refute an inequality, given as text or as a Sage expression.

    ``S``, ``particles``, ``N`` and ``shape`` name a family, as in :func:`constraint_family`. With
    ``d`` they name one sector, which can also be passed as ``sector``. In a sector with a spatial
    symmetry, ``l[i]`` is the occupation of orbital i, and those of each irrep decrease.

    Without ``r`` and ``w``, the question is about every r and all weights, in each sector of that
    kind in which the text has a meaning. The result is an :class:`EveryRVerdict`.

    With ``r`` it is about all weights with that many entries, and with ``w`` about those weights.
    A family then stands for the sectors in its range, and the result is a :class:`Verdict`.

    Both verdicts are on all mixtures whose weights are w or more even. With ``relaxed=False`` the
    weights must be exactly w, which needs one sector. The result is an :class:`UnrelaxedVerdict`.
    An unrelaxed constraint is decided that way by default, and brings its own sector and weights.

    EXAMPLES::

        sage: from sage_spinpoly import verify
        sage: verify("sum(1..K) <= N - 1 + w1", S=0)
        VALID: sum(1..K) <= N - 1 + w1
        for all sectors with S = 0, every r and all w.
        It is a facet from r = 2 on.
        sage: verify("2*sum(1..K) + sum(K+1..J) <= 2*(N-S) - 1 + w1", r=50).facet
        True
        sage: verify("sum(1..K) <= N - 1 + w2", r=2, S=0)
        FALSE: sum(1..K) <= N - 1 + w2
        Counterexample: N = 2, S = 0, d = 2, w = (2/3, 1/3)
        occupations: (5/3, 1/3)
        lineup: 20 -> 11
        The inequality fails there by 1/3.
        This verdict is about mixtures, whose weights are w or more even.
        sage: verify("l[1] + l[2] + l[4] <= 2", r=1, N=3, d=6, particles="fermions", relaxed=False)
        VALID: l[1] + l[2] + l[4] <= 2
        for N = 3 fermions, d = 6, and all w with r = 1, unrelaxed.
        It is tight, and a facet.
    """
    scope, hints = scope_for([inequality], r, w, S, sector, particles, N, d, shape, relaxed)
    if scope.every_r:
        return for_every_r(single_text(inequality), scope)
    statement = statement_of(inequality, scope)
    return judge_for([statement], scope, hints)(statement, None)
