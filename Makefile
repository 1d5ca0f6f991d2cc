PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint wheel bench docs

demo: .venv/installed-core
	$(BIN)/windbench run demo --out results

test: .venv/installed-test
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal

lint: .venv/installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

wheel: .venv/installed-test
	PYTHON=$(BIN)/python bash .ci/try-wheel

bench: .venv/installed-bench
	$(BIN)/python benchmarks/run.py $(ONLY)

docs: .venv/installed-core
	$(BIN)/python docs/make_settings.py > docs/settings.md
	$(BIN)/windbench plugins --format markdown > docs/catalogue.md

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed-core: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
