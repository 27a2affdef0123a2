"""A family in the sectors that are too small for its range, against their own constraints."""

from itertools import product

import pytest
from brute import sector_with

from sage_spinpoly import (
    BosonSector,
    FermionSector,
    InputError,
    SpinSector,
    YoungSector,
    constraint_family,
)


def compare(family, sectors):
    """Each sector gets its own system, or is refused for its lack of states."""
    for sector in sectors:
        if sector.dimension() < family.r:
            with pytest.raises(InputError, match="need as many states"):
                family.specialize(sector)
        else:
            assert family.specialize(sector) == sector.constraints(family.r), sector


@pytest.mark.parametrize("r", range(1, 7))
def test_electrons_of_each_spin(r):
    sizes = sorted({0, 1, 2, r})
    for singly in range(r + 1):
        family = constraint_family(r, None if singly >= r - 1 else f"{singly}/2")
        shapes = [(K, singly, empty) for K, empty in product(sizes, sizes)]
        compare(family, (sector_with(*shape) for shape in shapes if any(shape)))


@pytest.mark.parametrize("r", range(1, 8))
def test_other_particles(r):
    fermions = (FermionSector(N, d) for d in range(1, 8) for N in range(d + 1))
    compare(constraint_family(r, particles="fermions"), fermions)
    bosons = (BosonSector(N, d) for d in range(1, 6) for N in (r - 1, r, 30))
    compare(constraint_family(r, particles="bosons"), bosons)


@pytest.mark.parametrize("r", range(1, 7))
@pytest.mark.parametrize("shape", [[1], [2], [2, 1], [2, 2], [3, 3, 1]])
def test_a_fixed_diagram_in_few_orbitals(shape, r):
    sectors = (YoungSector(shape, len(shape) + empty) for empty in range(r))
    compare(constraint_family(r, shape=shape), sectors)


def test_with_few_bosons_the_family_would_lack_a_constraint():
    sector = BosonSector(1, 5)
    with pytest.raises(InputError, match="Take the family with N = 1"):
        constraint_family(3, particles="bosons").specialize(sector)
    own = constraint_family(3, N=1, particles="bosons").specialize(sector)
    assert "sum(1..2) <= w1 + w2" in map(repr, own)


@pytest.mark.parametrize(
    ("where", "sector", "message"),
    [
        ({}, SpinSector(6, 1, 8), "too low. Take the family with S = 1"),
        ({"S": 0}, SpinSector(4, 1, 4), "another spin"),
        ({"S": 1}, SpinSector(2, 0, 4), "another spin"),
        ({"S": 0}, SpinSector(5, "1/2", 6), "another spin"),
        ({}, SpinSector(2, 0, 2), "need as many states"),
        ({"particles": "bosons"}, BosonSector(0, 5), "need as many states"),
        ({"S": 0, "N": 2}, SpinSector(4, 0, 4), "other particles"),
        ({}, BosonSector(5, 5), "other particles"),
        ({"particles": "fermions"}, SpinSector(4, 0, 4), "other particles"),
        ({}, (4, 0, 4), "Expected a SpinSector"),
    ],
)
def test_sectors_of_another_kind_are_refused(where, sector, message):
    with pytest.raises(InputError, match=message):
        constraint_family(4, **where).specialize(sector)
