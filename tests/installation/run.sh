#!/bin/sh
# Install the last commit as new users would, and use it from outside the clone.
# Arguments choose among the steps; by default all run.
#   wheels  needs nothing more
#   minimal needs nothing more
#   abi     needs python3.10 to python3.13, or the programs that PYTHONS lists
#   kernels needs Debian's clang, libclang-rt-dev, qemu-user and g++-aarch64-linux-gnu
#   oldest  needs Python 3.10: python3.10, or the program that OLDEST_PYTHON names
#   debian  needs Debian's sagemath, python3-venv and python3-dev
set -eu
clone=$(cd "$(dirname "$0")/../.." && pwd)
uv=${UV:-$clone/.venv/bin/uv}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
unset PYTHONPATH PYTHONDONTWRITEBYTECODE
export PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_QUIET=1 OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1

say() { printf '\n== %s\n' "$1"; }
add() { "$uv" pip install -q --python env/bin/python --only-binary passagemath-ppl "$@"; }
tests() { env/bin/python -m pytest -q -n auto "$@"; }

main_jobs() { sh tests/installation/main_jobs.sh env/bin/spinpoly; }

leaves_sage_alone() {
    if find "$1" | grep -E 'packages/(sage|numpy|scipy|passagemath[^/]*)$'; then
        echo "The installation covers a part of Sage."
        exit 1
    fi
}

