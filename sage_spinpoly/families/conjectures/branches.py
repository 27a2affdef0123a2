"""
The steps of ``in_one_sector.py``, done for a whole case of a family at once.

Each comparison that has no one outcome on the case is followed both ways. That gives *branches*,
and each sector follows one of them. Two shortcuts can only raise the left side, so they keep a
proof sound, and are noted as *doubts*. A partial sum of the highest weight is concave in its end,
and is bounded by any of its affine pieces. A drop of the coefficients that keeps no fixed distance
from an anchor is taken to cost nothing.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, partial
from typing import NamedTuple

from sage_spinpoly.core.rationals import QQ
from sage_spinpoly.core.representation.excitations import Excitation, surroundings
from sage_spinpoly.core.representation.levels import best_states
from sage_spinpoly.families.conjectures.cases import Case, Signs, outcomes
from sage_spinpoly.families.conjectures.in_one_sector import monotone
from sage_spinpoly.families.conjectures.instances import VaryingInstance
from sage_spinpoly.families.orbital_names import Index
from sage_spinpoly.families.ranges import FamilyRange
from sage_spinpoly.families.rational_functions import Value, Varying

_HALF = QQ((1, 2))


class _Cost:
    """A cost that varies, for the heap of ``best_states``. The only integer it meets is 0."""

    def __init__(self, value: Value, compare: Callable[[Value, Value], int]) -> None:
        self.value, self.compare = value, compare

    def __add__(self, other: _Cost | int) -> _Cost:
        return _Cost(self.value + other.value, self.compare) if isinstance(other, _Cost) else self

    __radd__ = __add__

    def _sign(self, other: object) -> int:
        value = other.value if isinstance(other, _Cost) else 0
        return 0 if self.value == value else self.compare(self.value, value)

    def __eq__(self, other: object) -> bool:
        return self._sign(other) == 0

    def __lt__(self, other: _Cost | int) -> bool:
        return self._sign(other) < 0

    def __gt__(self, other: _Cost | int) -> bool:
        return self._sign(other) > 0


class Branch(NamedTuple):
    """One way through the comparisons, and the margins of :class:`Trial` that it leads to."""

    family: FamilyRange
    signs: Signs
    margins: list[Value]
    drops: list[Value]
    lineup: list[Excitation]
    unordered: list[Value]

    def doubts(self) -> list[Value]:
        """Return the differences of indices whose signs would have to show for exact margins."""
        family, case, found = self.family, self.signs.case, list(self.unordered)
        offsets: dict[str, list[int]] = {}
        for anchor, offset in map(family.anchored, set().union(*self.lineup)):
            offsets.setdefault(anchor, []).append(offset)
        for anchor, used in offsets.items():
            for x in (drop - family.anchors[anchor] for drop in self.drops):
                sides = [x - max(used) - _HALF, min(used) - _HALF - x]
                if isinstance(case.at(x), Varying) and not any(map(case.holds, sides)):
                    found += (side for side in sides if case.holds(side) is None)
        return found

    def is_reached(self) -> bool:
        """Return whether a point of the polytope has these margins, in each sector of the case."""
        model, places = self.family.model(), {e: k for k, e in enumerate(self.lineup)}
        return not self.doubts() and all(
            places.get(upper, k) < k
            for e, k in places.items()
            for upper in surroundings(model, e).above
        )


def _in_model(eta: Mapping[Value, Value], family: FamilyRange, case: Case) -> dict[int, Value]:
    """Return what each move of the model costs at least, in all sectors of the case."""
    model = family.model()
    costs: dict[int, Value] = {}
    for drop, c in eta.items():
        offsets = {name: case.at(drop - anchor) for name, anchor in family.anchors.items()}
        near = (Index(name, int(x)) for name, x in offsets.items() if not isinstance(x, Varying))
        for move in {index.at(model) for index in near}:
            if 0 < move < model.d and not case.at(family.value(family.anchored(move)) - drop):
                costs[move] = costs.get(move, 0) + c
    return costs


def on_highest_weight(
    instance: VaryingInstance, family: FamilyRange, signs: Signs
) -> tuple[dict[Value, Value], Value, list[Value]]:
    """
    Return the drops of the pooled coefficients, and the slack of the highest weight without w.

    The third result has the differences of indices whose signs do not show. If there are any, the
    slack may be too small.
    """
    case, eta, room, unordered = signs.case, instance.eta, instance.bound, []

    def shown(difference: Value) -> int | None:
        if (sign := case.sign(difference)) is None:
            unordered.append(difference)
        return sign

    if any(signs(c) < 0 for c in eta.values()):
        eta, last = monotone(eta, family.names["d"], signs, lambda x: shown(x) or signs(x))
        room -= last * family.names["N"]
    for drop, c in eta.items():
        for height, count in family.columns:
            side = shown(drop - height) or case.trend(drop - height)
            room -= c * count * (drop if side < 0 else height)
    return eta, room, unordered


def _best_states(
    family: FamilyRange, costs: dict[int, Value], signs: Signs
) -> Sequence[tuple[Value, Excitation]]:
    """Return the r best states of the model. Costs that vary are compared by ``signs``."""
    numbers = {move: c for move, c in costs.items() if not isinstance(c, Varying)}
    if len(numbers) == len(costs):
        return best_states(family.model(), numbers, family.r)
    compare = cache(lambda a, b: signs(a - b))
    wrapped = {move: _Cost(c, compare) for move, c in costs.items()}
    # The search only adds and compares its costs, and a _Cost can do both.
    states = best_states(family.model(), wrapped, family.r)  # type: ignore[type-var]
    return [(cost.value if isinstance(cost, _Cost) else cost, e) for cost, e in states]


def _followed(instance: VaryingInstance, family: FamilyRange, signs: Signs) -> Branch:
    eta, room, unordered = on_highest_weight(instance, family, signs)
    costs = _in_model(eta, family, signs.case)
    states = _best_states(family, costs, signs)
    margin = cache(lambda c, cost: room + (c + cost))
    margins = list(map(margin, instance.weights, (cost for cost, _ in states)))
    return Branch(family, signs, margins, list(eta), [e for _, e in states], unordered)


def branches(
    instance: VaryingInstance, family: FamilyRange, case: Case, given: Sequence[Value] = ()
) -> Iterator[Branch]:
    """Yield the branches that ``case`` follows where nothing ``given`` is negative."""
    return outcomes(case, given, partial(_followed, instance, family))
