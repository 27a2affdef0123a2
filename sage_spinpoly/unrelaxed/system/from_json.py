"""Reading a stored unrelaxed system. Only its form is checked."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from sage_spinpoly.core.aliases import Document
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.json_stream import is_list
from sage_spinpoly.core.polytope.linear_system import stored_integers
from sage_spinpoly.core.polytope.weights import ensemble_weights
from sage_spinpoly.core.representation.irrep_sector import refuse_symmetry
from sage_spinpoly.core.representation.sector import checked_rank
from sage_spinpoly.core.representation.sector_keywords import stored_sector
from sage_spinpoly.unrelaxed.system.certificate import Certificate
from sage_spinpoly.unrelaxed.system.cone import Space
from sage_spinpoly.unrelaxed.system.constraint import UnrelaxedConstraint
from sage_spinpoly.unrelaxed.system.modular import PRIME


def stored_parts(document: Document) -> tuple[Space, list[tuple[UnrelaxedConstraint, ...]]]:
    """Return the problem of a JSON document, and its constraints, equations and supports."""
    keys = "constraints", "equations", "supports"
    if document.get("relaxed") is not False or not all(is_list(document.get(k)) for k in keys):
        raise InputError(
            "This JSON is no result of `spinpoly constraints --unrelaxed`, which has "
            f'"relaxed": false and the lists {", ".join(keys)}.'
        )
    sector = stored_sector(document)
    refuse_symmetry(sector, "The unrelaxed problem")
    r = checked_rank(sector, document.get("r", ""))
    weights = ensemble_weights(document["w"]) if "w" in document else None
    if weights and len(weights) != r:
        raise InputError(f"The result has r = {r}, but {len(weights)} non-zero weights.")
    space = Space(sector, r, weights)
    return space, [
        tuple(_read(space, record, key, k) for k, record in enumerate(document[key], 1))
        for key in keys
    ]


def _read(space: Space, record: Document, part: str, number: int) -> UnrelaxedConstraint:
    name = f"Entry {number} of {part!r}"
    lengths = {"coefficients": space.sector.d, "levels": space.r}
    a, levels = (stored_integers(record, key, length, name) for key, length in lengths.items())
    c = UnrelaxedConstraint(space.sector, a, levels, space.weights, equation=part == "equations")
    if c.weights and record.get("bound") not in (None, str(c.bound())):
        raise InputError(f"{name} has another bound than its levels give.")
    if (proof := record.get("certificate")) is None:
        return c
    with suppress(KeyError, TypeError, ValueError):
        if proof["prime"] == str(PRIME):
            numbers = (int(str(proof[key])) for key in Certificate._fields)
            return replace(c, certificate=Certificate(*numbers))
    raise InputError(
        f"{name} needs in its certificate the prime {PRIME}, and the integers "
        f"{', '.join(Certificate._fields)}."
    )
