"""The vertices of an unrelaxed system, and the run that finds a witness for each."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from sage_spinpoly.core.aliases import Document
from sage_spinpoly.core.polytope.sector_and_weights import problem_label
from sage_spinpoly.core.rationals import QQ, Rational
from sage_spinpoly.relaxed.fan.checkpoint import Checkpoint
from sage_spinpoly.relaxed.fan.cluster import connected
from sage_spinpoly.relaxed.fan.run import shared_out
from sage_spinpoly.relaxed.fan.workers import RunOptions
from sage_spinpoly.unrelaxed.proof.checker import Point, State
from sage_spinpoly.unrelaxed.proof.witness_search import Finder, holds
from sage_spinpoly.unrelaxed.proof.witnesses import ExactWitness, check_size, point_of, problem_of
from sage_spinpoly.unrelaxed.system.cone import Form
from sage_spinpoly.unrelaxed.system.constraint import UnrelaxedConstraint
from sage_spinpoly.unrelaxed.system.system import UnrelaxedSystem

# A run with more vertices than this gets a progress bar.
_MANY = 200
# A cluster starts a process for each task, so there a task has so many vertices.
_BATCH = 100

#: The occupations of a vertex, and its weights.
Vertex = tuple[tuple[Rational, ...], tuple[Rational, ...]]


def vertices_of(system: UnrelaxedSystem, rays: Iterable[Form]) -> list[Vertex]:
    """Return the vertices among the ``rays`` of a system. The others show it to be unbounded."""
    d = system.sector.d
    scaled = [[QQ((n, sum(ray[d:]))) for n in ray] for ray in rays if any(ray[d:])]
    return sorted(((tuple(v[:d]), system.weights or tuple(v[d:])) for v in scaled), reverse=True)


def in_words(vertex: Vertex) -> str:
    """Name a vertex in a report."""
    return f"{list(vertex[0])} for w = {list(vertex[1])}"


def vertex_keys(vertex: Vertex) -> Document:
    """Return the JSON keys ``occupations`` and ``w``."""
    return {"occupations": list(map(str, vertex[0])), "w": list(map(str, vertex[1]))}


def without_witness(
    vertices: Iterable[Vertex], witnesses: Iterable[ExactWitness]
) -> tuple[Vertex, ...]:
    """Return the vertices that none of the ``witnesses`` belongs to."""
    reached = {(witness.occupations, witness.weights) for witness in witnesses}
    return tuple(vertex for vertex in vertices if vertex not in reached)


@dataclass
class _Found:
    """The witnesses so far. Only they are stored, so a later run tries the other vertices again."""

    points: list[Point]
    states: dict[Point, State]
    done: set[int] = field(default_factory=set)

    def add(self, number: int, outcome: dict[Point, State]) -> None:
        self.states.update(outcome)
        self.done.add(number)

    def stored(self) -> Document:
        return {"witnesses": [list(self.states.get(p, {}).items()) for p in self.points]}


def witnesses_at(
    system: UnrelaxedSystem,
    vertices: Sequence[Vertex],
    proved: Iterable[UnrelaxedConstraint],
    how: RunOptions,
    seed: int,
    known: Iterable[ExactWitness] = (),
) -> tuple[ExactWitness, ...]:
    """Return the witnesses that are ``known`` or can be found. ``proved`` guides the search."""
    sector, problem = system.sector, problem_of(system.sector, system.r)
    rows = [(*map(int, c.coefficients), *(-int(n) for n in c.levels)) for c in proved]
    points = [point_of(*vertex) for vertex in vertices]
    for point in points:
        check_size(problem, point)
    old = {witness.point(): witness for witness in known if witness.recheck()}
    found, store = _Found(points, {}), None
    if how.checkpoint is not None:
        name = f"the witnesses for {problem_label(sector, system.r, system.weights)}"
        # The search for the list has its own file in the folder itself.
        folder = Path(how.checkpoint) / "witnesses"
        store = Checkpoint(folder, name, list(map(vertex_keys, vertices)))
        for point, terms in zip(points, (store.load() or {}).get("witnesses", ()), strict=False):
            if holds(problem, point, state := dict(terms)):
                found.states[point] = state
    left = [point for point in points if point not in found.states and point not in old]
    size, unit = (1, " vertices") if how.scheduler is None else (_BATCH, " tasks")
    tasks = {k: left[k : k + size] for k in range(0, len(left), size)}
    with connected(how.scheduler) as client:
        shown = how.progress and len(left) > _MANY
        shared_out(Finder(problem, rows, seed), tasks, found, how.jobs, client, store, shown, unit)
    return tuple(
        old[point] if point in old else ExactWitness.at(sector, point, found.states[point])
        for point in points
        if point in old or point in found.states
    )
