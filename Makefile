# Everything here sets itself up, in .venv and .cache.
PYTHON ?= python3
BIN := .venv/bin
export PYDISCON_CACHE ?= $(CURDIR)/.cache

COMPILED := $(wildcard pycore/*/*.pxd pycore/*/*/*.pxd)
NATIVE := $(COMPILED) $(wildcard $(COMPILED:.pxd=.py) discon/* discon/*/* build/*.py build/cmake/*)

.PHONY: demo test lint docs benchmark campaigns

demo: .venv/installed
	$(BIN)/discon demo

test: .venv/installed
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(CC) -Wall -Wextra -Wshadow -Wconversion -Werror -fsyntax-only benchmarks/*.c

docs: .venv/installed
	$(BIN)/python -c "from pycore.runtime.config_text import as_markdown as m; print(m(), end='')" \
		> docs/configuration.md

# From an ordinary install, since an editable one starts more slowly.
benchmark:
	$(PYTHON) -m venv .cache/benchmark
	.cache/benchmark/bin/pip install --quiet .
	OPENBLAS_NUM_THREADS=1 .cache/benchmark/bin/python -P -c "import runpy, sys; sys.path.append('.'); \
		runpy.run_module('benchmarks.step', run_name='__main__')"

# Hours, and needs OpenFAST. RESUME=1 keeps the runs that an earlier call finished.
CAMPAIGNS ?= baseline agreement damper damper_trials imbalance imbalance_series inflow ice healthy_hours ice_study other_turbine fixtures
campaigns: .venv/installed
	$(if $(RESUME),,rm -rf out/campaigns)
	for name in $(CAMPAIGNS); do OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks.$$name || exit 1; done

.venv/installed: pyproject.toml CMakeLists.txt $(NATIVE)
	test -d .venv || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet scikit-build-core cython cffi setuptools
	$(BIN)/pip install --quiet --no-build-isolation --editable ".[dev]" \
		--config-settings=build-dir=.cache/cmake \
		--config-settings=cmake.define.PYDISCON_WERROR=ON
	touch $@
