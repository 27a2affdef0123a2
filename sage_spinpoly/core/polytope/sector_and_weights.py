"""A sector with weights, from its parts or from a JSON document."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import accumulate, pairwise

from sage_spinpoly.core.aliases import Document
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.polytope.weights import Weights, ensemble_weights, weights_label
from sage_spinpoly.core.rationals import QQ, Rational, integer, number_list, rational
from sage_spinpoly.core.representation.sector import Sector, checked_rank, label
from sage_spinpoly.core.representation.sector_keywords import (
    stored_sector,
)
from sage_spinpoly.core.representation.sums import SectorSum

#: A sector with its decreasing weights, whose sum is its share.
Part = tuple[Sector, Weights]


def parts_of(sector: Sector, weights: Weights) -> list[Part]:
    """Return each summand with its weights."""
    parts = sector.places(len(weights))
    ends = pairwise(accumulate((count for _, count in parts), initial=0))
    return [(part, weights[a:b]) for (part, _), (a, b) in zip(parts, ends, strict=True)]


def summed(parts: Iterable[Part]) -> Part:
    """Return the sector and the weights of the Minkowski sum of ``parts``."""
    shares: dict[Part, Rational] = {}
    for sector, weights in parts:
        checked_rank(sector, len(weights))
        share = QQ(sum(weights))
        part = sector, tuple(w / share for w in weights)
        shares[part] = shares.get(part, 0) + share  # a convex set added to itself is its double
    (first, _), *others = shares
    for sector, _ in others:
        if (sector.N, sector.d) != (first.N, first.d):
            raise InputError(
                f"Polytopes are added for one N and d, but these have {label(first)} and "
                f"{label(sector)}. Add their polyhedron() instead."
            )
        if sector.symmetry != first.symmetry or (
            first.symmetry and sector.particles != first.particles
        ):
            raise InputError(
                f"With a spatial symmetry, polytopes are added for the same particles, group and "
                f"orbsym, but these have {label(first)} and {label(sector)}."
            )
    if list(shares.values()) == [1]:
        return next(iter(shares))
    return (
        SectorSum([(sector, len(weights), share) for (sector, weights), share in shares.items()]),
        tuple(share * w for (_, weights), share in shares.items() for w in weights),
    )


def stored_problem(document: Document) -> tuple[Sector, Weights | None]:
    """Return the sector of a stored result, and its weights unless they are symbolic."""
    if "parts" in document:
        return _stored_sum(document)
    sector = stored_sector(document)
    return sector, (ensemble_weights(document["w"]) if "w" in document else None)


def _stored_sum(document: Document) -> Part:
    """Read a sum. It lists a spin or shape for each weight, and how many weights each part has."""
    key = "shape" if "shape" in document else "S"
    weights = [rational(w, "A weight") for w in number_list(document.get("w"), "w")]
    sizes = [integer(n, "A part", least=1) for n in number_list(document["parts"], "parts")]
    keys = [key, "irrep"] if "group" in document else [key]
    kinds = {name: number_list(document.get(name), name) for name in keys}
    if {len(weights), *map(len, kinds.values())} == {sum(sizes)} and min(weights, default=0) > 0:
        common = {**document, "N": rational(document.get("N"), "N") / sum(weights)}
        sector, ordered = summed(
            (
                stored_sector({**common, **{name: kinds[name][a] for name in keys}}),
                tuple(sorted(weights[a:b], reverse=True)),
            )
            for a, b in pairwise(accumulate(sizes, initial=0))
        )
        if list(ordered) == weights and all(sector.to_dict()[k] == kinds[k] for k in keys):
            return sector, ordered
    raise InputError(f"In this result, 'parts', 'w' and {key!r} do not go together.")


def problem_label(sector: Sector, r: int, weights: Weights | None) -> str:
    """Name a sector with symbolic or numeric weights."""
    return f"{label(sector)}, {weights_label(weights) if weights else f'r = {r}'}"


def problem_keys(sector: Sector, r: int, weights: Weights | None) -> Document:
    """Return the JSON keys ``N``, ``S``, ``d``, ``r`` and, for numeric weights, ``w``."""
    keys = {**sector.to_dict(), "r": r}
    if isinstance(keys.get("irrep"), str):
        keys["irrep"] = [keys["irrep"]] * r
    return {**keys, "w": [str(w) for w in weights]} if weights else keys
