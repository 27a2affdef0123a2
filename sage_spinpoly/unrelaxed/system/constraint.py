"""One inequality or equation of the unrelaxed problem."""

from __future__ import annotations

from dataclasses import dataclass, replace

from sage_spinpoly.core.aliases import Document, Numbers
from sage_spinpoly.core.polytope.linear_constraint import LinearConstraint
from sage_spinpoly.core.polytope.weights import Weights
from sage_spinpoly.core.rationals import integer, number_list
from sage_spinpoly.core.representation.sector import Sector, per_orbital
from sage_spinpoly.unrelaxed.system.certificate import Certificate, certificate
from sage_spinpoly.unrelaxed.system.modular import PRIME


@dataclass(frozen=True, repr=False)
class UnrelaxedConstraint(LinearConstraint):
    r"""
    The inequality `\sum_i h_i \lambda_i \le \sum_j c_j w_j` on sorted occupations, or the equation.

    EXAMPLES::

        sage: from sage_spinpoly import FermionSector
        sage: c = FermionSector(N=3, d=7).polytope([1], relaxed=False).constraints()[-1]; c
        sum(1..2) + l[4] + l[7] <= 2
        sage: c.coefficients, c.levels, c.certificate.states, c.recheck()
        ((1, 1, 0, 1, 0, 0, 1), (2,), 4, True)
    """

    #: The sector.
    sector: Sector
    #: The integers ``h_i``, in any order.
    coefficients: tuple[int, ...]
    #: The integers ``c_j``, in any order.
    levels: tuple[int, ...]
    #: The weights, or ``None`` if they are symbolic. An inequality holds for all weights.
    weights: Weights | None = None
    #: The proof of an inequality.
    certificate: Certificate | None = None
    #: Whether this is an equation.
    equation: bool = False

    # Generalised Pauli constraints are written with the bound for a pure state as their constant.
    _constant_level = 0

    def recheck(self) -> bool:
        """Return whether the certificate proves this inequality. No kernel takes part."""
        proof = self.certificate
        if proof is None or self.equation:
            return False
        return proof == certificate(self.sector, self.coefficients, self.levels, proof.seed)

    def _shifted(self, shift: int) -> UnrelaxedConstraint:
        # The proof depends on differences alone.
        coefficients, levels = self._shifted_sides(shift)
        return replace(self, coefficients=coefficients, levels=levels)

    def to_dict(self) -> Document:
        """Return ``coefficients``, ``levels``, for numeric weights ``bound``, and the proof."""
        record = super().to_dict()
        if proof := self.certificate:
            # Many readers of JSON would round integers of this size.
            large = {"prime": str(PRIME), "determinant": str(proof.determinant)}
            record["certificate"] = {"seed": proof.seed, "states": proof.states, **large}
        return record


def certified(
    sector: Sector, coefficients: Numbers, levels: Numbers, weights: Weights | None = None
) -> UnrelaxedConstraint | None:
    r"""
    Return the inequality with its proof, or ``None`` if this test does not prove it.

    Every facet passes, with its own levels. A valid inequality that no state saturates may fail.

    EXAMPLES::

        sage: from sage_spinpoly import FermionSector
        sage: from sage_spinpoly.unrelaxed.system.constraint import certified
        sage: certified(FermionSector(N=3, d=6), [1, 0, 0, 0, 0, 1], [1])
        l[1] + l[6] <= 1
        sage: certified(FermionSector(N=3, d=6), [1, 0, 0, 0, 1, 0], [1]) is None
        True
    """
    h = tuple(
        integer(n, "A coefficient") for n in per_orbital(sector, coefficients, "coefficients")
    )
    c = tuple(integer(n, "A level") for n in number_list(levels, "The levels"))
    proof = certificate(sector, h, c, 0)
    return UnrelaxedConstraint(sector, h, c, weights, proof) if proof else None
