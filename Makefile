PYTHON ?= python3
PORT ?= 8050
VENV ?= .venv
BIN := $(VENV)/bin
# The versions that were tested. With none, pip takes the newest.
PINS ?= constraints.txt
PIP := $(BIN)/python -m pip install --quiet $(addprefix --constraint ,$(PINS))
NEWEST := build/newest
LOWEST := build/lowest
# Each server that a test starts would otherwise compile the code anew.
PYTEST := PYTHONDONTWRITEBYTECODE= OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --dist worksteal

.PHONY: run test test-slow test-hosts test-spark test-newest test-lowest lint bench tools pins
# A list of versions that was left half written must not pass for a whole one.
.DELETE_ON_ERROR:

run: $(VENV)/.runs
	$(BIN)/parsets serve --port $(PORT)

test: tools
	$(PYTEST) -n 2

test-slow: $(VENV)/.develops
	sh tests/install-tools.sh $(BIN)/python provider
	$(PYTEST) -n 2 --slow

# Builds the image, and runs the Procfile as each host would.
test-hosts: $(VENV)/.develops
	sh tests/install-tools.sh $(BIN)/python buildah
	$(PYTEST) -n 2 --hosts tests/hosts

test-spark: $(VENV)/.sparks
	$(BIN)/pytest --spark

# Tries the newest version of everything, in an environment of its own.
test-newest:
	rm -rf $(NEWEST)
	$(MAKE) --keep-going VENV=$(NEWEST) PINS= lint test test-slow test-spark
	touch $(NEWEST)/.passed

# Tries the lowest version that pyproject.toml allows of each library, in an environment of its own.
test-lowest: $(LOWEST)/constraints.txt
	$(MAKE) VENV=$(LOWEST) PINS=$< test

lint: $(VENV)/.develops
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: tools
	$(BIN)/python -m benchmarks $(ONLY)

tools: $(VENV)/.develops
	sh tests/install-tools.sh $(BIN)/python

# Pins the versions with which "make test-newest" has passed.
pins:
	@test -f $(NEWEST)/.passed || { echo 'Run "make test-newest" until it passes.'; exit 1; }
	{ echo '# The versions that were tested, with the tools. "make pins" writes it.'; \
	  $(NEWEST)/bin/pip freeze --exclude-editable | tr A-Z_ a-z-; } > constraints.txt
	$(PYTHON) -m venv --clear build/pins
	build/pins/bin/pip install --quiet --constraint constraints.txt .
	{ echo '# For buildpacks and the Dockerfile. "make pins" writes it.'; \
	  build/pins/bin/pip freeze --exclude parsets-dashboard | tr A-Z_ a-z-; echo .; } > requirements.txt

# An environment with other versions is thrown away.
$(LOWEST)/constraints.txt: pyproject.toml constraints.txt tests/lowest_versions.py
	rm -rf $(LOWEST)
	mkdir -p $(LOWEST)
	$(PYTHON) tests/lowest_versions.py > $@

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

# Left to itself, pip would build the project with the newest build tools.
$(VENV)/.builds: $(PINS) | $(BIN)/python
	$(PIP) hatchling editables
	touch $@

$(VENV)/.runs: pyproject.toml $(VENV)/.builds
	$(PIP) --no-build-isolation --editable .
	touch $@

$(VENV)/.develops: pyproject.toml $(VENV)/.builds
	$(PIP) --no-build-isolation --editable '.[dev]'
	touch $@ $(VENV)/.runs

# PySpark comes as source, and needs other build tools than the project has.
$(VENV)/.sparks: $(VENV)/.develops
	sh tests/install-tools.sh $(BIN)/python java
	$(PIP) --use-pep517 --no-deps pyspark
	$(PIP) --no-build-isolation --editable '.[spark-dev]'
	touch $@
