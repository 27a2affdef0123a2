import pickle
from dataclasses import replace
from itertools import accumulate

import numpy as np
import pytest
from brute import states
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from sage_spinpoly import BosonSector, FermionSector, LimitError, SpinSector, YoungSector, no_limits
from sage_spinpoly.relaxed.possible_weights import packing, pool
from sage_spinpoly.relaxed.possible_weights.results import possible_weights

from sage.modules.free_module_element import vector
from sage.rings.rational_field import QQ

SECTORS = [
    *(SpinSector(4, 0, 4), SpinSector(5, "1/2", 5), SpinSector(4, 1, 5), SpinSector(2, 0, 1)),
    *(BosonSector(5, 3), FermionSector(3, 6), YoungSector([3, 2, 1], 4), BosonSector(0, 2)),
]


@st.composite
def problems(draw):
    sector = draw(st.sampled_from(SECTORS))
    share = st.sampled_from([1, 2, 7, 100, 10**12])
    mixed = draw(
        st.lists(st.tuples(st.sampled_from(states(sector)), share), min_size=1, max_size=5)
    )
    return sector, sum(p * vector(QQ, n) for n, p in mixed) / sum(p for _, p in mixed)


def over_all_states(sector, x):
    """Write x as a mean of states, and minimise the largest share."""
    table = np.array(states(sector), dtype=float).T
    n = table.shape[1]
    means = np.c_[np.vstack([table, np.ones(n)]), np.zeros(sector.d + 1)]
    shares = np.c_[np.eye(n), -np.ones(n)]
    problem = np.r_[np.zeros(n), 1], shares, np.zeros(n), means, [*map(float, x), 1]
    return linprog(*problem, method="highs").fun


@pytest.mark.parametrize(
    ("N", "S", "x", "least", "most"),
    [
        (4, 0, [1.98, 1.47, 0.53, 0.02], "47/100", 2),
        (4, 1, [1.5, 1.2, 0.9, 0.4], "1/5", 5),
        (3, "1/2", [1.5, 1, 0.5], "1/4", 4),
        (6, 0, [1.9, 1.8, 1.3, 0.7, 0.2, 0.1], "3/20", 6),
        (4, 0, [2, 2, 0, 0], "1", 1),
        (6, 0, [1] * 6, "1/175", 175),
    ],
)
def test_known_values_hold_at_1000_orbitals_too(N, S, x, least, most):
    padded = [2] * 400 + x + [0] * (600 - len(x))
    for sector, point in ((SpinSector(N, S, len(x)), x), (SpinSector(N + 800, S, 1000), padded)):
        answer = possible_weights(sector, point)
        assert (answer.least_w1, answer.most_states) == (QQ(least), most)
        assert answer.recheck() and pickle.loads(pickle.dumps(answer)) == answer


@given(problems())
def test_against_all_states_and_against_the_check(problem):
    sector, x = problem
    answer = possible_weights(sector, x)
    assert answer.recheck()
    assert float(answer.least_w1) == pytest.approx(over_all_states(sector, x), abs=1e-6)
    t, n = answer.least_w1, answer.most_states
    assert x in sector.polytope([t] * n + [1 - n * t])
    assert n == sector.dimension() or x not in sector.polytope([1] * (n + 1))


@given(problems())
def test_the_exact_search_needs_no_guess(problem):
    expected = possible_weights(*problem).least_w1
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("scipy.optimize.linprog", lambda *_, **__: type("Failed", (), {"status": 4}))
        patch.setattr(packing, "_BATCH", 2)
        answer = possible_weights(*problem)
    assert answer.least_w1 == expected and answer.recheck()


@given(problems(), st.lists(st.integers(0, 5), min_size=3, max_size=3).filter(any))
def test_the_region_holds_just_the_weights_that_pass_the_check(problem, steps):
    sector, x = problem
    region = possible_weights(sector, x).polyhedron(3)
    w = vector(QQ, list(accumulate(steps))[::-1]) / sum(accumulate(steps))
    assert (w in region) == (sum(map(bool, w)) <= sector.dimension() and x in sector.polytope(w))
    assert all(x in sector.polytope(v) for v in region.vertices_list())


def test_a_wrong_certificate_fails():
    answer = possible_weights(SpinSector(6, 0, 6), [1.9, 1.8, 1.3, 0.7, 0.2, 0.1])
    proof, step = answer.certificate, QQ((1, 10**9))
    assert not proof.proves(answer.least_w1 + step) and not proof.proves(answer.least_w1 - step)
    assert not replace(proof, level=proof.level - 100).proves(answer.least_w1)
    assert not replace(proof, point=(2, 2, 1, 1, 0, 0)).proves(answer.least_w1)
    # The ground state alone is an ensemble, but its functional leaves out states above the level.
    alone = replace(proof, shares=(1,), _excitations=((),), coefficients=(0,) * 6, level=-1)
    assert not alone.proves(1)


def test_an_impossible_spin_has_no_weights():
    answer = possible_weights(SpinSector(4, 1, 4), [1.98, 1.47, 0.53, 0.02], r=2)
    assert not answer and answer.recheck()
    assert (answer.least_w1, answer.most_states) == (None, 0) and answer.polyhedron().is_empty()


def test_rounding_does_not_cost_a_state():
    sector, x = SpinSector(4, 0, 4), [2, 1.500001, 0.499999, 0]
    answer = possible_weights(sector, x)
    assert answer.most_states == 2 and answer.recheck() and "moved" in answer.notes[0]
    assert possible_weights(sector, x, tolerance=0).least_w1 == QQ((500001, 10**6))
    assert possible_weights(SpinSector(2, 0, 2), [1.8, 0.2], tolerance=0.1).least_w1 * 10 == 7


def test_too_many_states_are_refused(monkeypatch):
    monkeypatch.setattr(pool, "MAX_CONFIGURATIONS", 100)
    with pytest.raises(LimitError, match="equally weighted states or more"):
        possible_weights(SpinSector(6, 0, 6), [1] * 6)
    with no_limits():
        assert possible_weights(SpinSector(6, 0, 6), [1] * 6).most_states == 175
