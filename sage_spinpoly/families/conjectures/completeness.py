"""Conjectures that are more than one inequality: a whole list, or one for each r or d."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Literal, overload

from sage_spinpoly.core.aliases import Document, Number, Numbers
from sage_spinpoly.core.errors import InputError, LimitError
from sage_spinpoly.core.representation.sector import Sector
from sage_spinpoly.core.result import Report, Result, abridged, titled
from sage_spinpoly.families.conjectures.every_r import for_every_r
from sage_spinpoly.families.conjectures.every_r_verdict import EveryRVerdicts
from sage_spinpoly.families.conjectures.implication import TwoSided
from sage_spinpoly.families.conjectures.instances import (
    Inequalities,
    each_line,
    listed,
    statements_of,
)
from sage_spinpoly.families.conjectures.judging import judge_for
from sage_spinpoly.families.conjectures.matching import Matching
from sage_spinpoly.families.conjectures.matching_with_equations import Implied
from sage_spinpoly.families.conjectures.range_steps import steps
from sage_spinpoly.families.conjectures.statement import Statement
from sage_spinpoly.families.conjectures.verdict import Verdict
from sage_spinpoly.families.conjectures.verify import is_unrelaxed, scope_for
from sage_spinpoly.families.scope import Scope, SectorKeywords

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from sage_spinpoly.core.polytope.linear_constraint import LinearConstraint
    from sage_spinpoly.families.conjectures.unrelaxed.verdict import UnrelaxedVerdict
    from sage_spinpoly.families.symbolic import FamilyConstraint
    from sage_spinpoly.unrelaxed.system.constraint import UnrelaxedConstraint
    from sage_spinpoly.unrelaxed.system.system import UnrelaxedSystem

_ONLY_VALID = (
    "Only completeness needs all constraints. To ask whether each line is valid, pass "
    "--require valid, or use verify_range."
)


@dataclass(frozen=True, repr=False)
class Completeness(Report):
    """What :func:`verify_all` found at one r. It is true if the list is complete."""

    _scope: Scope
    #: The facets that the list lacks.
    missing: tuple[LinearConstraint | FamilyConstraint, ...]
    #: The valid inequalities, as text, that are no facets or that repeat one.
    redundant: tuple[str, ...]
    #: The verdicts on the false inequalities.
    false: tuple[Verdict | UnrelaxedVerdict, ...]

    @property
    def complete(self) -> bool:
        """Whether the list describes the polytope: nothing is missing, and nothing is false."""
        return not (self.missing or self.false)

    def __bool__(self) -> bool:
        return self.complete

    def _text(self, full: bool) -> str:
        lines = [f"{'COMPLETE' if self else 'NOT COMPLETE'} for {self._scope}"]
        false = [f"{v.inequality}\nCounterexample: {v.refutation()}" for v in self.false]
        for title, rows in (
            ("missing", self.missing),
            ("redundant", self.redundant),
            ("false", [text.replace("\n", "\n    ") for text in false]),
        ):
            lines += titled(title, rows, full)
        return "\n".join(lines)

    def to_dict(self) -> Document:
        """Return the content of the JSON document."""
        return {
            **self._scope.to_dict(),
            "complete": self.complete,
            "valid": not self.false,
            "missing": [repr(c) for c in self.missing],
            "redundant": list(self.redundant),
            "false": [verdict.to_dict() for verdict in self.false],
        }


def _completeness(
    statements: list[Statement], scope: Scope, hints: Sequence[TwoSided] = ()
) -> Completeness:
    is_plain = scope.relaxed and not (scope.sector and scope.sector.symmetry)
    try:
        matching = Matching(statements, scope) if is_plain else Implied(statements, scope, hints)
    except LimitError as error:
        if not scope.sector:
            raise
        raise type(error)(f"{error}\n{_ONLY_VALID}") from None
    missing, used = [], set(matching.false)
    for facet, givers in matching:
        if not givers:
            missing.append(facet)
        used.update(givers)
    used |= matching.partial_givers(missing, used)
    redundant = (s.text for k, s in enumerate(statements) if k not in used)
    return Completeness(scope, tuple(missing), tuple(redundant), tuple(matching.false.values()))


@overload
def verify_all(  # type: ignore[overload-overlap]
    inequalities: UnrelaxedSystem | Sequence[UnrelaxedConstraint],
    r: Number | None = ...,
    S: Number | None = ...,
    *,
    w: Numbers | None = ...,
    relaxed: bool | None = ...,
    **where: Unpack[SectorKeywords],
) -> Completeness: ...
@overload
def verify_all(
    inequalities: Inequalities,
    r: None = ...,
    S: Number | None = ...,
    *,
    w: None = ...,
    relaxed: Literal[True] | None = ...,
    **where: Unpack[SectorKeywords],
) -> EveryRVerdicts: ...
@overload
def verify_all(
    inequalities: Inequalities,
    r: Number,
    S: Number | None = ...,
    *,
    w: None = ...,
    relaxed: bool | None = ...,
    **where: Unpack[SectorKeywords],
) -> Completeness: ...
@overload
def verify_all(
    inequalities: Inequalities,
    r: None = ...,
    S: Number | None = ...,
    *,
    w: Numbers,
    relaxed: bool | None = ...,
    **where: Unpack[SectorKeywords],
) -> Completeness: ...
@overload
def verify_all(
    inequalities: Inequalities,
    r: Number | None = ...,
    S: Number | None = ...,
    *,
    w: Numbers | None = ...,
    relaxed: bool | None = ...,
    **where: Unpack[SectorKeywords],
) -> Completeness | EveryRVerdicts: ...
def verify_all(
    inequalities: Inequalities,
    r: Number | None = None,
    S: Number | None = None,
    *,
    sector: Sector | None = None,
    w: Numbers | None = None,
    particles: str | None = None,
    N: Number | None = None,
    d: Number | None = None,
    shape: Numbers | None = None,
    relaxed: bool | None = None,
) -> Completeness | EveryRVerdicts:
    r"""
    Say whether inequalities are complete, and list the missing, the redundant and the false.

    They are a list, text with one a line, or a ``pathlib.Path``. The other arguments are those
    of :func:`verify`. This computes all constraints. In a family, a facet is missing if some
    sector has no line that gives it, and a list that is neither proved nor refuted is an error.

    No list is complete for every r in a family. So without ``r`` and ``w``, the result is an
    :class:`EveryRVerdicts`, which says of each line whether it is valid for every r.

    EXAMPLES::

        sage: from sage_spinpoly import verify_all
        sage: found = verify_all(["l[1] <= 2", "sum(1..2) <= 4", "l[d] >= 0"], r=2, S=0)
        sage: found.missing, found.redundant
        ((sum(1..K) <= N - 1 + w1,), ('sum(1..2) <= 4',))
    """
    scope, hints = scope_for(inequalities, r, w, S, sector, particles, N, d, shape, relaxed)
    lines = listed(inequalities)
    if not scope.every_r:
        return _completeness(list(statements_of(lines, scope)), scope, hints)
    if not lines:
        raise InputError("There is no inequality to check: the list is empty.")
    return EveryRVerdicts(scope, tuple(each_line(lines, partial(for_every_r, scope=scope))))


@dataclass(frozen=True, repr=False)
class RangeVerdict(Result):
    """What :func:`verify_range` found. It is true if each value of r, or of d, passed."""

    #: What was required at each value.
    require: str
    #: The values that passed.
    passed: tuple[int, ...]
    #: The first value that did not pass, or ``None``.
    first_failure: int | None
    #: The result at that value, or ``None``.
    finding: Verdict | UnrelaxedVerdict | Completeness | None
    #: What the range is one of: ``"r"`` or ``"d"``.
    variable: str = "r"
    #: Whether that value did not pass only because an unrelaxed question stayed open.
    undecided: bool = False

    def __bool__(self) -> bool:
        return self.first_failure is None

    def _repr_(self) -> str:
        name, values = self.variable, ", ".join(abridged(self.passed, str, "(%d more)"))
        lines = [f"Passed ({self.require}) for {name} = {values}."] if self.passed else []
        if not self:
            what = f"Undecided ({self.require})" if self.undecided else "First failure"
            lines += [f"{what} at {name} = {self.first_failure}:", repr(self.finding)]
        if self.undecided and self.require == "facet" and getattr(self.finding, "valid", None):
            lines.append("Whether it is a facet needs all constraints, which would take too long.")
        return "\n".join(lines)

    def to_dict(self) -> Document:
        """Return the content of the JSON document."""
        return {
            "require": self.require,
            "passed": list(self.passed),
            "first_failure": self.first_failure,
            "finding": None if self.finding is None else self.finding.to_dict(),
            "variable": self.variable,
            "undecided": self.undecided,
        }


def _failure(
    statements: list[Statement], scope: Scope, require: str, place: str
) -> tuple[Completeness | Verdict | UnrelaxedVerdict | None, bool]:
    """Return the first result that does not pass, if any, and whether it is only undecided."""
    if require == "complete":
        found = _completeness(statements, scope)
        return (None if found else found), False
    said, open_question, decide = False, None, judge_for(statements, scope)
    for verdict in (decide(statement, require) for statement in statements):
        answer = verdict.vacuous or (verdict.valid and getattr(verdict, require))
        if answer is None and open_question is None:
            open_question = verdict
        elif answer is not None and not answer:
            return verdict, False
        said |= not verdict.vacuous
    if not said:
        raise InputError(
            f"There is nothing to check at {place}: each inequality has an empty range or a "
            "false condition there. Leave that value out."
        )
    return open_question, open_question is not None


def verify_range(
    conjecture: Inequalities | Callable[[int], Inequalities],
    ranks: Iterable[Number] | Number | None = None,
    S: Number | None = None,
    *,
    sector: Sector | None = None,
    require: str = "valid",
    particles: str | None = None,
    N: Number | None = None,
    d: Iterable[Number] | Number | None = None,
    shape: Numbers | None = None,
    w: Numbers | None = None,
    relaxed: bool | None = None,
) -> RangeVerdict:
    r"""
    Check a conjecture for each r in ``ranks``, or for each ``d``, and stop at the first failure.

    A range is a list, or text such as ``"5..40"``. With a range of d, give one r or the weights
    ``w``. The conjecture is an inequality or a list, which may use ``r`` and ``d``, or a function
    of the running value that returns one. Each inequality must be what ``require`` says:
    ``"valid"``, ``"tight"`` or ``"facet"``; or together they must be ``"complete"``. The other
    arguments are those of :func:`verify`.

    EXAMPLES::

        sage: from sage_spinpoly import verify_range
        sage: guess = "2*sum(1..K-1) + sum(K..K+1) <= 2*N - 2 - w[r]"
        sage: found = verify_range(guess, range(4, 30), S=0, require="facet")
        sage: found.passed, found.first_failure
        ((4,), 5)
        sage: verify_range("l[1] + l[d] <= 1", N=3, d="4..9", particles="fermions", w=[1],
        ....:              relaxed=False).first_failure
        5
    """
    if require not in ("valid", "tight", "facet", "complete"):
        raise InputError(f"require is valid, tight, facet or complete, not {require!r}.")
    relaxed = not is_unrelaxed(conjecture) if relaxed is None else relaxed
    where = {"S": S, "sector": sector, "particles": particles, "N": N, "shape": shape}
    passed: list[int] = []
    for name, value, scope, statements in steps(
        conjecture, ranks, d, w=w, relaxed=relaxed, **where
    ):
        finding, undecided = _failure(statements, scope, require, f"{name} = {value}")
        if finding is not None:
            return RangeVerdict(require, tuple(passed), value, finding, name, undecided)
        passed.append(value)
    return RangeVerdict(require, tuple(passed), None, None, name)
