"""The nearest point of a polytope to what a user gives: occupations, or a 1RDM."""

from __future__ import annotations

import numpy as np

from sage_spinpoly.core.aliases import Array, Number, PointLike, Rows, Vector
from sage_spinpoly.core.polytope.one_rdm import natural_occupations
from sage_spinpoly.core.polytope.point import LARGEST, checked_tolerance
from sage_spinpoly.core.polytope.point_input import (
    as_matrix,
    check_length,
    point_in,
    symmetry_blocks,
)
from sage_spinpoly.core.rationals import QQ, reusable
from sage_spinpoly.core.representation.sector import Blocks, Sector, width
from sage_spinpoly.relaxed.membership.nearest_by_constraints import (
    has_few_constraints,
    nearest_by_constraints,
)
from sage_spinpoly.relaxed.membership.nearest_by_vertices import NearestPoint
from sage_spinpoly.relaxed.polytope.body import ConvexBody, EnsembleBody


def _nearest_sorted(body: ConvexBody, x: Array) -> Array:
    """
    Return the projection of sorted floats.

    The route by vertices comes first: a distant point projects onto a small face, and that takes
    it few steps. Near the polytope it can take one for each orbital, so the route by
    constraints is next. If that fails, the first is run to its end, which it always reaches.
    """
    if isinstance(body, EnsembleBody) and has_few_constraints(body.sector, body.r):
        distant = x[0] - x[-1] > 4 * width(body.sector)
        found = NearestPoint(body, x, exact=False).attempt(steps=20 if distant else 2)
        if found is None:
            found = nearest_by_constraints(body.sector, body.weights, x)
        if found is not None:
            return found
    return NearestPoint(body, x, exact=False).run()


def _nearest_in_order(body: ConvexBody, x: Array, blocks: Blocks | None) -> Array:
    """Return the projection of floats, which may be in any order within the ``blocks``."""
    ranked = np.arange(len(x))  # for each orbital, the entry of x that sorting puts there
    for block in map(np.array, blocks or [ranked]):
        ranked[block] = block[np.argsort(-x[block], kind="stable")]
    places, nearest = ranked[body.order], np.empty(len(x))
    nearest[places] = _nearest_sorted(body, x[places])
    return nearest


def _plain_floats(x: PointLike, d: int) -> Array | None:
    """Return ``x`` as an array if it is d ordinary floats, which need no closer reading."""
    is_array = isinstance(x, np.ndarray) and x.dtype == float
    if is_array or (isinstance(x, list | tuple) and all(isinstance(v, float) for v in x)):
        values = np.asarray(x)
        if values.shape == (d,) and abs(values).max() <= LARGEST:
            return values
    return None


def project(
    sector: Sector, body: ConvexBody, x: PointLike, overlap: Rows | None, tolerance: Number | None
) -> Vector | Array:
    """
    Return the nearest point of ``body``, in the form and order of ``x``.

    Reading a float as a rational costs more than the whole search. So a matrix and plain floats
    come first, and go without that. All else is read as for a check, and stays exact if it is.
    """
    from sage.modules.free_module_element import vector

    x, overlap = reusable(x), reusable(overlap)
    blocks = symmetry_blocks(sector)
    noise = 0 if tolerance is None else float(checked_tolerance(tolerance))
    if (rows := as_matrix(x, "The occupations")) is not None:
        natural = natural_occupations(rows, overlap, noise, blocks)
        check_length(len(natural.values), sector.d)
        return natural.one_rdm(_nearest_in_order(body, natural.values, blocks))
    if overlap is None and (values := _plain_floats(x, sector.d)) is not None:
        return _nearest_in_order(body, values, blocks)
    point = point_in(sector, x, overlap)
    if not point.exact:
        return _nearest_in_order(body, np.array(point.values, float), blocks)
    found = NearestPoint(body, body.by_position(point.decreasing()), exact=True).run()
    return vector(QQ, point.unsorted(body.by_orbital(found.tolist())), immutable=True)
