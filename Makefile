PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
OLDEST ?= .venv-oldest

.PHONY: demo test test-slow test-oldest lint docs benchmark

demo: $(VENV)/.installed
	$(BIN)/qcc-sim simulate 13,1 17,1 25,1 --p 0.001 --p 0.003 --p 0.01 --p 0.03 --p 0.1 \
		--max-length 7 --shots 1e8 --seed 1 --plot demo.png --overwrite
	@echo 'For the commands qcc-sim and python, run: source $(BIN)/activate'

test: $(VENV)/.installed-dev
	$(BIN)/pytest -q -n auto

test-slow: $(VENV)/.installed-dev
	$(BIN)/pytest -q -n auto -m slow

# Old packages use what their own newer dependencies have deprecated.
test-oldest: $(OLDEST)/.installed
	$(OLDEST)/bin/pytest -q -n auto -W ignore::DeprecationWarning $(TESTS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.installed-dev
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict
	@echo 'To read and search it, run: $(BIN)/mkdocs serve'

benchmark: $(VENV)/.installed-dev
	$(BIN)/python -m experiments.benchmark

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[ibm]"
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@ $(VENV)/.installed

# Each "name>=version" of pyproject.toml becomes name==version.
$(OLDEST)/.installed: pyproject.toml
	$(PYTHON) -m venv $(OLDEST)
	grep -oE '"[a-z][a-z0-9-]*(\[[a-z]+\])?>=[0-9.]+' $< | sed -E 's/"|\[.*\]//g; s/>=/==/' > $(OLDEST)/pins.txt
	$(OLDEST)/bin/pip install --quiet --constraint $(OLDEST)/pins.txt --editable ".[dev]"
	touch $@
