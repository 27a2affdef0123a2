"""A sector with numeric weights: the data that fix one polytope."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from sage_spinpoly._result import Result
from sage_spinpoly.polytope.facets import constraints
from sage_spinpoly.polytope.system import ConstraintSystem, problem_keys
from sage_spinpoly.polytope.weights import Weights, ensemble_weights, weights_label
from sage_spinpoly.representation.sector import Sector, checked_rank, label


@dataclass(frozen=True, init=False, repr=False)
class Polytope(Result):
    """The admissible occupation numbers of a sector, for given weights."""

    #: The sector.
    sector: Sector
    #: The non-zero weights: decreasing rationals that sum to 1.
    weights: Weights

    def __init__(self, sector: Sector, w: Any) -> None:
        weights = ensemble_weights(w)
        checked_rank(sector, len(weights))
        self.__dict__.update(sector=sector, weights=weights)

    @property
    def r(self) -> int:
        """The number of non-zero weights."""
        return len(self.weights)

    def to_dict(self) -> dict[str, Any]:
        """Return the keys ``N``, ``S``, ``d``, ``r`` and ``w`` of a JSON document."""
        return problem_keys(self.sector, self.r, self.weights)

    def _repr_(self) -> str:
        return f"Spin polytope with {label(self.sector)}, {weights_label(self.weights)}"

    def _latex_(self) -> str:
        weights = weights_label(self.weights)[4:].replace("...", r"\dots").replace(" more", "")
        N, S, d = self.sector.N, self.sector.S, self.sector.d
        return rf"\Sigma_{{{N},\,{S}}}{weights} \subset [0, 2]^{{{d}}}"


@lru_cache(maxsize=16)
def constraints_of(polytope: Polytope) -> ConstraintSystem:
    """Return the minimal system of ``polytope``. The last few are remembered."""
    return constraints(polytope.sector, polytope.r, polytope.weights)
