# Each target first installs whatever it lacks. docs/install.md describes the variables.
PYTHON ?= python3
VENV ?= .venv

SETUP = PYTHON='$(PYTHON)' VENV='$(VENV)' sh packaging/setup.sh
BIN = $(VENV)/bin
BENCHMARKS = $(subst /,.,$(basename $(wildcard tests/benchmarks/bench_*.py)))

.PHONY: run test lint bench dev
.NOTPARALLEL:

run:
	@$(SETUP) run
	$(BIN)/stellwerk desk $(ARGS)

test: dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 $(ARGS)

lint: dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: dev
	@status=0; for name in $(BENCHMARKS); do \
		echo "== $$name"; $(BIN)/python -m $$name || status=1; \
	done; exit $$status

dev:
	@$(SETUP) dev
