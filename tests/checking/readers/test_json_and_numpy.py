import json

import numpy as np
import pytest

from sage_spinpoly import InputError
from sage_spinpoly.checking.readers.formats import read_occupations

X = [1.75, 0.25]
MATRIX = np.array([[1, 0.75j], [-0.75j, 1]])


@pytest.fixture
def read_array(tmp_path):
    def read(array, **options):
        np.save(tmp_path / "x.npy", array)
        return [float(x) for x in read_occupations(tmp_path / "x.npy", **options)]

    return read


@pytest.mark.parametrize(
    "document",
    [
        [0.25, 1.75],
        ["7/4", "1/4"],
        [[1, 0.75], [0.75, 1]],
        [[1, 1.75], [2, 0.25]],
        {"energies": [-1, 1], "occupations": X, "nearest_occupations": [2, 0]},
        {"result": {"mo_energy": [-1, 1], "mo_occ": X}},
        {"rdm1": [["1", "0.75j"], ["-0.75j", "1"]]},
        {"occupation": {"0": 1.75, "1": 0.25}},
        [{"orbital": 1, "occupation": 1.75}, {"orbital": 2, "occupation": 0.25}],
    ],
)
def test_json(read, document):
    assert read(json.dumps(document, indent=1)) == pytest.approx(X)
    assert read("// water\n" + json.dumps(document)) == pytest.approx(X)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"occupations": [2, 0], "occupations": [1, 1]}', "occurs twice"),
        ('{"occupations": [2, true]}', "Entry 2 .*'true'"),
        ('{"occupations": [2, NaN]}', "Entry 2 .*'NaN'"),
        ('{"occ_alpha": [1, 1, 0]}', "belongs to one spin"),
        ('{"occupations": [2, 0],\n}', "not valid JSON.*line 2"),
        ('{"energies": [1, 1]}', "No key .*'energies'"),
        ('{"roots": [{"occ": [2, 0]}, {"occ": [1, 1]}]}', "'roots.1.occ', 'roots.2.occ'"),
        ("{}", "no list of numbers"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=lambda text: text[:30],
)
def test_bad_json(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_choosing_a_key(read):
    assert read('{"roots": [{"occ": [2, 0]}, {"occ": [1, 1]}]}', column="roots.2.occ") == [1, 1]


@pytest.mark.parametrize("text", ["5/3 1/3", "1.6667 0.3333"])
def test_occupations_read_their_own_json(saved, text):
    x = read_occupations(saved(text))
    again = read_occupations(saved(x.to_json()))
    assert (again.values, again.tolerance) == (x.values, x.tolerance)


@pytest.mark.parametrize(
    "array",
    [
        X,
        np.array([X], dtype=">f4"),
        np.array(X, dtype=complex),
        MATRIX,
        np.asfortranarray(abs(MATRIX)),
        [MATRIX / 2, MATRIX / 2],
    ],
)
def test_npy(read_array, array):
    assert read_array(array) == pytest.approx(X)


def test_overlap(read_array, tmp_path):
    basis = np.array([[1, 0.4], [0.2, 1.1]])
    density, overlap = basis @ np.diag(X) @ basis.T, np.linalg.inv(basis @ basis.T)
    np.savetxt(tmp_path / "overlap", overlap)
    assert read_array(density, overlap=overlap) == pytest.approx(X)
    assert read_array(density, overlap=tmp_path / "overlap") == pytest.approx(X)
    with pytest.raises(InputError, match="goes with a 1RDM"):
        read_array(X, overlap=overlap)


@pytest.mark.parametrize(
    ("array", "cause"),
    [
        (np.array([2, None]), "Pickled objects are never"),
        ([2, np.nan], "NaN"),
        (np.zeros((3, 3, 3, 3)), r"shape \(3, 3, 3, 3\)"),
        (np.zeros(0), "shape"),
        ([[1, 1, 0], [1, 0, 0]], "2 spins or roots"),
        ([np.diag([2, 0]), np.diag([1, 1])], "two roots"),
        ([[1, 0.5], [0, 1]], "not Hermitian"),
    ],
)
def test_bad_npy(read_array, array, cause):
    with pytest.raises(InputError, match=cause):
        read_array(array)


@pytest.mark.parametrize("kept", [9, 40, -8])
def test_truncated_npy(tmp_path, kept):
    np.save(path := tmp_path / "x.npy", X)
    path.write_bytes(path.read_bytes()[:kept])
    with pytest.raises(InputError, match="cut short"):
        read_occupations(path)
