# Each target is a task of tasks.py, which also works without make.
PYTHON ?= python3

.PHONY: report test coverage verify lint expected generate release benchmark

report test coverage verify lint expected generate release benchmark:
	@$(PYTHON) tasks.py $@
