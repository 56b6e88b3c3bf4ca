# Each target sets up what it needs in .venv. Python 3.11 or later must be on the PATH, or be given as PYTHON=...
PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN := .venv/bin

.PHONY: demo test lint lowest install

demo: install
	$(BIN)/satmap demo $(ARGS)

test: .venv/with-dev
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile $(ARGS)

lint: .venv/with-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy satmap pipelines api
	@# import-linter needs the folders nested as they are once installed.
	rm -rf .venv/layers && mkdir .venv/layers && cp -R satmap .venv/layers && cp -R api pipelines .venv/layers/satmap
	cd .venv/layers && ../bin/lint-imports ../../pyproject.toml --no-cache --no-logo

# Holds pyproject.toml's lower bounds to their word.
lowest: .venv/with-dev
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv/lowest
	$(BIN)/uv pip install --quiet --python .venv/lowest/bin/python --resolution lowest-direct --only-binary :all: \
		-r pyproject.toml
	$(BIN)/uv pip install --quiet --python .venv/lowest/bin/python --no-deps -e .
	$(BIN)/python -m tests.lowest .venv/lowest/bin/satmap

install: .venv/with-satmap

# uv installs in seconds. pip takes over where only its own configuration reaches the packages.
install_with = $(BIN)/uv pip install --quiet --python $(BIN)/python -c constraints.txt -e $(1) $(2) \
	|| $(BIN)/pip install --quiet -c constraints.txt -e $(1)

.venv/with-satmap: pyproject.toml constraints.txt | $(BIN)/uv
	$(call install_with,.)
	touch $@

.venv/with-dev: pyproject.toml constraints.txt | $(BIN)/uv
	$(call install_with,'.[dev]',--compile-bytecode)
	touch .venv/with-satmap $@

$(BIN)/uv:
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -c constraints.txt uv
