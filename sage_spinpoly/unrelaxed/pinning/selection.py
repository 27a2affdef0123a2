"""
The selection rule: the configurations that a pinned state can contain.

A constraint reads h.x <= sum(w_j L_j), where x are the occupations and the L_j its *levels*. If it
is pinned, no small change of the ensemble raises its left side. So in the natural orbitals, state j
is an eigenstate of sum(h_i n_i) with the eigenvalue L_j. States of equal weight can be mixed, and
so share their configurations.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, takewhile

import numpy as np

from sage_spinpoly.core.aliases import Array, Document, Numbers
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.polytope.linear_constraint import LinearConstraint
from sage_spinpoly.core.polytope.notation import counted
from sage_spinpoly.core.polytope.weights import weighted_sum
from sage_spinpoly.core.representation.excitations import Excitation, configuration, surroundings
from sage_spinpoly.core.representation.irrep_sector import Symmetric
from sage_spinpoly.core.representation.sector import Configuration, Sector, label, width
from sage_spinpoly.core.result import Report, abridged
from sage_spinpoly.core.states.pyscf_roots import PyscfObject
from sage_spinpoly.relaxed.membership.check_report import paragraph
from sage_spinpoly.relaxed.membership.slacks import Slack
from sage_spinpoly.unrelaxed.membership.active_space import ActiveConstraint
from sage_spinpoly.unrelaxed.system.constraint import UnrelaxedConstraint

#: The most configurations of a selection rule.
MAX_SELECTED = 20_000
#: The most occupation numbers in them.
MAX_SELECTED_ENTRIES = 2_000_000

#: A constraint, or the row of a report that has it.
Pinned = LinearConstraint | Slack

_NO_CONSTRAINTS = "A selection rule needs constraints, as .constraints() lists them."


def numbered(noun: str, numbers: Sequence[int]) -> str:
    """Write "State 1" or "States 1, 2"."""
    plural = "s" if len(numbers) > 1 else ""
    return f"{noun}{plural} {', '.join(map(str, numbers))}"


@dataclass(frozen=True)
class Selection:
    """What some states of a pinned ensemble can contain."""

    #: Their sector.
    sector: Sector
    #: Their places among the weights, counted from 1.
    places: tuple[int, ...]
    #: The occupations of the natural orbitals, which are ordered from the most occupied.
    configurations: tuple[Configuration, ...]
    #: The number of states of each configuration.
    multiplicities: tuple[int, ...]


@dataclass(frozen=True, repr=False)
class SelectionRule(Report):
    """The configurations that pinning leaves. See :func:`selection_rule`."""

    #: The constraints that are pinned together.
    constraints: tuple[LinearConstraint, ...]
    #: One record for each group of states that obey the same rule.
    selections: tuple[Selection, ...]

    @property
    def automatic(self) -> bool:
        """Whether all its constraints come from a report that marks them as automatic."""
        return all(c.automatic for c in self.constraints)

    def configurations(self, place: int = 1) -> list[Configuration]:
        r"""
        Return what the state with the weight ``w[place]``, counted from 1, can contain.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector, selection_rule
            sage: rule = selection_rule(SpinSector(N=2, S=0, d=3).constraints(r=2)[0])
            sage: rule.constraints, rule.configurations(1), rule.configurations(2)
            ((l[1] <= 1 + w1,), [(2, 0, 0)], [(1, 1, 0), (1, 0, 1)])
        """
        for selection in self.selections:
            if place in selection.places:
                return list(selection.configurations)
        raise InputError(f"There is no state {place}: r is {len(self.constraints[0].levels)}.")

    def share(self, states: Array | PyscfObject, w: Numbers | None = None) -> float:
        r"""
        Return how much of a state or an ensemble lies in these configurations. It is numerical.

        The states may be in any orbitals: they are turned into the natural ones here. A notice
        says where nearly equal occupations make the result say little.

        INPUT:

        - ``states`` -- a vector or orthonormal columns in :meth:`Hamiltonian.basis`, or a CASSCF,
          CASCI or FCI object of PySCF. For a rule of spinless fermions, the object's spin orbitals
          are the orbitals.
        - ``w`` -- the weights, in place of symbolic ones. For PySCF, one for each root in its
          order, in place of the object's own.

        EXAMPLES:

        The basis of two electrons in two orbitals is 20, 11 and 02. Only the first keeps
        ``l[1] <= 2`` with equality::

            sage: import numpy as np
            sage: from sage_spinpoly import SpinSector, selection_rule
            sage: rule = selection_rule(SpinSector(N=2, S=0, d=2).constraints(r=1)[0])
            sage: rule.share(np.array([0.8, 0, 0.6]))  # tol 1e-9
            0.64
        """
        from sage_spinpoly.unrelaxed.pinning.shares import ensemble_of, warn_of_ties

        first = self.constraints[0]
        if any(selection.sector != first.sector for selection in self.selections):
            raise InputError("A share needs the states of one sector, not of an average of spins.")
        ensemble, weights = ensemble_of(first, states, w)
        warn_of_ties(self.constraints, ensemble.occupations, weights)
        return sum(
            ensemble.part(selection.configurations, [place - 1 for place in selection.places])
            for selection in self.selections
        )

    def _text(self, full: bool) -> str:
        return "\n".join([f"# {label(self.constraints[0].sector)}", *self._listing(full)])

    def _automatic_words(self) -> str:
        named = " and ".join(str(c) for c in self.constraints if c.automatic)
        return (
            f"Automatic: in the calculation that was checked, {named} follows from the numbers of "
            "alpha and beta electrons. That a state obeys its rule says nothing about correlation."
        )

    def _listing(self, full: bool) -> list[str]:
        first, lines = self.constraints[0], [f"Pinned: {c}" for c in self.constraints]
        if any(c.automatic for c in self.constraints):
            lines.append(paragraph(self._automatic_words()))
        for selection in self.selections:
            gap = "" if width(selection.sector) < 10 else " "
            who = numbered("State", selection.places)
            rows = [
                f"  {gap.join(map(str, n))}" + (f"  ({count} states)" if count > 1 else "")
                for n, count in zip(selection.configurations, selection.multiplicities, strict=True)
            ]
            states = int(selection.sector.dimension())
            lines.append(
                f"{who if len(first.levels) > 1 else 'The state'} can contain "
                f"{counted(len(rows), 'configuration')} of the natural orbitals, with "
                f"{sum(selection.multiplicities):,} of the {states:,} states:"
            )
            lines += rows if full else abridged(rows, str, "  ... %d more")
            if sum(selection.multiplicities) < len(selection.places):
                lines.append("Those are too few, so no ensemble pins all of this.")
        return lines

    def to_dict(self) -> Document:
        """Return the sector, ``constraints`` and ``selections``."""
        return {**self.constraints[0].sector.to_dict(), **self._keys()}

    def _keys(self) -> Document:
        # Without a mark it is not known, since that depends on the spins that the orbitals have.
        unmarked = None if self.constraints[0].sector.particles == "fermions" else False
        return {
            "constraints": [
                {"inequality": repr(c), **c.to_dict(), "automatic": c.automatic or unmarked}
                for c in self.constraints
            ],
            "selections": [
                {
                    "places": list(s.places),
                    "configurations": [list(n) for n in s.configurations],
                    "multiplicities": list(s.multiplicities),
                }
                for s in self.selections
            ],
        }


def _reaching(sector: Sector, h: Sequence[int], floor: int) -> list[tuple[Configuration, int]]:
    """
    Return each configuration n with h.n >= floor, and its number of states.

    With the orbitals sorted by h, moving a particle to the next orbital never raises h.n. So the
    search starts at the highest weight, and follows such moves until they fall below the floor.
    """
    instead = "Pin more constraints, or use fewer orbitals"
    if isinstance(sector, Symmetric):
        found = []
        for _, n, states in takewhile(lambda state: state[0] >= floor, sector.ranked(h)):
            found.append((n, states))
            check_limit(len(found), MAX_SELECTED, "The rule has {} configurations or more", instead)
        return sorted(found, reverse=True)
    order = sorted(range(sector.d), key=lambda i: -h[i])
    a, back = [h[i] for i in order], np.argsort(order).tolist()
    top = weighted_sum(a, sector.highest_weight())
    values: dict[Excitation, int] = {(): top} if top >= floor else {}
    queue, found = list(values), []
    for excitation in queue:
        around, n = surroundings(sector, excitation), configuration(sector, excitation)
        found.append((tuple(n[i] for i in back), int(around.multiplicity)))
        for i, lower in around.below:
            if lower not in values and (value := values[excitation] - a[i - 1] + a[i]) >= floor:
                values[lower] = value
                queue.append(lower)
        check_limit(len(queue), MAX_SELECTED, "The rule has {} configurations or more", instead)
        size = len(queue) * sector.d + len(queue) * len(excitation)
        check_limit(size, MAX_SELECTED_ENTRIES, "The rule takes {} numbers or more", instead)
    return sorted(found, reverse=True)


def _flattened(given: Iterable[Pinned | Iterable[Pinned]]) -> Iterator[LinearConstraint]:
    """Yield the constraints of single arguments and of lists. A row stands for its constraint."""
    for argument in given:
        if isinstance(argument, Slack) or not isinstance(argument, Iterable):
            argument = [argument]
        for entry in argument:
            constraint = entry.constraint if isinstance(entry, Slack) else entry
            if not isinstance(constraint, LinearConstraint):
                raise InputError(_NO_CONSTRAINTS)
            yield constraint


def selection_rule(*constraints: Pinned | Iterable[Pinned]) -> SelectionRule:
    r"""
    Return the configurations that a state can contain if it pins all these constraints.

    They may be relaxed or unrelaxed, and a row of ``quasipinning()`` stands for its constraint.
    The rule says so if that row is automatic. Where occupations are equal, the natural orbitals
    are not unique, and an unrelaxed rule need not hold for each choice of them.

    EXAMPLES::

        sage: from sage_spinpoly import SpinSector, selection_rule
        sage: selection_rule(SpinSector(N=4, S=1, d=4).constraints(r=2)[-1])
        # N = 4, S = 1, d = 4
        Pinned: 2*l[1] + sum(2..3) <= 5 + w1
        State 1 can contain 1 configuration of the natural orbitals, with 1 of the 15 states:
          2110
        State 2 can contain 4 configurations of the natural orbitals, with 4 of the 15 states:
          2101
          2011
          1210
          1120
    """
    pinned = tuple(_flattened(constraints))
    if not pinned:
        raise InputError(_NO_CONSTRAINTS)
    sector, weights, r = pinned[0].sector, pinned[0].weights, len(pinned[0].levels)
    if any((c.sector, c.weights, len(c.levels)) != (sector, weights, r) for c in pinned):
        raise InputError("Constraints that are pinned together need one sector and one w.")
    if r > 1 and any(isinstance(c, UnrelaxedConstraint) and c.equation for c in pinned):
        raise InputError(
            "An equation does not say which state of an ensemble has which level. Pass the "
            "`supports` of its system, which are the inequalities that force the equations."
        )
    rows = [c.lifted() if isinstance(c, ActiveConstraint) else c for c in pinned]
    normals, levels = [c.coefficients for c in rows], [c.levels for c in rows]

    # States of one sector and one weight can be mixed, so each may have the level of any of them.
    parts = [part for part, count in sector.places(r) for _ in range(count)]
    groups: dict[tuple[Sector, tuple[frozenset[int], ...]], list[int]] = {}
    for (part, _), tied in groupby(range(r), lambda j: (parts[j], weights[j] if weights else j)):
        places = list(tied)
        allowed = tuple(frozenset(values[j] for j in places) for values in levels)
        groups.setdefault((part, allowed), []).extend(j + 1 for j in places)

    selections = []
    for (part, allowed), places in groups.items():
        total = [sum(column) for column in zip(*normals, strict=True)]
        kept = {
            n: count
            for n, count in _reaching(part, total, sum(map(min, allowed)))
            if all(weighted_sum(h, n) in values for h, values in zip(normals, allowed, strict=True))
        }
        selections.append(Selection(part, tuple(places), tuple(kept), tuple(kept.values())))
    return SelectionRule(pinned, tuple(selections))
