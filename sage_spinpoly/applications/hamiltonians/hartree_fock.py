"""Ensemble Hartree-Fock: the least energy of the states at the vertices of the polytope."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from sage_spinpoly.applications.hamiltonians.arrays import ArrayResult, decimals, report
from sage_spinpoly.applications.hamiltonians.configuration_states import hamiltonian_between
from sage_spinpoly.applications.hamiltonians.ensemble import excitations_of
from sage_spinpoly.applications.hamiltonians.hamiltonian import Hamiltonian, polytope_of, setting
from sage_spinpoly.applications.hamiltonians.lineup_search import lowest_mean_field
from sage_spinpoly.core.aliases import Document, Number, Numbers
from sage_spinpoly.core.errors import InputError, notify
from sage_spinpoly.core.polytope.weights import stops_of
from sage_spinpoly.core.rationals import integer
from sage_spinpoly.core.representation.sector import Configuration
from sage_spinpoly.relaxed_polytope import SpinPolytope

_NOT_CONVERGED = (
    "The orbitals of ensemble Hartree-Fock did not converge. The result is the best point that "
    "was reached, and its energy is still an upper bound."
)


@dataclass(frozen=True, eq=False, repr=False)
class HartreeFock(ArrayResult):
    """The best mean-field ensemble that was found. ``float()`` gives its energy."""

    #: The polytope of the sector and the weights.
    polytope: SpinPolytope
    #: The ensemble energy, core energy included. It is an upper bound on the exact one.
    energy: float
    #: The energy of each state. States of equal weight can be mixed freely, so theirs are the
    #: eigenvalues of H among them. The weighted sum is ``energy``. For a spectrum use ``levels``.
    energies: tuple[float, ...]
    #: The configuration of each state.
    lineup: tuple[Configuration, ...]
    #: The orbitals to which the configurations refer, as columns in the orbitals of H.
    orbitals: np.ndarray
    #: The occupations of those orbitals: a generating vertex.
    occupations: tuple[float, ...]
    #: The norm of the energy's gradient with respect to orbital rotations.
    residual: float
    #: The eigenvalues of H in the span of all r states, lowest first. Each is an upper bound on
    #: the exact level of its rank. A result that a release before 1.3 saved has ``None``.
    levels: tuple[float, ...] | None = None
    #: Whether the orbitals reached a stationary point.
    converged: bool = True

    @property
    def excitation_energies(self) -> tuple[float, ...]:
        """How far each of the r - 1 higher ``levels`` lies above the lowest, in the units of H."""
        if self.levels is None:
            raise InputError(
                "This result was saved without its levels. Run ensemble_hartree_fock again."
            )
        return excitations_of(self.levels)

    @property
    def one_rdm(self) -> np.ndarray:
        """The 1RDM in the orbitals of H."""
        return (self.orbitals * self.occupations) @ self.orbitals.T

    def __float__(self) -> float:
        return self.energy

    def to_dict(self) -> Document:
        """Return all fields, and the excitation energies."""
        levels = self.levels
        return {
            **self.polytope.to_dict(),
            "energy": self.energy,
            "energies": list(self.energies),
            "levels": None if levels is None else list(levels),
            "excitation_energies": None if levels is None else list(self.excitation_energies),
            "lineup": [list(configuration) for configuration in self.lineup],
            "occupations": list(self.occupations),
            "orbitals": self.orbitals.tolist(),
            "residual": self.residual,
            "converged": self.converged,
        }

    def _repr_(self) -> str:
        rows = {
            "energy": f"{decimals([self.energy])} (upper bound)",
            "lineup": ", ".join("".join(map(str, n)) for n in self.lineup),
            "state energies": decimals(self.energies),
        }
        if self.levels is not None and len(self.levels) > 1:
            rows["levels"] = f"{decimals(self.levels)} (of H in the span of the states)"
            rows["excitation energies"] = decimals(self.excitation_energies)
        rows["occupations"] = decimals(self.occupations, 6)
        rows["residual"] = f"{self.residual:.1e}"
        notes = [] if self.converged else [_NOT_CONVERGED]
        return report(f"Ensemble Hartree-Fock for {setting(self.polytope)}", rows, notes)


def _state_energies(P: SpinPolytope, matrix: np.ndarray) -> tuple[float, ...]:
    """Return the eigenvalues of ``matrix`` within each run of states that have one weight."""
    runs = pairwise([0, *stops_of(P.r, P.weights)])
    values = [np.linalg.eigvalsh(matrix[start:stop, start:stop]) for start, stop in runs]
    return tuple(np.concatenate(values).tolist())


def ensemble_hartree_fock(
    H: Hamiltonian, w: Numbers, *, starts: Number = 6, seed: Number = 0, progress: bool = True
) -> HartreeFock:
    r"""
    Return the least ensemble energy of single configurations in one set of real orbitals.

    The result is an upper bound on the exact ensemble energy. For ``w = [1]`` the method is RHF or
    ROHF. The ``excitation_energies`` come from the eigenvalues of H in the span of the states.

    Each generating vertex is optimised from ``starts`` sets of orbitals: the eigenvectors of
    ``H.h``, the orbitals of ``H``, and random ones. With a spatial symmetry each orbital keeps its
    irrep. The vertices are then too many to try, and a seeded search picks those of low energy.
    A long run shows a progress bar, unless ``progress=False``.

    EXAMPLES::

        sage: from sage_spinpoly.applications import Hamiltonian, ensemble_hartree_fock
        sage: found = ensemble_hartree_fock(Hamiltonian.hubbard(2, N=2, S=0, U=3), [0.7, 0.3])
        sage: found
        Ensemble Hartree-Fock for N = 2, S = 0, d = 2, w = (7/10, 3/10)
          energy               0.55000000 (upper bound)
          lineup               20, 11
        ...
        sage: found.excitation_energies  # abs tol 1e-6
        (3.5,)
    """
    P, weights = polytope_of(H, w)
    starts, seed = integer(starts, "starts", least=1), integer(seed, "seed", least=0)
    best = lowest_mean_field(H, P, weights, starts, np.random.default_rng(seed), progress)
    if not best.converged:
        notify(_NOT_CONVERGED)
    states = best.mean_field
    integrals = states.optimiser.integrals(best.orbitals, states.used)
    terms = states.coefficients(integrals)
    spin_functions = states.spin_functions(integrals)
    matrix = hamiltonian_between(H, best.orbitals, states.configurations, spin_functions)
    torque = integrals.torque(terms) * states.optimiser.same_irrep
    return HartreeFock(
        polytope=P,
        energy=integrals.energy(terms) + H.core_energy,
        energies=_state_energies(P, matrix),
        lineup=states.lineup,
        orbitals=best.orbitals,
        occupations=tuple(states.occupations.tolist()),
        residual=float(2 * np.linalg.norm(torque)),
        levels=tuple(np.linalg.eigvalsh(matrix).tolist()),
        converged=best.converged,
    )
