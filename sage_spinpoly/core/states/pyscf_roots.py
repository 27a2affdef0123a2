"""
The roots of a PySCF object: their vectors, electrons, spins and weights.

This module only looks at the object that it is given, and does not import PySCF.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from itertools import combinations
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from sage_spinpoly.core.aliases import Array, Number
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.rationals import QQ, Rational, rational
from sage_spinpoly.core.representation.particles import multiplet

#: A mean field, a CASCI or CASSCF, or a CI solver. PySCF ships no type information.
PyscfObject: TypeAlias = Any

#: How far <S^2> may be from S(S+1), and two roots from orthogonal, in a converged calculation.
IMPURITY = 1e-3
# More roots than this are counted and not named.
_NAMED_ROOTS = 6


class PyscfRoot(NamedTuple):
    """One state of a finished calculation."""

    #: Its place in PySCF's order, from 0.
    number: int
    vector: Array
    #: The solver that found it, and the numbers of alpha and beta electrons that this used.
    solver: PyscfObject
    electrons: tuple[int, int]
    #: <S^2>, unless the solver cannot compute it.
    spin_square: float | None

    @property
    def S(self) -> Rational | None:
        """The total spin, if it is known and definite."""
        return None if self.spin_square is None else spin_of(self.spin_square)


def spin_of(square: float) -> Rational | None:
    """Return the spin with this <S^2>, if there is one."""
    S = QQ((round(math.sqrt(1 + 4 * max(square, 0)) - 1), 2))
    return S if abs(square - float(S * (S + 1))) <= IMPURITY else None


def is_full_vector(vector: object) -> bool:
    """Return whether this has all determinants, unlike a selected CI or another kind of state."""
    return isinstance(vector, np.ndarray) and vector.ndim == 2 and not hasattr(vector, "_strs")


def is_cas(method: PyscfObject) -> bool:
    """Return whether this has an active space, unlike a mean field or a bare solver."""
    return hasattr(method, "fcisolver") and hasattr(method, "ncas")


def has_complex_orbitals(solver: PyscfObject) -> bool:
    """Return whether the solver's vectors are in orbitals of definite momentum about an axis."""
    return any(kind.__module__.endswith("direct_spin1_cyl_sym") for kind in type(solver).mro())


def solvers_of(method: PyscfObject) -> list[tuple[PyscfObject, tuple[int, int]]]:
    """Return each CI solver with its alpha and beta electrons. Its ``spin`` overrides these."""
    solver, given = (method.fcisolver, method.nelecas) if is_cas(method) else (method, method.nelec)
    N, found = int(np.sum(given)), []
    for part in getattr(solver, "fcisolvers", [solver]):
        twice = getattr(part, "spin", None)
        # A solver of a mixed average may have other electrons, and only the mixture knows how.
        if hasattr(solver, "fcisolvers") and hasattr(solver, "_get_nelec"):
            own = solver._get_nelec(part, given)
            if np.ndim(own):
                found.append((part, (int(own[0]), int(own[1]))))
                continue
        if twice is None:
            twice = N % 2 if np.ndim(given) == 0 else given[0] - given[1]
        beta = (N - int(twice)) // 2
        found.append((part, (N - beta, beta)))
    return found


def refuse_spin_orbitals(method: PyscfObject) -> None:
    """Refuse an object whose orbitals are not the same for both spins."""
    if isinstance(method, type):
        raise InputError(f"{method.__name__} is a class. Pass an object of it that has been run.")
    kinds = [
        kind for part in (method, getattr(method, "fcisolver", 0)) for kind in type(part).mro()
    ]
    modules = {kind.__module__.rpartition(".")[2] for kind in kinds}
    orbitals = getattr(method, "mo_coeff", None)
    if modules & {"ghf", "dhf", "fci_dhf_slow"}:
        cause = "unrestricted orbitals that mix the two spins (GHF or relativistic)"
    elif "direct_uhf" in modules or (orbitals is not None and np.ndim(orbitals[0]) != 1):
        cause = "different orbitals for the two spins (unrestricted)"
    else:
        return
    raise InputError(
        f"This {type(method).__name__} object has {cause}, so its states are not adapted to the "
        "total spin. Use RHF or ROHF orbitals."
    )


