"""Sets aside the tables of an earlier run that the study no longer gives."""

import logging
import shutil
from collections.abc import Iterable
from pathlib import Path

_LOG = logging.getLogger(__name__)


def set_aside(paths: Iterable[Path], folder: Path) -> None:
    """Move those of the ``paths`` that exist into ``folder``, in place of any older ones there."""
    for path in filter(Path.exists, paths):
        target = folder / path.name
        if target.is_dir():
            shutil.rmtree(target)
        folder.mkdir(parents=True, exist_ok=True)
        path.replace(target)
        _LOG.info("The study no longer gives %s. The old one is now in %s.", path.name, folder)
