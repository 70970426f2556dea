"""Converts one vendor file."""

import json
import logging
from pathlib import Path

from warpdiff.errors import InputError
from warpdiff.formats import download
from warpdiff.formats.atomic import write_text
from warpdiff.formats.raw.convert import convert

_LOG = logging.getLogger(__name__)


def run(vendor: list[Path], run: Path, checksums: Path, command: list[str], sha256: str) -> None:
    """``vendor`` is the run's file or folder, and any files that go with it."""
    found = [download.sha256(path) for path in vendor]
    if sha256 and found[0] != sha256.lower():
        raise InputError(f"{vendor[0]}: its SHA-256 is {found[0]}, but the sheet says {sha256}.")
    _LOG.info("%s", convert(command, vendor, run))
    records = [
        {"path": str(path.absolute()), "sha256": checksum}
        for path, checksum in zip(vendor, found, strict=True)
    ]
    write_text(checksums, json.dumps(records))
