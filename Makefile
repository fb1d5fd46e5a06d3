PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
INSTALL = $(BIN)/pip install --quiet --constraint constraints.txt --editable

.PHONY: demo test lint test-checked stress mutate bench bench-quick bench-all

demo: $(VENV)/has-library
	$(BIN)/pasgal-ti compare sssp gen:road,n=1000000,seed=1 --repeats 3

test: $(VENV)/has-tools
	$(BIN)/pytest -q -n 2

lint: $(VENV)/has-tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

test-checked: $(VENV)/has-tools
	PASGAL_TI_CHECKS=bounds $(BIN)/pytest -q -n 2 -m kernels
	PASGAL_TI_CHECKS=small-buffers $(BIN)/pytest -q -n 2 -m kernels

stress: $(VENV)/has-tools
	$(BIN)/python -m tests.stress 10000

mutate: $(VENV)/has-tools
	$(BIN)/python -m tests.mutate_atomics

bench: $(VENV)/has-tools
	$(BIN)/python -m benchmarks suite pairs $(ARGS)

bench-quick: $(VENV)/has-tools
	$(BIN)/python -m benchmarks --quick $(ARGS)

bench-all: $(VENV)/has-tools
	$(BIN)/python -m benchmarks all $(ARGS)

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-library: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) .
	touch $@

$(VENV)/has-tools: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) '.[dev]'
	touch $@ $(VENV)/has-library
