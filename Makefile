PYTHON ?= python3
K ?= 20
BIN := .venv/bin
PYTEST := $(BIN)/pytest -n auto --maxprocesses 8 --dist worksteal
EXTRAS = $*,plot

# pip would compile the bytecode on one core.
define install
$(BIN)/pip install --quiet --no-compile --editable "$(1)"
-$(BIN)/python -m compileall -qq -j 0 .venv/lib
touch $@
endef

.PHONY: run test test-slow lint formal test-formal

run: .venv/installed
	$(BIN)/sawbound run -k $(K)

test: .venv/installed-test
	$(PYTEST) -m "not slow"

test-slow: .venv/installed-test
	$(PYTEST) -m slow

# These two need Coq. The compiled proofs go to the cache that `verify --formal` reads.
formal: .venv/installed
	$(BIN)/python -m sawbound.tools.formal

test-formal: .venv/installed-test formal
	$(PYTEST) -m coq tests/tools/formal

# mypy cannot follow an editable install of mapped folders, so it reads them through links.
lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	mkdir -p .venv/typed/sawbound
	for folder in engine storage tools; do ln -sfn ../../../$$folder .venv/typed/sawbound/$$folder; done
	ln -sf ../../../tools/package/__init__.py ../../../tools/package/__main__.py .venv/typed/sawbound
	cd .venv/typed && ../bin/mypy --config-file ../../pyproject.toml -p sawbound --exclude tools/package/

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(call install,.)

.venv/installed-%: pyproject.toml | $(BIN)/pip
	$(call install,.[$(EXTRAS)])
	touch .venv/installed
