"""Many checks as one table."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple, TypeVar

from sage_spinpoly.checking.possible_irreps import PossibleIrreps
from sage_spinpoly.core.aliases import Document, Graphics
from sage_spinpoly.core.measurement import GeometryNote, Origin
from sage_spinpoly.core.polytope.notation import counted
from sage_spinpoly.core.polytope.weights import weight_texts
from sage_spinpoly.core.result import Report, abridged
from sage_spinpoly.relaxed.membership.check_report import CheckReport, paragraph, short
from sage_spinpoly.relaxed.membership.report import Membership

#: The report of a check, relaxed or not, or those for each irrep.
AnyReport = CheckReport | PossibleIrreps

_Name = TypeVar("_Name")

# The columns of the CSV, and those on the screen. In the CSV a constraint stands under "limit".
_COLUMNS = (
    *("file", "line", "root", "verdict", "N", "S", "d", "w"),
    *("distance", "slack", "limit", "mean_field", "cause", "notes", "sigmas", "irrep"),
)
_SHOWN = (
    *("root", "geometry", "verdict", "N", "S", "d", "w", "irrep"),
    *("distance", "sigmas", "slack", "limit", "mean_field", "cause"),
)
# What a spreadsheet would run as a formula, and what else it would not keep as it is.
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_VALUE = re.compile(r"[^A-Za-z_./]|\.\d|(?i:true|false)$|[A-Za-z]{3,9}[-/ ]?\d+$")


def _printable(text: str) -> str:
    """Return ``text`` with its control characters spelt out, so that it stays in its cell."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def _remark_on_the_slack(report: CheckReport) -> str | None:
    """Say if the column of slacks rests on less than the list of all constraints."""
    if report.slacks is not None or not report.representable:
        return None
    if isinstance(report, Membership):
        return "The list of constraints was not computed. Only partial sums were compared."
    return "The list of constraints was not computed, so no slack is given."


class CheckRow(NamedTuple):
    r"""
    One row of a :class:`CheckTable`: the report on a calculation or root, or why there is none.

    EXAMPLES::

        sage: from sage_spinpoly import check_files
        sage: row = check_files(["missing.txt"], S=0)[0]
        sage: row.verdict, row.error
        ('error', 'Cannot read missing.txt: No such file or directory.')
    """

    #: The name of the file.
    file: str
    #: The line of a log at which the calculation begins.
    line: int | None
    #: The name of the root, or ``None`` for the average.
    root: str | None
    #: The report, or ``None`` if the check was refused.
    report: AnyReport | None
    #: The message of the refusal.
    error: str | None = None

    @property
    def verdict(self) -> str:
        """One of "yes", "NO", "undecided" and "error"."""
        if self.report is None:
            return "error"
        if self.report.representable is None:
            return "undecided"
        return "yes" if self.report.representable else "NO"

    @property
    def name(self) -> str:
        """The file and the line."""
        return _printable(self.file + (f":{self.line}" if self.line else ""))

    @property
    def notes(self) -> list[str]:
        """The notes of the report, but for the one that names the file."""
        if self.report is None:
            return []
        notes = [note for note in self.report.notes if not isinstance(note, Origin)]
        if isinstance(self.report, CheckReport) and self.report.numerical:
            notes.append("The verdict is numerical.")
        if self.checked is not None and (remark := _remark_on_the_slack(self.checked)):
            notes.append(remark)
        return notes

    @property
    def checked(self) -> CheckReport | None:
        """The report that the columns show: of several irreps, that of the nearest."""
        return self.report.best if isinstance(self.report, PossibleIrreps) else self.report

    def cells(self) -> Document:
        """Return the values of the columns that the row has."""
        cells: Document = {"file": self.file, "line": self.line, "root": self.root}
        cells |= {"verdict": self.verdict, "cause": self.error}
        if (report := self.checked) is None:
            return cells
        keys = report.polytope.to_dict()
        if isinstance(self.report, PossibleIrreps):
            cells["irrep"] = " or ".join(self.report.irreps) or "none"
        elif irreps := keys.get("irrep"):
            cells["irrep"] = " ".join(irreps[:1] if len(set(irreps)) == 1 else irreps)
        kind = keys.get("S") or keys.get("particles") or f"shape {keys['shape']}"
        cells |= {"N": keys["N"], "S": kind, "d": keys["d"], "w": report.polytope.weights}
        cells |= {
            "distance": report.distance,
            "sigmas": report.sigmas,
            "notes": " ".join(self.notes),
        }
        if isinstance(report, Membership):
            closest = report.closest_limit()
            cells["cause"] = report.causes[0].text if report.causes else None
            if report:
                cells["mean_field"] = report.nearest_vertex().distance
        else:
            closest = next(iter(report.listed_quasipinning()), None)
        if (broken := report.violated) is not None:
            cells |= {"slack": float(broken.slack(report.occupations)), "limit": repr(broken)}
        elif closest:
            mark = " (automatic)" if closest.automatic else ""
            cells |= {"slack": float(closest.slack), "limit": f"{closest.constraint!r}{mark}"}
        return cells


