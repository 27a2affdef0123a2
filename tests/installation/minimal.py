"""Run in the extra ``minimal``: the everyday work must succeed, and the rest must name an extra."""

import contextlib
import io
import shlex
import sys
import tempfile
import traceback
from pathlib import Path

import sage_spinpoly as sp
from sage_spinpoly.cli.main import main

TRIPLET, WATER = "-N 4 -S 1 -d 4 -w 0.7,0.3", "examples/water_sa2.molden"
SYMMETRY = "--group C2v --orbsym a1,b2,a1,b1,a1,b2"
WORKING = f"""
check {WATER} -S 0 -w 1,1
check {WATER} -S 0 -w 1,1,1 --format json
check --occupations 1.812,1.013,0.19 --errors 0.01 -S 1/2 --unrelaxed
check --occupations 2,3/2,1/2,0 -S 0 -w 1/2,1/2
check --occupations 2,1.9,1.8,1,1,0.3 -S 0 -w 1,1 {SYMMETRY}
check --occupations {",".join(["0.2"] * 15)} --fermions --unrelaxed
check tests/data/logs/molpro.log --all
weights {WATER} -S 0 -r 3
constraints -N 7 -S 3/2 -d 8 -r 3 --format latex
constraints -N 7 -S 3/2 -d 8 -r 5 --backend ppl --jobs 2
constraints -N 4 -S 0,0,1 -d 4 -w 1/4,1/4,1/2 --format json -o OUT/sum.json
constraints -N 8 -S 0 -r 2 {SYMMETRY} --irrep b1 --format json -o OUT/irrep.json
constraints -N 3 --fermions -d 7 -w 1 --unrelaxed --format json -o OUT/pure.json
constraints --shape 3,3,1 -d 5 -r 3 --format json -o OUT/young.json
audit OUT/irrep.json
audit OUT/pure.json
audit OUT/young.json
prove -N 3 -S 1/2 -d 4 -r 2 -o OUT/proof.json --checker OUT/check.py
lineups -N 7 -S 3/2 -d 8 -r 3
vertices {TRIPLET} --orbits
vertices -N 6 -S 0 -d 6 -r 3
vertices {TRIPLET} --unrelaxed
family -r 5 --vertices
hierarchy -r 3 -S 0
hierarchy -N 3 -S 1/2 -d 4 -w 1 --unrelaxed
inclusion {TRIPLET} --within 0.5,0.5
verify -r 2 -S 0 "l[1] <= 2" "l[d] >= 0" "sum(1..K) <= N - 1 + w1"
verify -r 3..6 -S 0 "l[1] <= 1 + w1"
verify -N 3 --fermions -d 6..8 -w 1 --unrelaxed "l[1] + l[2] + l[4] <= 2"
bound -r 3 -S 0 "l[K]"
selection -N 3 -S 1/2 -d 3 -w 1 --unrelaxed
export {TRIPLET} --kind ext --ordered
ensemble examples/h4.FCIDUMP -S 0 -w 0.7,0.3
"""
MAY_NEED_MORE = f"""
paper
audit OUT/sum.json
constraints {TRIPLET} --backend normaliz
constraints {TRIPLET} --scheduler 127.0.0.1:1
plot polytope {TRIPLET} -o OUT/p.png
plot polytope {TRIPLET} -o OUT/p.html
plot section {TRIPLET} -o OUT/p.png
plot hasse -N 5 -S 1/2 -d 5 -r 4 -o OUT/p.png
plot slack {WATER} -S 0 -w 1,1 -o OUT/p.png
plot slack tests/data/logs/molpro.log --all -o OUT/p.png
plot paper -o OUT/figures
"""
SECTOR = sp.SpinSector(4, 1, 4)
P = SECTOR.polytope("7/10,3/10")
CALLS = [
    lambda: SECTOR.hasse_diagram(3),
    lambda: SECTOR.plot_hasse(3),
    lambda: SECTOR.multiplicity([1, 1, 1, 1], "crystal"),
    lambda: SECTOR.multiplicity([1, 1, 1, 1], "kostant"),
    lambda: SECTOR.polytope([1], relaxed=False).f_vector(),
    lambda: P.project([2, 2, 0, 0]),
    lambda: P.check([[2, 0, 0, 0], [0, 1, 0, 0], [0, 0, "1/2", "1/4"], [0, 0, "1/4", "1/2"]]),
    lambda: P.polyhedron().f_vector(),
    lambda: P.plot_slack([2, 1, 1, 0]),
    lambda: P.cvxpy_constraints(None),
    lambda: P.save(str(Path(folder, "P"))),
    P.f_vector,
    P.volume,
    P.plot,
    P.plot3d,
]


def fault(line, may_refuse):
    errors = io.StringIO()
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(errors):
        status = main(shlex.split(line.replace("OUT", folder)))
    refused = may_refuse and status == 2 and "`pip install " in errors.getvalue()
    return None if status in (0, 1) or refused else errors.getvalue()


def call(work):
    with contextlib.suppress(sp.MissingDependencyError):
        work()


with tempfile.TemporaryDirectory() as folder:
    jobs = [(fault, line, False) for line in WORKING.strip().splitlines()]
    jobs += [(fault, line, True) for line in MAY_NEED_MORE.strip().splitlines()]
    failed = 0
    for function, *arguments in jobs + [(call, work) for work in CALLS]:
        try:
            found = function(*arguments)
        except (Exception, SystemExit):
            found = traceback.format_exc(limit=-4)
        if found is not None:
            failed += 1
            print(f"FAILED: {arguments[0]}\n{found}")
print(f"{len(jobs) + len(CALLS) - failed} passed, {failed} failed")
sys.exit(failed > 0)
