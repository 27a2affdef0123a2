"""The CASSCF module of ORCA 4 to 6."""

from __future__ import annotations

import re
from collections import Counter

import numpy as np

from sage_spinpoly.checking.readers.cells import TextRow
from sage_spinpoly.checking.readers.logs.casscf import AGREEMENT, DECIMALS, LoggedRun
from sage_spinpoly.checking.readers.logs.occupation_lists import Listing
from sage_spinpoly.checking.readers.logs.scanner import CRASH, on
from sage_spinpoly.checking.readers.matrices import in_blocks
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.representation.irreps import Group, group_named


class Orca(LoggedRun):
    """A run of ORCA. Its roots come in blocks of one spin and irrep. All weights sum to 1."""

    program = "ORCA"
    banner = r"\* O   R   C   A \*"
    begins = r"ORCA-CASSCF *(?=\n)"
    gate = r"[A-Za-z*]|-+ T"
    advice = "Run it without MiniPrint, or convert its orbitals with orca_2mkl -molden."

    symmetry_advice = "Run it with UseSym, an irrep for each block, and the usual print level."

    block = "0"
    block_irrep: str | None = None
    multiplicity: int | None = None
    natural = False
    matrix = ""
    #: The final table of orbitals if it has irreps, and the number of the first active one.
    table = ""
    first: int | None = None
    #: The lines with the irreps of the active orbitals at the start.
    initial = ""

    def start(self, *groups: str) -> None:
        """Take the point group, which may be printed before the run or in it."""
        self.group = self.log.facts.get("group")
        #: For each block, its weight, and the spin and irrep in the heading of its results.
        self.totals: dict[str, str] = {}
        self.headings: dict[str, tuple[int, str | None]] = {}

    @on(r"Used point group +\.+ +(\w+)", anywhere=True)
    def _group(self, name: str) -> None:
        self.log.facts["group"] = name
        if not self.closed:
            self.group = name

    @on(r"Nuclear Repulsion +ENuc +\.+ +(\d+\.\d+)", anywhere=True)
    def _nuclei(self, energy: str) -> None:
        self.log.geometries.saw_repulsion(float(energy), self.log.line)

    @on(r"(?:\* +RELAXED SURFACE SCAN|TRAJECTORY) STEP +(\d{1,6})", anywhere=True)
    def _scan_point(self, number: str) -> None:
        self.log.geometries.point = int(number)
        self.log.geometries.move(self.log.line)

    @on(r"(?:RELAXED SURFACE SCAN|TRAJECTORY) RESULTS", anywhere=True)
    def _scan_end(self) -> None:
        self.log.geometries.point = None

    @on(r"\* +GEOMETRY OPTIMIZATION CYCLE +(\d{1,6})", anywhere=True)
    def _optimisation_step(self, number: str) -> None:
        self.log.geometries.move(self.log.line, step=int(number))

    @on(r"\*+ FINAL ENERGY EVALUATION AT THE STATIONARY POINT", anywhere=True)
    def _optimised(self) -> None:
        self.log.geometries.move(self.log.line, final=True)

    @on(r"Symmetries of active orbitals:((?:\s+MO = .*)+)")
    def _initial_irreps(self, lines: str) -> None:
        self.initial = lines

    @on(r"Active +(\d{1,6}) *- *\d+ \(")
    def _range(self, first: str) -> None:
        self.first = int(first)

    @on(r"Number of active (electrons|orbitals) +\.+ +(\d{1,4})")
    def _active_space(self, kind: str, count: str) -> None:
        if kind == "electrons":
            self.N = int(count)
        else:
            self.d = int(count)

    @on(
        r"BLOCK +(\d+) WEIGHT= *(\d+\.\d+)?.*\s+Multiplicity +\.+ +(\d{1,4})"
        r"(?:\s+Irrep +\.+ +\d+ +\( *(\S+) *\))?"
    )
    def _block(self, number: str, total: str | None, multiplicity: str, irrep: str | None) -> None:
        self.block, self.multiplicity, self.block_irrep = number, int(multiplicity), irrep
        if total:
            self.totals[number] = total

    @on(r"ROOT= *(\d+) +WEIGHT= *(\d+\.\d+)")
    def _root(self, number: str, weight: str) -> None:
        state = self.states[f"root {number} of block {self.block}"]
        state.multiplicity, state.weight, state.irrep = self.multiplicity, weight, self.block_irrep

    @on(r"Building the RAS space")
    def _restricted(self) -> None:
        self.method = "RASSCF"

    @on(r"Max\. number of iterations +\.+ +[01]\b")
    def _fixed_orbitals(self) -> None:
        self.method, self.converged = "CI", True

    @on(r"Active +Orbitals +\.+ +natural")
    def _natural(self) -> None:
        self.natural = True

    @on(rf"N\(occ\)={DECIMALS}")
    def _iteration(self, numbers: str) -> None:
        if not self.finished:  # later ones belong to other methods
            self.average = Listing(numbers.split())

    @on(r"-+ THE CAS-SCF \w+ +HAS CONVERGED|(This wavefunction IS NOT FULLY CONVERGED)")
    def _convergence(self, warning: str | None) -> None:
        self.converged = not warning

    @on(r"\* +CASSCF (NOT )?CONVERGED AFTER")
    def _trah_convergence(self, negation: str | None) -> None:
        self.converged = not negation

    @on(r"CASSCF RESULTS")
    def _results_begin(self) -> None:
        self.finished = True
        if len(self.average):  # a run that prints its iterations also says if they converge
            self.converged = bool(self.converged)

    @on(r"NO +OCC +E\(Eh\) +E\(eV\) +Irrep((?:\s+\d+ +-?\d\.\d+ .*)+)")
    def _orbitals(self, table: str) -> None:
        if self.finished:
            self.table = table

    @on(r"CAS-SCF STATES FOR BLOCK +(\d+) MULT= *(\d{1,4})(?: +IRREP= *(\S+))?")
    def _states(self, number: str, multiplicity: str, irrep: str | None) -> None:
        self.headings[number] = int(multiplicity), irrep

    @on(rf"ORCA finished by error termination|Aborting the run|{CRASH}")
    def _error(self) -> None:
        self.failed = self.closed = True

    @on(r"DENSITY MATRIX\s+-+ *\n([-\d.\s]+)Trace of the electron density")
    def _density(self, table: str) -> None:
        if self.finished:
            self.matrix, self.closed = table, True

    @on(r"ENERGY COMPONENTS|CASSCF UV|CASSCF TIMINGS|FINAL SINGLE POINT ENERGY")
    def _end(self) -> None:
        # ORCA 6 starts the module once more for the spectra.
        self.closed, self.void = True, self.N is None and not self.finished

    def _compare_blocks(self) -> None:
        """Compare what the log says twice about each block."""
        for block in {label.split()[-1] for label in self.states}:
            own = [state for label, state in self.states.items() if label.split()[-1] == block]
            total = sum(float(state.weight or 0) for state in own)
            if abs(float(self.totals.get(block, total)) - total) > AGREEMENT:
                self.refusal = (
                    f"Block {block} has the weight {self.totals[block]}, but its roots have "
                    f"{total:.4f}. Pass a Molden file of the natural orbitals, with -S and -w."
                )
            spins = {state.multiplicity for state in own}
            if block in self.headings and spins != {self.headings[block][0]}:
                self.refusal = (
                    f"Block {block} has one multiplicity in the settings and another in the "
                    "results. Pass a Molden file of the natural orbitals, with -S and -w."
                )

    def conclude(self) -> None:
        """Take the density matrix, which is right in any orbitals, or else the last N(occ)."""
        self._compare_blocks()
        last = sorted(map(float, self.average.numbers))
        final = self.natural and self.converged and self.method == "CASSCF"
        rows = [TextRow("the density matrix", line.split()) for line in self.matrix.split("\n")]
        entries = in_blocks([row for row in rows if row.cells])
        if not entries:
            self.average.eigenvalues = bool(final)
            return
        matrix = np.array(entries, dtype=float)
        plain = not np.tril(matrix, -1).any()
        self.average = Listing([row[i] for i, row in enumerate(entries)] if plain else matrix)
        again = np.sort(matrix.diagonal()), np.linalg.eigvalsh(matrix)
        comparable = final and len(last) == len(matrix)
        if comparable and not any(np.allclose(last, x, 0, AGREEMENT) for x in again):
            self.refusal = (
                "Its last N(occ) and its DENSITY MATRIX give different occupations. Pass the "
                "one that you trust as a list, with -S and -w."
            )

    def point_group(self) -> Group:
        """Return the group. The irreps come from the final table: ORCA reorders its first list."""
        if self.group is None:
            raise InputError("It names no point group.")
        group = group_named(self.group)
        rows = re.findall(r"(\d+) +(\S+) +\S+ +\S+ +\d+- *(\S+)", self.table)
        if self.first is None or self.d is None or not rows:
            raise InputError("It lacks the final table of orbital energies with their irreps.")
        rows = [row for row in rows if 0 <= int(row[0]) - self.first < self.d]
        numbers = self.average.numbers
        own = list(map(float, numbers)) if isinstance(numbers, list) else numbers.diagonal()
        if len(rows) != len(own) or not np.allclose([float(x[1]) for x in rows], own, 0, 1e-4):
            raise InputError("Its table of irreps belongs to other orbitals than its occupations.")
        self.average.labels = [row[2] for row in rows]
        initial = Counter(group.irreps(re.findall(r"\( *(\S+?) *\)", self.initial)))
        if initial and initial != Counter(group.irreps(self.average.labels)):
            raise InputError("Its active orbitals have other irreps at the end than at the start.")
        for label, state in self.states.items():
            again = self.headings.get(label.split()[-1], (0, None))[1]
            state.irrep = state.irrep or again
            if again and state.irrep and group.irrep(again) != group.irrep(state.irrep):
                raise InputError(f"It gives two irreps for {label}.")
        return group
