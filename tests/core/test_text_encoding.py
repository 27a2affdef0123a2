import gzip
import io
import pickle

import pytest

from sage_spinpoly import InputError, LimitError
from sage_spinpoly.core.files import MAX_FILE_BYTES
from sage_spinpoly.core.text_encoding import decode, read_text

TEXT = "# Besetzung für H2\n1.98\n0.02\n"
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, line_end):
    assert decode(TEXT.replace("\n", line_end).encode(encoding), "x") == TEXT


def test_typography_becomes_plain():
    assert decode("\x1b[1m1e\u22123\u00a02\x1b[0m\x1a".encode(), "x") == "1e-3 2"


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (gzip.compress(b"2 0", mtime=0), "compressed"),
        (pickle.dumps([2, 0]), "pickle"),
        (b"PK\x03\x04...", "workbook"),
        (b"\x89HDF\r\n", "HDF5"),
        (b"\x01\x00\x00\x00\x07\x00\x00\x00", "binary"),
        (TEXT.encode("utf-16")[:-1], "breaks off"),
    ],
)
def test_other_content_is_named(data, cause):
    with pytest.raises(InputError, match=f"data.bin .*{cause}"):
        decode(data, "data.bin")


def test_standard_input(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(TEXT.encode("utf-16"))))
    assert read_text("-") == TEXT


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge").open("wb") as stream:
        stream.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(LimitError, match="bytes"):
        read_text(tmp_path / "huge")
