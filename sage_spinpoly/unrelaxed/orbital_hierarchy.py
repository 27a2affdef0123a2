"""How the unrelaxed constraints change from d orbitals to d + 1."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from sage_spinpoly.core.aliases import Document, RunKeywords
from sage_spinpoly.core.polytope.linear_constraint import LinearConstraint
from sage_spinpoly.core.polytope.sector_and_weights import problem_keys, problem_label
from sage_spinpoly.core.polytope.weights import Weights
from sage_spinpoly.core.representation.sector import Sector, checked_rank
from sage_spinpoly.core.representation.sector_keywords import with_orbitals
from sage_spinpoly.core.result import Report, titled
from sage_spinpoly.relaxed.cones.incidence import Form, slacks
from sage_spinpoly.unrelaxed.search import solver
from sage_spinpoly.unrelaxed.system.cone import cut_out
from sage_spinpoly.unrelaxed.system.system import UnrelaxedSystem

if TYPE_CHECKING:
    from typing_extensions import Unpack

Constraints = tuple[LinearConstraint, ...]


@dataclass(frozen=True, repr=False)
class OrbitalHierarchy(Report):
    """The unrelaxed constraints for d orbitals beside those for d + 1, each with few terms."""

    #: The sector with d orbitals.
    sector: Sector
    #: The number of non-zero weights.
    r: int
    #: The weights, or ``None`` if they are symbolic.
    weights: Weights | None
    #: The constraints that read the same for both.
    kept: Constraints
    #: The pairs (for d, for d + 1) that agree while the last orbital is empty.
    changed: tuple[tuple[LinearConstraint, LinearConstraint], ...]
    #: The other constraints for d + 1.
    new: Constraints
    #: The other constraints for d.
    lost: Constraints
    #: The equations for d, and those for d + 1.
    equations: tuple[Constraints, Constraints]
    #: Whether the constraints for d + 1 describe the polytope for d when the last orbital is empty.
    limit_holds: bool
    _only_counts: bool = False

    @property
    def normals_nested(self) -> bool:
        """Whether every constraint for d comes from one for d + 1."""
        return not self.lost

    def counts(self) -> OrbitalHierarchy:
        r"""
        Return the same, to be written without its lists.

        EXAMPLES::

            sage: from sage_spinpoly import FermionSector, hierarchy
            sage: hierarchy(1, sector=FermionSector(N=3, d=7), relaxed=False).counts()
            From d = 7 to d = 8, for N = 3 fermions, d = 7, r = 1, unrelaxed
            old polytope at l[8] = 0: yes
            kept: none
            changed: 4
            ...
        """
        return replace(self, _only_counts=True)

    def _text(self, full: bool) -> str:
        d, problem = self.sector.d, problem_label(self.sector, self.r, self.weights)
        lists: dict[str, Sequence[object]] = {
            "kept": self.kept,
            "changed": [f"{before}  becomes  {after}" for before, after in self.changed],
            "new": self.new,
            "lost": self.lost,
            **{f"equations for d = {d + k}": rows for k, rows in enumerate(self.equations) if rows},
        }
        lines = [
            f"From d = {d} to d = {d + 1}, for {problem}, unrelaxed",
            f"old polytope at l[{d + 1}] = 0: {'yes' if self.limit_holds else 'no'}",
        ]
        for title, rows in lists.items():
            heading, *listed = titled(title, rows, full)
            lines += [heading] if self._only_counts else [heading, *listed]
        return "\n".join(lines)

    def to_dict(self) -> Document:
        """Return the content of the JSON document."""

        def record(c: LinearConstraint) -> Document:
            return {"inequality": repr(c), **c.to_dict()}

        lists = {key: list(map(record, getattr(self, key))) for key in ("kept", "new", "lost")}
        lists["changed"] = [{"before": record(a), "after": record(b)} for a, b in self.changed]
        before, after = (list(map(record, rows)) for rows in self.equations)
        return {
            **problem_keys(self.sector, self.r, self.weights),
            "relaxed": False,
            "normals_nested": self.normals_nested,
            "limit_holds": self.limit_holds,
            **{f"{key}_count": len(rows) for key, rows in lists.items()},
            **({} if self._only_counts else lists),
            "equations": {"before": before, "after": after},
        }


def _faces(forms: Sequence[Form], rays: Sequence[Form]) -> list[bytes]:
    """
    Return for each inequality which of the ``rays`` meet it.

    Two inequalities get the same answer if they bound the same face, however they are written.
    """
    return [row.tobytes() for row in slacks(forms, rays) == 0] if forms else []


def compared(lower: UnrelaxedSystem, upper: UnrelaxedSystem) -> OrbitalHierarchy:
    """Compare two systems, of which ``upper`` has one orbital more."""
    space, d = lower.space, lower.sector.d
    # The polytope for d, and the constraints for d + 1 with the last orbital empty.
    own = list(map(space.form, lower.sides()))
    rays = cut_out(space, own).rays()
    emptied = [space.form((h[:d], levels)) for h, levels in upper.sides()]
    # The order of the last two orbitals, l[d] >= l[d + 1], is no listed constraint.
    last = space.form(((1,) * (d - 1) + (0,), (lower.sector.N,) * lower.r))
    limit_holds = cut_out(space, [*emptied, last]).rays() == rays

    # Two constraints belong together if they bound the same face of the polytope for d.
    earlier = dict(zip(_faces(own[: len(lower)], rays), lower, strict=True))
    faces = _faces([last if c.is_lower_bound() else emptied[k] for k, c in enumerate(upper)], rays)
    kept, changed, new = [], [], []
    for face, c in zip(faces, upper, strict=True):
        after = c.fewest_terms()
        if face not in earlier:
            new.append(after)
            continue
        before = earlier[face].fewest_terms()
        if (after.coefficients, after.bound()) == ((*before.coefficients, 0), before.bound()):
            kept.append(before)
        else:
            changed.append((before, after))
    met = set(faces)
    lost = [c.fewest_terms() for face, c in earlier.items() if face not in met]
    lists = tuple(kept), tuple(changed), tuple(new), tuple(lost)
    equations = lower.equations, upper.equations
    return OrbitalHierarchy(lower.sector, lower.r, lower.weights, *lists, equations, limit_holds)


def orbital_hierarchy(
    sector: Sector,
    r: int,
    weights: Weights | None,
    backend: str = "native",
    **options: Unpack[RunKeywords],
) -> OrbitalHierarchy:
    """Compute the unrelaxed constraints for the d of ``sector`` and for d + 1, and compare."""
    solver.require_one_sector(sector)
    r = checked_rank(sector, r)  # the smaller sector may lack r states, and is computed last
    upper = solver.constraints(with_orbitals(sector, sector.d + 1), r, weights, backend, **options)
    return compared(solver.constraints(sector, r, weights, backend, **options), upper)
