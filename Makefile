PYTHON ?= python3
BIN := .venv/bin
FOLDERS := support spec codegen proofs conformance model simulation

.PHONY: expected report test coverage verify lint generate benchmark

report: .venv/run.stamp  ## Prove 4.0.0 and write report/report.html
	@$(BIN)/python editors/pyright.py
	$(BIN)/etcs prove --out report

test: .venv/dev.stamp  ## The tests
	$(BIN)/pytest -q -n auto --dist loadfile

coverage: .venv/dev.stamp  ## The tests, with their branch coverage of the written code
	$(BIN)/pytest -q -n auto --dist loadfile --cov

verify: .venv/dev.stamp  ## The slow, exhaustive checks
	$(BIN)/pytest -q -n auto -m exhaustive

# mypy cannot follow setuptools' package-dir, so it reads the package from a folder of links.
lint: .venv/dev.stamp  ## ruff on all code; the import contracts and mypy on the source
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python .ci/layers.py
	@$(BIN)/python editors/pyright.py
	@rm -rf .typing && mkdir -p .typing/etcs
	@for path in $(FOLDERS) etcs/*; do ln -s ../../$$path .typing/etcs/; done
	cd .typing && ../$(BIN)/mypy --config-file ../pyproject.toml --cache-dir ../.mypy_cache -p etcs

expected: .venv/dev.stamp  ## Write afresh the whole outputs that tests compare with
	rm -f $$(find tests -path '*/expected/test_*.txt')
	WRITE_EXPECTED=1 $(BIN)/pytest -q $$(grep -rlE 'def test_.*\bexpect\b' tests --include='test_*.py')

generate: .venv/run.stamp  ## Regenerate model/generated
	for folder in spec/srs/*/; do $(BIN)/etcs generate --srs $$(basename $$folder) || exit; done

benchmark: .venv/dev.stamp  ## Measure speed and memory
	for script in benchmarks/bench_*.py; do $(BIN)/python $$script || exit; done

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/run.stamp: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install -q -c constraints.txt -e .
	@touch $@

.venv/dev.stamp: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install -q -c constraints.txt -e '.[dev]'
	@touch $@ .venv/run.stamp
