"""Constraints and vertices of a model sector, read as statements about its whole family."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any, NamedTuple, TypeAlias

from sage_spinpoly.core.aliases import Document, Linear, Vector
from sage_spinpoly.core.polytope import notation
from sage_spinpoly.core.polytope.weights import symbolic_weights
from sage_spinpoly.core.representation.sector import Sector, fermi_levels
from sage_spinpoly.core.result import Formula
from sage_spinpoly.families.orbital_names import Index, numbers_of
from sage_spinpoly.families.ranges import FamilyRange, check_range
from sage_spinpoly.families.rational_functions import as_number, substituted, terms_of
from sage_spinpoly.relaxed.polytope.constraint import Constraint
from sage_spinpoly.relaxed.polytope.lineups import SparseLineup, vertex, weighted_moves
from sage_spinpoly.relaxed.polytope.row_writer import Memo


def _name(index: Index, family: FamilyRange, latex: bool) -> str:
    """The paper writes N/2 for the one Fermi level of a singlet."""
    is_half = latex and family.S == 0 and index.anchor == "K"
    return str(Index("N/2", index.offset) if is_half else index)


def _terms(value: Linear) -> list[notation.Term]:
    """Return the terms of a rational, or of a linear polynomial in w, with the constant first."""
    if not hasattr(value, "constant_coefficient"):
        return [(value, "")]
    pairs = zip(value.coefficients(), value.monomials(), strict=True)
    return [(value.constant_coefficient(), ""), *((c, str(w)) for c, w in pairs if w != 1)]


class _PartialSum(NamedTuple):
    """What is needed to write the sum of the first i occupations in all sectors of a family."""

    #: The names of orbital i and of orbital i + 1.
    last: str
    following: str
    #: The value of the sum on the highest weight, as its multiples of N, of S and of 1.
    N: int
    S: int
    constant: int


def _partial_sum(family: FamilyRange, latex: bool, end: Index) -> _PartialSum:
    model = family.model()
    following = Index(end.anchor, end.offset + 1)
    if end.anchor and not family.is_generic:
        # With a fixed spin, K+1 and J can be one orbital, which must have one name.
        following = family.anchored(following.at(model))
    # Each column of the diagram adds i or its height, whichever is smaller in the model.
    top = sum(
        count
        * min(family.value(end), height, key=lambda x: as_number(substituted(x, numbers_of(model))))
        for height, count in family.columns
    )
    N, S, constant = (int(terms_of(top).get(monomial, 0)) for monomial in (("N",), ("S",), ()))
    return _PartialSum(_name(end, family, latex), _name(following, family, latex), N, S, constant)


@lru_cache(maxsize=16)
def _partial_sums(family: FamilyRange, latex: bool) -> Memo[Index, _PartialSum]:
    """Return a table that fills itself. Millions of constraints share a few partial sums."""
    return Memo(partial(_partial_sum, family, latex))


@dataclass(frozen=True, repr=False)
class FamilyConstraint(Formula):
    r"""
    One constraint for all sectors of a family.

    EXAMPLES::

        sage: from sage_spinpoly import constraint_family
        sage: c = constraint_family(r=2).constraints()[0]; c
        2*sum(1..K) + sum(K+1..J) <= 2*N - 2*S - 1 + w1
        sage: c.first_r
        2
    """

    _family: FamilyRange
    _moves: tuple[Index, ...]
    _values: tuple[int, ...]
    _costs: tuple[int, ...]
    #: The least r at which this normal gives a facet.
    first_r: int

    @property
    def eta(self) -> dict[str, int]:
        r"""
        The normal in the paper's basis: the multiple of each ``f_i``, by the name of i.

        EXAMPLES::

            sage: from sage_spinpoly import constraint_family
            sage: constraint_family(r=3, S=0).constraints()[-1].eta
            {'K': 1, 'K+1': 1, 'K-1': 1}
        """
        return dict(zip(map(str, self._moves), self._values, strict=True))

    def depends_on_weights(self) -> bool:
        r"""
        Return whether the right side depends on w. That of a Pauli constraint does not.

        EXAMPLES::

            sage: from sage_spinpoly import constraint_family
            sage: [c.depends_on_weights() for c in constraint_family(r=2, S=0)]
            [False, False, True]
        """
        return any(self._costs)

    def specialize(self, sector: Sector) -> list[Constraint]:
        r"""
        Return this constraint in a sector of the range, once for each value of a running index.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector, constraint_family
            sage: c = constraint_family(r=2).pauli()[1]; c
            sum(1..i) <= K + i for i in K+1..J-1
            sage: c.specialize(SpinSector(N=7, S=3/2, d=8))
            [sum(1..3) <= 5, sum(1..4) <= 6]
        """
        check_range(self._family, sector)
        return [Constraint(sector, (s, self._values, self._costs)) for s in self._supports(sector)]

    @property
    def moves(self) -> tuple[Index, ...]:
        """The orbitals after which the coefficients drop."""
        return self._moves

    @property
    def costs(self) -> tuple[int, ...]:
        """How far each level lies below the value of the left side on the highest weight."""
        return self._costs

    def _supports(self, sector: Sector) -> list[tuple[int, ...]]:
        """Return the numbers of the moves in ``sector``, once for each value of a running index."""
        if self._moves[0].anchor == "i":
            return [(i,) for i in range(Index("K", 1).at(sector), Index("J", 0).at(sector))]
        return [tuple([move.at(sector) for move in self._moves])]

    def _sides(self, latex: bool) -> notation.Sides:
        """Return the runs of equal coefficients, the relation, and the terms of the right side."""
        anchor = self._moves[0].anchor
        if anchor == "d":
            return [(1, "d", "d")], ">=", []
        if anchor == "i":
            return [(1, "1", "i")], "<=", [(1, "K"), (1, "i")]
        sums = _partial_sums(self._family, latex)
        blocks, first, coefficient = [], "1", sum(self._values)
        N, S, constant = 0, 0, 0
        for move, drop in zip(self._moves, self._values, strict=True):
            last, following, its_N, its_S, its_constant = sums[move]
            blocks.append((coefficient, first, last))
            first, coefficient = following, coefficient - drop
            N, S, constant = N + drop * its_N, S + drop * its_S, constant + drop * its_constant
        levels = [constant - cost for cost in self._costs]
        return blocks, "<=", [(N, "N"), (S, "S"), *notation.weight_terms(levels)]

    def _written(self, latex: bool) -> str:
        if self._moves[0].anchor != "i":
            return notation.inequality(*self._sides(latex), latex)
        if latex:
            return r"\sum_{j=1}^{i}\lambda_j \le K + i \quad (K < i < J)"
        return "sum(1..i) <= K + i for i in K+1..J-1"

    def _symbolic_(self, ring: Any) -> Any:
        r"""
        Let ``SR(constraint)`` be the relation in a function ``l``. A running index is left free.

        EXAMPLES::

            sage: from sage.symbolic.ring import SR
            sage: from sage_spinpoly import constraint_family
            sage: SR(constraint_family(r=2, S=0).constraints()[0])
            sum(l(j), j, 1, K) <= N + w1 - 1
        """
        from sage.functions.other import symbolic_sum
        from sage.symbolic.function_factory import function

        l, j = function("l"), ring.var("j")

        def named(name: str) -> Any:
            anchor, offset = Index.read(name)
            return ring(offset) + (ring.var(anchor) if anchor else 0)

        blocks, relation, terms = self._sides(latex=False)
        left = sum(
            a * (l(named(low)) if low == high else symbolic_sum(l(j), j, named(low), named(high)))
            for a, low, high in blocks
        )
        right = sum(c * (ring.var(name) if name else 1) for c, name in terms)
        return left <= right if relation == "<=" else left >= right

    def to_dict(self) -> Document:
        """Return ``inequality``, ``first_r``, ``eta`` and ``costs`` (first level minus each)."""
        return {
            "inequality": self._written(latex=False),
            "first_r": self.first_r,
            "eta": self.eta,
            "costs": list(self._costs),
        }


#: A constraint of one sector or of a family.
Facet: TypeAlias = Constraint | FamilyConstraint


@dataclass(frozen=True, repr=False)
class FamilyVertex(Formula):
    r"""
    One generating vertex for all sectors of a family.

    EXAMPLES::

        sage: from sage_spinpoly import constraint_family
        sage: constraint_family(r=2).generating_vertices()[0]
        (2 (K-1 times), 1 + w1, 2 - w1, 1 (2*S-1 times), 0, ...)
    """

    _family: FamilyRange
    _lineup: SparseLineup

    def specialize(self, sector: Sector) -> Vector:
        r"""
        Return this vertex in a sector of the range, as a vector over ``QQ[w1, ...]``.

        EXAMPLES::

            sage: from sage_spinpoly import SpinSector, constraint_family
            sage: v = constraint_family(r=2).generating_vertices()[0]
            sage: v.specialize(SpinSector(N=4, S=1, d=4))
            (w1 + 1, -w1 + 2, 1, 0)
        """
        family = self._family
        check_range(family, sector)
        lineup = tuple(tuple(family.anchored(i).at(sector) for i in e) for e in self._lineup)
        return vertex(sector, lineup, symbolic_weights(family.r))

    def _written(self, latex: bool) -> str:
        family, model = self._family, self._family.model()
        weights, levels = symbolic_weights(family.r), fermi_levels(model)
        entries = vertex(model, self._lineup, weights)
        changed = {j for i in weighted_moves(self._lineup, weights) for j in (i, i + 1)}

        def run(value: Linear | int, length: str) -> str:
            if latex:
                return rf"\underbrace{{{value},\ldots,{value}}}_{{{length}}}"
            return f"{value} ({length} times)"

        def listed(first: int, last: int) -> list[str]:
            return [notation.polynomial(x, latex) for x in entries[first - 1 : last]]

        # The entries that the lineup changes are listed, and the long runs between are counted.
        start, end = min({*changed, levels[0] + 1}), max({*changed, levels[-1]})
        anchor = next(iter(family.anchors))
        if family.fixed:
            start, parts = 1, []
        elif family.particles == "bosons":
            start, parts = 2, [notation.linear([(1, "N"), *_terms(entries[0] - model.N)], latex)]
        else:
            parts = [run(entries[0], _name(Index(anchor, start - 1 - levels[0]), family, latex))]
        if family.is_generic:
            ones = sorted(set(range(levels[0] + 1, levels[1] + 1)) - changed)
            length = str(Index("2S" if latex else "2*S", len(ones) - (levels[1] - levels[0])))
            parts += [*listed(start, ones[0] - 1), run(1, length), *listed(ones[-1] + 1, end)]
        else:
            parts += listed(start, end)
        return f"({', '.join(parts)}, 0, " + (r"\ldots)" if latex else "...)")

    def to_dict(self) -> Document:
        """Return ``vertex`` as text, and ``lineup`` with each configuration as its moves."""
        lineup = [[str(self._family.anchored(i)) for i in e] for e in self._lineup]
        return {"vertex": repr(self), "lineup": lineup}
