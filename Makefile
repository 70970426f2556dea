CONDA ?= conda
CORES ?= all
BIN := .venv/bin
LOCK = $(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate

.PHONY: demo install test test-conda lint format data bench lock

demo: install
	@PYTHONPATH=scripts $(BIN)/python -m warpdiff demo --cores $(CORES)

# Like pip, it byte-compiles the package, which every job would otherwise do if Python may not.
install: .venv/requirements.done
	@$(BIN)/python -m compileall -q scripts

test: lint
	$(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder

test-conda: install .venv/test.done
	$(BIN)/pytest tests/conda_check.py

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

data: install
	PYTHONPATH=scripts:tests $(BIN)/python -W ignore:::runpy -m benchmarks.headline.data

bench: install .venv/test.done .venv/bench.done
	PYTHONPATH=scripts:tests OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks $(ONLY)

# Each lock pins what its part of pyproject.toml needs. Delete one to upgrade it.
lock: install
	$(BIN)/pip install --quiet uv
	$(LOCK) pyproject.toml --extra search -o envs/requirements.lock
	$(LOCK) --group test -c envs/requirements.lock -o envs/test.lock
	$(LOCK) --group bench -c envs/requirements.lock -c envs/test.lock -o envs/bench.lock
	$(CONDA) create --dry-run --json -n warpdiff-lock --override-channels -c conda-forge python=3.11 pip \
	    | $(BIN)/python envs/pin_conda.py

$(BIN)/python:
	@python=$$(envs/find_python.sh) && "$$python" -m venv .venv

.venv/test.done .venv/bench.done: .venv/requirements.done

.venv/%.done: envs/%.lock | $(BIN)/python
	$(BIN)/pip install --quiet --no-deps -r $<
	touch $@
