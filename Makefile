# Every target first sets up what it needs.
BIN := .venv/bin
BENCHMARKS := $(basename $(notdir $(shell grep -l '^if __name__' benchmarks/*.py 2>/dev/null)))
# One test file at a time in each of several processes. WORKERS=0 runs them all in one.
WORKERS ?= auto
BY_FILE := -n $(WORKERS) --dist loadfile --no-loadscope-reorder

# Without its bytecode each job's process takes a second longer to start.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test validate soak mutants benchmark lint reference lock setup

run: setup  ## run the cases in config/cases/
	$(BIN)/snakemake --quiet rules host progress

test: setup  ## the tests that need only Python
	$(BIN)/python -m pytest $(BY_FILE)

validate: setup  ## comparisons with measurements, other programs, and the lowest versions of the libraries
	bash scripts/system-packages.sh openfoam openmpi-bin python3-paraview chromium slurm-wlm munge
	$(BIN)/python -m pytest $(BY_FILE) -m validation

soak: setup  ## 200 seeded whole cases, or SEEDS=FIRST-LAST; it can be stopped and resumed
	$(BIN)/python -m tests.soak --workers $(WORKERS) $(if $(SEEDS),--seeds $(SEEDS))

mutants: setup  ## whether the tests notice wrong edits to the life, fleet and screening code
	$(BIN)/python -m pip install --quiet --constraint requirements.lock -e '.[mutants]'
	$(BIN)/python scripts/mutants.py

benchmark: setup  ## timings; run it on an idle machine
	bash scripts/system-packages.sh openfoam openmpi-bin
	status=0; for script in $(BENCHMARKS); do echo "== $$script"; $(BIN)/python -m benchmarks.$$script || status=1; done; exit $$status

lint: setup  ## style and types
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow

reference: setup  ## write docs/case-file.md from the case model, and docs/warnings.md from the source
	$(BIN)/python -m erosion_cfd.case.reference > docs/case-file.md
	$(BIN)/python scripts/warning_index.py > docs/warnings.md

lock: setup  ## pin what pyproject.toml asks for, keeping the pins that still fit
	$(BIN)/uv pip compile --quiet --no-header --no-annotate --extra dev --python-version 3.11 pyproject.toml -o requirements.lock

setup:
	@bash scripts/install.sh
