"""What all reports on a checked point share. They are written for a reader without the paper."""

from __future__ import annotations

import math
import re
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Protocol, TypeVar

from sage_spinpoly.core.aliases import Document, Number
from sage_spinpoly.core.errors import ComputationError, notify
from sage_spinpoly.core.limits import limits_lifted
from sage_spinpoly.core.measurement import Occupations
from sage_spinpoly.core.polytope.linear_constraint import LinearConstraint
from sage_spinpoly.core.polytope.notation import counted
from sage_spinpoly.core.polytope.weights import weights_list
from sage_spinpoly.core.rationals import QQ, Rational
from sage_spinpoly.core.result import Report, abridged
from sage_spinpoly.relaxed.membership.automatic import OrbitalSpins, SpinCounting
from sage_spinpoly.relaxed.membership.certificates import Evidence, Widths, each_width
from sage_spinpoly.relaxed.membership.error_bars import ErrorBars
from sage_spinpoly.relaxed.membership.slacks import (
    NearVertex,
    NotComputed,
    Slack,
    closest,
    frozen,
    near_vertex,
    ranked,
    slacks_at,
    with_automatic,
)
from sage_spinpoly.relaxed.polytope.lineups import SparseLineup
from sage_spinpoly.relaxed.polytope.polytope import BasePolytope

#: The longest list of constraints that ``quasipinning()`` computes, in estimated seconds.
MAX_QUASIPINNING_SECONDS = 30

# Fewer error bars than this are the noise of floating point, as in the eigenvalues of a matrix.
_NO_DEVIATION = 1e-9

_SPINS_UNKNOWN = (
    "If these are spin orbitals of electrons, that pinning may be automatic: it may follow from "
    "the numbers of alpha and beta electrons. Their spins are not known, so that was not tested."
)


def paragraph(text: str, start: str = "") -> str:
    """Break ``text`` into lines that hang behind ``start``. An option keeps its value."""
    glued = re.sub(r"(?<!\S)(--?[A-Za-z][\w-]*) (?=\d)", "\\1\0", text)
    lines = textwrap.fill(
        glued,
        88,
        initial_indent=start,
        subsequent_indent=" " * len(start),
        break_long_words=False,
        break_on_hyphens=False,
    )
    return lines.replace("\0", " ")


def short(value: float | Rational) -> str:
    """Write a number with six decimals, or with an exponent if it is small."""
    number = float(value)
    return f"{number:.6f}" if not number or abs(number) >= 1e-4 else f"{number:.1e}"


def occupation_list(values: Sequence[Rational]) -> str:
    """Write occupations, with a count before those that repeat."""
    runs = [(text, len(list(run))) for text, run in groupby(map(short, values))]
    shown = abridged(runs, lambda run: f"{run[1]}x{run[0]}" if run[1] > 1 else run[0], "(%d more)")
    return " ".join(shown)


class LikelyCause(Protocol):
    """What each explanation of a "no" offers."""

    @property
    def kind(self) -> str:
        """A short name, such as ``"spin"`` or ``"fewer roots"``."""

    @property
    def text(self) -> str:
        """The explanation in words."""

    @property
    def S(self) -> tuple[Rational, ...]:
        """The spins with which the occupations were found to be representable, if any."""

    @property
    def w(self) -> tuple[Rational, ...]:
        """The weights that go with those spins."""

    def to_dict(self) -> Document:
        r"""
        Return the record of a JSON document.

        EXAMPLES::

            sage: from sage_spinpoly import check_file
            sage: path = tmp_filename()
            sage: with open(path, "w") as stream:
            ....:     _ = stream.write("1.98 1.97 0.03 0.02")
            sage: check_file(path, S=0, w=[1/2, 1/2]).causes[0].to_dict()["kind"]
            'one root'
        """


