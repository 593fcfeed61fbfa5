PYTHON ?= python3
BIN := .venv/bin

.PHONY: fuzz test setup

fuzz: .venv/.installed
	$(BIN)/qetcheck fuzz

test: .venv/.developing
	PATH="$(CURDIR)/$(BIN):$$PATH" ci/all

setup: .venv/.developing

.venv/.installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable .
	$(BIN)/python -m compileall -q semantics generators oracles theorems qetcheck
	touch $@

.venv/.developing: .venv/.installed
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@
