"""
The paper's way to write an inequality, as plain text and as LaTeX.

The left side is a list of *blocks* (coefficient, first orbital, last orbital), and the right side
a list of *terms* (coefficient, name). The text is what ``spinpoly verify`` reads.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any, TypeVar

from sage_spinpoly.core.rationals import QQ
from sage_spinpoly.core.result import abridged

Block = tuple[Any, Any, Any]
Term = tuple[Any, str]
#: The left side, the relation and the right side.
Sides = tuple[list[Block], str, list[Term]]

# A side with more terms than this goes on in the next line of a LaTeX document.
_TERMS_PER_LINE = 6
T = TypeVar("T")

_RATIONAL: Any = type(QQ(1))


def _number(value: Any, latex: bool) -> str:
    if latex and isinstance(value, _RATIONAL) and value.denominator() > 1:
        return rf"\tfrac{{{value.numerator()}}}{{{value.denominator()}}}"
    return str(value)


def signed_terms(terms: Iterable[Term], latex: bool = False) -> list[str]:
    """Write each term that is not zero, with the sign that joins it to the one before."""
    parts: list[str] = []
    for coefficient, name in terms:
        if not coefficient:
            continue
        size = abs(coefficient)
        factor = "" if size == 1 and name else _number(size, latex)
        if latex:
            body = factor + re.sub(r"^w(\d+)$", r"w_{\1}", name)
        else:
            body = f"{factor}*{name}" if factor and name else factor + name
        if coefficient < 0:
            parts.append(f"- {body}" if parts else f"-{body}")
        else:
            parts.append(f"+ {body}" if parts else body)
    return parts or ["0"]


def linear(terms: Iterable[Term], latex: bool = False) -> str:
    r"""
    Write a sum of terms. The name of the constant is empty.

    EXAMPLES::

        sage: from sage_spinpoly.core.polytope.notation import linear
        sage: linear([(3, "N"), (-4, ""), (2, "w1"), (1, "w2"), (0, "w3")])
        '3*N - 4 + 2*w1 + w2'
    """
    return " ".join(signed_terms(terms, latex))


def weight_terms(values: Sequence[Any]) -> list[Term]:
    """Return the sum of w_j times the j-th value, with the last weight eliminated."""
    last = values[-1]
    return [(last, ""), *((value - last, f"w{j}") for j, value in enumerate(values[:-1], 1))]


def fewest_weight_terms(values: Sequence[int], preferred: int) -> list[Term]:
    """
    Return the sum of w_j times the j-th value, with as few terms as the sum of the weights allows.

    Of equally short forms, it is the one whose constant is ``preferred``.
    """

    def terms(constant: int) -> list[Term]:
        return [(constant, ""), *((value - constant, f"w{j}") for j, value in enumerate(values, 1))]

    def length(constant: int) -> int:
        return sum(1 for coefficient, _ in terms(constant) if coefficient)

    return terms(min([preferred, *values], key=length))


def polynomial(value: Any, latex: bool = False) -> str:
    """Write a rational, or a linear polynomial in w with its constant first."""
    if not hasattr(value, "constant_coefficient"):
        return linear([(value, "")], latex)
    terms = [(c, str(monomial)) for c, monomial in value if monomial != 1]
    return linear([(value.constant_coefficient(), ""), *terms], latex)


def block_terms(blocks: Iterable[Block], latex: bool = False, letter: str = "l") -> list[Term]:
    """Return the left side of an inequality as terms."""

    def name(first: Any, last: Any) -> str:
        if latex:
            single = rf"\lambda_{{{first}}}"
            return single if first == last else rf"\sum_{{i={first}}}^{{{last}}}\lambda_i"
        return f"{letter}[{first}]" if first == last else f"sum({first}..{last})"

    return [(coefficient, name(first, last)) for coefficient, first, last in blocks]


def inequality(
    blocks: Iterable[Block], relation: str, terms: Iterable[Term], latex: bool = False
) -> str:
    """Write one inequality. ``relation`` is ``<=``, ``>=`` or ``=``."""
    if latex:
        relation = {"<=": r"\le", ">=": r"\ge", "=": "="}[relation]
    return f"{linear(block_terms(blocks, latex), latex)} {relation} {linear(terms, latex)}"


def oriented(a: Sequence[Any], terms: Sequence[Term], equation: bool = False) -> Sides:
    """Return the sides of ``a.x <= terms``, turned round if no coefficient is positive."""
    if equation:
        sign, relation = 1, "="
    elif max(a) <= 0:
        sign, relation = -1, ">="
    else:
        sign, relation = 1, "<="
    blocks, last = [], 0
    for coefficient, run in groupby(a):
        first, last = last + 1, last + len(list(run))
        blocks.append((sign * coefficient, first, last))
    return blocks, relation, [(sign * value, name) for value, name in terms]


def _wrapped(line: str) -> str:
    """Break a long LaTeX inequality or vector between terms, so that it fits on a page."""
    pieces = re.split(r" (?=[+-] |\\[lg]e )|(?<=,) ", line)
    rows, width = [""], 0.0
    for piece in pieces:
        size = 1 if r"\lambda" in piece or r"\underbrace" in piece else 0.6
        if width + size > _TERMS_PER_LINE + 2:
            rows.append(r"\qquad {}")
            width = 1
        rows[-1] += f" {piece}"
        width += size
    return " \\\\\n  &".join(rows).strip()


def latex_lines(caption: str, lines: Iterable[str], by_irrep: bool = False) -> Iterator[str]:
    """Yield lines of mathematics as an ``align*`` of amsmath that may run over several pages."""
    order = "decreasing order within each irrep" if by_irrep else "decreasing order"
    yield f"% {caption}\n% The lambda_i are in {order}. Needs amsmath."
    yield "\\begingroup\\allowdisplaybreaks\n\\begin{align*}"
    rows = map(_wrapped, lines)
    last = next(rows, r"\text{none}")
    for row in rows:
        yield rf"  &{last} \\"
        last = row
    yield f"  &{last}\n\\end{{align*}}\n\\endgroup"


def latex_document(caption: str, lines: Iterable[str], by_irrep: bool = False) -> str:
    """Return :func:`latex_lines` as one text."""
    return "\n".join(latex_lines(caption, lines, by_irrep))


def latex_display(items: Sequence[T], show: Callable[[T], str]) -> str:
    """Return lines of mathematics as one formula, abridged if they are many."""
    rows = abridged(items, show, r"\vdots \quad \text{%d more}")
    return "\\begin{aligned}\n" + " \\\\\n".join(f"&{row}" for row in rows) + "\n\\end{aligned}"


def text_display(caption: str, items: Sequence[object]) -> str:
    """Return objects one a line under a caption, abridged if they are many."""
    return "\n".join([f"# {caption}", *abridged(items, repr, "# ... %d more: see to_text()")])


def counted(count: int, noun: str, plural: str = "") -> str:
    """Write "1 lineup" or "77,200 lineups"."""
    if count == 1:
        return f"1 {noun}"
    return f"{count:,} {plural or noun + 's'}"
