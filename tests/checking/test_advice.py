"""Messages are true of the file, and their advice works when it is followed."""

import json
from pathlib import Path

import pytest

from sage_spinpoly import InputError, check_file, read_occupations
from sage_spinpoly.checking.readers.fcidump_header import read_header
from sage_spinpoly.checking.readers.fcidump_irreps import numbering_hint

DATA = Path(__file__).parents[1] / "data"
FAULTS = DATA / "faults"
MOLDEN = (FAULTS / "molpro_d2.molden").read_text()
THREE_IRREPS = FAULTS / "molpro_d2_three_irreps.out"
NO_ORBITALS = (FAULTS / "molpro_scan_no_orbitals.out").read_text()
AVERAGE = {"S": "1/2", "w": [1, 1, 1], "symmetry": True}


def molden(*orbitals):
    lines = [f" Sym= {label}\n Occup= {n}\n{k} 1.0" for k, (label, n) in enumerate(orbitals, 1)]
    return "\n".join(["[Molden Format]", "[MO]", *lines, ""])


@pytest.mark.parametrize("spin", [(), ("-S", "1/2")])
def test_weights_do_not_deny_an_average_over_irreps(spinpoly, spin):
    status, out, error = spinpoly("weights", THREE_IRREPS, "--symmetry", *spin)
    assert (status, out) == (2, "") and "the irreps b1, b2, b3" in error
    status, out, _ = spinpoly("weights", THREE_IRREPS, *spin, "--format", "json")
    assert (status, json.loads(out)["most_states"]) == (0, 3)


def test_weights_do_not_deny_a_file_that_may_mix_irreps(spinpoly, saved):
    status, _, error = spinpoly("weights", saved(MOLDEN), "--symmetry")
    assert status == 2 and "may be an average over several irreps" in error
    path = saved(molden(("1a1", 2), ("1b1", 1), ("1b2", 1)))
    status, out, _ = spinpoly("weights", path, "--symmetry", "-S", 1, "--format", "json")
    assert (status, json.loads(out)["irreps"]) == (0, ["a2"])


def test_weights_answer_for_the_irrep_that_is_asked_for(spinpoly):
    status, out, _ = spinpoly("weights", THREE_IRREPS, "--symmetry", "--irrep", "b1", "-S", "1/2")
    assert status == 1 and "doublet B1" in out


def test_a_molden_file_of_molpro_needs_only_the_irreps_of_the_states(saved):
    with pytest.raises(InputError, match=r"irreps of the states .* Pass --irrep, with one of a, "):
        check_file(saved(MOLDEN), **AVERAGE)
    report = check_file(saved(MOLDEN), **AVERAGE, irrep="b1,b2,b3")
    assert report and report.to_dict()["orbsym"] == [
        "a",
        "a",
        "b1",
        "b3",
        "b2",
        "b3",
        "b2",
        "b1",
        "a",
    ]
    assert not check_file(saved(MOLDEN), **AVERAGE, irrep="a")


def test_the_labels_of_a_molden_file_are_used_only_on_request(saved):
    assert read_occupations(saved(MOLDEN)).symmetry is None
    answer = check_file(saved(MOLDEN), S="1/2", group="C2", orbsym="a,a,a,b,b,b,b,a,a")
    assert answer.to_dict()["group"] == "C2"


