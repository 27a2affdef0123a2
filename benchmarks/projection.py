"""The projection of a 1RDM, against the diagonalisation that it has to start with."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence
from math import inf

import numpy as np

from benchmarks.measure import Row
from sage_spinpoly import RelaxedPolytope, SpinSector

WEIGHTS = "1/2, 1/3, 1/6"
#: The numbers of orbitals, each with the goal for its ratio.
GOALS = {48: 10, 200: 3}


def one_rdms(polytope: RelaxedPolytope) -> dict[str, np.ndarray]:
    """Return seeded matrices in a random basis, from inside the polytope to far from it."""
    N, d = polytope.sector.N, polytope.sector.d
    chance = np.random.default_rng(d)
    basis = np.linalg.qr(chance.normal(size=(d, d)))[0]
    noise = chance.normal(size=(d, d))
    noise = (noise + noise.T) / np.sqrt(8 * d)  # its eigenvalues lie between -1 and 1

    def turned(occupations: object) -> np.ndarray:
        return (basis * np.array(occupations, float)) @ basis.T

    vertex = turned(polytope.generating_vertices()[0])
    return {
        "inside": 0.9 * vertex + 0.1 * N / d * np.eye(d),
        "near a vertex": vertex + 0.01 * noise,
        "near a determinant": turned(polytope.sector.highest_weight()) + 0.01 * noise,
        "a long step away": vertex + noise,
        "far away": 10 * noise,
    }


def _best_times(functions: Sequence[Callable[[np.ndarray], object]], x: np.ndarray) -> list[float]:
    """
    Return the least processor time of each function, which take turns.

    That is the cost in a loop. The first projection also loads SciPy and lists the constraints.
    """
    best = [inf] * len(functions)
    for _ in range(30):
        for k, function in enumerate(functions):
            start = time.process_time()
            function(x)
            best[k] = min(best[k], time.process_time() - start)
    return best


def rows() -> Iterator[Row]:
    """Yield the ratio for each kind of point: the worst of a singlet and a half-filled triplet."""
    for d, goal in GOALS.items():
        times: dict[str, list[tuple[float, float]]] = {}
        for sector in (SpinSector(16, 0, d), SpinSector(d, 1, d)):
            polytope = sector.polytope(WEIGHTS)
            for name, gamma in one_rdms(polytope).items():
                ours, theirs = _best_times([polytope.project, np.linalg.eigh], gamma)
                times.setdefault(name, []).append((ours, theirs))
        for name, pairs in times.items():
            ours, theirs = max(pairs, key=lambda pair: pair[0] / pair[1])
            what = f"Projecting a 1RDM of {d} orbitals, {name} / NumPy's eigh"
            yield Row(what, 1000 * ours, 1000 * theirs, "ms", f"≤ {goal}")
