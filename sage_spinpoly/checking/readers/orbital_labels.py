"""The irreps of the orbitals of a Molden file, from its ``Sym=`` lines."""

from __future__ import annotations

import re
from collections.abc import Sequence

from sage_spinpoly.checking.readers.fcidump_irreps import numbered_group
from sage_spinpoly.checking.readers.logs.irrep_names import MOLPRO_ORDER, groups_with
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.representation.irreps import OrbitalSymmetry, group_named

# Molpro writes 3.2 for the third orbital of the second irrep. Others write 3b1, 3.b1 or B1.
_NUMBERED = re.compile(r"(\d{1,6})\.([1-8])")
_NAMED = re.compile(r"\d*\.?([A-Za-z]\S*)")


def _from_numbers(pairs: list[tuple[int, int]], group: str | None) -> OrbitalSymmetry:
    """Return the irreps of orbitals that Molpro calls ``index.irrep``."""
    if len(set(pairs)) < len(pairs):
        raise InputError("Two of its orbitals have the same Sym= line.")
    numbers = [number for _, number in pairs]
    if group is None:
        return OrbitalSymmetry.named(numbered_group(1), numbers)
    known = group_named(group)
    names = MOLPRO_ORDER.get(known.name, "").split()
    if max(numbers) > len(names):
        raise InputError(f"Its Sym= lines have the irrep {max(numbers)}, which {group} lacks.")
    return OrbitalSymmetry.named(known, [names[number - 1] for number in numbers])


def labelled_irreps(labels: Sequence[str], group: str | None) -> OrbitalSymmetry:
    """Return the irreps that ``labels`` name, or refuse. ``group`` is the one the file states."""
    numbered = [match for label in labels if (match := _NUMBERED.fullmatch(label))]
    if len(numbered) == len(labels):
        return _from_numbers([(int(match[1]), int(match[2])) for match in numbered], group)
    names = [match[1] for label in labels if (match := _NAMED.fullmatch(label))]
    if len(names) < len(labels):
        raise InputError("It does not give each orbital a Sym= line with its irrep.")
    if group is not None:
        return OrbitalSymmetry.named(group, names)
    distinct = list(dict.fromkeys(names))
    fitting = groups_with(distinct)
    if len(fitting) != 1:
        raise InputError(
            f"Its Sym= lines have {', '.join(distinct[:8])}, which does not single out D2h or one "
            "of its subgroups."
        )
    return OrbitalSymmetry.named(fitting[0], names)
