"""Exact linear programs, and their duals."""

from __future__ import annotations

from collections.abc import Sequence

from sage_spinpoly.core.optional import require
from sage_spinpoly.core.rationals import QQ, Exact, Rational, coprime_integers


class ExactProgram:
    """The z >= 0 with ``row[:-1] . z <= row[-1]``. Each objective starts from the last optimum."""

    def __init__(self, variables: int, rows: Sequence[Sequence[Exact]]) -> None:
        self._ppl = ppl = require("ppl", "passagemath", "An exact decision")
        self._program = ppl.MIP_Problem(variables)
        for k in range(variables):
            self._program.add_constraint(ppl.Variable(k) >= 0)
        for *left, right in map(coprime_integers, rows):
            self._program.add_constraint(ppl.Linear_Expression(left, -right) <= 0)

    def optimum(self, objective: Sequence[Exact]) -> list[Rational]:
        """Return a z at which ``objective`` is largest."""
        function = self._ppl.Linear_Expression(list(coprime_integers(objective)), 0)
        self._program.set_objective_function(function)
        point = self._program.optimizing_point()
        return [QQ((int(c), int(point.divisor()))) for c in point.coefficients()]


def exact_optimum(objective: Sequence[Exact], rows: Sequence[Sequence[Exact]]) -> list[Rational]:
    """Maximise ``objective`` over the z >= 0 with ``row[:-1] . z <= row[-1]``, and return z."""
    return ExactProgram(len(objective), rows).optimum(objective)


def exact_prices(objective: Sequence[Exact], rows: Sequence[Sequence[Exact]]) -> list[Rational]:
    r"""
    Solve the dual of :func:`exact_optimum`: return the multiple of each row that proves it.

    EXAMPLES::

        sage: from sage_spinpoly.core.linear_programs import exact_optimum, exact_prices
        sage: program = [1, 1], [[2, 1, 4], [1, 3, 7]]
        sage: exact_optimum(*program), exact_prices(*program)
        ([1, 2], [2/5, 1/5])
    """
    *columns, bounds = zip(*rows, strict=True)
    dual = [[*(-a for a in column), -c] for column, c in zip(columns, objective, strict=True)]
    return exact_optimum([-b for b in bounds], dual)
