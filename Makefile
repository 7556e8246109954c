# Each target sets up the environment that it needs.
PYTHON ?= python3
OUT ?= results/lung
RUN := .venv/bin
DEV := .venv-test/bin

.PHONY: lung test benchmark studies notebooks

lung: $(RUN)/.installed
	$(RUN)/pvclust-si lung --out "$(OUT)" --force

test: $(DEV)/.installed
	$(DEV)/ruff check .
	$(DEV)/ruff format --check .
	$(DEV)/mypy
	$(DEV)/pytest -q -n 2 --dist loadgroup

benchmark: $(DEV)/.installed
	$(DEV)/python -m benchmarks $(PARTS)

studies: $(DEV)/.installed
	$(DEV)/python -m studies $(or $(PARTS),all)

notebooks: $(DEV)/.installed
	PATH="$(abspath $(DEV)):$$PATH" jupyter execute --inplace notebooks/*.ipynb

$(RUN)/.installed: EXTRA := fast
$(DEV)/.installed: EXTRA := test
%/bin/.installed: pyproject.toml
	$(PYTHON) -m venv $*
	$*/bin/python -m pip install --quiet --editable ".[$(EXTRA)]"
	touch $@
