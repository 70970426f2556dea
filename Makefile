PYTHON ?= $(shell command -v python3.11 || echo python3)
CORES ?= all
BIN := .venv/bin
LOCK = $(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate

.PHONY: demo install test lint format bench lock

demo: install
	@PYTHONPATH=scripts $(BIN)/python -m warpdiff demo --cores $(CORES)

# Like pip, it byte-compiles the package, which every job would otherwise do if Python may not.
install: .venv/requirements.done
	@$(BIN)/python -m compileall -q scripts

test: lint
	$(BIN)/pytest --numprocesses 2 --dist loadfile

lint: install .venv/test.done
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

format: .venv/test.done
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .
	$(BIN)/snakefmt Snakefile workflow

bench: install .venv/test.done .venv/bench.done
	PYTHONPATH=scripts:tests OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks $(ONLY)

# Each lock pins what its part of pyproject.toml needs. Delete one to upgrade it.
lock: install
	$(BIN)/pip install --quiet uv
	$(LOCK) pyproject.toml -o envs/requirements.lock
	$(LOCK) --group test -c envs/requirements.lock -o envs/test.lock
	$(LOCK) --group bench -c envs/requirements.lock -c envs/test.lock -o envs/bench.lock
	sed '/^  - pip:/q' envs/warpdiff.yaml > envs/warpdiff.new
	sed 's/.*/      - "&"/' envs/requirements.lock >> envs/warpdiff.new
	mv envs/warpdiff.new envs/warpdiff.yaml

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/test.done .venv/bench.done: .venv/requirements.done

.venv/%.done: envs/%.lock | $(BIN)/python
	$(BIN)/pip install --quiet --no-deps -r $<
	touch $@
