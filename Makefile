# Each target sets up the environment that it needs.
PYTHON ?= python3
OUT ?= results/lung
RUN := .venv/bin
DEV := .venv-test/bin
DOCS := .venv-manual/bin

.PHONY: lung test test-examples test-versions benchmark studies notebooks manual gallery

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

# The tests that need only the base install, on the lowest stated versions and on the newest.
CORE := -q -n 2 -m "not extras" --ignore tests/bootstrap/test_dask.py \
	$(addprefix tests/,release scaling distances trees bootstrap result store read preparation test_estimator.py test_settings.py)

test-versions:
	$(PYTHON) -m venv .venv-lowest
	.venv-lowest/bin/python -m pip install --quiet --constraint .ci/lowest.txt --editable . pytest pytest-xdist pytest-timeout
	.venv-lowest/bin/pytest $(CORE)
	$(PYTHON) -m venv .venv-newest
	.venv-newest/bin/python -m pip install --quiet --upgrade --upgrade-strategy eager --editable . pytest pytest-xdist pytest-timeout
	.venv-newest/bin/pytest $(CORE)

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
%/bin/.installed: pyproject.toml
	$(PYTHON) -m venv $*
	$*/bin/python -m pip install --quiet --editable ".[$(EXTRA)]"
	touch $@
