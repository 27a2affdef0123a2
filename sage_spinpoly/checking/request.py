"""What a user asks a check to assume: the spins, the weights and all other options."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple, TypeVar, cast

from sage_spinpoly.checking.readers.reading_options import ReadingOptions
from sage_spinpoly.core.aliases import Number, Numbers
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.measurement import GivenErrors
from sage_spinpoly.core.polytope.weights import weights_in_order
from sage_spinpoly.core.rationals import Rational, integer, number_list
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

# A message counts more weights than this, in place of listing them.
_LISTED_WEIGHTS = 12


class StatedRoots(NamedTuple):
    """What a file states of each root: its spin, its weight and, if that is used, its irrep."""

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
    #: Whether messages may suggest --scale or --spin-orbitals. They do not for a log.
    hints: bool = True
    #: Whether an option that overrides the file gets a notice. One for all roots is enough.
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


def _refuse_unknown_irreps(orbitals: OrbitalSymmetry, labels: Sequence[Label]) -> None:
    """Raise the group's own error for a label that names none of its irreps."""
    for label in labels:
        orbitals.group.irrep(label)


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
    """Return the options as a request. A bad one is refused here, before any file is read."""
    particles = None if particles_of(S, particles, shape) == "electrons" else particles
    stated = ReadingOptions.of(errors, sigmas, tolerance, group, orbsym)
    irreps: list[Label] = []
    if isinstance(irrep, Iterable) and not hasattr(irrep, "numerator"):  # Sage's numbers iterate
        irreps = number_list(irrep, "The irreps")
    elif irrep is not None:
        irreps = [cast("Label", irrep)]
    if irrep is not None and not (irreps and (symmetry or stated.orbitals)):
        raise InputError(
            "--irrep names the irrep of the states, and needs those of the orbitals too, as in "
            "--group C2v --orbsym a1,b2,a1,b1 --irrep b1. If the file has them, pass --symmetry."
        )
    if stated.orbitals and irreps:
        _refuse_unknown_irreps(stated.orbitals, irreps)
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


def _one_if_equal(values: Sequence[T]) -> Sequence[T]:
    return values[:1] if len(set(values)) == 1 else values


def _irrep_option(irreps: Sequence[Label]) -> str:
    """Write ``--irrep`` so that a shell and the command both read it."""
    names = ",".join(map(str, _one_if_equal(irreps)))
    if "'" in names:
        return f'--irrep "{names}"'
    return f"--irrep={names}" if names.startswith("-") else f"--irrep {names}"


def _counted_weights(S: Sequence[Rational], w: Sequence[Rational]) -> str:
    """Describe weights that are too many to list."""
    weights = f"{len(w)} equal weights" if len(set(w)) == 1 else f"{len(w)} weights"
    if len(set(S)) > 1:
        runs = ", ".join(f"{len(list(run))} with S = {value}" for value, run in groupby(S))
        return f"{weights} ({runs})"
    return f"{weights} and S = {S[0]}" if S else weights


def as_options(S: Sequence[Rational], w: Sequence[Rational], irreps: Sequence[Label] = ()) -> str:
    """Write spins, weights and irreps as the command takes them, or count them if they are many."""
    if irreps:
        return f"{as_options(S, w)} {_irrep_option(irreps)}".lstrip()
    if len(w) > _LISTED_WEIGHTS:
        return _counted_weights(S, w)
    weights = [1] * len(w) if len(set(w)) == 1 else w
    pairs = (("-S", _one_if_equal(S)), ("-w", weights))
    return " ".join(f"{flag} {','.join(map(str, values))}" for flag, values in pairs if values)
