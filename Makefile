PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin
INSTALLED := .venv/.installed

PYTEST := $(BIN)/pytest -n 2 --dist loadgroup --no-loadscope-reorder

.PHONY: run test test-thorough test-all test-postgresql bench lint install libraries pins

run: install
	@scripts/system-packages run || echo "Going on without them: reports and the demo may fail."
	$(BIN)/python manage.py serve --demo --port $(PORT)

test: install
	@scripts/system-packages test
	$(PYTEST) -m "not thorough"
	TEST_DATABASE=postgresql $(PYTEST) -m database

test-thorough: install
	@scripts/system-packages test
	$(PYTEST) -m thorough

test-all: install
	@scripts/system-packages test
	$(PYTEST)

# The browser and production tests start their own portals, so they have nothing to add here.
test-postgresql: install
	@scripts/system-packages test
	TEST_DATABASE=postgresql $(PYTEST) --ignore tests/browser --ignore tests/production

# PARTS chooses among them, as in `make bench PARTS="clinic package"`.
bench: $(INSTALLED) .venv/peer/bin/python
	$(BIN)/python -m tests.benchmarks $(PARTS)

# The peer of `convert`. It needs an older IfcOpenShell than ours.
.venv/peer/bin/python:
	$(PYTHON) -m venv .venv/peer
	.venv/peer/bin/pip install --quiet ifcfm==0.8.5 ifcopenshell==0.8.5 openpyxl || { rm -rf .venv/peer; false; }

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/djlint --check --lint --quiet templates
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python manage.py makemigrations --check --dry-run

install: $(INSTALLED) libraries

# It does nothing once they are fetched. A failed fetch prints why, and the portal then shows page images.
libraries: $(INSTALLED)
	@$(BIN)/python scripts/fetch_libraries.py || true

# uv installs several times faster than pip, but does not read pip's settings, so pip is the fallback.
$(INSTALLED): requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or newer is needed.")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check uv==0.13.15
	$(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python -r requirements.txt \
		|| $(BIN)/pip install --quiet -r requirements.txt
	touch $@

# After a change to the dependencies in pyproject.toml. The lock file names a registry, so it is not kept.
pins: $(INSTALLED)
	$(BIN)/uv export --quiet --no-hashes --no-annotate --no-header --no-emit-project -o requirements.txt
	rm uv.lock
