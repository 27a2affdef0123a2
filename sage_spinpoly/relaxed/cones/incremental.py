"""
A cone that is cut by more and more inequalities, and keeps its extreme rays up to date.

An inequality is a *form*: integers whose product with the variables is not negative. The kernel in
``incremental.hpp`` does the work. PPL takes over where that is missing or overflows.
"""

from __future__ import annotations

import importlib
from collections.abc import Iterable, Sequence
from operator import index
from typing import Any

import numpy as np

from sage_spinpoly.core.aliases import Array
from sage_spinpoly.core.optional import require
from sage_spinpoly.core.progress import progress_bar
from sage_spinpoly.relaxed.cones.incidence import Form, scaled, slacks

try:
    kernel: Any = importlib.import_module("sage_spinpoly.relaxed.cones._incremental")
except ImportError:
    kernel = None

# PPL takes so many cuts at a time. It orders them badly, but each round has a cost of its own.
_CUTS = 64


def _with_lines(rays: Iterable[Sequence[int]], lines: Sequence[Sequence[int]]) -> list[Form]:
    return sorted(map(tuple, [*rays, *lines, *([-n for n in line] for line in lines)]))


class IncrementalPplCone:
    """A cone in PPL. If it is ``affine``, its ``polyhedron`` sets the last variable to 1."""

    def __init__(self, size: int, equations: Sequence[Form], affine: bool = False) -> None:
        self._ppl = require("ppl", "passagemath", "An exact cone")
        self._affine = affine
        self._size = size - 1 if affine else size
        self.polyhedron = self._ppl.C_Polyhedron(self._size, "universe")
        for form in equations:
            self.polyhedron.add_constraint(self._expression(form) == 0)

    def _expression(self, form: Form) -> Any:
        return self._ppl.Linear_Expression(list(form[: self._size]), sum(form[self._size :]))

    def add_each(self, forms: Iterable[Form]) -> None:
        """Cut with a few forms, in their order."""
        for form in forms:
            self.polyhedron.add_constraint(self._expression(form) >= 0)

    def add(self, forms: Sequence[Form], units: Array, progress: bool = False) -> None:
        """Cut with many forms. PPL needs minutes for all at once, so the deepest cuts go first."""
        left = np.arange(len(forms))
        with progress_bar(progress, total=len(forms), unit=" inequalities") as bar:
            while len(left) and (rays := self.rays()):
                depths = slacks([forms[i] for i in left.tolist()], rays)
                cuts = depths < 0
                depths /= units[left, None]
                deepest = np.unique(depths.argmin(axis=0)[cuts.any(axis=0)])
                chosen = deepest[np.argsort(depths.min(axis=1)[deepest])[:_CUTS]]
                self.add_each(forms[i] for i in left[chosen].tolist())
                left = left[cuts.any(axis=1)]
                bar.update(len(forms) - len(left) - bar.n)

    def rays(self) -> list[Form]:
        """Return the extreme rays and both directions of each line, sorted."""
        rays: list[Form] = []
        lines: list[Form] = []
        for g in self.polyhedron.minimized_generators():
            entries = tuple(map(int, g.coefficients()))
            if self._affine:
                entries += (int(g.divisor()) if g.is_point() else 0,)
            if g.is_line():
                lines.append(entries)
            elif any(entries):
                rays.append(entries)
        return _with_lines(rays, lines)


class _NativeCone:
    """The same cone in the kernel. After an error, such as ``OverflowError``, it is of no use."""

    def __init__(self, size: int, equations: Sequence[Form]) -> None:
        self._description = kernel.Description(size)
        self.add(equations, np.ones(len(equations)), equations=True)

    def add(
        self, forms: Sequence[Form], units: Array, progress: bool = False, equations: bool = False
    ) -> None:
        if not forms:
            return
        entries, description = np.array(forms, np.int64), self._description
        units = units * np.abs(entries.astype(float)).max(axis=1)
        with progress_bar(progress, unit=" cuts") as bar:
            poll = (lambda: bar.update(description.cuts() - bar.n)) if progress else None
            if not description.add(entries.tobytes(), units.tolist(), equations, poll):
                raise OverflowError

    def rays(self) -> list[Form]:
        return _with_lines(*self._description.generators())


class IncrementalCone:
    r"""
    The points in ``size`` variables that satisfy the ``equations`` and the forms added so far.

    With ``native=False``, PPL does all the work.

    EXAMPLES::

        sage: from sage_spinpoly.relaxed.cones.incremental import IncrementalCone
        sage: cone = IncrementalCone(3)
        sage: cone.add([(1, 0, 0), (0, 1, 0), (-1, -1, 2)]); cone.rays()
        [(0, 0, 1), (0, 2, 1), (2, 0, 1)]
        sage: cone.add([(-2, 0, 1)]); cone.rays()
        [(0, 0, 1), (0, 2, 1), (1, 0, 2), (1, 3, 2)]
    """

    def __init__(
        self, size: int, equations: Iterable[Sequence[int]] = (), native: bool = True
    ) -> None:
        self.size = size
        self._equations = self._checked(equations)
        self._added: list[tuple[list[Form], Array]] = []
        self._native = native and kernel is not None
        self._cone: IncrementalPplCone | _NativeCone | None = None
        self._rays: list[Form] | None = None

    def _checked(self, forms: Iterable[Sequence[int]]) -> list[Form]:
        listed = [tuple(map(index, form)) for form in forms]
        if any(len(form) != self.size for form in listed):
            raise ValueError(f"Each form of this cone must have {self.size} entries.")
        return listed

    def add(
        self, forms: Iterable[Sequence[int]], units: Array | None = None, progress: bool = False
    ) -> None:
        """
        Cut the cone. Give many forms at once: most of the redundant ones then cost next to nothing.

        The deepest cuts go first. To measure depth, each form is scaled to the largest entry 1, and
        then divided by its number in ``units``. Those are positive, and by default the lengths of
        the forms. They change only the time.
        """
        if listed := self._checked(forms):
            given = np.linalg.norm(scaled(listed), axis=1) if units is None else units
            self._rays = None
            self._cut([(listed, np.fmax(given, 1e-100))], progress)

    def _cut(
        self, new: list[tuple[list[Form], Array]], progress: bool
    ) -> IncrementalPplCone | _NativeCone:
        # A cut that Ctrl-C stops leaves no cone behind, so the next call makes it anew.
        cone, self._cone, steps = self._cone, None, new
        try:
            if cone is None:
                kind = _NativeCone if self._native else IncrementalPplCone
                cone = kind(self.size, self._equations)
                steps = self._added + new
            for forms, units in steps:
                cone.add(forms, units, progress)
        except OverflowError:
            if not self._native:
                raise
            self._native = False
            return self._cut(new, progress)
        self._added += new
        self._cone = cone
        return cone

    def rays(self) -> list[Form]:
        """Return the extreme rays and both directions of each line, coprime and sorted."""
        if self._rays is None:
            self._rays = self._cut([], False).rays()
        return list(self._rays)
