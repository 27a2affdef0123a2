"""
A user's script, which tests/test_types.py gives to mypy. It is never run.

mypy must accept each line, unless it ends in "wrong:" and the code of the error that it deserves.
"""

# ruff: noqa: B015, B018

from fractions import Fraction
from pathlib import Path

import numpy as np
from typing_extensions import assert_type

import sage_spinpoly as sp
from sage_spinpoly import applications


def sectors(relaxed: bool) -> None:
    sector = sp.SpinSector(N=4, S="1", d=4)
    assert_type(sector.polytope([Fraction(1, 2), 0.5]), sp.RelaxedPolytope)
    assert_type(sector.polytope("1", relaxed=False), sp.UnrelaxedPolytope)
    assert_type(sector.polytope([1], relaxed), sp.RelaxedPolytope | sp.UnrelaxedPolytope)
    assert_type(sector.constraints(3, jobs=2, checkpoint=Path("run")), sp.ConstraintSystem)
    assert_type(sector.constraints(1, relaxed=False, seed=1), sp.UnrelaxedSystem)
    assert_type(sector.constraints(1, relaxed=relaxed), sp.ConstraintSystem | sp.UnrelaxedSystem)
    assert_type(sector.estimate(3).lineups, float)
    assert_type(sector.estimate(1, relaxed=False).seconds, float)
    assert_type(sector.with_symmetry("C2", "a,a,b,b", "b"), sp.SymmetricSector)
    assert_type(sector.with_symmetry("Z4", range(4), [0, 1]).polytope([1, 1]), sp.RelaxedPolytope)
    assert_type(sector.possible_weights([2, 1, 1, 0]), sp.PossibleWeights)
    assert_type(sector.stability(2), sp.Stability)
    assert_type(sp.BosonSector(3, 3).dimension() + sp.YoungSector([2, 1], 3).N, int)
    assert_type(next(sp.FermionSector(2, 4).lineups(2))[0][0], int)
    print(float(sector.S + 1), sector.levels([2, 1, 0, 0], 2)[0].numerator())
    sector.plot_hasse(3, figsize=4).save("order.pdf")

    sector.polytop([1])  # wrong: attr-defined
    sector.constraints(3, job=2)  # wrong: call-overload
    sector.constraints(3, jobs=None)  # wrong: call-overload
    sector.constraints(3, seed=1)  # wrong: call-overload
    sector.polytope(1)  # wrong: call-overload
    sector.with_symmetry("C2", "a,a,b,b", "b").no_such_method()  # wrong: attr-defined
    sector.estimate(3).no_such_field  # wrong: attr-defined
    sp.BosonSector(3, 3).stability(2)  # wrong: attr-defined
    sp.SpinSector(4, 0)  # wrong: call-arg
    sp.SpinSektor  # wrong: attr-defined


def polytopes(P: sp.RelaxedPolytope, U: sp.UnrelaxedPolytope, x: list[float]) -> None:
    gamma = np.diag(x)
    assert_type(P.check(x), sp.Membership)
    assert_type(U.check(gamma, errors=0.01), sp.UnrelaxedMembership)
    assert_type(U.relaxed(), sp.RelaxedPolytope)
    assert_type(0.5 * P + P * "1/4" + U.relaxed() / 4, sp.RelaxedPolytope)
    assert_type(sum([P / 2, P / 2], P), sp.RelaxedPolytope)
    assert_type(P.sector.polytope([1]).check(x).polytope.n_vertices(), int)
    assert_type(P.constraints(progress=False)[0], sp.Constraint)
    assert_type(U.constraints(seed=2)[-1], sp.UnrelaxedConstraint)
    assert_type(P.lies_in(U), sp.Inclusion)
    assert_type(P.nearest_vertex(x).distance, float)
    assert_type(P.check(x).nearest_vertex().distance, float)
    assert_type(P.project(gamma), np.ndarray)
    assert_type(P.project(x), np.ndarray)
    assert_type(P.contains_many(np.array([x])), np.ndarray)
    assert_type(x in P and U <= P, bool)
    assert_type(P.sample(10, seed=1), np.ndarray)
    assert_type(P.minimize([[0, 1j], [-1j, 0]]).one_rdm, np.ndarray)
    assert_type(P.minimize(gamma, overlap=gamma).value, float)
    print(P.minimize(gamma).one_rdm.shape, float(P.minimize(np.array(x)).value))
    print(P.sector.S == 0, P.check(x).polytope.sector.irrep)
    value, vertex = P.maximize([3, 2, 1, 0])
    print(value.denominator(), vertex[0] + 1 <= P.volume(), P.project([2, 2, 0, 0]) - vertex)
    print(P.polyhedron().f_vector(), [v[0] for v in U.vertices()], P.weights[0] * 2)
    for row in P.check(x).quasipinning():
        print(row.constraint.coefficients, float(row.slack), row.pinned)

    P.no_such_method()  # wrong: attr-defined
    U.no_such_method()  # wrong: attr-defined
    P.check(x).no_such_field  # wrong: attr-defined
    U.check(x).no_such_field  # wrong: attr-defined
    P.check(x).certificate.no_such_field  # wrong: union-attr
    P.check(x, tolerence=0.1)  # wrong: call-arg
    U.relaxed().no_such_method()  # wrong: attr-defined
    (P + P).no_such_method()  # wrong: attr-defined
    P.sector.polytop([1])  # wrong: attr-defined
    P.maximize([3, 2, 1, 0]).valeu  # wrong: attr-defined
    P.constraints(jobs=[2])  # wrong: arg-type
    P + U  # wrong: operator
    P.volume() + "1"  # wrong: operator
    P.volume() < Fraction(1, 2)  # wrong: operator


