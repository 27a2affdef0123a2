"""The choice among the solvers of the convex search."""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from sage_spinpoly.applications.constrained_search.domain import (
    MAX_SEARCH_ENTRIES,
    MAX_SEARCH_STATES,
    Question,
)
from sage_spinpoly.applications.constrained_search.low_states import LargeSearch
from sage_spinpoly.applications.constrained_search.newton import solve_by_newton
from sage_spinpoly.applications.constrained_search.sdp import solve_by_sdp
from sage_spinpoly.applications.constrained_search.search import Search, SearchSolution
from sage_spinpoly.applications.constrained_search.sparse_search import solve_by_subspaces
from sage_spinpoly.core.errors import ComputationError
from sage_spinpoly.core.progress import progress_bar

#: The names of the solvers. The first stands for whichever of the last two suits the size.
ALGORITHMS = ("newton", "sdp", "dense", "sparse")
# Up to here the default is the dense search, which takes seconds and needs no test of its bound.
_DENSE_STATES = 500
# Where the dense search is in reach, it takes over from a sparse one that ends above this error.
_GOOD = 1e-8


class SolvedSearch(NamedTuple):
    """A search, with its solution and the lower bound."""

    search: Search | LargeSearch
    found: SearchSolution
    bound: float
    #: The potential in the orbitals of H.
    potential: np.ndarray

    def errors(self) -> tuple[float, float, float]:
        """Return the gap, the mismatch, and the larger of the two in units of the search."""
        if self.found.states is None:
            return 0, 0, 0
        gap = abs(self.search.value(*self.found.ensemble()) - self.bound)
        mismatch = abs(self.search.mismatch(*self.found.ensemble())).max()
        return gap, mismatch, max(gap / max(1, self.search.scale), mismatch)


def solved(asked: Question, algorithm: str, progress: bool) -> SolvedSearch:
    """
    Run the search that ``algorithm`` names.

    "newton" chooses by size. A small sector gets the dense search, whose bound needs no test, and a
    large one can have only the sparse search. In between the sparse one is tried first, because it
    is faster, and the dense one takes over if that fails or is not accurate.
    """
    if algorithm == "newton":
        size = asked.H.sector.dimension()
        if size > MAX_SEARCH_STATES or asked.basis().shape[0] * size**2 > MAX_SEARCH_ENTRIES:
            return solved(asked, "sparse", progress)
        if size > _DENSE_STATES:
            with suppress(ComputationError):
                if (outcome := solved(asked, "sparse", progress)).errors()[2] < _GOOD:
                    return outcome
    if algorithm == "sparse":
        large, U = asked.large_search(), asked.place.orbitals
        with progress_bar(progress, total=100, delay=1, desc="functional", unit="%") as bar:
            found, bound = solve_by_subspaces(
                large, lambda share: bar.update(max(int(99 * share) - bar.n, 0))
            )
        return SolvedSearch(large, found, bound, U @ large.potential(found.y) @ U.conj().T)
    search = asked.search()
    found = solve_by_sdp(search) if algorithm == "sdp" else solve_by_newton(search)
    potential = (asked.basis().T @ found.y).reshape(asked.gamma.shape)
    return SolvedSearch(search, found, search.bound(found.y), potential)
