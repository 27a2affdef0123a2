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

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, islice, product
from operator import add, sub
from typing import NamedTuple

from sage_spinpoly.core.limits import limits_lifted
from sage_spinpoly.core.optional import require
from sage_spinpoly.core.polytope.linear_constraint import LinearConstraint
from sage_spinpoly.core.rationals import QQ, Exact, Rational, coprime_integers

#: The most linear programs that a report solves to find its automatic constraints.
MAX_SPIN_PROGRAMS = 10_000

# Two occupations are as good as equal if they differ by this part of what can move between them.
_EQUAL = 1e-3

#: The values of some linear functions of the occupations. The first is the left side to be bounded.
Values = tuple[int, ...]
#: The coefficients of those functions.
Functions = Sequence[Sequence[int]]


@dataclass(frozen=True)
class OrbitalSpins:
    """The spins of the spin orbitals that a report is about."""

    #: 1 for alpha and -1 for beta, in the order of the report's occupations.
    signs: tuple[int, ...]
    #: The number of alpha electrons. In an ensemble, it is the mean over the states.
    alpha: Exact

    def names(self) -> list[str]:
        r"""
        Return ``"alpha"`` or ``"beta"`` for each orbital.

        EXAMPLES::

            sage: from sage_spinpoly import OrbitalSpins
            sage: OrbitalSpins(signs=(1, 1, -1), alpha=2).names()
            ['alpha', 'alpha', 'beta']
        """
        return ["alpha" if sign > 0 else "beta" for sign in self.signs]


class _EqualRun(NamedTuple):
    """Neighbouring orbitals with equal occupations and equal coefficients."""

    coefficients: Values
    size: int


def as_good_as_equal(larger: float, smaller: float, full: int) -> bool:
    """Return whether two occupations differ by no more than a converged calculation leaves."""
    return larger - smaller <= _EQUAL * min(larger + smaller, 2 * full - larger - smaller)


def _ties(block: Sequence[int], x: Sequence[Rational], widths: Sequence[Exact]) -> list[list[int]]:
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


def _values(functions: Functions, orbitals: Sequence[int]) -> Values:
    """Return the values of the functions if just these orbitals are full."""
    return tuple(sum(int(f[i]) for i in orbitals) for f in functions)


def _plus(a: Values, b: Values, times: int = 1) -> Values:
    if times == 1:
        return tuple(map(add, a, b))
    return tuple(u + times * v for u, v in zip(a, b, strict=True))


def _group_fillings(runs: Sequence[_EqualRun], alphas: int) -> Iterator[list[Values]]:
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


def _two_break_it(fillings: set[Values], known: Sequence[Exact], bound: Exact) -> bool:
    """Return whether the mean of two fillings has the ``known`` values, and exceeds ``bound``."""
    twice = [int(2 * value) for value in known]
    if twice != [2 * value for value in known]:
        return False
    best = {filling[1 : len(known) + 1]: filling[0] for filling in sorted(fillings)}
    sums = (
        first + best[partner]
        for others, first in best.items()
        if (partner := tuple(map(sub, twice, others))) in best
    )
    return max(sums, default=2 * bound) > 2 * bound