def constraints(system: sp.ConstraintSystem, unrelaxed: sp.UnrelaxedSystem) -> None:
    assert_type(sp.ConstraintSystem.from_json(system.to_json()), sp.ConstraintSystem)
    assert_type(sp.UnrelaxedSystem.read("system.json"), sp.UnrelaxedSystem)
    assert_type([c.levels for c in system[1:]], list[tuple[int, ...]])
    assert_type(system.counts().constraints, int | None)
    assert_type(sp.audit(system), sp.Audit)
    assert_type(sp.audit(sp.prove(unrelaxed, jobs=2), seed=1), sp.UnrelaxedAudit)
    assert_type(sp.selection_rule(unrelaxed[0]), sp.SelectionRule)
    print(system[0].bound([0.7, 0.3]).numerator(), system[0].slack([2, 1, 1, 0], [1]) >= 0)
    system.write(Path("system.json.gz"))
    system.save("system")

    system[0].no_such_field  # wrong: attr-defined
    unrelaxed[0].no_such_field  # wrong: attr-defined
    sp.audit(system).no_such_field  # wrong: attr-defined
    sp.prove(system)  # wrong: arg-type
    sp.prove(unrelaxed, job=2)  # wrong: call-arg


def families() -> None:
    family = sp.constraint_family(3, S=0)
    assert_type(family, sp.ConstraintFamily)
    assert_type(family.constraints()[0], sp.FamilyConstraint)
    assert_type(sp.hierarchy(3), sp.Hierarchy)
    assert_type(sp.verify("l[1] <= 2", r=2), sp.Verdict)
    assert_type(sp.verify("l[1] <= 2", r=1, N=3, S="1/2", d=3, relaxed=False), sp.UnrelaxedVerdict)
    assert_type(sp.best_bound("l[K]", r=2), sp.Bound)
    assert_type(sp.explain(["l[1] <= 2"], [2]), sp.Coverage)
    assert_type(sp.reproduce_paper(), sp.PaperReport)
    print(sp.verify_all(["l[1] <= 2"], r=2).missing, bool(sp.verify("l[1] <= 2")))
    if found := sp.verify("l[1] <= 1", r=2).counterexample:
        print(found.sector.polytope([1]).vertices())

    sp.verify("l[1] <= 2", r=2).no_such_field  # wrong: attr-defined
    sp.verify_all(["l[1] <= 2"], r=2).no_such_field  # wrong: attr-defined
    sp.hierarchy(3).no_such_field  # wrong: attr-defined
    family.no_such_method()  # wrong: attr-defined
    sp.constraint_family(3, job=2)  # wrong: call-arg


def files(solver: object) -> None:
    x = sp.read_occupations("run.molden")
    assert_type(x, sp.Occupations)
    assert_type(sp.SpinSector(4, 0, 4).polytope([1]).check(x).representable, bool)
    assert_type(sp.check_files(["a.out", Path("b.out")], S=0), sp.CheckTable)
    print(sp.check_file("run.out", S=0).representable, sp.check_pyscf(solver).representable)
    print([float(S) for S in sp.possible_spins(x)])
    try:
        with sp.no_limits():
            sp.check_file("run.out", S=0, relaxed=False)
    except sp.LimitError as error:
        print(error)

    x.no_such_field  # wrong: attr-defined
    sp.check_files(["a.out"]).no_such_field  # wrong: attr-defined


def hamiltonians() -> None:
    H = applications.Hamiltonian.from_fcidump("h4.FCIDUMP")
    assert_type(H, applications.Hamiltonian)
    assert_type(applications.exact_ensemble(H, [1, 1]).energy, float)
    assert_type(applications.ensemble_hartree_fock(H, [1, 1]).energy, float)
    assert_type(H.sector.polytope([1]), sp.RelaxedPolytope)

    H.no_such_method()  # wrong: attr-defined
    applications.exact_ensemble(H, [1]).no_such_field  # wrong: attr-defined
