from itertools import combinations, product

import pytest

from sage_spinpoly import BosonSector, InputError, LimitError, SpinSector
from sage_spinpoly.output.hasse_lineup import chosen_lineup

from sage.plot.line import Line
from sage.plot.text import Text

DOUBLET = SpinSector(3, "1/2", 3)


def texts(picture, badges):
    parts = (p for p in picture if isinstance(p, Text))
    return [p for p in parts if ("fontweight" in p.options()) == badges]


def nearest(picture, x, y):
    node = min(texts(picture, False), key=lambda p: (round(abs(p.y - y), 3), abs(p.x - x)))
    return node.string


def test_nodes_multiplicities_and_edges_are_those_of_the_poset():
    sector = SpinSector(5, "1/2", 5)
    picture, poset = sector.plot_hasse(12), sector.hasse_diagram(12)

    def name(n):
        count = sector.multiplicity(n, "crystal")
        return "".join(map(str, n)) + (f" \N{MULTIPLICATION SIGN}{count}" if count > 1 else "")

    assert sorted(p.string for p in texts(picture, False)) == sorted(map(name, poset))
    edges = [tuple(nearest(picture, *end) for end in p) for p in picture if isinstance(p, Line)]
    assert sorted(edges) == sorted((name(a), name(b)) for a, b in poset.cover_relations())


@pytest.mark.parametrize(
    "lineup",
    [
        "210 -> 201 -> 120 -> 111 -> 111",
        [(2, 1, 0), (2, 0, 1), (1, 2, 0), (1, 1, 1), (1, 1, 1)],
        2,
        "2",
    ],
)
def test_a_lineup_is_numbered(lineup):
    picture = DOUBLET.plot_hasse(5, lineup)
    numbered = {p.string: nearest(picture, p.x, p.y)[:3] for p in texts(picture, True)}
    assert numbered == {"1": "210", "2": "201", "3": "120", "4-5": "111"}


def test_occupations_of_two_digits_are_written_and_read_with_commas(spinpoly):
    listed = spinpoly("lineups", "-N", 12, "--bosons", "-d", 3, "-r", 3)[1].splitlines()[1:]
    assert sorted(listed) == ["12,0,0 -> 11,1,0 -> 10,2,0", "12,0,0 -> 11,1,0 -> 11,0,1"]
    for lineup in listed:
        picture = BosonSector(12, 3).plot_hasse(3, lineup)
        numbered = sorted((p.string, nearest(picture, p.x, p.y)) for p in texts(picture, True))
        assert [name for _, name in numbered] == lineup.split(" -> ")


def test_exactly_the_lineups_are_accepted():
    sector, r = SpinSector(4, 0, 4), 7
    poset = sector.hasse_diagram(r)
    extensions = [()]
    for _ in range(r):
        extensions = [
            (*start, n)
            for start, n in product(extensions, poset)
            if n not in start and set(poset.upper_covers(n)) <= set(start)
        ]
    lineups = set(sector.lineups(r))
    assert lineups < set(extensions)
    for extension in extensions:
        if extension in lineups:
            assert len(chosen_lineup(sector, r, extension)) == r
        else:
            with pytest.raises(InputError, match="no generic functional"):
                chosen_lineup(sector, r, extension)


@pytest.mark.parametrize(
    ("sector", "r"), [((1000, 20, 1000), 4), ((4, 0, 4), 20), ((7, 1.5, 8), 7)]
)
def test_labels_do_not_overlap(sector, r):
    picture = SpinSector(*sector).plot_hasse(r, lineup=1)
    figure = picture.matplotlib(**{k: v for k, v in picture._extra_kwds.items() if k != "dpi"})
    figure.tight_layout()
    boxes = [text.get_window_extent().padded(2) for text in figure.axes[0].texts]
    assert len(boxes) > r and not any(a.overlaps(b) for a, b in combinations(boxes, 2))


@pytest.mark.parametrize(
    ("lineup", "message"),
    [
        (3, "r = 5 has 2 lineups"),
        (0, "at least 1"),
        ([], "0 places"),
        ("210,300", "no configuration"),
        ("210,2010", "but 4 occupations"),
        ("201,210", "place 1 comes before"),
        ("210,210", "multiplicity 1"),
        ("210,201,120,111,102", "place 4 has multiplicity 2"),
    ],
)
def test_what_is_no_lineup_is_refused(lineup, message):
    with pytest.raises(InputError, match=message):
        DOUBLET.plot_hasse(5, lineup)


@pytest.mark.parametrize("r", [None, 10, 30])
def test_a_diagram_that_is_too_large_to_read_is_refused(r):
    with pytest.raises(LimitError, match="diagram has"):
        SpinSector(40, 10, 40).plot_hasse(r)
