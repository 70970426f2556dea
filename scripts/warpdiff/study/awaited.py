"""Remembers which inputs the rules of another workflow make.

Such a file must not change the plan once it is there, or the next call would repeat every job.
"""

import json
import os
from collections.abc import Iterable
from pathlib import Path

from warpdiff.formats.atomic import write_text

_RECORD = Path(".snakemake/warpdiff/awaited.json")


def awaited_files(paths: Iterable[str]) -> set[str]:
    """Return those ``paths`` that do not exist, or did not when a study first named them."""
    known = set(json.loads(_RECORD.read_text())) if _RECORD.exists() else set()
    relative = {path: os.path.relpath(path) for path in paths}
    if missing := {own for own in relative.values() if not os.path.exists(own)} - known:
        known |= missing
        write_text(_RECORD, json.dumps(sorted(known)))
    return {path for path, own in relative.items() if own in known}
