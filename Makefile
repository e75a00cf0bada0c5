PYTHON ?= python3
PORT ?= 8050
BIN := .venv/bin

.PHONY: run test test-slow test-spark lint bench tools pins

run: .venv/.runs
	$(BIN)/parsets serve --port $(PORT)

# Each server that a test starts would otherwise compile the code anew.
test: tools
	PYTHONDONTWRITEBYTECODE= OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist worksteal

test-slow: tools
	PYTHONDONTWRITEBYTECODE= OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist worksteal --slow

test-spark: .venv/.sparks
	$(BIN)/pytest --spark

lint: .venv/.develops
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: tools
	$(BIN)/python -m benchmarks $(ONLY)

tools: .venv/.develops
	sh tests/install-tools.sh $(BIN)/python

pins:
	$(PYTHON) -m venv --clear build/pins
	build/pins/bin/pip install --quiet .
	{ echo '# For buildpacks and the Dockerfile. "make pins" writes it.'; \
	  build/pins/bin/pip freeze --exclude parsets-dashboard | tr A-Z_ a-z-; echo .; } > requirements.txt

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.runs: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.develops: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@ .venv/.runs

.venv/.sparks: .venv/.develops
	sh tests/install-tools.sh $(BIN)/python java
	$(BIN)/python -m pip install --quiet --editable '.[spark-dev]'
	touch $@
