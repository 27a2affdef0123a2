"""
The exchange of particles and holes, which halves the search in a sector that it maps to itself.

If an orbital holds at most m particles, the exchange turns the sorted occupations x into m minus
the reversed x. So the image of a valid inequality is valid: its coefficients are reversed and
negated, and each level lies as far below the top as before. That reverses the gaps between the
orbitals, and leaves those between the copies. This module needs no Sage.
"""

from __future__ import annotations

from collections.abc import Sequence


def is_self_dual(highest_weight: Sequence[int]) -> bool:
    """
    Return whether the exchange maps the sector with this highest weight to itself.

    That holds for spinless fermions with d = 2N, and for electrons of any spin with d = N.
    """
    return len({a + b for a, b in zip(highest_weight, highest_weight[::-1], strict=True)}) == 1


def mirror_task(task: int, d: int) -> int:
    """Return the task that holds the images of the rows of ``task``."""
    copies, orbitals = divmod(task, 2 ** (d - 1))
    return copies << (d - 1) | int(f"{orbitals:0{d - 1}b}"[::-1], 2)


def mirror_row(row: tuple[int, ...], d: int) -> tuple[int, ...]:
    """Return the image of a row of the search."""
    most = max(row[:d])
    return (*[most - entry for entry in row[d - 1 :: -1]], *row[d:])
