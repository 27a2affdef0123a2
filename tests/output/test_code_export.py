"""The exported C and Fortran, compiled and compared with the constraints of single sectors."""

import ctypes
import json
import random
import re
import shutil
import subprocess
from functools import cache
from itertools import product

import numpy as np
import pytest
from brute import normalised, sector_with

from sage_spinpoly import InputError, LimitError, SpinSector, StorageError, export_code, no_limits
from sage_spinpoly.output import code_export

WARNINGS = ["-Wall", "-Wextra", "-pedantic", "-Werror"]
COMPILERS = {
    "gcc": ("domain.c", ["-std=c99", "-Wconversion", "-Wshadow", *WARNINGS]),
    "clang": ("domain.c", ["-std=c99", "-Wconversion", "-Wshadow", *WARNINGS]),
    "gfortran": ("domain.f90", ["-std=f2008", "-fcheck=all", *WARNINGS]),
}
SANITIZE = ["-O1", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
LARGEST = 2**31 - 1
both_languages = pytest.mark.parametrize("compiler", ["gcc", "gfortran"])


def build(folder, compiler, r, *arguments):
    if not shutil.which(compiler):
        pytest.skip(f"{compiler} is not installed")
    name, flags = COMPILERS[compiler]
    export_code(folder / name, r)
    subprocess.run([compiler, *flags, name, *arguments], cwd=folder, check=True)


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    """Return the function by its signature in C, for arrays or ``None``."""

    @cache
    def function(compiler, r):
        folder = tmp_path_factory.mktemp("code")
        build(folder, compiler, r, "-shared", "-fPIC", "-o", "domain.so")
        found = ctypes.CDLL(str(folder / "domain.so")).spinpoly_constraints
        found.argtypes = [ctypes.c_int] * 3 + [ctypes.c_void_p] * 3

        def call(N, two_S, d, w, A=None, b=None):
            arrays = [None if w is None else np.array(w, float), A, b]
            return found(N, two_S, d, *(x if x is None else x.ctypes.data for x in arrays))

        return call

    return function


def rows(function, sector, w):
    numbers = sector.N, int(2 * sector.S), sector.d
    n = function(*numbers, None)
    A, b = np.full((n + 1, sector.d), np.nan), np.full(n + 1, np.nan)
    assert function(*numbers, w) == function(*numbers, w, A, b) == n > 0
    assert np.isnan(A[n]).all() and np.isnan(b[n]) and (A[:n] == A[:n].round()).all()
    return A[:n].astype(int), b[:n]


def assert_same_polytope(A, b, polytope):
    """Each row holds on the sector's own vertices, and each of its own facets is a row."""
    corners = np.array(polytope.generating_vertices(), float)
    decreasing = -np.sort(-corners)
    assert (np.diff(A) <= 0).all() and (decreasing @ A.T <= b + 1e-9).all()
    best = {}
    for a, bound in zip(A, b, strict=True):
        scale = np.gcd.reduce(a - a[-1]) or 1
        key, bound = tuple((a - a[-1]) // scale), (bound - a[-1] * polytope.sector.N) / scale
        best[key] = min(bound, best.get(key, bound))
    if polytope.dim():
        for c in polytope.constraints():
            assert best[c.coefficients] == pytest.approx(float(c.bound()), abs=1e-9)
    else:  # one partial sum that is as small as it can be makes all occupations equal
        mean = polytope.sector.N / polytope.sector.d
        assert any(abs(bound - sum(a) * mean) < 1e-9 for a, bound in best.items() if any(a)) or (
            polytope.sector.d == 1
        )


@pytest.mark.parametrize("r", range(1, 6))
def test_the_rows_describe_the_polytope_of_each_sector(compiled, r):
    c, fortran = compiled("gcc", r), compiled("gfortran", r)
    chance, sizes = random.Random(r), sorted({0, 1, 2, r})
    for shape in product(sizes, range(r + 2), sizes):
        if not any(shape):
            continue
        sector = sector_with(*shape)
        if sector.dimension() < r:
            for function in (c, fortran):
                assert function(sector.N, shape[1], sector.d, [1] + [0] * (r - 1)) == -2
            continue
        tied = [1, *(chance.randrange(3) for _ in range(r - 1))]
        for w in map(normalised, (chance.sample(range(1, 50), r), tied)):
            A, b = rows(c, sector, w)
            assert_same_polytope(A, b, sector.polytope(w))
            A_fortran, b_fortran = rows(fortran, sector, w)
            assert (A_fortran == A).all() and b == pytest.approx(b_fortran, abs=1e-12)


@both_languages
@pytest.mark.parametrize("numbers", [(40, 0, 70), (41, "3/2", 50), (60, 12, 90)])
def test_a_large_sector_has_no_redundant_row(compiled, compiler, numbers):
    polytope = SpinSector(*numbers).polytope(normalised([9, 7, 4, 2, 1]))
    A, b = rows(compiled(compiler, 5), polytope.sector, polytope.weights)
    assert len(b) == len(polytope.constraints())
    assert_same_polytope(A, b, polytope)


@both_languages
def test_what_is_wrong_gets_its_code_and_nothing_is_written(compiled, compiler):
    function, good = compiled(compiler, 3), [0.5, 0.3, 0.2]
    A, b = np.full((9, 4), 7.0), np.full(9, 7.0)
    impossible = [(3, 0, 4), (4, 6, 9), (4, -2, 4), (-2, 0, 4), (10, 0, 4), (6, 4, 4), (0, 0, 0)]
    assert {function(*numbers, good, A, b) for numbers in impossible} == {-1}
    assert {function(*n, good, A, b) for n in [(0, 0, 4), (8, 0, 4), (4, 4, 4), (1, 1, 2)]} == {-2}
    bad = [[0.3, 0.5, 0.2], [0.5, 0.2, 0.3], [0.7, 0.4, -0.1], [3, 2, 1], [0.5, 0.3, 0.1], [0] * 3]
    bad += [[np.nan, 0, 0], [1, np.nan, 0], [1, 0, np.nan], [np.inf, 0, 0], [np.inf, 0, -np.inf]]
    assert {function(4, 0, 4, w, *out) for w in bad for out in ((), (A, b))} == {-3}
    assert function(4, 0, 4, None, A, b) == -3 and function(4, 0, 4, good, A, None) == -4
    assert (A == 7).all() and (b == 7).all()


@both_languages
def test_rounded_weights_pass(compiled, compiler):
    function, sector = compiled(compiler, 3), SpinSector(4, 0, 4)
    exact = rows(function, sector, [1 / 3] * 3)[1]
    for w in ([1 / 3, 1 / 3, 1 - 2 / 3], [0.3333333] * 3):
        assert rows(function, sector, w)[1] == pytest.approx(exact, abs=1e-14)
    assert function(4, 0, 4, [0.9, 0.1, 1 - 0.9 - 0.1]) == 4


C_PROGRAM = """
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
int spinpoly_constraints(int N, int two_S, int d, const double *w, double *A, double *b);
int main(void)
{
    const double w[4] = {0.4, 0.3, 0.2, 0.1};
    int N, two_S, d;
    while (scanf("%d %d %d", &N, &two_S, &d) == 3) {
        int n = spinpoly_constraints(N, two_S, d, w, NULL, NULL);
        if (n > 0 && d < 100) {
            double *A = malloc(sizeof(double) * (size_t)(n * d));
            double *b = malloc(sizeof(double) * (size_t)n);
            n = spinpoly_constraints(N, two_S, d, w, A, b);
            free(A);
            free(b);
        }
        printf("%d\\n", n);
    }
    return 0;
}
"""
FORTRAN_PROGRAM = """
program main
  use spinpoly_domain
  implicit none
  double precision, parameter :: w(spinpoly_r) = [0.4d0, 0.3d0, 0.2d0, 0.1d0]
  double precision, allocatable :: A(:, :), b(:)
  integer :: N, two_S, d, rows, status
  do
    read(*, *, iostat=status) N, two_S, d
    if (status /= 0) exit
    rows = spinpoly_constraints(N, two_S, d)
    if (rows > 0 .and. d < 100) then
      allocate(A(d, rows), b(rows))
      if (spinpoly_constraints(N, two_S, d, w, A(:, 2:), b) /= -4) error stop "no room"
      if (spinpoly_constraints(N, two_S, d, [1d0], A, b) /= -3) error stop "one weight"
      rows = spinpoly_constraints(N, two_S, d, w, A, b)
      if (any(matmul(spread(dble(N) / d, 1, d), A) > b + 1d-9)) error stop "the centre"
      deallocate(A, b)
    end if
    print *, rows
  end do
end program main
"""


@pytest.mark.parametrize("compiler", COMPILERS)
def test_a_program_runs_under_sanitizers_and_nothing_overflows(compiled, compiler, tmp_path):
    main = "main.f90" if compiler == "gfortran" else "main.c"
    (tmp_path / main).write_text(FORTRAN_PROGRAM if compiler == "gfortran" else C_PROGRAM)
    # Clang's libraries for the sanitizers are a package of their own. A trap needs none.
    trap = ["-O1", "-fsanitize=undefined", "-fsanitize-trap=undefined"]
    build(tmp_path, compiler, 4, main, *(trap if compiler == "clang" else SANITIZE), "-o", "main")
    extremes = [-LARGEST - 1, -1, 0, 1, 2, 3, 4, 7, 8, LARGEST - 1, LARGEST]
    cases = list(product(extremes, repeat=3))
    text = "".join(f"{N} {two_S} {d}\n" for N, two_S, d in cases)
    done = subprocess.run(
        [tmp_path / "main"],
        input=text,
        capture_output=True,
        text=True,
        # The search for leaks needs ptrace, which containers may forbid. On macOS, the nano zone
        # of malloc would print a warning.
        env={"ASAN_OPTIONS": "detect_leaks=0", "MallocNanoZone": "0"},
    )
    assert (done.returncode, done.stderr) == (0, "")
    counts = dict(zip(cases, map(int, done.stdout.split()), strict=True))
    assert counts == {case: compiled("gcc", 4)(*case, None) for case in cases}
    assert counts[LARGEST - 1, 0, LARGEST] == len(SpinSector(8, 0, 8).constraints(4))
    assert counts[LARGEST - 1, LARGEST - 1, LARGEST] == -4


def test_the_command_writes_what_python_writes(spinpoly, tmp_path):
    for name, kind in (("domain.c", "c"), ("DOMAIN.F90", "fortran")):
        path = tmp_path / name
        export_code(tmp_path / "other", 3, kind)
        content = (tmp_path / "other").read_text()
        assert spinpoly("export", "-r", 3, "-o", path) == (0, "", "")
        assert path.read_text() == content == spinpoly("export", "-r", 3, "--kind", kind)[1]
        assert content.isascii() and max(map(len, content.splitlines())) <= 100
        document = json.loads(spinpoly("export", "-r", 3, "-o", path, "--format", "json")[1])
        assert (document["r"], document["kind"], document["files"]) == (3, kind, [str(path)])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("-r 11 --kind c", "the limit is 10.*--no-limits"),
        ("-r 1e30 --kind c", "--no-limits"),
        ("-r 0 --kind c", "at least 1"),
        ("-r 2 --bosons --kind c", "only for electrons"),
        ("-r 2 --shape 2,1 --kind c", "only for electrons"),
        ("-r 2 --fermions --kind c", "two_S = N"),
        ("-r 2 --unrelaxed --kind fortran", "change with each d"),
        ("-r 2 -S 0 --kind c", "Pass only the number of weights"),
        ("-N 2 -S 0 -d 2 -w 1 --kind c", "Pass only the number of weights"),
        ("--kind c", "Pass only the number of weights"),
        ("-r 2", "--kind c"),
        ("-r 2 -N 2 -S 0 -d 2 --kind ine", "-w in place of -r"),
        ("-N 2 -S 0 -d 2 --kind ine", "Pass a sector and -w"),
        ("-N 2 -d 2 -w 1 --kind ine", "Pass -S"),
    ],
)
def test_the_command_refuses(spinpoly, arguments, message):
    status, out, err = spinpoly("export", *arguments.split())
    assert (status, out) == (2, "") and re.search(message, " ".join(err.split()))


def test_python_refuses_and_keeps_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "domain.c"
    path.write_text("old")
    monkeypatch.setattr(code_export, "MAX_CODE_WEIGHTS", 2)
    with pytest.raises(LimitError):
        export_code(path, 3)
    with pytest.raises(InputError, match="c or fortran"):
        export_code(tmp_path / "domain.py", 2)
    with pytest.raises(StorageError):
        export_code(tmp_path / "no" / "domain.c", 2)
    with pytest.raises(InputError, match="export_code"):
        SpinSector(2, 0, 2).polytope([1]).export(path)
    assert path.read_text() == "old"
    with no_limits():
        export_code(path, 3)
    assert "R = 3" in path.read_text()
