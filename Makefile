PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
# Each worker has one core, and the idle threads of OpenBLAS would spin on the others.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses=auto --maxprocesses=8 --dist=worksteal
export PATH := $(CURDIR)/$(BIN):$(PATH)
JS_TOOLS := .venv/node/node_modules/.bin
JS_SOURCE := fractalbook/widgets/browser fractalbook/_publishing/pdf

.PHONY: book run-pages site pdf check test lint lint-js format-js page results lab clean

book: run-pages
	$(MAKE) site

# Always from clean: an incremental build misses changes to the package and can hide a failed cell.
run-pages: $(READY)
	rm -rf _build
	$(BIN)/python -m fractalbook._publishing.execution

site: $(READY)
	$(BIN)/jupyter-book build . -W --keep-going

# The whole book as _build/fractalbook.pdf, printed from the site by Chromium.
# The browser is looked for first, as the site takes minutes.
pdf: $(READY)
	$(BIN)/python -m fractalbook._publishing.pdf --find-chromium
	$(MAKE) book
	$(BIN)/python -m fractalbook._publishing.pdf

# The quick loop: all that needs no book, no browser and no long search.
check: lint
	$(PYTEST) -m 'not slow'

# Sphinx and the linters each use one core, so they run side by side.
test: run-pages
	$(MAKE) --jobs=2 site lint
	$(PYTEST)

lint: $(READY) lint-js
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# The JavaScript tools need npm and a recent Node.js, and nothing else does, so they may be skipped.
# Node.js learnt to require a module in the very releases that they ask for.
HAS_NODE := $(shell command -v npm >/dev/null && node -p process.features.require_module 2>/dev/null)
ifeq ($(HAS_NODE),true)
lint-js: $(JS_TOOLS)/oxlint
	$(JS_TOOLS)/oxlint --deny-warnings $(JS_SOURCE)
	$(JS_TOOLS)/oxfmt --check $(JS_SOURCE)
else
lint-js:
	@echo "The JavaScript is not linted: that needs npm, and Node.js 20.19, 22.12 or later"
	@test -z "$(FRACTALBOOK_NO_SKIPS)"
endif

format-js: $(JS_TOOLS)/oxlint
	$(JS_TOOLS)/oxfmt $(JS_SOURCE)

$(JS_TOOLS)/oxlint: | $(READY)
	npm install --prefix .venv/node --no-audit --no-fund --silent oxlint@1.99.0 oxfmt@0.83.0

# Run one page and print its text output: make page PAGE=book/primer/bits.md
page: $(READY)
	$(BIN)/python -m fractalbook._publishing.run_page $(PAGE)

# Measure the results page's data again: make results IMAGES=folder
results: $(READY)
	$(BIN)/fractalbook replicate "$(IMAGES)" --out fractalbook/evaluation/replication.json

# Further options for JupyterLab go in LAB_FLAGS.
lab: $(READY)
	$(BIN)/fractalbook notebooks notebooks
	$(BIN)/jupyter lab notebooks --LabApp.default_url=/lab/tree/00-start.ipynb $(LAB_FLAGS)

clean:
	rm -rf _build

# The pins have wheels for these Pythons only. With another, pip would fail at length.
IN_USE = $(or $(wildcard $(BIN)/python),$(PYTHON))
VERSION = $(shell $(IN_USE) -c 'import sys; print("%d.%d" % sys.version_info[:2])' 2>/dev/null)
MACHINE = $(shell $(IN_USE) -c 'import platform as p; print(p.system() + "-" + p.machine())' 2>/dev/null)
SUPPORTED = 3.11 3.12 3.13 $(if $(filter Darwin-x86_64,$(MACHINE)),,3.14)
UNSUPPORTED = Python 3.11 to $(lastword $(SUPPORTED)) is needed, but $(IN_USE) is \
	$(or $(VERSION),missing); name another, as in PYTHON=python3.13

$(READY): requirements.txt pyproject.toml
	$(if $(filter $(VERSION),$(SUPPORTED)),,$(error $(UNSUPPORTED)))
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -r requirements.txt
	$(BIN)/pip install --quiet --no-deps -e .
	touch $@
