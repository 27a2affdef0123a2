import os
import signal
import threading

import pytest
from cysignals.pysignals import changesignal
from hypothesis import given, settings
from hypothesis import strategies as st

from sage_spinpoly import BosonSector, Notice, SpinSector, YoungSector
from sage_spinpoly.relaxed.facets import batch
from sage_spinpoly.relaxed.facets.batch import facet_rows, first_ranks
from sage_spinpoly.relaxed.facets.criterion import is_needed
from sage_spinpoly.relaxed.fan import backends
from sage_spinpoly.relaxed.fan.backends import Walker
from sage_spinpoly.relaxed.fan.tree import Tree
from sage_spinpoly.relaxed.polytope import packed_rows
from sage_spinpoly.relaxed.polytope.layout import layout

SMALL = [
    *(SpinSector(*n) for n in ((12, 0, 12), (6, 1, 5), (2, 0, 5), (5, "1/2", 5), (7, "7/2", 12))),
    BosonSector(6, 5),
    YoungSector([3, 1], 4),
]


def tree_of(numbers, stops, symmetric=True):
    stops = tuple(stops)
    return layout(SpinSector(*numbers), stops[-1], stops, symmetric).tree


def antichain(width, stops):
    """Elements that each have an axis of their own: every order of them is a lineup."""
    moves = ((), *((axis,) for axis in range(width)))
    return Tree(width, moves, (1,) * len(moves), stops)


def answer(outcome):
    return outcome.leaves, sorted(outcome.rays)


def test_the_kernel_is_compiled():
    assert backends.usable_backend("native") == "native"


@pytest.mark.parametrize("stops", [range(1, 7), (2, 6), (6,)])
@pytest.mark.parametrize("numbers", [(18, 3, 18), (12, 0, 12), (6, 1, 5)])
def test_both_walks_list_the_same_nodes(numbers, stops):
    tree = tree_of(numbers, stops)
    for depth in (1, 3, 99):
        native, ppl = (
            [node._replace(centre=None) for node in Walker(tree, backend).attempt((), depth).nodes]
            for backend in ("native", "ppl")
        )
        assert native == ppl


@settings(max_examples=60)
@given(st.sampled_from(SMALL), st.sets(st.integers(1, 9), min_size=1, max_size=4), st.booleans())
def test_any_stops_give_the_leaves_and_rays_of_ppl(sector, stops, symmetric):
    """Blocks in lifted cones, their projections, forced places, and rays left to earlier leaves."""
    stops = tuple(sorted(stops))
    plan, plain = (layout(sector, stops[-1], stops, s) for s in (symmetric, False))
    native, expected = Walker(plan.tree, "native"), Walker(plain.tree, "ppl").explore()
    for depth in (0, 4):
        parts = [native.attempt(node.path) for node in native.explore((), depth).nodes]
        assert sum(part.leaves for part in parts) == expected.leaves
        rays = [ray for part in parts for ray in part.rays]
        assert plan.normals(rays) == plain.normals(expected.rays)


def test_the_symmetry_groups_have_orders_8_and_2():
    assert len(tree_of((24, 4, 24), range(1, 10)).group) == 8
    assert len(tree_of((16, 0, 16), range(1, 10)).group) == 2
    assert len(tree_of((17, "1/2", 17), range(1, 10)).group) == 2


def test_a_false_symmetry_is_not_used():
    tree = tree_of((12, 0, 12), range(1, 6), symmetric=False)
    shift = (*range(1, tree.axes), 0)
    assert tree.with_symmetries([shift, (0,) * tree.axes]).group == (tuple(range(tree.axes)),)


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("bound", [2, 6])
def test_a_forced_overflow_is_finished_exactly(monkeypatch, bound, jobs):
    sector = SpinSector(14, 0, 14)
    expected = sector.constraints(8)
    monkeypatch.setattr(Walker, "bound", bound)
    assert Walker(tree_of((14, 0, 14), range(1, 9)), "native").attempt(()) is None
    assert sector.constraints(8, jobs=jobs) == expected


