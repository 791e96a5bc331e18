# Every target sets up what it needs. Only Python 3.11 or later and make are required.

PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

# Numba's cache misses a change to a callee or a constant in another file.
KERNELS := $(shell grep -rlE --include='*.py' 'kernels\.jit|numba' src) \
	src/manyways/arrays.py src/manyways/limits.py
unexport NUMBA_CACHE_DIR

.PHONY: demo test lint bench clean

demo: $(VENV)/.kernels
	$(BIN)/manyways paths examples/midtown.csv --from 8Av/42St --to 5Av/48St -k 4

test: lint $(VENV)/.kernels
	$(BIN)/pytest -n 2

lint: $(VENV)/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy src
	$(BIN)/lint-imports

bench: $(VENV)/.bench $(VENV)/.kernels
	$(BIN)/python -m benchmarks $(ARGS)

clean:
	rm -rf .venv build dist .hypothesis .*_cache
	find . -name __pycache__ -prune -exec rm -rf {} +

$(VENV)/.installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo 'Python 3.11 or later is needed; name one: make PYTHON=python3.12' >&2; exit 1; }
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[all,dev]"
	@touch $@

$(VENV)/.bench: $(VENV)/.installed
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[bench]"
	@touch $@

$(VENV)/.kernels: $(KERNELS) | $(VENV)/.installed
	@find src -name '*.nb[ic]' -delete
	@touch $@