@dataclass(frozen=True, repr=False, kw_only=True)
class CheckReport(Report):
    """Whether occupations are possible, with the evidence. It is true if they are."""

    #: The polytope.
    polytope: BasePolytope
    #: The occupations, as rationals that decrease: with a spatial symmetry, within each irrep.
    occupations: tuple[Rational, ...]
    #: The distance that still counts as inside, if there are no error bars.
    tolerance: Rational
    #: The largest change to one occupation that reaching the polytope needs, to about 1e-9.
    distance: float | None = None
    #: The evidence for the verdict.
    certificate: Evidence
    #: A violated constraint. It is ``None`` unless this is a "no", and if the fault is the sum.
    violated: LinearConstraint | None = None
    #: One record for each constraint and equation, or ``None`` if their list was not computed.
    slacks: tuple[Slack, ...] | None = None
    #: Sentences on where the numbers come from.
    notes: tuple[str, ...] = ()
    #: What can explain a "no", the likeliest first. The checks of files and objects try them.
    causes: tuple[LikelyCause, ...] = ()
    #: The error bars, and what was found with them.
    bars: ErrorBars | None = None
    #: For spin orbitals: which of them are alpha and which beta, if that is known.
    spins: OrbitalSpins | None = None
    #: The accuracy of the occupations, if it is finer than the tolerance. It decides ``pinned``.
    resolution: Rational | None = None

    @property
    def representable(self) -> bool | None:
        """Whether the occupations are near enough, or ``None`` if that is undecided."""
        raise NotImplementedError

    @property
    def numerical(self) -> bool:
        """Whether the verdict rests on a state that was found in floating point."""
        return False

    @property
    def sigmas(self) -> float | None:
        """How many error bars away the polytope is: the largest single deviation, no p-value."""
        return self.bars.sigmas if self.bars else None

    @property
    def nearest(self) -> tuple[Rational, ...] | None:
        """The allowed occupations that are ``sigmas`` away, in the order of ``occupations``."""
        return self.bars.nearest if self.bars else None

    @property
    def widths(self) -> Widths:
        """How far the verdict lets the occupations move: the tolerance, or a list."""
        return self.bars.widths if self.bars else self.tolerance

    def __bool__(self) -> bool:
        if self.representable is None:
            raise ComputationError(
                f"It is undecided whether the occupations are representable. {self.certificate}"
            )
        return self.representable

    def recheck(self) -> bool:
        r"""
        Return whether the certificate proves the verdict, by a short independent check.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: report = SpinSector(N=2, S=0, d=2).polytope([1/2, 1/2]).check([2, 0])
            sage: report.representable, report.recheck()
            (False, True)
        """
        return bool(self.certificate.proves(self.occupations, self.widths))

    def quasipinning(self) -> list[Slack]:
        r"""
        Return the slacks of the inequalities that not all mixtures keep, smallest first.

        If the check did not list the constraints, this lists them now. Where that is out of
        reach, there is a notice, and the result is an empty list that prints as "not computed".
        Inside :func:`~sage_spinpoly.no_limits` they are listed however long that takes.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: P = SpinSector(N=3, S=1/2, d=3).polytope([1], relaxed=False)
            sage: for constraint, slack, pinned in P.check([19/10, 1, 1/10]).quasipinning():
            ....:     print(constraint, slack, pinned)
            l[1] + 2*l[2] <= 4 1/10 False
            2*l[1] + l[3] <= 4 1/10 False
        """
        rows = self.listed_quasipinning()
        if rows or self._lists_all():
            return rows
        complete = self._listed_now()
        return NotComputed() if complete is None else complete.listed_quasipinning()

    def listed_quasipinning(self) -> list[Slack]:
        """Return those rows of :meth:`quasipinning` that are in ``slacks``. Nothing is computed."""
        telling = (s for s in self.slacks or () if self._is_telling(s.constraint))
        return sorted((s for s in telling if not s.constraint.equation), key=lambda s: s.slack)

    def _lists_all(self) -> bool:
        """Return whether ``slacks`` has the constraints of the whole sector."""
        return self.slacks is not None

    def _can_list_within(self, seconds: float) -> bool:
        """Return whether a formula expects the list of all constraints within this time."""
        raise NotImplementedError

    def _with_all_rows(self) -> CheckReport:
        """Return this report with the slacks of all constraints, however long that takes."""
        raise NotImplementedError

    def _listed_now(self) -> CheckReport | None:
        """Return this report with all slacks, or give notice that they are out of reach."""
        if limits_lifted() or self._can_list_within(MAX_QUASIPINNING_SECONDS):
            return self._with_all_rows()
        notify(
            "The slacks were not computed, because the list of all constraints could take long. "
            f"This does not mean that there are none. {self._way_to_all_rows()}"
        )
        return None

    def _way_to_all_rows(self) -> str:
        """Return the advice for slacks that were not computed."""
        return "To compute them anyway, work inside `with sage_spinpoly.no_limits():`."

    def _dropped_orbitals(self) -> tuple[int, int]:
        """Return how many full and how many empty orbitals the listed constraints leave out."""
        return 0, 0

    def _rows(self, constraints: Iterable[LinearConstraint]) -> tuple[Slack, ...]:
        """Return the rows of some constraints, with all that the report knows."""
        x, sector = self.occupations, self.polytope.sector
        rows = slacks_at(constraints, x, self.widths, self.resolution)
        if self.spins is None:
            return rows
        full, empty = self._dropped_orbitals()
        blocks = [[i for i in block if full <= i < len(x) - empty] for block in sector.blocks()]
        widths = each_width(self.resolution or self.widths, len(x))
        return with_automatic(rows, SpinCounting(self.spins, x, widths, blocks, sector.N, full))

    def _is_telling(self, constraint: LinearConstraint) -> bool:
        return constraint.depends_on_weights()

    def ranked_slacks(self) -> list[tuple[int, Slack]]:
        """Return ``slacks``, each with its subject: the tightest on the active orbitals first."""
        return ranked(self.polytope.sector, self.occupations, self.tolerance, self.slacks or ())

    def frozen_orbitals(self) -> tuple[int, int]:
        r"""
        Return the numbers of core and of empty orbitals, as far as the tolerance can tell.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: SpinSector(4, 0, 5).polytope([1]).check([2, 1.9, 0.1, 0, 0]).frozen_orbitals()
            (1, 2)
        """
        return frozen(self.polytope.sector, self.occupations, self.tolerance)

    def closest_limit(self) -> Slack | None:
        r"""
        Return the tightest constraint on the active orbitals, or ``None`` if there are none.

        The range of a single occupation counts only where there is no other constraint. Where the
        constraints are too many to list, those on partial sums stand in.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: report = SpinSector(6, 0, 6).polytope([1, 1]).check("2, 1.98, 1.47, .53, .02, 0")
            sage: report.closest_limit()
            Slack(constraint=sum(1..3) <= 11/2, slack=1/20, pinned=False)
        """
        return closest(
            self.polytope.relaxed(), self.occupations, self.tolerance, self.slacks, self._rows
        )

    def nearest_vertex(self, norm: Number = math.inf) -> NearVertex:
        r"""
        Return the nearest generating vertex: the occupations of a mean field with these weights.

        ``norm`` is 1, 2 or infinity. The default is the largest difference in one occupation.

        The polytope's own ``nearest_vertex`` differs. Its default norm is 2, its result has the
        distance first, and it compares all vertices or refuses. This one searches where they are
        many, and always takes those of the relaxed polytope.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: P = SpinSector(N=4, S=0, d=4).polytope([1/2, 1/2])
            sage: P.check([1.98, 1.47, 0.53, 0.02]).nearest_vertex()
            NearVertex(vertex=(2, 3/2, 1/2, 0), distance=0.03, nearest=True)
            sage: P.check([1.98, 1.47, 0.53, 0.02]).nearest_vertex(norm=1).distance  # tol 1e-12
            0.1
        """
        relaxed, listable = self.polytope.relaxed(), self.slacks is not None
        return near_vertex(relaxed, self.occupations, self._lineups(), listable, norm)

    def _lineups(self) -> Sequence[SparseLineup]:
        """Return the vertices that the certificate knows of."""
        return ()

    def _headline(self, source: str) -> str:
        if self.representable is None:
            return f"UNDECIDED: it is not known whether some {source} has these occupations."
        within = "" if self.bars is None else " to within their error bars"
        if self.representable:
            return f"REPRESENTABLE: some {source} has these occupations{within}."
        return f"NOT REPRESENTABLE: no {source} has these occupations{within}."

    def _fault(self) -> str:
        """Say what is wrong with the occupations of a "no"."""
        total, c = f"They sum to {float(sum(self.occupations)):.10g}", self.violated
        if c is None:
            return f"{total}, not to N = {self.polytope.sector.N}."
        slack = c.slack(self.occupations)
        if slack < 0 or (slack and c.equation):
            kind = "equation" if c.equation else "constraint"
            return f"They break the {kind} {c} by {abs(float(slack)):.4g}."
        return f"{total}, and break the constraint {self.certificate}."

    def _reason(self, sharp: bool = True) -> str:
        """Say how far the occupations are. Unless ``sharp``, the distance is a lower bound."""
        if self.bars is not None:
            return self._reason_with_bars(self.bars)
        tolerance = f"tolerance {float(self.tolerance):.2g}"
        if self.representable and not self.distance:
            return f"They are inside the allowed region ({tolerance})."
        if self.representable:
            return f"They are {self.distance:.1e} from the allowed region, within the {tolerance}."
        return (
            f"{self._fault()} To be allowed, at least one of them has to change by "
            f"{self.distance:.4g}{'' if sharp else ' or more'} ({tolerance})."
        )

    def _reason_with_bars(self, bars: ErrorBars) -> str:
        side = ""
        if not bars.sharp:
            side = "at most " if self.representable else "at least "
        where = f"They are {side}{bars.sigmas:.3g} error bars from the allowed region"
        if not self.representable:
            where = f"{self._fault()} {where}"
        elif (bars.sigmas or 0) < _NO_DEVIATION:
            where = "They are inside the allowed region, 0 error bars from it"
        return (
            f"{where}, and the verdict allows {float(bars.allowed):g}. That number is the largest "
            "deviation of a single occupation, and no p-value."
        )

    def _room(self, row: Slack) -> str:
        """Say how much room a constraint leaves. With error bars, a pinned one may leave much."""
        slack = f"with a slack of {float(row.slack):.4g}"
        if row.pinned and self.bars is not None:
            return f"{slack}: pinned to within the error bars"
        return "pinned" if row.pinned else slack

    def _automatic_lines(self, row: Slack) -> list[str]:
        """Say what the spins of the orbitals have to do with the closest constraint, ``row``."""
        if self.spins is None:
            untested = row.pinned and row.automatic is None and not self.polytope.is_relaxed
            return [paragraph(_SPINS_UNKNOWN)] if untested else []
        texts = []
        if row.automatic:
            texts.append(self._why_automatic(self.spins))
        elif row.pinned:
            texts.append(
                "The total spin or a symmetry can also force a pinning of spin orbitals, and that "
                "is not marked. Compare with the check of electrons with spin."
            )
        if unknown := sum(other.automatic is None for other in self.slacks or ()):
            texts.append(
                f"For {counted(unknown, 'constraint')} it was not computed whether they are "
                "automatic. --no-limits, or no_limits() in Python, examines them too."
            )
        return list(map(paragraph, texts))

    def _why_automatic(self, spins: OrbitalSpins) -> str:
        """Explain that the closest constraint is automatic, and name the closest that is not."""
        alpha, beta = float(spins.alpha), float(self.polytope.sector.N - spins.alpha)
        text = (
            "That constraint is automatic: it follows from the numbers of alpha and beta "
            f"electrons, {alpha:g} and {beta:g}, with the spins that the orbitals have. So its "
            "slack says nothing about correlation."
        )
        other = next((row for row in self.listed_quasipinning() if not row.automatic), None)
        if other is None or other.automatic is None:
            return text
        return (
            f"{text} The closest one that is not automatic is {other.constraint}, "
            f"{self._room(other)}."
        )

    @staticmethod
    def _mark(row: Slack) -> str:
        """Return the word for a row in the table."""
        if row.pinned:
            return "holds" if row.constraint.equation else "pinned"
        if row.violated:
            return "VIOLATED"
        return "passes" if row.slack < 0 else ""

    def _legend(self, meanings: Sequence[str] = ()) -> str:
        """Explain the words of the table. ``meanings`` are those of its column "set by"."""
        rows = self.slacks or ()
        parts = [f"A pinned constraint {self._pinned_means()}", *meanings]
        if any(row.automatic for row in rows):
            parts.append('an "automatic" one follows from the numbers of alpha and beta electrons')
        if any(self._mark(row) == "passes" for row in rows):
            parts.append('one that "passes" is broken by less than the tolerance')
        return paragraph(
            f"The slack is what is left before a constraint is reached. {'; '.join(parts)}."
        )

    def _not_listed(self) -> str:
        return paragraph(
            "The table of constraints was not computed, since that would take a while. The "
            "verdict does not need it. In Python, quasipinning() computes it if it is within reach."
        )

    def _pinned_means(self) -> str:
        return "is just reached" if self.bars is None else "can be reached within the error bars"

    def _cause_lines(self) -> list[str]:
        titles = ["Likely cause:", *["Or:"] * len(self.causes)]
        return [paragraph(c.text, f"{t:14}") for c, t in zip(self.causes, titles, strict=False)]

    def _page(self, head: list[str], more: list[tuple[str, str]], table: list[str]) -> str:
        """Return the report: the verdict, the facts with ``more`` of them, and the table."""
        sector = self.polytope.sector
        facts = [("System", sector.in_words()), ("Weights", weights_list(self.polytope.weights))]
        legend = "l[i] is the i-th largest occupation, and sum(i..j) is l[i] + ... + l[j]."
        if sector.symmetry is not None:
            facts.append(("Orbitals", " ".join(sector.symmetry.labels())))
            legend = paragraph(
                "l[i] is the occupation of the i-th of these orbitals, with the largest first "
                "within each irrep, and sum(i..j) is l[i] + ... + l[j]."
            )
        facts.append(("Occupations", occupation_list(self.occupations)))
        if self.spins is not None:
            letters = [name[0] for name in self.spins.names()]
            shown = " ".join(abridged(letters, str, "(%d more)"))
            facts.append(("Spins", f"{shown} (a for alpha, b for beta)"))
        if self.bars is not None:
            facts.append(("Error bars", occupation_list(self.bars.errors)))
        if self.nearest is not None and (self.sigmas or 0) >= _NO_DEVIATION:
            facts.append(("Nearest", occupation_list(self.nearest)))
        facts += [*more, *(("Note", note) for note in self.notes)]
        lines = (paragraph(text, f"{title + ':':13}") for title, text in facts)
        return "\n".join([*head, "", *lines, "", legend, *table])

    def _record(self, constraint: LinearConstraint) -> Document:
        return {"inequality": repr(constraint), **constraint.to_dict()}

    def _slack_record(self, s: Slack) -> Document:
        state = {"slack": float(s.slack), "pinned": s.pinned, "automatic": s.automatic}
        return {**self._record(s.constraint), **state}

    def _document(self, own: Document) -> Document:
        bars, slacks = self.bars, self.slacks
        measured: Document = {
            "sigmas": self.sigmas,
            "nearest": None if self.nearest is None else list(map(float, self.nearest)),
        }
        if bars is not None:
            errors = list(map(float, bars.errors))
            measured |= {
                "errors": errors,
                "allowed_sigmas": float(bars.allowed),
                "sharp": bars.sharp,
            }
        return {
            "representable": self.representable,
            **self.polytope.to_dict(),
            "occupations": [float(value) for value in self.occupations],
            "spins": None if self.spins is None else self.spins.names(),
            "distance": self.distance,
            "tolerance": float(self.tolerance),
            **measured,
            "violated": None if self.violated is None else self._record(self.violated),
            **own,
            "causes": [cause.to_dict() for cause in self.causes],
            "slacks": None if slacks is None else list(map(self._slack_record, slacks)),
            "certificate": self.certificate.to_dict(),
            "notes": list(self.notes),
        }


