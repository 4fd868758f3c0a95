BIN := .venv/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)
READY := .venv/.ready
# Two chapters run at once, so each gets half the cores for its Monte Carlo runs, and BLAS threads
# would only get in the way.
WORKERS ?= $(shell $(BIN)/python -c 'import joblib; print((joblib.cpu_count() + 1) // 2)')
ALONE := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
CHAPTERS = $(ALONE) LOKY_MAX_CPU_COUNT=$(WORKERS) TQDM_DISABLE=1

.PHONY: book pdf try-archive test test-oldest lab data lint proofread coursework bench clean

# `make book SOLUTIONS=no` leaves the solutions out of the site and its downloads; so does `make pdf`.
SOLUTIONS ?= yes
book: $(READY)
	$(CHAPTERS) SELFSIM_SOLUTIONS=$(SOLUTIONS) $(BIN)/jupyter-book build . --all -W --keep-going

pdf: book
	$(BIN)/python tools/pdf.py _build/html

# By default, the chapters that need data or other packages, and one student's copy.
NOTEBOOKS ?= 'notebooks/0[1-4]*' 'notebooks/1[49]*' 'notebooks/coursework/07*'
try-archive: book
	$(CHAPTERS) $(BIN)/python tools/archive.py _build/html $(NOTEBOOKS)

# `make test SEED=1` runs every chapter under that seed. The late, long chapters start first.
test: $(READY)
	$(ALONE) $(BIN)/pytest -q -n 2
	NUMBA_DISABLE_JIT=1 $(BIN)/pytest -q -n 2 $(shell find tests -name 'test_kernels.py')
	rm -rf _build/nbval
	$(BIN)/python tools/chapters.py _build/nbval $(if $(SEED),--seed $(SEED))
	$(CHAPTERS) $(BIN)/pytest -q -n 2 --dist loadfile --no-loadscope-reorder \
		--nbval-lax --nbval-current-env $$(ls -r _build/nbval/*.ipynb)

# The library's quick tests, with the lowest version that pyproject.toml allows of each dependency.
# Those versions use parts of each other that have since been deprecated.
OLDEST := _build/oldest
test-oldest: $(OLDEST)/.ready
	$(ALONE) PYTHONPATH=lib NUMBA_CACHE_DIR=$(OLDEST)/cache $(OLDEST)/bin/pytest -q -n 2 \
		-W ignore::DeprecationWarning $(addprefix tests/,series covariance spectrum scaling processes data) \
		$(addprefix tests/test_,bad_input.py properties.py plots.py)

$(OLDEST)/.ready: $(READY)
	$(BIN)/python -m venv --clear $(OLDEST)
	$(OLDEST)/bin/python -m pip install --quiet hypothesis pytest pytest-xdist openpyxl xlwt \
		$$(sed -n '/^dependencies/,/^]/s/ *"\(.*\)>=\(.*\)",/\1==\2/p' pyproject.toml)
	touch $@

lab: .venv/.lab
	$(BIN)/jupyter lab notebooks

data: $(READY)
	$(BIN)/python -m selfsim.equity download
	$(BIN)/python -m selfsim.recordings download

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/check-jsonschema --builtin-schema vendor.github-workflows .github/workflows/*.yml
	$(BIN)/check-jsonschema --builtin-schema vendor.citation-file-format CITATION.cff

proofread: book
	$(BIN)/python tools/proofread.py _build/html

coursework: $(READY)
	$(BIN)/python tools/chapters.py _build/coursework --coursework

bench: .venv/.bench
	for script in speed release geometric scale accuracy_clustering accuracy_counting recordings reading exponents; do \
		$(BIN)/python tests/benchmarks/$$script.py && echo || exit; \
	done
	$(MAKE) bench-marking

clean:
	rm -rf _build

# `make PYTHON=...` names the interpreter for a .venv that is missing or does not work.
$(READY): requirements.txt pyproject.toml $(shell sh tools/venv.sh --check || echo FORCE)
	@sh tools/venv.sh
	$(BIN)/python -m pip install --quiet -r requirements.txt -e .
	touch $@

FORCE:

# The settings make a double click open a chapter as a notebook, not as text.
.venv/.lab: $(READY) requirements-lab.txt
	$(BIN)/python -m pip install --quiet -r requirements.txt -r requirements-lab.txt
	mkdir -p .venv/share/jupyter/lab/settings
	cp tools/lab_settings.json .venv/share/jupyter/lab/settings/overrides.json
	touch $@

.venv/.bench: $(READY)
	$(BIN)/python -m pip install --quiet -r requirements.txt -e '.[bench]'
	touch $@

-include coursework/targets.mk
