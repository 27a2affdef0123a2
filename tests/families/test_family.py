import json
import shutil
import subprocess
from pathlib import Path

import pytest
from brute import sector_with

from sage_spinpoly import ConstraintFamily, InputError, SpinSector, constraint_family, verify_all

SPINS = {None: None, 0: 0, "1/2": 1, 1: 2, "3/2": 3, 4: 8}


def sectors_in_range(r, S):
    """The corner of the range, its edges, and far inside."""
    least = max(r - 1, 1)
    gaps = [r - 1, r, 2 * r - 1, 41] if S is None else [SPINS[S]]
    sides = [(least, least), (least, least + 1), (least + 2, least), (37, 90)]
    return [sector_with(K, gap, empty) for gap in gaps for K, empty in sides]


@pytest.mark.parametrize("S", SPINS)
@pytest.mark.parametrize("r", range(1, 8))
def test_a_specialised_family_is_the_sectors_own_system(r, S):
    family = constraint_family(r, S)
    for sector in sectors_in_range(r, S):
        assert family.applies_to(sector)
        backend = "ppl" if r < 6 else "native"
        assert family.specialize(sector) == sector.constraints(r, backend), sector


@pytest.mark.parametrize("S", [None, 0, "1/2", 1])
@pytest.mark.parametrize("r", range(1, 5))
def test_specialised_vertices_are_the_sectors_own(r, S):
    vertices = constraint_family(r, S).generating_vertices()
    for sector in sectors_in_range(r, S):
        found = [v.specialize(sector) for v in vertices]
        assert sorted(map(str, found)) == sorted(map(str, sector.generating_vertices(r)))


@pytest.mark.parametrize("S", [None, 0, "1/2", 1])
def test_first_r_is_where_a_normal_appears(S):
    normals = {r: [c.eta for c in constraint_family(r, S).constraints()] for r in range(1, 8)}
    for c in constraint_family(7, S).constraints():
        assert c.first_r == min(r for r in normals if c.eta in normals[r])


@pytest.mark.parametrize("shape", [(2, 3, 3), (3, 2, 3), (3, 3, 2)])
def test_outside_the_range_a_single_constraint_or_vertex_refuses(shape):
    family, sector = constraint_family(4), sector_with(*shape)
    assert not family.applies_to(sector)
    for part in (family.constraints()[0], family.generating_vertices()[0]):
        with pytest.raises(InputError, match=r"outside the range.*sector.constraints\(r=4\)"):
            part.specialize(sector)


@pytest.mark.parametrize("S", [None, 0, "1/2", 1])
def test_the_printed_text_means_the_constraints(S):
    """It is parsed in single sectors, where it must be their own complete system."""
    family = constraint_family(5, S)
    for sector in sectors_in_range(5, S)[::3]:
        found = verify_all(family.to_text(), 5, sector=sector)
        assert found.complete and not found.redundant
    spaced = family.to_text().replace("<=", " <= ")  # so that no line is known by its text
    found = verify_all(spaced, 5, S)
    assert found.complete and not found.redundant


@pytest.mark.parametrize("S", SPINS)
@pytest.mark.parametrize("r", [1, 2, 6])
def test_to_and_from_json(r, S):
    family = constraint_family(r, S)
    assert ConstraintFamily.from_json(family.to_json()) == family
    assert ConstraintFamily.from_json(json.dumps(family.to_dict(), sort_keys=True)) == family


STORED = (Path(__file__).parents[1] / "data" / "family_v1.json").read_text()


def test_a_family_of_format_version_1_opens_whole():
    assert ConstraintFamily.from_json(STORED) == constraint_family(3)
    assert json.loads(STORED).items() <= json.loads(constraint_family(3).to_json()).items()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("- 1 + w1", "- 2 + w1", "Entry 1 of 'constraints'"),
        ('"K+1": 1', '"K+99": 1', "Entry 2 of 'constraints'"),
        ('"K+1": 1', '"Q": 1', "Entry 2 of 'constraints'"),
        ('"costs": [0, 0, 0]', '"costs": null', "Entry 1 of 'pauli'"),
        ('"lineup_count": 6', '"lineup_count": "6"', "lineup_count"),
    ],
)
def test_bad_json(old, new, cause):
    with pytest.raises(InputError, match=cause):
        ConstraintFamily.from_json(STORED.replace(old, new))


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_the_latex_compiles_and_fits_the_page(spinpoly, tmp_path):
    sector = ["-N", 7, "-S", "3/2", "-d", 8]
    commands = [
        ["family", "-r", 5],
        ["family", "-r", 6, "-S", 0],
        ["family", "-r", 3, "--vertices"],
        ["family", "-r", 4, "-S", "1/2", "--vertices"],
        ["constraints", *sector, "-r", 5],
        ["constraints", *sector, "-w", "1/2,1/3,1/6"],
        ["lineups", *sector, "-r", 3],
        ["vertices", *sector, "-r", 3],
    ]
    parts = [spinpoly(*command, "--format", "latex")[1] for command in commands]
    parts += [
        constraint_family(2).pauli()[1].to_latex(),
        SpinSector(4, 1, 4).stability(2).to_latex(),
    ]
    head = r"\documentclass{article}\usepackage[margin=2cm]{geometry}\usepackage{amsmath}"
    body = "\n\n".join(parts)
    (tmp_path / "paper.tex").write_text(f"{head}\n\\begin{{document}}\n{body}\n\\end{{document}}\n")
    run = subprocess.run(
        ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=False,
    )
    assert run.returncode == 0 and all(parts), run.stdout
    assert "Overfull" not in run.stdout
