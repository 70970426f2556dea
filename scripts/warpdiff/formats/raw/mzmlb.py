"""Streams the MS1 scans of mzMLb: mzML inside an HDF5 file, with its arrays stored beside it."""

import functools
import io
from collections.abc import Iterator
from typing import Any, BinaryIO, cast

import numpy as np

from warpdiff.errors import InputError
from warpdiff.formats.raw.hdf5 import open_hdf5, own_dataset
from warpdiff.formats.raw.mzml import read_mzml
from warpdiff.formats.raw.mzml_arrays import MOST_POINTS, coding, unpack, unpredicted
from warpdiff.formats.raw.mzml_terms import Terms
from warpdiff.model.arrays import Floats
from warpdiff.model.runs import Scan
from warpdiff.model.spectra import FragmentSink

_DATASET, _OFFSET, _LENGTH = "MS:1002841", "MS:1002842", "MS:1002843"


def read_mzmlb(file: BinaryIO, sink: FragmentSink | None = None) -> Iterator[Scan]:
    with open_hdf5(file) as archive:
        if "mzML" not in archive:
            raise InputError("this HDF5 file is neither mzMLb nor ANDI netCDF")
        dataset = functools.cache(functools.partial(own_dataset, archive))
        text = cast(BinaryIO, _Text(dataset("mzML")))
        yield from read_mzml(text, sink, functools.partial(_array, dataset))


class _Text(io.RawIOBase):
    def __init__(self, dataset: Any) -> None:
        self._dataset, self._at = dataset, 0

    def read(self, size: int = -1) -> bytes:
        self._at += size
        return bytes(self._dataset[self._at - size : self._at].tobytes())


def _array(dataset: Any, terms: Terms) -> Floats | None:
    if _DATASET not in terms:
        return None
    start, length = (int(terms[key]["value"]) for key in (_OFFSET, _LENGTH))
    if not 0 <= length <= 8 * MOST_POINTS or start < 0:
        raise InputError(f"an array declares {length:,} entries")
    values = dataset(terms[_DATASET]["value"])[start : start + length] if length else np.zeros(0)
    if len(values) != length:
        raise InputError("an array lies beyond the end of its data set")
    if (how := coding(terms)).numpress:
        return unpack(values.tobytes(), how)
    return unpredicted(values, how)
