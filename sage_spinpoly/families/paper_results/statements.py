"""What the paper says in words, and the five points at which it must not be taken literally."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import pairwise
from math import comb

from sage_spinpoly.core.aliases import Polyhedron
from sage_spinpoly.core.polytope.weights import majorizes, weights_label
from sage_spinpoly.core.representation.multiplicity import multiplicity
from sage_spinpoly.core.representation.order import configurations, hasse_diagram
from sage_spinpoly.core.representation.particles import Spin, allowed_spins
from sage_spinpoly.core.representation.sector import Configuration, label
from sage_spinpoly.families.conjectures.completeness import verify_all
from sage_spinpoly.families.conjectures.verify import verify
from sage_spinpoly.families.family import constraint_family
from sage_spinpoly.families.hierarchy import hierarchy
from sage_spinpoly.families.paper_results import published
from sage_spinpoly.families.paper_results.claim import Claim, claim
from sage_spinpoly.families.paper_results.formulas import (
    SPINS,
    orbital_list,
    sample_sectors,
    vertices_match,
)
from sage_spinpoly.families.stability import Stability, sector_with
from sage_spinpoly.relaxed.facets import enumeration
from sage_spinpoly.relaxed.hulls import polyhedra
from sage_spinpoly.relaxed.membership.inclusion import inclusion, minkowski_sectors
from sage_spinpoly.relaxed.polytope.lineups import LineupWalk
from sage_spinpoly.relaxed.polytope.polytope import Polytope


def _words(items: Iterable[object]) -> str:
    """Write the distinct items in their order as text, as ``published.FACTS`` has them."""
    return " ".join(sorted(set(map(str, items))))


def _pure(sector: Spin) -> Polyhedron:
    return polyhedra.polyhedron(Polytope(sector, [1]), "ppl", ordered=False)


def _multiplicities(sector: Spin, found: Iterable[Configuration]) -> str:
    """Write the multiplicities. A route that disagrees would add a word."""
    routes = ("formula", "kostant", "crystal")
    return _words(multiplicity(sector, n, route) for n in found for route in routes)


def _below(sector: Spin, n: Configuration, r: int) -> str:
    return _words(map(orbital_list, hasse_diagram(sector, r).lower_covers(n)))


def _index_total(n: Configuration) -> int:
    return sum(i * count for i, count in enumerate(n, 1))


def _computed_facts() -> dict[str, object]:
    three, seven = Spin(3, "1/2", 3), Spin(7, "3/2", 7)
    four, six = Spin(4, 1, 4), Spin(6, 0, 6)
    lineups = (">".join(map(orbital_list, l)) for l in LineupWalk(three, 5).lineups())
    summands = ("".join(map(str, s.highest_weight())) for s in minkowski_sectors(four))
    corners = LineupWalk(four, 1).generating_vertices()
    return {
        "dimension of (3, 1/2, 3)": three.dimension(),
        "configurations of (3, 1/2, 3)": len(list(configurations(three))),
        "multiplicity of 123 in (3, 1/2, 3)": _multiplicities(three, [(1, 1, 1)]),
        "configurations right below 123 in (3, 1/2, 3)": _below(three, (1, 1, 1), 8),
        "123 is a vertex for (3, 1/2, 3)": [1, 1, 1] in _pure(three).vertices_list(),
        "lineups of (3, 1/2, 3) for r = 5": _words(lineups),
        "multiplicity of 112234567 for N = 9, S = 3/2": _multiplicities(
            Spin(9, "3/2", 7), [(2, 2, 1, 1, 1, 1, 1)]
        ),
        "highest weight for N = 7, S = 3/2": orbital_list(hasse_diagram(seven, 2).top()),
        "first excitations for N = 7, S = 3/2": _below(seven, seven.highest_weight(), 3),
        "multiplicities in the diagram for N = 7, S = 3/2, r = 3": _multiplicities(
            seven, hasse_diagram(seven, 3)
        ),
        "first excitations of the singlet N = 6": _below(six, six.highest_weight(), 3),
        "multiplicities in the diagram of the singlet N = 6, r = 4": _multiplicities(
            six, hasse_diagram(six, 4)
        ),
        "lineups of a singlet for r = 4": constraint_family(4, 0).lineup_count,
        "Minkowski summands of (4, 1, 4)": _words(summands),
        "generating vertex of (4, 1, 4) for r = 1": _words("".join(map(str, v)) for v in corners),
        "(4, 1, 4) is stable for r = 2": bool(Stability(four, 2)),
    }


def fact_claims() -> Iterator[Claim]:
    """The numbers and configurations that the text quotes."""
    computed = _computed_facts()
    for name, printed in published.FACTS.items():
        found = str(computed[name])
        yield claim(name[0].upper() + name[1:], found == printed, [printed], [found])


def structure_claims() -> Iterator[Claim]:
    """The decomposition by spin, stability, the Minkowski sum and the hierarchy."""
    sizes = [(N, d) for d in range(1, 7) for N in range(2 * d + 1)]
    good = [
        sum(Spin(N, S, d).dimension() * (2 * S + 1) for S in allowed_spins(N, d)) == comb(2 * d, N)
        for N, d in sizes
    ]
    yield claim(
        "Decomposition by spin",
        all(good),
        ["The sectors (S, M) make up the space of N fermions."],
        [f"The dimensions add up to binomial(2d, N) in {sum(good)} of {len(good)} cases, d <= 6."],
    )
    stable = [(s, r) for r in range(1, 8) for s in sample_sectors("generic", r)]
    found = {multiplicity(s, n) for s, r in stable for n in hasse_diagram(s, r)}
    yield claim(
        "Multiplicities under the stability conditions",
        found == {1},
        ["1"],
        [f"{_words(found)}, in {len(stable)} sectors with r <= 7"],
    )
    for sector in (Spin(4, 1, 4), Spin(5, "1/2", 5)):
        first, second = map(_pure, minkowski_sectors(sector))
        whole, total = _pure(sector), first + second
        yield claim(
            f"Minkowski sum, {label(sector)}",
            whole == total,
            ["For r = 1 the polytope is the sum of the hypersimplices of K and of J fermions."],
            [f"f-vector of the polytope {whole.f_vector()}, of the sum {total.f_vector()}"],
        )
    for kind, r in published.INEQUALITIES:
        step = hierarchy(r - 1, SPINS[kind])
        yield claim(
            f"Hierarchy, {kind}, r = {r - 1} to {r}",
            step.normals_nested and step.bounds_unchanged and step.limit_holds,
            [f"The constraints stay, new ones join them, and w{r} -> 0 gives the old polytope."],
            [*step.summary(), f"new: {len(step.new) or 'none'}"],
        )
    for r, alike in ((2, True), (3, False)):
        sectors = sector_with(4, 0, 4), sector_with(0, 4, 4)
        systems = [enumeration.constraints(s, r, None).weight_dependent() for s in sectors]
        singlets, spinless = ([(c.normal, c.costs) for c in system] for system in systems)
        yield claim(
            f"Singlets and spinless fermions, r = {r}",
            (singlets == spinless) == alike,
            [f"Their constraints {'have the same form' if alike else 'differ'}."],
            (f"S = {s.S}: {c}" for s, system in zip(sectors, systems, strict=True) for c in system),
        )


def inclusion_claims() -> Iterator[Claim]:
    """The chains of polytopes in the paper's figures."""
    for sector, chain in (
        (Spin(4, 1, 4), ["1", "0.7,0.3", "0.5,0.5"]),
        (Spin(4, 0, 4), ["1", "0.6,0.4", "0.5,0.3,0.2", "1/3,1/3,1/3"]),
    ):
        polytopes = [Polytope(sector, w) for w in chain]
        volumes = [
            polyhedra.polyhedron(p, "ppl", False).affine_hull_projection().volume()
            for p in polytopes
        ]
        yield claim(
            f"Inclusions, {label(sector)}",
            all(inclusion(b, a) and not inclusion(a, b) for a, b in pairwise(polytopes))
            and all(a > b for a, b in pairwise(volumes)),
            ["The polytope and its volume shrink as the weights become more mixed."],
            (
                f"{weights_label(p.weights)}: volume {v}"
                for p, v in zip(polytopes, volumes, strict=True)
            ),
        )


