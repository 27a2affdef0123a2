"""What a user asks a check to assume, and how that goes with what a file says."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import cycle, groupby
from typing import Any, NamedTuple, TypeVar

from sage_spinpoly.checking.readers.calculation import Calculation, Root
from sage_spinpoly.checking.readers.reading_options import ReadingOptions
from sage_spinpoly.core.aliases import Number, Numbers
from sage_spinpoly.core.errors import InputError, notify
from sage_spinpoly.core.measurement import GivenErrors
from sage_spinpoly.core.polytope.weights import weights_in_order
from sage_spinpoly.core.rationals import QQ, Rational, integer, number_list
from sage_spinpoly.core.representation.irreps import Label, Labels, OrbitalSymmetry
from sage_spinpoly.core.representation.particles import spin_list
from sage_spinpoly.core.representation.sector import checked_orbitals
from sage_spinpoly.core.representation.sector_keywords import particles_of

T = TypeVar("T")

#: The arguments of :func:`request`, apart from the spins and the weights.
OPTIONS = (
    *("N", "d", "tolerance", "particles", "shape", "relaxed"),
    *("errors", "sigmas", "symmetry", "group", "orbsym", "irrep"),
)

_AVAILABLE = "The irreps are known too, so --symmetry (symmetry=True) can make a sharper check."


class StatedRoots(NamedTuple):
    """The spin, the weight and, if it is used, the irrep of each root."""

    S: tuple[Rational, ...]
    w: tuple[Rational, ...]
    irreps: tuple[Label, ...] = ()


@dataclass(frozen=True)
class Request:
    """The options of a check. What is not given is empty or ``None``."""

    S: tuple[Rational, ...] = ()
    w: tuple[Rational, ...] = ()
    N: int | None = None
    d: int | None = None
    tolerance: Rational | None = None
    particles: str | None = None
    shape: Numbers | None = None
    relaxed: bool = True
    #: Whether the numbers may follow another convention, which a message then points out.
    hints: bool = True
    #: Whether a contradiction with the file is still to be pointed out.
    notices: bool = True
    #: The spins and weights of the file, where the options override them.
    overridden: StatedRoots | None = None
    #: One error bar for all occupations, or one for each in the order of their source.
    errors: GivenErrors | None = None
    #: How many error bars the occupations may be off.
    sigmas: Rational | None = None
    #: Whether the irreps of the orbitals and of the roots are taken from the source.
    symmetry: bool = False
    #: The irreps of the orbitals, if the user lists them.
    orbitals: OrbitalSymmetry | None = None
    #: One irrep for all weights, or one for each.
    irreps: tuple[Label, ...] = ()
    #: How far each weight may be off, because a file shows it rounded.
    weight_errors: tuple[Rational, ...] = ()
    #: Sentences that close the notes of the report.
    notes: tuple[str, ...] = ()

    @property
    def stated(self) -> ReadingOptions:
        """What a reader needs to know of the options."""
        spinless = self.particles == "fermions"
        return ReadingOptions(
            self.errors, self.sigmas, self.tolerance, self.orbitals, spinless, self.symmetry
        )

    @property
    def electrons(self) -> bool:
        """Whether the particles are electrons with spin."""
        return self.particles is None and self.shape is None


def request(
    S: Number | Numbers | None = None,
    w: Numbers | None = None,
    N: Number | None = None,
    d: Number | None = None,
    tolerance: Number | None = None,
    particles: str | None = None,
    shape: Numbers | None = None,
    relaxed: bool = True,
    *,
    errors: Number | Numbers | None = None,
    sigmas: Number | None = None,
    symmetry: bool = False,
    group: str | None = None,
    orbsym: Labels | None = None,
    irrep: Label | Labels | None = None,
) -> Request:
    """Return the options, checked. So a bad one is refused once, and before any file is read."""
    particles = None if particles_of(S, particles, shape) == "electrons" else particles
    stated = ReadingOptions.of(errors, sigmas, tolerance, group, orbsym)
    several = isinstance(irrep, Iterable) and not hasattr(irrep, "numerator")
    irreps: list[Any] = (
        number_list(irrep, "The irreps") if several else [irrep] * (irrep is not None)
    )
    if irrep is not None and not (irreps and (symmetry or stated.orbitals)):
        raise InputError(
            "--irrep names the irrep of the states, and needs those of the orbitals too, as in "
            "--group C2v --orbsym a1,b2,a1,b1 --irrep b1. If the file has them, pass --symmetry."
        )
    if stated.orbitals and irreps:
        stated.orbitals.group.irreps(irreps)
    if not relaxed and (symmetry or stated.orbitals):
        raise InputError(
            "The unrelaxed check is not available with a spatial symmetry. Leave out --unrelaxed, "
            "or the symmetry."
        )
    return Request(
        () if S is None else tuple(spin_list(S)),
        () if w is None else weights_in_order(w),
        None if N is None else integer(N, "N", least=0),
        None if d is None else checked_orbitals(d),
        stated.tolerance,
        particles,
        shape,
        relaxed,
        errors=stated.errors,
        sigmas=stated.sigmas,
        symmetry=bool(symmetry),
        orbitals=stated.orbitals,
        irreps=tuple(irreps),
    )


def as_options(S: Sequence[Rational], w: Sequence[Rational], irreps: Sequence[Label] = ()) -> str:
    """Write spins, weights and irreps as the command takes them, or count them if they are many."""
    if irreps:
        names = ",".join(map(str, irreps[:1] if len(set(irreps)) == 1 else irreps))
        quoted = f'"{names}"' if "'" in names else names
        return f"{as_options(S, w)} --irrep{'=' if names[0] == '-' else ' '}{quoted}".lstrip()
    spins = S[:1] if len(set(S)) == 1 else S
    if len(w) > 12:
        runs = ", ".join(f"{len(list(run))} with S = {value}" for value, run in groupby(S))
        kind = "equal weights" if len(set(w)) == 1 else "weights"
        return f"{len(w)} {kind}" + (
            f" ({runs})" if len(spins) > 1 else f" and S = {S[0]}" if S else ""
        )
    weights = [1] * len(w) if len(set(w)) == 1 else w
    pairs = (("-S", spins), ("-w", weights))
    return " ".join(f"{flag} {','.join(map(str, values))}" for flag, values in pairs if values)


def _states(S: Sequence[Rational], w: Sequence[Rational]) -> Counter[tuple[Rational, Rational]]:
    return Counter(pair for pair in zip(cycle(S), w) if pair[1])


def _for_each(own: Sequence[T], roots: Sequence[Root], count: int) -> tuple[T, ...]:
    """Return the file's values for ``count`` options: of all roots, or of those that count."""
    used = tuple(value for value, root in zip(own, roots, strict=False) if root.weight != 0)
    return tuple(own) if len(own) == count else used


