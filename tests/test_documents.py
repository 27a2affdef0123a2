"""The commands in the README and the manual, and the worksheets. Sage runs the other examples."""

import doctest
import os
import re
import shlex
import sys
import textwrap
from pathlib import Path

import pytest

import sage_spinpoly

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(
    r"```console\n(.*?)```|code-block:: console\n\n((?:    [^\n]*\n|\n)+)", re.DOTALL
)
PAGES = [p for p in (ROOT / "README.md", *ROOT.glob("doc/*.rst")) if "$ spinpoly" in p.read_text()]


@pytest.mark.parametrize("page", sorted(PAGES), ids=lambda page: page.name)
def test_commands_print_what_is_shown(page, spinpoly, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    text = "".join(textwrap.dedent("".join(block)) for block in BLOCK.findall(page.read_text()))
    examples = re.findall(r"^\$ spinpoly (.*)\n((?:(?!\$ ).*\n)*)", text.replace("\\\n", ""), re.M)
    assert examples
    for command, shown in examples:
        status, output, errors = spinpoly(*shlex.split(command, comments=True))
        assert status in (0, 1), (command, errors)
        if shown.strip():
            same = doctest.OutputChecker().check_output
            assert same(shown.strip(), output.strip(), doctest.ELLIPSIS), (command, output)


def test_the_python_of_the_readme_prints_what_is_shown():
    (block,) = re.findall(r"```pycon\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)
    examples = doctest.DocTestParser().get_doctest(block, {}, "README.md", None, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert outcome.attempted and not outcome.failed


def test_no_example_is_marked_as_optional_or_untested():
    """Sage skips an example with such a mark, unless it knows the library that the mark names."""
    mark = re.compile(r"sage: .*#.*\b(optional|needs|not tested|known bug|long time|random)\b")
    files = [*ROOT.glob("doc/*.rst"), *Path(sage_spinpoly.__file__).parent.rglob("*.py")]
    assert [file.name for file in files if mark.search(file.read_text())] == []


@pytest.mark.parametrize("path", sorted(ROOT.glob("worksheets/*.ipynb")), ids=lambda p: p.stem)
def test_worksheet(path, tmp_path, monkeypatch):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    notebook = nbformat.read(path, as_version=4)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any({"text/latex", "image/png"} & set(output.get("data", ())) for output in outputs)
