"""How much of a family a list of conjectures in r explains."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from sage_spinpoly.core.aliases import Document, Number, Numbers
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.rationals import integer
from sage_spinpoly.core.representation.irrep_sector import refuse_symmetry
from sage_spinpoly.core.representation.sector import Sector
from sage_spinpoly.core.result import Result
from sage_spinpoly.families.conjectures.instances import Inequalities
from sage_spinpoly.families.conjectures.matching import Matching
from sage_spinpoly.families.conjectures.range_steps import steps
from sage_spinpoly.families.conjectures.verdict import Verdict
from sage_spinpoly.families.conjectures.verify import is_unrelaxed
from sage_spinpoly.families.scope import Scope, is_range
from sage_spinpoly.families.symbolic import Facet


class Explained(NamedTuple):
    """What the conjectures give at one r. Only constraints that depend on w count."""

    #: The number of non-zero weights.
    r: int
    #: How many constraints they give.
    given: int
    #: How many there are.
    total: int
    #: The simplest that they miss.
    missed: tuple[Facet, ...]
    #: The verdicts on those of them that are false.
    false: tuple[Verdict, ...]


@dataclass(frozen=True, repr=False)
class Coverage(Result):
    """What :func:`explain` found. It is true if no conjecture is false."""

    _scope: Scope
    #: For each r: ``r``, ``given``, ``total``, ``missed`` and ``false``.
    ranks: tuple[Explained, ...]

    @property
    def first_failure(self) -> int | None:
        """The first r at which a conjecture is false, or ``None``."""
        return next((row.r for row in self.ranks if row.false), None)

    def __bool__(self) -> bool:
        return self.first_failure is None

    def _repr_(self) -> str:
        lines = [f"Constraints with w that the list gives, in {self._scope.subject()}"]
        for row in self.ranks:
            lines.append(f"r = {row.r}: {row.given:,} of {row.total:,}")
            lines += (f"  misses {facet}" for facet in row.missed)
            lines += (f"  FALSE: {verdict.inequality}" for verdict in row.false)
        return "\n".join(lines)

    def to_dict(self) -> Document:
        """Return the content of the JSON document."""
        ranks = [
            {
                **row._asdict(),
                "missed": list(map(repr, row.missed)),
                "false": [verdict.to_dict() for verdict in row.false],
            }
            for row in self.ranks
        ]
        keys = {key: x for key, x in self._scope.to_dict().items() if key not in ("r", "range")}
        return {**keys, "first_failure": self.first_failure, "ranks": ranks}


def _size(facet: Facet) -> tuple[int, int]:
    """The largest coefficient, and then the number of different ones."""
    return sum(facet.eta.values()), len(facet.eta)


def explain(
    conjectures: Inequalities | Callable[[int], Inequalities],
    ranks: Iterable[Number] | str,
    S: Number | None = None,
    *,
    sector: Sector | None = None,
    missed: Number = 1,
    particles: str | None = None,
    N: Number | None = None,
    d: Number | None = None,
    shape: Numbers | None = None,
) -> Coverage:
    r"""
    Say for each r how many constraints the conjectures give, and the simplest that they miss.

    That is the one with the least leading coefficient, and ``missed`` asks for more of them. The
    other arguments are those of :func:`verify_range`. This computes all constraints.

    EXAMPLES::

        sage: from sage_spinpoly import explain
        sage: explain("l[1] <= N - 1 + w1", "2..3", particles="bosons")
        Constraints with w that the list gives, in the family of bosons
        r = 2: 1 of 1
        r = 3: 1 of 2
          misses 2*l[1] + l[2] <= 2*N - 2 + 2*w1 + w2
    """
    most, rows = integer(missed, "missed", least=0), []
    if is_range(d) or is_unrelaxed(conjectures):
        raise InputError(
            "explain counts relaxed constraints over a range of r. For a range of d, or for the "
            "unrelaxed problem, require that the list is complete."
        )
    where = {"S": S, "sector": sector, "particles": particles, "N": N, "shape": shape}
    for _, _, scope, statements in steps(conjectures, ranks, d, **where):
        if scope.sector:
            refuse_symmetry(scope.sector, "Counting what a list explains")
        matching, given, total = Matching(statements, scope), 0, 0
        simplest: list[Facet] = []
        for facet, givers in matching:
            if facet.depends_on_weights():
                total += 1
                if givers:
                    given += 1
                else:
                    simplest.append(facet)
                if len(simplest) > 2 * most + 1000:
                    simplest = sorted(simplest, key=_size)[:most]
        first = tuple(sorted(simplest, key=_size)[:most])
        rows.append(Explained(scope.r, given, total, first, tuple(matching.false.values())))
    return Coverage(scope, tuple(rows))
