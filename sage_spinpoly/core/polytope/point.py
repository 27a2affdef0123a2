"""Occupations as the geometry takes them. ``point_input.py`` makes them from what users give."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeVar

from sage_spinpoly.core.aliases import Array, Number
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.rationals import QQ, Rational, rational
from sage_spinpoly.core.representation.sector import Blocks

#: The tolerance for decimals and floats, unless the user gives one.
DECIMAL_TOLERANCE = QQ((1, 10**5))
# No occupation is anywhere near this, and sums of such numbers stay within the range of floats.
LARGEST = 10**30

T = TypeVar("T")


@dataclass
class Point:
    """Occupations as rationals: a user's list in the order given, or the eigenvalues of a 1RDM."""

    values: list[Rational]
    default_tolerance: Rational
    #: For a matrix: its natural orbitals, as columns.
    orbitals: Array | None = None
    #: The error bar of each value, if they have any.
    errors: list[Rational] | None = None
    #: Whether the values are eigenvalues, and not only the diagonal of a 1RDM.
    eigenvalues: bool = True
    #: Sentences for a report.
    notes: tuple[str, ...] = ()
    #: The sets of places within which values are sorted. ``None`` stands for one of all.
    blocks: Blocks | None = None
    #: How many error bars they may be off, if the measurement says so.
    sigmas: Rational | None = None

    @property
    def exact(self) -> bool:
        """Whether the values are the user's exact numbers."""
        return not self.default_tolerance

    def tolerance(self, given: Number | None) -> Rational:
        """Return ``given``, checked, or the default if it is ``None``."""
        return self.default_tolerance if given is None else checked_tolerance(given)

    def order(self) -> list[int]:
        """Return for each place of :meth:`decreasing` the position of its value."""
        order = list(range(len(self.values)))
        for block in self.blocks or [order.copy()]:
            ranked = sorted(block, key=self.values.__getitem__, reverse=True)
            for i, k in zip(block, ranked, strict=True):
                order[i] = k
        return order

    def decreasing(self) -> list[Rational]:
        """Return the values, largest first within each block."""
        if self.blocks is None:
            return sorted(self.values, reverse=True)
        return [self.values[k] for k in self.order()]

    def unsorted(self, decreasing: Iterable[T]) -> list[T]:
        """
        Undo the sorting: take one entry for each of :meth:`decreasing`, and order them as
        ``values``.
        """
        return [value for _, value in sorted(zip(self.order(), decreasing, strict=True))]


def checked_tolerance(value: Number) -> Rational:
    """Return ``value`` as a tolerance."""
    tolerance = rational(value, "The tolerance")
    if tolerance < 0:
        raise InputError(f"The tolerance {value} is negative.")
    return tolerance


def occupation(value: Number, number: int) -> Rational:
    """Return the occupation with this number, counted from 1, as a rational."""
    name = f"Occupation {number}"
    # Measured floats have unrelated simplest denominators, and sums of d of them would have d
    # times the digits. Their decimal form is as close, and sums of decimals stay short.
    exact = rational(value, name, decimal=True)
    if abs(exact) > LARGEST:
        raise InputError(f"{name} = {str(value)[:40]} is nowhere near a number of particles.")
    return exact
