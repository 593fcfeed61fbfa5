PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable
PACKAGES := semantics generators oracles theorems qetcheck

.PHONY: fuzz test setup

fuzz: .venv/.installed
	$(BIN)/qetcheck fuzz

test: .venv/.developing
	PATH="$(CURDIR)/$(BIN):$$PATH" ci/all

setup: .venv/.developing
	-$(BIN)/python -m compileall -qq -j 0 $(PACKAGES) .venv/lib

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	$(BIN)/python -m compileall -q $(PACKAGES)
	touch $@

# Compiling every file of every library is most of pip's time. The tests compile those they use.
.venv/.developing: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[dev]' --no-compile
	touch .venv/.installed $@
