"""The kinds of evidence that an unrelaxed check gives, and a short check of each."""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from math import gcd

import numpy as np

from sage_spinpoly.core.aliases import Document
from sage_spinpoly.core.polytope import notation
from sage_spinpoly.core.polytope.weights import Weights, weighted_sum
from sage_spinpoly.core.rationals import QQ, Rational, common_denominator
from sage_spinpoly.core.result import Formula, Result
from sage_spinpoly.core.states.operators import generators
from sage_spinpoly.relaxed.membership.certificates import Widths, breaks, each_width, largest_change
from sage_spinpoly.unrelaxed.membership.active_space import ActiveSpace
from sage_spinpoly.unrelaxed.membership.nearest import Multiple, Nearest
from sage_spinpoly.unrelaxed.system.system import UnrelaxedSystem

#: What a witness may miss the occupations by, beyond the tolerance.
WITNESS_ACCURACY = 1e-11

_ONE = QQ(1)


def matching(y: Sequence[Rational], x: Sequence[Rational], widths: Widths) -> list[int] | None:
    """
    Give each of the decreasing ``y`` its own entry of ``x``, no further off than that one's width.

    Return the numbers of those entries, or ``None`` if it cannot be done.
    """
    ends = [(a + t, a - t) for a, t in zip(x, each_width(widths, len(x)), strict=True)]
    waiting = sorted(range(len(x)), key=lambda i: (ends[i], -i))
    reached: list[tuple[Rational, int]] = []
    order = []
    for value in y:  # of the intervals that reach up to it, it takes the one that ends first
        while waiting and ends[waiting[-1]][0] >= value:
            i = waiting.pop()
            heapq.heappush(reached, (-ends[i][1], i))
        if not reached or -reached[0][0] > value:
            return None
        order.append(heapq.heappop(reached)[1])
    return order


@dataclass(frozen=True, repr=False)
class AllowedPoint(Result):
    """An exact "yes": a point near the given one that keeps a complete list of constraints."""

    #: The orbitals that the list is for.
    space: ActiveSpace
    #: The list.
    system: UnrelaxedSystem
    #: The decreasing occupations of all orbitals: the given ones, if those are inside.
    point: tuple[Rational, ...]

    def proves(self, x: Sequence[Rational], tolerance: Widths) -> bool:
        r"""
        Return whether this shows that the decreasing ``x`` is within ``tolerance``.

        EXAMPLES::

            sage: from sage_spinpoly import FermionSector
            sage: P = FermionSector(N=3, d=6).polytope([1], relaxed=False)
            sage: proof = P.check([1, 1, 1, 0, 0, 0]).certificate
            sage: proof.proves([1, 1, 1, 0, 0, 0], 0), proof.proves([1, 1, 1/2, 1/2, 0, 0], 0)
            (True, False)
        """
        y = self.space.inside(self.point)
        return (
            self.point == self.space.occupations(sorted(y, reverse=True))
            and sum(self.point) == self.space.whole.N
            and all(weighted_sum(c.coefficients, y) <= c.numeric_bound() for c in self.system)
            and all(
                weighted_sum(c.coefficients, y) == c.numeric_bound() for c in self.system.equations
            )
            and matching(self.point, x, tolerance) is not None
        )

    def _repr_(self) -> str:
        return f"A point that keeps all of {notation.counted(len(self.system), 'constraint')}"

    def to_dict(self) -> Document:
        """Return ``point``."""
        return {"point": [str(value) for value in self.point]}


@dataclass(frozen=True, repr=False, eq=False)
class NumericalWitness(Result):
    """A numerical "yes": states whose mixture with the weights has the occupations."""

    #: The orbitals of the states.
    space: ActiveSpace
    #: The weights.
    weights: Weights
    #: Real orthonormal columns in the Gelfand-Tsetlin basis: :meth:`Hamiltonian.basis` for spin.
    states: np.ndarray

    def __eq__(self, other: object) -> bool:
        return isinstance(other, NumericalWitness) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash((self.space, self.weights))

    @property
    def point(self) -> tuple[Rational, ...]:
        """Its decreasing occupations, as the rationals that their floats are."""
        gamma = generators(self.space.sector).one_rdm(self.states, np.array(self.weights, float))
        values = np.linalg.eigvalsh(gamma)[::-1].tolist()
        return self.space.occupations([QQ(value.as_integer_ratio()) for value in values])

    def error(self, x: Sequence[Rational]) -> float:
        r"""
        Return the largest difference between its occupations and the decreasing ``x``.

        EXAMPLES::

            sage: from sage_spinpoly import FermionSector
            sage: P = FermionSector(N=2, d=20).polytope([1], relaxed=False)
            sage: report = P.check([1/10] * 20)
            sage: report.certificate.error(report.occupations) < 1e-10
            True
        """
        return float(largest_change(x, self.point))

    @staticmethod
    def widened(widths: Sequence[Rational]) -> list[Rational]:
        """Return how far a witness may be off, if exact occupations may be off by ``widths``."""
        return [width + QQ(WITNESS_ACCURACY) for width in widths]

    def proves(self, x: Sequence[Rational], tolerance: Widths) -> bool:
        r"""
        Return whether the decreasing ``x`` is within ``tolerance``, in floating point.

        EXAMPLES::

            sage: from sage_spinpoly import FermionSector
            sage: P = FermionSector(N=2, d=20).polytope([1], relaxed=False)
            sage: report = P.check([1/10] * 20)
            sage: report.certificate.proves(report.occupations, 0)
            True
        """
        overlaps = self.states.T @ self.states - np.eye(len(self.weights))
        return bool(
            abs(overlaps).max() < WITNESS_ACCURACY
            and matching(self.point, x, self.widened(each_width(tolerance, len(x)))) is not None
        )

    def _repr_(self) -> str:
        size, r = self.states.shape
        return f"A numerical witness: {notation.counted(r, 'state')} of {size:,} amplitudes"

    def to_dict(self) -> Document:
        """Return ``states``, each as its amplitudes, and their ``active`` sector."""
        return {"active": self.space.to_dict(), "states": self.states.T.tolist()}


