"""
Automatic constraints: those that the numbers of alpha and beta electrons already imply.

Suppose that each natural spin orbital is known to have spin alpha or beta. Then the occupations of
the alpha orbitals sum to the number of alpha electrons, in any state or mixture. A constraint is
*automatic* if it follows from these two sums, with the help of Pauli's constraints, the order of
the occupations, and the equations of its list. One that follows without the sums is not counted.

Equal occupations can be numbered in several ways. A constraint is automatic if it follows for one
of them. The order of an alpha and a beta orbital with equal occupations is arbitrary, and is not
used.

The test is exact. Occupations between 0 and 1 that keep the order are mixtures of *fillings*,
which have the first few alpha orbitals and the first few beta orbitals full, and the others empty.
So a constraint follows if it holds for each filling, after multiples of the known sums have been
added to it. To find those multiples is a small linear program.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, product
from typing import NamedTuple

from sage_spinpoly.core.optional import require
from sage_spinpoly.core.polytope.linear_constraint import LinearConstraint
from sage_spinpoly.core.rationals import QQ, Exact, Rational, coprime_integers

# Two occupations are as good as equal if they differ by this part of what can move between them.
_EQUAL = 1e-3

#: The values of some linear functions of the occupations. The first is the left side to be bounded.
Values = tuple[int, ...]


@dataclass(frozen=True)
class OrbitalSpins:
    """The spins of the spin orbitals that a report is about."""

    #: 1 for alpha and -1 for beta, in the order of the report's occupations.
    signs: tuple[int, ...]
    #: The number of alpha electrons. In an ensemble, it is the mean over the states.
    alpha: Rational

    def names(self) -> list[str]:
        """Return ``"alpha"`` or ``"beta"`` for each orbital."""
        return ["alpha" if sign > 0 else "beta" for sign in self.signs]


class _Run(NamedTuple):
    """Neighbouring orbitals with equal occupations and equal coefficients."""

    coefficients: Values
    size: int


def as_good_as_equal(larger: float, smaller: float, full: int) -> bool:
    """Return whether two occupations differ by no more than a converged calculation leaves."""
    return larger - smaller <= _EQUAL * min(larger + smaller, 2 * full - larger - smaller)


def _ties(
    block: Sequence[int], x: Sequence[Rational], widths: Sequence[Rational]
) -> list[list[int]]:
    """Split the orbitals of ``block`` into groups whose occupations cannot be told apart."""
    groups: list[list[int]] = []
    for j in block:
        i = groups[-1][-1] if groups else None
        if i is not None and (
            x[i] - x[j] <= widths[i] + widths[j] or as_good_as_equal(float(x[i]), float(x[j]), 1)
        ):
            groups[-1].append(j)
        else:
            groups.append([j])
    return groups


def _plus(a: Values, b: Values, times: int = 1) -> Values:
    return tuple(u + times * v for u, v in zip(a, b, strict=True))


def _group_fillings(runs: Sequence[_Run], alphas: int) -> Iterator[list[Values]]:
    """
    Yield the fillings of one group, for each way to place its ``alphas`` among its runs.

    The number of alpha electrons is added as a last value. The last filling is the full one.
    """
    empty = (0,) * (len(runs[0].coefficients) + 1)
    for counts in product(*(range(run.size + 1) for run in runs)):
        if sum(counts) == alphas:
            up, down = [empty], [empty]
            for run, count in zip(runs, counts, strict=True):
                if count:
                    up.append(_plus(up[-1], (*run.coefficients, 1), count))
                if count < run.size:
                    down.append(_plus(down[-1], (*run.coefficients, 0), run.size - count))
            yield [_plus(a, b) for a in up for b in down]


def _joined(groups: Sequence[list[Values]]) -> set[Values]:
    """Return the fillings of a block: a group starts to fill once those before it are full."""
    before = groups[0][0]
    found: set[Values] = set()
    for fillings in groups:
        found.update(_plus(before, filling) for filling in fillings)
        before = _plus(before, fillings[-1])
    return found


def _is_bounded(blocks: Sequence[set[Values]], known: Sequence[Exact], bound: Exact) -> bool:
    """
    Return whether the first value is at most ``bound`` where the next ones are as ``known``.

    The unknowns are a multiple of each known value, and for each block the largest first value of
    a filling after those multiples are taken off.
    """
    ppl = require("ppl", "passagemath", "An exact decision")
    program = ppl.MIP_Problem(len(known) + len(blocks))
    for k, fillings in enumerate(blocks):
        for first, *others in fillings:
            row = [*others[: len(known)], *[0] * k, 1]
            program.add_constraint(ppl.Linear_Expression(row, -first) >= 0)
    *row, most = coprime_integers([*known, *[1] * len(blocks), bound])
    program.add_constraint(ppl.Linear_Expression(row, -most) <= 0)
    return bool(program.is_satisfiable())


class SpinCounting:
    """What the numbers of alpha and beta electrons imply at one point of spinless fermions."""

    def __init__(
        self,
        spins: OrbitalSpins,
        x: Sequence[Rational],
        widths: Sequence[Rational],
        blocks: Sequence[Sequence[int]],
        N: int,
        full: int = 0,
    ) -> None:
        """
        Take the occupations ``x``, which decrease within each block and are known to ``widths``.

        The ``blocks`` have the active orbitals. Of the others, the first ``full`` are filled.
        """
        self.signs, self.N = spins.signs, N - full
        self.alpha = spins.alpha - spins.signs[:full].count(1)
        self.blocks = [_ties(block, x, widths) for block in blocks if block]
        self.determinant = self._determinant()

    def _alphas(self, orbitals: Sequence[int]) -> int:
        return sum(self.signs[i] > 0 for i in orbitals)

    def _determinant(self) -> list[int] | None:
        """Return the N fullest orbitals, if they are beyond doubt and have the right spins."""
        if len(self.blocks) != 1:
            return None
        filled: list[int] = []
        for group in self.blocks[0]:
            if len(filled) < self.N:
                filled += group
        return filled if (len(filled), self._alphas(filled)) == (self.N, self.alpha) else None

    def _numberings(self, functions: Sequence[Sequence[int]]) -> Iterator[list[set[Values]]]:
        """Yield the fillings of each block, for each numbering of equal occupations."""

        def choices(group: list[int]) -> list[list[Values]]:
            columns = (tuple(int(f[i]) for f in functions) for i in group)
            runs = [_Run(column, len(list(same))) for column, same in groupby(columns)]
            return list(_group_fillings(runs, self._alphas(group)))

        by_block = [map(_joined, product(*map(choices, groups))) for groups in self.blocks]
        return map(list, product(*by_block))

    def _without_spins(self, functions: Sequence[Sequence[int]]) -> list[set[Values]]:
        """Return the fillings of each block that keep the order of all its orbitals."""
        blocks = []
        for groups in self.blocks:
            fillings = [(0,) * len(functions)]
            for i in (i for group in groups for i in group):
                fillings.append(_plus(fillings[-1], tuple(int(f[i]) for f in functions)))
            blocks.append(set(fillings))
        return blocks

    def implies(self, constraint: LinearConstraint, equations: Sequence[LinearConstraint]) -> bool:
        """Return whether ``constraint`` is automatic. An inequality may use the ``equations``."""
        h, bound = constraint.coefficients, constraint.numeric_bound()
        equations = () if constraint.equation else equations
        # A shortcut for most relaxed constraints: a determinant with these numbers breaks them.
        if self.determinant and not equations and sum(h[i] for i in self.determinant) > bound:
            return False
        functions = [h, [1] * len(h), *(c.coefficients for c in equations)]
        known = [QQ(self.N), *(c.numeric_bound() for c in equations)]

        def follows(blocks: list[set[Values]], known: list[Rational]) -> bool:
            if not _is_bounded(blocks, known, bound):
                return False
            # Anything follows from sums that no occupations can have.
            if _is_bounded([{(0, *rest) for _, *rest in block} for block in blocks], known, -1):
                return False
            negated = [{(-first, *rest) for first, *rest in block} for block in blocks]
            return not constraint.equation or _is_bounded(negated, known, -bound)

        if follows(self._without_spins(functions), known):
            return False
        return any(follows(blocks, [*known, self.alpha]) for blocks in self._numberings(functions))
