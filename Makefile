SHELL := bash
PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
KERNEL_SOURCES := $(shell find stepcore -name '*.pyx' -o -name '*.pxd' -o -name '*.h')
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: run test test-cluster test-install lint install clean

# make run ONLY=test-bed SIZE=full, or RETRY=1 to run the errors again
SETTINGS = $(strip $(if $(ONLY),only=$(ONLY)) $(if $(SIZE),size=$(SIZE)) $(if $(RETRY),retry_errors=true))

run: install
	@echo "Running the experiment. Ctrl-C stops it, and the same command carries on."
	$(BIN)/snakemake --cores $(CORES) $(ARGS) $(if $(SETTINGS),--config $(SETTINGS))

test: install
	$(BIN)/pytest -q -n auto $(ARGS)

test-cluster: install .venv/slurm
	PYTHONPATH=$(CURDIR)/.venv/slurm $(BIN)/pytest -q -m cluster $(ARGS)

test-install: install
	$(BIN)/pytest -q -m install $(ARGS)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint $(filter-out %.h,$(KERNEL_SOURCES))
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint
	$(BIN)/mypy

# Where Python may not write bytecode, the command would otherwise compile its modules at every start.
install: .venv/compiled
	@$(BIN)/python -m compileall -q stepcore stepcore/db/

# pip's hundreds of lines are cut down to its stages. Its errors come through whole.
.venv/installed: pyproject.toml constraints.txt
	@echo "Setting up .venv. This takes a few minutes, once."
	@test -x $(BIN)/python || $(PYTHON) -m venv .venv
	@echo "[1/4] Fetching the build tools, and translating the kernels to C"
	@set -o pipefail; $(BIN)/python -m pip install --constraint constraints.txt --editable '.[dev]' | \
		while read -r line; do case "$$line" in \
			"Preparing editable metadata"*done*) echo "[2/4] Fetching the libraries";; \
			"Building editable"*started) echo "[3/4] Compiling the kernels, which takes longest";; \
			*"still running"*) echo "      still at work";; \
			"Installing collected packages"*) echo "[4/4] Installing";; \
		esac; done
	@touch .venv/installed .venv/compiled

.venv/compiled: setup.py $(KERNEL_SOURCES) | .venv/installed
	@test -z "$$(find $^ -newer $@)" || { \
		echo "Compiling the kernels that have changed."; $(BIN)/python setup.py --quiet build_ext --inplace; }
	@touch $@

# Kept off the path of local runs, which the plugin stalls where Slurm is installed but not running.
.venv/slurm: constraints.txt | .venv/installed
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --no-deps --upgrade --target $@ \
		snakemake-executor-plugin-slurm snakemake-executor-plugin-slurm-jobstep

clean:
	rm -rf .venv build
	find stepcore -name '*.so' -delete
