"""The lines that the workflow and its jobs print, marked so that the command can pick them out."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from warpdiff.errors import InputError
from warpdiff.study.paths import unlinked

WARNING, ERROR, OUTDIR = "Warning: ", "Error: ", "Results go to "


class Marked(logging.Formatter):
    """Starts each line of a warning or an error with its kind. A traceback stays unmarked."""

    def formatMessage(self, record: logging.LogRecord) -> str:
        mark = ERROR if record.levelno >= logging.ERROR else WARNING
        mark *= record.levelno >= logging.WARNING
        return "\n".join(mark + line for line in record.getMessage().splitlines())


class _Keeping(logging.StreamHandler):  # type: ignore[type-arg]
    """Prints messages, and keeps their texts."""

    def __init__(self) -> None:
        super().__init__()
        self.texts: list[str] = []
        self.setFormatter(Marked())

    def emit(self, record: logging.LogRecord) -> None:
        if record.getMessage() not in self.texts:
            self.texts.append(record.getMessage())
            super().emit(record)


@contextmanager
def plain_messages() -> Iterator[list[str]]:
    """Print each warning once, and end the program on bad input with its message alone.

    The block is given a list, which the warnings are added to.
    """
    logger = logging.getLogger("warpdiff")
    terminal = _Keeping()
    logger.addHandler(terminal)
    try:
        yield terminal.texts
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(1)
    finally:
        logger.removeHandler(terminal)


def announce_outdir(out: Path) -> None:
    print(f"{OUTDIR}{unlinked(str(out)).absolute()}", file=sys.stderr)


def announce_cost(sentence: str) -> None:
    """Print what a dry run's jobs would cost, if there are any."""
    if sentence:
        print(sentence, file=sys.stderr)


def announce_report(out: Path) -> None:
    if (out / "report.html").exists():
        print(f"The report is {unlinked(str(out / 'report.html'))}", file=sys.stderr)
