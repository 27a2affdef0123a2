"""
The range of a family: the sectors in which a few sizes are large enough.

The sizes are affine in the *variables* N, S and d, and grow independently. Which there are is all
that tells the families of electrons, of bosons, of fermions and of one fixed diagram apart.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from sage_spinpoly.core.aliases import Document, Number, Numbers
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.limits import check_limit, no_limits
from sage_spinpoly.core.rationals import QQ, Exact, Rational, integer
from sage_spinpoly.core.representation.irrep_sector import refuse_symmetry
from sage_spinpoly.core.representation.particles import (
    Spin,
    Young,
    spin,
)
from sage_spinpoly.core.representation.sector import MAX_ORBITALS, Sector, label
from sage_spinpoly.core.representation.sector_keywords import (
    IDENTICAL,
    make_sector,
    particles_of,
    with_orbitals,
)
from sage_spinpoly.families.orbital_names import Index, numbers_of, row_count
from sage_spinpoly.families.rational_functions import (
    Value,
    as_int,
    as_number,
    substituted,
    variable,
)

_HALF = QQ((1, 2))


class FamilySize(NamedTuple):
    """A size that is ``least`` or more. ``step`` is what one more of it adds to the variables."""

    name: str
    value: Value
    least: int
    step: Mapping[str, Exact]


@dataclass(frozen=True)
class FamilyRange:
    """The sectors of one family. For electrons, the spin is generic if S is ``None``."""

    r: int
    S: Rational | None
    particles: str = "electrons"
    #: If only d varies: the sector with the fewest orbitals.
    fixed: Sector | None = None

    @classmethod
    def checked(
        cls,
        r: Number,
        S: Number | None,
        particles: str | None = None,
        N: Number | None = None,
        shape: Numbers | None = None,
    ) -> FamilyRange:
        """Return the range for a user's values."""
        named: Document = {"N": N, "S": S, "shape": shape, "particles": particles}
        particles = particles_of(S, particles, shape)
        fixed = None if N is None and shape is None else make_sector(**named)
        if fixed and not fixed.N:
            raise InputError("Without particles there is one state, and no family. Use N >= 1.")
        return cls(integer(r, "r", least=1), None if S is None else spin(S), particles, fixed)

    @property
    def margin(self) -> int:
        """The least room for moves. Even at r = 1, the Pauli constraints need some."""
        return max(self.r - 1, 1)

    @property
    def is_generic(self) -> bool:
        """Whether the spin varies."""
        return self.particles == "electrons" and self.S is None

    @property
    def least_singly(self) -> int:
        """The least 2S of electrons."""
        return self.r - 1 if self.S is None else int(2 * self.S)

    @property
    def names(self) -> dict[str, Value]:
        """What N and d, and for electrons S, K and J, are in terms of the variables."""
        return _described(self)[0]

    @property
    def columns(self) -> list[tuple[Value, Value]]:
        """The heights of the columns of the diagram, each with its count."""
        return _described(self)[1]

    @property
    def sizes(self) -> list[FamilySize]:
        """The sizes that vary. There is one for each variable."""
        return _described(self)[2]

    @property
    def smallest(self) -> list[int]:
        """The least value of each size in any sector of this kind, also outside the range."""
        if self.fixed:
            return [max(row_count(self.fixed), 1)]
        return [1 if size.name == "d" else 0 for size in self.sizes]

    @property
    def anchors(self) -> dict[str, Value]:
        """What the moves of the r best states keep their distance from, by name."""
        if self.fixed or self.particles == "bosons":
            return {"": QQ(0)}
        return {name: self.names[name] for name in ("KJ" if "K" in self.names else "N")}

    def variables(self, sizes: Sequence[Value]) -> dict[str, Value]:
        """Return the variables at which the sizes have these values."""
        found = {name: QQ(0) for size in self.sizes for name in size.step}
        if self.S is not None and not self.fixed:
            found = {"N": 2 * self.S, "d": 2 * self.S}
        for size, value in zip(self.sizes, sizes, strict=True):
            for name, step in size.step.items():
                found[name] += step * value
        return found

    def sector(self, variables: Mapping[str, Value]) -> Sector:
        """Return the sector with these variables, however large it is."""
        names = self.names
        N, d = (as_number(substituted(names[name], variables)) for name in "Nd")
        S = as_number(substituted(names["S"], variables)) if "S" in names else None
        with no_limits():
            if self.fixed:
                return with_orbitals(self.fixed, d)
            return make_sector(N=N, d=d, S=S, particles=self.particles)

    def has_the_diagram_of(self, sector: Sector) -> bool:
        """Return whether ``sector`` has the particles and the spin of the family, at any size."""
        numbers = numbers_of(sector)
        columns: Counter[object] = Counter()
        for height, count in self.columns:
            columns[substituted(height, numbers)] += as_int(substituted(count, numbers))
        del columns[0]
        return columns == Counter(dict(sector.columns))

    def __contains__(self, sector: Sector) -> bool:
        refuse_symmetry(sector, "A family")
        numbers = numbers_of(sector)
        return self.has_the_diagram_of(sector) and all(
            as_number(substituted(size.value, numbers)) >= size.least for size in self.sizes
        )

    def model(self) -> Sector:
        """Return a sector in which what happens at 1, at each anchor and at d is far apart."""
        return _model(self)

    def anchored(self, i: int) -> Index:
        """Return orbital or move ``i`` of the model sector, relative to the nearest anchor."""
        indices = (Index(name, i - Index(name, 0).at(self.model())) for name in self.anchors)
        return min(indices, key=lambda index: abs(index.offset))

    def value(self, index: Index) -> Value:
        """Return an index in terms of the variables."""
        return self.names.get(index.anchor, QQ(0)) + index.offset

    def _common(self, latex: bool) -> list[str]:
        """Return what the sectors have in common."""

        def words(text: str) -> str:
            return rf"\text{{{text}}}" if latex else text

        fixed = self.fixed
        if self.particles == "electrons":
            return [f"N = {fixed.N}", f"S = {self.S}"] if fixed else [f"S = {self.S}"]
        if not fixed:
            return [words(self.particles)]
        if self.particles in IDENTICAL:
            noun = self.particles[:-1] if fixed.N == 1 else self.particles
            return [f"N = {fixed.N}{words(f' {noun}')}"]
        runs = [(n, len(list(run))) for n, run in groupby(fixed.shape)]
        power = "{}^{{{}}}" if latex else "{}^{}"
        rows = (power.format(n, k) if k > 4 else ", ".join([str(n)] * k) for n, k in runs)
        return [f"{words('shape')} = ({', '.join(rows)})"]

    def kind(self) -> str:
        """Say what the sectors have in common."""
        return "generic spin" if self.is_generic else ", ".join(self._common(latex=False))

    def conditions(self, latex: bool = False) -> list[str]:
        """Return the conditions of the range, as text or as mathematics."""
        names, relation = (_TYPESET, r"\ge") if latex else (_DEFINED, ">=")
        sizes = [f"{names.get(s.name, s.name)} {relation} {s.least}" for s in self.sizes]
        return sizes if self.is_generic else [*self._common(latex), *sizes]

    def __str__(self) -> str:
        return ", ".join(self.conditions())

    def to_dict(self) -> Document:
        """Return the keys of a JSON document that name the family, and ``range``."""
        keys = self.fixed.to_dict() if self.fixed else {}
        keys.pop("d", None)
        least = {size.name: size.least for size in self.sizes}
        if self.particles == "electrons":
            keys["S"], least["2*S"] = None if self.S is None else str(self.S), self.least_singly
        elif self.particles in IDENTICAL:
            keys["particles"] = self.particles
        least = {f"min_{_KEYS.get(name, name)}": k for name, k in least.items()}
        return {"r": self.r, **keys, "range": {"text": str(self), **least}}


