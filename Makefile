PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python scripts/install.py

.PHONY: demo listen stop test test-quick test-bounds test-slow test-neo4j-oldest test-neo4j-latest test-windows lint lock

demo: INSTALL += --for-demo
demo: .venv/installed
	$(BIN)/pmgp demo $(if $(GRAPH),"$$GRAPH")

listen: .venv/installed
	$(BIN)/pmgp listen

stop: .venv/installed
	$(BIN)/pmgp neo4j stop

test: .venv/installed-dev
	$(BIN)/python -m pytest --numprocesses 2 --dist loadgroup

test-quick: .venv/installed-dev
	$(BIN)/python -m pytest --numprocesses 2 -m 'not slow and not services'

# Kernels check no bounds as they are shipped. This compiles and tests them with the checks.
test-bounds: .venv/installed-dev
	NUMBA_BOUNDSCHECK=1 $(BIN)/python -m pytest --numprocesses 2 -m 'not slow and not services' \
		tests/core/kernel tests/core/problems

test-slow: .venv/installed-dev
	$(BIN)/python -m pytest -m slow

test-neo4j-oldest: .venv/installed-dev
	PMGP_NEO4J_VERSION=5.7.0 $(BIN)/python -m pytest -m database

# With Cypher 25 as the default language. Needs Java 21 or later, on PATH or in JAVA_HOME.
test-neo4j-latest: .venv/installed-dev
	PMGP_NEO4J_VERSION=2026.08.1 $(BIN)/python -m pytest -m database

# On a Windows Python and Java, under Wine. Needs wine and micromamba.
test-windows: .venv/installed-dev
	PATH="$(abspath $(BIN)):$$PATH" tests/windows/run

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

lock: .venv/installed-dev
	$(BIN)/uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements.lock

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "pmgp needs Python 3.11 or later. Name one: make PYTHON=python3.12 ..."; exit 1; }
	$(PYTHON) -m venv .venv || { rm -rf .venv; exit 1; }

.venv/installed: pyproject.toml requirements.lock | $(BIN)/python
	@echo "Installing pmgp into .venv. Spark is large, so this takes a while, once."
	$(INSTALL) .
	@touch $@

.venv/installed-dev: pyproject.toml requirements.lock | $(BIN)/python
	@echo "Installing pmgp and its test tools into .venv. This takes a while, once."
	$(INSTALL) '.[dev]'
	@touch $@ .venv/installed
