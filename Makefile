# Everything happens in .venv and build/. Needs Python 3.10 or later and a C++17 compiler.
PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
export PATH := $(BIN):$(PATH)
CPP_SOURCES := $(shell find cpp examples -name '*.[ch]pp' -o -name '*.[ch]')
SOURCES := $(CPP_SOURCES) $(shell find cpp cmake -name CMakeLists.txt -o -name '*.cmake') CMakeLists.txt

.PHONY: demo test lint format sanitize package cross bench accuracy calibrate clean

demo: .venv/installed
	"$(BIN)/python" examples/demo.py
	"$(BIN)/tailwise" report --example danish --years 10 100 1000 -o demo/danish-report.html

test: .venv/installed .venv/group-test
	"$(BIN)/cmake" --build build/main --target tailwise_tests
	"$(BIN)/ctest" --test-dir build/main --output-on-failure -j 2
	"$(BIN)/pytest" -q -n 2

lint: .venv/installed .venv/group-lint
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"
	"$(BIN)/lint-imports" --no-cache --no-logo
	"$(BIN)/python" .ci/layers.py
	"$(BIN)/python" -m mypy.stubtest --mypy-config-file pyproject.toml tailwise._core
	"$(BIN)/clang-format" --dry-run --Werror $(CPP_SOURCES)
	bash .ci/tidy

format: .venv/group-lint
	"$(BIN)/ruff" format .
	"$(BIN)/clang-format" -i $(CPP_SOURCES)

sanitize: .venv/group-build
	bash .ci/sanitize

package: .venv/installed .venv/group-package
	bash .ci/package

cross: .venv/group-build
	bash .ci/cross

bench: .venv/installed .venv/group-bench
	"$(BIN)/python" bench/speed.py $(if $(SOA),--soa "$(SOA)")
	"$(BIN)/python" bench/default_call.py
	"$(BIN)/python" bench/many_maxima.py
	"$(BIN)/python" bench/filtered_backtest.py
	"$(BIN)/python" bench/monitor_speed.py
	"$(BIN)/python" bench/counted.py
	"$(BIN)/python" bench/reading.py
	"$(BIN)/python" bench/growth.py
	"$(BIN)/python" bench/leaks.py
	"$(BIN)/python" bench/grid.py

accuracy: .venv/installed .venv/group-bench .venv/group-test
	"$(BIN)/pytest" -q -n 2 -m thorough
	"$(BIN)/python" bench/accuracy.py
	"$(BIN)/python" bench/own_k.py $(if $(REAL),"$(REAL)")
	"$(BIN)/python" bench/growing_samples.py $(if $(REAL),"$(REAL)")
	"$(BIN)/python" bench/published_designs.py
	"$(BIN)/python" bench/dependence.py
	"$(BIN)/python" bench/censoring.py
	"$(BIN)/python" bench/reported.py
	"$(BIN)/python" bench/maxima.py $(if $(REAL),"$(REAL)")
	"$(BIN)/python" bench/markets.py $(if $(REAL),"$(REAL)")
	$(if $(REAL),"$(BIN)/python" bench/real.py "$(REAL)")
	$(if $(REAL),"$(BIN)/python" bench/series.py "$(REAL)")
	$(if $(REAL),"$(BIN)/python" bench/monitor_rates.py "$(REAL)")

calibrate: .venv/installed .venv/group-calibrate
	"$(BIN)/python" bench/calibrate.py "$(REAL)"
	"$(BIN)/python" bench/calibrate_maxima.py "$(REAL)"

clean:
	rm -rf .venv build demo dist

.venv/created:
	@echo "Making a virtual environment in .venv ..."
	@$(PYTHON) -m venv .venv
	"$(BIN)/python" -m pip install --quiet "pip>=25.1"
	touch $@

.PRECIOUS: .venv/group-%
.venv/group-%: pyproject.toml .venv/created
	@echo "Installing the $* tools ..."
	@"$(BIN)/python" -m pip install --quiet --group $*
	touch $@

# The C++ tests share this build, so the library is compiled once.
.venv/installed: .venv/group-build $(SOURCES)
	@echo "Compiling the C++ library and installing its dependencies. The first time takes a few minutes ..."
	@"$(BIN)/python" -m pip install --quiet --no-build-isolation --editable ".[all]" \
		-C build-dir=build/main -C build.targets=_core \
		-C cmake.define.TAILWISE_TESTS=ON -C cmake.define.CMAKE_EXPORT_COMPILE_COMMANDS=ON
	touch $@
