PYTHON ?= python3
BIN := .venv/bin
# The pins have no wheels beyond Python 3.14, so there pip chooses within pyproject.toml's ranges.
PINS = $(shell $(BIN)/python -c 'import sys; print("-c constraints.txt" * (sys.version_info < (3, 15)))')
INSTALL = $(BIN)/python -m pip install --disable-pip-version-check $(PINS)

.PHONY: run test lint

run: .venv/.runs
	$(BIN)/evrelo $(ARGS)

test: .venv/.develops
	$(BIN)/pytest -n 2 --dist loadfile $(ARGS)

lint: .venv/.develops
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "evrelo needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.runs: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e .
	touch $@

.venv/.develops: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e '.[dev]'
	touch $@ .venv/.runs