_Report = TypeVar("_Report", bound=CheckReport)


def _with_new_rows(report: _Report) -> _Report:
    if report.slacks is None:
        return report
    return replace(report, slacks=report._rows(row.constraint for row in report.slacks))


def with_resolution(report: _Report, resolution: Rational) -> _Report:
    """Return the report for occupations whose digits are right to ``resolution``."""
    return _with_new_rows(replace(report, resolution=resolution))


def with_spins(report: _Report, x: Occupations, alpha: Rational | None = None) -> _Report:
    """
    Return the report on ``x`` with its automatic rows marked, if ``x`` has the orbitals' spins.

    ``alpha`` is the number of alpha electrons. By default it is the sum of their occupations.
    """
    sector = report.polytope.sector
    if x.spins is None or sector.particles != "fermions" or len(x) != sector.d:
        return report
    places, signs = x.arrangement(sector.symmetry), [0] * sector.d
    for block in sector.blocks():
        decreasing = sorted((places[i] for i in block), key=x.values.__getitem__, reverse=True)
        for i, place in zip(block, decreasing, strict=True):
            signs[i] = x.spins[place]
    if alpha is None:
        total = QQ(sum(x.values[k] for k in range(len(x)) if x.spins[k] > 0))
        whole = QQ(total.round())
        alpha = whole if abs(total - whole) <= sum(x.leeway()) else total
    return _with_new_rows(replace(report, spins=OrbitalSpins(tuple(signs), alpha)))
