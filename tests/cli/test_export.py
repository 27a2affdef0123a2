import json

import pytest

from sage_spinpoly import SpinSector

SECTOR = ("-N", 2, "-S", 0, "-d", 2)
EXPORT = ("export", *SECTOR, "-w", "0.7,0.3")


def test_the_file_standard_output_and_json_have_the_same_content(spinpoly, tmp_path):
    path = tmp_path / "p.ine"
    assert spinpoly(*EXPORT, "--ordered", "-o", path) == (0, "", "")
    content = path.read_text()
    assert content.endswith("begin\n3 3 rational\n2 -1 -1\n17/10 -1 0\n0 1 -1\nend\n")
    assert spinpoly(*EXPORT, "--ordered", "--kind", "ine") == (0, content, "")
    _, out, _ = spinpoly(*EXPORT, "--ordered", "--kind", "ine", "--format", "json")
    assert json.loads(out)["content"] == content


def test_json_names_the_file(spinpoly, tmp_path):
    path = tmp_path / "p.tex"
    status, out, _ = spinpoly(*EXPORT, "-o", path, "--format", "json")
    document = json.loads(out)
    assert (status, document["kind"], document["files"]) == (0, "latex", [str(path)])
    assert r"\lambda_{1} \le \tfrac{17}{10}" in path.read_text()


def test_constraints_as_csv(spinpoly):
    expected = SpinSector(2, 0, 2).constraints(2).to_csv() + "\n"
    assert spinpoly("constraints", *SECTOR, "-r", 2, "--format", "csv") == (0, expected, "")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (EXPORT, "give the kind"),
        (("export", "-N", 30, "-S", 0, "-d", 30, "-w", "1", "--kind", "ext"), "--no-limits"),
        (("constraints", *SECTOR, "-r", 2, "--estimate", "--format", "csv"), "no table"),
    ],
)
def test_refusals(spinpoly, arguments, message):
    status, out, err = spinpoly(*arguments)
    assert (status, out) == (2, "") and message in err
