PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

# The Python that QGIS runs on
QGIS_PYTHON ?= /usr/bin/python3

.PHONY: demo test test-engine test-plugin lint docs reference pictures plugin peers bench bench-short

demo: $(VENV)/.run
	$(BIN)/geoitu demo

test: test-engine test-plugin

test-engine: $(VENV)/.dev
	$(BIN)/pytest -n 2 $(ARGS)

test-plugin: $(VENV)/.dev
	@if $(QGIS_PYTHON) -c "import qgis.core, pytest" 2>/dev/null; then \
		QT_QPA_PLATFORM=offscreen GEOITU_ENVIRONMENT=$(abspath $(VENV)) \
			$(QGIS_PYTHON) -m pytest -c qgis_plugin/tests/pytest.ini qgis_plugin/tests $(PLUGIN_ARGS); \
	else \
		echo "The plugin's tests are skipped: $(QGIS_PYTHON) lacks QGIS or pytest (Debian: qgis, python3-qgis, python3-pytest)."; \
		test -z "$$CI"; \
	fi

plugin:
	$(PYTHON) tools/build_plugin.py dist

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.dev
	$(BIN)/mkdocs build --strict

reference: $(VENV)/.dev
	$(BIN)/python tools/write_stubs.py
	$(BIN)/python tools/write_reference.py

pictures: $(VENV)/.run
	PATH="$(abspath $(BIN)):$$PATH" bash tools/draw_pictures.sh

# pycraf is GPL, so it gets an environment of its own.
peers:
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/python -m pip install --quiet pycraf

bench: $(VENV)/.run
	$(BIN)/python benchmarks/peers.py $(ARGS)

bench-short:
	$(PYTHON) benchmarks/against_release.py $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@
