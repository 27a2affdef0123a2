"""The selection rules of a whole system of constraints."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from sage_spinpoly.core.aliases import Document, Numbers
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.limits import check_limit
from sage_spinpoly.core.polytope.linear_system import LinearSystem
from sage_spinpoly.core.polytope.notation import counted
from sage_spinpoly.core.polytope.sector_and_weights import problem_keys, problem_label
from sage_spinpoly.core.rationals import integer, number_list
from sage_spinpoly.core.result import Report
from sage_spinpoly.unrelaxed.pinning.selection import (
    MAX_SELECTED_ENTRIES,
    SelectionRule,
    numbered,
    selection_rule,
)


@dataclass(frozen=True, repr=False)
class SelectionRules(Report):
    """Several selection rules, each with the numbers of its constraints."""

    system: LinearSystem[Any]
    rules: tuple[tuple[tuple[int, ...], SelectionRule], ...]

    def _text(self, full: bool) -> str:
        system = self.system
        title = problem_label(system.sector, system.r, system.weights)
        lines = [f"# {title}: {counted(len(self.rules), 'selection rule')}"]
        for numbers, rule in self.rules:
            name = numbered("Constraint", numbers) if numbers else "Every state"
            lines += ["", f"# {name}", *rule._listing(full)]
        return "\n".join(lines)

    def to_dict(self) -> Document:
        """Return the problem and its ``rules``."""
        system = self.system
        return {
            **problem_keys(system.sector, system.r, system.weights),
            "relaxed": system.is_relaxed,
            "rules": [{"numbers": list(numbers), **rule._keys()} for numbers, rule in self.rules],
        }


def selection_rules(system: LinearSystem[Any], pinned: Numbers | None = None) -> SelectionRules:
    """
    Return the rule of each constraint, or the one of those that ``pinned`` numbers from 1.

    The inequalities that force the equations are always pinned, and take part in every rule.
    """
    always = () if system.is_relaxed else system.forcing()
    choices: list[tuple[int, ...]] = [(k,) for k in range(1, len(system) + 1)]
    if always:
        choices.insert(0, ())
    if pinned is not None:
        entries = number_list(pinned, "The numbers of the constraints")
        choices = [tuple(dict.fromkeys(integer(k, "The constraint", least=1) for k in entries))]
        if not entries or max(choices[0]) > len(system):
            raise InputError(
                f"The system has {counted(len(system), 'constraint')}, so {pinned!r} names none "
                "or too high a one. Count them from 1, as `spinpoly constraints` lists them."
            )
    rules, size = [], 0
    for numbers in choices:
        rule = selection_rule(always, (system[k - 1] for k in numbers))
        size += sum(len(s.configurations) for s in rule.selections) * system.sector.d
        what = "The rules take {} numbers or more"
        check_limit(size, MAX_SELECTED_ENTRIES, what, "Choose constraints with --pinned")
        rules.append((numbers, rule))
    return SelectionRules(system, tuple(rules))
