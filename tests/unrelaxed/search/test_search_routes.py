"""Each step of the search against a route that shares nothing with it."""

from dataclasses import replace
from itertools import combinations, pairwise, permutations, product
from math import comb

import numpy as np
import pytest

from sage_spinpoly import BosonSector, FermionSector, Notice, SpinSector, YoungSector
from sage_spinpoly.core.states.operators import generators
from sage_spinpoly.relaxed.cones import incremental
from sage_spinpoly.unrelaxed.search import searcher
from sage_spinpoly.unrelaxed.search.order_top import top_of
from sage_spinpoly.unrelaxed.search.tasks import numbered_tasks
from sage_spinpoly.unrelaxed.system.amplitudes import tableaux
from sage_spinpoly.unrelaxed.system.certificate import highest_level
from sage_spinpoly.unrelaxed.system.cone import Space, minimal
from sage_spinpoly.unrelaxed.system.constraint import certified

PROBLEMS = [
    (FermionSector(3, 7), (1,)),
    (SpinSector(6, 1, 6), (1,)),
    (SpinSector(4, 1, 4), (1, 2, 3)),
    (SpinSector(4, 0, 4), (2, 4)),
    (YoungSector([3, 2, 1], 4), (1, 2)),
]


def all_rows(top, backend):
    worker = searcher.Searcher(top, backend)
    tasks = numbered_tasks(top.d, top.r, top.self_dual)
    return sorted(row for task in tasks for row in worker.explore(task))


@pytest.mark.parametrize(
    ("sector", "stops", "backend"),
    [
        (FermionSector(5, 10), (1,), "native"),
        (FermionSector(3, 6), (1, 2, 3), "native"),
        (FermionSector(3, 6), (1,), "python"),
        (FermionSector(1, 2), (1, 2), "native"),
        (SpinSector(7, "3/2", 7), (1,), "native"),
        (SpinSector(4, 0, 4), (2, 4), "native"),
        (SpinSector(4, 1, 4), (1, 2), "python"),
        (BosonSector(5, 2), (1, 2, 3), "native"),
        (YoungSector([4, 3, 2, 1], 5), (1, 2), "native"),
    ],
    ids=str,
)
def test_half_of_a_self_dual_search_gives_all_its_rows(sector, stops, backend):
    top = top_of(sector, stops, 0)
    assert top.self_dual
    assert all_rows(top, backend) == all_rows(replace(top, self_dual=False), "native")


def test_a_task_that_is_its_own_image_has_fewer_candidates():
    top, gaps = top_of(FermionSector(4, 8), (1,), 0), [0, 2, 4, 6]
    half, whole = (set(searcher.candidates(top, gaps, None, way)) for way in (True, False))
    assert half < whole == half | {(*x[-2::-1], x[-1]) for x in half}


@pytest.mark.parametrize(
    "sector",
    [FermionSector(3, 7), SpinSector(4, 1, 5), BosonSector(2, 3), YoungSector([3, 2, 2], 4)],
    ids=str,
)
def test_other_sectors_are_searched_whole(sector):
    assert not top_of(sector, (1,), 0).self_dual


@pytest.mark.parametrize(("sector", "stops"), PROBLEMS, ids=str)
def test_the_kernel_and_python_find_the_same_rows_for_any_seed(sector, stops):
    rows = all_rows(top_of(sector, stops, 0), "native")
    assert rows == all_rows(top_of(sector, stops, 1), "python")
    for row in rows[::5]:
        h = row[: sector.d]
        assert certified(sector, h, [highest_level(sector, h) - depth for depth in row[sector.d :]])


@pytest.mark.parametrize(("sector", "stops"), [(FermionSector(4, 9), (1,)), *PROBLEMS[2:]], ids=str)
def test_parts_and_plain_instructions_find_each_row_once(sector, stops):
    top = replace(top_of(sector, stops, 0), self_dual=False)
    worker = searcher.Searcher(top, "native")
    worker.portable = True
    parts = (searcher.TaskPart(t, k, 3) for t in numbered_tasks(top.d, top.r) for k in range(3))
    assert sorted(row for part in parts for row in worker.explore(part)) == all_rows(top, "native")


def test_the_parts_of_a_self_dual_search_give_all_its_rows():
    top = top_of(FermionSector(5, 10), (1,), 0)
    worker, tasks = searcher.Searcher(top, "native"), numbered_tasks(10, 1, self_dual=True)
    assert len(tasks) == (511 + 31) // 2  # 31 are their own images
    rows = {
        row for t in tasks for k in range(3) for row in worker.explore(searcher.TaskPart(t, k, 3))
    }
    assert sorted(rows) == all_rows(replace(top, self_dual=False), "native")


