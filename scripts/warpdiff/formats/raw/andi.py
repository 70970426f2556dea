"""Reads the scans of an ANDI (AIA) mass-spectrometry netCDF file."""

import io
from collections.abc import Iterator
from contextlib import nullcontext
from types import SimpleNamespace
from typing import Any, BinaryIO

import numpy as np
from scipy.io import netcdf_file

from warpdiff.errors import InputError
from warpdiff.formats.units import seconds_per
from warpdiff.model.arrays import Floats
from warpdiff.model.runs import MOST_POINTS, Scan

_CHROMATOGRAM = (
    "ordinate_values",
    "raw_data_retention",
    "actual_sampling_interval",
    "actual_delay_time",
)
_NEEDED = ("scan_acquisition_time", "scan_index", "mass_values", "intensity_values")
_ATTRIBUTES = (
    *("units", "scale_factor", "add_offset"),
    *("experiment_type", "test_ionization_polarity", "retention_unit"),
)


def _netcdf4(file: BinaryIO) -> Any:
    """The variables that we use, and all attributes, in the form that SciPy gives."""
    from warpdiff.formats.raw.hdf5 import open_hdf5, own_dataset  # slow to load

    def attributes(owner: Any) -> dict[str, Any]:
        values = {name: owner.attrs[name] for name in _ATTRIBUTES if name in owner.attrs}
        plain = {
            name: np.ravel(value).tolist()[0] for name, value in values.items() if np.size(value)
        }
        return {name: v.encode() if isinstance(v, str) else v for name, v in plain.items()}

    with open_hdf5(file) as archive:
        sets = {n: own_dataset(archive, n) for n in (*_NEEDED, *_CHROMATOGRAM) if n in archive}
        if any(each.size > MOST_POINTS for each in sets.values()):
            raise InputError(f"a variable declares more than {MOST_POINTS:,} values")
        variables = {
            name: SimpleNamespace(data=np.asarray(each[()]), **attributes(each))
            for name, each in sets.items()
        }
        return nullcontext(SimpleNamespace(variables=variables, **attributes(archive)))


def open_netcdf(file: BinaryIO) -> Any:
    is_classic = file.read(3) == b"CDF"
    file.seek(0)
    if not is_classic:
        return _netcdf4(file)
    try:
        # Through memory, where a damaged header cannot ask for more than the file holds.
        return netcdf_file(io.BytesIO(file.read()), mmap=False)
    except (
        ValueError,
        TypeError,
        IndexError,
        KeyError,
        OverflowError,
        MemoryError,
        AttributeError,
    ):
        raise InputError("the netCDF is damaged or cut short") from None


def read_andi_chromatogram(file: BinaryIO) -> tuple[Floats, Floats]:
    """The seconds and the values of an ANDI chromatography file."""
    with open_netcdf(file) as data:
        known = {
            name: _scaled(data.variables[name], ...)
            for name in _CHROMATOGRAM
            if name in data.variables
        }
        values = known.get("ordinate_values", np.zeros(0)).ravel()
        if "raw_data_retention" in known:
            rt = known["raw_data_retention"].ravel()
        elif "actual_sampling_interval" in known and len(values):
            rt = np.sum(known.get("actual_delay_time", 0)) + known[
                "actual_sampling_interval"
            ].sum() * np.arange(len(values))
        else:
            raise InputError("the netCDF holds neither mass spectra nor a chromatogram with times")
        return rt * seconds_per(_text(data, "retention_unit") or "second"), values


def read_andi(file: BinaryIO) -> Iterator[Scan]:
    with open_netcdf(file) as data:
        if "mass_values" not in data.variables:
            return
        if missing := [name for name in _NEEDED if name not in data.variables]:
            raise InputError(f"the netCDF lacks {', '.join(missing)}")
        rt, starts, mz, intensity = (data.variables[name] for name in _NEEDED)
        if any(
            part.data.ndim != 1 or part.data.dtype.kind not in "iuf"
            for part in (rt, starts, mz, intensity)
        ):
            raise InputError("the netCDF is damaged")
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


def _scaled(variable: Any, points: Any) -> Floats:
    scale, offset = getattr(variable, "scale_factor", 1), getattr(variable, "add_offset", 0)
    try:
        with np.errstate(all="ignore"):
            return variable.data[points].astype(np.float64) * float(scale) + float(offset)
    except (TypeError, ValueError):
        raise InputError("the netCDF is damaged") from None
