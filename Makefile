# Every target builds what it needs in .venv, with Sage from the passagemath wheels.
PYTHON ?= python3
BIN := .venv/bin
KERNELS := $(wildcard sage_spinpoly/*/*/*.hpp sage_spinpoly/*/*/*.pyx sage_spinpoly/*/*.pxi sage_spinpoly/*/*.hpp)
# One BLAS thread for each test process: the tests already fill the cores.
SERIAL := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 RAYON_NUM_THREADS=1
CORE := passagemath,iodata,plotly
EXTRAS := pyscf,h5py,cvxpy,dask,test,dev
# The tests that try most in a minute: each method on each kind, and some of every part.
QUICK := $(addprefix tests/,core test_interface.py test_package.py test_stored.py test_types.py \
	relaxed/fan/test_kernel.py unrelaxed/search/test_known_polytopes.py families/test_family.py \
	families/conjectures/test_verify.py output/test_exports.py checking/readers/test_logs.py \
	applications/hamiltonians/test_hamiltonian.py cli/test_commands.py)
ACTIVE := PATH="$(CURDIR)/$(BIN):$$PATH"
# uv unpacks Sage several times as fast as pip, but only pip knows a mirror that pip.conf names.
install = $(BIN)/uv pip install --python $(BIN)/python -q --only-binary passagemath-ppl $(2) -e '.[$(1)]' \
	|| $(BIN)/pip install -q --disable-pip-version-check --prefer-binary -e '.[$(1)]'
usable = $(1) -c 'import sys; sys.exit(sys.version_info < (3, 10))' 2> /dev/null
check_python = $(call usable,$(PYTHON)) || { \
	echo "sage_spinpoly needs Python 3.10 or later, and $(PYTHON) is older or missing." >&2; \
	echo "Name a later one, as in: make $(or $(MAKECMDGOALS),demo) PYTHON=python3.12" >&2; exit 1; }
# uv leaves the bytecode to the first import. Without it, every start of Sage is three times slower.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo install test quick-test wheel lint doc notebook benchmarks browser-test install-test clean

demo: .venv/core
	@$(ACTIVE) sh examples/demo.sh

install: .venv/extras

test: .venv/extras
	$(SERIAL) $(BIN)/pytest -q -n auto
	$(SERIAL) $(BIN)/sage -t --warn-long 0 -p 0 sage_spinpoly doc/*.rst

quick-test: .venv/extras
	$(SERIAL) $(BIN)/pytest -q -n auto -x $(QUICK)

lint: .venv/extras
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

doc: .venv/extras
	$(BIN)/sphinx-build -W --keep-going -q -b html doc doc/_build/html

# The wheels also register kernels for PARI, which are not installed.
notebook: .venv/notebook
	$(ACTIVE) $(BIN)/jupyter notebook worksheets $(NOTEBOOK_FLAGS) \
		--KernelSpecManager.allowed_kernelspecs=python3 \
		--KernelSpecManager.allowed_kernelspecs=sagemath

benchmarks: .venv/extras
	$(BIN)/python -m benchmarks

browser-test: .venv/browser
	$(ACTIVE) $(BIN)/pytest -q tests/browser

install-test: .venv/core
	tests/installation/run.sh

# The wheel is built from the sdist, so that no stale file of the clone gets in. It needs no Sage.
wheel:
	@$(call check_python)
	rm -rf build/wheel dist/sage_spinpoly-*.whl
	$(PYTHON) -m venv build/wheel
	build/wheel/bin/pip install -q --disable-pip-version-check build auditwheel patchelf abi3audit
	SPINPOLY_REQUIRE_KERNELS=1 build/wheel/bin/python -m build --outdir build/wheel/plain
	build/wheel/bin/abi3audit --strict build/wheel/plain/*.whl
	PATH="$(CURDIR)/build/wheel/bin:$$PATH" auditwheel repair --wheel-dir dist build/wheel/plain/*.whl

clean:
	rm -rf .venv build dist *.egg-info doc/_build
	rm -f $(patsubst %.pyx,%.cpp,$(filter %.pyx,$(KERNELS))) sage_spinpoly/*/*/*.so

.venv/core: pyproject.toml setup.py $(KERNELS)
	@$(call usable,$(BIN)/python) && test -x $(BIN)/pip || $(call check_python)
	@echo "[1/3] Making the environment .venv"
	@$(call usable,$(BIN)/python) && test -x $(BIN)/pip || $(PYTHON) -m venv --clear .venv
	@$(BIN)/pip install -q --disable-pip-version-check uv
	@echo "[2/3] Fetching Sage (4.5 GB when unpacked) and compiling the kernels: some minutes at most"
	@rm -f sage_spinpoly/*/*/*.so
	@$(call install,$(CORE),--reinstall-package sage_spinpoly)
	@echo "[3/3] Starting Sage for the first time"
	@$(BIN)/sage -c 'from sage_spinpoly import *'
	@touch $@

.venv/extras: pyproject.toml | .venv/core
	@$(call install,$(EXTRAS))
	@touch $@

.venv/notebook .venv/browser: .venv/%: | .venv/extras
	@$(call install,$*)
	@touch $@
