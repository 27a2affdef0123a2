"""The search of ensemble Hartree-Fock: which lineups are optimised, and from which orbitals."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import islice

import numpy as np

from sage_spinpoly.applications.hamiltonians.hamiltonian import Hamiltonian
from sage_spinpoly.applications.hamiltonians.mean_field import LocalMinimum, MeanField
from sage_spinpoly.applications.hamiltonians.orbital_optimiser import OrbitalOptimiser
from sage_spinpoly.core.limits import check_limit, limits_lifted
from sage_spinpoly.core.progress import progress_bar
from sage_spinpoly.core.representation.sector import sorted_in_blocks
from sage_spinpoly.core.states.rotation import eigh_by_blocks
from sage_spinpoly.relaxed.polytope.lineups import Lineup
from sage_spinpoly.relaxed_polytope import SpinPolytope

#: The most orbital optimisations: generating vertices times starts.
MAX_OPTIMISATIONS = 600

# With a spatial symmetry: the lineups that a round of the search draws, and how many of them it
# optimises.
_DRAWS, _OPTIMISED = 300, 8
# The relative tolerance of the energy while minima are compared, and for the best of them.
_ROUGH, _FINE = 1e-8, 1e-17


def best_lineup(P: SpinPolytope, levels: np.ndarray) -> Lineup:
    """Return the r lowest configurations for orbital energies, sorted within each irrep."""
    size = abs(levels).max() or 1.0
    gains = sorted_in_blocks(P.sector, [int(x) for x in -levels / size * 2**52])
    return P.body().lineup_for(gains)


def low_lineups(
    P: SpinPolytope, levels: np.ndarray, spread: float, count: int, random: np.random.Generator
) -> list[Lineup]:
    """
    Return lineups of low energy, without repeats, from ``count`` draws.

    Each fills the orbital ``levels`` after random noise is added, whose size grows from nearly 0
    to ``spread``.
    """
    sizes = spread * (np.linspace(0, 1, count) ** 2 + 1e-11)
    noisy = (levels - levels.mean() + size * random.standard_normal(len(levels)) for size in sizes)
    return list(dict.fromkeys(best_lineup(P, own) for own in noisy))


def _energy(minimum: LocalMinimum) -> float:
    return minimum.energy


class _LineupSearch:
    """Local minimisations for one Hamiltonian and one set of weights."""

    def __init__(
        self,
        H: Hamiltonian,
        weights: np.ndarray,
        starts: int,
        random: np.random.Generator,
        count_one: Callable[[], object],
    ) -> None:
        self.optimiser, self.weights = OrbitalOptimiser(H), weights
        self.random, self.count_one = random, count_one
        if len(self.optimiser.blocks) == H.sector.d:
            starts = 1  # No two orbitals share an irrep, so there is nothing to turn.
        self.starts = self.optimiser.starts(starts, random)

    def minimised(self, mean_field: MeanField, orbitals: np.ndarray) -> LocalMinimum:
        """Return a local minimum, well enough to compare it with others."""
        found = mean_field.minimised(orbitals, _ROUGH)
        self.count_one()
        return found

    def from_all_starts(self, lineups: Iterable[Lineup]) -> list[LocalMinimum]:
        """Return a local minimum for each lineup and each start."""
        fields = (MeanField(self.optimiser, lineup, self.weights) for lineup in lineups)
        return [self.minimised(field, start) for field in fields for start in self.starts]

    def is_lower(self, found: LocalMinimum, best: LocalMinimum) -> bool:
        """Return whether ``found`` is lower by more than the tolerance of the two."""
        return found.energy < best.energy - 10 * _ROUGH * self.optimiser.scale

    def among_low_lineups(self, P: SpinPolytope) -> LocalMinimum:
        """
        Return the best of the lineups that a search meets. One irrep has too many to try them all.

        A round draws lineups that fill the levels of the Fock matrix, more or less, and optimises
        those of least energy in its eigenvectors. The first round takes ``H.h`` for that matrix.
        """
        optimiser = self.optimiser
        fock, repulsion = optimiser.H.h, abs(optimiser.coulomb.matrix).max()
        best: LocalMinimum | None = None
        tried: set[Lineup] = set()
        while True:
            levels, orbitals = eigh_by_blocks(fock, optimiser.blocks)
            spread = max(levels.std(), repulsion / 2) or 1.0
            lineups = sorted(set(low_lineups(P, levels, spread, _DRAWS, self.random)) - tried)
            integrals = optimiser.integrals(orbitals)
            lineups.sort(key=lambda own: MeanField(optimiser, own, self.weights).energy(integrals))
            tried.update(lineups[:_OPTIMISED])
            found = self.from_all_starts(lineups[:_OPTIMISED])
            if best is not None and not any(self.is_lower(own, best) for own in found):
                return best
            best = min(found, key=_energy)
            fock = optimiser.mean_fock(best.orbitals, best.mean_field.occupations)


def lowest_mean_field(
    H: Hamiltonian,
    P: SpinPolytope,
    weights: np.ndarray,
    starts: int,
    random: np.random.Generator,
    progress: bool,
) -> LocalMinimum:
    """Return the lowest local minimum that is found, converged to all its digits."""
    if H.sector.symmetry is None:
        lineups = list(islice(P.lineups(), None if limits_lifted() else MAX_OPTIMISATIONS + 1))
    else:
        lineups = []
    check_limit(
        (len(lineups) or _OPTIMISED) * starts,
        MAX_OPTIMISATIONS,
        "Ensemble Hartree-Fock would take {} orbital optimisations or more",
        "Use fewer weights or fewer starts",
    )
    with progress_bar(progress, desc="Hartree-Fock", unit=" minima", delay=3) as bar:
        search = _LineupSearch(H, weights, starts, random, bar.update)
        if lineups:
            best = min(search.from_all_starts(lineups), key=_energy)
        else:
            best = search.among_low_lineups(P)
        return best.mean_field.minimised(best.orbitals, _FINE)