def test_a_task_with_more_than_128_pairs():
    top, task = top_of(FermionSector(3, 20), (1,), 0), 0b10000001001  # blocks of 1, 3, 7 and 9
    rows = [sorted(searcher.Searcher(top, way).explore(task)) for way in ("native", "python")]
    assert rows[0] and rows[0] == rows[1]


@pytest.mark.parametrize("weights", [None, "0.5,0.3,0.2", "0.512345,0.298766,0.188889"])
@pytest.mark.parametrize("sector", [FermionSector(3, 6), SpinSector(4, 1, 4)], ids=str)
def test_the_native_cone_and_ppl_keep_the_same_rows(sector, weights):
    top, d = top_of(sector, (1, 2, 3), 0), sector.d
    space = Space(sector, 3, weights and sector.polytope(weights).weights)
    valid = [
        (row[:d], tuple(highest_level(sector, row[:d]) - depth for depth in row[d:]))
        for row in all_rows(top, "native")
    ]
    needed = minimal(space, valid)
    assert needed == minimal(space, valid, native=False) and 0 < len(needed.facets) < len(valid)


def test_overflow_and_a_missing_kernel(monkeypatch):
    sector = SpinSector(5, "3/2", 5)
    expected = sector.constraints(1, relaxed=False)
    assert sector.constraints(1, relaxed=False, seed=7).to_json() == expected.to_json()
    monkeypatch.setattr(searcher.Searcher, "bound", 2)
    assert searcher.Searcher(top_of(sector, (1,), 0), "native").attempt(15) is None
    assert sector.constraints(1, relaxed=False, jobs=2) == expected
    monkeypatch.setattr(searcher, "kernel", None)
    monkeypatch.setattr(incremental, "kernel", None)
    with pytest.warns(Notice, match="not compiled"):
        assert sector.constraints(1, relaxed=False) == expected


@pytest.mark.parametrize("sector", [FermionSector(3, 8), SpinSector(7, "3/2", 7)], ids=str)
def test_the_facets_for_equal_weights_hold_no_further_candidate(sector):
    d, top = sector.d, top_of(sector, (1,), 0)
    candidates = {
        (tuple(a - b for a, b in pairwise(c.coefficients)), c.levels[0] - c.levels[-1])
        for r in range(1, comb(d, 2) + d, d - 2)
        for c in sector.polytope([f"1/{r}"] * r).constraints()
    }
    rows = {row for gaps, t in candidates for row in searcher.arrangements(top, list(gaps), t)}
    assert len(rows) > 100 and rows <= set(all_rows(top, "native"))
    system = sector.constraints(1, relaxed=False)
    assert all(
        (*c.coefficients, highest_level(sector, c.coefficients) - c.levels[0]) in rows
        for c in system
    )


@pytest.mark.parametrize("sector", [YoungSector([4, 2, 1], 4), SpinSector(6, 1, 6)], ids=str)
def test_tableaux_are_as_many_as_states(sector):
    for c in sector.configurations():
        assert len(set(tableaux(sector, c))) == sector.multiplicity(c)


def spans_in_floats(sector, h, levels):
    """The test of a certificate, in an orthonormal Gelfand-Tsetlin basis."""
    E = generators(sector)
    heights = (E.occupations @ h)[:, None] - np.array(levels)
    psi = np.random.default_rng(0).standard_normal(heights.shape) * (heights == 0)
    images = [E.single(p, q) @ psi for q, p in combinations(range(sector.d), 2)]
    for early, late in combinations(range(len(levels)), 2):
        images.append(np.outer(psi[:, early], np.arange(len(levels)) == late))
    above = heights > 0
    matrix = np.array([image[above] for image in images])
    return not above.any() or np.linalg.matrix_rank(matrix, 1e-8) == above.sum()


@pytest.mark.parametrize(
    ("sector", "normal", "r"),
    [
        (FermionSector(3, 6), (2, 1, 1, 1, 0, 0), 1),
        (SpinSector(5, "1/2", 5), (2, 1, 1, 0, 0), 1),
        (YoungSector([3, 2, 1], 4), (3, 2, 1, 0), 2),
        (BosonSector(3, 3), (2, 1, 0), 3),
    ],
    ids=str,
)
def test_certificates_agree_with_ranks_in_floats(sector, normal, r):
    outcomes, top = set(), highest_level(sector, normal)
    for h, levels in product(set(permutations(normal)), product(range(top - 2, top + 1), repeat=r)):
        proved = certified(sector, h, levels)
        assert (proved is not None) == spans_in_floats(sector, h, levels)
        outcomes.add(proved and proved.certificate.states > 1)
    assert outcomes == {None, False, True}