@pytest.mark.parametrize(
    ("labels", "right", "wrong"),
    [("1a1 1b1 1b2", "a2", "b2"), ("A1 B1 B2", "a2", "b1"), ("1.1 1.2 1.3", 4, 2)],
)
def test_molden_labels_without_a_group(saved, labels, right, wrong):
    path = saved(molden(*zip(labels.split(), (2, 1, 1), strict=True)))
    assert check_file(path, S=1, symmetry=True, irrep=right)
    assert not check_file(path, S=1, symmetry=True, irrep=wrong)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (MOLDEN.replace("=D2", "=Cs"), "the irrep 4, which Cs lacks"),
        (MOLDEN.replace("2.4", "1.4"), "the same Sym= line"),
        (molden(("1a", 2), ("2a", 1)), "does not single out"),
        (molden(("1a1", 2), ("1e", 1)), "does not single out"),
        (molden(("1a1", 2), ("???", 1)), "does not give each orbital"),
    ],
    ids=range(5),
)
def test_unclear_molden_labels_are_refused_only_with_the_symmetry(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        check_file(saved(text), S="1/2", symmetry=True, irrep="a")
    assert check_file(saved(text), S="1/2")


def test_the_blocks_of_an_orbital_file_of_molcas_are_irreps(saved):
    path = saved("#INPORB 2.2\n#INFO\n* title\n 0 2 0\n 2 1\n 2 1\n#OCC\n* OCC\n 2.0 1.0\n 1.0\n")
    verdicts = [bool(check_file(path, S=0, symmetry=True, irrep=k)) for k in (1, 2)]
    assert verdicts == [True, True]
    path = saved(path.read_text().replace("1.0\n 1.0", "0.0\n 2.0"))
    verdicts = [bool(check_file(path, S=0, symmetry=True, irrep=k)) for k in (1, 2)]
    assert verdicts == [True, False]


def test_orbsym_is_not_advised_for_computed_eigenvalues():
    with pytest.raises(InputError, match="List the occupations with --occupations"):
        check_file(FAULTS / "donof_h2.fchk", S=0, symmetry=True)


@pytest.mark.parametrize(
    ("first", "options", "advised"),
    [
        ("", (), False),
        ("", ("--symmetry",), False),
        (THREE_IRREPS.read_text(), ("--symmetry",), True),
        (THREE_IRREPS.read_text().replace("Space symmetry=4", "Space symmetry=5"), (), True),
        (
            THREE_IRREPS.read_text().replace("Space symmetry=4", "Space symmetry=5"),
            ("--symmetry",),
            False,
        ),
    ],
    ids=range(5),
)
def test_all_is_advised_only_if_a_run_then_gets_a_verdict(spinpoly, saved, first, options, advised):
    path = saved(first + NO_ORBITALS)
    status, _, error = spinpoly("check", path, *options)
    assert status == 2 and ("--all" in error) == advised
    assert ("1 yes" in spinpoly("check", path, *options, "--all")[1]) == advised


@pytest.mark.parametrize(
    ("options", "offered"), [({}, True), ({"d": 9}, False), ({"w": [1, 1]}, False)]
)
@pytest.mark.filterwarnings("ignore::sage_spinpoly.core.errors.Notice")
def test_the_symmetry_is_offered_only_where_it_works(options, offered):
    notes = check_file(THREE_IRREPS, **options).notes
    assert any("--symmetry" in note for note in notes) == offered
    if offered:
        assert check_file(THREE_IRREPS, **options, symmetry=True)
    else:
        with pytest.raises(InputError):
            check_file(THREE_IRREPS, **options, symmetry=True)


def test_a_correlated_density_under_the_name_of_the_scf_gets_no_note():
    x = read_occupations(FAULTS / "donof_h2.fchk")
    assert x[0] == pytest.approx(1.9713, abs=1e-4) and len(x.notes) == 1


def test_forte_is_named():
    with pytest.raises(InputError, match="Forte's CASSCF is not read"):
        check_file(FAULTS / "forte_casscf.out")


@pytest.mark.parametrize("group", ["Td", "D2d"])
def test_the_advised_subgroup_is_that_of_the_programs(spinpoly, group):
    error = spinpoly("check", "--occupations", "2,0", "-S", 0, "--group", group, "--orbsym", "a,a")[
        2
    ]
    assert "subgroup D2," in error


@pytest.mark.parametrize(("orbsym", "guessed"), [("2,3", True), ("0,3", False), ("8,3", False)])
def test_a_hint_says_which_numbering_it_assumes(orbsym, guessed):
    text = f" &FCI NORB=   2,NELEC= 2,MS2=2,\n  ORBSYM={orbsym}\n  ISYM=1,\n &END\n"
    assert ("counts from 1" in numbering_hint(read_header(text, "o2")[0])) == guessed
