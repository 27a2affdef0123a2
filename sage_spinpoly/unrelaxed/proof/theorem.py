"""An unrelaxed system with a witness at each vertex: how it is made, stored and checked."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from sage_spinpoly.core.aliases import Document, FilePath
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.files import write_atomically
from sage_spinpoly.core.json_stream import is_list
from sage_spinpoly.core.limits import limits_lifted, refusal
from sage_spinpoly.core.polytope.notation import counted
from sage_spinpoly.core.polytope.sector_and_weights import problem_label
from sage_spinpoly.core.rationals import QQ
from sage_spinpoly.core.result import (
    FORMAT_VERSION,
    Report,
    abridged,
    json_document,
    json_lines,
    read_document,
)
from sage_spinpoly.relaxed.fan.workers import RunOptions
from sage_spinpoly.unrelaxed.proof import checker
from sage_spinpoly.unrelaxed.proof.vertices import (
    Vertex,
    in_words,
    vertex_keys,
    vertices_of,
    without_witness,
    witnesses_at,
)
from sage_spinpoly.unrelaxed.proof.witnesses import ExactWitness, point_of, problem_of
from sage_spinpoly.unrelaxed.system.cone import cut_out
from sage_spinpoly.unrelaxed.system.system import UnrelaxedSystem


@dataclass(frozen=True, repr=False)
class UnrelaxedProof(Report):
    r"""
    An unrelaxed system with exact witnesses. It is true if they prove the system complete.

    It is made by :func:`prove`. One that was read from a file is checked when its truth is asked.

    EXAMPLES::

        sage: from sage_spinpoly import FermionSector, UnrelaxedProof, prove
        sage: proof = prove(FermionSector(N=3, d=6).polytope([1], relaxed=False))
        sage: len(proof.system.equations), len(proof.witnesses), proof.unproved
        (3, 4, ())
    """

    #: The constraints.
    system: UnrelaxedSystem
    #: A witness for each vertex that has one. For symbolic weights a vertex has its own w.
    witnesses: tuple[ExactWitness, ...]
    #: The occupations and the weights of each vertex that has none.
    unproved: tuple[Vertex, ...] = ()
    # Whether the package made this proof, and so has tested each part of it.
    _tested: bool = field(default=False, compare=False, init=False)

    def __bool__(self) -> bool:
        return not self.unproved and (self._tested or self.recheck())

    def recheck(self) -> bool:
        r"""
        Return whether the checker that :meth:`write_checker` writes accepts this proof.

        EXAMPLES:

        A proof that has lost one of its witnesses is turned down::

            sage: from sage_spinpoly import FermionSector, UnrelaxedProof, prove
            sage: proof = prove(FermionSector(N=3, d=6).polytope([1], relaxed=False))
            sage: proof.recheck()
            True
            sage: UnrelaxedProof(proof.system, proof.witnesses[1:]).recheck()
            False
        """
        try:
            checker.check({"format_version": FORMAT_VERSION, **self.to_dict()}, limits_lifted())
        except checker.TooLarge as error:
            raise refusal(str(error), "The proof was not checked") from None
        except checker.Rejected:
            return False
        return True

    @staticmethod
    def write_checker(path: FilePath) -> None:
        r"""
        Write the program that checks any proof file with Python alone.

        A referee runs it as ``python check.py proof.json``.

        EXAMPLES::

            sage: from sage_spinpoly import UnrelaxedProof
            sage: path = tmp_filename(ext=".py")
            sage: UnrelaxedProof.write_checker(path)
            sage: with open(path) as program:
            ....:     print(program.readlines()[1])
            Check a proof that a list of constraints on natural occupation numbers is true and
            complete.
        """
        write_atomically(path, Path(checker.__file__).read_bytes())

    def _text(self, full: bool) -> str:
        system, count = self.system, len(self.witnesses)
        name = f"the list for {problem_label(system.sector, system.r, system.weights)}, unrelaxed,"
        if not self._tested:
            verdict = f"NOT YET CHECKED: {name} was read from a file. recheck() checks it."
        elif self.unproved:
            verdict = f"NOT PROVED: {name} is true, but it may be incomplete."
        else:
            verdict = f"PROVED: {name} is true and complete."
        rows = counted(len(system), "constraint")
        if system.equations:
            rows = f"{counted(len(system.equations), 'equation')} and {rows}"
        lines = [f"no witness: the vertex {in_words(vertex)}" for vertex in self.unproved]
        return "\n".join(
            [
                verdict,
                f"It has {rows}, and an exact witness at "
                f"{count:,} of {count + len(self.unproved):,} vertices.",
                *(lines if full else abridged(lines, str, "... %d more")),
            ]
        )

    def _document(self, witnesses: Iterable[Document]) -> Document:
        gaps = {"unproved": list(map(vertex_keys, self.unproved))} if self.unproved else {}
        return {**self.system.to_dict(), **gaps, "witnesses": witnesses}

    def to_dict(self) -> Document:
        """Return the keys of the system, ``witnesses``, and ``unproved`` if there are any."""
        return self._document([witness.to_dict() for witness in self.witnesses])

    def formatted(self, format: str) -> Iterable[str]:
        """Return ``to_<format>()`` by lines. JSON is made one witness at a time."""
        if format != "json":
            return super().formatted(format)
        return json_lines(self._document(witness.to_dict() for witness in self.witnesses))

    @classmethod
    def from_json(cls, text: str | bytes) -> UnrelaxedProof:
        r"""
        Read what ``to_json`` wrote. This checks its form, and :meth:`recheck` its truth.

        EXAMPLES::

            sage: from sage_spinpoly import FermionSector, UnrelaxedProof, prove
            sage: text = prove(FermionSector(N=3, d=6).polytope([1], relaxed=False)).to_json()
            sage: UnrelaxedProof.from_json(text)
            NOT YET CHECKED: the list for N = 3 fermions, d = 6, w = (1), unrelaxed, was read from
            a file. recheck() checks it.
            ...
        """
        return cls.from_document(json_document(text))

    @classmethod
    def read(cls, path: FilePath) -> UnrelaxedProof:
        r"""
        Like :meth:`from_json`, for a file, which may be compressed.

        EXAMPLES::

            sage: from sage_spinpoly import FermionSector, UnrelaxedProof, prove
            sage: path = tmp_filename(ext=".json.gz")
            sage: prove(FermionSector(N=3, d=6).polytope([1], relaxed=False)).write(path)
            sage: UnrelaxedProof.read(path).recheck()
            True
        """
        return cls.from_document(read_document(path))

    @classmethod
    def from_document(cls, document: Document) -> UnrelaxedProof:
        """Like :meth:`from_json`, for JSON that is already parsed."""
        system = UnrelaxedSystem.from_document(document)
        if not is_list(document.get("witnesses")) or not is_list(document.get("unproved", [])):
            raise InputError("This JSON is no result of `spinpoly prove`, which lists witnesses.")
        problem, witnesses, unproved = problem_of(system.sector, system.r), [], []
        try:
            for k, record in enumerate(document["witnesses"], 1):
                name = f"Entry {k} of 'witnesses'"
                point, state = checker.read_witness(problem, record)
                witnesses.append(ExactWitness.at(system.sector, point, state))
            for k, record in enumerate(document.get("unproved", []), 1):
                name = f"Entry {k} of 'unproved'"
                entries = tuple(QQ(str(v)) for v in checker.read_point(problem, record))
                unproved.append((entries[: problem.d], entries[problem.d :]))
        except (checker.Rejected, ValueError) as error:  # Python refuses a number that is too long
            raise InputError(f"{name} is damaged. {error}") from None
        return cls(system, tuple(witnesses), tuple(unproved))


def _vertices(system: UnrelaxedSystem) -> list[Vertex]:
    """Return the points that need a witness. For symbolic weights each has its own w."""
    if system.weights or system.r == 1:
        return [(tuple(x), system.weights or (QQ(1),)) for x in system.vertices()]
    rays = cut_out(system.space, list(map(system.space.form, system.sides()))).rays()
    if len(vertices := vertices_of(system, rays)) < len(rays):
        raise InputError("These constraints leave the occupations unbounded: one is missing.")
    return vertices


def proof_of(
    system: UnrelaxedSystem, how: RunOptions, seed: int, known: Iterable[ExactWitness] = ()
) -> UnrelaxedProof:
    """
    Return the proof of ``system``, with the ``known`` witnesses and those that a search finds.

    The constraints are tested first, by the checker's own code. That is quick, and a false one
    would make the long search for witnesses useless.
    """
    problem = problem_of(system.sector, system.r)._replace(unlimited=True)
    try:
        w = point_of((), system.weights) if system.weights else None
        checker.proved_rows(problem, w, system.to_dict())
    except checker.Rejected as error:
        raise InputError(f"This list cannot be proved. {error} Compute the list again.") from None
    vertices = _vertices(system)
    witnesses = witnesses_at(system, vertices, (*system, *system.supports), how, seed, known)
    proof = UnrelaxedProof(system, witnesses, without_witness(vertices, witnesses))
    proof._set(_tested=True)
    return proof
