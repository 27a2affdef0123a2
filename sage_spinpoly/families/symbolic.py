"""Constraints and vertices of a model sector, read as statements about its whole family."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeAlias

from sage_spinpoly.core.aliases import Document, Linear, Vector
from sage_spinpoly.core.polytope import notation
from sage_spinpoly.core.polytope.weights import symbolic_weights
from sage_spinpoly.core.representation.sector import Sector, fermi_levels
from sage_spinpoly.core.result import Formula
from sage_spinpoly.families.orbital_names import Index, numbers_of
from sage_spinpoly.families.ranges import FamilyRange, check_range
from sage_spinpoly.families.rational_functions import substituted, terms_of
from sage_spinpoly.relaxed.polytope.constraint import Constraint
from sage_spinpoly.relaxed.polytope.lineups import SparseLineup, vertex, weighted_moves


def _name(index: Index, family: FamilyRange, latex: bool) -> str:
    """The paper writes N/2 for the one Fermi level of a singlet."""
    is_half = latex and family.S == 0 and index.anchor == "K"
    return str(Index("N/2", index.offset) if is_half else index)


def _terms(value: Linear) -> list[notation.Term]:
    """Return a rational, or a linear polynomial in w, with its constant first."""
    if not hasattr(value, "constant_coefficient"):
        return [(value, "")]
    return [(value.constant_coefficient(), ""), *((c, str(w)) for c, w in value if w != 1)]


class _Moves(dict[Index, tuple[Any, Any, int, int, int]]):
    """
    For each move: its name, that of the next orbital, and its top sum in N, S and 1.

    If ``latex`` is ``None``, the two are indices in place of names.
    """

    def __init__(self, family: FamilyRange, latex: bool | None) -> None:
        self.family, self.latex = family, latex

    def name(self, index: Index) -> Index | str:
        return index if self.latex is None else _name(index, self.family, self.latex)

    def __missing__(self, move: Index) -> tuple[Any, Any, int, int, int]:
        family, model = self.family, self.family.model()
        # With a fixed spin, K+1 and J can be one orbital, which must have one name.
        after = Index(move.anchor, move.offset + 1)
        if move.anchor and not family.is_generic:
            after = family.anchored(after.at(model))
        top, end = 0, family.value(move)
        for height, count in family.columns:
            top += count * min(end, height, key=lambda x: substituted(x, numbers_of(model)))
        N, S, one = (int(terms_of(top).get(m, 0)) for m in (("N",), ("S",), ()))
        self[move] = self.name(move), self.name(after), N, S, one
        return self[move]


_known_moves = lru_cache(maxsize=16)(_Moves)


@dataclass(frozen=True, repr=False)
class FamilyConstraint(Formula):
    r"""
    One constraint for all sectors of a family.

    EXAMPLES::

        sage: from sage_spinpoly import SpinSector, constraint_family
        sage: c = constraint_family(r=2).constraints()[0]; c
        2*sum(1..K) + sum(K+1..J) <= 2*N - 2*S - 1 + w1
        sage: c.first_r, c.specialize(SpinSector(N=7, S=3/2, d=8))
        (2, [2*sum(1..2) + sum(3..5) <= 10 + w1])
    """

    _family: FamilyRange
    _moves: tuple[Index, ...]
    _values: tuple[int, ...]
    _costs: tuple[int, ...]
    #: The least r at which this normal gives a facet.
    first_r: int

    @property
    def eta(self) -> dict[str, int]:
        """The normal in the paper's basis: the multiple of each ``f_i``, by the name of i."""
        return dict(zip(map(str, self._moves), self._values, strict=True))

    def depends_on_weights(self) -> bool:
        """Return whether the right side depends on w. That of a Pauli constraint does not."""
        return any(self._costs)

    def specialize(self, sector: Sector) -> list[Constraint]:
        """Return this constraint in ``sector``: one, or for a running index one for each value."""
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
        if self._moves[0].anchor == "i":
            return [(i,) for i in range(Index("K", 1).at(sector), Index("J", 0).at(sector))]
        return [tuple([move.at(sector) for move in self._moves])]

    def _sides(self, latex: bool | None) -> tuple[list[notation.Block], str, list[notation.Term]]:
        anchor, known = self._moves[0].anchor, _known_moves(self._family, latex)
        blocks, first = [], Index("", 1) if latex is None else "1"
        if anchor == "d":
            last = known.name(Index("d", 0))
            return [(1, last, last)], ">=", []
        if anchor == "i":
            return [(1, first, known.name(Index("i", 0)))], "<=", [(1, "K"), (1, "i")]
        height, N, S, one = sum(self._values), 0, 0, 0
        for move, value in zip(self._moves, self._values, strict=True):
            last, after, n, s, c = known[move]
            blocks.append((height, first, last))
            first, height = after, height - value
            N, S, one = N + value * n, S + value * s, one + value * c
        levels = [one - cost for cost in self._costs]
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

        def named(index: Index) -> Any:
            anchor, offset = index
            return ring(offset) + (ring.var(anchor) if anchor else 0)

        blocks, relation, terms = self._sides(latex=None)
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

        sage: from sage_spinpoly import SpinSector, constraint_family
        sage: v = constraint_family(r=2).generating_vertices()[0]; v
        (2 (K-1 times), 1 + w1, 2 - w1, 1 (2*S-1 times), 0, ...)
        sage: v.specialize(SpinSector(N=4, S=1, d=4))
        (w1 + 1, -w1 + 2, 1, 0)
    """

    _family: FamilyRange
    _lineup: SparseLineup

    def specialize(self, sector: Sector) -> Vector:
        """Return this vertex in ``sector``, as a vector over ``QQ[w1, ...]``."""
        family = self._family
        check_range(family, sector)
        lineup = tuple(tuple(family.anchored(i).at(sector) for i in e) for e in self._lineup)
        return vertex(sector, lineup, symbolic_weights(family.r))

    def _written(self, latex: bool) -> str:
        family, model = self._family, self._family.model()
        weights, levels = symbolic_weights(family.r), fermi_levels(model)
        entries = vertex(model, self._lineup, weights)
        changed = {j for i in weighted_moves(self._lineup, weights) for j in (i, i + 1)}

        def run(value: int, length: str) -> str:
            if latex:
                return rf"\underbrace{{{value},\ldots,{value}}}_{{{length}}}"
            return f"{value} ({length} times)"

        def listed(first: int, last: int) -> list[str]:
            return [notation.polynomial(x, latex) for x in entries[first - 1 : last]]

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
