"""The script of every rule. It calls ``run`` in the module that the param ``step`` names.

Each argument of ``run`` is the input, output or param of that name, or ``threads``, or the
``notices`` of the jobs before it. With the input ``numbering``, the params that follow the order of
the runs are first renumbered, as ``study/numbering.py`` explains.
"""

import ctypes
import gc
import importlib
import logging
import os
import resource
import sys
import time
from pathlib import Path
from typing import Any

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # from glibc's malloc.h


def main(job: Any) -> int:
    """``job`` is the object that Snakemake gives a script. Returns the exit status."""
    began = time.perf_counter()
    _prepare_process()
    from warpdiff.errors import InputError
    from warpdiff.model.names import LEARNING
    from warpdiff.runtime.home import step_module
    from warpdiff.steps.common import notices
    from warpdiff.steps.common.arguments import typed_arguments
    from warpdiff.study.numbering import renumbered

    _start_logging(Path(job.log[0]))
    step = job.params.step[0]
    folder = Path(job.params.step[1])
    logger = logging.getLogger("warpdiff")
    try:
        run = importlib.import_module(step_module(step)).run
        given = {
            name: v for part in (job.input, job.output, job.params) for name, v in part.items()
        }
        for file in job.input.get("numbering", ()):
            given |= renumbered(given, job.params.step[2], Path(file))
        earlier = notices.inherited(folder, job.input)
        given |= {"threads": job.threads, "notices": [each._asdict() for each in earlier]}
        place = job.wildcards.get("variant", "").removesuffix(LEARNING) + job.wildcards.get(
            "method", ""
        )
        with notices.recorded(place.rstrip("/")) as own:
            run(**typed_arguments(run, given))
        notices.hand_on(folder, job.output, earlier + own)
    except (InputError, OSError) as error:
        logger.error("%s", error)
        return 1
    except Exception as error:
        logger.exception("%s failed with %r. Please report it, with %s.", step, error, job.log[0])
        return 2
    kilobytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    logger.info("Took %.1f s and %d MB.", time.perf_counter() - began, kilobytes // 1024)
    return 0


def _prepare_process() -> None:
    # Our own threads do the work. Those of libraries would exceed what the job was given, and
    # would make the order of sums depend on the machine.
    for library in ("OMP", "OPENBLAS", "MKL", "NUMBA"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    # Imports make many objects and no garbage. Looking for it would take a tenth of their time.
    gc.set_threshold(500_000)
    # Lets glibc reuse the memory of tile-sized arrays, and not fetch fresh pages for each one.
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(_M_MMAP_THRESHOLD, 32 << 20)
        mallopt(_M_TRIM_THRESHOLD, 128 << 20)
    # The package is taken from beside the workflow, and all else from the job's environment.
    sys.path.insert(0, str(Path(__file__).resolve().parents[2]))
    importlib.import_module("warpdiff")
    del sys.path[0]


def _start_logging(log: Path) -> None:
    """Everything goes to the log. Warnings, errors and progress also reach the terminal."""
    from warpdiff.terminal.messages import Marked

    log.parent.mkdir(parents=True, exist_ok=True)
    terminal = logging.StreamHandler()
    terminal.addFilter(lambda r: r.levelno >= logging.WARNING or r.name == "warpdiff.progress")
    handlers: list[logging.Handler] = [logging.FileHandler(log, "w", "utf-8"), terminal]
    for handler in handlers:
        handler.setFormatter(Marked())
    logging.basicConfig(handlers=handlers)
    logging.captureWarnings(True)
    logging.getLogger("warpdiff").setLevel(logging.INFO)


if __name__ == "__main__":
    status = main(globals()["snakemake"])
    logging.shutdown()
    os._exit(status)  # all files are closed, and tearing down numba takes longer than many a step
