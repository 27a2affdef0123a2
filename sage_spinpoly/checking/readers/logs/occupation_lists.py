"""Occupations as a log prints them, and the active orbitals among them."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from sage_spinpoly.checking.readers.reading import numbers
from sage_spinpoly.core.aliases import Array
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.states.block_densities import coupling, natural_orbitals

# The largest entry of a 1RDM between two irreps that counts as zero.
_COUPLING = 5e-6


@dataclass
class Listing:
    """The occupations of one state or of an average."""

    #: A list as it is printed, or a 1RDM.
    numbers: list[str] | Array = field(default_factory=list)
    #: What the program calls the irrep of each orbital, as far as the log shows it.
    labels: list[str] = field(default_factory=list)
    #: False for a list that is only the diagonal of the 1RDM, or diagonalises only blocks of it.
    eigenvalues: bool = True

    def __len__(self) -> int:
        return len(self.numbers)

    def extend(self, printed: list[str], label: str | None) -> None:
        """Add the occupations of orbitals of one irrep."""
        assert isinstance(self.numbers, list)
        self.numbers += printed
        if label:
            self.labels += [label] * len(printed)


class Active(NamedTuple):
    """The active part of a list."""

    numbers: list[str]
    #: Whether they are known to be in the order of the active orbitals. They are not if a full or
    #: an empty one cannot be told from a core or a virtual orbital.
    in_order: bool


class OrbitalOccupation(NamedTuple):
    """The occupation of an active orbital, and its irrep."""

    value: float
    irrep: int


def active_part(printed: list[str], N: int, d: int) -> Active:
    """Return the active part of a list. Tables add the core, and add or omit empty orbitals."""
    texts = numbers(printed, "the occupations")
    values = list(map(float, texts))
    core = max(0, round((sum(values) - N) / 2))
    order = sorted(range(len(values)), key=lambda k: -values[k])
    if any(values[k] != 2 for k in order[:core]) or any(values[k] for k in order[core + d :]):
        return Active(texts, True)
    kept = sorted(order[core : core + d])
    dropped = {values[k] for k in (*order[:core], *order[core + d :])}
    in_order = len(kept) == d and not dropped.intersection(values[k] for k in kept)
    return Active([texts[k] for k in kept] + ["0"] * (d - len(kept)), in_order)


def _by_irrep(values: Iterable[float], irreps: Iterable[int]) -> defaultdict[int, list[float]]:
    blocks = defaultdict(list)
    for value, irrep in zip(values, irreps, strict=True):
        blocks[irrep].append(value)
    return blocks


def block_eigenvalues(density: Array, irreps: Sequence[int]) -> list[OrbitalOccupation]:
    """Return the natural occupations of each irrep, in the places of its orbitals."""
    if (entry := coupling(density, irreps)) > _COUPLING:
        raise InputError(
            f"Its 1RDM has an entry of {entry:.2g} between orbitals of different irreps, so "
            "the natural orbitals have no definite irrep. Run it with symmetry throughout."
        )
    return list(map(OrbitalOccupation, natural_orbitals(density, irreps)[0].tolist(), irreps))


def _from_table(
    blocks: Mapping[int, list[float]], N: int, active: Mapping[int, int], core: Mapping[int, int]
) -> list[OrbitalOccupation]:
    """Return the active orbitals of a table, from how many of them each irrep has."""
    partial = {k: [x for x in blocks[k] if x not in (0, 2)] for k in active}
    full = round((N - sum(map(sum, partial.values()))) / 2)
    # A full orbital may be core or active, and a table need not show all of the core.
    twos = {k: blocks[k].count(2) for k in active}
    least = {k: max(0, twos[k] - core.get(k, twos[k])) for k in active}
    most = {k: min(twos[k], active[k] - len(partial[k])) for k in active}
    unsure = [k for k in active if least[k] != most[k]]
    spare = full - sum(least.values())
    if any(least[k] > most[k] for k in active) or spare < 0 or full > sum(most.values()):
        raise InputError("Its occupations do not fit the number of active orbitals of each irrep.")
    if spare and full < sum(most.values()) and len(unsure) > 1:
        raise InputError("Its table does not show which of the full orbitals are active.")
    found = []
    for k, size in active.items():
        own = [2.0] * min(most[k], least[k] + spare) + partial[k]
        found += [OrbitalOccupation(x, k) for x in own + [0.0] * (size - len(own))]
    return found


def labelled(
    listing: Listing,
    irrep_of: Callable[[str], int],
    N: int,
    active: Mapping[str, int],
    core: Mapping[str, int],
) -> list[OrbitalOccupation]:
    """
    Return the active orbitals with their irreps, in the order of the log.

    ``active`` and ``core`` count the orbitals with each label, if the log does.
    """
    if len(listing.labels) != len(listing):
        raise InputError("It does not show the irrep of each occupation.")
    known = {label: irrep_of(label) for label in {*listing.labels, *active, *core}}
    irreps = [known[label] for label in listing.labels]
    if not isinstance(listing.numbers, list):
        return block_eigenvalues(listing.numbers, irreps)
    values = list(map(float, listing.numbers))
    counts = {known[label]: count for label, count in active.items()}
    if not active or (Counter(irreps) == +Counter(counts) and abs(sum(values) - N) < 1):
        return list(map(OrbitalOccupation, values, irreps))
    closed = {known[label]: count for label, count in core.items()}
    return _from_table(_by_irrep(values, irreps), N, counts, closed)


def spreads_to(uneven: Sequence[float], even: Sequence[float], slack: float) -> bool:
    """Return whether ``even`` can be the diagonal of a matrix with the eigenvalues ``uneven``."""
    if len(uneven) != len(even):
        return False
    sums = (accumulate(sorted(values, reverse=True)) for values in (uneven, even))
    gaps = [a - b for a, b in zip(*sums, strict=True)]
    return not gaps or (min(gaps) >= -slack and gaps[-1] <= slack)


def can_average(
    average: Sequence[OrbitalOccupation],
    roots: Iterable[tuple[float, Sequence[OrbitalOccupation]]],
    slack: float,
) -> bool:
    """
    Return whether these are the occupations of a mixture of the weighted ``roots``.

    In each irrep, the mixture must have the same sum as the mean of the roots' sorted lists, and be
    at least as even. Only that is tested, so a "yes" proves nothing.
    """
    own = _by_irrep(*zip(*average, strict=True))
    mean = {irrep: np.zeros(len(values)) for irrep, values in own.items()}
    for weight, root in roots:
        for irrep, values in _by_irrep(*zip(*root, strict=True)).items():
            if len(values) != len(own[irrep]):
                return False
            mean[irrep] += weight * np.sort(values)
    return all(spreads_to(mean[irrep].tolist(), own[irrep], slack) for irrep in mean)
