"""What a file says about one calculation: its occupations, its active space and its roots."""

from __future__ import annotations

from dataclasses import dataclass

from sage_spinpoly.core.measurement import Occupations
from sage_spinpoly.core.rationals import QQ, Rational

_EXACT = QQ(0)


@dataclass(frozen=True)
class Root:
    """One state of a calculation. What the file does not say is ``None``."""

    #: What the program calls it, such as "root 2" or "state 1.3".
    label: str
    #: Its total spin.
    S: Rational | None = None
    #: Its exact share in the average, which may be 0. Those of a calculation sum to 1.
    weight: Rational | None = None
    #: The natural occupations of this state alone, in the active space.
    occupations: Occupations | None = None
    #: How far the true share can lie from ``weight``, because the file shows it rounded.
    weight_error: Rational = _EXACT
    #: Its irrep, by the name that ``core.representation.irreps`` reads.
    irrep: str | None = None


@dataclass(frozen=True)
class Calculation:
    """One calculation of a log, or all of a plain file. What it does not say is ``None``."""

    #: Where it stands, such as "the CASSCF run of ORCA in run.out, line 412".
    source: str
    #: The natural occupations of the average, in the active space if there is one.
    occupations: Occupations | None
    #: The number of active electrons.
    N: int | None = None
    #: The number of active orbitals.
    d: int | None = None
    #: The states, in the order of the file.
    roots: tuple[Root, ...] = ()
    program: str | None = None
    #: The line of the log at which it begins.
    line: int | None = None
    #: Whether the log goes on to the end of its results.
    finished: bool = True
    converged: bool | None = None
    #: Why it cannot be checked, as sentences that name the cause and the way out.
    refusal: str | None = None
    #: Sentences that a report on it, or on one of its roots, should carry.
    notes: tuple[str, ...] = ()
    #: Why it cannot be checked with its spatial symmetry, as sentences that name what is missing.
    #: If the file shows all of it, that is in ``Occupations.symmetry`` and ``Root.irrep``.
    symmetry_refusal: str | None = None

    @property
    def counting_roots(self) -> list[Root]:
        """The roots that take part in the average: all but those with the weight 0."""
        return [root for root in self.roots if root.weight != 0]