# The steps share one wheel.
make_wheel() {
    [ -d source/dist ] || make -s -C source wheel PYTHON="${PYTHON:-python3}" > wheel.txt
    wheel=$(echo "$work"/source/dist/*-cp310-abi3-*manylinux*.whl)
}

wheels() {
    say "a wheel that lacks a kernel is not built"
    if CC=false CXX=false make -s -C source wheel > job.txt 2>&1; then exit 1; fi
    grep -m 1 'cannot be compiled' job.txt

    say "the wheel, without Sage"
    make_wheel
    "${PYTHON:-python3}" -m venv env
    env/bin/pip install "$wheel"
    ls env/lib/python3*/site-packages/sage_spinpoly/py.typed
    env/bin/spinpoly --help > /dev/null
    env/bin/spinpoly family -r 2 2>&1 | grep 'needs SageMath'

    say "the wheel, with passagemath and its prompt"
    add "$wheel[passagemath]" pytest pytest-xdist hypothesis
    main_jobs
    tests tests/prompt

    say "the sdist, without a compiler"
    env/bin/pip uninstall -y sage_spinpoly
    CC=false CXX=false PIP_QUIET=0 env/bin/pip install -v --no-cache-dir "$sdist" > job.txt 2>&1
    grep -m 1 'cannot be compiled' job.txt
    env/bin/spinpoly family -r 5 > job.txt 2>&1
    grep 'PPL is used' job.txt
    grep '19 constraints with w, from 96 lineups' job.txt

    say "a git URL"
    env/bin/pip uninstall -y sage_spinpoly
    env/bin/pip install "sage_spinpoly[passagemath] @ git+file://localhost$clone"
    main_jobs
}

minimal() {
    say "the extra minimal"
    "${PYTHON:-python3}" -m venv env
    make_wheel
    add "$wheel[minimal]"
    du -sh env
    main_jobs
    env/bin/python tests/installation/minimal.py
}

abi() {
    make_wheel
    for python in ${PYTHONS:-python3.10 python3.11 python3.12 python3.13}; do
        say "the same wheel on $("$python" --version)"
        rm -rf env
        "$uv" venv -q --python "$python" env
        add "$wheel[minimal]"
        main_jobs
    done
}

# Unpack Debian's Python for ARM into the folder arm, and leave the packages of the machine alone.
fetch_arm_python() {
    mkdir -p arm/lists/partial arm/cache
    touch arm/status
    set -- -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o APT::Sandbox::User="$(id -un)" \
        -o Dir::State::Lists="$work/arm/lists" -o Dir::State::status="$work/arm/status" \
        -o Dir::Cache="$work/arm/cache"
    name=$(basename "$(readlink -f /usr/bin/python3)")
    apt-get "$@" update
    (cd arm && apt-get "$@" download "$name-minimal" "lib$name-minimal" "lib$name-stdlib" zlib1g libexpat1)
    for package in arm/*.deb; do dpkg -x "$package" arm; done
    libraries=$work/arm/lib/aarch64-linux-gnu:$work/arm/usr/lib/aarch64-linux-gnu
    ARM_PYTHON="qemu-aarch64 -L /usr/aarch64-linux-gnu -E LD_LIBRARY_PATH=$libraries $work/arm/usr/bin/$name"
    export ARM_PYTHON
}

kernels() {
    say "the kernels under sanitizers, on ARM, and compiled for macOS"
    make_wheel
    "${PYTHON:-python3}" -m venv env
    add "$wheel[minimal]" pytest pytest-xdist hypothesis Cython ziglang
    fetch_arm_python
    tests --all-builds tests/kernels

    say "the settings for publishing"
    add cibuildwheel check-jsonschema
    env/bin/check-jsonschema --builtin-schema vendor.github-workflows source/.github/workflows/*.yml
    for platform in linux macos; do
        env/bin/cibuildwheel --platform "$platform" --print-build-identifiers source | grep cp310
    done
}

oldest() {
    say "the oldest Python, and each dependency at its lower bound"
    "$uv" venv -q --python "${OLDEST_PYTHON:-python3.10}" env
    # passagemath asks for a later NumPy and SciPy than a user's own Sage may have.
    grep '^dependencies' pyproject.toml | grep -oE '[a-z]+>=[0-9.]+' | sed 's/>=/==/' > bounds.txt
    printf '%s\n' matplotlib==3.7.0 contourpy==1.1.0 >> bounds.txt  # these accept that NumPy
    add --only-binary :all: --resolution lowest-direct --override bounds.txt -r source/pyproject.toml \
        $(printf -- '--extra %s ' passagemath pyscf h5py cvxpy dask plotly)
    make_wheel
    add --no-deps "$wheel"
    add pytest pytest-xdist hypothesis
    main_jobs
    tests --ignore tests/test_documents.py

    say "the oldest IOData, with the later SciPy that it needs"
    add "$(grep '^iodata' pyproject.toml | grep -oE '[a-z-]+>=[0-9.]+' | sed 's/>=/==/')" 'numpy<2'
    tests tests/checking/readers/test_programs.py
}

debian() {
    say "on top of Debian's Sage"
    [ -x /usr/bin/sage ] || { echo "Install the Debian package sagemath for this step."; exit 1; }
    /usr/bin/python3 -m venv --system-site-packages env
    env/bin/pip install "./source[normaliz,plotly]" pytest pytest-xdist hypothesis
    site=$(echo "$work"/env/lib/python3*/site-packages)
    leaves_sage_alone "$site"
    main_jobs
    # One test compares with Sage's Weyl characters, and Debian's GAP crashes in those.
    env/bin/python -m pytest -q tests/core/representation -k 'not weyl_character'
    tests tests/relaxed tests/unrelaxed tests/families tests/output tests/cli/test_commands.py \
        tests/test_package.py tests/test_stored.py tests/test_interface.py

    say "from its prompt, with the preparser"
    PYTHONPATH="$site" /usr/bin/sage -c \
        'from sage_spinpoly import *; print(SpinSector(24, 8/2, 24).constraints(r=9))' |
        grep '1,244 constraints'
    cp -r source/sage_spinpoly exact
    (cd exact && rm -r applications checking __main__.py)
    # One example needs CVXPY, whose wheel would cover Sage's NumPy and SciPy.
    sed -i '/sage: import cvxpy/,/"""/{/"""/!d}' exact/any_polytope.py
    PYTHONPATH="$site" /usr/bin/sage -t -p 0 --warn-long 0 --force-lib \
        doc/tutorial.rst doc/symmetry.rst doc/conjectures.rst exact
}

git clone -q "$clone" source
cp -r source/tests source/pyproject.toml source/doc source/examples .
"$uv" build -q --sdist --out-dir dist source
sdist=$(echo "$work"/dist/*.tar.gz)
for step in ${*:-wheels minimal abi kernels oldest debian}; do
    rm -rf env
    "$step"
done
echo "These installations work: ${*:-all}."
