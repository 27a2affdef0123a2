"""The paper's lineups, cones, vertices, rays and inequalities, against the computed ones."""

from __future__ import annotations

import re
from collections.abc import Iterator

from sage_spinpoly.core.aliases import Linear
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.polytope.weights import symbolic_weights
from sage_spinpoly.core.rationals import QQ
from sage_spinpoly.core.representation.excitations import excitation_of
from sage_spinpoly.core.representation.order import hasse_diagram
from sage_spinpoly.core.representation.particles import Spin
from sage_spinpoly.core.representation.sector import Configuration, label
from sage_spinpoly.families.conjectures.arithmetic import Form
from sage_spinpoly.families.conjectures.completeness import verify_all
from sage_spinpoly.families.conjectures.instances import parser_for
from sage_spinpoly.families.conjectures.verify import verify
from sage_spinpoly.families.family import constraint_family
from sage_spinpoly.families.paper_results import published
from sage_spinpoly.families.paper_results.claim import Claim, claim
from sage_spinpoly.families.ranges import FamilyRange
from sage_spinpoly.families.rational_functions import as_int, as_number
from sage_spinpoly.families.scope import Scope
from sage_spinpoly.families.stability import sector_with
from sage_spinpoly.relaxed.polytope.lineups import LineupWalk

SPINS = {"generic": None, "singlet": QQ(0)}


def sample_sectors(kind: str, r: int) -> list[Spin]:
    """Return a sector at the edge of the family's range, and one inside it."""
    family = FamilyRange(r, SPINS[kind])
    edge, singly = family.margin, family.least_singly
    inner = sector_with(edge + 3, singly + 4 if family.is_generic else singly, edge + 2)
    return [sector_with(edge, singly, edge), inner]


def _form(text: str, sector: Spin, r: int = 1) -> Form:
    parser = parser_for(text, Scope(r, None, sector.S, sector))
    form = parser.expression()
    parser.take("")
    return form


def _index(text: str, sector: Spin) -> int:
    return as_int(_form(text, sector).get("", 0))


def _configuration(text: str, sector: Spin) -> Configuration:
    occupations = [0] * sector.d
    for part in text.split(","):
        first, _, last = part.removesuffix("twice").partition("..")
        for i in range(_index(first, sector), _index(last or first, sector) + 1):
            occupations[i - 1] += 2 if part.endswith("twice") else 1
    return tuple(occupations)


def read_vertex(text: str, sector: Spin, r: int) -> tuple[Linear, ...]:
    """Return a published vertex in ``sector``."""
    values: dict[object, Linear] = {
        "": QQ(1),
        **{f"w{j}": w for j, w in enumerate(symbolic_weights(r), 1)},
    }
    entries: list[Linear] = []
    for part in text.split(","):
        count, _, entry = part.rpartition(" of ")
        value = sum(
            (values[name] * as_number(c) for name, c in _form(entry, sector, r).items()), QQ(0)
        )
        entries += [value] * _index(count or "1", sector)
    return (*entries, *[QQ(0)] * (sector.d - len(entries)))


def orbital_list(n: Configuration) -> str:
    """Write a configuration as the paper does, for fewer than ten orbitals."""
    return "".join(str(i) * count for i, count in enumerate(n, 1))


def _lineups(kind: str, r: int, sector: Spin) -> list[tuple[Configuration, ...]]:
    return [tuple(_configuration(n, sector) for n in l) for l in published.LINEUPS[kind, r]]


def lineup_claims() -> Iterator[Claim]:
    """The lineups, and the Hasse diagrams that they fill."""
    for (kind, r), printed in published.LINEUPS.items():
        sectors = sample_sectors(kind, r)
        found = [sorted(LineupWalk(sector, r).lineups()) for sector in sectors]
        expected = [sorted(_lineups(kind, r, sector)) for sector in sectors]
        shown = (" -> ".join(map(orbital_list, lineup)) for lineup in found[0])
        yield claim(
            f"Lineups, {kind}, r = {r}",
            found == expected,
            (" -> ".join(f"({n})" for n in lineup) for lineup in printed),
            [f"in {label(sectors[0])}, and alike in {label(sectors[1])}:", *shown],
        )
        diagrams = [hasse_diagram(sector, r) for sector in sectors]
        covers = diagrams[0].cover_relations()
        yield claim(
            f"Hasse diagram, {kind}, r = {r}",
            diagrams[0].is_isomorphic(diagrams[1])
            and all(
                set(p) == {n for l in e for n in l} for p, e in zip(diagrams, expected, strict=True)
            ),
            ["It has the configurations of the lineups, and does not depend on N, S and d."],
            (
                f"{orbital_list(upper)} covers {orbital_list(lower)}"
                for lower, upper in covers[::-1]
            ),
        )


