"""Results that are held packed, and written and read a piece at a time."""

import bz2
import gzip
import json
import lzma
import os
import pickle
import random

import pytest

from sage_spinpoly import (
    BosonSector,
    ConstraintSystem,
    InputError,
    LimitError,
    SpinSector,
    StorageError,
    audit,
)
from sage_spinpoly.core import json_stream as _stream
from sage_spinpoly.core.files import write_atomically
from sage_spinpoly.core.packed_list import PackedList
from sage_spinpoly.core.result import read_document
from sage_spinpoly.relaxed.polytope import packed_rows

SECTOR = SpinSector(12, 2, 12)
COMMAND = ["constraints", "-N", 12, "-S", 2, "-d", 12]


@pytest.fixture
def packed(monkeypatch):
    monkeypatch.setattr(packed_rows, "PLAIN_ROWS", 0)


def test_a_packed_system_is_the_plain_one(monkeypatch, tmp_path):
    sector = SpinSector(30, 5, 30)
    plain = sector.constraints(11)
    monkeypatch.setattr(packed_rows, "PLAIN_ROWS", 0)
    system = sector.constraints(11, jobs=2)
    assert isinstance(plain._rows, tuple) and isinstance(system._rows, PackedList)
    assert system == plain == pickle.loads(pickle.dumps(system)) and hash(system) == hash(plain)
    places = random.Random(0).sample(range(-len(plain), len(plain)), 100)
    assert [system[i] for i in places] == [plain[i] for i in places]
    assert system[9000:20:-700] == plain[9000:20:-700] and repr(system) == repr(plain)
    with pytest.raises(IndexError):
        system[len(plain)]
    assert system.counts().weight_dependent == len(plain.weight_dependent()) == 15_061
    system.write(tmp_path / "system.json.gz")
    read = ConstraintSystem.read(tmp_path / "system.json.gz")
    assert isinstance(read._rows, PackedList) and read == plain


@pytest.mark.parametrize(
    "system",
    [
        lambda: SECTOR.constraints(6),
        lambda: SpinSector(2, 0, 4).constraints(10),
        lambda: SpinSector(1, "1/2", 4).constraints(4),
        lambda: SpinSector(2, 0, 2).constraints(1),
        lambda: BosonSector(10**6, 5).constraints(6),
        SECTOR.polytope("0.4, 0.3, 0.1, 0.1, 0.1").constraints,
        lambda: (
            SpinSector(4, 0, 4).polytope("0.7, 0.3") + SpinSector(4, 1, 4).polytope("0.6, 0.4")
        ).constraints(),
    ],
)
def test_each_line_is_what_its_constraint_says_alone(system):
    system = system()
    assert system.to_text().splitlines()[1:] == [repr(c) for c in system]
    records = [line.strip(" ,") for line in system.to_json().splitlines() if "levels" in line]
    assert records == [json.dumps(c.to_dict()) for c in system]
    for line, c in zip(system.to_csv().splitlines()[1:], system, strict=True):
        *numbers, bound, inequality = line.split(",")
        assert tuple(map(int, numbers)) == c.coefficients + c.levels and inequality == repr(c)
        assert c.bound().parent()(bound) == c.bound()


@pytest.mark.parametrize(("suffix", "library"), [("gz", gzip), ("bz2", bz2), ("xz", lzma)])
def test_compressed_files(spinpoly, packed, tmp_path, suffix, library):
    file = tmp_path / f"result.json.{suffix}"
    spinpoly(*COMMAND, "-r", 4, "--format", "json", "-o", file)
    assert library.decompress(file.read_bytes()).decode() == SECTOR.constraints(4).to_json() + "\n"
    assert spinpoly("audit", file)[0] == 0
    file.write_bytes(file.read_bytes()[:-9])
    status, _, errors = spinpoly("audit", file)
    assert status == 2 and "cut short" in errors


