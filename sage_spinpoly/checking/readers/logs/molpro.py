"""The MULTI program of Molpro."""

from __future__ import annotations

import re
from functools import lru_cache

from sage_spinpoly.checking.readers.logs.casscf import CHARGES, DECIMALS, LoggedRun
from sage_spinpoly.checking.readers.logs.irrep_names import MOLPRO_ORDER, group_of
from sage_spinpoly.checking.readers.logs.occupation_lists import Listing
from sage_spinpoly.checking.readers.logs.scanner import CRASH, on
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.representation.irreps import Group, group_named

_SPINS = ["Sing", "Doub", "Trip", "Quar", "Quin", "Sext", "Sept", "Octe", "None"]


@lru_cache(maxsize=2)  # the runs of a log share its input
def _commands(head: str) -> tuple[list[str], bool]:
    """Return the input of each MULTI command, and whether each is run once and in this order."""
    echo = re.split(r"\n *(?:Commands initialized|1?PROGRAM \* )", head, maxsplit=1)[0]
    text = re.sub(r"!.*", "", echo).lower()
    before, *commands = re.split(r"(?m)(?:^|[{;]) *(?:df-)?(?:multi|casscf|mcscf)\b", text)
    jumps = re.search(r"(?m)(?:^|[{;]) *(do|if|proc|goto|include|optg|freq\w*)\b", text)
    return commands or [before], not jumps


