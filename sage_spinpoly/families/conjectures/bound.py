"""The best right side for a left side."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import TYPE_CHECKING, Literal, overload

from sage_spinpoly.core.aliases import Document, Number, Numbers
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.representation.sector import Sector
from sage_spinpoly.core.result import Result
from sage_spinpoly.families.conjectures import family_bound
from sage_spinpoly.families.conjectures.arithmetic import UndefinedError
from sage_spinpoly.families.conjectures.at_every_r import EveryR, has_r_on_the_left
from sage_spinpoly.families.conjectures.every_r import for_every_r
from sage_spinpoly.families.conjectures.final_form import Levels
from sage_spinpoly.families.conjectures.formula_text import (
    inequality,
    inequality_for_every_r,
)
from sage_spinpoly.families.conjectures.in_one_irrep import trial_of
from sage_spinpoly.families.conjectures.in_one_sector import Trial
from sage_spinpoly.families.conjectures.instances import (
    Inequality,
    instance_in,
    lines_in,
    parser_for,
    refuse_missing_orbitals,
)
from sage_spinpoly.families.conjectures.judging import judge
from sage_spinpoly.families.conjectures.statement import StatementPart
from sage_spinpoly.families.conjectures.verify import scope_for
from sage_spinpoly.families.rational_functions import (
    Value,
    holds_variable,
)
from sage_spinpoly.families.scope import Scope, SectorKeywords

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from sage_spinpoly.families.conjectures.unrelaxed.bound import UnrelaxedBound


@dataclass(frozen=True, repr=False)
class Bound(Result):
    """What :func:`best_bound` found."""

    _scope: Scope
    #: The inequalities, as text that :func:`verify` accepts. Several differ in their conditions.
    pieces: tuple[str, ...]
    #: The sizes from which on they are shown to be tight, or ``None`` if that is everywhere.
    #: For every r it is the sizes from which on they hold: how large is tight depends on r.
    tight_from: str | None
    #: Whether it is one inequality, and shown to be a facet. For every r: at some r.
    facet: bool
    #: Whether, in one sector, states with exactly the weights w may keep a smaller right side.
    unrelaxed_may_differ: bool = False
    #: For every r: the least r at which it is a facet, if ``facet`` is true.
    facet_from: int | None = None

    @property
    def inequality(self) -> str:
        """The inequality, or its first piece."""
        return self.pieces[0]

    @property
    def piecewise(self) -> bool:
        """Whether one formula does not serve all sectors in question."""
        return len(self.pieces) > 1 or self.tight_from is not None

    def _remarks(self) -> Iterator[str]:
        scope = self._scope
        yield f"the best bound for {scope}"
        if len(self.pieces) > 1:
            yield "It is piecewise: each line holds under its own condition."
        if scope.every_r and not scope.sector:
            yield "At each r it is tight in all sectors that are large enough."
        if self.tight_from and scope.every_r:
            yield "Give N and d for a sector that the conditions leave out."
        elif self.tight_from:
            yield (
                f"It is piecewise: this is shown to be tight for {self.tight_from}. "
                "Give N and d for a smaller sector."
            )
        if self.unrelaxed_may_differ:
            states = "Pure states" if scope.r == 1 else "States with exactly these weights"
            yield (
                f"It is the best for mixtures. {states} may keep a smaller one, which "
                "`bound --unrelaxed` finds."
            )
        if self.facet:
            yield (
                f"It is a facet from r = {self.facet_from} on."
                if scope.every_r
                else "It is a facet."
            )

    def _repr_(self) -> str:
        return "\n".join([*self.pieces, *(f"# {remark}" for remark in self._remarks())])

    def to_dict(self) -> Document:
        """Return the content of the JSON document."""
        names = ["inequality", "piecewise", "tight_from", "facet", "unrelaxed_may_differ"]
        if self._scope.every_r:
            names.append("facet_from")
        keys = {name: getattr(self, name) for name in names}
        return {**self._scope.to_dict(), **keys, "pieces": list(self.pieces)}


def _at_one_r(parts: list[StatementPart], scope: Scope) -> Bound:
    may_differ = False
    if scope.sector:
        (part,) = parts
        trial = trial_of(instance_in(part, scope.sector, scope.r), scope.sector, scope)
        pieces, tight_from = [inequality(part.text, trial.margins, scope)], None
        may_differ = isinstance(trial, Trial) and trial.unrelaxed_may_differ()
    else:
        pieces, tight_from = family_bound.at_one_r(parts, scope)
    facet = False
    if len(pieces) == 1:
        statement = parser_for(pieces[0], scope).statement()
        # Only a left side that needs no pooling can be a facet, and that needs no conditions.
        facet = (
            not any(part.conditions for part in statement.parts) and judge(statement, scope).facet
        )
    return Bound(scope, tuple(pieces), tight_from, facet, may_differ)


def _all_levels(part: StatementPart, sector: Sector, scope: Scope) -> tuple[Value, Levels]:
    """Return the first margin of a left side in one sector, and the costs of all its states."""
    refuse_missing_orbitals(part, sector)
    if sector.symmetry is None:
        proof = EveryR(part, scope)
        room, layout = proof.layout_at(proof.whole)
        room = proof.whole.at(room)
        counts = layout.below(1 + sector.N * layout.runs[0].coefficient).counts
    else:  # the states of one irrep are listed
        own = scope.at(int(sector.dimension()))
        margins = trial_of(instance_in(part, sector, own.r), sector, own).margins
        room = margins[0]
        counts = [(margin - room, len(list(run))) for margin, run in groupby(margins)]
    return room, Levels(counts, counts[-1][0])


def _at_every_r(parts: list[StatementPart], scope: Scope) -> Bound:
    for part in parts:
        if part.weights or has_r_on_the_left(part) or holds_variable(part.form.get("", 0), "r"):
            raise InputError("This left side holds r or weights, so its bound needs r or w.")
    if scope.sector:
        (part,) = parts
        room, levels = _all_levels(part, scope.sector, scope)
        rises = family_bound.written_rises(levels)
        pieces, floors = [inequality_for_every_r(part.text, room, rises, scope)], None
    else:
        pieces, floors = family_bound.at_every_r(parts, scope)
    first = for_every_r(pieces[0], scope).facet_from if len(pieces) == 1 else None
    return Bound(scope, tuple(pieces), floors, first is not None, facet_from=first)


def _at_every_spin(left: str, scope: Scope) -> Bound:
    """Return the bound for a fixed N, with pieces for each spin where ``left`` has a meaning."""
    pieces, floors, error = [], [], None
    for own in scope.each_spin():
        try:
            found = _at_every_r(parser_for(left, own).left_side(), own)
        except UndefinedError as undefined:
            error = error or undefined
            continue
        for piece in found.pieces:
            clause = "and" if " if " in piece else "if"
            pieces.append(f"{piece} {clause} S = {own.S}")
        if found.tight_from:
            floors.append(f"{found.tight_from} for S = {own.S}")
    if error and not pieces:
        raise error
    return Bound(scope, tuple(pieces), "; ".join(floors) or None, False)


@overload
def best_bound(
    left: Inequality,
    r: Number | None = ...,
    S: Number | None = ...,
    *,
    w: Numbers | None = ...,
    relaxed: Literal[True] = ...,
    **where: Unpack[SectorKeywords],
) -> Bound: ...
@overload
def best_bound(
    left: Inequality,
    r: Number | None = ...,
    S: Number | None = ...,
    *,
    w: Numbers | None = ...,
    relaxed: Literal[False],
    **where: Unpack[SectorKeywords],
) -> UnrelaxedBound: ...
@overload
def best_bound(
    left: Inequality,
    r: Number | None = ...,
    S: Number | None = ...,
    *,
    w: Numbers | None = ...,
    relaxed: bool,
    **where: Unpack[SectorKeywords],
) -> Bound | UnrelaxedBound: ...
def best_bound(
    left: Inequality,
    r: Number | None = None,
    S: Number | None = None,
    *,
    sector: Sector | None = None,
    w: Numbers | None = None,
    particles: str | None = None,
    N: Number | None = None,
    d: Number | None = None,
    shape: Numbers | None = None,
    relaxed: bool = True,
) -> Bound | UnrelaxedBound:
    r"""
    Return the tight inequality that has this left side. The arguments are those of :func:`verify`.

    Without ``r`` and ``w``, one formula is the best right side for every r.

    With ``relaxed=False`` the weights must be exactly w, which needs one sector. The result is then
    an :class:`UnrelaxedBound`, which may be undecided.

    EXAMPLES::

        sage: from sage_spinpoly import best_bound
        sage: best_bound("2*sum(1..K) + l[K+1]", r=5, S=0).inequality
        '2*sum(1..K) + l[K+1] <= 2*N - 1 + w1'
        sage: best_bound("sum(1..K-3) + sum(1..K+3)", S=0).inequality
        'sum(1..K-3) + sum(1..K+3) <= 2*N - 6 - sum(w[j], j, 176, r)'
        sage: best_bound("l[K]", r=2, S=0).inequality
        'l[K] <= (2*K - 1)/K + w1/K'
    """
    scope, _ = scope_for(None, r, w, S, sector, particles, N, d, shape, bool(relaxed))
    text = " ".join(lines_in(left))
    if scope.every_spin:
        return _at_every_spin(text, scope)
    parts = parser_for(text, scope).left_side()
    if not scope.relaxed:
        from sage_spinpoly.families.conjectures.unrelaxed.bound import unrelaxed_bound

        (part,) = parts
        return unrelaxed_bound(part, scope)
    return _at_every_r(parts, scope) if scope.every_r else _at_one_r(parts, scope)
