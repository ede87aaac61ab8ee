PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv-lowest

.PHONY: open demo test test-slow test-lowest lint docs benchmarks

open: .venv/installed
	$(BIN)/flowsheet open

demo: .venv/installed
	$(BIN)/flowsheet run train

test: .venv/installed-dev
	$(BIN)/pytest -n auto

test-slow: .venv/installed-dev
	$(BIN)/pytest -n auto -m slow

# The oldest libraries have no wheels for the newest Python, so PYTHON should be 3.11.
test-lowest:
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python .ci/lowest.py > $(LOWEST)/constraints.txt
	$(LOWEST)/bin/python -m pip install --quiet --constraint $(LOWEST)/constraints.txt .
	$(LOWEST)/bin/python .ci/smoke.py

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy

docs: .venv/installed-dev
	$(BIN)/flowsheet validate --out docs --overwrite
	cd docs/images && ../../$(BIN)/python ../../examples/readme_pictures.py
	$(BIN)/python benchmarks/cases/with_browser.py picture docs/images/workbench.png

benchmarks: .venv/installed-dev
	$(BIN)/python benchmarks/run.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ .venv/installed
