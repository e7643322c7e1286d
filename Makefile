PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test test-slow lint benchmark

demo: $(VENV)/.installed
	$(BIN)/qcc-sim simulate 13,1 17,1 25,1 --p 0.001 --p 0.003 --p 0.01 --p 0.03 --p 0.1 \
		--max-length 7 --shots 1e8 --seed 1 --plot demo.png --overwrite

test: $(VENV)/.installed-dev
	$(BIN)/pytest -q -n auto

test-slow: $(VENV)/.installed-dev
	$(BIN)/pytest -q -n auto -m slow

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: $(VENV)/.installed-dev
	$(BIN)/python -m experiments.benchmark

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@ $(VENV)/.installed
