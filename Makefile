PYTHON ?= python3
DOMAIN ?= travel
DATA ?= ../shared/data
TRAINED := servers/english/transforms
BIN := .venv/bin
INSTALLED := .venv/installed
AXE_VERSION := 4.14.1
AXE := .venv/axe-core/axe-core-$(AXE_VERSION).tgz

.PHONY: install fetch demo serve test test-all lint benchmarks models

install: $(INSTALLED)

$(INSTALLED): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Hubbub needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[dev,postgres]'
	@touch $@

# Ahead of the tests, so that none waits for a download. Anything else fetches a model when it first needs it.
fetch: $(INSTALLED)
	$(BIN)/hubbub models --fetch

# The browser tests check each screen with axe-core. Without npm they are skipped.
$(AXE): | $(INSTALLED)
	mkdir -p $(@D)
	if command -v npm >/dev/null; then cd $(@D) && npm pack --silent axe-core@$(AXE_VERSION) && tar -xzf $(@F) package/axe.min.js; fi

demo: $(INSTALLED)
	@$(BIN)/python tasks/travel/demo.py demo.wav

serve: $(INSTALLED)
	@$(BIN)/hubbub serve $(DOMAIN)

test: fetch
	$(BIN)/python -m pytest --numprocesses 3 -m 'not full'

test-all: test $(AXE)
	$(BIN)/python -m pytest --numprocesses 3 -m full

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmarks: export HUBBUB_TEST_DATA = $(DATA)
benchmarks: $(INSTALLED)
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[benchmarks]'
	$(BIN)/python -m benchmarks.relay
	$(BIN)/python -m benchmarks.system
	$(BIN)/python -m venv .venv/peer && .venv/peer/bin/python -m pip install --quiet '.[peer]'
	$(BIN)/python -m benchmarks.live $(DATA) --peer-python .venv/peer/bin/python
	$(BIN)/python -m benchmarks.faults
	$(BIN)/python -m benchmarks.actions
	$(BIN)/python -m benchmarks.outages
	$(BIN)/python -m benchmarks.phoenix
	$(BIN)/python -m benchmarks.long_lists
	$(BIN)/python -m benchmarks.language
	$(BIN)/python -m benchmarks.learning $(DATA)
	$(BIN)/python -m benchmarks.recognition $(DATA)
	$(BIN)/python -m benchmarks.answers $(DATA)
	$(BIN)/python -m benchmarks.clinic b
	$(BIN)/python -m benchmarks.clinic b --spoken
	$(BIN)/python -m benchmarks.summaries $(DATA)/stories
	$(BIN)/python -m benchmarks.conference $(DATA) --spoken 40
	$(BIN)/python -m benchmarks.navigation --data $(DATA)
	$(BIN)/python -m benchmarks.reading $(DATA)
	$(BIN)/python -m benchmarks.voice $(DATA)/voice
	$(BIN)/python -m benchmarks.review
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks.echo $(DATA)
	$(BIN)/python -m benchmarks.pickup $(DATA)
	$(BIN)/python -m benchmarks.joins
	$(BIN)/python -m benchmarks.recording_script
	$(BIN)/hubbub simulate travel --seed 401 --habits 0
	$(BIN)/hubbub simulate travel --seed 401 --habits 0 --errors 20%
	$(BIN)/hubbub simulate travel --seed 401 --habits 0 --spoken --calls 30

# The confidence model comes last, since it learns from the decoders.
models: $(INSTALLED)
	$(BIN)/hubbub adapt --calls $(DATA)/an4/train.jsonl --gender f --out $(TRAINED)/female
	$(BIN)/hubbub adapt --calls $(DATA)/an4/train.jsonl --gender m --out $(TRAINED)/male
	$(BIN)/hubbub adapt --calls $(DATA)/an4/train.jsonl --out $(TRAINED)/telephone
	$(BIN)/python -m training.children $(DATA)
	$(BIN)/python -m training.miscues $(DATA)
	$(BIN)/python -m training.backgrounds $(DATA)
	$(BIN)/python -m training.enhancer $(DATA)
	$(BIN)/python -m training.confidence $(DATA)
	$(BIN)/python -m training.opinions $(DATA)