def test_entries_past_32_bits_overflow_no_step():
    """The costs 300 x, 299 y, 301 z and so on meet in a ray whose entries are their products."""
    for lengths, fits in (((300, 299, 301), True), ((300, 299, 301, 307, 311), False)):
        moves = ((), *((axis,) * length for axis, length in enumerate(lengths)))
        tree = Tree(len(lengths), moves, (1,) * len(moves), (1, 2))
        vars(tree)["above"] = [[], *([0] for _ in lengths)]
        native = Walker(tree, "native")
        assert (native.attempt(()) is not None) == fits
        assert answer(native.explore()) == answer(Walker(tree, "ppl").explore())
        assert max(max(values) for _, values in native.explore().rays) > 2 ** (15 if fits else 31)


def test_the_facet_test_takes_normals_of_any_size():
    sector, stops = SpinSector(6, 0, 6), (1, 2, 3)
    plan = layout(sector, 3, stops, symmetric=True)
    rays = {*Walker(plan.tree, "native").explore().rays, ((0, 1, 2), (2**70, 1, 2**70))}
    rows = facet_rows(sector, stops, plan, rays, native=True, jobs=2)
    assert tuple(rows) == sector.constraints(3)._rows


@pytest.mark.parametrize("plain_rows", [0, 10**6])
def test_an_overflow_sends_only_its_own_normals_to_python(monkeypatch, plain_rows):
    sector, tested = SpinSector(14, 0, 14), []
    P = sector.polytope(["1/6"] * 3 + ["1/8"] * 4)
    expected = P.constraints("ppl")
    monkeypatch.setattr(packed_rows, "PLAIN_ROWS", plain_rows)
    monkeypatch.setattr(Walker, "bound", 7)
    monkeypatch.setattr(batch, "is_needed", lambda *a: tested.append(a) or is_needed(*a))
    assert P.constraints(jobs=2) == expected
    assert 0 < len(tested) < len(expected)


@pytest.mark.parametrize("numbers", [(18, 3, 18), (12, 0, 12), (5, "1/2", 4), (2, 0, 2)])
def test_the_kernel_and_python_agree_on_first_ranks(monkeypatch, numbers):
    sector = SpinSector(*numbers)
    rows = sector.constraints(min(7, sector.dimension()))._rows
    native = first_ranks(sector, rows)
    monkeypatch.setattr(Walker, "bound", 2)
    assert first_ranks(sector, rows) == native
    monkeypatch.setattr(backends, "kernel", None)
    assert first_ranks(sector, rows) == native


def test_vector_instructions_change_nothing(monkeypatch):
    expected = SpinSector(24, 4, 24).constraints(9)
    monkeypatch.setattr(Walker, "portable", True)
    assert SpinSector(24, 4, 24).constraints(9) == expected


@pytest.mark.parametrize("width", [30, 70, 200])
def test_there_is_no_cap_on_dimension_or_incidences(width):
    """Each of the cones has `width` facets, and the only ray off the axes is (1, ..., 1)."""
    outcome = Walker(antichain(width, (1, 2)), "native").attempt(())
    assert answer(outcome) == (width, [(tuple(range(width)), (1,) * width)])


def test_a_chain_of_300_places():
    system = SpinSector(1, "1/2", 300).constraints(300)
    assert (system.lineup_count, len(system)) == (1, 299)


def test_without_the_kernel_ppl_is_used_and_the_user_is_told(monkeypatch):
    expected = SpinSector(12, 2, 12).constraints(5)
    monkeypatch.setattr(backends, "kernel", None)
    with pytest.warns(Notice, match="PPL is used"):
        assert SpinSector(12, 2, 12).constraints(5) == expected


def test_ctrl_c_ends_a_walk_that_would_take_years():
    walker = Walker(antichain(25, tuple(range(1, 26))), "native")
    # signal.signal could not put Sage's own handler back, and later tests would lose Ctrl-C.
    with changesignal(signal.SIGINT, signal.default_int_handler), pytest.raises(KeyboardInterrupt):
        threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
        walker.explore()
