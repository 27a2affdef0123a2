"""The best right side for a left side."""

from __future__ import annotations

import contextlib
from bisect import bisect_left
from dataclasses import dataclass
from functools import partial

from sage_spinpoly.core.aliases import Document, Number, Numbers
from sage_spinpoly.core.errors import InputError, LimitError
from sage_spinpoly.core.representation.sector import Sector
from sage_spinpoly.core.result import Result
from sage_spinpoly.families.conjectures.branches import Branch
from sage_spinpoly.families.conjectures.cases import Signs
from sage_spinpoly.families.conjectures.formula_text import condition, inequality
from sage_spinpoly.families.conjectures.in_a_family import Proof
from sage_spinpoly.families.conjectures.in_one_irrep import trial_of
from sage_spinpoly.families.conjectures.in_one_sector import Trial
from sage_spinpoly.families.conjectures.instances import (
    Inequality,
    instance_in,
    lines_in,
    parser_for,
)
from sage_spinpoly.families.conjectures.statement import Part
from sage_spinpoly.families.conjectures.verify import judge
from sage_spinpoly.families.rational_functions import (
    Value,
)
from sage_spinpoly.families.scope import Scope

# The steps that are spent on each attempt to carry a formula to smaller sectors.
_PATIENCE = 300


@dataclass(frozen=True, repr=False)
class Bound(Result):
    """What :func:`best_bound` found."""

    _scope: Scope
    #: The inequalities, as text that :func:`verify` accepts. Several differ in their conditions.
    pieces: tuple[str, ...]
    #: The sizes from which on they are shown to be tight, or ``None`` if that is everywhere.
    tight_from: str | None
    #: Whether it is one inequality, and a facet.
    facet: bool
    #: Whether, in one sector, states with exactly the weights w may keep a smaller right side.
    unrelaxed_may_differ: bool = False

    @property
    def inequality(self) -> str:
        """The inequality, or its first piece."""
        return self.pieces[0]

    @property
    def piecewise(self) -> bool:
        """Whether one formula does not serve all sectors in question."""
        return len(self.pieces) > 1 or self.tight_from is not None

    def _repr_(self) -> str:
        lines = [*self.pieces, f"# the best bound for {self._scope}"]
        if len(self.pieces) > 1:
            lines.append("# It is piecewise: each line holds under its own condition.")
        if self.tight_from:
            lines.append(
                f"# It is piecewise: this is shown to be tight for {self.tight_from}. "
                "Give N and d for a smaller sector."
            )
        if self.unrelaxed_may_differ:
            states = "Pure states" if self._scope.r == 1 else "States with exactly these weights"
            lines.append(
                f"# It is the best for mixtures. {states} may keep a smaller one: test a guess "
                "with `verify --unrelaxed`."
            )
        return "\n".join([*lines, "# It is a facet."] if self.facet else lines)

    def to_dict(self) -> Document:
        """Return the content of the JSON document."""
        names = ("inequality", "piecewise", "tight_from", "facet", "unrelaxed_may_differ")
        keys = {name: getattr(self, name) for name in names}
        return {**self._scope.to_dict(), **keys, "pieces": list(self.pieces)}


def _with_conditions(text: str, conditions: list[str]) -> str:
    return f"{text} if {' and '.join(conditions)}" if conditions else text


def _is_shown(text: str, scope: Scope, least: list[int], tight: bool) -> bool:
    """Return whether ``text`` is soon proved valid, and perhaps tight, from these sizes on."""
    with contextlib.suppress(LimitError):
        for part in parser_for(text, scope).statement().parts:
            proof = Proof(part, scope, _PATIENCE)
            start = proof.case_from(least)
            if proof.divides_by_zero(start) or proof.refutation(start):
                return False
            if tight and proof.tight_points(start, large=False) is None:
                return False
        return True
    return False


