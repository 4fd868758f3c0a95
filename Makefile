PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
export PATH := $(BIN):$(PATH)
READY := .venv/.ready

.PHONY: book test lab data env clean

book: $(READY)
	$(BIN)/jupyter-book build . --all -W --keep-going

test: $(READY)
	$(BIN)/pytest -q
	NUMBA_DISABLE_JIT=1 $(BIN)/pytest -q $(shell find tests -name 'test_kernels.py')
	rm -rf _build/nbval && mkdir -p _build/nbval && cp notebooks/*.py _build/nbval
	$(BIN)/jupytext --quiet --to ipynb _build/nbval/*.py && rm _build/nbval/*.py
	TQDM_DISABLE=1 $(BIN)/pytest -q --nbval-lax --nbval-current-env _build/nbval

lab: .venv/.lab
	$(BIN)/jupyter lab notebooks

data: $(READY)
	$(BIN)/python -m selfsim.equity download

env: $(READY)

clean:
	rm -rf _build

# Numba's cache notices an edit to a kernel's own file only, and _lanes.py is compiled into others.
$(READY): requirements.txt pyproject.toml lib/selfsim/covariance/_lanes.py
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt -e .
	find lib -name '*.nb[ic]' -delete
	touch $@

# The setting makes a double click open a chapter as a notebook, not as text.
.venv/.lab: $(READY) requirements-lab.txt
	$(BIN)/python -m pip install --quiet -r requirements.txt -r requirements-lab.txt
	mkdir -p .venv/share/jupyter/lab/settings
	cp tools/lab_settings.json .venv/share/jupyter/lab/settings/overrides.json
	touch $@
