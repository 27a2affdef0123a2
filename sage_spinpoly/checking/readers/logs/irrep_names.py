"""What the programs call their point groups and irreps."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.representation.irreps import Group, group_named

#: The irreps as Molpro's manual numbers them. Molcas's order depends on the input.
MOLPRO_ORDER = {
    "C1": "a",
    "Cs": "a' a''",
    "Ci": "ag au",
    "C2": "a b",
    "C2v": "a1 b1 b2 a2",
    "C2h": "ag au bu bg",
    "D2": "a b3 b2 b1",
    "D2h": "ag b3u b2u b1g b1u b2g b3g au",
}
_GROUPS = tuple(map(group_named, MOLPRO_ORDER))


def _has(group: Group, labels: Iterable[str]) -> bool:
    try:
        group.irreps(list(labels))
    except InputError:
        return False
    return True


def groups_with(labels: Sequence[str]) -> list[Group]:
    """Return those of D2h and its subgroups that have irreps with all these names."""
    return [group for group in _GROUPS if _has(group, labels)]


@lru_cache(maxsize=16)
def group_of(names: tuple[str, ...]) -> Group:
    r"""
    Return the point group whose irreps are ``names``, which a program has numbered in this order.

    Every program numbers them so that a product is an exclusive or, and that is checked.

    EXAMPLES::

        sage: from sage_spinpoly.checking.readers.logs.irrep_names import group_of
        sage: group_of(("a1", "b1", "b2", "a2")).name
        'C2v'
    """
    for group in _GROUPS:
        if group.order == len(names) and _has(group, names):
            own = group.irreps(list(names))
            pairs = ((i, j) for i in range(group.order) for j in range(i + 1))
            if len(set(own)) == len(own) and all(own[i] ^ own[j] == own[i ^ j] for i, j in pairs):
                return group
    raise InputError(f"Its irreps {', '.join(names)} are not those of D2h or of a subgroup.")


def numbered(group: Group, names: Sequence[str], label: str) -> int:
    """Return the irrep that is called ``label``, or has that place among ``names``, from 1."""
    if not label.isdigit():
        return group.irrep(label)
    if not 0 < int(label) <= len(names):
        raise InputError(f"It names the symmetry {label}, but {group.name} has {group.order}.")
    return group.irrep(names[int(label) - 1])


def only_pyscf_group(labels: Sequence[str]) -> Group | None:
    """Return the group that PySCF's names of irreps belong to, if they leave no choice."""
    for pattern, name in ((r"[a-z][+-]\d+|A[12][gu]|E\d+[gu][xy]", "D2h"), (r"E\d+[xy]", "C2v")):
        if any(re.fullmatch(pattern, label) for label in labels):
            return group_named(name)
    fitting = groups_with(labels)
    return fitting[0] if len(fitting) == 1 else None
