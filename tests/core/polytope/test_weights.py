import warnings
from fractions import Fraction

import numpy as np
import pytest

from sage_spinpoly import InputError, Notice, SpinSector

from sage.rings.rational_field import QQ
from sage.rings.real_mpfr import create_RealNumber

SECTOR = SpinSector(4, 0, 4)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "w",
    [
        [1 / 2, 1 / 3, 1 / 6],
        [1 / 6, 0, 1 / 2, 0.0, 1 / 3],
        "1/2, 1/3, 1/6",
        "[1/2 1/3 1/6]",
        ["0.5", Fraction(1, 3), QQ(1) / 6],
        np.array([3, 2, 1]) / 6,
        np.array([3, 2, 1], dtype=np.float32) / 6,
        (create_RealNumber("0.5"), 1 / 3, 1 / 6),
    ],
)
def test_every_spelling_gives_the_same_weights(w):
    assert SECTOR.polytope(w).weights == (QQ(1) / 2, QQ(1) / 3, QQ(1) / 6)


@pytest.mark.filterwarnings("error")
def test_the_last_bits_of_floats_need_no_notice():
    thermal = np.exp(-np.arange(7.0))
    assert sum(SECTOR.polytope(thermal / thermal.sum()).weights) == 1


@pytest.mark.parametrize("w", [[0.333] * 3, "0.33,0.33,0.33", [0.3333] * 3])
def test_rounded_weights_are_normalised_with_a_notice(w):
    with pytest.warns(Notice, match="normalised"):
        assert SECTOR.polytope(w).weights == (QQ(1) / 3,) * 3


@pytest.mark.parametrize(
    ("w", "cause"),
    [
        ([], "empty"),
        ("", "empty"),
        ([1.1, -0.1], "w2 = -1/10 is negative"),
        ([float("nan"), 1], "not a finite number"),
        ("nan,1", "not a number"),
        ("0.5,,0.5", "not a number"),
        ([0.5, 0.4], "sum to 9/10"),
        ([0.5, 0.49], "sum to 0.99"),
        ([0.3] * 3, "sum to 9/10"),
        (["333/1000"] * 3, "sum to 0.999"),
        ([0, 0], "sum to 0"),
        ([1.5, 0.5], "sum to 2"),
        ([QQ(1) / 2, QQ(1) / 2, QQ(1) / 10**20], r"sum to 1 \+ 1e-20"),
        (1, "must be a list"),
        ([1 / 21] * 21, "dimension 20"),
    ],
)
def test_bad_weights(w, cause):
    with pytest.raises(InputError, match=cause):
        SECTOR.polytope(w)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", [float, np.float32, create_RealNumber])
@pytest.mark.parametrize(
    ("first", "exact"),
    [
        (["0.8", "0.1"], "4/5, 1/10, 1/10"),
        (["0.7", "0.3"], "7/10, 3/10"),
        (["0.9", "0.1"], "9/10, 1/10"),
        (["0.6", "0.2", "0.1"], "3/5, 1/5, 1/10, 1/10"),
        (["0.98", "0.01"], "49/50, 1/100, 1/100"),
    ],
)
def test_the_last_weight_as_the_paper_writes_it(kind, first, exact):
    w, last = [kind(text) for text in first], kind("1")
    for weight in w:
        last -= weight
    assert SECTOR.polytope([*w, last]) == SECTOR.polytope(exact)


@pytest.mark.filterwarnings("error")
def test_all_weights_with_three_decimals_survive_a_subtraction():
    for a in range(1, 1000, 7):
        for b in {1, a, 1000 - a, (1000 - a) // 2} & set(range(1001 - a)):
            exact = [QQ(n) / 1000 for n in (a, b, 1000 - a - b)]
            floats = [a / 1000, b / 1000, 1 - a / 1000 - b / 1000]
            assert SECTOR.polytope(floats) == SECTOR.polytope(exact)


@pytest.mark.filterwarnings("error")
def test_a_tie_of_floats_that_are_no_short_decimals():
    for a in np.random.default_rng(0).uniform(0.01, 0.3, 50):
        weights = SECTOR.polytope([1 - 2 * a, a, 1 - (1 - 2 * a) - a]).weights
        assert weights[0] > weights[1] == weights[2]
    assert len(set(SECTOR.polytope([0.5 + 1e-13, 0.5 - 1e-13]).weights)) == 2


def test_a_tiny_float_is_dropped_aloud_and_tiny_text_is_kept():
    with pytest.warns(Notice, match="count as zero"):
        assert SECTOR.polytope([1.0, 1e-20]).r == 1
    P = SECTOR.polytope(["1.00", "1e-999"])
    assert P.r == 2 and "1e-999" in repr(P)


def test_a_label_tells_different_weights_apart():
    assert "(0.5000000001, 0.4999999999)" in repr(SECTOR.polytope("0.5000000001, 0.4999999999"))
    near = [QQ("1/4") + k * QQ("1/10000000000") for k in (1, 0, 0, -1)]
    assert "(0.2500000001, 1/4, 1/4, 0.2499999999)" in repr(SECTOR.polytope(near))


def test_each_call_gives_its_notice_once():
    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("default")
        for _ in range(2):
            SECTOR.polytope([0.333] * 3).check([1, 1, 1, 1])
    assert [notice.filename for notice in seen] == [__file__] * 2


@pytest.mark.filterwarnings("error")
def test_ones_are_equal_weights():
    assert SECTOR.polytope("1,1,0,1") == SECTOR.polytope("1/3, 1/3, 1/3")
