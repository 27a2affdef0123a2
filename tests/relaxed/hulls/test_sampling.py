"""Random points, against exact centroids and second moments."""

from math import factorial

import numpy as np
import pytest

from sage_spinpoly import BosonSector, FermionSector, InputError, LimitError, SpinSector

from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ

TRIPLET = SpinSector(4, 1, 4)
WATER = SpinSector(8, 0, 6).with_symmetry("C2v", "a1,b2,a1,b1,a1,b2", "b1")
TINY = QQ(1) / 10**9
KINDS = {
    "segment": SpinSector(2, 0, 2).polytope("7/10,3/10"),
    "relaxed": SpinSector(6, 0, 6).polytope("1/2,1/3,1/6"),
    "bosons": BosonSector(1000, 4).polytope("2/3,1/3"),
    "sum": TRIPLET.polytope([1]) / 2 + SpinSector(4, 0, 4).polytope("2/3,1/3") / 2,
    "unrelaxed": SpinSector(3, "1/2", 4).polytope("3/4,1/4", relaxed=False),
    "unrelaxed, flat": FermionSector(3, 6).polytope([1], relaxed=False),
    "irrep, flat": WATER.polytope("7/10,3/10"),
    "irreps": SpinSector(3, "1/2", 3).with_symmetry("Cs", "a',a',a''", "a',a''").polytope([1, 1]),
    "thin": FermionSector(3, 6).polytope([1 - TINY, TINY], relaxed=False),
    "small": SpinSector(2, 1, 3).polytope([QQ(1) / 3 + TINY, QQ(1) / 3, QQ(1) / 3 - TINY]),
}


def moments(part):
    """The exact centroid and covariance, from a triangulation."""
    corners = [v.vector() for v in part.vertices()]
    free = matrix([v - corners[0] for v in corners]).pivots()
    k, total, first, second = len(free), 0, 0, 0
    for simplex in part.triangulate(engine="internal"):
        own = matrix([corners[i] for i in simplex])
        size = abs(matrix([v - own[0] for v in own[1:]])[:, free].det()) / factorial(k)
        both = own.T * own + sum(own).outer_product(sum(own))
        total, first = total + size, first + size * sum(own) / (k + 1)
        second = second + size * both / ((k + 1) * (k + 2))
    mean = first / total
    covariance = second / total - mean.outer_product(mean)
    return np.array(mean, float), np.array(covariance.rows(), float), k


@pytest.mark.parametrize("P", KINDS.values(), ids=KINDS)
def test_points_have_the_exact_centroid_and_covariance(P):
    n = 6000
    points = P.sample(n, seed=1)
    A, b = P.inequalities(complete=True)
    assert points.shape == (n, P.sector.d) and (points @ A.T - b).max() < 1e-11
    mean, covariance, k = moments(P.polyhedron(ordered=True))
    variances, axes = np.linalg.eigh(covariance)
    wide = variances > 1e-13 * variances[-1]  # floats cannot tell the other axes of a thin one
    assert wide.sum() == k or P is KINDS["thin"]
    y = (points - mean) @ axes[:, wide] / np.sqrt(variances[wide])
    assert abs(y.mean(axis=0)).max() < 4 / np.sqrt(n)
    assert abs(y.T @ y / n - np.eye(wide.sum())).max() < 8 / np.sqrt(n)


def test_a_thin_polytope_is_filled_across():
    part = KINDS["thin"].polyhedron()
    x = KINDS["thin"].sample(4000)
    across = (x[:, 0] + x[:, 5] - 1) / float(TINY)
    scaled = part.translation([0, 0, 0, 0, 0, -1]).linear_transformation(
        matrix(QQ, [[1 / TINY, 0, 0, 0, 0, 1 / TINY], *matrix.identity(6)[1:]])
    )
    mean, covariance, _ = moments(scaled)
    assert across.mean() == pytest.approx(mean[0], abs=4 * np.sqrt(covariance[0, 0] / 4000))
    assert across.var() == pytest.approx(covariance[0, 0], rel=0.15)


def test_a_few_dozen_orbitals():
    """For one particle the sorted part is a simplex, whose coordinates have a beta distribution."""
    d, n = 36, 2000
    x = FermionSector(1, d).polytope([1]).sample(n)
    shares = -np.diff(x, append=0) * np.arange(1, d + 1)
    deviation = np.sqrt((d - 1) / (d + 1)) / d
    assert abs(shares.mean(axis=0) - 1 / d).max() < 4.5 * deviation / np.sqrt(n)
    assert shares.std() == pytest.approx(deviation, rel=0.03)


@pytest.mark.parametrize(
    ("P", "point"),
    [
        (SpinSector(2, 1, 3).polytope([1, 1, 1]), [2 / 3] * 3),
        (SpinSector(2, 0, 1).polytope([1]), [2]),
        (SpinSector(0, 0, 2).polytope([1]), [0, 0]),
        (FermionSector(2, 3).polytope([1], relaxed=False), [1, 1, 0]),
        (SpinSector(2, 0, 2).with_symmetry("Ci", "ag,au", "au").polytope([1]), [1, 1]),
    ],
)
def test_a_single_point(P, point):
    assert P.sample(3).tolist() == [point] * 3


def test_the_seed_decides():
    P = KINDS["relaxed"]
    assert (P.sample(5) == P.sample(5, seed=0)).all() and (P.sample(5) != P.sample(5, 1)).all()
    assert P.sample(0).shape == (0, 6)


def test_bad_and_huge_requests():
    P = KINDS["relaxed"]
    for n, seed, why in ((-1, 0, "at least 0"), (2.5, 0, "whole"), (1, None, "seed")):
        with pytest.raises(InputError, match=why):
            P.sample(n, seed)
    with pytest.raises(LimitError, match="fewer points"):
        P.sample(10**9)
    with pytest.raises(LimitError, match="1,000 orbitals"):
        SpinSector(2, 0, 1000).polytope([1]).sample(1)
