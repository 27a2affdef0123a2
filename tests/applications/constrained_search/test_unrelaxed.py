import math

import numpy as np
import pytest
from scipy.optimize import linprog

from sage_spinpoly import LimitError
from sage_spinpoly.applications import (
    Hamiltonian,
    exact_ensemble,
    relaxed_functional,
    unrelaxed_functional,
)
from sage_spinpoly.applications.constrained_search import unrelaxed

DIMER = Hamiltonian.hubbard(2, N=2, S=0, U=1)


def dimer_1rdm(x, z):
    return [[1 + z, x], [x, 1 - z]]


@pytest.mark.parametrize(("x", "z"), [(0.3, 0.4), (0.1, -0.7), (0.8, 0), (0.6, 0.8)])
def test_pure_dimer_has_the_known_closed_form(x, z):
    square = x * x + z * z
    expected = (x * x / 2 * (1 - math.sqrt(max(0, 1 - square))) + z * z) / square
    F = unrelaxed_functional(DIMER, dimer_1rdm(x, z), [1], starts=3)
    assert F.value == pytest.approx(expected, abs=1e-6)
    assert "upper bound" in repr(F)


@pytest.mark.parametrize("w", [[1], [0.7, 0.3]])
def test_relaxed_dimer_is_the_lower_convex_hull_of_the_unrelaxed(w):
    # Reflections of x and of z leave both functionals unchanged.
    polar = [(r, a) for r in (0.3, 0.6, 0.8, 0.93, 1) for a in np.linspace(0, math.pi / 2, 7)]
    points = w[0] * np.array([(0, 0), *((r * math.cos(a), r * math.sin(a)) for r, a in polar)])
    values = np.array(
        [unrelaxed_functional(DIMER, dimer_1rdm(*p), w, starts=2).value for p in points]
    )
    mirrored = np.vstack([points * signs for signs in ((1, 1), (1, -1), (-1, 1), (-1, -1))])
    mixtures = np.vstack([mirrored.T, np.ones(len(mirrored))])
    hull = np.array(
        [
            linprog(np.tile(values, 4), A_eq=mixtures, b_eq=[*p, 1], method="highs").fun
            for p in points
        ]
    )
    relaxed = np.array([relaxed_functional(DIMER, dimer_1rdm(*p), w).value for p in points])
    # The hull of a finite grid lies above the true hull, by the grid's resolution.
    assert (hull - relaxed).min() > -1e-6
    assert (hull - relaxed).max() < 0.01
    assert (values - relaxed).max() > 0.1


def test_both_functionals_meet_at_an_exact_ensemble(generic):
    H, w = generic(3, 0.5, 3), [0.7, 0.3]
    exact = exact_ensemble(H, w)
    F = unrelaxed_functional(H, exact.one_rdm, w, starts=2)
    assert F.value + exact.one_body_energy + H.core_energy == pytest.approx(exact.energy, abs=1e-6)
    assert abs(F.gap) < 1e-6
    assert F.populations.tolist() == w
    assert np.allclose(F.states.conj().T @ F.states, np.eye(2))
    assert unrelaxed_functional(H, exact.one_rdm, w, starts=2) == F


def test_inside_the_polytope_but_of_no_pure_state(generic):
    # Two electrons of a pure triplet have their occupations in equal pairs.
    F = unrelaxed_functional(generic(2, 1, 3), np.diag([0.9, 0.7, 0.4]), [1], starts=2)
    assert F.lower_bound < F.value == math.inf
    assert F.violated.slack([0.9, 0.7, 0.4])
    assert F.membership.recheck()


def test_inside_the_domain_the_value_is_finite_even_if_no_search_converges(generic, monkeypatch):
    H, w = generic(3, 0.5, 3), [0.7, 0.3]
    gamma = exact_ensemble(H, w).one_rdm
    monkeypatch.setattr(unrelaxed, "_local_search", lambda search, random: None)
    F = unrelaxed_functional(H, gamma, w)
    assert F.lower_bound < F.value < math.inf
    assert F.residual < 1e-8
    assert "not minimised" in repr(F)


def test_outside_and_too_large():
    assert unrelaxed_functional(DIMER, dimer_1rdm(0.9, 0), [0.7, 0.3]).violated is not None
    with pytest.raises(LimitError, match="175 states"):
        unrelaxed_functional(Hamiltonian.hubbard(6, 6, 0, U=1), np.eye(6), [1])
