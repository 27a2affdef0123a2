"""The exact ensemble, its check, its functional and its mean field in one report."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from sage_spinpoly.applications.constrained_search.convex import FunctionalValue, relaxed_functional
from sage_spinpoly.applications.hamiltonians.ensemble import Ensemble, exact_ensemble
from sage_spinpoly.applications.hamiltonians.hamiltonian import Hamiltonian
from sage_spinpoly.applications.hamiltonians.hartree_fock import HartreeFock, ensemble_hartree_fock
from sage_spinpoly.core.aliases import Document, Numbers
from sage_spinpoly.core.errors import ComputationError, LimitError, notify
from sage_spinpoly.core.result import Result
from sage_spinpoly.relaxed.membership.report import Membership

T = TypeVar("T")

_MEAN_FIELD_KEYS = ("energy", "levels", "excitation_energies", "lineup", "residual", "converged")


@dataclass(frozen=True, repr=False)
class Summary(Result):
    """What ``spinpoly ensemble`` reports. A part that is out of reach is ``None``."""

    #: The exact ensemble.
    ensemble: Ensemble
    #: The check of its occupations.
    membership: Membership
    #: The relaxed functional at its 1RDM.
    functional: FunctionalValue | None
    #: The mean-field ensemble.
    hartree_fock: HartreeFock | None

    def to_dict(self) -> Document:
        """Return the numbers of all parts."""
        F = self.functional.to_dict() if self.functional else {}
        mean_field = self.hartree_fock.to_dict() if self.hartree_fock else {}
        return {
            **self.ensemble.to_dict(),
            "representable": bool(self.membership),
            "check": self.membership.to_dict(),
            "functional": F.get("value"),
            **{f"functional_{key}": F.get(key) for key in ("lower_bound", "gap", "residual")},
            **{f"hartree_fock_{key}": mean_field.get(key) for key in _MEAN_FIELD_KEYS},
        }

    def _repr_(self) -> str:
        parts = [self.ensemble.to_text(), self.membership.to_text().rstrip()]
        if self.functional is not None:
            exact = self.ensemble
            total = self.functional.value + exact.one_body_energy + exact.core_energy
            parts.append(
                f"{self.functional}\nF + Tr(h gamma) + core energy differs from the ensemble "
                f"energy by {abs(total - exact.energy):.1e}."
            )
        if self.hartree_fock is not None:
            parts.append(self.hartree_fock.to_text())
        return "\n\n".join(parts)


def _within_reach(name: str, compute: Callable[[], T]) -> T | None:
    """Return the result, or ``None`` with a notice if it is past a limit or its solver fails."""
    try:
        return compute()
    except (LimitError, ComputationError) as error:
        notify(f"{name} is left out. {error}")
        return None


def summarise(H: Hamiltonian, w: Numbers, progress: bool = True) -> Summary:
    """Return the report. The functional is given the 1RDM only, so it checks the energy."""
    exact = exact_ensemble(H, w)
    weights = exact.polytope.weights
    return Summary(
        exact,
        exact.polytope.check(exact.one_rdm),
        _within_reach(
            "The functional",
            lambda: relaxed_functional(H, exact.one_rdm, weights, progress=progress),
        ),
        _within_reach(
            "Ensemble Hartree-Fock", lambda: ensemble_hartree_fock(H, weights, progress=progress)
        ),
    )
