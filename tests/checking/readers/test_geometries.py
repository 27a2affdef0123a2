"""A report says which geometry its occupations belong to, and whether the log goes on."""

from pathlib import Path

import pytest

from sage_spinpoly import check_file, check_files, read_occupations
from sage_spinpoly.checking.readers.formats import last_calculation, read_calculations
from sage_spinpoly.core.measurement import GeometryNote

DATA = Path(__file__).parents[2] / "data"
MOLCAS, MOLPRO, ORCA, PSI4 = (
    (DATA / f"logs/{name}.log").read_text() for name in ("molcas", "molpro", "orca", "psi4")
)
OPTG = (DATA / "faults/molpro_optg.out").read_text()

START, OPTIMISED = "the start geometry", "the optimised geometry"
DISPLACED = "a displaced geometry of a finite-difference derivative"
STEP = "the geometry of optimisation step {}".format

MOLPRO_AT = "\n NUCLEAR REPULSION ENERGY    {:.8f}\n".format
ORCA_AT = "\n Nuclear Repulsion      ENuc            ....     {:.10f} Eh\n".format
ORCA_CYCLE = "\n   *                GEOMETRY OPTIMIZATION CYCLE   {}            *\n".format
ORCA_SCAN = "\n   *               RELAXED SURFACE SCAN STEP   {}               *\n".format
ORCA_FINAL = "\n   *** FINAL ENERGY EVALUATION AT THE STATIONARY POINT ***\n"
MOLCAS_AT = "\n      Nuclear Potential Energy              {:.8f} au\n".format
MOLCAS_LOOP = "\n--- Stop Module: slapaf at Mon Jan  1 12:00:01 2024 /rc=_RC_CONTINUE_LOOP_ ---\n"
MOLCAS_FINAL = "\n Geometry is converged in   2 iterations to a Minimum Structure\n"
PSI4_AT = "\n  Nuclear repulsion =    {:.15f}\n".format
PSI4_LOADING = "\n  //    Loading displacement {} of 2    //\n".format
PSI4_NEXT = "\n\tStructure for next step:\n\n    Structure for next step:\n"
PSI4_GRADIENT = PSI4_LOADING(1) + PSI4_AT(9) + PSI4 + PSI4_LOADING(2) + PSI4_AT(9.01) + PSI4


def geometry(calculation):
    named = [note.geometry for note in calculation.notes if isinstance(note, GeometryNote)]
    return named[0] if named else None


@pytest.mark.parametrize(
    ("text", "geometries", "later"),
    [
        (MOLPRO_AT(9) + MOLPRO + MOLPRO_AT(9) + MOLPRO, [None, None], None),
        (OPTG, [START], OPTIMISED),
        (OPTG.partition(" END OF")[0], [START], "a geometry optimisation"),
        (OPTG + MOLPRO_AT(8) + MOLPRO, [START, OPTIMISED], None),
        (MOLPRO_AT(9) + MOLPRO + MOLPRO_AT(8) + MOLPRO, [START, "geometry 2 of the log"], None),
        (MOLPRO_AT(9) + MOLPRO + MOLPRO_AT(8), [START], "geometry 2 of the log"),
        (ORCA_CYCLE(1) + ORCA_AT(9) + ORCA + ORCA_CYCLE(2), [STEP(1)], STEP(2)),
        (ORCA_CYCLE(1) + ORCA + ORCA_FINAL + ORCA_AT(8) + ORCA, [STEP(1), OPTIMISED], None),
        (
            ORCA_SCAN(3) + ORCA_FINAL + ORCA + ORCA_SCAN(4) + ORCA_CYCLE(1),
            [f"{OPTIMISED} at scan point 3"],
            f"{STEP(1)} at scan point 4",
        ),
        ("   TRAJECTORY STEP   2\n" + ORCA, ["the geometry at scan point 2"], None),
        (MOLCAS_AT(9) + MOLCAS + MOLCAS_LOOP + MOLCAS_LOOP, [START], STEP(3)),
        (
            MOLCAS + MOLCAS_LOOP + MOLCAS + MOLCAS_FINAL + MOLCAS_AT(8) + MOLCAS,
            [START, STEP(2), OPTIMISED],
            None,
        ),
        (PSI4_AT(9) + PSI4 + PSI4_NEXT + PSI4_AT(8), [START], STEP(2)),
        (PSI4_GRADIENT + PSI4_GRADIENT, [START, DISPLACED, START, DISPLACED], None),
        (PSI4_GRADIENT + PSI4_AT(9) + PSI4, [START, DISPLACED, START], None),
        (PSI4_GRADIENT + PSI4_NEXT + PSI4_AT(8) + PSI4, [START, DISPLACED, STEP(2)], None),
    ],
    ids=range(16),
)
def test_each_run_has_its_geometry(saved, text, geometries, later):
    path = saved(text)
    assert list(map(geometry, read_calculations(path))) == geometries
    last = last_calculation(path)
    goes_on = [note.partition(",")[0] for note in last.notes if "goes on" in note]
    assert geometry(last) == geometries[-1]
    assert goes_on == ([f"The log goes on to {later}"] if later else [])


def test_every_route_names_the_start_geometry(saved):
    path, note = saved(OPTG), "These are the occupations of the start geometry."
    report = check_file(path)
    assert report.representable and note in report.to_dict()["notes"]
    assert note in read_occupations(path).notes
    table = check_files([path], all=True)
    assert note in table.to_csv() and "The log goes on" in str(table)
    head, row = str(table).splitlines()[:2]
    assert row[head.index("geometry") :].startswith("start geometry")
