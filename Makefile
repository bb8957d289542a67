# Each target installs what it needs into .venv. Choose the interpreter with PYTHON=python3.13.
PYTHON ?= python3
VENV = .venv
BIN = $(VENV)/bin
SOURCES = djsp exact heuristics instances validation
# Bytecode is written on first import, which saves much of the installing time. It must be written
# then, or every start would be slow.
unexport PYTHONDONTWRITEBYTECODE
INSTALL = $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile \
	--constraint constraints.txt
DEMO = build/demo
WARM_UP = $(BIN)/djsp solve ta01 -f 2 --iterations 1 --workers 1 >/dev/null

.PHONY: help install demo test lint links clean

help:
	@echo "make install  install djsp into $(VENV)"
	@echo "make demo     install, then solve a Taillard case, validate it, and measure MBGA's gap"
	@echo "make test     run the tests; give pytest arguments as ARGS=\"-k replan\""
	@echo "make lint     check style, types and import rules"
	@echo "make clean    remove $(VENV) and everything that was built"

install: $(VENV)/has-djsp
	-$(BIN)/python -m compileall -qq -j 0 -x '/tests?/' $(SOURCES) $(VENV)/lib

# The first two runs only compile, side by side, so that no first import eats a time limit.
demo: $(VENV)/has-djsp
	@mkdir -p $(DEMO)
	@$(WARM_UP) --method mbga 2>/dev/null & $(WARM_UP) --method exact; wait
	$(BIN)/djsp solve ta01 -f 2 -o $(DEMO)/ta01.json
	$(BIN)/djsp validate ta01 $(DEMO)/ta01.json -f 2
	$(BIN)/djsp gap ta01 -f 2 --method mbga --iterations 300

test: $(VENV)/has-test
	$(BIN)/python -m pytest --quiet --numprocesses 2 --dist worksteal $(ARGS)

lint: $(VENV)/has-lint links
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	cd build/links && ../../$(BIN)/mypy --config-file ../../pyproject.toml --cache-dir ../../.mypy_cache -p djsp
	cd build/links && ../../$(BIN)/lint-imports ../../pyproject.toml --no-cache --no-logo

# mypy and import-linter do not see pyproject.toml's mapping of five folders onto one package.
links:
	rm -rf build/links
	find $(SOURCES) -name '*.py' -o -name '*.pyi' -o -name py.typed | \
	while read -r file; do \
		link="build/links/djsp/$${file#djsp/}"; \
		mkdir -p "$${link%/*}" && ln -s "$(CURDIR)/$$file" "$$link" || exit 1; \
	done

clean:
	rm -rf $(VENV) build dist djsp.egg-info .mypy_cache .pytest_cache .ruff_cache

$(VENV)/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.exit("djsp needs Python 3.11 to 3.14: OR-Tools has no wheel for 3.15. Name one, as in: make PYTHON=python3.12" if not (3, 11) <= sys.version_info < (3, 15) else 0)'
	$(PYTHON) -m venv $(VENV) || { rm -f $@; exit 1; }

$(VENV)/has-djsp: $(VENV)/pyvenv.cfg pyproject.toml constraints.txt
	$(INSTALL) --editable .
	@touch $@

$(VENV)/has-test: $(VENV)/pyvenv.cfg pyproject.toml constraints.txt
	$(INSTALL) --editable '.[test,cluster]'
	@touch $@ $(VENV)/has-djsp

$(VENV)/has-lint: $(VENV)/pyvenv.cfg pyproject.toml constraints.txt
	$(INSTALL) --editable '.[test,cluster,lint]'
	@touch $@ $(VENV)/has-test $(VENV)/has-djsp
