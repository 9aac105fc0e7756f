PYTHON ?= python3
BIN := .venv/bin

PORTS := rp2-rpi-pico-w esp32

.PHONY: demo test lint emulate

demo: .venv/.installed
	@$(BIN)/eewbox demo

test: lint
	$(BIN)/pytest -n auto

lint: .venv/.installed-test $(PORTS:%=.venv/stubs/%)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	for port in $(PORTS); do \
	  MYPYPATH=.venv/stubs/$$port:firmware $(BIN)/mypy --config-file boards/mypy.ini \
	    --custom-typeshed-dir .venv/stubs/$$port --cache-dir .mypy_cache/$$port || exit 1; \
	done

# The emulator forwards the board's traffic to the real network, so it gets a network of its own.
emulate: .venv/.installed-bench
	@test -f "$(IMAGE)" || { echo "make emulate IMAGE=FILE.uf2, from https://micropython.org/download/RPI_PICO_W/"; exit 2; }
	unshare -rn $(BIN)/python tools/emulate.py "$(IMAGE)"

# Each port's stubs replace the standard library's, so each has a folder of its own.
.venv/stubs/%: | .venv/.installed
	$(BIN)/pip install --quiet --target $@ 'micropython-$*-stubs==1.29.*'

.venv/.installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/.installed-%: .venv/.installed
	$(BIN)/pip install --quiet --editable '.[$*]'
	@touch $@
