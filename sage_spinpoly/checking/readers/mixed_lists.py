"""Signs that lines or a column are not one list with one occupation for each orbital."""

from __future__ import annotations

import re
from itertools import accumulate, pairwise

import numpy as np

from sage_spinpoly.checking.readers.cells import TextRow, is_index
from sage_spinpoly.checking.readers.columns import (
    ENTRY_BY_ENTRY,
    OCCUPATION,
    ONE_SPIN,
    counts_up,
    noise,
    reals,
    whole_sum,
)
from sage_spinpoly.core.aliases import Array
from sage_spinpoly.core.errors import InputError

#: The label of an irreducible representation, or of an orbital within one: B2u, 3a1, A".
IRREP = re.compile(r"\d*[abet]\d?[guxy]{0,2}['\"p]{0,2}", re.IGNORECASE)

_INDEX = re.compile(r"(mo|no|nr|orb\w*|index|i)\.?", re.IGNORECASE)
_SYMMETRY = re.compile(r"sym|irrep", re.IGNORECASE)
_DEGENERACY = re.compile(r"degen|^deg\b", re.IGNORECASE)


def several_sets(row: TextRow, advice: str = "") -> InputError:
    """Return the error for a text in which a second list begins with ``row``."""
    return InputError(
        f"There are several sets of occupations, and another begins in {row.place}. They may "
        "belong to different roots, spins or geometries. Keep one: for several roots, that of "
        f"the averaged 1RDM.{advice}"
    )


def _is_sorted(values: Array) -> bool:
    steps = np.diff(values)
    return not ((steps > 0).any() and (steps < 0).any())


def check_lines(lines: list[TextRow]) -> None:
    """
    Refuse lines that fall into sets, each with a whole number of electrons.

    Each set is sorted, so a new one can begin only where the order breaks. The order also breaks
    between the symmetry blocks of one set, but their sums are only nearly whole. If one is whole
    by chance, the parts differ in their lengths and in their sums, and are taken as one set.
    """
    entries = [entry for row in lines for entry in row.entries()]
    values = reals(entries)
    if not np.isfinite(values).all():
        return
    ends = list(accumulate((len(row.cells) for row in lines), initial=0))
    sums = np.cumsum([0, *values])
    misses = abs(sums - sums.round())
    half = 10.0 ** -max(2, *(len(entry.partition(".")[2]) for entry in entries)) / 2
    bars = np.cumsum([0, *noise(entries)])
    whole = [
        k
        for k, end in enumerate(ends)
        if 0.5 < sums[end] < sums[-1] - 0.5
        and misses[end] <= min(0.03, end * half + misses[-1]) + bars[end]
    ]
    breaks = {k for k in range(1, len(lines)) if not _is_sorted(values[ends[k - 1] : ends[k + 1]])}
    cuts = [k for k in whole if k in breaks]
    parts = list(pairwise([0, *(ends[k] for k in cuts), len(entries)]))
    sizes = {b - a for a, b in parts}
    counts = {round(sums[b] - sums[a]) for a, b in parts}
    if len(cuts) < len(breaks) and len(sizes) == len(counts) == len(parts):
        cuts = []
    # The first of several roots has its share of the orbitals, and the same share of the sum.
    shares = [
        k
        for k in whole
        if len(entries) % ends[k] == 0
        and round(sums[ends[k]]) * len(entries) == round(sums[-1]) * ends[k]
    ]
    if (starts := shares or cuts) and not _is_sorted(values):
        advice = " If they are the symmetry blocks of one set, pass --column all."
        raise several_sets(lines[starts[0]], advice)


def _equal_sets(keys: list[object], entries: list[str]) -> int:
    """Return into how many sets with one whole sum ``keys`` divide the entries, or 0."""
    sets: dict[object, list[str]] = {}
    for key, entry in zip(keys, entries, strict=True):
        sets.setdefault(key, []).append(entry)
    sizes = [len(part) for part in sets.values()]
    # Roots have equally many orbitals, and a total stands alone at the end.
    if not 1 < len(sets) < len(entries) or (len(set(sizes)) > 1 and sizes[1:] != [1]):
        return 0
    sums = {whole_sum(part) for part in sets.values()}
    return len(sets) if len(sums) == 1 and None not in sums else 0


