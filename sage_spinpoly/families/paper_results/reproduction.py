"""The paper, recomputed."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass

from sage_spinpoly.core.aliases import Document
from sage_spinpoly.core.result import Result
from sage_spinpoly.families.paper_results import formulas, statements
from sage_spinpoly.families.paper_results.claim import CONFIRMED, MISMATCH, NOT_LITERAL, Claim
from sage_spinpoly.families.paper_results.sources import CITATION, PREPRINT

_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{array,longtable}
\setlength{\parindent}{0pt}
\begin{document}"""
_NAME_COLUMN = r">{\raggedright\arraybackslash}p{0.22\linewidth}"
_TEXT_COLUMN = r">{\raggedright\arraybackslash\footnotesize\ttfamily}p{0.35\linewidth}"


def _typed(text: str) -> str:
    """Return text for a typewriter font, which has each ASCII sign at its own code."""
    return re.sub(r"[\\{}$&#^_%~]", lambda sign: rf"\symbol{{{ord(sign[0])}}}", text)


def _table_row(claim: Claim) -> str:
    sides = (r"\par\smallskip ".join(map(_typed, x)) for x in (claim.published, claim.computed))
    place = claim.source.replace("-", "--").replace(". ", ".~")
    head = rf"{claim.name}\par {place}\par \textbf{{{claim.status}}}"
    return " & ".join([head, *sides]) + r" \\ \hline"


@dataclass(frozen=True, repr=False)
class PaperReport(Result):
    """What :func:`reproduce_paper` found. It is true if there is no unexpected mismatch."""

    #: One record for each statement, with ``name``, ``status``, ``published``, ``computed`` and
    #: ``source``.
    claims: tuple[Claim, ...]

    def __bool__(self) -> bool:
        return all(claim.status != MISMATCH for claim in self.claims)

    def _repr_(self) -> str:
        count = Counter(claim.status for claim in self.claims)
        return (
            f"{len(self.claims)} statements of arXiv:2412.01805: {count[CONFIRMED]} confirmed, "
            f"{count[NOT_LITERAL]} not to be taken literally, {count[MISMATCH]} mismatched"
        )

    def to_text(self) -> str:
        """Return each statement in its published and its computed form."""
        lines = [CITATION, PREPRINT, ""]
        for claim in self.claims:
            lines.append(f"[{claim.status}] {claim.name} ({claim.source})")
            for title, rows in (("published:", claim.published), ("computed:", claim.computed)):
                lines += (f"  {'' if k else title:11}{row}" for k, row in enumerate(rows))
            lines.append("")
        return "\n".join([*lines, repr(self)])

    def to_latex(self) -> str:
        """Return a whole document with the same as a table."""
        return "\n".join(
            [
                _PREAMBLE,
                *(rf"{text}\par\medskip" for text in (CITATION, PREPRINT, f"{self}.")),
                rf"\begin{{longtable}}{{{_NAME_COLUMN}{_TEXT_COLUMN}{_TEXT_COLUMN}}}",
                r"Statement & \normalfont\normalsize Published & \normalfont\normalsize Computed",
                r"\\ \hline \endhead",
                *map(_table_row, self.claims),
                "\\end{longtable}\n\\end{document}",
            ]
        )

    def to_dict(self) -> Document:
        """Return the content of the JSON document."""
        claims = [{**claim._asdict(), "source": claim.source} for claim in self.claims]
        return {"passed": bool(self), "paper": f"{CITATION} {PREPRINT}", "claims": claims}


def reproduce_paper() -> PaperReport:
    r"""
    Recompute every checkable statement of Liebert et al., Quantum 9, 1921 (2025).

    The statements, and the places that they cite, are those of the preprint arXiv:2412.01805.

    EXAMPLES::

        sage: from sage_spinpoly import reproduce_paper
        sage: [c.name for c in reproduce_paper().claims if c.status != "confirmed"]
        ['The order of configurations',
         'The fifth singlet vertex for r = 4',
         'The spin-adapted Pauli constraints',
         'From r = 2 to r = 3 for N = 3, S = 1/2, d = 3',
         'Inclusion and majorization']
    """
    parts = (
        statements.fact_claims,
        formulas.lineup_claims,
        formulas.cone_claims,
        formulas.vertex_claims,
        formulas.constraint_claims,
        statements.structure_claims,
        statements.inclusion_claims,
        statements.known_points,
    )
    return PaperReport(tuple(claim for part in parts for claim in part()))
