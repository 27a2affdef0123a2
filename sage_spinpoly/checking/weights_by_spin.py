"""Which weights the occupations of a file allow, for each spin and each irrep."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from sage_spinpoly.checking.file_defaults import irreps_of, with_active_space
from sage_spinpoly.checking.particle_count import with_particle_count
from sage_spinpoly.checking.possible_irreps import MAX_IRREPS
from sage_spinpoly.checking.readers.calculation import Calculation
from sage_spinpoly.checking.request import Request
from sage_spinpoly.checking.sector_check import sector_of
from sage_spinpoly.core.aliases import Number
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.rationals import QQ, Rational
from sage_spinpoly.core.representation.irrep_sector import Symmetric, irreps_with_states
from sage_spinpoly.core.representation.irreps import OrbitalSymmetry
from sage_spinpoly.core.representation.particles import allowed_spins
from sage_spinpoly.core.representation.sector import Sector
from sage_spinpoly.relaxed.possible_weights.results import (
    PossibleWeights,
    WeightsBySpin,
    possible_weights,
)


def _of_each_irrep(
    plain: list[Sector], orbitals: OrbitalSymmetry, wanted: set[int]
) -> list[Sector]:
    """Return the sectors of the ``wanted`` irreps, or else of all, that have states."""
    pairs = [
        (sector, irrep)
        for sector in plain
        for irrep in irreps_with_states(sector, orbitals)
        if irrep in wanted or not wanted
    ]
    check_limit(len(pairs), MAX_IRREPS, "That is {} sectors", "Name one with -S and --irrep")
    if not pairs:  # this sector is then refused, with a list of the irreps that have states
        pairs = [(plain[0], min(wanted))]
    return [Symmetric(sector, orbitals, irrep) for sector, irrep in pairs]


def _refuse_misleading_no(
    answers: list[PossibleWeights], calculation: Calculation, asked: Request
) -> None:
    """
    Refuse to say "no ensemble" of a file that is, or may be, an average over several sectors.

    Each answer is for states of one spin and one irrep, and such an average may fit none of them.
    """
    used = calculation.counting_roots
    spins, irreps = {root.S for root in used}, {root.irrep for root in used if root.irrep}
    if asked.irreps or (used and not set(asked.S) <= spins):
        return  # the question is about other states than those of the file
    possible = {a.sector.irrep for a in answers if a and isinstance(a.sector, Symmetric)}
    if asked.symmetry and irreps:
        possible &= irreps
    if possible:
        return
    if len(irreps) > 1:
        mixture = f"averages over the irreps {', '.join(sorted(irreps))}"
    elif len(spins) > 1:
        mixture = "averages over several spins"
    elif asked.symmetry and not irreps:
        mixture = "may be an average over several irreps"
    else:
        return
    raise InputError(
        "The weights are found for states of one spin and one irrep, and the occupations fit no "
        f"such states alone: {calculation.source} {mixture}. Without the options for symmetry, "
        "the answer holds for states of any irreps."
    )


def weights_of(
    calculation: Calculation, asked: Request, r: Number | None
) -> PossibleWeights | WeightsBySpin:
    """Answer for the sector that is asked for, or else for each spin and each irrep."""
    x, asked = calculation.occupations, with_active_space(asked, calculation)
    if x is None:
        raise InputError(
            f"Only the occupations of single roots are in {calculation.source}, and those of the "
            "average do not follow from them. Pass a Molden file of its natural orbitals."
        )
    if len(set(asked.S)) > 1:
        raise InputError("The weights are found for one spin at a time. Leave -S out to get each.")
    stated = irreps_of(asked, calculation, needed=False)
    found, roots = (
        with_particle_count(x, asked),
        [root for root in calculation.roots if root.weight],
    )
    x, orbitals = found.x, found.orbitals
    wanted = set(orbitals.group.irreps(asked.irreps)) if orbitals and asked.irreps else set()
    if len(wanted) > 1:
        raise InputError(
            "The weights are found for one irrep at a time. Leave --irrep out for each."
        )
    if orbitals and not wanted and len(own := set(stated)) == 1:
        wanted = set(orbitals.group.irreps(list(own)))
    for kind, values in (("spin", [root.S for root in roots]), ("irrep", stated)):
        if len(set(values)) > 1:
            note = f"The calculation mixes {kind}s, and so may have more states than one allows."
            x = replace(x, notes=(*x.notes, note))

    def answer(sector: Sector) -> PossibleWeights:
        return possible_weights(sector, x, r, asked.tolerance)

    one_spin = bool(asked.S) or not asked.electrons
    spins = allowed_spins(found.N, len(x)) or [QQ((found.N % 2, 2))]
    tried: Sequence[Rational | None] = spins
    if one_spin:
        tried = asked.S[:1] or [None]  # other particles than electrons have no spin
    plain = (sector_of(found, asked, S) for S in tried)
    if orbitals is not None:
        answers = list(map(answer, _of_each_irrep(list(plain), orbitals, wanted)))
        _refuse_misleading_no(answers, calculation, asked)
        if one_spin and wanted:
            return answers[0]
        if one_spin:
            others = "irrep"
        elif wanted:
            others = "spin"
        else:
            others = "spin or irrep"
        closing = f"No other {others} is possible. An average over several may allow more."
        return WeightsBySpin(tuple([*filter(None, answers)] or answers[:1]), closing)
    answers = [answer(next(plain))]
    # The polytope of a spin contains that of the next, so the first "no" ends the list.
    for sector in plain:
        if not (following := answer(sector)):
            break
        answers.append(following)
    return answers[0] if one_spin else WeightsBySpin(tuple(answers))
