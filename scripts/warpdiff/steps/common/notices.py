"""Hands each job's warnings on to the jobs after it, so that the report can show them all.

Every output that has warnings behind it gets a small file of them in a folder of its own.
"""

import json
import logging
import os
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from warpdiff.formats.atomic import write_text
from warpdiff.model.names import digest


class Notice(NamedTuple):
    """A warning's ``text``, and the folder of results that it is about, which may be empty."""

    text: str
    place: str


def inherited(folder: Path, inputs: Iterable[str]) -> list[Notice]:
    """Return the warnings of all jobs that led to the ``inputs``, each once."""
    files = [_file(folder, path) for path in inputs]
    lists = (json.loads(file.read_text("utf-8")) for file in files if file.exists())
    return list(dict.fromkeys(Notice(*each) for own in lists for each in own))


def hand_on(folder: Path, outputs: Iterable[str], notices: Sequence[Notice]) -> None:
    """Attach the ``notices`` to the ``outputs``, in place of any older ones."""
    for file in (_file(folder, path) for path in outputs):
        if notices:
            write_text(file, json.dumps(notices))
        else:
            file.unlink(missing_ok=True)


def _file(folder: Path, path: str) -> Path:
    return folder / f"{digest(os.path.relpath(path, folder))}.json"


class _OneLine(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return json.dumps(record.getMessage())


@contextmanager
def recorded(place: str) -> Iterator[list[Notice]]:
    """Give a list that holds the block's warnings once it has ended.

    They pass through a file, so that those of forked workers are among them.
    """
    notices: list[Notice] = []
    with tempfile.TemporaryFile("a+") as file:
        handler = logging.StreamHandler(file)
        handler.setLevel(logging.WARNING)
        handler.setFormatter(_OneLine())
        logger = logging.getLogger("warpdiff")
        logger.addHandler(handler)
        try:
            yield notices
        finally:
            logger.removeHandler(handler)
        file.seek(0)
        # Workers finish in any order, and the report must not depend on that.
        notices += sorted(Notice(json.loads(line), place) for line in file)
