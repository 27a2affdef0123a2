import json
import os
import re
from pathlib import Path

import pytest
from running import start

from sage_spinpoly.output.hasse import HIGHLIGHT
from sage_spinpoly.output.paper_figures import paper_figures
from sage_spinpoly.output.picture import RED, rank_colour

WATER = Path(__file__).parents[2] / "examples" / "water_sa2.molden"
TRIPLET = ("-N", 4, "-S", 1, "-d", 4)


def colours(path):
    return set(re.findall("#[0-9a-f]{6}", path.read_text()))


def test_a_png_is_written_without_a_display(tmp_path):
    environment = {k: v for k, v in os.environ.items() if "DISPLAY" not in k}
    path = tmp_path / "polytope.PNG"
    process = start("plot", "polytope", *TRIPLET, "-w", "0.7,0.3", "-o", path, env=environment)
    assert process.communicate()[0] == f"{path}\n" and process.returncode == 0
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes().startswith(b"\x89PNG")


def test_r_chooses_weights_and_says_so(spinpoly, tmp_path):
    path = tmp_path / "p.svg"
    options = ("-r", 2, "--point", "2,1,1,0", "-o", path, "--format", "json")
    status, out, err = spinpoly("plot", "polytope", *TRIPLET, *options)
    document = json.loads(out)
    assert (status, document["w"], document["files"]) == (0, ["2/3", "1/3"], [str(path)])
    assert "w = (2/3, 1/3)" in err
    assert {rank_colour(1), rank_colour(2), RED} <= colours(path)
    assert rank_colour(3) not in colours(path)


def test_a_page_holds_its_library(spinpoly, tmp_path):
    pytest.importorskip("plotly")
    path, mixed = tmp_path / "p.html", ("-N", 4, "-S", "0,1", "-d", 4, "-w", "1/2,1/2")
    assert spinpoly("plot", "polytope", *mixed, "-o", path)[:2] == (0, f"{path}\n")
    page = path.read_text()
    assert "plotly.js v" in page and not re.search("<script[^>]* src=", page)


def test_unrelaxed(spinpoly, tmp_path):
    path, problem = tmp_path / "p.svg", ("-N", 2, "--fermions", "-d", 4, "-w", 1, "--unrelaxed")
    document = json.loads(spinpoly("plot", "polytope", *problem, "-o", path, "--format", "json")[1])
    assert (document["relaxed"], document["volume_ratio"]) == (False, "0")
    assert "in dimension 1 of 3" in path.read_text()


def test_section(spinpoly, tmp_path):
    path = tmp_path / "s.svg"
    options = ("-w", "0.6,0.3,0.1", "--through", "1,1,1,1", "--orbitals", "4,2,1", "-o", path)
    assert spinpoly("plot", "section", *TRIPLET, *options)[0] == 0
    assert r"\lambda_{4} + \lambda_{2} + \lambda_{1}$ = 3" in path.read_text()


def test_hasse(spinpoly, tmp_path):
    path = tmp_path / "h.svg"
    options = ("-w", "1/2,1/2", "--lineup", "2110,2101", "-o", path, "--format", "json")
    status, out, _ = spinpoly("plot", "hasse", *TRIPLET, *options)
    assert (status, json.loads(out)["r"]) == (0, 2)
    assert re.findall(r"<!-- (\d{4}) -->", path.read_text()) == ["2110", "1210", "2101"]
    assert path.read_text().count(HIGHLIGHT) == 2


@pytest.mark.parametrize(("w", "inside"), [("1/2,1/2", True), ("1/3,1/3,1/3", False)])
def test_slack(spinpoly, tmp_path, w, inside):
    path = tmp_path / "s.svg"
    status, out, _ = spinpoly(
        "plot", "slack", WATER, "-S", 0, "-w", w, "-o", path, "--format", "json"
    )
    assert (status, json.loads(out)["representable"]) == (0, inside)
    assert (RED in colours(path)) != inside


def test_paper(spinpoly, tmp_path):
    status, out, _ = spinpoly("plot", "paper", "-o", tmp_path / "new", "--kind", "pdf")
    files = sorted((tmp_path / "new").iterdir())
    assert (status, out.split()) == (0, list(map(str, files)))
    assert [file.name[:7] for file in files] == [f"figure{k}" for k in range(3, 9)]
    assert all(file.read_bytes().startswith(b"%PDF") for file in files)
    # The caption of figure 8: one new kind of facet on the left, and two in the other panels.
    panels = dict(paper_figures())["figure8_singlet_polytopes"]
    entries = [[p.options().get("legend_label") or "" for p in panel] for panel in panels]
    assert [sum("facets" in entry for entry in panel) for panel in entries] == [2, 3, 3]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("polytope -N 4 -S 1 -d 4 -w 1", "-o picture.png"),
        ("polytope -N 4 -S 1 -d 4 -w 1 -o old.txt", ".png, .svg or .pdf"),
        ("polytope -N 4 -S 1 -d 4 -w 1 --point 2,2 -o old.png", "but 2 occupations"),
        ("polytope -N 4 -S 1 -d 4 -w 1 -o missing/new.png", "no writable folder"),
        ("hasse -N 4 -S 1 -d 4 -r 2 --lineup 2110,1111 -o old.png", "no lineup"),
        ("hasse -N 20 -S 0 -d 20 -o old.png", "Pass r"),
        ("hasse -N 4 -S 1 -d 4 -r 2 -o new.html", "`plot polytope` give .html"),
        ("polytope -N 3 -S 1/2 -d 3 -w 1 -o new.html", "has d = 3"),
        ("paper -o old.png", "Cannot make the folder"),
    ],
)
def test_a_refusal_leaves_the_old_file(spinpoly, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    Path("old.png").write_text("old")
    status, out, err = spinpoly("plot", *arguments.split())
    assert (status, out) == (2, "") and message in err
    assert os.listdir() == ["old.png"] and Path("old.png").read_text() == "old"