@dataclass(frozen=True, repr=False)
class Refutation(Formula):
    """
    An exact "no": an inequality that the occupations break, and that all states keep.

    It is a sum of certified constraints, each with a positive factor.
    """

    #: The orbitals that those constraints are for.
    space: ActiveSpace
    #: Pairs of a factor and a constraint.
    multiples: tuple[Multiple, ...]
    # Their left side, with multiples of l[i+1] - l[i] <= 0 added.
    _left: tuple[int, ...]
    # The multiple of the sum of all occupations that is then taken off.
    _shift: int = 0

    @classmethod
    def of(
        cls, space: ActiveSpace, nearest: Nearest, x: Sequence[Rational], scales: Sequence[Rational]
    ) -> Refutation:
        """
        Return the sum of constraints that a linear program has found to be broken by ``x``.

        Multiples of the sum of all occupations may be added to it. Of those forms, this is the one
        that puts ``x`` furthest from the polytope.
        """
        multiples, left = nearest.blend()
        scale = QQ(common_denominator(left))
        scale /= gcd(*(int(a * scale) for a in left)) or 1
        scaled = tuple((y * scale, c) for y, c in multiples)
        integers = tuple(int(a * scale) for a in left)
        lifted, _ = space.lift(integers)
        # The distance is piecewise monotone in the shift, with its breaks where a term vanishes.
        forms = (cls(space, scaled, integers, shift) for shift in sorted({-1, 1, *lifted}, key=abs))
        return max(forms, key=lambda form: form.distance(x, scales))

    @property
    def coefficients(self) -> tuple[int, ...]:
        """The integers of the left side, for the decreasing occupations of all orbitals."""
        return tuple(a - self._shift for a in self.space.lift(self._left)[0])

    @property
    def bound(self) -> Rational:
        """The right side."""
        blended = QQ(sum(y * c.numeric_bound() for y, c in self.multiples))
        return blended + self.space.lift(self._left)[1] - self._shift * self.space.whole.N

    def distance(self, x: Sequence[Rational], scales: Widths = _ONE) -> Rational:
        r"""
        Return how far some entry of the decreasing ``x`` must move to keep the inequality.

        EXAMPLES::

            sage: from sage_spinpoly import FermionSector
            sage: P = FermionSector(N=3, d=6).polytope([1], relaxed=False)
            sage: x = [1, 1, 1/2, 1/2, 0, 0]
            sage: P.check(x).certificate.distance(x)
            1/6
        """
        a = self.coefficients
        reach = weighted_sum(each_width(scales, len(a)), list(map(abs, a)))
        return (weighted_sum(a, x) - self.bound) / (reach or 1)

    def proves(self, x: Sequence[Rational], tolerance: Widths) -> bool:
        r"""
        Return whether this shows that the decreasing ``x`` is further off than ``tolerance``.

        EXAMPLES::

            sage: from sage_spinpoly import FermionSector
            sage: P = FermionSector(N=3, d=6).polytope([1], relaxed=False)
            sage: x = [1, 1, 1/2, 1/2, 0, 0]
            sage: proof = P.check(x).certificate
            sage: proof.proves(x, 1/100), proof.proves(x, 1/2)
            (True, False)
        """
        excess = [
            sum(y * c.coefficients[i] for y, c in self.multiples) - a
            for i, a in enumerate(self._left)
        ]
        return (
            all(y > 0 and c.sector == self.space.sector and c.recheck() for y, c in self.multiples)
            and min(accumulate(excess)) >= 0 == sum(excess)
            and breaks(self.coefficients, self.bound, x, tolerance)
        )

    def _written(self, latex: bool) -> str:
        return notation.inequality(*notation.oriented(self.coefficients, [(self.bound, "")]), latex)

    def to_dict(self) -> Document:
        """Return ``coefficients``, ``bound``, and the ``multiples`` in their ``active`` sector."""
        return {
            "coefficients": list(self.coefficients),
            "bound": str(self.bound),
            "active": self.space.to_dict(),
            "multiples": [{"factor": str(y), **c.to_dict()} for y, c in self.multiples],
        }


@dataclass(frozen=True, repr=False)
class NoProof(Result):
    """What stands in the place of a certificate when the question is undecided."""

    #: Why there is none.
    reason: str = "The search found neither a state nor an inequality that could be certified."

    def proves(self, x: Sequence[Rational], tolerance: Widths) -> bool:
        r"""
        Return ``False``: it proves nothing.

        EXAMPLES::

            sage: from sage_spinpoly import NoProof
            sage: NoProof().proves([1, 0], 0)
            False
        """
        return False

    def _repr_(self) -> str:
        return self.reason

    def to_dict(self) -> Document:
        """Return ``reason``."""
        return {"reason": self.reason}