def active_orbitals(calculation: PyscfObject) -> int:
    """Return the number of orbitals that the CI vectors are in."""
    return int(calculation.ncas if is_cas(calculation) else calculation.norb)


def main_solver(calculation: PyscfObject) -> PyscfObject:
    """Return the CI solver. In an average of several solvers, it is the one that calls them."""
    return calculation.fcisolver if is_cas(calculation) else calculation


def main_solver_electrons(calculation: PyscfObject) -> tuple[int, int]:
    """Return the electrons to pass to the solver. A mixture derives those of its parts."""
    mixed = hasattr(main_solver(calculation), "fcisolvers") and is_cas(calculation)
    return calculation.nelecas if mixed else solvers_of(calculation)[0][1]


def current_roots(calculation: PyscfObject) -> list[PyscfRoot]:
    """Return the states, unless the CI vectors are missing or belong to earlier settings."""
    if calculation.ci is None:
        return []
    ci, driver, owners = calculation.ci, main_solver(calculation), solvers_of(calculation)
    # Multi-state PDFT keeps its intermediate states there, and the roots are mixtures of those.
    if (
        hasattr(calculation, "get_ci_adiabats")
        and getattr(calculation, "si_pdft", None) is not None
    ):
        ci = calculation.get_ci_adiabats()
    # DMRG and SHCI solvers keep their states themselves, and return only their numbers.
    several = isinstance(ci, (list, tuple, range)) or (isinstance(ci, np.ndarray) and ci.ndim == 3)
    vectors = list(ci) if several else [ci]
    averaged, d = hasattr(driver, "states_make_rdm1"), active_orbitals(calculation)
    if averaged and len(driver.weights) != len(vectors):
        return []
    if len(owners) > 1:
        owners = [(part, own) for part, own in owners for _ in range(part.nroots)]
    else:
        owners = owners * len(vectors)
    if len(owners) != len(vectors) or any(
        is_full_vector(vector) and vector.size != math.comb(d, alpha) * math.comb(d, beta)
        for vector, (_, (alpha, beta)) in zip(vectors, owners, strict=True)
    ):
        return []
    squares: Sequence[complex | None] = [None] * len(vectors)
    electrons = main_solver_electrons(calculation)
    with suppress(NotImplementedError):
        if averaged and getattr(driver, "states_spin_square", None):
            squares = driver.states_spin_square(vectors, d, electrons)[0]
        elif not averaged and getattr(driver, "spin_square", None):
            squares = [driver.spin_square(vector, d, electrons)[0] for vector in vectors]
    return [
        PyscfRoot(k, vectors[k], *owners[k], None if square is None else float(np.real(square)))
        for k, square in enumerate(squares)
    ]


def read_roots(calculation: PyscfObject) -> list[PyscfRoot]:
    """Return the states of a finished CASSCF, CASCI or FCI object."""
    name = type(calculation).__name__
    is_solver = all(hasattr(calculation, key) for key in ("make_rdm1", "ci", "norb", "nelec"))
    if not is_solver and not is_cas(calculation):
        raise InputError(
            f"A PySCF CASSCF, CASCI or FCI object is needed, not {name}. For another method, pass "
            "its spin-traced 1RDM to P.check, with overlap= if it is in atomic orbitals."
        )
    refuse_spin_orbitals(calculation)
    roots = current_roots(calculation)
    if not roots:
        raise InputError(
            f"This {name} object has no CI vector yet, or has changed since it was run. Call its "
            "kernel() first."
        )
    return roots


def by_solver(roots: Sequence[PyscfRoot]) -> list[tuple[PyscfObject, list[PyscfRoot]]]:
    """Return each solver of the ``roots`` with those that it found."""
    solvers = {id(root.solver): root.solver for root in roots}.values()
    return [(solver, [root for root in roots if root.solver is solver]) for solver in solvers]


def all_strings(d: int, count: int) -> Array:
    """Return each way to fill ``count`` of ``d`` orbitals as a row of 0 and 1, in PySCF's order."""
    filled = sorted(combinations(range(d), count), key=lambda orbitals: orbitals[::-1])
    rows = np.zeros((len(filled), d), dtype=np.int64)
    np.put_along_axis(rows, np.array(filled, dtype=int).reshape(len(filled), count), 1, axis=1)
    return rows


