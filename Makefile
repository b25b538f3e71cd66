PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PLATFORM ?= win_amd64
PYTHON_VERSION ?= 3.12
WINE_ROOT ?= /var/tmp/gisrisk-wine

.PHONY: demo test mutants test-windows lint plugin bundle translations generate docs bench

demo: $(VENV)/.engine
	$(BIN)/gisrisk demo

# Without the last flag, files with few tests would run last, and those include the slowest.
test: lint
	@$(BIN)/python -m tests.plugin.qgis_host
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 2 --dist loadfile --no-loadscope-reorder

# Put small faults into the formulas and parsers, and list those that no quick test notices. It is not part of CI.
# make mutants ONLY='gisrisk.parsing.*' takes some modules, and "mutmut show NAME" shows a fault.
mutants: $(VENV)/.mutants
	OPENBLAS_NUM_THREADS=1 nice $(BIN)/mutmut run $(if $(ONLY),'$(ONLY)')
	$(BIN)/mutmut results | grep -v 'not checked' || true

test-windows: $(VENV)/.bundle
	PYTHON=$(BIN)/python scripts/wine.sh $(WINE_ROOT)

lint: $(VENV)/.dev docs
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# make plugin EMAIL=... HOMEPAGE=... REPOSITORY=... TRACKER=... fills in what the plugin repository requires.
plugin:
	$(PYTHON) -m scripts.build_plugin --email "$$EMAIL" --homepage "$$HOMEPAGE" --repository "$$REPOSITORY" --tracker "$$TRACKER"

bundle: $(VENV)/.bundle
	$(BIN)/python -m scripts.build_bundle $(PLATFORM) $(PYTHON_VERSION)

translations: $(VENV)/.dev
	$(BIN)/python -m scripts.translations

# What is written from the declarations.
generate: $(VENV)/.engine
	$(BIN)/python -m scripts.python_api
	$(BIN)/python -m scripts.reference_pages
	$(BIN)/python -m scripts.public_surface

# Builds dist/docs/index.html. A broken link, or a page missing from mkdocs.yml, is an error.
docs: $(VENV)/.dev
	$(BIN)/mkdocs build

bench: $(VENV)/.dev
	$(BIN)/python -m benchmarks.startup
	$(BIN)/python -m benchmarks.vaults
	$(BIN)/python -m benchmarks.vaults --vaults 275000 --short
	$(BIN)/python -m benchmarks.vault_checks
	$(BIN)/python -m benchmarks.editions
	$(BIN)/python -m benchmarks.extract
	$(BIN)/python -m benchmarks.report
	$(BIN)/python -m benchmarks.lightning
	$(BIN)/python -m benchmarks.stroke_formats
	$(BIN)/python -m benchmarks.stroke_formats 1154300
	$(BIN)/python -m benchmarks.archive risk
	$(BIN)/python -m benchmarks.archive hits
	$(BIN)/python -m benchmarks.archive workers
	$(BIN)/python -m benchmarks.archive workers --strokes 6000000
	$(BIN)/python -m benchmarks.archive cluster
	$(BIN)/python -m benchmarks.archive cluster --strokes 6000000
	$(BIN)/python -m benchmarks.growth
	$(BIN)/python -m benchmarks.growth corridors storm-risk stroke-probability --copies 4 40
	$(BIN)/python -m benchmarks.culprits
	$(BIN)/python -m benchmarks.cables
	$(BIN)/python -m benchmarks.pipelines
	$(BIN)/python -m benchmarks.ruptures
	$(BIN)/python -m benchmarks.network
	$(BIN)/python -m benchmarks.robustness
	$(BIN)/python -m benchmarks.service
	$(BIN)/python -m benchmarks.service_load
	$(BIN)/python -m benchmarks.service_views
	$(BIN)/python -m benchmarks.desktop

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "gisrisk needs Python 3.11 or later: make PYTHON=...")'
	@# Debian's Python comes without pip. It can still make an environment, which any other pip can then fill.
	@$(PYTHON) -m venv $(VENV) >/dev/null 2>&1 || { rm -rf $(VENV)/bin; $(PYTHON) -m pip --version >/dev/null 2>&1 \
		&& $(PYTHON) -m venv --without-pip $(VENV) && $(PYTHON) -m pip --python $(BIN)/python install -q pip; } \
		|| { rm -rf $(VENV)/bin; echo "This Python cannot make an environment. On Debian or Ubuntu: sudo apt install python3-venv"; exit 2; }

$(VENV)/.bundle: | $(BIN)/python
	$(BIN)/python -m pip install -q packaging
	@touch $@

$(VENV)/.engine: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	@touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[dev]"
	@touch $@ $(VENV)/.engine

$(VENV)/.mutants: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[mutants]"
	@touch $@
