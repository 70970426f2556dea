"""Reads Thermo's RAW files through opentfraw, which needs no library of the vendor's."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from warpdiff.errors import InputError
from warpdiff.runs import Scan
from warpdiff.spectra import WIDE_SCAN, WIDEST_ISOLATION, FragmentScan, FragmentSink

THERMO_MARK = b"\x01\xa1" + "Finnigan".encode("utf-16-le")
CONVERT = "Convert it to mzML, for example with ProteoWizard's msconvert or the setting convert"


def read_thermo(path: Path, sink: FragmentSink | None = None) -> Iterator[Scan]:
    """Yield the MS1 scans, as the instrument's own centroids if it stored any.

    Any MS2 scans go to ``sink``.
    """
    raw = _opened(path)
    for number in range(raw.first_scan, raw.last_scan + 1):
        with _decoding(f"scan {number}"):
            record = raw.scan(number)
            is_wanted = record["ms_level"] == 1 or (sink is not None and _has_precursor(record))
            scan = _scan(raw, record) if is_wanted else None
        if scan is not None and record["ms_level"] == 1:
            yield scan
        elif scan is not None and sink:
            name = f"controllerType=0 controllerNumber=1 scan={number}"
            sink(FragmentScan(scan, name, record["precursor_mz"], abs(record["charge"] or 0)))
        elif sink and record["ms_level"] == 2 and record["precursor_mz"]:
            sink(WIDE_SCAN)


def acquisition_time(path: Path) -> float | None:
    """Return when the run began, in seconds since 1970 by the instrument's clock."""
    return _opened(path).created


def _opened(path: Path) -> Any:
    import opentfraw  # Few studies need to load this.

    with _decoding("this Thermo file"):
        return opentfraw.RawFile(str(path))


@contextmanager
def _decoding(what: str) -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in Rust is no Exception.
        raise InputError(f"{what} cannot be read ({error}). {CONVERT}") from None


def _has_precursor(record: dict[str, Any]) -> bool:
    is_narrow = (record["isolation_width"] or 0) <= WIDEST_ISOLATION
    return bool(record["ms_level"] == 2 and record["precursor_mz"] and is_narrow)


def _scan(raw: Any, record: dict[str, Any]) -> Scan:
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