def _published_cone(text: str, sector: Spin) -> list[list[int]]:
    rows = []
    for inequality in text.split(","):
        row = [0] * sector.d
        for sign, side in zip((1, -1), inequality.split(">"), strict=True):
            for index in re.findall(r"\[(.*?)\]", side):
                row[_index(index, sector)] += sign
        rows.append(row)
    return rows


def _computed_cone(lineup: tuple[Configuration, ...], sector: Spin) -> list[list[int]]:
    """Return rows which say that each configuration of the lineup beats all not before it."""
    diagram = hasse_diagram(sector, len(lineup))

    def cost(n: Configuration) -> list[int]:
        moves = excitation_of(sector, n)
        return [moves.count(i) for i in range(sector.d)]

    return [
        [a - b for a, b in zip(cost(other), cost(n), strict=True)]
        for place, n in enumerate(lineup)
        for other in diagram
        if other not in lineup[: place + 1]
    ]


def cone_claims() -> Iterator[Claim]:
    """The conditions on eta that enforce each lineup."""
    from sage.geometry.polyhedron.constructor import Polyhedron

    def side(row: list[int], sign: int) -> str:
        """Write the terms of ``row`` that have this sign, each as often as it occurs."""
        return " + ".join(f"[{i}]" for i, c in enumerate(row) for _ in range(sign * c))

    for (kind, r), printed in published.CONES.items():
        sector = sample_sectors(kind, r)[1]
        orthant = [[int(i == k) for i in range(sector.d)] for k in range(1, sector.d)]
        cones = [
            Polyhedron(ieqs=orthant + _computed_cone(l, sector)) for l in _lineups(kind, r, sector)
        ]
        shown = (
            ", ".join(
                f"{side(f, 1)} > {side(f, -1)}" for f in cone.inequalities_list() if min(f) < 0
            )
            for cone in cones
        )
        yield claim(
            f"Cones of the lineups, {kind}, r = {r}",
            cones == [Polyhedron(ieqs=orthant + _published_cone(text, sector)) for text in printed],
            printed,
            [f"with K = {sector.K}, J = {sector.J}:", *shown],
        )


def vertices_match(kind: str, r: int, texts: list[str]) -> bool:
    """Return whether ``texts`` are the generating vertices, in both sample sectors."""
    try:
        return all(
            sorted(read_vertex(text, sector, r) for text in texts)
            == sorted(map(tuple, LineupWalk(sector, r).generating_vertices()))
            for sector in sample_sectors(kind, r)
        )
    except InputError:
        return False


def vertex_claims() -> Iterator[Claim]:
    """The generating vertices, with the one misprint mended."""
    for (kind, r), printed in published.VERTICES.items():
        texts = [text.replace(*published.MISPRINT) for text in printed]
        found = constraint_family(r, SPINS[kind]).generating_vertices()
        yield claim(
            f"Generating vertices, {kind}, r = {r}",
            vertices_match(kind, r, texts),
            (f"({text}, 0, ...)" for text in texts),
            map(repr, found),
        )


def constraint_claims() -> Iterator[Claim]:
    """The rays and the inequalities, each as facets for all sectors of their family."""
    for (kind, r), printed in published.RAYS.items():
        new = [c for c in constraint_family(r, SPINS[kind]) if c.first_r == r]
        found = sorted([i for i, v in c.eta.items() for _ in range(v)] for c in new)
        rays = [ray.split(", ") for ray in printed]
        theirs, ours = ([" + ".join(f"f[{i}]" for i in ray) for ray in x] for x in (rays, found))
        yield claim(f"New rays, {kind}, r = {r}", sorted(rays) == found, theirs, ours)

    for kind, r in published.INEQUALITIES:
        family = constraint_family(r, SPINS[kind])
        printed = [text for k in range(2, r + 1) for text in published.INEQUALITIES[kind, k]]
        findings = verify_all([*printed, *family.pauli()], r, SPINS[kind])
        faults = [
            *(f"missing: {c}" for c in findings.missing),
            *(f"redundant: {line}" for line in findings.redundant),
            *(f"false: {verdict.inequality}" for verdict in findings.false),
        ]
        yield claim(
            f"Constraints that depend on w, {kind}, r = {r}",
            not faults,
            printed,
            [*map(repr, family.constraints()), *faults],
        )

    for kind, printed in published.PAULI_REPEATED.items():
        verdicts = [verify(text, 3, SPINS[kind]) for text in printed]
        yield claim(
            f"Pauli constraints, {kind}, r = 3",
            all(v.valid and v.tight for v in verdicts),
            printed,
            (f"valid: {v.valid}, tight: {v.tight}, facet: {v.facet}" for v in verdicts),
        )
