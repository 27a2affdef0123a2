"""
The number of particles and of orbitals that occupations belong to.

A message advises an option only after trying that it leads somewhere.
"""

from __future__ import annotations

from dataclasses import replace
from decimal import ROUND_UP, Context
from typing import NamedTuple

from sage_spinpoly.checking.readers.reading import ONE_SPIN_BOUND
from sage_spinpoly.checking.readers.reading_options import ReadingOptions, from_program, with_irreps
from sage_spinpoly.checking.request import Request
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.measurement import SIGMAS, Occupations
from sage_spinpoly.core.rationals import QQ, Exact
from sage_spinpoly.core.representation.irreps import OrbitalSymmetry
from sage_spinpoly.core.representation.particles import Young

# A sum that is further from a whole number says nothing about N.
_LARGEST_MISS = QQ((1, 4))


class Counted(NamedTuple):
    """Occupations whose number of particles and of orbitals is settled, ready to be checked."""

    #: One for each orbital, with the tolerance of the check and all notes so far.
    x: Occupations
    N: int
    #: The irreps of the orbitals, if they are to be used.
    orbitals: OrbitalSymmetry | None
    #: The options under which the numbers may make more sense, as sentences.
    hint: str


def joined(*sentences: object) -> str:
    """Return those of ``sentences`` that are not empty, as one text."""
    return " ".join(str(sentence) for sentence in sentences if sentence)


def origin(x: Occupations) -> str:
    """Return the sentence with which a message on ``x`` begins."""
    return f"Read from {x.source}." if x.source else ""


def _has_spin(asked: Request, N: int) -> bool:
    """Return whether ``N`` electrons can have the spins that are asked for: whole or half."""
    return all((N - 2 * S) % 2 == 0 for S in asked.S)


def _convention_hint(x: Occupations, asked: Request) -> str:
    """Name the options under which the occupations would be those of electrons with this spin."""
    if not (asked.hints and asked.electrons):
        return ""
    values, leeway = x.values, x.leeway()

    def works(factor: Exact, added: int = 1) -> bool:
        """Return whether the values fit if scaled by ``factor``, with ``added`` to an orbital."""
        total = sum(values, QQ(0)) * factor
        N = int(total.round())
        reach = sum(leeway, QQ(0)) * max(QQ(factor), QQ(1))
        whole = abs(total - N) <= reach and asked.N in (None, N)
        return whole and _has_spin(asked, N) and factor * added * values[0] < 2 * ONE_SPIN_BOUND

    if values[0] - leeway[0] > 2 * ONE_SPIN_BOUND and works(QQ((1, 2))):
        return "An occupation exceeds 2: if all of them are doubled, pass --scale 1/2."
    all_parallel = {2 * S for S in asked.S} == {asked.N or QQ(sum(values)).round()}
    if values[0] >= ONE_SPIN_BOUND or sum(values) < 1.25 or (all_parallel and asked.N is None):
        return ""
    paired = len(x) % 2 == 0 and all(
        values[k] - values[k + 1] <= leeway[k] + leeway[k + 1] for k in range(0, len(x), 2)
    )
    ways = []
    if works(2):
        ways.append("If each is half of the sum over both spins, pass --scale 2.")
    if paired and not all_parallel and works(1, added=2):
        ways.append("If they belong to spin orbitals, pass --spin-orbitals.")
    return " ".join(["No occupation exceeds 1.", *ways]) if ways else ""


def _noisy_count(x: Occupations, asked: Request) -> int:
    """Return the one N that the error bars leave, or else the nearest to the sum."""
    total = QQ(sum(x.values))
    # If the user's --sigmas leave no N, the verdict will be a "no", which needs an N all the same.
    for sigmas in (None, SIGMAS):
        reach = sum(x.leeway(sigmas), QQ(0))
        first, last = max(int((total - reach).ceil()), 1), int((total + reach).floor())
        possible = [N for N in range(first, min(last, first + 3) + 1) if _has_spin(asked, N)]
        if len(possible) == 1:
            return possible[0]
        if possible:
            finding = (
                f"The occupations sum to {float(total):.6g}, and their error bars allow any sum "
                f"from {float(total - reach):.4g} to {float(total + reach):.4g}."
            )
            raise InputError(joined(origin(x), finding, "Pass the number of particles with -N."))
    return int(total.round())


def _sum_advice(x: Occupations, asked: Request, N: int) -> list[str]:
    """Say what can be done about a sum that misses the whole number ``N``."""
    advice, miss = [_convention_hint(x, asked)], N - sum(x.values, QQ(0))
    if x.basis_assumed:
        advice.append("If this 1RDM is in atomic orbitals, pass --overlap.")
    if abs(miss) <= _LARGEST_MISS and _has_spin(asked, N):
        # No occupation that is left out can be larger than all of them together.
        error = QQ(abs(miss) + len(x) * x.tolerance)
        bound = Context(2, ROUND_UP).divide(int(error.numerator()), int(error.denominator()))
        cause = "small occupations are left out" if miss > 0 else "they are only that accurate"
        orbitals = ", and -d with the number of all orbitals" if miss > 0 else ""
        if x.errors is None:
            advice.append(f"If {cause}, pass -N {N} --tolerance {bound:g}{orbitals}.")
            advice.append("If they are noisy, give their error bars with --errors.")
        else:
            advice.append(f"If none is left out, -N {N} shows how many error bars they are off.")
    return advice if any(advice) else ["Is the list incomplete, or are these other numbers?"]


