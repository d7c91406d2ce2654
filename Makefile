PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
FOLDERS := $(filter-out api tests,$(patsubst %/__init__.py,%,$(wildcard */__init__.py)))

.PHONY: table9 test lint types install clean

table9: $(VENV)/.installed
	$(BIN)/apsbench table9 --out results/table9

test: $(VENV)/.installed-dev
	$(BIN)/pytest -n 2

lint: $(VENV)/.installed-dev types
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

# mypy cannot follow the folder-to-package mapping, so it reads a tree of links in the installed shape.
types: $(VENV)/.installed-dev
	mkdir -p build/types/apsbench
	ln -sf $(addprefix ../../../,$(wildcard api/*.py) $(FOLDERS)) build/types/apsbench/
	cd build/types && $(abspath $(BIN))/mypy --strict --config-file ../../pyproject.toml -p apsbench

install: $(VENV)/.installed

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "apsbench needs Python 3.11 or later")'
	@$(PYTHON) -c 'import ensurepip' 2>/dev/null || { echo "$(PYTHON) cannot make a virtual environment; on Debian or Ubuntu, install python3-venv" >&2; exit 1; }
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e .
	$(BIN)/python -m compileall -q api $(FOLDERS)
	touch $@

$(VENV)/.installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e '.[dev]'
	$(BIN)/python -m compileall -q api $(FOLDERS)
	touch $@ $(VENV)/.installed

clean:
	rm -rf $(VENV) build dist *.egg-info
