# Each target sets up the environment that it needs.
PYTHON ?= python3
OUT ?= results/lung
RUN := .venv/bin
DEV := .venv-test/bin
DOCS := .venv-manual/bin
KERNEL := $(wildcard pvclust_si/kernel/source/*)

.PHONY: lung test test-examples test-versions test-kernel benchmark studies notebooks manual gallery

lung: $(RUN)/.installed
	$(RUN)/pvclust-si lung --out "$(OUT)" --force

test: $(DEV)/.installed
	$(DEV)/ruff check .
	$(DEV)/ruff format --check .
	$(DEV)/mypy
	$(DEV)/python -m compileall -q pvclust_si
	$(DEV)/pytest -q -n 2 --dist loadgroup -m "not examples and not slow"

test-examples: $(DEV)/.installed
	$(DEV)/pytest -q -n 2 --dist loadgroup -m "examples or slow"

# The tests that need only the base install, on the lowest stated versions without the kernel, and on the newest with it.
CORE := -q -n 2 -m "not extras" --ignore tests/bootstrap/test_dask.py \
	$(addprefix tests/,release scaling distances trees bootstrap result store read preparation test_estimator.py test_settings.py)

test-versions:
	$(PYTHON) -m venv .venv-lowest
	.venv-lowest/bin/python -m pip install --quiet --constraint .ci/lowest.txt --editable . pytest pytest-xdist pytest-timeout
	PVCLUST_SI_KERNEL=0 .venv-lowest/bin/pytest $(CORE)
	$(PYTHON) -m venv .venv-newest
	.venv-newest/bin/python -m pip install --quiet --upgrade --upgrade-strategy eager --editable . pytest pytest-xdist pytest-timeout
	.venv-newest/bin/pytest $(CORE)

# The kernel's style, its warnings, its tests under the sanitizers, and an install with no compiler.
SANITIZED := $(abspath build/sanitized)
test-kernel: $(DEV)/.installed
	clang-format --dry-run --Werror $(KERNEL)
	clang-tidy --quiet $(filter %.cpp,$(KERNEL)) -- -std=c++17
	$(DEV)/python pvclust_si/kernel/build.py $(SANITIZED) -Wall -Wextra -Werror \
		-O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all
	KERNEL_FOLDER=$(SANITIZED) LD_PRELOAD="$$(c++ -print-file-name=libasan.so) $$(c++ -print-file-name=libstdc++.so)" \
		ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 $(DEV)/pytest -q -n 2 tests/kernel
	rm -rf build/plain
	CXX=false $(DEV)/python -m pip install --quiet --no-deps --target build/plain .
	cd build/plain && ../../$(DEV)/python -m pvclust_si --version | grep "NumPy and SciPy alone"
	cd build/plain && ../../$(DEV)/python -m pvclust_si lung --n-boot 20 --formats svg --quiet

benchmark: $(DEV)/.installed
	$(DEV)/python -m benchmarks $(PARTS)

studies: $(DEV)/.installed
	$(DEV)/python -m studies $(or $(PARTS),all)

manual: $(DOCS)/.installed
	$(DOCS)/python -m manual.signatures
	$(DOCS)/python -m manual

gallery: $(DEV)/.installed
	$(DEV)/python -m manual gallery

notebooks: $(DEV)/.installed
	env -u MPLBACKEND PATH="$(abspath $(DEV)):$$PATH" jupyter execute --inplace notebooks/*.ipynb

$(RUN)/.installed: EXTRA := fast
$(DEV)/.installed: EXTRA := test
$(DOCS)/.installed: EXTRA := manual
%/bin/.installed: pyproject.toml hatch_build.py pvclust_si/kernel/build.py $(KERNEL)
	$(PYTHON) -m venv $*
	$*/bin/python -m pip install --quiet --editable ".[$(EXTRA)]"
	touch $@
