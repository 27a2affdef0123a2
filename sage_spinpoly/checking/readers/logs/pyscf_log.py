"""
Which list in a log of PySCF belongs to a run, and which irreps go with it.

A list that is printed before the solver returns is that of the run. Later lists come from the
user's own calls, with any density, and count only where the log shows whose they are.
"""

from __future__ import annotations

import math
import re

from sage_spinpoly.checking.readers.logs.casscf import CHARGES, LoggedRun
from sage_spinpoly.checking.readers.logs.irrep_names import only_pyscf_group
from sage_spinpoly.checking.readers.logs.occupation_lists import (
    Listing,
    OrbitalOccupation,
    can_average,
    spreads_to,
)
from sage_spinpoly.checking.readers.logs.pyscf_lines import Later, PySCFLines
from sage_spinpoly.core.errors import InputError, SpinpolyError
from sage_spinpoly.core.rationals import QQ
from sage_spinpoly.core.representation.irreps import Group
from sage_spinpoly.core.representation.particles import multiplet
from sage_spinpoly.core.result import abridged
from sage_spinpoly.core.states.pyscf_irreps import SIGMA_STATES, pyscf_group, pyscf_irrep
from sage_spinpoly.sectors import spin_average

# The two lists of a CASSCF may stem from the densities of its last two steps.
_DRIFT = 1e-4