def known_points() -> Iterator[Claim]:
    """The points at which the paper must not be taken literally, each with fresh evidence."""
    seven, three = Spin(7, "3/2", 8), Spin(3, "1/2", 3)
    skipping = [
        " -> ".join(map(orbital_list, lineup)) + f" leaves out {orbital_list(n)}"
        for lineup in LineupWalk(seven, 3).lineups()
        for n in hasse_diagram(seven, 3)
        if n not in lineup and _index_total(n) < _index_total(lineup[-1])
    ]
    yield claim(
        "The order of configurations",
        skipping,
        ["A configuration comes first if the total of its orbital indices is smaller."],
        ["The order is dominance. These lineups leave out one with a smaller total:", *skipping],
        known=True,
    )

    printed = published.VERTICES["singlet", 4]
    mended = [text.replace(*published.MISPRINT) for text in printed]
    yield claim(
        "The fifth singlet vertex for r = 4",
        vertices_match("singlet", 4, mended) and not vertices_match("singlet", 4, printed),
        [f"({printed[4]}, 0, ...)"],
        ["w-2 names no weight. Read as w2, the eight vertices are the computed ones."],
        known=True,
    )

    findings = verify_all(published.PAULI, 1, sector=seven)
    lines = [f"sum(1..{i}) <= {sum(seven.highest_weight()[:i])}" for i in range(1, seven.J + 1)]
    spare = [line for line in lines if not verify(line, 1, sector=seven).facet]
    normals = [i for c in enumeration.constraints(seven, 1, None) for i in c.eta]
    yield claim(
        "The spin-adapted Pauli constraints",
        not findings.false and findings.missing and spare,
        published.PAULI,
        [
            f"All are valid. For {label(seven)} the facets are f_i with i in {normals}.",
            *(f"redundant: {line}" for line in spare),
            *(f"missing: {c}" for c in findings.missing),
        ],
        known=True,
    )

    step = hierarchy(2, sector=three)
    yield claim(
        f"From r = 2 to r = 3 for {label(three)}",
        not step.new and step.changed,
        ["There are no additional constraints."],
        [
            "No normal is new, but right sides tighten:",
            *(f"{a}  becomes  {b}" for a, b in step.changed),
        ],
        known=True,
    )

    inner, outer = (Polytope(three, w) for w in (".3,.25,.2,.2,.05", ".3,.25,.2,.125,.125"))
    yield claim(
        "Inclusion and majorization",
        inclusion(inner, outer)
        and inclusion(outer, inner)
        and not majorizes(outer.weights, inner.weights),
        ["The polytope of w' lies in that of w if and only if w majorizes w'."],
        [
            f'"Only if" fails for {label(three)}. These weights give the same polytope,',
            "and the second does not majorize the first:",
            *(weights_label(p.weights) for p in (inner, outer)),
        ],
        known=True,
    )
