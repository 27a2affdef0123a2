"""
The budgets of the searches for evidence.

Such a search may find nothing, so it must give up at some point. That point is a number of steps
and never a time, so a verdict does not depend on the load of the machine.
"""

from __future__ import annotations

from sage_spinpoly.core.limits import limits_lifted

# A budget stays finite without limits. Else a hopeless search would keep the next from its turn.
_RAISED = 10


def budget(steps: int) -> int:
    """Return how many steps a search may take, if it usually gets ``steps``."""
    return _RAISED * steps if limits_lifted() else steps


def with_advice(reason: str) -> str:
    """Add to the reason for giving up how to search for longer, unless that was done."""
    if limits_lifted():
        return reason
    return (
        f"{reason} To search for longer, pass --no-limits, "
        "or work inside `with sage_spinpoly.no_limits():`."
    )
