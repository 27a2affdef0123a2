#!/bin/sh
# Install the last commit as new users would, and use it from outside the clone.
# The last part needs Debian's sagemath, python3-venv and python3-dev.
set -eu
clone=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
unset PYTHONPATH
export PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_QUIET=1

step() { printf '\n== %s\n' "$1"; }
fresh() { rm -rf env && "$clone/.venv/bin/python" -m venv env; }
# The kernel must be there: without it, a notice would come first.
main_job() {
    env/bin/spinpoly constraints -N 24 -S 4 -d 24 -r 9 > job.txt 2>&1
    head -1 job.txt | grep '1,244 constraints from 77,200 lineups'
}

leaves_sage_alone() {
    if find "$1" | grep -E 'packages/(sage|numpy|scipy|passagemath[^/]*)$'; then
        echo "The installation covers a part of Sage."
        exit 1
    fi
}

step "build"
git clone -q "$clone" source
"$clone/.venv/bin/python" -m build -q --outdir dist source
wheel=$(echo "$work"/dist/*.whl) sdist=$(echo "$work"/dist/*.tar.gz)

step "a wheel, without Sage"
fresh
env/bin/pip install "$wheel"
env/bin/spinpoly --help > /dev/null
env/bin/spinpoly family -r 2 2>&1 | grep 'needs SageMath'

step "the wheel, with passagemath"
env/bin/pip install "$wheel[passagemath]"
main_job

step "without a compiler"
env/bin/pip uninstall -y sage_spinpoly
CC=false CXX=false env/bin/pip install --no-cache-dir "$sdist"
env/bin/spinpoly family -r 5 > job.txt 2>&1
grep 'PPL is used' job.txt
grep '19 constraints with w, from 96 lineups' job.txt

step "an sdist"
fresh
env/bin/pip install "$sdist[passagemath]"
main_job

step "a git URL"
fresh
env/bin/pip install "sage_spinpoly[passagemath] @ git+file://localhost$clone"
main_job

step "on top of Debian's Sage"
[ -x /usr/bin/sage ] || { echo "Install the Debian package sagemath for this step."; exit 1; }
/usr/bin/sage -pip install --prefix prefix ./source
leaves_sage_alone prefix
rm -rf env
/usr/bin/python3 -m venv --system-site-packages env
env/bin/pip install "./source[normaliz]" pytest hypothesis
site=$(echo "$work"/env/lib/python3*/site-packages)
leaves_sage_alone "$site"
main_job
cp -r source/tests source/pyproject.toml source/doc .
env/bin/python -m pytest -q tests/representation tests/fan tests/polytope tests/families \
    tests/output tests/cli/test_commands.py tests/test_package.py

step "from its prompt, with the preparser"
export PYTHONPATH="$site"
/usr/bin/sage -c 'from sage_spinpoly import *; print(SpinSector(24, 8/2, 24).constraints(r=9))' |
    grep '1,244 constraints'
cp -r source/sage_spinpoly examples
rm -r examples/applications examples/__main__.py
/usr/bin/sage -t --warn-long 0 --force-lib doc/tutorial.rst doc/conjectures.rst examples
echo "All installations work."
