"""Integrals of a Hubbard model."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import TypeAlias

import numpy as np

from sage_spinpoly.applications.hamiltonians.arrays import real_array
from sage_spinpoly.checking.readers.fcidump import check_orbital_count
from sage_spinpoly.core.aliases import Number, Numbers
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.rationals import integer

#: A number of sites, a Sage or NetworkX graph, or a list of bonds.
Lattice: TypeAlias = object


def _sites_and_bonds(graph: Lattice) -> tuple[list[Hashable], list[tuple[Hashable, ...]]]:
    """Return the sites, sorted if they can be, and each bond as two sites and perhaps a factor."""
    if hasattr(graph, "edges") and hasattr(graph, "weighted") and hasattr(graph, "vertices"):
        sites = graph.vertices(sort=False)  # Sage
        bonds = [edge if graph.weighted() else edge[:2] for edge in graph.edges(sort=False)]
    elif hasattr(graph, "nodes") and hasattr(graph, "edges"):  # NetworkX
        sites, bonds = list(graph.nodes), list(graph.edges(data="weight", default=1))
    elif isinstance(graph, str) or not isinstance(graph, Iterable):
        d = integer(graph, "The number of sites", least=1)
        check_orbital_count(d)
        return list(range(d)), [(i, i + 1) for i in range(d - 1)]
    else:
        try:
            bonds = [tuple(bond) for bond in graph]
            sites = list(dict.fromkeys(site for bond in bonds for site in bond[:2]))
        except TypeError:
            bonds = sites = []
    if not sites or hasattr(graph, "nrows") or any(len(bond) not in (2, 3) for bond in bonds):
        raise InputError(
            "The lattice must be a number of sites, a Sage or NetworkX graph with a vertex, "
            "or a list of bonds such as [(0, 1), (1, 2), (2, 0, 0.5)]."
        )
    try:
        return sorted(sites), bonds
    except TypeError:
        return sites, bonds


def _per_site(value: Number | Numbers, name: str, d: int) -> np.ndarray:
    array = real_array(value, name)
    if array.shape not in ((), (1,), (d,)):
        raise InputError(
            f"{name} has the shape {array.shape}. Give one number, or one for each of {d} sites."
        )
    return np.broadcast_to(array, d)


def hubbard_integrals(
    graph: Lattice, U: Number | Numbers, t: Number, v: Number | Numbers
) -> tuple[np.ndarray, np.ndarray]:
    """Return ``h`` and ``eri`` of the Hubbard model."""
    sites, bonds = _sites_and_bonds(graph)
    d = len(sites)
    check_orbital_count(d)
    hopping = real_array(t, "t", ())
    h = np.diag(_per_site(v, "v", d))
    seen = set()
    for a, b, *factor in bonds:
        i, j = sorted((sites.index(a), sites.index(b)))
        if i == j or (i, j) in seen:
            raise InputError(
                f"The bond ({a!r}, {b!r}) is a loop or is listed twice. List each pair of sites "
                "once, and give on-site energies as v."
            )
        seen.add((i, j))
        strength = real_array(factor[0], f"The factor of bond ({a}, {b})", ()) if factor else 1
        h[i, j] = h[j, i] = -hopping * strength
    eri = np.zeros((d,) * 4)
    eri[(np.arange(d),) * 4] = _per_site(U, "U", d)
    return h, eri


def ring_integrals(sites: Number, U: Number, t: Number) -> tuple[np.ndarray, np.ndarray]:
    """Return ``h`` and ``eri`` of the Hubbard ring in plane waves, by their momentum."""
    d = integer(sites, "The number of sites of a ring", least=3)
    check_orbital_count(d)
    k = np.arange(d)
    h = np.diag(-2 * real_array(t, "t", ()) * np.cos(2 * np.pi * np.minimum(k, d - k) / d))
    moved = (k[:, None] - k) % d
    return h, real_array(U, "U", ()) / d * np.equal.outer(moved, moved.T)
