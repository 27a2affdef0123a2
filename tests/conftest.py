import os
from pathlib import Path

# Tests run side by side, and idle BLAS threads would spin against each other.
os.environ.setdefault("OMP_NUM_THREADS", "1")

import pytest
from hypothesis import settings

import sage_spinpoly.core.rationals  # noqa: F401  (initialises Sage for the tests' own imports)
from sage_spinpoly.cli.main import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--all-builds", action="store_true", help="build the kernels in every way")


@pytest.fixture
def test_data():
    """The folder of our own files: reference answers, faulty inputs and stored results."""
    return Path(__file__).resolve().parent / "data"


@pytest.fixture
def shared():
    """The folder of third-party files, which is not part of the project."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("no third-party files beside the checkout")
    return folder


@pytest.fixture
def spinpoly(capsys):
    """Run the command in this process. Returns exit status, standard output and standard error."""

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return (status, *capsys.readouterr())

    return run


@pytest.fixture
def saved(tmp_path):
    """Write text to a file whose name gives no format away, and return the path."""

    def save(text, name="input"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save
