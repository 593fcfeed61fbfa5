PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt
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
	$(INSTALL) --editable .
	$(BIN)/python -m compileall -q $(PACKAGES)
	touch $@

# No library is compiled here. The tests compile the files that they use.
.venv/.developing: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) uv
	PATH="$(CURDIR)/$(BIN):$$PATH" ci/install $(BIN)/python --editable '.[dev]'
	touch .venv/.installed $@
