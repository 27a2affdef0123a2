"""
Abelian groups of spatial symmetry, and the irrep of each orbital.

An irrep is held as an integer. For D2h and its subgroups the product of two is their exclusive
or, for the momenta Z_n of a ring it is their sum modulo n, and for U1 their sum.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

from sage_spinpoly.core.aliases import Document, Number
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.rationals import integer, number_list

#: An irrep as users give it: a name such as ``"B1"``, or a whole number.
Label: TypeAlias = Number
#: Several of them: any iterable, or text such as ``"a1,b2,a1"``.
Labels: TypeAlias = Iterable[Label] | str

_POINT_GROUPS = {
    "C1": "a",
    "Cs": "a' a''",
    "Ci": "ag au",
    "C2": "a b",
    "C2v": "a1 a2 b1 b2",
    "C2h": "ag bg au bu",
    "D2": "a b1 b2 b3",
    "D2h": "ag b1g b2g b3g au b1u b2u b3u",
}
# For other point groups, the largest of those above that is part of them. Td and the groups like
# D2d have both C2v and D2, and PySCF and ORCA take D2.
_SUBGROUPS = {
    r"d(oo|inf|∞|\*|\d*[02468])h|[oi]h|th|so3|o3|kh": "D2h",
    r"c(oo|inf|∞|\*|\d*[02468])v|d\d*[13579]h": "C2v",
    r"d\d*[13579]d|c\d*[02468]h": "C2h",
    r"d\d*[02468]d?|td|[toi]": "D2",
    r"c\d*[13579][vh]": "Cs",
    r"d\d*[13579]|s\d*[048]": "C2",
}
_KNOWN = f"{', '.join(_POINT_GROUPS)}, Z followed by the sites of a ring, or U1 for an integer"


@dataclass(frozen=True)
class Group:
    """An abelian group of spatial symmetry. A sector of one irrep has it as ``symmetry.group``."""

    #: Such as "C2v", "Z6" or "U1".
    name: str
    #: The number of irreps, or 0 for U1.
    order: int
    #: The names of the irreps of a point group. The others are numbers.
    names: tuple[str, ...] = ()

    def irrep(self, label: Label) -> int:
        r"""
        Return the integer that stands for the irrep with this label, in any letter case.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: B1 = SpinSector(N=4, S=0, d=3).with_symmetry("C2v", "a1,b1,a1", irrep="b1")
            sage: G = B1.symmetry.group
            sage: G.irrep("A1"), G.irrep("B1")
            (0, 2)
        """
        if not self.names:
            try:
                number = integer(label, "The irrep")
            except InputError:
                raise InputError(
                    f"The irreps of {self.name} are whole numbers, and {label!r} is none. "
                    "For named irreps, give their point group, such as C2v."
                ) from None
            return number % self.order if self.order else number
        name = str(label).strip().lower()
        for mark, plain in (('"', "''"), ("\u2033", "''"), ("\u2032", "'"), ("\u2019", "'")):
            name = name.replace(mark, plain)
        if name not in self.names:
            message = f"{self.name} has no irrep {label!r}. Use one of {', '.join(self.names)}."
            if name.isdigit():
                message += " Programs number them differently, so give the name."
            raise InputError(message)
        return self.names.index(name)

    def irreps(self, labels: Label | Labels) -> tuple[int, ...]:
        r"""
        Return :meth:`irrep` of one label, or of each of several.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: B1 = SpinSector(N=4, S=0, d=3).with_symmetry("C2v", "a1,b1,a1", irrep="b1")
            sage: G = B1.symmetry.group
            sage: G.irreps("a1, b1, a1")
            (0, 2, 0)
        """
        single = not isinstance(labels, Iterable) or hasattr(labels, "numerator")
        entries: list[Any] = [labels] if single else number_list(labels, "The irreps")
        return tuple(map(self.irrep, entries))

    def label(self, irrep: int) -> str:
        r"""
        Return the name of an irrep in lower case, or its number if it has no name.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: B1 = SpinSector(N=4, S=0, d=3).with_symmetry("C2v", "a1,b1,a1", irrep="b1")
            sage: G = B1.symmetry.group
            sage: [G.label(irrep) for irrep in range(G.order)]
            ['a1', 'a2', 'b1', 'b2']
        """
        return self.names[irrep] if self.names else str(irrep)

    def product(self, irreps: Iterable[int], powers: Iterable[int]) -> int:
        r"""
        Return the product of ``irreps``, each taken as often as ``powers`` says.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: B1 = SpinSector(N=4, S=0, d=3).with_symmetry("C2v", "a1,b1,a1", irrep="b1")
            sage: G = B1.symmetry.group
            sage: G.label(G.product(G.irreps("b1, b2"), [1, 1]))
            'a2'
        """
        total = 0
        for irrep, power in zip(irreps, powers, strict=True):
            if not self.names:
                total += irrep * power
            elif power % 2:  # in a point group, each irrep is its own inverse
                total ^= irrep
        return int(total % self.order if self.order else total)


def group_named(name: str) -> Group:
    r"""
    Return D2h or one of its subgroups, ``"Z6"`` and the like, or ``"U1"``.

    EXAMPLES::

        sage: from sage_spinpoly.core.representation.irreps import group_named
        sage: G = group_named("c2v"); G.label(G.product(G.irreps("B1, b2"), [1, 1]))
        'a2'
    """
    text = re.sub(r"[\s_()]", "", str(name)).lower()
    for known, names in _POINT_GROUPS.items():
        if text == known.lower():
            return Group(known, len(names.split()), tuple(names.split()))
    if text in ("fcidump", "fcidump0"):  # D2h or any subgroup, with irreps numbered from 1 or 0
        first = 1 if text == "fcidump" else 0
        return Group(text.upper(), 8, tuple(map(str, range(first, first + 8))))
    if text == "u1":
        return Group("U1", 0)
    if re.fullmatch(r"z[1-9][0-9]{0,8}", text):
        return Group(text.upper(), int(text[1:]))
    if re.fullmatch(r"c[1-9][0-9]{0,8}", text):
        raise InputError(f"For the group {name}, use Z{text[1:]} and number its irreps from 0.")
    for pattern, subgroup in _SUBGROUPS.items():
        if re.fullmatch(pattern, text):
            raise InputError(
                f"The group {name} is not supported: it must be abelian, and if it is a point "
                f"group, part of D2h. Use its subgroup {subgroup}, and the irreps that the "
                "orbitals and the states have there. For Lz, use U1."
            )
    raise InputError(f"The group {name!r} is unknown. Use one of {_KNOWN}.")


@dataclass(frozen=True)
class OrbitalSymmetry:
    """A group, and the irrep of each orbital."""

    group: Group
    irreps: tuple[int, ...]

    @classmethod
    def named(cls, group: str | Group, orbsym: Labels, d: int | None = None) -> OrbitalSymmetry:
        r"""
        Return the symmetry that these labels name. There must be ``d`` if that is given.

        EXAMPLES::

            sage: from sage_spinpoly import OrbitalSymmetry
            sage: print(OrbitalSymmetry.named("C2v", "A1, B1, A1"))
            C2v orbitals (a1, b1, a1)
        """
        known = group if isinstance(group, Group) else group_named(group)
        irreps = known.irreps(orbsym)
        if d is not None and len(irreps) != d:
            raise InputError(
                f"There are d = {d} orbitals, but orbsym has {len(irreps)} labels. Give the irrep "
                "of each orbital, in the order of the occupations."
            )
        return cls(known, irreps)

    def labels(self) -> list[str]:
        r"""
        Return the label of each orbital.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector
            sage: B1 = SpinSector(N=4, S=0, d=3).with_symmetry("C2v", "a1,b1,a1", irrep="b1")
            sage: B1.symmetry.labels()
            ['a1', 'b1', 'a1']
        """
        return list(map(self.group.label, self.irreps))

    def blocks(self) -> tuple[tuple[int, ...], ...]:
        """Return the orbitals of each irrep, counted from 0, by their first orbital."""
        found: dict[int, list[int]] = {}
        for orbital, irrep in enumerate(self.irreps):
            found.setdefault(irrep, []).append(orbital)
        return tuple(map(tuple, found.values()))

    def of(self, configuration: Iterable[int]) -> int:
        r"""
        Return the irrep of a configuration.

        EXAMPLES::

            sage: from sage_spinpoly import OrbitalSymmetry
            sage: ring = OrbitalSymmetry.named("Z4", [0, 1, 2, 3])
            sage: ring.of([2, 0, 1, 1])
            1
        """
        return self.group.product(self.irreps, configuration)

    def to_dict(self) -> Document:
        r"""
        Return the keys ``group`` and ``orbsym`` of a JSON document.

        EXAMPLES::

            sage: from sage_spinpoly import OrbitalSymmetry
            sage: OrbitalSymmetry.named("C2v", "a1,b1").to_dict()
            {'group': 'C2v', 'orbsym': ['a1', 'b1']}
        """
        return {"group": self.group.name, "orbsym": self.labels()}

    def __str__(self) -> str:
        return f"{self.group.name} orbitals ({', '.join(self.labels())})"
