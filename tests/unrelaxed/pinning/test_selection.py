import json
from itertools import product

import numpy as np
import pytest

from sage_spinpoly import (
    BosonSector,
    FermionSector,
    InputError,
    LimitError,
    SpinSector,
    YoungSector,
)
from sage_spinpoly.applications import Hamiltonian, exact_ensemble
from sage_spinpoly.core.states.operators import generators
from sage_spinpoly.core.states.rotation import rotated
from sage_spinpoly.core.states.state_search import find_state
from sage_spinpoly.unrelaxed.pinning.selection import selection_rule
from sage_spinpoly.unrelaxed_polytope import UnrelaxedPolytope


def test_borland_and_dennis_leave_three_determinants():
    system = UnrelaxedPolytope(FermionSector(3, 6), [1]).constraints()
    assert len(selection_rule(system.equations).configurations()) == 8
    assert selection_rule(system.supports, system).configurations() == [
        (1, 1, 1, 0, 0, 0),
        (1, 0, 0, 1, 1, 0),
        (0, 1, 0, 1, 0, 1),
    ]


@pytest.mark.parametrize(
    ("sector", "w"),
    [
        (FermionSector(3, 7), [1]),
        (SpinSector(4, 1, 4), ["7/10", "3/10"]),
        (SpinSector(3, "1/2", 3), ["2/5", "2/5", "1/5"]),
        (BosonSector(3, 3), ["4/5", "1/5"]),
        (YoungSector([3, 2], 4), [1]),
    ],
    ids=str,
)
def test_pinned_ensembles_lie_in_the_selected_configurations(sector, w):
    P, E, random = UnrelaxedPolytope(sector, w), generators(sector), np.random.default_rng(0)
    orbitals = np.linalg.qr(random.standard_normal((sector.d, sector.d, 2)) @ [1, 1j])[0]
    every = set(map(tuple, E.occupations.tolist()))
    for c in [*P.constraints(), *P.relaxed().constraints()]:
        rule = selection_rule(c)
        allowed = {n for selection in rule.selections for n in selection.configurations}
        assert allowed == {n for n in every if np.dot(c.coefficients, n) in c.levels}
        face = np.array([v for v in P.vertices() if not c.slack(v)], float)
        found = find_state(sector, face.mean(axis=0), P.weights)
        assert rule.share(rotated(E, orbitals, found.states)) == pytest.approx(1, abs=1e-6)


def test_each_spin_of_an_average_has_its_own_rule():
    P = SpinSector(2, 0, 3).polytope([1]) / 2 + SpinSector(2, 1, 3).polytope([1]) / 2
    rule = selection_rule(c for c in P.constraints() if c.coefficients == (1, 0, 0))
    assert {s.sector.S: s.configurations for s in rule.selections} == {
        0: ((2, 0, 0),),
        1: ((1, 1, 0), (1, 0, 1)),
    }


def test_a_constraint_of_active_orbitals_keeps_the_others_full_and_empty():
    x = [2] * 10 + ["3/2", "5/4", "1/4"] + [0] * 30
    report = UnrelaxedPolytope(SpinSector(23, "1/2", 43), [1]).check(x)
    pinned = [s.constraint for s in report.quasipinning() if s.pinned]
    assert selection_rule(pinned).configurations() == [
        (*[2] * 10, *n, *[0] * 30) for n in ((2, 1, 0), (0, 2, 1))
    ]


def test_lithium_lies_in_the_configurations_of_its_closest_constraint():
    pyscf = pytest.importorskip("pyscf")
    from pyscf import fci

    scf = pyscf.M(atom="Li 0 0 0", basis="6-31g", spin=1, verbose=0).ROHF().run()
    H = Hamiltonian.from_pyscf(scf)
    ground = exact_ensemble(H, [1])
    closest = UnrelaxedPolytope(H.sector, [1]).check(ground.one_rdm).quasipinning()[0]
    rule = selection_rule(closest.constraint)

    # The same share from PySCF's own determinants.
    solver = fci.FCI(scf)
    vector = solver.kernel(pspace_size=400)[1]
    orbitals = np.linalg.eigh(solver.make_rdm1(vector, 9, (2, 1)))[1][:, ::-1]
    vector = fci.addons.transform_ci(vector, (2, 1), orbitals)
    strings = [enumerate(fci.cistring.make_strings(range(9), n)) for n in (2, 1)]
    share = sum(
        vector[i, j] ** 2
        for (i, up), (j, down) in product(*strings)
        if tuple((up >> k & 1) + (down >> k & 1) for k in range(9)) in rule.configurations()
    )
    assert len(rule.configurations()) == 29
    assert rule.share(ground.states) == pytest.approx(share, abs=1e-8)
    assert 0 < 1 - share < closest.slack < 1e-4


def test_bad_input():
    first, second = (SpinSector(4, 1, 4).constraints(r=r)[-1] for r in (1, 2))
    for arguments in ((), ("l[1] <= 2",), (first, second)):
        with pytest.raises(InputError, match="onstraints"):
            selection_rule(*arguments)
    for states, w, cause in (
        (np.eye(15, 2), None, "symbolic"),
        (np.eye(14, 2), [0.7, 0.3], "15 amplitudes"),
        (np.ones((15, 2)), [0.7, 0.3], "orthogonal"),
    ):
        with pytest.raises(InputError, match=cause):
            selection_rule(second).share(states, w)
    with pytest.raises(LimitError, match="or more"):
        selection_rule(SpinSector(4, 0, 4000).constraints(r=1)[0])


def test_command(spinpoly):
    sector = "-N", 3, "--fermions", "-d", 6
    status, output, _ = spinpoly("selection", *sector, "-w", 1, "--unrelaxed", "--format", "json")
    rules = json.loads(output)["rules"]
    assert status == 0
    assert [len(rule["selections"][0]["configurations"]) for rule in rules] == [8, 3]
    assert "State 2 can contain" in spinpoly("selection", *sector, "-r", 2)[1]
    assert (
        "too few" in spinpoly("selection", "-N", 4, "-S", 1, "-d", 4, "-r", 2, "--pinned", "1,3")[1]
    )
    status, _, errors = spinpoly("selection", *sector, "-r", 1, "--pinned", 9)
    assert (status, "has 2 constraints" in errors) == (2, True)
