"""The answer to "which irrep?": one check for each irrep that has enough states."""

from __future__ import annotations

from dataclasses import dataclass

from sage_spinpoly.core.aliases import Document
from sage_spinpoly.core.polytope.weights import weights_list
from sage_spinpoly.core.result import Report, abridged
from sage_spinpoly.relaxed.membership.check_report import (
    CheckReport,
    occupation_list,
    paragraph,
    short,
)

#: The most irreps that are checked one by one.
MAX_IRREPS = 1000


def irrep_of(report: CheckReport) -> str:
    """Return the irrep of the first state of a report with a spatial symmetry."""
    return str(report.polytope.parts()[0][0].to_dict()["irrep"])


@dataclass(frozen=True, repr=False)
class PossibleIrreps(Report):
    r"""
    The irreps that occupations allow, if all states have the same one. It is true if there is any.

    EXAMPLES::

        sage: from sage_spinpoly import check_file
        sage: path = tmp_filename()
        sage: with open(path, "w") as stream:
        ....:     _ = stream.write("1.98 1.0 1.0 0.02")
        sage: answer = check_file(path, S=1, group="C2v", orbsym="a1,b1,b2,a1")
        sage: answer.irreps, answer["A2"].representable
        (['a2'], True)
    """

    #: The report for each irrep that has enough states.
    reports: tuple[CheckReport, ...]

    @property
    def irreps(self) -> list[str]:
        """The irreps for which the occupations are representable."""
        return [irrep_of(report) for report in self.reports if report]

    @property
    def representable(self) -> bool:
        """Whether some irrep is possible."""
        return any(self.reports)

    def __bool__(self) -> bool:
        return self.representable

    def __getitem__(self, irrep: str | int) -> CheckReport:
        """Return the report for one irrep."""
        symmetry = self.best.polytope.sector.symmetry
        assert symmetry is not None
        name = symmetry.group.label(symmetry.group.irrep(irrep))
        return {irrep_of(report): report for report in self.reports}[name]

    __iter__ = None  # or Python would ask for the irreps 0, 1, 2, ...

    @property
    def best(self) -> CheckReport:
        """The report of the irrep whose polytope is nearest."""
        return min(self.reports, key=lambda one: (not one, one.sigmas or 0, one.distance))

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences on where the numbers come from."""
        return self.best.notes

    def recheck(self) -> bool:
        r"""
        Return whether each certificate proves its verdict, by a short independent check.

        EXAMPLES::

            sage: from sage_spinpoly import check_file
            sage: path = tmp_filename()
            sage: with open(path, "w") as stream:
            ....:     _ = stream.write("1.97 0.03")
            sage: answer = check_file(path, S=0, group="Ci", orbsym="ag,au")
            sage: [report.representable for report in answer.reports], answer.recheck()
            ([True, False], True)
        """
        return all(report.recheck() for report in self.reports)

    def _text(self, full: bool) -> str:
        best, irreps = self.best, self.irreps
        sector, bars = best.polytope.sector, best.bars
        assert sector.symmetry is not None
        head = f"POSSIBLE IRREPS: {', '.join(irreps)}. No other irrep allows these occupations."
        if not irreps:
            head = (
                "NOT REPRESENTABLE: no irrep allows these occupations. Is --orbsym in the order "
                "of the occupations?"
            )
        if best.polytope.r > 1:
            head += " For states of several irreps, give --irrep one for each weight."
        titles = "  irrep  verdict  distance" + ("" if bars is None else "  sigmas")

        def row(report: CheckReport) -> str:
            far = "" if report.sigmas is None else f"{report.sigmas:.3g}"
            verdict = "yes" if report else "NO"
            distance = "" if report.distance is None else short(report.distance)
            return f"  {irrep_of(report):7}{verdict:9}{distance:10}{far}".rstrip()

        facts = [
            ("System", sector.without_symmetry().in_words()),
            ("Weights", weights_list(best.polytope.weights)),
            ("Orbitals", f"{' '.join(sector.symmetry.labels())} of {sector.symmetry.group.name}"),
            ("Occupations", occupation_list(best.occupations)),
        ]
        if bars is None:
            facts.append(("Tolerance", f"{float(best.tolerance):.2g}"))
        else:
            facts.append(("Error bars", occupation_list(bars.errors)))
            facts.append(("Allowed", f"{float(bars.allowed):g} error bars for each occupation"))
        facts += [("Note", note) for note in self.notes]
        return "\n".join(
            [
                paragraph(head),
                "",
                titles,
                *(map(row, self.reports) if full else abridged(self.reports, row, "  ... %d more")),
                "",
                *(paragraph(text, f"{title + ':':13}") for title, text in facts),
            ]
        )

    def to_dict(self) -> Document:
        """Return ``irreps``, what all checks share, and under ``reports`` the document of each."""
        documents = [report.to_dict() for report in self.reports]
        best = documents[self.reports.index(self.best)]
        shared = [key for key in self.best.polytope.to_dict() if key != "irrep"]
        shared += ["occupations", "errors", "tolerance", "distance", "sigmas", "nearest", "notes"]
        return {
            "representable": self.representable,
            "irreps": self.irreps,
            **{key: best[key] for key in shared if key in best},
            "reports": documents,
        }
