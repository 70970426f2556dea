"""Streams the MS1 scans of mzMLb: mzML inside an HDF5 file, with its arrays stored beside it."""

import functools
import io
from collections.abc import Iterator
from typing import Any, BinaryIO, cast

import h5py
import numpy as np

from warpdiff.arrays import Floats
from warpdiff.errors import InputError
from warpdiff.formats.mzml import Terms, read_mzml
from warpdiff.formats.mzml_arrays import MOST_POINTS, coding, unpack
from warpdiff.runs import Scan

_DATASET, _OFFSET, _LENGTH = "MS:1002841", "MS:1002842", "MS:1002843"
_DELTA, _LINEAR = "MS:1003089", "MS:1003090"
_CHUNK_CACHE = 1 << 24


def read_mzmlb(file: BinaryIO) -> Iterator[Scan]:
    try:
        with h5py.File(file, "r", rdcc_nbytes=_CHUNK_CACHE) as archive:
            if "mzML" not in archive:
                raise InputError(
                    "this HDF5 file is not mzMLb. If it is netCDF-4, save it as classic netCDF"
                )
            dataset = functools.cache(functools.partial(_dataset, archive))
            yield from read_mzml(
                cast(BinaryIO, _Text(dataset("mzML"))), functools.partial(_array, dataset)
            )
    except (OSError, KeyError, RuntimeError, TypeError, OverflowError) as error:
        raise InputError(
            "the HDF5 is damaged, cut short, or compressed with something other than zlib "
            f"({error})"
        ) from None


def _dataset(archive: Any, name: str) -> Any:
    """HDF5 can point into other files, which a run has no reason to do."""
    own = "/" not in name and isinstance(archive.get(name, getlink=True), h5py.HardLink)
    if (
        not own
        or not isinstance(found := archive[name], h5py.Dataset)
        or found.external
        or found.is_virtual
    ):
        raise InputError(f'the file does not itself hold the data set "{name}"')
    return found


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
    if _DELTA in terms or _LINEAR in terms:
        from pyteomics import mzmlb  # slow to load, and needed only here

        return (mzmlb.delta_predict if _DELTA in terms else mzmlb.linear_predict)(values)
    return values
