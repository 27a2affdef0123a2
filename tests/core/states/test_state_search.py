from fractions import Fraction

import numpy as np
import pytest

from sage_spinpoly import FermionSector, LimitError, SpinSector, YoungSector
from sage_spinpoly.core.states import state_search
from sage_spinpoly.core.states.operators import generators
from sage_spinpoly.core.states.state_search import find_state


@pytest.mark.parametrize(
    ("sector", "vertex", "w"),
    [
        (FermionSector(3, 7), "5/7 5/7 3/7 3/7 3/7 1/7 1/7", [1]),
        (FermionSector(3, 7), "1 1 1 0 0 0 0", [1]),
        (SpinSector(4, 1, 4), "2 1 7/10 3/10", [0.7, 0.3]),
        (SpinSector(4, 0, 4), "2 3/2 1/2 0", [0.5, 0.5]),
        (YoungSector([4, 2], 3), "4 1 1", [1]),
    ],
)
@pytest.mark.parametrize("dense_rows", [1000, 0], ids=["direct", "iterative"])
def test_vertices_are_reached(sector, vertex, w, dense_rows, monkeypatch):
    monkeypatch.setattr(state_search, "_DENSE_ROWS", dense_rows)
    x = [float(Fraction(v)) for v in vertex.split()]
    states = find_state(sector, x[::-1], w, accuracy=1e-9).states
    assert np.allclose(states.T @ states, np.eye(len(w)), atol=1e-13)
    assert abs(np.linalg.eigvalsh(generators(sector).one_rdm(states, w))[::-1] - x).max() < 1e-9


def test_a_failure_points_at_the_violated_constraint():
    found = find_state(FermionSector(3, 6), [0.9, 0.8, 0.6, 0.4, 0.2, 0.1])
    h, (c,) = found.direction
    vertices = np.array([[2] * 6, [3, 3, 2, 2, 1, 1], [4, 2, 2, 2, 2, 0], [4, 4, 4, 0, 0, 0]]) / 4
    assert found.error > 0.03
    assert (vertices @ h).max() == pytest.approx(c, abs=1e-6)
    assert h @ [0.9, 0.8, 0.6, 0.4, 0.2, 0.1] > c + 1e-3


def test_large_ensembles_are_refused():
    with pytest.raises(LimitError, match="amplitudes"):
        find_state(SpinSector(10, 0, 10), [1] * 10, [0.01] * 100)