def _sum_notes(x: Occupations, asked: Request, N: int) -> list[str]:
    """Refuse a sum that cannot mean ``N`` particles, and point out one that only comes near."""
    total = QQ(sum(x.values))
    named = "electrons" if asked.electrons else (asked.particles or "particles")
    miss, nearest = abs(total - N), int(total.round())
    rounding = sum(x.leeway(max(x.sigmas or QQ(0), QQ(SIGMAS))), QQ(0))
    rounding += max((asked.d or 0) - len(x), 0) * x.tolerance
    finding = joined(origin(x), f"The occupations sum to {float(total):.10g}")
    if x.errors and miss <= rounding and N:
        if asked.N is None and 2 * miss >= 1:
            return [f"N = {N} is the only number that fits the sum."]
        return []
    if 2 * total < 1:
        question = " Is this a spin density?" if asked.electrons else ""
        raise InputError(f"{finding}, so they count no {named}.{question}")
    if 2 * miss < 1 and miss <= rounding:
        return []
    if 2 * miss >= 1 and (asked.N is not None or asked.shape is not None):
        advice = [_convention_hint(x, asked)]
        whole = abs(total - nearest) <= rounding and _has_spin(asked, nearest)
        if whole and asked.shape is None and not any(advice):
            advice.append(
                f"N counts the {named} in the listed orbitals. If all others are full or empty, "
                f"pass -N {nearest}."
            )
        stated = f"N = {N}" if asked.shape is None else f"the shape has {N} boxes"
        raise InputError(joined(f"{finding}, but {stated}.", *advice))
    if asked.N is not None:
        return [f"The sum misses N by {float(miss):.3g}."]
    reason = "rounding does not" if x.errors is None else "their error bars do not"
    cause = f"{finding}, which is no whole number of {named}, and {reason} explain that."
    raise InputError(joined(cause, *_sum_advice(x, asked, N)))


def _resized(x: Occupations, d: int) -> tuple[Occupations, list[str]]:
    """Return the occupations of ``d`` orbitals: empty ones are added or left out."""
    if d > len(x):
        zeros = (QQ(0),) * (d - len(x))
        longer = replace(
            x,
            values=x.values + zeros,
            errors=x.errors and x.errors + zeros,
            places=x.places and (*x.places, *range(len(x), d)),
            symmetry=None,
            spins=None,
        )
        return longer.decreasing(), [f"Empty orbitals were added to reach d = {d}."]
    if any(abs(value) > most for value, most in zip(x.values[d:], x.leeway()[d:], strict=True)):
        raise InputError(
            f"d = {d}, but there are {len(x)} occupations, and the smallest {len(x) - d} are not "
            "all zero. Leave d out to take it from the list."
        )
    if d == len(x):
        return x, []
    return x.selected(range(d)), [f"Empty orbitals were left out to reach d = {d}."]


def _with_orbitals(x: Occupations, asked: Request) -> tuple[Occupations, list[str]]:
    """Return the occupations of all orbitals, each with its irrep if that is asked for."""
    d, given = asked.d or len(x), asked.orbitals
    if asked.symmetry and x.symmetry is None:
        raise InputError(
            f"The irreps of the orbitals are not stated in {x.source}. Pass them with --group and "
            "--orbsym, in place of --symmetry."
        )
    if given is None and not asked.symmetry:
        return _resized(x, d)
    if given and x.symmetry is None and len(given.irreps) == d > len(x):
        x, notes = _resized(x, d)
        return with_irreps(x, given), notes
    if d > len(x):
        raise InputError(
            f"The irreps of the orbitals that -d {d} would add are not known. Leave -d out, or "
            "list the occupations of all orbitals, with the irrep of each in --orbsym."
        )
    return _resized(with_irreps(x, given) if given and x.symmetry is None else x, d)


def with_particle_count(x: Occupations, asked: Request) -> Counted:
    """Settle N, d and the tolerance. N defaults to the sum of ``x``, and d to its length."""
    if x.errors is None and asked.errors is not None:
        x = from_program(x, ReadingOptions(asked.errors))
    tolerance = x.tolerance if asked.tolerance is None else asked.tolerance
    x = replace(x, tolerance=max(tolerance, x.tolerance), sigmas=asked.sigmas or x.sigmas)
    if asked.N is not None:
        N = asked.N
    elif asked.shape is not None:
        N = Young(asked.shape, asked.d or len(x)).N
    else:
        N = _noisy_count(x, asked) if x.errors else int(QQ(sum(x.values)).round())
    notes, hint = _sum_notes(x, asked, N), _convention_hint(x, asked)
    x, resized = _with_orbitals(x, asked)
    orbitals = x.orbitals() if asked.symmetry or asked.orbitals else None
    if asked.orbitals and orbitals and sorted(asked.orbitals.irreps) == sorted(orbitals.irreps):
        orbitals = asked.orbitals
    x = replace(x, tolerance=tolerance, notes=(*x.notes, *notes, *resized))
    return Counted(x, N, orbitals, hint)
