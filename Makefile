PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
LOWEST := .venv-lowest
# The tests already run in one process for each core.
ONE_THREAD := OMP_NUM_THREADS=1

.PHONY: demo test test-lowest lint doc benchmark clean
.DEFAULT_GOAL := test

demo: $(VENV)/.has-package
	$(BIN)/mne-rpplv demo --out demo --overwrite

test: $(VENV)/.has-test
	$(ONE_THREAD) $(BIN)/pytest -n auto --dist worksteal

# Another numba would overwrite the compiled loops, so this one has its own cache.
test-lowest: $(LOWEST)/.has-test
	$(ONE_THREAD) NUMBA_CACHE_DIR=$(CURDIR)/$(LOWEST)/numba \
		$(LOWEST)/bin/pytest -n auto --dist worksteal

lint: $(VENV)/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Runs every tutorial, and fails on any warning.
doc: $(VENV)/.has-doc
	$(BIN)/sphinx-build -W --keep-going -b html doc doc/_build/html

benchmark: $(VENV)/.has-benchmark
	$(BIN)/python -m benchmarks speed

clean:
	rm -rf $(VENV) $(LOWEST) build demo doc/_build doc/api.rst doc/auto_tutorials doc/generated

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-package: setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

$(VENV)/.has-%: setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	touch $@

$(LOWEST)/.has-test: setup.cfg .ci/lowest_versions.py
	$(PYTHON) -m venv $(LOWEST)
	$(LOWEST)/bin/python .ci/lowest_versions.py > $(LOWEST)/constraints.txt
	$(LOWEST)/bin/python -m pip install --quiet --disable-pip-version-check \
		--constraint $(LOWEST)/constraints.txt --editable ".[test]"
	touch $@
