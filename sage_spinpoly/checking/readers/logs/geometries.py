"""
Which geometry the occupations of a log belong to.

An optimisation or a scan goes through many geometries, and a program need not print occupations
for each. Two signs show that the nuclei have moved: a heading that names a step, and a change of
the nuclear repulsion. The second also shows a scan that is a loop in the user's input.
"""

from __future__ import annotations

from dataclasses import dataclass

from sage_spinpoly.core.measurement import GeometryNote

# Two nuclear repulsions that differ by less, in hartree, belong to one geometry.
_SAME_REPULSION = 1e-7


@dataclass(eq=False)
class Geometry:
    """One arrangement of the nuclei in a log. What the log does not say is ``None``."""

    #: The line from which the log is about this geometry.
    line: int = 1
    #: Its place among the geometries of the log, from 1. Displaced ones are not counted.
    number: int = 1
    #: The point of a scan that it belongs to.
    point: int | None = None
    #: The step of an optimisation.
    step: int | None = None
    #: Whether it stands for all steps of an optimisation that does not print them.
    optimising: bool = False
    #: Whether an optimisation has ended with it.
    final: bool = False
    #: Whether it is displaced from the geometry ``number``, for a derivative by finite differences.
    displaced: bool = False
    #: The nuclear repulsion energy.
    repulsion: float | None = None
    #: The coordinates of all nuclei, for a program that does not always print the repulsion.
    coordinates: list[float] | None = None

    def name(self) -> str:
        """Return what a report calls it, such as "the geometry of optimisation step 3"."""
        if self.displaced:
            return "a displaced geometry of a finite-difference derivative"
        if self.optimising:
            return "a geometry optimisation"
        scan = "" if self.point is None else f" at scan point {self.point}"
        if self.final:
            return f"the optimised geometry{scan}"
        if self.step is not None:
            return f"the geometry of optimisation step {self.step}{scan}"
        if scan:
            return f"the geometry{scan}"
        return "the start geometry" if self.number == 1 else f"geometry {self.number} of the log"


class Geometries:
    """Follows the geometry while a log is read."""

    def __init__(self) -> None:
        self.current = Geometry()
        #: Whether the log has had more than one geometry so far.
        self.several = False
        #: The point of the scan that is under way.
        self.point: int | None = None
        self._steps = 1
        self._differencing = False
        self._undisplaced: Geometry | None = None

    def move(
        self, line: int, *, step: int | None = None, optimising: bool = False, final: bool = False
    ) -> None:
        """Begin a new geometry at ``line``."""
        self.current = Geometry(line, self.current.number + 1, self.point, step, optimising, final)
        self.several, self._differencing, self._undisplaced = True, False, None
        if final:
            self.end_optimisation()

    def next_step(self, line: int) -> None:
        """Begin the next step of an optimisation, for a program that does not number them."""
        self._steps += 1
        self.move(line, step=self._steps)

    def end_optimisation(self) -> None:
        """Count the steps of a later optimisation from the start."""
        self._steps = 1

    def begin_differences(self) -> None:
        """Expect the geometry of a numerical derivative, and then those displaced from it."""
        if self.current.displaced and self._undisplaced is not None:
            self.current = self._undisplaced
        self._differencing, self._undisplaced = True, None

    def end_differences(self) -> None:
        """Take further geometries as undisplaced."""
        self._differencing = False

    def saw_coordinates(self, coordinates: list[float], line: int) -> None:
        """Take note of the coordinates. If they have changed, so has the geometry."""
        if self.current.coordinates and self.current.coordinates != coordinates:
            self.move(line)
        self.current.coordinates = coordinates

    def saw_repulsion(self, energy: float, line: int) -> None:
        """Take note of a nuclear repulsion. If it has changed, so has the geometry."""
        centre = self._undisplaced
        if self.current.repulsion is None or _has_repulsion(self.current, energy):
            pass
        elif centre is not None and _has_repulsion(centre, energy):
            self.current = centre
        elif centre is not None and self._differencing:
            self.current, self.several = Geometry(line, centre.number, displaced=True), True
        else:
            self.current, self.several = Geometry(line, self.current.number + 1), True
            self._undisplaced = None
        self.current.repulsion = energy
        if self._differencing and self._undisplaced is None:
            self._undisplaced = self.current

    def notes(self, own: Geometry, last: bool) -> list[str]:
        """Return the notes for a run at the geometry ``own``, which may be the ``last`` run."""
        if not self.several:
            return []
        notes: list[str] = [GeometryNote.of(own.name())]
        if last and self.current is not own:
            notes.append(
                f"The log goes on to {self.current.name()}, in line {self.current.line}, but it "
                "has no later occupations."
            )
        return notes


def _has_repulsion(geometry: Geometry, energy: float) -> bool:
    return geometry.repulsion is not None and abs(geometry.repulsion - energy) < _SAME_REPULSION
