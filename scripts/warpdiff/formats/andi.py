"""Reads the scans of an ANDI (AIA) mass-spectrometry netCDF file."""

from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np
from scipy.io import netcdf_file

from warpdiff.arrays import Floats
from warpdiff.errors import InputError
from warpdiff.formats.units import seconds_per
from warpdiff.runs import Scan

_NEEDED = ("scan_acquisition_time", "scan_index", "mass_values", "intensity_values")


def read_andi(file: BinaryIO) -> Iterator[Scan]:
    try:
        data = netcdf_file(file, mmap=False)
    except (ValueError, TypeError, IndexError, KeyError, OverflowError, MemoryError):
        raise InputError("the netCDF is damaged or cut short") from None
    with data:
        if missing := [name for name in _NEEDED if name not in data.variables]:
            raise InputError(f"the netCDF holds no mass spectra: it lacks {', '.join(missing)}")
        rt, starts, mz, intensity = (data.variables[name] for name in _NEEDED)
        unit = seconds_per(_text(rt, "units") or "second")
        profile = "continuum" in _text(data, "experiment_type")
        mode = _text(data, "test_ionization_polarity")
        polarity = ("positive" in mode) - ("negative" in mode)
        # point_count is wrong in some files, so scans are cut by scan_index alone.
        edges = np.r_[starts.data, len(mz.data)].astype(np.int64)
        if len(edges) != len(rt.data) + 1 or edges[0] < 0 or (np.diff(edges) < 0).any():
            raise InputError("scan_index does not fit the scans and their points")
        for time, start, stop in zip(_scaled(rt, slice(None)), edges, edges[1:], strict=False):
            points = slice(start, stop)
            yield Scan(
                float(time) * unit,
                _scaled(mz, points),
                _scaled(intensity, points),
                profile,
                polarity,
            )


def _text(owner: Any, attribute: str) -> str:
    value = getattr(owner, attribute, b"")
    return value.decode("latin-1").strip("\0 ").casefold() if isinstance(value, bytes) else ""


def _scaled(variable: Any, points: slice) -> Floats:
    scale, offset = getattr(variable, "scale_factor", 1), getattr(variable, "add_offset", 0)
    values: Floats = variable.data[points].astype(np.float64) * scale + offset
    return values
