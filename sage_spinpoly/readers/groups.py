"""Signs that a column of numbers is not one list with one occupation for each orbital."""

from __future__ import annotations

import re
from itertools import accumulate, combinations

from sage_spinpoly.errors import InputError
from sage_spinpoly.readers.cells import Row
from sage_spinpoly.readers.columns import OCCUPATION, ONE_SPIN, counts_up, whole_sum

#: The label of an irreducible representation, or of an orbital within one: B2u, 3a1, A".
IRREP = re.compile(r"\d*[abet]\d?[guxy]{0,2}['\"p]{0,2}", re.IGNORECASE)

_INDEX = re.compile(r"(mo|no|nr|orb\w*|index|i)\.?", re.IGNORECASE)
_SYMMETRY = re.compile(r"sym|irrep", re.IGNORECASE)
_DEGENERACY = re.compile(r"degen|^deg\b", re.IGNORECASE)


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


def _lists_a_matrix(first: list[str], second: list[str]) -> bool:
    """Return whether two columns are the row and the column of each entry of a matrix."""
    if not all(cell.isdigit() for cell in first + second):
        return False
    pairs = set(zip(first, second, strict=True))
    indices = {*first, *second}
    return 1 < len(indices) < len(pairs) == len(first) and all((i, i) in pairs for i in indices)


def _finding(data: list[Row], names: list[str], chosen: int) -> str | None:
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
            "a list and its total do. Keep one block"
        )
    for j, cells in others.items():
        if _DEGENERACY.search(names[j]) and set(cells) != {"1"}:
            return f"The column {names[j]!r} says that orbitals share a line. Give each its own"
        if all(map(ONE_SPIN.fullmatch, cells)):
            return f"By column {j + 1}, the occupations belong to single spins. Pass their sums"
        by_symmetry = _SYMMETRY.search(names[j]) or all(map(IRREP.fullmatch, cells))
        if not (numbered or by_symmetry) and (count := _equal_sets(list(cells), entries)):
            return (
                f"Column {j + 1} divides the table into {count} sets with equal sums, such as "
                "roots or geometries. Keep one set"
            )
    if not OCCUPATION.search(names[chosen]) and any(
        _lists_a_matrix(*pair) for pair in combinations(list(others.values())[:3], 2)
    ):
        return "This seems to list a matrix entry by entry. Write it as a square table"
    return None


def check_one_set(data: list[Row], names: list[str], chosen: int) -> None:
    """Refuse the column ``chosen`` if the table around it gives it another meaning."""
    if finding := _finding(data, names, chosen):
        raise InputError(f"{finding}, or pass --column {chosen + 1} to read all as one list.")
