"""Opens the HDF5 that mzMLb and netCDF-4 are stored in."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO

import h5py
import hdf5plugin  # noqa: F401  (importing it teaches h5py blosc and zstd)

from warpdiff.errors import InputError

_CHUNK_CACHE = 1 << 24


@contextmanager
def open_hdf5(file: BinaryIO) -> Iterator[Any]:
    try:
        with h5py.File(file, "r", rdcc_nbytes=_CHUNK_CACHE) as archive:
            yield archive
    except (OSError, KeyError, RuntimeError, TypeError, OverflowError) as error:
        raise InputError(f"the HDF5 is damaged or cut short ({error})") from None


def own_dataset(archive: Any, name: str) -> Any:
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


def is_andi(file: BinaryIO) -> bool:
    with open_hdf5(file) as archive:
        return "mass_values" in archive or "ordinate_values" in archive