def _is_bounded(blocks: Sequence[set[Values]], known: Sequence[Exact], bound: Exact) -> bool:
    """
    Return whether the first value is at most ``bound`` where the next ones are as ``known``.

    The unknowns are a multiple of each known value, and for each block the largest first value of
    a filling after those multiples are taken off.
    """
    if len(blocks) == 1 and _two_break_it(blocks[0], known, bound):  # this is far quicker
        return False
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
        widths: Sequence[Exact],
        blocks: Sequence[Sequence[int]],
        N: int,
        full: int = 0,
    ) -> None:
        """
        Take the occupations ``x``, which decrease within each block and are known to ``widths``.

        The ``blocks`` have the active orbitals. Of the others, the first ``full`` are filled.
        """
        self.signs, self.N = spins.signs, N - full
        self.alpha = QQ(spins.alpha) - spins.signs[:full].count(1)
        self.blocks = [_ties(block, x, widths) for block in blocks if block]
        self.determinant = self._determinant()
        self._programs = 0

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

    def _numberings(
        self, functions: Functions, is_hopeless: Callable[[list[set[Values]]], bool]
    ) -> Iterator[list[set[Values]]]:
        """
        Yield the fillings of each block, for each numbering of equal occupations.

        The groups are numbered one by one, the largest first. Until its turn a group is empty or
        full, as it can be in any numbering. A beginning that ``is_hopeless`` is not continued.
        """
        groups = [group for block in self.blocks for group in block]
        empty = (0,) * (len(functions) + 1)
        tied = [k for k, group in enumerate(groups) if len(group) > 1]

        def continued(chosen: list[list[Values]], left: list[int]) -> Iterator[list[set[Values]]]:
            rest = iter(chosen)
            blocks = [_joined(list(islice(rest, len(block)))) for block in self.blocks]
            if not left:
                yield blocks
            elif not is_hopeless(blocks):
                k, *later = left
                columns = (_values(functions, [i]) for i in groups[k])
                runs = [_EqualRun(column, len(list(same))) for column, same in groupby(columns)]
                for fillings in _group_fillings(runs, self._alphas(groups[k])):
                    yield from continued([*chosen[:k], fillings, *chosen[k + 1 :]], later)

        whole = [[empty, (*_values(functions, group), self._alphas(group))] for group in groups]
        return continued(whole, sorted(tied, key=lambda k: -len(groups[k])))

    def _without_spins(self, functions: Functions) -> list[set[Values]]:
        """Return the fillings of each block that keep the order of all its orbitals."""
        empty = (0,) * len(functions)
        return [
            _joined([[empty, _values(functions, [i])] for group in groups for i in group])
            for groups in self.blocks
        ]

    def _follows(
        self, constraint: LinearConstraint, blocks: list[set[Values]], known: list[Rational]
    ) -> bool:
        """Return whether all mixtures of these fillings with the ``known`` sums keep it."""
        bound = constraint.numeric_bound()
        self._programs += 1
        if not _is_bounded(blocks, known, bound):
            return False
        # Anything follows from sums that no occupations can have.
        if _is_bounded([{(0, *rest) for _, *rest in block} for block in blocks], known, -1):
            return False
        if not constraint.equation:
            return True
        negated = [{(-first, *rest) for first, *rest in block} for block in blocks]
        return _is_bounded(negated, known, -bound)

    def _is_exhausted(self) -> bool:
        return self._programs >= MAX_SPIN_PROGRAMS and not limits_lifted()

    def implies(
        self, constraint: LinearConstraint, equations: Sequence[LinearConstraint]
    ) -> bool | None:
        """
        Return whether ``constraint`` is automatic, or ``None`` once the limit on work is reached.

        An inequality may use the ``equations``.
        """
        h, bound = constraint.coefficients, constraint.numeric_bound()
        equations = () if constraint.equation else equations
        # A determinant with these numbers of electrons breaks most relaxed constraints.
        if self.determinant and not equations and sum(h[i] for i in self.determinant) > bound:
            return False
        if self._is_exhausted():
            return None
        functions = [h, [1] * len(h), *(c.coefficients for c in equations)]
        sums = [QQ(self.N), *(c.numeric_bound() for c in equations)]
        known = [*sums, self.alpha]

        def is_hopeless(blocks: list[set[Values]]) -> bool:
            self._programs += 1
            return not self._is_exhausted() and not _is_bounded(blocks, known, bound)

        for blocks in self._numberings(functions, is_hopeless):
            if self._follows(constraint, blocks, known):
                return not self._follows(constraint, self._without_spins(functions), sums)
            if self._is_exhausted():
                return None
        return False