class PySCF(PySCFLines):
    """A run of PySCF. Its solver does not fix the spin, so each root's is taken from its S^2."""

    #: The later list that stands for the run.
    taken: Later | None = None
    #: Whether an earlier run has the same active space, so that a later call may concern that.
    rivals = False
    #: Whether a later CASCI without occupations was passed over.
    skips = False
    #: The line of the last state average before this run.
    average_line: int | None = None

    def _has_list(self) -> bool:
        return bool(len(self.average) or self.diagonal or self.later)

    def follow(self, earlier: LoggedRun) -> None:
        """Skip this run in favour of ``earlier``, if it is a CASCI without occupations."""
        assert isinstance(earlier, PySCF)
        self.rivals = self.spaces <= earlier.spaces
        self.spaces |= earlier.spaces
        usable = earlier.finished and not earlier.refusal and earlier._has_list()
        self.average_line = earlier.line if usable and earlier.averaged else earlier.average_line
        if self.method != "CASCI" or self.averaged or not self.finished or self.refusal:
            return
        if usable and not self._has_list():
            self.void = True
            if not earlier.skips:
                earlier.notes.append(f"A later CASCI, in line {self.line}, prints no occupations.")
            earlier.skips, earlier.spaces = True, self.spaces
        elif self.average_line:
            self.notes.append(
                f"This CASCI follows the state average of line {self.average_line}. --all checks "
                "that too."
            )

    def _spins(self) -> None:
        for label, state in self.states.items():
            if square := self.squares[label]:
                multiplicity = round(math.sqrt(abs(1 + 4 * float(square))))
                if abs((multiplicity**2 - 1) / 4 - float(square)) < 1e-4:
                    state.multiplicity = multiplicity
                else:
                    self.notes.append(f"The spin of {label} is not definite: S^2 = {square}.")

    def _point_out_other_spins(self) -> None:
        """Add a note if one solver, which is run for one spin, has found roots of another."""
        if self.mixed or not self.shows_solver:
            return
        spins = {
            label: QQ((state.multiplicity - 1, 2))
            for label, state in self.states.items()
            if state.multiplicity and float(state.weight or 0)
        }
        lowest, found = QQ((self.excess, 2)), set(spins.values())
        # A penalty that gave one higher spin to all roots was most likely set for that spin.
        if found <= {lowest} or (self.penalised and len(found) == 1):
            return
        others = [
            f"{label} has S = {S} ({multiplet(S)})" for label, S in spins.items() if lowest != S
        ]
        self.notes.append(
            f"The run is set up for S = {lowest} ({multiplet(lowest)}), but "
            f"{', '.join(abridged(others, str, '%d more'))}. The check takes each root with the "
            "spin that it has. If another spin was not meant, run again with fix_spin_(shift=1), "
            "or with a larger shift."
        )

    def _is_complex(self) -> bool:
        """Return whether direct_spin1_cyl_sym printed only the real part of a complex 1RDM."""
        states = self.facts.get("states", "")
        if self.cylindrical:
            return states not in SIGMA_STATES
        # An average or a penalty hides the solver's name. But a real Pi state prefers x or y.
        labels, numbers = self.facts.get("orbitals", "").split(), self.average.numbers
        if self.mixed or self.any_irrep or not re.fullmatch("E1[gu]?[xy]", states):
            return False
        if len(labels) != len(numbers):
            return False
        x, y = (
            sum(float(n) for label, n in zip(labels, numbers, strict=True) if label.endswith(axis))
            for axis in "xy"
        )
        return abs(x - y) < 1e-6

    def _possible(self, numbers: list[str]) -> bool:
        """
        Return whether the states of the run can have these occupations.

        This is the one place where a reader runs a check. It only keeps the list of another
        calculation from being taken for this run's, which would end in a false "no".
        """
        shares, states = self.shares() or (), self.states.values()
        used = [(s.multiplicity, w) for s, (w, _) in zip(states, shares, strict=False) if w]
        if not used or not all(multiplicity for multiplicity, _ in used):
            return len(used) == 1
        spins, w = [QQ(((m or 1) - 1, 2)) for m, _ in used], [weight for _, weight in used]
        x = [float(number) / self.total for number in numbers]
        try:
            return bool(spin_average(self.N or 0, self.d or 0, spins, w).check(x, tolerance=_DRIFT))
        except SpinpolyError:
            return False

    def _belongs(self, later: Later) -> bool:
        """
        Return whether the log shows that a later list has the density of the run.

        The firmest evidence comes first: the run's own diagonal, then the number of states that
        analyze() printed. Whether the run's states can have the list at all is only asked last.
        """
        x, diagonal = list(map(float, later.numbers)), list(map(float, self.diagonal))
        if diagonal and not spreads_to(x, diagonal, _DRIFT):
            return False
        if diagonal and spreads_to(diagonal, x, 1e-6):  # the orbitals were natural already
            return True
        if len(later.determinants) not in (0, len(self.states)):
            return False
        # cas_natorb takes any density, such as that of one root.
        if self.averaged and later.call != "analyze":
            alone = not later.call and all(other.numbers == later.numbers for other in self.later)
            return alone and not diagonal and self._possible(later.numbers)
        return not self.rivals or self._possible(later.numbers)

    def _only_in_blocks(self) -> bool:
        """Return whether PySCF kept orbitals apart that the 1RDM may connect."""
        labels = self.facts.get("orbitals", "").split()
        group = only_pyscf_group(labels) if labels else None
        # A Pi state connects sigma and delta orbitals, which are one irrep of the subgroup.
        finer = group and len({pyscf_irrep(group, x) for x in labels}) < len(set(labels))
        round_states = self.facts.get("states") in (*SIGMA_STATES, "s+0")
        return bool(labels and (self.extra or self.any_irrep)) or bool(
            finer and (self.mixed or not round_states)
        )

    def conclude(self) -> None:
        """Choose the best list, and normalise it with the weights, which PySCF does not."""
        self._spins()
        self._point_out_other_spins()
        if self.any_irrep and not self.mixed and (named := self.facts.get("states")):
            self.notes.append(
                f"The log names the irrep {named}, but its CI solver does not keep to one irrep. "
                "So the states may have another."
            )
        own = self.average.numbers or self.diagonal
        counting = [s.multiplicity for s in self.states.values() if float(s.weight or 0)]
        off = abs(sum(map(float, own)) / (self.total or 1) - (self.N or 0)) > 0.01
        if len({m % 2 for m in counting if m}) > 1 or (
            self.averaged and off and len(own) == self.d
        ):
            self.refusal = self.refusal or CHARGES
        if self.refusal:
            return
        if not len(self.average):
            self.taken = next(filter(self._belongs, self.later), None)
            self.average = Listing(self.taken.numbers if self.taken else self.diagonal)
            if self.taken and self.averaged and not self.taken.call and not self.diagonal:
                self.average_notes.append("The list after the run is taken to be its average.")
            elif not self.taken and self.later and not self.diagonal:
                self.refusal = (
                    "Its only occupations were printed after it, and the log does not show that "
                    f"they are those of the average. {self.advice}"
                )
            elif not self.taken:
                self.average.eigenvalues = False
                self.average_notes.append("PySCF prints the eigenvalues with mc.natorb = True.")
        if self.average.eigenvalues and self._only_in_blocks():
            self.average.eigenvalues = False
        if self._is_complex():
            self.average.eigenvalues = False
            self.average_notes.append(
                "The solver's states are complex, and it prints only the real part of their 1RDM. "
                "check_pyscf computes the true occupations from the object."
            )
        if not self.averaged and len(self.states) > 1:
            self.average_notes.append("The roots are not averaged: this is the first of them.")
        if abs(self.total - 1) > 1e-5:
            self.average.numbers = [f"{float(x) / self.total:.8f}" for x in self.average.numbers]

    def irrep(self, group: Group, label: str) -> int:
        """Return the irrep of the abelian group that PySCF's ``label`` belongs to."""
        return pyscf_irrep(group, label)

    def _irreps_of_states(self, group: Group, orbitals: list[int]) -> None:
        """Give each root the irrep of the solver, or that of its determinants, or compare them."""
        asked = self.facts.get("states") if not self.mixed else None
        later = next((x for x in self.later if x.determinants and self._belongs(x)), None)
        for k, (label, state) in enumerate(self.states.items()):
            found = {self.irrep(group, asked)} if asked else set()
            for single in later.open_shells(k) if later and self._in_order(later) else ():
                found.add(group.product(orbitals, [i in single for i in range(len(orbitals))]))
            if len(found) > 1:
                raise InputError(f"The determinants of {label} contradict its irrep.")
            state.irrep = group.label(found.pop()) if found else None
            if state.irrep is None:
                self.symmetry_advice = (
                    f"The log has them after mc.analyze(). {PySCF.symmetry_advice}"
                )

    def _in_order(self, later: Later) -> bool:
        """Return whether a later list has the orbitals in the order of their labels."""
        labels = self.facts["orbitals"].split()
        kinds = [labels.index(label) for label in labels]
        own = self.diagonal or self.average.numbers
        if len(later.numbers) != len(labels) or len(own) != len(labels):
            return False
        if self.taken and not self.diagonal:  # there is nothing to compare with
            return later is self.later[0] and later.call == "analyze" and not self.rivals
        x, y = ([*map(OrbitalOccupation, map(float, part), kinds)] for part in (own, later.numbers))
        return can_average(x, [(sum(v for v, _ in x) / sum(v for v, _ in y), y)], _DRIFT)

    def point_group(self) -> Group:
        """Return the abelian group of the run. Its lists keep the order of the first orbitals."""
        labels = self.average.labels = self.facts.get("orbitals", "").split()
        if not labels:
            raise InputError(
                "It does not show the irreps of its active orbitals. Run it with symmetry=True "
                "in the molecule, and verbose=4."
            )
        named = self.facts.get("group")
        group = only_pyscf_group(labels) or (pyscf_group(named) if named else None)
        if group is None:
            raise InputError("It does not name its point group. Build the molecule with verbose=4.")
        if self.any_irrep:
            raise InputError("Its CI solver does not keep to one irrep. Use PySCF's default one.")
        if self._is_complex():
            raise InputError(
                f"Its states are complex, and have no irrep of {group.name}. Use PySCF's default "
                "solver."
            )
        if (self.sorts and not self.diagonal) or (self.taken and not self._in_order(self.taken)):
            raise InputError(
                "Its natural orbitals may be in another order than their labels. Run it with "
                "mc.natorb = True, and without sorting_mo_energy."
            )
        self._irreps_of_states(group, [self.irrep(group, label) for label in labels])
        return group
