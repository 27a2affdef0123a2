"""The ensemble of the lowest states of a Hamiltonian, by exact diagonalisation."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sage_spinpoly.applications.hamiltonians.arrays import ArrayResult, decimals, report
from sage_spinpoly.applications.hamiltonians.hamiltonian import Hamiltonian, polytope_of, setting
from sage_spinpoly.applications.hamiltonians.many_body import Operator
from sage_spinpoly.core.aliases import Document, Numbers
from sage_spinpoly.core.polytope.weights import stops_of
from sage_spinpoly.core.states.block_densities import natural_orbitals
from sage_spinpoly.core.states.operators import generators
from sage_spinpoly.core.states.rotation import block_labels
from sage_spinpoly.relaxed_polytope import SpinPolytope

# Levels closer than this, relative to the largest integral, count as one.
_DEGENERATE = 1e-8


def excitations_of(levels: tuple[float, ...]) -> tuple[float, ...]:
    """Return how far each of the increasing ``levels``, but the first, lies above the first."""
    return tuple(level - levels[0] for level in levels[1:])


@dataclass(frozen=True, eq=False, repr=False)
class Ensemble(ArrayResult):
    """The lowest states of a sector, mixed with the weights w. See :func:`exact_ensemble`."""

    #: The polytope of the sector and the weights.
    polytope: SpinPolytope
    #: The r lowest energies, core energy included.
    energies: tuple[float, ...]
    #: Their weighted sum.
    energy: float
    #: Its part Tr(h gamma).
    one_body_energy: float
    #: Its constant part.
    core_energy: float
    #: The states, as columns in :meth:`Hamiltonian.basis`.
    states: np.ndarray
    #: The orbital 1RDM gamma. Its diagonal holds the site occupations of a lattice.
    one_rdm: np.ndarray
    #: The largest norm of (H - E) times a state.
    residual: float
    #: The places k at which w drops although E_k = E_{k+1}.
    degenerate_places: tuple[int, ...]

    @property
    def occupations(self) -> tuple[float, ...]:
        """The natural orbital occupation numbers. They decrease, within each irrep if any."""
        labels = block_labels(self.polytope.sector.blocks())
        return tuple(natural_orbitals(self.one_rdm, labels)[0].tolist())

    @property
    def excitation_energies(self) -> tuple[float, ...]:
        """How far each of the r - 1 higher states lies above the lowest, in the units of H."""
        return excitations_of(self.energies)

    @property
    def unique(self) -> bool:
        """Whether this is the only ensemble of least energy."""
        return not self.degenerate_places

    def to_dict(self) -> Document:
        """Return everything but the states."""
        return {
            **self.polytope.to_dict(),
            "energies": list(self.energies),
            "excitation_energies": list(self.excitation_energies),
            "ensemble_energy": self.energy,
            "one_body_energy": self.one_body_energy,
            "core_energy": self.core_energy,
            "occupations": list(self.occupations),
            "one_rdm": self.one_rdm.tolist(),
            "residual": self.residual,
            "unique": self.unique,
        }

    def _repr_(self) -> str:
        rows = {"energies": decimals(self.energies)}
        if len(self.energies) > 1:
            rows["excitation energies"] = decimals(self.excitation_energies)
        rows |= {
            "ensemble energy": decimals([self.energy]),
            "one-body energy": decimals([self.one_body_energy]),
            "core energy": decimals([self.core_energy]),
            "occupations": decimals(self.occupations, 6),
            "residual": f"{self.residual:.1e}",
        }
        notes = [
            f"States {k} and {k + 1} have one energy but different weights: the 1RDM is one of "
            "several with this ensemble energy."
            for k in self.degenerate_places
        ]
        return report(f"Ensemble of the lowest states for {setting(self.polytope)}", rows, notes)


def exact_ensemble(H: Hamiltonian, w: Numbers) -> Ensemble:
    r"""
    Return the lowest states of ``H``, with the energy and the 1RDM of their mixture.

    EXAMPLES::

        sage: from sage_spinpoly.applications import Hamiltonian, exact_ensemble
        sage: exact_ensemble(Hamiltonian.hubbard(2, N=2, S=0, U=3), [0.7, 0.3])
        Ensemble of the lowest states for N = 2, S = 0, d = 2, w = (7/10, 3/10)
          energies             -1.00000000, 3.00000000
          excitation energies  4.00000000
          ensemble energy      0.20000000
          one-body energy      -1.12000000
          core energy          0.00000000
          occupations          1.560000, 0.440000
          residual             ...
    """
    P, weights = polytope_of(H, w)
    operator = Operator(H.sector, H.h, H.eri)
    # One more state shows whether the last level is cut through.
    values, vectors = operator.lowest(min(P.r + 1, operator.size))
    close = np.diff(values, append=np.inf) <= _DEGENERATE * max(abs(H.h).max(), abs(H.eri).max())
    values, states = values[: P.r], vectors[:, : P.r].copy()
    one_rdm = generators(H.sector).one_rdm(states, weights)
    errors = (operator.apply(x) - value * x for value, x in zip(values, states.T, strict=True))
    return Ensemble(
        polytope=P,
        energies=tuple((values + H.core_energy).tolist()),
        energy=float(weights @ values + H.core_energy),
        one_body_energy=float(np.vdot(H.h, one_rdm)),
        core_energy=H.core_energy,
        states=states,
        one_rdm=one_rdm,
        residual=float(max(map(np.linalg.norm, errors))),
        degenerate_places=tuple(k for k in stops_of(P.r, P.weights) if close[k - 1]),
    )
