"""The one way from keywords to a sector, for Python, the command and stored results alike."""

from __future__ import annotations

from sage_spinpoly.core.aliases import Document, Number, Numbers
from sage_spinpoly.core.errors import InputError
from sage_spinpoly.core.rationals import integer, number_list
from sage_spinpoly.core.representation.irrep_sector import Symmetric
from sage_spinpoly.core.representation.irreps import Label, Labels, OrbitalSymmetry
from sage_spinpoly.core.representation.particles import Bosons, Fermions, Spin, Young
from sage_spinpoly.core.representation.sector import Sector

#: The particles that need neither a spin nor a shape.
IDENTICAL = {"bosons": Bosons, "fermions": Fermions}
#: The keywords that name a sector.
KEYWORDS = ("N", "d", "S", "M", "shape", "particles", "group", "orbsym", "irrep")


def particles_of(S: object, particles: str | None, shape: Numbers | None) -> str:
    """Return what the particles are called. At most one of the three may say so."""
    if particles not in (None, "electrons", *IDENTICAL):
        raise InputError(f"particles = {particles!r} is unknown. Use 'bosons' or 'fermions'.")
    given = (S is not None or particles == "electrons", particles in IDENTICAL, shape is not None)
    if sum(given) > 1:
        raise InputError("Give only one of a spin S, a shape, and bosons or fermions.")
    if particles is not None:
        return particles
    return Spin.particles if shape is None else Young.particles


def orbital_symmetry(
    group: str | None, orbsym: Labels | None, d: int | None = None
) -> OrbitalSymmetry:
    """Return the symmetry of the orbitals, for which both keywords are needed."""
    if group is None or orbsym is None:
        raise InputError(
            "A spatial symmetry needs both the group and orbsym, the irrep of each orbital, as in "
            "--group C2v --orbsym a1,b2,a1,b1."
        )
    return OrbitalSymmetry.named(group, orbsym, d)


def make_sector(
    *,
    N: Number | None = None,
    d: Number | None = None,
    S: Number | None = None,
    M: Number | None = None,
    shape: Numbers | None = None,
    particles: str | None = None,
    group: str | None = None,
    orbsym: Labels | None = None,
    irrep: Label | None = None,
) -> Sector:
    r"""
    Return the sector that one of ``S``, ``shape`` and ``particles`` names.

    Without ``d`` it has the orbitals of ``orbsym``, or else the fewest that hold its particles.

    EXAMPLES::

        sage: from sage_spinpoly.core.representation.sector_keywords import make_sector
        sage: make_sector(N=3, particles="fermions", d=6), make_sector(N=4, S=1)
        (Fermion sector with N = 3 fermions, d = 6, Spin sector with N = 4, S = 1, d = 3)
    """
    if any(given is not None for given in (group, orbsym, irrep)):
        symmetry = orbital_symmetry(group, orbsym, None if d is None else integer(d, "d", least=1))
        plain = make_sector(N=N, d=len(symmetry.irreps), S=S, M=M, shape=shape, particles=particles)
        if irrep is None:
            raise InputError("The irrep of the states is missing. Pass it with --irrep.")
        return Symmetric(plain, symmetry, symmetry.group.irrep(irrep))
    kind = particles_of(S, particles, shape)
    if M is not None and S is None:
        raise InputError("A magnetisation M goes with a spin S. Leave M out.")
    if shape is not None:
        rows = number_list(shape, "The shape")
        sector: Sector = Young(rows, max(len(rows), 1) if d is None else d)
        if N is not None and integer(N, "N") != sector.N:
            raise InputError(f"The shape has {sector.N} boxes, but N = {N}.")
    elif N is None or (S is None and kind not in IDENTICAL):
        raise InputError(
            "One sector needs all of -N, -S and -d, where bosons or fermions may stand for S, and "
            "a shape for N and S."
        )
    else:
        enough = 1 if kind == "bosons" else max(integer(N, "N", least=0), 1)
        size = enough if d is None else d
        sector = IDENTICAL[kind](N, size) if S is None else Spin(N, S, size, M)
    if d is None:
        return with_orbitals(sector, max((height for height, _ in sector.columns), default=1))
    return sector


def with_orbitals(sector: Sector, d: Number) -> Sector:
    """Return the sector of the same particles in d orbitals."""
    return stored_sector({**sector.to_dict(), "d": d})


def stored_sector(document: Document) -> Sector:
    """Return the sector that the keys of a JSON document name."""
    identical = isinstance(name := document.get("particles"), str) and name in IDENTICAL
    if identical:  # such a document has a shape too
        kind = "particles"
    elif "shape" in document:
        kind = "shape"
    else:
        kind = "S"
    for key in ("N", "d", kind):
        if document.get(key) is None:
            raise InputError(f"This JSON is no result for a sector: no {key!r}.")
    keys = ("N", "d", kind, "group", "orbsym", "irrep")
    named: Document = {key: document.get(key) for key in keys}
    if isinstance(irreps := named["irrep"], list):  # one for each weight
        if not irreps or any(irrep != irreps[0] for irrep in irreps):
            raise InputError("A result with several irreps needs its 'parts'.")
        named["irrep"] = irreps[0]
    sector = make_sector(**named)
    if identical and document.get("shape") not in (None, sector.to_dict().get("shape")):
        raise InputError(f"The result's shape does not go with N = {sector.N} and its particles.")
    return sector