def _for_large_sectors(parts: list[Part], scope: Scope) -> Proof:
    """Return the proof for the one reading of a left side that all large sectors have."""
    for proof in (Proof(part, scope) for part in parts):
        if all(map(proof.case_from([n + proof.far for n in proof.least]).holds, proof.part.piece)):
            return proof
    raise InputError(
        "In a family, a bound needs sums that are empty in all large sectors, or in none. "
        "Give N and d to get it for one sector."
    )


def _in_family(parts: list[Part], scope: Scope) -> tuple[list[str], str | None]:
    proof = _for_large_sectors(parts, scope)
    least = [n + proof.far for n in proof.least]
    large = proof.case_from(least)
    if False in map(large.holds, proof.conditions):  # this raises the error that names the index
        proof.trial(large.corner())
    given = [x for x in proof.conditions if not large.holds(x)]
    found = list(proof.branches(large, given))
    if any(branch.doubts() for branch in found):
        raise InputError(
            "In a family, a bound needs indices at fixed distances from 1, d and the Fermi levels. "
            "Give N and d to get it for one sector."
        )
    ways: dict[str, list[list[Value]]] = {}
    for branch in filter(Branch.is_reached, found):
        text = inequality(proof.part.text, branch.margins, scope)
        ways.setdefault(text, []).append(branch.signs.assumed[len(given) :])

    def written(assumed: list[Value]) -> list[str]:
        for x in assumed:
            if Signs(large, others := [y for y in assumed if y != x]).shown(x) == 1:
                return written(others)
        return [condition(x, scope) for x in assumed]

    formulas = []
    for text, (first, *more) in ways.items():
        shared = written([x for x in first if all(x in other for other in more)])
        joined = not more or _is_shown(_with_conditions(text, shared), scope, least, tight=True)
        formulas += [(text, shared)] if joined else [(text, written(x)) for x in (first, *more)]
    pieces = [_with_conditions(*formula) for formula in formulas]

    def is_best(sizes: list[int]) -> bool:
        return all(_is_shown(piece, scope, sizes, tight=True) for piece in pieces)

    def is_enough(k: int, size: int) -> bool:
        return is_best([*least[:k], size, *least[k + 1 :]])

    if is_best(proof.least):
        return pieces, None
    for k, low in enumerate(proof.least):
        least[k] = low + bisect_left(range(low, least[k]), True, key=partial(is_enough, k))
    floors = [
        f"{s.name} >= {n}" for s, n in zip(scope.family.sizes, least, strict=True) if n > s.least
    ]
    pieces = [
        piece
        if _is_shown(piece, scope, proof.least, tight=False)
        else _with_conditions(text, own + floors)
        for piece, (text, own) in zip(pieces, formulas, strict=True)
    ]
    return pieces, ", ".join(floors) or None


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
) -> Bound:
    r"""
    Return the tight inequality that has this left side. The arguments are those of :func:`verify`.

    EXAMPLES::

        sage: from sage_spinpoly import best_bound
        sage: best_bound("2*sum(1..K) + l[K+1]", r=5, S=0).inequality
        '2*sum(1..K) + l[K+1] <= 2*N - 1 + w1'
        sage: best_bound("l[K]", r=2, S=0).inequality
        'l[K] <= (2*K - 1)/K + w1/K'
    """
    scope = Scope.checked(r, w, S, sector, particles, N, d, shape)
    parts = parser_for(" ".join(lines_in(left)), scope).left_side()
    may_differ = False
    if scope.sector:
        (part,) = parts
        trial = trial_of(instance_in(part, scope.sector, scope.r), scope.sector, scope)
        pieces, tight_from = [inequality(part.text, trial.margins, scope)], None
        may_differ = isinstance(trial, Trial) and trial.unrelaxed_may_differ()
    else:
        pieces, tight_from = _in_family(parts, scope)
    # Only a left side that needs no pooling can be a facet, and its proof is short.
    plain = len(pieces) == 1 and " if " not in pieces[0]
    facet = plain and judge(parser_for(pieces[0], scope).statement(), scope).facet
    return Bound(scope, tuple(pieces), tight_from, facet, may_differ)