def _runs(values: list[str]) -> str:
    """Write a list for one cell: three or more equal values as in 3x1/3, and a long one cut."""
    runs = [(value, len(list(run))) for value, run in groupby(values)]
    shown = [text for value, n in runs for text in ([f"{n}x{value}"] if n > 2 else [value] * n)]
    if len(shown) > 10:
        shown[4:-1] = ["..."]
    return " ".join(shown)


def _cell_text(value: object) -> str:
    if value is None:
        return ""
    return short(value) if isinstance(value, float) else _printable(str(value))


def _on_screen(row: CheckRow) -> list[str]:
    cells = row.cells()
    for note in row.notes:
        if isinstance(note, GeometryNote):
            cells["geometry"] = note.geometry.removeprefix("the ")
    if row.report is not None:
        cells["w"] = _runs(weight_texts(cells["w"]))
        cells["S"] = _runs(cells["S"]) if isinstance(cells["S"], list) else cells["S"]
    return [row.name, *(_cell_text(cells.get(column)) for column in _SHOWN)]


def _in_spreadsheet(row: CheckRow) -> Document:
    cells = row.cells()
    if (checked := row.checked) is not None:  # a spreadsheet reads 1/2 as a date
        spins = getattr(checked.polytope.sector, "S", None)
        if spins is not None:
            listed = spins if isinstance(spins, tuple) else [spins]
            cells["S"] = " ".join(f"{float(S):.12g}" for S in listed)
        cells["w"] = " ".join(f"{float(w):.12g}" for w in cells["w"])
    for column in ("file", "root", "limit", "cause", "notes", "irrep"):
        text = _printable(cells.get(column) or "")
        guarded = _FORMULA.match(text) or (column == "file" and _VALUE.match(text))
        number = column == "irrep" and text[1:].isdigit()
        cells[column] = f"'{text}" if guarded and not number else text
    return cells


