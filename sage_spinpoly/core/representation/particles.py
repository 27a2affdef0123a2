"""The names of a sector: by spin, as bosons, as spinless fermions, or by its Young diagram."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from itertools import groupby, pairwise
from typing import Any

from sage_spinpoly.core.aliases import Document, Number, Numbers
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.rationals import QQ, Rational, integer, number_list, rational
from sage_spinpoly.core.representation.sector import MAX_ORBITALS, Columns, Sector, checked_orbitals

_MULTIPLETS = ("singlet", "doublet", "triplet", "quartet", "quintet", "sextet", "septet")


def multiplet(S: Rational) -> str:
    """Return "singlet", "doublet" and so on."""
    return _MULTIPLETS[int(2 * S)] if len(_MULTIPLETS) > 2 * S else f"spin-{S}"


def spin(value: Number, name: str = "S") -> Rational:
    """Return ``value`` as a total spin: 0, 1/2, 1, ..."""
    S = rational(value, name)
    if S < 0 or (2 * S).denominator() != 1:
        raise InputError(f"{name} = {S} is no total spin, which is one of 0, 1/2, 1, 3/2, ...")
    return S


def spin_list(S: Number | Numbers) -> list[Rational]:
    """Return one spin, or several such as ``"0,0,1"``, as a list."""
    values: list[Any] = [S]
    if isinstance(S, (str, Iterable)) and not hasattr(S, "numerator"):  # Sage's rationals iterate
        values = number_list(S, "S") or values
    return [spin(value) for value in values]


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


class Spin(Sector):
    """Two columns: N electrons with total spin S and one magnetisation."""

    #: The total spin.
    S: Rational
    particles, title, rule = "electrons", "Spin", "Pauli"
    _front_door = "sectors", "SpinSector"

    def __init__(self, N: Number, S: Number, d: Number, M: Number | None = None) -> None:
        N, S, d = integer(N, "N", least=0), spin(S), checked_orbitals(d)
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
        self._set(N=N, S=S, d=d)

    @cached_property
    def K(self) -> int:
        """N/2 - S: the doubly occupied orbitals of the highest weight."""
        return (self.N - int(2 * self.S)) // 2

    @cached_property
    def J(self) -> int:
        """N/2 + S: the occupied orbitals of the highest weight."""
        return self.N - self.K

    @cached_property
    def columns(self) -> Columns:
        return tuple(Counter(height for height in (self.K, self.J) if height).items())

    def _label(self) -> str:
        return f"N = {self.N}, S = {self.S}, d = {self.d}"

    def in_words(self) -> str:
        return f"{super().in_words()}, spin S = {self.S}"

    def states_name(self) -> str:
        return multiplet(self.S)

    def to_dict(self) -> Document:
        """Return the keys ``N``, ``S`` and ``d`` of a JSON document."""
        return {"N": self.N, "S": str(self.S), "d": self.d}

    def _latex_(self) -> str:
        return rf"\mathcal{{H}}_{{N={self.N},\,S={self.S}}}^{{d={self.d}}}"


class Young(Sector):
    """Any diagram, by the lengths of its rows."""

    _rows: tuple[int, ...]
    _front_door = "sectors", "YoungSector"

    def __init__(self, shape: Numbers, d: Number) -> None:
        entries = number_list(shape, "The shape")
        rows = [integer(n, f"Row {i} of the shape", least=0) for i, n in enumerate(entries, 1)]
        for i, (upper, lower) in enumerate(pairwise(rows), 1):
            if upper < lower:
                raise InputError(
                    f"The rows of a shape must not increase, but row {i} has {upper} boxes and "
                    f"row {i + 1} has {lower}. List them from the longest to the shortest."
                )
        rows, d = [n for n in rows if n], checked_orbitals(d)
        if len(rows) > d:
            raise InputError(
                f"The shape has {len(rows)} rows, but there are only d = {d} orbitals. Each row "
                f"needs one: use d >= {len(rows)}."
            )
        self._set(N=sum(rows), d=d, _rows=tuple(rows))

    @cached_property
    def columns(self) -> Columns:
        return tuple((i, a - b) for i, (a, b) in enumerate(pairwise((*self._rows, 0)), 1) if a > b)

    def _written_rows(self) -> str:
        runs = [(n, len(list(run))) for n, run in groupby(self.shape)]
        return ", ".join(f"{n}^{k}" if k > 4 else ", ".join([str(n)] * k) for n, k in runs)

    def _label(self) -> str:
        return f"shape = ({self._written_rows()}), d = {self.d}"

    def states_name(self) -> str:
        return f"shape-({self._written_rows().replace(' ', '')})"

    def to_dict(self) -> Document:
        """Return the keys ``N``, ``shape`` and ``d`` of a JSON document."""
        return {"N": self.N, "shape": list(self.shape), "d": self.d}

    def _latex_(self) -> str:
        rows = ",".join(map(str, self.shape))
        return rf"\mathcal{{H}}_{{({rows})}}^{{d={self.d}}}"


class _Identical(Young):
    """One row or one column, by the number of particles."""

    def _label(self) -> str:
        particles = self.particles[:-1] if self.N == 1 else self.particles
        return f"N = {self.N} {particles}, d = {self.d}"

    def states_name(self) -> str:
        return f"{self.N}-{self.particles[:-1]}"

    def to_dict(self) -> Document:
        """Return the keys ``N``, ``shape``, ``d`` and ``particles`` of a JSON document."""
        if self.particles == "fermions" and self.N > MAX_ORBITALS:  # too many rows to list
            return {"N": self.N, "d": self.d, "particles": self.particles}
        return {**super().to_dict(), "particles": self.particles}


class Bosons(_Identical):
    """One row."""

    particles, title, rule = "bosons", "Boson", "sign"
    _front_door = "sectors", "BosonSector"

    def __init__(self, N: Number, d: Number) -> None:
        super().__init__([integer(N, "N", least=0)], d)

    def _latex_(self) -> str:
        return rf"\mathrm{{Sym}}^{{{self.N}}}\,\mathbb{{C}}^{{{self.d}}}"


class Fermions(_Identical):
    """One column."""

    particles, title, rule = "fermions", "Fermion", "Pauli"
    _front_door = "sectors", "FermionSector"

    def __init__(self, N: Number, d: Number) -> None:
        N, d = integer(N, "N", least=0), checked_orbitals(d)
        if d < N:
            raise InputError(
                f"N = {N} spinless fermions do not fit into d = {d} orbitals, which hold one "
                f"each. Use d >= {N}."
            )
        self._set(N=N, d=d)

    @cached_property
    def columns(self) -> Columns:
        return ((self.N, 1),) if self.N else ()

    def _latex_(self) -> str:
        return rf"\wedge^{{{self.N}}}\,\mathbb{{C}}^{{{self.d}}}"
