"""From the numbers of a file to spin-traced occupations with a tolerance that suits them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np

from sage_spinpoly.checking.readers.fcidump_irreps import numbered_group
from sage_spinpoly.checking.readers.reading import ONE_SPIN_BOUND, Reading
from sage_spinpoly.checking.readers.reading_options import ReadingOptions, with_irreps
from sage_spinpoly.checking.readers.spin_orbitals import UNRESTRICTED
from sage_spinpoly.checking.readers.uncertainties import errors_of
from sage_spinpoly.core.aliases import Number, Rows
from sage_spinpoly.core.errors import InputError, notify
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.measurement import Occupations, Origin, error_bars, one_for_each
from sage_spinpoly.core.polytope.point import DECIMAL_TOLERANCE, Point
from sage_spinpoly.core.polytope.point_input import read_point
from sage_spinpoly.core.rationals import QQ, Rational, decimal_places, rational
from sage_spinpoly.core.representation.sector import MAX_ORBITALS

# Half of the second decimal.
_HALF = QQ((1, 200))

_NUMBERED_IRREPS = (
    "The file does not name its point group. So the irreps keep their numbers, as in an FCIDUMP, "
    "and 1 is the totally symmetric one."
)
_SPIN_ORBITALS = "These are the occupations of the spin orbitals, alpha and beta together."


def _printed_places(entries: Sequence[Number]) -> int:
    """Return the decimals to which the text among ``entries`` is rounded, or 0 if none is."""
    texts = {entry for entry in entries if isinstance(entry, str)}
    shown = [(Decimal(x), p) for x in texts if (p := decimal_places(x)) is not None]
    if not shown:
        return 0
    # A format like %.4g or %.3e rounds the largest number most coarsely. Otherwise zeros may
    # have been dropped at the end, and the longest number shows the format.
    largest, places = max(shown, key=lambda pair: (abs(pair[0]), pair[1]))
    digits = max(len(value.as_tuple().digits) for value, _ in shown)
    if len(largest.as_tuple().digits) == digits and places >= 3:
        return places
    return max(places for _, places in shown)


def _rounding(reading: Reading, factor: Rational) -> tuple[Rational, list[str]]:
    """Return how far rounding can move an occupation that is scaled by ``factor``, with a note."""
    printed: Sequence[Number]
    if isinstance(reading.numbers, np.ndarray):
        # Errors of size e in each entry move an eigenvalue by at most d e.
        printed, spread = reading.printed, reading.numbers.shape[-1]
    else:
        printed, spread = (reading.printed, 2) if reading.printed else (reading.numbers, 1)
    places = _printed_places(printed)
    error = QQ(spread * factor) / (2 * 10**places)
    # One or two decimals are what people type, and are taken at their word.
    if places < 3 or error <= DECIMAL_TOLERANCE:
        return QQ(0), []
    return error, [
        f"The numbers have {places} decimals, so an occupation may be off by {float(error):.2g}."
    ]


def _point(
    reading: Reading, overlap: Rows | None, stated: ReadingOptions
) -> tuple[Point, list[str]]:
    """Return a list, or the eigenvalues of a 1RDM or of the sum of its alpha and beta parts."""
    numbers = reading.numbers
    if not isinstance(numbers, np.ndarray):
        instead = "Leave out empty orbitals"
        check_limit(len(numbers), MAX_ORBITALS, "There are {} occupations", instead)
        return read_point(numbers, None, overlap), []
    errors = reading.error_bar if stated.errors is None else stated.errors
    tolerance, sigmas = stated.tolerance, stated.sigmas
    notes = []
    if numbers.ndim == 3:
        parts = (
            read_point(part, None, overlap, tolerance=tolerance, errors=errors, sigmas=sigmas)
            for part in numbers
        )
        if max(max(part.values) for part in parts) > ONE_SPIN_BOUND:
            raise InputError(
                "These two matrices are no alpha and beta parts of a 1RDM: an eigenvalue exceeds "
                "1. If they belong to two roots, save their weighted sum. If they are in the "
                "basis of atomic orbitals, pass --overlap."
            )
        numbers = numbers.sum(axis=0)
        notes.append("The alpha and beta matrices were added.")
    if overlap is None:
        notes.append("The basis is taken to be orthonormal. For atomic orbitals, pass --overlap.")
    if stated.orbitals and stated.tolerance is None and reading.printed:
        tolerance = QQ((1, 10 ** max(3, _printed_places(reading.printed))))
    point = read_point(
        numbers,
        None,
        overlap,
        symmetry=stated.orbitals,
        tolerance=tolerance,
        errors=errors,
        sigmas=sigmas,
    )
    return point, [*notes, *point.notes]


def _of_spin_orbitals(
    reading: Reading, overlap: Rows | None, stated: ReadingOptions
) -> Reading | None:
    """Return the alpha and the beta occupations as one list, if the file has them apart."""
    numbers, notes = reading.numbers, [_SPIN_ORBITALS]
    if reading.by_spin is not None:
        alpha, beta = reading.by_spin
    elif isinstance(numbers, np.ndarray) and numbers.ndim == 3:
        if stated.orbitals:
            raise InputError(
                "The irreps of spin orbitals cannot be taken from two matrices. List the "
                "occupations of all spin orbitals, in the order of --orbsym."
            )
        parts = [_point(replace(reading, numbers=part), overlap, stated) for part in numbers]
        alpha, beta = ([float(value) for value in point.values] for point, _ in parts)
        notes += parts[0][1]
    else:
        return None
    kept = [note for note in reading.notes if note != UNRESTRICTED]
    spins = (1,) * len(alpha) + (-1,) * len(beta)
    return replace(reading, numbers=[*alpha, *beta], notes=(*kept, *notes), spins=spins)


def _sorted(reading: Reading, point: Point, stated: ReadingOptions) -> Occupations:
    """Return the numbers, each with its place, its error bar and its irrep."""
    matrix = isinstance(reading.numbers, np.ndarray)
    symmetry = None
    if matrix:
        symmetry = stated.orbitals
    elif stated.symmetry and not stated.orbitals:
        symmetry = reading.symmetry
    # Numbers that a reader has computed stand in no order that the user could see.
    listed = not matrix and all(isinstance(entry, str) for entry in reading.numbers)
    own = None if matrix else errors_of(list(reading.numbers))
    errors = one_for_each(error_bars(own), len(own)) if own else point.errors
    x = Occupations(
        tuple(point.values),
        point.default_tolerance,
        (),
        errors=tuple(errors) if errors else None,
        eigenvalues=reading.eigenvalues,
        source=reading.source,
        places=tuple(range(len(point.values))) if listed or symmetry else None,
        symmetry=symmetry,
        sigmas=stated.sigmas,
        spins=reading.spins,
    ).decreasing()
    if stated.errors is not None and (own or reading.error_bar):
        notify(f"--errors overrides the error bars of {reading.source}.")
    return x if stated.errors is None or matrix else x.with_errors(stated.errors)


def _paired(x: Occupations, tolerance: Rational) -> Occupations:
    """Add the occupations of spin orbitals, which is possible if the spins have equal ones."""
    irreps, leeway = x.symmetry.irreps if x.symmetry else [0] * len(x), x.leeway()
    order = sorted(range(len(x)), key=irreps.__getitem__)
    pairs = list(zip(order[::2], order[1::2], strict=False))
    if len(x) % 2 or any(
        irreps[i] != irreps[j]
        or x.values[i] - x.values[j] > max(2 * tolerance, leeway[i] + leeway[j])
        for i, j in pairs
    ):
        raise InputError(
            "The occupations of the spin orbitals do not come in equal pairs. Then the alpha and "
            "beta orbitals differ, and the spin-traced occupations do not follow from the list. "
            "Pass the sum of the alpha and beta 1RDMs, or the Molden file."
        )
    half = x.selected([i for i, _ in pairs])
    return replace(
        half,
        values=tuple(x.values[i] + x.values[j] for i, j in pairs),
        errors=x.errors and tuple(x.errors[i] + x.errors[j] for i, j in pairs),
        places=half.places if x.symmetry else None,
    ).decreasing()


def _two_decimals(x: Occupations) -> Occupations:
    """Take two decimals as rounded, if their sum shows that they are."""
    total, hundredths = QQ(sum(x.values)), [100 * value for value in x.values]
    if (
        x.tolerance
        and len(x) * x.tolerance < abs(total - total.round()) <= _HALF * sum(map(bool, x.values))
        and all(value.denominator() == 1 for value in hundredths)
        and any(value % 10 for value in map(int, hundredths))
    ):
        note = (
            f"The occupations have two decimals and sum to {float(total):g}, so they are "
            "rounded, and each may be off by 0.005."
        )
        return replace(x, tolerance=_HALF, notes=(*x.notes, note))
    return x


def _core(charge: float) -> int:
    """Return the most electrons that a core potential of this nucleus replaces."""
    return max(size for size in (0, 2, 10, 18, 28, 36, 46, 54, 68, 78, 92) if size < max(charge, 1))


def _contradiction(values: list[Rational], reading: Reading) -> str | None:
    """Say how the occupations contradict the nuclei of the file, if they do."""
    total, protons = float(sum(values)), sum(reading.nuclei)
    finding = f"they sum to {total:.6g} for a nuclear charge of {protons:g}"
    # About the largest charge of a bound ion: 2 for an oxide, 4 for a metal complex.
    spare = 1 + abs(protons) ** 0.5 / 2
    if reading.complete and set(values) == {1} and len(values) > 2 and total != protons:
        return f"Every occupation is 1, and {finding}. Let the program write the real ones"
    # Up to a charge of 2, one electron alone is a common ion.
    if protons > 2 and values[0] < ONE_SPIN_BOUND and 0.5 < total < 0.75 * protons:
        advice = "For an open shell, let the program write both spins"
        if 2 * total <= protons + spare:
            advice = f"If the other spin has the same occupations, pass --scale 2. {advice}"
        return (
            f"Only one spin set seems to be present: no occupation exceeds 1, and {finding}. "
            f"{advice}"
        )
    # An atom can lose any number of electrons.
    explained = not reading.complete or len(reading.nuclei) == 1
    lost = 0 if explained else protons - sum(map(_core, reading.nuclei)) - total
    if max(lost, total - protons) > spare:
        return (
            f"The occupations contradict the nuclei: {finding}. Let the program write the natural "
            "orbitals of the total density"
        )
    return None


def to_occupations(
    reading: Reading,
    overlap: Rows | None = None,
    scale: Number | None = None,
    spin_orbitals: bool = False,
    stated: ReadingOptions | None = None,
) -> Occupations:
    """Return the occupations that ``reading`` stands for."""
    stated = stated or ReadingOptions()
    if stated.spinless and (apart := _of_spin_orbitals(reading, overlap, stated)):
        reading, overlap = apart, None
    point, steps = _point(reading, overlap, stated)
    x = _sorted(reading, point, stated)
    if not any(x.values):
        raise InputError(
            "Every occupation is zero, so the program did not write them. Let it write natural "
            "orbitals, or pass the occupations from its output."
        )
    factor = QQ(1) if scale is None else rational(scale, "The scale")
    if not 0 < factor <= 100:
        raise InputError(f"The scale {factor} is out of range. Use 2 for one spin, or 1/2.")
    error, rounding = _rounding(reading, factor * (2 if spin_orbitals else 1))
    x = replace(x, tolerance=max(x.tolerance, error))
    notes = [Origin(f"Read from {reading.source}."), *reading.notes, *steps]
    if x.errors is None:
        notes += rounding
    if x.symmetry and not stated.orbitals and x.symmetry.group == numbered_group(1):
        notes.append(_NUMBERED_IRREPS)
    if spin_orbitals:
        x = with_irreps(x, stated.orbitals) if stated.orbitals else x
        x = _paired(x, max(x.tolerance, stated.tolerance or QQ(0)))
        notes.append("The occupations of the spin orbitals were added in pairs.")
    if factor != 1:
        errors = x.errors and tuple(factor * bar for bar in x.errors)
        x = replace(x, values=tuple(factor * value for value in x.values), errors=errors)
        notes.append(f"Each occupation was multiplied by {factor}.")
    values, protons = list(x.values), sum(reading.nuclei)
    if protons and (scale is None or factor != 1) and (cause := _contradiction(values, reading)):
        if factor == 1 and sum(values) < protons:
            raise InputError(f"{cause}. If these are all the electrons, pass --scale 1.")
        raise InputError(f"{cause}.")
    if protons and abs(charge := protons - float(sum(values))) > 0.5:
        notes.append(
            f"With the nuclei in the file, the charge is {round(charge):+d}. If that is not so, "
            "there are core potentials, or occupied orbitals are missing."
        )
    assumed = isinstance(reading.numbers, np.ndarray) and overlap is None
    x = replace(x, notes=tuple(notes), basis_assumed=assumed)
    return _two_decimals(x) if stated.tolerance is None and x.errors is None else x
