# Everything here sets itself up, in .venv and .cache.
PYTHON ?= python3
BIN := .venv/bin
export PYDISCON_CACHE ?= $(CURDIR)/.cache
# For the OpenFAST that `make openfast` puts there.
export PATH := $(PATH):$(CURDIR)/$(BIN)

COMPILED := $(shell find pycore -name "*.pxd")
NATIVE := $(COMPILED) $(shell find pycore/step -name "*.py") pycore/signals.py \
	$(wildcard $(COMPILED:.pxd=.py) discon/* discon/*/* build/*.py build/cmake/*)

.PHONY: demo openfast test coverage mutation wheel traces lint docs benchmark benchmark-hosts campaigns wine fuzz \
	pythons lowest site tutorials pictures

BUILD := --no-build-isolation --config-settings=build-dir=.cache/cmake \
	--config-settings=cmake.define.PYDISCON_WERROR=ON
WARNINGS := -Wall -Wextra -Wshadow -Wconversion -Werror
AS_ROOT := $(if $(filter 0,$(shell id -u)),,sudo) env DEBIAN_FRONTEND=noninteractive

demo: .venv/installed
	$(BIN)/discon demo

openfast: .venv/installed
	.ci/get-openfast

test: .venv/installed
	.ci/get-openfast || echo "The tests that need OpenFAST will be skipped."
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto

# The safety blocks alone, as plain Python. Their tests need nothing of conftest.py.
SAFETY := pycore/step/safety/*,pycore/step/common/saturation.py
SAFETY_TESTS := $(patsubst %,tests/step/safety/test_%.py,limits sensors load_sensors faults supervisor)
coverage: export COVERAGE_FILE := .cache/coverage
coverage: .venv/installed
	$(BIN)/coverage run --branch --include="$(SAFETY)" -m pytest -q --noconftest $(SAFETY_TESTS)
	$(BIN)/coverage report --show-missing --fail-under=100

# On a copy, in an environment of its own, where no installed pycore can hide the mutants.
# Prints the survivors, which docs/development/checks.md explains.
MUTMUT := $(CURDIR)/.cache/mutmut/bin/mutmut
mutation:
	test -x $(MUTMUT) || { $(PYTHON) -m venv .cache/mutmut && \
		.cache/mutmut/bin/pip install --quiet "mutmut>=3.10" cffi; }
	rm -rf .cache/mutation && mkdir -p .cache/mutation/pycore .cache/mutation/tests
	cp -r pycore/step pycore/signals.py .cache/mutation/pycore
	cp $(SAFETY_TESTS) .cache/mutation/tests
	cp tests/step/safety/mutation.toml .cache/mutation/pyproject.toml
	cd .cache/mutation && $(MUTMUT) run $(if $(JOBS),--max-children $(JOBS)) && \
		for name in $$($(MUTMUT) results | cut -d: -f1); do $(MUTMUT) show $$name; done

# Builds the wheel from what is compiled already, audits it, and runs it in a new environment.
wheel: openfast
	rm -rf .cache/wheel
	$(BIN)/pip wheel --quiet --no-deps --wheel-dir .cache/wheel $(BUILD) .
	PIP_COMPILE=0 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks.installs .cache/wheel/*.whl

# Each Python and way of installing, in each host. ONLY="conda-3.12 git" picks rows by name.
pythons: .venv/installed
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks.pythons $(ONLY)

# Builds and tests with the lowest version that pyproject.toml allows of each dependency.
LOWEST := .cache/lowest
TESTS ?= -n auto
lowest: openfast
	test -x $(LOWEST)/bin/uv || { $(PYTHON) -m venv $(LOWEST) && $(LOWEST)/bin/pip install --quiet uv; }
	$(BIN)/python -c "import tomllib; print(*tomllib.load(open('pyproject.toml', 'rb')) \
		['build-system']['requires'], sep='\n')" > $(LOWEST)/build.txt
	$(LOWEST)/bin/uv pip compile --quiet --python $(LOWEST) --resolution lowest-direct \
		--extra dask --extra hdf5 pyproject.toml $(LOWEST)/build.txt > $(LOWEST)/pins.txt
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST) --requirements $(LOWEST)/pins.txt
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST) --constraints $(LOWEST)/pins.txt \
		--no-build-isolation --config-settings=build-dir=$(LOWEST)/cmake \
		--reinstall-package pydiscon --editable ".[dev]"
	OPENBLAS_NUM_THREADS=1 $(LOWEST)/bin/pytest $(TESTS)

# Fails if a demand in the closed-loop traces differs from the stored ones by a single bit.
traces: .venv/installed
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks.traces

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(CC) $(WARNINGS) -Idiscon -fsyntax-only benchmarks/*.c tests/hosts/*.c

# Rewrites the generated parts of the manual's pages.
docs: .venv/installed
	$(BIN)/python -m docs.tools.generate

# The manual as a site in out/site. A broken link or anchor is an error.
site: .venv/installed
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

# Follows the manual from its first command with nothing shortened, in about twenty minutes.
tutorials: .venv/installed
	rm -rf .cache/tutorials
	$(BIN)/pip wheel --quiet --no-deps --wheel-dir .cache/tutorials $(BUILD) .
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m docs.tools.follow .cache/tutorials/*.whl

pictures: openfast
	PATH="$(CURDIR)/$(BIN):$$PATH" OPENBLAS_NUM_THREADS=1 python -m docs.tools.pictures

# From an ordinary install, since an editable one starts more slowly.
benchmark:
	$(PYTHON) -m venv .cache/benchmark
	.cache/benchmark/bin/pip install --quiet .
	OPENBLAS_NUM_THREADS=1 .cache/benchmark/bin/python -P -c "import runpy, sys; sys.path.append('.'); \
		runpy.run_module('benchmarks.step', run_name='__main__')"

benchmark-hosts: .venv/installed
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks.hosts
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks.real_time

# The bridge's tests on the Windows DLLs, and the ports' compilation. Installs Debian's packages.
WINE_PACKAGES := gcc-mingw-w64-i686-win32 gcc-mingw-w64-x86-64-win32 wine wine64 wine32:i386
wine: export WINEPREFIX := $(CURDIR)/.cache/wine
wine: export WINEDEBUG := -all
wine: export WINEDLLOVERRIDES := mscoree,mshtml=
wine: export LC_ALL := C.UTF-8
wine: .venv/installed
	dpkg -s $(WINE_PACKAGES) >/dev/null 2>&1 || { $(AS_ROOT) dpkg --add-architecture i386 && \
		$(AS_ROOT) apt-get update && \
		$(AS_ROOT) apt-get install -y --no-install-recommends $(WINE_PACKAGES); }
	$(BIN)/pip install --quiet ziglang
	mkdir -p $(WINEPREFIX) && wineserver --persistent=30 && wineboot --init
	BRIDGE_SYSTEMS="win32 win64" OPENBLAS_NUM_THREADS=1 \
		$(BIN)/pytest tests/bridge/test_bridge.py tests/ports.py

# The readers of files on damaged ones, and then both ends' message parsers under coverage-guided
# fuzzers, for FUZZ_S seconds each.
FUZZ_S ?= 60
fuzz: .venv/installed
	OPENBLAS_NUM_THREADS=1 $(BIN)/python tests/fuzzing_files.py $(FUZZ_S)
	dpkg -s clang libclang-rt-dev >/dev/null 2>&1 || { $(AS_ROOT) apt-get update && \
		$(AS_ROOT) apt-get install -y --no-install-recommends clang libclang-rt-dev; }
	$(BIN)/pip install --quiet atheris
	mkdir -p .cache/fuzz/corpus
	$(BIN)/python tests/fuzzing.py --seed .cache/fuzz/corpus
	clang -g -O1 -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all -DLIBFUZZER -Idiscon \
		tests/hosts/parse.c discon/bridge/messages.c -o .cache/fuzz/parse
	cd .cache/fuzz && ./parse -max_total_time=$(FUZZ_S) corpus
	cd .cache/fuzz && ../../$(BIN)/python ../../tests/fuzzing.py -max_total_time=$(FUZZ_S) corpus

# Takes hours. RESUME=1 keeps the runs that an earlier call finished.
CAMPAIGNS ?= baseline agreement damper damper_trials imbalance imbalance_series field_logs field_loops inflow ice healthy_hours \
	ice_study other_turbine loop_margins self_tuning harmonic_notches against_rosco smooth floating every_deck load_cases manoeuvres operations wrapped_rosco performance_tables \
	all_features under_ice ice_without_gauges scada sweep long_log replay month pythons fast_farm fixtures \
	ice_noise imbalance_noise load_signs
campaigns: openfast
	$(if $(RESUME),,rm -rf out/campaigns)
	for name in $(CAMPAIGNS); do OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks.$$name || exit 1; done

.venv/installed: pyproject.toml CMakeLists.txt $(NATIVE)
	test -d .venv || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet scikit-build-core cython cffi numpy setuptools
	$(BIN)/pip install --quiet $(BUILD) --editable ".[dev]"
	touch $@
