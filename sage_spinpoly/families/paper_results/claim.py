"""One statement of the paper, beside what was computed."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from sage_spinpoly.families.paper_results.sources import PLACES

CONFIRMED, NOT_LITERAL, MISMATCH = "confirmed", "not literal", "mismatch"


class Claim(NamedTuple):
    r"""
    One statement of the paper beside what was computed, from :func:`reproduce_paper`.

    EXAMPLES::

        sage: from sage_spinpoly import reproduce_paper
        sage: first = reproduce_paper().claims[0]
        sage: first.name, first.published, first.computed, first.source
        ('Dimension of (3, 1/2, 3)', ('8',), ('8',), 'Sec. 3.2, Fig. 5')
    """

    #: What the statement is about.
    name: str
    #: ``"confirmed"``; ``"not literal"`` for a known point, with its evidence; or ``"mismatch"``.
    status: str
    #: The published form, as lines.
    published: tuple[str, ...]
    #: The computed form, as lines.
    computed: tuple[str, ...]

    @property
    def source(self) -> str:
        """The equation, figure or section of the preprint that makes the statement."""
        return next(place for place, names in PLACES.items() if self.name.startswith(tuple(names)))


def claim(
    name: str, holds: object, published: Iterable[str], computed: Iterable[str], known: bool = False
) -> Claim:
    """
    Return the record of a statement, which is a mismatch unless ``holds`` is true.

    A ``known`` point is one where the paper must not be taken literally. There ``holds`` says
    whether the evidence for that was found again.
    """
    if not holds:
        status = MISMATCH
    elif known:
        status = NOT_LITERAL
    else:
        status = CONFIRMED
    return Claim(name, status, tuple(published), tuple(computed))
