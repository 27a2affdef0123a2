"""The check of a finished PySCF calculation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, overload

import numpy as np

from sage_spinpoly.checking.file_defaults import for_average
from sage_spinpoly.checking.readers.calculation import Calculation, Root
from sage_spinpoly.checking.readers.pyscf_densities import pyscf_occupations
from sage_spinpoly.checking.readers.pyscf_objects import fixed_spin
from sage_spinpoly.checking.request import request
from sage_spinpoly.checking.sector_check import check_occupations
from sage_spinpoly.core.aliases import Number, Numbers
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.polytope.weights import weights_in_order
from sage_spinpoly.core.rationals import QQ, Rational
from sage_spinpoly.core.representation.particles import spin_list
from sage_spinpoly.core.states.pyscf_roots import (
    PyscfObject,
    PyscfRoot,
    by_solver,
    check_orthogonal,
    electrons_of,
    read_roots,
    root_weights,
    spins_in_words,
)
from sage_spinpoly.relaxed.membership.check_report import with_resolution, with_spins
from sage_spinpoly.relaxed.membership.report import Membership
from sage_spinpoly.unrelaxed.membership.report import UnrelaxedMembership

# More roots than this are not named in the source of a report.
_NAMED_WEIGHTS = 6
# How far floating point moves an eigenvalue of a 1RDM, with room to spare.
_DIGITS = QQ((1, 10**12))


def _spin_advice(roots: Sequence[PyscfRoot]) -> str:
    """Say how to make the solvers of these roots keep to one spin."""
    shifts = [root.solver.ss_penalty for root in roots if hasattr(root.solver, "ss_penalty")]
    if not shifts:
        return "Run again with fix_spin_(ss=S*(S+1), shift=1)"
    for root in roots:
        S = fixed_spin(root.solver, root.electrons)
        if S is not None and abs(root.electrons[0] - root.electrons[1]) < 2 * S:
            return f"A penalty can miss lower spins: run again with the solver's spin = {2 * S}"
    return (
        f"The penalty shift={max(shifts):g} is too weak for so many roots, or the space has too "
        f"few of that spin: run again with a larger one, such as shift={max(2, 10 * max(shifts)):g}"
    )


def _refuse_stray_spins(used: Sequence[PyscfRoot], each: bool) -> None:
    """Refuse roots of no definite spin, and, unless ``each`` allows it, a solver with several."""
    for _, own in by_solver(used):
        spins = {root.S for root in own}
        if None in spins or (len(spins) > 1 and not each):
            mixed = "" if None in spins else " To check the mixture as it is, pass S='each'."
            raise InputError(
                f"The roots of a solver should have one total spin, but {spins_in_words(own)}. "
                f"{_spin_advice(own)}, or pass w with 0 for the roots to leave out.{mixed}"
            )


def _spins(
    roots: Sequence[PyscfRoot], used: Sequence[PyscfRoot], S: Number | Numbers | None
) -> list[Rational]:
    """Return the spin of each root that is used."""
    each = isinstance(S, str) and S == "each"
    stated = [] if S is None or each else spin_list(S)
    if len(stated) not in (0, 1, len(roots)):
        raise InputError(
            f"There are {len(stated)} spins for {len(roots)} roots. Give each root one, or leave "
            "S out."
        )
    given = [stated[root.number % len(stated)] for root in used] if stated else []
    if any(root.spin_square is None for root in used):
        if not given:
            raise InputError("This solver cannot compute the spin of its roots. State it with S=.")
        return given
    _refuse_stray_spins(used, each or len(stated) > 1)
    found = [root.S for root in used if root.S is not None]
    if given and given != found:
        have = f"the roots have S = {found[0]}" if len(set(found)) == 1 else spins_in_words(used)
        raise InputError(f"S = {S} was stated, but {have}. Leave S out.")
    return found


def _notes(
    calculation: PyscfObject, used: Sequence[PyscfRoot], spins: Sequence[Rational | None]
) -> list[str]:
    notes = []
    flags = [getattr(part, "converged", True) for part in (calculation, *(r.solver for r in used))]
    if not all(flag is None or np.all(flag) for flag in flags):
        notes.append("PySCF reports that the calculation has not converged.")
    despite, unasked = [], []
    for root, S in zip(used, spins, strict=True):
        if root.S is None or S is None:
            continue
        fixed = fixed_spin(root.solver, root.electrons)
        if fixed not in (None, S):
            despite.append(root)
        elif fixed is None and abs(root.electrons[0] - root.electrons[1]) < 2 * S:
            unasked.append(root)
    if despite:
        notes.append(f"Despite fix_spin_, {spins_in_words(despite)}. {_spin_advice(despite)}.")
    if unasked:
        notes.append(
            "The numbers of alpha and beta electrons allow a lower spin, but "
            f"{spins_in_words(unasked)}. If that was not meant, run again with fix_spin_(shift=1)."
        )
    return notes


def _source(
    calculation: PyscfObject, used: Sequence[PyscfRoot], weights: Sequence[Rational]
) -> str:
    source = f"PySCF's {type(calculation).__name__}"
    if len(weights) == 1 or len(used) > _NAMED_WEIGHTS:
        return source
    shares = (f"root {r.number} with weight {float(weights[r.number]):.6g}" for r in used)
    return f"{source}: {', '.join(shares)}"


@overload
def check_pyscf(
    calculation: PyscfObject,
    w: Numbers | None = ...,
    *,
    space: str = ...,
    S: Number | Numbers | None = ...,
    tolerance: Number | None = ...,
    relaxed: Literal[True] = ...,
    particles: str | None = ...,
    symmetry: bool = ...,
    errors: Number | Numbers | None = ...,
    sigmas: Number | None = ...,
) -> Membership: ...
@overload
def check_pyscf(
    calculation: PyscfObject,
    w: Numbers | None = ...,
    *,
    space: str = ...,
    S: Number | Numbers | None = ...,
    tolerance: Number | None = ...,
    relaxed: Literal[False],
    particles: str | None = ...,
    symmetry: bool = ...,
    errors: Number | Numbers | None = ...,
    sigmas: Number | None = ...,
) -> UnrelaxedMembership: ...
@overload
def check_pyscf(
    calculation: PyscfObject,
    w: Numbers | None = ...,
    *,
    space: str = ...,
    S: Number | Numbers | None = ...,
    tolerance: Number | None = ...,
    relaxed: bool,
    particles: str | None = ...,
    symmetry: bool = ...,
    errors: Number | Numbers | None = ...,
    sigmas: Number | None = ...,
) -> Membership | UnrelaxedMembership: ...
def check_pyscf(
    calculation: PyscfObject,
    w: Numbers | None = None,
    *,
    space: str = "active",
    S: Number | Numbers | None = None,
    tolerance: Number | None = None,
    relaxed: bool = True,
    particles: str | None = None,
    symmetry: bool = False,
    errors: Number | Numbers | None = None,
    sigmas: Number | None = None,
) -> Membership | UnrelaxedMembership:
    r"""
    Report on the occupations of a CASSCF, CASCI or FCI object, state-averaged or not.

    N, the spins, the weights and the 1RDM come from the object. The solvers of
    ``state_average_mix`` may differ in spin. If the roots of one solver do, that is an error.
    The 1RDM is compared with the CI vectors, and the spins and irreps with those asked for.

    INPUT:

    - ``w`` -- one weight for each root, in PySCF's order, in place of the object's own. The 1RDM
      is averaged with them. Several roots without a state average need it.
    - ``space`` -- ``"active"``, or ``"full"`` to add the core and the empty orbitals. The verdict
      is the same.
    - ``S`` -- one spin or one for each root, for a solver that cannot compute them. ``"each"``
      takes each root with the spin that it has.
    - ``tolerance`` -- how far each occupation may be off. Without it the verdict allows 1e-5, but
      a constraint counts as pinned only if its slack vanishes to about twelve digits.
    - ``relaxed`` -- ``False`` asks for a state with exactly these weights
    - ``particles`` -- ``"fermions"`` checks the occupations of the 2d spin orbitals, as those of
      spinless fermions. The roots may then have any spins. Rows that follow from the numbers of
      alpha and beta electrons are marked as ``automatic``.
    - ``symmetry`` -- whether to use the point group of the molecule, with the irreps that the
      orbitals and the roots have
    - ``errors``, ``sigmas`` -- one error bar for all occupations or one for each in decreasing
      order, as a stochastic solver has them, and how many of them each may be off

    EXAMPLES::

        sage: import pyscf
        sage: from sage_spinpoly import check_pyscf
        sage: h2 = pyscf.M(atom="H 0 0 0; H 0 0 0.74", verbose=int(0))
        sage: mc = h2.RHF().run().CASCI(int(2), int(2)).run()
        sage: check_pyscf(mc).representable
        True
    """
    if space not in ("active", "full"):
        raise InputError(f"space = {space!r} is unknown. Use 'active' or 'full'.")
    if particles not in (None, "electrons", "fermions"):
        raise InputError(
            f"particles = {particles!r} does not fit electrons. Leave it out, or use 'fermions' "
            "for the spin orbitals."
        )
    spinless = particles == "fermions"
    if spinless and S is not None:
        raise InputError("The check of the spin orbitals does not use the spin. Leave S out.")
    asked = request(
        tolerance=tolerance,
        particles=particles,
        relaxed=relaxed,
        errors=errors,
        sigmas=sigmas,
        symmetry=symmetry,
    )
    roots = read_roots(calculation)
    given = None if w is None else weights_in_order(w)
    weights = weights_in_order(root_weights(calculation, given, len(roots)))
    used = [root for root in roots if weights[root.number]]
    core = int(getattr(calculation, "ncore", 0)) if space == "full" else 0
    N = electrons_of(used) + 2 * core
    if errors is not None:  # a noisy sum need not show N
        asked = replace(asked, N=N)
    spins: Sequence[Rational | None] = [None] * len(used) if spinless else _spins(roots, used, S)
    # States are orthogonal by themselves if their spins differ, or else their magnetisations.
    kinds = [root.electrons for root in used] if spinless else spins
    for value in set(kinds):
        check_orthogonal([root for root, own in zip(used, kinds, strict=True) if own == value])
    source, notes = _source(calculation, used, weights), _notes(calculation, used, spins)
    x, irreps, refusal = pyscf_occupations(
        calculation,
        roots,
        weights,
        source,
        notes,
        spinless=spinless,
        full=space == "full",
        symmetric=asked.symmetry,
        noisy=errors is not None or tolerance is not None,
    )
    checked = tuple(
        Root(f"root {root.number}", spin, weights[root.number], irrep=irrep)
        for root, spin, irrep in zip(used, spins, irreps, strict=True)
    )
    read = Calculation(source, x, roots=checked, program="PySCF", symmetry_refusal=refusal)
    # The spins are added last, since what is automatic depends on which occupations count as equal.
    report = check_occupations(
        replace(x, spins=None), for_average(replace(asked, hints=False), read)
    )
    assert isinstance(report, Membership | UnrelaxedMembership)  # the object names each irrep
    if errors is None and tolerance is None:
        report = with_resolution(report, max(_DIGITS, abs(QQ(sum(x.values)) - N)))
    alpha = sum((weights[root.number] * root.electrons[0] for root in used), QQ(core))
    return with_spins(report, x, alpha)
