"""The causes of a "no", found by trying other spins, irreps and weights on the same occupations."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from sage_spinpoly.checking.request import StatedRoots, as_options
from sage_spinpoly.core.aliases import Document
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.rationals import QQ, Rational
from sage_spinpoly.core.representation.irrep_sector import Symmetric, irreps_with_states
from sage_spinpoly.core.representation.particles import Spin, allowed_spins, multiplet
from sage_spinpoly.core.representation.sector import Sector
from sage_spinpoly.relaxed.membership.certificates import each_width
from sage_spinpoly.relaxed.membership.check import allowing_mixture
from sage_spinpoly.relaxed.membership.report import Cause, Membership
from sage_spinpoly.relaxed.membership.slacks import capacity, near_vertex
from sage_spinpoly.relaxed.polytope.polytope import Polytope

# The most roots that are given another spin, and the most weights for which that is tried.
_MOVED_ROOTS, _MIXED_WEIGHTS = 3, 100
# The most other irreps that are tried.
_IRREPS = 32
_MIXTURES = ("mixture", "irreps")

#: The sector and the weight of each root.
Roots = Sequence[tuple[Sector, Rational]]
# The kind of a cause, its sentence, and the roots that it stands for, the largest weight first.
_Guess = tuple[str, str, Roots]


class SymmetricCause(NamedTuple):
    """An explanation of a "no" with a spatial symmetry."""

    #: One of the kinds of a :class:`Cause`, or "irrep", "irreps" or "orbsym".
    kind: str
    text: str
    #: Spins, weights and irreps with which the occupations were found to be representable.
    S: tuple[Rational, ...] = ()
    w: tuple[Rational, ...] = ()
    irrep: tuple[str, ...] = ()

    def to_dict(self) -> Document:
        """Return the record of a JSON document."""
        return {**Cause(*self[:4]).to_dict(), "irrep": list(self.irrep)}


def polytope_of(roots: Roots) -> Polytope:
    """Return the relaxed polytope of an average. Its weights are scaled to the sum 1."""
    total, parts = sum(w for _, w in roots), dict[Sector, list[Rational]]()
    for sector, w in roots:
        if w:
            parts.setdefault(sector, []).append(w / total)
    return Polytope.from_parts((s, tuple(sorted(own, reverse=True))) for s, own in parts.items())


def _fit(report: Membership, roots: Roots) -> float | None:
    """Return the distance to a mean-field vertex of ``roots``, or ``None`` if they give a "no"."""
    try:
        polytope = polytope_of(roots)
    except InputError:  # a sector with too few states
        return None
    mixture = allowing_mixture(polytope, report.occupations, report.tolerance, report.bars)
    if mixture is None:
        return None
    return near_vertex(polytope, report.occupations, mixture, listable=False).distance


def _changed(
    roots: Roots, moved: Sequence[int], S: Rational | None = None, irrep: int | None = None
) -> Iterator[Roots]:
    """Yield ``roots`` with another spin or irrep for those ``moved``, unless it lacks states."""

    def other(sector: Sector) -> Sector:
        plain = sector.without_symmetry() if S is None else Spin(sector.N, S, sector.d)
        if not isinstance(sector, Symmetric):
            return plain
        return Symmetric(plain, sector.symmetry, sector.target if irrep is None else irrep)

    others: dict[Sector, Sector] = {}
    with suppress(InputError):
        others = {sector: other(sector) for sector in {roots[k][0] for k in moved}}
    if others:
        yield [(others[s] if k in moved else s, w) for k, (s, w) in enumerate(roots)]


def _spins(roots: Roots) -> tuple[Rational, ...]:
    plain = (sector.without_symmetry() for sector, _ in roots)
    return tuple(sector.S for sector in plain if isinstance(sector, Spin))


def _fewer(report: Membership, roots: Roots) -> Iterator[_Guess]:
    """Yield the guess that only the first roots were averaged, with as many of them as fit."""
    # Dropping the smallest weight enlarges the polytope of one spin, so bisection finds that count.
    kept = bisect_left(range(1, len(roots)), True, key=lambda n: _fit(report, roots[:n]) is None)
    if kept == 1:
        yield "one root", "These may be the occupations of one root, not of the average", roots[:1]
    elif kept:
        yield "fewer roots", f"The average may have only {kept} roots", roots[:kept]


def _other_spins(roots: Roots) -> Iterator[_Guess]:
    """Yield guesses that all roots have another spin, and then that only some of them have."""
    own, r = sorted(set(_spins(roots))), len(roots)
    if not own:
        return
    allowed = allowed_spins(roots[0][0].N, roots[0][0].d)
    nearby = [S for S in (own[0] - 1, own[-1] + 1) if S in allowed]
    # Also tried: each spin of a mixed average, the spin if -S was a multiplicity, and the lowest.
    for S in dict.fromkeys([*own, *nearby, (own[0] - 1) / 2, allowed[0]]):
        if S in allowed and own != [S]:
            text = f"The spin may be S = {S}, of a {multiplet(S)}"
            yield from (("spin", text, other) for other in _changed(roots, range(r), S))
    if len(own) == 1 and 1 < r <= _MIXED_WEIGHTS:
        ends = {*range(max(1, r - _MOVED_ROOTS), r), r // 2}
        choices = [range(k, r) for k in sorted(ends, reverse=True)]
        choices += [
            range(k, k + 1) for k in range(min(r - 1, _MOVED_ROOTS)) if roots[k] != roots[k + 1]
        ]
        for S in nearby:
            text = f"The average may mix {multiplet(own[0])} and {multiplet(S)} states"
            for moved in choices:
                yield from (("mixture", text, other) for other in _changed(roots, moved, S))


def _other_irreps(roots: Roots) -> Iterator[_Guess]:
    """Yield guesses that all roots, or some of them, have another irrep."""
    first, r = roots[0][0], len(roots)
    if not isinstance(first, Symmetric):
        return
    parts = [[k for k in range(r) if roots[k][0] == s] for s in dict.fromkeys(s for s, _ in roots)]
    known = irreps_with_states(first.plain, first.symmetry)
    for irrep in islice(sorted(known, key=lambda other: abs(other - first.target)), _IRREPS):
        name = first.symmetry.group.label(irrep)
        guesses = [("irrep", f"The irrep may be {name}", list(range(r)))]
        if r > 1:
            some = parts[:_MOVED_ROOTS] if len(parts) > 1 else [[r - 1]]
            guesses += [("irreps", f"Some roots may have the irrep {name}", own) for own in some]
        for kind, text, moved in guesses:
            others = _changed(roots, moved, irrep=irrep)
            yield from ((kind, text, other) for other in others if other != roots)


def _cause(kind: str, text: str, roots: Roots) -> Cause | SymmetricCause:
    total, S = sum(weight for _, weight in roots), _spins(roots)
    w = tuple(weight / total for _, weight in roots)
    irreps = tuple(sector.irrep for sector, _ in roots if isinstance(sector, Symmetric))
    text = f"{text}. The occupations are representable with {as_options(S, w, irreps)}."
    if kind == "one root":
        text += " `spinpoly weights` says which weights they allow."
    return SymmetricCause(kind, text, S, w, irreps) if irreps else Cause(kind, text, S, w)


def _out_of_range(report: Membership) -> Cause | None:
    """Return the cause that no spin and no weights can mend, if there is one."""
    sector, x = report.polytope.sector, report.occupations
    widths, most = each_width(report.widths, len(x)), capacity(sector)
    if abs(sum(x, QQ(0)) - sector.N) > sum(widths, QQ(0)):
        stated = "the tolerance" if report.bars is None else "the error bars say"
        return Cause("sum", f"The list may be incomplete, or less accurate than {stated}.")
    if any(not -width <= value <= most + width for value, width in zip(x, widths, strict=True)):
        text = f"An occupation lies outside [0, {most}], which no ensemble allows."
        if sector.particles == "electrons":
            text += " Relaxed densities, as of MP2 or coupled cluster, can do that."
        return Cause("range", text)
    return None


def _in_the_file(report: Membership, stated: StatedRoots) -> Roots | None:
    """Return the roots of the file, if the occupations are possible for them."""
    sector, roots = report.polytope.sector, []
    try:
        for k, (S, w) in enumerate(zip(stated.S, stated.w, strict=True)):
            own: Sector = Spin(sector.N, S, sector.d)
            if sector.symmetry is not None:
                own = Symmetric(own, sector.symmetry, sector.symmetry.group.irrep(stated.irreps[k]))
            if w:
                roots.append((own, QQ(w)))
    except (InputError, IndexError):
        return None
    roots.sort(key=lambda root: -root[1])
    return None if _fit(report, roots) is None else roots


def _wrong_orbitals(report: Membership, roots: Roots) -> Iterator[SymmetricCause]:
    """Yield the cause that the symmetry is at fault, if the occupations pass without it."""
    plain = polytope_of([(sector.without_symmetry(), w) for sector, w in roots])
    order = sorted(range(plain.sector.d), key=report.occupations.__getitem__, reverse=True)
    bars = report.bars and replace(report.bars, errors=tuple(report.bars.errors[k] for k in order))
    if allowing_mixture(plain, [report.occupations[k] for k in order], report.tolerance, bars):
        text = (
            "Without a spatial symmetry the occupations are representable. So the irreps of the "
            "orbitals may be in another order, or the states may have several irreps."
        )
        yield SymmetricCause("orbsym", text)


def causes(
    report: Membership, overridden: StatedRoots | None
) -> tuple[Cause | SymmetricCause, ...]:
    """
    Return the changes of spin, irrep or weights under which a "no" would be a "yes".

    There is at most one of each kind, and one for each other irrep. The order of the attempts is
    that of their certainty. Numbers out of range cannot be mended at all. If the user has
    ``overridden`` the file and the file's own roots fit, there is nothing to guess. Only then come
    the guesses. Real states are mostly near a mean field, so the likeliest guess is the one that
    puts the occupations nearest to a vertex.
    """
    if cause := _out_of_range(report):
        return (cause,)
    if overridden and (stated := _in_the_file(report, overridden)):
        mixes = ", whose average mixes spins" if len(set(_spins(stated))) > 1 else ""
        return (_cause("file", f"The options contradict the file{mixes}", stated),)
    roots = [(sector, w) for sector, weights in report.polytope.parts() for w in weights]
    roots.sort(key=lambda root: -root[1])
    found: dict[object, tuple[float, Cause | SymmetricCause]] = {}
    guesses = (*_other_irreps(roots), *_fewer(report, roots), *_other_spins(roots))
    for kind, text, tried in sorted(guesses, key=lambda guess: guess[0] in _MIXTURES):
        # Each try with a symmetry is a search of its own, and one wrong irrep is the simpler cause.
        if kind in _MIXTURES and any(cause.kind == "irrep" for _, cause in found.values()):
            break
        distance = _fit(report, tried)
        key = tried[0][0] if kind == "irrep" else kind
        if distance is not None and (key not in found or distance < found[key][0]):
            found[key] = distance, _cause(kind, text, tried)
    if not found and report.polytope.sector.symmetry is not None:
        return tuple(_wrong_orbitals(report, roots))
    return tuple(cause for _, cause in sorted(found.values(), key=lambda pair: pair[0]))
