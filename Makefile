# The first Python for which there is a kernel compiler.
SUPPORTED = import sys; sys.exit(not (3, 10) <= sys.version_info[:2] <= (3, 14))
CANDIDATES = python3 python3.14 python3.13 python3.12 python3.11 python3.10 python $(wildcard $(HOME)/.pyenv/versions/*/bin/python)
PYTHON ?= $(shell for python in $(CANDIDATES); do $$python -c '$(SUPPORTED)' 2>/dev/null && echo $$python && break; done)
VENV ?= .venv
BIN = $(VENV)/bin
INSTALL = $(BIN)/pip install --quiet --constraint constraints.txt --editable
KERNELS = -m kernels -k 'not (1threads or scipy or graphblas or igraph or networkit or rustworkx or routingkit)'
# The Python of a given version, or else the usual one.
python_of = $(or $(shell for python in python$(1) $(wildcard $(HOME)/.pyenv/versions/$(1).*/bin/python); do $$python -c '' 2>/dev/null && echo $$python && break; done),$(PYTHON))
UNPINNED = --quiet --no-compile --editable '.[networkx]' hypothesis pandas polars pytest
# These meet other libraries' objects, and so depend most on their versions.
VERSION_TESTS = tests/interop tests/graph/test_conventions.py tests/graph/test_inputs.py tests/graph/test_graph.py tests/search/test_rules.py \
	-k 'not (threads or any_index_type or generators)'
# Each has a script in tests/platforms. Add arm for Linux on ARM, whose emulation is slow.
PLATFORMS ?= windows macos python3.14

.PHONY: demo docs test test-slow test-newest test-oldest test-platforms lint test-checked stress mutate bench bench-quick bench-all bench-against

demo: $(VENV)/has-library
	@$(BIN)/python -m benchmarks.demo

docs: $(VENV)/has-docs
	$(BIN)/mkdocs build --strict
	@echo 'Open build/site/index.html in a browser. To search it too, run $(BIN)/mkdocs serve.'

test: $(VENV)/has-tools
	$(BIN)/pytest -q -n 2 -m 'not slow'

test-slow: $(VENV)/has-tools
	$(BIN)/pytest -q -n 2 -m slow

test-newest test-oldest: test-%: $(VENV)/%/has-tools
	$(VENV)/$*/bin/pytest -q -p no:cacheprovider $(VERSION_TESTS)

test-platforms: $(PLATFORMS:%=test-on-%)

test-on-%: $(VENV)/wheel
	tests/platforms/$*.sh $(VENV)/$* "$$(realpath $</*.whl)[osm]"
	timeout 1200 $(VENV)/$*/python tests/platforms/calls.py

lint: $(VENV)/has-tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

test-checked: $(VENV)/has-tools
	PASGAL_TI_CHECKS=bounds,small-buffers $(BIN)/pytest -q -n 2 $(KERNELS)
	PASGAL_TI_CHECKS=wide,small-buffers $(BIN)/pytest -q -n 2 $(KERNELS)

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

bench-against: $(VENV)/has-tools
	$(BIN)/python -m benchmarks.against $(or $(REF),HEAD) $(ARGS)

$(BIN)/pip:
	$(if $(PYTHON),,$(error pasgal-ti needs Python 3.10 to 3.14: install one, or name one with make PYTHON=...))
	$(PYTHON) -m venv $(VENV)

.PHONY: $(VENV)/wheel
$(VENV)/wheel: | $(BIN)/pip
	rm -rf $@ build/lib
	$(BIN)/pip wheel --quiet --no-deps --wheel-dir $@ .

$(VENV)/has-library: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) .
	touch $@

$(VENV)/has-tools: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) '.[dev]'
	touch $@ $(VENV)/has-library

$(VENV)/has-docs: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) '.[docs]'
	touch $@ $(VENV)/has-library

$(VENV)/newest/has-tools: pyproject.toml
	$(call python_of,3.13) -m venv --clear $(@D)
	$(@D)/bin/pip install $(UNPINNED)
	touch $@

$(VENV)/oldest/has-tools: pyproject.toml
	$(call python_of,3.10) -m venv --clear $(@D)
	$(@D)/bin/python tests/lower_bounds.py > $(@D)/lower-bounds.txt
	$(@D)/bin/pip install --constraint $(@D)/lower-bounds.txt $(UNPINNED)
	touch $@
