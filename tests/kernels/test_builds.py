"""
The three kernels, built by other compilers and for other machines.

Real work is done once, and each call to a kernel is recorded. Every other build must then give the
same answers to those calls. ``--all-builds`` adds the slow builds, and then none may be skipped.
"""

import array
import os
import pickle
import platform
import random
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import sage_spinpoly
from sage_spinpoly import FermionSector, SpinSector
from sage_spinpoly.relaxed.cones import incremental
from sage_spinpoly.relaxed.fan import backends
from sage_spinpoly.relaxed.fan.tree import Tree
from sage_spinpoly.relaxed.polytope.layout import layout
from sage_spinpoly.unrelaxed.search import searcher

INSTALLED = Path(sage_spinpoly.__file__).parent
SOURCES = sorted(INSTALLED.rglob("*.pyx"))
SANITIZED = "-fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS"


def plain(value):
    """Return ``value`` in the types of the standard library. An object keeps what is read of it."""
    if isinstance(value, np.ndarray):
        return array.array("B", value.tobytes())
    if isinstance(value, np.generic):
        return value.item()
    if type(value) in (list, tuple):
        return type(value)(map(plain, value))
    if callable(value):
        return "ctrl-c" if value is press_ctrl_c else None
    return value.read if isinstance(value, Watched) else value


class Watched:
    def __init__(self, watched):
        self.watched, self.read = watched, SimpleNamespace()

    def __getattr__(self, name):
        setattr(self.read, name, plain(getattr(self.watched, name)))
        return getattr(self.watched, name)


class Recorded:
    """Stands for an object of a kernel, and adds it and the calls to it to ``record``."""

    def __init__(self, record, kind, *arguments):
        ours = [type(a).__module__.startswith("sage_spinpoly") for a in arguments]
        arguments = [Watched(a) if own else a for a, own in zip(arguments, ours, strict=True)]
        self.real, self.calls = kind(*arguments), []
        record.append((kind.__module__, kind.__name__, plain(arguments), self.calls))

    def __getattr__(self, name):
        def call(*arguments, **keywords):
            self.calls.append((name, plain(arguments), keywords))
            return getattr(self.real, name)(*arguments, **keywords)

        return call


def press_ctrl_c():
    raise KeyboardInterrupt


def antichain(size, stops):
    return Tree(size, ((), *((i,) for i in range(size))), (1,) * (size + 1), stops)


def walks():
    """Work for each size of integer and set, each role, overflow and Ctrl-C."""
    problems = [((24, 4, 24), range(1, 10)), ((6, 0, 6), range(1, 16)), ((20, 3, 20), (3, 8))]
    trees = [layout(SpinSector(*n), stops[-1], tuple(stops), True).tree for n, stops in problems]
    for tree in (*trees, antichain(70, (1, 2)), antichain(200, (1, 2))):
        walker = backends.Walker(tree, "native")
        walker.explore()
        path = walker.explore((), 4).nodes[-1].path
        walker.portable = True
        walker.explore(path[:2])
        walker.bound = 3
        walker.attempt(())
    with pytest.raises(KeyboardInterrupt):
        backends.Walker(antichain(25, tuple(range(1, 26))), "native").explore(poll=press_ctrl_c)
    SpinSector(14, 0, 14).constraints(9)
    SpinSector(12, 0, 12).polytope(["1/5"] * 2 + ["1/10"] * 6).constraints()


def cones():
    """Entries that fit floats, that need 64 bits, and that overflow those."""
    chance = random.Random(0)
    for most, count in ((3, 60), (300, 20), (10**9, 9)):
        forms = [[*(chance.randint(-most, most) for _ in range(4)), most] for _ in range(count)]
        cone = incremental.IncrementalCone(5)
        cone.add(forms)
        assert cone.rays()


def searches():
    FermionSector(4, 10).polytope([1], relaxed=False).constraints(progress=False)
    FermionSector(5, 10).polytope([1], relaxed=False).constraints(progress=False)
    SpinSector(4, 1, 5).constraints(3, relaxed=False, progress=False)


def replayed(calls, folder, python=(sys.executable,), **environment):
    run = subprocess.run(
        [*python, Path(__file__).with_name("replay.py"), folder],
        input=pickle.dumps(calls),
        capture_output=True,
        env={**os.environ, **environment},
    )
    assert run.returncode == 0, run.stderr.decode()
    return pickle.loads(run.stdout)


