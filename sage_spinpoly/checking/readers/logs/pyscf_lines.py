"""The lines of PySCF's CASSCF and CASCI logs, which need ``verbose=4`` or more."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache

from sage_spinpoly.checking.readers.logs.casscf import LoggedRun, LoggedState, decimals
from sage_spinpoly.checking.readers.logs.occupation_lists import Listing
from sage_spinpoly.checking.readers.logs.scanner import CRASH, on

_LIST = r" \[([-+.\de\s]+)\]"
_SPIN = r"(?:.*S\^2 = (-?\d{1,6}\.\d{7}))?"
# A line for each atom. PySCF 2.3 leaves an empty line between them.
_ATOMS = r"((?:\n\n?.* AA .* Bohr.*){0,5000})"
# How many of the lists after a run are kept.
_LATER = 5


@dataclass
class Later:
    """A list that was printed after the run."""

    numbers: list[str]
    #: The call that printed it, if the lines after it show that.
    call: str | None = None
    #: After analyze(), the lines with the largest determinants of each state.
    determinants: list[str] = field(default_factory=list)

    def open_shells(self, state: int) -> list[set[int]]:
        """Return the singly occupied orbitals of each of a state's largest determinants."""
        spins = re.findall(r"\[(.*)\] +\[(.*)\]", self.determinants[state])
        return [{*map(int, alpha.split())} ^ {*map(int, beta.split())} for alpha, beta in spins]


@lru_cache(maxsize=256)  # the geometries of a scan share their weights
def _with_all_digits(weight: str) -> str:
    """Restore the zeros that PySCF drops from the six digits of a weight."""
    value = Decimal(weight)
    return f"{value:.{max(0, 5 - value.adjusted())}f}" if value else "0"


def _coordinates(atoms: str) -> list[float]:
    """Return the coordinates in angstrom from PySCF's lines of atoms."""
    return [float(x) for x in re.findall(r"-?\d+\.\d{12}(?=.* AA )", atoms)]