def strings_of(root: PyscfRoot, d: int) -> list[Array] | None:
    """Return the filled orbitals of each row and of each column of a vector of determinants."""
    if is_full_vector(root.vector):
        return [all_strings(d, count) for count in root.electrons]
    selected = getattr(root.vector, "_strs", None)  # as bits, in PySCF's selected CI
    if isinstance(selected, tuple) and tuple(map(len, selected)) == np.shape(root.vector):
        return [np.asarray(bits)[:, None] >> np.arange(d) & 1 for bits in selected]
    return None


def spins_in_words(roots: Sequence[PyscfRoot]) -> str:
    """Say which spins the roots have: one by one if they are few, or else as counts."""

    def named(root: PyscfRoot) -> str:
        if root.S is None:
            return f"root {root.number} has no definite spin (<S^2> = {root.spin_square:.4f})"
        name = multiplet(root.S)
        if name.startswith("spin"):  # a high spin has no name of its own
            name += " state"
        return f"root {root.number} is a {name} (S = {root.S})"

    if len(roots) <= _NAMED_ROOTS:
        return ", ".join(map(named, roots))
    counts = Counter(root.S for root in roots)
    parts = [f"{counts[S]} with S = {S}" for S in sorted(S for S in counts if S is not None)]
    if None in counts:
        parts.append(f"{counts[None]} of no definite spin")
    return f"the {len(roots)} roots are {', '.join(parts)}"


def root_weights(
    calculation: PyscfObject, given: Sequence[Rational] | None, count: int
) -> Sequence[Number]:
    """Return one weight for each root, in their order: the ``given`` ones, or else the object's."""
    weights: Sequence[Number]
    if given is not None:
        weights = given
    elif getattr(calculation, "weights", None) is not None:
        own = [rational(weight, "A weight") for weight in calculation.weights]
        total = sum(own, QQ(0))  # PySCF lets it miss 1 by 0.001
        weights = calculation.weights if abs(total - 1) < 1e-14 else [v / total for v in own]
    elif count == 1:
        weights = (QQ(1),)
    else:
        raise InputError(
            f"The calculation has {count} roots but no weights. Pass w with one weight for each "
            f"root: w=[1] + [0]*{count - 1} takes the lowest alone."
        )
    if len(weights) != count:
        raise InputError(
            f"There are {len(weights)} weights for {count} roots. Give each root one, or 0."
        )
    return weights


def electrons_of(roots: Sequence[PyscfRoot]) -> int:
    """Return the number of electrons, which the roots must share."""
    other = next((r for r in roots if sum(r.electrons) != sum(roots[0].electrons)), None)
    if other is not None:
        raise InputError(
            f"The states differ in the number of electrons: root {roots[0].number} has "
            f"N = {sum(roots[0].electrons)}, and root {other.number} has N = "
            f"{sum(other.electrons)}. Pass w with 0 for the roots of the other charges."
        )
    return sum(roots[0].electrons)


def check_orthogonal(roots: Sequence[PyscfRoot]) -> None:
    """Refuse roots of one spin unless they are orthogonal and have one magnetisation."""
    plain = [root for root in roots if is_full_vector(root.vector)]
    other = next((root for root in roots if root.electrons != roots[0].electrons), None)
    if other is not None:
        pair, cause = (roots[0], other), "have different numbers of alpha and beta electrons"
    elif len(plain) > 1:
        overlaps = [
            (abs(np.vdot(a.vector, b.vector)), i, j)
            for j, b in enumerate(plain)
            for i, a in enumerate(plain[:j])
        ]
        overlap, i, j = max(overlaps)
        if overlap <= IMPURITY:
            return
        pair, cause = (plain[i], plain[j]), f"overlap by {overlap:.3g}"
    else:
        return
    raise InputError(
        f"Roots {pair[0].number} and {pair[1].number} {cause}, but the states of one spin in an "
        "ensemble are orthogonal and have one magnetisation. Let one solver find them, or "
        "solvers of one spin and different symmetries, or pass w with 0 for one of the two."
    )
