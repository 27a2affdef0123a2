"""
Constraints of a few orbitals, continued to a sector that is too large for a list of its own.

Most of them stay true if all further empty orbitals get one suitable coefficient, and the full ones
another. Each such guess counts only once it has a certificate in the whole sector.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice, product

from sage_spinpoly.core.errors import LimitError
from sage_spinpoly.core.polytope.weights import weighted_sum
from sage_spinpoly.core.rationals import Rational
from sage_spinpoly.core.representation.sector import width
from sage_spinpoly.unrelaxed.budgets import budget
from sage_spinpoly.unrelaxed.membership.active_space import ActiveSpace
from sage_spinpoly.unrelaxed.system.certificate import certificate
from sage_spinpoly.unrelaxed.system.constraint import UnrelaxedConstraint
from sage_spinpoly.unrelaxed.system.system import UnrelaxedSystem

# How far the new coefficients may lie outside the old ones.
_REACH = 6
# The most constraints that are tried at one point, and the most that are returned.
_TRIED, _RETURNED = 200, 10


class Continuation:
    """Continues the ``system`` of the orbitals in ``space``. No guess is tested twice."""

    def __init__(self, space: ActiveSpace, system: UnrelaxedSystem) -> None:
        self.space, self.known = space, [*system.supports, *system]
        self._tested: set[tuple[int, int, int]] = set()

    def _guesses(
        self, c: UnrelaxedConstraint, x: Sequence[Rational], w: Sequence[Rational]
    ) -> list[tuple[Rational, int, int]]:
        """
        Return the guesses for ``c`` that (x, w) breaks, the boldest first.

        Each is its excess, its coefficient for the full orbitals, and that for the empty ones.
        """
        space, h = self.space, c.coefficients
        holes = width(space.whole) * space.full - sum(x[: space.full])
        outside = sum(x[len(x) - space.empty :])
        inside = weighted_sum(h, space.inside(x)) - weighted_sum(w, c.levels)
        heads = range(max(h), max(h) + (_REACH if space.full else 1))
        tails = range(min(h) + 1, min(h) + 1 - (_REACH if space.empty else 1), -1)
        pairs = sorted(product(heads, tails), key=lambda pair: pair[0] - pair[1])
        return [(e, a, b) for a, b in pairs if (e := inside - a * holes + b * outside) > 0]

    def _certified(self, k: int, head: int, tail: int) -> UnrelaxedConstraint | None:
        """Return constraint k with these two new coefficients, if it is new and can be proved."""
        space, c = self.space, self.known[k]
        if (k, head, tail) in self._tested:
            return None
        self._tested.add((k, head, tail))
        h = (*[head] * space.full, *c.coefficients, *[tail] * space.empty)
        levels = tuple(level + head * width(space.whole) * space.full for level in c.levels)
        with suppress(LimitError):
            if proof := certificate(space.whole, h, levels, 0):
                return UnrelaxedConstraint(space.whole, h, levels, c.weights, proof)
        return None

    def _cuts(self, x: Sequence[Rational], w: Sequence[Rational]) -> Iterator[UnrelaxedConstraint]:
        # A guess that is still broken with cautious coefficients is the likeliest to hold.
        broken = [(g, k) for k, c in enumerate(self.known) if (g := self._guesses(c, x, w))]
        broken.sort(key=lambda pair: (-len(pair[0]), -pair[0][-1][0]))
        for guesses, k in broken[: budget(_TRIED)]:
            found = (self._certified(k, head, tail) for _, head, tail in guesses)
            yield from islice(filter(None, found), 1)

    def cuts(self, x: Sequence[Rational], w: Sequence[Rational]) -> list[UnrelaxedConstraint]:
        """Return some certified constraints that the occupations x with the weights w break."""
        return list(islice(self._cuts(x, w), _RETURNED))