class PySCFLines(LoggedRun):
    """What the lines of a run say. The subclass draws the conclusions."""

    program = "PySCF"
    banner = r"#INFO: \*\*\*\* input file|PySCF version \d"
    begins = r"(\*{8} <class .*\s+)?CAS \(\(?(\d{1,4})e\+(\d{1,4})e\)?, (\d{1,4})o\), ncore = (\[?)"
    gate = (
        r"[ACDINPSTW<]|\*\*(?:\*| L)|\[a|point|pspace|sorting|spin =|extra|forrtl|newton|[12]-step"
        r"|nuclear|Geometry|\[INPUT\] Sym"
    )
    advice = "Run it with verbose=4 and mc.natorb = True, or pass the object to check_pyscf."
    symmetry_advice = "Or pass the object to check_pyscf, with symmetry=True."

    #: Whether the solver has returned, so that further lists come from the user's own calls.
    returned = False
    #: Whether the next list is said to be the first root's, among several without weights.
    announced = False
    #: The list of the last call, if it was kept.
    latest: Later | None = None
    #: Whether the orbitals are sorted, and whether they are kept apart by more than their irreps.
    sorts = extra = False
    #: Whether the solver ignores the symmetry, and whether there are several solvers.
    any_irrep = mixed = False
    #: Whether a solver has complex orbitals, and whether one has a penalty on the spin.
    cylindrical = penalised = False
    #: Whether the log shows the solver's settings. One that was made without a molecule does not.
    shows_solver = False

    def start(self, *groups: str) -> None:
        """Take the active space."""
        self.N, self.d = int(groups[1]) + int(groups[2]), int(groups[3])
        #: The number of alpha electrons less that of the beta ones. A solver can override it.
        self.excess = abs(int(groups[1]) - int(groups[2]))
        self.averaged = "StateAverage" in (groups[0] or "")
        self.diagonal: list[str] = []
        self.later: list[Later] = []
        self.squares: dict[str, str | None] = {}
        self.total, self.ratios = 0.0, True
        #: The active spaces of this run and of those before it.
        self.spaces = {(self.N, self.d)}
        # A CASCI prints its irreps before its first line, and a CASSCF after it.
        self.facts = dict(self.log.facts)
        self.log.facts = {key: text for key, text in self.facts.items() if key == "group"}
        if groups[4]:
            self.finished = self.closed = True
            self.refusal = (
                "It is built on UHF orbitals, so it gives no spin-traced occupations. Start it "
                "from RHF or ROHF orbitals."
            )

    def _state(self, number: str, weight: str, square: str | None) -> None:
        """Take a root. The run is finished once the weights sum to 1, as PySCF tests that."""
        self.states[f"root {number}"] = LoggedState(weight=weight)
        self.squares[f"root {number}"] = square
        self.total += float(weight)
        self.finished = self.total > 0.998

    @on(r"point group symmetry = (?:\w+, use subgroup )?(\w+)", anywhere=True)
    def _group(self, name: str) -> None:
        self.log.facts = {"group": name}

    @on(r"nuclear repulsion = (\d{1,9}(?:\.\d+)?)", anywhere=True)
    def _nuclei(self, energy: str) -> None:
        self.log.geometries.saw_repulsion(float(energy), self.log.line)

    # An optimiser shows the coordinates of a step, and then set_geom_ announces them again.
    @on(
        r"Geometry optimization cycle (\d{1,6})"
        r"(?:\nCartesian coordinates.*(?:\n.*(?:dZ|\d)){1,5000}\nNew geometry)?",
        anywhere=True,
    )
    def _optimisation_step(self, number: str) -> None:
        self.log.geometries.move(self.log.line, step=int(number))

    @on(rf"\[INPUT\] Symbol .*{_ATOMS}", anywhere=True)
    def _molecule(self, atoms: str) -> None:
        self.log.geometries.saw_coordinates(_coordinates(atoms), self.log.line)

    # A scanner announces its first geometry as new, even if the molecule was built with it.
    @on(rf"New geometry{_ATOMS}", anywhere=True)
    def _moved(self, atoms: str) -> None:
        geometries, coordinates = self.log.geometries, _coordinates(atoms)
        if not geometries.current.coordinates:
            geometries.move(self.log.line)
        geometries.saw_coordinates(coordinates, self.log.line)

    @on(r"(Symmetries of active orbitals:|Active space CI wfn symmetry =) (.*)", anywhere=True)
    def _irreps(self, what: str, labels: str) -> None:
        facts = self.log.facts if self.closed or self.returned else self.facts
        facts["orbitals" if what.startswith("Symm") else "states"] = labels.strip()

    # Each FCI solver prints the first line, and those that keep to an irrep go on to the second.
    @on(r"(pspace_size = )|(?:Input )?CI wfn symmetry = ")
    def _solver(self, common: str | None) -> None:
        if not self.returned:
            self.any_irrep, self.shows_solver = bool(common), True

    @on(r"\*{8} <class '([^'\n]*)")
    def _kind_of_solver(self, name: str) -> None:
        if not self.returned:
            self.mixed |= "StateAverageMix" in name or "state_average_mix" in name
            self.cylindrical |= "cyl_sym" in name
            self.penalised |= "SpinPenalty" in name or "fix_spin" in name

    @on(r"spin = (-?\d{1,4})\b")
    def _solver_spin(self, excess: str) -> None:
        if not self.returned:
            self.excess = abs(int(excess))

    @on(r"(sorting_mo_energy = True)|extra symmetry labels")
    def _settings(self, sorts: str | None) -> None:
        self.sorts, self.extra = self.sorts or bool(sorts), self.extra or not sorts

    @on(r"State-average over \d+ states|CASCI state-averaged energy")
    def _average(self) -> None:
        self.averaged, self.finished, self.total = True, False, 0.0
        self.states.clear()

    @on(r"(?:[12]-step |newton )?(CASSCF|CASCI) (not )?converged")
    def _convergence(self, method: str, negation: str | None) -> None:
        self.method, self.converged = method, not negation

    @on(r"WARN: Mul\w+ states found.*(?:[Ff]irst state|(state-average))")
    def _several(self, averaged: str | None) -> None:
        self.announced = not averaged
        if averaged and not self.returned:
            self.refusal = "Its roots have no weights. Give them some with state_average_."

    @on(rf"Density matrix diagonal elements{_LIST}")
    def _diagonal(self, numbers: str) -> None:
        if not self.returned:
            self.diagonal = decimals(numbers)

    @on(rf"Natural occ{_LIST}")
    def _natural(self, numbers: str) -> None:
        self.latest = None
        may_be_ours = self.averaged or len(self.states) == 1 or self.announced
        if not self.returned:
            self.average = Listing(decimals(numbers))
        elif may_be_ours and len(self.later) < _LATER:
            self.latest = Later(decimals(numbers))
            self.later.append(self.latest)
        self.announced = False

    @on(r"<CAS-nat-orb\|(?:.*\n<CAS-nat-orb\|)*")
    def _own_density(self) -> None:
        if self.latest:
            self.latest.call, self.latest = "cas_natorb", None

    @on(r"<mo_coeff-mcscf\|(?:.*\n<mo_coeff-mcscf\|)*|\*\* Largest CI components")
    def _analysis(self) -> None:
        if self.latest:
            self.latest.call = "analyze"

    @on(r"\[alpha occ-orbitals\].*((?:\n +\[[\d ]*\] +\[[\d ]*\] +-?\d.*)*)")
    def _determinants(self, lines: str) -> None:
        if self.latest and self.latest.call == "analyze":
            self.latest.determinants.append(lines)

    @on(rf"CASCI (?:(?:state|root) +(\d+) +)?E = \S+ +E\(CI\) = {_SPIN}")
    def _energy(self, number: str | None, square: str | None) -> None:
        if number in (None, "0") and self.returned:  # a later run that printed less
            self.closed = True
            self.notes.append("A later calculation in the log prints no occupations.")
            return
        self.returned, self.announced = True, False
        if not self.averaged:
            self._state(number or "0", "1" if number in (None, "0") else "0", square)

    @on(rf"State (\d+) weight (\d(?:\.\d+)?(?:e-\d{{1,3}})?) +E = {_SPIN}")
    def _weighted(self, number: str, weight: str, square: str | None) -> None:
        self._state(number, _with_all_digits(weight), square)

    @on(CRASH)
    def _crash(self) -> None:
        self.failed = True
