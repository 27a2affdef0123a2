"""
The best right side in a family, at one r or for every r.

It is read off the branches of the large sectors. Then the proofs of ``verify`` tell how far down
that formula holds, and conditions on the sizes are added where it does not.
"""

from __future__ import annotations

import contextlib
from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import partial

from sage_spinpoly.core.errors import InputError, LimitError
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.families.conjectures.arithmetic import MAX_DIGITS
from sage_spinpoly.families.conjectures.at_every_r import EveryR
from sage_spinpoly.families.conjectures.branches import Branch, on_highest_weight
from sage_spinpoly.families.conjectures.cases import Signs, outcomes
from sage_spinpoly.families.conjectures.final_form import Levels, OrbitalLayout
from sage_spinpoly.families.conjectures.formula_text import (
    conditions_of,
    inequality,
    inequality_for_every_r,
    with_conditions,
)
from sage_spinpoly.families.conjectures.in_a_family import Proof
from sage_spinpoly.families.conjectures.instances import (
    parser_for,
    refuse_missing_orbitals,
)
from sage_spinpoly.families.conjectures.statement import StatementPart
from sage_spinpoly.families.rational_functions import (
    Value,
)
from sage_spinpoly.families.scope import Scope

# The steps that are spent on each attempt to carry a formula to smaller sectors.
_PATIENCE = 300
#: The most sums over the weights in a right side for every r.
MAX_LEVELS = 300

_NOT_ANCHORED = (
    "In a family, a bound needs indices at fixed distances from 1, d and the Fermi levels. "
    "Give N and d to get it for one sector."
)
_NO_FINAL_FORM = (
    "The number of levels of this left side changes with the sector, so no short formula is the "
    "best for every r. Give r, or N and d."
)


class _LargeReading:
    """The one reading of a left side that all large sectors have."""

    def __init__(self, parts: Sequence[StatementPart], scope: Scope) -> None:
        for part in parts:
            self.proof = Proof(part, scope)
            #: The least sizes of the large sectors.
            self.least = [n + self.proof.far for n in self.proof.least]
            self.case = self.proof.case_from(self.least)
            if all(map(self.case.holds, part.piece)):
                break
        else:
            raise InputError(
                "In a family, a bound needs sums that are empty in all large sectors, or in none. "
                "Give N and d to get it for one sector."
            )
        if False in map(self.case.holds, self.proof.conditions):
            refuse_missing_orbitals(part, scope.family.sector(self.case.corner().values))
        #: What must not be negative for the orbitals to exist, if that does not show.
        self.given = [x for x in self.proof.conditions if not self.case.holds(x)]

    def lowest_sizes(self, is_enough: Callable[[list[int]], bool]) -> list[int]:
        """Return least sizes that are enough, by lowering each in turn."""
        if is_enough(self.proof.least):
            return self.proof.least
        least = list(self.least)

        def is_enough_with(k: int, size: int) -> bool:
            return is_enough([*least[:k], size, *least[k + 1 :]])

        for k, low in enumerate(self.proof.least):
            least[k] = low + bisect_left(range(low, least[k]), True, key=partial(is_enough_with, k))
        return least

    def floors(self, least: Sequence[int]) -> list[str]:
        """Return these least sizes as conditions, where they leave a sector out."""
        rows = zip(self.proof.family.sizes, least, self.proof.least, strict=True)
        return [f"{size.name} >= {n}" for size, n, smallest in rows if n > smallest]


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


def at_one_r(parts: Sequence[StatementPart], scope: Scope) -> tuple[list[str], str | None]:
    """Return the pieces of the bound, and the sizes from which on they are shown to be tight."""
    large = _LargeReading(parts, scope)
    found = list(large.proof.branches(large.case, large.given))
    if any(branch.doubts() for branch in found):
        raise InputError(_NOT_ANCHORED)
    ways: dict[str, list[list[Value]]] = {}
    for branch in filter(Branch.is_reached, found):
        text = inequality(large.proof.part.text, branch.margins, scope)
        ways.setdefault(text, []).append(branch.signs.assumed[len(large.given) :])

    # Branches with the same formula become one piece, if it is best under what they share.
    formulas = []
    for text, (first, *more) in ways.items():
        common = [x for x in first if all(x in other for other in more)]
        shared = conditions_of(common, large.case, scope)
        if not more or _is_shown(with_conditions(text, shared), scope, large.least, tight=True):
            formulas.append((text, shared))
        else:
            formulas += [(text, conditions_of(x, large.case, scope)) for x in (first, *more)]

    def is_best(sizes: list[int]) -> bool:
        return all(_is_shown(with_conditions(*x), scope, sizes, tight=True) for x in formulas)

    floors = large.floors(large.lowest_sizes(is_best))
    pieces = []
    for text, own in formulas:
        piece = with_conditions(text, own)
        if floors and not _is_shown(piece, scope, large.proof.least, tight=False):
            piece = with_conditions(text, own + floors)
        pieces.append(piece)
    return pieces, ", ".join(floors) or None


def _holds_at_every_r(text: str, scope: Scope) -> bool:
    """Return whether ``text`` is soon proved for every r."""
    with contextlib.suppress(LimitError):
        parts = parser_for(text, scope).statement().parts
        return all(EveryR(part, scope, _PATIENCE).holds() for part in parts)
    return False


def at_every_r(parts: Sequence[StatementPart], scope: Scope) -> tuple[list[str], str | None]:
    """Return the pieces of the bound, and the least sizes that some piece had to be given."""
    large = _LargeReading(parts, scope)
    proof = large.proof

    def formula(signs: Signs) -> tuple[str, list[Value]]:
        proof.step()
        eta, room, unordered = on_highest_weight(proof.instance, proof.family, signs)
        layout = OrbitalLayout(eta, proof.family, signs)
        if unordered or layout.unordered:
            raise InputError(_NOT_ANCHORED)
        levels = layout.levels()
        if levels.beyond != layout.unbounded_level():
            raise InputError(_NO_FINAL_FORM)
        text = inequality_for_every_r(proof.part.text, room, written_rises(levels), scope)
        return text, signs.assumed[len(large.given) :]

    found = list(outcomes(large.case, large.given, formula))
    if len({text for text, _ in found}) == 1:
        found = [(found[0][0], [])]

    def is_valid(text: str, own: list[str], sizes: list[int]) -> bool:
        return _holds_at_every_r(with_conditions(text, own + large.floors(sizes)), scope)

    pieces, floors = [], list(proof.least)
    for text, assumed in found:
        own = conditions_of(assumed, large.case, scope)
        least = large.lowest_sizes(partial(is_valid, text, own))
        pieces.append(with_conditions(text, own + large.floors(least)))
        floors = list(map(max, floors, least))
    return list(dict.fromkeys(pieces)), ", ".join(large.floors(floors)) or None


def written_rises(levels: Levels) -> list[tuple[int, Value]]:
    """Return where the cost rises, if a text can hold that."""
    check_limit(len(levels.counts), MAX_LEVELS, "The right side would have {} sums", "Give r")
    if levels.total >= 10**MAX_DIGITS:
        raise LimitError(f"The right side needs a number of more than {MAX_DIGITS} digits. Give r.")
    return levels.rises()
