# `make` writes the errata to reports/, and `make test` runs the tests. Each sets up .venv first.

RECENT = import sys; sys.exit(sys.version_info < (3, 11))
PYTHON ?= $(shell for p in python3 python3.13 python3.12 python3.11 python; do \
	$$p -c '$(RECENT)' 2>/dev/null && echo $$p && break; done)
VENV ?= .venv
BIN = $(VENV)/bin
# The pinned versions give the same bytes in reports/ on every machine.
INSTALL = $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: reports test lint benchmark schema constraints clean

# The old reports go only once the new ones are whole.
reports: $(VENV)/.base
	rm -rf build/reports
	$(BIN)/epiverify report derivations --format markdown --format latex --out build/reports
	rm -rf build/reports/.epiverify reports
	mv build/reports reports
	@echo "The errata are now in reports/."

test: $(VENV)/.test
	$(BIN)/python -m pytest -q -n auto --dist loadfile

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

benchmark: $(VENV)/.benchmark
	$(BIN)/python -m benchmarks.speed

schema: $(VENV)/.base
	$(BIN)/epiverify schema > docs/paper.schema.json

# Pins the newest versions that pyproject.toml allows.
constraints:
	$(PYTHON) -m venv --clear build/newest
	build/newest/bin/python -m pip install --quiet --editable '.[dask,sbml,test,dev,benchmark]'
	echo '# Written by `make constraints`.' > build/constraints.txt
	build/newest/bin/python -m pip freeze --exclude-editable >> build/constraints.txt
	mv build/constraints.txt constraints.txt

clean:
	rm -rf .venv build dist

$(VENV)/.base: pyproject.toml constraints.txt
	@test -n "$(PYTHON)" || { echo "epiverify needs Python 3.11 or newer; name one with make PYTHON=..."; exit 1; }
	$(PYTHON) -m venv $(VENV)
	$(INSTALL) --editable .
	touch $@

$(VENV)/.test: $(VENV)/.base
	$(INSTALL) --editable '.[dask,sbml,test]'
	touch $@

$(VENV)/.dev: $(VENV)/.test
	$(INSTALL) --editable '.[dev]'
	touch $@

$(VENV)/.benchmark: $(VENV)/.base
	$(INSTALL) --editable '.[benchmark]'
	touch $@
