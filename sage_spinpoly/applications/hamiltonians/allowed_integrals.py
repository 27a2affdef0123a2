"""The integrals that a spatial symmetry allows."""

from __future__ import annotations

import numpy as np

from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.representation.irreps import OrbitalSymmetry

# A forbidden integral up to this is rounding, as from a geometry with six decimals. It would
# change the energies in second order only.
_ROUNDING = 1e-5


def transfers(symmetry: OrbitalSymmetry) -> np.ndarray:
    """Return at [p, q] the irrep of E_pq. It multiplies the irrep of a state that E_pq acts on."""
    irreps, product = symmetry.irreps, symmetry.group.product
    return np.array([[product((p, q), (1, -1)) for q in irreps] for p in irreps])


def symmetric_integrals(
    h: np.ndarray, eri: np.ndarray, symmetry: OrbitalSymmetry, advice: str
) -> tuple[np.ndarray, np.ndarray]:
    """
    Return the integrals with exact zeros where ``symmetry`` forbids one.

    A forbidden integral that is larger than rounding is an error, which ends with ``advice``.
    """
    changes, labels = transfers(symmetry), symmetry.labels()
    scale = max(abs(h).max(), eri.max(), -eri.min())

    def cleaned(integrals: np.ndarray, allowed: np.ndarray, form: str) -> np.ndarray:
        result = abs(integrals)
        result[allowed] = 0
        if result.max() > _ROUNDING * min(scale, 1) + 1e-12 * scale:
            place = np.unravel_index(result.argmax(), allowed.shape)
            raise InputError(
                f"The integrals break the symmetry: {form.format(*(p + 1 for p in place))} is "
                f"{integrals[place]:.3g}, but must be 0 for orbitals with the irreps "
                f"{', '.join(labels[p] for p in place)}. Orbitals count from 1 here. {advice}"
            )
        # The array is used again, since a third one might not fit in memory.
        np.multiply(integrals, allowed, out=result)
        return result

    return (
        cleaned(h, changes == 0, "h({} {})"),
        cleaned(eri, np.equal.outer(changes, changes.T), "({} {}|{} {})"),
    )