def _comes_again(others: list[list[str]], entries: list[str]) -> bool:
    """Return whether the labels of the orbitals repeat in rounds, each with a whole sum."""
    columns = [cells for cells in others if is_index(cells) or all(map(IRREP.fullmatch, cells))]
    labels, count = list(zip(*columns, strict=True)), len(entries)
    return len(set(labels)) > 1 and any(
        labels[size:] == labels[:-size]
        and all(whole_sum(entries[k : k + size]) for k in range(0, count, size))
        for size in range(2, count // 2 + 1)
        if count % size == 0
    )


def _lists_entries(indices: list[list[str]]) -> bool:
    """Return whether columns of whole numbers are more than an irrep and an index within it."""
    if len(indices) != 2:
        return len(indices) > 2
    pairs = [(int(i), int(j)) for i, j in zip(*indices, strict=True)]
    used = {index for pair in pairs for index in pair}
    by_irrep = any(
        all(b == a + 1 for (s, a), (t, b) in pairwise(sorted(order)) if s == t)
        for order in (pairs, [pair[::-1] for pair in pairs])
    )
    return not by_irrep or len(pairs) > len(used) == sum(i == j for i, j in pairs)


def _finding(data: list[TextRow], names: list[str], chosen: int) -> str | None:
    """Say why the column ``chosen`` is not one list of occupations, if the table shows that."""
    entries = [row.entry(chosen) for row in data]
    others = {j: [row.cell(j) for row in data] for j in range(len(names)) if j != chosen}
    # Orbitals that are numbered throughout belong to one list, however they are grouped.
    numbered = any(map(counts_up, others.values()))
    if counts_up(entries) and (len(entries) > 3 or _INDEX.fullmatch(names[chosen])):
        return "The only numbers seem to count the orbitals. Add their occupations"
    if not numbered and (
        count := _equal_sets(list(accumulate(row.apart for row in data)), entries)
    ):
        return (
            f"The numbers stand in {count} blocks with equal sums, as those of several roots or "
            "a list and its total do. Keep one block. If they are the symmetry blocks of one set, "
            f"pass --column {chosen + 1}"
        )
    for j, cells in others.items():
        if _DEGENERACY.search(names[j]) and set(cells) != {"1"}:
            return f"The column {names[j]!r} says that orbitals share a line. Give each its own"
        if all(map(ONE_SPIN.fullmatch, cells)):
            return f"By column {j + 1}, the occupations belong to single spins. Pass the 1RDM"
        by_symmetry = _SYMMETRY.search(names[j]) or all(map(IRREP.fullmatch, cells))
        if not (numbered or by_symmetry) and (count := _equal_sets(list(cells), entries)):
            return (
                f"Column {j + 1} divides the table into {count} sets with equal sums, such as "
                "roots or geometries. Keep one set"
            )
    if _comes_again(list(others.values()), entries):
        return "The same orbitals are listed again, as for another root or spin. Keep one set"
    if OCCUPATION.search(names[chosen]):
        return None
    indices = [cells for cells in others.values() if is_index(cells) and not counts_up(cells)]
    if not numbered and _lists_entries(indices):
        return ENTRY_BY_ENTRY
    # Whole numbers beside others are labels, unless the table looks like a list of orbitals.
    if is_index(entries) and indices and not numbered:
        return f"Column {chosen + 1} may hold indices. Give the right one the header 'occupation'"
    return None


def check_one_set(data: list[TextRow], names: list[str], chosen: int) -> None:
    """Refuse the column ``chosen`` if the table around it gives it another meaning."""
    if finding := _finding(data, names, chosen):
        raise InputError(f"{finding}.")
