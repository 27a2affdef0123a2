"""The RASSCF module of Molcas 7 and 8 and of OpenMolcas."""

from __future__ import annotations

from collections import Counter, defaultdict

import numpy as np

from sage_spinpoly.checking.readers.logs.casscf import DECIMALS, LoggedRun, LoggedState
from sage_spinpoly.checking.readers.logs.irrep_names import group_of
from sage_spinpoly.checking.readers.logs.occupation_lists import Listing, active_part
from sage_spinpoly.checking.readers.logs.scanner import CRASH, on
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.representation.irreps import Group

# A module's name stands under a row of brackets. The echo of the input has no such row.
_MODULE = r"\(\)\(\)[()]*\s+(?:MOLCAS executing module |&)"
_COUNTS = r"((?: +\d{1,4})+) *(?=\n)"


class Molcas(LoggedRun):
    """A run of Molcas. All roots have one spin. It also prints roots that are not averaged."""

    program = "Molcas"
    banner = rf"[ ^]*M O L C A S|--- Start Module: |{_MODULE}|This run of MOLCAS"
    begins = rf"--- Start Module: +(?:rasscf|dmrgscf)|{_MODULE}(?:RASSCF|DMRGSCF|(LAST_ENERGY))"
    gate = r"[A-Za-z(]|--- S|\d+(?: +-?|-)\d+\.\d{4} "
    advice = (
        "Run &RASSCF at the usual print level (in a loop, with MOLCAS_REDUCE_PRT=NO), or pass its "
        ".h5 or RasOrb file."
    )

    symmetry_advice = "Run &RASSCF at the usual print level, or pass its .h5 file."

    multiplicity: int | None = None
    required: int | None = None
    used: tuple[int, ...] = ()
    weights: tuple[str, ...] = ()
    #: The roots that CISELECT starts from, and whether the log states those that were used.
    selected: tuple[int, ...] = ()
    stated = False
    root = 0
    #: The symmetry of the states, and that of the orbitals which are being printed.
    symmetry: str | None = None
    species: str | None = None
    supersymmetry = False
    in_table = False

    def start(self, *groups: str) -> None:
        """Begin a run. LAST_ENERGY, which ends an optimisation, is one only if it runs RASSCF."""
        self.void = bool(groups[0])
        #: For each space of orbitals, how many of them each irrep has.
        self.spaces: dict[str, str] = {}
        #: The names in the headings of the table, by their numbers.
        self.headings: dict[str, str] = {}

    @on(r"Nuclear Potential Energy +(\d+\.\d+)", anywhere=True)
    def _nuclei(self, energy: str) -> None:
        self.log.geometries.saw_repulsion(float(energy), self.log.line)

    # After the first step of a loop, Molcas prints little more than which modules it runs.
    @on(r"--- Stop Module: +slapaf.*CONTINUE_LOOP", anywhere=True)
    def _optimisation_step(self) -> None:
        self.log.geometries.next_step(self.log.line)

    @on(r"Geometry is converged", anywhere=True)
    def _optimised(self) -> None:
        self.log.geometries.move(self.log.line, final=True)

    @on(r"Number of electrons in active shells +(\d{1,6})")
    def _electrons(self, N: str) -> None:
        self.N, self.void = int(N), False

    @on(r"Number of active orbitals +(\d{1,4})")
    def _orbitals(self, d: str) -> None:
        self.d = int(d)

    @on(r"Spin quantum number +(\d{1,4}\.\d)")
    def _spin(self, S: str) -> None:
        self.multiplicity = round(2 * float(S)) + 1

    @on(r"State symmetry +(\d)")
    def _state_symmetry(self, number: str) -> None:
        self.symmetry = number

    # The names stand under the numbers. Their order follows from the generators in the input.
    @on(r"Symmetry species(?: +\d)+ *\n((?: +[abAB]\S{0,2})+) *(?=\n)")
    def _irreps(self, names: str) -> None:
        self.names = tuple(names.split())

    @on(rf"(Frozen|Inactive|Active) orbitals{_COUNTS}")
    def _spaces(self, space: str, counts: str) -> None:
        self.spaces[space] = counts

    @on(r"Supersymmetry (?:is|has been) used")
    def _supersymmetry(self) -> None:
        self.supersymmetry = True

    @on(r"(?:RAS[13]|GAS ?2) orbitals[ 0]*[1-9]")
    def _restricted(self) -> None:
        self.method = "RASSCF"

    @on(r"(?:CAS)?CI only, no orbital optimization")
    def _fixed_orbitals(self) -> None:
        self.method, self.converged = "CI", True

    @on(r"Number of root\(s\) required +(\d{1,6})")
    def _required(self, count: str) -> None:
        self.required, self.selected = int(count), ()

    @on(rf"(?:CI|DMRG) roots? used((?:\s+\d{{1,6}})+)(?:\s+weights{DECIMALS})?")
    def _averaged(self, roots: str, weights: str | None) -> None:
        self.used, self.weights = tuple(map(int, roots.split())), tuple((weights or "1").split())
        self.stated = True

    @on(r"selected root +(\d{1,6})")
    def _selected(self, number: str) -> None:
        self.selected += (int(number),)

    @on(r"new roots? selected:((?:\s+\d{1,6}(?= *\n| +\d+\b(?!\.)))+)")
    def _followed(self, numbers: str) -> None:
        self.used = tuple(map(int, numbers.split()))[: self.required]
        self.stated = False

    @on(r"(No c|C)onvergence after")
    def _convergence(self, word: str) -> None:
        self.converged = word == "C"

    @on(r"Natural orbitals and occupation numbers for root *(\d{1,6}|\*+)")
    def _root(self, number: str) -> None:
        self.root = int(number) if number.isdigit() else self.root + 1
        self.states[f"root {self.root}"].listing = Listing()

    @on(rf"sym +(\d):{DECIMALS}")
    def _symmetry_block(self, species: str, numbers: str) -> None:
        if self.root:
            self.states[f"root {self.root}"].listing.extend(numbers.split(), species)

    @on(r"Pseudonatural active orbitals")
    def _table(self) -> None:
        self.in_table, self.average = True, Listing()

    @on(r"M(?i:olecular orbitals for symmetry species) +(\d):? *(\S*)")
    def _species(self, number: str, name: str) -> None:
        self.species = number
        self.headings[number] = name

    # The long table has a row of occupations. The compact one has an index and an energy first.
    @on(rf"Occ\. No\.{DECIMALS}|\d+(?: +-?|-)\d+\.\d{{4}} +(-?\d\.\d{{4}})(?=\s)")
    def _table_row(self, row: str | None, single: str | None) -> None:
        if self.in_table:
            self.average.extend((row or single or "").split(), self.species)

    @on(r"Von Neumann Entropy|Mulliken [Pp]opulation [Aa]nalysis|Average orbitals are written")
    def _properties(self) -> None:
        if self.in_table or self.root:
            self.finished = self.closed = True

    @on(r"--- Stop Module.*rc= *(\w*)")
    def _stop(self, code: str) -> None:
        if "NOT_CONVERGED" in code:
            self.converged = False
        self.finished = code in ("0", "_RC_ALL_IS_WELL_", "_ALL_IS_WELL_") or (
            self.converged is False and bool(self.root)
        )
        self.failed, self.closed = not self.finished, True

    @on(CRASH)
    def _crash(self) -> None:
        self.failed = self.closed = True

    @on(rf"--- Start Module|{_MODULE}")
    def _next_module(self) -> None:
        self.finished = self.closed = True

    def _only_root(self) -> tuple[int, ...]:
        """
        Return the number of the one root that was optimised, or nothing if it is not known.

        The log may name a root and then follow another. The table of orbitals repeats the
        occupations of the right one, so it decides where it contradicts the name.
        """
        printed = {int(label.split()[1]): state.listing for label, state in self.states.items()}
        named = self.used or self.selected
        if not named and len(printed) == 1:
            named = tuple(printed)
        table = self._sorted(self.average)
        same = [
            number
            for number, listing in printed.items()
            if len(own := self._sorted(listing)) == len(table) and np.allclose(own, table, 0, 1e-4)
        ]
        if same and not set(named) & set(same):
            return (same[0],)
        return named if named or printed else (1,)

    def _sorted(self, listing: Listing) -> list[float]:
        assert isinstance(listing.numbers, list)
        return sorted(map(float, active_part(listing.numbers, self.N or 0, self.d or 0).numbers))

    def _weigh(self) -> None:
        """Give each root its weight."""
        if self.required == 1 and not self.stated:
            self.used, self.weights = self._only_root(), ("1",)
        used = self.used or self.selected
        if len(used) == len(self.weights) > 0:
            for state in self.states.values():
                state.weight = "0"
            for number, weight in zip(used, self.weights, strict=True):
                self.states[f"root {number}"].weight = weight
        elif len(self.average) and (used or self.required):
            # The user will give the weights, and must be asked for those of these roots only.
            known = used or range(1, (self.required or 0) + 1)
            states = {
                f"root {k}": self.states[f"root {k}"] if used else LoggedState() for k in known
            }
            self.states = defaultdict(LoggedState, states)
            if len(states) == 1:
                next(iter(states.values())).weight = "1"

    def conclude(self) -> None:
        """Give each root its spin and weight, and note if the table is only a diagonal."""
        # After CIONLY, OpenMolcas fills the table with zeros. The roots are right.
        if not any(map(float, self.average.numbers)):
            self.average = Listing()
        self._weigh()
        for state in self.states.values():
            state.multiplicity, state.irrep = self.multiplicity, self.symmetry
        # The averaged 1RDM is diagonalised only where the orbitals are free to rotate.
        self.average.eigenvalues = self.method == "CASSCF" and not self.supersymmetry
        if not self.average.eigenvalues:
            self.average_notes.append("The .h5 file of the run has the whole 1RDM.")
        if not len(self.average) and sum(s.weight != "0" for s in self.states.values()) > 1:
            advice = "To check the average, pass the .h5 file of the run"
            if self.method != "CI":
                advice += (
                    ", or its RasOrb file with -S and -w. The log has it with ORBLISTING = ALL "
                    "and averaged orbitals"
                )
            self.notes.append(f"{advice}.")

    def point_group(self) -> Group:
        """Return the group of the names of the irreps, which the log has twice."""
        numbers = sorted(self.headings)
        if not self.names and numbers == list("12345678"[: len(numbers)]):
            self.names = tuple(self.headings[number] for number in numbers if self.headings[number])
        counts = {space: list(map(int, text.split())) for space, text in self.spaces.items()}
        if not self.names or any(len(row) != len(self.names) for row in counts.values()):
            raise InputError("It does not name the irreps of its point group.")
        group = group_of(self.names)
        for number, name in self.headings.items():
            if name and self.irrep(group, number) != group.irrep(name):
                raise InputError(f"It has two names for the symmetry species {number}.")
        self.active = {str(k): size for k, size in enumerate(counts.get("Active", ()), 1)}
        if "Inactive" in counts:
            closed = zip(*(counts[space] for space in counts if space != "Active"), strict=True)
            self.core = {str(k): sum(sizes) for k, sizes in enumerate(closed, 1)}
        for state in self.states.values():  # a root's list has the active orbitals and no others
            self.active = self.active or Counter(state.listing.labels)
        if not self.active:
            raise InputError("It does not count the active orbitals of each irrep.")
        return group