class Molpro(LoggedRun):
    """A run of Molpro. Its states come in "state symmetries", each of one spin and one irrep."""

    program = "Molpro"
    banner = r"\*\*\* +PROGRAM SYSTEM MOLPRO|Variables initialized \("
    begins = r"1?PROGRAM \* MULTI"
    gate = r"[A-Za-z*?]|\d+\.\d |1P"
    advice = "Add gprint,orbitals to the input, or write a Molden file with put,molden."
    symmetry_advice = "Pass the whole output, with the integrals' part and gprint,orbitals."

    dynamic = False

    def start(self, *groups: str) -> None:
        """Begin without states or orbitals."""
        #: The labels of the states of each state symmetry.
        self.blocks: list[list[str]] = []
        #: The tables of orbitals that are known to be complete, by their headings.
        self.tables: dict[str, Listing] = {}
        self.heading, self.rows = "", Listing()
        #: The last weights of a dynamical weighting, each with the number of its state.
        self.latest: list[tuple[str, str]] = []
        #: For each space of orbitals, how many of them each irrep has.
        self.spaces: dict[str, str] = {}
        self.place, self.facts = self.log.count, dict(self.log.facts)

    @on(r"Point group +(\w+)", anywhere=True)
    def _group(self, name: str) -> None:
        self.log.facts = {"group": name}

    @on(r"NUCLEAR REPULSION ENERGY +(\d+\.\d+)", anywhere=True)
    def _nuclei(self, energy: str) -> None:
        self.log.geometries.saw_repulsion(float(energy), self.log.line)

    # The steps of an optimisation go to another file, and so do their occupations.
    @on(r"1?PROGRAM \* OPTG?\b", anywhere=True)
    def _optimisation(self) -> None:
        if not self.closed:
            self._end()
        self.log.geometries.move(self.log.line, optimising=True)

    @on(r"END OF GEOMETRY OPTIMIZATION", anywhere=True)
    def _optimised(self) -> None:
        self.log.geometries.move(self.log.line, final=True)

    @on(r"NUMBER OF CONTRACTIONS: +\d+ +\((.*)\)", anywhere=True)
    def _irreps(self, functions: str) -> None:
        self.log.facts["functions"] = functions

    @on(
        r"Number of (active|closed-shell|frozen(?: core)?) +orbitals: *(\d{1,4})(?: *\(([ \d]+)\))?"
    )
    def _orbitals(self, space: str, count: str, counts: str | None) -> None:
        self.spaces[space] = counts or count
        if space == "active":
            self.d = int(count)

    @on(
        r"Number of (?:active )?electrons: *(\d{1,4}) +Spin symmetry= *(\S+) +Space symmetry= *(\d)"
        r"\s+Number of states: *(\d{1,4})"
    )
    def _state_symmetry(self, N: str, spin: str, irrep: str, count: str) -> None:
        if self.N not in (None, int(N)):
            self.refusal = CHARGES
        self.N = int(N)
        self.blocks.append([f"state {k + 1}.{irrep} {spin}" for k in range(int(count))])
        for label in self.blocks[-1]:
            if label in self.states:
                self.refusal = f"It has {label} twice. Give each symmetry one wf card."
            self.states[label].irrep = irrep
            self.states[label].multiplicity = (
                _SPINS.index(spin[:4]) + 1 if spin[:4] in _SPINS else None
            )

    @on(rf"Weight factors for state symmetry +(\d{{1,3}}):{DECIMALS}")
    def _weights_line(self, number: str, weights: str) -> None:
        for labels in self.blocks[int(number) - 1 : int(number)]:
            for label, weight in zip(labels, weights.split(), strict=False):
                self.states[label].weight = weight

    @on(r"Dynamical weighting enabled")
    def _dynamic(self) -> None:
        self.dynamic = True

    @on(r"New weights[a-z ]*:((?:\s*(?:\d+\.[1-8] *= *)?\d+\.\d+)*)")
    def _new_weights(self, entries: str) -> None:
        self.dynamic = True
        self.latest += re.findall(r"(?:(\d+\.[1-8]) *= *)?(\d+\.\d+)", entries)
        del self.latest[: -len(self.states) or None]

    @on(rf"GLOBAL ERROR|ERROR EXIT|{CRASH}|(\? *Error|insufficient memory available)")
    def _error(self, warning: str | None) -> None:
        self.failed, self.closed = True, not warning

    @on(r"[*? ]*(?:WVFN[* ]+)?(CONVERGENCE REACHED|NO CONVERGENCE|MAXIMUM NUMBER OF ITERATIONS)")
    def _convergence(self, words: str) -> None:
        self.converged = words.endswith("REACHED")

    @on(r"([A-Z][A-Z -]* ORBITALS\b.*)\s+===")
    def _heading(self, heading: str) -> None:
        self.heading, self.rows = " ".join(heading.upper().split()), Listing()

    @on(r"\d+\.([1-8]) +(-?\d\.\d{4,})(?=[ -])")
    def _row(self, irrep: str, occupation: str) -> None:
        if self.heading:
            self.rows.extend([occupation], irrep)

    @on(r"[A-Z][a-z -]* orbital dump(?:( for state .*)|( \(state averaged\)))?")
    def _table_end(self, state: str | None = None, averaged: str | None = None) -> None:
        if averaged and self.heading.endswith(" ORBITALS"):
            self.heading += averaged.upper()
        if state:  # whatever the heading says, this table is not the average
            kind = self.heading.partition(" ORBITALS")[0]
            self.heading = " ".join(f"{kind} ORBITALS {state} {self.heading}".upper().split())
        if self.rows:
            # Tables that differ under one heading cannot be told apart.
            known = self.tables.setdefault(self.heading, self.rows)
            self.tables[self.heading] = known if known == self.rows else Listing()
            self.finished = True
        self.heading, self.rows = "", Listing()

    @on(r"DATASETS +\*|1?PROGRAM \* |Molpro calculation terminated|Variable memory released")
    def _end(self) -> None:
        self._table_end()
        self.finished = self.closed = True

    def _asks_for(self, directive: str) -> list[bool]:
        """
        Return whether this run's MULTI command in the input has ``directive``.

        With loops or jumps it is not known which command that is. Then there is one answer for
        each, and the caller asks whether any or all have it.
        """
        commands, in_order = _commands(self.log.head)
        own = commands[self.place : self.place + 1] if in_order else []
        return [re.search(rf"\b{directive}", command) is not None for command in own or commands]

    def _weigh_dynamically(self) -> None:
        """Replace the weights that the run began with by its last ones."""
        numbers = [label.split()[1] for label in self.states]
        named = [number for number, _ in self.latest]
        if sorted(named) == sorted(set(numbers)) == sorted(numbers):
            self.latest.sort(key=lambda entry: numbers.index(entry[0]))
        elif named not in (numbers, [""] * len(numbers)):
            self.latest = []
        self.ratios = True
        for k, state in enumerate(self.states.values()):
            state.weight = self.latest[k][1] if self.latest else None
        if self.latest:
            self.notes.append("The weights are the last ones of the dynamical weighting.")
        else:
            self.notes.append(
                "With dynw the weights change during the run, and this log does not show the last "
                'ones. Those that it prints first, or equal ones, can give a false "no".'
            )

    def conclude(self) -> None:
        """Assign the tables of orbitals to the average and to the states."""
        if len(self.states) == 1:
            next(iter(self.states.values())).weight = "1"
        elif self.dynamic or all(self._asks_for("dynw")):
            self._weigh_dynamically()
        spins = {state.multiplicity for state in self.states.values()}
        if len(spins) > 1 and any(self._asks_for(r"natorb\b[^;\n]{0,80}\b(spin|ms2) *=")):
            self.refusal = "Its natorb card selects one of several spins. Use natorb without spin."
        for heading, rows in self.tables.items():
            if found := re.match(r"NATURAL ORBITALS FOR STATE (\d+\.\d)", heading):
                labels = [label for label in self.states if label.split()[1] == found[1]]
                named = [label for label in labels if label.split()[2].upper() in heading]
                if len(named or labels) == 1:
                    self.states[(named or labels)[0]].listing = rows
        # Old versions do not mark the average. Then the input must not have chosen states.
        chosen = len(self.states) > 1 and any(self._asks_for(r"natorb\b[^;\n]{0,80}\bstate *="))
        for kind in ("NATURAL", "PSEUDO CANONICAL"):
            unmarked = None if chosen else self.tables.get(f"{kind} ORBITALS")
            if table := self.tables.get(f"{kind} ORBITALS (STATE AVERAGED)", unmarked):
                self.average, table.eigenvalues = table, kind == "NATURAL"
                return
        if chosen and any(len(state.listing) for state in self.states.values()):
            self.notes.append("To check the average, add a natorb card without a state.")
        elif chosen and self.tables:
            self.refusal = "Its natorb card selects states. Add a natorb card without a state."

    def point_group(self) -> Group:
        """Return the group of the integrals. Their list of basis functions names the irreps."""
        named = self.facts.get("group")
        self.names = tuple(re.findall(r"\d([AB][^\s+]*)", self.facts.get("functions", "")))
        if not self.names:
            if named is None:
                raise InputError("It does not name its point group.")
            self.names = tuple(MOLPRO_ORDER.get(group_named(named).name, named).split())
        group = group_of(self.names)
        counts = {space: list(map(int, text.split())) for space, text in self.spaces.items()}
        if named and group_named(named) != group:
            raise InputError(f"Its point group is {named}, but it has the irreps of {group.name}.")
        if "active" not in counts or any(len(row) != group.order for row in counts.values()):
            raise InputError(f"It does not count the orbitals of each irrep of {group.name}.")
        self.active = {str(k): size for k, size in enumerate(counts.pop("active"), 1)}
        closed = zip([0] * group.order, *counts.values(), strict=True)
        self.core = {str(k): sum(sizes) for k, sizes in enumerate(closed, 1)}
        return group