_DEFINED = {"K": "K = N/2 - S", "d - J": "d - J = d - N/2 - S"}
_TYPESET = {**_DEFINED, "2*S": "2S"}
_KEYS = {"2*S": "2S", "d - J": "d_minus_J", "d - N": "d_minus_N"}


@lru_cache(maxsize=64)
def _described(
    family: FamilyRange,
) -> tuple[dict[str, Value], list[tuple[Value, Value]], list[FamilySize]]:
    N = QQ(family.fixed.N) if family.fixed else variable("N")
    d, least, one = variable("d"), family.margin, QQ(1)
    names = {"N": N, "d": d}
    if family.particles == "electrons":
        S = variable("S") if family.S is None else family.S
        names = {"N": N, "S": S, "K": N / 2 - S, "J": N / 2 + S, "d": d}
    if family.fixed:
        columns = [(QQ(height), QQ(count)) for height, count in family.fixed.columns]
        sizes = [FamilySize("d", d, row_count(family.fixed) + least, {"d": 1})]
    elif family.particles == "bosons":
        columns = [(one, N)]
        sizes = [FamilySize("N", N, least, {"N": 1}), FamilySize("d", d, least + 1, {"d": 1})]
    elif family.particles == "fermions":
        columns = [(N, one)]
        sizes = [
            FamilySize("N", N, least, {"N": 1, "d": 1}),
            FamilySize("d - N", d - N, least, {"d": 1}),
        ]
    else:
        columns = [(names["K"], one), (names["J"], one)]
        sizes = [
            FamilySize("2*S", 2 * S, family.r - 1, {"N": 1, "S": _HALF, "d": 1}),
            FamilySize("K", names["K"], least, {"N": 2, "d": 1}),
            FamilySize("d - J", d - names["J"], least, {"d": 1}),
        ]
        if family.S is not None:
            del sizes[0]
    return names, columns, sizes


@lru_cache(maxsize=64)
def _model(family: FamilyRange) -> Sector:
    r = family.r
    sizes = [
        2 * r + 2 if s.name == "2*S" else s.least + r + 1 - family.margin for s in family.sizes
    ]
    return family.sector(family.variables(sizes))


def checked_model(family: FamilyRange) -> Sector:
    """Return the model sector, if all its constraints can be listed."""
    what = "The family needs a model sector with {} orbitals"
    check_limit(family.model().d, MAX_ORBITALS, what, "Use a smaller r or S")
    return family.model()


def check_plain_sector(sector: Sector) -> None:
    """Refuse what no family is about: a sector with a spatial symmetry, or no sector at all."""
    if isinstance(sector, Sector):
        refuse_symmetry(sector, "A family")
    if not isinstance(sector, (Spin, Young)):
        raise InputError(f"Expected a SpinSector or another sector, not {sector!r}.")


def check_range(family: FamilyRange, sector: Sector) -> None:
    """Refuse a sector in which the family need not hold."""
    check_plain_sector(sector)
    if sector not in family:
        raise InputError(
            f"The sector {label(sector)} is outside the range of the family: {family}. Compute "
            f"its own constraints with sector.constraints(r={family.r}) or `spinpoly constraints`."
        )
