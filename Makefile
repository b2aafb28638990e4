# Each target first installs whatever it lacks. docs/install.md describes the variables.
PYTHON ?= python3
VENV ?= .venv
# One more than the cores, since many tests wait in real time.
WORKERS ?= $(shell $(PYTHON) -c 'import os; print(min(4, (os.cpu_count() or 1) + 1))')

SETUP = PYTHON='$(PYTHON)' VENV='$(VENV)' sh packaging/setup.sh
BIN = $(VENV)/bin
BENCHMARKS = $(subst /,.,$(basename $(wildcard tests/benchmarks/bench_*.py)))

OLDEST_QT = 6.8.0.2
OLDEST_QT_FOLDER = $(abspath $(VENV))/qt-$(OLDEST_QT)
BUNDLE = dist/stellwerk-linux-$(shell uname -m).tar.gz

.PHONY: run test test-oldest-qt lint bench dev install-desktop uninstall-desktop bundle
.NOTPARALLEL:

run:
	@$(SETUP) run
	$(BIN)/stellwerk desk $(ARGS)

test: dev
	$(BIN)/pytest --numprocesses $(WORKERS) $(ARGS)

# The newest Qt for Raspberry Pi OS bookworm, in a folder that goes before the environment's own.
test-oldest-qt: dev
	@test -d '$(OLDEST_QT_FOLDER)' || { rm -rf '$(OLDEST_QT_FOLDER).part' && \
		$(BIN)/pip install --quiet --disable-pip-version-check --no-compile \
			--target '$(OLDEST_QT_FOLDER).part' PySide6-Essentials==$(OLDEST_QT) && \
		mv '$(OLDEST_QT_FOLDER).part' '$(OLDEST_QT_FOLDER)'; }
	PYTHONPATH='$(OLDEST_QT_FOLDER)'$${PYTHONPATH:+:$$PYTHONPATH} EXPECTED_PYSIDE=$(OLDEST_QT) \
		$(BIN)/pytest -p tests.packaging.expected_qt --numprocesses $(WORKERS) tests/desk $(ARGS)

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

install-desktop:
	@$(SETUP) run
	sh packaging/install-desktop.sh $(BIN)/stellwerk

uninstall-desktop:
	sh packaging/install-desktop.sh --remove

bundle:
	@$(SETUP) bundle
	$(BIN)/pyinstaller --noconfirm --log-level WARN packaging/bundle/stellwerk.spec
	cp LICENSE resources/icons/stellwerk.svg packaging/stellwerk.desktop packaging/desktop-entry.sh \
		packaging/install-desktop.sh packaging/raspberry-pi.sh dist/stellwerk
	tar -czf $(BUNDLE) -C dist stellwerk
	$(BIN)/python packaging/bundle/check.py $(BUNDLE)