@pytest.fixture(scope="module")
def recorded():
    """The calls, and the answers of the installed kernels."""
    calls = []
    with pytest.MonkeyPatch.context() as patch:
        for user in (backends, incremental, searcher):
            recorders = {
                name: lambda *arguments, kind=kind: Recorded(calls, kind, *arguments)
                for name, kind in vars(user.kernel).items()
                if isinstance(kind, type)
            }
            patch.setattr(user, "kernel", SimpleNamespace(**recorders))
        walks(), cones(), searches()
    answers = replayed(calls, INSTALLED)
    assert len({module for module, *_ in calls}) == len(SOURCES) == 3
    assert OverflowError in answers and KeyboardInterrupt in answers
    return calls, answers


@pytest.fixture(scope="module")
def translated(tmp_path_factory):
    """The C++ that Cython makes of each kernel."""
    pytest.importorskip("Cython")
    folder = tmp_path_factory.mktemp("cpp")
    subprocess.run(
        [sys.executable, "-m", "cython", "-3", "--cplus", "-o", folder, *SOURCES], check=True
    )
    return folder


@pytest.fixture
def build(request, tmp_path):
    """Build the kernels with a compiler and its flags, and return their folder."""

    def built(command, slow=False):
        compiler, all_builds = shlex.split(command), request.config.getoption("--all-builds")
        usable = sys.platform == "linux" and shutil.which(compiler[0])
        if not all_builds and (slow or not usable):
            pytest.skip(f"needs {'--all-builds' if slow else compiler[0] + ' on Linux'}")
        flags = ["-std=c++17", "-g0", "-shared", "-fPIC", "-DPy_LIMITED_API=0x030A0000"]
        for source in SOURCES:
            includes = [f"-I{source.parent}", f"-I{sysconfig.get_paths()['include']}"]
            cpp = request.getfixturevalue("translated") / f"{source.stem}.cpp"
            output = tmp_path / f"{source.stem}.so"
            subprocess.run([*compiler, *flags, *includes, cpp, "-o", output], check=True)
        return tmp_path

    return built


def test_clang_gives_the_same_answers_with_vector_code(build, request):
    folder = build("clang++ -O3")
    calls, answers = request.getfixturevalue("recorded")
    assert replayed(calls, folder) == answers
    if platform.machine() == "x86_64":
        for library in folder.glob("*.so"):
            assert "%ymm" in subprocess.check_output(["objdump", "-d", library], text=True)


@pytest.mark.parametrize(
    ("compiler", "runtime", "slow"),
    [
        ("g++ -Og", "libasan.so", False),
        ("clang++ -O1 -shared-libasan", f"libclang_rt.asan-{platform.machine()}.so", True),
    ],
    ids=["GCC", "clang"],
)
def test_the_sanitizers_find_nothing(build, request, compiler, runtime, slow):
    folder = build(f"{compiler} {SANITIZED}", slow)
    calls, answers = request.getfixturevalue("recorded")
    runtimes = [
        subprocess.check_output([compiler.split()[0], f"-print-file-name={name}"], text=True)
        for name in (runtime, "libstdc++.so")
    ]
    # Python itself frees little at exit, so leaks are not looked for.
    settings = {"LD_PRELOAD": " ".join(map(str.strip, runtimes)), "ASAN_OPTIONS": "detect_leaks=0"}
    assert replayed(calls, folder, **settings) == answers


def test_arm_gives_the_same_answers(build, request):
    """ARM_PYTHON is the command that starts a Python for ARM. tests/installation/run.sh sets it."""
    folder = build("aarch64-linux-gnu-g++ -O3", slow=True)
    calls, answers = request.getfixturevalue("recorded")
    assert replayed(calls, folder, shlex.split(os.environ["ARM_PYTHON"])) == answers


@pytest.mark.parametrize("target", ["aarch64-macos.11.0", "x86_64-macos.11.0"])
def test_the_kernels_compile_for_macos(build, target):
    zig = f"{sys.executable} -m ziglang c++ -O3 -target {target} -undefined dynamic_lookup"
    folder = build(zig, slow=True)
    mach_o = bytes.fromhex("cffaedfe")
    assert [file.read_bytes()[:4] for file in folder.glob("*.so")] == [mach_o] * 3
