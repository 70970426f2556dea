"""Runs one step: ``__main__.py STEP THREADS LOG``, with its files and settings on
standard input.
"""

import gc
import importlib
import inspect
import json
import logging
import os
import sys
from pathlib import Path


def main(step: str, threads: str, log: str) -> int:
    # Our own threads do the work. Those of libraries would exceed what the job was given, and
    # would make the order of sums depend on the machine.
    for library in ("OMP", "OPENBLAS", "MKL", "NUMBA"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    # Last, so that the libraries of a conda environment come before any that lie beside the
    # package.
    sys.path.append(str(Path(__file__).resolve().parents[2]))
    from warpdiff.errors import InputError
    from warpdiff.study.paths import unlinked

    job = json.load(sys.stdin)
    _start_logging(Path(log))
    arguments = {
        name: unlinked(value) if isinstance(value, str) else [unlinked(path) for path in value]
        for name, value in job["files"].items()
    }
    gc.disable()  # collecting during the imports finds nothing, and takes a tenth of their time
    run = importlib.import_module(f"warpdiff.steps.{step}").run
    gc.freeze()
    gc.enable()
    offered = arguments | {"settings": job["settings"], "threads": int(threads)}
    try:
        run(**{name: offered[name] for name in inspect.signature(run).parameters})
    except (InputError, OSError) as error:
        logging.getLogger("warpdiff").error("%s", error)
        return 1
    except Exception:
        logging.getLogger("warpdiff").exception("%s failed. Please report this.", step)
        return 2
    return 0


def _start_logging(log: Path) -> None:
    """Everything goes to the log. Warnings, errors and progress also reach the terminal."""
    log.parent.mkdir(parents=True, exist_ok=True)
    terminal = logging.StreamHandler()
    terminal.addFilter(lambda r: r.levelno >= logging.WARNING or r.name == "warpdiff.progress")
    handlers: list[logging.Handler] = [logging.FileHandler(log, "w", "utf-8"), terminal]
    logging.basicConfig(format="%(message)s", handlers=handlers)
    logging.captureWarnings(True)
    logging.getLogger("warpdiff").setLevel(logging.INFO)


if __name__ == "__main__":
    status = main(*sys.argv[1:])
    logging.shutdown()
    os._exit(status)  # all files are closed, and tearing down numba takes longer than many a step
