"""
What a file states is the default of each option of a check.

A log gives N, d, and the spin, weight and irrep of each root. An option wins over the file, and a
notice says so where they differ. A root *counts* unless its weight is known to be 0.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import cycle
from typing import TypeVar

from sage_spinpoly.checking.readers.calculation import Calculation, Root
from sage_spinpoly.checking.request import Request, StatedRoots, as_options
from sage_spinpoly.core.errors import InputError, notify
from sage_spinpoly.core.rationals import QQ, Rational
from sage_spinpoly.core.representation.irreps import Label

T = TypeVar("T")

_AVAILABLE = "The irreps are known too, so --symmetry (symmetry=True) can make a sharper check."


def _states(kinds: Sequence[Hashable], w: Sequence[Rational]) -> Counter[tuple[Hashable, Rational]]:
    """Return the states of an average in no order, each as its spin or irrep and its weight."""
    return Counter((kind, weight) for kind, weight in zip(cycle(kinds), w) if weight)


def _if_all_known(values: Sequence[T | None]) -> tuple[T, ...]:
    """Return ``values``, or nothing if one of them is ``None``."""
    known = tuple(value for value in values if value is not None)
    return known if len(known) == len(values) else ()


def _for_each(values: Sequence[T], roots: Sequence[Root], count: int) -> tuple[T, ...]:
    """
    Return those ``values`` of the roots that go with an option of ``count`` entries.

    The user may list all roots, or only those that count.
    """
    if len(values) == count:
        return tuple(values)
    return tuple(value for value, root in zip(values, roots, strict=False) if root.weight != 0)


def _notify_override(asked: Request, calculation: Calculation, says: str, given: str) -> None:
    if asked.notices:
        notify(f"{given} overrides the file: {calculation.source} has {says}.")


def with_active_space(asked: Request, calculation: Calculation) -> Request:
    """Return the request with the N of the file, unless it has its own."""
    for name, given, own in (("N", asked.N, calculation.N), ("d", asked.d, calculation.d)):
        if None not in (given, own) and given != own:
            _notify_override(asked, calculation, f"{name} = {own}", f"{name} = {given}")
    if calculation.N is None:
        return asked
    if not asked.electrons:
        option = f"--{asked.particles or 'shape'}"
        _notify_override(asked, calculation, "electrons with spin", option)
    return replace(asked, N=calculation.N if asked.N is None else asked.N, hints=False)


def _spins(calculation: Calculation) -> tuple[Rational, ...]:
    """Return the spin of each root, or nothing if the file lacks that of one which counts."""
    counting = _if_all_known([root.S for root in calculation.counting_roots])
    if not counting:
        return ()
    # The spin of a root without weight does not matter.
    return tuple(counting[0] if root.S is None else root.S for root in calculation.roots)


def _weights(calculation: Calculation) -> tuple[Rational, ...]:
    """Return the weight of each root, or nothing if there are several and one is not known."""
    weights = _if_all_known([root.weight for root in calculation.roots])
    if not weights and len(calculation.roots) <= 1:
        return (QQ(1),)
    return weights


def _irreps(calculation: Calculation) -> tuple[str, ...]:
    """Return the irreps of the roots that count, or nothing if one is not known."""
    return _if_all_known([root.irrep for root in calculation.counting_roots])


def _with_spins_and_weights(asked: Request, calculation: Calculation) -> Request:
    roots, spins, weights = calculation.roots, _spins(calculation), _weights(calculation)
    w = asked.w or _for_each(weights, roots, len(asked.S)) or weights
    if not w:
        raise InputError(
            f"The weights of the {len(roots)} roots are not stated in {calculation.source}. "
            "Look them up, and pass them with -w. Other weights than the true ones can give a "
            f"wrong verdict. {' '.join(calculation.notes)}".rstrip()
        )
    if not asked.electrons:
        return replace(asked, w=w)
    S = asked.S or _for_each(spins, roots, len(w))
    if not S:
        raise InputError(
            f"The spin is not stated in {calculation.source}. Pass -S, or else --bosons, "
            f"--fermions or --shape. {' '.join(calculation.notes)}".rstrip()
        )
    if len(set(S)) == 1 and not asked.S:
        S = S[:1]
    if len(S) not in (1, len(w)):
        raise InputError(
            f"There are {len(S)} spins{'' if asked.S else ' in the file'}, and w has the length "
            f"{len(w)}. Pass -S and -w with one spin for each weight, as in -S 0,0,1 -w 1,1,1."
        )
    overridden = None
    if spins and weights and roots:
        if _states(S, w) != _states(spins, weights):
            _notify_override(asked, calculation, as_options(spins, weights), as_options(S, w))
            overridden = StatedRoots(spins, weights)
    elif spins and not set(S) <= set(spins):
        _notify_override(asked, calculation, as_options(spins, ()), as_options(S, ()))
    elif roots and weights and sorted(filter(None, w)) != sorted(filter(None, weights)):
        _notify_override(asked, calculation, as_options((), weights), as_options((), w))
    return replace(asked, S=S, w=w, overridden=overridden)


def irreps_of(asked: Request, calculation: Calculation, needed: bool) -> tuple[Label, ...]:
    """
    Return the irreps of the roots that count, if the file's symmetry is asked for.

    Refuse a file without the irreps of its orbitals. Refuse one without those of its roots too,
    if they are ``needed``.
    """
    if not asked.symmetry:
        return ()
    x, irreps = calculation.occupations, _irreps(calculation)
    if x is None or x.symmetry is None:
        missing = (
            f"The group and the irreps are not stated in {calculation.source}. Pass them with "
            "--group, --orbsym and --irrep, in place of --symmetry."
        )
    elif needed and not irreps:
        missing = (
            f"The irreps of the states are not stated in {calculation.source}. Pass --irrep, with "
            f"one of {', '.join(x.symmetry.group.names)} for all states, or one for each weight."
        )
    else:
        return irreps
    raise InputError(f"The symmetry cannot be used. {calculation.symmetry_refusal or missing}")


def _symmetry_would_work(asked: Request, calculation: Calculation) -> bool:
    """Return whether adding ``--symmetry`` to these options would give a sharper check."""
    x, irreps = calculation.occupations, _irreps(calculation)
    if x is None or x.symmetry is None or len(x.symmetry.blocks()) == 1 or not irreps:
        return False
    if not asked.relaxed or asked.orbitals or asked.shape or (asked.d or 0) > len(x):
        return False
    return len(set(irreps)) == 1 or len(asked.w) in (len(irreps), len(calculation.roots))


def _with_irreps(asked: Request, calculation: Calculation) -> Request:
    """Fill in the irreps of the file, for a request that has its spins and weights."""
    if not asked.symmetry and _symmetry_would_work(asked, calculation):
        return replace(asked, notes=(*asked.notes, _AVAILABLE))
    x, roots = calculation.occupations, calculation.roots
    counting = irreps_of(asked, calculation, needed=not asked.irreps)
    if not counting:
        return asked
    assert x is not None and x.symmetry is not None
    of_all_roots, group = tuple(root.irrep or counting[0] for root in roots), x.symmetry.group
    if len(set(counting)) == 1:
        stated = counting[:1]
    else:
        stated = _for_each(of_all_roots, roots, len(asked.w))
    if not asked.irreps and len(stated) not in (1, len(asked.w)):
        raise InputError(
            f"There are {len(stated)} irreps in the file, and w has the length {len(asked.w)}. "
            "Pass --irrep with one irrep for each weight."
        )
    given, overridden = asked.irreps or stated, asked.overridden
    if _states(group.irreps(given), asked.w) != _states(group.irreps(stated), asked.w):
        _notify_override(asked, calculation, as_options((), (), stated), as_options((), (), given))
        spins, weights = _spins(calculation), _weights(calculation)
        overridden = StatedRoots(spins, weights) if spins and weights else None
    if overridden is not None:
        overridden = overridden._replace(irreps=of_all_roots)
    return replace(asked, irreps=given, overridden=overridden)


def for_average(asked: Request, calculation: Calculation) -> Request:
    """Return the request for the average of a calculation, with all that the file says of it."""
    filled = with_active_space(asked, calculation)
    filled = _with_spins_and_weights(filled, calculation)
    filled = _with_irreps(filled, calculation)
    roots = calculation.roots
    errors = _for_each([root.weight_error for root in roots], roots, len(filled.w))
    if asked.w or len(errors) != len(filled.w):  # weights that the user gives are not rounded
        return filled
    return replace(filled, weight_errors=errors)


def _entry_for_root(given: tuple[T, ...], number: int, count: int) -> tuple[T, ...]:
    """Return what an option says of one among ``count`` roots. A single entry holds for all."""
    if len(given) == count:
        return (given[number],)
    return given if len(given) == 1 else ()


def for_root(asked: Request, calculation: Calculation, number: int) -> Request:
    """Return the request for one root as a pure state. The weights of the average are dropped."""
    root, count = calculation.roots[number], len(calculation.roots)
    alone = replace(
        calculation,
        source=f"{root.label} of {calculation.source}",
        roots=(replace(root, weight=QQ(1), weight_error=QQ(0)),),
        occupations=root.occupations,
    )
    S = _entry_for_root(asked.S, number, count)
    irreps = _entry_for_root(asked.irreps, number, count)
    return for_average(replace(asked, S=S, w=(), irreps=irreps), alone)
