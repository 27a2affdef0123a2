"""How long an unrelaxed search takes, and the refusal of one that is out of reach."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

from sage_spinpoly.core.aliases import Document
from sage_spinpoly.core.errors import LimitError
from sage_spinpoly.core.limits import check_limit, format_count, limits_lifted, refusal
from sage_spinpoly.core.representation.sector import Sector
from sage_spinpoly.core.result import Result
from sage_spinpoly.relaxed.polytope.estimate import MAX_SECONDS, duration
from sage_spinpoly.unrelaxed.search.order_top import upper_configurations

#: The most tasks of an unrelaxed search, which has about 2^(d + r - 2).
MAX_TASKS = 2**20
#: The most particles of an unrelaxed search. Its chance to miss a facet grows with their number.
MAX_PARTICLES = 10**9

# The list of more tasks than 2 to this power fits into no memory.
_MOST_GAPS = 32


@dataclass(frozen=True, repr=False)
class UnrelaxedEstimate(Result):
    r"""
    The size of a search for unrelaxed constraints, from a formula fitted to measured runs.

    EXAMPLES::

        sage: from sage_spinpoly import FermionSector
        sage: FermionSector(N=5, d=10).estimate(r=1, relaxed=False).tasks
        511
    """

    #: The number of tasks that the search is split into.
    tasks: int
    #: The time on one core.
    seconds: float
    #: Whether the problem was too large to look at. The figures are then lower bounds.
    extrapolated: bool

    def _repr_(self) -> str:
        tasks, time = f"{format_count(self.tasks)} tasks", f"{duration(self.seconds)} on one core"
        return f"at least {tasks} and {time}" if self.extrapolated else f"{tasks} and about {time}"

    def to_dict(self) -> Document:
        """Return ``tasks``, ``seconds`` and ``extrapolated``."""
        return dict(vars(self))


def needs_search(sector: Sector, r: int) -> bool:
    """
    Return whether the relaxed polytope can be larger than the unrelaxed one.

    If no two neighbouring rows of the diagram differ by one box, no two of its rearrangements
    differ by one move. Their superpositions then have diagonal 1RDMs, and reach all of their hull.
    """
    return r > 1 or any(count == 1 and height < sector.d for height, count in sector.columns)


def predicted(
    sector: Sector, r: int, native: bool, enough: float = float("inf")
) -> UnrelaxedEstimate:
    """
    Predict the search, from a formula in the sizes of the problem. No clock is read.

    The formula needs the number of high configurations, which itself takes time to find. So a lower
    bound comes first, and is returned if it already exceeds ``enough`` seconds.
    """
    if not needs_search(sector, r):
        return UnrelaxedEstimate(0, 0.0, False)
    d, r = min(sector.d, 200), min(r, 200)  # this keeps the figures within floats
    tasks = 2 ** (d + r - 2) - 2 ** (r - 1)

    def seconds(configurations: int) -> float:
        size = r * configurations
        # Two fits for the time of one task. The second is for the kernel on many configurations.
        few = 2e-5 + 2.7e-8 * 1.2 ** (d + r - 11) * size**2
        many = 1.2e-4 + 1.7e-6 * 1.65 ** (d + r - 12) * size
        task = min(2 * few, many) if native else 80 * few
        return tasks * task + 1.5e-4 * d * configurations

    least = seconds(min(int(sector.dimension()), d * d // 3))
    if tasks <= MAX_TASKS and least <= enough:
        with suppress(LimitError):
            return UnrelaxedEstimate(tasks, seconds(len(upper_configurations(sector, r))), False)
    return UnrelaxedEstimate(tasks, least, True)


def checked_seconds(sector: Sector, r: int, native: bool, problem: str) -> float:
    """Return the expected time of the search, or refuse it."""
    size = predicted(sector, r, native, MAX_SECONDS)
    smaller = "fewer orbitals or weights"
    if not native:
        smaller = f"the native backend, {smaller}"
    instead = f"Use {smaller}, or `check --unrelaxed` for given occupations, which needs no list"
    what = f"All constraints for {problem} take {size}"
    if sector.d + r - 2 > _MOST_GAPS:
        raise LimitError(f"{what}, which no machine can list. {instead}.")
    if (size.seconds > MAX_SECONDS or size.tasks > MAX_TASKS) and not limits_lifted():
        limit = f"{format_count(MAX_TASKS)} tasks and {duration(MAX_SECONDS)}"
        raise refusal(f"{what}; the limits are {limit}", instead)
    check_limit(sector.N, MAX_PARTICLES, "The sector has {} particles", "Use fewer")
    return size.seconds
