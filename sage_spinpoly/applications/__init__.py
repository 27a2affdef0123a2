r"""
The polytope at work on Hamiltonians: exact and trial functionals, mean fields and higher RDMs.

These results are numerical. Each carries its residual or its gap.

EXAMPLES::

    sage: from sage_spinpoly.applications import Hamiltonian, exact_ensemble, relaxed_functional
    sage: H, w = Hamiltonian.hubbard(4, N=4, S=0, U=4), [0.7, 0.3]
    sage: exact = exact_ensemble(H, w)
    sage: F = relaxed_functional(H, exact.one_rdm, w)
    sage: abs(F.value + exact.one_body_energy - exact.energy) < 1e-8
    True
"""

from sage_spinpoly.applications.constrained_search.convex import (
    FunctionalValue,
    density_functional,
    relaxed_functional,
)
from sage_spinpoly.applications.constrained_search.lattice import one_rdm_with_density
from sage_spinpoly.applications.constrained_search.unrelaxed import unrelaxed_functional
from sage_spinpoly.applications.hamiltonians.ensemble import Ensemble, exact_ensemble
from sage_spinpoly.applications.hamiltonians.hamiltonian import Hamiltonian
from sage_spinpoly.applications.hamiltonians.hartree_fock import HartreeFock, ensemble_hartree_fock
from sage_spinpoly.applications.rdms.rdm import check_rdm, contract_rdm, rdm_constraints
from sage_spinpoly.applications.rdms.two_rdm import TwoRdmBound, two_rdm_bound
from sage_spinpoly.applications.trial_functionals.minimum import (
    FunctionalMinimum,
    minimize_functional,
)

__all__ = [
    "Ensemble",
    "FunctionalMinimum",
    "FunctionalValue",
    "Hamiltonian",
    "HartreeFock",
    "TwoRdmBound",
    "check_rdm",
    "contract_rdm",
    "density_functional",
    "ensemble_hartree_fock",
    "exact_ensemble",
    "minimize_functional",
    "one_rdm_with_density",
    "rdm_constraints",
    "relaxed_functional",
    "two_rdm_bound",
    "unrelaxed_functional",
]
