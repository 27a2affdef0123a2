"""A state with integer amplitudes, which proves that a rational point is in the polytope."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from sage_spinpoly.core.aliases import Document, Number, Numbers
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.limits import check_limit, limits_lifted
from sage_spinpoly.core.polytope.notation import counted
from sage_spinpoly.core.polytope.weights import weights_in_order
from sage_spinpoly.core.rationals import QQ, Rational, integer
from sage_spinpoly.core.representation.irrep_sector import refuse_symmetry
from sage_spinpoly.core.representation.sector import Sector, checked_rank, label, per_orbital, width
from sage_spinpoly.core.result import Result
from sage_spinpoly.unrelaxed.proof import checker, witness_search
from sage_spinpoly.unrelaxed.proof.checker import Point, Problem, State
from sage_spinpoly.unrelaxed.proof.determinants import determinant_count
from sage_spinpoly.unrelaxed.search.solver import require_one_sector

#: The most determinants from which the search for an exact witness chooses.
MAX_DETERMINANTS = 5_000_000


def is_covered(sector: Sector) -> bool:
    """Return whether determinants of two spins can hold the states of a plain sector."""
    return width(sector) <= 2


def require_provable(sector: Sector) -> None:
    """Refuse a sector that the checker does not take."""
    refuse_symmetry(sector, "An exact witness")
    require_one_sector(sector)
    if not is_covered(sector):
        raise InputError(
            "Exact witnesses are for electrons and spinless fermions, whose diagrams have at most "
            f"two columns, and not for {label(sector)}. `spinpoly audit` tests such a list "
            "numerically."
        )


def problem_of(sector: Sector, r: int) -> Problem:
    """Return a sector with r copies as the checker takes it, or refuse it."""
    require_provable(sector)
    down = sector.highest_weight().count(2)
    return Problem(int(sector.d), int(r), int(sector.N) - down, down, limits_lifted())


def point_of(occupations: Sequence[Rational], weights: Sequence[Rational]) -> Point:
    """Return the occupations and the weights as the checker takes them."""
    return tuple(
        Fraction(int(v.numerator()), int(v.denominator())) for v in (*occupations, *weights)
    )


def check_size(problem: Problem, point: Point) -> None:
    """Refuse a search that would not fit into memory."""
    if not witness_search.has_closed_shells(problem, point):
        check_limit(
            determinant_count(problem, point),
            MAX_DETERMINANTS,
            "The search for an exact witness has {} determinants",
            "Use fewer orbitals or weights",
        )


@dataclass(frozen=True, repr=False)
class ExactWitness(Result):
    r"""
    An ensemble with integer amplitudes, so near to a rational point that the point must occur.

    Its own occupations need not be those of the point. They differ by less than the least
    distance that a point with these denominators can have from the polytope, if it is outside.

    EXAMPLES::

        sage: from sage_spinpoly import SpinSector, prove
        sage: proof = prove(SpinSector(N=3, S=1/2, d=3).polytope([1], relaxed=False))
        sage: proof.witnesses[1].occupations
        (5/3, 2/3, 2/3)
    """

    #: The sector.
    sector: Sector
    #: The decreasing occupations of the point.
    occupations: tuple[Rational, ...]
    #: The decreasing weights of the point. The last may be zero.
    weights: tuple[Rational, ...]
    # Each determinant, in the bits of the checker, with its amplitude.
    _terms: tuple[tuple[int, int], ...]

    @classmethod
    def at(cls, sector: Sector, point: Point, state: State) -> ExactWitness:
        r"""
        Return the witness for a ``point`` and a ``state`` in the notation of the checker.

        The point has the occupations and then the weights. The state gives the amplitude of each
        determinant, whose bits are the d alpha orbitals, the d beta orbitals, and the r states.

        EXAMPLES:

        One electron in the first of two orbitals::

            sage: from fractions import Fraction
            sage: from sage_spinpoly import ExactWitness, SpinSector
            sage: point = Fraction("1"), Fraction("0"), Fraction("1")
            sage: ExactWitness.at(SpinSector(N=1, S=1/2, d=2), point, {0b10001r: 1r})
            An exact witness of the occupations [1, 0] for w = [1], with 1 determinant
        """
        entries = tuple(QQ((v.numerator, v.denominator)) for v in point)
        return cls(sector, entries[: sector.d], entries[sector.d :], tuple(sorted(state.items())))

    def point(self) -> Point:
        r"""
        Return the occupations and then the weights, as one tuple of Python's fractions.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector, prove
            sage: proof = prove(SpinSector(N=3, S=1/2, d=3).polytope([1], relaxed=False))
            sage: proof.witnesses[1].point()
            (Fraction(5, 3), Fraction(2, 3), Fraction(2, 3), Fraction(1, 1))
        """
        return point_of(self.occupations, self.weights)

    def states(self) -> list[list[list[list[int] | int]]]:
        r"""
        Return one state for each weight, as terms ``[alpha orbitals, beta orbitals, amplitude]``.

        Orbitals count from 0. The states have M = S, and are not normalised.

        EXAMPLES:

        The occupations (2, 1, 0) need one determinant::

            sage: from sage_spinpoly import SpinSector, prove
            sage: proof = prove(SpinSector(N=3, S=1/2, d=3).polytope([1], relaxed=False))
            sage: [state] = proof.witnesses[0].states()
            sage: [(alphas, betas) for alphas, betas, amplitude in state]
            [([0, 1], [0])]
        """
        d = int(self.sector.d)
        states: list[list[list[list[int] | int]]] = [[] for _ in self.weights]
        for det, amplitude in self._terms:
            *bits, copy = checker.bits(det)
            spins = [p for p in bits if p < d], [p - d for p in bits if p >= d]
            states[copy - 2 * d].append([*spins, amplitude])
        return states

    def recheck(self) -> bool:
        r"""
        Return whether this proves that the point is in the unrelaxed polytope.

        The test is in integers. It is that of the checker of :doc:`/proofs`, by the same code.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector, prove
            sage: proof = prove(SpinSector(N=3, S=1/2, d=3).polytope([1], relaxed=False))
            sage: proof.witnesses[1].recheck()
            True
        """
        problem = problem_of(self.sector, len(self.weights))
        try:
            checker.check_witness(problem, *checker.read_witness(problem, self.to_dict()))
        except checker.Rejected:
            return False
        return True

    def to_dict(self) -> Document:
        """Return ``occupations``, ``w`` and ``states``. Orbitals count from 0, and M is S."""
        return {
            "occupations": list(map(str, self.occupations)),
            "w": list(map(str, self.weights)),
            "states": self.states(),
        }

    def _repr_(self) -> str:
        return (
            f"An exact witness of the occupations {list(self.occupations)} for "
            f"w = {list(self.weights)}, with {counted(len(self._terms), 'determinant')}"
        )


def exact_witness(
    sector: Sector, occupations: Numbers, weights: Numbers = (1,), seed: Number = 0
) -> ExactWitness | None:
    r"""
    Search for a proof that states with exactly these ``weights`` have these ``occupations``.

    Both are rationals, and are taken in decreasing order. ``None`` proves nothing: the point is
    outside, or the search has stalled. Small denominators make the search easier. A diagram of
    more than two columns, a sum, a spatial symmetry and a search that is too large are refused.

    EXAMPLES::

        sage: from sage_spinpoly import FermionSector
        sage: from sage_spinpoly.unrelaxed.proof.witnesses import exact_witness
        sage: sector = FermionSector(N=3, d=6)
        sage: exact_witness(sector, [3/4, 3/4, 1/2, 1/2, 1/4, 1/4], [1]).recheck()
        True
        sage: exact_witness(sector, [1, 1, 1/2, 1/2, 0, 0], [1]) is None
        True
    """
    w = sorted(weights_in_order(weights), reverse=True)
    problem = problem_of(sector, len(w))
    checked_rank(sector, sum(map(bool, w)))
    x = sorted(per_orbital(sector, occupations, "occupations"), reverse=True)
    seed = int(integer(seed, "seed", least=0))
    if sum(x) != sector.N:
        return None
    check_size(problem, point := point_of(x, w))
    state = witness_search.find(problem, point, (), seed)
    return None if state is None else ExactWitness.at(sector, point, state)
