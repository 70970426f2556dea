"""Reads Thermo's RAW files through opentfraw, which needs no library of the vendor's."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from warpdiff.errors import InputError
from warpdiff.formats.compressed import is_gzipped, open_plain
from warpdiff.model.runs import Scan
from warpdiff.model.spectra import WIDE_SCAN, WIDEST_ISOLATION, FragmentScan, FragmentSink

THERMO_MARK = b"\x01\xa1" + "Finnigan".encode("utf-16-le")
CONVERT = "Convert it to mzML, for example with ProteoWizard's msconvert or the setting convert"
_BLANK_KIND = "ITMS - c EI "  # This is what bytes of zero read as.
_SOURCES = ("EI", "CI", "FAB", "ESI", "APCI", "NSI", "TSP", "FD", "MALDI", "GD")
Record = dict[str, Any]


def read_thermo(path: Path, sink: FragmentSink | None = None) -> Iterator[Scan]:
    """Yield the MS1 scans, as the instrument's own centroids if it stored any.

    Any MS2 scans go to ``sink``.
    """
    with _opened(path) as raw:
        survey = None
        for number in range(raw.first_scan, raw.last_scan + 1):
            with _decoding(f"scan {number}"):
                record = _checked_record(raw, number, survey)
                is_survey = record["ms_level"] == 1
                is_wanted = is_survey or (sink is not None and _has_precursor(record))
                scan = _scan(raw, record) if is_wanted else None
            if scan is not None and is_survey:
                survey = record
                yield scan
            elif scan is not None and sink:
                name = f"controllerType=0 controllerNumber=1 scan={number}"
                sink(FragmentScan(scan, name, record["precursor_mz"], abs(record["charge"] or 0)))
            elif sink and record["ms_level"] == 2 and record["precursor_mz"]:
                sink(WIDE_SCAN)


def acquisition_time(path: Path) -> float | None:
    """Return when the run began, in seconds since 1970 by the instrument's clock."""
    with _opened(path) as raw:
        return raw.created


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    """Open a file. A gzipped one is first unpacked, as its index lies at its end."""
    import opentfraw  # Few studies need to load this.

    with ExitStack() as stack:
        if is_gzipped(path):
            plain = stack.enter_context(tempfile.NamedTemporaryFile(suffix=".raw"))
            shutil.copyfileobj(stack.enter_context(open_plain(path)), plain)
            plain.flush()
            path = Path(plain.name)
        with _decoding("this Thermo file"):
            raw = opentfraw.RawFile(str(path))
        yield raw


def _checked_record(raw: Any, number: int, survey: Record | None) -> Record:
    """Return a scan's record. ``survey`` is that of the last MS1 scan, if there was one.

    Where opentfraw loses its place among the scans' kinds, it gives kinds that cannot be, with
    another ion source than the run has. The scan's own parameters then still show a precursor.
    """
    record: Record = raw.scan(number)
    kind = record["filter_string"] or ""
    sources = {_source(each["filter_string"] or "") for each in (record, survey or record)}
    if not kind.startswith(_BLANK_KIND) and len(sources) == 1:
        return record
    given = {name.rstrip(":"): value for name, value in (raw.scan_parameters(number) or {}).items()}
    if survey is None or not given.get("Dependency Type"):
        raise ValueError("its polarity and MS level are stored in an unknown way")
    return record | {
        "ms_level": 2,
        "polarity": survey["polarity"],
        "analyzer": None,
        "precursor_mz": max(given.get("Monoisotopic M/Z", 0), 0),
        "charge": given.get("Charge State"),
        "isolation_width": given.get("MS2 Isolation Width"),
    }


def _source(kind: str) -> str:
    """Return the ion source that a filter string such as "FTMS + p NSI Full ms" names."""
    return next((word for word in kind.split() if word in _SOURCES), "")


@contextmanager
def _decoding(what: str) -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in Rust is no Exception.
        raise InputError(f"{what} cannot be read ({error}). {CONVERT}") from None


def _has_precursor(record: Record) -> bool:
    is_narrow = (record["isolation_width"] or 0) <= WIDEST_ISOLATION
    return bool(record["ms_level"] == 2 and record["precursor_mz"] and is_narrow)


def _scan(raw: Any, record: Record) -> Scan:
    mz = record["mz"]
    intensity = record["intensity"]
    is_profile = len(mz) == 0 and record["scan_mode"] == "profile"
    if is_profile:
        mz, intensity = raw.profile(record["scan_number"])
    if np.isnan(mz).any():
        raise ValueError("its calibration is of an unknown kind")
    if len(mz) == 0 and record["base_peak_intensity"] > 0:
        raise ValueError("its peaks are stored in an unknown way")
    voltage = record["faims_cv"]
    mode = f"{record['analyzer'] or ''} {f'cv={voltage:g}' if voltage else ''}".strip()
    polarity = {"+": 1, "-": -1}.get(record["polarity"], 0)
    window = record["low_mz"], record["high_mz"]
    return Scan(60 * record["retention_time"], mz, intensity, is_profile, polarity, window, mode)
