"""The front doors to the audit of a result, and to the proof of an unrelaxed list."""

from __future__ import annotations

from typing import TYPE_CHECKING, overload

from sage_spinpoly.core.aliases import Number, RunKeywords
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.rationals import integer
from sage_spinpoly.families.family import ConstraintFamily
from sage_spinpoly.relaxed.facets import audit as relaxed
from sage_spinpoly.relaxed.fan.workers import RunOptions
from sage_spinpoly.relaxed.polytope.system import ConstraintSystem
from sage_spinpoly.unrelaxed.proof import audit as unrelaxed
from sage_spinpoly.unrelaxed.proof.theorem import UnrelaxedProof, proof_of
from sage_spinpoly.unrelaxed.proof.witnesses import problem_of
from sage_spinpoly.unrelaxed.system.system import UnrelaxedSystem
from sage_spinpoly.unrelaxed_polytope import UnrelaxedPolytope

if TYPE_CHECKING:
    from typing_extensions import Unpack


@overload
def audit(
    system: ConstraintSystem | ConstraintFamily,
    *,
    directions: Number = ...,
    subtrees: Number = ...,
    seed: Number = ...,
) -> relaxed.Audit: ...
@overload
def audit(
    system: UnrelaxedSystem | UnrelaxedProof,
    *,
    directions: Number = ...,
    subtrees: Number = ...,
    seed: Number = ...,
) -> unrelaxed.UnrelaxedAudit: ...
def audit(
    system: ConstraintSystem | ConstraintFamily | UnrelaxedSystem | UnrelaxedProof,
    *,
    directions: Number = 300,
    subtrees: Number = 20,
    seed: Number = 0,
) -> relaxed.Audit | unrelaxed.UnrelaxedAudit:
    r"""
    Re-check a result without the native kernel.

    Every constraint is tested for validity and for being a facet. A small tree is redone whole
    with PPL, which proves completeness. In a large one, PPL redoes the cones of ``directions``
    random directions and ``subtrees`` random subtrees, and the mirror images of all constraints
    are tried. A missing facet can escape that. An unrelaxed system is complete if a witness is
    found at each of its vertices. That is exact for electrons and spinless fermions, and else
    numerical. The result of :func:`prove` is checked with its own witnesses.

    EXAMPLES::

        sage: from sage_spinpoly import audit, constraint_family
        sage: bool(audit(constraint_family(r=3)))
        True
    """
    if isinstance(system, (UnrelaxedSystem, UnrelaxedProof)):
        return unrelaxed.audit(system, seed)
    if isinstance(system, ConstraintFamily):
        system = system.model_system()
    return relaxed.audit(system, directions=directions, subtrees=subtrees, seed=seed)


def _check_provable(polytope: UnrelaxedPolytope) -> None:
    """Refuse a sector that the checker does not take, before the long search for its list."""
    problem_of(polytope.sector, polytope.r)


def prove(
    problem: UnrelaxedPolytope | UnrelaxedSystem | UnrelaxedProof,
    backend: str = "native",
    *,
    seed: Number = 0,
    **options: Unpack[RunKeywords],
) -> UnrelaxedProof:
    r"""
    Prove that an unrelaxed list is complete, with an exact witness at each of its vertices.

    This is for electrons and spinless fermions. Pass a polytope for numeric weights, or a system
    for any. The result is false if a vertex has no witness, and names that vertex. Pass it in
    again, with another ``seed``, to search only for what it lacks.

    The options ``jobs``, ``scheduler``, ``checkpoint`` and ``progress`` are those of
    :meth:`SpinSector.constraints`. They serve the search for the list and that for the witnesses.

    EXAMPLES::

        sage: from sage_spinpoly import SpinSector, prove
        sage: prove(SpinSector(N=4, S=0, d=4).constraints(r=2, relaxed=False))
        PROVED: the list for N = 4, S = 0, d = 4, r = 2, unrelaxed, is true and complete.
        It has 4 constraints, and an exact witness at 13 of 13 vertices.
    """
    how, seed = RunOptions(**options), int(integer(seed, "seed", least=0))
    if isinstance(problem, UnrelaxedProof):
        return proof_of(problem.system, how, seed, problem.witnesses)
    if isinstance(problem, UnrelaxedPolytope):
        _check_provable(problem)
        problem = problem.constraints(backend, seed=seed, **options)
    if not isinstance(problem, UnrelaxedSystem):
        raise InputError(
            f"prove takes an unrelaxed polytope or system, not {type(problem).__name__}. Pass "
            "sector.polytope(w, relaxed=False) or sector.constraints(r, relaxed=False). A relaxed "
            "list is checked by audit."
        )
    return proof_of(problem, how, seed)
