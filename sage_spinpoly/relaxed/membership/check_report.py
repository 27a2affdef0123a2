"""What all reports on a checked point share. They are written for a reader without the paper."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from sage_spinpoly.core.aliases import Document
from sage_spinpoly.core.errors import ComputationError
from sage_spinpoly.core.polytope.linear_constraint import LinearConstraint
from sage_spinpoly.core.polytope.weights import weights_list
from sage_spinpoly.core.rationals import Rational
from sage_spinpoly.core.result import Report, abridged
from sage_spinpoly.relaxed.membership import slacks as closeness
from sage_spinpoly.relaxed.membership.certificates import Widths
from sage_spinpoly.relaxed.membership.error_bars import ErrorBars
from sage_spinpoly.relaxed.membership.slacks import NearVertex, Slack
from sage_spinpoly.relaxed.polytope.lineups import SparseLineup
from sage_spinpoly.relaxed.polytope.polytope import BasePolytope

# Fewer error bars than this are the noise of floating point, as in the eigenvalues of a matrix.
_NO_DEVIATION = 1e-9


def paragraph(text: str, start: str = "") -> str:
    """Break ``text`` into lines that hang behind ``start``. An option keeps its value."""
    glued = re.sub(r"(?<!\S)(--?[A-Za-z][\w-]*) (?=\d)", "\\1\0", text)
    indents = {"initial_indent": start, "subsequent_indent": " " * len(start)}
    whole = {"break_long_words": False, "break_on_hyphens": False}
    return textwrap.fill(glued, 88, **indents, **whole).replace("\0", " ")  # type: ignore[arg-type]


def short(value: Rational) -> str:
    """Write a number with six decimals, or with an exponent if it is small."""
    return f"{float(value):.6f}" if not value or abs(value) >= 1e-4 else f"{float(value):.1e}"


def occupation_list(values: Sequence[Rational]) -> str:
    """Write occupations, with a count before those that repeat."""
    runs = [(text, len(list(run))) for text, run in groupby(map(short, values))]
    shown = abridged(runs, lambda run: f"{run[1]}x{run[0]}" if run[1] > 1 else run[0], "(%d more)")
    return " ".join(shown)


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
    certificate: Any
    #: A violated constraint. It is ``None`` unless this is a "no", and if the fault is the sum.
    violated: LinearConstraint | None = None
    #: One record for each constraint and equation, or ``None`` where their list is not cheap.
    slacks: tuple[Slack, ...] | None = None
    #: Sentences on where the numbers come from.
    notes: tuple[str, ...] = ()
    #: What can explain a "no", the likeliest first. The checks of files and objects try them.
    causes: tuple[Any, ...] = ()
    #: The error bars, and what was found with them.
    bars: ErrorBars | None = None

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
        """Return whether the certificate proves the verdict, by a short independent check."""
        return bool(self.certificate.proves(self.occupations, self.widths))

    def quasipinning(self) -> list[Slack]:
        """Return the slacks of the inequalities that not all mixtures keep, smallest first."""
        telling = (s for s in self.slacks or () if self._is_telling(s.constraint))
        return sorted((s for s in telling if not s.constraint.equation), key=lambda s: s.slack)

    def _is_telling(self, constraint: LinearConstraint) -> bool:
        return constraint.depends_on_weights()

    def ranked_slacks(self) -> list[tuple[int, Slack]]:
        """Return the slacks, each with its subject: the tightest on the active orbitals first."""
        sector = self.polytope.sector
        return closeness.ranked(sector, self.occupations, self.tolerance, self.slacks or ())

    def frozen_orbitals(self) -> tuple[int, int]:
        """Return the numbers of core and of empty orbitals, as far as the tolerance can tell."""
        return closeness.frozen(self.polytope.sector, self.occupations, self.tolerance)

    def closest_limit(self) -> Slack | None:
        r"""
        Return the tightest constraint on the active orbitals, or ``None`` if there are none.

        The range of a single occupation counts only where there is no other constraint. Where the
        constraints are too many to list, those on partial sums stand in.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: report = SpinSector(6, 0, 6).polytope([1, 1]).check("2, 1.98, 1.47, .53, .02, 0")
            sage: report.frozen_orbitals(), report.closest_limit()
            ((1, 1), Slack(constraint=sum(1..3) <= 11/2, slack=1/20, pinned=False))
        """
        return closeness.closest(
            self.polytope.relaxed(), self.occupations, self.tolerance, self.widths, self.slacks
        )

    def nearest_vertex(self) -> NearVertex:
        r"""
        Return the nearest generating vertex: the occupations of a mean field with these weights.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: P = SpinSector(N=4, S=0, d=4).polytope([1/2, 1/2])
            sage: P.check([1.98, 1.47, 0.53, 0.02]).nearest_vertex()
            NearVertex(vertex=(2, 3/2, 1/2, 0), distance=0.03, nearest=True)
        """
        listable = self.slacks is not None
        relaxed = self.polytope.relaxed()
        return closeness.near_vertex(relaxed, self.occupations, self._lineups(), listable)

    def _lineups(self) -> Sequence[SparseLineup]:
        """Return the vertices that the certificate knows of."""
        return ()

    def _headline(self, source: str) -> str:
        if self.representable is None:
            return f"UNDECIDED: it is not known whether some {source} has these occupations."
        within = " to within their error bars" * (self.bars is not None)
        if self.representable:
            return f"REPRESENTABLE: some {source} has these occupations{within}."
        return f"NOT REPRESENTABLE: no {source} has these occupations{within}."

    def _fault(self) -> str:
        total, c = f"They sum to {float(sum(self.occupations)):.10g}", self.violated
        if c is None:
            return f"{total}, not to N = {self.polytope.sector.N}."
        if (slack := c.slack(self.occupations)) < 0 or (slack and c.equation):
            kind = "equation" if c.equation else "constraint"
            return f"They break the {kind} {c} by {abs(float(slack)):.4g}."
        return f"{total}, and break the constraint {self.certificate}."

    def _reason(self, sharp: bool = True) -> str:
        """Say how far the occupations are. Unless ``sharp``, the distance is a lower bound."""
        if (bars := self.bars) is not None:
            side = "" if bars.sharp else "at most " if self.representable else "at least "
            where = f"They are {side}{bars.sigmas:.3g} error bars from the allowed region"
            if (bars.sigmas or 0) < _NO_DEVIATION and self.representable:
                where = "They are inside the allowed region, 0 error bars from it"
            return (
                f"{'' if self.representable else f'{self._fault()} '}{where}, and the verdict "
                f"allows {float(bars.allowed):g}. That number is the largest deviation of a single "
                "occupation, and no p-value."
            )
        tolerance = f"tolerance {float(self.tolerance):.2g}"
        if self.representable and not self.distance:
            return f"They are inside the allowed region ({tolerance})."
        if self.representable:
            return f"They are {self.distance:.1e} from the allowed region, within the {tolerance}."
        return (
            f"{self._fault()} To be allowed, at least one of them has to change by "
            f"{self.distance:.4g}{'' if sharp else ' or more'} ({tolerance})."
        )

    def _room(self, row: Slack) -> str:
        """Say how much room a constraint leaves. With error bars, a pinned one may leave much."""
        slack = f"with a slack of {float(row.slack):.4g}"
        if row.pinned and self.bars is not None:
            return f"{slack}: pinned to within the error bars"
        return "pinned" if row.pinned else slack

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
        return {**self._record(s.constraint), "slack": float(s.slack), "pinned": s.pinned}

    def _document(self, own: Document) -> Document:
        bars, slacks = self.bars, self.slacks
        measured: Document = {
            "sigmas": self.sigmas,
            "nearest": self.nearest and [*map(float, self.nearest)],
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
            "distance": self.distance,
            "tolerance": float(self.tolerance),
            **measured,
            "violated": self.violated and self._record(self.violated),
            **own,
            "causes": [cause.to_dict() for cause in self.causes],
            "slacks": None if slacks is None else list(map(self._slack_record, slacks)),
            "certificate": self.certificate.to_dict(),
            "notes": list(self.notes),
        }
