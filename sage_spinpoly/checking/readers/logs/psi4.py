"""The DETCI module of Psi4, which prints the occupations of each root but not of their average."""

from __future__ import annotations

import re

from sage_spinpoly.checking.readers.logs.casscf import LoggedRun
from sage_spinpoly.checking.readers.logs.irrep_names import group_of
from sage_spinpoly.checking.readers.logs.occupation_lists import Listing
from sage_spinpoly.checking.readers.logs.scanner import CRASH, on
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.representation.irreps import Group

# The labels that Psi4 spells in its own way.
_NAMES = {"Ap": "a'", "App": "a''"}


class Psi4(LoggedRun):
    """A run of Psi4. It fixes only the magnetisation, so a root may have a higher spin than S."""

    program = "Psi4"
    banner = r"P(?:si|SI)4: An Open-Source Ab Initio"
    begins = r"(Multi-Configurational Self-Consistent Field\s+)?(?:\(a ')?D E T C I"
    gate = r"[A-Za-z(@=]|\*\*|//"
    advice = "For a CI, set nat_orbs true. Or write natural orbitals to a Molden file."

    symmetry_advice = "Run it at the usual print level."

    multiplicity: int | None = None
    #: The irrep of the states as Psi4 numbers it from 0, or -1 for that of the reference.
    asked: int | None = None
    #: How many singly occupied orbitals the reference has in each irrep.
    open_shells = ""
    count = 0
    root = ""

    def start(self, *groups: str) -> None:
        """Tell an MCSCF from a CI."""
        self.method = "MCSCF" if groups[0] else "CI"
        #: The most important determinant of each root.
        self.leading: dict[str, str] = {}

    @on(
        r"==> (?:CAS|MC)SCF Iteration|A suite of quantum chemistry methods for strongly",
        anywhere=True,
    )
    def _forte(self) -> None:
        self.log.unread = (
            "This log of Psi4 is from the plugin Forte. Forte's CASSCF is not read, but only that "
            "of Psi4's own module DETCI."
        )

    @on(r"Nuclear repulsion = +(\d+\.\d+)", anywhere=True)
    def _nuclei(self, energy: str) -> None:
        self.log.geometries.saw_repulsion(float(energy), self.log.line)

    @on(r"Structure for next step", anywhere=True)
    def _optimisation_step(self) -> None:
        if self.log.geometries.current.repulsion is not None:  # the line is printed twice
            self.log.geometries.next_step(self.log.line)

    @on(r"Final optimized geometry", anywhere=True)
    def _optimised(self) -> None:
        self.log.geometries.end_optimisation()

    # DETCI has no analytic gradient, so the last run of an optimisation is a displaced one.
    @on(r"// +(?:Loading displacement 1 of|FiniteDifference Computations)", anywhere=True)
    def _differences(self) -> None:
        self.log.geometries.begin_differences()

    @on(r"// +FiniteDifference Results|Computing (?:gradient|second-derivative)", anywhere=True)
    def _derivative(self) -> None:
        self.log.geometries.end_differences()

    @on(r"NUM ROOTS += +(\d{1,4})")
    def _count(self, count: str) -> None:
        self.count = int(count)

    @on(r"S += +(\d{1,4}\.\d+) +Ms0")
    def _spin(self, S: str) -> None:
        self.multiplicity = round(2 * float(S)) + 1

    @on(r"MAX NUM VECS += +\d+ +REF SYM += +(\d|AUTO)")
    def _state_symmetry(self, number: str) -> None:
        self.asked = -1 if number == "AUTO" else int(number)

    @on(r"Space +Total((?: +[AB]\S{0,2})+)")
    def _irreps(self, names: str) -> None:
        self.names = tuple(_NAMES.get(name, name) for name in names.split())

    @on(r"Nsocc +\d+((?: +\d{1,4})+)")
    def _reference(self, counts: str) -> None:
        self.open_shells = counts

    @on(r"STATE AVERAGE +=((?:\s*\d+\(\d\.\d+\))+)")
    def _averaged(self, entries: str) -> None:
        for number in range(self.count):
            self.states[f"root {number}"].weight = "0"
        for number, weight in re.findall(r"(\d+)\((.*?)\)", entries):
            self.states[f"root {number}"].weight = weight

    @on(r"@(?:\w+-)?MCSCF has converged|(Warning! .*did not (?:fully )?converge)")
    def _convergence(self, warning: str | None) -> None:
        if warning is None or self.method == "CI" or "MCSCF" in warning:
            self.converged = warning is None

    # Unless die_if_not_converged is off, the run ends with a traceback instead of the warning.
    @on(r"(?:psi4\S*|PsiException:|Fatal Error:) .*did not converge")
    def _gave_up(self) -> None:
        self.converged, self.closed = False, True

    @on(rf"(\*\*\* P(?:si|SI)4 encountered an error)|{CRASH}")
    def _error(self, last: str | None) -> None:
        # A traceback may go on to say that the run did not converge.
        self.failed, self.closed = True, bool(last)

    @on(r"==> Starting MPn CI Computation")
    def _perturbation_theory(self) -> None:
        self.void = self.closed = True

    @on(r"==> \w+ root (\d{1,4}) information")
    def _root(self, number: str) -> None:
        self.root = f"root {number}"
        self.states[self.root].multiplicity = self.multiplicity

    @on(r"Active Space Natural occupation numbers:((?:\s+[A-Z]\S{0,3} +-?\d\.\d+)+)")
    def _natural(self, pairs: str) -> None:
        if self.root:
            labels, numbers = pairs.split()[::2], pairs.split()[1::2]
            self.states[self.root].listing = Listing(numbers, labels)
            self.N, self.d = self.N or round(sum(map(float, numbers))), self.d or len(numbers)

    @on(r"The +\d+ most important determinants(?::\s+\*? *1 .*\) +(.*))?")
    def _root_end(self, determinant: str | None) -> None:
        self.leading[self.root] = determinant or ""
        self.finished = self.closed = self.root == f"root {self.count - 1}"

    @on(r"\*\*\* P(?:si|SI)4 exiting successfully|\*\*\* tstart")
    def _end(self) -> None:
        self.finished = self.closed = True

    def conclude(self) -> None:
        """Settle the convergence, and say what is not known about the spin."""
        if self.method == "CI" and self.converged is None:  # a CI speaks only of its failure
            self.converged = True
        self.notes.append("S is the spin that Psi4 was asked for. It does not print a root's own.")

    def irrep(self, group: Group, label: str) -> int:
        """Return the irrep that Psi4 calls ``label``."""
        return group.irrep(_NAMES.get(label, label))

    def point_group(self) -> Group:
        """Give each root the irrep that was asked for, and compare it with its determinant's."""
        if not self.names:
            raise InputError("It lacks the table of orbital spaces, which names the irreps.")
        group, counts = group_of(self.names), list(map(int, self.open_shells.split()))
        irreps, asked = group.irreps(list(self.names)), set()
        if self.asked == -1 and len(counts) == len(irreps):
            asked = {group.product(irreps, counts)}
        elif self.asked is not None and 0 <= self.asked < len(irreps):
            asked = {irreps[self.asked]}
        for label, state in self.states.items():
            # An orbital is followed by A or B for one electron, and by X for two.
            shells = re.findall(r"\d+([AB][\dgup]*)([ABX])", self.leading.get(label, ""))
            single = [self.irrep(group, name) for name, mark in shells if mark != "X"]
            found = set(asked)
            if shells:
                found.add(group.product(single, [1] * len(single)))
            if len(found) > 1:
                raise InputError(f"The determinants of {label} lack the irrep that was asked for.")
            state.irrep = group.label(found.pop()) if found else None
        return group
