"""A check that a finished unrelaxed system is true, complete and minimal, without its search."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

from sage_spinpoly.core.aliases import Document, Number
from sage_spinpoly.core.errors import InputError, LimitError
from sage_spinpoly.core.polytope.notation import counted
from sage_spinpoly.core.polytope.sector_and_weights import problem_label
from sage_spinpoly.core.progress import with_progress
from sage_spinpoly.core.rationals import Rational, integer
from sage_spinpoly.core.representation.sector import width
from sage_spinpoly.core.result import Report, abridged
from sage_spinpoly.core.states.state_search import find_state
from sage_spinpoly.relaxed.fan.workers import RunOptions
from sage_spinpoly.relaxed.polytope.lineups import LineupWalk
from sage_spinpoly.unrelaxed.proof.theorem import UnrelaxedProof
from sage_spinpoly.unrelaxed.proof.vertices import (
    Vertex,
    in_words,
    vertex_keys,
    vertices_of,
    without_witness,
    witnesses_at,
)
from sage_spinpoly.unrelaxed.proof.witnesses import ExactWitness, is_covered
from sage_spinpoly.unrelaxed.search.estimate import needs_search
from sage_spinpoly.unrelaxed.search.solver import without_search
from sage_spinpoly.unrelaxed.system.cone import Sides, cut_out, minimal
from sage_spinpoly.unrelaxed.system.constraint import UnrelaxedConstraint
from sage_spinpoly.unrelaxed.system.system import Constraints, UnrelaxedSystem

# A vertex counts as reached within this share of what an orbital can hold.
_ACCURACY = 1e-7


@dataclass(frozen=True, repr=False)
class UnrelaxedAudit(Report):
    r"""
    The findings of an audit of an unrelaxed system. It is true if there are none.

    EXAMPLES::

        sage: from sage_spinpoly import FermionSector, audit
        sage: findings = audit(FermionSector(N=3, d=7).constraints(r=1, relaxed=False))
        sage: bool(findings), findings.exact, findings.missing
        (True, True, ())
    """

    #: What was checked, and how, in words.
    summary: str
    #: Whether completeness was checked. It is not where the states are too many.
    exhaustive: bool
    #: Inequalities whose certificates fail, and equations that the proved ones do not force.
    wrong: Constraints
    #: Constraints that are no facets, or are listed twice.
    redundant: Constraints
    #: Constraints that are known to be needed, and are not listed.
    missing: Constraints
    #: Vertices at which no state was found, each with its weights. A constraint may be missing,
    #: or the search may have stalled.
    unreached: tuple[Vertex, ...]
    #: Whether the test of completeness was exact, and not numerical.
    exact: bool = False
    #: The points of those witnesses of a proof that do not hold.
    failed_witnesses: tuple[Vertex, ...] = ()

    def __bool__(self) -> bool:
        return not (any(self._findings().values()) or self.unreached or self.failed_witnesses)

    def _findings(self) -> dict[str, Constraints]:
        return {"wrong": self.wrong, "redundant": self.redundant, "missing": self.missing}

    def _text(self, full: bool) -> str:
        lines = [f"{kind}: {c}" for kind, found in self._findings().items() for c in found]
        lines += (f"wrong: the witness of {in_words(c)}" for c in self.failed_witnesses)
        lines += (f"not confirmed: the vertex {in_words(c)}" for c in self.unreached)
        shown = lines if full else abridged(lines, str, "... %d more")
        return "\n".join([f"{'PASSED' if self else 'FAILED'}: {self.summary}", *shown])

    def to_dict(self) -> Document:
        """Return the content of the JSON document."""
        return {
            "passed": bool(self),
            "summary": self.summary,
            "exhaustive": self.exhaustive,
            **{kind: [c.to_dict() for c in found] for kind, found in self._findings().items()},
            "unreached": list(map(vertex_keys, self.unreached)),
            "exact": self.exact,
            "failed_witnesses": list(map(vertex_keys, self.failed_witnesses)),
        }


def _wrong(system: UnrelaxedSystem) -> Constraints:
    """Return the inequalities that have no proof, and the equations that the others leave open."""
    wrong = [c for c in (*system, *system.supports) if not c.recheck()]
    if system.equations:
        space = system.space
        proved = [space.form((c.coefficients, c.levels)) for c in system.supports if c not in wrong]
        cone = cut_out(space, proved)
        for c in system.equations:
            form = space.form((c.coefficients, c.levels))
            if not (cone.implies(form) and cone.implies(tuple(-n for n in form))):
                wrong.append(c)
    return tuple(wrong)


def _compared(
    system: UnrelaxedSystem, listed: Constraints, needed: list[Sides]
) -> tuple[list[UnrelaxedConstraint], list[UnrelaxedConstraint]]:
    """Return what is listed and not needed, and what is needed and not listed."""
    left, surplus = Counter(needed), []
    for c in listed:
        left[c.coefficients, c.levels] -= 1
        if left[c.coefficients, c.levels] < 0:
            surplus.append(c)
    return surplus, [UnrelaxedConstraint(system.sector, *sides, system.weights) for sides in +left]


def _unreached(system: UnrelaxedSystem, vertices: list[Vertex], seed: int) -> tuple[Vertex, ...]:
    """Return the vertices at which a numerical search finds no state."""
    sector, accuracy = system.sector, _ACCURACY * width(system.sector)

    @cache
    def lineups(w: tuple[Rational, ...]) -> set[tuple[Rational, ...]]:
        """Mixtures of configurations reach these exactly, and the search is slowest at them."""
        return set(map(tuple, LineupWalk(sector, len(w), w, "ppl").generating_vertices()))

    positive = [(x, tuple(filter(None, w))) for x, w in vertices]
    return tuple(
        (x, w)
        for x, w in with_progress(positive, len(vertices) > 100, unit=" vertices")
        if x not in lineups(w)
        and find_state(sector, x, w, accuracy, seed, starts=8, steps=5000).error > accuracy
    )


def _completeness(
    system: UnrelaxedSystem,
    vertices: list[Vertex],
    stored: Sequence[ExactWitness] | None,
    wrong: Constraints,
    seed: int,
) -> tuple[str, bool, tuple[Vertex, ...]]:
    """Return how the vertices were tested, whether that was exact, and those that did not pass."""
    if stored is None and not is_covered(system.sector):
        how = f"numerically: a state within {_ACCURACY * width(system.sector):g} was found"
        exact, unreached = False, _unreached(system, vertices, seed)
    else:
        how = "exactly: a witness of the proof holds"
        if stored is None:
            how = "exactly: a witness was found"
            rules = [c for c in (*system, *system.supports) if c not in wrong]
            stored = witnesses_at(system, vertices, rules, RunOptions(), seed)
        exact, unreached = True, without_witness(vertices, stored)
    reached = f"{len(vertices) - len(unreached):,} of {len(vertices):,} vertices"
    return f"Completeness, {how} at {reached}.", exact, unreached


def audit(result: UnrelaxedSystem | UnrelaxedProof, seed: Number = 0) -> UnrelaxedAudit:
    r"""
    Recheck each certificate, and look for a state at each vertex.

    The true polytope is convex, so if it holds all vertices, no constraint is missing. A proof
    must bring its own witnesses. For a system they are searched for. Both tests are exact, except
    for diagrams of more than two columns.

    A witness is tested by the code of the checker, so on witnesses the audit is no second opinion.

    EXAMPLES::

        sage: from sage_spinpoly import FermionSector, audit
        sage: audit(FermionSector(N=3, d=7).polytope([1], relaxed=False).constraints())
        PASSED: 4 constraints for N = 3 fermions, d = 7, w = (1), unrelaxed, each tested for its
        certificate and for being a facet. Completeness, exactly: a witness was found at 10 of 10
        vertices.
    """
    system, stored = result, None
    failed: tuple[Vertex, ...] = ()
    if isinstance(result, UnrelaxedProof):
        verdicts = [(witness, witness.recheck()) for witness in result.witnesses]
        system, stored = result.system, [witness for witness, holds in verdicts if holds]
        failed = tuple((w.occupations, w.weights) for w, holds in verdicts if not holds)
    if not isinstance(system, UnrelaxedSystem):
        raise InputError(f"This audit takes an UnrelaxedSystem, not {type(system).__name__}.")
    sector, d, seed = system.sector, system.sector.d, int(integer(seed, "seed", least=0))
    wrong, searched = _wrong(system), needs_search(sector, system.r)
    missing: list[UnrelaxedConstraint] = []
    unreached: tuple[Vertex, ...] = ()
    exhaustive = exact = True
    how = "Completeness, exactly: these pure states fill the relaxed polytope."
    if searched or stored is not None:
        needed = minimal(system.space, system.sides())
        vertices = vertices_of(system, needed.rays)
        if len(vertices) < len(needed.rays) and searched:  # the occupations are unbounded
            lowest = (1,) * (d - 1) + (0,), (sector.N,) * system.r
            missing.append(UnrelaxedConstraint(sector, *lowest, system.weights))
        try:
            how, exact, unreached = _completeness(system, vertices, stored, wrong, seed)
        except LimitError as error:
            exhaustive, exact, how = False, False, f"Completeness was NOT checked. {error}"
    if not searched:
        needed = without_search(sector, "ppl")
        missing += _compared(system, tuple(system), needed.facets)[1]
    redundant = _compared(system, tuple(system), needed.facets)[0]
    if len(system.equations) != len(needed.equations):  # any basis will do
        surplus, absent = _compared(system, system.equations, needed.equations)
        redundant += surplus
        missing += (replace(c, equation=True) for c in absent)
    return UnrelaxedAudit(
        f"{counted(len(system), 'constraint')} for "
        f"{problem_label(sector, system.r, system.weights)}, unrelaxed, each tested for its "
        f"certificate and for being a facet. {how}",
        exhaustive,
        wrong,
        tuple(redundant),
        tuple(missing),
        unreached,
        exact,
        failed,
    )
