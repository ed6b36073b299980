PYTHON ?= python3
BIN := .venv/bin
ON_TWO_CORES := -q -n 2 --maxschedchunk 4

.PHONY: run test test-long lint bench soak test-peers test-floors vscode pictures

run: .venv/has-base
	@echo "|-> goes through two measurements and is read in the X basis, where it is 1."
	@echo "First bit: through their SWITCH. Second bit: through a fixed order."
	$(BIN)/qifc run programs/switch.qif --shots 1000 --seed 1

test: .venv/has-dev
	$(BIN)/pytest $(ON_TWO_CORES)

test-long: .venv/has-dev
	QIFC_EXAMPLES=25 $(BIN)/pytest $(ON_TWO_CORES) -m "not peers"

lint: .venv/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/qifc fmt --check programs qifc

bench: .venv/has-peers
	$(BIN)/python -m compileall -q qifc
	$(BIN)/python -m benchmarks $(ARGS)

soak: .venv/has-dev
	PYTHONPATH=tests $(BIN)/python -m soak $(ARGS)

test-peers: .venv-peers/has-readers
	.venv-peers/bin/pytest -q -m peers tests/output/test_peers.py

.venv-peers/has-readers: pyproject.toml
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/python -m pip install -q -e ".[readers]"
	touch $@

test-floors: .venv-floors/has-dev
	.venv-floors/bin/pytest $(ON_TWO_CORES)

.venv-floors/has-dev: pyproject.toml
	$(PYTHON) -m venv .venv-floors
	$(PYTHON) tests/floors.py > .venv-floors/constraints.txt
	.venv-floors/bin/python -m pip install -q -c .venv-floors/constraints.txt -e ".[dev]"
	touch $@

pictures: .venv/has-dev
	$(BIN)/qifc draw programs/semantics/flips.qif --view boxes -o docs/pictures/switch.png
	$(BIN)/qifc sweep programs/gallery/through_noise.qif --over p=0:1:41 --metric holevo --plot docs/pictures/holevo.png >/dev/null

vscode:
	cd editors/vscode && npm install --no-package-lock --no-audit --no-fund && npm test && npm run package

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/has-base: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	$(BIN)/python -m compileall -q qifc
	touch $@

.venv/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[$*]"
	$(BIN)/python -m compileall -q qifc
	touch $@
