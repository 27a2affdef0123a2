"""Ensemble Hartree-Fock: the least energy of the states at the vertices of the polytope."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import islice

import numpy as np

from sage_spinpoly.applications.hamiltonians.arrays import ArrayResult, decimals, report
from sage_spinpoly.applications.hamiltonians.hamiltonian import Hamiltonian, polytope_of, setting
from sage_spinpoly.applications.hamiltonians.mean_field import MeanField
from sage_spinpoly.core.aliases import Document, Number, Numbers
from sage_spinpoly.core.limits import check_limit, limits_lifted
from sage_spinpoly.core.rationals import integer
from sage_spinpoly.core.representation.sector import Configuration, sorted_in_blocks
from sage_spinpoly.core.states.rotation import eigh_by_blocks
from sage_spinpoly.relaxed.polytope.body import body_of
from sage_spinpoly.relaxed_polytope import SpinPolytope

#: The most orbital optimisations: generating vertices times starts.
MAX_OPTIMISATIONS = 600

# With a spatial symmetry: the functionals that a round of the search draws, and how many of their
# vertices it optimises.
_DRAWS, _OPTIMISED = 300, 8


@dataclass(frozen=True, eq=False, repr=False)
class HartreeFock(ArrayResult):
    """The best mean-field ensemble that was found. ``float()`` gives its energy."""

    #: The polytope of the sector and the weights.
    polytope: SpinPolytope
    #: The ensemble energy, core energy included. It is an upper bound on the exact one.
    energy: float
    #: The energy of each state. These are no bounds on the single levels.
    energies: tuple[float, ...]
    #: The configuration of each state.
    lineup: tuple[Configuration, ...]
    #: The orbitals to which the configurations refer, as columns in the orbitals of H.
    orbitals: np.ndarray
    #: The occupations of those orbitals: a generating vertex.
    occupations: tuple[float, ...]
    #: The norm of the energy's gradient with respect to orbital rotations.
    residual: float

    @property
    def one_rdm(self) -> np.ndarray:
        """The 1RDM in the orbitals of H."""
        return (self.orbitals * self.occupations) @ self.orbitals.T

    def __float__(self) -> float:
        return self.energy

    def to_dict(self) -> Document:
        """Return all fields."""
        return {
            **self.polytope.to_dict(),
            "energy": self.energy,
            "energies": list(self.energies),
            "lineup": [list(configuration) for configuration in self.lineup],
            "occupations": list(self.occupations),
            "orbitals": self.orbitals.tolist(),
            "residual": self.residual,
        }

    def _repr_(self) -> str:
        rows = {
            "energy": f"{decimals([self.energy])} (upper bound)",
            "lineup": ", ".join("".join(map(str, n)) for n in self.lineup),
            "state energies": decimals(self.energies),
            "occupations": decimals(self.occupations, 6),
            "residual": f"{self.residual:.1e}",
        }
        return report(f"Ensemble Hartree-Fock for {setting(self.polytope)}", rows)


def _optimised(P: SpinPolytope, vertex: MeanField, start: np.ndarray) -> HartreeFock:
    """Return the local minimum below the orbitals ``start``."""
    orbitals, core = vertex.optimised(start), vertex.H.core_energy
    energies, gradient = vertex.terms(occupied := orbitals[:, vertex.used])
    return HartreeFock(
        polytope=P,
        energy=float(vertex.weights @ energies + core),
        energies=tuple((energies + core).tolist()),
        lineup=vertex.lineup,
        orbitals=orbitals,
        occupations=tuple((vertex.weights @ np.array(vertex.lineup)).tolist()),
        residual=float(np.linalg.norm(gradient @ occupied.T - occupied @ gradient.T)),
    )


def _nearby_lineups(
    P: SpinPolytope, levels: np.ndarray, spread: float, random: np.random.Generator
) -> set[tuple[Configuration, ...]]:
    """Return the lineups that fill the orbital ``levels``, shaken from not at all to ``spread``."""
    body, lineups = body_of(P.sector, P.weights), set()
    for noise in np.linspace(0, 1, _DRAWS) ** 2 + 1e-11:
        a = -levels / spread + noise * random.standard_normal(len(levels))
        lineups.add(body.lineup_for(sorted_in_blocks(P.sector, [int(x * 2**50) for x in a])))
    return {tuple(tuple(map(int, n)) for n in lineup) for lineup in lineups}


def _searched(
    H: Hamiltonian, P: SpinPolytope, guesses: list[np.ndarray], random: np.random.Generator
) -> HartreeFock:
    """
    Return the best of the vertices that a search meets. One irrep has too many to try them all.

    A round draws vertices that fill the levels of the Fock matrix, more or less, and optimises
    those of least energy in the best orbitals so far. The first round starts from ``H.h``.
    """
    weights, blocks = np.array(P.weights, dtype=float), H.sector.blocks()
    best: HartreeFock | None = None
    fock, tried = H.h, set[tuple[Configuration, ...]]()
    while True:
        levels, orbitals = eigh_by_blocks(fock, blocks)
        spread = max(levels.std(), abs(H.eri).max() / 2) or 1.0
        lineups = sorted(_nearby_lineups(P, levels - levels.mean(), spread, random) - tried)
        energies = [MeanField(H, lineup, weights).energy(orbitals) for lineup in lineups]
        chosen = [lineups[k] for k in np.argsort(energies, kind="stable")[:_OPTIMISED]]
        tried.update(chosen)
        vertices = (MeanField(H, lineup, weights) for lineup in chosen)
        found = [_optimised(P, vertex, guess) for vertex in vertices for guess in guesses]
        if (
            best is not None
            and min(map(float, found), default=np.inf) > best.energy - 1e-9 * spread
        ):
            return best
        best = min(found, key=float)
        gamma = best.one_rdm
        fock = H.h + np.einsum("pqrs,sr", H.eri, gamma) - np.einsum("psrq,sr", H.eri, gamma) / 2


def ensemble_hartree_fock(
    H: Hamiltonian, w: Numbers, *, starts: Number = 6, seed: Number = 0
) -> HartreeFock:
    r"""
    Return the least ensemble energy of single configurations in one set of real orbitals.

    Each generating vertex is optimised from ``starts`` sets of orbitals: the eigenvectors of
    ``H.h``, the orbitals of ``H``, and random ones. The result is an upper bound on the exact
    ensemble energy. For ``w = [1]`` the method is RHF or ROHF.

    With a spatial symmetry each orbital keeps its irrep. The vertices are then too many to try,
    and a seeded search picks those of low energy.

    EXAMPLES::

        sage: from sage_spinpoly.applications import Hamiltonian, ensemble_hartree_fock
        sage: ensemble_hartree_fock(Hamiltonian.hubbard(2, N=2, S=0, U=3), [0.7, 0.3])
        Ensemble Hartree-Fock for N = 2, S = 0, d = 2, w = (7/10, 3/10)
          energy          0.55000000 (upper bound)
          lineup          20, 11
        ...
    """
    P, weights = polytope_of(H, w)
    starts, seed = integer(starts, "starts", least=1), integer(seed, "seed", least=0)
    limit, symmetric = None if limits_lifted() else MAX_OPTIMISATIONS + 1, H.sector.symmetry
    lineups = [] if symmetric else list(islice(P.lineups(), limit))
    check_limit(
        (_OPTIMISED if symmetric else len(lineups)) * starts,
        MAX_OPTIMISATIONS,
        "Ensemble Hartree-Fock would take {} orbital optimisations or more",
        "Use fewer weights or fewer starts",
    )
    d, random = H.sector.d, np.random.default_rng(seed)
    blocks = H.sector.blocks()
    guesses = [eigh_by_blocks(H.h, blocks)[1], np.eye(d), *[np.zeros((d, d))] * (starts - 2)][
        :starts
    ]
    # Orbitals with the symmetry of H can sit on a saddle point, so even good guesses are shaken.
    guesses = [guess + 1e-3 * random.standard_normal((d, d)) for guess in guesses]
    if symmetric:
        return _searched(H, P, guesses if len(blocks) < d else guesses[:1], random)
    vertices = (MeanField(H, tuple(tuple(map(int, n)) for n in l), weights) for l in lineups)
    return min(
        (_optimised(P, vertex, guess) for vertex in vertices for guess in guesses), key=float
    )
