"""The weights that occupations allow: for one sector, or for each spin."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate
from operator import sub

from sage_spinpoly.core.aliases import Document, Number, Numbers, PointLike, Polyhedron, Rows
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.polytope.notation import counted
from sage_spinpoly.core.rationals import QQ, Rational, integer
from sage_spinpoly.core.representation.sector import Sector
from sage_spinpoly.core.result import Result
from sage_spinpoly.relaxed.membership.certificates import (
    ConvexCombination,
    SeparatingInequality,
    each_width,
)
from sage_spinpoly.relaxed.membership.check import check
from sage_spinpoly.relaxed.membership.check_report import occupation_list, paragraph
from sage_spinpoly.relaxed.membership.distance import Gauge
from sage_spinpoly.relaxed.membership.error_bars import ErrorBars
from sage_spinpoly.relaxed.membership.report import Membership
from sage_spinpoly.relaxed.polytope.constraint import primitive
from sage_spinpoly.relaxed.polytope.polytope import Polytope
from sage_spinpoly.relaxed.possible_weights.by_checks import (
    WeightBracket,
    bracket,
    region_by_checks,
)
from sage_spinpoly.relaxed.possible_weights.packing import Packing
from sage_spinpoly.relaxed.possible_weights.pool import Pool
from sage_spinpoly.relaxed.possible_weights.region import (
    MAX_REGION_WEIGHTS,
    region_keys,
    region_lines,
    weight_region,
)
from sage_spinpoly.relaxed.possible_weights.weight_bound import WeightBound

# If 1 / w1 falls short of a whole number by less than this, rounding may be the cause.
_NEAR_MISS = QQ((1, 10))


def _checked_size(r: Number) -> int:
    size = integer(r, "r", least=1)
    check_limit(size, MAX_REGION_WEIGHTS, "The region has {} weights", "Use a smaller r")
    return size


def _share(value: Rational) -> str:
    return f"{float(value):.6g}" if value.denominator() > 1000 else str(value)


@dataclass(frozen=True, repr=False)
class PossibleWeights(Result):
    r"""
    The weights that an ensemble with given occupations can have. It is true if there are any.

    EXAMPLES::

        sage: from sage_spinpoly import SpinSector
        sage: answer = SpinSector(N=4, S=0, d=4).possible_weights([1.98, 1.47, 0.53, 0.02])
        sage: answer.least_w1, answer.most_states
        (47/100, 2)
    """

    #: The sector.
    sector: Sector
    #: The occupations, as rationals that decrease: with a spatial symmetry, within each irrep.
    occupations: tuple[Rational, ...]
    #: How far each of them may be off.
    tolerance: Rational
    #: The smallest largest weight of any such ensemble, or ``None`` if there is no ensemble.
    least_w1: Rational | None
    #: The proof of that value, or of "none".
    certificate: WeightBound | WeightBracket | SeparatingInequality
    #: The number of weights for which the text and the JSON give the whole region.
    r: int | None = None
    #: Sentences on where the numbers come from.
    notes: tuple[str, ...] = ()
    #: The error bars, which then stand in place of the tolerance.
    bars: ErrorBars | None = None

    @property
    def sharp(self) -> bool:
        """Whether ``least_w1`` and ``most_states`` are exact. If not, more states may fit."""
        return not isinstance(self.certificate, WeightBracket) or self.certificate.sharp

    @property
    def most_states(self) -> int:
        """The most equally weighted states that can have the occupations. Fewer can too."""
        return 0 if self.least_w1 is None else int((1 / self.least_w1).floor())

    def __bool__(self) -> bool:
        return self.least_w1 is not None

    def recheck(self) -> bool:
        r"""
        Return whether the certificate proves the answer, by a short independent check.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: answer = SpinSector(N=2, S=0, d=2).possible_weights([7/4, 1/4])
            sage: answer.least_w1, answer.recheck()
            (3/4, True)
        """
        proof, x = self.certificate, self.occupations
        widths = each_width(self.bars.widths if self.bars else self.tolerance, len(x))
        if isinstance(proof, SeparatingInequality):
            return self.least_w1 is None and proof.proves(x, widths)
        near = all(abs(a - b) <= most for a, b, most in zip(x, proof.point, widths, strict=True))
        return near and self.least_w1 is not None and proof.proves(self.least_w1)

    def polyhedron(self, r: Number | None = None) -> Polyhedron:
        r"""
        Return all possible ``w1 >= ... >= wr >= 0``, as a Sage polyhedron over ``QQ``.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: answer = SpinSector(N=2, S=0, d=2).possible_weights([7/4, 1/4])
            sage: sorted(answer.polyhedron(r=2).vertices_list())
            [[3/4, 1/4], [1, 0]]
        """
        if r is None:
            r = self.r
        if r is None:
            raise InputError("Say how many weights there are, as in polyhedron(r=3).")
        proof, size = self.certificate, _checked_size(r)
        if isinstance(proof, WeightBracket):
            return region_by_checks(proof.reached, size)
        point = tuple(sorted(proof.point, reverse=True)) if isinstance(proof, WeightBound) else None
        return weight_region(self.sector, point, size)

    def _findings(self) -> list[str]:
        name = self.sector.states_name()
        if self.least_w1 is None:
            why = f"they break the constraint {self.certificate}"
            return [paragraph(f"No ensemble of {name} states has these occupations: {why}.")]
        w1, states = (
            _share(self.least_w1),
            counted(self.most_states, f"equally weighted {name} state"),
        )
        if self.sharp:
            lines = [
                f"The largest weight w1 is at least {w1}.",
                paragraph(f"At most {states} can have these occupations."),
            ]
        else:
            lines = [
                f"The largest weight w1 can be {w1}, and perhaps less.",
                paragraph(
                    f"At least {states} can have these occupations. This is only a bound: more "
                    "were not tried, as they are with --no-limits."
                ),
            ]
        if self.r:
            lines += region_lines(self.polyhedron())
        return lines

    def _footer(self, system: str) -> list[str]:
        lines = ["", f"System:      {system}"]
        if self.sector.symmetry is not None:
            lines.append(paragraph(" ".join(self.sector.symmetry.labels()), "Orbitals:    "))
        lines.append(paragraph(occupation_list(self.occupations), "Occupations: "))
        if self.bars is not None:
            lines.append(paragraph(occupation_list(self.bars.errors), "Error bars:  "))
        return lines + [paragraph(note, "Note:        ") for note in self.notes]

    def _repr_(self) -> str:
        return "\n".join(self._findings() + self._footer(self.sector.in_words()))

    def _measured(self) -> Document:
        if self.bars is None:
            return {}
        return {
            "errors": [*map(float, self.bars.errors)],
            "allowed_sigmas": float(self.bars.allowed),
        }

    def to_dict(self) -> Document:
        """Return the content of the JSON document."""
        return {
            "least_w1": None if self.least_w1 is None else str(self.least_w1),
            "most_states": self.most_states,
            "sharp": self.sharp,
            **self.sector.to_dict(),
            "occupations": [float(value) for value in self.occupations],
            "tolerance": float(self.tolerance),
            **self._measured(),
            **({"r": self.r, "polyhedron": region_keys(self.polyhedron())} if self.r else {}),
            "certificate": self.certificate.to_dict(),
            "notes": list(self.notes),
        }


@dataclass(frozen=True, repr=False)
class WeightsBySpin(Result):
    """The possible weights for each spin, and each irrep, that the occupations can have."""

    #: One answer for each. If none is possible, it holds the "no" for the first that was tried.
    answers: tuple[PossibleWeights, ...]
    #: The sentence on the spins that are left out.
    closing: str = "No higher spin is possible. An average over several spins may allow more."

    def __bool__(self) -> bool:
        return bool(self.answers[0])

    def _repr_(self) -> str:
        first, lines = self.answers[0], []
        for answer in self.answers:
            keys = answer.sector.to_dict()
            lines.append(", ".join(f"{key} = {keys[key]}" for key in ("S", "irrep") if key in keys))
            lines += [f"  {line}" for text in answer._findings() for line in text.splitlines()]
        lines.append(paragraph(self.closing))
        notes = tuple(dict.fromkeys(note for answer in self.answers for note in answer.notes))
        footer = replace(first, notes=notes)._footer(
            Sector.in_words(first.sector.without_symmetry())
        )
        return "\n".join(lines + footer)

    def to_dict(self) -> Document:
        """Return the keys of the spin with the least w1, and under ``spins`` those of each."""
        documents = [answer.to_dict() for answer in self.answers]
        best = min(range(len(documents)), key=lambda k: self.answers[k].least_w1 or 1)
        own = [{k: v for k, v in one.items() if k != "occupations"} for one in documents]
        irreps = [one["irrep"] for one in own if "irrep" in one and one["least_w1"]]
        possible = {"irreps": list(dict.fromkeys(irreps))} if "irrep" in own[0] else {}
        return {**documents[best], **possible, "spins": own}


def _least_w1(pool: Pool, point: Sequence[Rational]) -> tuple[Rational, WeightBound]:
    """Solve the packing problem, and write its prices as a functional with integer coefficients."""
    filling, prices = Packing(pool, point).optimum()
    total, used = sum(filling.values()), sorted(filling)
    steps = dict(zip(*primitive(prices), strict=True))
    scale = max(steps.values()) / max(prices.values()) if prices else QQ(1)
    a = tuple(accumulate(steps.get(k, 0) for k in range(len(point), 0, -1)))[::-1]
    return QQ(1) / total, WeightBound(
        pool.sector,
        tuple(point),
        tuple(filling[j] / total for j in used),
        tuple(pool.excitations[j] for j in used),
        a,
        sum(coefficient * value for coefficient, value in zip(a, point, strict=True)) - scale,
    )


def _by_packing(pure: Membership, pool: Pool) -> tuple[Rational, WeightBound]:
    """
    Return the least w1, and its proof, for occupations that have passed the check ``pure``.

    Of the points within its tolerance, one is majorized by all others, and so allows the most.
    """
    bars, proof = pure.bars, pure.certificate
    assert isinstance(proof, ConvexCombination)
    point = list(proof.point)  # the check has found it already, if it had to use all the reach
    if bars or max(map(abs, map(sub, pure.occupations, point))) != pure.tolerance:
        gauge = Gauge(pure.polytope, pure.occupations, bars.errors if bars else None)
        point = gauge.flattest(bars.allowed if bars else pure.tolerance)
    w1, bound = _least_w1(pool, sorted(point, reverse=True))
    return w1, replace(bound, point=tuple(point))


def _by_checks(pure: Membership) -> tuple[Rational, WeightBracket]:
    """Like ``_by_packing``, for a sector with a spatial symmetry."""
    proof = bracket(pure)
    return proof.reached.polytope.weights[0], proof


def possible_weights(
    sector: Sector,
    x: PointLike,
    r: Number | None = None,
    tolerance: Number | None = None,
    overlap: Rows | None = None,
    *,
    errors: Number | Numbers | None = None,
    sigmas: Number | None = None,
) -> PossibleWeights:
    """
    Answer for the most favourable point within ``tolerance`` or the error bars, if there are any.

    Otherwise ``x`` is taken as it is, and moves within its rounding only if no ensemble has it,
    or if 1 / w1 misses a whole number by less than 0.1 and that lets one more state fit.
    """
    r = None if r is None else _checked_size(r)
    pure = check(Polytope(sector, [1]), x, tolerance, overlap, errors, sigmas)
    proof, allowed = pure.certificate, pure.tolerance
    known = sector, pure.occupations, allowed
    if isinstance(proof, SeparatingInequality):
        return PossibleWeights(*known, None, proof, r, pure.notes, pure.bars)
    solve = _by_checks if sector.symmetry else partial(_by_packing, pool=Pool(sector))
    moved = allowed
    if tolerance is None and pure.bars is None:  # then x moves no further than it must
        moved = max(abs(a - b) for a, b in zip(pure.occupations, proof.point, strict=True))
    w1, bound = solve(replace(pure, tolerance=moved))
    states = (1 / w1).ceil()
    if moved < allowed and 0 < states - 1 / w1 < _NEAR_MISS:
        lower_w1, other_bound = solve(pure)
        if lower_w1 * states <= 1:
            moved, w1, bound = allowed, lower_w1, other_bound
    notes = list(pure.notes)
    if pure.bars is not None:
        reach = f"{float(pure.bars.allowed):g} error bars"
        notes.append(f"The answer is for the most favourable occupations within {reach}.")
    elif moved > 1e-12:
        name = sector.states_name()
        notes.append(f"For {name} states, the occupations were moved by up to {float(moved):.2g}.")
    return PossibleWeights(*known, w1, bound, r, tuple(notes), pure.bars)
