"""The integrals that a spatial symmetry allows."""

from __future__ import annotations

import numpy as np

from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.representation.irreps import OrbitalSymmetry

# A forbidden integral up to this is rounding, as from a geometry with six decimals. It would
# change the energies in second order only.
_ROUNDING = 1e-5


def transfers(symmetry: OrbitalSymmetry) -> np.ndarray:
    """Return at [p, q] the irrep of E_pq, by which it changes that of a state."""
    irreps, product = symmetry.irreps, symmetry.group.product
    return np.array([[product((p, q), (1, -1)) for q in irreps] for p in irreps])


def symmetric_integrals(
    h: np.ndarray, eri: np.ndarray, symmetry: OrbitalSymmetry, advice: str
) -> tuple[np.ndarray, np.ndarray]:
    """Return the integrals without the rounding that breaks ``symmetry``. More is refused."""
    changes, labels = transfers(symmetry), symmetry.labels()
    allowed = changes == 0, np.equal.outer(changes, changes.T)
    scale = max(abs(h).max(), abs(eri).max())
    for integrals, mask, form in zip((h, eri), allowed, ("h({} {})", "({} {}|{} {})"), strict=True):
        forbidden = abs(integrals) * ~mask
        if forbidden.max() > _ROUNDING * min(scale, 1) + 1e-12 * scale:
            place = np.unravel_index(forbidden.argmax(), mask.shape)
            raise InputError(
                f"The integrals break the symmetry: {form.format(*(p + 1 for p in place))} is "
                f"{integrals[place]:.3g}, but must be 0 for orbitals with the irreps "
                f"{', '.join(labels[p] for p in place)}. Orbitals count from 1 here. {advice}"
            )
    return h * allowed[0], eri * allowed[1]
