"""The minimum of a user's functional over the orbitals and over the exact domain."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sage_spinpoly.applications.hamiltonians.arrays import ArrayResult, decimals, report
from sage_spinpoly.applications.hamiltonians.hamiltonian import (
    Hamiltonian,
    polytope_of,
    setting,
    twice_spin_of,
)
from sage_spinpoly.applications.hamiltonians.orbital_optimiser import OrbitalOptimiser
from sage_spinpoly.applications.trial_functionals.convexity import is_repulsive, probe
from sage_spinpoly.applications.trial_functionals.descent import Descent, Iterate
from sage_spinpoly.applications.trial_functionals.functional import (
    CoefficientFunction,
    Functional,
    hartree,
)
from sage_spinpoly.applications.trial_functionals.reached import Reached, reached_constraints
from sage_spinpoly.core.aliases import Document, Number, Numbers
from sage_spinpoly.core.errors import ComputationError, notify
from sage_spinpoly.core.polytope.linear_constraint import LinearConstraint
from sage_spinpoly.core.progress import progress_bar
from sage_spinpoly.core.rationals import integer
from sage_spinpoly.core.result import titled
from sage_spinpoly.core.states.rotation import eigh_by_blocks
from sage_spinpoly.relaxed_polytope import SpinPolytope

_NOT_CONVERGED = (
    "The minimisation did not converge. The result is the best point that was reached. To go "
    "further, raise max_iterations."
)


@dataclass(frozen=True, eq=False, repr=False)
class FunctionalMinimum(ArrayResult):
    """The lowest point that :func:`minimize_functional` found. ``float()`` gives its energy."""

    #: The domain: the polytope of the sector and the weights.
    polytope: SpinPolytope
    #: The value of the functional, core energy included.
    energy: float
    #: The natural occupations. They decrease, within each irrep if there is a symmetry.
    occupations: np.ndarray
    #: The natural orbitals in that order, as columns in the orbitals of H.
    orbitals: np.ndarray
    #: The derivative of the energy by each occupation. They are equal inside the domain, unless
    #: a symmetry brings equations.
    slopes: np.ndarray
    #: How much lower the tangent of the functional gets anywhere in the domain.
    gap: float
    #: Whether the interaction is repulsive, and the functional was Mueller's at every point tried.
    #: ``energy - gap`` is then a lower bound on the minimum of Mueller's functional. That yours
    #: is Mueller's at all other points too is for you to know.
    gap_is_bound: bool
    #: The norm of the energy's gradient with respect to orbital rotations.
    residual: float
    #: Whether the search ended because no step lowers the energy.
    converged: bool

    @property
    def one_rdm(self) -> np.ndarray:
        """The 1RDM in the orbitals of H."""
        return (self.orbitals * self.occupations) @ self.orbitals.T

    @cached_property
    def _reached(self) -> Reached:
        # With a symmetry this can take longer than the minimisation, so it waits to be asked.
        return reached_constraints(self.polytope, self.occupations, self.slopes)

    @property
    def reached(self) -> tuple[LinearConstraint, ...]:
        """The constraints of the polytope that the occupations reach, to 1e-7."""
        return self._reached.constraints

    @property
    def reached_is_complete(self) -> bool:
        """
        Whether :attr:`reached` was chosen from all constraints of the polytope.

        They can be too many to list, as with a symmetry in a large basis. Then only those are
        tried that the occupations and the slopes suggest.
        """
        return self._reached.complete

    def __float__(self) -> float:
        return self.energy

    def to_dict(self) -> Document:
        """Return all fields, and the 1RDM."""
        return {
            **self.polytope.to_dict(),
            "energy": self.energy,
            "occupations": self.occupations.tolist(),
            "orbitals": self.orbitals.tolist(),
            "slopes": self.slopes.tolist(),
            "one_rdm": self.one_rdm.tolist(),
            "reached": list(map(str, self.reached)),
            "reached_is_complete": self.reached_is_complete,
            "gap": self.gap,
            "gap_is_bound": self.gap_is_bound,
            "residual": self.residual,
            "converged": self.converged,
        }

    def _repr_(self) -> str:
        if self.gap_is_bound:
            meaning = "a bound, if the functional is Mueller's, as it was at every point tried"
        else:
            meaning = "no bound: the functional is not known to be convex"
        rows = {
            "energy": decimals([self.energy]),
            "occupations": decimals(self.occupations, 6),
            "gap": f"{self.gap:.1e} ({meaning})",
            "residual": f"{self.residual:.1e}",
        }
        notes = titled("Constraints reached", self.reached, full=True)
        if not self.reached_is_complete:
            notes.append("There may be more: the constraints are too many to look at them all.")
        if not self.converged:
            notes.append(_NOT_CONVERGED)
        return report(f"Minimum of a functional for {setting(self.polytope)}", rows, notes)


def _starts(descent: Descent, count: int, random: np.random.Generator) -> Iterator[Iterate]:
    """Yield the two natural guesses, the lower one first, and then random points."""
    optimiser = descent.optimiser
    d = len(optimiser.H.h)
    from_h, given = optimiser.starts(2, random)
    levels = eigh_by_blocks(optimiser.H.h, optimiser.blocks)[0]
    # The orbitals of a calculation come in the order of their energies.
    natural = [descent.start(from_h, levels, random), descent.start(given, np.arange(d), random)]
    yield from sorted(natural, key=lambda current: current.energy)[:count]
    for _ in range(count - 2):
        noisy = levels + levels.std() * random.standard_normal(d) / 4
        yield descent.start(optimiser.shaken(np.zeros((d, d)), random), noisy, random)


def minimize_functional(
    H: Hamiltonian,
    w: Numbers,
    exchange: CoefficientFunction,
    coulomb: CoefficientFunction | None = None,
    *,
    starts: Number = 4,
    seed: Number = 0,
    max_iterations: Number = 300,
    progress: bool = True,
) -> FunctionalMinimum:
    r"""
    Minimise a functional of the 1RDM over real orbitals, and over the polytope of the weights.

    The functional is given by two functions of the occupations n. Each returns a symmetric matrix,
    and by default ``coulomb(n)`` is ``np.outer(n, n)``. In the natural orbitals, the energy is

    .. MATH::

        E_\text{core} + \sum_i n_i h_{ii} + \frac12 \sum_{ij} \text{coulomb}(n)_{ij}\,(ii|jj)
        - \frac12 \sum_{ij} \text{exchange}(n)_{ij}\,(ij|ji).

    n is a NumPy array of the d occupations, summed over spin. It always decreases, also with a
    spatial symmetry, and lies between 0 and 2. No derivatives are needed.

    The result is the lowest of ``starts`` local minima, whose random starts depend on ``seed``.
    A search that has not converged after ``max_iterations`` says so, and returns its best point. A
    long run shows a progress bar, unless ``progress=False``.

    Mueller's functional is convex if the interaction is repulsive. Then it has no other local
    minimum, and the ``gap`` bounds the error. A functional that has Mueller's values at every point
    tried gets ``gap_is_bound``, and only one start. If yours differs from Mueller's in a small
    region alone, that can be missed, and the bound is then Mueller's and not yours.

    EXAMPLES::

        sage: import numpy as np
        sage: from sage_spinpoly.applications import Hamiltonian, minimize_functional
        sage: H = Hamiltonian.hubbard(2, N=2, S=0, U=1)
        sage: mueller = lambda n: np.sqrt(np.outer(n, n))
        sage: minimize_functional(H, [0.7, 0.3], exchange=mueller)
        Minimum of a functional for N = 2, S = 0, d = 2, w = (7/10, 3/10)
          energy       -1.25707142
          occupations  1.700000, 0.300000
          gap          ... (a bound, if the functional is Mueller's, as it was at every point tried)
          residual     ...
        Constraints reached: 1
          l[1] <= 17/10
    """
    P, _ = polytope_of(H, w)
    starts = integer(starts, "starts", least=1)
    iterations = integer(max_iterations, "max_iterations", least=1)
    random = np.random.default_rng(integer(seed, "seed", least=0))
    full = 1.0 if 0 < twice_spin_of(H) == H.sector.N else 2.0
    functional = Functional(hartree if coulomb is None else coulomb, exchange, full)
    probe(functional, P, random)
    optimiser = OrbitalOptimiser(H)
    descent = Descent(optimiser, P, functional)
    repulsive = functional.like_mueller and is_repulsive(optimiser)

    found: list[tuple[Iterate, bool]] = []
    with progress_bar(progress, desc="Functional", unit=" iterations", delay=3) as bar:

        def show(energy: float) -> None:
            text = f"start {len(found) + 1}, energy {energy + H.core_energy:.8f}"
            bar.set_postfix_str(text, refresh=False)
            bar.update()

        for start in _starts(descent, starts, random):
            found.append(descent.run(start, iterations, show))
            if repulsive and functional.like_mueller:
                break  # Mueller's functional has no other minimum.
    best, converged = min(found, key=lambda run: run[0].energy)
    if not converged:
        notify(_NOT_CONVERGED)
    terms = functional.coefficients(best.point.occupations)
    if not P.check(terms.occupations, 1e-9):
        raise ComputationError("The minimisation left the domain, so there is no result to trust.")
    tangent = descent.tangent(best)
    return FunctionalMinimum(
        polytope=P,
        energy=best.energy + H.core_energy,
        occupations=terms.occupations,
        orbitals=best.integrals.orbitals,
        slopes=tangent.gradient.diagonal().copy(),
        gap=tangent.gap,
        gap_is_bound=repulsive and functional.like_mueller,
        residual=float(2 * np.linalg.norm(best.integrals.torque(terms) * optimiser.same_irrep)),
        converged=converged,
    )
