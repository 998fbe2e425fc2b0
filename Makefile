PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
DATA ?= data
SPREAD := --numprocesses auto --maxprocesses 4 --dist loadfile

.PHONY: demo data test quick lint clean

demo: $(VENV)/.installed
	$(BIN)/roadsep demo

data: $(VENV)/.installed
	$(BIN)/python benchmarks/data.py $(DATA)

test: lint
	NUMBA_DISABLE_JIT=1 $(BIN)/pytest -m nojit
	$(BIN)/pytest $(SPREAD)

# The structure, the released surface, the references, and the short tests of each floor.
QUICK := tests/test_architecture.py tests/released tests/docs/test_docs.py tests/algorithms \
	tests/cli/test_main.py tests/graphdb/test_library.py tests/graphdb/formats/test_layouts.py \
	tests/graphdb/bounds/test_bound_views.py
LONG := bounds/test_smallest.py dissection/test_quality.py dissection/test_flow_order.py \
	generators/test_families.py

quick: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pytest --quiet $(SPREAD) $(QUICK) $(LONG:%=--ignore tests/algorithms/%)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pyright --pythonpath $(BIN)/python

clean:
	rm -rf $(VENV) build dist *.egg-info

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch $@
