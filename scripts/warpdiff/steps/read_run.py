"""Reads one raw run."""

import json
import logging
from pathlib import Path
from typing import Any

from warpdiff.binning.collect import EmptyRunError, collect
from warpdiff.errors import InputError
from warpdiff.formats.atomic import write_text
from warpdiff.formats.download import sha256
from warpdiff.formats.raw import read_scans
from warpdiff.formats.scan_kinds import NoScansError
from warpdiff.formats.store import save
from warpdiff.runs import Run

_LOG = logging.getLogger(__name__)


def run(raw: Path, run: Path, checksum: Path, settings: dict[str, Any]) -> None:
    found = sha256(raw)
    if settings["sha256"] and found != settings["sha256"].lower():
        raise InputError(f"{raw}: its SHA-256 is {found}, but the sheet says {settings['sha256']}.")
    points = None if settings["column"] else _spectra(raw, settings)
    if points is None:
        from warpdiff.binning.chromatograms import chromatogram_run
        from warpdiff.formats.chromatograms import read_chromatograms

        points = chromatogram_run(*read_chromatograms(raw, settings["column"]))
    _LOG.info("%s: %d scans from %.1f to %.1f s", raw, len(points.rt), *points.rt[[0, -1]])
    save(run, points)
    write_text(checksum, json.dumps({"path": str(raw), "sha256": found}))


def _spectra(raw: Path, settings: dict[str, Any]) -> Run | None:
    try:
        return collect(read_scans(raw, settings["polarity"], settings["scan_range"]))
    except EmptyRunError as error:
        raise InputError(f"{raw}: {error}. Take it out of the sheet.") from None
    except NoScansError:
        return None