def _contradiction(asked: Request, calculation: Calculation, says: str, given: str) -> None:
    if asked.notices:
        notify(f"{given} overrides the file: {calculation.source} has {says}.")


def active_space(asked: Request, calculation: Calculation) -> Request:
    """Return the request with the N and d of the file, unless it has its own."""
    for name, given, own in (("N", asked.N, calculation.N), ("d", asked.d, calculation.d)):
        if None not in (given, own) and given != own:
            _contradiction(asked, calculation, f"{name} = {own}", f"{name} = {given}")
    if calculation.N is None:
        return asked
    if not asked.electrons:
        _contradiction(asked, calculation, "electrons with spin", f"--{asked.particles or 'shape'}")
    return replace(asked, N=calculation.N if asked.N is None else asked.N, hints=False)


def _missing_symmetry(calculation: Calculation, states: bool = True) -> str | None:
    """Say what the file lacks for a check with its symmetry, and with ``states`` of its roots."""
    x, used = calculation.occupations, [root for root in calculation.roots if root.weight != 0]
    no_orbitals = x is None or x.symmetry is None
    if not no_orbitals and not (states and (not used or any(r.irrep is None for r in used))):
        return None
    if calculation.symmetry_refusal:
        return calculation.symmetry_refusal
    if no_orbitals:
        return (
            f"The group and the irreps are not stated in {calculation.source}. Pass "
            "them with --group, --orbsym and --irrep, in place of --symmetry."
        )
    assert x is not None and x.symmetry is not None
    return (
        f"The irreps of the states are not stated in {calculation.source}. Pass --irrep, with one "
        f"of {', '.join(x.symmetry.group.names)} for all states, or with one for each weight."
    )


def irreps_of(asked: Request, calculation: Calculation, needed: bool) -> tuple[Label, ...]:
    """
    Return the irreps of the roots that count, if the file's symmetry is asked for.

    If the file has only those of the orbitals, refuse where they are ``needed``.
    """
    if not asked.symmetry:
        return ()
    if missing := _missing_symmetry(calculation, states=needed):
        raise InputError(f"The symmetry cannot be used. {missing}")
    own = tuple(root.irrep for root in calculation.roots if root.weight != 0)
    return () if None in own else tuple(filter(None, own))


def _symmetry_would_work(asked: Request, calculation: Calculation) -> bool:
    """Return whether adding ``--symmetry`` to these options would give a sharper check."""
    x = calculation.occupations
    if x is None or x.symmetry is None or len(x.symmetry.blocks()) == 1:
        return False
    if not asked.relaxed or asked.orbitals or asked.shape or _missing_symmetry(calculation):
        return False
    used = [root.irrep for root in calculation.roots if root.weight != 0]
    one_for_each = len(set(used)) == 1 or len(asked.w) in (len(used), len(calculation.roots))
    return one_for_each and (asked.d or 0) <= len(x)


