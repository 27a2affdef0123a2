"""An ensemble in its own natural orbitals."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple, SupportsFloat

import numpy as np

from sage_spinpoly.core.aliases import Array
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.representation.sector import Configuration, Sector, label, width
from sage_spinpoly.core.states.block_densities import natural_orbitals
from sage_spinpoly.core.states.operators import generators
from sage_spinpoly.core.states.rotation import block_labels, rotated


def keys(sector: Sector, configurations: Array | Sequence[Configuration]) -> Array:
    """Return each configuration as a number with its occupations as digits. Keys can be added."""
    base = width(sector) + 1
    digits = np.array([base**k for k in range(sector.d)], dtype=object)
    return np.array(configurations, dtype=object).reshape(-1, sector.d) @ digits


class NaturalEnsemble(NamedTuple):
    """Weighted states in the natural orbitals of their mixture."""

    sector: Sector
    #: The natural occupations, in the sector's order of orbitals.
    occupations: Array
    #: For each state, the key of each basis state and its part in the whole ensemble.
    states: list[tuple[Array, Array]]

    def part(self, configurations: Sequence[Configuration], states: Iterable[int]) -> float:
        """Return how much of the ensemble lies in these states, from 0, and configurations."""
        allowed, total = set(keys(self.sector, configurations)), 0.0
        for own, parts in map(self.states.__getitem__, states):
            total += parts[np.fromiter(map(allowed.__contains__, own), bool, len(own))].sum()
        return float(total)


def natural_ensemble(
    sector: Sector, states: Array, weights: Sequence[SupportsFloat]
) -> NaturalEnsemble:
    """Return the mixture of the columns of ``states``, in its natural orbitals."""
    E, w = generators(sector), np.array([float(weight) for weight in weights])
    try:
        columns = np.array(states, dtype=complex)
    except (TypeError, ValueError) as error:
        raise InputError(f"The states are no array of numbers: {error}") from None
    columns = columns[:, None] if columns.ndim == 1 else columns
    if columns.shape != (E.size, len(w)):
        raise InputError(
            f"The states have the shape {np.shape(states)}, but must be {len(w)} of {E.size} "
            f"amplitudes for {label(sector)}, as columns: one for each weight."
        )
    if not np.allclose(columns.conj().T @ columns, np.eye(len(w)), atol=1e-6):
        raise InputError("The states are not normalised and orthogonal.")
    occupations, orbitals = natural_orbitals(E.one_rdm(columns, w), block_labels(E.blocks))
    parts = abs(rotated(E, orbitals.conj().T, columns)) ** 2 * w
    basis = keys(sector, E.occupations)
    return NaturalEnsemble(sector, occupations, [(basis, own) for own in parts.T])
