"""
Uniform random points of a polytope {y : A y <= 1}, by billiard walks.

In one *move* a ball gets a Gaussian velocity, flies for a fixed time, and is reflected at each
facet that it meets. That keeps the uniform distribution, and in a round polytope a few moves forget
where the ball was (Gryazina and Polyak, European Journal of Operational Research 238, 497 (2014)).
So the coordinates are changed until the balls are spread alike in all directions, and only then are
their places recorded. Many balls fly at once, each in a row of an array.
"""

from __future__ import annotations

import numpy as np

from sage_spinpoly.core.aliases import Array
from sage_spinpoly.core.errors import ComputationError
from sage_spinpoly.core.progress import progress_bar

# The time of a move. A ball without facets would go so many standard deviations in each direction.
_FLIGHT = 2.5
# The moves of a ball between two of its points, and before its first.
_MOVES, _FIRST_MOVES = 5, 12
# The most changes of the coordinates. One can stretch a direction to several times its length.
_ROUNDS = 100
# So many pairs of a ball and a facet are worked on at once, and stay in the cache.
_PAIRS = 1 << 16


def _balls(dimension: int) -> int:
    """Return how many balls it takes to estimate their covariance."""
    return 200 + 10 * dimension


def expected_steps(n: int, facets: int, dimension: int) -> float:
    """Return about how many times a ball is tested against a facet, for ``n`` points."""
    moves = _MOVES * n + (_FIRST_MOVES + 2 * _MOVES) * _balls(dimension)
    return moves * _FLIGHT * dimension / 2 * facets


def _fly(A: Array, y: Array, velocity: Array) -> None:
    """Make one move of the balls at ``y``, in place."""
    normals = A / np.linalg.norm(A, axis=1)[:, None]
    flying, place, time = np.arange(len(y)), y.copy(), np.full(len(y), _FLIGHT)
    while len(flying):
        # Rounding can put a ball just behind the facet that it has met.
        urgency = (velocity @ A.T) / np.maximum(1 - place @ A.T, 1e-100)
        facet = urgency.argmax(axis=1)
        until_facet = 1 / urgency[np.arange(len(facet)), facet]
        place += np.minimum(until_facet, time)[:, None] * velocity
        time -= until_facet
        if (landed := time <= 0).any():
            y[flying[landed]] = place[landed]
            flying, place, velocity, time, facet = (
                values[~landed] for values in (flying, place, velocity, time, facet)
            )
        normal = normals[facet]
        velocity -= 2 * np.einsum("ij,ij->i", velocity, normal)[:, None] * normal


def _move(A: Array, y: Array, moves: int, chance: np.random.Generator) -> None:
    group = max(_PAIRS // len(A), 16)
    for _ in range(moves):
        velocity = chance.normal(size=y.shape)
        for start in range(0, len(y), group):
            _fly(A, y[start : start + group], velocity[start : start + group])


def _rounded(A: Array, chance: np.random.Generator) -> tuple[Array, Array]:
    """Return axes along which the polytope is round, as columns, and balls in those coordinates."""
    dimension = A.shape[1]
    # The first axes are those of an ellipsoid that lies inside, so no move has many reflections.
    axes = np.linalg.inv(np.linalg.qr(A, mode="r"))
    y = np.zeros((_balls(dimension), dimension))
    for _ in range(_ROUNDS):
        _move(A @ axes, y, 2, chance)
        covariance = np.atleast_2d(np.cov(y.T))
        stretch = np.linalg.cholesky(covariance)
        axes, y = axes @ stretch, np.linalg.solve(stretch, y.T).T
        # Even in a round polytope, so few balls give variances between about 0.5 and 1.7.
        variances = np.linalg.eigvalsh(covariance)
        if variances[0] > 0.2 and variances[-1] < 4:
            return axes, y
    raise ComputationError("The random points did not spread over the polytope. Try another seed.")


def uniform_points(A: Array, n: int, seed: int) -> Array:
    """Return ``n`` points as rows. The polytope must be bounded."""
    chance = np.random.default_rng(seed)
    points = np.empty((n, A.shape[1]))
    with progress_bar(True, total=n, unit=" points", delay=3) as bar:
        axes, y = _rounded(A, chance)
        A = A @ axes
        for start in range(0, n, len(y)):
            y = y[: n - start]
            _move(A, y, _MOVES if start else _FIRST_MOVES, chance)
            points[start : start + len(y)] = y @ axes.T
            bar.update(len(y))
    return points
