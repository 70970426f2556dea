"""Converts one vendor file."""

import logging
from pathlib import Path

from warpdiff.errors import InputError
from warpdiff.formats import download
from warpdiff.formats.convert import convert

_LOG = logging.getLogger(__name__)


def run(vendor: Path, run: Path, command: list[str], sha256: str) -> None:
    if sha256 and (found := download.sha256(vendor)) != sha256.lower():
        raise InputError(f"{vendor}: its SHA-256 is {found}, but the sheet says {sha256}.")
    _LOG.info("%s", convert(command, vendor, run))
