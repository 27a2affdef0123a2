"""The convex universal functionals: of the 1RDM, and of the density on a lattice."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from sage_spinpoly.applications.constrained_search.domain import (
    Question,
    question,
)
from sage_spinpoly.applications.constrained_search.low_states import LargeSearch
from sage_spinpoly.applications.constrained_search.search import Search, SearchSolution
from sage_spinpoly.applications.constrained_search.solvers import ALGORITHMS, solved
from sage_spinpoly.applications.hamiltonians.arrays import (
    ArrayLike,
    ArrayResult,
    decimals,
    json_value,
    report,
)
from sage_spinpoly.applications.hamiltonians.hamiltonian import Hamiltonian, setting
from sage_spinpoly.core.aliases import Document, Number, Numbers
from sage_spinpoly.core.errors import ComputationError, InputError, notify
from sage_spinpoly.core.polytope.linear_constraint import LinearConstraint
from sage_spinpoly.core.states.operators import check_sector_size, generators
from sage_spinpoly.core.states.rotation import rotated
from sage_spinpoly.relaxed.membership.report import Membership
from sage_spinpoly.relaxed_polytope import RelaxedPolytope

if TYPE_CHECKING:
    from sage_spinpoly.unrelaxed.membership.report import UnrelaxedMembership

# A gap or a mismatch past the first gets a notice. Past the second, there is no result.
_ACCURATE, _USELESS = 1e-6, 1e-3


@dataclass(frozen=True, eq=False, repr=False)
class FunctionalValue(ArrayResult):
    """One value of a functional, with the evidence for it. ``float()`` gives the value."""

    #: Which functional this is.
    name: str
    #: The polytope of the sector and the weights.
    polytope: RelaxedPolytope
    #: The report of the domain test, or ``None`` if that was switched off.
    membership: Membership | UnrelaxedMembership | None
    #: The energy of the ensemble that was found, or infinity.
    value: float = math.inf
    #: A value below which no ensemble lies, from the eigenvalues under ``potential``.
    lower_bound: float = math.inf
    #: The largest difference between an entry of the argument and that of the ensemble.
    residual: float | None = None
    #: The eigenvalues of the ensemble, in decreasing order, without zeros.
    populations: np.ndarray | None = None
    #: Its eigenvectors, as columns in :meth:`Hamiltonian.basis`.
    states: np.ndarray | None = None
    #: Its 1RDM.
    one_rdm: np.ndarray | None = None
    #: Minus the gradient of the functional. The ensemble has the least energy under this one-body
    #: matrix h, which has trace 0, or on a lattice under these site energies v.
    potential: np.ndarray | None = None
    #: On the boundary of the domain, an outer normal. The true potential is infinite there: it is
    #: ``potential - t * normal`` as t grows without bound. If the domain test is off and the value
    #: is infinite, this is a direction in which the argument lies beyond all ensembles.
    normal: np.ndarray | None = None
    #: What to keep in mind.
    notes: tuple[str, ...] = ()

    @property
    def gap(self) -> float:
        """The value less the lower bound. A residual can make it slightly negative."""
        return 0.0 if self.value == self.lower_bound else self.value - self.lower_bound

    @property
    def violated(self) -> LinearConstraint | None:
        """The constraint that puts the argument outside the polytope, or ``None``."""
        if self.membership is None or self.membership.representable:
            return None
        return self.membership.violated

    def __float__(self) -> float:
        return self.value

    def to_dict(self) -> Document:
        """Return everything but the states. An infinite number is ``None``."""
        keys = ("value", "lower_bound", "gap", "residual", "populations", "potential", "normal")
        return {
            **self.polytope.to_dict(),
            "name": self.name,
            **{key: json_value(getattr(self, key)) for key in keys},
            "violated": None if self.violated is None else str(self.violated),
            "notes": list(self.notes),
        }

    def _repr_(self) -> str:
        rows = {"value": "+Infinity"}
        if self.populations is not None:
            rows = {
                "value": decimals([self.value]),
                "lower bound": decimals([self.lower_bound]),
                "gap": f"{self.gap:.1e}",
                "residual": f"{self.residual:.1e}",
                "populations": decimals((p for p in self.populations if p > 5e-7), 6),
            }
        if self.violated is not None:
            rows["violated"] = str(self.violated)
        return report(f"{self.name} for {setting(self.polytope)}", rows, self.notes)


def evidence(
    asked: Question, search: Search | LargeSearch, found: SearchSolution
) -> dict[str, Any]:
    """Return the fields of a :class:`FunctionalValue` that describe the ensemble ``found``."""
    populations, states = found.ensemble()
    value = search.value(populations, states)
    if isinstance(search, LargeSearch):
        states = rotated(search.generators, asked.place.orbitals, states)
    one_rdm = generators(asked.H.sector).one_rdm(states, populations)
    error = abs(one_rdm - asked.gamma)
    return {
        "value": value,
        "residual": float((np.diag(error) if asked.lattice else error).max()),
        "populations": populations,
        "states": states,
        "one_rdm": one_rdm,
    }


def evaluate(name: str, asked: Question, algorithm: str, progress: bool = True) -> FunctionalValue:
    """Return the value of a convex functional, with its evidence. The report calls it ``name``."""
    if algorithm not in ALGORITHMS:
        raise InputError(f"Unknown algorithm {algorithm!r}. Use one of {', '.join(ALGORITHMS)}.")
    head = name, asked.polytope, asked.membership
    if asked.outside():
        return FunctionalValue(*head)
    check_sector_size(asked.H.sector)
    outcome = solved(asked, algorithm, progress)
    search, found, bound, potential = outcome
    d, normal = len(asked.gamma), asked.normal()
    potential = potential - np.trace(potential) / d * np.eye(d)
    if asked.lattice:
        potential = np.diag(potential)
        if normal is not None:
            normal = np.diag(normal)
    if found.states is None:
        note = "The search is infeasible: along `normal`, every ensemble stays below the argument."
        return FunctionalValue(*head, normal=-potential / abs(potential).max(), notes=(note,))
    fields, (gap, mismatch, error) = evidence(asked, search, found), outcome.errors()
    notes = []
    if error > _ACCURATE:
        notes.append(
            f"The search reached a gap of {gap:.1e} and a residual of {mismatch:.1e} only. That "
            "happens very close to the boundary of the domain, where the potential diverges"
            + (", and where many levels nearly meet." if isinstance(search, LargeSearch) else ".")
        )
        if error > _USELESS:
            raise ComputationError(notes[0])
        notify(notes[0])
    if isinstance(search, LargeSearch):
        notes.append("That the bound misses no level was tested by Lanczos from a random state.")
    if asked.membership is not None and asked.membership.distance > 1e-12:
        notes.append("The argument is outside by less than the tolerance, and was moved inside.")
    if normal is not None:
        notes.append("On the boundary: the potential also has an infinite part against `normal`.")
    return FunctionalValue(
        *head, lower_bound=bound, potential=potential, normal=normal, notes=tuple(notes), **fields
    )


def relaxed_functional(
    H: Hamiltonian,
    gamma: ArrayLike,
    w: Numbers,
    *,
    algorithm: str = "newton",
    tolerance: Number = 1e-9,
    check_domain: bool = True,
    progress: bool = True,
) -> FunctionalValue:
    r"""
    Return the least interaction energy of the ensembles with the 1RDM ``gamma``.

    The ensembles are those of the sector of ``H`` whose spectrum ``w`` majorizes. ``gamma`` is a
    Hermitian matrix in the orbitals of ``H``, summed over spins. Farther than ``tolerance``
    from the polytope the value is infinite. With ``check_domain=False`` the polytope is not
    consulted, and the search itself decides. ``algorithm`` is ``"dense"``, ``"sparse"``,
    ``"newton"`` for whichever of them suits the size, or ``"sdp"`` for CVXPY with Clarabel in
    small sectors. A long sparse search shows a bar, unless ``progress`` is false.

    If ``H`` has a spatial symmetry, the ensembles are those of its irrep. Their 1RDM has no entry
    between orbitals of different irreps, and a ``gamma`` with one is refused.

    EXAMPLES::

        sage: from sage_spinpoly.applications import Hamiltonian, relaxed_functional
        sage: H = Hamiltonian.hubbard(2, N=2, S=0, U=3)
        sage: F = relaxed_functional(H, [[1, 0.56], [0.56, 1]], w=[0.7, 0.3])
        sage: F.value, F.lower_bound, float(F.potential[0, 1])  # abs tol 1e-7
        (1.32, 1.32, -1.0)
        sage: relaxed_functional(H, [[1, 0.8], [0.8, 1]], w=[0.7, 0.3])
        Relaxed functional for N = 2, S = 0, d = 2, w = (7/10, 3/10)
          value     +Infinity
          violated  l[1] <= 17/10
    """
    asked = question(H, gamma, w, tolerance, lattice=False, check_domain=check_domain)
    return evaluate("Relaxed functional", asked, algorithm, progress)


def density_functional(
    H: Hamiltonian,
    rho: Numbers,
    w: Numbers,
    *,
    algorithm: str = "newton",
    tolerance: Number = 1e-9,
    check_domain: bool = True,
    progress: bool = True,
) -> FunctionalValue:
    r"""
    Return G(rho): the least hopping and interaction energy at the site occupations ``rho``.

    The hopping is the part of ``H.h`` off the diagonal. The diagonal is the potential v, on
    which G does not depend. The options are those of :func:`relaxed_functional`.

    EXAMPLES::

        sage: from sage_spinpoly.applications import Hamiltonian, density_functional
        sage: H = Hamiltonian.hubbard(2, N=2, S=0, U=3)
        sage: [float(density_functional(H, [n, 2 - n], [0.7, 0.3])) for n in (1, 1.7, 1.8)]  # abs tol 1e-7
        [0.2, 2.1, inf]
    """  # noqa: E501
    asked = question(H, rho, w, tolerance, lattice=True, check_domain=check_domain)
    return evaluate("Density functional", asked, algorithm, progress)