def _with_irreps(asked: Request, calculation: Calculation) -> Request:
    """Fill in the irreps of the file, for a request that has its spins and weights."""
    if not asked.symmetry:
        if _symmetry_would_work(asked, calculation):
            return replace(asked, notes=(*asked.notes, _AVAILABLE))
        return asked
    x, roots = calculation.occupations, calculation.roots
    used = irreps_of(asked, calculation, needed=not asked.irreps)
    if not used:
        return asked
    assert x is not None and x.symmetry is not None
    own, group = tuple(root.irrep or used[0] for root in roots), x.symmetry.group
    stated = used[:1] if len(set(used)) == 1 else _for_each(own, roots, len(asked.w))
    if not asked.irreps and len(stated) not in (1, len(asked.w)):
        raise InputError(
            f"There are {len(stated)} irreps in the file, and w has the length {len(asked.w)}. "
            "Pass --irrep with one irrep for each weight."
        )
    given, overridden = asked.irreps or stated, asked.overridden
    if _states(group.irreps(given), asked.w) != _states(group.irreps(stated), asked.w):
        _contradiction(asked, calculation, as_options((), (), stated), as_options((), (), given))
        spins, weights = tuple(r.S for r in roots), tuple(r.weight for r in roots)
        overridden = None if None in spins + weights else StatedRoots(spins, weights)
    return replace(asked, irreps=given, overridden=overridden and overridden._replace(irreps=own))


def for_average(asked: Request, calculation: Calculation) -> Request:
    """Fill in what the file says of its roots. Options that contradict it get a notice."""
    given, roots = asked.w, calculation.roots
    asked = _with_irreps(_with_spins(asked, calculation), calculation)
    errors = _for_each([root.weight_error for root in roots], roots, len(asked.w))
    return asked if given or len(errors) != len(asked.w) else replace(asked, weight_errors=errors)


def _with_spins(asked: Request, calculation: Calculation) -> Request:
    """Fill in the spins and weights of the file."""
    asked, roots = active_space(asked, calculation), calculation.roots
    counting = [root.S for root in roots if root.weight != 0]
    known = counting and all(S is not None for S in counting)
    spins = tuple(counting[0] if root.S is None else root.S for root in roots) if known else ()
    weights = tuple(root.weight for root in roots) * all(r.weight is not None for r in roots)
    weights = weights or (QQ(1),) * (len(roots) <= 1)
    w = asked.w or _for_each(weights, roots, len(asked.S)) or weights
    if not w:
        raise InputError(
            f"The weights of the {len(roots)} roots are not stated in {calculation.source}. "
            "Look them up, and pass them with -w. Other weights than the true ones can give a "
            f"wrong verdict. {' '.join(calculation.notes)}".rstrip()
        )
    if not asked.electrons:
        return replace(asked, w=w)
    S = asked.S or _for_each(spins, roots, len(w))
    if not S:
        raise InputError(
            f"The spin is not stated in {calculation.source}. Pass -S, or else --bosons, "
            f"--fermions or --shape. {' '.join(calculation.notes)}".rstrip()
        )
    if len(set(S)) == 1 and not asked.S:
        S = S[:1]
    if len(S) not in (1, len(w)):
        raise InputError(
            f"There are {len(S)} spins{'' if asked.S else ' in the file'}, and w has the length "
            f"{len(w)}. Pass -S and -w with one spin for each weight, as in -S 0,0,1 -w 1,1,1."
        )
    overridden = None
    if spins and weights and roots:
        if _states(S, w) != _states(spins, weights):
            _contradiction(asked, calculation, as_options(spins, weights), as_options(S, w))
            overridden = StatedRoots(spins, weights)
    elif spins and not set(S) <= set(spins):
        _contradiction(asked, calculation, as_options(spins, ()), as_options(S, ()))
    elif roots and weights and sorted(filter(None, w)) != sorted(filter(None, weights)):
        _contradiction(asked, calculation, as_options((), weights), as_options((), w))
    return replace(asked, S=S, w=w, overridden=overridden)


def for_root(asked: Request, calculation: Calculation, number: int) -> Request:
    """Return the request for one root alone. The weights are those of the average, and go."""
    roots = calculation.roots
    S, irreps = (
        given[number : number + 1] if len(given) == len(roots) else given * (len(given) == 1)
        for given in (asked.S, asked.irreps)
    )
    alone = replace(
        calculation,
        source=f"{roots[number].label} of {calculation.source}",
        roots=(replace(roots[number], weight=QQ(1), weight_error=QQ(0)),),
        occupations=roots[number].occupations,
    )
    return for_average(replace(asked, S=S, w=(), irreps=irreps), alone)