def test_the_name_tells_the_format(tmp_path):
    system = SECTOR.constraints(3)
    for name, text in (
        ("a.txt", system.to_text),
        ("a.TEX", system.to_latex),
        ("a.csv", system.to_csv),
    ):
        system.write(tmp_path / name)
        assert (tmp_path / name).read_text() == text() + "\n"
    with pytest.raises(InputError, match=r"one of \.txt, \.json, \.tex, or pass"):
        system.counts().write(tmp_path / "b.csv")


def test_an_interrupted_stream_leaves_the_old_file(tmp_path):
    def pieces():
        yield "new"
        raise KeyboardInterrupt

    (tmp_path / "a.gz").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        write_atomically(tmp_path / "a.gz", pieces())
    assert os.listdir(tmp_path) == ["a.gz"] and (tmp_path / "a.gz").read_text() == "old"
    with pytest.raises(StorageError, match="Is a directory"):
        write_atomically(tmp_path, "text")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("size", [4, 7, 1000])
def test_any_layout_is_read_wherever_the_pieces_end(monkeypatch, packed, encoding, size):
    system = SECTOR.polytope("0.5, 0.25, 0.25").constraints()
    document = {**system.to_dict(), "note": "λ" * 50, "large": -1.25e100}
    document["constraints"].reverse()
    data = json.dumps(document, indent=3, sort_keys=True, ensure_ascii=False).encode(encoding)
    pieces = [data[i : i + size] for i in range(0, len(data), size)]
    monkeypatch.setattr(_stream, "read_pieces", lambda _: (piece for piece in pieces))
    read = read_document("file")
    assert {**read, "constraints": list(read["constraints"])} == document
    assert ConstraintSystem.read("file") == system and audit(ConstraintSystem.read("file"))


@pytest.mark.parametrize(
    ("start", "filling", "cause"),
    [
        ("[", "[],", "no object"),
        ('{"constraints": [', "[],", "Entry 1 of 'constraints' is no constraint"),
        ('{"constraints": [', "{},", "Entry 1 of 'constraints' is no constraint"),
        ('{"constraints": [', '{"a": 1, "b": 2},', "Entry 1 of 'constraints' is no constraint"),
        ('{"constraints": [{"levels": [', "[],", "characters or more"),
        ('{"lineups": [', "[],", "characters or more"),
        ('{"S": "', "0", "characters or more"),
        ("{", '"a": 1,', "characters or more"),
        ('{"N": ', "[", "not JSON"),
        ("", "\0", "not JSON"),
        ("{}", "{}", "Extra data"),
    ],
)
def test_endless_junk_is_refused_at_once(monkeypatch, start, filling, cause):
    def pieces(_):
        yield (start + filling * 9).encode()
        for _ in range(100):
            yield (filling * 2**10).encode()
        pytest.fail("read on and on")

    monkeypatch.setattr(_stream, "MAX_RECORD_LENGTH", 10_000)
    monkeypatch.setattr(_stream, "read_pieces", pieces)
    with pytest.raises((InputError, LimitError), match=cause):
        read_document("file")


def test_only_the_counts(spinpoly):
    def counts(*options):
        document = json.loads(spinpoly(*COMMAND, *options, "--format", "json")[1])
        return [document[f"{key}_count"] for key in ("lineup", "constraint", "weight_dependent")]

    assert counts("-r", 5, "--count") == [96, 24, 19]
    assert counts("-r", 5, "--count", "lineups", "--backend", "ppl") == [96, None, None]
    vertices = SECTOR.polytope(["1/5"] * 5).generating_vertices()
    assert counts("-w", "0.2,0.2,0.2,0.2,0.2", "--count", "lineups")[0] == len(vertices)


def test_an_unrelaxed_result_is_written_and_audited(spinpoly, tmp_path):
    file, sector = tmp_path / "result.json.gz", ["-N", 3, "--fermions", "-d", 7, "--unrelaxed"]
    for weights in (["-w", 1], ["-r", 1, "--seed", 5]):
        spinpoly("constraints", *sector, *weights, "--format", "json", "-o", file)
        assert len(read_document(file)["constraints"]) == 4
    assert spinpoly("audit", file)[0] == 0
    with pytest.raises(InputError, match="unrelaxed"):
        ConstraintSystem.read(file)
