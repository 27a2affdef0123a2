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
        ([1, 1], "sum to 2"),
        (1, "must be a list"),
        ([1 / 21] * 21, "dimension 20"),
    ],
)
def test_bad_weights(w, cause):
    with pytest.raises(InputError, match=cause):
        SECTOR.polytope(w)
