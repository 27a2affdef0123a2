"""The quantum numbers (N, S, d) of a sector, checked, and what follows from them at once."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from math import comb
from typing import Any

from sage_spinpoly._numbers import QQ, ZZ, Rational, integer, number_list, rational
from sage_spinpoly._result import Result
from sage_spinpoly.errors import InputError
from sage_spinpoly.limits import check_limit, format_count

#: The most orbitals. Results are lists of d numbers, and the dimension has about d digits.
MAX_ORBITALS = 100_000

#: Occupations of the d orbitals, each 0, 1 or 2.
Configuration = tuple[int, ...]


def spin(value: Any, name: str = "S") -> Rational:
    """Return ``value`` as a total spin: 0, 1/2, 1, ..."""
    S = rational(value, name)
    if S < 0 or (2 * S).denominator() != 1:
        raise InputError(f"{name} = {S} is no total spin, which is one of 0, 1/2, 1, 3/2, ...")
    return S


def allowed_spins(N: int, d: int) -> list[Rational]:
    """Return the total spins that N electrons in d orbitals can have, in increasing order."""
    return [QQ((twice, 2)) for twice in range(N % 2, min(N, 2 * d - N) + 1, 2)]


def _check_spin(N: int, S: Rational, d: int) -> None:
    largest = QQ((min(N, 2 * d - N), 2))
    if (N - 2 * S) % 2:
        near = [s for s in (S - QQ((1, 2)), S + QQ((1, 2))) if 0 <= s <= largest] or [largest]
        raise InputError(
            f"N = {N} electrons have {'half-integer' if N % 2 else 'integer'} spin, but S = {S}: "
            f"N and 2S must have the same parity. Try S = {' or '.join(map(str, near))}."
        )
    if largest < S:
        raise InputError(
            f"S = {S} is too large for N = {N} electrons in d = {d} orbitals: at most "
            f"{2 * largest} can be unpaired, so S is at most {largest}."
        )


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Sector(Result):
    """The states of N electrons in d orbitals with total spin S and one magnetisation."""

    #: The number of electrons.
    N: int
    #: The total spin.
    S: Rational
    #: The number of orbitals.
    d: int

    def __init__(self, N: Any, S: Any, d: Any, M: Any = None) -> None:
        N, S, d = integer(N, "N", least=0), spin(S), integer(d, "d", least=1)
        check_limit(d, MAX_ORBITALS, "The sector has {} orbitals", "Use constraint_family")
        if 2 * d < N:
            raise InputError(
                f"N = {N} electrons do not fit into d = {d} orbitals, which hold at most "
                f"2d = {2 * d}. Use d >= {(N + 1) // 2}."
            )
        _check_spin(N, S, d)
        if M is not None:
            M = rational(M, "M")
            if abs(M) > S or (S - M).denominator() != 1:
                raise InputError(
                    f"M = {M} is no magnetisation of S = {S}: |M| must be at most S, "
                    "and S - M a whole number."
                )
        self.__dict__.update(N=N, S=S, d=d)

    def __eq__(self, other: object) -> bool:
        """The same quantum numbers are the same sector, whichever subclass holds them."""
        return isinstance(other, Sector) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash((self.N, self.S, self.d))

    @cached_property
    def K(self) -> int:
        """N/2 - S: the doubly occupied orbitals of the highest weight."""
        return (self.N - int(2 * self.S)) // 2

    @cached_property
    def J(self) -> int:
        """N/2 + S: the occupied orbitals of the highest weight."""
        return self.N - self.K

    def dimension(self) -> int:
        r"""
        Return the number of states.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: SpinSector(N=6, S=0, d=6).dimension()
            175
        """
        return ZZ(self._dimension)

    @cached_property
    def _dimension(self) -> int:
        K, J, d = self.K, self.J, self.d
        return (J - K + 1) * comb(d + 1, K) * comb(d + 1, J + 1) // (d + 1)

    def highest_weight(self) -> Configuration:
        r"""
        Return the configuration that dominates all others.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: SpinSector(N=7, S=3/2, d=8).highest_weight()
            (2, 2, 1, 1, 1, 0, 0, 0)
        """
        return (2,) * self.K + (1,) * (self.J - self.K) + (0,) * (self.d - self.J)

    def to_dict(self) -> dict[str, Any]:
        """Return the keys ``N``, ``S`` and ``d`` of a JSON document."""
        return {"N": self.N, "S": str(self.S), "d": self.d}

    def _repr_(self) -> str:
        return f"Spin sector with {label(self)}"

    def _latex_(self) -> str:
        return rf"\mathcal{{H}}_{{N={self.N},\,S={self.S}}}^{{d={self.d}}}"


def label(sector: Sector) -> str:
    """Name the sector in a sentence."""
    return f"N = {sector.N}, S = {sector.S}, d = {sector.d}"


def top_sum(sector: Sector, i: int) -> int:
    """Return the number of electrons that the highest weight has in the first ``i`` orbitals."""
    return min(i, sector.K) + min(i, sector.J)


def checked_rank(sector: Sector, r: Any) -> int:
    """Return the number ``r`` of non-zero weights, which the sector must have states for."""
    r = integer(r, "r", least=1)
    if r > sector.dimension():
        raise InputError(
            f"r = {r} non-zero weights need as many states, but the sector {label(sector)} has "
            f"dimension {format_count(sector.dimension())}. Use r <= {sector.dimension()}."
        )
    return int(r)


def per_orbital(sector: Sector, values: Iterable[Any], name: str) -> list[Rational]:
    """Return ``values`` as rationals, one for each orbital."""
    entries = number_list(values, name)
    if len(entries) != sector.d:
        raise InputError(f"There are d = {sector.d} orbitals, but {len(entries)} {name}.")
    return [rational(value, f"Entry {i} of the {name}") for i, value in enumerate(entries, 1)]
