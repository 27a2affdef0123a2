"""The user's two functions: called safely, checked, and differentiated by finite differences."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from sage_spinpoly.applications.hamiltonians.arrays import ArrayLike
from sage_spinpoly.applications.hamiltonians.orbital_energy import Coefficients, OrbitalIntegrals
from sage_spinpoly.core.errors import InputError

#: Maps the d decreasing occupations to a symmetric d by d matrix.
CoefficientFunction: TypeAlias = Callable[[np.ndarray], ArrayLike]

# The step of a finite difference, as a share of the way to the nearer end of the range. Roots such
# as sqrt(n) or sqrt(2 - n) change quickly there.
_RELATIVE_STEP = 1e-6
# The least steps near an empty and near a full orbital, where floats are less dense.
_LEAST_STEP_EMPTY, _LEAST_STEP_FULL = 1e-13, 1e-8
# A function is given this in place of 0, so that n log n and quotients need no special case.
_NEARLY_EMPTY = 1e-100


class Derivatives(NamedTuple):
    """The first and second derivative of the energy by each occupation, in fixed orbitals."""

    #: The occupations at which they were taken. No two are equal, and none is at an end.
    at: np.ndarray
    slopes: np.ndarray
    curvatures: np.ndarray


def hartree(n: np.ndarray) -> np.ndarray:
    """Return the coefficients of the classical repulsion of the density."""
    return np.outer(n, n)


def _listed(n: np.ndarray) -> str:
    return np.array2string(n, precision=6, separator=", ", threshold=12, max_line_width=200)


def _takes_one_argument(function: CoefficientFunction) -> bool:
    """Return whether ``function`` can be called with n alone, as far as its signature tells."""
    try:
        signature = inspect.signature(function, follow_wrapped=False)
    except (TypeError, ValueError):  # A compiled function need not have a signature.
        return True
    try:
        signature.bind(None)
    except TypeError:
        return False
    return True


class _Function:
    """One of the two functions, with the name that errors give it."""

    def __init__(self, keyword: str, function: CoefficientFunction) -> None:
        if not callable(function):
            raise InputError(
                f"{keyword} is a {type(function).__name__}, but must be a function of the "
                f"occupations, such as {keyword}=lambda n: np.outer(n, n)."
            )
        self._function, self._name = function, f"The function {keyword}"
        own_name = getattr(function, "__name__", "<lambda>")
        if own_name not in ("<lambda>", keyword):
            self._name += f"={own_name}"
        if not _takes_one_argument(function):
            raise InputError(
                f"{self._name} must take the occupations as its only argument. To pass the weights "
                f"or a parameter too, write {keyword}=lambda n: f(n, w)."
            )

    def matrix(self, n: np.ndarray) -> np.ndarray:
        """Return the value at the decreasing ``n``: a finite real matrix of the right shape."""
        value, d = self._function(np.maximum(n, _NEARLY_EMPTY)), len(n)
        if value is None:
            raise InputError(f"{self._name} returned None, but must return a {d} by {d} matrix.")
        try:
            matrix = np.asarray(value)
            if matrix.dtype.kind == "c" and matrix.imag.any():
                raise TypeError("it is complex")
            precision = matrix.real.dtype
            # A copy, since the function may use its array again.
            matrix = matrix.real.astype(float)
        except (TypeError, ValueError) as error:
            raise InputError(
                f"{self._name} must return a matrix of real numbers ({error})."
            ) from None
        if precision in (np.float32, np.float16):
            raise InputError(
                f"{self._name} returned {precision}, whose rounding would swamp the differences "
                "that give its derivatives. Do its whole computation in float64."
            )
        if matrix.shape != (d, d):
            raise InputError(
                f"{self._name} returned the shape {matrix.shape}, but must return the shape "
                f"{(d, d)}: one coefficient for each two orbitals, as np.outer(n, n) has."
            )
        if not np.isfinite(matrix).all():
            i, j = np.argwhere(~np.isfinite(matrix))[0]
            raise InputError(
                f"{self._name} returned NaN or infinity: its entry [{i}, {j}] is {matrix[i, j]} "
                f"for n = {_listed(n)}. It must be finite for all occupations from 0 to 2, also "
                "where some are equal."
            )
        return matrix

    def symmetric_matrix(self, n: np.ndarray) -> np.ndarray:
        """Return :meth:`matrix`, which must also be symmetric."""
        matrix = self.matrix(n)
        error = abs(matrix - matrix.T)
        if error.max() > 1e-10 * max(1, abs(matrix).max()):
            i, j = np.unravel_index(error.argmax(), error.shape)
            raise InputError(
                f"{self._name} must return a symmetric matrix, but its entry [{i}, {j}] is "
                f"{matrix[i, j]:.8g} and [{j}, {i}] is {matrix[j, i]:.8g} for n = {_listed(n)}."
            )
        return (matrix + matrix.T) / 2


class Functional:
    """
    The coefficients of the energy, as functions of occupations in any order.

    The user's functions see only decreasing occupations between 0 and ``full``.
    """

    def __init__(
        self, coulomb: CoefficientFunction, exchange: CoefficientFunction, full: float
    ) -> None:
        self._coulomb = _Function("coulomb", coulomb)
        self._exchange = _Function("exchange", exchange)
        #: The most electrons in one orbital: 2, or 1 if all spins are parallel.
        self.full = full
        #: Whether the functional has been Mueller's wherever its coefficients were asked for.
        self.like_mueller = True

    def coefficients(self, occupations: np.ndarray) -> Coefficients:
        """Return the coefficients, in the order of ``occupations``."""
        occupations = occupations.clip(0, self.full)
        order = np.argsort(-occupations, kind="stable")
        n, back = occupations[order], np.argsort(order)
        coulomb, exchange = self._coulomb.symmetric_matrix(n), self._exchange.symmetric_matrix(n)
        if self.like_mueller:
            products = np.outer(n, n)
            error = abs(coulomb - products) + abs(exchange - np.sqrt(products))
            self.like_mueller = bool(error.max() < 1e-13)
        return Coefficients(occupations, coulomb[back][:, back], exchange[back][:, back])

    def _apart(self, n: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return a point near the decreasing ``n``, and steps that keep its order and range."""
        steps = _RELATIVE_STEP * np.minimum(n, self.full - n)
        steps = np.maximum(steps, np.where(n < self.full / 2, _LEAST_STEP_EMPTY, _LEAST_STEP_FULL))
        # With this much room below each occupation and above it, it is enough that they decrease.
        below = np.cumsum(2 * steps[::-1])[::-1] - steps / 2
        raised = np.maximum.accumulate(np.maximum(n - below, 0)[::-1])[::-1] + below
        above = np.cumsum(2 * steps) - steps / 2
        return np.minimum.accumulate(np.minimum(raised + above, self.full)) - above, steps

    def derivatives(self, occupations: np.ndarray, integrals: OrbitalIntegrals) -> Derivatives:
        """Return the derivatives of the energy, by central differences."""
        order = np.argsort(-occupations, kind="stable")
        n, steps = self._apart(occupations[order].clip(0, self.full))
        square = np.ix_(order, order)
        parts = [
            (self._coulomb, self._coulomb.matrix(n), integrals.coulomb[square] / 2),
            (self._exchange, self._exchange.matrix(n), -integrals.exchange[square] / 2),
        ]

        def slope(i: int, step: float) -> float:
            moved = n.copy()
            moved[i] += step
            change = sum(np.vdot(f.matrix(moved) - here, factors) for f, here, factors in parts)
            return float(change / (moved[i] - n[i]))

        up = np.array([slope(i, step) for i, step in enumerate(steps)])
        down = np.array([slope(i, -step) for i, step in enumerate(steps)])
        back = np.argsort(order)
        slopes = integrals.h.diagonal() + ((up + down) / 2)[back]
        return Derivatives(n[back], slopes, ((up - down) / steps)[back])
