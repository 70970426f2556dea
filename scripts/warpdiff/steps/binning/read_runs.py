"""Reads raw runs."""

import json
import logging
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from warpdiff.binning.collect import EmptyRunError, UnfitRunError, collect
from warpdiff.binning.fragments import FragmentCollector
from warpdiff.binning.scan_times import rounded_times
from warpdiff.errors import InputError, raise_all
from warpdiff.formats.atomic import write_text
from warpdiff.formats.download import sha256
from warpdiff.formats.raw.reader import read_scans
from warpdiff.formats.raw.scan_kinds import NoScansError
from warpdiff.formats.raw.time_stamp import start_time
from warpdiff.formats.store import save
from warpdiff.model.names import slug
from warpdiff.model.runs import Run
from warpdiff.model.spectra import FragmentSink
from warpdiff.runtime.parallel import stream_processes

_LOG = logging.getLogger(__name__)


class SheetRow(NamedTuple):
    """A run's cells in the sheet. Absent ones are empty."""

    name: str
    sha256: str
    column: str


def run(
    raw: list[Path],
    runs: Path,
    samples: list[SheetRow],
    polarity: str | None,
    scan_range: str | None,
    threads: int,
    fragments: bool = True,
) -> None:
    """Write each run's points, checksum, sort key and MS2 spectra into the folder ``runs``."""

    def store(k: int) -> str:
        """Returns what is wrong with the run, so that all bad runs are named at once."""
        path, sample, collector = raw[k], samples[k], FragmentCollector()
        try:
            checksum = sha256(path)
            if sample.sha256 and checksum != sample.sha256.lower():
                return f"{path}: its SHA-256 is {checksum}, but the sheet says {sample.sha256}."
            sink = collector.add if fragments else None
            points = _read(path, sample.column, polarity, scan_range, sink)
        except InputError as error:
            return str(error)
        _LOG.info("%s: %d scans from %.1f to %.1f s", path, len(points.rt), *points.rt[[0, -1]])
        points = replace(points, started=start_time(path), wide_scans=collector.wide)
        save(runs / f"{slug(sample.name)}.npz", points)
        if collector.damaged:
            _LOG.warning(
                "%s: %d MS2 spectra are damaged, and are left out. To use them, convert the run "
                "again.",
                path,
                collector.damaged,
            )
        if spectra := collector.spectra():
            save(runs / f"{slug(sample.name)}.ms2", spectra)
        record = {"path": str(path.absolute()), "sha256": checksum}
        write_text(runs / f"{slug(sample.name)}.json", json.dumps(record))
        write_text(runs / f"{slug(sample.name)}.key", json.dumps(points.sort_key))
        return ""

    raise_all([problem for problem in stream_processes(store, range(len(raw)), threads) if problem])


def _read(
    raw: Path, column: str, polarity: str | None, scan_range: str | None, sink: FragmentSink | None
) -> Run:
    """The run's spectra, or its chromatograms if it has none or a ``column`` is named."""
    try:
        if not column:
            return collect(read_scans(raw, polarity, scan_range, sink))
    except EmptyRunError as error:
        raise InputError(f"{raw}: {error}. Take it out of the sheet.") from None
    except UnfitRunError as error:
        raise InputError(f"{raw}: {error}.") from None
    except NoScansError:
        pass
    from warpdiff.binning.chromatograms import chromatogram_run
    from warpdiff.formats.raw.chromatograms import read_chromatograms

    traces, channels = read_chromatograms(raw, column)
    return chromatogram_run(replace(traces, rt=rounded_times(traces.rt)), channels)
