# Needs only make and Python 3.11 or later. Everything is installed under .venv*, which git ignores.

PYTHON ?= $(shell for python in python3 python3.14 python3.13 python3.12 python3.11 python; do \
	$$python -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null \
	&& echo $$python && break; done)
BIN := .venv/bin
PEERS := .venv-peers
INSTALL := -m pip install --quiet --disable-pip-version-check

# Container images often set these, and they slow every command down.
unexport PYTHONDONTWRITEBYTECODE PYTHONUNBUFFERED

.PHONY: help demo test laws lint benchmark diagnosis clean

help:
	@echo "make demo        import a small fictional market and show its levels"
	@echo "make test        run the tests (ARGS goes to pytest)"
	@echo "make laws        check the laws on thousands of fair markets (ARGS=--help for its options)"
	@echo "make lint        run ruff, mypy and import-linter"
	@echo "make benchmark   measure against two other engines (ARGS=--help for its options)"
	@echo "make diagnosis   measure how often diagnose finds a seeded error (ARGS=--help for its options)"
	@echo "make clean       remove the environments and all that these commands made"

demo: .venv/has-exdate
	rm -rf exdate-demo
	$(BIN)/exdate demo

test: .venv/has-test
	$(BIN)/python -m pytest --numprocesses=auto --maxprocesses=8 --dist=worksteal $(ARGS)

laws: .venv/has-test
	$(BIN)/python -m tests.laws $(ARGS)

lint: .venv/has-test .venv/has-lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: .venv/has-exdate $(PEERS)/has-peers
	$(BIN)/python -m tests.benchmark --peers $(PEERS)/bin/python $(ARGS)

diagnosis: .venv/has-test
	$(BIN)/python -m tests.diagnosis $(ARGS)

clean:
	rm -rf .venv $(PEERS) build exdate-demo .*_cache .hypothesis

.venv/pyvenv.cfg $(PEERS)/pyvenv.cfg:
	$(or $(PYTHON),$(error Exdate needs Python 3.11 or later; name one with PYTHON=...)) -m venv $(@D)

.venv/has-exdate: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/python $(INSTALL) --editable .
	@touch $@

.venv/has-test .venv/has-lint: .venv/has-%: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/python $(INSTALL) --editable '.[$*]'
	@touch $@

$(PEERS)/has-peers: tests/benchmark/peers/requirements.txt | $(PEERS)/pyvenv.cfg
	$(PEERS)/bin/python $(INSTALL) --requirement $<
	@touch $@
