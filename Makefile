PYTHON ?= python3
BIN = .venv/bin
OLDEST = .venv/oldest

.PHONY: demo test test-oldest lint

demo: .venv/.installed
	mkdir -p out
	$(BIN)/voltwing solve examples/day.csv --config examples/day.toml --time-limit 5 -o out/plan.json --report out/plan.html

test: .venv/.installed-dev
	$(BIN)/python -m pytest -n auto --maxprocesses 4 -q

# The oldest dependencies that pyproject.toml allows, and processes started as on macOS and Windows.
test-oldest: .venv/.installed-oldest
	PATH="$(CURDIR)/$(OLDEST)/bin:$$PATH" python -m pytest -n auto --maxprocesses 4 -q --spawn

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PYTHONPATH=.typing $(BIN)/lint-imports --no-cache

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet -e .
	touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet -e ".[dev]"
	touch $@ .venv/.installed

.venv/.installed-oldest: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet uv
	$(PYTHON) -m venv --clear $(OLDEST)
	$(BIN)/uv pip install --quiet --python $(OLDEST) --resolution lowest-direct -e ".[testing,dask,service]" "pytest-xdist>=3.5"
	touch $@