@dataclass(frozen=True, repr=False)
class CheckTable(Report):
    r"""
    The reports on several calculations or roots. It is true if all are representable.

    EXAMPLES::

        sage: from sage_spinpoly import CheckTable, SpinSector
        sage: P = SpinSector(N=2, S=0, d=2).polytope([1, 1])
        sage: CheckTable.of({"near": P.check([1.4, 0.6]), "far": P.check([1.6, 0.4])})
        file  verdict  N  S  d  w        distance  slack      constraint   mean_field
        near  yes      2  0  2  1/2 1/2  0.000000  0.100000   l[1] <= 3/2  0.100000
        far   NO       2  0  2  1/2 1/2  0.100000  -0.100000  l[1] <= 3/2
        2 checks: 1 yes, 1 NO
    """

    rows: tuple[CheckRow, ...]

    @classmethod
    def of(cls, reports: Mapping[_Name, AnyReport]) -> CheckTable:
        r"""
        Return the table of named reports, such as one for each bond length.

        EXAMPLES::

            sage: from sage_spinpoly import CheckTable, SpinSector
            sage: P = SpinSector(N=2, S=0, d=2).polytope([1, 1])
            sage: scan = {1: [1.4, 0.6], 2: [1.6, 0.4]}
            sage: table = CheckTable.of({R: P.check(x) for R, x in scan.items()})
            sage: [(row.name, row.verdict) for row in table]
            [('1', 'yes'), ('2', 'NO')]
        """
        return cls(
            tuple(CheckRow(str(name), None, None, report) for name, report in reports.items())
        )

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[CheckRow]:
        return iter(self.rows)

    def __getitem__(self, index: int) -> CheckRow:
        return self.rows[index]

    @property
    def representable(self) -> bool | None:
        """Whether all rows are representable, or ``None`` if one has no verdict."""
        verdicts = {row.verdict for row in self}
        if verdicts & {"undecided", "error"}:
            return None
        return "NO" not in verdicts

    def __bool__(self) -> bool:
        return bool(self.representable)

    def plot(self) -> Graphics:
        r"""
        Draw the slacks from row to row: one curve for the averages, and one for each root.

        EXAMPLES::

            sage: from sage_spinpoly import CheckTable, SpinSector
            sage: P = SpinSector(N=2, S=0, d=2).polytope([1, 1])
            sage: table = CheckTable.of({R: P.check([1 + R/10, 1 - R/10]) for R in range(5)})
            sage: table.plot().save(tmp_filename(ext=".png"))
        """
        from sage_spinpoly.output.scan_chart import ScanStep, scan_picture

        return scan_picture([ScanStep(row.name, row.root, row.cells()) for row in self])

    def _notes(self) -> Iterator[str]:
        """Yield each note once, with the calculations that have it."""
        names: dict[str, dict[str, None]] = {}
        for row in self:
            for note in row.notes:
                if not isinstance(note, GeometryNote):
                    names.setdefault(note, {})[row.name] = None
        everyone = len({row.name for row in self})
        for note, having in names.items():
            some = ", ".join(list(having)[:3])
            if len(having) > 3:
                some += f" and {len(having) - 3} more"
            yield paragraph(note if len(having) == everyone else f"{note} ({some})", "Note: ")

    def _text(self, full: bool) -> str:
        titles = ["constraint" if column == "limit" else column for column in _SHOWN]
        table = [["file", *titles], *map(_on_screen, self)]
        used = [k for k in range(len(table[0])) if any(row[k] for row in table[1:])]
        widths = {k: max(len(row[k]) for row in table) for k in used}
        head, *lines = ("  ".join(row[k].ljust(widths[k]) for k in used).rstrip() for row in table)
        counts = ", ".join(f"{n} {v}" for v, n in Counter(row.verdict for row in self).items())
        shown = lines if full else abridged(lines, str, "... %d more")
        return "\n".join([head, *shown, f"{counted(len(self), 'check')}: {counts}", *self._notes()])

    def to_csv(self) -> str:
        r"""
        Return the table as CSV. Text that a spreadsheet would convert begins with ``'``.

        The column ``limit`` has the closest constraint, or the broken one.

        EXAMPLES::

            sage: from sage_spinpoly import CheckTable, SpinSector
            sage: P = SpinSector(N=2, S=0, d=2).polytope([1, 1])
            sage: print(CheckTable.of({"H2": P.check("7/5, 3/5")}).to_csv())
            file,line,root,verdict,N,S,d,w,distance,slack,limit,mean_field,cause,notes,sigmas,irrep
            H2,,,yes,2,0,2,0.5 0.5,0.0,0.1,l[1] <= 3/2,0.1...,,,,
        """
        stream = io.StringIO()
        writer = csv.DictWriter(stream, _COLUMNS, lineterminator="\n")
        writer.writeheader()
        writer.writerows(map(_in_spreadsheet, self))
        return stream.getvalue()

    def to_dict(self) -> Document:
        """Return ``representable``, and under ``reports`` the document of each row."""
        reports = []
        for row in self:
            place = {"file": row.file, "line": row.line, "root": row.root}
            if row.report is None:
                reports.append({**place, "representable": None, "error": row.error})
            else:
                reports.append({**place, **row.report.to_dict()})
        return {"representable": self.representable, "reports": reports}
