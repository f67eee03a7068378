PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed

.PHONY: book test test-site lint refresh bench coverage

book: $(INSTALLED)
	$(BIN)/evtlib build -o _build/html

test: $(INSTALLED)
	$(BIN)/python -m pytest --nbval --nbval-current-env tests evtlib book

# Slow, and needs Chromium: the built site, installed packages, and awkward data.
test-site: $(INSTALLED)
	$(BIN)/python -m pytest -m site tests

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Stores the notebooks' outputs for nbval. PAGES="02-tail-index" limits it.
refresh: $(INSTALLED)
	$(BIN)/python -m evtlib._book.site.refresh $(PAGES)

# RECORD=--record rewrites the figures that the book shows.
bench: $(INSTALLED)
	$(BIN)/python -m pip install --quiet -e ".[bench]"
	$(BIN)/python -m benchmarks.speed $(RECORD)
	$(BIN)/python -m benchmarks.scaling $(RECORD)
	$(BIN)/python -m benchmarks.book_build $(RECORD)

coverage: $(INSTALLED)
	$(BIN)/python -m benchmarks.interval_coverage

$(INSTALLED): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "Python 3.11 or newer is needed: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt
	touch $@
